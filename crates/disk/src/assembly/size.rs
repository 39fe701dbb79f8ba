//! Refuses a large model that will not fit the memory, before its densities are computed or read.
//!
//! The need depends on the bands that the solver will choose. They are found on a sample: the same model on few cells.
//! What this lets pass, the solver still checks exactly.

use super::assemble::{assemble, check_grid, features, layers};
use super::grid::{lay_out, least_cells};
use crate::description::disk::Disk;
use crate::description::model::{Description, GridDescription};
use crate::description::options::{Method, Options};
use irradia_model::{Checked, Grid, Model, check};
use irradia_montecarlo::MonteCarlo;
use irradia_transport::{Settings, least_memory};

/// Fewer densities than this take about as long to compute as the sample takes to set up.
const FEWEST_DENSITIES: f64 = 5e5;
/// Along r, θ and φ. A disk's own grid is still refined at its rim.
const SAMPLE_CELLS: [usize; 3] = [32, 16, 8];
/// g/cm³: it stands for densities that are yet to be read, and is transparent over a kiloparsec.
const THIN: f64 = 1e-30;

/// The densities may be missing. Faults other than the size are left to `assemble`.
pub fn check_size(description: &Description, options: &Options) -> Checked {
    let (cells, species) = (cells_of(description), description.dust.len());
    let is_in_memory = description.dust.iter().any(|dust| dust.density.is_some());
    if is_in_memory || cells.iter().fold(species as f64, |product, &count| product * count as f64) < FEWEST_DENSITIES {
        return Ok(());
    }
    let Ok((sample, mut settings)) = sample(description, options) else { return Ok(()) };
    let Ok(grid) = whole_grid(description, &sample) else { return Ok(()) };
    check_grid(&grid, species, description.is_heated())?;
    let wavelengths = sample.wavelengths.len();
    check::memory(if options.method == Method::MonteCarlo {
        MonteCarlo::bytes_needed(grid.cells(), species, wavelengths)
    } else {
        settings.probe_wavelengths = vec![0; options.probes.as_ref().map_or(wavelengths, Vec::len)];
        least_memory(sample, &grid, &settings, description.disk.is_some() && description.heating.is_none())
    })
}

/// The model's grid, without the work on its cells.
pub(crate) fn grid_alone(description: &Description, options: &Options) -> Checked<Grid> {
    whole_grid(description, &sample(description, options)?.0)
}

/// A disk that is at fault is left for `assemble` to refuse.
pub(crate) fn cells_of(description: &Description) -> [usize; 3] {
    least_cells(&description.grid, description.disk.as_ref().and_then(|disk| disk.profile().ok()))
}

fn sample(description: &Description, options: &Options) -> Checked<(Model, Settings)> {
    let mut sample = description.outline();
    let (settings, cells) = (options.apply(&mut sample)?, cells_of(description));
    let GridDescription { radius_walls, theta_walls, phi_walls, radial_cells, theta_cells, phi_cells, .. } =
        &mut sample.grid;
    let fewer = [0, 1, 2].map(|axis| cells[axis].min(SAMPLE_CELLS[axis]));
    let axes = [(radius_walls, radial_cells), (theta_walls, theta_cells), (phi_walls, phi_cells)];
    // An axis without cells is left for `assemble` to refuse.
    for (axis, (walls, count)) in axes.into_iter().enumerate().filter(|(axis, _)| cells[*axis] > 0) {
        match walls {
            Some(walls) => *walls = (0..=fewer[axis]).map(|k| walls[k * cells[axis] / fewer[axis]]).collect(),
            None => *count = Some(fewer[axis]),
        }
    }
    if sample.disk.is_none() {
        sample.dust.iter_mut().for_each(|dust| dust.density = Some(vec![THIN; fewer.iter().product()]));
    }
    Ok((assemble(sample, None)?.model, settings))
}

fn whole_grid(description: &Description, sample: &Model) -> Checked<Grid> {
    let profile = description.disk.as_ref().map(Disk::profile).transpose()?;
    let layers = layers(&description.dust, profile.is_some())?;
    let opacities: Vec<_> = sample.species.iter().map(|species| species.opacity.clone()).collect();
    let features = profile.map(|profile| features(profile, &layers, &opacities, sample.star.peak()));
    lay_out(description.grid.clone(), features.as_ref())
}
