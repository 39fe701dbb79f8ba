//! The HLLE flux of Jiang (2021). A face passes the upwind intensity plus the share w of the step to the downwind one.
//! w is zero between thin cells, and tends to 1/2 between thick ones.

use super::geometry::UpwindGeometry;
use crate::lanes::{Lanes, splat};

/// With the signal speeds a² = (1 − e^(−τ²)) / τ² along the ray and b² = (1 − e^(−τ⁴)) / τ² against it.
#[derive(Clone, Copy, Default)]
pub struct Face {
    /// w = b (1 − a) / (a + b).
    pub downwind: Lanes,
    /// a b / (a + b): the part of the flux that Athena++'s iteration takes as implicit in the downwind cell.
    pub implicit: Lanes,
}

/// Below this depth single precision loses the digits of 1 − a, and the series in τ is good to 2 % of a w under 0.002.
const THIN: f32 = 0.2;
/// Below this depth w is under 3e-7. It is taken as 0, which keeps its products from becoming subnormal.
const TRANSPARENT: f32 = 0.01;

impl Face {
    fn of_depth(depth: Lanes) -> Self {
        let thin = depth.min(Lanes::splat(THIN)) & depth.simd_gt(Lanes::splat(TRANSPARENT));
        let implicit = thin / (thin + 1.0);
        let series = Self { downwind: implicit * thin * thin * 0.25, implicit };
        let is_thick = depth.simd_gt(Lanes::splat(THIN));
        if is_thick.none() {
            return series;
        }
        let depth = depth.max(Lanes::splat(THIN));
        let square = (depth * depth).min(Lanes::splat(40.0));
        let [a, b] = [square, (square * square).min(Lanes::splat(40.0))].map(|x| (1.0 - (-x).exp()).sqrt() / depth);
        let share = b / (a + b);
        Self {
            downwind: is_thick.select(share * (1.0 - a), series.downwind),
            implicit: is_thick.select(share * a, series.implicit),
        }
    }
}

/// The faces at each wall in r, rows fastest. A face's τ is `factor` times the sum of its two cells', and ghost cells
/// are empty.
pub fn radial_faces(geometry: &UpwindGeometry, extinction: &[Lanes], factor: f64) -> Vec<Face> {
    let rows = geometry.rows.len();
    let mut faces = Vec::with_capacity(extinction.len() + rows);
    let mut inner = vec![Lanes::ZERO; rows];
    for (shell, extinction) in geometry.shells.iter().zip(extinction.chunks(rows)) {
        let width = splat(factor * shell.width);
        faces.extend(
            extinction
                .iter()
                .zip(&mut inner)
                .map(|(&own, inner)| Face::of_depth(own * width + std::mem::replace(inner, own * width))),
        );
    }
    faces.extend(inner.into_iter().map(Face::of_depth));
    faces
}

/// The faces at each wall in θ of each shell. Beyond the first and the last row lie their mirror images.
pub fn polar_faces(geometry: &UpwindGeometry, extinction: &[Lanes], factor: f64) -> Vec<Face> {
    let rows = geometry.rows.len();
    let mut faces = Vec::with_capacity(extinction.len() + geometry.shells.len());
    for (shell, extinction) in geometry.shells.iter().zip(extinction.chunks(rows)) {
        let depth = |row: usize| extinction[row] * splat(factor * shell.centre * geometry.rows[row].angle);
        faces.extend((0..=rows).map(|wall| Face::of_depth(depth(wall.max(1) - 1) + depth(wall.min(rows - 1)))));
    }
    faces
}
