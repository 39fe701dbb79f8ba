//! Interpolates the mesh's field at the user's cells.

use super::user_cells::SubCell;
use crate::discretisation::mesh::{CORNERS, Mesh, bilinear};
use crate::lanes::{Lanes, splat};
use rayon::prelude::*;
use std::array::from_fn;

/// A field made continuous: at each vertex of a mesh, the mean of the corners that meet there.
///
/// Where light streams, a corner's value is that of a point a third of the way into its cell, and where light
/// diffuses, that of the vertex. Weighted by nearness, their mean is right to second order in both.
pub struct VertexField<'a> {
    mesh: &'a Mesh,
    packs: usize,
    /// Whether the vertices hold square roots. Those are interpolated well both where an intensity is linear, as
    /// below a surface, and where it is exponential.
    roots: bool,
    vertices: Vec<Lanes>,
}

impl<'a> VertexField<'a> {
    /// Of the first `packs` values of each corner in `state`. Negative intensities count as zero.
    pub fn intensity(mesh: &'a Mesh, state: &[Lanes], packs: usize) -> Self {
        let mut field = Self::new(mesh, state, packs);
        field.roots = true;
        field.vertices.par_iter_mut().for_each(|value| *value = value.max(Lanes::ZERO).sqrt());
        field
    }

    pub fn new(mesh: &'a Mesh, values: &[Lanes], packs: usize) -> Self {
        let stride = values.len() / mesh.corners();
        let (shells, rows) = (mesh.shells.len(), mesh.rows.len());
        // The cells on either side of a wall, with the side of each that lies at it.
        let beside = |wall: usize, count: usize| {
            (0..2).filter_map(move |side| Some((wall.checked_sub(side).filter(|&c| c < count)?, side)))
        };
        let mut vertices = vec![Lanes::ZERO; (shells + 1) * (rows + 1) * packs];
        vertices.par_chunks_mut(packs).enumerate().with_min_len(256).for_each(|(vertex, sums)| {
            let mut all = 0.0;
            for (shell, a) in beside(vertex / (rows + 1), shells) {
                for (row, b) in beside(vertex % (rows + 1), rows) {
                    let weight = 1.0 / (mesh.shells[shell].thickness * mesh.rows[row].angle);
                    let corner = &values[mesh.corner(shell, row, a, b) * stride..];
                    all += weight;
                    sums.iter_mut()
                        .zip(corner)
                        .for_each(|(mean, &value)| *mean += (value - *mean) * splat(weight / all));
                }
            }
        });
        Self { mesh, packs, roots: false, vertices }
    }

    /// The mean over `parts`.
    #[inline]
    pub fn average(&self, parts: &[SubCell], mean: &mut [Lanes]) {
        mean.fill(Lanes::ZERO);
        for part in parts {
            let (radial, polar) = (&self.mesh.shell_places[part.shell], &self.mesh.row_places[part.row]);
            let weights = bilinear(radial.centre, polar.centre).map(splat);
            for (pack, mean) in mean.iter_mut().enumerate() {
                *mean += self.interpolate([radial.cell, polar.cell], weights, pack) * splat(part.share);
            }
        }
    }

    #[inline]
    pub fn at_centre(&self, part: &SubCell, pack: usize) -> Lanes {
        let (radial, polar) = (&self.mesh.shell_places[part.shell], &self.mesh.row_places[part.row]);
        self.interpolate([radial.cell, polar.cell], bilinear(radial.centre, polar.centre).map(splat), pack)
    }

    #[inline(always)]
    fn interpolate(&self, [shell, row]: [usize; 2], [a, b, c, d]: [Lanes; CORNERS], pack: usize) -> Lanes {
        let line = (self.mesh.rows.len() + 1) * self.packs;
        let inner = &self.vertices[shell * line + row * self.packs + pack..];
        let value = a * inner[0] + b * inner[line] + c * inner[self.packs] + d * inner[line + self.packs];
        if self.roots { value * value } else { value }
    }
}

/// An intensity with the slopes of a `VertexField`, but in each cell of the mesh with the solver's own mean. So dust
/// that is lit by it absorbs what it did in the solve.
pub struct ConservativeField<'a> {
    mesh: &'a Mesh,
    packs: usize,
    /// For each cell and pack.
    corners: Vec<[Lanes; CORNERS]>,
}

impl<'a> ConservativeField<'a> {
    /// Of the first `packs` values of each corner in `state`.
    pub fn new(mesh: &'a Mesh, state: &[Lanes], packs: usize) -> Self {
        let (smooth, stride) = (VertexField::new(mesh, state, packs), state.len() / mesh.corners());
        let of_cell = |index: usize| {
            let (first, pack) = (index / packs * CORNERS, index % packs);
            let (shell, row, ..) = mesh.locate(first);
            let vertices: [Lanes; CORNERS] = from_fn(|k| {
                let vertex = (shell + (k & 1)) * (mesh.rows.len() + 1) + row + (k >> 1);
                smooth.vertices[vertex * packs + pack].max(Lanes::ZERO)
            });
            let volumes: [f64; CORNERS] = from_fn(|k| mesh.section(first + k) * mesh.radius(first + k));
            let weights = volumes.map(|volume| splat(volume / volumes.iter().sum::<f64>()));
            let mean = |of: &dyn Fn(usize) -> Lanes| (0..CORNERS).fold(Lanes::ZERO, |sum, k| sum + of(k) * weights[k]);
            let (own, found) = (mean(&|k| state[(first + k) * stride + pack]), mean(&|k| vertices[k]));
            vertices.map(|vertex| vertex / found.max(Lanes::splat(f32::MIN_POSITIVE)) * own.max(Lanes::ZERO))
        };
        Self { mesh, packs, corners: (0..mesh.corners() / CORNERS * packs).into_par_iter().map(of_cell).collect() }
    }

    /// At the corners of a cell of the domain.
    #[inline]
    pub fn corners(&self, shell: usize, row: usize, pack: usize) -> [Lanes; CORNERS] {
        let (radial, polar) = (&self.mesh.shell_places[shell], &self.mesh.row_places[row]);
        let own = &self.corners[(radial.cell * self.mesh.rows.len() + polar.cell) * self.packs + pack];
        from_fn(|k| {
            let weights = bilinear([radial.low, radial.high][k & 1], [polar.low, polar.high][k >> 1]);
            (0..CORNERS).fold(Lanes::ZERO, |sum, corner| sum + own[corner] * splat(weights[corner]))
        })
    }
}
