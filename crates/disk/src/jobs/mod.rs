//! What can be asked of a described model.

pub mod band_search;
pub mod hydrostatic_iteration;
pub mod inspect;
mod missed_emission;
pub mod observe;
pub mod opacity_tables;
pub mod perturbation;
mod phase_warning;
pub mod run;
pub mod simulate;
mod temperature_warnings;
mod view_checks;
