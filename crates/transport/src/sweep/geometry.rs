//! What all bands share in a sweep.

use super::cavity::Cavity;
use super::streaming::{RadialCoefficients, StreamingOperator};
use crate::discretisation::angles::Angles;
use crate::discretisation::mesh::Mesh;
use crate::sweep::scattering::harmonics::{self, Shapes};
use std::ops::Range;

/// The mesh and the directions, with all that follows from them alone.
pub struct SweepGeometry {
    pub mesh: Mesh,
    pub angles: Angles,
    pub(super) streaming: StreamingOperator,
    pub(super) cavity: Cavity,
    /// For each level.
    pub(super) shapes: Vec<Shapes>,
    /// 1 / Δθ of each row, the size of its polar outflow.
    pub(super) per_angle: Vec<f32>,
}

impl SweepGeometry {
    pub fn new(mesh: Mesh, angles: Angles) -> Self {
        let (streaming, cavity) =
            rayon::join(|| StreamingOperator::new(&mesh, &angles), || Cavity::new(&mesh, &angles));
        let per_angle = mesh.rows.iter().map(|row| (1.0 / row.angle) as f32).collect();
        Self { shapes: harmonics::shapes(&angles), per_angle, mesh, angles, streaming, cavity }
    }

    /// For each level of a shell, the steps of its lead; a whole turn follows. A lead spans the predictor's reach at
    /// the equator, and two planes at least. It starts where the level before has been kept, so levels can go round
    /// together.
    #[inline(never)]
    pub(super) fn leads(&self, shell: usize, sign: isize) -> Vec<Range<usize>> {
        let (planes, levels) = (&self.mesh.planes, self.angles.levels.len());
        let of_level = |end: &mut usize, coefficients: &RadialCoefficients| {
            let (start, mut left) = (*end, coefficients.reach);
            while planes.are_coupled() && (*end - start < 2 || left > 0.0 && *end - start < planes.count() / 2 + 2) {
                (left, *end) = (left - planes.width(planes.beside(0, sign * *end as isize)), *end + 1);
            }
            Some(start..*end)
        };
        // Each shell starts at another plane, so that their misses do not add up.
        self.streaming.radial_coefficients[shell * levels..][..levels].iter().scan(7 * shell, of_level).collect()
    }

    /// cm: the longest ĉ Δt of an explicit step.
    pub fn longest_flight(&self) -> f64 {
        1.0 / self.streaming.fastest(&self.mesh, &self.angles)
    }
}
