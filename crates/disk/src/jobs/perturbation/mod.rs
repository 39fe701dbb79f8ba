//! Models near a solved one, on its discretisation: derivatives, and spectra from a warm start.

mod baseline;
pub mod derivatives;
pub mod evaluation;
mod frozen_grid;
mod hydrostatic_response;
mod warm_spectrum;
