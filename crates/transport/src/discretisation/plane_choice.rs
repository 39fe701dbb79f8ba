//! Chooses the walls of the solver's mesh along φ.
//!
//! The diffuse field changes from sector to sector as the optical depth to starlight does, since that marks both the
//! surfaces and the shadows, and as the dust's own sources do. Sectors that are nearly alike merge into one plane, and
//! wide ones split.

use super::resolution::Steps;
use irradia_model::{Grid, Model};
use rayon::prelude::*;
use std::f64::consts::TAU;

/// The depth to starlight below which dust is as good as transparent, as d₀ of the radial walls.
const SURFACE_DEPTH: f64 = 0.35;
/// Radians, and a ratio: the empty planes beside a wedge start no narrower than the first, and widen by the second.
const NARROWEST_PADDING: f64 = 0.05;
const PADDING_GROWTH: f64 = 1.6;

/// The `contrast` across each sector's first wall. `extinction` is each species' opacity to the light that heats it.
/// `temperature` is that of dust whose emission is given, or else empty. A wedge's faces count as a large contrast.
pub fn contrasts(model: &Model, extinction: &[f64], temperature: &[f64]) -> Vec<f64> {
    let sectors = model.grid.sectors();
    let across = |wall: usize| match wall {
        0 if !model.grid.is_full_circle() => 1.0,
        _ => contrast(model, extinction, temperature, [(wall + sectors - 1) % sectors, wall]),
    };
    (0..sectors).into_par_iter().map(across).collect()
}

pub fn choose_planes(grid: &Grid, contrasts: &[f64], want: &Steps) -> Vec<f64> {
    let (walls, sectors) = (&grid.phi_walls, grid.sectors());
    let padding = if grid.is_full_circle() { Vec::new() } else { padding(walls, want.phi_step) };
    let most = want.most_planes.saturating_sub(padding.len()).max(want.most_planes / 2);
    // Pieces of sectors: where each ends, and how many planes it is worth.
    let mut pieces = Vec::new();
    for (sector, pair) in walls.windows(2).enumerate() {
        let (width, around) =
            (pair[1] - pair[0], |k: usize| contrasts[(sector + sectors + k - 1) % sectors] / want.log_contrast_step);
        let of_contrast = (around(0) + around(3)) / 6.0 + (around(1) + around(2)) / 3.0;
        // A split gains less than a merger loses, so sectors split only if there are planes to spare.
        let worth = of_contrast.min((most / sectors).max(1) as f64).max(width / want.phi_step);
        let parts = worth.round().max(1.0);
        let end = |k: usize| if k as f64 == parts { pair[1] } else { pair[0] + width * k as f64 / parts };
        pieces.extend((1..=parts as usize).map(|k| (end(k), (worth / parts).min(1.0))));
    }
    let merged = |share: f64| {
        let (mut merged, mut held) = (vec![walls[0]], 0.0);
        for (k, &(end, worth)) in pieces.iter().enumerate() {
            held += worth;
            if pieces.get(k + 1).is_none_or(|next| held + 0.5 * next.1 > share) {
                merged.push(end);
                held = 0.0;
            }
        }
        merged
    };
    let mut tries = std::iter::successors(Some(1.0), |share| Some(share * 1.05)).map(merged);
    [tries.find(|walls| walls.len() <= most + 1).expect("one plane is the end of merging"), padding].concat()
}

/// How much two sectors differ: the change in the logarithm of the depth to starlight, of the heat given along a row,
/// and of the emission. Its fourth power is averaged over the cells, so a sharp feature counts although it is small.
fn contrast(model: &Model, extinction: &[f64], temperature: &[f64], sectors: [usize; 2]) -> f64 {
    let (radii, cells) = (&model.grid.radius_walls, model.grid.cells_per_sector());
    let (shells, first) = (radii.len() - 1, sectors.map(|sector| sector * cells));
    // It is ln(a / b) for small changes, and at most 2.
    let change = |[a, b]: [f64; 2]| if a + b > 0.0 { 2.0 * (a - b).abs() / (a + b) } else { 0.0 };
    let heat = |cell: usize| first.map(|first| model.heating.as_ref().map_or(0.0, |heating| heating[first + cell]));
    let mut most_heat = vec![0.0_f64; shells];
    for cell in 0..cells * usize::from(model.heating.is_some()) {
        most_heat[cell % shells] = heat(cell).into_iter().fold(most_heat[cell % shells], f64::max);
    }
    let mut sum = 0.0;
    for row in 0..cells / shells {
        let mut depths = [SURFACE_DEPTH; 2];
        for (shell, cell) in (row * shells..(row + 1) * shells).enumerate() {
            for (species, kappa) in model.species.iter().zip(extinction) {
                let per_density = kappa * (radii[shell + 1] - radii[shell]);
                depths = [0, 1].map(|side| depths[side] + per_density * species.density[first[side] + cell]);
            }
            let of_heat = change(heat(cell).map(|heat| heat + 0.1 * most_heat[shell]));
            let of_emission = temperature
                .get(first[0] + cell)
                .map_or(0.0, |&kelvin| change([kelvin.powi(4), temperature[first[1] + cell].powi(4)]));
            sum += change(depths).max(of_heat).max(of_emission).powi(4);
        }
    }
    (sum / cells as f64).powf(0.25)
}

/// The walls of the empty planes that close the circle, from a wedge's last wall on. They widen away from its faces.
fn padding(walls: &[f64], widest: f64) -> Vec<f64> {
    let (last, end) = (walls[walls.len() - 1], walls[0] + TAU);
    let first = ((last - walls[0]) / (walls.len() - 1) as f64).clamp(NARROWEST_PADDING, widest);
    let (mut reaches, mut width) = (vec![first], first);
    while 2.0 * reaches[reaches.len() - 1] < end - last {
        width = (width * PADDING_GROWTH).min(widest);
        reaches.push(reaches[reaches.len() - 1] + width);
    }
    let scale = 0.5 * (end - last) / reaches[reaches.len() - 1];
    let rising = reaches.iter().map(|reach| last + reach * scale);
    rising.chain(reaches.iter().rev().skip(1).map(|reach| end - reach * scale)).chain([end]).collect()
}
