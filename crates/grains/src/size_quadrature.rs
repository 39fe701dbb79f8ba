//! The quadrature over the sizes of spheres, with Mie's efficiencies at its nodes.
//!
//! A fit asks for the same spheres again and again, so the latest quadratures are memoised.

use crate::mie::{self, Efficiencies};
use gauss_quad::GaussLegendre;
use num_complex::Complex64;
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

/// The interference in Q is followed in steps of this over |m| in x, up to the size at which it has faded. Narrow
/// resonances are not resolved: see `docs/benchmarks/known-errors.md` for the sensitivity of these three.
const RIPPLE_STEP: f64 = 1.5;
const RIPPLE_FADES: f64 = 60.0;
/// The widest step in ln a.
const WIDEST_STEP: f64 = 0.5;
/// In each of the memo's two generations: 6 MB, or about four species of large grains.
const MOST_NODES: usize = 150_000;
/// What an entry of the memo takes beside its nodes, counted in nodes.
const ENTRY_NODES: usize = 3;

#[derive(Clone, Copy)]
pub(crate) struct SizeNode {
    /// The size parameter x, and its weight in ln x.
    pub size: f64,
    pub weight: f64,
    pub sphere: Efficiencies,
}

type Key = ([u64; 4], usize);

/// When the newer generation is full, it takes the place of the older one. What is used again moves up.
struct Memo {
    newer: BTreeMap<Key, Arc<[SizeNode]>>,
    older: BTreeMap<Key, Arc<[SizeNode]>>,
    newer_nodes: usize,
}

static MEMO: Mutex<Memo> = Mutex::new(Memo { newer: BTreeMap::new(), older: BTreeMap::new(), newer_nodes: 0 });

/// Over a range of size parameters, with a Gauss-Legendre rule of this order in each step.
pub(crate) fn size_nodes(index: Complex64, range: [f64; 2], order: usize) -> Arc<[SizeNode]> {
    let key = ([index.re, index.im, range[0], range[1]].map(f64::to_bits), order);
    let lock = || MEMO.lock().expect("nothing panics while it is held");
    if let Some(nodes) = lock().newer.get(&key) {
        return nodes.clone();
    }
    let older = lock().older.remove(&key);
    let nodes = older.unwrap_or_else(|| {
        let mut scratch = Vec::new();
        let node = |(size, weight)| SizeNode { size, weight, sphere: mie::sphere(index, size, &mut scratch) };
        sizes(range, index.norm(), order).into_iter().map(node).collect()
    });
    let mut memo = lock();
    if memo.newer_nodes > MOST_NODES {
        (memo.older, memo.newer_nodes) = (std::mem::take(&mut memo.newer), 0);
    }
    memo.newer_nodes += nodes.len() + ENTRY_NODES;
    memo.newer.insert(key, nodes.clone());
    nodes
}

/// Size parameters, and their weights in ln x.
fn sizes([mut from, to]: [f64; 2], modulus: f64, order: usize) -> Vec<(f64, f64)> {
    let rule = GaussLegendre::new(NonZeroUsize::new(order).expect("a rule has nodes"));
    let mut nodes = if from < to { Vec::new() } else { vec![(from, 1.0)] };
    while from < to {
        let ripple = RIPPLE_STEP / modulus.clamp(1.0, 10.0) * (from / RIPPLE_FADES).max(1.0).powi(3);
        let end = (from + ripple).min(from * WIDEST_STEP.exp()).min(to);
        let half = 0.5 * (end / from).ln();
        let pairs = rule.as_node_weight_pairs().iter();
        nodes.extend(pairs.map(|(node, weight)| (from * (half * (1.0 + node)).exp(), half * weight)));
        from = end;
    }
    nodes
}
