//! The hot loops: one direction across the rows of a shell, in four bands.
//!
//! Simple corner balance gives, for each cell and direction, four equations for the corner values x. Corners are in
//! upwind order, 2b + a with a = b = 0 where the light enters, and the equations are divided by sin ζ:
//!
//! ```text
//! | d₀  p₀  q₀  ·  |       | r₀ |      d: extinction and all outflows
//! | p₁  d₁  ·   q₀ | x  =  | r₁ |      p: the face between the radial corners
//! | q₁  ·   d₂  p₀ |       | r₂ |      q: the face between the polar corners
//! | ·   q₁  p₁  d₃ |       | r₃ |      r: sources and all inflows
//! ```
//!
//! The values at the edges in μ and ψ follow by weighted diamond differences, and are kept times their weight.
//!
//! The right sides, the solutions and the outflows are three loops. In one loop the chain of dependent operations is
//! longer than a processor looks ahead, and it takes a third more time.

use crate::lanes::Lanes;

pub type Corners = [Lanes; 4];
pub type Face = [Lanes; 2];

/// What depends on the shell and the level.
#[derive(Clone, Copy)]
pub struct RadialTerms {
    /// p₀ and p₁.
    pub coupling: [Lanes; 2],
    pub inflow: Lanes,
    pub level_inflow: Lanes,
    /// The new edge in μ is x less this times the old.
    pub level_keep: Lanes,
}

/// What depends on the row and the azimuth.
#[derive(Clone, Copy)]
pub struct PolarTerms {
    /// The polar and azimuthal outflow of the upwind and the downwind corners.
    pub outflow: [f32; 2],
    /// q₀ and q₁.
    pub coupling: [f32; 2],
    pub inflow: f32,
    pub azimuth_inflow: [f32; 2],
}

/// What depends on the azimuth alone.
#[derive(Clone, Copy)]
pub struct AzimuthTerms {
    /// The new edge in ψ is x less this times the old.
    pub keep: f32,
    /// |cos ψ|.
    pub cosine: f32,
    /// |sin ψ|.
    pub sine: f32,
    pub weight: f32,
}

/// One corner at one level. Arrays of two are for light that enters at b = 0 or 1.
#[derive(Clone, Copy, Default)]
pub struct LevelCorner {
    /// d without the polar outflow.
    pub diagonal: Lanes,
    /// The source is `source` + |cos ψ| `drive`.
    pub source: Lanes,
    pub drive: [Lanes; 2],
    pub azimuth_edge: Lanes,
    /// Σ w x and Σ w |cos ψ| x.
    pub mean: Lanes,
    pub flux: [Lanes; 2],
}

/// One cell at one level, with its corners in the mesh's order.
#[derive(Clone, Copy, Default)]
pub struct LevelCell {
    pub corners: [LevelCorner; 4],
    /// About 1 / d². It keeps the determinant, which goes as d⁴, within single precision.
    pub scale: Lanes,
}

/// The difference in φ, per |sin ψ|: `diagonal` x_k − `first` x_{k−1} + `second` x_{k−2}.
#[derive(Clone, Copy, Default)]
pub struct AzimuthalCorner {
    pub diagonal: Lanes,
    pub first: Lanes,
    pub second: Lanes,
}

/// One corner at one level: its terms along φ, its source per |sin ψ|, and its Σ w |sin ψ| x.
#[derive(Clone, Copy, Default)]
pub struct AzimuthalLevelCorner {
    pub terms: AzimuthalCorner,
    pub drive: Lanes,
    pub flux: Lanes,
}

pub type AzimuthalLevel = [AzimuthalLevelCorner; 4];

/// One direction in the rows of a hemisphere. All slices run over those rows.
pub struct Direction<'a> {
    pub radial: &'a RadialTerms,
    pub azimuth: &'a AzimuthTerms,
    pub polars: &'a [PolarTerms],
    /// The corner through which the light enters a cell.
    pub upwind: usize,
    pub cells: &'a mut [LevelCell],
    /// The values on the faces and edges that the light enters; replaced by those that it leaves.
    pub radial_faces: &'a mut [Face],
    pub level_edges: &'a mut [Corners],
    /// First r, and then x.
    pub values: &'a mut [Corners],
}

impl Direction<'_> {
    /// The mesh's index of each corner in upwind order, and the b of the first.
    #[inline(always)]
    pub fn order(&self) -> ([usize; 4], usize) {
        (four(|k| (k ^ self.upwind) & 3), self.upwind >> 1 & 1)
    }

    /// Sets r, but for what enters through the polar face.
    #[inline(never)]
    pub fn right_sides(&mut self) {
        self.right_sides_with(|_, _, r, _| r);
    }

    /// The same with what comes along φ. `before` is x in the plane before, and the values are x in the one before
    /// that.
    #[inline(never)]
    pub fn coupled_right_sides(&mut self, azimuthal: &[AzimuthalLevel], before: &[Corners]) {
        let (rows, sine, (at, _)) = (self.values.len(), Lanes::splat(self.azimuth.sine), self.order());
        let (azimuthal, before) = (&azimuthal[..rows], &before[..rows]);
        self.right_sides_with(|row, k, r, earlier| {
            let (AzimuthalLevelCorner { terms, drive, .. }, before) = (azimuthal[row][at[k]], before[row][k]);
            r + sine * (drive + terms.first * before - terms.second * earlier)
        });
    }

    /// `more` is given a row, a corner, its r so far, and the value that r replaces.
    #[inline(always)]
    fn right_sides_with(&mut self, more: impl Fn(usize, usize, Lanes, Lanes) -> Lanes) {
        let (s, (at, b), rows) = (Lanes::splat, self.order(), self.values.len());
        let (RadialTerms { inflow, level_inflow, .. }, cosine) = (*self.radial, s(self.azimuth.cosine));
        let (cells, polars, values) = (&self.cells[..rows], &self.polars[..rows], &mut *self.values);
        let (faces, edges) = (&self.radial_faces[..rows], &self.level_edges[..rows]);
        for row in 0..rows {
            let (polar, face, r) = (&polars[row], &faces[row], &mut values[row]);
            let of = |k: usize, old: Lanes| {
                let corner = &cells[row].corners[at[k]];
                let turned = level_inflow * edges[row][k] + s(polar.azimuth_inflow[k / 2]) * corner.azimuth_edge;
                more(row, k, corner.source + cosine * corner.drive[b] + turned, old)
            };
            r[0] = of(0, r[0]) + inflow * face[0];
            r[1] = of(1, r[1]);
            r[2] = of(2, r[2]) + inflow * face[1];
            r[3] = of(3, r[3]);
        }
    }

    /// Turns r into x, from row to row. `face` is the polar face that the light enters, and then the one it leaves.
    ///
    /// With the 2 × 2 blocks A and B on the diagonal, (BA − q₀q₁) x₀₁ = B r₀₁ − q₀ r₂₃ and (AB − q₀q₁) x₂₃ = A r₂₃ − q₁ r₀₁.
    /// The two matrices have one determinant. The `azimuthal` terms count only if `COUPLED`.
    #[inline(never)]
    pub fn solve<const COUPLED: bool>(&mut self, face: &mut Face, azimuthal: &[AzimuthalLevel]) {
        let (s, (at, b), rows) = (Lanes::splat, self.order(), self.values.len());
        let (cells, polars, values) = (&self.cells[..rows], &self.polars[..rows], &mut *self.values);
        let ([p0, p1], mut entering) = (self.radial.coupling, *face);
        let (pp, sine, azimuthal) =
            (p0 * p1, s(self.azimuth.sine), if COUPLED { &azimuthal[..rows] } else { azimuthal });
        let (mut row, step) = if b == 0 { (0, 1) } else { (rows.wrapping_sub(1), -1) };
        while row < rows {
            let (cell, polar, r) = (&cells[row], &polars[row], &mut values[row]);
            let mut d: Corners = four(|k| cell.corners[at[k]].diagonal + s(polar.outflow[k / 2]));
            if COUPLED {
                d = four(|k| d[k] + sine * azimuthal[row][at[k]].terms.diagonal);
            }
            let (q0, q1) = (s(polar.coupling[0]), s(polar.coupling[1]));
            let common = pp - q0 * q1;
            let (first, second, cross) = (d[0] * d[2] + common, (d[1] * d[3] + common) * cell.scale, d[1] + d[2]);
            let along = (d[0] + d[3]) * cell.scale;
            let inverse = Lanes::ONE / (first * second - pp * (cross * along));
            let (first, cross) = (first * cell.scale, cross * cell.scale);

            let (r0, r1) = (r[0] + s(polar.inflow) * entering[0], r[1] + s(polar.inflow) * entering[1]);
            let low = [d[2] * r0 + p0 * r1 - q0 * r[2], p1 * r0 + d[3] * r1 - q0 * r[3]];
            let high = [d[0] * r[2] + p0 * r[3] - q1 * r0, p1 * r[2] + d[1] * r[3] - q1 * r1];
            entering = [
                (second * high[0] - p0 * along * high[1]) * inverse,
                (first * high[1] - p1 * cross * high[0]) * inverse,
            ];
            [r[2], r[3]] = entering;
            r[0] = (second * low[0] - p0 * cross * low[1]) * inverse;
            r[1] = (first * low[1] - p1 * along * low[0]) * inverse;
            row = row.wrapping_add_signed(step);
        }
        *face = entering;
    }

    /// Hands x on to the next shell, level and azimuth, and adds it to the sums: if `COUPLED`, to the `azimuthal` too.
    #[inline(never)]
    pub fn pass_on<const COUPLED: bool>(&mut self, azimuthal: &mut [AzimuthalLevel]) {
        let ((at, b), level_keep) = (self.order(), self.radial.level_keep);
        let AzimuthTerms { keep, cosine, sine, weight } = *self.azimuth;
        let (sideways_weight, mut azimuthal) = (Lanes::splat(weight * sine), azimuthal.iter_mut());
        let (keep, flux_weight, weight) = (Lanes::splat(keep), Lanes::splat(weight * cosine), Lanes::splat(weight));
        let rows = self.cells.iter_mut().zip(&mut *self.radial_faces).zip(&mut *self.level_edges);
        for (((cell, face), edge), &x) in rows.zip(&*self.values) {
            *face = [x[1], x[3]];
            for k in 0..4 {
                let corner = &mut cell.corners[at[k]];
                edge[k] = x[k] - level_keep * edge[k];
                corner.azimuth_edge = x[k] - keep * corner.azimuth_edge;
                corner.mean += weight * x[k];
                corner.flux[b] += flux_weight * x[k];
            }
            if COUPLED && let Some(level) = azimuthal.next() {
                (0..4).for_each(|k| level[at[k]].flux += sideways_weight * x[k]);
            }
        }
    }

    /// Hands x on to the next azimuth alone, as a predictor does.
    pub fn turn(&mut self) {
        let ((at, _), keep) = (self.order(), Lanes::splat(self.azimuth.keep));
        for (cell, x) in self.cells.iter_mut().zip(&*self.values) {
            for k in 0..4 {
                let edge = &mut cell.corners[at[k]].azimuth_edge;
                *edge = x[k] - keep * *edge;
            }
        }
    }
}

#[inline(always)]
pub fn four<T>(value: impl Fn(usize) -> T) -> [T; 4] {
    [value(0), value(1), value(2), value(3)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{Matrix4, Vector4};

    /// The plain twin: the matrix above, solved by a library in double precision. It is tried from every corner, and
    /// with equations so large that their determinant is beyond single precision.
    #[test]
    fn solves_the_corner_equations() {
        for (upwind, size) in [(0, 1.0), (1, 1.0), (2, 1e13), (3, 1e6)] {
            let (s, first) = (Lanes::splat, |lanes: Lanes| f64::from(lanes.to_array()[0]));
            let [p0, p1, q0, q1] = [1.5 * size, -1.25 * size, 0.75, -0.5];
            let [diagonal, source] = [[2.0, 2.5, 3.0, 9.0], [1.0, -2.0, 3.0, 0.5]].map(|all| all.map(|x| x * size));
            let (drive, old_level, old_azimuth) = ([0.5, 0.25, -1.0, 2.0], [0.1, 0.2, 0.3, 0.4], [4.0, 3.0, 2.0, 1.0]);
            let corner = |k: usize| LevelCorner {
                diagonal: s(diagonal[k]),
                source: s(source[k]),
                drive: [s(drive[k]); 2],
                azimuth_edge: s(old_azimuth[k]),
                ..LevelCorner::default()
            };
            let polar =
                PolarTerms { outflow: [1.0, 2.0], coupling: [q0, q1], inflow: 1.5, azimuth_inflow: [0.25, 0.125] };
            let mut direction = Direction {
                radial: &RadialTerms {
                    coupling: [p0, p1].map(s),
                    inflow: s(3.0),
                    level_inflow: s(0.5),
                    level_keep: s(0.25),
                },
                azimuth: &AzimuthTerms { sine: 0.0, keep: 0.75, cosine: 0.5, weight: 0.2 },
                polars: &[polar],
                upwind,
                cells: &mut [LevelCell { corners: four(|k| corner(k ^ upwind)), scale: s(1.0 / (size * size)) }],
                radial_faces: &mut [[s(1.0), s(2.0)]],
                level_edges: &mut [old_level.map(s)],
                values: &mut [Corners::default()],
            };
            let mut polar_face = [s(5.0), s(7.0)];
            direction.right_sides();
            direction.solve::<false>(&mut polar_face, &[]);
            direction.pass_on::<false>(&mut []);

            let d = four(|k| diagonal[k] + polar.outflow[k / 2]);
            let matrix = Matrix4::new(d[0], p0, q0, 0.0, p1, d[1], 0.0, q0, q1, 0.0, d[2], p0, 0.0, q1, p1, d[3]);
            let through_faces = [3.0 * 1.0 + 1.5 * 5.0, 1.5 * 7.0, 3.0 * 2.0, 0.0];
            let turned = four(|k| 0.5 * old_level[k] + polar.azimuth_inflow[k / 2] * old_azimuth[k]);
            let r = Vector4::from_fn(|k, _| source[k] + 0.5 * drive[k] + through_faces[k] + turned[k]);
            let x = matrix.cast::<f64>().lu().solve(&r.cast()).unwrap();
            let check = |found: Lanes, expected: f64| {
                assert!((first(found) - expected).abs() < 1e-5, "at {size}: {found:?}, not {expected}")
            };
            for k in 0..4 {
                let corner = &direction.cells[0].corners[k ^ upwind];
                check(corner.mean, 0.2 * x[k]);
                check(corner.flux[upwind / 2], 0.1 * x[k]);
                check(direction.level_edges[0][k], x[k] - 0.25 * f64::from(old_level[k]));
                check(corner.azimuth_edge, x[k] - 0.75 * f64::from(old_azimuth[k]));
            }
            for side in 0..2 {
                check(direction.radial_faces[0][side], x[2 * side + 1]);
                check(polar_face[side], x[side + 2]);
            }
        }
    }
}
