//! The disk of Baronett, Jiang, Zhu, Zhang & Armitage, section 3.1:
//! ρ = ρ_σ(R) exp[(GM / c_s² r)(1 − 1/sin θ)], with c_s² ∝ R^p and
//! ρ_σ = ρ₀ (1 + R/R₀)^d / (1 + exp[−e^e (R/R₀ − 1)]).

use super::cells::CellGeometry;
use super::profile::Profile;
use crate::description::disk::PaperDisk;
use irradia_model::Checked;
use irradia_model::check::{not_negative, positive, within};
use std::f64::consts::E;

impl PaperDisk {
    /// `aspect` is H/R there.
    fn density_at(&self, radius: f64, sine: f64, aspect: f64, settling: f64) -> f64 {
        // GM / (c_s² r) = sin θ / (H/R)².
        let vertical = ((sine - 1.0) / (settling * aspect).powi(2)).exp();
        if self.density_index <= 0.0 && self.reference_density * vertical <= self.density_floor * settling {
            return self.density_floor;
        }
        let cylindrical = radius * sine;
        let power = (1.0 + cylindrical / self.reference_radius).powf(self.density_index);
        let midplane = self.reference_density * power * self.depletion(cylindrical) / settling;
        (midplane * vertical).max(self.density_floor)
    }
}

impl Profile for PaperDisk {
    fn check(&self) -> Checked {
        positive(self.reference_radius, "disk.referenceRadius")?;
        positive(self.reference_density, "disk.referenceDensity")?;
        within(self.density_index, -10.0, 10.0, "disk.densityIndex")?;
        within(self.aspect_ratio, 1e-4, 1.0, "disk.aspectRatio")?;
        within(self.temperature_index, -3.0, 3.0, "disk.temperatureIndex")?;
        not_negative(self.density_floor, "disk.densityFloor")
    }

    fn extent(&self) -> (f64, f64) {
        (self.inner_radius, self.outer_radius)
    }

    fn aspect_ratio(&self, radius: f64) -> f64 {
        self.aspect_ratio * (radius / self.reference_radius).powf(0.5 * (1.0 + self.temperature_index))
    }

    fn depletion(&self, radius: f64) -> f64 {
        1.0 / (1.0 + (-E.exp() * (radius / self.reference_radius - 1.0)).exp())
    }

    /// Values at the cells' centres, as in the paper.
    fn density(&self, cells: &CellGeometry, settling: f64) -> Vec<f64> {
        let sines: Vec<f64> = cells.thetas.iter().map(|theta| theta.sin()).collect();
        // H/R is a power of r sin θ, and so a product.
        let by_shell: Vec<f64> = cells.radii.iter().map(|&radius| self.aspect_ratio(radius)).collect();
        let by_row: Vec<f64> = sines.iter().map(|sine| sine.powf(0.5 * (1.0 + self.temperature_index))).collect();
        cells.map(|shell, row| {
            let (radius, aspect) = (cells.radii[shell], by_shell[shell] * by_row[row]);
            if self.covers(radius) { self.density_at(radius, sines[row], aspect, settling) } else { 0.0 }
        })
    }

    fn rim_density(&self, settling: f64) -> f64 {
        self.density_at(self.inner_radius, 1.0, self.aspect_ratio(self.inner_radius), settling)
    }
}
