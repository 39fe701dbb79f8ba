//! What makes the number of sweeps independent of optical depth and albedo: a multigroup diffusion
//! equation for the error that a sweep leaves, solved directly, under Anderson acceleration.

pub mod anderson;
pub mod dsa;
pub mod gray;
pub mod gth_elimination;
mod lattice;
mod nested_dissection;
mod plane_relaxation;
pub mod sparsity;
pub mod two_level;
