//! Maps of the optical depth, the column density and the surface of a given optical depth. They need no temperatures.

use super::pixel_means::PixelMeans;
use crate::camera::ImagePlane;
use crate::direction::LineOfSight;
use crate::ray_tracer::detail;
use crate::view::{Exposure, MapQuantity, Observed, View};
use irradia_model::Model;
use irradia_model::rays::ray::Ray;
use irradia_model::rays::sphere::Sphere;
use rayon::prelude::*;

/// Wavelengths that share their rays.
const BATCH: usize = 24;

pub struct DustMap {
    model: Model,
    sphere: Sphere,
    view: View,
    plane: ImagePlane,
    quantity: MapQuantity,
    pictures: Vec<f64>,
}

impl DustMap {
    pub fn new(model: Model, view: View, plane: ImagePlane, quantity: MapQuantity) -> Self {
        let pictures = vec![0.0; view.inclinations.len() * view.wavelengths.len() * plane.pixels()];
        Self { sphere: Sphere::new(&model.grid), model, view, plane, quantity, pictures }
    }

    /// What a g/cm² of each species adds to the map.
    fn weights(&self, wavelength: usize) -> Vec<f64> {
        let is_mass = self.quantity == MapQuantity::ColumnDensity;
        self.model.species.iter().map(|s| if is_mass { 1.0 } else { s.opacity.whole_extinction(wavelength) }).collect()
    }

    /// For each set of weights, the integral along the whole line of sight. `columns` is a buffer.
    fn integrate<const HAS_SECTORS: bool>(
        &self,
        ray: Ray<HAS_SECTORS>,
        weights: &[Vec<f64>],
        columns: &mut Vec<f64>,
        values: &mut [f64],
    ) {
        columns.clear();
        columns.resize(self.model.species.len(), 0.0);
        for (cell, [from, to]) in self.crossings(ray) {
            columns.iter_mut().zip(&self.model.species).for_each(|(sum, s)| *sum += s.density[cell] * (to - from));
        }
        for (value, weights) in values.iter_mut().zip(weights) {
            *value = columns.iter().zip(weights).map(|(column, weight)| column * weight).sum();
        }
    }

    /// cm toward the observer from the plane of the sky through the star, or NaN if the ray is never so deep.
    fn surface<const HAS_SECTORS: bool>(&self, ray: Ray<HAS_SECTORS>, opacities: &[f64], depth: f64) -> f64 {
        let mut left = depth;
        for (cell, [from, to]) in self.crossings(ray) {
            let extinction: f64 = self.model.species.iter().zip(opacities).map(|(s, k)| s.density[cell] * k).sum();
            if extinction * (to - from) >= left {
                return -(from + left / extinction);
            }
            left -= extinction * (to - from);
        }
        f64::NAN
    }

    /// The model's cells along a ray, each with the places where the ray enters and leaves it.
    fn crossings<const HAS_SECTORS: bool>(&self, mut ray: Ray<HAS_SECTORS>) -> impl Iterator<Item = (usize, [f64; 2])> {
        let (mut is_inside, cells) = (true, self.sphere.cells);
        let next = move || {
            let crossing = is_inside.then(|| (ray.cell(), [ray.place, ray.exit()]))?;
            is_inside = ray.cross();
            Some(crossing)
        };
        std::iter::from_fn(next).filter(move |&(cell, _)| cell < cells)
    }

    fn trace<const HAS_SECTORS: bool>(&mut self, done: usize) -> usize {
        let mut all = std::mem::take(&mut self.pictures);
        let Self { sphere, view, plane, .. } = &*self;
        let weights: Vec<_> = view.wavelengths[done..].iter().take(BATCH).map(|&k| self.weights(k)).collect();
        for (direction, &inclination) in view.inclinations.iter().enumerate() {
            let (pixels, sight) = (plane.pixels(), LineOfSight::new(inclination, view.azimuth));
            let pictures = &mut all[(direction * view.wavelengths.len() + done) * pixels..][..weights.len() * pixels];
            if let MapQuantity::TauSurface(depth) = self.quantity {
                pictures.par_iter_mut().enumerate().for_each(|(k, value)| {
                    *value = self.surface(
                        sight.ray::<HAS_SECTORS>(sphere, plane.middle(k % pixels)),
                        &weights[k / pixels],
                        depth,
                    );
                });
            } else {
                let (detail, backgrounds) = (detail(view.quality), &vec![0.0; weights.len()]);
                PixelMeans {
                    sphere,
                    frozen_layout: None,
                    plane,
                    inclination,
                    azimuth: view.azimuth,
                    detail,
                    backgrounds,
                }
                .fill(pictures, |columns, point, values| {
                    self.integrate(sight.ray::<HAS_SECTORS>(sphere, point), &weights, columns, values);
                });
            }
        }
        self.pictures = all;
        weights.len()
    }
}

impl Exposure for DustMap {
    fn trace_from(&mut self, done: usize) -> usize {
        if self.sphere.has_sectors() { self.trace::<true>(done) } else { self.trace::<false>(done) }
    }

    fn finish(self: Box<Self>) -> Observed {
        Observed { pictures: self.pictures, converged: true, ..Observed::default() }
    }
}
