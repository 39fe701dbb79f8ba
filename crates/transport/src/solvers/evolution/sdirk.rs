//! One step of time, in the two stages of Alexander's L-stable method of second order (1977):
//!
//! U₁ = u + γh f(U₁),   U₂ = u + (1 − γ)h f(U₁) + γh f(U₂),   γ = 1 − 1/√2.
//!
//! The explicit integrator takes streaming out of f, and adds it as Ascher, Ruuth and Spiteri (1997) do.
//! The stages see starlight whose weighted mean is the step's own, so a front gives the dust its exact energy.

use super::cell_heating;
use super::energy_budget::EnergyFlows;
use super::state::Evolution;
use crate::iteration::convergence::Measure;
use crate::iteration::diffuse_field::DiffuseField;
use crate::iteration::moving_dust::Motion;
use crate::lanes::{Lanes, splat};
use crate::matter::thermal_coupling::ThermalCoupling;
use crate::matter::thermal_emission::CornerTemperature;
use crate::sweep::angular_intensity;
use rayon::prelude::*;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

pub const GAMMA: f64 = 1.0 - FRAC_1_SQRT_2;
/// The weight of U₁ − u in the second stage's past, and that of the streaming of u in the explicit step.
const EXTRAPOLATION: f64 = (1.0 - GAMMA) / GAMMA;
const DELTA: f64 = 1.0 - 0.5 / GAMMA;
/// A stage that needs more, several times what an equilibrium does, is tried again with a shorter step.
const MOST_SWEEPS: usize = 25;
/// The worst corner may be left this many tolerances off, which is what the step's own error may be.
const WORST_SLACK: f64 = 10.0;

/// The field's state, and the temperatures of the corners and of the model's cells.
#[derive(Clone)]
pub struct Stage {
    pub state: Vec<Lanes>,
    pub corner_temperatures: Vec<f64>,
    pub cells: Vec<f64>,
}

impl Evolution {
    /// The two stages from `start`, and the mean flows of energy; none if a stage does not converge.
    pub(super) fn attempt(&mut self, start: &Stage, step: f64) -> Option<([Stage; 2], EnergyFlows)> {
        let [first_light, last_light] = self.stage_lights(step);
        let field = &mut self.iteration.field;
        let past = field.past.as_mut().expect("an evolution has a past");
        let flight = GAMMA * step * self.light.speed();
        past.rates
            .iter_mut()
            .enumerate()
            .for_each(|(c, rate)| *rate = (field.geometry.mesh.radius(c) / flight).max(1e-10) as f32);
        past.is_local = self.timing.explicit;
        let capacity = self.timing.heat_capacity / (4.0 * PI * self.setup.disk.bands.unit * GAMMA * step);
        self.iteration.coupling =
            if self.timing.heats { ThermalCoupling::HeatCapacity(capacity) } else { ThermalCoupling::AbsorbOnly };

        field.state.clone_from(&start.state);
        if self.timing.explicit {
            field.packs.par_iter_mut().for_each(|pack| pack.sweep.rays.present.clone_from(&pack.sweep.rays.start));
        }
        let first_leak = self.set_time_source(start, [1.0, 0.0, 0.0], 1.0);
        guess(&mut self.iteration.field, &self.trend, GAMMA * step);
        let (first, first_flows) = self.solve(first_light, start, true)?;

        let weights = if self.timing.explicit {
            [1.0 - DELTA / GAMMA, DELTA / GAMMA - EXTRAPOLATION, EXTRAPOLATION]
        } else {
            [1.0 - EXTRAPOLATION, 0.0, EXTRAPOLATION]
        };
        let last_leak = self.set_time_source(start, weights, (1.0 - DELTA) / GAMMA);
        let rise: Vec<Lanes> = first.state.iter().zip(&start.state).map(|(&new, &old)| new - old).collect();
        guess(&mut self.iteration.field, &rise, EXTRAPOLATION);
        let leap = |old: &[f64], new: &[f64]| {
            old.iter().zip(new).map(|(old, new)| old + EXTRAPOLATION * (new - old)).collect()
        };
        let before = Stage {
            state: Vec::new(),
            corner_temperatures: leap(&start.corner_temperatures, &first.corner_temperatures),
            cells: leap(&start.cells, &first.cells),
        };
        let (last, last_flows) = self.solve(last_light, &before, false)?;

        let mut flows = first_flows.mixed(&last_flows, GAMMA);
        flows.out += DELTA * first_leak + (1.0 - DELTA) * last_leak;
        Some(([first, last], flows))
    }

    /// The last stage has the starlight of the step's end, as far as the first can make up the mean.
    fn stage_lights(&self, step: f64) -> [Vec<Lanes>; 2] {
        let (radii, time) = (&self.setup.disk.domain.radius.walls, self.now.time);
        let [mean, end] = [time, time + step].map(|from| self.light.in_shells(radii, [from, time + step]));
        let stages = mean.into_iter().zip(end).map(|(mean, end)| {
            let last = end.min(mean * splat(1.0 / GAMMA));
            ((mean + (mean - last) * splat(1.0 / EXTRAPOLATION)).max(Lanes::ZERO), last)
        });
        stages.unzip::<_, _, Vec<_>, Vec<_>>().into()
    }

    /// Makes the past of the radiation a sum of its start, itself and its present. The explicit integrator adds
    /// `share` of the present's streaming, and then the erg/s that stream out are returned.
    fn set_time_source(&mut self, start: &Stage, weights: [f64; 3], share: f64) -> f64 {
        let (field, [a, b, c]) = (&mut self.iteration.field, weights.map(|weight| weight as f32));
        field.packs.par_iter_mut().for_each(|pack| match self.timing.explicit {
            true => pack.sweep.rays.blend([a, b, c]),
            // The first stage borrows the start itself.
            false if c == 0.0 => {}
            false => pack.sweep.rays.extrapolate(&field.geometry, [a, c]),
        });
        let (count, past) = (field.packs.len(), field.past.as_mut().expect("an evolution has a past"));
        for (k, past) in past.field.iter_mut().enumerate() {
            let at = k / count * field.stride + k % count;
            // As a sum of differences, which keeps the digits of a J that hardly changes.
            *past = start.state[at] + (*past - start.state[at]) * b + (field.state[at] - start.state[at]) * c;
        }
        if !self.timing.explicit {
            return 0.0;
        }
        let escaped = field.stream(&self.setup.disk, share as f32);
        let DiffuseField { packs, geometry, past, .. } = field;
        let means: Vec<_> =
            packs.par_iter_mut().map(|pack| angular_intensity::centre(geometry, &mut pack.sweep.rays.past)).collect();
        let past = past.iter_mut().flat_map(|past| &mut past.field);
        past.enumerate().for_each(|(k, past)| *past += means[k % count][k / count]);
        escaped * self.setup.disk.power_unit()
    }

    fn solve(&mut self, light: Vec<Lanes>, before: &Stage, is_first: bool) -> Option<(Stage, EnergyFlows)> {
        self.trace_starlight(light);
        let Self { iteration, setup, .. } = self;
        for (k, (thermal, &kelvin)) in iteration.thermal_states.iter_mut().zip(&before.corner_temperatures).enumerate()
        {
            (thermal.before, thermal.temperature, thermal.shifted) = (kelvin, kelvin, 0.0);
            iteration.temperatures[k] = CornerTemperature::of(self.corner_temperatures[k]);
        }
        let field = &mut iteration.field;
        if let Some(means) = &setup.disk.bands.mean_opacity {
            field.medium.forget_colours();
            field.medium.update_mean_opacities(means, &iteration.temperatures, &field.state);
        } else if is_first {
            field.refactor();
        }
        field.past.iter_mut().for_each(|past| past.drift.clear());
        iteration.motion = (!self.velocity[0].is_empty()).then(|| Motion::new(&setup.disk, field, &self.velocity));
        iteration.renew(&setup.disk);

        // The first sweep of moving dust lacks the work of the flux.
        let least = if iteration.motion.is_some() { 3 } else { 1 };
        let borrows_start = is_first && !self.timing.explicit;
        self.swap_start_and_past(borrows_start);
        let flows = (0..MOST_SWEEPS).find_map(|sweep| {
            self.iteration.step(&self.setup.disk, &self.setup.table);
            self.now.sweeps += 1.0;
            let left = |measure| self.iteration.convergence.remaining_error(measure) / self.setup.resolution.tolerance;
            let has_settled = sweep + 1 >= least && left(Measure::Bulk) <= 1.0 && left(Measure::Largest) <= WORST_SLACK;
            has_settled.then(|| self.balanced_flows()).flatten()
        });
        self.swap_start_and_past(borrows_start);
        let flows = flows?;
        if !borrows_start {
            self.centre_rays();
        }
        let corner_temperatures = self.iteration.thermal_states.iter().map(|thermal| thermal.temperature).collect();
        let cells = match self.iteration.coupling {
            ThermalCoupling::HeatCapacity(capacity) => cell_heating::stage_temperatures(self, capacity, &before.cells),
            _ => before.cells.clone(),
        };
        Some((Stage { state: self.iteration.field.state.clone(), corner_temperatures, cells }, flows))
    }

    /// The sweep's own mean gives way to the accelerated J.
    pub(super) fn centre_rays(&mut self) {
        let DiffuseField { packs, geometry, .. } = &mut self.iteration.field;
        packs.par_iter_mut().for_each(|pack| drop(angular_intensity::centre(geometry, &mut pack.sweep.rays.present)));
    }

    fn swap_start_and_past(&mut self, is_wanted: bool) {
        for pack in self.iteration.field.packs.iter_mut().filter(|_| is_wanted) {
            std::mem::swap(&mut pack.sweep.rays.start, &mut pack.sweep.rays.past);
        }
    }

    pub(super) fn keep_rays(&mut self) {
        for pack in &mut self.iteration.field.packs {
            std::mem::swap(&mut pack.sweep.rays.start, &mut pack.sweep.rays.present);
        }
    }
}

/// Moves the state on by `share` of `change`, but no J by more than half of itself toward zero.
fn guess(field: &mut DiffuseField, change: &[Lanes], share: f64) {
    for (k, (value, &change)) in field.state.iter_mut().zip(change).enumerate() {
        let change = change * splat(share);
        *value += if k % field.stride < field.packs.len() { change.max(value.abs() * -0.5) } else { change };
    }
}
