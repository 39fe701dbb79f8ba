//! Problems whose answers are known.

mod common;

use common::*;
use irradia_model::Grid;
use irradia_opacity::constants::{AU, LIGHT_SPEED, MICRON, STEFAN_BOLTZMANN};
use irradia_opacity::planck;
use irradia_transport::{Quality, Settings, Solution};
use std::f64::consts::{FRAC_PI_2, PI};

/// The mean of 1/r² over each shell's volume.
fn dilutions(grid: &Grid) -> Vec<f64> {
    grid.radius_walls.windows(2).map(|r| 3.0 * (r[1] - r[0]) / (r[1].powi(3) - r[0].powi(3))).collect()
}

fn in_every_row(grid: &Grid, shells: impl Iterator<Item = f64>) -> Vec<f64> {
    shells.collect::<Vec<_>>().repeat(grid.theta_walls.len() - 1)
}

#[test]
fn starlight_falls_as_the_exponential_of_the_depth() {
    // Dust this cold does not shine at the wavelength that is probed.
    let (grid, probe) = (mirrored_grid(30.0, 300.0, 12, 3), 15);
    let extinction = 12.0 / (270.0 * AU);
    let model = model(grid.clone(), gray(100.0, 0.0), |_, _| extinction / 100.0);
    let solution = solved_with(&model, Settings { probe_wavelengths: vec![probe], ..Settings::new(Quality::Draft) });
    let left = |r: f64| (-extinction * (r - 30.0 * AU)).exp();
    let expected = grid.radius_walls.windows(2).zip(dilutions(&grid)).map(|(r, dilution)| {
        let mean = (left(r[0]) - left(r[1])) / (extinction * (r[1] - r[0]));
        model.star.luminosity[probe] * dilution * mean / (16.0 * PI * PI)
    });
    assert_close(&widened(&solution.probed_intensity), &in_every_row(&grid, expected), 2e-5);
    let depths = centres(&grid.radius_walls).into_iter().map(|r| extinction * (r - 30.0 * AU));
    assert_close(&widened(&solution.stellar_depth), &in_every_row(&grid, depths), 1e-6);
}

#[test]
fn thin_dust_has_the_temperature_of_its_opacity_law() {
    let grid = mirrored_grid(0.1, 100.0, 30, 2);
    for slope in [0.0, 1.0] {
        let model = model(grid.clone(), opacity(|w| w.powf(-slope), |_| 0.0), |_, _| 1e-24);
        let expected = (dilutions(&grid).into_iter())
            .map(|dilution| SUN_TEMPERATURE * (0.25 * SUN_RADIUS.powi(2) * dilution).powf(1.0 / (4.0 + slope)));
        assert_close(&solved(&model, Quality::Standard).temperature, &in_every_row(&grid, expected), 2e-4);
    }
}

#[test]
fn a_thick_gray_sphere_diffuses() {
    let grid = mirrored_grid(1.0, 10.0, 100, 2);
    for (depth, albedo) in [(1e3, 0.0), (1e3, 0.9), (1e5, 0.5)] {
        let extinction = depth / (9.0 * AU);
        let model = model(grid.clone(), gray(1.0 - albedo, albedo), |_, _| extinction);
        let solution = solved(&model, Quality::Standard);
        // σT⁴ = (3L/16π) (χ/r − χ/R + q/R²), with Hopf's constant q.
        let outer = 10.0 * AU;
        let expected = centres(&grid.radius_walls).into_iter().map(|r| {
            let below = extinction * (1.0 / r - 1.0 / outer) + 0.7104 / (outer * outer);
            (3.0 * SUN_POWER * below / (16.0 * PI * STEFAN_BOLTZMANN)).powf(0.25)
        });
        assert_close(&solution.temperature[2..95], &expected.collect::<Vec<_>>()[2..95], 5e-3);
        let flux: Vec<f64> = dilutions(&grid).iter().map(|dilution| SUN_POWER * dilution / (4.0 * PI)).collect();
        assert_close(&widened(&solution.radial_flux)[2..95], &flux[2..95], 0.03);
    }
}

#[test]
fn an_enclosure_stays_isothermal() {
    let mut model = model(mirrored_grid(1.0, 20.0, 24, 32), grains(1.0, 0.8), flared(1.0));
    model.star.luminosity.fill(0.0);
    model.external_intensity = Some(blackbody(40.0));
    let probes = vec![42, 50, 70];
    let solution =
        solved_with(&model, Settings { probe_wavelengths: probes.clone(), ..Settings::new(Quality::Standard) });
    let cells = solution.temperature.len();
    assert_close(&solution.temperature, &vec![40.0; cells], 1e-3);
    for (found, k) in solution.probed_intensity.chunks(cells).zip(probes) {
        assert_close(&widened(found), &vec![blackbody(40.0)[k]; cells], 0.01);
    }
}

#[test]
fn errors_fall_at_second_order() {
    // The order needs a smooth field, so the dust fades out toward both edges.
    let density = |r: f64, theta: f64| theta.sin().powi(4) / r * (PI * (r / AU).ln() / 4f64.ln()).sin().powi(2);
    let model = model(mirrored_grid(1.0, 4.0, 128, 128), gray(3.0, 3.0), density);
    let [coarse, middle, fine] = [1.0, 2.0, 4.0]
        .map(|refinement| solved_with(&model, Settings { refinement, ..Settings::new(Quality::Standard) }));
    let step = |a: &Solution, b: &Solution| differences(&a.temperature, &b.temperature).iter().sum::<f64>();
    let cells = |of: &Solution| (of.discretisation.radial_cells * of.discretisation.theta_cells) as f64;
    let order = (step(&coarse, &middle) / step(&middle, &fine)).ln() / (0.25 * (cells(&fine) / cells(&coarse)).ln());
    assert!(order > 1.8, "the order is {order}");
}

#[test]
fn a_star_of_finite_size_heats_a_flat_opaque_disk() {
    let half_angle = 1e-4;
    let grid = Grid {
        phi_walls: vec![0.0, 2.0 * PI],
        radius_walls: geometric(SUN_RADIUS, 100.0 * SUN_RADIUS, 80),
        theta_walls: linear(FRAC_PI_2 - half_angle, FRAC_PI_2, 4),
    };
    let mut model = model(grid.clone(), gray(1.0, 0.0), |r, _| 20.0 / (half_angle * r));
    model.star.radius = SUN_RADIUS;
    let midplane = solved(&model, Quality::Fine).temperature.split_off(3 * 80);
    // Each face takes F = σT★⁴ (asin x − x √(1 − x²)) / π with x = R★/r, at a mean cosine μ = 3πx/16.
    // Deep in a gray atmosphere σT⁴ = (√3/4) H(μ) F, and Chandrasekhar's H is 1 + μ (1.1 − ½ ln μ) for small μ.
    let expected = centres(&grid.radius_walls).into_iter().map(|r| {
        let x = SUN_RADIUS / r;
        let (flux, cosine) = ((x.asin() - x * (1.0 - x * x).sqrt()) / PI, 3.0 * PI * x / 16.0);
        SUN_TEMPERATURE * (0.25 * 3f64.sqrt() * (1.0 + cosine * (1.1 - 0.5 * cosine.ln())) * flux).powf(0.25)
    });
    assert_close(&midplane[35..75], &expected.collect::<Vec<_>>()[35..75], 0.012);
}

#[test]
fn internal_heat_all_leaves() {
    let grid = mirrored_grid(1.0, 20.0, 60, 48);
    let density = |r, theta| if r < 10.0 * AU { flared(10.0)(r, theta) } else { 0.0 };
    let mut model = model(grid.clone(), grains(1.0, 0.5), density);
    model.star.luminosity.fill(0.0);
    model.heating = Some(fill(&grid, |r, theta| 1e3 * density(r, theta) * (AU / r).powi(2)));
    let widths: Vec<f64> = grid.theta_walls.windows(2).map(|t| 4.0 * PI * (t[0].cos() - t[1].cos())).collect();
    let volumes =
        widths.iter().flat_map(|w| grid.radius_walls.windows(2).map(move |r| w * (r[1].powi(3) - r[0].powi(3)) / 3.0));
    let put_in: f64 = volumes.zip(model.heating.as_ref().unwrap()).map(|(volume, heat)| volume * heat).sum();
    let solution = solved(&model, Quality::Standard);
    let shell = 55;
    let flux = solution.radial_flux[shell..].iter().step_by(60);
    let leaves: f64 = flux.zip(&widths).map(|(&flux, width)| f64::from(flux) * width).sum();
    assert_close(&[leaves / dilutions(&grid)[shell]], &[put_in], 0.01);
}

#[test]
fn the_ultraviolet_field_of_a_bare_star_is_in_habing_units() {
    let grid = mirrored_grid(1.0, 10.0, 5, 2);
    let mut model = model(grid.clone(), gray(1.0, 0.0), |_, _| 0.0);
    model.star = star(SUN_RADIUS, 2e4);
    let steps = linear(LIGHT_SPEED / (0.2066 * MICRON), LIGHT_SPEED / (0.0912 * MICRON), 1000);
    let in_range: f64 =
        centres(&steps).iter().map(|nu| planck::intensity(LIGHT_SPEED / nu, 2e4) * (steps[1] - steps[0])).sum();
    let expected =
        dilutions(&grid).into_iter().map(|d| PI * in_range * SUN_RADIUS.powi(2) * d / (LIGHT_SPEED * 5.29e-14));
    assert_close(&widened(&solved(&model, Quality::Draft).uv_field), &in_every_row(&grid, expected), 0.01);
}
