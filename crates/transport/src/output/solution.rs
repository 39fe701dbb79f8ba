//! What a solve returns. Units are cgs; arrays over cells are on the model's grid, r fastest.

use crate::store::Arrays;
use irradia_model::Warning;

/// A three-dimensional grid with more cells gets only its temperatures, their errors and the probes. The radiation
/// field would take five times their memory.
pub const MOST_CELLS_WITH_FIELDS: usize = 2_000_000;

/// Where a solve stands.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// Sweeps at full resolution so far.
    pub iterations: usize,
    /// A guess at the share of the work that is done, rising to 1.
    pub fraction: f64,
    /// Whether no step is left, converged or not.
    pub done: bool,
}

/// The size of the solver's own discretisation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Discretisation {
    pub radial_cells: usize,
    pub theta_cells: usize,
    /// More than 1 only in three dimensions.
    pub phi_cells: usize,
    pub directions: usize,
    pub bands: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// K; cells, then species. Where a species is absent, that of a grain put there.
    pub temperature: Vec<f64>,
    /// The estimated relative error of the temperature in each cell, of the worst species.
    pub error: Vec<f32>,
    /// The 99th percentile of `error`.
    pub estimated_error: f64,
    /// The wavelength that stands for each band, in cm, rising.
    pub band_wavelengths: Vec<f64>,
    /// Δν of each band in Hz: Σ J_ν Δν is the integral over frequency.
    pub band_widths: Vec<f64>,
    /// J_ν with starlight, in erg/s/cm²/Hz/sr; cells, then bands.
    pub mean_intensity: Vec<f32>,
    /// J_ν as above at the wavelengths that the settings name; cells, then wavelengths.
    pub probed_intensity: Vec<f32>,
    /// The energy density from 6 to 13.6 eV in Habing units.
    pub uv_field: Vec<f32>,
    /// The bolometric flux with starlight along r, in erg/s/cm².
    pub radial_flux: Vec<f32>,
    /// The bolometric flux along θ, in erg/s/cm².
    pub theta_flux: Vec<f32>,
    /// The same along φ; empty on an axisymmetric grid.
    pub phi_flux: Vec<f32>,
    /// The radial extinction optical depth from the inner edge to each cell's middle, at the peak of the star's L_ν.
    pub stellar_depth: Vec<f32>,
    pub converged: bool,
    /// Sweeps at full resolution.
    pub iterations: usize,
    /// The power that leaves, over the power put in, minus 1.
    pub energy_error: f64,
    pub discretisation: Discretisation,

    pub warnings: Vec<Warning>,
    /// What a later solve can start from; empty unless the settings ask for it.
    pub restart: Arrays,
    /// A `Subgrid`; empty unless the ordinates have found an equilibrium.
    pub subgrid: Arrays,
}
