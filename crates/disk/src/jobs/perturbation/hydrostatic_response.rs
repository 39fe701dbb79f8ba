//! The hydrostatic iteration of a like model. The baseline's own stopped short of balance, so its imbalance is kept:
//! ρ = ρ₀ B(T) / B₀(T₀), where B is the balanced density, and each shell has the new model's mass.

use crate::assembly::assemble::Assembly;
use crate::jobs::hydrostatic_iteration::{Relaxation, percentile};
use irradia_model::{Checked, Species};
use irradia_transport::FrozenEquilibrium;
use std::sync::Arc;

/// Where the iteration gives up.
const MOST_ITERATIONS: usize = 60;
/// The temperatures have settled when they change by this multiple of the tolerance of the transfer.
const SLACK: f64 = 3.0;

pub(super) struct HydrostaticResponse {
    /// ρ₀ of each species.
    densities: Vec<Arc<Vec<f64>>>,
    /// T₀ of the gas on the coarse mesh, and B₀(T₀) of each species, from the first model that is settled.
    reference: Option<(Vec<f64>, Vec<Vec<f64>>)>,
}

impl HydrostaticResponse {
    pub fn new(solved: &[Species]) -> Self {
        Self { densities: solved.iter().map(|species| species.density.clone()).collect(), reference: None }
    }

    /// Gives the assembly its densities, and returns the relative error in temperature that is left. The first model
    /// must be the baseline's own.
    pub fn settle(
        &mut self,
        equilibrium: &mut FrozenEquilibrium,
        assembly: &mut Assembly,
        tolerance: f64,
    ) -> Checked<f64> {
        let Some((gas, _)) = &self.reference else {
            assembly.model.species.iter_mut().zip(&self.densities).for_each(|(own, old)| own.density = old.clone());
            assembly.heat();
            equilibrium.move_to(assembly.model.clone())?;
            let (error, gas) = (equilibrium.converge(tolerance), gas_temperature(equilibrium, assembly));
            self.reference = Some((gas.clone(), balanced(assembly, &gas)));
            return Ok(error);
        };
        let (mut shaping, mut change, mut relaxation) = (gas.clone(), f64::INFINITY, Relaxation::new());
        for iteration in 0..MOST_ITERATIONS {
            self.reshape(assembly, &shaping);
            let model = assembly.model.clone();
            if iteration == 0 { equilibrium.move_to(model) } else { equilibrium.move_on_to(model) }?;
            // While the density still moves, the transfer need only keep well ahead of it.
            let error = equilibrium.converge(tolerance.max(0.05 * change.min(1e-3)));
            let newest = gas_temperature(equilibrium, assembly);
            let changes = newest.iter().zip(&shaping).map(|(new, old)| (new / old - 1.0).abs());
            change = percentile(changes.collect()).max(error);
            if change <= SLACK * tolerance {
                break;
            }
            relaxation.apply(&mut shaping, &newest, change);
        }
        Ok(change)
    }

    fn reshape(&self, assembly: &mut Assembly, gas: &[f64]) {
        let (_, before) = self.reference.as_ref().expect("the baseline comes first");
        for (k, mut density) in balanced(assembly, gas).into_iter().enumerate() {
            let Assembly { cells, model, .. } = assembly;
            for ((new, &old), own) in density.iter_mut().zip(&before[k]).zip(self.densities[k].iter()) {
                *new = if old > 0.0 { own * (*new / old) } else { *own };
            }
            let [held, wanted] = [&density, &*model.species[k].density].map(|own| cells.shell_totals(own));
            cells.for_each(|cell, shell, _| density[cell] *= wanted[shell] / held[shell].max(f64::MIN_POSITIVE));
            model.species[k].density = density.into();
        }
        assembly.heat();
    }
}

fn gas_temperature(equilibrium: &FrozenEquilibrium, Assembly { hydrostatic, cells, .. }: &Assembly) -> Vec<f64> {
    let tracer = hydrostatic.as_ref().expect("the disk is hydrostatic").gas_tracer();
    equilibrium.temperature()[tracer * cells.count()..][..cells.count()].to_vec()
}

/// For each species, with the mass that it has in each shell.
fn balanced(Assembly { hydrostatic, cells, model, .. }: &Assembly, gas: &[f64]) -> Vec<Vec<f64>> {
    let structure = hydrostatic.as_ref().expect("the disk is hydrostatic");
    model.species.iter().enumerate().map(|(k, species)| structure.balance(cells, k, &species.density, gas)).collect()
}
