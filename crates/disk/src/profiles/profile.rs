//! What the grid and the heating ask of a parametric disk, whatever its profile.

use super::cells::CellGeometry;
use crate::description::disk::{Disk, Warp};
use irradia_model::check::{positive, valid};
use irradia_model::{Checked, Warning};

pub(crate) trait Profile {
    fn check(&self) -> Checked;

    /// Of a parameter that is allowed, but is likely a mistake.
    fn warning(&self) -> Option<Warning> {
        None
    }

    /// The inner and outer radius.
    fn extent(&self) -> (f64, f64);

    /// H/R of unsettled dust.
    fn aspect_ratio(&self, radius: f64) -> f64;

    /// The factor by which tapers and gaps lower the surface density.
    fn depletion(&self, radius: f64) -> f64;

    /// The radius and the width of each gap and vortex.
    fn rings(&self) -> Vec<[f64; 2]> {
        Vec::new()
    }

    fn warp(&self) -> Option<&Warp> {
        None
    }

    /// Radians: the width of the narrowest feature in φ, with its key. An axisymmetric disk has none.
    fn azimuthal_scale(&self) -> Option<(f64, &'static str)> {
        None
    }

    /// Where the disk is broken, starlight meets a second rim: its radius, and its midplane density over the first's.
    fn second_rim(&self) -> Option<[f64; 2]> {
        None
    }

    /// The density of each cell if all the dust had `settling` times the disk's scale height.
    fn density(&self, cells: &CellGeometry, settling: f64) -> Vec<f64>;

    /// That density in the midplane at the inner edge.
    fn rim_density(&self, settling: f64) -> f64;

    fn covers(&self, radius: f64) -> bool {
        let (inner, outer) = self.extent();
        (inner..=outer).contains(&radius)
    }
}

impl Disk {
    pub(crate) fn profile(&self) -> Checked<&dyn Profile> {
        let profile: &dyn Profile = match self {
            Self::Paper(disk) => disk,
            Self::PowerLaw(disk) => disk.as_ref(),
        };
        let (inner, outer) = profile.extent();
        positive(inner, "disk.innerRadius")?;
        valid(outer > inner && outer.is_finite(), "disk.outerRadius", "must be larger than the inner radius")?;
        profile.check()?;
        Ok(profile)
    }
}
