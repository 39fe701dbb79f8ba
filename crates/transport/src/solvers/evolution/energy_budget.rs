//! The energy budget. With light slowed to ĉ, what is conserved is the thermal energy plus c/ĉ times the radiation's.

use super::budget_record::BudgetRecord;
use super::state::Evolution;
use crate::lanes::{Lanes, total};
use crate::matter::thermal_coupling::ThermalCoupling;
use irradia_opacity::constants::LIGHT_SPEED;
use std::f64::consts::PI;

/// A converged stage may be out of balance by this share of the power that passes, and by the rounding of its J. The
/// first keeps a whole run within the 1e-3 that the tests ask; the second is a few units of single precision.
const TOLERANCE: f64 = 3e-4;
const ROUNDING: f64 = 1e-6;

/// erg/s.
pub struct EnergyFlows {
    pub out: f64,
    work: f64,
}

impl EnergyFlows {
    pub fn mixed(&self, other: &Self, share: f64) -> Self {
        Self { out: self.out + share * (other.out - self.out), work: self.work + share * (other.work - self.work) }
    }
}

impl Evolution {
    /// The flows of the stage as it stands, if they balance.
    pub(super) fn balanced_flows(&mut self) -> Option<EnergyFlows> {
        self.iteration.emit(&self.setup.disk, &self.setup.table);
        let (iteration, disk, scales) = (&self.iteration, &self.setup.disk, &self.setup.scales);
        let past = iteration.field.past.as_ref().expect("an evolution has a past");
        let power = |values: Vec<f64>| values.iter().sum::<f64>() * disk.power_unit();
        let rate = |corner: usize| f64::from(past.rates[corner]);
        let gain = self.over_field(rate, |k, j| j - past.field[k]);
        let escaped = if past.is_local { 0.0 } else { iteration.field.escaped() * disk.power_unit() };
        let [stored, work] = [iteration.sum_over_dust(|_, thermal| thermal.stored), iteration.work()].map(power);
        let out = escaped + disk.starlight.escaped + scales.external_power;

        let passing =
            (iteration.input + disk.starlight.escaped + scales.external_power).max(escaped.abs()).max(gain.abs());
        let allowed =
            TOLERANCE * passing + ROUNDING * self.over_field(rate, |_, j| j.abs()) + 1e-12 * disk.power_unit();
        let is_balanced = (escaped + gain + stored + work - iteration.input).abs() <= allowed;
        is_balanced.then_some(EnergyFlows {
            out: out + if iteration.coupling == ThermalCoupling::AbsorbOnly { stored } else { 0.0 },
            work,
        })
    }

    /// Σ weight × section × a function of each pack's J, in erg/s.
    fn over_field(&self, weight: impl Fn(usize) -> f64, of: impl Fn(usize, Lanes) -> Lanes) -> f64 {
        let (field, packs) = (&self.iteration.field, self.iteration.field.packs.len());
        let of_corner = |(c, state): (usize, &[Lanes])| {
            let sum: f64 = (0..packs).map(|p| f64::from(total(of(c * packs + p, state[p])))).sum();
            sum * weight(c) * field.geometry.mesh.section(c)
        };
        field.state.chunks(field.stride).enumerate().map(of_corner).sum::<f64>() * self.setup.disk.power_unit()
    }

    /// Measures what is held now, and returns how much that has grown.
    pub(super) fn measure_energy(&mut self) -> f64 {
        self.trace_present_starlight();
        let disk = &self.setup.disk;
        let volumes = disk.shell_volumes.iter().flat_map(|shell| disk.row_widths.iter().map(move |row| shell * row));
        let beam: f64 =
            volumes.zip(&disk.starlight.cells).map(|(volume, light)| volume * f64::from(light.intensity)).sum();
        let mesh = &self.iteration.field.geometry.mesh;
        let radiation =
            (self.over_field(|c| mesh.radius(c), |_, j| j) + beam / mesh.area_unit * disk.power_unit()) / LIGHT_SPEED;
        let per_kelvin = self.timing.heat_capacity * disk.power_unit() / (4.0 * PI * disk.bands.unit);
        let thermal = self.iteration.sum_over_dust(|k, _| self.corner_temperatures[k]).iter().sum::<f64>() * per_kelvin;

        let reduced_light = self.timing.reduced_light;
        let growth = thermal - self.now.thermal + (radiation - self.now.radiation) / reduced_light;
        self.now = BudgetRecord { radiation, thermal, reduced_light, ..self.now };
        growth
    }

    pub(super) fn open_budget(&mut self) {
        self.now = BudgetRecord::default();
        self.now.turnover = self.measure_energy();
        self.history = vec![self.now];
        self.mark();
    }

    /// Ends a step at `time`.
    pub(super) fn account(&mut self, time: f64, flows: &EnergyFlows) {
        let (scales, step) = (&self.setup.scales, time - self.now.time);
        let star = scales.star_power * self.light.total(&self.light.mean([self.now.time, time], [0.0; 2]));
        let gained = step * (star + scales.heating_power + scales.external_power);
        self.now.time = time;
        let growth = self.measure_energy();
        let now = &mut self.now;
        now.gained += gained;
        now.turnover += gained;
        now.lost += step * flows.out;
        now.work += step * flows.work;
        now.surplus += growth - gained + step * (flows.out + flows.work);
        self.history.push(*now);
    }
}
