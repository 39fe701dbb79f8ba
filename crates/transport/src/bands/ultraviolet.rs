//! The far-ultraviolet field. Its starlight is summed over the model's wavelengths; its diffuse part is
//! that of one band, scaled by the sources' spectrum.

use crate::discretisation::scales::ModelScales;
use irradia_model::Model;
use irradia_opacity::constants::LIGHT_SPEED;
use std::f64::consts::PI;

/// cm: 13.6 and 6 eV.
const RANGE: [f64; 2] = [912e-8, 2066e-8];
/// erg/cm³ in that range (Habing 1968).
const HABING_DENSITY: f64 = 5.29e-14;
/// Habing units for a mean intensity of 1 erg/s/cm²/sr.
pub const HABING_PER_INTENSITY: f64 = 4.0 * PI / (LIGHT_SPEED * HABING_DENSITY);

pub struct Ultraviolet {
    /// The wavelength whose band stands for the diffuse field.
    pub node: usize,
    /// Hz: ∫ J_ν dν over the range, per J_ν at the node.
    pub width: f64,
}

impl Ultraviolet {
    /// None if no source shines in the range. The node is the median of their light. A band that is already one of
    /// `bands` serves as well if it is the next wavelength in the range, as after a small change of the star.
    pub fn new(model: &Model, scales: &ModelScales, bands: &[(usize, f64)]) -> Option<Self> {
        let radii = &model.grid.radius_walls;
        let dilution = 1.0 / (16.0 * PI * PI * radii[0] * radii[radii.len() - 1]);
        let source = |k: usize| {
            model.star.luminosity[k] * dilution + model.external_intensity.as_ref().map_or(0.0, |sky| sky[k])
        };
        let shares = shares(&model.wavelengths);
        let power = |k: usize| source(k) * shares[k] * scales.widths[k];
        let total: f64 = (0..shares.len()).map(power).sum();
        let mut below = 0.0;
        let median = (0..shares.len()).find(|&k| {
            below += power(k);
            below > 0.5 * total
        })?;
        let near = bands.iter().map(|band| band.0).filter(|&k| k.abs_diff(median) <= 1 && power(k) > 0.0);
        let node = near.min_by_key(|k| k.abs_diff(median)).unwrap_or(median);
        Some(Self { node, width: total / source(node) })
    }
}

/// The share of each wavelength's width that lies in the range.
pub fn shares(wavelengths: &[f64]) -> Vec<f64> {
    irradia_opacity::planck::shares(wavelengths, RANGE)
}
