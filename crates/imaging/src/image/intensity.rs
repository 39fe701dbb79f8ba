//! Images of the dust's light and the star's.

use super::pixel_means::PixelMeans;
use crate::camera::ImagePlane;
use crate::direction::LineOfSight;
use crate::frozen_rays::FrozenRays;
use crate::ray_tracer::{Batch, RayTracer, detail};
use crate::sight_line::Segment;
use crate::view::{Exposure, FrozenView, Observed, Retracing, View};
use irradia_model::{Checked, Model};
use irradia_transport::{DustState, ScatteringStart, without_forward_peaks};
use std::sync::Arc;

#[derive(Clone)]
struct Camera {
    view: View,
    plane: ImagePlane,
    has_sky: bool,
}

pub struct Image {
    camera: Camera,
    tracer: RayTracer,
    /// K.
    hottest: f64,
    observed: Observed,
}

/// Its cells and its scattered light are at the coarse resolution, and its rays at the full one.
struct FrozenImage {
    camera: Camera,
    /// Those of the first model that is traced.
    rays: Option<FrozenRays>,
}

impl Image {
    pub fn new(model: Arc<Model>, state: DustState, view: View, plane: ImagePlane, has_sky: bool) -> Checked<Self> {
        let (tracer, camera) = (RayTracer::new(model, state, view.quality, false)?, Camera { view, plane, has_sky });
        Ok(Self { hottest: tracer.dust.hottest(), tracer, observed: camera.blank(), camera })
    }
}

impl Exposure for Image {
    fn trace_from(&mut self, done: usize) -> usize {
        let wavelengths = self.camera.wavelengths(&self.tracer, self.hottest, done);
        let (batch, _) = self.tracer.batch(&wavelengths, ScatteringStart::Dark, false);
        self.camera.expose(&batch, done, None, &mut self.observed);
        wavelengths.len()
    }

    fn finish(self: Box<Self>) -> Observed {
        self.observed
    }

    fn freeze(&mut self) -> Option<Box<dyn FrozenView>> {
        Some(Box::new(FrozenImage { camera: self.camera.clone(), rays: None }))
    }
}

impl FrozenView for FrozenImage {
    fn trace(&mut self, model: Model, state: DustState, retracing: Retracing) -> Checked<Observed> {
        let Self { camera, rays } = self;
        let mut tracer = RayTracer::new(without_forward_peaks(Arc::new(model))?, state, camera.view.quality, true)?;
        let rays = rays.get_or_insert_with(|| FrozenRays::of(&tracer));
        rays.impose_on(&mut tracer, retracing.tolerance)?;
        tracer.detail = detail(camera.view.quality);
        let (hottest, mut observed, mut done) = (tracer.dust.hottest(), camera.blank(), 0);
        while done < camera.view.wavelengths.len() {
            let wavelengths = camera.wavelengths(&tracer, hottest, done);
            let batch = rays.batch(&tracer, (done, &wavelengths), retracing.is_baseline);
            camera.expose(&batch, done, Some(&rays.radii), &mut observed);
            done += wavelengths.len();
        }
        Ok(observed)
    }
}

impl Camera {
    fn blank(&self) -> Observed {
        let count = self.view.inclinations.len() * self.view.wavelengths.len();
        Observed {
            total: vec![0.0; count],
            star: vec![0.0; count],
            pictures: vec![0.0; count * self.plane.pixels()],
            converged: true,
            ..Observed::default()
        }
    }

    /// Those of the batch that follows `done` of them, with their units.
    fn wavelengths(&self, tracer: &RayTracer, hottest: f64, done: usize) -> Vec<(usize, f64)> {
        self.view.wavelengths[done..].iter().take(tracer.batch_size()).map(|&k| tracer.with_unit(k, hottest)).collect()
    }

    fn expose(&self, batch: &Batch, done: usize, frozen_layout: Option<&[f64]>, observed: &mut Observed) {
        let (Self { view, plane, has_sky }, &Batch { tracer, wavelengths, .. }) = (self, batch);
        let (pixels, sphere, detail) = (plane.pixels(), &tracer.sphere, tracer.detail);
        let sky = tracer.model.external_intensity.as_ref().filter(|_| *has_sky);
        let backgrounds: &Vec<f64> = &wavelengths.iter().map(|&(k, _)| sky.map_or(0.0, |sky| sky[k])).collect();
        observed.converged &= batch.converged;
        for (direction, &inclination) in view.inclinations.iter().enumerate() {
            let (first, sight) =
                (direction * view.wavelengths.len() + done, LineOfSight::new(inclination, view.azimuth));
            let pictures = &mut observed.pictures[first * pixels..][..wavelengths.len() * pixels];
            let trace = |segments: &mut Vec<Segment>, point: [f64; 2], values: &mut [f64]| {
                batch.cut(sight, point, segments);
                values.iter_mut().zip(batch.intensities(segments)).for_each(|(value, intensity)| *value = intensity);
                if sky.is_some() {
                    let behind = batch.depths(segments).zip(backgrounds).map(|(depth, sky)| sky * (-depth).exp());
                    values.iter_mut().zip(behind).for_each(|(value, intensity)| *value += intensity);
                }
            };
            PixelMeans { sphere, frozen_layout, plane, inclination, azimuth: view.azimuth, detail, backgrounds }
                .fill(pictures, trace);
            pictures.iter_mut().for_each(|intensity| *intensity *= plane.pixel_area());

            for (point, fluxes) in batch.star(sight, 0, 1).into_iter().filter(|_| view.has_star) {
                let Some(pixel) = plane.pixel(point) else { continue };
                for (lane, flux) in fluxes.into_iter().enumerate() {
                    observed.star[first + lane] += flux;
                    pictures[lane * pixels + pixel] += flux;
                }
            }
            for (picture, total) in pictures.chunks_mut(pixels).zip(&mut observed.total[first..]) {
                *total = picture.iter().sum();
                plane.beam.inspect(|beam| beam.observe(picture, plane.axes[0].count));
            }
        }
    }
}
