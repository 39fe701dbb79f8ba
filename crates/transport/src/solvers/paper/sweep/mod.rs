//! The cells and the directions of the paper's scheme, and the equations that are solved on them for one pack of bands.

pub mod diffusion;
pub mod directions;
pub mod geometry;
pub mod hlle;
pub mod upwind;
