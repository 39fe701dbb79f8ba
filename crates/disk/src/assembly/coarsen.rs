//! An axisymmetric model on fewer cells, with the same mean density and heating.

use crate::profiles::cells::CellGeometry;
use irradia_model::{Grid, Model, Species};
use std::f64::consts::TAU;

/// At most `most` cells along r and along θ, with means over φ. A grid that is symmetric about the equator stays so.
pub(crate) fn coarsen(model: &Model, most: [usize; 2]) -> Model {
    let kept = |walls: &[f64], most: usize| -> Vec<usize> {
        let (cells, count) = (walls.len() - 1, most.min(walls.len() - 1));
        (0..=count)
            .map(|k| if 2 * k <= count { k * cells / count } else { cells - (count - k) * cells / count })
            .collect()
    };
    let Grid { radius_walls, theta_walls, phi_walls } = &model.grid;
    let (shells, rows) = (kept(radius_walls, most[0]), kept(theta_walls, most[1]));
    let grid = Grid::axisymmetric(
        shells.iter().map(|&k| radius_walls[k]).collect(),
        rows.iter().map(|&k| theta_walls[k]).collect(),
    );
    let (fine, coarse) = (CellGeometry::new(&model.grid), CellGeometry::new(&grid));
    let share = (phi_walls[model.grid.sectors()] - phi_walls[0]) / TAU;
    let per_sector = model.grid.cells_per_sector();
    let merge = |values: &[f64]| {
        let mut rings = vec![0.0; per_sector];
        fine.for_each(|cell, _, volume| rings[cell % per_sector] += values[cell] * volume);
        coarse.map(|shell, row| {
            let parts =
                (rows[row]..rows[row + 1]).flat_map(|j| (shells[shell]..shells[shell + 1]).map(move |i| (i, j)));
            parts.map(|(i, j)| rings[fine.index(i, j)]).sum::<f64>() / (share * coarse.ring_volume(shell, row))
        })
    };
    let merged = |species: &Species| Species { density: merge(&species.density).into(), ..species.clone() };
    Model {
        grid,
        species: model.species.iter().map(merged).collect(),
        heating: model.heating.as_deref().map(merge),
        ..model.clone()
    }
}
