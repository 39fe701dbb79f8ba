//! The sky of the solar neighbourhood: the starlight of Mathis, Mezger & Panagia (1983, A&A 128, 212) as
//! revised by Draine (2011, Physics of the Interstellar and Intergalactic Medium, 12.5), and the microwave background.

use irradia_opacity::constants::{BACKGROUND_TEMPERATURE, MICRON};
use irradia_opacity::planck;
use std::f64::consts::PI;

/// The dilution and temperature of each blackbody.
const BLACKBODIES: [(f64, f64); 3] = [(1e-14, 7500.0), (1.65e-13, 4000.0), (7e-13, 3000.0)];

/// I_ν, with the starlight multiplied by `strength`.
pub(crate) fn intensity(wavelength: f64, strength: f64) -> f64 {
    strength * starlight(wavelength) + planck::intensity(wavelength, BACKGROUND_TEMPERATURE)
}

fn starlight(wavelength: f64) -> f64 {
    let microns = wavelength / MICRON;
    // ν u_ν in erg/cm³.
    let energy = match microns {
        ..0.091_199 => 0.0,
        ..0.11 => 1.287e-9 * microns.powf(4.4172),
        ..0.134 => 6.825e-13 * microns,
        ..0.246 => 2.373e-14 * microns.powf(-0.6678),
        _ => return BLACKBODIES.iter().map(|&(dilution, t)| dilution * planck::intensity(wavelength, t)).sum(),
    };
    energy * wavelength / (4.0 * PI)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ultraviolet_is_1_14_habing_units() {
        let step = (13.6_f64 / 6.0).ln() / 1000.0;
        let wavelength = |k: i32| 0.0912 * MICRON * (step * (f64::from(k) + 0.5)).exp();
        let energy: f64 = (0..1000).map(wavelength).map(|w| 4.0 * PI * intensity(w, 1.0) / w * step).sum();
        assert!((energy / 5.29e-14 - 1.14).abs() < 0.01, "{energy:e}");
    }

    #[test]
    fn the_background_stays_when_the_starlight_is_off() {
        assert_eq!(intensity(0.1, 0.0), planck::intensity(0.1, 2.7255));
    }
}
