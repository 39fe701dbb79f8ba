//! The spectra of like models, at the coarse resolution and along the same rays.
//!
//! The star's line of sight stays in one row, whose optical depth may be twice that of a row in a slightly other place.
//! The `error` of a flux is the share by which that would change it.

use super::aperture::Apertures;
use super::lattice::Lattice;
use crate::direction::LineOfSight;
use crate::frozen_rays::FrozenRays;
use crate::ray_tracer::RayTracer;
use crate::view::{FrozenView, Observed, Retracing, View};
use irradia_model::{Checked, Model};
use irradia_transport::{DustState, without_forward_peaks};
use std::f64::consts::PI;
use std::sync::Arc;

pub struct FrozenSpectrum {
    pub view: View,
    /// cm, for each of the view's wavelengths.
    pub apertures: Option<Vec<f64>>,
    /// For each inclination.
    pub lattices: Vec<Lattice>,
    /// Which of the view's wavelengths are traced together.
    pub batches: Vec<Vec<usize>>,
    pub rays: FrozenRays,
}

impl FrozenView for FrozenSpectrum {
    fn trace(&mut self, model: Model, state: DustState, retracing: Retracing) -> Checked<Observed> {
        let Self { view, apertures, lattices, batches, rays } = self;
        let mut tracer = RayTracer::new(without_forward_peaks(Arc::new(model))?, state, view.quality, true)?;
        rays.impose_on(&mut tracer, retracing.tolerance)?;
        tracer.skip_faint_cells();
        let (hottest, count) = (tracer.dust.hottest(), view.wavelengths.len());
        let (zeros, mut done) = (vec![0.0; count * view.inclinations.len()], 0);
        let mut observed = Observed {
            total: zeros.clone(),
            star: zeros.clone(),
            error: zeros,
            converged: true,
            ..Observed::default()
        };
        let lattices: Vec<_> = lattices.iter().map(|own| own.moved(&rays.radii, &tracer.sphere.radii)).collect();
        for members in &*batches {
            let wavelengths: Vec<_> = members.iter().map(|&n| tracer.with_unit(view.wavelengths[n], hottest)).collect();
            let apertures = Apertures::new(apertures.as_deref(), members, view.has_star);
            let batch = rays.batch(&tracer, (done, &wavelengths), retracing.is_baseline);
            for (direction, (&inclination, lattice)) in view.inclinations.iter().zip(&lattices).enumerate() {
                let sight = LineOfSight::new(inclination, view.azimuth);
                let (dust, star) = (lattice.gather(&batch, &apertures, sight), apertures.of_star(&batch, sight));
                for (lane, n) in members.iter().enumerate() {
                    observed.total[direction * count + n] = dust[lane] + star[lane];
                    observed.star[direction * count + n] = star[lane];
                    let whole = tracer.model.star.luminosity[wavelengths[lane].0] / (4.0 * PI);
                    let at_half_depth = (whole * star[lane]).sqrt();
                    observed.error[direction * count + n] =
                        (at_half_depth - star[lane]).max(0.0) / (dust[lane] + star[lane]).max(f64::MIN_POSITIVE);
                }
            }
            observed.converged &= batch.converged;
            done += members.len();
        }
        Ok(observed)
    }
}
