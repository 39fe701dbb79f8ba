//! Circular apertures around the star, one for each wavelength of a batch.

use crate::direction::LineOfSight;
use crate::ray_tracer::{Batch, sum};
use crate::rings::Ring;

pub struct Apertures {
    /// cm; infinite for the whole sky.
    radii: Vec<f64>,
    has_star: bool,
}

impl Apertures {
    /// Of these `members` of a view's wavelengths, which has `radii` for all of them or for none.
    pub fn new(radii: Option<&[f64]>, members: &[usize], has_star: bool) -> Self {
        Self { radii: members.iter().map(|&n| radii.map_or(f64::INFINITY, |radii| radii[n])).collect(), has_star }
    }

    /// Of an annulus's area, the share that lies inside each.
    pub fn shares(&self, [inner, outer]: [f64; 2]) -> impl Iterator<Item = f64> {
        let area = (outer * outer - inner * inner).max(f64::MIN_POSITIVE);
        self.radii.iter().map(move |radius| ((radius * radius - inner * inner) / area).clamp(0.0, 1.0))
    }

    /// Keeps that share of each ring's fluxes.
    pub fn of_rings(&self, rings: &[Ring], mut fluxes: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        for (ring, fluxes) in rings.iter().zip(&mut fluxes) {
            fluxes.iter_mut().zip(self.shares(ring.radii)).for_each(|(flux, share)| *flux *= share);
        }
        fluxes
    }

    /// F_ν d² of the star at each wavelength.
    pub fn of_star(&self, batch: &Batch, sight: LineOfSight) -> Vec<f64> {
        let inside = |([major, minor], fluxes): ([f64; 2], Vec<f64>)| {
            let seen = |(flux, &radius): (f64, &f64)| if major.hypot(minor) <= radius { flux } else { 0.0 };
            fluxes.into_iter().zip(&self.radii).map(seen).collect()
        };
        sum(self.radii.len(), batch.star(sight, 0, 1).into_iter().filter(|_| self.has_star).map(inside))
    }
}
