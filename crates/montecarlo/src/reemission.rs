//! What a gram of each species emits, 4π ∫ κ B(T) dν, and its spectrum, against the temperature.

use crate::random::{Random, running_sums};
use irradia_model::Model;
use irradia_model::radiative_equilibrium::{TEMPERATURE_RANGE, power_law_root};
use irradia_opacity::planck;
use irradia_opacity::spectrum::geometric;
use rayon::prelude::*;
use std::f64::consts::PI;

/// Of the table of temperatures, which are then 3 % apart.
pub const STEPS: usize = 400;

/// A temperature is given as its *level*: a place in the table, which is even in ln T.
pub struct ReemissionTable {
    /// Running sums of the power over the wavelengths, for each species and temperature.
    sums: Vec<Vec<f64>>,
}

pub fn temperature(level: f64) -> f64 {
    TEMPERATURE_RANGE[0] * (TEMPERATURE_RANGE[1] / TEMPERATURE_RANGE[0]).powf(level / (STEPS - 1) as f64)
}

pub fn level_of(temperature: f64) -> f64 {
    ((temperature / TEMPERATURE_RANGE[0]).ln() / (TEMPERATURE_RANGE[1] / TEMPERATURE_RANGE[0]).ln()).clamp(0.0, 0.99)
        * (STEPS - 1) as f64
}

impl ReemissionTable {
    pub fn new(model: &Model) -> Self {
        let (temperatures, widths) = (
            geometric(TEMPERATURE_RANGE[0], TEMPERATURE_RANGE[1], STEPS),
            planck::frequency_widths(&model.wavelengths),
        );
        let spectrum =
            |k: usize| {
                let kappas = model.species[k / STEPS].opacity.absorption.iter().zip(&widths).zip(&model.wavelengths);
                running_sums(kappas.map(|((kappa, width), &w)| {
                    4.0 * PI * kappa * width * planck::intensity(w, temperatures[k % STEPS])
                }))
            };
        let sums: Vec<Vec<f64>> = (0..STEPS * model.species.len()).into_par_iter().map(spectrum).collect();
        Self { sums }
    }

    /// At the nearest temperature of the table.
    #[inline(always)]
    pub fn sums(&self, species: usize, level: f32) -> &[f64] {
        &self.sums[species * STEPS + ((level + 0.5) as usize).min(STEPS - 1)]
    }

    #[inline(always)]
    pub fn power(&self, species: usize, level: f32) -> f64 {
        self.sums(species, level).last().copied().unwrap_or_default()
    }

    /// From one of the two nearest temperatures, by their nearness.
    #[inline(always)]
    pub fn wavelength(&self, species: usize, level: f32, random: &mut Random) -> usize {
        let level = level + random.uniform() as f32 - 0.5;
        random.choose(self.sums(species, level))
    }

    /// The level at which a gram of one species emits this power, and d ln T / d ln(power) there.
    pub fn balance(&self, species: usize, power: f64) -> [f64; 2] {
        level_emitting(power, |step| self.power(species, step as f32))
    }

    /// The same for a mixture with these shares of the mass.
    pub fn balance_mixed(&self, shares: &[f64], power: f64) -> [f64; 2] {
        let emitted = |step: usize| shares.iter().enumerate().map(move |(s, share)| share * self.power(s, step as f32));
        level_emitting(power, |step| emitted(step).sum())
    }
}

fn level_emitting(power: f64, emitted: impl Fn(usize) -> f64) -> [f64; 2] {
    let root = power_law_root(STEPS, STEPS / 2, |step| power / emitted(step).max(1e-150));
    [root.row as f64 + root.along, root.rows_per_e_fold * (temperature(1.0) / temperature(0.0)).ln()]
}
