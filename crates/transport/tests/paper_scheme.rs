//! The paper's scheme against a plain solver of the same equations, and its symmetries and order in time.

mod common;
#[path = "common/jacobi.rs"]
mod jacobi;

use common::*;
use irradia_model::{Grid, MeanBands, Model};
use irradia_opacity::MeanTable;
use irradia_opacity::constants::{AU, LIGHT_SPEED};
use irradia_transport::{
    Arrays, CourantRule, LightCurve, PaperScheme, Quality, Settings, Start, Stepper, Store, Timing, evolve,
};
use jacobi::Jacobi;
use proptest::prelude::*;
use std::f64::consts::PI;

const HEAT_CAPACITY: f64 = 2e8;
const COURANT: CourantRule = CourantRule { number: 0.02, sound_speed: 1e4, reduced_light: 0.01 };

/// Gray dust in one band, on both hemispheres. `tilt` moves the disk off the equator.
fn disk([shells, rows]: [usize; 2], [absorption, scattering]: [f64; 2], tilt: f64) -> Model {
    let grid = Grid::axisymmetric(geometric(AU, 5.0 * AU, shells), linear(0.0, PI, rows));
    let density = |r: f64, theta: f64| 1e-13 * (AU / r) * (-8.0 * (theta.cos() - tilt).powi(2)).exp();
    let plain = model(grid, gray(absorption, scattering), density);
    let opacity = &plain.species[0].opacity;
    let means = MeanTable::new(&plain.wavelengths, [&opacity.absorption, &opacity.scattering], &[], &[1.0, 1e4]);
    Model { mean_bands: Some(MeanBands { edges: vec![], means: vec![means], colour_temperature: true }), ..plain }
}

fn settings(scheme: PaperScheme) -> Settings {
    Settings { paper: Some(scheme), max_iterations: 1000, ..Settings::new(Quality::Fine) }
}

fn start(model: &Model, scheme: PaperScheme, fixed_step: Option<f64>, saved: Option<&dyn Store>) -> Box<dyn Stepper> {
    let timing = Timing {
        start: Start::Dark(vec![30.0; model.species[0].density.len()]),
        heat_capacity: HEAT_CAPACITY,
        reduced_light: COURANT.reduced_light,
        heats: true,
        explicit: false,
        fixed_step,
        light_curve: LightCurve::constant(),
    };
    evolve(model.clone(), settings(PaperScheme { courant: Some(COURANT), ..scheme }), timing, saved).unwrap()
}

fn run_until(run: &mut dyn Stepper, until: f64) -> Vec<f64> {
    while run.time() < until {
        run.step(until, f64::INFINITY);
        assert!(run.converged() && run.history().last().unwrap().error().abs() < 1e-3);
    }
    run.snapshot().solution.temperature
}

#[test]
fn its_steps_are_those_of_a_plain_solver_of_the_same_equations() {
    let step = AU / (COURANT.reduced_light * LIGHT_SPEED);
    for (polar, azimuthal, as_published, depth_factor, opacity, tilt) in [
        (2, 2, false, 5.0, [3.0, 0.0], 0.0),
        (2, 2, true, 5.0, [20.0, 10.0], 0.0),
        (2, 3, true, 2.0, [1.0, 4.0], 0.2),
        (1, 4, false, 5.0, [0.3, 0.0], -0.2),
    ] {
        let scheme = PaperScheme { polar, azimuthal, as_published, depth_factor, ..PaperScheme::default() };
        let model = disk([6, 12], opacity, tilt);
        let (mut run, mut plain) = (start(&model, scheme, Some(step), None), Jacobi::new(&model, scheme, 30.0));
        for count in 1..=6 {
            plain.step(step, COURANT.reduced_light, HEAT_CAPACITY);
            assert_close(&run_until(&mut *run, step * f64::from(count)), &plain.temperature, 1e-3);
            assert_close(&[run.history().last().unwrap().radiation], &[plain.radiation_energy()], 1e-3);
        }
    }
}

#[test]
fn only_the_defect_makes_the_hemispheres_differ() {
    let south_over_north = |as_published: bool| {
        let mut settings = settings(PaperScheme { as_published, ..PaperScheme::default() });
        settings.scope.symmetric = false;
        let temperature = solved_with(&disk([12, 32], [10.0, 0.0], 0.0), settings).temperature;
        let rows: Vec<f64> = temperature.chunks(12).map(|row| row.iter().sum()).collect();
        rows.iter().rev().zip(&rows).take(16).map(|(south, north)| south / north).collect::<Vec<_>>()
    };
    assert_close(&south_over_north(false), &[1.0; 16], 2e-4);
    let ratios = south_over_north(true);
    assert!(ratios.iter().all(|&ratio| ratio < 1.0) && ratios.iter().any(|&ratio| ratio < 0.98), "{ratios:?}");
}

#[test]
fn it_is_first_order_in_time() {
    let (model, until) = (disk([8, 16], [3.0, 1.0], 0.0), 2e5);
    let [coarse, medium, fine] = [64.0, 128.0, 256.0].map(|steps| {
        let mut run = start(&model, PaperScheme::default(), Some(until / steps), None);
        run_until(&mut *run, until);
        run.history().last().unwrap().radiation
    });
    assert_close(&[(coarse - medium) / (medium - fine)], &[2.0], 0.05);
}

#[test]
fn its_steps_follow_the_speed_of_sound_and_end_at_its_steady_state() {
    let (model, scheme) = (disk([8, 16], [3.0, 1.0], 0.0), PaperScheme { as_published: true, ..Default::default() });
    let mut run = start(&model, scheme, None, None);
    // A step that is cut short to meet a final time would have another floor on the intensity.
    while run.time() < 5e7 {
        run.step(f64::INFINITY, f64::INFINITY);
    }
    let evolved = run.snapshot().solution.temperature;
    assert_close(
        &evolved,
        &solved_with(&model, settings(PaperScheme { courant: Some(COURANT), ..scheme })).temperature,
        5e-4,
    );

    // The first shell is narrowest along θ, and its centre is within a per cent of its middle.
    let walls = &model.grid.radius_walls;
    let crossing = |kelvin: f64| 0.5 * (walls[0] + walls[1]) * PI / 16.0 / (COURANT.sound_speed * kelvin.sqrt());
    let steps: Vec<f64> = run.history().windows(2).map(|pair| pair[1].time - pair[0].time).collect();
    let hottest = evolved.iter().copied().fold(0.0, f64::max);
    let expected = [30.0, 30.0, hottest].map(|kelvin| COURANT.number * crossing(kelvin));
    assert_close(&[steps[0], steps[1], steps[steps.len() - 1]], &expected, 0.01);
}

#[test]
fn a_resumed_run_has_the_same_bits() {
    let (model, scheme) = (disk([8, 16], [3.0, 1.0], 0.1), PaperScheme::default());
    let (mut run, mut saved) = (start(&model, scheme, None, None), Arrays::default());
    (0..3).for_each(|_| run.step(1e9, f64::INFINITY));
    run.save(&mut saved);
    let mut resumed = start(&model, scheme, None, Some(&saved));
    assert_eq!(run_until(&mut *run, 1e7), run_until(&mut *resumed, 1e7));
}

/// Starlight alone has P_rr = E = F / c, and pushes with κ ρ F / c.
#[test]
fn starlight_in_thin_dust_pushes_as_its_flux_says() {
    let model = disk([8, 8], [1e-6, 1e-6], 0.0);
    let mut run = start(&model, PaperScheme::default(), None, None);
    run_until(&mut *run, 2e7);
    let snapshot = run.snapshot();
    let momentum: Vec<f64> = widened(&snapshot.solution.radial_flux).iter().map(|flux| flux / LIGHT_SPEED).collect();
    let force: Vec<f64> =
        momentum.iter().zip(model.species[0].density.iter()).map(|(p, density)| 2e-6 * density * p).collect();
    assert_close(&snapshot.energy_density, &momentum, 1e-4);
    assert_close(&snapshot.pressure[0], &momentum, 1e-4);
    assert_close(&snapshot.force[0], &force, 1e-4);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: proptest::test_runner::RngSeed::Fixed(15),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn random_disks_settle_within_the_tolerance(
        cells in [4..24_usize, 3..48_usize],
        (exponent, albedo, tilt) in (-2.0..4.0_f64, 0.0..0.95_f64, -0.3..0.3_f64),
        (polar, azimuthal, as_published) in (1..5_usize, 2..6_usize, any::<bool>()),
    ) {
        let model = disk(cells, [1.0 - albedo, albedo].map(|share| share * 10f64.powf(exponent)), tilt);
        let fine = settings(PaperScheme { polar, azimuthal, as_published, ..PaperScheme::default() });
        let standard = solved_with(&model, Settings { quality: Quality::Standard, ..fine.clone() });
        assert_close(&standard.temperature, &solved_with(&model, fine).temperature, 1e-3);
    }
}
