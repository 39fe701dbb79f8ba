//! What dust emits in radiative equilibrium: Σ_b κ_b B_b(T) equals the power that a gram absorbs.
//!
//! B_b is tabulated against T and interpolated linearly in that sum, so the power emitted is the power absorbed.

use super::corner_dust::CornerDust;
use super::thermal_coupling::{ThermalCoupling, ThermalState};
use crate::bands::frequency_bands::Bands;
use crate::bands::temperature_table::{STEPS, TemperatureIndex, table_temperatures};
use crate::discretisation::mesh::CORNERS;
use crate::lanes::{Lanes, dot, total};
use irradia_model::radiative_equilibrium::linear_root;
use rayon::prelude::*;
use std::array::from_fn;

/// A share of the power that a gram absorbs in the brightest corner of a cell. Sensitivity: under 0.02 %.
const DIM: f32 = 0.01;
/// A floor, which keeps powers from becoming subnormal.
const LEAST_POWER: f32 = 1e-22;

pub struct EmissionTable {
    packs: usize,
    /// κ_b B_b for each species, at each temperature and for each pack.
    spectra: Vec<Vec<Lanes>>,
    /// Σ_b κ_b B_b for each species, at each temperature.
    pub emitted: Vec<Vec<f32>>,
    shared: bool,
}

#[derive(Clone, Copy, Default)]
pub struct CornerTemperature {
    pub index: TemperatureIndex,
    /// The share of that temperature's emission that is emitted: 1 unless the corner is dim.
    share: f32,
}

impl CornerTemperature {
    pub fn of(temperature: f64) -> Self {
        Self { index: TemperatureIndex::of(temperature.max(0.0)), share: 1.0 }
    }
}

impl EmissionTable {
    pub fn new(bands: &Bands, shared_temperature: bool) -> Self {
        let packs = bands.packs();
        let planck: Vec<Vec<Lanes>> = table_temperatures().par_iter().map(|&t| bands.planck(t)).collect();
        let spectrum = |s: usize| {
            let kappa = move |step: usize, p: usize| match &bands.mean_opacity {
                Some(means) => means.at(s, TemperatureIndex::of(table_temperatures()[step]), p)[0],
                None => bands.species[s].absorption[p],
            };
            (0..planck.len() * packs).map(|k| planck[k / packs][k % packs] * kappa(k / packs, k % packs)).collect()
        };
        let spectra: Vec<Vec<Lanes>> = (0..bands.species.len()).map(spectrum).collect();
        let sum = |row: &[Lanes]| total(row.iter().fold(Lanes::ZERO, |sum, &power| sum + power));
        let emitted = spectra.iter().map(|table| table.chunks(packs).map(sum).collect()).collect();
        Self { packs, spectra, emitted, shared: shared_temperature }
    }

    /// κ_b B_b of one pack.
    pub fn spectrum(&self, species: usize, at: TemperatureIndex, pack: usize) -> Lanes {
        let [low, high] = [0, 1].map(|up| self.spectra[species][(at.step + up) * self.packs + pack]);
        low + (high - low) * at.along
    }

    /// The temperature at which a gram of one species emits `power`.
    pub fn temperature(&self, species: usize, power: f32, guess: CornerTemperature) -> CornerTemperature {
        corner_temperature(power, LEAST_POWER, guess.index.step, |t| self.emitted[species][t])
    }

    /// Brings each species into balance with the field, in the four corners of a cell. `state` holds their fields.
    ///
    /// Where the mesh does not resolve a steep fall, a corner's power may come out near zero or below. A corner
    /// that is `DIM` beside the cell's brightest keeps that power, with the spectrum of the threshold.
    /// `opacity` gives the absorption of a corner's species.
    pub fn balance<'a>(
        &self,
        opacity: impl Fn(usize, usize) -> &'a [Lanes],
        dust: &[CornerDust],
        state: &[Lanes],
        temperatures: &mut [CornerTemperature],
        (coupling, thermal_states): (ThermalCoupling, &mut [ThermalState]),
    ) {
        let (species, stride) = (self.emitted.len(), state.len() / CORNERS);
        let absorbed = |k: usize, s: usize| {
            let corner_dust = dust[k * species + s];
            corner_dust.heat + corner_dust.column * dot(&state[k * stride..], opacity(k, s))
        };
        let threshold = |powers: &[f32; CORNERS]| DIM * powers.iter().fold(LEAST_POWER, |most, p| p.abs().max(most));
        if self.shared {
            let dust = |k: usize| &dust[k * species..][..species];
            let columns: [f32; CORNERS] = from_fn(|k| dust(k).iter().map(|corner_dust| corner_dust.column).sum());
            let mixed = |k: usize, t: usize| -> f32 {
                dust(k).iter().zip(&self.emitted).map(|(l, e)| l.column / columns[k] * e[t]).sum()
            };
            let powers = from_fn(|k| {
                let power = (0..species).map(|s| absorbed(k, s)).sum::<f32>() / columns[k];
                coupling.emitted(power, dust(k), &mut thermal_states[k * species..][..species], |t| mixed(k, t))
            });
            for (k, temperatures) in temperatures.chunks_mut(species).enumerate() {
                temperatures.fill(corner_temperature(powers[k], threshold(&powers), temperatures[0].index.step, |t| {
                    mixed(k, t)
                }));
            }
            return;
        }
        for (s, table) in self.emitted.iter().enumerate() {
            let column = |k: usize| dust[k * species + s].column;
            let powers = from_fn(|k| {
                let own = k * species + s..k * species + s + 1;
                if column(k) > 0.0 {
                    coupling
                        .emitted(absorbed(k, s) / column(k), &dust[own.clone()], &mut thermal_states[own], |t| table[t])
                } else {
                    0.0
                }
            });
            let threshold = threshold(&powers);
            for k in (0..CORNERS).filter(|&k| column(k) > 0.0) {
                let temperature = &mut temperatures[k * species + s];
                *temperature = corner_temperature(powers[k], threshold, temperature.index.step, |t| table[t]);
            }
        }
    }

    /// A corner's emission in each pack, and its change for the same relative warming of every species.
    pub fn emit(
        &self,
        dust: &[CornerDust],
        temperatures: &[CornerTemperature],
        power: &mut [Lanes],
        slope: &mut [Lanes],
    ) {
        power.fill(Lanes::ZERO);
        slope.fill(Lanes::ZERO);
        for ((corner_dust, temperature), spectra) in dust.iter().zip(temperatures).zip(&self.spectra) {
            if corner_dust.column == 0.0 {
                continue;
            }
            let (low, high) = spectra[temperature.index.step * self.packs..].split_at(self.packs);
            for p in 0..self.packs {
                let rise = high[p] - low[p];
                power[p] += (low[p] + rise * temperature.index.along) * (corner_dust.column * temperature.share);
                slope[p] += corner_dust.column * if temperature.share.abs() == 1.0 { rise } else { high[p] * 0.1 };
            }
        }
    }
}

/// The temperature at which `table` reaches `power`, or at least `threshold`.
#[inline]
fn corner_temperature(power: f32, threshold: f32, guess: usize, table: impl Fn(usize) -> f32) -> CornerTemperature {
    let goal = power.abs().max(threshold);
    let (step, along) = linear_root(STEPS + 1, guess, goal, table);
    CornerTemperature { index: TemperatureIndex { step, along }, share: power / goal }
}
