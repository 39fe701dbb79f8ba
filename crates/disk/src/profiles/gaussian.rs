//! Means of exp(−x²/2) over cells, so that a layer thinner than a cell keeps its mass.

use std::f64::consts::{FRAC_PI_2, PI, SQRT_2};

/// The point of [low, high] that is nearest to zero.
pub(crate) fn nearest(low: f64, high: f64) -> f64 {
    0.0_f64.clamp(low, high)
}

/// The mean over [low, high], divided by the largest value there: it never underflows.
pub(crate) fn relative_mean(low: f64, high: f64) -> f64 {
    if high <= 0.0 && low < 0.0 {
        return relative_mean(-high, -low);
    }
    let (a, b) = (low / SQRT_2, high / SQRT_2);
    let area = if low < 0.0 {
        libm::erf(b) - libm::erf(a)
    } else {
        scaled_erfc(a) - ((a - b) * (a + b)).exp() * scaled_erfc(b)
    };
    if high - low < 1e-9 { 1.0 } else { FRAC_PI_2.sqrt() * area / (high - low) }
}

pub(crate) fn mean(low: f64, high: f64) -> f64 {
    let peak = (-0.5 * nearest(low, high).powi(2)).exp();
    // Far below any density that matters, and subnormal numbers are slow.
    if peak < 1e-30 { 0.0 } else { peak * relative_mean(low, high) }
}

/// The mean where x = middle + u + v, and u and v are each spread evenly within their half-width of zero.
pub(crate) fn plane_mean(middle: f64, halves: [f64; 2]) -> f64 {
    let [a, b] = halves.map(f64::abs);
    let (middle, wide, narrow) = (middle.abs(), a.max(b), a.min(b));
    // The difference below would lose its digits, and so narrow a spread changes nothing.
    if narrow < 1e-3 {
        return mean(middle - wide, middle + wide);
    }
    // Where the Gaussian is 1e-30, as in `mean`.
    if middle - wide - narrow > 11.75 {
        return 0.0;
    }
    // Its second derivative is the Gaussian.
    let twice_integrated = |x: f64| (-0.5 * x * x).exp() - x * FRAC_PI_2.sqrt() * libm::erfc(x / SQRT_2);
    let across = |x: f64| twice_integrated(x + narrow) - twice_integrated(x - narrow);
    ((across(middle + wide) - across(middle - wide)) / (4.0 * wide * narrow)).max(0.0)
}

/// exp(x²) erfc(x) for x ≥ 0.
fn scaled_erfc(x: f64) -> f64 {
    if x < 25.0 {
        return (x * x).exp() * libm::erfc(x);
    }
    let t = 0.5 / (x * x);
    (1.0 - t + 3.0 * t * t) / (x * PI.sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_midpoint_rule() {
        for (low, high) in [(-1.0, 2.0), (0.0, 0.3), (-4.0, -3.0), (30.0, 40.0), (50.0, 50.1)] {
            let points = 200_000;
            let x = |k: i32| low + (high - low) * (f64::from(k) + 0.5) / f64::from(points);
            let sum: f64 = (0..points).map(|k| (0.5 * (nearest(low, high).powi(2) - x(k).powi(2))).exp()).sum();
            assert!((relative_mean(low, high) * f64::from(points) / sum - 1.0).abs() < 1e-6, "{low} to {high}");
        }
    }

    #[test]
    fn a_mean_over_a_plane_is_the_mean_of_those_along_its_lines() {
        for (middle, a, b) in
            [(0.0, 1.0, 0.5), (-3.0, 0.002, 0.4), (40.0, -30.0, 12.0), (9.0, 0.5, 0.5), (1.0, 2.0, 0.0)]
        {
            let shifted = |k: i32| middle + b * ((f64::from(k) + 0.5) / 5000.0 - 1.0);
            let sum: f64 = (0..10_000).map(shifted).map(|x| mean(x - f64::abs(a), x + f64::abs(a))).sum();
            assert!((plane_mean(middle, [a, b]) * 1e4 / sum - 1.0).abs() < 1e-6, "{middle} ± {a} ± {b}");
        }
    }
}
