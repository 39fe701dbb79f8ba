//! The opacities of mean-opacity bands, which follow the dust's temperature (Baronett et al., sections 2.3 and 2.4).
//!
//! A band's source is κ_R (J − I) + κ_P B − κ_E J. κ_E is the Planck mean at the dust's temperature or, by the
//! colour-temperature rule, at that of the light.

use super::colour_temperature::ColourRule;
use super::temperature_table::{TemperatureIndex, table_temperatures};
use crate::lanes::{LANES, Lanes, packed};
use irradia_model::MeanBands;
use irradia_opacity::band_means::band_intensity;

pub struct MeanOpacity {
    edges: Vec<f64>,
    unit: f64,
    packs: usize,
    /// κ_P and κ_R for each species, at each of the emission table's temperatures and for each pack.
    means: Vec<Vec<[Lanes; 2]>>,
    pub colour_rule: ColourRule,
}

impl MeanOpacity {
    pub fn new(bands: &MeanBands, unit: f64) -> Self {
        let count = bands.edges.len() + 1;
        let table = |means: &irradia_opacity::MeanTable| {
            let row = |&temperature: &f64| {
                let values: Vec<[f64; 3]> = (0..count).rev().map(|band| means.at(temperature, band)).collect();
                let [planck, rosseland] = [0, 1].map(|kind| packed(count, |band| values[band][kind]));
                planck.into_iter().zip(rosseland).map(<[Lanes; 2]>::from)
            };
            table_temperatures().iter().flat_map(row).collect()
        };

        Self {
            edges: bands.edges.clone(),
            unit,
            packs: count.div_ceil(LANES),
            means: bands.means.iter().map(table).collect(),
            colour_rule: ColourRule::new(bands),
        }
    }

    pub fn planck(&self, temperature: f64) -> Vec<Lanes> {
        let last = self.edges.len();
        packed(last + 1, |band| band_intensity(&self.edges, last - band, temperature) / self.unit)
    }

    /// κ_P and κ_R.
    #[inline]
    pub fn at(&self, species: usize, at: TemperatureIndex, pack: usize) -> [Lanes; 2] {
        let [low, high] = [0, 1].map(|up| self.means[species][(at.step + up) * self.packs + pack]);
        [0, 1].map(|kind| low[kind] + (high[kind] - low[kind]) * at.along.min(1.0))
    }
}
