//! The temperature of dust from the power that a gram absorbs.
//!
//! Starlight and heating are known on all wavelengths, and the diffuse field in the bands. Each is weighed against
//! the emission summed the same way: direct / E_all(T) + diffuse / E_bands(T) = 1. That is exact both for thin
//! dust in starlight and for dust in a thermal bath.

use super::thermal_emission::EmissionTable;
use crate::bands::frequency_bands::Bands;
use crate::bands::temperature_table::table_temperatures;
use irradia_model::Model;
use irradia_model::radiative_equilibrium::{linear_root, power_law_root};
use irradia_opacity::planck;
use rayon::prelude::*;

/// Outside the temperatures that the bands were fitted to, E_bands is held this near to E_all. Sensitivity: under
/// 0.02 %.
const LARGEST_MISFIT: f64 = 1.15;

/// What a gram absorbs, directly and from the diffuse field, in the bands' unit.
pub type Absorbed = [f64; 2];

/// In a step of time: a gram's heat capacity over the step, and the temperature that the step starts from.
pub type StoredHeat = Option<[f64; 2]>;

pub struct EquilibriumTemperature {
    temperatures: Vec<f64>,
    /// In ln T, between them.
    log_step: f64,
    /// E_all, E_bands, and E_bands before it was held near E_all; for each species, at each temperature.
    emitted: Vec<Vec<[f64; 3]>>,
}

pub struct BalancedTemperature {
    pub temperature: f64,
    /// d ln T / d ln(power).
    pub response: f64,
    /// The share of the absorbed power that is in doubt because the bands miss the emission at this temperature.
    pub misfit: f64,
    /// Where the search for a like temperature may start.
    pub step: usize,
}

impl EquilibriumTemperature {
    pub fn new(model: &Model, bands: &Bands, widths: &[f64], table: &EmissionTable) -> Self {
        let temperatures = table_temperatures()[1..].to_vec();

        let spectrum = |&t: &f64| -> Vec<f64> {
            (model.wavelengths.iter().zip(widths))
                .map(|(&w, width)| planck::intensity(w, t) * width / bands.unit)
                .collect()
        };
        let spectra: Vec<Vec<f64>> = temperatures.par_iter().map(spectrum).collect();
        let emitted = (model.species.par_iter().zip(&table.emitted))
            .map(|(dust, in_bands)| {
                let both = |(spectrum, &in_bands): (&Vec<f64>, &f32)| {
                    if bands.mean_opacity.is_some() {
                        return [f64::from(in_bands).max(1e-150); 3];
                    }
                    let all = spectrum
                        .iter()
                        .zip(&dust.opacity.absorption)
                        .map(|(b, kappa)| b * kappa)
                        .sum::<f64>()
                        .max(1e-150);
                    [all, f64::from(in_bands).clamp(all / LARGEST_MISFIT, all * LARGEST_MISFIT), in_bands.into()]
                };
                spectra.iter().zip(&in_bands[1..]).map(both).collect()
            })
            .collect();
        Self { log_step: (temperatures[1] / temperatures[0]).ln(), temperatures, emitted }
    }

    /// E_all of a gram.
    pub fn emitted(&self, species: usize, temperature: f64) -> f64 {
        let place = (temperature / self.temperatures[0]).ln().max(0.0) / self.log_step;
        let row = (place as usize).min(self.temperatures.len() - 2);
        let [low, high] = [row, row + 1].map(|row| self.emitted[species][row][0]);
        low * (high / low).powf(place - row as f64)
    }

    pub fn one(
        &self,
        species: usize,
        absorbed: Absorbed,
        stored_heat: StoredHeat,
        guess: usize,
    ) -> BalancedTemperature {
        let table = &self.emitted[species];
        self.balance(absorbed, stored_heat, guess, |k| table[k])
    }

    /// For species that share a temperature, with the masses `shares`.
    pub fn mixed(
        &self,
        shares: &[f64],
        absorbed: Absorbed,
        stored_heat: StoredHeat,
        guess: usize,
    ) -> BalancedTemperature {
        self.balance(absorbed, stored_heat, guess, |k| {
            let species = || self.emitted.iter().zip(shares);
            [0, 1, 2].map(|kind| species().map(|(table, share)| share * table[k][kind]).sum())
        })
    }

    #[inline]
    fn balance(
        &self,
        [direct, diffuse]: Absorbed,
        stored_heat: StoredHeat,
        guess: usize,
        emitted: impl Fn(usize) -> [f64; 3],
    ) -> BalancedTemperature {
        let table = &self.temperatures;
        if let Some([capacity, before]) = stored_heat {
            let net_loss = |k: usize| {
                let [all, bands, _] = emitted(k);
                capacity * (table[k] - before) - (direct + diffuse * all / bands - all)
            };
            let (step, along) = linear_root(table.len(), guess, 0.0, net_loss);
            let temperature = table[step] + (table[step + 1] - table[step]) * along;
            return BalancedTemperature { temperature, response: 0.0, misfit: 0.0, step };
        }
        let root = power_law_root(table.len(), guess, |k| {
            let [all, bands, _] = emitted(k);
            direct / all + diffuse / bands
        });
        let temperature = table[root.row] * (root.along * self.log_step).exp();
        let [all, _, in_bands] = emitted(root.row);
        let misfit = (in_bands / all - 1.0).abs().min(1.0) * diffuse / (direct + diffuse).max(f64::MIN_POSITIVE);
        BalancedTemperature { temperature, response: root.rows_per_e_fold * self.log_step, misfit, step: root.row }
    }
}
