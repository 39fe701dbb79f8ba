//! The kernel's equations in two halves, for the explicit integrator: streaming alone, and the sources alone.

use super::corner_balance::{Corners, Direction, Face, four};

impl Direction<'_> {
    /// Adds `share` of (r − M x) / rate to the past intensities, where x are the present ones. They become the values.
    pub fn stream(&mut self, face: &mut Face, rates: Corners, past: &mut [Corners], present: &[Corners], share: f32) {
        self.right_sides();
        let ((at, descends), rows) = (self.order(), self.values.len());
        for row in (0..rows).map(|n| if descends == 1 { rows - 1 - n } else { n }) {
            let (x, polar) = (present[row], &self.polars[row]);
            for k in 0..4 {
                let (a, b) = (k & 1, k >> 1);
                let mut gain = self.values[row][k];
                if b == 0 {
                    gain += face[a] * polar.inflow;
                }
                gain -= (self.cells[row].corners[at[k]].diagonal + polar.outflow[b]) * x[k];
                gain -= self.radial.coupling[a] * x[k ^ 1] + x[k ^ 2] * polar.coupling[b];
                past[row][k] += gain * share / rates[k];
            }
            (self.values[row], *face) = (x, [x[2], x[3]]);
        }
    }

    /// Sets the values by the sources and the extinction, implicitly.
    pub fn relax(&mut self, rates: Corners, past: &[Corners]) {
        let ((at, b), cosine) = (self.order(), self.azimuth.cosine);
        for ((cell, past), x) in self.cells.iter().zip(past).zip(&mut *self.values) {
            *x = four(|k| {
                let corner = &cell.corners[at[k]];
                (corner.source + corner.drive[b] * cosine + rates[k] * past[k]) / corner.diagonal
            });
        }
    }
}
