//! Radiation and dust in time, on the equilibrium's sweep and acceleration:
//!
//! ∂I/∂(ĉ t) + n·∇I = η − χ I,   c_v ∂T/∂t = 4π ∫ κ (J − B) dν + heating.
//!
//! The discretisation in space, angle and frequency is that of the model's equilibrium, so that is where a run ends.

use super::budget_record::BudgetRecord;
use super::retarded_light::{LightCurve, RetardedLight};
use crate::iteration::source_iteration::SourceIteration;
use crate::lanes::Lanes;
use crate::matter::equilibrium_temperature::EquilibriumTemperature;
use crate::settings::Settings;
use crate::solvers::setup::SolverSetup;
use crate::starlight::deposition::deposit;
use crate::starlight::stellar_flux::Starlight;
use irradia_model::Model;

#[derive(Clone, Debug)]
pub enum Start {
    Equilibrium,
    /// No radiation, and the dust at these temperatures: K for each cell, then species.
    Dark(Vec<f64>),
}

#[derive(Clone, Debug)]
pub struct Timing {
    pub start: Start,
    /// erg/K for a gram of dust, with the gas that it heats.
    pub heat_capacity: f64,
    /// ĉ / c.
    pub reduced_light: f64,
    /// If not, the dust only attenuates: it neither warms nor emits.
    pub heats: bool,
    pub explicit: bool,
    /// s; it takes the place of the error estimate.
    pub fixed_step: Option<f64>,
    pub light_curve: LightCurve,
}

pub struct Evolution {
    pub(super) settings: Settings,
    pub(super) timing: Timing,
    pub(super) setup: SolverSetup,
    pub(super) iteration: SourceIteration,
    pub(super) equilibrium_temperature: EquilibriumTemperature,
    pub(super) light: RetardedLight,
    /// The factors with which the starlight was last traced; none if the density has changed since.
    pub(super) traced: Option<Vec<Lanes>>,
    /// cm/s along r and θ in the model's cells; empty at rest.
    pub(super) velocity: [Vec<f64>; 2],
    /// The change of the field's state per second, in the last step.
    pub(super) trend: Vec<Lanes>,
    /// K of each species in each corner; and of each row of the model that is solved, each species and each shell.
    pub(super) corner_temperatures: Vec<f64>,
    pub(super) cells: Vec<f64>,
    /// The time since which the heating rate is averaged, and the cells' temperatures then.
    pub(super) mark: (f64, Vec<f64>),
    /// s: the length to try for the next step.
    pub(super) next_step: f64,
    /// Where the budget stands, and where it stood after each step.
    pub(super) now: BudgetRecord,
    pub(super) history: Vec<BudgetRecord>,
    pub(super) converged: bool,
}

impl Evolution {
    /// s.
    pub fn time(&self) -> f64 {
        self.now.time
    }

    pub fn history(&self) -> &[BudgetRecord] {
        &self.history
    }

    pub fn model(&self) -> &Model {
        &self.setup.disk.model
    }

    /// False once a step could not be solved, or if the starting equilibrium did not converge.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The heating rate is averaged from now on.
    pub fn mark(&mut self) {
        self.mark = (self.now.time, self.cells.clone());
    }

    /// Traces the starlight with these factors, unless it has been.
    pub(super) fn trace_starlight(&mut self, factors: Vec<Lanes>) {
        if self.traced.as_ref() != Some(&factors) {
            let (disk, field) = (&mut self.setup.disk, &mut self.iteration.field);
            disk.starlight = Starlight::trace(&disk.model, &disk.domain, &disk.bands, &factors);
            field.medium = deposit(disk, &field.geometry.mesh);
            self.traced = Some(factors);
        }
    }

    pub(super) fn trace_present_starlight(&mut self) {
        self.trace_starlight(self.light.in_shells(&self.setup.disk.domain.radius.walls, [self.now.time; 2]));
    }
}
