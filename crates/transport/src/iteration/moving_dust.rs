//! The comoving sources of moving dust on the mesh, renewed from the field before each sweep.

use super::diffuse_field::DiffuseField;
use crate::bands::frequency_bands::Bands;
use crate::discretisation::projection::{TRACE, project};
use crate::lanes::{LANES, Lanes, dot, lane, packed};
use crate::matter::comoving_sources::{RadiationMoments, doppler_deficit, drag, shifted, with_beam};
use crate::matter::thermal_coupling::ThermalState;
use crate::starlight::irradiated_disk::IrradiatedDisk;
use crate::sweep::angular_intensity;
use irradia_opacity::constants::LIGHT_SPEED;
use rayon::prelude::*;

/// K − J/3 for each pack and corner, at the start of the step.
pub fn anisotropy(field: &DiffuseField) -> Vec<Vec<[Lanes; 3]>> {
    let second = |mu: f32, eta: f32| [mu * mu, eta * eta, mu * eta];
    field
        .packs
        .par_iter()
        .map(|pack| angular_intensity::moments(&field.geometry, &pack.sweep.rays.start, second))
        .collect()
}

/// Of the diffuse field.
pub fn moments(field: &DiffuseField, anisotropy: &[Vec<[Lanes; 3]>], corner: usize, pack: usize) -> RadiationMoments {
    let (j, [h_r, h_theta]) = (field.state[corner * field.stride + pack], field.packs[pack].sweep.moments[corner].flux);
    let [k_rr, k_theta, k_mixed] = anisotropy[pack][corner];
    [j, h_r, h_theta, j / 3.0 + k_rr, j / 3.0 + k_theta, k_mixed]
}

/// On the mesh.
pub struct Motion {
    betas: Vec<f64>,
    /// The starlight of each corner and band.
    beam: Vec<f64>,
    anisotropy: Vec<Vec<[Lanes; 3]>>,
}

impl Motion {
    /// `velocity` is in cm/s along r and θ, in the model's cells.
    pub fn new(disk: &IrradiatedDisk, field: &DiffuseField, velocity: &[Vec<f64>; 2]) -> Self {
        let (mesh, packs) = (&field.geometry.mesh, field.packs.len());
        let mass = |cell: usize| disk.model.species.iter().fold(TRACE, |sum, dust| sum + dust.density[cell]);
        let light = |band: usize, lit: usize| f64::from(lane(&disk.starlight.bands[lit * packs..], band));
        Self {
            betas: project(&disk.domain, mesh, 2, |axis, cell, _| [mass(cell), velocity[axis][cell] / LIGHT_SPEED]),
            beam: project(&disk.domain, mesh, LANES * packs, |band, cell, lit| [mass(cell), light(band, lit)]),
            anisotropy: anisotropy(field),
        }
    }

    /// Sets the sources of the radiation, and the heating, that follow from the field as it is.
    pub fn update(
        &self,
        bands: &Bands,
        field: &mut DiffuseField,
        emission: &[Lanes],
        thermal_states: &mut [ThermalState],
    ) {
        let (packs, species) = (bands.packs(), bands.species.len());
        let swept = &field.past.as_ref().expect("dust moves only in a time step").drift;
        let of_corner = |(corner, thermal_states): (usize, &mut [ThermalState])| {
            let beta = [0, 1].map(|axis| self.betas[2 * corner + axis] as f32);
            let beam = packed(bands.count(), |band| self.beam[LANES * packs * corner + band]);
            let mut light: Vec<RadiationMoments> =
                (0..packs).map(|p| with_beam(moments(field, &self.anisotropy, corner, p), beam[p])).collect();
            let own = corner * packs..(corner + 1) * packs;
            let dust: Vec<[Lanes; 3]> = own
                .map(|k| [field.medium.optics[k].absorption, field.medium.optics[k].transport(), emission[k]])
                .collect();
            let [radial, polar] = drag(bands, beta, &light, &dust);
            // The comoving flux is what the last sweep found, less what it was made to carry. Before one, it is unknown.
            for (p, light) in light.iter_mut().enumerate() {
                for axis in [1, 2] {
                    let carried = |drift: &[Lanes; 3]| drift[axis] / (dust[p][1] * 3.0 + f32::MIN_POSITIVE);
                    light[axis] =
                        swept.get(corner * packs + p).map_or(Lanes::ZERO, |drift| light[axis] - carried(drift));
                }
            }
            let doppler_deficit = doppler_deficit(bands, beta, &light);
            for (s, thermal) in thermal_states.iter_mut().enumerate() {
                thermal.shifted = -dot(&doppler_deficit, field.medium.absorption(bands, corner, s));
            }
            let push = shifted(bands, 1.0, |p| dust[p][1] * (light[p][1] * beta[0] + light[p][2] * beta[1]));
            (0..packs).map(move |p| [dust[p][0] * doppler_deficit[p] - push[p], radial[p] * 3.0, polar[p] * 3.0])
        };
        let drift = thermal_states.par_chunks_mut(species).enumerate().flat_map_iter(of_corner).collect();
        if let Some(past) = &mut field.past {
            past.drift = drift;
        }
    }
}
