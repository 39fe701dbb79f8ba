//! The formal solution I(τ) = I(0) e^(−τ) across a cell of constant opacity, at four wavelengths.

use wide::f32x4;

/// Below this depth 1 − e^(−τ) would lose digits, and five terms of the series are exact in single precision.
const THIN: f32 = 0.2;
/// e^(−42) is 6e-19, so the product of two transmissions is not subnormal, which would be slow.
const DEEPEST: f32 = 42.0;

/// Of e^(−τx) for x from 0 to 1.
pub struct Transmission {
    /// Its value at x = 1.
    pub end: f32x4,
    pub mean: f32x4,
    /// Its integral with the weight 1 − x.
    pub wedge: f32x4,
}

#[inline(always)]
pub fn transmission(depth: f32x4) -> Transmission {
    // Each branch may overflow in the lanes that take the other.
    let (one, thin) = (f32x4::ONE, depth.simd_lt(f32x4::splat(THIN)));
    let series = [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5];
    let wedge = series.into_iter().fold(f32x4::splat(1.0 / 720.0), |sum, term| f32x4::splat(term) - depth * sum);
    let mean = one - depth * wedge;
    let end = one - depth * mean;
    if thin.all() {
        return Transmission { end, mean, wedge };
    }
    let inverse = one / depth;
    let thick_end = (-depth.fast_min(f32x4::splat(DEEPEST))).exp();
    let thick_mean = (one - thick_end) * inverse;
    Transmission {
        end: thin.select(end, thick_end),
        mean: thin.select(mean, thick_mean),
        wedge: thin.select(wedge, (one - thick_mean) * inverse),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_double_precision_on_both_sides_of_the_series() {
        for depth in [1e-4_f32, 0.05, 0.199, 0.201, 3.0, 30.0] {
            let Transmission { end, mean, wedge } = transmission(f32x4::from_array([depth, 0.0, 1.0, 1e6]));
            let tau = f64::from(depth);
            let exact_mean = -(-tau).exp_m1() / tau;
            for (found, exact) in [(end, (-tau).exp()), (mean, exact_mean), (wedge, (1.0 - exact_mean) / tau)] {
                assert!(
                    (f64::from(found.to_array()[0]) / exact - 1.0).abs() < 5e-6,
                    "at {depth}: {found:?}, not {exact}"
                );
            }
            assert_eq!([end, mean, wedge].map(|value| value.to_array()[1]), [1.0, 1.0, 0.5]);
        }
    }
}
