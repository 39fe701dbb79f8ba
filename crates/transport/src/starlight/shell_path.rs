//! The geometry of the star's rays in one shell.

/// How the rays from the star's disk cross a shell.
pub struct ShellPath {
    /// Their mean length over Δr.
    pub slant: f64,
    /// How far the angle of the star's limb falls.
    pub drift: f64,
}

impl ShellPath {
    pub fn new(star_radius: f64, inner: f64, outer: f64) -> Self {
        let limb = |radius: f64| (star_radius / radius).min(1.0);
        Self {
            slant: 2.0 / (1.0 + (1.0 - limb(inner) * limb(outer)).sqrt()),
            drift: limb(inner).asin() - limb(outer).asin(),
        }
    }
}
