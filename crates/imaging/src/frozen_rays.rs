//! The rays and the scattering directions of one model, kept for like models so that their differences are smooth.

use crate::ray_tracer::{Batch, RayTracer};
use irradia_model::check::require;
use irradia_model::{Checked, ErrorCode};
use irradia_transport::{AngleCounts, Arrays, ScatteredField, ScatteringStart};
use std::collections::BTreeMap;

pub struct FrozenRays {
    /// cm: the walls by which the rings were laid out.
    pub radii: Vec<f64>,
    angles: AngleCounts,
    /// The baseline's scattered light in each batch, by the number of wavelengths that are traced before it.
    fields: BTreeMap<usize, Arrays>,
}

impl FrozenRays {
    /// Of a coarse tracer.
    pub fn of(tracer: &RayTracer) -> Self {
        let (radii, angles) = (tracer.sphere.radii.clone(), tracer.dust.angles());
        Self { radii, angles, fields: BTreeMap::new() }
    }

    /// `tolerance` is the relative change to which the scattered light is iterated.
    pub fn impose_on(&self, tracer: &mut RayTracer, tolerance: f64) -> Checked {
        let fits = tracer.sphere.radii.len() == self.radii.len();
        require(fits, ErrorCode::Unsupported, "the changed model", "its rays cross other cells")?;
        tracer.dust.freeze(self.angles, tolerance);
        Ok(())
    }

    /// A batch's scattered light becomes the start for other models.
    pub fn rebase(&mut self, done: usize, scattered: Option<&mut ScatteredField>) {
        self.fields.extend(scattered.map(|field| (done, field.save())));
    }

    /// The batch that follows `done` wavelengths.
    pub fn batch<'a>(
        &mut self,
        tracer: &'a RayTracer,
        (done, wavelengths): (usize, &'a [(usize, f64)]),
        is_baseline: bool,
    ) -> Batch<'a> {
        let start = self.fields.get(&done).map_or(ScatteringStart::Dark, ScatteringStart::Saved);
        let (batch, mut scattered) = tracer.batch(wavelengths, start, true);
        self.rebase(done, scattered.as_mut().filter(|_| is_baseline));
        batch
    }
}
