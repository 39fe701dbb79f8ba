//! Solves a network of flows between the corners of several planes, approximately, on two levels.
//!
//! The corners that meet at a vertex are first taken as one node, and that network is solved by `PlaneRelaxation`. Then
//! the four corners of each vertex are solved together, with the others at their vertices' values. Where cells are
//! thick the first step alone is nearly exact, and where they absorb strongly, the second.

use super::gth_elimination::{MatrixRow, Network};
use super::lattice::vertex_face;
use super::plane_relaxation::{Links, PlaneRelaxation};
use super::sparsity::Sparsity;
use crate::discretisation::mesh::Mesh;
use crate::lanes::{Lanes, splat};
use crate::sweep::corner_balance::four;
use rayon::prelude::*;

/// The flows are those out of each corner. A `Directed` network has the same in all lanes.
pub trait CornerNetwork: Sync {
    /// Without its links.
    fn row(&self, plane: usize, corner: usize) -> MatrixRow;
    /// Its flows to the plane before and to the next one.
    fn links(&self, plane: usize, corner: usize) -> [Lanes; 2];
}

pub struct TwoLevelSolver {
    vertices: PlaneRelaxation,
}

/// In one plane. Both lists have a value for each corner, and at the end that of the cavity.
pub struct PlaneField {
    pub values: Vec<Lanes>,
    /// Those that the corner's twins and its neighbours in φ were solved with: of its vertex.
    pub seen: Vec<Lanes>,
}

fn vertex_of(mesh: &Mesh, corner: usize) -> usize {
    let (shell, row, a, b) = mesh.locate(corner);
    (shell + a) * (mesh.rows.len() + 1) + row + b
}

impl TwoLevelSolver {
    #[inline(never)]
    pub fn new(mesh: &Mesh, sparsity: &Sparsity, kind: Network, network: &impl CornerNetwork) -> Self {
        let (rows, links): (Vec<_>, _) =
            (0..mesh.planes.count()).into_par_iter().map(|plane| merge(mesh, network, plane)).unzip();
        let row = |plane: usize, vertex: usize| kind.row(&rows[plane], vertex, &sparsity.beyond[vertex]);
        Self { vertices: PlaneRelaxation::new((&mesh.planes, sparsity), kind, row, links) }
    }

    /// `sources` run over the corners of all planes.
    #[inline(never)]
    pub fn solve(
        &self,
        mesh: &Mesh,
        sparsity: &Sparsity,
        network: &impl CornerNetwork,
        sources: &[Lanes],
        passes: usize,
    ) -> Vec<PlaneField> {
        let vertices: Vec<usize> =
            (0..mesh.corners()).map(|corner| vertex_of(mesh, corner)).chain([sparsity.beyond.len()]).collect();
        let merged = |sources: &[Lanes]| {
            let mut sums = vec![Lanes::ZERO; sparsity.beyond.len()];
            sources.iter().zip(&vertices).for_each(|(&source, &vertex)| sums[vertex] += source);
            sums
        };
        let coarse =
            self.vertices.solve(sparsity, &sources.par_chunks(mesh.corners()).map(merged).collect::<Vec<_>>(), passes);
        let of_plane = |(plane, sources): (usize, &[Lanes])| {
            let seen: Vec<Lanes> = vertices.iter().map(|&vertex| coarse[plane][vertex]).collect();
            let beside = [-1, 1].map(|steps| mesh.planes.beside(plane, steps));
            let ratios = beside.map(|other| splat(mesh.planes.shares[other] / mesh.planes.shares[plane]));
            let equation = |corner: usize| {
                let (MatrixRow { flows: [mut radial, along_r, polar, along_theta], sink }, [before, after]) =
                    (network.row(plane, corner), network.links(plane, corner));
                let from_twin = |face: usize, twin: usize| network.row(plane, twin).flows[face] * seen[twin];
                let from_plane = |side: usize| {
                    network.links(beside[side], corner)[1 - side]
                        * ratios[side]
                        * coarse[beside[side]][vertices[corner]]
                };
                let mut source = sources[corner]
                    + from_twin(1, corner ^ 1)
                    + from_twin(3, corner ^ 2)
                    + from_plane(0)
                    + from_plane(1);
                let mut sink = sink + along_r + along_theta + before + after;
                if vertices[corner] <= mesh.rows.len() {
                    (source, sink, radial) = (source + radial * seen[mesh.corners()], sink + radial, Lanes::ZERO);
                }
                VertexCorner { flows: [radial, polar], sink, source }
            };
            PlaneField { values: solve_vertices(mesh, equation, seen[mesh.corners()]), seen }
        };
        sources.par_chunks(mesh.corners()).enumerate().map(of_plane).collect()
    }
}

/// One plane's network between the vertices. A flow passes half a wall, a cell and half a wall in series.
fn merge(mesh: &Mesh, network: &impl CornerNetwork, plane: usize) -> (Vec<MatrixRow>, Links) {
    let count = (mesh.shells.len() + 1) * (mesh.rows.len() + 1);
    let (mut rows, mut links) = (vec![MatrixRow::default(); count], vec![[Lanes::ZERO; 2]; count]);
    for first in (0..mesh.corners()).step_by(4) {
        let ((shell, row, ..), own) = (mesh.locate(first), four(|k| network.row(plane, first + k)));
        let half_wall = |k: usize, axis: usize| match mesh.faces[first + k].beyond[2 * axis] as usize == first + k {
            true => Lanes::ZERO,
            false => Lanes::splat(0.5) / own[k].flows[2 * axis],
        };
        let walls = four(|k| [half_wall(k, 0), half_wall(k, 1)]);
        for k in 0..4 {
            let place = [shell + (k & 1), row + (k >> 1)];
            let vertex = place[0] * (mesh.rows.len() + 1) + place[1];
            for axis in 0..2 {
                let (within, at_walls) = (own[k].flows[2 * axis + 1], walls[k][axis] + walls[k ^ (1 << axis)][axis]);
                rows[vertex].flows[vertex_face(place, axis, k >> axis & 1 == 0)] +=
                    within / (Lanes::ONE + within * at_walls);
            }
            if place[0] == 0 {
                rows[vertex].flows[0] += own[k].flows[0];
            }
            rows[vertex].sink += own[k].sink;
            let [before, after] = network.links(plane, first + k);
            links[vertex] = [links[vertex][0] + before, links[vertex][1] + after];
        }
    }
    (rows, links)
}

/// A corner among those of its vertex: its flows to the ones across its radial and its polar wall. All else that leaves
/// it is its sink, and all else that enters its source.
#[derive(Clone, Copy)]
struct VertexCorner {
    flows: [Lanes; 2],
    sink: Lanes,
    source: Lanes,
}

/// x of every corner, and then `cavity`.
fn solve_vertices(mesh: &Mesh, equation: impl Fn(usize) -> VertexCorner, cavity: Lanes) -> Vec<Lanes> {
    let (shells, rows) = (mesh.shells.len(), mesh.rows.len());
    let absent = VertexCorner { flows: [Lanes::ZERO; 2], sink: Lanes::ONE, source: Lanes::ZERO };
    let mut values = vec![cavity; mesh.corners() + 1];
    for x in 0..=shells {
        for y in 0..=rows {
            let corners = four(|k| {
                let (shell, row) = (x.wrapping_sub(k & 1), y.wrapping_sub(k >> 1));
                (shell < shells && row < rows).then(|| mesh.corner(shell, row, k & 1, k >> 1))
            });
            let solved = solve_ring(four(|k| corners[k].map_or(absent, &equation)));
            corners
                .into_iter()
                .zip(solved)
                .for_each(|(corner, value)| corner.into_iter().for_each(|corner| values[corner] = value));
        }
    }
    values
}

/// The four corners of a vertex, by elimination without subtraction: first 0 and 3, which do not touch, and then 1.
#[inline(always)]
fn solve_ring(corners: [VertexCorner; 4]) -> [Lanes; 4] {
    let flow = |from: usize, to: usize| corners[from].flows[(from ^ to) >> 1];
    let [first, last] = [0, 3].map(|k| Lanes::ONE / (corners[k].sink + corners[k].flows[0] + corners[k].flows[1]));
    let [one, two] = [1, 2].map(|k| {
        let (by_first, by_last) = (flow(k, 0) * first, flow(k, 3) * last);
        [
            by_first * flow(0, 3 - k) + by_last * flow(3, 3 - k),
            corners[k].sink + by_first * corners[0].sink + by_last * corners[3].sink,
            corners[k].source + flow(0, k) * first * corners[0].source + flow(3, k) * last * corners[3].source,
        ]
    });
    let inverse = Lanes::ONE / (one[0] + one[1]);
    let x_two = (two[2] + one[0] * inverse * one[2]) / (two[1] + two[0] * inverse * one[1]);
    let x_one = (one[2] + two[0] * x_two) * inverse;
    let outer = |k: usize, inverse: Lanes| (corners[k].source + flow(1, k) * x_one + flow(2, k) * x_two) * inverse;
    [outer(0, first), x_one, x_two, outer(3, last)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_of_corners_is_in_balance() {
        let corners = four(|k| {
            let value = |n: usize| {
                Lanes::from_array([0.3, 1.7, 40.0, 1e-3].map(|x: f32| x.powi((k * n % 3) as i32) + k as f32))
            };
            VertexCorner { flows: [value(1), value(2) * 0.5], sink: value(4) * 0.1, source: value(5) }
        });
        let x = solve_ring(corners);
        for (k, own) in corners.iter().enumerate() {
            let enters = own.source + corners[k ^ 1].flows[0] * x[k ^ 1] + corners[k ^ 2].flows[1] * x[k ^ 2];
            let ratio = (own.sink + own.flows[0] + own.flows[1]) * x[k] / enters;
            assert!(ratio.to_array().iter().all(|ratio| (ratio - 1.0).abs() < 1e-5), "{ratio:?}");
        }
    }
}
