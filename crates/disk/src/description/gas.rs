//! The ideal gas that goes with the dust.

use super::disk::Disk;
use super::model::Description;
use irradia_model::Checked;
use irradia_model::check::{positive, within};
use irradia_opacity::constants::GAS_CONSTANT;

/// Molecular hydrogen with helium.
pub(crate) const MEAN_MOLECULAR_WEIGHT: f64 = 2.3;
/// γ, μ and the dust-to-gas ratio: of the paper's disk, and of molecular gas.
const PAPER_GAS: [f64; 3] = [5.0 / 3.0, 0.6, 1.0];
const USUAL_GAS: [f64; 3] = [1.4, MEAN_MOLECULAR_WEIGHT, 0.01];

pub(crate) struct IdealGas {
    pub mean_molecular_weight: f64,
    /// erg/K for a gram of dust: ℛ / (μ (γ − 1)) times the gas that goes with it, unless the model gives it.
    pub heat_capacity: f64,
    /// cm/s at 1 K; adiabatic.
    pub sound_speed: f64,
}

impl IdealGas {
    pub fn of(description: &Description) -> Checked<Self> {
        let [index, weight, ratio] =
            if matches!(description.disk, Some(Disk::Paper(_))) { PAPER_GAS } else { USUAL_GAS };
        let (index, weight) =
            (description.gas.adiabatic_index.unwrap_or(index), description.gas.mean_molecular_weight.unwrap_or(weight));
        within(index, 1.001, 3.0, "gas.adiabaticIndex")?;
        description.heat_capacity.map_or(Ok(()), |capacity| positive(capacity, "heatCapacity"))?;
        let own = GAS_CONSTANT / (weight * (index - 1.0) * description.dust_to_gas.unwrap_or(ratio));
        Ok(Self {
            mean_molecular_weight: weight,
            heat_capacity: description.heat_capacity.unwrap_or(own),
            sound_speed: (index * GAS_CONSTANT / weight).sqrt(),
        })
    }
}
