//! The model's own cells. Each follows its own temperature, in its own starlight and the mesh's diffuse field.
//!
//! Their arrays run over shells, then species, then the rows that are solved.

use super::state::Evolution;
use crate::lanes::Lanes;
use crate::matter::comoving_sources;
use crate::output::cell_temperatures::CellTemperatures;
use crate::output::radiation_moments::CellMoments;
use crate::output::user_cells::UserCells;
use crate::output::vertex_field::VertexField;
use crate::starlight::irradiated_disk::IrradiatedDisk;
use irradia_opacity::constants::LIGHT_SPEED;

pub fn count(disk: &IrradiatedDisk) -> usize {
    let user_cells = UserCells::new(disk);
    user_cells.shells() * user_cells.rows() * disk.model.species.len()
}

/// Where a species of one of the model's cells is in those arrays.
pub fn index(disk: &IrradiatedDisk, cell: usize, species: usize) -> usize {
    let shells = disk.model.grid.radius_walls.len() - 1;
    (cell / shells * disk.model.species.len() + species) * shells + cell % shells
}

/// From the model's order: cells, then species.
pub fn fold(disk: &IrradiatedDisk, values: &[f64]) -> Vec<f64> {
    let (mut folded, cells) = (vec![0.0; count(disk)], disk.model.species[0].density.len());
    for (k, &value) in values.iter().enumerate() {
        if let Some(place) = folded.get_mut(index(disk, k % cells, k / cells)) {
            *place = value;
        }
    }
    folded
}

pub fn unfold(disk: &IrradiatedDisk, values: &[f64]) -> Vec<f64> {
    let user_cells = UserCells::new(disk);
    user_cells.unfold(values.chunks(values.len() / user_cells.rows()), |x| x)
}

pub fn beta(velocity: &[Vec<f64>; 2], cell: usize) -> [f32; 2] {
    [0, 1].map(|axis| (velocity[axis][cell] / LIGHT_SPEED) as f32)
}

/// The temperatures after an implicit stage from `before`.
pub fn stage_temperatures(run: &Evolution, capacity: f64, before: &[f64]) -> Vec<f64> {
    let (disk, field) = (&run.setup.disk, &run.iteration.field);
    let (user_cells, species) = (UserCells::new(disk), disk.model.species.len());
    let intensity = VertexField::intensity(&field.geometry.mesh, &field.state, field.packs.len());
    let moving = (!run.velocity[0].is_empty()).then(|| CellMoments::new(disk, field));
    let start =
        || (user_cells.layers(species), CellTemperatures::new(&disk.bands), vec![Lanes::ZERO; field.packs.len()]);
    let rows = user_cells.visit(start, |(after, dust, diffuse), cell| {
        intensity.average(cell.parts, diffuse);
        if let Some(moments) = &moving {
            let [_, light] = moments.of(cell.parts, diffuse);
            let deficit = comoving_sources::doppler_deficit(&disk.bands, beta(&run.velocity, cell.index), &light);
            diffuse.iter_mut().zip(deficit).for_each(|(j, deficit)| *j -= deficit);
        }
        dust.capacity = Some(capacity);
        for s in 0..species {
            let k = index(disk, cell.index, s);
            (dust.before[s], dust.temperatures[s]) = (before[k], run.cells[k]);
        }
        dust.solve((disk, &run.equilibrium_temperature), cell, diffuse, diffuse);
        after.set(cell, dust.temperatures.iter().copied());
    });
    rows.iter().flat_map(|row| row.0.iter().copied()).collect()
}
