//! The light of one pack of bands: its sources, its sweep and its own diffusion correction.

use super::state::{PaperIteration, UpwindPack, of_pack};
use super::sweep::diffusion::{DiffusionTerms, relax};
use super::sweep::upwind::{SweptCell, UpwindMedium};
use crate::lanes::{Lanes, splat, total};

/// Keeps intensities from becoming subnormal.
const INTENSITY_FLOOR: f32 = 1e-20;
/// Intensities that were not kept start from J, and take this many sweeps to settle their downwind and turning terms.
/// They then give temperatures within 0.1 % of those of kept intensities.
const SWEEPS_FROM_MEAN: usize = 5;

impl UpwindPack {
    pub fn dark(cells: usize, rays: usize) -> Self {
        let [rays, beam] = [rays, cells].map(|length| vec![Lanes::ZERO; length]);
        Self { rays, beam, swept: vec![SweptCell::default(); cells], ..Self::default() }
    }

    /// As the iteration's pack `p`.
    pub fn sweep(&mut self, iteration: &PaperIteration, p: usize) {
        let PaperIteration { disk, upwind, optics, state, columns, rate, floor_rate, .. } = iteration;
        let (count, geometry, is_kept) = (disk.bands.packs(), &upwind.geometry, !self.rays.is_empty());
        if !is_kept {
            self.rays = vec![Lanes::ZERO; columns.len() * upwind.ordinates.len()];
        }
        let (inertia, least, rows) = (splat(*rate), geometry.least_extinction(), geometry.rows.len());
        let [mut extinction, mut source, mut shift] = [0; 3].map(|_| Vec::with_capacity(columns.len()));
        let mut terms = Vec::with_capacity(columns.len());
        for (cell, (own, &field)) in of_pack(optics, count, p).zip(of_pack(state, count, p)).enumerate() {
            let [absorbing, all] = [own.absorption, own.extinction].map(|kappa| kappa * columns[cell]);
            let scattered = (all - absorbing) * (field + self.beam[cell]);
            source.push(own.emission * columns[cell] + scattered + (all + 1.0) * INTENSITY_FLOOR);
            extinction.push(all);
            // The sweep takes its downwind terms from a guess of its own result. In a thick cell that is S / χ, and any
            // other would add an upwind flux that the corrections take for an error τ times as large.
            let (last, per_volume) = (&self.swept[cell], geometry.shells[cell / rows].volume.recip());
            let unbalanced = source[cell] - all * field + last.inflow * splat(per_volume);
            let guess = field + unbalanced / (all + inertia + splat(geometry.least_width(cell).recip()));
            shift.push(if is_kept { guess - last.mean } else { guess });
            let free_path = Lanes::ONE / (all + inertia + least);
            terms.push(DiffusionTerms { free_path, sink: absorbing + inertia, source: all - absorbing });
        }
        let past = (*rate > 0.0).then_some((*rate, &self.past_rays[..]));
        let medium =
            UpwindMedium { extinction: &extinction, source: &source, past, floor_rate: *floor_rate, shift: &shift };
        upwind.sweep(&medium, &mut self.rays, &mut self.swept);
        if !is_kept {
            let shift = vec![Lanes::ZERO; columns.len()];
            for _ in 1..SWEEPS_FROM_MEAN {
                upwind.sweep(&UpwindMedium { shift: &shift, ..medium }, &mut self.rays, &mut self.swept);
            }
        }

        self.deposited = 0.0;
        for (cell, terms) in terms.iter_mut().enumerate() {
            let (swept, shell) = (&self.swept[cell], &geometry.shells[cell / rows]);
            let taken = swept.inflow + extinction[cell] * self.beam[cell] * splat(shell.volume);
            self.deposited += f64::from(total(taken)) * geometry.rows[cell % rows].width;
            terms.source *= swept.mean - state[cell * count + p];
            terms.sink += swept.floored * splat(shell.volume.recip());
        }
        self.correction = relax(geometry, &terms, 1);
    }
}
