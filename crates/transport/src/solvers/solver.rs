//! What every way to the equilibrium has in common.

use super::frozen::FrozenEquilibrium;
use crate::output::solution::{Progress, Solution};

pub trait Solver {
    /// Does a short piece of the work.
    fn step(&mut self) -> Progress;

    /// Takes any steps that are left.
    fn finish(self: Box<Self>) -> Solution;

    /// The same, with what it takes to solve like models on the same discretisation, if the solver can.
    fn finish_frozen(self: Box<Self>) -> (Solution, Option<FrozenEquilibrium>) {
        (self.finish(), None)
    }
}
