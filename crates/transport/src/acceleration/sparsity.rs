//! The symbolic factorisation: which links the elimination of a lattice creates. All bands share it.
//!
//! Nodes are numbered in the order of elimination. The last is the cavity, which lies across the inner wall from every
//! node there. Up to four successive nodes that are linked to the same later ones form a *supernode*.

use super::lattice::Lattice;
use super::nested_dissection::elimination_order;
use crate::discretisation::mesh::Mesh;

pub const WIDEST: usize = 4;
const NONE: u32 = u32::MAX;

/// Its part of the factor is a panel with a column for each of its nodes, stored by rows.
#[derive(Clone, Copy)]
pub struct Supernode {
    pub first: u32,
    pub width: u32,
    /// The panel's rows are its own nodes and then the later ones, at this range of `rows`.
    pub start: u32,
    pub end: u32,
    /// Where the panel starts in the factor.
    pub panel: u32,
}

pub struct Sparsity {
    /// The lattice's number of each node but the cavity.
    pub order: Vec<u32>,
    /// As the lattice has it.
    pub beyond: Vec<[u32; 4]>,
    /// For each node, those beyond its four faces; itself where there is none.
    pub links: Vec<[u32; 4]>,
    pub supernodes: Vec<Supernode>,
    pub rows: Vec<u32>,
    /// For each node in turn: every supernode that has a row for it, and that row's place in the panel.
    pub updates: Vec<[u32; 2]>,
    pub update_starts: Vec<u32>,
    /// The number of values in the factor.
    pub size: usize,
}

impl Sparsity {
    pub fn new(mesh: &Mesh) -> Self {
        let lattice = Lattice::new(mesh);
        let (order, cavity) = (elimination_order(&lattice), lattice.places.len());
        let mut nodes = vec![0; cavity];
        (0..).zip(&order).for_each(|(node, &own)| nodes[own as usize] = node);
        let mut links: Vec<[u32; 4]> =
            order.iter().map(|&own| lattice.beyond[own as usize].map(|other| nodes[other as usize])).collect();
        links.push([cavity as u32; 4]);
        let inner_wall: Vec<u32> =
            nodes.iter().zip(&lattice.places).filter(|(_, place)| place[0] == 0).map(|(&node, _)| node).collect();
        inner_wall.iter().for_each(|&node| links[node as usize][0] = cavity as u32);
        let neighbours = |node: usize| if node == cavity { &inner_wall[..] } else { &links[node][..] };

        // A node's row has an entry in every column on the elimination tree's paths up from its earlier neighbours.
        let (mut parents, mut later, mut seen) = (vec![NONE; cavity + 1], vec![0; cavity + 1], vec![NONE; cavity + 1]);
        for node in 0..=cavity as u32 {
            for &neighbour in neighbours(node as usize) {
                let mut column = neighbour as usize;
                while column < node as usize && seen[column] != node {
                    (seen[column], later[column]) = (node, later[column] + 1);
                    parents[column] = parents[column].min(node);
                    column = parents[column] as usize;
                }
            }
        }
        let (mut supernodes, owners, size) = supernodes(&parents, &later);

        let mut rows = vec![0; supernodes.last().map_or(0, |last| last.start + last.width) as usize];
        let (mut updates, mut update_starts) = (Vec::with_capacity(rows.len()), vec![0]);
        seen.fill(NONE);
        for node in 0..=cavity as u32 {
            for &neighbour in neighbours(node as usize).iter().chain([&node]) {
                let mut column = neighbour;
                while column <= node && seen[owners[column as usize] as usize] != node {
                    let owner = owners[column as usize];
                    let supernode = &mut supernodes[owner as usize];
                    updates.extend((supernode.first < node).then_some([owner, supernode.end - supernode.start]));
                    (seen[owner as usize], rows[supernode.end as usize]) = (node, node);
                    supernode.end += 1;
                    column = parents[(supernode.first + supernode.width - 1) as usize];
                }
            }
            update_starts.push(updates.len() as u32);
        }
        Self { order, beyond: lattice.beyond, links, supernodes, rows, updates, update_starts, size }
    }

    #[inline(always)]
    pub fn rows_of(&self, supernode: &Supernode) -> &[u32] {
        &self.rows[supernode.start as usize..supernode.end as usize]
    }
}

/// From the elimination tree and each node's count of later ones: the supernodes, as yet with no rows, the one that
/// holds each node, and the size of the factor.
fn supernodes(parents: &[u32], later: &[u32]) -> (Vec<Supernode>, Vec<u32>, usize) {
    let (mut all, mut owners, mut start, mut panel) = (Vec::new(), Vec::with_capacity(parents.len()), 0, 0);
    while owners.len() < parents.len() {
        let first = owners.len();
        let joins = |&node: &usize| parents[node - 1] == node as u32 && later[node - 1] == later[node] + 1;
        let width = 1 + (first + 1..parents.len().min(first + WIDEST)).take_while(joins).count();
        owners.resize(first + width, all.len() as u32);
        all.push(Supernode { first: first as u32, width: width as u32, start, end: start, panel });
        (start, panel) = (start + later[first] + 1, panel + (later[first] + 1) * width as u32);
    }
    (all, owners, panel as usize)
}
