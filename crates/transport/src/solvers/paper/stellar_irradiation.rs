//! The paper's stellar irradiation (section 2.2): all starlight enters at the inner edge on the outward radial ray,
//! with w I = (R★ / 2r)² ∫ B_ν(T★) dν in each band. Its problem generator takes r at the centre of the ghost cell, so
//! the power that enters is too large by about the first shell's Δr / r. In thin dust that offsets the upwind error of
//! J.

use super::state::{PaperIteration, of_pack};
use super::sweep::geometry::UpwindGeometry;
use super::sweep::hlle::radial_faces;
use crate::lanes::{Lanes, splat, total};
use rayon::prelude::*;
use std::f64::consts::PI;

/// Fainter starlight is taken as none, before it becomes subnormal.
const FAINTEST: f32 = 1e-18;

impl PaperIteration {
    /// Sends the starlight along the outward radial ray.
    pub(super) fn trace_starlight(&mut self) {
        let Self { disk, upwind, packs, optics, columns, scheme, rate, .. } = self;
        if scheme.traced_starlight {
            return;
        }
        let (geometry, count) = (&upwind.geometry, packs.len());
        let dilution = (4.0 * PI * geometry.ghosts[0] * geometry.length).powi(-2);
        let ghost = disk.bands.sample(&disk.model.star.luminosity, dilution);
        packs.par_iter_mut().enumerate().for_each(|(p, pack)| {
            let extinction: Vec<Lanes> =
                of_pack(optics, count, p).zip(&*columns).map(|(own, &x)| own.extinction * x).collect();
            let beam = Beam { geometry, extinction: &extinction, rate: *rate, past: &pack.past_beam };
            pack.injected = beam.solve(ghost[p], scheme.depth_factor, &mut pack.beam);
        });
    }
}

struct Beam<'a> {
    geometry: &'a UpwindGeometry,
    extinction: &'a [Lanes],
    /// 1 / (ĉ Δt), and J at the start of the step, which is empty if the light is steady.
    rate: f64,
    past: &'a [Lanes],
}

impl Beam<'_> {
    /// Finds J from that in the ghost cell, by elimination from the outside in. Returns the power that enters.
    fn solve(&self, ghost: Lanes, depth_factor: f64, beam: &mut [Lanes]) -> f64 {
        let UpwindGeometry { radii, shells, rows, .. } = self.geometry;
        let (faces, count) = (radial_faces(self.geometry, self.extinction, depth_factor), rows.len());
        // The power through a wall is `passing` times the J before it, plus `offset`; J is `passed` times the one
        // before.
        let leaving =
            faces[beam.len()..].iter().map(|face| 1.0 + face.downwind * (self.geometry.ghost_factor(true) - 1.0));
        let mut walls: Vec<[Lanes; 2]> =
            leaving.map(|x| [x * splat(radii[shells.len()].powi(2)), Lanes::ZERO]).collect();
        let mut passed = vec![Lanes::ZERO; beam.len()];
        for (index, shell) in shells.iter().enumerate().rev() {
            let [area, volume, inertia] = [radii[index].powi(2), shell.volume, self.rate * shell.volume].map(splat);
            for (cell, [passing, offset]) in (index * count..).zip(&mut walls) {
                let back = area * faces[cell].downwind;
                let inverse = Lanes::ONE / (*passing + self.extinction[cell] * volume + inertia - back);
                passed[cell] = (area - back) * inverse;
                beam[cell] = (self.past.get(cell).map_or(Lanes::ZERO, |&past| past * inertia) - *offset) * inverse;
                (*passing, *offset) = (area - back + back * passed[cell], back * beam[cell]);
            }
        }
        for cell in 0..beam.len() {
            let light = beam[cell] + passed[cell] * cell.checked_sub(count).map_or(ghost, |before| beam[before]);
            beam[cell] = light & light.simd_gt(Lanes::splat(FAINTEST));
        }
        walls
            .iter()
            .zip(rows)
            .map(|(&[passing, offset], row)| f64::from(total(passing * ghost + offset)) * row.width)
            .sum()
    }
}
