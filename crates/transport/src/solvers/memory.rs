//! An estimate of the memory that a solve needs, made before it is allocated.

use super::monochromatic::BATCH;
use crate::discretisation::domain::Domain;
use crate::discretisation::walls::Walls;
use crate::iteration::diffuse_field::{MOST_AT_ONCE, MOST_KEPT};
use crate::lanes::LANES;
use crate::output::sectors::SECTORS_AT_ONCE;
use crate::output::solution::MOST_CELLS_WITH_FIELDS;
use crate::settings::Settings;
use irradia_model::{Grid, Model};
use irradia_opacity::Phase;

pub fn bytes_needed(model: &Model, settings: &Settings, domain: &Domain, walls: &Walls, bands: usize) -> f64 {
    let lit = domain.radius.cells() as f64 * domain.theta.cells() as f64;
    cell_bytes(&model.grid, lit, model, bands, settings) + mesh_bytes(walls, model, held_bands(bands, settings))
}

/// The solve's bands, and a batch of the probes.
fn held_bands(bands: usize, settings: &Settings) -> usize {
    bands + settings.probe_wavelengths.len().min(BATCH)
}

/// A model like this one and its results in the cells of `grid`, and the starlight in the `lit` ones of the domain.
pub(super) fn cell_bytes(grid: &Grid, lit: f64, model: &Model, bands: usize, settings: &Settings) -> f64 {
    let (species, bands) = (model.species.len() as f64, held_bands(bands, settings) as f64);
    let probes = settings.probe_wavelengths.len() as f64;
    let per_sector = (grid.radius_walls.len() - 1) as f64 * (grid.theta_walls.len() - 1) as f64;
    // With a copy of the results.
    let of_sector =
        per_sector * (24.0 * species + 8.0 * bands + 4.0 * probes + 50.0) + lit * (16.0 + 4.0 * species + 4.0 * bands);
    if grid.is_axisymmetric() {
        return of_sector;
    }
    let cells = per_sector * grid.sectors() as f64;
    let fields = if cells <= MOST_CELLS_WITH_FIELDS as f64 { 4.0 * bands + 20.0 } else { 0.0 };
    cells * (16.0 * species + if model.heating.is_some() { 24.0 } else { 8.0 } + 8.0 * probes + fields)
        + of_sector * grid.sectors().min(SECTORS_AT_ONCE) as f64
}

/// For each cell of the mesh and each band, the sweep's and the acceleration's arrays. With several planes, most of
/// those are there for one pack at a time.
pub fn mesh_bytes(walls: &Walls, model: &Model, bands: usize) -> f64 {
    let (species, cells, packs) = (model.species.len() as f64, walls.cells(), bands.div_ceil(LANES));
    if walls.planes() == 1 {
        return (walls.radius.len() * walls.theta.len()) as f64 * (96.0 * species + 2000.0 * bands as f64 + 4000.0);
    }
    let is_isotropic = model.species.iter().all(|species| species.opacity.phase == Phase::Isotropic);
    let [swept, held] = if is_isotropic { [2900.0, 1520.0] } else { [3900.0, 1770.0] };
    let [at_once, kept] = [(MOST_AT_ONCE / cells).clamp(1, packs), if cells * packs <= MOST_KEPT { packs } else { 0 }];
    cells as f64 * (300.0 * species + 800.0 + swept * at_once as f64 + held * packs as f64 + 850.0 * kept as f64)
}
