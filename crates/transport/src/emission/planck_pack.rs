//! Planck's law at four wavelengths, in single precision.

use crate::lanes::Lanes;
use irradia_model::{Model, transmission};
use irradia_opacity::constants::{BOLTZMANN, LIGHT_SPEED, PLANCK};
use std::array::from_fn;

/// In ln(intensity): fainter light is taken as none, since subnormal numbers are slow.
const FAINTEST: f32 = -50.0;

/// Four of the model's wavelengths, each with the unit of its intensities.
pub type WavelengthPack = [(usize, f64); 4];

pub(super) struct PlanckPack {
    /// hν/k in K, and ln(2hν³/c²) in the unit.
    energy: Lanes,
    scale: Lanes,
    /// cm²/g of each species.
    absorption: Vec<Lanes>,
}

impl PlanckPack {
    pub fn new(model: &Model, pack: WavelengthPack) -> Self {
        let lanes = |of: &dyn Fn(usize, f64) -> f64| Lanes::from_array(from_fn(|l| of(pack[l].0, pack[l].1) as f32));
        Self {
            energy: lanes(&|k, _| PLANCK * LIGHT_SPEED / (model.wavelengths[k] * BOLTZMANN)),
            scale: lanes(&|k, unit| (2.0 * PLANCK * LIGHT_SPEED / (model.wavelengths[k].powi(3) * unit)).ln()),
            absorption: model.species.iter().map(|s| lanes(&|k, _| s.opacity.absorption[k])).collect(),
        }
    }

    /// κ B of a gram of one species.
    #[inline]
    pub fn emission(&self, species: usize, temperature: f32) -> Lanes {
        let x = self.energy / temperature.max(1e-3);
        let exponent = self.scale - x;
        let wien = exponent.fast_max(Lanes::splat(FAINTEST)).exp() & exponent.simd_gt(Lanes::splat(FAINTEST));
        self.absorption[species] * wien / (x * transmission(x).mean)
    }
}
