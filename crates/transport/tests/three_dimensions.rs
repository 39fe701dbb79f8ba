//! Grids with φ cells, against symmetries and closed forms.

mod common;

use common::*;
use irradia_model::{ErrorCode, Grid, Model};
use irradia_opacity::Phase;
use irradia_opacity::constants::AU;
use irradia_transport::{PaperScheme, Quality, Scope, Settings, Solution, solve};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

fn draft() -> Settings {
    Settings::new(Quality::Draft)
}

fn rough() -> Settings {
    Settings { refinement: 0.6, ..draft() }
}

fn with_forward_scattering(mut model: Model) -> Model {
    model.species[0].opacity.phase = Phase::HenyeyGreenstein(vec![0.6; wavelengths().len()]);
    model
}

/// cos θ in a frame whose pole leans toward φ = 0.
fn tilted_cosine(tilt: f64, theta: f64, phi: f64) -> f64 {
    theta.cos() * tilt.cos() + theta.sin() * phi.cos() * tilt.sin()
}

/// A flared disk with a tall clump near φ = 2, which casts a shadow.
fn clumpy(phi_walls: Vec<f64>) -> Model {
    in_sectors(mirrored_grid(1.0, 10.0, 12, 12), &phi_walls, grains(1.0, 0.5), |r, theta, phi| {
        let clump = ((phi - 2.0).cos() - 1.0) * 6.0 - (r / AU - 2.0).powi(2) * 2.0 - (theta.cos() / 0.4).powi(2);
        flared(0.003)(r, theta) + 1e-16 * clump.exp()
    })
}

#[test]
fn an_axisymmetric_disk_on_several_planes_is_as_on_one() {
    let both_hemispheres = Grid { theta_walls: linear(0.0, PI, 30), ..mirrored_grid(1.0, 10.0, 12, 1) };
    for (grid, column) in [(mirrored_grid(1.0, 10.0, 12, 16), 10.0), (both_hemispheres, 0.01)] {
        let density = move |r, theta| flared(column)(r, theta - 0.05 * f64::from(column < 1.0));
        let flat = with_forward_scattering(model(grid.clone(), grains(1.0, 0.5), density));
        let uneven = [-1.0, -0.7, 0.5, 1.0, 2.5, 3.0, 4.4, TAU - 1.0];
        let round = with_forward_scattering(in_sectors(grid, &uneven, grains(1.0, 0.5), |r, t, _| density(r, t)));
        let expected = solved_with(&flat, draft()).temperature.repeat(7);

        let merged = solved_with(&round, draft());
        assert_eq!(merged.discretisation.phi_cells, 1);
        assert_close(&merged.temperature, &expected, 1e-6);

        let forced =
            solved_with(&round, Settings { scope: Scope { axisymmetric: false, ..Scope::default() }, ..draft() });
        assert!(forced.discretisation.phi_cells >= 5);
        assert_close(&forced.temperature, &expected, 0.01);
        let fluxes = forced.phi_flux.iter().zip(&forced.radial_flux);
        assert!(fluxes.map(|(around, outward)| (around / outward).abs()).sum::<f32>() < 1e-3 * expected.len() as f32);
    }
}

#[test]
fn a_tilted_disk_is_the_flat_one_rotated() {
    const TILT: f64 = 0.6;
    let density = |r: f64, cosine: f64| 2e-16 * (AU / r).powi(2) * (-0.5 * (cosine / 0.25).powi(2)).exp();
    let grid =
        Grid { theta_walls: linear(0.0, PI, 24), phi_walls: linear(0.0, TAU, 24), ..mirrored_grid(1.0, 5.0, 10, 1) };
    let tilted = in_sectors(grid.clone(), &grid.phi_walls, grains(1.0, 0.5), |r, theta, phi| {
        density(r, tilted_cosine(TILT, theta, phi))
    });
    let flat = model(mirrored_grid(1.0, 5.0, 10, 200), grains(1.0, 0.5), |r, theta| density(r, theta.cos()));
    let [tilted, flat] = [tilted, flat].map(with_forward_scattering);
    let (found, flat) = (solved_with(&tilted, draft()), solved(&flat, Quality::Fine).temperature);

    let expected = fill_sectors(&grid, |r, theta, phi| {
        let row = (tilted_cosine(TILT, theta, phi).abs().acos() / FRAC_PI_2 * 200.0) as usize;
        flat[row.min(199) * 10 + grid.radius_walls.partition_point(|&wall| wall < r) - 1]
    });
    let differences = differences(&found.temperature, &expected);
    let mean = differences.iter().sum::<f64>() / differences.len() as f64;
    assert!(mean < 0.008, "off by {mean} on average");
    assert_close(&found.temperature, &expected, 0.04);
}

#[test]
fn rolling_the_sectors_rolls_the_result_and_reversing_them_reverses_it() {
    let disk = with_forward_scattering(clumpy(linear(0.0, TAU, 12)));
    let (size, first) = (disk.grid.cells_per_sector(), solved_with(&disk, draft()));
    let orders: [&dyn Fn(usize) -> usize; 2] = [&|sector| (sector + 5) % 12, &|sector| 11 - sector];
    for (order, sign) in orders.into_iter().zip([1.0, -1.0]) {
        let moved = |values: &[f64]| -> Vec<f64> {
            (0..12).flat_map(|k| &values[order(k) * size..][..size]).copied().collect()
        };
        let mut other = disk.clone();
        other.species[0].density = moved(&disk.species[0].density).into();
        let other = solved_with(&other, draft());
        assert_close(&other.temperature, &moved(&first.temperature), 0.01);

        let (expected, found) = (moved(&widened(&first.phi_flux)), widened(&other.phi_flux));
        let missed: f64 = found.iter().zip(&expected).map(|(found, expected)| (found - sign * expected).abs()).sum();
        assert!(missed < 0.03 * expected.iter().map(|flux| flux.abs()).sum::<f64>());
    }
}

#[test]
fn a_shadow_is_warmed_by_its_lit_neighbours() {
    // A narrow, opaque screen shades one sector of thin dust.
    let grid = Grid { phi_walls: linear(0.0, TAU, 16), ..mirrored_grid(1.0, 10.0, 12, 8) };
    let density = |r: f64, is_screened: bool| if is_screened && r < 1.2 * AU { 1e-14 } else { 1e-18 };
    let disk = in_sectors(grid.clone(), &grid.phi_walls, grains(1.0, 0.5), |r, _, phi| density(r, phi < TAU / 16.0));
    let all_round = model(mirrored_grid(1.0, 10.0, 12, 8), grains(1.0, 0.5), |r, _| density(r, true));
    let (found, cell, size) = (solved_with(&disk, rough()), 7 * 12 + 8, disk.grid.cells_per_sector());
    let [shaded, lit] = [cell, cell + 8 * size].map(|cell| found.temperature[cell]);
    assert!(shaded < 0.9 * lit && shaded > 0.5 * lit, "{shaded} K beside {lit} K");
    assert!((shaded / solved_with(&all_round, rough()).temperature[cell] - 1.0).abs() > 0.05);
    // Light flows into the shadow from both sides.
    assert!(found.phi_flux[cell + size] < 0.0 && found.phi_flux[cell + 15 * size] > 0.0);
}

#[test]
fn any_dust_in_a_bath_takes_its_temperature() {
    for phi_walls in [vec![0.0, 0.3, 1.5, 2.0, 2.2, 4.0, TAU], linear(1.0, 2.5, 3)] {
        let mut disk = clumpy(phi_walls);
        disk.species[0].density =
            disk.species[0].density.iter().map(|density| 1e4 * density).collect::<Vec<_>>().into();
        (disk.star.luminosity, disk.external_intensity) = (vec![0.0; wavelengths().len()], Some(blackbody(40.0)));
        let found = solved_with(&disk, rough());
        assert_close(&found.temperature, &vec![40.0; found.temperature.len()], 0.01);
    }
}

/// In a thick shell heated as 1 + ε sin θ cos φ, diffusion makes the same pattern of J, whose size has a closed form.
#[test]
fn heat_diffuses_along_phi_as_it_should() {
    const RIPPLE: f64 = 0.8;
    let (inner, outer, extinction, heat) = (0.02 * AU, AU, 1e3 / AU, 1e-12);
    let grid = Grid {
        radius_walls: linear(inner, outer, 20),
        theta_walls: linear(0.0, FRAC_PI_2, 6),
        // So wide that none merge into one plane, whose interpolation would add an error of its own.
        phi_walls: linear(0.0, TAU, 12),
    };
    let pattern = |theta: f64, phi: f64| RIPPLE * theta.sin() * phi.cos();
    let mut ball = in_sectors(grid.clone(), &grid.phi_walls, gray(100.0, 0.0), |_, _, _| extinction / 100.0);
    ball.heating = Some(fill_sectors(&grid, |_, theta, phi| heat * (1.0 + pattern(theta, phi))));
    ball.star.luminosity.fill(0.0);
    let found = solved(&ball, Quality::Standard);

    // ∇²(σT⁴) = −(3/4) χ Q, with σT⁴ = 0 at the surface.
    let expected = fill_sectors(&grid, |r, theta, phi| {
        let shape = (outer * outer - r * r) / 6.0 + pattern(theta, phi) * r * (outer - r) / 4.0;
        (0.75 * extinction * heat * shape / irradia_opacity::constants::STEFAN_BOLTZMANN).powf(0.25)
    });
    let deep = |values: &[f64]| -> Vec<f64> { values.chunks(20).flat_map(|row| &row[1..17]).copied().collect() };
    assert_close(&deep(&found.temperature), &deep(&expected), 0.01);
}

#[test]
fn a_wedge_is_a_disk_that_is_empty_elsewhere() {
    let wedge = clumpy(linear(PI / 2.0, PI, 4));
    let mut whole = clumpy(linear(0.0, TAU, 16));
    let size = whole.grid.cells_per_sector();
    whole.species[0].density =
        [&vec![0.0; 4 * size], &wedge.species[0].density[..], &vec![0.0; 8 * size]].concat().into();
    let (found, expected) = (solved_with(&wedge, draft()), solved_with(&whole, draft()));
    assert_close(&found.temperature, &expected.temperature[4 * size..8 * size], 0.05);
}

#[test]
fn threads_change_nothing() {
    let on = |threads: usize| -> Solution {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solved_with(&clumpy(linear(0.0, TAU, 7)), rough()))
    };
    assert_eq!(on(1).temperature, on(3).temperature);
}

#[test]
fn what_is_only_axisymmetric_is_refused_by_name() {
    let mut disk = clumpy(linear(0.0, TAU, 4));
    let paper = solve(disk.clone(), Settings { paper: Some(PaperScheme::default()), ..draft() }).unwrap_err();
    disk.star.radius = SUN_RADIUS;
    for (error, key) in [(paper, "options.scheme"), (solve(disk, draft()).unwrap_err(), "star.finiteSize")] {
        assert_eq!((error.code, error.key.as_deref()), (ErrorCode::Unsupported, Some(key)));
    }
}
