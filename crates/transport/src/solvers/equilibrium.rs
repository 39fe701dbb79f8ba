//! A solve from the model to the solution, a sweep at a time.
//!
//! The problem is first solved with half the resolution along each axis of space and direction. That gives the
//! start for the full resolution, and the difference between the two gives the error estimate. After an earlier
//! solve, the start is that one's fine field, changed as the coarse one has changed.

use super::frozen::FrozenEquilibrium;
use super::monochromatic::MonochromaticIntensity;
use super::setup::SolverSetup;
use super::solver::Solver;
use crate::discretisation::choice::DiscretisationChoice;
use crate::iteration::absorbed_power::FAINTEST;
use crate::iteration::convergence::Measure;
use crate::iteration::diffuse_field::DiffuseField;
use crate::iteration::source_iteration::SourceIteration;
use crate::lanes::Lanes;
use crate::matter::equilibrium_temperature::EquilibriumTemperature;
use crate::output::error_map::{common_error, typical_error};
use crate::output::grid_warnings;
use crate::output::radiation_field::FieldOutput;
use crate::output::solution::{Progress, Solution};
use crate::output::stellar_optical_depth::stellar_depth;
use crate::output::subgrid::Subgrid;
use crate::settings::Settings;
use crate::store::{Archive, Arrays, Store};
use irradia_model::{Checked, Model};
use std::sync::Arc;

/// The share of the power put in by which a converged sweep may be out of balance. It is half of the 1e-3 within which
/// the tests hold `energyError`. The power counts as no more than the second times what the dust reprocesses.
const ENERGY_TOLERANCE: f64 = 5e-4;
const MOST_PER_REPROCESSED: f64 = 4.0;
/// The iteration may stop short of its tolerance once its error is small beside the discretisation's. The first sweep
/// after the coarse solution changes the temperatures by about three times that error, and this share of the change
/// may be left. On 31 thick disks, what is really left is a fifth of the discretisation's error.
const SHARE_OF_FIRST_CHANGE: f64 = 0.15;
/// Even then, no more than these multiples of the tolerance may be left: in the bulk, and in the worst corner.
const FINE_SLACK: [f64; 2] = [5.0, 25.0];
/// The same of the coarse solution. What is left in it is the fine solve's to remove, and blurs the error estimate.
const COARSE_SLACK: [f64; 2] = [3.0, 15.0];
/// After this many sweeps, negative intensities are taken to be no passing state. Every reference disk has converged by
/// then. Sensitivity: under 0.02 %.
const SWEEPS_BEFORE_FIXUP: usize = 8;
/// The coarse solution is only a start, so it is given up sooner than the fine one. It gets the second count while it
/// is still far off, as inside an opaque enclosure, where the field must grow by many powers of ten.
const MOST_COARSE_SWEEPS: [usize; 2] = [40, 160];
/// The relative error in temperature above which it is far off.
const FAR_OFF: f64 = 0.1;
/// The outer edge starts at this multiple of the lowest temperature that is expected. Sensitivity: under 0.02 %.
const FIRST_GUESS: f64 = 1.3;

pub struct Equilibrium {
    settings: Settings,
    setup: SolverSetup,
    /// Whether the bands may still be fitted anew.
    bands_open: bool,
    iteration: SourceIteration,
    /// The coarse problem, once it is solved.
    coarse: Option<SourceIteration>,
    /// An earlier solve's fine field and coarse state, until the coarse problem is solved.
    earlier: Option<(DiffuseField, Vec<Lanes>)>,
}

impl Solver for Equilibrium {
    fn step(&mut self) -> Progress {
        if !self.progress().done {
            rayon::scope(|_| {
                self.iteration.step(&self.setup.disk, &self.setup.table);
                self.iteration.raise_floor_if_stalled();
                let (convergence, settled) = (&self.iteration.convergence, self.is_within(COARSE_SLACK));
                let overdue = convergence.steady_sweeps() >= SWEEPS_BEFORE_FIXUP;
                let is_far_off = convergence.remaining_error(Measure::Largest) > FAR_OFF;
                if self.coarse.is_some() {
                    if overdue || self.converged() {
                        self.iteration.negative_flux_fixup();
                    }
                } else if convergence.sweeps() >= MOST_COARSE_SWEEPS[usize::from(is_far_off)] {
                    self.leave_coarse();
                } else if settled || overdue {
                    let fixed_up = self.iteration.negative_flux_fixup();
                    if settled && !fixed_up {
                        self.leave_coarse();
                    }
                }
            });
        }
        self.progress()
    }

    fn finish(mut self: Box<Self>) -> Solution {
        self.complete()
    }

    fn finish_frozen(mut self: Box<Self>) -> (Solution, Option<FrozenEquilibrium>) {
        let solution = self.complete();
        let Self { settings, setup, coarse, iteration, .. } = *self;
        drop(iteration);
        (solution, coarse.map(|coarse| rayon::scope(|_| FrozenEquilibrium::new(settings, setup, &coarse))))
    }
}

impl Equilibrium {
    pub fn new(model: Arc<Model>, settings: Settings) -> Checked<Self> {
        rayon::scope(|_| {
            let setup = SolverSetup::new(model, &settings)?;
            Ok(Self { iteration: start(&setup), settings, setup, bands_open: true, coarse: None, earlier: None })
        })
    }

    /// None if the earlier solve's discretisation does not suit the model.
    pub fn from_earlier(model: Arc<Model>, settings: Settings, store: &dyn Store) -> Option<Self> {
        let mut choice = DiscretisationChoice::load(store).ok().filter(|_| model.grid.is_axisymmetric())?;
        if choice.grid.radius.len() != model.grid.radius_walls.len() {
            choice.stretch_over(&model.grid.radius_walls);
        }
        let (setup, mut coarse, mut fine) = rayon::scope(|_| {
            let mut setup = SolverSetup::following(model, &settings, choice).ok()?;
            setup.suits(&settings).then(|| {
                let (coarse, fine) =
                    (start(&setup), DiffuseField::new(&setup.disk, &setup.choice.angles, setup.choice.walls.clone()));
                (setup, coarse, fine)
            })
        })?;
        coarse.field.archive("coarse", &mut Archive::Load(store)).ok()?;
        fine.archive("fine", &mut Archive::Load(store)).ok()?;
        let earlier = Some((fine, coarse.field.state.clone()));
        Some(Self { iteration: coarse, settings, setup, bands_open: true, coarse: None, earlier })
    }

    fn complete(&mut self) -> Solution {
        while !self.step().done {}
        rayon::scope(|_| {
            if !self.settings.probe_wavelengths.is_empty() {
                self.iteration.emit(&self.setup.disk, &self.setup.table);
            }
            let solution = self.solution();
            let can_restart = self.settings.keep_restart && self.setup.disk.model.grid.is_axisymmetric();
            Solution { restart: if can_restart { self.restart() } else { Arrays::default() }, ..solution }
        })
    }

    fn restart(&mut self) -> Arrays {
        let (mut arrays, choice) = (Arrays::default(), &mut self.setup.choice);
        let coarse = self.coarse.as_mut().expect("the coarse mesh is solved first");
        choice.convergence_rate = self.iteration.convergence.rate(Measure::Largest).unwrap_or(choice.convergence_rate);
        choice.save(&mut arrays);
        for (name, field) in [("coarse", &mut coarse.field), ("fine", &mut self.iteration.field)] {
            field.archive(name, &mut Archive::Save(&mut arrays)).expect("saving cannot fail");
        }
        arrays
    }

    fn leave_coarse(&mut self) {
        if std::mem::take(&mut self.bands_open) && self.setup.refit_bands(self.iteration.temperature_range()) {
            (self.iteration, self.earlier) = (start(&self.setup), None);
            return;
        }
        let SolverSetup { disk, choice, .. } = &self.setup;
        let mut fine = if let Some((mut field, before)) = self.earlier.take() {
            field.follow(&self.iteration.field, &before);
            let mut fine = SourceIteration::new(disk, field);
            fine.convergence.known_rate = Some(choice.convergence_rate);
            fine
        } else {
            let mut field = DiffuseField::new(disk, &choice.angles, choice.walls.clone());
            field.inherit(&self.iteration.field);
            SourceIteration::new(disk, field)
        };
        fine.has_stalled = self.iteration.has_stalled;
        self.coarse = Some(std::mem::replace(&mut self.iteration, fine));
    }

    /// Whether the errors that are left, in the bulk and in the worst corner, are within these multiples of the tolerance.
    fn is_within(&self, [bulk, largest]: [f64; 2]) -> bool {
        let left = |measure| self.iteration.convergence.remaining_error(measure) / self.setup.resolution.tolerance;
        left(Measure::Bulk) <= bulk && left(Measure::Largest) <= largest
    }

    fn converged(&self) -> bool {
        let SourceIteration { imbalance, input, convergence, .. } = &self.iteration;
        let scales = &self.setup.scales;
        let reprocessed = input + scales.external_power + 1e-9 * scales.star_power;
        let is_balanced =
            imbalance.abs() <= ENERGY_TOLERANCE * scales.power_in().min(MOST_PER_REPROCESSED * reprocessed);
        // An earlier solve's field is already that near, so its first change is no measure.
        let is_small = convergence.known_rate.is_some()
            || convergence.remaining_error(Measure::Bulk) <= SHARE_OF_FIRST_CHANGE * convergence.first_change();
        is_balanced && (self.is_within([f64::INFINITY, 1.0]) || is_small && self.is_within(FINE_SLACK))
    }

    /// The iteration's part of the error that all cells share. What stopping short leaves is not in all: it follows the
    /// difference from the coarse solution, to whose third it adds a tenth at most.
    fn iteration_error(&self) -> f64 {
        let left = self.iteration.convergence.remaining_error(Measure::Largest);
        if self.converged() { left.min(self.setup.resolution.tolerance) } else { left }
    }

    fn progress(&self) -> Progress {
        let sweeps = self.iteration.convergence.sweeps();
        let approach = |typical: f64| 1.0 - (-(sweeps as f64) / typical).exp();
        if self.coarse.is_none() {
            let fraction = if self.bands_open { 0.2 * approach(6.0) } else { 0.2 };
            return Progress { iterations: 0, fraction, done: false };
        }
        let done = self.converged() || sweeps >= self.settings.max_iterations;
        Progress { iterations: sweeps, fraction: if done { 1.0 } else { 0.25 + 0.75 * approach(4.0) }, done }
    }

    fn solution(&self) -> Solution {
        let Self { setup, iteration, .. } = self;
        let SolverSetup { disk, scales, resolution, .. } = setup;
        let coarse = &self.coarse.as_ref().expect("the coarse mesh is solved first").field;
        let balance = EquilibriumTemperature::new(&disk.model, &disk.bands, &scales.widths, &setup.table);
        let readout = FieldOutput {
            disk,
            field: &iteration.field,
            balance: Some((&balance, coarse)),
            ultraviolet: setup.ultraviolet.as_ref(),
            common_error: common_error(setup.choice.band_misfit, self.iteration_error()),
            extrapolates: scales.varies_with_azimuth,
        };
        let arrays = readout.arrays();
        let probe = MonochromaticIntensity { disk, resolution, equilibrium: iteration };
        let (probed_intensity, probes_converged) = probe.mean_intensity(&self.settings.probe_wavelengths);
        let has_fields = !arrays.uv_field.is_empty();
        let (estimated_error, stellar_depth) =
            rayon::join(|| typical_error(&arrays.error), || has_fields.then(|| stellar_depth(&disk.model)));
        let left =
            iteration.field.medium.starlight_escaped + iteration.input + iteration.imbalance + scales.external_power;
        let fields = [Some(&iteration.field), Some(coarse)];
        let subgrid = Subgrid::new((disk, &setup.choice.walls), &balance, fields, readout.common_error);
        let mut solution = Solution {
            converged: self.converged() && probes_converged && arrays.temperature.iter().all(|t| t.is_finite()),
            iterations: iteration.convergence.sweeps(),
            energy_error: left / scales.power_in() - 1.0,
            estimated_error,
            stellar_depth: stellar_depth.unwrap_or_default(),
            probed_intensity,
            subgrid: subgrid.arrays(&disk.model, &arrays.temperature),
            ..arrays
        };
        solution.warnings = grid_warnings::warnings(&disk.model, scales, &solution);
        solution.warnings.extend((!has_fields).then(grid_warnings::fields_omitted));
        solution.warnings.extend(iteration.field.geometry.fixup_span().map(grid_warnings::fixup));
        solution.warnings.extend((iteration.faintest > FAINTEST).then(|| grid_warnings::rounding(iteration.faintest)));
        solution
    }
}

/// The coarse mesh, with a thermal field that falls with radius.
fn start(setup: &SolverSetup) -> SourceIteration {
    let walls = setup.choice.walls.halved(&setup.disk.domain.phi_walls);
    let mut field = DiffuseField::new(&setup.disk, &setup.resolution.angles(&walls, 0.5), walls);
    let radii = &field.geometry.mesh.walls.radius;
    let per_shell = field.geometry.mesh.corners_per_shell() * field.stride;
    let at_edge = FIRST_GUESS * setup.scales.temperatures[0];
    for (state, walls) in field.state.chunks_mut(per_shell).zip(radii.windows(2).cycle()) {
        let thermal = [0, 1].map(|a| setup.disk.bands.planck(at_edge * (radii[radii.len() - 1] / walls[a]).sqrt()));
        for (corner, state) in state.chunks_mut(field.stride).enumerate() {
            state[..thermal[0].len()].copy_from_slice(&thermal[corner & 1]);
        }
    }
    SourceIteration::new(&setup.disk, field)
}
