//! Band means against closed forms and a plain quadrature.

use irradia_opacity::band_means::band_intensity;
use irradia_opacity::constants::{BOLTZMANN, LIGHT_SPEED, MICRON, PLANCK, STEFAN_BOLTZMANN};
use irradia_opacity::spectrum::{geometric, power_law};
use irradia_opacity::{MeanTable, planck};
use std::f64::consts::PI;

const EDGES: [f64; 5] = [3e10, 6e12, 9e13, 1e14, 2e15];

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() <= tolerance, "{found} is not {expected}");
}

/// With a narrow feature, and Rayleigh scattering.
fn dust() -> [Vec<f64>; 3] {
    let microns = geometric(0.01, 1e6, 160);
    let feature = |w: f64| 1.0 + 30.0 * (-((w / 3.0).ln() / 0.1).powi(2)).exp();
    [
        microns.iter().map(|w| w * MICRON).collect(),
        microns.iter().map(|&w| 1e4 * feature(w) / (1.0 + w).powf(1.7)).collect(),
        microns.iter().map(|w| 3e4 / (1.0 + w.powi(4))).collect(),
    ]
}

#[test]
fn gray_dust_is_gray_in_every_band_at_every_temperature() {
    let table = MeanTable::new(&[1e-4, 1e-2], [&[300.0; 2], &[100.0; 2]], &EDGES, &geometric(1.0, 1e5, 21));
    for k in 0..table.planck.len() {
        assert_near(table.planck[k], 300.0, 1e-12);
        assert_near(table.rosseland[k], 400.0, 1e-12);
        assert_near(table.scattering[k], 100.0, 1e-12);
    }
}

/// With κ = x^β: κ_P = Γ(4 + β) ζ(4 + β) / Γ(4) ζ(4), and κ_R = Γ(5) ζ(4) / Γ(5 − β) ζ(4 − β).
#[test]
fn power_laws_have_their_closed_forms() {
    let zeta = [PI * PI / 6.0, 1.202_056_903_159_594, PI.powi(4) / 90.0, 1.036_927_755_143_37, PI.powi(6) / 945.0];
    let forms = [
        (1, 4.0 * zeta[3] / zeta[2], 4.0 * zeta[2] / zeta[1]),
        (2, 20.0 * zeta[4] / zeta[2], 12.0 * zeta[2] / zeta[0]),
    ];
    for (beta, planck, rosseland) in forms {
        for temperature in [1.0, 47.0, 1e5] {
            let wavelengths = [1e-8, 1e-3];
            let kappa = wavelengths.map(|w| (PLANCK * LIGHT_SPEED / (w * BOLTZMANN * temperature)).powi(beta));
            let table = MeanTable::new(&wavelengths, [&kappa, &kappa], &[], &[temperature]);
            assert_near(table.planck[0], planck, 1e-6);
            assert_near(table.rosseland[0], 2.0 * rosseland, 1e-6);
            assert_near(table.scattering[0], rosseland, 1e-6);
        }
    }
}

#[test]
fn closed_bands_agree_with_the_midpoint_rule() {
    let [wavelengths, absorption, scattering] = dust();
    for temperature in [1.0, 10.0, 150.0, 3000.0, 1e5] {
        let table = MeanTable::new(&wavelengths, [&absorption, &scattering], &EDGES, &[temperature]);
        let unit = BOLTZMANN * temperature / PLANCK;
        for band in 1..EDGES.len() {
            let (low, high) = (EDGES[band - 1], EDGES[band].min(EDGES[band - 1] + 100.0 * unit));
            let mut sums = [0.0; 5];
            for step in geometric(low, high, 40_000).windows(2) {
                let nu = (step[0] * step[1]).sqrt();
                let [a, s] = [&absorption, &scattering].map(|kappa| power_law(&wavelengths, kappa, LIGHT_SPEED / nu));
                let occupation = 1.0 / (1.0 - (-nu / unit).exp());
                let b = (step[1] - step[0]) * nu.powi(3) * ((low - nu) / unit).exp() * occupation;
                let slope = b * nu * occupation;
                sums.iter_mut().zip([b, a * b, slope, slope / (a + s), slope / s]).for_each(|(sum, term)| *sum += term);
            }
            assert_near(table.planck[band], sums[1] / sums[0], 1e-5);
            assert_near(table.rosseland[band], sums[2] / sums[3], 1e-5);
            assert_near(table.scattering[band], sums[2] / sums[4], 1e-5);
        }
        assert!(table.scattering.iter().chain(&table.planck).all(|kappa| kappa.is_normal()));
    }
}

#[test]
fn narrow_bands_and_the_wien_tail_are_monochromatic() {
    let [wavelengths, absorption, scattering] = dust();
    let nu = 9.7e13;
    let [a, s] = [&absorption, &scattering].map(|kappa| power_law(&wavelengths, kappa, LIGHT_SPEED / nu));
    for (edges, temperature) in [(vec![nu, nu * (1.0 + 1e-6)], 300.0), (vec![nu], 0.005)] {
        let table = MeanTable::new(&wavelengths, [&absorption, &scattering], &edges, &[temperature]);
        assert_near(table.planck[1], a, 2e-5);
        assert_near(table.rosseland[1], a + s, 2e-5);
        assert_near(table.scattering[1], s, 2e-5);
    }
}

#[test]
fn dust_that_does_not_scatter_has_a_scattering_mean_of_zero() {
    let table = MeanTable::new(&[1e-4, 1e-2], [&[300.0; 2], &[0.0; 2]], &EDGES, &[20.0]);
    assert_eq!(table.scattering, [0.0; 6]);
    assert_near(table.rosseland[5], 300.0, 1e-12);
}

#[test]
fn bands_share_out_the_blackbody() {
    for temperature in geometric(1.0, 1e5, 11) {
        let all: f64 = (0..=EDGES.len()).map(|band| band_intensity(&EDGES, band, temperature)).sum();
        assert_near(all, STEFAN_BOLTZMANN * temperature.powi(4) / PI, 1e-6);
    }
    assert_near(
        band_intensity(&[1e14, 1.000_001e14], 1, 200.0),
        1e8 * planck::intensity(LIGHT_SPEED / 1e14, 200.0),
        2e-5,
    );
}
