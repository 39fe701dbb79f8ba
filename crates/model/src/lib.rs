//! The assembled model, which every method takes: its grid, species and sources, and their checks. Units are cgs.

pub mod check;
mod error;
mod model;
mod model_checks;
pub mod radiative_equilibrium;
pub mod rays;
mod transmission;
mod warning;

pub use error::{Checked, ErrorCode, InputError};
pub use model::{Grid, MeanBands, Model, Species, Star};
pub use transmission::{Transmission, transmission};
pub use warning::{Warning, WarningCode};
