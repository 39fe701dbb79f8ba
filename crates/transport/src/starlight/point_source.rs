//! The light of a point source, which keeps to its row.

use super::attenuation::{Passage, depth, visible};
use super::spectral_sums::{CellSums, ShellLight, SpectralSums};
use crate::lanes::Lanes;
use irradia_model::transmission;
use rayon::prelude::*;

/// Single precision cannot tell e^(−τ) from 1 below this depth.
const CLEAR: f32 = 2e-8;

struct RadialRay {
    /// The share that is left, for each four wavelengths.
    left: Vec<Lanes>,
    columns: Vec<f32>,
    sums: CellSums,
    /// Whether the last cell took nothing from the ray, so that `sums` are those of `left`.
    untouched: bool,
}

/// Fills in the shells, and returns the share that leaves each row.
pub fn trace(spectra: &SpectralSums, shells: &mut [ShellLight], rows: usize) -> Vec<Vec<Lanes>> {
    let species = spectra.species();
    let ray = |_| RadialRay {
        left: vec![Lanes::ONE; spectra.extinction.len() / species],
        columns: vec![0.0; species],
        sums: spectra.blank(),
        untouched: false,
    };
    let mut rays: Vec<RadialRay> = (0..rows).map(ray).collect();
    for shell in shells {
        let index = shell.index;
        let is_alike = spectra.factors(index) == spectra.factors(index.saturating_sub(1));
        shell.cells(spectra).zip(&mut rays).enumerate().for_each(|(row, (cell, ray))| {
            spectra.columns(index, row, &mut ray.columns);
            ray.untouched &= is_alike;
            ray.cross(spectra, index);
            spectra.record(&ray.sums, index, &ray.columns, cell);
        });
    }
    rays.into_iter().map(|ray| ray.left).collect()
}

impl RadialRay {
    #[inline(never)]
    fn cross(&mut self, spectra: &SpectralSums, shell: usize) {
        let deepest: f32 =
            self.columns.iter().zip(&spectra.most_extinction).map(|(column, kappa)| column * kappa).sum();
        let is_clear = deepest < CLEAR;
        if std::mem::replace(&mut self.untouched, is_clear) && is_clear {
            return;
        }
        let passages =
            self.left.iter_mut().zip(spectra.extinction.chunks_exact(self.columns.len())).map(|(left, kappa)| {
                if left.simd_gt(Lanes::ZERO).none() {
                    return Passage::default();
                }
                let depth = depth(kappa, &self.columns);
                let through = transmission(depth);
                let mean = *left * through.mean;
                *left = visible(*left * through.end);
                Passage { depth, mean, drop: mean * depth }
            });
        spectra.sum(shell, passages, &mut self.sums);
    }
}
