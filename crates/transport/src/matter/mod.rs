//! The dust on the mesh: its opacities, its emission and its temperature.

pub mod comoving_sources;
pub mod corner_dust;
pub mod delta_m;
pub mod equilibrium_temperature;
pub mod medium;
pub mod thermal_coupling;
pub mod thermal_emission;
