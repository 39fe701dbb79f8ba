//! What follows from the code units of an Athena++ input file: the unit of speed is √(ℛ T / μ), and in them GM = 1.

use irradia_opacity::constants::{GAS_CONSTANT, GRAVITATION};
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct AthenaProblem {
    /// K and cm.
    pub temperature_unit: f64,
    pub length_unit: f64,
    pub mean_molecular_weight: f64,
    /// In code units: R₀, c_s² there, and the final time.
    pub reference_radius: f64,
    pub sound_speed_squared: f64,
    pub end_time: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct AthenaScales {
    /// g.
    pub star_mass: f64,
    /// H/R = c_s / v_φ at R₀.
    pub aspect_ratio: f64,
    /// s.
    pub end_time: f64,
}

impl AthenaProblem {
    /// Stored results know their model by a checksum of these numbers, so their rounding must not change.
    pub fn scales(&self) -> AthenaScales {
        let speed = (GAS_CONSTANT * self.temperature_unit / self.mean_molecular_weight).sqrt();
        AthenaScales {
            star_mass: speed * speed * self.length_unit / GRAVITATION,
            aspect_ratio: (self.sound_speed_squared * self.reference_radius).sqrt(),
            end_time: self.end_time * self.length_unit / speed,
        }
    }
}
