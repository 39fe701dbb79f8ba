//! Planck's law, and integrals over a wavelength grid.

use crate::constants::{BOLTZMANN, LIGHT_SPEED, PLANCK};

/// B_ν(T) = (2hν³/c²) / (exp(hν/kT) − 1), in erg/s/cm²/Hz/sr, at a wavelength in cm.
pub fn intensity(wavelength: f64, temperature: f64) -> f64 {
    let x = PLANCK * LIGHT_SPEED / (wavelength * BOLTZMANN * temperature);
    if x > 700.0 {
        return 0.0;
    }
    2.0 * PLANCK * LIGHT_SPEED / (wavelength.powi(3) * x.exp_m1())
}

/// The widths Δν, in Hz, for which Σ f(ν) Δν is the trapezoid rule in ln ν over rising wavelengths.
pub fn frequency_widths(wavelengths: &[f64]) -> Vec<f64> {
    (0..wavelengths.len()).map(|k| frequency_width(wavelengths, k)).collect()
}

/// One of those.
pub fn frequency_width(wavelengths: &[f64], k: usize) -> f64 {
    let span = wavelengths[(k + 1).min(wavelengths.len() - 1)] / wavelengths[k.saturating_sub(1)];
    0.5 * span.ln() * LIGHT_SPEED / wavelengths[k]
}

/// The share of each wavelength's width that lies between two wavelengths.
pub fn shares(wavelengths: &[f64], [from, to]: [f64; 2]) -> Vec<f64> {
    let last = wavelengths.len() - 1;
    (0..=last)
        .map(|k| {
            let [low, high] =
                [k.saturating_sub(1), (k + 1).min(last)].map(|n| (wavelengths[k] * wavelengths[n]).sqrt());
            ((high.min(to) / low.max(from)).ln() / (high / low).ln()).max(0.0)
        })
        .collect()
}
