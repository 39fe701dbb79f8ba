//! Importance sampling of the sky: a first look with few rays finds the rings that hold the light, which then get more.

use super::aperture::Apertures;
use super::lattice::Lattice;
use crate::direction::LineOfSight;
use crate::ray_tracer::{Batch, RayTracer, sum};
use crate::rings::{self, Ring};
use irradia_model::rays::sphere::Sphere;
use irradia_opacity::spectrum::bracket;

/// At standard quality: the rays around any ring of a face-on disk, and those that a ring with all the light would get
/// on top.
const LEAST_SECTORS: f64 = 12.0;
const SECTORS_PER_SHARE: f64 = 600.0;
/// The former grow as the disk is foreshortened, since its light then lies in a strip, but no more than by this.
const FLATTEST: f64 = 0.2;
/// The rays around a ring in the first look.
const PILOT_SECTORS: usize = 9;
/// With walls in φ a ring's light may all lie in one spot, so the first look and the rays on top are so many times as
/// many. A test holds a single narrow cell's flux within 3 % with it.
const FOR_SPOTS: usize = 4;
/// Of a lattice, before the detail: the rays for all the light, around an opaque rim and elsewhere; and the least for
/// the cavity and for each e-fold in radius. The rim is a thin strip, whose edges need the most. They were chosen
/// on the disks in `bench/disks/fits`.
const LATTICE_PER_SHARE: [f64; 2] = [12_000.0, 2400.0];
const LATTICE_LEAST: f64 = 150.0;
/// In units of its radius.
const RIM_REACH: f64 = 1.2;

fn for_spots(sphere: &Sphere) -> usize {
    if sphere.has_sectors() { FOR_SPOTS } else { 1 }
}

/// A ring's importance is its largest share of the flux at any wavelength.
pub struct Importance {
    inclination: f64,
    /// The squares of the radii between the rings, and the sum of the importance within each.
    squares: Vec<f64>,
    within: Vec<f64>,
}

impl Importance {
    pub fn new(batch: &Batch, apertures: &Apertures, inclination: f64, azimuth: f64) -> Self {
        let (RayTracer { sphere, detail, .. }, sight) = (batch.tracer, LineOfSight::new(inclination, azimuth));
        let rings = rings::staggered(&sphere.radii, inclination, *detail, |_| PILOT_SECTORS * for_spots(sphere));
        let fluxes = apertures.of_rings(&rings, batch.seen_from(&rings, sight).0);
        let whole = sum(batch.wavelengths.len(), fluxes.iter().cloned().chain([apertures.of_star(batch, sight)]));
        let share = |own: &Vec<f64>| own.iter().zip(&whole).fold(0.0, |most, (own, whole)| (own / whole).max(most));
        let shares: Vec<f64> = fluxes.iter().map(share).collect();
        let mut within = vec![0.0];
        for (k, own) in shares.iter().enumerate() {
            // Its own few rays may have missed what those of its neighbours hit.
            let near = &shares[k.saturating_sub(1)..shares.len().min(k + 2)];
            within.push(within[k] + own.max(near.iter().sum::<f64>() / 3.0));
        }
        let squares = [0.0].into_iter().chain(rings.iter().map(|ring| ring.radii[1].powi(2))).collect();
        Self { inclination, squares, within }
    }

    /// For the coarse tracer of the first look.
    pub fn lattice(&self, tracer: &RayTracer) -> Lattice {
        let (RayTracer { sphere, detail, .. }, reach) = (tracer, if tracer.has_opaque_rim() { RIM_REACH } else { 0.0 });
        let (flatness, scale) =
            (self.inclination.cos().abs().max(FLATTEST), detail * detail * for_spots(sphere) as f64);
        let (mut counts, rim) = (vec![0.0], sphere.squares[0]);
        for (squares, within) in self.squares.windows(2).zip(self.within.windows(2)) {
            let [inner, outer] =
                [squares[0], squares[1]].map(|square| square.min(rim) / rim + 0.5 * (square / rim).max(1.0).ln());
            let per_share = LATTICE_PER_SHARE[usize::from(squares[0] >= reach.powi(2) * rim)];
            let count = per_share * (within[1] - within[0]) + LATTICE_LEAST / flatness * (outer - inner);
            counts.push(counts[counts.len() - 1] + scale * count);
        }
        Lattice::new(&self.squares, &counts, !sphere.has_sectors())
    }

    pub fn rings(&self, tracer: &RayTracer) -> Vec<Ring> {
        let within = |radius: f64| {
            let k = bracket(&self.squares, radius * radius);
            let part = (radius * radius - self.squares[k]) / (self.squares[k + 1] - self.squares[k]);
            self.within[k] + (self.within[k + 1] - self.within[k]) * part
        };
        let (sphere, detail) = (&tracer.sphere, tracer.detail);
        let least = LEAST_SECTORS / self.inclination.cos().abs().max(FLATTEST);
        let per_share = SECTORS_PER_SHARE * for_spots(sphere) as f64;
        rings::staggered(&sphere.radii, self.inclination, detail, |[inner, outer]| {
            (detail * (least + detail * per_share * (within(outer) - within(inner)))) as usize
        })
    }
}
