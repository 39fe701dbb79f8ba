//! Radiation and dust in time.

pub mod budget_record;
pub mod cell_heating;
pub mod changes;
pub mod checkpoint;
pub mod energy_budget;
pub mod radiation_force;
pub mod retarded_light;
pub mod sdirk;
pub mod snapshot;
pub mod start;
pub mod state;
pub mod step_control;
pub mod stepper;
