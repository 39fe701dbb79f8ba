//! The temperatures at which emission and mean opacities are tabulated.

use irradia_model::radiative_equilibrium::TEMPERATURE_RANGE;
use irradia_opacity::spectrum::{bracket, geometric};
use std::sync::LazyLock;

/// With so many, neighbouring temperatures are 2.4 % apart.
pub const STEPS: usize = 512;

/// The temperatures of the tables: 0, and then a geometric series.
pub fn table_temperatures() -> &'static [f64] {
    static TABLE: LazyLock<Vec<f64>> =
        LazyLock::new(|| [vec![0.0], geometric(TEMPERATURE_RANGE[0], TEMPERATURE_RANGE[1], STEPS)].concat());
    &TABLE
}

/// A temperature, as a step of the table and the way along it.
#[derive(Clone, Copy, Default)]
pub struct TemperatureIndex {
    pub step: usize,
    pub along: f32,
}

impl TemperatureIndex {
    pub fn of(temperature: f64) -> Self {
        let (table, step) = (table_temperatures(), bracket(table_temperatures(), temperature));
        Self { step, along: ((temperature - table[step]) / (table[step + 1] - table[step])) as f32 }
    }

    /// K.
    pub fn temperature(self) -> f64 {
        let table = &table_temperatures()[self.step..];
        table[0] + (table[1] - table[0]) * f64::from(self.along)
    }
}
