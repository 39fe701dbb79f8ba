//! The transport sweep: the transfer equation solved once, in every direction, for given sources.

pub mod angular_intensity;
pub mod azimuthal;
pub mod cavity;
pub mod corner_balance;
pub mod explicit;
pub mod geometry;
pub mod moments;
pub mod negative_flux_fixup;
pub mod scattering;
pub mod shell;
pub mod sources;
pub mod streaming;
pub mod transfer_equation;
pub mod wavefront;
