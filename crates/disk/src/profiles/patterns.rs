//! Vortices and spiral arms. Each multiplies the surface density by 1 + (contrast − 1) f, where f is 1 at its crest.
//! In azimuth f is von Mises's function, exp[(cos x − 1) / σ²]: a Gaussian that closes smoothly round the circle.

use crate::description::disk::{Spiral, Vortex};
use irradia_model::Checked;
use irradia_model::check::{not_negative, valid, within};

/// Degrees: the narrowest feature, which bounds the points that a cell's mean takes.
const NARROWEST: f64 = 0.5;

fn von_mises(angle: f64, width: f64) -> f64 {
    ((angle.cos() - 1.0) / (width * width)).exp()
}

impl Vortex {
    /// The disk's profile checks the radius and the width, as it does a gap's.
    pub(super) fn check(&self, key: &str) -> Checked {
        within(self.azimuth, -360.0, 360.0, &format!("{key}.azimuth"))?;
        within(self.azimuthal_width, NARROWEST, 360.0, &format!("{key}.azimuthalWidth"))?;
        not_negative(self.contrast, &format!("{key}.contrast"))
    }

    /// On Σ. `azimuth` is in radians.
    pub(super) fn factor(&self, radius: f64, azimuth: f64) -> f64 {
        let radial = (-0.5 * ((radius - self.radius) / self.width).powi(2)).exp();
        let azimuthal = von_mises(azimuth - self.azimuth.to_radians(), self.azimuthal_width.to_radians());
        1.0 + (self.contrast - 1.0) * radial * azimuthal
    }
}

impl Spiral {
    pub(super) fn check(&self) -> Checked {
        within(self.arms as f64, 1.0, 32.0, "disk.spiral.arms")?;
        let cause = format!("must be from 1 to 90 degrees, or from -90 to -1, but is {}", self.pitch_angle);
        valid((1.0..=90.0).contains(&self.pitch_angle.abs()), "disk.spiral.pitchAngle", &cause)?;
        within(self.azimuth, -360.0, 360.0, "disk.spiral.azimuth")?;
        self.width.map_or(Ok(()), |width| within(width, NARROWEST, 360.0, "disk.spiral.width"))?;
        not_negative(self.contrast, "disk.spiral.contrast")?;
        self.height_contrast.map_or(Ok(()), |contrast| within(contrast, 0.1, 10.0, "disk.spiral.heightContrast"))
    }

    /// Radians: the scale on which the pattern varies in azimuth. Arms that overlap leave a sine wave.
    pub(super) fn azimuthal_scale(&self) -> f64 {
        self.width().min(1.0 / self.arms as f64)
    }

    /// The same in ln R.
    pub(super) fn radial_scale(&self) -> f64 {
        self.azimuthal_scale() * self.pitch_angle.abs().to_radians().tan()
    }

    /// On Σ and on H, at R over the reference radius. A crest follows φ = azimuth − ln(R/R_ref) / tan(pitch angle).
    pub(super) fn factors(&self, scaled_radius: f64, azimuth: f64) -> [f64; 2] {
        let crest = self.azimuth.to_radians() - scaled_radius.ln() / self.pitch_angle.to_radians().tan();
        let arms = self.arms as f64;
        let shape = von_mises(arms * (azimuth - crest), arms * self.width());
        [self.contrast, self.height_contrast.unwrap_or(1.0)].map(|contrast| 1.0 + (contrast - 1.0) * shape)
    }

    fn width(&self) -> f64 {
        self.width_in_degrees().to_radians()
    }
}
