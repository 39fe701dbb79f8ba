//! From a sweep to the next iterate: a gray diffusion correction for what the dust emits again, and Anderson
//! acceleration.

use super::matter::GRAM;
use super::state::{CHUNK, PaperIteration, SpecificOptics};
use super::sweep::diffusion::{DiffusionTerms, relax};
use crate::acceleration::anderson::largest_product;
use crate::lanes::{Lanes, splat, total};
use rayon::prelude::*;

/// Of the gray correction. They change the number of sweeps, and not the answer.
const GRAY_PASSES: usize = 8;
/// The factors by which it may change the absorbed power. It is linear, and far from the answer it could make J
/// negative. Near the answer they do not act.
const GRAY_LIMITS: [f32; 2] = [0.5, 6.0];

impl PaperIteration {
    /// The spectrum of the error that the dust's emission keeps up in a uniform medium, not normalised.
    fn error_spectrum(&self, cell: usize, own: &SpecificOptics, least: f32) -> Lanes {
        own.slope / (own.absorption * self.columns[cell] + splat(self.rate) + least)
    }

    /// The gray correction, over the sum of each cell's `error_spectrum`.
    fn gray_correction(&self) -> Vec<f32> {
        let (count, least) = (self.packs.len(), self.upwind.geometry.least_extinction());
        let of_cell = |(cell, optics): (usize, &[SpecificOptics])| {
            let (column, kept) = (self.columns[cell], self.coupling.kept_share(&GRAM, &[self.dust[cell].thermal]));
            let volume = self.upwind.geometry.shells[cell / self.upwind.geometry.rows.len()].volume as f32;
            let [mut all, mut free_path, mut absorption, mut inflow, mut floored, mut spread] = [Lanes::ZERO; 6];
            for (p, own) in optics.iter().enumerate() {
                let share = self.error_spectrum(cell, own, least);
                all += share;
                free_path += share / (own.extinction * column + splat(self.rate) + least);
                absorption += share * own.absorption;
                let (swept, correction) = (&self.packs[p].swept[cell], self.packs[p].correction[cell]);
                inflow += swept.inflow + own.extinction * self.packs[p].beam[cell] * (column * volume);
                floored += share * swept.floored;
                spread += (own.extinction - own.absorption) * (swept.mean - self.state[cell * count + p])
                    - own.absorption * correction;
            }
            // The rise of the absorbed power, Σ κ ΔJ. The correction multiplies its rounding by τ², so it is taken from
            // the cell's energy balance, less what the bands' own corrections have spread to other cells.
            let absorbed = total(inflow) / volume - column * (self.taken(cell) as f32 + total(spread));
            let norm = 1.0 / total(all).max(1e-30);
            let terms = DiffusionTerms {
                free_path: Lanes::splat((total(free_path) * norm).max(1e-12)),
                sink: Lanes::splat(
                    self.rate as f32 + (kept * column * total(absorption) + total(floored) / volume) * norm,
                ),
                source: Lanes::splat((1.0 - kept) * absorbed),
            };
            (terms, norm)
        };
        let (terms, norms): (Vec<_>, Vec<f32>) =
            self.optics.par_chunks(count).enumerate().with_min_len(CHUNK).map(of_cell).unzip();
        let field = relax(&self.upwind.geometry, &terms, GRAY_PASSES);
        field.iter().zip(norms).map(|(x, norm)| x.as_array()[0] * norm).collect()
    }

    pub(super) fn accelerate(&mut self) {
        let (count, least, gray) = (self.packs.len(), self.upwind.geometry.least_extinction(), self.gray_correction());
        let mut next = self.state.clone();
        let (residual, weights): (Vec<f32>, Vec<f32>) = (next.par_chunks_mut(count).zip(self.optics.par_chunks(count)))
            .enumerate()
            .with_min_len(CHUNK)
            .map(|(cell, (field, optics))| {
                let [mut emitted, mut response, mut change] = [Lanes::ZERO; 3];
                for ((&field, own), pack) in field.iter().zip(optics).zip(&self.packs) {
                    emitted += own.emission;
                    response += own.absorption * self.error_spectrum(cell, own, least);
                    change += own.absorption * (pack.swept[cell].mean - field + pack.correction[cell]);
                }
                let power = total(emitted).abs().max(self.dust[cell].absorbed).max(1e-20);
                let (response, change) = (total(response), total(change));
                let wanted = response * gray[cell];
                let allowed = wanted.clamp((GRAY_LIMITS[0] - 1.0) * power, (GRAY_LIMITS[1] - 1.0) * power);
                let gray = if allowed == wanted { gray[cell] } else { allowed / response };
                for ((field, own), pack) in field.iter_mut().zip(optics).zip(&self.packs) {
                    *field =
                        pack.swept[cell].mean + pack.correction[cell] + self.error_spectrum(cell, own, least) * gray;
                }
                (change + allowed, 1.0 / (power + (change + allowed).abs()))
            })
            .unzip();
        self.change = f64::from(largest_product(&residual, &weights));
        if self.change > 0.5 {
            self.anderson.forget();
        }
        let shares = self.anderson.add(next, residual, &weights);
        let anderson = &self.anderson;
        (self.state.par_chunks_mut(CHUNK).enumerate())
            .for_each(|(k, state)| anderson.combine(&shares, k * CHUNK, state));
    }
}
