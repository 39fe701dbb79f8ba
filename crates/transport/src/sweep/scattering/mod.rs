//! Anisotropic scattering within the sweep.

pub mod harmonics;
pub mod starlight_phase;
