//! How much of the dust's emission the model's wavelengths hold, and the error in temperature that follows.
//!
//! The whole emission is summed over the same wavelengths with more between and beyond them. Toward shorter ones the
//! opacity is taken as constant, and toward longer ones it goes on falling as it did, but no faster than λ⁻².

use irradia_model::Model;
use irradia_model::radiative_equilibrium::TEMPERATURE_RANGE;
use irradia_opacity::planck;
use irradia_opacity::spectrum::{geometric, power_law};

/// The temperatures of the table. Neighbours are 10 % apart.
const STEPS: usize = 128;
/// In ln λ: several such steps span the peak of Planck's law, which the trapezoid rule then sums well.
const WIDEST_STEP: f64 = 0.3;
/// cm: all emission of the table's temperatures lies between these.
const RANGE: [f64; 2] = [1e-7, 1e2];

pub(super) struct MissedEmission {
    /// For each species and temperature: the share that is held, and the relative error in temperature.
    table: Vec<Vec<[f64; 2]>>,
}

impl MissedEmission {
    pub fn new(model: &Model) -> Self {
        let (own, last) = (&model.wavelengths, model.wavelengths.len() - 1);
        let ends = [&[RANGE[0].min(0.5 * own[0])], &own[..], &[RANGE[1].max(2.0 * own[last])]].concat();
        let refine = |pair: &[f64]| {
            let steps = ((pair[1] / pair[0]).ln() / WIDEST_STEP).ceil().max(1.0) as usize;
            geometric(pair[0], pair[1], steps + 1).into_iter().take(steps)
        };
        let all: Vec<f64> = ends.windows(2).flat_map(refine).collect();
        let extend = |kappa: &[f64]| {
            let slope = ((kappa[last - 1] / kappa[last]).ln() / (own[last] / own[last - 1]).ln()).clamp(0.0, 2.0);
            let at = |&w: &f64| match w {
                _ if w >= own[last] && kappa[last] > 0.0 => kappa[last] * (own[last] / w).powf(slope),
                _ => power_law(own, kappa, w.clamp(own[0], own[last])),
            };
            all.iter().map(at).collect()
        };
        let temperatures = geometric(TEMPERATURE_RANGE[0], TEMPERATURE_RANGE[1], STEPS);
        let opacities = || model.species.iter().map(|species| &species.opacity.absorption);
        let held = emission(own, &opacities().cloned().collect::<Vec<_>>(), &temperatures);
        let whole = emission(&all, &opacities().map(|kappa| extend(kappa)).collect::<Vec<_>>(), &temperatures);
        let of_species = |s: usize| {
            let row = |k: usize| {
                // The temperature whose whole emission is what is held at this one.
                let low = whole.partition_point(|row| row[s] <= held[k][s]).clamp(1, STEPS - 1) - 1;
                let along = (held[k][s] / whole[low][s]).ln() / (whole[low + 1][s] / whole[low][s]).ln().max(1e-3);
                let right = temperatures[low] * (temperatures[1] / temperatures[0]).powf(along);
                [held[k][s] / whole[k][s], (temperatures[k] / right - 1.0).abs().min(1.0)]
            };
            (0..STEPS).map(row).collect()
        };
        Self { table: (0..model.species.len()).map(of_species).collect() }
    }

    /// It may be above 1 if the wavelengths are far apart.
    pub fn held(&self, species: usize, temperature: f64) -> f64 {
        self.at(species, temperature, 0)
    }

    pub fn temperature_error(&self, species: usize, temperature: f64) -> f64 {
        self.at(species, temperature, 1)
    }

    fn at(&self, species: usize, temperature: f64, column: usize) -> f64 {
        let [lowest, highest] = TEMPERATURE_RANGE;
        let place = ((temperature / lowest).ln() / (highest / lowest).ln()).clamp(0.0, 1.0) * (STEPS - 1) as f64;
        let row = (place as usize).min(STEPS - 2);
        let [low, high] = [row, row + 1].map(|row| self.table[species][row][column]);
        low + (high - low) * (place - row as f64)
    }
}

/// Σ κ B Δν for each temperature and opacity.
fn emission(wavelengths: &[f64], opacities: &[Vec<f64>], temperatures: &[f64]) -> Vec<Vec<f64>> {
    let widths = planck::frequency_widths(wavelengths);
    let at = |&kelvin: &f64| {
        let spectrum: Vec<f64> =
            wavelengths.iter().zip(&widths).map(|(&w, width)| planck::intensity(w, kelvin) * width).collect();
        let sum = |kappa: &Vec<f64>| kappa.iter().zip(&spectrum).map(|(kappa, b)| kappa * b).sum::<f64>().max(1e-150);
        opacities.iter().map(sum).collect()
    };
    temperatures.iter().map(at).collect()
}
