//! The radiation field in the user's cells: J_ν, the ultraviolet field and the flux F = 4π Σ w I n. The temperatures
//! and their error are filled in on the same pass.

use super::cell_temperatures::CellTemperatures;
use super::error_map::extrapolate;
use super::sectors::{each_sector, place};
use super::solution::{Discretisation, MOST_CELLS_WITH_FIELDS, Solution};
use super::user_cells::{Layers, UserCell, UserCells, add_starlight};
use super::vertex_field::VertexField;
use crate::bands::ultraviolet::{HABING_PER_INTENSITY, Ultraviolet};
use crate::discretisation::domain::mean_square_radius;
use crate::iteration::diffuse_field::DiffuseField;
use crate::lanes::{Lanes, lane, splat, total};
use crate::matter::equilibrium_temperature::EquilibriumTemperature;
use crate::starlight::irradiated_disk::IrradiatedDisk;
use rayon::prelude::*;
use std::f64::consts::PI;

#[derive(Clone, Copy)]
pub struct FieldOutput<'a> {
    pub disk: &'a IrradiatedDisk,
    pub field: &'a DiffuseField,
    /// With the coarse field. Without them the dust is not in equilibrium, and its temperature is left out.
    pub balance: Option<(&'a EquilibriumTemperature, &'a DiffuseField)>,
    pub ultraviolet: Option<&'a Ultraviolet>,
    /// The relative error in temperature that both meshes share.
    pub common_error: f64,
    /// Whether the temperatures are extrapolated from the two meshes. The radiation field is always the fine one's.
    pub extrapolates: bool,
}

/// One row of the user's grid, and the scratch space for its cells.
struct OutputRow {
    temperature: Layers<f64>,
    mean_intensity: Layers<f32>,
    error: Layers<f32>,
    uv_field: Layers<f32>,
    radial_flux: Layers<f32>,
    theta_flux: Layers<f32>,
    phi_flux: Layers<f32>,
    dust: CellTemperatures,
    diffuse: Vec<Lanes>,
    coarse: Vec<Lanes>,
    extrapolated: Vec<Lanes>,
}

impl FieldOutput<'_> {
    /// A solution with its arrays filled in.
    pub fn arrays(&self) -> Solution {
        let (mesh, bands, grid) = (&self.field.geometry.mesh, &self.disk.bands, &self.disk.model.grid);
        let has_fields = grid.is_axisymmetric() || grid.cells() <= MOST_CELLS_WITH_FIELDS;
        let fluxes = has_fields.then(|| self.bolometric_fluxes());
        let mut all = Solution {
            band_wavelengths: bands.wavelengths().to_vec(),
            band_widths: bands.widths.clone(),
            discretisation: Discretisation {
                radial_cells: mesh.shells.len(),
                theta_cells: mesh.rows.len(),
                phi_cells: mesh.planes.count(),
                directions: self.field.geometry.angles.directions() * if mesh.planes.are_coupled() { 2 } else { 1 },
                bands: bands.count(),
            },
            ..Solution::default()
        };
        let of_sector = |disk: &IrradiatedDisk| FieldOutput { disk, ..*self }.sector_arrays(fluxes.as_deref());
        each_sector(self.disk, of_sector, |sector, own| {
            place(grid, sector, own.temperature, &mut all.temperature);
            place(grid, sector, own.error, &mut all.error);
            place(grid, sector, own.mean_intensity, &mut all.mean_intensity);
            place(grid, sector, own.uv_field, &mut all.uv_field);
            place(grid, sector, own.radial_flux, &mut all.radial_flux);
            place(grid, sector, own.theta_flux, &mut all.theta_flux);
            place(grid, sector, own.phi_flux, &mut all.phi_flux);
        });
        all
    }

    /// Its temperatures alone.
    pub fn temperature(&self) -> Vec<f64> {
        let (grid, mut all) = (&self.disk.model.grid, Vec::new());
        let of_sector = |disk: &IrradiatedDisk| FieldOutput { disk, ..*self }.sector_arrays(None).temperature;
        each_sector(self.disk, of_sector, |sector, own| place(grid, sector, own, &mut all));
        all
    }

    /// For each corner: r² H along r, θ and φ over all bands, in the first three lanes.
    fn bolometric_fluxes(&self) -> Vec<Lanes> {
        let (mesh, sweeps) = (&self.field.geometry.mesh, || self.field.packs.iter().map(|pack| &pack.sweep));
        let of_corner = |corner: usize| {
            let sum = |k: usize| sweeps().map(|sweep| total(sweep.flux(corner)[k])).sum();
            let area = mesh.shells[mesh.locate(corner % mesh.corners()).0].middle_area;
            Lanes::from_array([sum(0), sum(1), sum(2), 0.0]) * area as f32
        };
        (0..mesh.all_corners()).into_par_iter().map(of_corner).collect()
    }

    /// Over the cells of the disk's sector. Without `fluxes`, there are only the temperatures and their errors.
    fn sector_arrays(&self, fluxes: Option<&[Lanes]>) -> Solution {
        let (user_cells, span) = (UserCells::new(self.disk), self.disk.domain.span());
        let (mesh, packs) = (&self.field.geometry.mesh, self.field.packs.len());
        let [fine, coarse] = [self.field, self.balance.map_or(self.field, |(_, coarse)| coarse)]
            .map(|field| VertexField::intensity(&field.geometry.mesh, &field.state_over(span), packs));
        let fluxes = fluxes.map(|fluxes| VertexField::new(mesh, &mesh.planes.mean_over(fluxes, span), 1));
        let IrradiatedDisk { model, bands, .. } = self.disk;
        let fields = usize::from(fluxes.is_some());
        let start = || OutputRow {
            temperature: user_cells.layers(model.species.len()),
            mean_intensity: user_cells.layers(fields * bands.count()),
            error: user_cells.layers(1),
            uv_field: user_cells.layers(fields),
            radial_flux: user_cells.layers(fields),
            theta_flux: user_cells.layers(fields),
            phi_flux: user_cells.layers(fields * usize::from(!model.grid.is_axisymmetric())),
            dust: CellTemperatures::new(bands),
            diffuse: vec![Lanes::ZERO; packs],
            coarse: vec![Lanes::ZERO; packs],
            extrapolated: vec![Lanes::ZERO; packs],
        };
        let per_hertz: Vec<f64> = bands.widths.iter().map(|width| bands.unit / width).collect();
        let uv = self.ultraviolet.and_then(|uv| Some((bands.nodes.iter().position(|&k| k == uv.node)?, uv.width)));
        let rows = user_cells.visit(start, |row, cell| {
            fine.average(cell.parts, &mut row.diffuse);
            self.set_temperatures(&coarse, row, cell);
            let Some(fluxes) = &fluxes else { return };
            self.set_fluxes(fluxes, row, cell);
            let diffuse_uv =
                uv.map_or(0.0, |(band, width)| f64::from(lane(&row.diffuse, band)) * per_hertz[band] * width);
            let direct_uv = cell.mean(|part| f64::from(self.disk.starlight.cells[part.lit].ultraviolet)) * bands.unit;
            row.uv_field.set(cell, [((diffuse_uv + direct_uv) * HABING_PER_INTENSITY) as f32]);
            add_starlight(self.disk, cell.parts, &mut row.diffuse);
            let of_band = |band: usize| (f64::from(lane(&row.diffuse, band)) * per_hertz[band]) as f32;
            row.mean_intensity.set(cell, (0..bands.count()).map(of_band));
        });
        let unfold = |pick: fn(&OutputRow) -> &[f32], sign: f32| user_cells.unfold(rows.iter().map(pick), |x| sign * x);
        Solution {
            temperature: user_cells.unfold(rows.iter().map(|row| &row.temperature[..]), |t| t),
            mean_intensity: unfold(|row| &row.mean_intensity, 1.0),
            error: unfold(|row| &row.error, 1.0),
            uv_field: unfold(|row| &row.uv_field, 1.0),
            radial_flux: unfold(|row| &row.radial_flux, 1.0),
            theta_flux: unfold(|row| &row.theta_flux, -1.0),
            phi_flux: unfold(|row| &row.phi_flux, 1.0),
            ..Solution::default()
        }
    }

    #[inline]
    fn set_temperatures(&self, coarse: &VertexField, row: &mut OutputRow, cell: &UserCell) {
        let Some((equilibrium_temperature, _)) = self.balance else { return row.error.set(cell, [f32::NAN]) };
        coarse.average(cell.parts, &mut row.coarse);
        if self.extrapolates {
            row.extrapolated.copy_from_slice(&row.diffuse);
            extrapolate(&mut row.extrapolated, &mut row.coarse);
        }
        let diffuse = if self.extrapolates { &row.extrapolated } else { &row.diffuse };
        let error = row.dust.solve((self.disk, equilibrium_temperature), cell, diffuse, &row.coarse);
        row.temperature.set(cell, row.dust.temperatures.iter().copied());
        row.error.set(cell, [(error * error + self.common_error.powi(2)).sqrt().min(1.0) as f32]);
    }

    #[inline]
    fn set_fluxes(&self, fluxes: &VertexField, row: &mut OutputRow, cell: &UserCell) {
        let IrradiatedDisk { model, bands, starlight, .. } = self.disk;
        let (mut flux, radii) = ([Lanes::ZERO], &model.grid.radius_walls[cell.shell..]);
        fluxes.average(cell.parts, &mut flux);
        flux[0] *= splat(self.field.geometry.mesh.area_unit / mean_square_radius(radii[0], radii[1]));
        let beam = cell.mean(|part| f64::from(starlight.cells[part.lit].intensity) * starlight.mean_cosine[part.shell]);
        row.radial_flux.set(cell, [(4.0 * PI * (f64::from(lane(&flux, 0)) * bands.unit + beam * bands.unit)) as f32]);
        row.theta_flux.set(cell, [(4.0 * PI * f64::from(lane(&flux, 1)) * bands.unit) as f32]);
        if !row.phi_flux.is_empty() {
            row.phi_flux.set(cell, [(4.0 * PI * f64::from(lane(&flux, 2)) * bands.unit) as f32]);
        }
    }
}
