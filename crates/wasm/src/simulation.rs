//! An evolution, for `ts/engine/evolution/simulation.ts`.

use crate::plain;
use crate::refusal::Refusal;
use crate::request::Request;
use crate::result::to_object;
use crate::store::ObjectStore;
use crate::values::{doubles, object};
use irradia_disk::{RunResult, Simulation};
use irradia_transport::{BudgetRecord, Changes, Store};
use js_sys::Object;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = Simulation)]
pub struct SimulationHandle(Simulation);

#[wasm_bindgen(js_class = Simulation)]
impl SimulationHandle {
    #[wasm_bindgen(constructor)]
    pub fn new(
        request: Request,
        options: &JsValue,
        stepping: &JsValue,
        saved: Option<Object>,
    ) -> Result<SimulationHandle, Refusal> {
        let (options, stepping, saved) =
            (plain::read_options(options)?, plain::read_options(stepping)?, saved.map(ObjectStore));
        let simulation =
            Simulation::new(request.description, &options, stepping, saved.as_ref().map(ObjectStore::view));
        simulation.map(Self).map_err(Refusal::from)
    }

    #[wasm_bindgen(getter)]
    pub fn time(&self) -> f64 {
        self.0.evolution.time()
    }

    #[wasm_bindgen(getter)]
    pub fn converged(&self) -> bool {
        self.0.evolution.converged()
    }

    #[wasm_bindgen(getter)]
    pub fn sweeps(&self) -> f64 {
        self.0.evolution.history().last().map_or(0.0, |record| record.sweeps)
    }

    pub fn mark(&mut self) {
        self.0.evolution.mark();
    }

    pub fn step(&mut self, until: f64, longest: f64) {
        self.0.evolution.step(until, longest);
    }

    pub fn change(&mut self, arrays: Object) -> Result<(), Refusal> {
        let names = ["density", "temperature", "radialVelocity", "thetaVelocity", "radiationTemperature"];
        let [density, temperature, radial, theta, radiation_temperature] =
            names.map(|name| ObjectStore(arrays.clone()).doubles(name));
        let changes = Changes { density, temperature, velocity: [radial, theta], radiation_temperature };
        self.0.evolution.change(changes).map_err(Refusal::from)
    }

    /// What `Snapshot` in `ts/model/evolution.ts` describes.
    pub fn snapshot(&mut self) -> Object {
        let (snapshot, model) = (self.0.snapshot(), self.0.evolution.model());
        let densities = model.species.iter().map(|dust| dust.density.clone()).collect();
        let result = RunResult {
            solution: snapshot.solution,
            grid: model.grid.clone(),
            densities,
            probe_wavelengths: Vec::new(),
            rounds: 1,
        };
        let ([radial_force, theta_force], [radial, theta, shear]) = (&snapshot.force, &snapshot.pressure);
        let more = object([
            ("time", self.time().into()),
            ("steps", (self.0.evolution.history().len() - 1).into()),
            ("heatCapacity", self.0.heat_capacity.into()),
            ("heatingRate", doubles(&snapshot.heating_rate)),
            ("radialForce", doubles(radial_force)),
            ("thetaForce", doubles(theta_force)),
            ("energyDensity", doubles(&snapshot.energy_density)),
            ("radialPressure", doubles(radial)),
            ("thetaPressure", doubles(theta)),
            ("shearPressure", doubles(shear)),
        ]);
        Object::assign(&to_object(result), &more)
    }

    pub fn history(&self) -> Object {
        let column =
            |of: fn(&BudgetRecord) -> f64| doubles(&self.0.evolution.history().iter().map(of).collect::<Vec<_>>());
        object([
            ("time", column(|record| record.time)),
            ("radiationEnergy", column(|record| record.radiation)),
            ("thermalEnergy", column(|record| record.thermal)),
            ("energyIn", column(|record| record.gained)),
            ("energyOut", column(|record| record.lost)),
            ("work", column(|record| record.work)),
            ("reducedLight", column(|record| record.reduced_light)),
            ("energyError", column(BudgetRecord::error)),
        ])
    }

    pub fn save(&mut self) -> Object {
        let mut store = ObjectStore::default();
        self.0.evolution.save(&mut store);
        store.0
    }
}
