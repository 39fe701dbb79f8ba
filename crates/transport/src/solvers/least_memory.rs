//! A lower bound on the memory of a solve, for a model whose densities are not yet known.

use super::memory::{cell_bytes, mesh_bytes};
use super::setup::SolverSetup;
use crate::lanes::LANES;
use crate::settings::Settings;
use irradia_model::{Grid, Model};
use std::sync::Arc;

/// What a model on `grid` needs at the least, going by a `sample` of it on few cells. If the sample lacks the model's
/// densities or heating, it is not `faithful`, and the model is granted a pack of bands fewer, down to two packs.
pub fn least_memory(sample: Model, grid: &Grid, settings: &Settings, faithful: bool) -> f64 {
    let cells = (grid.radius_walls.len() - 1) as f64 * (grid.theta_walls.len() - 1) as f64;
    let lit = if grid.is_symmetric(std::iter::empty()) { 0.5 * cells } else { cells };
    let (is_exact, sample) = (faithful || sample.mean_bands.is_some(), Arc::new(sample));
    let unprobed = Settings { probe_wavelengths: Vec::new(), ..settings.clone() };
    let Ok(setup) = rayon::scope(|_| SolverSetup::new(sample.clone(), &unprobed)) else {
        return cell_bytes(grid, lit, &sample, 1, settings);
    };
    let chosen = setup.disk.bands.count();
    let bands = if is_exact || chosen < 3 * LANES { chosen } else { chosen - LANES };
    cell_bytes(grid, lit, &sample, bands, settings) + mesh_bytes(&setup.choice.walls, &sample, bands)
}
