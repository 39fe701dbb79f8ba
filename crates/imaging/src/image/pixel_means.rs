//! The mean over each pixel of whatever a line of sight gives: the rings on the sky are traced, and their sectors are
//! shared among the pixels that they cover.

use super::adaptive_sampling::{GUIDE_STRIDE, RingLight, Roughness};
use super::rasterise::{Piece, rasterise};
use crate::camera::ImagePlane;
use crate::direction::LineOfSight;
use crate::rings::{self, Ring, Window};
use irradia_model::rays::sphere::Sphere;
use rayon::prelude::*;

/// Rings that are traced before they go into the pictures, which bounds the memory.
const RINGS_AT_ONCE: usize = 32;

/// At standard quality: light that a straight line fits within this share is interpolated.
const SMOOTH: f64 = 0.01;

pub struct PixelMeans<'a> {
    pub sphere: &'a Sphere,
    /// cm: the walls by which the rings are laid out, if the rays are frozen. Then none is left out where the light is
    /// smooth, since that choice would jump from model to model.
    pub frozen_layout: Option<&'a [f64]>,
    pub plane: &'a ImagePlane,
    pub inclination: f64,
    pub azimuth: f64,
    /// Multiplies the numbers of rings and sectors.
    pub detail: f64,
    /// For each picture: what a line of sight gives that misses the grid.
    pub backgrounds: &'a [f64],
}

impl PixelMeans<'_> {
    /// `pictures` must be zero. `trace` gives each one's value at a point along the disk's major and minor axis, and
    /// may keep a buffer between its calls.
    pub fn fill<Buffer: Default>(
        &self,
        pictures: &mut [f64],
        trace: impl Fn(&mut Buffer, [f64; 2], &mut [f64]) + Sync,
    ) {
        let rings = self.rings();
        match LineOfSight::new(self.inclination, self.azimuth).spokes(self.sphere) {
            Some(spokes) => self.fill_around(pictures, &rings, &spokes, trace),
            None => self.fill_mirrored(pictures, &rings, trace),
        }
    }

    /// A feature may be as small as a cell, so nothing is interpolated: each sector in the image gets its ray.
    fn fill_around<Buffer: Default>(
        &self,
        pictures: &mut [f64],
        rings: &[Ring],
        spokes: &[f64],
        trace: impl Fn(&mut Buffer, [f64; 2], &mut [f64]) + Sync,
    ) {
        let count = self.backgrounds.len();
        self.gather(pictures, rings.len(), |buffer: &mut Buffer, n: usize| {
            let edges = rings[n].edges_around(n, spokes);
            let pieces = rasterise(self.plane, &rings[n], &edges, true);
            let (mut is_seen, mut values) = (vec![false; edges.len() - 1], vec![0.0; (edges.len() - 1) * count]);
            pieces.iter().for_each(|piece| is_seen[piece.sector as usize] = true);
            for (sector, values) in values.chunks_mut(count).enumerate().filter(|(sector, _)| is_seen[*sector]) {
                trace(buffer, rings[n].point(0.5 * (edges[sector] + edges[sector + 1])), values);
            }
            (pieces, values)
        });
    }

    /// Of an axisymmetric grid: one half of the sky is sampled adaptively.
    fn fill_mirrored<Buffer: Default>(
        &self,
        pictures: &mut [f64],
        rings: &[Ring],
        trace: impl Fn(&mut Buffer, [f64; 2], &mut [f64]) + Sync,
    ) {
        let count = self.backgrounds.len();
        let tolerance = if self.frozen_layout.is_some() { 0.0 } else { SMOOTH / self.detail.powi(2) };
        let sample = |buffer: &mut Buffer, ring: &Ring, edges: &[f64], guides: &[&Roughness]| {
            RingLight { edges, wavelengths: count, tolerance }.sample(guides, |sector, values| {
                trace(buffer, ring.point(0.5 * (edges[sector] + edges[sector + 1])), values);
            })
        };
        let of_guide = |buffer: &mut Buffer, guide: usize| {
            let ring = rings.get(guide * GUIDE_STRIDE).or(rings.last())?;
            let edges = &ring.edges();
            let values = sample(buffer, ring, edges, &[]);
            Some((RingLight { edges, wavelengths: count, tolerance }.roughness(&values), values))
        };
        let guides = (0..rings.len().div_ceil(GUIDE_STRIDE) + 1).into_par_iter().with_max_len(1);
        let guides: Vec<_> = guides.map_init(Buffer::default, of_guide).flatten_iter().collect();
        self.gather(pictures, rings.len(), |buffer: &mut Buffer, n: usize| {
            let [inner, outer] = [0, 1].map(|side| &guides[n / GUIDE_STRIDE + side]);
            let edges = rings[n].edges();
            let values = match n % GUIDE_STRIDE {
                0 => inner.1.clone(),
                _ => sample(buffer, &rings[n], &edges, &[&inner.0, &outer.0]),
            };
            (rasterise(self.plane, &rings[n], &edges, false), values)
        });
    }

    /// `of_ring` gives the pieces of one of so many rings, and the values of its sectors.
    fn gather<Buffer: Default>(
        &self,
        pictures: &mut [f64],
        rings: usize,
        of_ring: impl Fn(&mut Buffer, usize) -> (Vec<Piece>, Vec<f64>) + Sync,
    ) {
        let mut covered = vec![0.0; self.plane.pixels()];
        for first in (0..rings).step_by(RINGS_AT_ONCE) {
            let group = (first..rings.min(first + RINGS_AT_ONCE)).into_par_iter().with_max_len(2);
            let traced: Vec<_> = group.map_init(Buffer::default, &of_ring).collect();
            deposit(&traced, pictures, &mut covered);
        }
        pictures.par_chunks_mut(covered.len()).zip(self.backgrounds).for_each(|(picture, &background)| {
            for (value, &area) in picture.iter_mut().zip(&covered) {
                *value = if area > 0.0 { *value / area } else { background };
            }
        });
    }

    /// They cover the whole of each pixel that the grid reaches into.
    fn rings(&self) -> Vec<Ring> {
        let (window, [narrowest, diagonal]) = (self.plane.window(), self.plane.pixel_widths());
        let layout = self.frozen_layout.unwrap_or(&self.sphere.radii);
        let radii = [window.radii[0], window.radii[1].min(layout[layout.len() - 1] + diagonal)];
        let step = narrowest / self.detail.max(1.0);
        let mut rings = rings::rings(layout, self.inclination, self.detail, step, &Window { radii, ..window });
        for ring in &mut rings {
            ring.radii = ring.radii.map(|radius| rings::moved_radius(radius, layout, &self.sphere.radii));
        }
        rings
    }
}

/// Adds each piece's value times its area to the pictures, and its area to `covered`.
fn deposit(rings: &[(Vec<Piece>, Vec<f64>)], pictures: &mut [f64], covered: &mut [f64]) {
    let (pixels, count) = (covered.len(), pictures.len() / covered.len());
    pictures.par_chunks_mut(pixels).chain([covered]).enumerate().for_each(|(lane, picture)| {
        for (pieces, values) in rings {
            for piece in pieces {
                let value = if lane < count { values[piece.sector as usize * count + lane] } else { 1.0 };
                picture[piece.pixel as usize] += f64::from(piece.area) * value;
            }
        }
    });
}
