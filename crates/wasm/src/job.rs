//! Work that is done in short steps, between which it can be reported on and cancelled.

use crate::plain;
use crate::refusal::Refusal;
use crate::request::Request;
use crate::result::{derivatives_object, light_object, to_object};
use crate::store::ObjectStore;
use crate::values::{doubles, object, warned_object};
use irradia_disk::{
    Answer, BandSearch, Evaluation, KnownTemperatures, ObservationJob, Run, Start, Telescope, WarmStart,
};
use irradia_model::{Checked, Grid};
use irradia_transport::{Progress, Store};
use js_sys::Object;
use wasm_bindgen::prelude::*;

trait Work {
    fn step(&mut self) -> Checked<Progress>;
    fn finish(self: Box<Self>) -> Checked<Object>;
}

impl Work for Run {
    fn step(&mut self) -> Checked<Progress> {
        Run::step(self)
    }

    fn finish(self: Box<Self>) -> Checked<Object> {
        let mean = object([("meanTemperature", self.mean_temperature().into())]);
        Ok(Object::assign(&to_object(Run::finish(*self)), &mean))
    }
}

impl Work for BandSearch {
    fn step(&mut self) -> Checked<Progress> {
        BandSearch::step(self)
    }

    fn finish(self: Box<Self>) -> Checked<Object> {
        let choice = BandSearch::finish(*self)?;
        let [mean, p99, max] = choice.errors.map(JsValue::from);
        Ok(warned_object(
            &choice.warnings,
            [
                ("edges", doubles(&choice.edges)),
                ("error", object([("mean", mean), ("p99", p99), ("max", max)]).into()),
                ("converged", choice.converged.into()),
            ],
        ))
    }
}

impl Work for ObservationJob {
    fn step(&mut self) -> Checked<Progress> {
        Ok(ObservationJob::step(self))
    }

    fn finish(self: Box<Self>) -> Checked<Object> {
        Ok(light_object(&ObservationJob::finish(*self)))
    }
}

impl Work for Evaluation {
    fn step(&mut self) -> Checked<Progress> {
        Evaluation::step(self)
    }

    fn finish(self: Box<Self>) -> Checked<Object> {
        let (answer, derivatives) = Evaluation::finish(*self);
        let answer = match answer {
            Answer::Temperatures(result) => to_object(*result),
            Answer::Light(fluxes) => light_object(&fluxes),
        };
        Ok(Object::assign(&answer, &derivatives_object(&derivatives)))
    }
}

/// What a series of spectra keeps from one model to the next.
#[wasm_bindgen]
#[derive(Default)]
pub struct Series(WarmStart);

#[wasm_bindgen]
impl Series {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }
}

#[wasm_bindgen]
pub struct Job {
    work: Box<dyn Work>,
    #[wasm_bindgen(readonly)]
    pub iterations: usize,
    /// The share of the work that is done.
    #[wasm_bindgen(readonly)]
    pub fraction: f64,
}

impl Job {
    fn of(work: Checked<impl Work + 'static>) -> Result<Job, Refusal> {
        Ok(Self { work: Box::new(work?), iterations: 0, fraction: 0.0 })
    }
}

#[wasm_bindgen]
impl Job {
    pub fn solve(request: Request, options: &JsValue, earlier: Option<Object>) -> Result<Job, Refusal> {
        let earlier = earlier.map(ObjectStore);
        Self::of(Run::new(request.description, &plain::read_options(options)?, earlier.as_ref().map(ObjectStore::view)))
    }

    /// A solve, or with a `telescope` an observation, and its derivatives. It starts from `earlier`, or else from the
    /// series if it `is_warm`.
    pub fn evaluate(
        request: Request,
        options: &JsValue,
        telescope: &JsValue,
        inquiry: &JsValue,
        earlier: Option<Object>,
        series: &Series,
        is_warm: bool,
    ) -> Result<Job, Refusal> {
        let earlier = earlier.map(ObjectStore);
        let start = match &earlier {
            Some(earlier) => Start::Restart(earlier),
            None if is_warm => Start::Series(&series.0),
            None => Start::Cold,
        };
        let (options, telescope) = (plain::read_options(options)?, plain::read_options(telescope)?);
        Self::of(Evaluation::new(request.description, options, telescope, plain::read_options(inquiry)?, start))
    }

    #[wasm_bindgen(js_name = chooseBands)]
    pub fn choose_bands(request: Request, count: usize, scheme: &JsValue) -> Result<Job, Refusal> {
        Self::of(BandSearch::new(request.description, count, plain::read_options(scheme)?))
    }

    /// Refuses what `observe` would, before any solve.
    #[wasm_bindgen(js_name = checkView)]
    pub fn check_view(request: Request, telescope: &JsValue) -> Result<(), Refusal> {
        Ok(plain::read_options::<Telescope>(telescope)?.check(request.description)?)
    }

    /// `result` has the arrays of a `Result` that are known.
    pub fn observe(request: Request, result: Object, subgrid: Object, telescope: &JsValue) -> Result<Job, Refusal> {
        let [temperature, density, radii, thetas, phis] =
            ["temperature", "density", "radiusWalls", "thetaWalls", "phiWalls"]
                .map(|name| ObjectStore(result.clone()).doubles(name));
        let grid = radii.zip(thetas).map(|(radius_walls, theta_walls)| match phis {
            Some(phi_walls) => Grid { radius_walls, theta_walls, phi_walls },
            None => Grid::axisymmetric(radius_walls, theta_walls),
        });
        let subgrid = &ObjectStore(subgrid);
        let known = KnownTemperatures { temperature: temperature.unwrap_or_default(), density, grid, subgrid };
        Self::of(ObservationJob::new(request.description, known, plain::read_options(telescope)?))
    }

    /// Does a short piece of the work, and says whether all is done.
    pub fn step(&mut self) -> Result<bool, Refusal> {
        let progress = self.work.step()?;
        (self.iterations, self.fraction) = (progress.iterations, progress.fraction);
        Ok(progress.done)
    }

    /// Frees the job and gives its result.
    pub fn finish(self) -> Result<Object, Refusal> {
        self.work.finish().map_err(Refusal::from)
    }
}
