//! The optical depth to starlight, τ★ = ∫ ρ (κ_abs + κ_sca) dr.

use irradia_model::Model;
use rayon::prelude::*;

/// The radial extinction optical depth at the peak of the star's L_ν, to the middle of each cell.
pub fn stellar_depth(model: &Model) -> Vec<f32> {
    let mut depths = vec![0.0; model.grid.cells()];
    let lines = depths.par_chunks_mut(model.grid.radius_walls.len() - 1).enumerate();
    let peak = model.star.peak();
    lines.for_each(|(line, depths)| depths.iter_mut().zip(depths_along(model, peak, line)).for_each(|(a, b)| *a = b));
    depths
}

/// The same along one radial line of cells, at one wavelength. Lines run over rows, then sectors.
pub fn depths_along(model: &Model, wavelength: usize, line: usize) -> impl Iterator<Item = f32> {
    let radii = &model.grid.radius_walls;
    let kappas: Vec<f64> = model.species.iter().map(|s| s.opacity.whole_extinction(wavelength)).collect();
    radii.windows(2).zip(line * (radii.len() - 1)..).scan(0.0, move |before, (walls, cell)| {
        let extinction: f64 = model.species.iter().zip(&kappas).map(|(s, kappa)| s.density[cell] * kappa).sum();
        let own = extinction * (walls[1] - walls[0]);
        let middle = *before + 0.5 * own;
        *before += own;
        Some(middle as f32)
    })
}
