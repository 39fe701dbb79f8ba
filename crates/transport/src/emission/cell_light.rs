//! The thermal emission of each cell that rays cross, and the light that falls on its dust, at chosen wavelengths.
//!
//! The cells are those of the model's grid, split at the walls of the solver's mesh.

use super::corner_temperatures::CornerTemperatures;
use super::field_reader::{FieldReader, IncidentLight};
use super::planck_pack::{PlanckPack, WavelengthPack};
use crate::bands::frequency_bands::Bands;
use crate::discretisation::angles::AngleCounts;
use crate::discretisation::domain::Domain;
use crate::discretisation::mesh::{CORNERS, Mesh};
use crate::discretisation::mesh_choice::choose_mesh;
use crate::discretisation::projection;
use crate::discretisation::resolution::Resolution;
use crate::discretisation::scales::ModelScales;
use crate::discretisation::walls::Walls;
use crate::iteration::diffuse_field::DiffuseField;
use crate::iteration::scattering_iteration::{Goal, iterate_scattering};
use crate::lanes::{LANES, Lanes, lane, packed};
use crate::output::subgrid::Subgrid;
use crate::settings::{Quality, Scope, Settings};
use crate::solvers::memory::mesh_bytes;
use crate::solvers::monochromatic::in_user_cells;
use crate::solvers::setup::checked_scales;
use crate::starlight::irradiated_disk::IrradiatedDisk;
use crate::store::Arrays;
use irradia_model::{Checked, Grid, Model, check};
use rayon::prelude::*;
use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

/// Scattering is iterated to this multiple of the tolerance in temperature. Sensitivity, at 1: 0.1 % in flux.
const SLACK: f64 = 10.0;
/// The mesh's cells times the packs whose scattered light is solved at once. They take about 0.7 GB.
const MOST_CELL_PACKS: usize = 400_000;

/// In one cell, at four wavelengths. Arrays of four are its corners: inner then outer, north then south.
#[derive(Clone, Copy, Default)]
pub struct CellLight {
    /// κ B of a gram.
    pub emission: [Lanes; CORNERS],
    /// The mean intensity of starlight, and of all other light. They are zero if nothing scatters.
    pub direct: Lanes,
    pub diffuse: [Lanes; CORNERS],
    /// H / J of the latter, along r, θ and φ; zero if all scattering is isotropic.
    pub anisotropy: [Lanes; 3],
}

/// What is known of the dust.
#[derive(Clone, Copy)]
pub struct DustState<'a> {
    /// K: cells, then species.
    pub temperature: &'a [f64],
    /// Without it, each cell has one temperature throughout.
    pub subgrid: Option<&'a Subgrid>,
    /// The model that the subgrid is of, without its forward peaks, if the rays see other opacities or wavelengths.
    pub solved: Option<&'a Arc<Model>>,
    /// Whether the light that dust scatters is taken as its mean over each of the model's cells.
    pub has_cell_means: bool,
}

/// Starlight and the diffuse field, at the wavelengths of some packs.
pub struct ScatteredField {
    disk: IrradiatedDisk,
    field: DiffuseField,
    pub converged: bool,
}

impl ScatteredField {
    pub fn save(&mut self) -> Arrays {
        self.field.save()
    }
}

/// What the iteration for the scattered light of some packs starts from.
pub enum ScatteringStart<'a> {
    Dark,
    /// Their field at half the resolution.
    Coarser(Box<ScatteredField>),
    /// Their saved field in a like model, on the same discretisation.
    Saved(&'a Arrays),
}

enum Temperatures {
    Given(Vec<f32>),
    Resolved(CornerTemperatures),
}

pub struct LitDust {
    model: Arc<Model>,
    domain: Domain,
    scales: ModelScales,
    walls: Walls,
    angles: AngleCounts,
    tolerance: f64,
    temperatures: Temperatures,
    pub has_cell_means: bool,
}

impl LitDust {
    /// `is_coarse` halves the resolution, for an estimate of the error. `cell_bytes` is the caller's need in each cell.
    pub fn new(
        model: Arc<Model>,
        state: DustState,
        quality: Quality,
        is_coarse: bool,
        cell_bytes: f64,
    ) -> Checked<Self> {
        // Given temperatures may differ between hemispheres or sectors whose dust is alike.
        let given = if state.subgrid.is_some() { &[] } else { state.temperature };
        let of_species = || given.chunks(model.grid.cells());
        let symmetric = state.subgrid.is_some() || model.grid.is_symmetric(of_species());
        let axisymmetric = model.grid.is_alike_all_round(of_species());
        let warmest = state.temperature.iter().copied().fold(0.0, f64::max);
        let scope = Scope { warmest, symmetric, axisymmetric, ..Scope::default() };
        let settings = Settings { scope, ..Settings::new(quality) };
        let (domain, scales) = checked_scales(&model, &settings)?;
        let solved_scales = state.solved.map(|solved| ModelScales::new(solved, &domain, &scope));
        let resolution = Resolution::new(&settings, &scales);
        let scatters = model.species.iter().any(|s| s.opacity.scattering.iter().any(|&kappa| kappa > 0.0));
        let mut walls = match state.subgrid {
            Some(subgrid) if spans(&subgrid.walls, &domain) => subgrid.walls.clone(),
            Some(_) => return Subgrid::damaged(),
            None => choose_mesh(&model, &domain, &scales.extinction, given, &resolution),
        };
        let resolution = resolution.for_mesh(&walls);
        if is_coarse {
            walls = walls.halved(&domain.phi_walls);
        }
        let domain =
            if scatters || state.subgrid.is_some() { domain.split(&walls.radius, &walls.theta) } else { domain };
        let (cells, species) = (domain.radius.cells() as f64 * domain.theta.cells() as f64, model.species.len());
        let held = cell_bytes + if state.subgrid.is_some() { 32.0 } else { 20.0 } * species as f64;
        let of_mesh = if scatters { mesh_bytes(&walls, &model, LANES * packs_at_once(&walls)) } else { 0.0 };
        check::memory(cells * (model.grid.sectors() as f64 * held + 32.0 + 4.0 * species as f64) + of_mesh)?;
        let temperatures = match state.subgrid {
            Some(subgrid) => {
                let (mesh, diffuse) = (Mesh::new(walls.clone(), &domain), &subgrid.diffuse_temperatures);
                let diffuse = &diffuse[usize::from(is_coarse)];
                let (model, scales) = state.solved.zip(solved_scales.as_ref()).unwrap_or((&model, &scales));
                Temperatures::Resolved(CornerTemperatures::new(model, &domain, scales, &mesh, diffuse))
            }
            None => Temperatures::Given(state.temperature.iter().map(|&kelvin| kelvin as f32).collect()),
        };
        let angles = resolution.angles(&walls, if is_coarse { 0.5 } else { 1.0 });
        let (tolerance, has_cell_means) = (SLACK * resolution.tolerance, state.has_cell_means);
        Ok(Self { model, domain, scales, walls, angles, tolerance, temperatures, has_cell_means })
    }

    pub fn angles(&self) -> AngleCounts {
        self.angles
    }

    /// Takes the directions of a like model, and iterates the scattered light to this relative change.
    pub fn freeze(&mut self, angles: AngleCounts, tolerance: f64) {
        (self.angles, self.tolerance) = (angles, tolerance);
    }

    /// Of the cells. It reaches the poles, and is mirrored if the hemispheres are alike.
    pub fn grid(&self) -> Grid {
        let Domain { radius, theta, phi_walls, .. } = &self.domain;
        Grid { radius_walls: radius.walls.clone(), theta_walls: theta.walls.clone(), phi_walls: phi_walls.clone() }
    }

    /// The model's cell that holds one of these, unless it is beyond the model's grid.
    pub fn model_cell(&self, cell: usize) -> Option<usize> {
        let (shells, rows) = (self.domain.radius.cells(), self.domain.theta.cells());
        let (sector, within) = (cell / (shells * rows), cell % (shells * rows));
        let own =
            self.domain.model_cell(within % shells, within / shells).filter(|_| sector < self.model.grid.sectors())?;
        Some(sector * self.model.grid.cells_per_sector() + own)
    }

    /// The most packs of wavelengths whose scattered light fits the memory at once.
    pub fn most_packs(&self) -> usize {
        if self.walls.planes() > 1 { packs_at_once(&self.walls) } else { usize::MAX }
    }

    /// K: the hottest dust.
    pub fn hottest(&self) -> f64 {
        let (Temperatures::Given(all) | Temperatures::Resolved(CornerTemperatures { of_domain: all, .. })) =
            &self.temperatures;
        all.iter().copied().fold(0.0, f32::max).into()
    }

    /// erg/s that heating gives to the dust.
    pub fn heating_power(&self) -> f64 {
        self.scales.heating_power
    }

    /// In one sector of `grid`.
    pub fn light<'a>(
        &'a self,
        packs: &[WavelengthPack],
        scattered: Option<&'a ScatteredField>,
        sector: usize,
    ) -> CellLights<'a> {
        let reader = scattered
            .map(|scattered| FieldReader::new(scattered.disk.in_sector(sector), &scattered.field, self.has_cell_means));
        let first = sector * self.domain.radius.cells() * self.domain.theta.cells();
        CellLights { dust: self, first, plancks: self.plancks(packs), reader }
    }

    fn plancks(&self, packs: &[WavelengthPack]) -> Vec<PlanckPack> {
        packs.iter().map(|&pack| PlanckPack::new(&self.model, pack)).collect()
    }

    /// Σ ρ κ B / Σ ρ.
    fn emission(&self, planck: &PlanckPack, cell: usize) -> [Lanes; CORNERS] {
        let Some(own) = self.model_cell(cell) else { return Default::default() };
        let (dust, mut sums) = (&self.model.species, [Lanes::ZERO; CORNERS]);
        let all: f64 = dust.iter().map(|species| species.density[own]).sum();
        for (s, species) in dust.iter().enumerate().filter(|(_, species)| species.density[own] > 1e-20 * all) {
            let corners = match &self.temperatures {
                Temperatures::Given(given) => [planck.emission(s, given[s * species.density.len() + own]); CORNERS],
                Temperatures::Resolved(resolved) => {
                    from_fn(|k| planck.emission(s, resolved.of_domain[(cell * CORNERS + k) * dust.len() + s]))
                }
            };
            sums = from_fn(|k| sums[k] + corners[k] * (species.density[own] / all) as f32);
        }
        sums
    }

    /// None if nothing scatters. `is_for_sum` asks only for the light summed over the sky.
    pub fn scatter(
        &self,
        packs: &[WavelengthPack],
        start: ScatteringStart,
        is_for_sum: bool,
    ) -> Option<ScatteredField> {
        let scatters = |&(k, _): &(usize, f64)| self.model.species.iter().any(|s| s.opacity.scattering[k] > 0.0);
        packs.as_flattened().iter().any(scatters).then(|| self.solve_field(packs, start, is_for_sum))
    }

    /// Splits the cells at the walls of the mesh, as a solve of the field needs. `new` does so if the dust scatters.
    pub fn split_cells(&mut self) {
        self.domain = self.domain.clone().split(&self.walls.radius, &self.walls.theta);
    }

    /// J_ν in erg/s/cm²/Hz/sr: the model's cells, then the wavelengths of the packs; and whether it converged. The
    /// cells must have been split.
    pub fn mean_intensity(&self, packs: &[WavelengthPack]) -> (Vec<f32>, bool) {
        let ScatteredField { disk, field, converged } = self.solve_field(packs, ScatteringStart::Dark, false);
        (in_user_cells(&disk, &field), converged)
    }

    fn solve_field(&self, packs: &[WavelengthPack], start: ScatteringStart, is_for_sum: bool) -> ScatteredField {
        let Self { model, scales, .. } = self;
        let node = |&(k, unit): &(usize, f64)| (k, scales.intensity_unit / (unit * scales.widths[k]));
        let nodes: Vec<_> = packs.as_flattened().iter().map(node).collect();
        let bands = Bands::new(model, &nodes, scales.intensity_unit, false);
        let disk = IrradiatedDisk::new(model.clone(), self.domain.clone(), bands.into());
        let mut field = DiffuseField::new(&disk, &self.angles, self.walls.clone());
        match start {
            ScatteringStart::Dark => {}
            ScatteringStart::Coarser(coarse) => field.inherit(&coarse.field),
            // A field of another shape only leaves the start darker.
            ScatteringStart::Saved(saved) => field.load(saved).unwrap_or_default(),
        }
        let emitted = self.mesh_emission(&field, &self.plancks(packs));
        let goal = if is_for_sum { Goal::Source } else { Goal::Intensity };
        let converged = iterate_scattering(&disk, &mut field, &emitted, goal(self.tolerance));
        ScatteredField { disk, field, converged }
    }

    /// For each corner of the mesh and each pack.
    fn mesh_emission(&self, field: &DiffuseField, plancks: &[PlanckPack]) -> Vec<Lanes> {
        let dust = field.medium.dust.par_chunks(self.model.species.len());
        if let Temperatures::Resolved(resolved) = &self.temperatures {
            let corners = dust.zip(resolved.of_mesh.par_chunks(self.model.species.len()));
            let emitted = corners.flat_map_iter(|(dust, temperatures)| {
                plancks.iter().map(move |planck| {
                    let own = |s: usize| planck.emission(s, temperatures[s]) * dust[s].column;
                    (0..dust.len()).fold(Lanes::ZERO, |sum, s| sum + own(s))
                })
            });
            return emitted.collect();
        }
        let (shells, rows, count) = (self.domain.radius.cells(), self.domain.theta.cells(), LANES * plancks.len());
        let means = projection::project_sectors(&self.domain, &field.geometry.mesh, count, |domain| {
            let of_cell = |cell: usize| plancks.iter().map(move |planck| self.emission(planck, cell)[0]);
            let first = domain.sector * shells * rows;
            let cells: Vec<Lanes> = (first..first + shells * rows).into_par_iter().flat_map_iter(of_cell).collect();
            move |band, own: usize, lit: usize| {
                let cell = lit % rows * shells + lit / rows;
                let density = self.model.species.iter().map(|s| s.density[own]).sum::<f64>();
                [density, lane(&cells[cell * plancks.len()..], band).into()]
            }
        });
        let emitted = means.par_chunks(count).zip(dust).flat_map_iter(|(means, dust)| {
            let column: f64 = dust.iter().map(|corner_dust| f64::from(corner_dust.column)).sum();
            packed(count, |band| column * means[band])
        });
        emitted.collect()
    }
}

/// Those of `MOST_CELL_PACKS`, but no more than a batch of rays usually has.
fn packs_at_once(walls: &Walls) -> usize {
    (MOST_CELL_PACKS / walls.cells()).clamp(1, 4)
}

fn spans(walls: &Walls, domain: &Domain) -> bool {
    let same_ends = |a: &[f64], b: &[f64]| a.first() == b.first() && a.last() == b.last();
    same_ends(&walls.radius, &domain.radius.walls)
        && same_ends(&walls.theta, &domain.theta.walls)
        && walls.theta.contains(&FRAC_PI_2)
}

/// The light of every cell of a sector, at the wavelengths of some packs.
pub struct CellLights<'a> {
    dust: &'a LitDust,
    /// The sector's first cell.
    first: usize,
    plancks: Vec<PlanckPack>,
    reader: Option<FieldReader<'a>>,
}

impl CellLights<'_> {
    #[inline]
    pub fn at(&self, cell: usize, pack: usize) -> CellLight {
        let shells = self.dust.domain.radius.cells();
        let light = self.reader.as_ref().map(|reader| reader.read(cell % shells, cell / shells, pack));
        let IncidentLight { direct, diffuse, anisotropy } = light.unwrap_or_default();
        CellLight { emission: self.dust.emission(&self.plancks[pack], self.first + cell), direct, diffuse, anisotropy }
    }
}
