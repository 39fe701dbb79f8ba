//! The length of the steps.
//!
//! A step's error is estimated by its difference from a step of first order, u + h f(U₁). That is passed through
//! the stage's own gray equation, so that what relaxes within the step does not count (Hosea and Shampine 1996).
//!
//! The front of a dark start is a jump, at which the estimate means nothing and which the mesh smears anyway. The shells
//! around it are left out, and a step takes it across one shell at most.

use super::sdirk::{GAMMA, Stage};
use super::state::Evolution;
use crate::iteration::absorbed_power::field_changes;
use crate::lanes::{Lanes, splat};
use crate::matter::thermal_coupling::ThermalCoupling;

/// The estimate may be this many times the iteration's tolerance. The error itself is of one order higher. Sensitivity:
/// under 0.2 %.
const TOLERANCE: f64 = 10.0;
/// Of a step over the last. Sensitivity: under 0.2 %.
const MOST_GROWTH: f64 = 3.0;
/// Where a step is given up, and the run has not converged.
const MOST_REJECTIONS: usize = 16;
/// K: a change of temperature counts against at least this. Sensitivity: under 0.2 %.
const COLD: f64 = 2.0;

impl Evolution {
    /// Takes one step toward `until`, of at most `longest` seconds. If it finds none, the run has not converged.
    pub fn step(&mut self, until: f64, longest: f64) {
        if self.now.time < until && self.converged {
            rayon::scope(|_| self.converged = self.find_step(until, longest));
        }
    }

    fn find_step(&mut self, until: f64, longest: f64) -> bool {
        let start = Stage {
            state: self.iteration.field.state.clone(),
            corner_temperatures: self.corner_temperatures.clone(),
            cells: self.cells.clone(),
        };
        for rejections in 0..MOST_REJECTIONS {
            let (allowed, left) = (self.allowed_step().min(longest), until - self.now.time);
            let is_last = left <= allowed * (1.0 + 1e-9);
            let is_halved = left < 2.0 * allowed && self.timing.fixed_step.is_none();
            let step = if is_last {
                left
            } else if is_halved {
                0.5 * left
            } else {
                allowed
            };
            let Some(([first, last], flows)) = self.attempt(&start, step) else {
                if self.timing.fixed_step.is_some() {
                    break;
                }
                self.next_step = 0.2 * step;
                continue;
            };
            let error = self.error(&start, &first, &last, step) / (TOLERANCE * self.setup.resolution.tolerance);
            // The usual controller for an estimate of second order, with a safety factor (Hairer, Nørsett & Wanner,
            // II.4).
            let growth = (0.85 / error.sqrt()).clamp(0.1, if rejections > 0 { 1.0 } else { MOST_GROWTH });
            // A step that was cut short says nothing against the longer one that was due.
            let was_cut = growth == MOST_GROWTH && self.next_step < f64::MAX;
            self.next_step = if was_cut { self.next_step.max(growth * step) } else { growth * step };
            if error <= 1.0 || self.timing.fixed_step.is_some() && error.is_finite() {
                let per_second = splat(1.0 / step);
                self.trend = last.state.iter().zip(&start.state).map(|(&new, &old)| (new - old) * per_second).collect();
                (self.corner_temperatures, self.cells) = (last.corner_temperatures, last.cells);
                self.keep_rays();
                self.account(if is_last { until } else { self.now.time + step }, &flows);
                return true;
            }
        }
        self.iteration.field.state = start.state;
        false
    }

    fn allowed_step(&self) -> f64 {
        let (geometry, radii) = (&self.iteration.field.geometry, &self.setup.choice.walls.radius);
        let depth = radii[radii.len() - 1] - radii[0];
        let at_front = self.light.front(radii, self.now.time).and_then(|wall| radii.get(wall.max(1) - 1..=wall.max(1)));
        let crossing = at_front.map_or(1e20, |walls| (walls[1] - walls[0]) / self.light.speed());
        let step = self
            .timing
            .fixed_step
            .unwrap_or_else(|| self.light.longest_step(self.now.time, self.next_step.min(crossing), depth));
        if self.timing.explicit { step.min(geometry.longest_flight() / self.light.speed()) } else { step }
    }

    /// The fourth root of the mean fourth power over the corners, of the relative errors in T and in J.
    fn error(&mut self, start: &Stage, first: &Stage, last: &Stage, step: f64) -> f64 {
        let radii = &self.setup.choice.walls.radius;
        let [before, after] = [0.0, step].map(|span| self.light.front(radii, self.now.time + span));
        let at_front = before
            .filter(|&wall| wall < radii.len())
            .zip(after)
            .map_or(0..0, |(before, after)| before.saturating_sub(2)..after + 1);
        let iteration = &mut self.iteration;
        let capacity = if let ThermalCoupling::HeatCapacity(capacity) = iteration.coupling { capacity } else { 0.0 };
        let temperature_error = |k: usize| {
            last.corner_temperatures[k]
                - start.corner_temperatures[k]
                - (first.corner_temperatures[k] - start.corner_temperatures[k]) / GAMMA
        };
        let mut powers: Vec<f32> =
            iteration.sum_over_dust(|k, _| capacity * temperature_error(k)).into_iter().map(|x| x as f32).collect();
        let held = iteration.sum_over_dust(|k, _| capacity * (last.corner_temperatures[k].abs() + COLD));

        let (field, Some(gray)) = (&iteration.field, &iteration.gray) else { unreachable!("a stage has swept") };
        let (mesh, rates) = (&field.geometry.mesh, &field.past.as_ref().expect("an evolution has a past").rates);
        let straight: Vec<Lanes> =
            start.state.iter().zip(&first.state).map(|(&u, &next)| u + (next - u) * splat(1.0 / GAMMA)).collect();
        let field_errors = field_changes(mesh, field.packs.len(), &straight, &last.state);
        let filtered = gray.respond((&field.geometry.mesh, &field.sparsity), &mut powers, |c| {
            field_errors[c][0] * rates[c] * mesh.section(c) as f32
        });
        let of_corner = |c: usize| {
            let dust = if held[c] > 0.0 { f64::from(powers[c] * gray.kept_shares[c]) / held[c] } else { 0.0 };
            dust.powi(4) + f64::from(0.5 * filtered[c] / field_errors[c][1]).powi(4)
        };
        let error = ((0..held.len()).filter(|&c| !at_front.contains(&mesh.locate(c).0)).map(of_corner).sum::<f64>()
            / held.len() as f64)
            .powf(0.25);
        if error.is_nan() { f64::INFINITY } else { error }
    }
}
