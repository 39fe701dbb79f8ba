//! The dust of the paper's scheme: its opacities, its temperature and what it emits.

use super::state::{CHUNK, CellDust, PaperIteration, SpecificOptics};
use crate::bands::frequency_bands::BandOpacity;
use crate::bands::temperature_table::TemperatureIndex;
use crate::lanes::{Lanes, total};
use crate::matter::corner_dust::CornerDust;
use crate::matter::thermal_coupling::ThermalCoupling;
use crate::settings::CourantRule;
use rayon::prelude::*;

pub(super) const GRAM: [CornerDust; 1] = [CornerDust { column: 1.0, heat: 0.0 }];

impl PaperIteration {
    /// Finds the opacities that go with the temperatures and the light. Fitted bands have their own at all times.
    pub(super) fn renew_opacities(&mut self) {
        let Self { disk, dust, optics, state, packs, .. } = self;
        let count = packs.len();
        let Some(means) = &disk.bands.mean_opacity else {
            let BandOpacity { absorption, scattering, .. } = &disk.bands.species[0];
            for (optics, (&absorption, &scattering)) in optics.iter_mut().zip(absorption.iter().zip(scattering).cycle())
            {
                (optics.absorption, optics.extinction) = (absorption, absorption + scattering);
            }
            return;
        };
        dust.par_iter_mut().zip(optics.par_chunks_mut(count)).enumerate().with_min_len(CHUNK).for_each_init(
            || vec![Lanes::ZERO; count],
            |field, (cell, (dust, optics))| {
                field.iter_mut().enumerate().for_each(|(p, j)| *j = state[cell * count + p] + packs[p].beam[cell]);
                let own = TemperatureIndex::of(dust.thermal.temperature.max(0.0));
                let light = means.colour_rule.absorbing_at(own, field, &mut dust.colour);
                for (p, optics) in optics.iter_mut().enumerate() {
                    (optics.absorption, optics.extinction) = (means.at(0, light, p)[0], means.at(0, own, p)[1]);
                }
            },
        );
    }

    /// Finds the temperatures that go with the light, and the emission.
    pub(super) fn heat(&mut self) {
        let Self { disk, table, dust, optics, state, packs, scheme, coupling, .. } = self;
        let count = packs.len();
        dust.par_iter_mut().zip(optics.par_chunks_mut(count)).enumerate().with_min_len(CHUNK).for_each_init(
            || [0; 2].map(|_| vec![Lanes::ZERO; count]),
            |[emission, slope], (cell, (dust, optics))| {
                let absorbed = |(p, own): (usize, &SpecificOptics)| {
                    own.absorption * (state[cell * count + p] + packs[p].beam[cell])
                };
                let traced = if scheme.traced_starlight { disk.starlight.absorbed[cell] } else { 0.0 };
                dust.absorbed = traced + total(optics.iter().enumerate().map(absorbed).sum());
                let thermal = std::slice::from_mut(&mut dust.thermal);
                let emitted = coupling.emitted(dust.absorbed, &GRAM, thermal, |step| table.emitted[0][step]);
                dust.emitting = table.temperature(0, emitted, dust.emitting);
                if *coupling == ThermalCoupling::Equilibrium {
                    dust.thermal.temperature = dust.emitting.index.temperature();
                }
                table.emit(&GRAM, &[dust.emitting], emission, slope);
                for (p, optics) in optics.iter_mut().enumerate() {
                    (optics.emission, optics.slope) = (emission[p], slope[p]);
                }
            },
        );
    }

    /// What a gram takes from the ordinates, and does not emit again.
    pub(super) fn taken(&self, cell: usize) -> f64 {
        let traced = if self.scheme.traced_starlight { self.disk.starlight.absorbed[cell] } else { 0.0 };
        self.dust[cell].thermal.stored - f64::from(traced)
    }

    /// s: the time step that Athena++ would take from these temperatures.
    pub(super) fn courant_step(&self, rule: &CourantRule) -> f64 {
        let geometry = &self.upwind.geometry;
        let crossing =
            |(cell, dust): (usize, &CellDust)| geometry.least_width(cell) / dust.thermal.temperature.max(1.0).sqrt();
        let least = self.dust.iter().enumerate().map(crossing).fold(f64::INFINITY, f64::min);
        rule.number * least * geometry.length / rule.sound_speed
    }
}
