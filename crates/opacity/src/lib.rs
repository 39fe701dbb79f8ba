//! Spectra and dust opacities. Units are cgs.

mod analytic;
pub mod band_means;
pub mod constants;
mod dust;
mod phase;
pub mod planck;
pub mod quadrature;
pub mod spectrum;
mod table;

pub use analytic::AnalyticDust;
pub use band_means::MeanTable;
pub use dust::{Opacity, Phase};
pub use phase::ORDERS;
pub use table::{DustTable, PhaseTable};
