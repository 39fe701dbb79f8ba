//! Densities and heating from formulas, and hydrostatic balance.

pub mod accretion;
mod asymmetric_disk;
pub mod cells;
pub mod gaussian;
pub mod hydrostatic;
pub mod inner_edge;
pub mod paper_disk;
mod patterns;
pub mod power_law_disk;
pub mod profile;
mod warp;
