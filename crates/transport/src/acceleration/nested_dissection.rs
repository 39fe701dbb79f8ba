//! The order in which the nodes of a lattice are eliminated: nested dissection along diagonals.
//!
//! Every second node, as on a chessboard, goes first. A diagonal cuts the rest in two; the halves are eliminated first,
//! and the diagonal after them. Diagonals enclose twice as many nodes as straight lines of their length do, which
//! halves the factors.

use super::lattice::Lattice;

/// A node, and its two diagonals.
type Node = (u32, [u32; 2]);

/// The nodes, in the order of elimination.
pub fn elimination_order(lattice: &Lattice) -> Vec<u32> {
    let (count, height) = (lattice.places.len(), lattice.places.iter().fold(0, |most, place| most.max(place[1] + 1)));
    let (mut order, mut nodes) = (Vec::with_capacity(count + 1), Vec::with_capacity(count / 2));
    for (node, &[x, y]) in (0..).zip(&lattice.places) {
        if (x + y).is_multiple_of(2) {
            nodes.push((node, [(x + y) as u32 / 2, (x + height.next_multiple_of(2) - y) as u32 / 2]));
        } else {
            order.push(node);
        }
    }
    dissect(&mut nodes);
    order.extend(nodes.iter().map(|node| node.0));
    order
}

fn dissect(nodes: &mut [Node]) {
    if nodes.len() < 3 {
        return;
    }
    let along = |axis: usize| nodes.iter().map(move |node| node.1[axis]);
    let extent = |axis: usize| along(axis).fold(0, u32::max) - along(axis).fold(u32::MAX, u32::min);
    let (axis, count) = (usize::from(extent(1) > extent(0)), nodes.len() as u64);
    let cut = ((along(axis).map(u64::from).sum::<u64>() + count / 2) / count) as u32;
    let (before, rest) = partition(nodes, |node| node.1[axis] < cut);
    let (after, diagonal) = partition(rest, |node| node.1[axis] > cut);
    diagonal.sort_unstable();
    dissect(before);
    dissect(after);
}

fn partition(nodes: &mut [Node], goes_first: impl Fn(&Node) -> bool) -> (&mut [Node], &mut [Node]) {
    let mut count = 0;
    for k in 0..nodes.len() {
        let moves = goes_first(&nodes[k]);
        nodes.swap(count, k);
        count += usize::from(moves);
    }
    nodes.split_at_mut(count)
}
