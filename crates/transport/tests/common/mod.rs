//! Models for the tests, built from formulas.
#![allow(dead_code)]

use irradia_model::{Grid, Model, Species, Star};
use irradia_opacity::constants::{AU, MICRON, STEFAN_BOLTZMANN};
use irradia_opacity::{Opacity, Phase, planck};
use irradia_transport::{Quality, Settings, Solution, solve};
use std::f64::consts::{FRAC_PI_2, PI};

pub const SUN_RADIUS: f64 = 6.957e10;
pub const SUN_TEMPERATURE: f64 = 5772.0;
pub const SUN_POWER: f64 = 4.0
    * PI
    * SUN_RADIUS
    * SUN_RADIUS
    * STEFAN_BOLTZMANN
    * SUN_TEMPERATURE
    * SUN_TEMPERATURE
    * SUN_TEMPERATURE
    * SUN_TEMPERATURE;

pub fn linear(first: f64, last: f64, cells: usize) -> Vec<f64> {
    (0..cells).map(|k| first + (last - first) * k as f64 / cells as f64).chain([last]).collect()
}

pub fn geometric(first: f64, last: f64, cells: usize) -> Vec<f64> {
    linear(0.0, 1.0, cells).iter().map(|x| first * (last / first).powf(*x)).collect()
}

pub fn wavelengths() -> Vec<f64> {
    geometric(0.05 * MICRON, 2e4 * MICRON, 79)
}

pub fn blackbody(temperature: f64) -> Vec<f64> {
    wavelengths().iter().map(|&w| planck::intensity(w, temperature)).collect()
}

pub fn star(radius: f64, temperature: f64) -> Star {
    let luminosity = blackbody(temperature).iter().map(|b| (2.0 * PI * radius).powi(2) * b).collect();
    Star { luminosity, radius: 0.0 }
}

pub fn opacity(absorption: impl Fn(f64) -> f64, scattering: impl Fn(f64) -> f64) -> Opacity {
    let sample = |kappa: &dyn Fn(f64) -> f64| wavelengths().iter().map(|w| kappa(w / MICRON)).collect();
    Opacity { absorption: sample(&absorption), scattering: sample(&scattering), phase: Phase::Isotropic }
}

pub fn gray(absorption: f64, scattering: f64) -> Opacity {
    opacity(|_| absorption, |_| scattering)
}

/// Grains that are gray up to `knee` µm, with a feature at 10 µm, and with `albedo` in the gray part.
pub fn grains(knee: f64, albedo: f64) -> Opacity {
    let feature = |w: f64| 1.0 + 3.0 * (-((w / 10.0).ln() / 0.2).powi(2)).exp() / (1.0 + knee);
    opacity(
        |w| 1e4 / knee * (1.0 - albedo) * feature(w) / (1.0 + (w / knee).powf(1.5)),
        |w| 1e4 / knee * albedo / (1.0 + (w / knee).powi(4)),
    )
}

/// Radii in au.
pub fn mirrored_grid(inner: f64, outer: f64, shells: usize, rows: usize) -> Grid {
    Grid::axisymmetric(geometric(inner * AU, outer * AU, shells), linear(0.0, FRAC_PI_2, rows))
}

pub fn centres(walls: &[f64]) -> Vec<f64> {
    walls.windows(2).map(|w| 0.5 * (w[0] + w[1])).collect()
}

/// A value for each cell, from its middle r and θ.
pub fn fill(grid: &Grid, value: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let radii = centres(&grid.radius_walls);
    centres(&grid.theta_walls)
        .iter()
        .flat_map(|&theta| radii.iter().map(move |&r| (r, theta)))
        .map(|(r, theta)| value(r, theta))
        .collect()
}

/// One species around the Sun.
pub fn model(grid: Grid, opacity: Opacity, density: impl Fn(f64, f64) -> f64) -> Model {
    Model {
        species: vec![Species { density: fill(&grid, density).into(), opacity }],
        grid,
        wavelengths: wavelengths(),
        star: star(SUN_RADIUS, SUN_TEMPERATURE),
        heating: None,
        external_intensity: None,
        shared_temperature: false,
        mean_bands: None,
    }
}

/// A value for each cell, from its middle r, θ and φ.
pub fn fill_sectors(grid: &Grid, value: impl Fn(f64, f64, f64) -> f64) -> Vec<f64> {
    centres(&grid.phi_walls).iter().flat_map(|&phi| fill(grid, |r, theta| value(r, theta, phi))).collect()
}

/// As `model`, with the grid cut into sectors.
pub fn in_sectors(grid: Grid, phi_walls: &[f64], opacity: Opacity, density: impl Fn(f64, f64, f64) -> f64) -> Model {
    let mut model = model(Grid { phi_walls: phi_walls.to_vec(), ..grid }, opacity, |_, _| 0.0);
    model.species[0].density = fill_sectors(&model.grid, density).into();
    model
}

/// A flared disk with `column` g/cm² at 1 au.
pub fn flared(column: f64) -> impl Fn(f64, f64) -> f64 + Copy {
    move |r, theta| {
        let aspect = 0.08 * (r / AU).powf(0.15);
        column * AU / (2.5 * aspect * r * r) * (-0.5 * (theta.cos() / aspect).powi(2)).exp()
    }
}

pub fn small_disk() -> Model {
    model(mirrored_grid(1.0, 20.0, 24, 32), grains(1.0, 0.5), flared(0.01))
}

/// Every solve of the tests must converge and conserve energy.
pub fn solved_with(model: &Model, settings: Settings) -> Solution {
    let solution = solve(model.clone(), settings).unwrap();
    assert!(solution.converged, "not converged in {} sweeps", solution.iterations);
    assert!(solution.energy_error.abs() < 1e-3, "energy error {}", solution.energy_error);
    solution
}

pub fn solved(model: &Model, quality: Quality) -> Solution {
    solved_with(model, Settings::new(quality))
}

pub fn differences(found: &[f64], expected: &[f64]) -> Vec<f64> {
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).map(|(a, b)| (a / b - 1.0).abs()).collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let differences = differences(found, expected);
    let worst = (0..found.len()).max_by(|&a, &b| differences[a].total_cmp(&differences[b])).unwrap();
    assert!(
        differences[worst] <= tolerance,
        "value {worst} is {}, not {}: off by {:.2e}",
        found[worst],
        expected[worst],
        differences[worst]
    );
}

pub fn widened(values: &[f32]) -> Vec<f64> {
    values.iter().map(|&x| f64::from(x)).collect()
}
