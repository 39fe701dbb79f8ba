//! The colour-temperature rule (Baronett et al., section 2.4): where the light peaks in another band than the dust's
//! own emission, it is absorbed with the Planck means of the temperature that Wien's law gives for that band.

use super::temperature_table::TemperatureIndex;
use crate::lanes::{Lanes, lane};
use irradia_model::MeanBands;
use irradia_opacity::constants::{BOLTZMANN, PLANCK};

/// Hz/K: where B_ν peaks.
const WIEN: f64 = 2.82 * BOLTZMANN / PLANCK;

/// The rule is a step, which some cells would cross to and fro for ever. Sensitivity: under 0.02 %.
const MOST_SWITCHES: u8 = 8;

/// The band whose colour temperature sets κ_E, if it is not the dust's own.
#[derive(Clone, Copy, Default)]
pub struct ColourTemperature {
    band: Option<u16>,
    switches: u8,
}

pub struct ColourRule {
    edges: Vec<f64>,
    /// For each band but the last, by rising frequency: its colour temperature and 1/Δν. Empty if the rule is off.
    colours: Vec<(TemperatureIndex, f32)>,
}

impl ColourRule {
    pub fn new(bands: &MeanBands) -> Self {
        let colour = |band: usize| {
            let (low, high) = (band.checked_sub(1).map_or(0.0, |below| bands.edges[below]), bands.edges[band]);
            (TemperatureIndex::of(0.5 * (low + high) / WIEN), (1e12 / (high - low)) as f32)
        };
        let count = if bands.colour_temperature { bands.edges.len() } else { 0 };
        Self { edges: bands.edges.clone(), colours: (0..count).map(colour).collect() }
    }

    /// The temperature at which κ_E is taken, for dust at `own` in `field`.
    #[inline]
    pub fn absorbing_at(
        &self,
        own: TemperatureIndex,
        field: &[Lanes],
        colour: &mut ColourTemperature,
    ) -> TemperatureIndex {
        if !self.colours.is_empty() && colour.switches < MOST_SWITCHES {
            let density = |band: usize| lane(field, self.edges.len() - band) * self.colours[band].1;
            let peak = (0..self.colours.len()).fold(0, |peak, b| if density(b) > density(peak) { b } else { peak });
            let frequency = WIEN * own.temperature();
            let band = (peak != self.edges.partition_point(|&edge| edge <= frequency)).then_some(peak as u16);
            colour.switches += u8::from(band.is_some() != colour.band.is_some() || band < colour.band);
            colour.band = band;
        }
        colour.band.map_or(own, |band| self.colours[usize::from(band)].0)
    }
}
