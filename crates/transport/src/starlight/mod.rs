//! The direct starlight, before its first absorption or scattering, and where it deposits its power.

pub mod attenuation;
pub mod deposition;
pub mod finite_star;
pub mod irradiated_disk;
pub mod point_source;
pub mod shell_path;
pub mod spectral_sums;
pub mod stellar_flux;
