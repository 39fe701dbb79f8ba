//! Dust temperatures by Monte Carlo transfer, as a check on the ordinates solver. Units are cgs.

mod dust;
mod modified_random_walk;
mod packet;
mod random;
mod reemission;
mod solver;
mod sources;
mod tally;

pub use solver::MonteCarlo;
