//! The luminosity of a solved model, summed from its spectra at several inclinations.

use irradia_imaging::{Observation, Observed, PowerBudget, Product, View};
use irradia_model::Model;
use irradia_opacity::planck;
use irradia_transport::{DustState, Quality, Solution, Subgrid};
use std::f64::consts::PI;

pub fn spectra(model: &Model, solution: &Solution, quality: Quality, inclinations: Vec<f64>) -> Observed {
    fluxes(model, solution, quality, inclinations, (0..model.wavelengths.len()).collect())
}

pub fn fluxes(
    model: &Model,
    solution: &Solution,
    quality: Quality,
    inclinations: Vec<f64>,
    wavelengths: Vec<usize>,
) -> Observed {
    let subgrid = Subgrid::load(&solution.subgrid, model, &solution.temperature).unwrap();
    let state = DustState {
        temperature: &solution.temperature,
        subgrid: subgrid.as_ref(),
        solved: None,
        has_cell_means: false,
    };
    let view = View { inclinations, azimuth: 0.0, wavelengths, has_star: true, quality };
    let product = Product::Spectrum { apertures: None, wants_budget: true };
    Observation::new(model.clone(), state, view, product).unwrap().finish()
}

/// What the observation reports, and the luminosity in erg/s from `count` inclinations in each hemisphere. They crowd
/// toward edge-on, where a thin disk's light changes most; a narrow opening at the pole needs many.
pub fn luminosity(model: &Model, solution: &Solution, quality: Quality, count: usize) -> (PowerBudget, f64) {
    let signs: &[f64] = if model.grid.is_mirrored() { &[1.0] } else { &[1.0, -1.0] };
    let cosine = |k: usize| (k as f64 / count as f64).powf(1.5);
    let bins = signs.iter().flat_map(|sign| (0..count).map(move |k| [k, k + 1].map(|k| sign * cosine(k))));
    let observed = spectra(model, solution, quality, bins.clone().map(|[a, b]| (0.5 * (a + b)).acos()).collect());
    let widths = planck::frequency_widths(&model.wavelengths);
    let weights =
        bins.flat_map(|[a, b]| widths.iter().map(move |width| 4.0 * PI * (b - a).abs() / signs.len() as f64 * width));
    let dust: f64 = weights.enumerate().map(|(k, weight)| weight * (observed.total[k] - observed.star[k])).sum();
    (observed.budget.unwrap(), dust + escaping_starlight(model, &widths))
}

/// Starlight changes from row to row, so it is summed along each. A star of finite size is taken as a point.
fn escaping_starlight(model: &Model, widths: &[f64]) -> f64 {
    let Model { grid, species, star, .. } = model;
    let shells = grid.radius_walls.len() - 1;
    let stopped = |(row, thetas): (usize, &[f64])| {
        let depth = |k: usize| {
            let cells = grid.radius_walls.windows(2).zip(row * shells..);
            let of_cell = |(r, cell): (&[f64], usize)| {
                (r[1] - r[0]) * species.iter().map(|s| s.density[cell] * s.opacity.whole_extinction(k)).sum::<f64>()
            };
            cells.map(of_cell).sum::<f64>()
        };
        let power: f64 = (0..widths.len()).map(|k| -star.luminosity[k] * widths[k] * (-depth(k)).exp_m1()).sum();
        power * (thetas[0].cos() - thetas[1].cos()) * if grid.is_mirrored() { 1.0 } else { 0.5 }
    };
    let whole: f64 = star.luminosity.iter().zip(widths).map(|(luminosity, width)| luminosity * width).sum();
    whole - grid.theta_walls.windows(2).enumerate().map(stopped).sum::<f64>()
}
