//! The paper's directions (appendix B): equal weights, even in cos ζ and in ψ, with the two radial rays.

use crate::settings::PaperScheme;
use std::f64::consts::PI;

/// cos ζ of the 2 N_ζ levels between the radial rays, rising, and the factor b that makes the mean of cos² ζ 1/3.
/// Athena++ leaves that factor out, and so does the scheme.
pub fn cosines(polar: usize, azimuthal: usize) -> (Vec<f64>, f64) {
    let count = (4 * polar * azimuthal + 2) as f64;
    let top = (count - 2.0) / count;
    let middles: Vec<f64> = (0..2 * polar).map(|i| top * ((i as f64 + 0.5) / polar as f64 - 1.0)).collect();
    let squares: f64 = middles.iter().map(|mu| mu * mu).sum();
    (middles, ((count - 6.0) / (6.0 * azimuthal as f64 * squares)).sqrt())
}

/// cos ψ for ψ from π to 0. Each stands for ψ and −ψ.
pub fn azimuths(azimuthal: usize) -> Vec<f64> {
    (0..azimuthal).map(|k| -(PI * (k as f64 + 0.5) / azimuthal as f64).cos()).collect()
}

/// How a direction's intensity changes as straight rays turn in ζ or in ψ: by `gain` times that of the direction
/// `from`, less `loss` times its own.
#[derive(Clone, Copy, Default)]
pub(crate) struct Turning {
    pub loss: f32,
    pub gain: f32,
    pub from: usize,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Ordinate {
    /// Its components along r and θ.
    pub radial: f64,
    pub polar: f64,
    pub weight: f64,
    /// Per unit of 1/r.
    pub in_zeta: Turning,
    /// In the north and in the south, per unit of |cot θ| / r.
    pub in_psi: [Turning; 2],
    /// Its image in the equator.
    pub mirror: usize,
}

/// How many `ordinates` gives. Without the defect ψ and −ψ have the same intensity, and one stands for both.
pub(crate) fn count(scheme: &PaperScheme) -> usize {
    2 * scheme.polar * scheme.azimuthal * if scheme.as_published { 2 } else { 1 } + 2
}

/// By rising cos ζ. The radial rays, which are the first and the last, neither turn nor gain what turns: the most
/// inward ring feeds itself, and what leaves the most outward one is lost.
pub(crate) fn ordinates(scheme: &PaperScheme) -> Vec<Ordinate> {
    let (middles, last) = (cosines(scheme.polar, scheme.azimuthal).0, count(scheme) - 1);
    let (width, size) = (middles[1] - middles[0], (last - 1) / middles.len());
    let azimuths = azimuths(scheme.azimuthal);
    let ray_weight = 1.0 / (4 * scheme.polar * scheme.azimuthal + 2) as f64;
    let radial_ray = |radial, mirror| Ordinate { radial, weight: ray_weight, mirror, ..Ordinate::default() };
    let in_ring = |k: usize| {
        let (ring, m) = (k / size, k % size);
        let (first, radial) = (1 + ring * size, middles[ring]);
        let sine = (1.0 - radial * radial).sqrt();
        let [gain, loss] = [-0.5, 0.5].map(|side| ((1.0 - (radial + side * width).powi(2)) / width) as f32);
        let in_psi = [1.0, -1.0].map(|hemisphere| {
            let Turning { loss, gain, from } = psi_turning(scheme, m, hemisphere * sine);
            Turning { loss, gain, from: first + from % size }
        });
        let azimuth = -azimuths[m.min(2 * scheme.azimuthal - 1 - m)];
        Ordinate {
            radial,
            polar: if azimuth.abs() < 1e-9 { 0.0 } else { sine * azimuth },
            weight: ray_weight * (2 * scheme.azimuthal / size) as f64,
            in_zeta: match ring {
                0 => Turning { loss: loss - gain, ..Turning::default() },
                _ => Turning { loss, gain, from: first + m - size },
            },
            in_psi,
            mirror: first + (size + scheme.azimuthal - 1 - m) % size,
        }
    };
    [radial_ray(-1.0, 0)].into_iter().chain((0..last - 1).map(in_ring)).chain([radial_ray(1.0, last)]).collect()
}

/// Of the `m`th azimuth from ψ = 0, with `from` an azimuth too. `sine` is sin ζ, with the sign of cot θ. Rays turn at
/// dψ/ds = −sin ζ sin ψ cot θ / r, and each wall between two azimuths passes the intensity of the upwind one.
fn psi_turning(scheme: &PaperScheme, m: usize, sine: f64) -> Turning {
    let step = PI / scheme.azimuthal as f64;
    let speed = |wall: usize| match wall % scheme.azimuthal {
        0 => 0.0,
        _ => (-sine * (wall as f64 * step).sin() / step) as f32,
    };
    let [below, above] = [speed(m), speed(m + 1)];
    if sine < 0.0 && m == scheme.azimuthal {
        // The defect. Athena++'s sin π is not quite 0, and in the south its sign makes this azimuth its own upwind
        // side.
        return Turning { loss: above, gain: 0.0, from: m };
    }
    match below + above > 0.0 {
        true => Turning { loss: above, gain: below, from: m.saturating_sub(1) },
        false => Turning { loss: -below, gain: -above, from: m + 1 },
    }
}
