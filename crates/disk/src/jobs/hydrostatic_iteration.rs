//! The hydrostatic iteration: after each solve, move the density toward balance, until both have settled.
//!
//! The solver fits its own grid to each new density, so the temperatures jitter within their estimated error, and
//! by more in a few shells behind a steep rim. Such changes do not hold up the end, but the large ones are warned of.
//!
//! The first iterations may be solved at a lower resolution. Only one at the full resolution can be the last.

use crate::assembly::assemble::Assembly;
use crate::profiles::cells::CellGeometry;
use crate::profiles::hydrostatic::height_changes;
use irradia_model::{Warning, WarningCode};
use irradia_opacity::constants::AU;
use irradia_transport::{Quality, Solution};
use std::mem::take;

/// Where the iteration gives up, and says so.
const MOST_ITERATIONS: usize = 40;
/// Those at the lower resolution end here, if they have not settled.
const MOST_COARSE_ITERATIONS: usize = 12;
/// The share of the shells and of the cells that must have settled. Not all, since a few at the edge of a shadow can
/// flicker for ever.
const SETTLED_SHARE: f64 = 0.95;
/// The weight of the newest temperature in the one that shapes the next solve. It falls from the first to the second
/// while iterations bring no gain, which damps the ripples that a bump's own shadow drives. The values are empirical.
/// Sensitivity of the first, at 0.35 and 1: 0.7 % and 3.5 % on two disks that settle quickly, and 29 % on one that
/// ripples.
const RELAXATION: [f64; 2] = [0.7, 0.25];

/// The under-relaxation of the gas temperature that shapes the density.
pub(super) struct Relaxation {
    weight: f64,
    last_residual: f64,
}

impl Relaxation {
    pub fn new() -> Self {
        Self { weight: RELAXATION[0], last_residual: f64::INFINITY }
    }

    /// Moves `shaping` toward `newest`, and less far if the residual has not fallen.
    pub fn apply(&mut self, shaping: &mut [f64], newest: &[f64], residual: f64) {
        if residual >= self.last_residual {
            self.weight = (0.7 * self.weight).max(RELAXATION[1]);
        }
        self.last_residual = residual;
        shaping.iter_mut().zip(newest).for_each(|(old, new)| *old += self.weight * (new - *old));
    }
}

pub(crate) struct HydrostaticIteration {
    /// The solves so far.
    pub count: usize,
    /// Whether the present one is at the lower resolution.
    pub is_coarse: bool,
    tolerance: f64,
    relaxation: Relaxation,
    last_temperature: Vec<f64>,
    /// The gas temperature that shaped the present density.
    shaping_temperature: Vec<f64>,
}

impl HydrostaticIteration {
    pub fn new(quality: Quality, is_coarse: bool) -> Self {
        // About the error of each quality's temperatures (`docs/benchmarks/setup.md`): a closer balance would mean
        // nothing.
        let tolerance = match quality {
            Quality::Draft => 0.03,
            Quality::Standard => 0.01,
            Quality::Fine => 0.005,
        };
        let (last_temperature, shaping_temperature) = Default::default();
        Self { count: 0, is_coarse, tolerance, relaxation: Relaxation::new(), last_temperature, shaping_temperature }
    }

    /// Takes an iteration's solution. If another iteration is needed, it reshapes the model and says so.
    pub fn advance(&mut self, assembly: &mut Assembly, solution: &mut Solution) -> bool {
        self.count += 1;
        let Assembly { hydrostatic: Some(structure), cells, model, .. } = assembly else { return false };
        if !solution.converged {
            return take(&mut self.is_coarse);
        }
        let gas = &solution.temperature[structure.gas_tracer() * cells.count()..][..cells.count()];
        let mut imbalances = vec![0.0_f64; cells.radii.len()];
        for (k, species) in model.species.iter().enumerate() {
            let balanced = structure.balance(cells, k, &species.density, gas);
            let changes = height_changes(cells, &species.density, &balanced, &solution.error);
            imbalances.iter_mut().zip(changes).for_each(|(worst, change)| *worst = worst.max(change));
        }
        let (imbalance, drift) = (percentile(imbalances.clone()), self.temperature_change(solution));
        let (has_settled, was_coarse) = (imbalance < self.tolerance && drift < self.tolerance, self.is_coarse);
        self.is_coarse &= !has_settled && self.count < MOST_COARSE_ITERATIONS;
        if has_settled && !was_coarse {
            solution.warnings.extend(unsettled_shells(cells, &imbalances, 3.0 * self.tolerance));
            return false;
        }
        if self.count == MOST_ITERATIONS {
            solution.converged = false;
            let message = format!(
                "The hydrostatic structure did not converge in {MOST_ITERATIONS} iterations: scale heights still change by \
                 {:.1} %, and temperatures by {:.1} %.",
                100.0 * imbalance,
                100.0 * drift
            );
            solution
                .warnings
                .push(Warning::new(WarningCode::HydrostaticNotConverged, message).of_key("disk.hydrostatic"));
            return false;
        }

        if self.shaping_temperature.is_empty() {
            self.shaping_temperature = gas.to_vec();
        }
        self.relaxation.apply(&mut self.shaping_temperature, gas, imbalance);
        if was_coarse && !self.is_coarse {
            // The full resolution sees an imbalance that the coarse one's errors hid. That is no ripple.
            self.relaxation = Relaxation::new();
        }
        self.last_temperature.clone_from(&solution.temperature);
        for (k, species) in model.species.iter_mut().enumerate() {
            species.density = structure.balance(cells, k, &species.density, &self.shaping_temperature).into();
        }
        assembly.heat();
        true
    }

    /// Since the last iteration, counting only what exceeds a cell's error.
    fn temperature_change(&self, solution: &Solution) -> f64 {
        let changes = self.last_temperature.iter().zip(&solution.temperature).map(|(a, b)| (b / a - 1.0).abs());
        let beyond = |(change, &error): (f64, &f32)| if change > error.into() { change } else { 0.0 };
        percentile(changes.zip(solution.error.iter().cycle()).map(beyond).collect())
    }
}

/// The value that the settled share lies below; infinite if there are none.
pub(super) fn percentile(mut values: Vec<f64>) -> f64 {
    let rank = (SETTLED_SHARE * values.len() as f64) as usize;
    if values.is_empty() { f64::INFINITY } else { *values.select_nth_unstable_by(rank, f64::total_cmp).1 }
}

fn unsettled_shells(cells: &CellGeometry, imbalances: &[f64], limit: f64) -> Option<Warning> {
    let radii: Vec<f64> =
        (0..imbalances.len()).filter(|&k| imbalances[k] > limit).map(|k| cells.radii[k] / AU).collect();
    let message = format!(
        "In {} of the radial cells from {:.3} to {:.3} au, the scale height still differs from hydrostatic equilibrium by up to {:.0} %.",
        radii.len(),
        radii.first()?,
        radii.last()?,
        100.0 * imbalances.iter().copied().fold(0.0, f64::max)
    );
    Some(Warning::new(WarningCode::HydrostaticImbalance, message).of_key("disk.hydrostatic"))
}
