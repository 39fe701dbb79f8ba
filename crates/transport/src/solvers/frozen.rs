//! Like models on the discretisation of a solved one, so that their differences are smooth.
//!
//! They are solved on the coarse mesh, but with the outward directions and the azimuths of the fine one: as a disk's
//! surface moves past the ordinates, the error of too few changes faster than the mesh's. The results serve in ratios
//! with each other, in which most of the mesh's error cancels.

use super::setup::SolverSetup;
use crate::discretisation::angles::AngleCounts;
use crate::discretisation::choice::DiscretisationChoice;
use crate::iteration::convergence::Measure;
use crate::iteration::diffuse_field::DiffuseField;
use crate::iteration::source_iteration::SourceIteration;
use crate::matter::equilibrium_temperature::EquilibriumTemperature;
use crate::output::radiation_field::FieldOutput;
use crate::output::subgrid::Subgrid;
use crate::settings::Settings;
use crate::store::Arrays;
use irradia_model::check::require;
use irradia_model::{Checked, ErrorCode, Model};
use std::sync::Arc;

/// The iteration has stalled after so many sweeps that set no new low.
const MOST_STALLS: usize = 8;

pub struct FrozenEquilibrium {
    settings: Settings,
    /// The baseline's.
    choice: DiscretisationChoice,
    /// Of the present model.
    setup: SolverSetup,
    iteration: SourceIteration,
    /// The field from which each model starts.
    start: Arrays,
}

impl FrozenEquilibrium {
    /// `coarse` is the baseline's coarse solution.
    pub(super) fn new(settings: Settings, setup: SolverSetup, coarse: &SourceIteration) -> Self {
        let (fine, few) = (setup.choice.angles, coarse.field.geometry.angles.counts);
        let angles = AngleCounts { inward: few.inward, ..fine };
        let mut field = DiffuseField::new(&setup.disk, &angles, coarse.field.geometry.mesh.walls.clone());
        field.inherit(&coarse.field);
        field.geometry.raise_fixup_to(coarse.field.geometry.fixup_grades());
        let start = field.save();
        let mut iteration = SourceIteration::new(&setup.disk, field);
        (iteration.has_stalled, iteration.faintest) = (coarse.has_stalled, coarse.faintest);
        Self {
            settings: Settings { probe_wavelengths: Vec::new(), ..settings },
            choice: setup.choice.clone(),
            start,
            iteration,
            setup,
        }
    }

    /// Takes on a model whose grid has the baseline's cells, which may have moved in r. It keeps the factors of its
    /// diffusion equations. A model with other symmetries or another kind of scattering is refused.
    pub fn move_to(&mut self, model: Model) -> Checked {
        self.take_on(model)?;
        self.iteration.field.load(&self.start)
    }

    /// The same, but it goes on from the present field.
    pub fn move_on_to(&mut self, model: Model) -> Checked {
        let present = self.iteration.field.save();
        self.take_on(model)?;
        self.iteration.field.load(&present)
    }

    fn take_on(&mut self, model: Model) -> Checked {
        rayon::scope(|_| {
            let setup = SolverSetup::following(Arc::new(model), &self.settings, self.choice.clone())?;
            let kind = |SolverSetup { disk, scales, .. }: &SolverSetup| {
                (disk.bands.anisotropic, disk.bands.species.len(), disk.bands.packs(), scales.varies_with_azimuth)
            };
            let cause = "it has other symmetries or another kind of scattering";
            require(kind(&setup) == kind(&self.setup), ErrorCode::Unsupported, "the changed model", cause)?;
            self.iteration.field.move_to(&setup.disk, setup.choice.walls.halved(&setup.disk.domain.phi_walls));
            self.iteration.renew_sources(&setup.disk);
            self.setup = setup;
            Ok(())
        })
    }

    /// Whether the discretisation is as good for the present model as one of its own.
    pub fn suits(&mut self) -> bool {
        rayon::scope(|_| self.setup.suits(&self.settings))
    }

    /// Factorises the diffusion equations anew, for a model that is too far from the last for the old ones.
    pub fn refactor(&mut self) {
        self.iteration.gray = None;
        rayon::scope(|_| self.iteration.field.refactor());
    }

    /// Iterates until the relative error in temperature that is left in 99 % of the corners is within the tolerance, or
    /// rounding stalls it. Returns that error.
    pub fn converge(&mut self, tolerance: f64) -> f64 {
        let Self { iteration, setup: SolverSetup { disk, table, .. }, settings, .. } = self;
        let (mut least, mut stalls) = (f64::INFINITY, 0);
        rayon::scope(|_| {
            loop {
                iteration.step(disk, table);
                let error = iteration.convergence.remaining_error(Measure::Bulk);
                (least, stalls) = if error < least { (error, 0) } else { (least, stalls + 1) };
                if error <= tolerance
                    || stalls > MOST_STALLS
                    || iteration.convergence.sweeps() >= settings.max_iterations
                {
                    return error;
                }
            }
        })
    }

    /// The present field becomes the start for other models.
    pub fn rebase(&mut self) {
        self.start = self.iteration.field.save();
    }

    /// K in the model's cells: cells, then species.
    pub fn temperature(&self) -> Vec<f64> {
        let (disk, field) = (&self.setup.disk, &self.iteration.field);
        rayon::scope(|_| {
            let balance = Some((&self.balance(), field));
            FieldOutput { disk, field, balance, ultraviolet: None, common_error: 0.0, extrapolates: false }
                .temperature()
        })
    }

    /// It serves only rays at the coarse resolution.
    pub fn subgrid(&self) -> Subgrid {
        let SolverSetup { disk, choice, .. } = &self.setup;
        rayon::scope(|_| Subgrid::new((disk, &choice.walls), &self.balance(), [None, Some(&self.iteration.field)], 0.0))
    }

    fn balance(&self) -> EquilibriumTemperature {
        let SolverSetup { disk, scales, table, .. } = &self.setup;
        EquilibriumTemperature::new(&disk.model, &disk.bands, &scales.widths, table)
    }
}
