//! The mean opacities of bands of frequency (Baronett et al., section 2.3):
//!
//! κ_P = ∫ κ_abs B dν / ∫ B dν,   1/κ_R = ∫ (κ_abs + κ_sca)⁻¹ B′ dν / ∫ B′ dν,   1/κ_S = ∫ κ_sca⁻¹ B′ dν / ∫ B′ dν,
//!
//! with B′ = ∂B/∂T. The first band starts at zero and the last has no end.

use crate::constants::{BOLTZMANN, LIGHT_SPEED, PLANCK};
use crate::spectrum::{bracket, geometric_mix};
use gauss_quad::GaussLegendre;
use rayon::prelude::*;
use serde::Deserialize;
use std::num::NonZeroUsize;
use std::sync::LazyLock;

/// The integrals end this far in hν/kT above a band's low edge, and start at this share of the lowest scale. What is
/// left out is below the rounding of double precision, unless the opacity is very steep.
const WIEN_REACH: f64 = 70.0;
const LOWEST: f64 = 1e-14;
/// Carried on to ν = 0, a steeper power law than this would have no mean, so the last value is held in its place.
const STEEPEST_TAIL: f64 = 2.5;

static GAUSS: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(NonZeroUsize::new(4).expect("4 > 0")));

/// cm²/g; bands fastest, by rising frequency, then temperatures.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MeanTable {
    /// K.
    pub temperatures: Vec<f64>,
    pub planck: Vec<f64>,
    /// Of absorption and scattering together.
    pub rosseland: Vec<f64>,
    pub scattering: Vec<f64>,
}

impl MeanTable {
    /// `wavelengths` rise, in cm; `edges` are the rising frequencies between the bands, in Hz.
    pub fn new(wavelengths: &[f64], opacities: [&[f64]; 2], edges: &[f64], temperatures: &[f64]) -> Self {
        let curves = Curves::new(wavelengths, opacities);
        let bands = edges.len() + 1;
        let means: Vec<[f64; 3]> = (0..temperatures.len() * bands)
            .into_par_iter()
            .map(|k| curves.means(Band::new(edges, k % bands, temperatures[k / bands])))
            .collect();
        let [planck, rosseland, scattering] = [0, 1, 2].map(|kind| means.iter().map(|mean| mean[kind]).collect());
        Self { temperatures: temperatures.to_vec(), planck, rosseland, scattering }
    }

    /// κ_P, κ_R and κ_S: power laws between the rising temperatures, and constant beyond them.
    pub fn at(&self, temperature: f64, band: usize) -> [f64; 3] {
        let (k, bands) = (bracket(&self.temperatures, temperature), self.planck.len() / self.temperatures.len());
        let [low, high] = [self.temperatures[k], self.temperatures[k + 1]];
        let weight = ((temperature / low).ln() / (high / low).ln()).clamp(0.0, 1.0);
        [&self.planck, &self.rosseland, &self.scattering]
            .map(|kappa| geometric_mix(kappa[k * bands + band], kappa[(k + 1) * bands + band], weight))
    }
}

/// ∫ B_ν dν over one band, in erg/s/cm²/sr.
pub fn band_intensity(edges: &[f64], band: usize, temperature: f64) -> f64 {
    if temperature == 0.0 {
        return 0.0;
    }
    let band = Band::new(edges, band, temperature);
    let mut sum = 0.0;
    band.integrate([band.low.max(1e-4 * band.high.min(1.0)), band.high], 0.0, |_, planck, _| sum += planck);
    2.0 * PLANCK * band.unit.powi(4) / LIGHT_SPEED.powi(2) * sum * (-band.low).exp()
}

/// In x = hν/kT. Weights are times e^low, which keeps them finite however deep in the Wien tail the band lies.
#[derive(Clone, Copy)]
struct Band {
    low: f64,
    high: f64,
    /// kT/h.
    unit: f64,
}

impl Band {
    fn new(edges: &[f64], band: usize, temperature: f64) -> Self {
        let unit = BOLTZMANN * temperature / PLANCK;
        let low = band.checked_sub(1).map_or(0.0, |below| edges[below] / unit);
        Self { low, high: edges.get(band).map_or(f64::INFINITY, |edge| edge / unit).min(low + WIEN_REACH), unit }
    }

    /// Gives `add` each node's ln x and its weights of B and B′, for an integrand as steep as x^`slope`.
    fn integrate(&self, [mut from, to]: [f64; 2], slope: f64, mut add: impl FnMut(f64, f64, f64)) {
        while from < to {
            let step = (1.2 + 0.3 * (from - self.low)).min(from * 1.5 / (3.0 + slope));
            let end = (from + step).max(from.next_up()).min(to);
            for &(node, weight) in GAUSS.as_node_weight_pairs() {
                let x = from + 0.5 * (end - from) * (1.0 + node);
                let stimulated = -1.0 / (-x).exp_m1();
                let planck = 0.5 * (end - from) * weight * x.powi(3) * (self.low - x).exp() * stimulated;
                add(x.ln(), planck, planck * x * stimulated);
            }
            from = end;
        }
    }
}

/// κ = `value` (ν/ν₀)^`slope`. An interval with a zero at one end is zero.
#[derive(Clone, Copy)]
struct PowerLaw {
    value: f64,
    slope: f64,
}

/// Absorption and scattering: power laws between the rows, that of the last two toward ν = 0, and constant above.
struct Curves {
    /// Hz, rising.
    frequencies: Vec<f64>,
    /// Below each frequency and above the last, with ν₀ at the row below, or else the first.
    laws: Vec<[PowerLaw; 2]>,
}

impl Curves {
    fn new(wavelengths: &[f64], opacities: [&[f64]; 2]) -> Self {
        let last = wavelengths.len() - 1;
        let between = |k: usize| {
            opacities.map(|kappa| match kappa[k] > 0.0 && kappa[k - 1] > 0.0 {
                true => PowerLaw {
                    value: kappa[k],
                    slope: (kappa[k - 1].ln() - kappa[k].ln()) / (wavelengths[k] / wavelengths[k - 1]).ln(),
                },
                false => PowerLaw { value: 0.0, slope: 0.0 },
            })
        };
        let tail =
            |law: PowerLaw| PowerLaw { slope: if law.slope.abs() > STEEPEST_TAIL { 0.0 } else { law.slope }, ..law };
        let mut laws = vec![between(last).map(tail)];
        laws.extend((1..=last).rev().map(between));
        laws.push(opacities.map(|kappa| PowerLaw { value: kappa[0], slope: 0.0 }));
        Self { frequencies: wavelengths.iter().rev().map(|w| LIGHT_SPEED / w).collect(), laws }
    }

    fn means(&self, band: Band) -> [f64; 3] {
        let row = |k: usize| self.frequencies.get(k).map_or(f64::INFINITY, |nu| nu / band.unit);
        let mut from = band.low.max(LOWEST * band.high.min(1.0).min(row(0)));
        let mut k = self.frequencies.partition_point(|nu| nu / band.unit <= from);
        let [mut weight, mut absorbed, mut weight_slope, mut path, mut scattering_path] = [0.0; 5];
        while from < band.high {
            let (laws, origin) = (self.laws[k], row(k.saturating_sub(1)).ln());
            let (to, slope) = (row(k).min(band.high), laws[0].slope.abs().max(laws[1].slope.abs()));
            band.integrate([from, to], slope, |log, planck, rosseland| {
                let [absorption, scattering] = laws.map(|law| law.value * (law.slope * (log - origin)).exp());
                weight += planck;
                absorbed += planck * absorption;
                weight_slope += rosseland;
                path += rosseland / (absorption + scattering);
                scattering_path += rosseland / scattering;
            });
            (from, k) = (to, k + 1);
        }
        [absorbed / weight, weight_slope / path, weight_slope / scattering_path]
    }
}
