//! The heat that dust stores in an implicit stage of a time step: C (T − T₀) = absorbed − emitted, for a gram.

use super::corner_dust::CornerDust;
use crate::bands::temperature_table::table_temperatures;
use irradia_model::radiative_equilibrium::linear_root;

/// What becomes of the power that dust absorbs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ThermalCoupling {
    /// All is emitted again.
    Equilibrium,
    /// It has the heat capacity C over the stage's length, in the unit of κ J per K.
    HeatCapacity(f64),
    /// It is gone, and the dust neither warms nor emits.
    AbsorbOnly,
}

/// One species in one corner. Powers are those of a gram.
#[derive(Clone, Copy, Default)]
pub struct ThermalState {
    /// T₀ and T, in K. An extrapolated T₀ may be negative, and then emission is taken as odd in T.
    pub before: f64,
    pub temperature: f64,
    /// What it absorbs by its motion, and what it stores or loses.
    pub shifted: f32,
    pub stored: f64,
    /// Of the emission with the temperature.
    slope: f64,
}

impl ThermalCoupling {
    /// What a gram of dust with one temperature emits if it absorbs `power`. `emitted` is its table against T.
    #[inline]
    pub fn emitted(
        self,
        power: f32,
        dust: &[CornerDust],
        thermal_states: &mut [ThermalState],
        emitted: impl Fn(usize) -> f32,
    ) -> f32 {
        if self == Self::Equilibrium {
            return power;
        }
        let column: f64 = dust.iter().map(|corner_dust| f64::from(corner_dust.column)).sum();
        let mean = |of: fn(&ThermalState) -> f64| {
            dust.iter()
                .zip(&*thermal_states)
                .map(|(corner_dust, thermal)| f64::from(corner_dust.column) / column * of(thermal))
                .sum::<f64>()
        };
        let (power, before) =
            (f64::from(power) + mean(|thermal| thermal.shifted.into()), mean(|thermal| thermal.before));
        let Self::HeatCapacity(capacity) = self else {
            thermal_states.iter_mut().for_each(|thermal| thermal.stored = power);
            return 0.0;
        };
        let (table, goal) = (table_temperatures(), power + capacity * before);
        let held = |k: usize| f64::from(emitted(k)) + capacity * table[k];
        let (low, along) = linear_root(table.len(), table.len() / 2, goal.abs(), held);
        let width = table[low + 1] - table[low];
        let (slope, rise) = ((f64::from(emitted(low + 1)) - f64::from(emitted(low))) / width, along * width);
        let temperature = (table[low] + rise).copysign(goal);
        for thermal in thermal_states {
            *thermal = ThermalState { temperature, stored: capacity * (temperature - before), slope, ..*thermal };
        }
        (f64::from(emitted(low)) + slope * rise).copysign(goal) as f32
    }

    /// The share of a little more absorbed power that a corner's dust would not emit again.
    pub fn kept_share(self, dust: &[CornerDust], thermal_states: &[ThermalState]) -> f32 {
        let Self::HeatCapacity(capacity) = self else { return f32::from(self == Self::AbsorbOnly) };
        let [mut kept, mut all] = [1e-200; 2];
        for (corner_dust, thermal) in dust.iter().zip(thermal_states) {
            let weight = f64::from(corner_dust.column) * thermal.slope;
            kept += weight * capacity / (thermal.slope + capacity);
            all += weight;
        }
        (kept / all) as f32
    }
}
