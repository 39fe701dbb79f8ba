//! Monte Carlo on grids with walls in φ, against closed forms and against axisymmetric twins.

#[path = "../../transport/tests/common/mod.rs"]
mod common;

use common::*;
use irradia_model::{Grid, Model};
use irradia_montecarlo::MonteCarlo;
use irradia_opacity::constants::{AU, STEFAN_BOLTZMANN};
use irradia_transport::{Solution, Solver};
use std::f64::consts::{PI, TAU};

const UNEVEN: [f64; 5] = [-1.0, -0.5, 1.0, 4.5, TAU - 1.0];

fn flown(model: &Model, packets: u64) -> Solution {
    let solution = Box::new(MonteCarlo::new(model.clone(), packets, 1).unwrap()).finish();
    assert!(solution.converged);
    solution
}

#[test]
fn thin_gray_dust_has_the_black_body_temperature_in_any_sectors_and_in_a_wedge() {
    for walls in [&UNEVEN[..], &[2.0, 3.0], &[0.0, 1.0, 5.0]] {
        let model = in_sectors(mirrored_grid(1.0, 2.0, 20, 1), walls, gray(100.0, 50.0), |_, _, _| 1e-25);
        let expected = fill_sectors(&model.grid, |r, _, _| SUN_TEMPERATURE * (0.5 * SUN_RADIUS / r).sqrt());
        let solution = flown(&model, 400_000);
        assert_close(&solution.temperature, &expected, 5e-3);
        assert_eq!((solution.discretisation.theta_cells, solution.discretisation.phi_cells), (1, walls.len() - 1));
        assert_eq!(solution.phi_flux.len(), expected.len());
    }
}

#[test]
fn an_opaque_lopsided_wedge_in_a_bath_takes_its_temperature() {
    let grid = Grid { theta_walls: linear(0.4, 2.0, 3), ..mirrored_grid(1.0, 3.0, 3, 1) };
    let mut model = in_sectors(grid, &UNEVEN[..4], gray(70.0, 30.0), |_, _, phi| (phi + 1.0).powi(2) * 0.02 / AU);
    model.star.luminosity.fill(0.0);
    model.external_intensity = Some(blackbody(40.0));
    let Solution { temperature, error, .. } = flown(&model, 200_000);
    assert_close(&temperature, &[40.0; 27], 0.02);
    assert!(temperature.iter().zip(error).all(|(kelvin, noise)| (kelvin / 40.0 - 1.0).abs() < 4.0 * f64::from(noise)));
}

#[test]
fn the_random_walk_gives_the_diffusion_limit_across_sectors() {
    // Heat from the first of five shells, each 100 deep: 4σ dT⁴/dτ = −3F.
    let extinction = 100.0 / AU;
    let grid = Grid { radius_walls: linear(AU, 6.0 * AU, 5), ..mirrored_grid(1.0, 2.0, 1, 1) };
    let mut model = in_sectors(grid, &UNEVEN, gray(100.0, 0.0), |_, _, _| extinction / 100.0);
    model.star.luminosity.fill(0.0);
    let rate = SUN_POWER / (4.0 / 3.0 * PI * 7.0 * AU.powi(3));
    model.heating = Some(fill_sectors(&model.grid, |r, _, _| if r < 2.0 * AU { rate } else { 0.0 }));
    let expected = [3.0, 4.0].map(|inner: f64| {
        let mean_inverse = 1.5 * (2.0 * inner + 1.0) / (3.0 * inner * (inner + 1.0) + 1.0) / AU;
        let depth = extinction * (mean_inverse - 1.0 / (6.0 * AU)) + 0.71 / (6.0 * AU).powi(2);
        (3.0 * SUN_POWER * depth / (16.0 * PI * STEFAN_BOLTZMANN)).powf(0.25)
    });
    flown(&model, 6000).temperature.chunks(5).for_each(|sector| assert_close(&sector[2..4], &expected, 0.02));
}

#[test]
fn one_heated_cell_lights_thin_dust_as_a_point_source_does() {
    let walls = [1.0, 1.05, 1.9, 2.1, 2.9, 3.1, 4.9, 5.1];
    let grid = Grid::axisymmetric(vec![0.98 * AU, 1.02 * AU, 1.9 * AU, 2.1 * AU], vec![1.3, 1.35, 1.5, 1.7]);
    let mut model = in_sectors(grid, &walls, gray(100.0, 0.0), |_, _, _| 1e-5 / AU);
    model.star.luminosity.fill(0.0);
    let volume = (1.02_f64.powi(3) - 0.98_f64.powi(3)) / 3.0 * AU.powi(3) * (1.3_f64.cos() - 1.35_f64.cos()) * 0.05;
    let (power, mut heating) = (1e-4 * SUN_POWER, vec![0.0; model.grid.cells()]);
    heating[0] = power / volume;
    model.heating = Some(heating);
    let expected = fill_sectors(&model.grid, |r, theta, phi| {
        let cosine = theta.cos() * 1.325_f64.cos() + theta.sin() * 1.325_f64.sin() * (phi - 1.025).cos();
        (power / (16.0 * PI * STEFAN_BOLTZMANN * (r * r + AU * AU - 2.0 * r * AU * cosine))).powf(0.25)
    });
    let temperature = flown(&model, 2_000_000).temperature;
    // The small cells of the last row and shell.
    let [found, expected] = [temperature, expected].map(|all| [2, 4, 6].map(|sector| all[9 * sector + 8]));
    assert_close(&found, &expected, 0.015);
}

#[test]
fn a_torus_around_the_x_axis_has_the_temperatures_of_one_around_the_z_axis() {
    // Its density depends on the cosine from its axis. The outermost shell is all but empty, and sees its shadow.
    let torus = |r: f64, cosine: f64| if r < 2.0 * AU { 0.04 / AU * (-(cosine / 0.4).powi(2)).exp() } else { 1e-25 };
    let upright = flown(&model(mirrored_grid(1.0, 4.0, 4, 18), gray(70.0, 30.0), |r, t| torus(r, t.cos())), 500_000);
    let grid = Grid { theta_walls: [linear(0.0, 1.35, 12), vec![PI / 2.0]].concat(), ..mirrored_grid(1.0, 4.0, 4, 1) };
    let lying = in_sectors(grid, &linear(0.0, TAU, 72), gray(70.0, 30.0), |r, t, phi| torus(r, t.sin() * phi.cos()));
    let temperature = flown(&lying, 2_000_000).temperature;
    // Along the equator, φ is the angle from the torus's axis.
    let twin = |sector: usize| (sector % 36).min(35 - sector % 36);
    for (sector, cells) in temperature.chunks(4 * 13).enumerate() {
        assert_close(&cells[4 * 12..], &upright.temperature[4 * twin(sector)..][..4], 0.015);
    }
    assert!(upright.temperature[3] > 1.15 * upright.temperature[4 * 17 + 3]);
}
