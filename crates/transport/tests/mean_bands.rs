//! Bands with mean opacities, in the default scheme and in the paper's.

mod common;

use common::*;
use irradia_model::{MeanBands, Model};
use irradia_opacity::MeanTable;
use irradia_opacity::constants::AU;
use irradia_transport::{PaperScheme, Quality, Settings, paper_directions};
use std::f64::consts::PI;

fn banded(model: &Model, edges: Vec<f64>, colour_temperature: bool) -> Model {
    let opacity = &model.species[0].opacity;
    let temperatures = geometric(1.0, 1e4, 80);
    let means =
        vec![MeanTable::new(&model.wavelengths, [&opacity.absorption, &opacity.scattering], &edges, &temperatures)];
    Model { mean_bands: Some(MeanBands { edges, means, colour_temperature }), ..model.clone() }
}

fn by_paper(model: &Model, scheme: PaperScheme) -> Vec<f64> {
    let settings = Settings { paper: Some(scheme), max_iterations: 1000, ..Settings::new(Quality::Standard) };
    solved_with(model, settings).temperature
}

fn mean_difference(found: &[f64], expected: &[f64]) -> f64 {
    differences(found, expected).iter().sum::<f64>() / found.len() as f64
}

#[test]
fn gray_dust_needs_only_one_band() {
    let disk = model(mirrored_grid(1.0, 20.0, 24, 32), gray(2e3, 1e3), flared(0.01));
    let fitted = solved(&disk, Quality::Standard).temperature;
    for edges in [vec![], vec![1e12, 3e13]] {
        assert_close(&solved(&banded(&disk, edges, true), Quality::Standard).temperature, &fitted, 6e-3);
    }
}

#[test]
fn narrower_bands_tend_to_the_fitted_ones() {
    let fitted = solved(&small_disk(), Quality::Standard).temperature;
    let [few, many] = [3, 46].map(|steps| {
        let disk = banded(&small_disk(), geometric(1e11, 2e15, steps), false);
        mean_difference(&solved(&disk, Quality::Standard).temperature, &fitted)
    });
    assert!(many < 4e-3 && few > 2.0 * many, "{few} and {many}");
}

/// With κ ∝ ν, thin dust has T⁵ = W T★⁵. Without the rule it would take starlight with the means of its own light.
#[test]
fn the_colour_temperature_rule_warms_thin_dust_toward_the_closed_form() {
    let grid = mirrored_grid(10.0, 11.0, 40, 2);
    let thin = model(grid, opacity(|w| 1.0 / w, |_| 0.0), |_, _| 1e-22);
    let expected = SUN_TEMPERATURE * (0.5 * SUN_RADIUS / (10.01 * AU)).powf(0.4);
    let [without, with] = [false, true]
        .map(|rule| by_paper(&banded(&thin, vec![6e12, 9e13, 6e14], rule), PaperScheme::default())[0] / expected);
    assert!((with - 1.0).abs() < 0.02 && 1.0 - without > 5.0 * 0.02, "{without} and {with}");
}

/// The ghost cell's excess cancels the first-order error of the dilution, but not that of the attenuation.
#[test]
fn the_papers_starlight_is_first_order_only_where_it_is_absorbed() {
    let error = |density: f64, shells: usize| {
        let disk = banded(&model(mirrored_grid(1.0, 4.0, shells, 2), gray(1.0, 0.0), |_, _| density), vec![], false);
        let traced = by_paper(&disk, PaperScheme { traced_starlight: true, ..PaperScheme::default() });
        mean_difference(&by_paper(&disk, PaperScheme::default()), &traced)
    };
    assert_close(&[error(1e-20, 20) / error(1e-20, 40), error(2e-14, 160) / error(2e-14, 320)], &[4.0, 2.0], 0.03);
}

/// The corrections multiply any rounding, and any upwind flux of a change of spectrum, by the optical depth.
#[test]
fn the_papers_scheme_converges_in_opaque_cells() {
    for column in [1.0, 10.0] {
        let disk = model(mirrored_grid(1.0, 20.0, 24, 48), grains(1.0, 0.5), flared(column));
        let settings = Settings { paper: Some(PaperScheme::default()), ..Settings::new(Quality::Standard) };
        solved_with(&banded(&disk, geometric(1e12, 5e14, 6), true), settings);
    }
}

/// The paper gives 5 % for its own directions. More of them cannot remove the error of its cells and its cavity.
#[test]
fn the_papers_scheme_is_near_the_default_on_a_gentle_disk() {
    let density = |r: f64, theta: f64| theta.sin().powi(8) / r * (PI * (r / AU).ln() / 10f64.ln()).sin().powi(2);
    let disk = banded(&model(mirrored_grid(1.0, 10.0, 96, 48), gray(2.0, 2.0), density), vec![], false);
    let default = solved(&disk, Quality::Standard).temperature;
    let [few, many] = [(4, 2), (16, 6)].map(|(polar, azimuthal)| {
        mean_difference(&by_paper(&disk, PaperScheme { polar, azimuthal, ..PaperScheme::default() }), &default)
    });
    assert!(few < 0.05 && many < 0.6 * few, "{few} and {many}");
}

#[test]
fn the_papers_directions_have_the_second_moment_of_a_sphere() {
    for (polar, azimuthal) in [(1, 2), (4, 2), (8, 3)] {
        let (cosines, factor) = paper_directions::cosines(polar, azimuthal);
        let rings: f64 = cosines.iter().map(|mu| 2.0 * azimuthal as f64 * (factor * mu).powi(2)).sum();
        assert_close(&[(rings + 2.0) / (4 * polar * azimuthal + 2) as f64], &[1.0 / 3.0], 1e-14);
    }
}

#[test]
fn the_papers_directions_are_the_published_ones() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/samples/athena/3-bands/Rad_angles.txt");
    let Ok(text) = std::fs::read_to_string(path) else {
        // The test harness hides what `eprintln!` prints.
        return std::io::Write::write_all(&mut std::io::stderr(), b"Skipped: there is no ../shared.\n").unwrap();
    };
    let numbers = |line: &str| line.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>();
    let published: Vec<Vec<f64>> = text.lines().filter_map(numbers).filter(|row| row.len() == 5).collect();
    let ring = |mu: f64| {
        let sine = (1.0 - mu * mu).sqrt();
        let pair = move |c: f64| [1.0, -1.0].map(|sign| [mu, sine * c, sign * sine * (1.0 - c * c).sqrt(), 1.0 / 34.0]);
        paper_directions::azimuths(2).into_iter().flat_map(pair)
    };
    let radial = [1.0, -1.0].map(|mu| [mu, 0.0, 0.0, 1.0 / 34.0]);
    let ours: Vec<[f64; 4]> = paper_directions::cosines(4, 2).0.into_iter().flat_map(ring).chain(radial).collect();
    assert_eq!(ours.len(), published.len());
    for row in published {
        assert!(ours.iter().any(|own| own.iter().zip(&row[1..]).all(|(a, b)| (a - b).abs() < 1e-7)), "{row:?}");
    }
}
