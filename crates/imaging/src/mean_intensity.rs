//! The mean intensity in each of the model's cells, from dust whose temperatures are known.

use crate::ray_tracer::{RayTracer, packed};
use crate::view::{Exposure, Observed, View};
use irradia_model::{Checked, Model};
use irradia_transport::DustState;
use std::sync::Arc;

pub struct MeanIntensity {
    wavelengths: Vec<(usize, f64)>,
    tracer: RayTracer,
    observed: Observed,
}

impl MeanIntensity {
    pub fn new(model: Arc<Model>, state: DustState, view: &View) -> Checked<Self> {
        let mut tracer = RayTracer::new(model, state, view.quality, false)?;
        tracer.dust.split_cells();
        let hottest = tracer.dust.hottest();
        let wavelengths = view.wavelengths.iter().map(|&k| tracer.with_unit(k, hottest)).collect();
        Ok(Self { wavelengths, tracer, observed: Observed { converged: true, ..Observed::default() } })
    }
}

impl Exposure for MeanIntensity {
    fn trace_from(&mut self, done: usize) -> usize {
        let count = self.tracer.batch_size().min(self.wavelengths.len() - done);
        let (intensity, converged) = self.tracer.dust.mean_intensity(&packed(&self.wavelengths[done..][..count]));
        let values = count * self.tracer.model.species[0].density.len();
        self.observed.pictures.extend(intensity[..values].iter().map(|&value| f64::from(value)));
        self.observed.converged &= converged;
        count
    }

    fn finish(self: Box<Self>) -> Observed {
        self.observed
    }
}
