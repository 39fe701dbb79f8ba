//! Accelerated source iteration on one mesh: sweep, correct, update the temperatures, and repeat.

pub mod absorbed_power;
pub mod convergence;
pub mod diffuse_field;
pub mod moving_dust;
pub mod scattering_iteration;
pub mod source_iteration;
