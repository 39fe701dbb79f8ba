//! Integrals of a phase function over the cosine μ of the scattering angle.

use crate::dust::{Opacity, Phase};
use std::array::from_fn;

/// The Legendre moments that are kept of a phase function. Few serve, since diffuse light is smooth in angle and
/// delta-M takes the forward peak. `smooth_anisotropic` in `docs/benchmarks/temperatures.md` checks that.
pub const ORDERS: usize = 5;

/// Radians: light that is scattered by less than this goes on as if it had not been. The solver's directions are at
/// least this far apart, so they would spread such light more widely than the dust does.
const FORWARD_CONE: f64 = 0.005;
/// A forward peak with a smaller share of the scattering is left alone, and one with all of it leaves this much.
const SLIGHT_PEAK: f64 = 1e-4;

impl Opacity {
    /// Takes the light that is scattered straight ahead out of the scattering opacity and the phase function.
    pub fn truncate_forward_peak(&mut self) {
        if matches!(self.phase, Phase::Isotropic | Phase::Truncated { .. }) {
            return;
        }
        let in_cone = |phase: &Phase, k: usize| phase.shares(k, &[FORWARD_CONE.cos(), 1.0])[0];
        let peak = |k: usize| (in_cone(&self.phase, k) - in_cone(&Phase::Isotropic, k)).clamp(0.0, 1.0 - SLIGHT_PEAK);
        let peaks: Vec<f64> = (0..self.scattering.len()).map(peak).collect();
        if peaks.iter().any(|&peak| peak > SLIGHT_PEAK) {
            self.scattering.iter_mut().zip(&peaks).for_each(|(kappa, peak)| *kappa *= 1.0 - peak);
            self.phase = Phase::Truncated { whole: Box::new(self.phase.clone()), peaks };
        }
    }

    /// cm²/g, with the forward peak.
    pub fn whole_extinction(&self, wavelength: usize) -> f64 {
        let peak = if let Phase::Truncated { peaks, .. } = &self.phase { peaks[wavelength] } else { 0.0 };
        self.absorption[wavelength] + self.scattering[wavelength] / (1.0 - peak)
    }

    pub fn remove_scattering(&mut self) {
        self.scattering.fill(0.0);
        self.phase = Phase::Isotropic;
    }
}

impl Phase {
    /// The share of the light of one wavelength that is scattered between each two of the rising `cosines`.
    pub fn shares(&self, wavelength: usize, cosines: &[f64]) -> Vec<f64> {
        let below: Vec<f64> = match self {
            Phase::Isotropic => cosines.iter().map(|mu| 0.5 * (1.0 + mu)).collect(),
            Phase::HenyeyGreenstein(g) => {
                cosines.iter().map(|&mu| henyey_greenstein_below(g[wavelength], mu)).collect()
            }
            Phase::Tabulated { angles, values } => {
                let table = segments(angles, values, wavelength);
                let total = integral(&table, 1.0, |_| 1.0);
                if total <= 0.0 {
                    return Phase::Isotropic.shares(wavelength, cosines);
                }
                cosines.iter().map(|&mu| integral(&table, mu, |_| 1.0) / total).collect()
            }
            Phase::Truncated { whole, peaks } => {
                let shares = whole.shares(wavelength, &[&[-1.0], cosines].concat());
                let add = |below: &mut f64, share: f64| {
                    *below += share;
                    Some((*below / (1.0 - peaks[wavelength])).min(1.0))
                };
                shares.into_iter().scan(0.0, add).collect()
            }
        };
        below.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    /// The means of the Legendre polynomials P₁(μ), P₂(μ), …; the first is the asymmetry g.
    pub fn moments(&self, wavelength: usize) -> [f64; ORDERS] {
        match self {
            Phase::Isotropic => [0.0; ORDERS],
            Phase::HenyeyGreenstein(g) => from_fn(|l| g[wavelength].powi(l as i32 + 1)),
            Phase::Tabulated { angles, values } => {
                let table = segments(angles, values, wavelength);
                let total = integral(&table, 1.0, |_| 1.0).max(f64::MIN_POSITIVE);
                from_fn(|l| integral(&table, 1.0, |mu| legendre(l + 1, mu)) / total)
            }
            Phase::Truncated { whole, peaks } => {
                let peak = peaks[wavelength];
                whole.moments(wavelength).map(|moment| ((moment - peak) / (1.0 - peak)).max(-1.0))
            }
        }
    }
}

fn legendre(order: usize, mu: f64) -> f64 {
    let next = |[before, last]: [f64; 2], l: f64| [last, ((2.0 * l + 1.0) * mu * last - l * before) / (l + 1.0)];
    (1..order).map(|l| l as f64).fold([1.0, mu], next)[1]
}

/// ∫₋₁^μ p dμ for p = (1 − g²) / 2(1 + g² − 2gμ)^(3/2), in a form that holds at g = 0.
fn henyey_greenstein_below(g: f64, mu: f64) -> f64 {
    let g = g.clamp(-0.999_999, 0.999_999);
    let root = (1.0 + g * g - 2.0 * g * mu).sqrt();
    (1.0 - g) * (1.0 + mu) / (root * (1.0 + g + root))
}

/// (μ, p) at the low and the high end of each interval of a table.
type PhaseInterval = [(f64, f64); 2];

fn segments(angles: &[f64], values: &[f64], wavelength: usize) -> Vec<PhaseInterval> {
    let row = &values[wavelength * angles.len()..][..angles.len()];
    (1..angles.len()).map(|k| [(angles[k].cos(), row[k]), (angles[k - 1].cos(), row[k - 1])]).collect()
}

/// ∫₋₁^end p(μ) weight(μ) dμ by Simpson's rule.
fn integral(table: &[PhaseInterval], end: f64, weight: impl Fn(f64) -> f64) -> f64 {
    table
        .iter()
        .filter(|[(low, _), (high, _)]| *low < end.min(*high))
        .map(|&[(low, p_low), (high, p_high)]| {
            let at = |mu: f64| (p_low + (p_high - p_low) * (mu - low) / (high - low)) * weight(mu);
            let top = high.min(end);
            (top - low) * (at(low) + 4.0 * at(0.5 * (low + top)) + at(top)) / 6.0
        })
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    #[test]
    fn a_table_of_henyey_greenstein_has_its_shares_and_moments() {
        let g: f64 = 0.6;
        let angles: Vec<f64> = (0..=720).map(|k| PI * f64::from(k) / 720.0).collect();
        let values = angles.iter().map(|angle| 7.0 * (1.0 + g * g - 2.0 * g * angle.cos()).powf(-1.5)).collect();
        let table = Phase::Tabulated { angles, values };
        let formula = Phase::HenyeyGreenstein(vec![g]);
        let cosines = [-1.0, -0.3, 0.0, 0.8, 0.99, 1.0];
        let found = [table.shares(0, &cosines), table.moments(0).to_vec()].concat();
        let expected = [formula.shares(0, &cosines), formula.moments(0).to_vec()].concat();
        for (found, expected) in found.iter().zip(expected) {
            assert!((found / expected - 1.0).abs() < 2e-4, "{found} {expected}");
        }
    }

    #[test]
    fn truncation_keeps_the_light_that_is_scattered_by_wider_angles() {
        let phase = Phase::HenyeyGreenstein(vec![0.999]);
        let whole = Opacity { absorption: vec![1.0], scattering: vec![9.0], phase };
        let mut truncated = whole.clone();
        truncated.truncate_forward_peak();
        let kept = |Opacity { scattering, phase, .. }: &Opacity| {
            [phase.shares(0, &[-1.0, 0.0, 0.9999]), vec![1.0 - phase.moments(0)[0]]].concat().into_iter().map({
                let kappa = scattering[0];
                move |share| share * kappa
            })
        };
        assert!(truncated.scattering[0] < 2.0 && (truncated.whole_extinction(0) - 10.0).abs() < 1e-12);
        assert!((truncated.phase.shares(0, &[-1.0, 1.0])[0] - 1.0).abs() < 1e-12);
        kept(&whole).zip(kept(&truncated)).for_each(|(a, b)| assert!((a / b - 1.0).abs() < 1e-9, "{a} {b}"));
    }
}
