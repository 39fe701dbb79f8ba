//! Rays on a Fibonacci lattice, for differences between the spectra of like models.
//!
//! Those come from the moving edges of bright parts, such as the top of the rim. An edge that runs along a ring slips
//! between two rings' rays. Here every ray has a radius of its own, and is turned by the golden angle from the last.

use super::aperture::Apertures;
use crate::direction::LineOfSight;
use crate::ray_tracer::{Batch, sum};
use crate::rings::moved_radius;
use rayon::prelude::*;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

const GOLDEN: f64 = 0.618_033_988_749_895;
/// Rays to a task. It is fixed, so that sums do not depend on the threads.
const CHUNK: usize = 64;

#[derive(Clone)]
pub struct Lattice {
    /// cm: each ray stands for the annulus between two of them.
    radii: Vec<f64>,
    /// Radians that the azimuths cover: half the sky, if the other half is its mirror image.
    span: f64,
}

impl Lattice {
    /// `squares` are those of the radii between some rings, and `counts` the rays within each, which need not be whole.
    pub fn new(squares: &[f64], counts: &[f64], is_mirrored: bool) -> Self {
        let (all, mut ring) = (counts[counts.len() - 1], 0);
        let radius = |n: usize| {
            let count = all * (n as f64 / all.ceil());
            while counts[ring + 1] < count {
                ring += 1;
            }
            let along = (count - counts[ring]) / (counts[ring + 1] - counts[ring]).max(f64::MIN_POSITIVE);
            (squares[ring] + (squares[ring + 1] - squares[ring]) * along).sqrt()
        };
        let radii = (0..=all.ceil() as usize).map(radius).collect();
        Self { radii, span: if is_mirrored { PI } else { TAU } }
    }

    /// Once the walls that it was laid out for have moved.
    pub fn moved(&self, from: &[f64], to: &[f64]) -> Self {
        Self { radii: self.radii.iter().map(|&radius| moved_radius(radius, from, to)).collect(), ..*self }
    }

    /// F_ν d² of the dust at each wavelength.
    pub fn gather(&self, batch: &Batch, apertures: &Apertures, sight: LineOfSight) -> Vec<f64> {
        let of_chunk = |first: usize| {
            let (mut sums, mut segments) = (vec![0.0; batch.wavelengths.len()], Vec::new());
            for (n, pair) in self.radii.windows(2).enumerate().skip(first).take(CHUNK) {
                let (sine, cosine) = (self.span * (n as f64 * GOLDEN + 0.5).fract() - FRAC_PI_2).sin_cos();
                let (radius, area) =
                    (pair[0].hypot(pair[1]) / 2.0_f64.sqrt(), PI * (pair[1] - pair[0]) * (pair[1] + pair[0]));
                batch.cut(sight, [radius * cosine, radius * sine], &mut segments);
                let seen = batch.intensities(&segments).zip(apertures.shares([pair[0], pair[1]]));
                sums.iter_mut().zip(seen).for_each(|(sum, (intensity, share))| *sum += area * share * intensity);
            }
            sums
        };
        let chunks = (0..self.radii.len() - 1).into_par_iter().step_by(CHUNK).with_max_len(1).map(of_chunk);
        sum(batch.wavelengths.len(), chunks.collect::<Vec<_>>())
    }
}
