//! J_ν at chosen wavelengths, for dust whose temperatures are known: a scattering problem at each.

use crate::bands::frequency_bands::Bands;
use crate::discretisation::resolution::Resolution;
use crate::iteration::diffuse_field::DiffuseField;
use crate::iteration::scattering_iteration::{Goal, iterate_scattering};
use crate::iteration::source_iteration::SourceIteration;
use crate::lanes::{Lanes, lane};
use crate::matter::thermal_emission::EmissionTable;
use crate::output::sectors::{each_sector, place};
use crate::output::user_cells::{UserCells, add_starlight};
use crate::output::vertex_field::VertexField;
use crate::starlight::irradiated_disk::IrradiatedDisk;

/// Wavelengths solved at once, which bounds the memory.
pub(super) const BATCH: usize = 16;

pub struct MonochromaticIntensity<'a> {
    pub disk: &'a IrradiatedDisk,
    pub resolution: &'a Resolution,
    pub equilibrium: &'a SourceIteration,
}

impl MonochromaticIntensity<'_> {
    /// Cells, then wavelengths, in erg/s/cm²/Hz/sr; and whether all of them converged.
    pub fn mean_intensity(&self, wavelengths: &[usize]) -> (Vec<f32>, bool) {
        let mut intensity = Vec::with_capacity(wavelengths.len() * self.disk.model.species[0].density.len());
        let mut converged = true;
        for batch in wavelengths.chunks(BATCH) {
            let model = &self.disk.model;
            let nodes: Vec<(usize, f64)> = batch.iter().map(|&k| (k, 1.0)).collect();
            let bands = Bands::new(model, &nodes, self.disk.bands.unit, false);
            let disk = IrradiatedDisk::new(model.clone(), self.disk.domain.clone(), bands.into());
            let walls = self.equilibrium.field.geometry.mesh.walls.clone();
            let mut field = DiffuseField::new(&disk, &self.resolution.angles(&walls, 1.0), walls);
            converged &= self.scatter(&disk, &mut field);
            intensity.extend(in_user_cells(&disk, &field));
        }
        (intensity, converged)
    }

    fn scatter(&self, disk: &IrradiatedDisk, field: &mut DiffuseField) -> bool {
        let (packs, species) = (disk.bands.packs(), disk.bands.species.len());
        let table = EmissionTable::new(&disk.bands, false);
        let mut emission = vec![Lanes::ZERO; field.geometry.mesh.all_corners() * packs];
        let mut slope = vec![Lanes::ZERO; packs];
        let corners = field.medium.dust.chunks(species).zip(self.equilibrium.temperatures.chunks(species));
        for (emission, (dust, temperatures)) in emission.chunks_mut(packs).zip(corners) {
            table.emit(dust, temperatures, emission, &mut slope);
        }
        iterate_scattering(disk, field, &emission, Goal::Intensity(4.0 * self.resolution.tolerance))
    }
}

/// J_ν with the starlight: cells, then bands, in erg/s/cm²/Hz/sr.
pub(crate) fn in_user_cells(disk: &IrradiatedDisk, field: &DiffuseField) -> Vec<f32> {
    let mut all = Vec::new();
    each_sector(disk, |disk| in_sector(disk, field), |sector, own| place(&disk.model.grid, sector, own, &mut all));
    all
}

fn in_sector(disk: &IrradiatedDisk, field: &DiffuseField) -> Vec<f32> {
    let (user_cells, bands) = (UserCells::new(disk), &disk.bands);
    let intensity = VertexField::intensity(&field.geometry.mesh, &field.state_over(disk.domain.span()), bands.packs());
    let start = || (user_cells.layers(bands.count()), vec![Lanes::ZERO; bands.packs()]);
    let rows = user_cells.visit(start, |(values, mean), cell| {
        intensity.average(cell.parts, mean);
        add_starlight(disk, cell.parts, mean);
        let per_hertz = |band: usize| (f64::from(lane(mean, band)) * bands.unit / bands.widths[band]) as f32;
        values.set(cell, (0..bands.count()).map(per_hertz));
    });
    user_cells.unfold(rows.iter().map(|row| &row.0[..]), |x| x)
}
