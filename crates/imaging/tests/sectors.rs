//! Spectra, images and maps of grids with walls in φ, against closed forms and against axisymmetric twins.

#[path = "../../transport/tests/common/mod.rs"]
mod common;

use common::*;
use irradia_imaging::{ImagePlane, MapQuantity, Observation, Observed, PixelAxis, Product, View};
use irradia_model::{Grid, Model};
use irradia_opacity::constants::AU;
use irradia_opacity::{Opacity, Phase, planck};
use irradia_transport::{DustState, Quality, Subgrid};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

const PIXELS: usize = 41;
const PIXEL: f64 = 0.2 * AU;
/// Among the model's wavelengths: 0.7 µm and 175 µm.
const LIGHT: usize = 16;
const INFRARED: usize = 50;

/// The dust has 50 K throughout.
fn observe(model: &Model, [inclination, azimuth]: [f64; 2], wavelengths: &[usize], product: Product) -> Observed {
    let (temperature, quality) = (&vec![50.0; model.grid.cells()], Quality::Standard);
    let view =
        View { inclinations: vec![inclination], azimuth, wavelengths: wavelengths.into(), has_star: true, quality };
    let state = DustState { temperature, subgrid: None, solved: None, has_cell_means: false };
    let observed = Observation::new(model.clone(), state, view, product).unwrap().finish();
    assert!(observed.converged);
    observed
}

fn plane(position_angle: f64) -> ImagePlane {
    ImagePlane { axes: [PixelAxis::new(PIXELS, PIXEL, 0.0); 2], position_angle, beam: None }
}

fn picture(position_angle: f64) -> Product {
    Product::Image { plane: plane(position_angle), has_sky: false }
}

fn columns(plane: ImagePlane) -> Product {
    Product::Map { plane, quantity: MapQuantity::ColumnDensity }
}

const SUM: Product = Product::Spectrum { apertures: None, wants_budget: false };

/// Σ |a − b| / Σ b without the star's pixel.
fn misplaced(found: &[f64], expected: &[f64]) -> f64 {
    let pixels = || (0..PIXELS * PIXELS).filter(|&k| k != PIXELS * PIXELS / 2);
    pixels().map(|k| (found[k] - expected[k]).abs()).sum::<f64>() / pixels().map(|k| expected[k]).sum::<f64>()
}

/// One cell north of the equator, 0.002 radians wide at φ = 2, and its mass. It is all of a wedge, or not.
fn sliver(phi_walls: &[f64]) -> (Model, f64) {
    let grid = Grid::axisymmetric(vec![AU, 2.5 * AU, 3.5 * AU], vec![1.25, 1.35, 1.9]);
    let is_inside = |r: f64, theta: f64, phi: f64| r > 2.5 * AU && theta < 1.35 && (phi - 2.0).abs() < 1e-3;
    let model = in_sectors(grid, phi_walls, gray(100.0, 0.0), |r, t, p| if is_inside(r, t, p) { 1e-20 } else { 0.0 });
    (model, 1e-20 * (3.5_f64.powi(3) - 2.5_f64.powi(3)) / 3.0 * AU.powi(3) * (1.25_f64.cos() - 1.35_f64.cos()) * 0.002)
}

/// Face-on the sliver has a sector to itself. Otherwise it is a pixel wide, and about fifteen rays of an image hit it.
fn sliver_tolerance(inclination: f64) -> f64 {
    if inclination.sin() < 1e-9 { 0.01 } else { 0.1 }
}

#[test]
fn a_sliver_keeps_its_mass_and_is_seen_where_it_is() {
    for phi_walls in [&[0.0, 1.999, 2.001, TAU][..], &[1.999, 2.001]] {
        let (model, mass) = sliver(phi_walls);
        for (inclination, azimuth, angle) in [(0.0, 0.0, 0.0), (0.7, 0.4, 0.0), (2.2, -2.0, 1.0), (PI, 1.0, -2.5_f64)] {
            let map = observe(&model, [inclination, azimuth], &[LIGHT], columns(plane(FRAC_PI_2 + angle))).pictures;
            let moment = |of: &dyn Fn(usize) -> f64| map.iter().enumerate().map(|(k, own)| own * of(k)).sum::<f64>();
            assert_close(&[moment(&|_| PIXEL * PIXEL)], &[mass], sliver_tolerance(inclination));

            // The observer's φ̂ points to the right and −θ̂ up, until the position angle turns both anticlockwise.
            let (radius, (sine, cosine)) = (3.055 * AU / PIXEL, 1.3_f64.sin_cos());
            let right = radius * sine * (2.0 - azimuth).sin();
            let up = radius * (cosine * inclination.sin() - sine * (2.0 - azimuth).cos() * inclination.cos());
            let expected = [right * angle.cos() - up * angle.sin(), right * angle.sin() + up * angle.cos()];
            let found = [moment(&|k| (k % PIXELS) as f64), moment(&|k| (k / PIXELS) as f64)];
            let found = found.map(|sum| sum / moment(&|_| 1.0) - (PIXELS / 2) as f64);
            assert!((found[0] - expected[0]).hypot(found[1] - expected[1]) < 0.3, "{found:?}, not {expected:?}");
        }
    }
}

#[test]
fn a_window_beside_the_star_is_a_part_of_the_whole_map() {
    let lopsided = |r: f64, _, phi: f64| 1e-20 * (2.0 + (phi - r / AU).sin());
    let model = in_sectors(mirrored_grid(1.0, 4.0, 6, 2), &linear(-1.0, 4.0, 12), gray(1.0, 0.0), lopsided);
    let whole = observe(&model, [0.8, 1.0], &[LIGHT], columns(plane(1.0))).pictures;
    for (column, row) in [(8, 20), (30, 27), (22, 9), (13, 31)] {
        let axes = [column, row].map(|middle| PixelAxis::new(7, PIXEL, (middle as f64 - 20.0) * PIXEL));
        let part = observe(&model, [0.8, 1.0], &[LIGHT], columns(ImagePlane { axes, ..plane(1.0) })).pictures;
        let expected: Vec<f64> = (0..49).map(|k| whole[(row + k / 7 - 3) * PIXELS + column + k % 7 - 3]).collect();
        let apart: f64 = part.iter().zip(&expected).map(|(a, b)| (a - b).abs()).sum();
        assert!(apart < 0.01 * expected.iter().sum::<f64>());
    }
}

#[test]
fn a_thin_sliver_shines_with_its_mass_in_spectra_and_images() {
    let (mut model, mass) = sliver(&[0.0, 1.999, 2.001, TAU]);
    model.star.luminosity.fill(0.0);
    let expected = mass * 100.0 * planck::intensity(model.wavelengths[INFRARED], 50.0);
    for direction in [[0.0, 0.0], [0.7, 0.4], [2.2, -2.0]] {
        for (product, tolerance) in [(SUM, 0.03), (picture(0.3), sliver_tolerance(direction[0]))] {
            assert_close(&observe(&model, direction, &[INFRARED], product).total, &[expected], tolerance);
        }
    }
}

#[test]
fn the_star_is_extincted_by_the_sector_before_it_and_a_wedge_hides_it_from_one_side() {
    let density = |_, _, phi: f64| phi / (100.0 * AU);
    let model = in_sectors(mirrored_grid(1.0, 2.0, 3, 2), &[0.5, 1.5, 2.5], gray(100.0, 0.0), density);
    for (azimuth, depth) in [(0.6, 1.0), (2.0, 2.0), (2.0 - TAU, 2.0), (-2.0, 0.0), (0.4, 0.0_f64)] {
        let star = observe(&model, [2.0, azimuth], &[LIGHT], SUM).star;
        assert_close(&star, &[model.star.luminosity[LIGHT] / (4.0 * PI) * (-depth).exp()], 1e-5);
    }
}

fn forward_grains() -> Opacity {
    Opacity { phase: Phase::HenyeyGreenstein(vec![0.7; wavelengths().len()]), ..gray(10.0, 90.0) }
}

#[test]
fn an_axisymmetric_disk_in_sectors_looks_as_it_does_without_them() {
    let (grid, density) = (mirrored_grid(1.0, 4.0, 12, 16), flared(0.02));
    let plain = model(grid.clone(), forward_grains(), density);
    let cut = in_sectors(grid, &[-1.0, 0.5, 1.0, 4.0, TAU - 1.0], forward_grains(), |r, theta, _| density(r, theta));
    let [found, expected] = [&cut, &plain].map(|model| observe(model, [1.0, 2.0], &[LIGHT, INFRARED], picture(0.4)));
    for (found, expected) in found.pictures.chunks(PIXELS * PIXELS).zip(expected.pictures.chunks(PIXELS * PIXELS)) {
        assert!(misplaced(found, expected) < 0.02, "{}", misplaced(found, expected));
    }
    // One wavelength alone is stored in another way.
    let alone = observe(&cut, [1.0, 2.0], &[LIGHT], picture(0.4));
    assert!(misplaced(&alone.pictures, &found.pictures) < 2e-3);
    let [found, expected] = [&cut, &plain].map(|model| observe(model, [1.0, 2.0], &[LIGHT, INFRARED], SUM).total);
    assert_close(&found, &expected, 0.01);
}

#[test]
fn a_torus_on_its_side_looks_like_an_upright_one_from_the_same_angle_to_its_axis() {
    // Its diffuse light flows along θ if it is upright, and largely along φ if its axis is x.
    let torus = |cosine: f64| 0.02 / AU * (-(cosine / 0.4).powi(2)).exp();
    let grid = mirrored_grid(1.0, 4.0, 10, 18);
    let upright = model(grid.clone(), forward_grains(), |_, theta| torus(theta.cos()));
    let lying = in_sectors(grid, &linear(0.0, TAU, 72), forward_grains(), |_, t, phi| torus(t.sin() * phi.cos()));
    // From the equator at φ = 0.8, the x axis points to the left. So does the pole at a position angle of π.
    let found = observe(&lying, [FRAC_PI_2, 0.8], &[LIGHT], picture(FRAC_PI_2)).pictures;
    let expected = observe(&upright, [0.8, 0.0], &[LIGHT], picture(PI)).pictures;
    assert!(misplaced(&found, &expected) < 0.025, "{}", misplaced(&found, &expected));
}

#[test]
fn a_lopsided_wedge_in_equilibrium_sends_out_the_power_of_its_star() {
    let grid = Grid { theta_walls: linear(0.6, 2.2, 12), ..mirrored_grid(1.0, 4.0, 10, 1) };
    let density = |_, theta: f64, phi: f64| 2e-4 / AU * (-((theta - 1.4 - 0.3 * phi.sin()) / 0.3).powi(2)).exp();
    let model = in_sectors(grid, &linear(0.0, 5.0, 16), grains(1.0, 0.5), density);
    let (solution, quality) = (solved(&model, Quality::Draft), Quality::Draft);
    let subgrid = Subgrid::load(&solution.subgrid, &model, &solution.temperature).unwrap();
    let state = DustState {
        temperature: &solution.temperature,
        subgrid: subgrid.as_ref(),
        solved: None,
        has_cell_means: false,
    };
    let wavelengths = (0..model.wavelengths.len()).collect();
    let view = View { inclinations: vec![1.0], azimuth: 1.0, wavelengths, has_star: true, quality };
    let product = Product::Spectrum { apertures: None, wants_budget: true };
    let budget = Observation::new(model, state, view, product).unwrap().finish().budget.unwrap();
    assert_close(&[budget.luminosity], &[budget.power_in], 0.01);
}
