//! One model of a fit, in short steps: its temperatures, its spectrum or its images, and their derivatives.

use super::baseline::{Baseline, FrozenCamera, FrozenSolver};
use super::derivatives::{self, Derivative, Differentiation, Inquiry, Subject};
use super::frozen_grid::FrozenGrid;
use super::hydrostatic_response::HydrostaticResponse;
use super::warm_spectrum::{self, Anchor, WarmSpectrum};
use crate::description::model::Description;
use crate::description::options::Options;
use crate::description::telescope::Telescope;
use crate::jobs::observe::{KnownTemperatures, ObservationJob, ObservedFlux};
use crate::jobs::run::{Run, RunResult};
use irradia_model::Checked;
use irradia_transport::{Progress, Store};
use std::cell::RefCell;
use std::mem::take;
use std::rc::Rc;

/// The work of a solve and of an observation, in that of one derivative.
const WORK: [f64; 2] = [1.3, 2.2];

/// What a series of spectra keeps from one model to the next.
#[derive(Clone, Default)]
pub struct WarmStart(Rc<RefCell<Option<Anchor>>>);

pub enum Start<'a> {
    Cold,
    /// The `restart` of an earlier solution.
    Restart(&'a dyn Store),
    /// For a spectrum at chosen wavelengths.
    Series(&'a WarmStart),
}

pub enum Answer {
    Temperatures(Box<RunResult>),
    Light(Box<ObservedFlux>),
}

enum Stage {
    Solving(Box<Run>),
    Observing(Box<(ObservationJob, RunResult, Baseline)>),
    /// Without a baseline of its own, it has the anchor's.
    Differentiating(Answer, Option<Box<Baseline>>),
}

pub struct Evaluation {
    description: Description,
    options: Options,
    telescope: Option<Telescope>,
    series: Option<WarmStart>,
    /// None once it has failed.
    stage: Option<Stage>,
    differentiation: Differentiation,
    iterations: usize,
}

impl Evaluation {
    /// Without a telescope, the answer is the temperatures.
    pub fn new(
        description: Description,
        options: Options,
        telescope: Option<Telescope>,
        inquiry: Inquiry,
        start: Start,
    ) -> Checked<Self> {
        telescope.as_ref().map_or(Ok(()), |telescope| telescope.check(description.outline()))?;
        let differentiation = Differentiation::new(inquiry, &description, &options, telescope.as_ref())?;
        let (earlier, series) = match start {
            Start::Cold => (None, None),
            Start::Restart(earlier) => (Some(earlier), None),
            Start::Series(series) => (None, Some(series.clone())),
        };
        let mut own = Self { description, options, telescope, series, stage: None, differentiation, iterations: 0 };
        own.stage = Some(match own.warm_spectrum() {
            Some(fluxes) => Stage::Differentiating(Answer::Light(fluxes.into()), None),
            None => Stage::Solving(Run::new(own.description.clone(), &own.options, earlier)?.keeping_solver().into()),
        });
        Ok(own)
    }

    /// Call until it says that it is done.
    pub fn step(&mut self) -> Checked<Progress> {
        let [solve, observe] = [WORK[0], if self.telescope.is_some() { WORK[1] } else { 0.0 }];
        let (stage, work) = match self.stage.take().expect("no step has failed") {
            Stage::Solving(mut run) => {
                let progress = run.step()?;
                self.iterations = progress.iterations;
                (if progress.done { self.after_solve(*run)? } else { Stage::Solving(run) }, solve * progress.fraction)
            }
            Stage::Observing(mut parts) => {
                let progress = parts.0.step();
                let stage = if progress.done { self.after_observation(*parts) } else { Stage::Observing(parts) };
                (stage, solve + observe * progress.fraction)
            }
            Stage::Differentiating(answer, mut baseline) => {
                self.differentiate(&answer, baseline.as_deref_mut())?;
                (Stage::Differentiating(answer, baseline), solve + observe + self.differentiation.found.len() as f64)
            }
        };
        let done = matches!(self.stage.insert(stage), Stage::Differentiating(..)) && self.differentiation.is_done();
        let fraction = if done { 1.0 } else { work / (solve + observe + self.differentiation.count() as f64) };
        Ok(Progress { iterations: self.iterations, fraction, done })
    }

    /// Of an evaluation that is done. A derivative that has not converged marks the answer so.
    pub fn finish(self) -> (Answer, Vec<Derivative>) {
        let Some(Stage::Differentiating(mut answer, _)) = self.stage else { panic!("the evaluation is not done") };
        let (converged, warnings) = match &mut answer {
            Answer::Temperatures(result) => (&mut result.solution.converged, &mut result.solution.warnings),
            Answer::Light(fluxes) => (&mut fluxes.converged, &mut fluxes.warnings),
        };
        *converged &= self.differentiation.warnings.is_empty();
        warnings.extend(self.differentiation.warnings);
        (answer, self.differentiation.found)
    }

    /// None if the model must be solved in full. It then takes the anchor's place.
    fn warm_spectrum(&mut self) -> Option<ObservedFlux> {
        let (mut slot, telescope) = (self.series.as_ref()?.0.borrow_mut(), self.telescope.as_ref()?);
        let mut anchor = slot.take()?;
        let mut description = self.description.clone();
        description.follow_grains(&anchor.description);
        let tolerance = if self.differentiation.is_done() { warm_spectrum::TOLERANCE } else { derivatives::TOLERANCE };
        let WarmSpectrum { fluxes, response, peak } =
            anchor.spectrum(&description, (&self.options, telescope), tolerance)?;
        (self.differentiation.own, self.differentiation.peak) = (Some(response), peak);
        (*slot, self.description) = (Some(anchor), description);
        Some(fluxes)
    }

    fn after_solve(&mut self, mut run: Run) -> Checked<Stage> {
        let assembly = &run.assembly;
        let hydrostatic = assembly.hydrostatic.as_ref().map(|_| HydrostaticResponse::new(&assembly.model.species));
        let (equilibrium, mut result) = (run.frozen.take(), run.finish());
        let (grid, options) = (FrozenGrid::new(result.grid.clone(), &self.description), self.options.clone());
        let solver = equilibrium.map(|equilibrium| FrozenSolver { grid, options, equilibrium, hydrostatic });
        let baseline = solver.map(|solver| Baseline { solver, camera: None });
        let Some(telescope) = &self.telescope else {
            return Ok(Stage::Differentiating(Answer::Temperatures(result.into()), baseline.map(Box::new)));
        };
        let baseline = baseline.expect("spectra and images are of an equilibrium by ordinates");
        let balanced = || result.densities.iter().flat_map(|own| own.iter().copied()).collect();
        let density = baseline.solver.hydrostatic.is_some().then(balanced);
        let temperature = take(&mut result.solution.temperature);
        let known = KnownTemperatures {
            temperature,
            density,
            grid: Some(result.grid.clone()),
            subgrid: &result.solution.subgrid,
        };
        let mut job = ObservationJob::new(self.description.clone(), known, telescope.clone())?;
        job.observation.record();
        Ok(Stage::Observing((job, result, baseline).into()))
    }

    fn after_observation(&mut self, (mut job, result, mut baseline): (ObservationJob, RunResult, Baseline)) -> Stage {
        let view = self.telescope.clone().zip(job.observation.freeze());
        baseline.camera = view.map(|(telescope, view)| FrozenCamera { telescope, view });
        let mut fluxes = job.finish();
        fluxes.warnings.splice(0..0, result.solution.warnings);
        fluxes.converged &= result.solution.converged;
        let own = match &self.series {
            Some(series) if Anchor::can_be(&baseline, &fluxes) => {
                series.0.replace(Some(Anchor::new(baseline, self.description.clone(), fluxes.clone())));
                None
            }
            _ => Some(baseline.into()),
        };
        Stage::Differentiating(Answer::Light(fluxes.into()), own)
    }

    fn differentiate(&mut self, answer: &Answer, own: Option<&mut Baseline>) -> Checked {
        if self.differentiation.is_done() {
            return Ok(());
        }
        let subject = match answer {
            Answer::Temperatures(result) => Subject::Positive(&result.solution.temperature),
            Answer::Light(fluxes) if fluxes.pictures.is_empty() => Subject::Positive(&fluxes.flux),
            Answer::Light(fluxes) => Subject::Pixels { unit: fluxes.jansky() },
        };
        if let Some(baseline) = own {
            return self.differentiation.step(baseline, &self.description, &subject);
        }
        let mut slot = self.series.as_ref().expect("there is a baseline or an anchor").0.borrow_mut();
        let anchor = slot.as_mut().expect("no other model came between");
        self.differentiation.step(&mut anchor.baseline, &self.description, &subject)?;
        // Unless a warm start has set it, this is the anchor's own model.
        anchor.coarse = anchor.coarse.take().or_else(|| Some(self.differentiation.own.as_ref()?.values.clone()));
        Ok(())
    }
}
