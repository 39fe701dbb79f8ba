//! Anderson acceleration: the combination of the last few iterates whose residual is least.

use crate::lanes::Lanes;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use std::collections::VecDeque;

/// The iterates that are kept: about as many as a solve takes. Sensitivity: under 0.02 %.
const DEPTH: usize = 6;
/// Values to a task. It is fixed, so that sums do not depend on the threads.
const CHUNK: usize = 1024;

struct Iterate {
    state: Vec<Lanes>,
    residual: Vec<f32>,
}

#[derive(Default)]
pub struct Anderson {
    history: VecDeque<Iterate>,
}

impl Anderson {
    pub fn forget(&mut self) {
        self.history.clear();
    }

    /// Records an iterate, and returns each recorded one's share of the next. Residuals count times `weights`.
    pub fn add(&mut self, state: Vec<Lanes>, residual: Vec<f32>, weights: &[f32]) -> Vec<f32> {
        if self.history.len() >= DEPTH {
            self.history.pop_back();
        }
        self.history.push_front(Iterate { state, residual });
        let n = self.history.len();
        // The products of the newest residual (0) and the differences of the others from it.
        let partial = |(chunk, weights): (usize, &[f32])| {
            let mut products = [[0.0; DEPTH]; DEPTH];
            for (k, &weight) in (chunk * CHUNK..).zip(weights) {
                let mut terms = [0.0; DEPTH];
                for (m, iterate) in self.history.iter().enumerate() {
                    terms[m] = f64::from(iterate.residual[k] * weight) - terms[0];
                    (0..=m).for_each(|l| products[m][l] += terms[m] * terms[l]);
                }
            }
            products
        };
        let partials: Vec<[[f64; DEPTH]; DEPTH]> = weights.par_chunks(CHUNK).enumerate().map(partial).collect();
        let product = |m: usize, l: usize| partials.iter().map(|p| p[m.max(l)][m.min(l)]).sum::<f64>();
        let gram = DMatrix::from_fn(n - 1, n - 1, |m, l| product(m + 1, l + 1) * if m == l { 1.0 + 1e-6 } else { 1.0 });
        let target = DVector::from_fn(n - 1, |m, _| -product(m + 1, 0));
        let older = gram.cholesky().map_or(DVector::zeros(n - 1), |c| c.solve(&target));
        std::iter::once(0.0).chain(older.iter().map(|&share| share as f32)).collect()
    }

    /// A part of the newest iterate.
    pub fn newest(&self, start: usize, length: usize) -> &[Lanes] {
        &self.history[0].state[start..start + length]
    }

    /// The same part of the combination.
    #[inline]
    pub fn combine(&self, shares: &[f32], start: usize, out: &mut [Lanes]) {
        let newest = self.newest(start, out.len());
        out.copy_from_slice(newest);
        for (iterate, &share) in self.history.iter().zip(shares).skip(1) {
            for ((out, &old), &new) in out.iter_mut().zip(&iterate.state[start..]).zip(newest) {
                *out += (old - new) * share;
            }
        }
    }
}

/// The largest weighted residual; NaN if any is.
pub fn largest_product(residual: &[f32], weights: &[f32]) -> f32 {
    let products = residual.iter().zip(weights).map(|(residual, weight)| (residual * weight).abs());
    products.max_by(f32::total_cmp).unwrap_or(0.0)
}
