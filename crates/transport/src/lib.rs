//! Radiative transfer in a dusty disk by discrete ordinates. `docs/methods/source-map.md` gives the whole method.

mod acceleration;
mod bands;
mod discretisation;
mod emission;
mod iteration;
mod lanes;
mod matter;
mod output;
mod settings;
mod solvers;
mod starlight;
mod store;
mod sweep;

pub use discretisation::angles::AngleCounts;
pub use emission::cell_light::{CellLight, CellLights, DustState, LitDust, ScatteredField, ScatteringStart};
pub use emission::planck_pack::WavelengthPack;
pub use output::error_map::{richardson_error, typical_error};
pub use output::solution::{Discretisation, MOST_CELLS_WITH_FIELDS, Progress, Solution};
pub use output::stellar_optical_depth::stellar_depth;
pub use output::subgrid::Subgrid;
pub use settings::{CourantRule, PaperScheme, Quality, Scope, Settings};
pub use solvers::dispatch::{evolve, memory_needed, solve, start, start_from};
pub use solvers::evolution::budget_record::BudgetRecord;
pub use solvers::evolution::changes::Changes;
pub use solvers::evolution::retarded_light::LightCurve;
pub use solvers::evolution::snapshot::Snapshot;
pub use solvers::evolution::state::{Evolution, Start, Timing};
pub use solvers::evolution::stepper::Stepper;
pub use solvers::frozen::FrozenEquilibrium;
pub use solvers::least_memory::least_memory;
pub use solvers::paper::sweep::directions as paper_directions;
pub use solvers::setup::without_forward_peaks;
pub use solvers::solver::Solver;
pub use store::{Arrays, Store};
