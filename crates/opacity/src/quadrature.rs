//! A short quadrature over frequency, fitted to a family of integrands.
//!
//! Each integrand f_i is known at every candidate node. The rule is the set of nodes k and positive
//! weights w_k that minimises Σ_i (Σ_k w_k f_ik / Σ_all f_ik − 1)², so a weight is a multiple of the
//! node's own width. Nodes are added greedily, and then exchanged one at a time while that helps.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

/// Keeps the normal equations definite where neighbouring nodes are nearly alike.
const RIDGE: f64 = 1e-9;
/// Bounds the time of the search. The misfit that is reached counts in the error estimate.
const EXCHANGE_ROUNDS: usize = 12;

/// The share of an integral that each candidate holds, and how much its error counts.
pub struct Integrand {
    pub terms: Vec<f64>,
    pub importance: f64,
}

#[derive(Clone, Debug)]
pub struct Rule {
    /// The index of each node and its weight, by rising index.
    pub nodes: Vec<(usize, f64)>,
    /// The root mean square of the integrals' relative errors.
    pub misfit: f64,
}

/// The first rule of a multiple of `step` nodes whose misfit is within `tolerance`, or that of `most` nodes.
/// The node `kept`, if any, is part of it, with a weight of at least 1.
pub fn fit(integrands: &[Integrand], kept: Option<usize>, step: usize, most: usize, tolerance: f64) -> Rule {
    let equations = NormalEquations::new(integrands, kept);
    let mut chosen: Vec<usize> = Vec::new();
    loop {
        let count = |chosen: &[usize]| chosen.len() + usize::from(kept.is_some());
        let goal = (count(&chosen) / step + 1) * step;
        while count(&chosen) < goal
            && let Some(node) = equations.best_addition(&chosen)
        {
            chosen.push(node);
        }
        equations.exchange(&mut chosen);
        let rule = equations.rule(&chosen);
        if rule.misfit <= tolerance || count(&chosen) < goal || goal >= most {
            return rule;
        }
    }
}

/// The normal equations, with the columns scaled to unit length.
struct NormalEquations {
    gram: DMatrix<f64>,
    target: DVector<f64>,
    /// The squared error of the empty rule, and the sum of the squared importances.
    total: f64,
    importance: f64,
    lengths: Vec<f64>,
    kept: Option<usize>,
}

impl NormalEquations {
    fn new(integrands: &[Integrand], kept: Option<usize>) -> Self {
        let candidates = integrands[0].terms.len();
        let rows: Vec<(&Integrand, f64)> = integrands
            .iter()
            .map(|row| (row, row.terms.iter().sum::<f64>()))
            .filter(|(_, sum)| sum.is_normal())
            .collect();
        let columns: Vec<DVector<f64>> = (0..candidates)
            .into_par_iter()
            .map(|k| {
                let share = |(row, sum): &(&Integrand, f64)| match row.terms[k] / sum {
                    share if share > 1e-30 => row.importance * share,
                    _ => 0.0,
                };
                DVector::from_iterator(rows.len(), rows.iter().map(share))
            })
            .collect();
        let mut wanted = DVector::from_iterator(rows.len(), rows.iter().map(|r| r.0.importance));
        let importance = wanted.norm_squared();
        if let Some(k) = kept {
            wanted -= &columns[k];
        }
        let lengths: Vec<f64> = columns.iter().map(|c| c.norm().max(1e-100)).collect();
        let lower: Vec<Vec<f64>> = (0..candidates)
            .into_par_iter()
            .map(|k| (0..=k).map(|l| columns[k].dot(&columns[l]) / (lengths[k] * lengths[l])).collect())
            .collect();
        Self {
            gram: DMatrix::from_fn(candidates, candidates, |k, l| {
                lower[k.max(l)][k.min(l)] + if k == l { RIDGE } else { 0.0 }
            }),
            target: DVector::from_fn(candidates, |k, _| columns[k].dot(&wanted) / lengths[k]),
            total: wanted.norm_squared(),
            importance,
            lengths,
            kept,
        }
    }

    /// The Cholesky factor L of the chosen nodes' equations, and L⁻¹ times their target.
    fn factor(&self, chosen: &[usize]) -> (DMatrix<f64>, DVector<f64>) {
        let n = chosen.len();
        let lower = DMatrix::from_fn(n, n, |a, b| self.gram[(chosen[a], chosen[b])])
            .cholesky()
            .expect("the ridge keeps the equations definite")
            .unpack();
        let mut reduced = self.target.select_rows(chosen);
        lower.solve_lower_triangular_mut(&mut reduced);
        (lower, reduced)
    }

    /// The node that lowers the error most while all weights stay positive.
    fn best_addition(&self, chosen: &[usize]) -> Option<usize> {
        let (lower, reduced) = self.factor(chosen);
        let mut overlaps = self.gram.select_rows(chosen);
        lower.solve_lower_triangular_mut(&mut overlaps);
        let mut offers: Vec<(f64, f64, usize)> = (0..self.target.len())
            .filter(|k| !chosen.contains(k) && Some(*k) != self.kept && self.lengths[*k] > 1e-6)
            .map(|k| {
                let overlap = overlaps.column(k);
                let left = self.target[k] - overlap.dot(&reduced);
                let weight = left / (self.gram[(k, k)] - overlap.norm_squared()).max(RIDGE);
                (weight * left, weight, k)
            })
            .filter(|offer| offer.1 > 0.0)
            .collect();
        offers.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.2.cmp(&b.2)));
        offers.into_iter().find_map(|(_, weight, k)| {
            let mut others = &reduced - overlaps.column(k) * weight;
            lower.tr_solve_lower_triangular_mut(&mut others);
            others.iter().all(|&w| w > 0.0).then_some(k)
        })
    }

    fn exchange(&self, chosen: &mut Vec<usize>) {
        for _ in 0..EXCHANGE_ROUNDS {
            let mut moved = false;
            for _ in 0..chosen.len() {
                let old = chosen.remove(0);
                let new = self.best_addition(chosen).unwrap_or(old);
                moved |= new != old;
                chosen.push(new);
            }
            if !moved {
                return;
            }
        }
    }

    fn rule(&self, chosen: &[usize]) -> Rule {
        let (lower, mut weights) = self.factor(chosen);
        let error = (self.total - weights.norm_squared()).max(0.0);
        lower.tr_solve_lower_triangular_mut(&mut weights);
        let mut nodes: Vec<(usize, f64)> = chosen
            .iter()
            .zip(weights.iter())
            .map(|(&k, weight)| (k, weight / self.lengths[k]))
            .chain(self.kept.map(|k| (k, 1.0)))
            .collect();
        nodes.sort_by_key(|node| node.0);
        Rule { nodes, misfit: (error / self.importance).sqrt() }
    }
}
