//! Whole solves, from a model to a solution.

pub mod dispatch;
pub mod equilibrium;
pub mod evolution;
pub mod frozen;
pub mod least_memory;
pub mod memory;
pub mod monochromatic;
pub mod paper;
pub mod setup;
pub mod solver;
