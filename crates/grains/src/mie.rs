//! Mie's series for a homogeneous sphere with the index m and the size parameter x = 2πa/λ.
//!
//! a_n = (A ψ_n − ψ_{n−1}) / (A ξ_n − ξ_{n−1}), with A = D_n(mx)/m + n/x; b_n has m D_n(mx) in its place.
//! Each function recurs in the direction in which it is stable: the logarithmic derivative D downward, χ upward,
//! and ψ upward while n < x and downward beyond.

use num_complex::Complex64;

/// Cross-sections over πa².
#[derive(Clone, Copy, Debug)]
pub struct Efficiencies {
    pub absorption: f64,
    pub scattering: f64,
    /// The mean cosine of the scattering angle.
    pub asymmetry: f64,
}

/// The order beyond which the functions of an argument of this size have died away.
fn reach(size: f64, widths: f64) -> usize {
    (size + widths * size.cbrt()) as usize + 2
}

/// `derivatives` is scratch space.
pub fn sphere(index: Complex64, size: f64, derivatives: &mut Vec<Complex64>) -> Efficiencies {
    let terms = reach(size, 4.05);
    logarithmic_derivatives(index * size, terms, derivatives);
    let turning = size as usize;
    let ratios = falling_ratios(size, turning, terms);

    let (per_size, per_index) = (1.0 / size, index.inv());
    let (mut psi, mut chi) = ([size.cos(), size.sin()], [-size.sin(), size.cos()]);
    let mut before = [Complex64::ZERO; 2];
    let [mut extinction, mut scattering, mut forward] = [0.0; 3];
    for (order, &derivative) in (1..).zip(&*derivatives) {
        let n = order as f64;
        let rise = |[before, last]: [f64; 2]| [last, (2.0 * n - 1.0) * per_size * last - before];
        psi = if order > turning { [psi[1], psi[1] * ratios[order - turning - 1]] } else { rise(psi) };
        chi = rise(chi);
        let [a, b] = [per_index, index].map(|factor| {
            let slope = derivative * factor + n * per_size;
            let (regular, irregular) = (slope * psi[1] - psi[0], slope * chi[1] - chi[0]);
            regular / (regular + Complex64::new(irregular.im, -irregular.re))
        });
        let product = |p: Complex64, q: Complex64| p.re * q.re + p.im * q.im;
        extinction += (2.0 * n + 1.0) * (a.re + b.re);
        scattering += (2.0 * n + 1.0) * (a.norm_sqr() + b.norm_sqr());
        let neighbours = product(before[0], a) + product(before[1], b);
        forward += ((n * n - 1.0) * (n + 1.0) * neighbours + (2.0 * n + 1.0) * product(a, b)) / (n * (n + 1.0));
        before = [a, b];
    }
    let scale = 2.0 * per_size * per_size;
    Efficiencies {
        absorption: scale * (extinction - scattering).max(0.0),
        scattering: scale * scattering,
        asymmetry: 2.0 * forward / scattering.max(f64::MIN_POSITIVE),
    }
}

/// D_n(z) for n from 1 to `terms`.
fn logarithmic_derivatives(z: Complex64, terms: usize, values: &mut Vec<Complex64>) {
    values.clear();
    values.resize(terms, Complex64::ZERO);
    let (inverse, mut derivative) = (z.inv(), Complex64::ZERO);
    for n in (2..=reach(z.norm().max(terms as f64), 8.0) + 16).rev() {
        let ratio = inverse * n as f64;
        derivative = ratio - (derivative + ratio).inv();
        if let Some(value) = values.get_mut(n - 2) {
            *value = derivative;
        }
    }
}

/// ψ_n / ψ_{n−1} for n from `turning` + 1 to `terms`.
fn falling_ratios(size: f64, turning: usize, terms: usize) -> Vec<f64> {
    let (mut ratios, mut ratio) = (vec![0.0; terms - turning], 0.0);
    for n in (turning + 1..=reach(size, 12.0) + 16).rev() {
        ratio = 1.0 / ((2 * n + 1) as f64 / size - ratio);
        if let Some(value) = ratios.get_mut(n - turning - 1) {
            *value = ratio;
        }
    }
    ratios
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(n: f64, k: f64, size: f64) -> Efficiencies {
        sphere(Complex64::new(n, k), size, &mut Vec::new())
    }

    #[track_caller]
    fn assert_near(found: f64, expected: f64, tolerance: f64) {
        assert!((found / expected - 1.0).abs() <= tolerance, "{found} is not {expected}");
    }

    /// Wiscombe's test cases (1979, NCAR/TN-140+STR): n, k, x, Q_ext, Q_sca and g.
    #[test]
    fn spheres_have_the_published_efficiencies() {
        for [n, k, size, extinction, scattering, asymmetry] in [
            [0.75, 0.0, 10.0, 2.232265, 2.232265, 0.896473],
            [0.75, 0.0, 1000.0, 1.997908, 1.997908, 0.844944],
            [1.33, 1e-5, 100.0, 2.101321, 2.096594, 0.868959],
            [1.33, 1e-5, 1e4, 2.004089, 1.723857, 0.907840],
            [1.5, 1.0, 1.0, 2.336321, 0.663454, 0.192136],
            [1.5, 1.0, 100.0, 2.097502, 1.283697, 0.850252],
            [1.5, 1.0, 1e4, 2.004368, 1.236574, 0.846310],
            [10.0, 10.0, 1.0, 2.532993, 2.049405, -0.110664],
            [10.0, 10.0, 1e4, 2.005914, 1.795393, 0.548194],
        ] {
            let found = of(n, k, size);
            assert_near(found.absorption + found.scattering, extinction, 1e-5);
            assert_near(found.scattering, scattering, 1e-5);
            assert_near(found.asymmetry, asymmetry, 1e-5);
        }
    }

    #[test]
    fn small_spheres_follow_rayleigh() {
        let index = Complex64::new(1.7, 0.03);
        let polarisability = (index * index - 1.0) / (index * index + 2.0);
        for size in [1e-3, 1e-5, 1e-8] {
            let found = of(index.re, index.im, size);
            assert_near(found.absorption, 4.0 * size * polarisability.im, 1e-5);
            assert_near(found.scattering, 8.0 / 3.0 * size.powi(4) * polarisability.norm_sqr(), 1e-5);
            assert!(found.asymmetry.abs() < 1e-6);
        }
    }

    /// A large opaque sphere diffracts what it intercepts, and absorbs what Fresnel's equations let in.
    #[test]
    fn large_spheres_follow_geometric_optics() {
        let index = Complex64::new(1.7, 0.03);
        let entering = |k: i32| {
            let sine_squared = (f64::from(k) + 0.5) / 1e5;
            let (cosine, inside) = ((1.0 - sine_squared).sqrt(), (index * index - sine_squared).sqrt());
            let reflected = |outside: Complex64| ((outside - inside) / (outside + inside)).norm_sqr();
            1.0 - 0.5 * (reflected(cosine.into()) + reflected(index * index * cosine))
        };
        let found = of(index.re, index.im, 1e6);
        assert_near(found.absorption, (0..100_000).map(entering).sum::<f64>() / 1e5, 2e-4);
        assert_near(found.absorption + found.scattering, 2.0, 2e-4);
    }
}
