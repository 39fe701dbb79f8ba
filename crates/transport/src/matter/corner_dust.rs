//! The dust of one species in one corner of the mesh.

use crate::lanes::flushed;

/// g/cm²: every corner holds this much dust, far too little to matter, so that it has a temperature.
const LEAST_COLUMN: f64 = 1e-12;

#[derive(Clone, Copy, Default)]
pub struct CornerDust {
    /// g/cm² of one species.
    pub column: f32,
    /// The starlight that it absorbs and the heat that it is given.
    pub heat: f32,
}

/// `sums` has the column and the heat of each species. Traces are dropped, and their heat goes to the most abundant
/// species.
pub fn set_dust(sums: &[[f64; 2]], dust: &mut [CornerDust]) {
    let most = (0..sums.len()).rev().max_by(|&a, &b| sums[a][0].total_cmp(&sums[b][0])).unwrap_or(0);
    for (s, &[column, heat]) in sums.iter().enumerate() {
        let kept = column > 1e-3 * LEAST_COLUMN;
        dust[s].column = if kept { column as f32 } else { 0.0 };
        dust[if kept { s } else { most }].heat += flushed(heat);
    }
    dust[most].column = dust[most].column.max(LEAST_COLUMN as f32);
}
