//! The energy density, flux and pressure of the radiation in the user's cells, as J, H and K of each band.

use super::user_cells::{SubCell, add_starlight};
use super::vertex_field::VertexField;
use crate::iteration::diffuse_field::DiffuseField;
use crate::iteration::moving_dust;
use crate::lanes::{Lanes, splat};
use crate::matter::comoving_sources::{RadiationMoments, with_beam};
use crate::starlight::irradiated_disk::IrradiatedDisk;
use rayon::prelude::*;

pub struct CellMoments<'a> {
    disk: &'a IrradiatedDisk,
    /// Times r².
    smoothed: VertexField<'a>,
    area_unit: f64,
}

impl<'a> CellMoments<'a> {
    pub fn new(disk: &'a IrradiatedDisk, field: &'a DiffuseField) -> Self {
        let (mesh, packs, anisotropy) = (&field.geometry.mesh, field.packs.len(), moving_dust::anisotropy(field));
        let of = |k: usize| {
            let area = splat(mesh.radius(k / packs).powi(2) / mesh.area_unit);
            moving_dust::moments(field, &anisotropy, k / packs, k % packs).map(|moment| moment * area)
        };
        let values: Vec<RadiationMoments> = (0..mesh.corners() * packs).into_par_iter().map(of).collect();
        Self { disk, smoothed: VertexField::new(mesh, values.as_flattened(), 6 * packs), area_unit: mesh.area_unit }
    }

    /// Of the diffuse field, whose J is given, and with the starlight.
    pub fn of(&self, parts: &[SubCell], diffuse: &[Lanes]) -> [Vec<RadiationMoments>; 2] {
        let (mut moments, mut beam) =
            (vec![RadiationMoments::default(); diffuse.len()], vec![Lanes::ZERO; diffuse.len()]);
        self.smoothed.average(parts, moments.as_flattened_mut());
        add_starlight(self.disk, parts, &mut beam);
        let radii = &self.disk.domain.radius.walls;
        let dilution = splat(self.area_unit / (radii[parts[0].shell] * radii[parts[parts.len() - 1].shell + 1]));
        for (moments, &j) in moments.iter_mut().zip(diffuse) {
            let [rough, h_r, h_theta, k_rr, k_theta, k_mixed] = moments.map(|moment| moment * dilution);
            let scale = (j / rough.max(splat(1e-30))).min(splat(2.0));
            *moments = [j, h_r, h_theta, k_rr * scale, k_theta * scale, k_mixed * scale];
        }
        let lit = moments.iter().zip(beam).map(|(&moments, beam)| with_beam(moments, beam)).collect();
        [moments, lit]
    }
}
