//! The temperatures of the species in one of the model's cells.

use super::error_map::{discretisation_error, phase_doubt};
use super::user_cells::UserCell;
use crate::bands::colour_temperature::ColourTemperature;
use crate::bands::frequency_bands::Bands;
use crate::bands::temperature_table::TemperatureIndex;
use crate::lanes::{Lanes, dot};
use crate::matter::equilibrium_temperature::{Absorbed, EquilibriumTemperature};
use crate::starlight::irradiated_disk::IrradiatedDisk;

/// In mean-opacity bands, temperatures and opacities are found in turn. They stop at a change of 1e-4; this is only a
/// guard.
const MOST_OPACITY_ROUNDS: usize = 12;

/// The species of one cell after another.
pub struct CellTemperatures {
    pub temperatures: Vec<f64>,
    /// In a step of time: a gram's heat capacity over the step, and the temperatures that the step starts from.
    pub capacity: Option<f64>,
    pub before: Vec<f64>,
    steps: Vec<usize>,
    shares: Vec<f64>,
    /// cm²/g for each species and pack.
    absorption: Vec<Vec<Lanes>>,
    /// For each pack: the diffuse field times the share of it that the phase function's treatment puts in doubt.
    doubtful: Vec<Lanes>,
}

impl CellTemperatures {
    pub fn new(bands: &Bands) -> Self {
        let (species, absorption) = (bands.species.len(), bands.species.iter().map(|s| s.absorption.clone()).collect());
        Self {
            temperatures: vec![0.0; species],
            capacity: None,
            before: vec![0.0; species],
            steps: vec![0; species],
            shares: vec![0.0; species],
            absorption,
            doubtful: vec![Lanes::ZERO; bands.packs()],
        }
    }

    /// Sets the temperatures, and returns the largest relative error that the coarse field points to.
    pub fn solve(
        &mut self,
        context: (&IrradiatedDisk, &EquilibriumTemperature),
        cell: &UserCell,
        diffuse: &[Lanes],
        coarse: &[Lanes],
    ) -> f64 {
        let Some(means) = &context.0.bands.mean_opacity else {
            return self.solve_at_fixed_opacity(context, cell, diffuse, coarse);
        };
        let mut error = 0.0;
        for _ in 0..MOST_OPACITY_ROUNDS {
            for (s, absorption) in self.absorption.iter_mut().enumerate() {
                let light = means.colour_rule.absorbing_at(
                    TemperatureIndex::of(self.temperatures[s]),
                    diffuse,
                    &mut ColourTemperature::default(),
                );
                absorption.iter_mut().enumerate().for_each(|(p, kappa)| *kappa = means.at(s, light, p)[0]);
            }
            let before: f64 = self.temperatures.iter().sum();
            error = self.solve_at_fixed_opacity(context, cell, diffuse, coarse);
            if (self.temperatures.iter().sum::<f64>() - before).abs() < 1e-4 * before {
                break;
            }
        }
        error
    }

    /// The same, with the opacities as they are.
    fn solve_at_fixed_opacity(
        &mut self,
        (disk, equilibrium_temperature): (&IrradiatedDisk, &EquilibriumTemperature),
        cell: &UserCell,
        diffuse: &[Lanes],
        coarse: &[Lanes],
    ) -> f64 {
        let IrradiatedDisk { model, starlight, .. } = disk;
        let species = model.species.len();
        let heating = disk.specific_heating(cell.index);
        if disk.bands.anisotropic {
            for (p, doubtful) in self.doubtful.iter_mut().enumerate() {
                *doubtful = diffuse[p] * phase_doubt(disk, cell.index, p);
            }
        }
        // What a gram absorbs directly, from the diffuse field, from the coarse one, and from the doubtful part.
        let powers = |s: usize| {
            let direct = cell.mean(|part| f64::from(starlight.absorbed[part.lit * species + s]));
            let [diffuse, coarse, doubtful] =
                [diffuse, coarse, &self.doubtful].map(|field| f64::from(dot(field, &self.absorption[s])));
            [direct + heating, diffuse, coarse, doubtful]
        };
        let absorbed = |[direct, diffuse, ..]: [f64; 4]| -> Absorbed { [direct, diffuse] };

        if model.shared_temperature {
            let all: f64 = model.species.iter().map(|s| s.density[cell.index]).sum();
            let mut sums = [0.0; 4];
            for (s, share) in self.shares.iter_mut().enumerate() {
                *share = if all > 0.0 { model.species[s].density[cell.index] / all } else { 1.0 / species as f64 };
                sums.iter_mut().zip(powers(s)).for_each(|(sum, power)| *sum += *share * power);
            }
            let before = self.shares.iter().zip(&self.before).map(|(share, kelvin)| share * kelvin).sum();
            let stored_heat = self.capacity.map(|capacity| [capacity, before]);
            let balanced = equilibrium_temperature.mixed(&self.shares, absorbed(sums), stored_heat, self.steps[0]);
            self.steps[0] = balanced.step;
            self.temperatures.fill(balanced.temperature);
            return discretisation_error(&balanced, sums);
        }
        (0..species).fold(0.0, |worst, s| {
            let powers = powers(s);
            let stored_heat = self.capacity.map(|capacity| [capacity, self.before[s]]);
            let balanced = equilibrium_temperature.one(s, absorbed(powers), stored_heat, self.steps[s]);
            (self.temperatures[s], self.steps[s]) = (balanced.temperature, balanced.step);
            discretisation_error(&balanced, powers).max(worst)
        })
    }
}
