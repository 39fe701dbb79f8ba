//! The refractive index of a material, and of a mixture.

use irradia_opacity::spectrum::{bracket, geometric_mix};
use num_complex::Complex64;
use serde::Deserialize;

/// Only a guard against an iteration that never ends.
const MOST_ROUNDS: usize = 100_000;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Material {
    pub name: Option<String>,
    /// cm, rising.
    pub wavelengths: Vec<f64>,
    /// The index is n + ik.
    pub n: Vec<f64>,
    pub k: Vec<f64>,
    /// g/cm³.
    pub density: f64,
    /// In proportion to the other materials'.
    pub mass_fraction: f64,
}

impl Material {
    /// Power laws between the rows and beyond the longest wavelength; constant below the shortest.
    pub(crate) fn index(&self, wavelength: f64) -> Complex64 {
        let row = bracket(&self.wavelengths, wavelength);
        let [short, long] = [self.wavelengths[row], self.wavelengths[row + 1]];
        let weight = ((wavelength / short).ln() / (long / short).ln()).max(0.0);
        let [n, k] = [&self.n, &self.k].map(|values| match [values[row], values[row + 1]] {
            [a, b] if weight > 1.0 && a > 0.0 => a * (b / a).powf(weight),
            [a, b] => geometric_mix(a, b, weight),
        });
        Complex64::new(n, k)
    }
}

/// Bruggeman's rule, Σ f_i (ε_i − ε) / (ε_i + 2ε) = 0 with ε = m², for volume fractions and indices.
///
/// Iterated as a weighted mean of the ε_i, it stays on the root that absorbs.
pub(crate) fn bruggeman(parts: &[(f64, Complex64)]) -> Complex64 {
    let mut mixed: Complex64 = parts.iter().map(|(share, index)| share * index * index).sum();
    for _ in 0..MOST_ROUNDS {
        let weighted = || parts.iter().map(|(share, index)| (share / (index * index + 2.0 * mixed), index * index));
        let mean = weighted().map(|(weight, own)| weight * own).sum::<Complex64>()
            / weighted().map(|w| w.0).sum::<Complex64>();
        let step = 0.5 * (mean - mixed);
        mixed += step;
        if step.re.abs() <= 1e-12 * mixed.norm() && step.im.abs() <= 1e-10 * mixed.im.abs() {
            break;
        }
    }
    mixed.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For two parts the rule is a quadratic: 4ε = b ± √(b² + 8ε₁ε₂), with b = (3f₁ − 1) ε₁ + (3f₂ − 1) ε₂.
    #[test]
    fn two_parts_mix_to_the_absorbing_root_of_the_quadratic() {
        let indices = [(1.0, 0.0), (1.3, 1e-8), (1.7, 0.03), (0.4, 2.0), (3.0, 4.0), (60.0, 160.0)];
        let indices = indices.map(|(n, k)| Complex64::new(n, k));
        for (first, second) in indices.iter().enumerate().flat_map(|(k, a)| indices[..k].iter().map(move |b| (*a, *b)))
        {
            for share in [0.02, 0.33, 0.5, 0.9] {
                let (a, b) = (first * first, second * second);
                let linear = (3.0 * share - 1.0) * a + (2.0 - 3.0 * share) * b;
                let roots = [1.0, -1.0].map(|sign| (linear + sign * (linear * linear + 8.0 * a * b).sqrt()) / 4.0);
                let expected = if roots[0].im > roots[1].im { roots[0] } else { roots[1] }.sqrt();
                let found = bruggeman(&[(share, first), (1.0 - share, second)]);
                let is_near =
                    (found.re / expected.re - 1.0).abs() < 1e-6 && (found.im / expected.im - 1.0).abs() < 1e-6;
                assert!(is_near, "{share} of {first} in {second}: {found}, not {expected}");
            }
        }
    }
}
