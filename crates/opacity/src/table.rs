//! A tabulated dust opacity, put on another wavelength grid by RADMC-3D's rules.

use crate::dust::{Opacity, Phase};
use crate::spectrum::{frequency_weight, geometric_mix, linear_in_frequency, power_law};
use serde::Deserialize;
use std::f64::consts::PI;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct DustTable {
    /// cm, rising; at least two.
    pub wavelengths: Vec<f64>,
    /// cm²/g.
    pub absorption: Vec<f64>,
    /// cm²/g.
    pub scattering: Option<Vec<f64>>,
    pub asymmetry: Option<Vec<f64>>,
    pub phase_function: Option<PhaseTable>,
}

/// The element Z₁₁ of the scattering matrix.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PhaseTable {
    /// Radians, rising from 0 to π.
    pub angles: Vec<f64>,
    /// cm²/g/sr; angle fastest, then wavelength.
    pub values: Vec<f64>,
}

impl PhaseTable {
    /// κ_sca = 2π ∫ Z₁₁ d cos θ at each wavelength.
    pub fn scattering(&self) -> Vec<f64> {
        let widths: Vec<f64> = self.angles.windows(2).map(|a| a[0].cos() - a[1].cos()).collect();
        let integral = |row: &[f64]| row.windows(2).zip(&widths).map(|(z, w)| PI * (z[0] + z[1]) * w).sum();
        self.values.chunks(self.angles.len()).map(integral).collect()
    }
}

impl DustTable {
    /// The opacity at each wavelength. A phase function's integral takes the place of the scattering column.
    pub fn resample(&self, wavelengths: &[f64]) -> Opacity {
        let opacity = |column: &[f64]| wavelengths.iter().map(|&w| self.opacity_at(column, w)).collect();
        let scattering = match (&self.phase_function, &self.scattering) {
            (Some(phase), _) => opacity(&phase.scattering()),
            (None, Some(column)) => opacity(column),
            (None, None) => vec![0.0; wavelengths.len()],
        };
        let phase = match &self.phase_function {
            Some(phase) => self.resample_phase(phase, wavelengths),
            None => self.henyey_greenstein(wavelengths),
        };
        Opacity { absorption: opacity(&self.absorption), scattering, phase }
    }

    /// Like `resample`, but between rows κ itself is linear in frequency, and not its logarithm.
    pub fn resample_linearly(&self, wavelengths: &[f64]) -> Opacity {
        let mut opacity = self.resample(wavelengths);
        let scattering = self.phase_function.as_ref().map(PhaseTable::scattering).or_else(|| self.scattering.clone());
        for (k, &wavelength) in wavelengths.iter().enumerate() {
            let between = |column: &[f64]| linear_in_frequency(&self.wavelengths, column, wavelength);
            opacity.absorption[k] = between(&self.absorption).unwrap_or(opacity.absorption[k]);
            opacity.scattering[k] = scattering.as_deref().and_then(between).unwrap_or(opacity.scattering[k]);
        }
        opacity
    }

    /// The phase function that the asymmetry column gives.
    pub fn henyey_greenstein(&self, wavelengths: &[f64]) -> Phase {
        self.asymmetry.as_ref().map_or(Phase::Isotropic, |g| {
            Phase::HenyeyGreenstein(wavelengths.iter().map(|&w| self.interpolate(|k| g[k], w)).collect())
        })
    }

    /// The largest factor between the resampled absorption and power laws through the rows, with its wavelength.
    pub fn interpolation_doubt(&self, wavelengths: &[f64]) -> (f64, f64) {
        let doubt = |&w: &f64| {
            let ratio = self.opacity_at(&self.absorption, w) / power_law(&self.wavelengths, &self.absorption, w);
            (if ratio.is_normal() { ratio.max(1.0 / ratio) } else { 1.0 }, w)
        };
        wavelengths.iter().map(doubt).fold((1.0, 0.0), |worst, next| if next.0 > worst.0 { next } else { worst })
    }

    fn resample_phase(&self, phase: &PhaseTable, wavelengths: &[f64]) -> Phase {
        let count = phase.angles.len();
        let mut values = Vec::with_capacity(count * wavelengths.len());
        for &wavelength in wavelengths {
            let start = values.len();
            values.extend((0..count).map(|a| self.interpolate(|k| phase.values[k * count + a], wavelength)));
            // Where nothing scatters any shape will do, but it must be one that can be normalised.
            if values[start..].iter().all(|&z| z == 0.0) {
                values[start..].fill(1.0);
            }
        }
        Phase::Tabulated { angles: phase.angles.clone(), values }
    }

    /// Beyond the longest wavelength, the power law through the last two rows.
    fn opacity_at(&self, column: &[f64], wavelength: f64) -> f64 {
        let last = column.len() - 1;
        if wavelength <= self.wavelengths[last] {
            return self.interpolate(|k| column[k], wavelength);
        }
        if column[last] <= 0.0 || column[last - 1] <= 0.0 {
            return 0.0;
        }
        let slope = (column[last] / column[last - 1]).ln() / (self.wavelengths[last] / self.wavelengths[last - 1]).ln();
        column[last] * (wavelength / self.wavelengths[last]).powf(slope)
    }

    /// The logarithm is linear in frequency between rows, and constant beyond the ends.
    fn interpolate(&self, row: impl Fn(usize) -> f64, wavelength: f64) -> f64 {
        let (k, weight) = frequency_weight(&self.wavelengths, wavelength);
        geometric_mix(row(k), row(k + 1), weight.clamp(0.0, 1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table() -> DustTable {
        DustTable {
            wavelengths: vec![1.0, 2.0, 4.0],
            absorption: vec![64.0, 16.0, 4.0],
            scattering: Some(vec![6.0, 0.0, 0.0]),
            asymmetry: Some(vec![0.5, -0.1, 0.2]),
            phase_function: None,
        }
    }

    fn assert_close(found: &[f64], expected: &[f64]) {
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?} is not {expected:?}");
    }

    #[test]
    fn constant_before_geometric_within_and_a_power_law_after() {
        // 4/3 lies halfway from 1 to 2 in frequency.
        let opacity = table().resample(&[0.5, 4.0 / 3.0, 2.0, 8.0]);
        assert_close(&opacity.absorption, &[64.0, 32.0, 16.0, 1.0]);
        assert_close(&opacity.scattering, &[6.0, 3.0, 0.0, 0.0]);
        let Phase::HenyeyGreenstein(g) = opacity.phase else { panic!("the asymmetry was dropped") };
        assert_close(&g, &[0.5, 0.2, -0.1, 0.2]);
    }

    #[test]
    fn a_phase_function_sets_the_scattering_opacity() {
        let phase = PhaseTable { angles: vec![0.0, 1.0, PI], values: vec![0.5; 9] };
        let opacity = DustTable { phase_function: Some(phase), ..table() }.resample(&[1.5, 3.0]);
        assert_close(&opacity.scattering, &[2.0 * PI; 2]);
    }

    #[test]
    fn a_coarse_table_is_doubted_between_its_rows_only() {
        assert_close(&[table().interpolation_doubt(&[1.0, 2.0, 4.0]).0], &[1.0]);
        assert_close(&[table().interpolation_doubt(&[1.0, 4.0 / 3.0]).0], &[36.0 / 32.0]);
    }
}
