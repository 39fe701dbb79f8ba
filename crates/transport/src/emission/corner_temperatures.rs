//! The temperatures that a solve resolved: in the corners of its mesh, and in those of the domain's cells.
//!
//! In a cell the power that a gram absorbs is bilinear. Its mean is the cell's, so the cell emits what it absorbs.

use crate::bands::frequency_bands::Bands;
use crate::discretisation::domain::Domain;
use crate::discretisation::mesh::{CORNERS, Mesh};
use crate::discretisation::scales::ModelScales;
use crate::lanes::{LANES, Lanes, lane, packed};
use crate::matter::equilibrium_temperature::EquilibriumTemperature;
use crate::output::vertex_field::ConservativeField;
use crate::solvers::setup::with_bands;
use crate::starlight::deposition::deposit;
use crate::starlight::irradiated_disk::IrradiatedDisk;
use irradia_model::Model;
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::Arc;

/// K, for each corner and species. The domain's cells run r fastest, then θ, then φ.
pub(super) struct CornerTemperatures {
    pub of_mesh: Vec<f32>,
    pub of_domain: Vec<f32>,
}

impl CornerTemperatures {
    /// `diffuse` is a field of a `Subgrid`.
    pub fn new(model: &Arc<Model>, domain: &Domain, scales: &ModelScales, mesh: &Mesh, diffuse: &[f32]) -> Self {
        let bands = Bands::new(model, &[(0, 1.0)], scales.intensity_unit, true);
        let (disk, table) = with_bands(model.clone(), domain.clone(), bands);
        let balance = EquilibriumTemperature::new(model, &disk.bands, &scales.widths, &table);
        let (species, packs) = (model.species.len(), model.species.len().div_ceil(LANES));
        let powers = |own: &[f32]| packed(species, |s| balance.emitted(s, own[s].into()));
        let diffuse: Vec<Lanes> = diffuse.par_chunks(species).flat_map_iter(powers).collect();
        let start = || Grains { model, balance: &balance, masses: vec![0.0; species], guess: 0 };

        let mut of_mesh = vec![0.0; mesh.all_corners() * species];
        let medium = deposit(&disk, mesh);
        (of_mesh.par_chunks_mut(species).zip(medium.dust.par_chunks(species)).zip(diffuse.par_chunks(packs)))
            .for_each_init(start, |grains, ((temperatures, dust), diffuse)| {
                grains.masses.iter_mut().zip(dust).for_each(|(mass, dust)| *mass = dust.column.into());
                let direct = |s: usize| if dust[s].column > 0.0 { dust[s].heat / dust[s].column } else { 0.0 };
                grains.balance(|s| (direct(s) + lane(diffuse, s)).into(), temperatures);
            });

        drop(medium);

        let (shells, rows) = (domain.radius.cells(), domain.theta.cells());
        let per_row = shells * CORNERS * species;
        let mut of_domain = vec![0.0; model.grid.sectors() * rows * per_row];
        of_domain.par_chunks_mut(rows * per_row).enumerate().for_each(|(sector, of_sector)| {
            let disk = &*disk.in_sector(sector);
            let diffuse = ConservativeField::new(mesh, &mesh.planes.mean_over(&diffuse, disk.domain.span()), packs);
            of_sector
                .par_chunks_mut(per_row)
                .enumerate()
                .for_each(|(row, line)| start().along_row(disk, (mesh, &diffuse), row, line));
        });
        Self { of_mesh, of_domain }
    }
}

/// The species at one place.
struct Grains<'a> {
    model: &'a Model,
    balance: &'a EquilibriumTemperature,
    masses: Vec<f64>,
    guess: usize,
}

impl Grains<'_> {
    /// Fills in the temperatures of one row of the disk's sector. `diffuse` is the power that a gram absorbs of that
    /// field.
    fn along_row(
        &mut self,
        disk: &IrradiatedDisk,
        (mesh, diffuse): (&Mesh, &ConservativeField),
        row: usize,
        line: &mut [f32],
    ) {
        let (species, mut corners) = (self.masses.len(), Vec::new());
        for (shell, temperatures) in line.chunks_mut(CORNERS * species).enumerate() {
            let Some(cell) = disk.domain.model_cell(shell, row) else { continue };
            self.masses.iter_mut().zip(&self.model.species).for_each(|(mass, dust)| *mass = dust.density[cell]);
            corners.clear();
            corners.extend((0..species.div_ceil(LANES)).map(|pack| diffuse.corners(shell, row, pack)));
            let (shape, heating) = (starlight_shape(disk, mesh, shell, row), disk.specific_heating(cell));
            let direct = &disk.starlight.absorbed[(shell * disk.row_widths.len() + row) * species..];
            for (k, temperatures) in temperatures.chunks_mut(species).enumerate() {
                let diffuse = |s: usize| f64::from(corners[s / LANES][k].as_array()[s % LANES]);
                self.balance(|s| f64::from(direct[s]) * shape[k & 1] + heating + diffuse(s), temperatures);
            }
        }
    }

    /// From the power that a gram of each absorbs.
    fn balance(&mut self, absorbed: impl Fn(usize) -> f64, temperatures: &mut [f32]) {
        let all: f64 = self.masses.iter().sum();
        if self.model.shared_temperature && all > 0.0 {
            self.masses.iter_mut().for_each(|mass| *mass /= all);
            let power = self.masses.iter().enumerate().map(|(s, share)| share * absorbed(s)).sum();
            let balanced = self.balance.mixed(&self.masses, [power, 0.0], None, self.guess);
            self.guess = balanced.step;
            return temperatures.fill(balanced.temperature as f32);
        }
        for (s, temperature) in temperatures.iter_mut().enumerate().filter(|(s, _)| self.masses[*s] > 0.0) {
            let balanced = self.balance.one(s, [absorbed(s), 0.0], None, self.guess);
            (*temperature, self.guess) = (balanced.temperature as f32, balanced.step);
        }
    }
}

/// The starlight at a cell's inner and outer wall, over its mean. The line between them has the centroid of the true
/// e^(−τ) / r², as far as a positive one can.
fn starlight_shape(disk: &IrradiatedDisk, mesh: &Mesh, shell: usize, row: usize) -> [f64; 2] {
    let (radii, place) = (&disk.domain.radius.walls[shell..], mesh.shell_places[shell]);
    let centroid = f64::from(disk.starlight.cells[shell * disk.row_widths.len() + row].centroid);
    let fall = (6.0 * (0.5 - centroid)).min(1.0);
    let ends = [1.0 + fall, (1.0 - fall) * (radii[0] / radii[1]).powi(2)];
    let centre = ((place.centre - place.low) / (place.high - place.low)).clamp(0.5, 1.0);
    from_fn(|side| ends[side] / (ends[0] + (ends[1] - ends[0]) * centre))
}
