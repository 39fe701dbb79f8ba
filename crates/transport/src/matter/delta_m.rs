//! The delta-M approximation: the phase function becomes a forward peak f, which is no scattering at all, and a rest.
//!
//! In a thin corner f is a moment of the middle order. In a thick one f = g, which diffuses alike and leaves nothing to
//! iterate.

use super::corner_dust::CornerDust;
use crate::bands::frequency_bands::{BandOpacity, Bands};
use crate::lanes::{Lanes, splat};
use irradia_opacity::ORDERS;

/// The opacities of one corner and pack, times its column.
pub struct DeltaM {
    pub absorption: Lanes,
    /// σ (1 − f).
    pub scattering: Lanes,
    /// σ (g_l − f) from l = 1 on.
    pub excess: [Lanes; ORDERS],
}

impl DeltaM {
    pub fn new(bands: &Bands, dust: &[CornerDust], narrowness: f64, pack: usize) -> Self {
        let sum = |kappa: &dyn Fn(&BandOpacity) -> Lanes| {
            dust.iter()
                .zip(&bands.species)
                .fold(Lanes::ZERO, |sum, (corner_dust, opacity)| sum + kappa(opacity) * corner_dust.column)
        };
        let (absorption, scattering) =
            (sum(&|opacity| opacity.absorption[pack]), sum(&|opacity| opacity.scattering[pack]));
        if !bands.anisotropic {
            return Self { absorption, scattering, excess: Default::default() };
        }
        let moments: [Lanes; ORDERS] = std::array::from_fn(|l| sum(&|opacity| opacity.moments[l][pack]));
        let depth = (absorption + scattering - moments[0]) * splat(narrowness);
        let peak = moments[ORDERS / 2].min(moments[0]).max(Lanes::ZERO);
        let excess = moments.map(|moment| (moment - peak) / (Lanes::ONE + depth * depth));
        Self { absorption, scattering: (scattering - moments[0] + excess[0]).max(Lanes::ZERO), excess }
    }
}
