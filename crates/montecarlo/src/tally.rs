//! Sums over batches of packets, which give each cell's absorbed power and its noise.

use rayon::prelude::*;

#[derive(Default)]
pub struct Tally {
    /// Over the batches, of each one's ∫ κ dℓ times the power, and of its square; for each cell and species.
    sums: Vec<[f64; 2]>,
    /// The power that all dust absorbs, by each batch.
    pub totals: Vec<f64>,
    /// The power of the packets that were absorbed or left, over all batches.
    pub arrived: f64,
}

impl Tally {
    /// The order of the sums is that of the batches, however many come at once.
    pub fn add(&mut self, batches: &[Vec<f64>], densities: &[f64]) {
        self.sums.resize(densities.len(), [0.0; 2]);
        self.sums.par_iter_mut().enumerate().with_min_len(4096).for_each(|(k, sums)| {
            batches.iter().for_each(|batch| *sums = [sums[0] + batch[k], sums[1] + batch[k] * batch[k]]);
        });
        let total = |batch: &Vec<f64>| batch.iter().zip(densities).map(|(sum, density)| sum * density).sum::<f64>();
        self.totals.par_extend(batches.par_iter().map(total));
    }

    /// The mean over the batches, and its standard error.
    pub fn mean(&self, k: usize) -> [f64; 2] {
        mean_and_error(self.sums[k], self.totals.len())
    }

    /// The power that arrives, in dust or beyond the grid, over the power that sets out, minus 1. That is the power of
    /// the sources and what the dust emits at the temperatures that its path lengths give.
    pub fn energy_error(&self, source_power: f64) -> f64 {
        self.arrived / self.totals.iter().map(|emitted| source_power + emitted).sum::<f64>() - 1.0
    }

    /// Whether the first quarter of the batches absorbed another power than the rest, beyond their noise.
    pub fn drifts(&self) -> bool {
        let (early, late) = self.totals.split_at(self.totals.len() / 4);
        let [[a, a_error], [b, b_error]] = [early, late].map(|totals| {
            mean_and_error([totals.iter().sum(), totals.iter().map(|total| total * total).sum()], totals.len())
        });
        // Five standard errors, and 3 % in power, which is under 1 % in temperature.
        (a - b).abs() > 5.0 * a_error.hypot(b_error) + 0.03 * b
    }
}

fn mean_and_error([sum, squares]: [f64; 2], count: usize) -> [f64; 2] {
    let (count, mean) = (count as f64, sum / count as f64);
    [mean, ((squares / count - mean * mean).max(0.0) / (count - 1.0).max(1.0)).sqrt()]
}
