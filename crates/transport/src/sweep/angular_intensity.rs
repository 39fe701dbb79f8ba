//! What a time step remembers of the radiation: J, and the departure I − J of every direction on the mesh.
//!
//! Departures run over rows fastest, then azimuths, quadrants, levels and shells, with corners in upwind order.

use super::corner_balance::{Corners, four};
use super::geometry::SweepGeometry;
use super::streaming::upwind_corner;
use crate::lanes::Lanes;
use crate::store::Archive;
use irradia_model::Checked;
use rayon::prelude::*;

/// What a sweep solves for.
#[derive(Clone, Copy, PartialEq)]
pub enum Pass {
    Steady,
    /// An implicit stage: r (I − I₀) / (ĉ Δt) is added to the left side.
    Implicit,
    /// The same without streaming.
    Local,
    /// Nothing: this share of the streaming of the present intensities is added to the past ones.
    Streaming(f32),
}

pub struct TimeSource {
    /// r / (ĉ Δt) of each corner.
    pub rates: Vec<f32>,
    /// The mean of I₀, for each corner and pack.
    pub field: Vec<Lanes>,
    /// What motion adds to the source, as its mean and its parts per μ and per η; empty if the dust is at rest.
    pub drift: Vec<[Lanes; 3]>,
    pub is_local: bool,
}

impl TimeSource {
    pub fn pass(&self) -> Pass {
        if self.is_local { Pass::Local } else { Pass::Implicit }
    }
}

/// One pack's departures: at the step's start, those of I₀, and those of the last sweep. Empty in a steady state.
#[derive(Default)]
pub struct AngularIntensity {
    pub start: Vec<Corners>,
    pub past: Vec<Corners>,
    pub present: Vec<Corners>,
}

impl AngularIntensity {
    pub fn count(geometry: &SweepGeometry) -> usize {
        geometry.mesh.shells.len() * per_shell(geometry)
    }

    pub fn dark(geometry: &SweepGeometry) -> Self {
        let [start, past, present] = [0; 3].map(|_| vec![Corners::default(); Self::count(geometry)]);
        Self { start, past, present }
    }

    /// The stored departures run over azimuths and quadrants fastest, and then over rows.
    pub fn archive(&mut self, name: &str, geometry: &SweepGeometry, archive: &mut Archive) -> Checked {
        let (rows, azimuths) = (geometry.mesh.rows.len(), 2 * geometry.angles.azimuths.len());
        transpose(&mut self.start, [azimuths, rows]);
        let outcome = archive.singles(name, &mut self.start);
        transpose(&mut self.start, [rows, azimuths]);
        outcome
    }

    /// Makes the past a sum of the start and the present, without its mean. A shell stays in the cache for all of that.
    pub fn extrapolate(&mut self, geometry: &SweepGeometry, [a, c]: [f32; 2]) {
        let size = per_shell(geometry);
        let shells = self.past.par_chunks_mut(size).zip(self.start.par_chunks(size)).zip(self.present.par_chunks(size));
        shells.for_each(|((past, start), present)| {
            for ((past, start), present) in past.iter_mut().zip(start).zip(present) {
                *past = four(|k| start[k] * a + present[k] * c);
            }
            centre_shell(geometry, past, &mut vec![Lanes::ZERO; geometry.mesh.corners_per_shell()]);
        });
    }

    /// Makes the past a sum of the three, with these weights.
    pub fn blend(&mut self, [a, b, c]: [f32; 3]) {
        let rays = self.past.par_iter_mut().zip(&self.start).zip(&self.present).with_min_len(4096);
        rays.for_each(|((past, start), present)| *past = four(|k| start[k] * a + past[k] * b + present[k] * c));
    }
}

/// Each block of so many lines and columns.
fn transpose(rays: &mut [Corners], [lines, columns]: [usize; 2]) {
    rays.par_chunks_mut(lines * columns).for_each_init(Vec::new, |before, block| {
        block.clone_into(before);
        block.iter_mut().enumerate().for_each(|(k, ray)| *ray = before[k % lines * columns + k / lines]);
    });
}

pub fn per_shell(geometry: &SweepGeometry) -> usize {
    geometry.mesh.rows.len() * geometry.angles.directions()
}

/// Gives `visit` each ray of a shell: its index, its cell's first corner, the flip of its corners, its weight, μ and η.
#[inline(always)]
fn each_ray(geometry: &SweepGeometry, mut visit: impl FnMut(usize, usize, usize, [f32; 3])) {
    let SweepGeometry { mesh, angles, streaming, .. } = geometry;
    let (azimuths, rows) = (&streaming.angular_redistribution(0).azimuths, mesh.rows.len());
    for (m, level) in angles.levels.iter().enumerate() {
        for (p, azimuth) in azimuths.iter().enumerate() {
            for row in 0..rows {
                let b = upwind_corner(mesh, row, p / angles.azimuths.len());
                let (flip, slant) =
                    (2 * b + usize::from(level.cosine < 0.0), level.sine as f32 * (1.0 - 2.0 * b as f32));
                let direction = [level.weight as f32 * azimuth.weight, level.cosine as f32, slant * azimuth.cosine];
                visit((m * azimuths.len() + p) * rows + row, 4 * row, flip, direction);
            }
        }
    }
}

/// Σ w f(μ, η) x of each corner.
pub fn moments<const N: usize>(
    geometry: &SweepGeometry,
    rays: &[Corners],
    of: impl Fn(f32, f32) -> [f32; N] + Sync,
) -> Vec<[Lanes; N]> {
    let mut sums = vec![[Lanes::ZERO; N]; geometry.mesh.corners()];
    let shells = sums.par_chunks_mut(geometry.mesh.corners_per_shell()).zip(rays.par_chunks(per_shell(geometry)));
    shells.for_each(|(sums, rays)| {
        each_ray(geometry, |ray, first, flip, [weight, mu, eta]| {
            let weights = of(mu, eta);
            for (k, &x) in rays[ray].iter().enumerate() {
                sums[first + (k ^ flip)].iter_mut().zip(weights).for_each(|(sum, w)| *sum += x * (weight * w));
            }
        });
    });
    sums
}

/// Takes each corner's mean out of its departures, and returns it.
pub fn centre(geometry: &SweepGeometry, rays: &mut [Corners]) -> Vec<Lanes> {
    let mut means = vec![Lanes::ZERO; geometry.mesh.corners()];
    let shells = means.par_chunks_mut(geometry.mesh.corners_per_shell()).zip(rays.par_chunks_mut(per_shell(geometry)));
    shells.for_each(|(means, rays)| centre_shell(geometry, rays, means));
    means
}

/// `means` must be zero.
fn centre_shell(geometry: &SweepGeometry, rays: &mut [Corners], means: &mut [Lanes]) {
    each_ray(geometry, |ray, first, flip, [weight, ..]| {
        let (ray, means) = (&rays[ray], &mut means[first..first + 4]);
        (0..4).for_each(|k| means[k] += ray[(k ^ flip) & 3] * weight);
    });
    each_ray(geometry, |ray, first, flip, _| {
        let (ray, means) = (&mut rays[ray], &means[first..first + 4]);
        *ray = four(|k| ray[k] - means[(k ^ flip) & 3]);
    });
}
