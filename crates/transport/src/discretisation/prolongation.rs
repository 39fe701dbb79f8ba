//! Prolongation: from a coarse mesh to a finer one.

use super::mesh::{Mesh, bilinear};
use crate::lanes::{Lanes, splat};
use rayon::prelude::*;

/// The bilinear field of a coarse mesh at the corners of a finer one that has all its walls.
pub fn prolong(coarse: &Mesh, values: &[Lanes], fine: &Mesh, out: &mut [Lanes]) {
    out.par_chunks_mut(out.len() / fine.planes.count()).enumerate().for_each(|(plane, out)| {
        prolong_plane(coarse, &coarse.planes.mean_over(values, fine.planes.span(plane)), fine, out);
    });
}

fn prolong_plane(coarse: &Mesh, values: &[Lanes], fine: &Mesh, out: &mut [Lanes]) {
    let stride = out.len() / fine.corners();
    let place = |coarse: &[f64], fine: &[f64], cell: usize, side: usize| {
        let k = coarse.partition_point(|&wall| wall <= fine[cell]) - 1;
        (k, (fine[cell + side] - coarse[k]) / (coarse[k + 1] - coarse[k]))
    };
    out.par_chunks_mut(stride).enumerate().with_min_len(256).for_each(|(corner, out)| {
        let (shell, row, a, b) = fine.locate(corner);
        let (shell, radial) = place(&coarse.walls.radius, &fine.walls.radius, shell, a);
        let (row, polar) = place(&coarse.walls.theta, &fine.walls.theta, row, b);
        let corners = values[coarse.corner(shell, row, 0, 0) * stride..].chunks(stride);
        for (corner, weight) in corners.zip(bilinear(radial, polar)) {
            out.iter_mut().zip(corner).for_each(|(out, &value)| *out += value * splat(weight));
        }
    });
}
