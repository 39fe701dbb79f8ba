//! A few Gauss-Seidel passes over −∇·(λ/3 ∇φ) + σ φ = q, which tell what is left of a sweep's error. A pass solves each
//! shell exactly along θ, across the disk. It starts from φ = 0, so that it errs on the small and stable side.

use super::geometry::{Shell, UpwindGeometry};
use crate::lanes::{Lanes, splat};

/// The scheme's coefficient over λ: 1/3, and what its faces add between thick cells at the usual `depth_factor`.
const COEFFICIENT: f64 = 0.36;
/// The flux over φ at the edges of the grid (Marshak's condition).
const LEAKAGE: f64 = 0.5;

#[derive(Clone, Copy, Default)]
pub struct DiffusionTerms {
    /// λ, σ and q.
    pub free_path: Lanes,
    pub sink: Lanes,
    pub source: Lanes,
}

/// The passes go outward and inward by turns.
pub fn relax(geometry: &UpwindGeometry, terms: &[DiffusionTerms], passes: usize) -> Vec<Lanes> {
    let UpwindGeometry { radii, shells, rows, .. } = geometry;
    let mut field = vec![Lanes::ZERO; terms.len()];
    let mut passed = vec![Lanes::ZERO; rows.len()];
    let order =
        |pass: usize| (0..shells.len()).map(move |k| if pass.is_multiple_of(2) { k } else { shells.len() - 1 - k });
    for index in (0..passes).flat_map(order) {
        let (shell, first) = (&shells[index], index * rows.len());
        let neighbours = [(index.wrapping_sub(1), radii[index]), (index + 1, radii[index + 1])].map(|(other, wall)| {
            let per_path = |next: &Shell| 0.5 * COEFFICIENT / (next.centre - shell.centre).abs();
            (
                shells.get(other).map(|_| other * rows.len()),
                splat(wall * wall * shells.get(other).map_or(LEAKAGE, per_path)),
            )
        });
        // Over the area of the wall, from a row to the next.
        let conductance = |row: usize| match rows.get(row + 1) {
            Some(next) => {
                let per_path = COEFFICIENT * shell.side / (shell.centre * (rows[row].angle + next.angle));
                (terms[first + row].free_path + terms[first + row + 1].free_path) * splat(per_path)
            }
            None => Lanes::ZERO,
        };
        // The share that does not pass on is kept apart from the diagonal, so that thick cells lose no digits.
        let [mut above, mut kept, mut carried] = [Lanes::ZERO; 3];
        for (row, walls) in rows.iter().map(|row| row.walls).enumerate() {
            let (own, below) = (&terms[first + row], conductance(row));
            let [mut sink, mut source] = [own.sink, own.source].map(|x| x * splat(shell.volume));
            for (other, factor) in neighbours {
                let Some(other) = other else {
                    sink += factor;
                    continue;
                };
                let link = factor * (own.free_path + terms[other + row].free_path);
                (sink, source) = (sink + link, source + link * field[other + row]);
            }
            let (from_above, to_below) = (above * walls[0], below * walls[1]);
            sink += from_above * kept;
            let inverse = Lanes::ONE / (sink + to_below);
            carried = (source + from_above * carried) * inverse;
            carried &= carried.abs().simd_gt(Lanes::splat(1e-25));
            (above, kept, passed[row], field[first + row]) = (below, sink * inverse, to_below * inverse, carried);
        }
        for row in (1..rows.len()).rev() {
            let below = field[first + row];
            field[first + row - 1] += passed[row - 1] * (below & below.abs().simd_gt(Lanes::splat(1e-25)));
        }
    }
    field
}
