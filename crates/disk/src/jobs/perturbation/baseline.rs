//! A solved model, and what its grid, mesh, bands and rays make of a like one.

use super::frozen_grid::FrozenGrid;
use super::hydrostatic_response::HydrostaticResponse;
use crate::assembly::assemble::{Assembly, assemble};
use crate::description::model::Description;
use crate::description::options::Options;
use crate::description::telescope::Telescope;
use irradia_imaging::{FrozenView, Observed, Retracing};
use irradia_model::Checked;
use irradia_transport::{DustState, FrozenEquilibrium, Subgrid, without_forward_peaks};
use std::sync::Arc;

/// The scattered light is iterated until it changes by this multiple of the tolerance in temperature. At 10, the
/// derivatives of millimetre fluxes that are scattered many times moved by 0.03.
const SCATTERING_SLACK: f64 = 3.0;
/// A star that is seen through the disk's surface is extincted by one row. The rows must stay in place if moving them
/// could change a flux by more than this share.
const MOST_ROW_ERROR: f64 = 0.005;

/// Its two parts can work on different models at once.
pub(super) struct Baseline {
    pub solver: FrozenSolver,
    pub camera: Option<FrozenCamera>,
}

pub(super) struct FrozenSolver {
    pub grid: FrozenGrid,
    pub options: Options,
    pub equilibrium: FrozenEquilibrium,
    pub hydrostatic: Option<HydrostaticResponse>,
}

pub(super) struct FrozenCamera {
    pub telescope: Telescope,
    pub view: Box<dyn FrozenView>,
}

/// How a like model is solved.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    /// The relative error in temperature that the iteration may leave.
    pub tolerance: f64,
    /// Whether its fields become the start for the models that follow.
    pub is_baseline: bool,
    /// The factor on the z/R of the grid's rows.
    pub thickening: f64,
}

impl Pass {
    /// With the rows in place.
    pub fn new(tolerance: f64, is_baseline: bool) -> Self {
        Self { tolerance, is_baseline, thickening: 1.0 }
    }
}

/// A like model in equilibrium.
pub(super) struct Solved {
    /// On the frozen grid.
    pub description: Description,
    pub assembly: Assembly,
    pub subgrid: Subgrid,
    pub pass: Pass,
    /// The relative error in temperature that the iteration has left.
    pub error: f64,
}

pub(super) struct Response {
    /// The temperatures, the fluxes or the pixels. They serve in ratios and differences with another response.
    pub values: Vec<f64>,
    pub error: f64,
    /// Whether the scattered light did.
    pub converged: bool,
    /// Whether they are fluxes that hardly depend on where the rows lie.
    pub may_move_rows: bool,
}

impl FrozenSolver {
    /// `prepare` may refuse a model that is not hydrostatic, before it is iterated.
    pub fn solve(
        &mut self,
        description: &Description,
        pass: Pass,
        prepare: impl FnOnce(&mut FrozenEquilibrium) -> Checked,
    ) -> Checked<Solved> {
        let description = self.grid.imposed_on(description, pass.thickening);
        let mut as_solved = description.clone();
        self.options.apply(&mut as_solved)?;
        let mut assembly = assemble(as_solved, self.options.probes())?;
        let error = if let Some(hydrostatic) = &mut self.hydrostatic {
            hydrostatic.settle(&mut self.equilibrium, &mut assembly, pass.tolerance)?
        } else {
            self.equilibrium.move_to(assembly.model.clone())?;
            prepare(&mut self.equilibrium)?;
            self.equilibrium.converge(pass.tolerance)
        };
        if pass.is_baseline {
            self.equilibrium.rebase();
        }
        Ok(Solved { description, assembly, subgrid: self.equilibrium.subgrid(), pass, error })
    }

    /// Of the model that was solved last.
    pub fn temperatures(&self, solved: &Solved) -> Response {
        Response { values: self.equilibrium.temperature(), error: solved.error, converged: true, may_move_rows: false }
    }
}

impl FrozenCamera {
    pub fn observe(&mut self, Solved { description, assembly, subgrid, pass, .. }: &Solved) -> Checked<Observed> {
        let description = Description { bands: Default::default(), ..description.clone() };
        let mut seen = assemble(description, self.telescope.probes())?;
        // Balance may have moved the dust.
        for (own, solved) in seen.model.species.iter_mut().zip(&assembly.model.species) {
            own.density = solved.density.clone();
        }
        seen.heat();
        let (mut model, scatters) = (seen.model, self.telescope.scattering);
        let solved = (!scatters).then(|| without_forward_peaks(Arc::new(model.clone()))).transpose()?;
        if !scatters {
            model.species.iter_mut().for_each(|species| species.opacity.remove_scattering());
        }
        let (subgrid, solved) = (Some(subgrid), solved.as_ref());
        let state = DustState { temperature: &[], subgrid, solved, has_cell_means: false };
        let retracing = Retracing { tolerance: SCATTERING_SLACK * pass.tolerance, is_baseline: pass.is_baseline };
        rayon::scope(|_| self.view.trace(model, state, retracing))
    }

    pub fn light(&mut self, solved: &Solved) -> Checked<Response> {
        Ok(Response::of(&self.observe(solved)?, solved))
    }
}

impl Response {
    pub fn of(seen: &Observed, solved: &Solved) -> Self {
        let is_spectrum = seen.pictures.is_empty();
        Self {
            values: if is_spectrum { &seen.total } else { &seen.pictures }.clone(),
            error: solved.error,
            converged: seen.converged,
            may_move_rows: is_spectrum && seen.error.iter().all(|&error| error <= MOST_ROW_ERROR),
        }
    }
}
