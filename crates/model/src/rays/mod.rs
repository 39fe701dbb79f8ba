//! Straight rays through the model's own cells, for Monte Carlo and for imaging.

pub mod phase_bins;
pub mod ray;
pub mod sectors;
pub mod sphere;
