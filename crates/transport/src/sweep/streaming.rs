//! The coefficients of n·∇ in conservative form, which all bands share:
//!
//! n·∇I = μ/r² ∂(r² I)/∂r + η/(r sin θ) ∂(sin θ I)/∂θ + 1/r ∂((1 − μ²) I)/∂μ − sin ζ cot θ/r ∂(sin ψ I)/∂ψ.
//!
//! The discrete 1 − μ² and sin ψ at the edges are those that leave a uniform field unchanged.

use super::corner_balance::{AzimuthTerms, PolarTerms, RadialTerms};
use crate::discretisation::angles::{Angles, Azimuth, Level};
use crate::discretisation::mesh::{Mesh, Row, Shell};
use crate::lanes::splat;

/// The quadrants of ψ, in the order in which light passes through them along a great circle.
pub const POLEWARD: usize = 0;
pub const EQUATORWARD: usize = 1;

/// The predictor pass starts where the light that reaches the equator has fallen by this many e-folds. What it misses
/// comes a sweep late, which changes no converged answer. At 7 the sweeps are no fewer; at 0 they are 8 % more.
const PREDICTOR_REACH: f64 = 3.0;

/// The least weights τ of the closure in μ and ψ. Beside a very bright beam the first, which is the accurate one, can
/// make a dark direction negative; the last, a step, cannot. The second is just beyond the plain diamond's 0.5.
const FIXUP_WEIGHTS: [f64; 3] = [0.0, 0.55, 1.0];

/// One shell and one level.
pub struct RadialCoefficients {
    pub radial: RadialTerms,
    /// The outflow through the radial and the level faces, of the upwind and the downwind corners.
    pub outflow: [f32; 2],
    /// Radians from the equator within which the predictor pass runs.
    pub reach: f64,
}

pub struct StreamingOperator {
    /// For each shell and level.
    pub radial_coefficients: Vec<RadialCoefficients>,
    /// For each shell, an index of `FIXUP_WEIGHTS`.
    pub fixup_grades: Vec<usize>,
    /// For each grade.
    redistributions: [AngularRedistribution; FIXUP_WEIGHTS.len()],
}

/// The coefficients along θ and ψ.
pub struct AngularRedistribution {
    /// For each quadrant and azimuth, in the order of the sweep.
    pub azimuths: Vec<AzimuthTerms>,
    /// For each of those and each row.
    pub polars: Vec<PolarTerms>,
    /// The weight with which the edge between the quadrants is kept.
    pub edge_weight: f32,
}

impl StreamingOperator {
    pub fn new(mesh: &Mesh, angles: &Angles) -> Self {
        Self {
            radial_coefficients: mesh
                .shells
                .iter()
                .flat_map(|shell| radial_coefficients(shell, angles, FIXUP_WEIGHTS[0]))
                .collect(),
            fixup_grades: vec![0; mesh.shells.len()],
            redistributions: FIXUP_WEIGHTS.map(|least| angular_redistribution(mesh, angles, least)),
        }
    }

    pub fn angular_redistribution(&self, shell: usize) -> &AngularRedistribution {
        &self.redistributions[self.fixup_grades[shell]]
    }

    /// The share of its slope that a plane's intensity keeps on its way to the next. The fix-up takes it away.
    pub fn slope_share(&self, shell: usize) -> f64 {
        1.0 - FIXUP_WEIGHTS[self.fixup_grades[shell]]
    }

    /// 1/cm: the largest outflow of any corner and direction, with its couplings. Its inverse bounds an explicit ĉ Δt.
    pub fn fastest(&self, mesh: &Mesh, angles: &Angles) -> f64 {
        let of_shell = |(shell, radial_coefficients): (usize, &[RadialCoefficients])| {
            let polar = self
                .angular_redistribution(shell)
                .polars
                .iter()
                .map(|p| p.outflow[0].max(p.outflow[1]) + p.coupling[0])
                .fold(0.0, f32::max);
            let of_level = |(coefficients, level): (&RadialCoefficients, &Level)| {
                let radial = coefficients.outflow[0].max(coefficients.outflow[1])
                    + coefficients.radial.coupling[0].to_array()[0];
                f64::from(radial + polar) * level.sine / mesh.walls.radius[shell]
            };
            radial_coefficients.iter().zip(&angles.levels).map(of_level).fold(0.0, f64::max)
        };
        self.radial_coefficients.chunks(angles.levels.len()).enumerate().map(of_shell).fold(0.0, f64::max)
    }

    /// Takes a shell to the next of `FIXUP_WEIGHTS`; false if none is left.
    pub fn raise_fixup_grade(&mut self, mesh: &Mesh, angles: &Angles, shell: usize) -> bool {
        let Some(&least) = FIXUP_WEIGHTS.get(self.fixup_grades[shell] + 1) else { return false };
        self.fixup_grades[shell] += 1;
        let slots = self.radial_coefficients[shell * angles.levels.len()..].iter_mut();
        slots
            .zip(radial_coefficients(&mesh.shells[shell], angles, least))
            .for_each(|(slot, coefficients)| *slot = coefficients);
        true
    }
}

fn radial_coefficients(shell: &Shell, angles: &Angles, least: f64) -> Vec<RadialCoefficients> {
    let bins: Vec<Bin> = angles.levels.iter().map(|l| Bin { weight: l.weight, gain: -2.0 * l.cosine }).collect();
    let coefficients = |(level, flow): (&Level, EdgeFlow)| {
        let (up, down) = if level.cosine > 0.0 { (0, 1) } else { (1, 0) };
        let slope = level.cosine.abs() / level.sine;
        let half = 0.5 * shell.middle_area;
        let turned = flow.outflow / level.sine;
        RadialCoefficients {
            radial: RadialTerms {
                coupling: [half / shell.side[up], -half / shell.side[down]].map(|p| splat(slope * p)),
                inflow: splat(slope * shell.wall_area[up] / shell.side[up]),
                level_inflow: splat(flow.inflow / level.sine),
                level_keep: splat(flow.keep),
            },
            outflow: [half / shell.side[up], (shell.wall_area[down] - half) / shell.side[down]]
                .map(|p| (slope * p + turned) as f32),
            reach: PREDICTOR_REACH / (slope / shell.thickness + turned),
        }
    };
    angles.levels.iter().zip(weighted_diamond(&bins, least)).map(coefficients).collect()
}

fn angular_redistribution(mesh: &Mesh, angles: &Angles, least: f64) -> AngularRedistribution {
    let bin = |azimuth: &Azimuth, sign: f64| Bin { weight: azimuth.weight, gain: sign * azimuth.cosine };
    let poleward = angles.azimuths.iter().rev().map(|a| bin(a, 1.0));
    let bins: Vec<Bin> = poleward.chain(angles.azimuths.iter().map(|a| bin(a, -1.0))).collect();
    let flows = weighted_diamond(&bins, least);
    let mut polars = Vec::new();
    for (k, (bin, flow)) in bins.iter().zip(&flows).enumerate() {
        let of_row = |(j, row)| polar(row, upwind_corner(mesh, j, k / angles.azimuths.len()), bin, flow);
        polars.extend(mesh.rows.iter().enumerate().map(of_row));
    }
    let azimuth = |((bin, flow), own): ((&Bin, &EdgeFlow), &Azimuth)| AzimuthTerms {
        sine: own.sine as f32,
        keep: flow.keep as f32,
        cosine: bin.gain.abs() as f32,
        weight: bin.weight as f32,
    };
    let azimuths =
        bins.iter().zip(&flows).zip(angles.azimuths.iter().rev().chain(&angles.azimuths)).map(azimuth).collect();
    AngularRedistribution { azimuths, polars, edge_weight: flows[angles.azimuths.len() - 1].diamond as f32 }
}

/// The b of the corners through which a quadrant enters a row: 0 if it moves southward.
#[inline(always)]
pub fn upwind_corner(mesh: &Mesh, row: usize, quadrant: usize) -> usize {
    usize::from((row < mesh.northern_rows) == (quadrant == POLEWARD))
}

fn polar(row: &Row, up: usize, bin: &Bin, flow: &EdgeFlow) -> PolarTerms {
    let down = 1 - up;
    let cosine = bin.gain.abs();
    let half = 0.5 * row.middle_sine;
    let cotangent = [up, down].map(|b| (row.wall_sine[b] - row.middle_sine).abs() / row.width[b]);
    PolarTerms {
        outflow: [
            cosine * half / row.width[up] + cotangent[0] * flow.outflow,
            cosine * (row.wall_sine[down] - half) / row.width[down] + cotangent[1] * flow.outflow,
        ]
        .map(|x| x as f32),
        coupling: [half / row.width[up], -half / row.width[down]].map(|q| (cosine * q) as f32),
        inflow: (cosine * row.wall_sine[up] / row.width[up]) as f32,
        azimuth_inflow: cotangent.map(|c| (c * flow.inflow) as f32),
    }
}

/// An interval of μ or ψ, across which the flow coefficient α grows by `weight` times `gain`.
#[derive(Clone, Copy)]
struct Bin {
    weight: f64,
    gain: f64,
}

/// (α₊ I₊ − α₋ I₋) / w = `outflow` I − `inflow` e₋, and e₊ = I − `keep` e₋, where e = τ I at an edge.
struct EdgeFlow {
    outflow: f64,
    inflow: f64,
    keep: f64,
    /// τ.
    diamond: f64,
}

/// The closure is I = (1 − τ) I₋ + τ I₊ with τ = α₊ / (α₋ + α₊), a diamond difference of the flow α I. With τ = 1/2
/// the light of a compact source would stay too long in each level, and stray into the shadows.
fn weighted_diamond(bins: &[Bin], least: f64) -> Vec<EdgeFlow> {
    let (mut before, mut last_diamond) = (0.0, 1.0);
    let flow = |(k, bin): (usize, &Bin)| {
        let is_last = k + 1 == bins.len();
        let after = if is_last { 0.0 } else { before + bin.weight * bin.gain };
        let diamond = if is_last { 1.0 } else { (after / (before + after)).max(least) };
        let flow = EdgeFlow {
            outflow: after / (diamond * bin.weight),
            inflow: (before + after * (1.0 - diamond) / diamond) / (bin.weight * last_diamond),
            keep: (1.0 - diamond) / last_diamond,
            diamond,
        };
        (before, last_diamond) = (after, diamond);
        flow
    };
    bins.iter().enumerate().map(flow).collect()
}
