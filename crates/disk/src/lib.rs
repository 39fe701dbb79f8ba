//! From a described disk to the arrays that the solver takes, and on to its temperatures. Units are cgs.

mod assembly;
mod description;
mod jobs;
mod profiles;

pub use assembly::assemble::{Assembly, assemble};

pub use assembly::size::check_size;
pub use description::athena_units::{AthenaProblem, AthenaScales};
pub use description::model::Description;
pub use description::options::{Method, Options, Scheme};
pub use description::stepping::Stepping;
pub use description::telescope::Telescope;
pub use jobs::band_search::{BandChoice, BandSearch};
pub use jobs::inspect::{Inspection, inspect};
pub use jobs::observe::{KnownTemperatures, ObservationJob, ObservedFlux};
pub use jobs::opacity_tables;
pub use jobs::perturbation::derivatives::{Derivative, Inquiry};
pub use jobs::perturbation::evaluation::{Answer, Evaluation, Start, WarmStart};
pub use jobs::run::{Run, RunResult};
pub use jobs::simulate::Simulation;
