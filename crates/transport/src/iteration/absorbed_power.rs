//! The power that the dust of a corner absorbs, by which the iteration's steps are measured and bounded.

use crate::discretisation::mesh::{CORNERS, Mesh};
use crate::lanes::{Lanes, total};
use crate::matter::medium::{Medium, Optics};
use rayon::prelude::*;

/// Below this share of the most that a gram absorbs in the same shell, a power is lost in the rounding of
/// the bright light that passes by. It is a factor of about 12 in temperature.
pub const FAINTEST: f32 = 1e-6;
/// A corner thinner than this in every band, as σ r, has no dust to speak of. Sensitivity: under 0.02 %.
const EMPTY: f32 = 1e-3;

/// In a time step, a change of J counts against at least this share of the brightest J, diluted as 1/r². Sensitivity:
/// under 0.2 %.
const DIM_FIELD: f32 = 0.03;

pub struct AbsorbedPower<'a> {
    medium: &'a Medium,
    per_shell: usize,
    packs: usize,
    /// Each corner's direct heating, and the least power that counts there.
    levels: Vec<[f32; 2]>,
}

impl<'a> AbsorbedPower<'a> {
    /// `faintest` is `FAINTEST`, unless the rounding has proved larger.
    pub fn new(mesh: &Mesh, medium: &'a Medium, state: &[Lanes], faintest: f32) -> Self {
        let [species, packs, stride] =
            [medium.dust.len(), medium.optics.len(), state.len()].map(|n| n / mesh.all_corners());
        let mut powers = Self { medium, per_shell: mesh.corners_per_shell(), packs, levels: Vec::new() };
        let mut levels = vec![[0.0; 2]; mesh.all_corners()];
        levels.par_chunks_mut(powers.per_shell).enumerate().for_each(|(shell, levels)| {
            let mut brightest: f32 = 1e-15;
            for (corner, level) in (shell * powers.per_shell..).zip(&mut *levels) {
                let dust = medium.dust[corner * species..][..species].iter();
                let [heat, column] =
                    dust.fold([0.0; 2], |sums, corner_dust| [sums[0] + corner_dust.heat, sums[1] + corner_dust.column]);
                brightest = brightest.max((heat + powers.absorbed(corner, |p| state[corner * stride + p])) / column);
                *level = [heat, column];
            }
            levels.iter_mut().for_each(|level| level[1] *= faintest * brightest);
        });
        powers.levels = levels;
        powers
    }

    /// In a time step a gain counts against the heat that each corner holds, C T, too.
    pub fn holding(mut self, mesh: &Mesh, held: &[f64]) -> Self {
        for (corner, (level, held)) in self.levels.iter_mut().zip(held).enumerate() {
            level[0] += (0.25 * held / mesh.section(corner)) as f32;
        }
        self
    }

    #[inline(always)]
    fn optics(&self, corner: usize) -> &[Optics] {
        &self.medium.optics[corner * self.packs..][..self.packs]
    }

    #[inline(always)]
    fn absorbed(&self, corner: usize, field: impl Fn(usize) -> Lanes) -> f32 {
        total(self.optics(corner).iter().enumerate().fold(Lanes::ZERO, |sum, (p, o)| sum + o.absorption * field(p)))
    }

    /// How much more the corner absorbs of `after` than of `before`.
    #[inline]
    pub fn gain(&self, corner: usize, before: &[Lanes], after: &[Lanes]) -> f32 {
        self.absorbed(corner, |p| after[p] - before[p])
    }

    /// The power against which a gain counts.
    #[inline]
    pub fn size(&self, corner: usize, field: &[Lanes]) -> f32 {
        let [heat, least] = self.levels[corner];
        (heat + self.absorbed(corner, |p| field[p].abs())).max(least)
    }

    /// Whether a corner's `size` is within a factor of 100 of the least that counts.
    pub fn is_near_floor(&self, corner: usize, size: f32) -> bool {
        size < 100.0 * self.levels[corner][1]
    }

    /// Moves `proposed` back toward `safe` until its gain is within `bounds`, which are shares of the size.
    #[inline]
    pub fn restrain(&self, corner: usize, safe: &[Lanes], proposed: &mut [Lanes], bounds: [f32; 2]) {
        let (gain, size) = (self.gain(corner, safe, proposed), self.size(corner, safe));
        let allowed = gain.max(bounds[0] * size).min(bounds[1] * size);
        if allowed != gain {
            proposed
                .iter_mut()
                .zip(safe)
                .for_each(|(proposed, &safe)| *proposed = safe + (*proposed - safe) * (allowed / gain));
        }
    }

    /// The shells with a cell whose dust, in all, absorbs less than nothing. They are counted on from plane to plane.
    pub fn negative_shells(&self, state: &[Lanes]) -> Vec<usize> {
        let stride = state.len() / self.levels.len();
        let is_negative = |first: usize| {
            let corners = first..first + CORNERS;
            let dusty = self.optics(first).iter().any(|o| o.absorption.simd_gt(Lanes::splat(EMPTY)).any());
            let power =
                |c: usize| self.levels[c][0] + self.absorbed(c, |p| state[c * stride + p]) + 0.1 * self.levels[c][1];
            dusty && corners.map(power).sum::<f32>() < 0.0
        };
        let any_in =
            |&shell: &usize| (shell * self.per_shell..(shell + 1) * self.per_shell).step_by(CORNERS).any(is_negative);
        (0..self.levels.len() / self.per_shell).into_par_iter().filter(any_in).collect()
    }
}

/// Each corner's change of the bolometric J, and the J against which it counts.
pub fn field_changes(mesh: &Mesh, packs: usize, before: &[Lanes], after: &[Lanes]) -> Vec<[f32; 2]> {
    let stride = before.len() / mesh.corners();
    let sums = |(before, after): (&[Lanes], &[Lanes])| {
        let add = |[change, size]: [Lanes; 2], p: usize| [change + (after[p] - before[p]), size + after[p].abs()];
        (0..packs).fold([Lanes::ZERO; 2], add).map(total)
    };
    let mut changes: Vec<[f32; 2]> = before.chunks(stride).zip(after.chunks(stride)).map(sums).collect();
    let area = |corner: usize| mesh.shells[corner / mesh.corners_per_shell()].middle_area as f32;
    let brightest = changes.iter().enumerate().fold(1e-5, |most: f32, (c, change)| most.max(change[1] * area(c)));
    changes.iter_mut().enumerate().for_each(|(c, change)| change[1] += DIM_FIELD * brightest / area(c));
    changes
}
