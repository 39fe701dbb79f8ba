//! A phase function as its means over narrow bins, even in the sine of half the scattering angle.

use irradia_opacity::Phase;

/// With so many, the most forward bin spans 0.1°.
pub const BINS: usize = 1024;

/// The cosine at a place from 0 (forward) to `BINS`.
#[inline]
pub fn cosine(place: f64) -> f64 {
    1.0 - 2.0 * (place / BINS as f64).powi(2)
}

#[inline(always)]
pub fn bin(cosine: f64) -> usize {
    (((0.5 - 0.5 * cosine).abs().sqrt() * BINS as f64) as usize).min(BINS - 1)
}

/// The share of the light that goes into each bin.
pub fn shares(phase: &Phase, wavelength: usize) -> Vec<f64> {
    let cosines: Vec<f64> = (0..=BINS).rev().map(|edge| cosine(edge as f64)).collect();
    phase.shares(wavelength, &cosines).into_iter().rev().collect()
}
