//! What every way of stepping in time has in common.

use super::budget_record::BudgetRecord;
use super::changes::Changes;
use super::snapshot::Snapshot;
use super::state::Evolution;
use crate::store::Store;
use irradia_model::{Checked, Model};

pub trait Stepper {
    /// A record for the start and for each step.
    fn history(&self) -> &[BudgetRecord];

    /// s.
    fn time(&self) -> f64 {
        self.history().last().map_or(0.0, |record| record.time)
    }

    fn model(&self) -> &Model;

    /// False once a step could not be solved, or if the starting equilibrium did not converge.
    fn converged(&self) -> bool;

    /// The heating rate is averaged from now on.
    fn mark(&mut self);

    /// Takes one step toward `until`. A step that is chosen by its error is at most `longest` seconds.
    fn step(&mut self, until: f64, longest: f64);

    /// A refusal changes nothing.
    fn change(&mut self, changes: Changes) -> Checked;

    fn snapshot(&mut self) -> Snapshot;

    fn save(&mut self, store: &mut dyn Store);
}

impl Stepper for Evolution {
    fn history(&self) -> &[BudgetRecord] {
        self.history()
    }

    fn model(&self) -> &Model {
        self.model()
    }

    fn converged(&self) -> bool {
        self.converged()
    }

    fn mark(&mut self) {
        self.mark();
    }

    fn step(&mut self, until: f64, longest: f64) {
        self.step(until, longest);
    }

    fn change(&mut self, changes: Changes) -> Checked {
        self.change(changes)
    }

    fn snapshot(&mut self) -> Snapshot {
        self.snapshot()
    }

    fn save(&mut self, store: &mut dyn Store) {
        self.save(store);
    }
}
