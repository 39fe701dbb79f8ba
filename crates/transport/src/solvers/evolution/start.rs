//! Starts an evolution from an equilibrium or from darkness, or resumes one from a checkpoint.

use super::budget_record::BudgetRecord;
use super::cell_heating;
use super::changes::{self, Changes};
use super::retarded_light::RetardedLight;
use super::state::{Evolution, Start, Timing};
use crate::discretisation::choice::DiscretisationChoice;
use crate::iteration::diffuse_field::DiffuseField;
use crate::iteration::source_iteration::SourceIteration;
use crate::lanes::Lanes;
use crate::matter::equilibrium_temperature::EquilibriumTemperature;
use crate::matter::thermal_coupling::ThermalCoupling;
use crate::settings::Settings;
use crate::solvers::dispatch::solve;
use crate::solvers::setup::{SolverSetup, checked_scales};
use crate::store::{Archive, Arrays, Store};
use crate::sweep::angular_intensity::{AngularIntensity, TimeSource};
use irradia_model::check;
use irradia_model::{Checked, ErrorCode, InputError, Model};
use irradia_opacity::constants::LIGHT_SPEED;
use irradia_opacity::planck;
use std::sync::Arc;

/// In ln r. A shell's dust takes the starlight at the shell's mean delay, which is right to second order in its width.
/// Sensitivity: under 0.2 %.
const WIDEST_SHELL: f64 = 0.04;

impl Evolution {
    /// The settings' scope is widened to the light curve and the start.
    pub fn new(model: Model, mut settings: Settings, timing: Timing) -> Checked<Self> {
        let light = prepare(&model, &mut settings, &timing)?;
        let (_, scales) = checked_scales(&model, &settings)?;
        let mut first = model.clone();
        if let Start::Equilibrium = timing.start {
            let factors = light.mean([0.0; 2], [0.0; 2]);
            first.star.luminosity.iter_mut().zip(factors.iter().cycle()).for_each(|(l, factor)| *l *= factor);
        }
        let is_lit =
            first.star.luminosity.iter().any(|&l| l > 0.0) || scales.heating_power + scales.external_power > 0.0;
        let mut ahead = Settings { keep_restart: true, ..settings.clone() };
        ahead.scope.brightness = settings.scope.brightness.map(|factor| {
            factor / if light.was_dark { 1.0 } else { light.total(&light.mean([0.0; 2], [0.0; 2])).max(1e-3) }
        });
        let equilibrium = is_lit.then(|| solve(first, ahead)).transpose()?;

        let model = Arc::new(model);
        let setup = match &equilibrium {
            Some(solution) => SolverSetup::following(model, &settings, DiscretisationChoice::load(&solution.restart)?)?,
            None => SolverSetup::new(model, &settings)?,
        };
        let mut run = Self::assemble(setup, settings, timing, light)?;
        match (run.timing.start.clone(), equilibrium) {
            (Start::Equilibrium, None) => {
                let message = "nothing heats the dust at the start, so it has no equilibrium";
                return Err(InputError::new(ErrorCode::NoHeatSource, message).of_key("options.start"));
            }
            (Start::Equilibrium, Some(solution)) => {
                run.start_from_equilibrium(&solution.restart, &solution.temperature, solution.converged)?
            }
            (Start::Dark(temperature), solution) => {
                if let Some(solution) = solution {
                    run.iteration
                        .field
                        .geometry
                        .archive_fixup("fine_damping", &mut Archive::Load(&solution.restart))?;
                }
                run.change(Changes { temperature: Some(temperature), ..Changes::default() })?;
            }
        }
        run.open_budget();
        Ok(run)
    }

    /// Goes on from what `save` stored, for the same model and timing. Only the speed of light may differ.
    pub fn resume(model: Model, mut settings: Settings, timing: Timing, store: &dyn Store) -> Checked<Self> {
        let light = prepare(&model, &mut settings, &timing)?;
        let setup = SolverSetup::following(Arc::new(model), &settings, DiscretisationChoice::load(store)?)?;
        let mut run = Self::assemble(setup, settings, timing, light)?;
        run.archive(&mut Archive::Load(store))?;
        let speed = run.timing.reduced_light * LIGHT_SPEED;
        if speed != run.light.speed() {
            run.light.speeds.extend([run.now.time, speed]);
        }
        Ok(run)
    }

    fn assemble(setup: SolverSetup, settings: Settings, timing: Timing, light: RetardedLight) -> Checked<Self> {
        let SolverSetup { disk, choice, scales, table, .. } = &setup;
        let mut field = DiffuseField::new(disk, &choice.angles, choice.walls.clone());
        let (corners, packs) = (field.geometry.mesh.corners(), field.packs.len());
        let rays = AngularIntensity::count(&field.geometry) as f64 * packs as f64 * 4.0 * size_of::<Lanes>() as f64;
        check::memory(setup.memory + 3.0 * rays)?;
        field.packs.iter_mut().for_each(|pack| pack.sweep.rays = AngularIntensity::dark(&field.geometry));
        field.past = Some(TimeSource {
            rates: vec![0.0; corners],
            field: vec![Lanes::ZERO; corners * packs],
            drift: Vec::new(),
            is_local: false,
        });
        let mut iteration = SourceIteration::new(disk, field);
        iteration.convergence.known_rate = Some(choice.convergence_rate);
        let cells = vec![0.0; cell_heating::count(disk)];
        Ok(Self {
            equilibrium_temperature: EquilibriumTemperature::new(&disk.model, &disk.bands, &scales.widths, table),
            traced: None,
            velocity: Default::default(),
            trend: vec![Lanes::ZERO; iteration.field.state.len()],
            corner_temperatures: vec![0.0; iteration.thermal_states.len()],
            mark: (0.0, cells.clone()),
            cells,
            next_step: f64::MAX,
            now: BudgetRecord::default(),
            history: Vec::new(),
            converged: true,
            settings,
            timing,
            setup,
            iteration,
            light,
        })
    }

    /// Starts from an equilibrium, whose intensities a few more sweeps settle and record.
    fn start_from_equilibrium(&mut self, restart: &Arrays, temperature: &[f64], converged: bool) -> Checked {
        self.iteration.field.archive("fine", &mut Archive::Load(restart))?;
        self.trace_present_starlight();
        self.iteration.renew(&self.setup.disk);
        for _ in 0..3 {
            self.iteration.step(&self.setup.disk, &self.setup.table);
        }
        self.iteration.emit(&self.setup.disk, &self.setup.table);
        self.centre_rays();
        self.keep_rays();
        // A dim corner's temperature index is that of a threshold, so its temperature is found as a stage finds it.
        self.iteration.coupling = ThermalCoupling::HeatCapacity(1e-30);
        self.iteration.emit(&self.setup.disk, &self.setup.table);
        self.corner_temperatures = self.iteration.thermal_states.iter().map(|thermal| thermal.temperature).collect();
        self.cells = cell_heating::fold(&self.setup.disk, temperature);
        self.converged = converged;
        Ok(())
    }
}

fn prepare(model: &Model, settings: &mut Settings, timing: &Timing) -> Checked<RetardedLight> {
    model.check()?;
    let widths = planck::frequency_widths(&model.wavelengths);
    let powers: Vec<f64> = model.star.luminosity.iter().zip(widths).map(|(l, width)| l * width).collect();
    let was_dark = matches!(timing.start, Start::Dark(_));
    let light = RetardedLight::new(timing.light_curve.clone(), &powers, was_dark, timing.reduced_light * LIGHT_SPEED);
    let [least, most] = light.range();
    settings.scope.widest_shell = WIDEST_SHELL;
    settings.scope.brightness = [least.clamp(1e-3, 1.0), most.max(1.0)];
    if let Start::Dark(temperature) = &timing.start {
        changes::check_start(temperature, model)?;
        // Weighted by emission, so that a few hot and empty cells do not count.
        let densities = || model.species.iter().flat_map(|dust| dust.density.iter()).zip(temperature);
        let sum = |power: i32| densities().fold(1e-300, |sum, (density, t)| sum + (density + 1e-60) * t.powi(power));
        settings.scope.warmest = settings.scope.warmest.max((sum(8) / sum(4)).powf(0.25));
    }
    Ok(light)
}
