//! Dust that moves in r and θ. Its sources are those of its own frame, to first order in β = v/c:
//!
//! S(n) = S₀ + n·β (3 + D) S₀,   S₀ = κ B + σ J₀ − χ I₀,   I₀ = I − n·β (4 + D) I,   J₀ = J − (2 + D) β·H,
//!
//! where D f = −∂(ν f)/∂ν shifts light between the bands. What motion adds is kept to its first moment in n, which
//! is exact for the energy and the momentum. The energy's terms take the comoving flux for H. The difference is of
//! second order, but where light is trapped it is nearly all of H.

use crate::bands::frequency_bands::Bands;
use crate::lanes::{Lanes, lane, packed};

/// As d ln f_ν / d ln ν. Only a Wien tail, with no power to speak of, is steeper.
const STEEPEST: f64 = 30.0;

/// J, H_r, H_θ, K_rr, K_θθ and K_rθ of one pack.
pub type RadiationMoments = [Lanes; 6];

/// Adds a radial beam.
pub fn with_beam([j, h_r, h_theta, k_rr, k_theta, k_mixed]: RadiationMoments, beam: Lanes) -> RadiationMoments {
    [j + beam, h_r + beam, h_theta, k_rr + beam, k_theta, k_mixed]
}

/// (`order` + D) f. A band and its neighbours set f_ν ∝ ν^a e^(bν), which is exact in both limits of Planck's law.
/// What the bands' D f then add up to is shared out, so that shifts conserve energy.
pub fn shifted(bands: &Bands, order: f32, f: impl Fn(usize) -> Lanes) -> Vec<Lanes> {
    let (values, count) = ((0..bands.packs()).map(f).collect::<Vec<Lanes>>(), bands.count());
    let value = |b: usize| f64::from(lane(&values, b));
    let points: Vec<[f64; 3]> = (bands.wavelengths().iter().zip(&bands.widths).enumerate())
        .map(|(b, (wavelength, width))| [-wavelength.ln(), 1.0 / wavelength, (value(b).abs() / width).ln()])
        .collect();
    let slope = |b: usize| {
        let from = |other: usize| {
            (other < count && value(other) * value(b) > 0.0).then(|| [0, 1, 2].map(|k| points[other][k] - points[b][k]))
        };
        match [b.wrapping_sub(1), b + 1].map(from) {
            [Some(p), Some(q)] => {
                (p[2] * q[1] - q[2] * p[1] + (p[0] * q[2] - q[0] * p[2]) * points[b][1]) / (p[0] * q[1] - q[0] * p[1])
            }
            [Some(p), None] | [None, Some(p)] => p[2] / p[0],
            [None, None] => -1.0,
        }
    };
    let shifts: Vec<f64> = (0..count).map(|b| -(slope(b).clamp(-STEEPEST, STEEPEST) + 1.0) * value(b)).collect();
    let excess = shifts.iter().sum::<f64>() / (0..count).fold(f64::MIN_POSITIVE, |sum, b| sum + value(b).abs());
    packed(count, |b| f64::from(order) * value(b) + shifts[b] - excess * value(b).abs())
}

/// J − J₀.
pub fn doppler_deficit(bands: &Bands, beta: [f32; 2], light: &[RadiationMoments]) -> Vec<Lanes> {
    shifted(bands, 2.0, |p| light[p][1] * beta[0] + light[p][2] * beta[1])
}

/// The first moment of what motion adds to the source, along r and θ. `dust` has κ, χ and κ B for each pack.
pub fn drag(bands: &Bands, beta: [f32; 2], light: &[RadiationMoments], dust: &[[Lanes; 3]]) -> [Vec<Lanes>; 2] {
    let emitted = shifted(bands, 3.0, |p| dust[p][2] + (dust[p][1] - dust[p][0]) * light[p][0]);
    [0, 1].map(|axis| {
        let pressure = |p: usize| light[p][3 + axis] * beta[axis] + light[p][5] * beta[1 - axis];
        let (seen, taken) = (shifted(bands, 4.0, pressure), shifted(bands, 3.0, |p| dust[p][1] * pressure(p)));
        (0..dust.len()).map(|p| dust[p][1] * seen[p] - taken[p] + emitted[p] * (beta[axis] / 3.0)).collect()
    })
}
