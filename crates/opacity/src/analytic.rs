//! A dust opacity in closed form, after Ivezić et al. (1997, MNRAS 291, 121).

use crate::constants::MICRON;
use crate::dust::{Opacity, Phase};
use serde::Deserialize;

/// Gray up to a turnover wavelength λ₀, near 2π times the grain radius. Beyond it, with x = λ₀/λ,
/// absorption falls as x^β, scattering as x⁴ and the asymmetry as x².
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct AnalyticDust {
    /// cm²/g at short wavelengths.
    pub absorption: f64,
    /// cm²/g at short wavelengths.
    pub scattering: f64,
    /// g at short wavelengths.
    pub asymmetry: f64,
    /// λ₀ in cm.
    pub turnover: f64,
    /// β.
    pub index: f64,
}

/// Grains of 1 µm and 1.7 g/cm³, whose geometric cross-section is 3 / (4 ρ a) ≈ 4500 cm²/g.
impl Default for AnalyticDust {
    fn default() -> Self {
        Self { absorption: 4500.0, scattering: 4500.0, asymmetry: 0.6, turnover: 6.0 * MICRON, index: 1.5 }
    }
}

impl AnalyticDust {
    pub fn sample(&self, wavelengths: &[f64]) -> Opacity {
        let falling = |value: f64, power: f64| -> Vec<f64> {
            wavelengths.iter().map(|w| value * (self.turnover / w).min(1.0).powf(power)).collect()
        };
        Opacity {
            absorption: falling(self.absorption, self.index),
            scattering: falling(self.scattering, 4.0),
            phase: Phase::HenyeyGreenstein(falling(self.asymmetry, 2.0)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gray_then_falling() {
        let dust = AnalyticDust { absorption: 8.0, scattering: 32.0, asymmetry: 0.5, turnover: 1.0, index: 1.0 };
        let opacity = dust.sample(&[0.1, 1.0, 2.0]);
        assert_eq!(opacity.absorption, [8.0, 8.0, 4.0]);
        assert_eq!(opacity.scattering, [32.0, 32.0, 2.0]);
        assert_eq!(opacity.phase, Phase::HenyeyGreenstein(vec![0.5, 0.5, 0.125]));
    }
}
