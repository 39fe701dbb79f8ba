//! The spectrum of a model near one that was solved in full, the *anchor*, by a two-level correction. Only the coarse
//! problem is solved, on the anchor's discretisation. The dust's flux is then the anchor's at the full resolution,
//! times the factor by which the coarse one has changed. The star's flux needs no correction.

use super::baseline::{Baseline, FrozenCamera, FrozenSolver, Pass, Response, Solved};
use crate::assembly::assemble::Assembly;
use crate::assembly::size::grid_alone;
use crate::description::model::Description;
use crate::description::options::Options;
use crate::description::telescope::Telescope;
use crate::jobs::missed_emission::MissedEmission;
use crate::jobs::observe::ObservedFlux;
use crate::jobs::temperature_warnings;
use irradia_imaging::Observed;
use irradia_model::check::require;
use irradia_model::{Checked, ErrorCode, Warning, WarningCode};
use irradia_transport::{FrozenEquilibrium, Subgrid};

/// The relative error in temperature that the iteration may leave: that of a solve at `fine`.
pub(super) const TOLERANCE: f64 = 3.5e-4;
/// How far a model may be from the anchor: in ln T of the diffuse field in 95 % of the mesh, and in ln F of the dust's
/// light. At three times the first, fluxes of the disks in `bench/disks/fits` were up to 20 % off.
const FARTHEST_TEMPERATURE: f64 = 0.15;
const FARTHEST_FLUX: f64 = 0.7;
/// The relative error of the dust's flux that a change of 1 in that ln T adds. It is measured on the same disks.
const ERROR_PER_CHANGE: f64 = 0.1;
/// Those of the anchor that hold for a model near it, and that no coarse solve would find.
const KEPT_WARNINGS: [WarningCode; 5] = [
    WarningCode::LargeError,
    WarningCode::NegativeFluxFixup,
    WarningCode::TemperatureLimit,
    WarningCode::SettingIgnored,
    WarningCode::BandErrorNotEstimated,
];

pub(super) struct Anchor {
    pub baseline: Baseline,
    pub description: Description,
    fluxes: ObservedFlux,
    subgrid: Subgrid,
    /// Its coarse fluxes, once they are needed.
    pub coarse: Option<Vec<f64>>,
}

/// A model's fluxes, and what its derivatives start from.
pub(super) struct WarmSpectrum {
    pub fluxes: ObservedFlux,
    pub response: Response,
    /// Of its star, among the wavelengths.
    pub peak: usize,
}

impl Anchor {
    /// A power budget checks the rays of its own model, and a hydrostatic disk has a density of its own.
    pub fn can_be(baseline: &Baseline, fluxes: &ObservedFlux) -> bool {
        fluxes.converged
            && fluxes.pictures.is_empty()
            && fluxes.budget.is_none()
            && baseline.solver.hydrostatic.is_none()
    }

    pub fn new(baseline: Baseline, description: Description, fluxes: ObservedFlux) -> Self {
        Self { subgrid: baseline.solver.equilibrium.subgrid(), baseline, description, fluxes, coarse: None }
    }

    /// Whether the model is to be solved and seen in the same way.
    fn applies(&self, model: &Description, options: &Options, telescope: &Telescope) -> bool {
        let (Baseline { solver, camera }, own) = (&self.baseline, &self.description);
        let is_same_view = |FrozenCamera { telescope: seen, .. }: &FrozenCamera| {
            let distance = if telescope.apertures.is_some() { telescope.distance } else { seen.distance };
            *seen == Telescope { distance, ..telescope.clone() }
        };
        camera.as_ref().is_some_and(is_same_view)
            && solver.options == *options
            && !model.is_hydrostatic()
            && (&own.grid, &own.wavelengths, &own.bands) == (&model.grid, &model.wavelengths, &model.bands)
    }

    /// None if the model is too far, or if anything is amiss that a full solve will then report.
    pub fn spectrum(
        &mut self,
        model: &Description,
        (options, telescope): (&Options, &Telescope),
        tolerance: f64,
    ) -> Option<WarmSpectrum> {
        self.applies(model, options, telescope).then_some(())?;
        let wanted = grid_alone(model, options).ok().filter(|own| self.baseline.solver.grid.stands_for(own, model))?;
        let (Baseline { solver, camera }, pass) = (&mut self.baseline, Pass::new(tolerance, true));
        let camera = camera.as_mut()?;
        let solved = solver.solve(model, pass, prepare).ok()?;
        let change = solved.subgrid.coarse_change(&self.subgrid);
        (solved.error <= tolerance && change <= FARTHEST_TEMPERATURE).then_some(())?;
        let (seen, warnings) = rayon::join(|| camera.observe(&solved), || warnings(solver, &solved));
        if self.coarse.is_none() {
            let pass = Pass { is_baseline: false, ..pass };
            let own = camera.light(&solver.solve(&self.description, pass, |_| Ok(())).ok()?).ok()?;
            self.coarse = Some((own.converged && own.error <= tolerance).then_some(own.values)?);
        }
        let has_own_rows = wanted.theta_walls == solved.assembly.model.grid.theta_walls;
        let seen = seen.ok()?;
        let response = Response::of(&seen, &solved);
        (has_own_rows || response.may_move_rows).then_some(())?;
        let mut fluxes = self.corrected(&seen, change, telescope.distance())?;
        fluxes.warnings.retain(|own| KEPT_WARNINGS.contains(&own.code));
        fluxes.warnings.splice(0..0, warnings);
        Some(WarmSpectrum { fluxes, response, peak: solved.assembly.peak })
    }

    fn corrected(&self, seen: &Observed, change: f64, distance: f64) -> Option<ObservedFlux> {
        let old = &self.fluxes;
        let mut fluxes = ObservedFlux { distance, ..old.clone() };
        for (k, coarse) in self.coarse.as_ref()?.iter().enumerate() {
            let [total, star] = [old.flux[k], old.stellar_flux[k]].map(|flux| flux / old.jansky());
            // Dust that is this faint beside the star is lost in the subtraction.
            let [before, now] = [coarse - star, seen.total[k] - seen.star[k]].map(|dust| dust.max(1e-6 * star));
            let factor = if before == now { 1.0 } else { now / before };
            (factor.ln().abs() <= FARTHEST_FLUX).then_some(())?;
            let (dust, jansky) = ((total - star) * factor, fluxes.jansky());
            (fluxes.stellar_flux[k], fluxes.flux[k]) = (seen.star[k] * jansky, (seen.star[k] + dust) * jansky);
            let error = (f64::from(old.flux_error[k]) * total * factor).hypot(ERROR_PER_CHANGE * change * dust);
            fluxes.flux_error[k] = (error / (seen.star[k] + dust).max(f64::MIN_POSITIVE)) as f32;
        }
        fluxes.estimated_error = fluxes.typical_error();
        seen.converged.then_some(fluxes)
    }
}

fn prepare(equilibrium: &mut FrozenEquilibrium) -> Checked {
    require(equilibrium.suits(), ErrorCode::Unsupported, "the model", "it needs another mesh or other bands")?;
    equilibrium.refactor();
    Ok(())
}

/// Of the model that was solved last.
fn warnings(solver: &FrozenSolver, Solved { assembly: Assembly { model, warnings, .. }, .. }: &Solved) -> Vec<Warning> {
    let missed = model.mean_bands.is_none().then(|| MissedEmission::new(model));
    let of_temperatures = temperature_warnings::warnings(model, &solver.equilibrium.temperature(), missed.as_ref());
    [warnings.clone(), of_temperatures].concat()
}
