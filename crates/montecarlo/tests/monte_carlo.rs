//! Monte Carlo against closed forms, and against the ordinates solver, with which it shares no transport code.

#[path = "../../transport/tests/common/mod.rs"]
mod common;

use common::*;
use irradia_model::{Grid, Model, Species};
use irradia_montecarlo::MonteCarlo;
use irradia_opacity::Phase;
use irradia_opacity::constants::{AU, STEFAN_BOLTZMANN};
use irradia_transport::{Quality, Solution, Solver};
use std::f64::consts::{FRAC_PI_2, PI};

fn flown(model: &Model, packets: u64, seed: u32) -> Solution {
    let solution = Box::new(MonteCarlo::new(model.clone(), packets, seed).unwrap()).finish();
    assert!(solution.converged);
    solution
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// Within the limits of standard quality: 1.5 % on average, and 2.5 % in 99 cells of 100.
#[track_caller]
fn assert_methods_agree(model: &Model, packets: u64) {
    let mut apart = differences(&flown(model, packets, 1).temperature, &solved(model, Quality::Standard).temperature);
    apart.sort_by(f64::total_cmp);
    let (average, most) = (mean(apart.iter().copied()), apart[apart.len() * 99 / 100]);
    assert!(average < 0.015 && most < 0.025, "{average} on average, and {most} at the 99th percentile");
}

fn gentle_disk() -> Model {
    let rim = |r: f64| 1.0 / (1.0 + (-(r / AU - 2.0) / 0.15).exp());
    // Few packets cross a narrow cone at the pole, so the first row is wide.
    let theta_walls = [vec![0.0], linear(0.4, FRAC_PI_2, 47)].concat();
    model(Grid { theta_walls, ..mirrored_grid(1.0, 10.0, 40, 48) }, grains(1.0, 0.5), |r, theta| {
        rim(r) * flared(2e-3)(r, theta)
    })
}

#[test]
fn thin_gray_dust_has_the_black_body_temperature() {
    let model = model(mirrored_grid(1.0, 2.0, 20, 1), gray(100.0, 50.0), |_, _| 1e-25);
    let expected = fill(&model.grid, |r, _| SUN_TEMPERATURE * (0.5 * SUN_RADIUS / r).sqrt());
    assert_close(&flown(&model, 200_000, 1).temperature, &expected, 2e-3);
}

#[test]
fn dust_in_a_bath_takes_its_temperature() {
    let mut model = gentle_disk();
    model.grid.theta_walls = linear(0.4, 2.0, 48);
    model.star.luminosity.fill(0.0);
    model.external_intensity = Some(blackbody(40.0));
    let Solution { temperature, error, .. } = flown(&model, 400_000, 1);
    assert_close(&[mean(temperature.iter().copied())], &[40.0], 2e-3);
    let misses = temperature.iter().zip(&error).map(|(kelvin, &noise)| (kelvin / 40.0 - 1.0) / f64::from(noise));
    let scatter = mean(misses.map(|miss| miss * miss)).sqrt();
    assert!(scatter < 1.3, "the cells are {scatter} times their noise from the bath");
}

#[test]
fn the_random_walk_gives_the_diffusion_limit() {
    // Heat from the first of five shells, each 100 deep: 4σ dT⁴/dτ = −3F.
    let (extinction, power) = (100.0 / AU, SUN_POWER);
    let mut model = model(mirrored_grid(1.0, 2.0, 1, 1), gray(100.0, 0.0), |_, _| 0.0);
    model.grid.radius_walls = linear(AU, 6.0 * AU, 5);
    model.species[0].density = vec![extinction / 100.0; 5].into();
    model.star.luminosity.fill(0.0);
    model.heating = Some(vec![power / (4.0 / 3.0 * PI * 7.0 * AU.powi(3)), 0.0, 0.0, 0.0, 0.0]);
    let expected = [3.0, 4.0].map(|inner: f64| {
        let mean_inverse = 1.5 * (2.0 * inner + 1.0) / (3.0 * inner * (inner + 1.0) + 1.0) / AU;
        let depth = extinction * (mean_inverse - 1.0 / (6.0 * AU)) + 0.71 / (6.0 * AU).powi(2);
        (3.0 * power * depth / (16.0 * PI * STEFAN_BOLTZMANN)).powf(0.25)
    });
    assert_close(&flown(&model, 3000, 1).temperature[2..4], &expected, 0.015);
}

#[test]
fn the_methods_agree_on_a_disk_that_scatters_forward_around_a_large_star() {
    let mut model = gentle_disk();
    model.species[0].opacity.phase = Phase::HenyeyGreenstein(vec![0.6; model.wavelengths.len()]);
    model.star.radius = 0.1 * AU;
    assert_methods_agree(&model, 1_000_000);
}

#[test]
fn the_methods_agree_on_two_heated_species_under_a_sky() {
    for shared_temperature in [false, true] {
        let mut model = Model { shared_temperature, external_intensity: Some(blackbody(30.0)), ..gentle_disk() };
        let density: Vec<f64> = model.species[0].density.iter().map(|density| 20.0 * density).collect();
        model.heating = Some(density.iter().map(|density| 1e5 * density).collect());
        model.species.push(Species { density: std::sync::Arc::new(density), opacity: grains(100.0, 0.3) });
        assert_methods_agree(&model, 600_000);
    }
}

#[test]
fn the_noise_is_as_reported_and_falls_as_the_root_of_the_packets() {
    let model = gentle_disk();
    let [few, many] = [25_000, 400_000].map(|packets| {
        let [a, b] = [1, 2].map(|seed| flown(&model, packets, seed));
        let real = mean(differences(&a.temperature, &b.temperature).iter().map(|d| 0.5 * d * d)).sqrt();
        assert_close(&[mean(a.error.iter().map(|&e| f64::from(e * e))).sqrt()], &[real], 0.3);
        real
    });
    assert_close(&[few / many], &[4.0], 0.3);
}

#[test]
fn the_energy_error_is_measured_and_falls_with_the_packets() {
    let typical = |packets: u64| mean((1..7).map(|seed| flown(&gentle_disk(), packets, seed).energy_error.abs()));
    let [few, many] = [typical(5_000), typical(200_000)];
    assert!(many > 0.0 && many < 3e-3 && few > 2.0 * many, "{few} and {many}");
}

#[test]
fn the_estimate_covers_a_sharp_forward_peak() {
    let mut model = gentle_disk();
    model.species[0].opacity = grains(1.0, 0.9);
    model.species[0].opacity.phase = Phase::HenyeyGreenstein(vec![0.98; model.wavelengths.len()]);
    let swept = solved(&model, Quality::Fine);
    let mut apart = differences(&swept.temperature, &flown(&model, 1_000_000, 1).temperature);
    apart.sort_by(f64::total_cmp);
    let ratio = apart[apart.len() * 99 / 100] / swept.estimated_error;
    assert!((0.5..2.0).contains(&ratio), "the true error is {ratio} times the estimate");
}
