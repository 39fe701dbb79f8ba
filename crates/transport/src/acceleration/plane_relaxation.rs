//! Solves a network of flows on the lattices of several planes: each plane directly, and the flows between the planes
//! by red-black block Gauss-Seidel, with a direct solve for the mean over φ between its passes.

use super::gth_elimination::{GthSolver, MatrixRow, Network};
use super::sparsity::Sparsity;
use crate::discretisation::planes::Planes;
use crate::lanes::{Lanes, splat};
use rayon::prelude::*;

/// Each node's flows to the plane before and to the next one. Like all terms, they are per radian of their own plane.
pub type Links = Vec<[Lanes; 2]>;

pub struct PlaneRelaxation {
    planes: Planes,
    solvers: Vec<GthSolver>,
    links: Vec<Links>,
    mean: GthSolver,
}

impl PlaneRelaxation {
    /// `row` is that of a plane and a node, without its links.
    pub fn new(
        (planes, sparsity): (&Planes, &Sparsity),
        network: Network,
        row: impl Fn(usize, usize) -> MatrixRow + Sync,
        links: Vec<Links>,
    ) -> Self {
        let of_plane = |plane: usize| {
            GthSolver::new(sparsity, network, &|node| {
                let (own, [before, after]) = (row(plane, node), links[plane][node]);
                MatrixRow { sink: own.sink + before + after, ..own }
            })
        };
        let mean = || {
            let mut sums = vec![MatrixRow::default(); sparsity.order.len()];
            for (plane, &share) in planes.shares.iter().enumerate() {
                for (node, sum) in sums.iter_mut().enumerate() {
                    let MatrixRow { flows, sink } = row(plane, node);
                    sum.flows.iter_mut().zip(flows).for_each(|(sum, flow)| *sum += flow * splat(share));
                    sum.sink += sink * splat(share);
                }
            }
            GthSolver::new(sparsity, network, &|node| sums[node])
        };
        let (solvers, mean) = rayon::join(|| (0..planes.count()).into_par_iter().map(of_plane).collect(), mean);
        Self { planes: planes.clone(), solvers, links, mean }
    }

    /// For each plane: from the source of each node, its x, and at the end that of the cavity.
    pub fn solve(&self, sparsity: &Sparsity, sources: &[Vec<Lanes>], passes: usize) -> Vec<Vec<Lanes>> {
        let (count, size) = (self.planes.count(), sparsity.order.len());
        // Each plane's x, and what flowed in from its neighbours when that was found.
        let (mut values, mut taken) = (vec![vec![Lanes::ZERO; size + 1]; count], vec![Vec::new(); count]);
        for pass in 0..passes {
            if pass > 0 {
                // Only the red planes are out of balance.
                let mut defect = vec![Lanes::ZERO; size];
                for plane in (0..count).step_by(2) {
                    let changes = self.inflow(&values, plane).zip(&taken[plane]).map(|(now, &then)| now - then);
                    defect
                        .iter_mut()
                        .zip(changes)
                        .for_each(|(sum, change)| *sum += change * splat(self.planes.shares[plane]));
                }
                let correction = self.mean.solve(sparsity, &defect);
                values.par_iter_mut().for_each(|own| own.iter_mut().zip(&correction).for_each(|(x, &more)| *x += more));
            }
            for colour in 0..2 {
                let solve = |plane: usize| {
                    let inflow: Vec<Lanes> = self.inflow(&values, plane).collect();
                    let all: Vec<Lanes> = inflow.iter().zip(&sources[plane]).map(|(&a, &b)| a + b).collect();
                    (plane, self.solvers[plane].solve(sparsity, &all), inflow)
                };
                let solved: Vec<_> = (colour..count).into_par_iter().step_by(2).map(solve).collect();
                solved.into_iter().for_each(|(plane, x, inflow)| (values[plane], taken[plane]) = (x, inflow));
            }
        }
        values
    }

    fn inflow(&self, values: &[Vec<Lanes>], plane: usize) -> impl Iterator<Item = Lanes> {
        let [before, after] = [-1, 1].map(|steps| self.planes.beside(plane, steps));
        let [first, last] = [before, after].map(|other| splat(self.planes.shares[other] / self.planes.shares[plane]));
        let from_before = self.links[before].iter().zip(&values[before]).map(move |(link, &x)| link[1] * x * first);
        let from_after = self.links[after].iter().zip(&values[after]).map(move |(link, &x)| link[0] * x * last);
        from_before.zip(from_after).map(|(a, b)| a + b)
    }
}
