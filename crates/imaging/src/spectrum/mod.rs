//! A spectrum and its error, from two resolutions.
//!
//! All wavelengths are traced at half the resolution in the mesh, the directions and the rays, which gives the shape of
//! the spectrum with every feature of the opacities. A few are traced at the full resolution too. The ratio of the two
//! corrects the rest, and gives the error.

mod aperture;
mod frozen;
mod importance;
mod interpolation;
mod lattice;

use crate::direction::LineOfSight;
use crate::frozen_rays::FrozenRays;
use crate::luminosity::{self, PowerBudget};
use crate::ray_tracer::{Batch, RayTracer, sum};
use crate::view::{Exposure, FrozenView, Observed, View};
use aperture::Apertures;
use frozen::FrozenSpectrum;
use importance::Importance;
use interpolation::Nodes;
use irradia_model::{Checked, Model};
use irradia_opacity::planck;
use irradia_transport::{DustState, ScatteringStart, richardson_error};
use std::sync::Arc;

/// The wavelengths that are traced at the full resolution, at standard quality. Tracing all of them changes a flux by
/// 0.1 % on average, but by 2 % or so where thermal emission takes over from scattered light.
const NODES: f64 = 24.0;
/// The error of a sum over the sky is of second order in the spacing of its rays.
const HALVED_TO_FULL_ERROR: f64 = 1.0 / 3.0;
/// The dust's light goes as this power of its temperature, in all.
const STEFAN_BOLTZMANN_POWER: f64 = 4.0;

/// The dust's light in one direction, or in all.
#[derive(Clone, Default)]
struct DustLight {
    /// At each wavelength, in the order of tracing.
    coarse: Vec<f64>,
    /// At each node: from all rays, and from half of them.
    fine: Vec<f64>,
    halved: Vec<f64>,
}

pub struct Spectrum {
    view: View,
    /// cm, for each of the view's wavelengths.
    apertures: Option<Vec<f64>>,
    fine: RayTracer,
    coarse: RayTracer,
    /// K, at either resolution.
    hottest: f64,
    nodes: Nodes,
    /// Which of the view's wavelengths are traced in turn: the nodes, then the rest.
    order: Vec<usize>,
    /// For each inclination, from the first nodes. All wavelengths must have the same rays, for their ratio to be smooth.
    importances: Vec<Importance>,
    /// For each inclination. The parts of a power budget may follow.
    dust: Vec<DustLight>,
    star: Vec<Vec<f64>>,
    /// The relative error in temperature that both resolutions share.
    common_error: f64,
    converged: bool,
    /// If it is to be frozen: the coarse rays, and the batches so far.
    recorded: Option<(FrozenRays, Vec<Vec<usize>>)>,
}

impl Spectrum {
    pub fn new(
        model: Arc<Model>,
        state: DustState,
        view: View,
        apertures: Option<Vec<f64>>,
        wants_budget: bool,
    ) -> Checked<Self> {
        let tracer = |is_coarse| RayTracer::new(model.clone(), state, view.quality, is_coarse);
        let (fine, coarse) = rayon::join(|| tracer(false), || tracer(true));
        let (fine, coarse) = (fine?, coarse?);
        let nodes = Nodes::new(&model, &view.wavelengths, 4 * (NODES * fine.detail.sqrt() / 4.0).ceil() as usize);
        let rest = (0..view.wavelengths.len()).filter(|k| !nodes.indices.contains(k));
        let order = nodes.indices.iter().copied().chain(rest).collect();
        let has_budget = wants_budget && view.wavelengths.iter().copied().eq(0..model.wavelengths.len());
        Ok(Self {
            dust: vec![DustLight::default(); view.inclinations.len() + 2 * usize::from(has_budget)],
            star: vec![Vec::new(); view.inclinations.len() + usize::from(has_budget)],
            common_error: state.subgrid.map_or(0.0, |subgrid| subgrid.common_error),
            hottest: fine.dust.hottest().max(coarse.dust.hottest()),
            importances: Vec::new(),
            converged: true,
            recorded: None,
            view,
            apertures,
            fine,
            coarse,
            nodes,
            order,
        })
    }

    fn has_budget(&self) -> bool {
        self.star.len() > self.view.inclinations.len()
    }

    fn dust_light(&self, batch: &Batch, apertures: &Apertures) -> Vec<[Vec<f64>; 2]> {
        let toward = |(&inclination, importance): (&f64, &Importance)| {
            let (sight, rings) = (LineOfSight::new(inclination, self.view.azimuth), importance.rings(batch.tracer));
            let (all, half) = batch.seen_from(&rings, sight);
            [all, half].map(|fluxes| sum(batch.wavelengths.len(), apertures.of_rings(&rings, fluxes)))
        };
        let budget = self.has_budget().then(|| luminosity::of_dust(batch).map(|part| [part, Vec::new()]));
        self.view.inclinations.iter().zip(&self.importances).map(toward).chain(budget.into_iter().flatten()).collect()
    }

    fn starlight(&self, batch: &Batch, apertures: &Apertures) -> Vec<Vec<f64>> {
        let toward = |&inclination: &f64| apertures.of_star(batch, LineOfSight::new(inclination, self.view.azimuth));
        self.view.inclinations.iter().map(toward).chain(self.has_budget().then(|| luminosity::of_star(batch))).collect()
    }

    /// From the order of tracing to the view's.
    fn sorted(&self, traced: &[f64]) -> Vec<f64> {
        let mut sorted = vec![0.0; traced.len()];
        self.order.iter().zip(traced).for_each(|(&k, &value)| sorted[k] = value);
        sorted
    }

    fn budget(&self) -> PowerBudget {
        let (model, first) = (&self.fine.model, self.view.inclinations.len());
        let integral = |spectrum: &[f64]| -> f64 {
            spectrum.iter().enumerate().map(|(k, value)| value * planck::frequency_width(&model.wavelengths, k)).sum()
        };
        let [emitted, intercepted] =
            [&self.dust[first], &self.dust[first + 1]].map(|DustLight { coarse, fine, .. }| {
                integral(&self.nodes.refine(&self.sorted(coarse), fine).iter().map(|flux| flux[0]).collect::<Vec<_>>())
            });
        PowerBudget {
            luminosity: integral(&self.sorted(&self.star[first])) + emitted,
            power_in: integral(&model.star.luminosity) + self.fine.dust.heating_power() + intercepted,
        }
    }
}

impl Exposure for Spectrum {
    fn trace_from(&mut self, done: usize) -> usize {
        let are_nodes = done < self.nodes.indices.len();
        let left = &self.order[done..if are_nodes { self.nodes.indices.len() } else { self.order.len() }];
        let with_unit = |&n: &usize| self.fine.with_unit(self.view.wavelengths[n], self.hottest);
        let wavelengths: Vec<_> =
            left.iter().take(self.fine.batch_size().min(self.coarse.batch_size())).map(with_unit).collect();
        let members = &left[..wavelengths.len()];
        let apertures = &Apertures::new(self.apertures.as_deref(), members, self.view.has_star);

        let (batch, mut scattered) = self.coarse.batch(&wavelengths, ScatteringStart::Dark, true);
        if let Some((rays, batches)) = &mut self.recorded {
            rays.rebase(done, scattered.as_mut());
            batches.push(members.to_vec());
        }
        if done == 0 {
            self.importances = self
                .view
                .inclinations
                .iter()
                .map(|&angle| Importance::new(&batch, apertures, angle, self.view.azimuth))
                .collect();
        }
        let (dust, star) = rayon::join(|| self.dust_light(&batch, apertures), || self.starlight(&batch, apertures));
        self.dust.iter_mut().zip(dust).for_each(|(all, [new, _])| all.coarse.extend(new));
        self.star.iter_mut().zip(star).for_each(|(all, new)| all.extend(new));
        self.converged &= are_nodes || batch.converged;
        drop(batch);
        if are_nodes {
            let start = scattered.map_or(ScatteringStart::Dark, |field| ScatteringStart::Coarser(field.into()));
            let (batch, _) = self.fine.batch(&wavelengths, start, true);
            let dust = self.dust_light(&batch, apertures);
            for (all, [fine, halved]) in self.dust.iter_mut().zip(dust) {
                all.fine.extend(fine);
                all.halved.extend(halved);
            }
            self.converged &= batch.converged;
        }
        wavelengths.len()
    }

    fn record(&mut self) {
        self.recorded = Some((FrozenRays::of(&self.coarse), Vec::new()));
    }

    fn freeze(&mut self) -> Option<Box<dyn FrozenView>> {
        let (rays, batches) = self.recorded.take()?;
        let lattices = self.importances.iter().map(|importance| importance.lattice(&self.coarse)).collect();
        let (view, apertures) = (self.view.clone(), self.apertures.clone());
        Some(Box::new(FrozenSpectrum { view, apertures, lattices, batches, rays }))
    }

    fn finish(self: Box<Self>) -> Observed {
        let budget = self.has_budget().then(|| self.budget());
        let mut observed = Observed { budget, converged: self.converged, ..Observed::default() };
        for (dust, star) in self.dust.iter().zip(&self.star).take(self.view.inclinations.len()) {
            let (coarse, star) = (self.sorted(&dust.coarse), self.sorted(star));
            let [fine, halved] = [&dust.fine, &dust.halved].map(|nodes| self.nodes.refine(&coarse, nodes));
            for (k, [dust, of_interpolation]) in fine.into_iter().enumerate() {
                let total = star[k] + dust;
                let of_dust = (STEFAN_BOLTZMANN_POWER * self.common_error).hypot(of_interpolation.min(1.0));
                let of_rays = HALVED_TO_FULL_ERROR * (halved[k][0] - dust).abs().min(dust);
                let error =
                    richardson_error(total, star[k] + coarse[k], 1.0).hypot((of_dust * dust).hypot(of_rays) / total);
                observed.total.push(total);
                observed.error.push(if total > 0.0 { error } else { 0.0 });
            }
            observed.star.extend(star);
        }
        observed
    }
}
