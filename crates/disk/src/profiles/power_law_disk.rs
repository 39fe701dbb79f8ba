//! A flared disk: ρ = Σ / (√(2π) H) exp(−z² / 2H²), with H/R ∝ R^flaring and
//! Σ ∝ R^−γ exp[−(R/R_taper)^taper_index] Π (1 − depth exp[−(R − R_gap)² / 2 width²]).

use super::cells::CellGeometry;
use super::gaussian;
use super::profile::Profile;
use crate::description::disk::{Gap, PowerLawDisk, Warp};
use irradia_model::check::{positive, refuse, require, valid, within};
use irradia_model::{Checked, ErrorCode, Warning, WarningCode};
use std::f64::consts::TAU;

/// Disks have flaring indices from 0 to 0.3, and so exponents of H from 1 to 1.3. Here an index is more likely the latter.
const LIKELY_HEIGHT_EXPONENT: f64 = 0.75;

impl PowerLawDisk {
    /// Many codes and papers give the exponent of H, which is larger by 1.
    fn flaring_hint(&self) -> String {
        let (given, meant) = (self.flaring_index, (self.flaring_index - 1.0) as f32);
        format!("It is the exponent of H/R, not of H: for H ∝ R^{given}, write {meant}")
    }

    fn taper_index(&self) -> f64 {
        self.taper_index.unwrap_or(2.0 - self.surface_density_index)
    }

    /// Σ, but for a constant factor.
    pub(super) fn surface_shape(&self, radius: f64) -> f64 {
        (radius / self.reference_radius).powf(-self.surface_density_index) * self.depletion(radius)
    }

    /// Means over each cell's height, but for a constant factor.
    fn axisymmetric_density(&self, cells: &CellGeometry, settling: f64) -> Vec<f64> {
        cells.map(|shell, row| {
            let radius = cells.radii[shell];
            if !self.covers(radius) {
                return 0.0;
            }
            // The inner edge is a sphere: the dust that overhangs it is like that at its foot.
            let cylindrical = (radius * cells.thetas[row].sin()).max(self.inner_radius);
            let height = settling * self.aspect_ratio(cylindrical) * cylindrical;
            let [low, high] = [row + 1, row].map(|wall| radius * cells.cosines[wall] / height);
            self.surface_shape(cylindrical) / height * gaussian::mean(low, high)
        })
    }

    /// `kind` is "gap" or "vortex".
    fn check_ring(&self, radius: f64, width: f64, key: &str, kind: &str) -> Checked {
        valid(self.covers(radius), &format!("{key}.radius"), "lies outside the disk")?;
        let is_sized = width >= 1e-6 * radius && width.is_finite();
        valid(is_sized, &format!("{key}.width"), &format!("must be at least 1e-6 of the {kind}'s radius"))
    }
}

impl Profile for PowerLawDisk {
    fn check(&self) -> Checked {
        positive(self.dust_mass, "disk.dustMass")?;
        positive(self.reference_radius, "disk.referenceRadius")?;
        within(self.surface_density_index, -10.0, 10.0, "disk.surfaceDensityIndex")?;
        within(self.aspect_ratio, 1e-4, 1.0, "disk.aspectRatio")?;
        if self.flaring_index > 1.0 && self.flaring_index <= 2.0 {
            let cause = format!("must be from -1 to 1, but is {}. {}", self.flaring_index, self.flaring_hint());
            return refuse(ErrorCode::InvalidValue, "disk.flaringIndex", &cause);
        }
        within(self.flaring_index, -1.0, 1.0, "disk.flaringIndex")?;
        match self.taper_radius {
            Some(radius) => {
                positive(radius, "disk.taperRadius")?;
                positive(
                    self.taper_index(),
                    ("disk.taperIndex", "disk.taperIndex (by default 2 - surfaceDensityIndex)"),
                )?;
            }
            None => {
                require(self.taper_index.is_none(), ErrorCode::MissingKey, "disk.taperIndex", "needs a taperRadius")?
            }
        }
        for (k, gap) in self.gaps.iter().enumerate() {
            self.check_ring(gap.radius, gap.width, &format!("disk.gaps[{k}]"), "gap")?;
            within(gap.depth, 0.0, 1.0, &format!("disk.gaps[{k}].depth"))?;
        }
        for (k, vortex) in self.vortices.iter().enumerate() {
            let key = format!("disk.vortices[{k}]");
            self.check_ring(vortex.radius, vortex.width, &key, "vortex")?;
            vortex.check(&key)?;
        }
        self.spiral.iter().try_for_each(|spiral| spiral.check())?;
        self.warp.iter().try_for_each(|warp| warp.check(self.inner_radius))
    }

    fn warning(&self) -> Option<Warning> {
        (self.flaring_index > LIKELY_HEIGHT_EXPONENT).then(|| {
            let message = format!("disk.flaringIndex is unusually large. {}.", self.flaring_hint());
            Warning::new(WarningCode::UnusualValue, message).of_key("disk.flaringIndex")
        })
    }

    fn extent(&self) -> (f64, f64) {
        (self.inner_radius, self.outer_radius)
    }

    fn aspect_ratio(&self, radius: f64) -> f64 {
        self.aspect_ratio * (radius / self.reference_radius).powf(self.flaring_index)
    }

    fn depletion(&self, radius: f64) -> f64 {
        let taper = self.taper_radius.map_or(1.0, |taper| (-(radius / taper).powf(self.taper_index())).exp());
        let gap = |gap: &Gap| 1.0 - gap.depth * (-0.5 * ((radius - gap.radius) / gap.width).powi(2)).exp();
        taper * self.gaps.iter().map(gap).product::<f64>()
    }

    fn rings(&self) -> Vec<[f64; 2]> {
        let vortices = self.vortices.iter().map(|vortex| [vortex.radius, vortex.width]);
        self.gaps.iter().map(|gap| [gap.radius, gap.width]).chain(vortices).collect()
    }

    fn warp(&self) -> Option<&Warp> {
        self.warp.as_ref()
    }

    fn azimuthal_scale(&self) -> Option<(f64, &'static str)> {
        // Along φ, a tilted layer crosses the equator within this angle.
        let warp = self.warp.iter().map(|warp| {
            let thinnest = self.aspect_ratio(self.inner_radius).min(self.aspect_ratio(warp.radius));
            (thinnest / warp.highest_latitude().sin(), "disk.warp")
        });
        let vortices = self.vortices.iter().map(|vortex| (vortex.azimuthal_width.to_radians(), "disk.vortices"));
        let spiral = self.spiral.iter().map(|spiral| (spiral.azimuthal_scale(), "disk.spiral"));
        warp.chain(vortices).chain(spiral).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn second_rim(&self) -> Option<[f64; 2]> {
        let radius = self.warp.as_ref().filter(|warp| warp.width == 0.0 && warp.radius < self.outer_radius)?.radius;
        let midplane = |radius: f64| self.surface_shape(radius) / (self.aspect_ratio(radius) * radius);
        Some([radius, midplane(radius) / midplane(self.inner_radius)])
    }

    /// Means over the cells, scaled so that the grid holds the disk's mass exactly.
    fn density(&self, cells: &CellGeometry, settling: f64) -> Vec<f64> {
        let mut density = match self.azimuthal_scale() {
            Some(_) => self.asymmetric_density(cells, settling),
            None => self.axisymmetric_density(cells, settling),
        };
        let mass: f64 = cells.shell_totals(&density).iter().sum();
        if mass > 0.0 {
            density.iter_mut().for_each(|value| *value *= self.dust_mass / mass);
        }
        density
    }

    fn rim_density(&self, settling: f64) -> f64 {
        // The midpoint rule: over four decades in radius, a ring is 1 % wide.
        const RINGS: i32 = 1000;
        let inner = self.inner_radius;
        let step = (self.outer_radius / inner).ln() / f64::from(RINGS);
        let ring = |k: i32| {
            let radius = inner * (step * (f64::from(k) + 0.5)).exp();
            TAU * radius * radius * step * self.surface_shape(radius)
        };
        let surface_density = self.dust_mass * self.surface_shape(inner) / (0..RINGS).map(ring).sum::<f64>();
        surface_density / (TAU.sqrt() * settling * self.aspect_ratio(inner) * inner)
    }
}
