//! From a description to the arrays of a `Model`.

pub mod assemble;
pub mod coarsen;
pub mod grains;
pub mod grid;
pub mod interstellar;
pub mod light_curve;
pub mod mean_opacity;
pub mod opacity;
pub mod radmc_camera;
pub mod size;
pub mod sources;
pub mod wavelengths;
