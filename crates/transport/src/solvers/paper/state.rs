//! The dust and the light of the paper's scheme, as its iteration holds them.

use super::sweep::upwind::{SweptCell, Upwind};
use crate::acceleration::anderson::Anderson;
use crate::bands::colour_temperature::ColourTemperature;
use crate::discretisation::scales::ModelScales;
use crate::lanes::Lanes;
use crate::matter::thermal_coupling::{ThermalCoupling, ThermalState};
use crate::matter::thermal_emission::{CornerTemperature, EmissionTable};
use crate::settings::PaperScheme;
use crate::starlight::irradiated_disk::IrradiatedDisk;

/// Cells to a task. It is fixed, so that sums do not depend on the threads.
pub(super) const CHUNK: usize = 256;

#[derive(Clone, Copy, Default)]
pub(super) struct CellDust {
    pub thermal: ThermalState,
    /// Where its emission is in the table.
    pub emitting: CornerTemperature,
    pub colour: ColourTemperature,
    /// The power that a gram absorbs.
    pub absorbed: f32,
}

impl CellDust {
    pub fn at(temperature: f64) -> Self {
        let mut dust = Self::default();
        dust.thermal.temperature = temperature;
        dust.thermal.before = temperature;
        dust
    }
}

/// One gram in one cell and pack.
#[derive(Clone, Copy, Default)]
pub(super) struct SpecificOptics {
    pub absorption: Lanes,
    pub extinction: Lanes,
    pub emission: Lanes,
    /// Of the emission with the temperature.
    pub slope: Lanes,
}

/// Arrays of intensities are laid out as `UpwindMedium` says.
#[derive(Clone, Default)]
pub(super) struct UpwindPack {
    /// The diffuse intensities, unless there is no room to keep them, and the starlight's J.
    pub rays: Vec<Lanes>,
    pub beam: Vec<Lanes>,
    /// The same at the start of the step; empty in a steady state.
    pub past_rays: Vec<Lanes>,
    pub past_beam: Vec<Lanes>,
    /// The sums of the rays, and each band's own correction to its J.
    pub swept: Vec<SweptCell>,
    pub correction: Vec<Lanes>,
    /// The power of the starlight that enters, and the power that the last sweep gave to the dust.
    pub injected: f64,
    pub deposited: f64,
}

pub(super) struct PaperIteration {
    pub disk: IrradiatedDisk,
    pub scales: ModelScales,
    pub table: EmissionTable,
    pub scheme: PaperScheme,
    pub upwind: Upwind,
    /// The relative error in temperature that the iteration may leave.
    pub tolerance: f64,
    /// For each cell: its density times the geometry's length, and its dust.
    pub columns: Vec<f32>,
    pub dust: Vec<CellDust>,
    /// For each cell and pack: the diffuse J, and the dust's optics.
    pub state: Vec<Lanes>,
    pub optics: Vec<SpecificOptics>,
    pub packs: Vec<UpwindPack>,
    /// For how many packs there is memory to hold the intensities. If not for all, none keeps its own between sweeps.
    pub room: usize,
    pub coupling: ThermalCoupling,
    /// 1 / (ĉ Δt) of the step, which is 0 in a steady state, and that of the floor on the intensity.
    pub rate: f64,
    pub floor_rate: f64,
    pub anderson: Anderson,
    pub sweeps: usize,
    /// The largest relative change of the absorbed power in the last iteration.
    pub change: f64,
    /// erg/s: what the dust took in the last sweep, less what the light gave.
    pub imbalance: f64,
}

/// One pack's values in an array over packs, then cells.
pub(super) fn of_pack<T>(values: &[T], packs: usize, pack: usize) -> impl Iterator<Item = &T> {
    values[pack..].iter().step_by(packs)
}
