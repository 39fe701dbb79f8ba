//! A direct solver for a network of flows between the nodes of a lattice:
//!
//! (sink_i + Σ_j flow_{i→j}) x_i − Σ_j flow_{j→i} x_j = source_i.
//!
//! Eliminating a node hands its flows and its sink on to its neighbours, and the diagonal is always formed as
//! their sum (Grassmann, Taksar and Heyman). Nothing is subtracted, so single precision serves however small
//! the sinks are, and a general sparse solver would not do. The elimination is left-looking, by supernodes.

use super::sparsity::{Sparsity, Supernode};
use crate::lanes::Lanes;
use std::array::from_fn;

/// Flows that have fallen below this share of a node's outflow are cut, before their products become subnormal.
/// Far larger ones still count: they are the only way out of an enclosure with an optical depth of 1e10.
const FAINT: f32 = 1e-19;

/// What the four lanes hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Network {
    /// Four networks, in which flows are the same both ways.
    Symmetric,
    /// One. Lanes 0 and 1 of a flow are those out of the node and into it; sinks, sources and x fill all lanes.
    Directed,
}

#[derive(Clone, Copy, Default)]
pub struct MatrixRow {
    /// Through each of its faces. The cavity has no sink, and takes the first flow at the inner wall.
    pub flows: [Lanes; 4],
    pub sink: Lanes,
}

pub struct GthSolver {
    network: Network,
    /// The panels: each flow to a later node over the diagonal, and in the node's own row 1 / the diagonal.
    factor: Vec<Lanes>,
}

/// Calls a function whose first generic argument is the supernode's width.
macro_rules! by_width {
    ($supernode:expr, $function:ident $arguments:tt) => {
        match $supernode.width {
            1 => $function::<1> $arguments,
            2 => $function::<2> $arguments,
            3 => $function::<3> $arguments,
            _ => $function::<4> $arguments,
        }
    };
}

impl Network {
    /// A node's row for the solver, from `rows` whose flows are those out of each node.
    #[inline]
    pub fn row(self, rows: &[MatrixRow], node: usize, beyond: &[u32; 4]) -> MatrixRow {
        let flow = |own: usize, face: usize| rows[own].flows[face].to_array()[0];
        let both_ways =
            |face: usize| Lanes::from_array([flow(node, face), flow(beyond[face] as usize, face), 0.0, 0.0]);
        if self == Self::Symmetric { rows[node] } else { MatrixRow { flows: from_fn(both_ways), ..rows[node] } }
    }

    #[inline(always)]
    fn reversed(self, flow: Lanes) -> Lanes {
        let [out, back, ..] = flow.to_array();
        if self == Self::Symmetric { flow } else { Lanes::from_array([back, out, 0.0, 0.0]) }
    }

    #[inline(always)]
    fn of_lane(self, value: Lanes, lane: usize) -> Lanes {
        if self == Self::Symmetric { value } else { Lanes::splat(value.to_array()[lane]) }
    }
}

/// For each node: its flows to the node that is being eliminated; and, once it is eliminated, its diagonal and sink.
struct Elimination {
    network: Network,
    flows: Vec<Lanes>,
    pivots: Vec<[Lanes; 2]>,
}

impl GthSolver {
    /// `row` is that of a node.
    pub fn new(sparsity: &Sparsity, network: Network, row: &dyn Fn(usize) -> MatrixRow) -> Self {
        let (nodes, mut factor) = (sparsity.links.len(), vec![Lanes::ZERO; sparsity.size]);
        let mut work = Elimination { network, flows: vec![Lanes::ZERO; nodes], pivots: vec![[Lanes::ZERO; 2]; nodes] };
        for supernode in &sparsity.supernodes {
            let (rows, width) = (sparsity.rows_of(supernode), supernode.width as usize);
            for (column, node) in (supernode.first as usize..).take(width).enumerate() {
                let own = sparsity.order.get(node).map_or_else(MatrixRow::default, |&own| row(own as usize));
                for (&other, flow) in sparsity.links[node].iter().zip(own.flows) {
                    // What this leaves at earlier nodes is never read.
                    work.flows[other as usize] += flow;
                }
                let (starts, mut sink) = (&sparsity.update_starts[node..], own.sink);
                for &[earlier, place] in &sparsity.updates[starts[0] as usize..starts[1] as usize] {
                    let earlier = &sparsity.supernodes[earlier as usize];
                    sink += by_width!(earlier, hand_on(sparsity, earlier, place as usize, &factor, &mut work));
                }
                let later = &rows[column + 1..];
                let outflow = later.iter().fold(sink + 1e-30, |sum, &other| sum + work.flows[other as usize]);
                work.pivots[node] = [network.of_lane(outflow, 0), network.of_lane(sink, 0)];
                let (inverse, mut place) =
                    (Lanes::ONE / work.pivots[node][0], supernode.panel as usize + column * (width + 1));
                factor[place] = inverse;
                for &other in later {
                    let share = std::mem::take(&mut work.flows[other as usize]) * inverse;
                    place += width;
                    factor[place] = share & share.simd_gt(Lanes::splat(FAINT));
                }
            }
        }
        Self { network, factor }
    }

    /// From the source of each node: its x, and at the end that of the cavity.
    pub fn solve(&self, sparsity: &Sparsity, sources: &[Lanes]) -> Vec<Lanes> {
        let mut values = Vec::with_capacity(sources.len() + 1);
        values.extend(sparsity.order.iter().map(|&own| sources[own as usize]));
        values.push(Lanes::ZERO);
        for supernode in &sparsity.supernodes {
            by_width!(supernode, forward(sparsity, supernode, &self.factor, &mut values));
        }
        values.iter_mut().for_each(|value| *value = self.network.of_lane(*value, 0));
        for supernode in sparsity.supernodes.iter().rev() {
            by_width!(supernode, backward(sparsity, supernode, &self.factor, &mut values));
        }
        let mut solution = vec![values[sources.len()]; values.len()];
        for (&own, &value) in sparsity.order.iter().zip(&values) {
            solution[own as usize] = self.network.of_lane(value, 1);
        }
        solution
    }
}

#[inline(always)]
fn panel<'a, const W: usize>(supernode: &Supernode, factor: &'a [Lanes]) -> &'a [[Lanes; W]] {
    factor[supernode.panel as usize..][..W * (supernode.end - supernode.start) as usize].as_chunks().0
}

#[inline(always)]
fn dot<const W: usize>(a: &[Lanes; W], b: &[Lanes; W]) -> Lanes {
    (1..W).fold(a[0] * b[0], |sum, k| sum + a[k] * b[k])
}

/// Adds the flows that a supernode's elimination gave to the node in its row `place`, and returns the sink that it gave.
/// Columns that are not yet eliminated are zero.
#[inline(always)]
fn hand_on<const W: usize>(
    sparsity: &Sparsity,
    supernode: &Supernode,
    place: usize,
    factor: &[Lanes],
    work: &mut Elimination,
) -> Lanes {
    let (panel, pivots) = (&panel::<W>(supernode, factor)[place..], &work.pivots[supernode.first as usize..][..W]);
    let shares: [Lanes; W] = from_fn(|k| work.network.reversed(panel[0][k]));
    let (inflows, flows) = (from_fn(|k| shares[k] * pivots[k][0]), &mut work.flows[..]);
    for (&other, onward) in sparsity.rows_of(supernode)[place + 1..].iter().zip(&panel[1..]) {
        flows[other as usize] += dot(onward, &inflows);
    }
    dot(&shares, &from_fn(|k| pivots[k][1]))
}

#[inline(always)]
fn forward<const W: usize>(sparsity: &Sparsity, supernode: &Supernode, factor: &[Lanes], values: &mut [Lanes]) {
    let (panel, own) = (panel::<W>(supernode, factor), &mut values[supernode.first as usize..][..W]);
    for k in 1..W {
        own[k] = (0..k).fold(own[k], |sum, l| sum + panel[k][l] * own[l]);
    }
    let own = from_fn(|k| own[k]);
    for (&other, shares) in sparsity.rows_of(supernode)[W..].iter().zip(&panel[W..]) {
        values[other as usize] += dot(shares, &own);
    }
}

#[inline(always)]
fn backward<const W: usize>(sparsity: &Sparsity, supernode: &Supernode, factor: &[Lanes], values: &mut [Lanes]) {
    let (panel, first) = (panel::<W>(supernode, factor), supernode.first as usize);
    let mut sums: [Lanes; W] = from_fn(|k| values[first + k] * panel[k][k]);
    for (&other, shares) in sparsity.rows_of(supernode)[W..].iter().zip(&panel[W..]) {
        let later = values[other as usize];
        (0..W).for_each(|k| sums[k] += shares[k] * later);
    }
    for k in (0..W).rev() {
        sums[k] = (k + 1..W).fold(sums[k], |sum, l| sum + panel[l][k] * sums[l]);
        values[first + k] = sums[k];
    }
}
