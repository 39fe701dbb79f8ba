//! Time steps against closed forms, independent integrations and conservation.

mod common;

use common::*;
use irradia_model::Model;
use irradia_opacity::constants::{AU, LIGHT_SPEED, STEFAN_BOLTZMANN};
use irradia_opacity::{Phase, planck};
use irradia_transport::{Arrays, Changes, Evolution, LightCurve, Quality, Settings, Start, Timing, start_from};
use std::f64::consts::PI;

/// a in E = a T⁴.
const RADIATION: f64 = 4.0 * STEFAN_BOLTZMANN / LIGHT_SPEED;

fn cells(model: &Model) -> usize {
    model.species[0].density.len()
}

fn dark(model: &Model, kelvin: f64) -> Timing {
    Timing {
        start: Start::Dark(vec![kelvin; cells(model) * model.species.len()]),
        heat_capacity: 2e8,
        reduced_light: 1.0,
        heats: true,
        explicit: false,
        fixed_step: None,
        light_curve: LightCurve::constant(),
    }
}

fn begun(model: &Model, timing: Timing) -> Evolution {
    Evolution::new(model.clone(), Settings::new(Quality::Draft), timing).unwrap()
}

/// Every run of the tests must converge and close its budget.
fn advance(run: &mut Evolution, until: f64) {
    while run.time() < until {
        run.step(until, f64::INFINITY);
        assert!(run.converged(), "no step from {} s", run.time());
    }
    let last = run.history().last().unwrap();
    assert!(last.error().abs() < 1e-3, "the budget is off by {:e}", last.error());
}

fn starless(mut model: Model) -> Model {
    model.star.luminosity.fill(0.0);
    model
}

/// Light takes 2e5 s from its middle to an edge.
fn uniform(opacity: irradia_opacity::Opacity, density: f64) -> (Model, usize) {
    (starless(model(mirrored_grid(100.0, 1000.0, 9, 2), opacity, |_, _| density)), 6)
}

fn tiny_disk() -> Model {
    model(mirrored_grid(1.0, 8.0, 12, 12), grains(1.0, 0.5), flared(0.002))
}

#[test]
fn a_transparent_domain_fills_at_the_reduced_speed_of_light() {
    let empty = model(mirrored_grid(1.0, 10.0, 20, 2), gray(1.0, 0.0), |_, _| 0.0);
    let mut run = begun(&empty, Timing { reduced_light: 0.01, ..dark(&empty, 3.0) });
    let crossing = 9.0 * AU / (0.01 * LIGHT_SPEED);
    advance(&mut run, 3.0 * crossing);
    assert!(run.history().iter().filter(|record| record.time < crossing).count() > 10);
    for record in &run.history()[1..] {
        assert_close(&[record.radiation], &[0.01 * SUN_POWER * record.time.min(crossing)], 2e-4);
    }
}

/// T and E after `time`, by the classical Runge-Kutta method, for ρκ = 1e-14/cm and ρ c_v = 1e-9 erg/K/cm³.
fn exchange(reduced_light: f64, time: f64) -> [f64; 2] {
    let slope = |[t, e]: [f64; 2]| {
        let emitted = 1e-14 * LIGHT_SPEED * (RADIATION * t.powi(4) - e);
        [-emitted / 1e-9, reduced_light * emitted]
    };
    let h = time / 2e4;
    (0..20_000).fold([50.0, 0.0], |u, _| {
        let ahead = |k: [f64; 2], share: f64| slope([u[0] + share * h * k[0], u[1] + share * h * k[1]]);
        let a = slope(u);
        let b = ahead(a, 0.5);
        let c = ahead(b, 0.5);
        let d = ahead(c, 1.0);
        [0, 1].map(|k| u[k] + h / 6.0 * (a[k] + 2.0 * b[k] + 2.0 * c[k] + d[k]))
    })
}

fn relaxed(timing: impl Fn(Timing) -> Timing, time: f64) -> [f64; 2] {
    let (medium, middle) = uniform(gray(1e3, 0.0), 1e-17);
    let timing = timing(Timing { heat_capacity: 1e8, ..dark(&medium, 50.0) });
    let mut run = Evolution::new(medium, Settings::new(Quality::Standard), timing).unwrap();
    advance(&mut run, time);
    let snapshot = run.snapshot();
    [snapshot.solution.temperature[middle], snapshot.energy_density[middle]]
}

#[test]
fn a_uniform_medium_relaxes_as_its_ode_says() {
    for (reduced_light, time) in [(1.0, 1e3), (1.0, 2e4), (0.1, 2e4)] {
        assert_close(&relaxed(|t| Timing { reduced_light, ..t }, time), &exchange(reduced_light, time), 5e-3);
    }
}

#[test]
fn the_error_falls_at_second_order() {
    let energy = |steps: f64| relaxed(|t| Timing { fixed_step: Some(2e3 / steps), ..t }, 2e3)[1];
    let [a, b, c] = [2.0, 4.0, 8.0].map(energy);
    let order = ((a - b) / (b - c)).log2();
    assert!((order - 2.0).abs() < 0.25, "order {order}");
}

/// A spherical shell of light with r E ∝ exp[−(r − r₀)² / 2s²] keeps that shape, with s² growing by 2 D t.
#[test]
fn a_pulse_in_a_thick_scattering_medium_diffuses() {
    let grid = irradia_model::Grid::axisymmetric(linear(10.0 * AU, 30.0 * AU, 100), linear(0.0, PI / 2.0, 1));
    let radii = centres(&grid.radius_walls);
    let medium = starless(model(grid, gray(1e-9, 1e3), |_, _| 1e-13));
    let pulse =
        |r: f64, width: f64| 1e-6 * (20.0 * AU / r) * (AU / width) * (-0.5 * ((r - 20.0 * AU) / width).powi(2)).exp();
    let mut settings = Settings::new(Quality::Draft);
    (settings.scope.whole_grid, settings.scope.warmest) = (true, 100.0);
    let mut run = Evolution::new(medium.clone(), settings, dark(&medium, 1.0)).unwrap();
    let temperatures = radii.iter().map(|&r| (pulse(r, AU) / RADIATION).powf(0.25)).collect();
    run.change(Changes { radiation_temperature: Some(temperatures), ..Changes::default() }).unwrap();

    let diffusivity = LIGHT_SPEED / 3e-10;
    advance(&mut run, 3.0 * AU * AU / (2.0 * diffusivity));
    let expected: Vec<f64> = radii.iter().map(|&r| pulse(r, 2.0 * AU)).collect();
    assert_close(&run.snapshot().energy_density[35..65], &expected[35..65], 0.015);
}

/// In a thermal bath the drag is −(4π/3c²) v ρ ∫ χ T ∂B/∂T dν: for gray dust, −(4/3) ρ χ E v/c.
#[test]
fn moving_dust_feels_the_drag_of_a_thermal_bath() {
    type Law = fn(f64) -> f64;
    let laws: [(Law, f64); 2] = [(|_| 300.0, 0.01), (|w| 3e4 / w, 0.02)];
    for (law, tolerance) in laws {
        let (mut medium, middle) = uniform(opacity(law, law), 1e-24);
        medium.external_intensity = Some(blackbody(50.0));
        let mut run = Evolution::new(
            medium.clone(),
            Settings::new(Quality::Standard),
            Timing { start: Start::Equilibrium, ..dark(&medium, 0.0) },
        )
        .unwrap();
        let velocity = [3e7, -2e7].map(|speed| Some(vec![speed; cells(&medium)]));
        run.change(Changes { velocity, ..Changes::default() }).unwrap();
        advance(&mut run, 1e4);
        let slope = |w: f64| (planck::intensity(w, 50.005) - planck::intensity(w, 49.995)) / 2e-4;
        let widths = planck::frequency_widths(&wavelengths());
        let integral: f64 =
            wavelengths().iter().zip(widths).map(|(&w, width)| 2.0 * law(w * 1e4) * slope(w) * width).sum();
        let expected = [3e7, -2e7].map(|speed| -4.0 * PI / 3.0 * speed / LIGHT_SPEED.powi(2) * 1e-24 * integral);
        assert_close(&run.snapshot().force.map(|force| force[middle]), &expected, tolerance);
    }
}

/// Light that is trapped in an expanding flow, v = r / t₀, is carried along and cools as E ∝ exp(−4t / t₀).
#[test]
fn trapped_light_cools_adiabatically() {
    let (medium, middle) = uniform(gray(1e-9, 1e3), 1e-15);
    let mut settings = Settings::new(Quality::Draft);
    settings.scope.warmest = 50.0;
    let mut run = Evolution::new(medium.clone(), settings, dark(&medium, 1.0)).unwrap();
    let velocity = [Some(fill(&medium.grid, |r, _| r / 2e7)), None];
    run.change(Changes { velocity, radiation_temperature: Some(vec![50.0; cells(&medium)]), ..Changes::default() })
        .unwrap();
    let first = run.snapshot().energy_density[middle - 2];
    advance(&mut run, 2e6);
    assert_close(&[run.snapshot().energy_density[middle - 2] / first], &[(-0.4f64).exp()], 0.01);
    // The dust hardly absorbs, so the light that has not left has done work on it.
    let last = run.history().last().unwrap();
    assert_close(&[last.work], &[last.gained - last.radiation - last.lost], 0.01);
}

#[test]
fn the_force_in_a_thin_medium_is_that_of_the_flux() {
    let mut dust = gray(300.0, 200.0);
    dust.phase = Phase::HenyeyGreenstein(vec![0.4; wavelengths().len()]);
    let thin = model(mirrored_grid(1.0, 2.0, 40, 2), dust, |_, _| 1e-22);
    let mut run = begun(&thin, Timing { start: Start::Equilibrium, ..dark(&thin, 0.0) });
    let flux = fill(&thin.grid, |r, _| SUN_POWER / (4.0 * PI * r * r));
    let snapshot = run.snapshot();
    let times = |factor: f64| flux.iter().map(|flux| factor * flux / LIGHT_SPEED).collect::<Vec<f64>>();
    assert_close(&snapshot.force[0], &times(1e-22 * (300.0 + 0.6 * 200.0)), 1e-3);
    assert_close(&snapshot.energy_density, &times(1.0), 1e-3);
    assert_close(&snapshot.pressure[0], &times(1.0), 1e-3);
}

#[test]
fn implicit_and_explicit_agree() {
    let disk = model(mirrored_grid(1.0, 3.0, 6, 4), gray(1.0, 1.0), |_, theta| 4e-14 * theta.sin().powi(4));
    let [implicit, explicit] = [false, true].map(|explicit| {
        let mut run = begun(&disk, Timing { explicit, heat_capacity: 1e5, ..dark(&disk, 20.0) });
        advance(&mut run, 1.5e3);
        (run.snapshot(), run.history().len())
    });
    assert_close(&implicit.0.solution.temperature, &explicit.0.solution.temperature, 5e-3);
    assert_close(&implicit.0.energy_density, &explicit.0.energy_density, 0.02);
    assert!(implicit.1 < explicit.1);
}

#[test]
fn a_disk_in_the_dark_ends_in_its_equilibrium() {
    for shared_temperature in [false, true] {
        let mut disk = Model { shared_temperature, ..tiny_disk() };
        disk.species.push(irradia_model::Species { opacity: grains(30.0, 0.3), ..disk.species[0].clone() });
        disk.species[0].opacity.phase = Phase::HenyeyGreenstein(vec![0.5; wavelengths().len()]);
        let mut run = begun(&disk, dark(&disk, 3.0));
        advance(&mut run, 1e11);
        assert_close(&run.snapshot().solution.temperature, &solved(&disk, Quality::Draft).temperature, 5e-3);
    }
}

#[test]
fn without_heating_the_light_is_only_attenuated() {
    let shell = model(mirrored_grid(1.0, 2.0, 50, 2), gray(1.0, 0.0), |_, _| 3.0 / AU);
    let mut run = begun(&shell, Timing { heats: false, ..dark(&shell, 20.0) });
    advance(&mut run, 2e3);
    let solution = run.snapshot().solution;
    let flux = fill(&shell.grid, |r, _| SUN_POWER / (4.0 * PI * r * r) * (-3.0 * (r / AU - 1.0)).exp());
    assert_close(&widened(&solution.radial_flux), &flux, 1e-3);
    assert!(solution.temperature.iter().all(|&kelvin| kelvin == 20.0));
}

/// Thin gray dust with no heat capacity to speak of has T⁴ ∝ L(t − (r − r₀)/c).
#[test]
fn thin_dust_follows_the_retarded_light_curve() {
    let thin = model(mirrored_grid(10.0, 100.0, 200, 1), gray(1e3, 0.0), |_, _| 1e-25);
    let light_curve =
        LightCurve { times: vec![0.0, 1e4, 2e4], factors: vec![vec![1.0], vec![3.0], vec![1.0]], periodic: true };
    let mut run =
        begun(&thin, Timing { start: Start::Equilibrium, heat_capacity: 1.0, light_curve, ..dark(&thin, 0.0) });
    let quiet = run.snapshot().solution.temperature;
    advance(&mut run, 3.5e4);
    let factor = |r: f64| 3.0 - 2.0 * (((3.5e4 - (r - 10.0 * AU) / LIGHT_SPEED).max(0.0) % 2e4) / 1e4 - 1.0).abs();
    let expected: Vec<f64> =
        fill(&thin.grid, |r, _| factor(r)).iter().zip(quiet).map(|(f, t)| t * f.powf(0.25)).collect();
    assert_close(&run.snapshot().solution.temperature, &expected, 5e-3);
}

#[test]
fn a_resumed_run_has_the_same_bits_and_may_change_the_speed_of_light() {
    let (disk, mut saved) = (tiny_disk(), Arrays::default());
    let mut run = begun(&disk, dark(&disk, 10.0));
    advance(&mut run, 1e3);
    run.save(&mut saved);
    let resume = |reduced_light: f64| {
        Evolution::resume(
            disk.clone(),
            Settings::new(Quality::Draft),
            Timing { reduced_light, ..dark(&disk, 10.0) },
            &saved,
        )
        .unwrap()
    };
    let mut slowed = resume(0.5);
    let [a, b] = [run, resume(1.0)].map(|mut run| {
        let mut arrays = Arrays::default();
        advance(&mut run, 1.5e3);
        run.save(&mut arrays);
        arrays
    });
    assert!(a == b);
    advance(&mut slowed, 2e3);
    let ratio = slowed.history().last().unwrap().radiation / a.doubles["budget"][1];
    assert!((ratio - 1.0).abs() < 0.02, "the front has gone as far, but the energy differs by {ratio}");
}

#[test]
fn setting_what_was_read_changes_nothing_and_the_heating_rate_is_the_gain() {
    let disk = tiny_disk();
    let [plain, reset] = [false, true].map(|is_set| {
        let mut run = begun(&disk, dark(&disk, 10.0));
        advance(&mut run, 500.0);
        let before = run.snapshot().solution.temperature;
        run.mark();
        if is_set {
            let (density, temperature) = (Some(disk.species[0].density.to_vec()), Some(before.clone()));
            run.change(Changes { density, temperature, ..Changes::default() }).unwrap();
        }
        advance(&mut run, 600.0);
        let after = run.snapshot();
        let gain = disk.species[0].density[133] * 2e8 * (after.solution.temperature[133] - before[133]);
        assert_close(&[100.0 * after.heating_rate[133]], &[gain], 1e-9);
        after.solution.temperature
    });
    assert_eq!(plain, reset);
}

#[test]
fn an_equilibrium_starts_from_an_earlier_one() {
    let settings = Settings { keep_restart: true, ..Settings::new(Quality::Standard) };
    let earlier = solved_with(&small_disk(), settings.clone());
    for (factor, is_near) in [(1.01, true), (1e3, false)] {
        let mut denser = small_disk();
        std::sync::Arc::make_mut(&mut denser.species[0].density).iter_mut().for_each(|density| *density *= factor);
        let cold = solved(&denser, Quality::Standard);
        let warm = start_from(denser.clone(), settings.clone(), &earlier.restart).unwrap().finish();
        assert!(warm.converged && warm.energy_error.abs() < 1e-3);
        assert!(!is_near || 3 * warm.iterations <= cold.iterations, "{} and {}", warm.iterations, cold.iterations);
        // The two may have different meshes; a further solve on the warm one's shows what its iteration left.
        assert_close(&warm.temperature, &cold.temperature, 2.0 * cold.estimated_error);
        let again = start_from(denser, settings.clone(), &warm.restart).unwrap().finish();
        if is_near {
            assert_close(&warm.temperature, &again.temperature, 1e-3);
        }
        // The far one starts afresh, and so may stop short of that, but only within each cell's estimated error.
        for ((warm, again), &error) in warm.temperature.iter().zip(&again.temperature).zip(&warm.error) {
            assert!((warm / again - 1.0).abs() <= f64::from(error).min(2e-3), "{warm} and {again}, within {error}");
        }
    }
}
