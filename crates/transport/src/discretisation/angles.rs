//! The directions, in the local basis: μ = cos ζ along r̂, and ψ about r̂ from θ̂.
//!
//! They are the product of polar *levels* and azimuths. Levels crowd toward μ = 1, where a hot rim is a
//! small bright source for the outer disk. Azimuths are Gauss points in each quadrant, which crowds them
//! toward the disk's plane, or else they are even. The weights sum to 1, and the means of μ, μ², η² = (sin ζ cos ψ)²
//! and ξ² = (sin ζ sin ψ)² are exact.

use gauss_quad::GaussLegendre;
use std::f64::consts::{FRAC_PI_2, PI};
use std::num::NonZeroUsize;

/// How strongly outward levels tend to equal widths in ζ, against equal ratios. Halved, it saves a fifth of the work
/// and moves temperatures by 1.1 %; doubled, it adds a third and moves them by 0.5 %.
const EVENNESS: f64 = 2.0;
/// Light never leaves the level nearest to r̂, although its true ζ goes on falling as 1/r. So that level drifts in θ at
/// only this share of its mean sin ζ. The value is empirical, and it matters. Sensitivity: 1.0 % if halved, 2.4 % if
/// doubled.
const LAST_LEVEL_SLANT: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct AngleCounts {
    pub inward: usize,
    pub outward: usize,
    /// In each of the two quadrants of ψ.
    pub azimuths: usize,
    /// Whether the azimuths are evenly spaced.
    pub are_even: bool,
    /// Radians: outward levels widen in proportion to ζ beyond this.
    pub core: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub cosine: f64,
    pub sine: f64,
    pub weight: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Azimuth {
    /// |cos ψ|.
    pub cosine: f64,
    /// |sin ψ|, scaled so that its mean square is that of `cosine`.
    pub sine: f64,
    /// The weights of one quadrant sum to 1/2.
    pub weight: f64,
    /// |cos ψ| at its two edges, the lower first.
    pub edges: [f64; 2],
}

pub struct Angles {
    pub counts: AngleCounts,
    /// By rising μ.
    pub levels: Vec<Level>,
    /// μ at the levels' edges, from −1 to 1.
    pub edges: Vec<f64>,
    pub inward: usize,
    /// By rising |cos ψ|.
    pub azimuths: Vec<Azimuth>,
}

impl Angles {
    pub fn new(counts: &AngleCounts) -> Self {
        let inward: Vec<f64> = (0..=counts.inward).map(|k| FRAC_PI_2 * k as f64 / counts.inward as f64).collect();
        let outward = crowded_edges(counts.outward, counts.core);
        let mut levels = hemisphere(&inward);
        levels.iter_mut().for_each(|level| level.cosine = -level.cosine);
        levels.extend(hemisphere(&outward).into_iter().rev());
        levels.last_mut().expect("there is an outward level").sine *= LAST_LEVEL_SLANT;
        let mut azimuths = if counts.are_even { even_azimuths(counts.azimuths) } else { azimuths(counts.azimuths) };
        let across: f64 = levels.iter().map(|l| l.weight * l.sine * l.sine).sum();
        let around: f64 = azimuths.iter().map(|a| 2.0 * a.weight * a.cosine * a.cosine).sum();
        let sideways: f64 = azimuths.iter().map(|a| 2.0 * a.weight * a.sine * a.sine).sum();
        azimuths.iter_mut().for_each(|azimuth| azimuth.sine *= (around / sideways).sqrt());
        for level in &mut levels {
            level.sine /= (3.0 * across * around).sqrt();
        }
        let edges = (inward.iter().map(|zeta| -zeta.cos()))
            .chain(outward.iter().rev().skip(1).map(|zeta| zeta.cos()))
            .collect();
        Self { counts: *counts, levels, edges, inward: counts.inward, azimuths }
    }

    pub fn directions(&self) -> usize {
        2 * self.azimuths.len() * self.levels.len()
    }

    /// Σ w η over the directions that cross a θ face one way: nearly 1/4.
    pub fn polar_quarter(&self) -> f64 {
        self.levels.iter().map(|l| l.weight * l.sine).sum::<f64>()
            * self.azimuths.iter().map(|a| a.weight * a.cosine).sum::<f64>()
    }

    /// The same of ξ = sin ζ sin ψ, and a φ face.
    pub fn azimuthal_quarter(&self) -> f64 {
        self.levels.iter().map(|l| l.weight * l.sine).sum::<f64>()
            * self.azimuths.iter().map(|a| a.weight * a.sine).sum::<f64>()
    }
}

/// How many levels the outward directions up to ζ are worth.
pub fn level_measure(zeta: f64, core: f64) -> f64 {
    (zeta / core).ln_1p() + EVENNESS * zeta
}

/// ζ from 0 to π/2, in equal steps of `level_measure`.
fn crowded_edges(count: usize, core: f64) -> Vec<f64> {
    let measure = |zeta: f64| level_measure(zeta, core);
    let mut edges = vec![0.0];
    for k in 1..count {
        let goal = measure(FRAC_PI_2) * k as f64 / count as f64;
        // Newton's method rises to the root of a concave function without passing it.
        let step = |zeta: f64, _| zeta + (goal - measure(zeta)) / (1.0 / (core + zeta) + EVENNESS);
        edges.push((0..30).fold(edges[k - 1], step));
    }
    edges.push(FRAC_PI_2);
    edges
}

/// The outward levels between rising ζ. Each cosine is its level's middle, moved so that Σ w μ² is exact.
fn hemisphere(edges: &[f64]) -> Vec<Level> {
    let bins: Vec<(f64, f64)> =
        edges.windows(2).map(|zeta| (0.5 * (zeta[0].cos() + zeta[1].cos()), zeta[0].cos() - zeta[1].cos())).collect();
    let mean = |f: &dyn Fn(f64, f64) -> f64| bins.iter().map(|&(mu, w)| w * f(mu, w)).sum::<f64>();
    // Wide levels move most, and Σ w μ stays as it is.
    let pivot = mean(&|mu, w| mu * w) / mean(&|_, w| w);
    let shape = |mu: f64, width: f64| (mu - pivot) * width;
    let (a, b) = (mean(&|mu, w| shape(mu, w).powi(2)), mean(&|mu, w| mu * shape(mu, w)));
    let missing = 1.0 / 3.0 - mean(&|mu, _| mu * mu);
    let stretch = missing / (b + (b * b + a * missing).sqrt());
    bins.iter()
        .zip(edges.windows(2))
        .map(|(&(middle, width), zeta)| {
            let shift = (stretch * (middle - pivot)).clamp(-0.3, 0.3);
            let swept = |zeta: f64| 0.5 * (zeta - zeta.sin() * zeta.cos());
            Level {
                cosine: middle + shift * width,
                sine: (swept(zeta[1]) - swept(zeta[0])) / width,
                weight: 0.5 * width,
            }
        })
        .collect()
}

fn even_azimuths(count: usize) -> Vec<Azimuth> {
    let angle = |place: f64| FRAC_PI_2 * place / count as f64;
    let azimuth = |k: usize| {
        let (cosine, sine) = angle(k as f64 + 0.5).sin_cos();
        Azimuth { cosine, sine, weight: 0.5 / count as f64, edges: [k, k + 1].map(|edge| angle(edge as f64).sin()) }
    };
    (0..count).map(azimuth).collect()
}

fn azimuths(count: usize) -> Vec<Azimuth> {
    let rule = GaussLegendre::new(NonZeroUsize::new(count).expect("there is an azimuth"));
    let mut points = rule.as_node_weight_pairs().to_vec();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    // The angle from φ̂ is (π/4) x (1 + x), for x from 0 to 1.
    let mut edge: f64 = 0.0;
    points
        .into_iter()
        .map(|(node, weight)| {
            let x = 0.5 * (node + 1.0);
            let (low, width) = (edge, 0.125 * PI * weight * (1.0 + 2.0 * x));
            edge += width;
            let (cosine, sine) = (0.25 * PI * x * (1.0 + x)).sin_cos();
            Azimuth { cosine, sine, weight: width / PI, edges: [low.sin(), edge.sin()] }
        })
        .collect()
}
