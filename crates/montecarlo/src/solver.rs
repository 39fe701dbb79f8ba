//! Radiative equilibrium by photon packets. It shares the model with the ordinates solver, and no transport code.
//!
//! A cell's temperature follows from the paths that cross it. It sets only the spectrum that packets are emitted with,
//! so a few short stages, each of which forgets the one before, settle it for the long last one. Packets fly in
//! batches, each with random numbers of its own, whose scatter gives the noise.

use crate::dust::PacketDust;
use crate::modified_random_walk;
use crate::packet::PacketMedium;
use crate::random::Random;
use crate::reemission::{self, ReemissionTable};
use crate::sources::{self, Source};
use crate::tally::Tally;
use irradia_model::rays::phase_bins;
use irradia_model::rays::sphere::Sphere;
use irradia_model::{Checked, InputError, Model, Warning, WarningCode, check};
use irradia_opacity::constants::STEFAN_BOLTZMANN;
use irradia_transport::{
    Discretisation, MOST_CELLS_WITH_FIELDS, Progress, Solution, Solver, stellar_depth, typical_error,
};
use rayon::prelude::*;
use std::f64::consts::PI;

/// Each stage's share of the packets, in 512ths. The first seven double, as the temperatures that they settle need less
/// noise, and take an eighth in all.
const STAGES: [u64; 8] = [1, 1, 2, 4, 8, 16, 32, 448];
/// The batches of one step, and so the most threads that have work.
const BATCHES: usize = 16;
/// Packets. It keeps a step short, so that progress is shown and a run can be cancelled.
const LARGEST_BATCH: u64 = 20_000;
/// The fewest steps of the last stage, and the most times that it renews the temperatures.
const LAST_STEPS: u64 = 4;
/// For the tallies of batches that fly at once.
const MOST_BYTES: usize = 1 << 28;
/// So many fly at once on any grid. Their tallies take the room that the results need only afterwards.
const LEAST_AT_ONCE: usize = 4;
/// For each cell and species: two copies of the density (16), the level (4), the tally (16), the readings (24), the
/// temperature (8), the volume (8), and the random walk, the heat and the other results.
const CELL_BYTES: f64 = 110.0;
/// A relative noise in temperature that is worth a warning. It is above the limits of every quality in
/// `docs/benchmarks/temperatures.md`.
const NOISY: f32 = 0.1;

pub struct MonteCarlo {
    model: Model,
    medium: PacketMedium,
    sources: Vec<Source>,
    volumes: Vec<f64>,
    seed: u32,
    /// The number of steps of each stage, and the packets of each of their batches.
    stages: [(usize, usize); STAGES.len()],
    stage: usize,
    tally: Tally,
    batches_flown: u32,
}

impl MonteCarlo {
    pub fn bytes_needed(cells: usize, species: usize, wavelengths: usize) -> f64 {
        let tables = (reemission::STEPS + phase_bins::BINS) as f64 * wavelengths as f64;
        MOST_BYTES as f64 + species as f64 * (8.0 * tables + CELL_BYTES * cells as f64)
    }

    pub fn new(model: Model, packets: u64, seed: u32) -> Checked<Self> {
        model.check()?;
        let (sphere, species) = (Sphere::new(&model.grid), model.species.len());
        check::memory(Self::bytes_needed(sphere.padded_cells(), species, model.wavelengths.len()))?;
        let sources = sources::sources(&model, &sphere);
        if sources.is_empty() {
            return Err(InputError::no_heat_source());
        }

        let power: f64 = sources.iter().map(Source::power).sum();
        let black = |k: usize| {
            (power / (16.0 * PI * STEFAN_BOLTZMANN * sphere.squares[k / species % sphere.shells()])).powf(0.25)
        };
        model.check_emission(2.0 * black(0))?;
        let levels = (0..sphere.cells * species).map(|k| reemission::level_of(black(k)) as f32).collect();
        let stages = STAGES.map(|share| {
            let per_batch = (packets * share).div_ceil(512 * BATCHES as u64);
            let steps = per_batch.div_ceil(LARGEST_BATCH).max(if share > 256 { LAST_STEPS } else { 1 });
            (steps as usize, per_batch.div_ceil(steps) as usize)
        });
        let (dust, emission, volumes) =
            (PacketDust::new(&model, &sphere), ReemissionTable::new(&model), sphere.volumes());
        let medium = PacketMedium {
            sphere,
            dust,
            emission,
            shared_temperature: model.shared_temperature,
            levels,
            walks: Vec::new(),
        };
        let (stage, tally, batches_flown) = Default::default();
        let mut run = Self { model, medium, sources, volumes, seed, stages, stage, tally, batches_flown };
        run.plan_walks();
        Ok(run)
    }

    fn plan_walks(&mut self) {
        let PacketMedium { sphere, dust, emission, levels, .. } = &self.medium;
        self.medium.walks = modified_random_walk::walks(&self.model.grid, sphere, dust, emission, levels);
    }

    fn fly_batches(&mut self, packets: usize) {
        // A weak source may be all that heats some part of the disk, so it gets more than its share of the packets.
        let roots: f64 = self.sources.iter().map(|source| source.power().sqrt()).sum();
        let count = |source: &Source| (packets as f64 * source.power().sqrt() / roots).ceil();
        let size = self.medium.dust.densities.len();
        let fly = |stream: &u32| {
            let (mut random, mut sums) = (Random::new(self.seed, *stream), vec![0.0; size]);
            let of_source = |source: &Source| {
                self.medium.fly(source, count(source) as usize, source.power() / count(source), &mut random, &mut sums)
            };
            let arrived: f64 = self.sources.iter().map(of_source).sum();
            (sums, arrived)
        };
        let streams: Vec<u32> = (self.batches_flown..).take(BATCHES).collect();
        for streams in streams.chunks((MOST_BYTES / 8 / size).max(LEAST_AT_ONCE)) {
            let (batches, arrived): (Vec<Vec<f64>>, Vec<f64>) = streams.par_iter().with_max_len(1).map(fly).unzip();
            arrived.iter().for_each(|power| self.tally.arrived += power);
            self.tally.add(&batches, &self.medium.dust.densities);
        }
        self.batches_flown += BATCHES as u32;
    }

    /// The level of each species in a cell, and the relative noise of its temperature; none if no power got there.
    fn balance(&self, cell: usize) -> impl Iterator<Item = Option<[f64; 2]>> {
        let PacketMedium { dust, emission, shared_temperature, .. } = &self.medium;
        let (densities, all) = (dust.in_cell(cell), dust.in_cell(cell).iter().sum::<f64>());
        let heating = self.model.heating.as_ref().filter(|_| all > 0.0).map_or(0.0, |heating| heating[cell] / all);
        let absorbed = move |s: usize| {
            let [power, error] = self.tally.mean(cell * dust.species + s).map(|sum| sum / self.volumes[cell]);
            [power + heating, error]
        };
        let reading = |[level, response]: [f64; 2], [power, error]: [f64; 2]| {
            (power > 0.0).then_some([level, response * error / power])
        };
        let shared = shared_temperature.then(|| {
            let shares: Vec<f64> =
                densities.iter().map(|d| if all > 0.0 { d / all } else { 1.0 / dust.species as f64 }).collect();
            let mixed = [0, 1].map(|k| shares.iter().enumerate().map(|(s, share)| share * absorbed(s)[k]).sum());
            reading(emission.balance_mixed(&shares, mixed[0]), mixed)
        });
        (0..dust.species)
            .map(move |s| shared.unwrap_or_else(|| reading(emission.balance(s, absorbed(s)[0]), absorbed(s))))
    }

    fn renew_temperatures(&mut self) {
        let mut levels = std::mem::take(&mut self.medium.levels);
        levels.par_chunks_mut(self.medium.dust.species).enumerate().for_each(|(cell, levels)| {
            for (level, reading) in levels.iter_mut().zip(self.balance(cell)) {
                *level = reading.map_or(*level, |[level, _]| level as f32);
            }
        });
        self.medium.levels = levels;
        self.plan_walks();
    }

    fn progress(&self) -> Progress {
        let steps = self.tally.totals.len() / BATCHES;
        let share = STAGES.iter().take(self.stage).sum::<u64>() as f64
            + STAGES[self.stage] as f64 * steps as f64 / self.stages[self.stage].0 as f64;
        Progress { iterations: self.stage + 1, fraction: share / 512.0, done: share == 512.0 }
    }
}

impl Solver for MonteCarlo {
    fn step(&mut self) -> Progress {
        if self.progress().done {
            return self.progress();
        }
        let (steps, packets) = self.stages[self.stage];
        rayon::scope(|_| {
            self.fly_batches(packets);
            let (taken, is_last) = (self.tally.totals.len() / BATCHES, self.stage + 1 == STAGES.len());
            if is_last && taken < steps && taken.is_multiple_of(steps.div_ceil(LAST_STEPS as usize)) {
                self.renew_temperatures();
            } else if !is_last && taken == steps {
                self.renew_temperatures();
                (self.stage, self.tally) = (self.stage + 1, Tally::default());
            }
        });
        self.progress()
    }

    fn finish(mut self: Box<Self>) -> Solution {
        while !self.step().done {}
        let (cells, species) = (self.medium.sphere.cells, self.medium.dust.species);
        let readings: Vec<_> = (0..cells).into_par_iter().flat_map_iter(|cell| self.balance(cell)).collect();
        let worst =
            |readings: &[Option<[f64; 2]>]| readings.iter().map(|r| r.map_or(1.0, |r| r[1] as f32)).fold(0.0, f32::max);
        let error: Vec<f32> = readings.chunks(species).map(worst).collect();
        let kelvin =
            |k: usize| reemission::temperature(readings[k % cells * species + k / cells].map_or(0.0, |r| r[0]));
        let (noisy, unreached) =
            (error.iter().filter(|&&e| e > NOISY).count(), error.iter().filter(|&&e| e == 1.0).count());
        let mut warnings = Vec::new();
        if noisy > 0 {
            let message = format!(
                "The noise is above 10 % in {noisy} cells, of which {unreached} were reached by no packet and are given 0.5 K. Use more packets."
            );
            warnings.push(Warning::new(WarningCode::MonteCarloNoise, message).of_key("options.packets"));
        }
        let grid = &self.model.grid;
        let has_fields = grid.is_axisymmetric() || cells <= MOST_CELLS_WITH_FIELDS;
        if !has_fields {
            let message = format!(
                "The grid has more than {MOST_CELLS_WITH_FIELDS} cells, so the result contains only the temperatures and their noise."
            );
            warnings.push(Warning::new(WarningCode::FieldsOmitted, message));
        }
        let unknown = vec![f32::NAN; if has_fields { cells } else { 0 }];
        Solution {
            temperature: (0..cells * species).into_par_iter().map(kelvin).collect(),
            estimated_error: typical_error(&error),
            error,
            uv_field: unknown.clone(),
            radial_flux: unknown.clone(),
            phi_flux: if grid.is_axisymmetric() { Vec::new() } else { unknown.clone() },
            theta_flux: unknown,
            stellar_depth: if has_fields { stellar_depth(&self.model) } else { Vec::new() },
            converged: !self.tally.drifts(),
            iterations: STAGES.len(),
            energy_error: self.tally.energy_error(self.sources.iter().map(Source::power).sum()),
            discretisation: Discretisation {
                radial_cells: self.medium.sphere.shells(),
                theta_cells: grid.theta_walls.len() - 1,
                phi_cells: grid.sectors(),
                ..Discretisation::default()
            },
            warnings,
            ..Solution::default()
        }
    }
}
