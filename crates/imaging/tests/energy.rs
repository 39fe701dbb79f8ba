//! The spectra of solved disks hold the power put in, however coarse the grid, and know their own error.

#[path = "support/all_directions.rs"]
mod all_directions;
#[path = "../../transport/tests/common/mod.rs"]
mod common;
#[path = "../../transport/tests/common/random_disk.rs"]
mod random_disk;

use all_directions::{luminosity, spectra};
use common::*;
use irradia_model::Model;
use irradia_model::rays::sphere::Sphere;
use irradia_opacity::Phase;
use irradia_opacity::constants::AU;
use irradia_transport::{Quality, Solution};
use random_disk::{build, draw, observed_disks};

/// Both the sum over inclinations and the luminosity that the observation reports.
#[track_caller]
fn assert_conserved(model: &Model, quality: Quality, power: Option<f64>, tolerance: f64) {
    let (budget, summed) = luminosity(model, &solved(model, quality), quality, 6);
    assert_close(&[summed, budget.luminosity, budget.power_in], &[power.unwrap_or(budget.power_in); 3], tolerance);
}

/// Dark, with the Sun's power spread over the dust of a few very opaque cells.
fn heated_sheet() -> Model {
    let mut sheet =
        model(mirrored_grid(1.0, 5.0, 4, 8), grains(1.0, 0.3), |_, theta| if theta > 1.4 { 1e-12 } else { 0.0 });
    let density = &sheet.species[0].density;
    let mass: f64 = density.iter().zip(Sphere::new(&sheet.grid).volumes()).map(|(rho, volume)| rho * volume).sum();
    sheet.heating = Some(density.iter().map(|rho| SUN_POWER * rho / mass).collect());
    sheet.star.luminosity.fill(0.0);
    sheet
}

#[test]
fn a_resolved_disk_gives_back_the_starlight() {
    for g in [0.0, 0.6] {
        let rim = |r: f64| 1.0 / (1.0 + (-(r / AU - 2.0) / 0.12).exp());
        let mut model =
            model(mirrored_grid(1.0, 10.0, 70, 60), grains(1.0, 0.6), |r, theta| rim(r) * flared(5e-3)(r, theta));
        model.species[0].opacity.phase = Phase::HenyeyGreenstein(vec![g; model.wavelengths.len()]);
        assert_conserved(&model, Quality::Standard, Some(SUN_POWER), 0.01);
    }
}

#[test]
fn an_opaque_sheet_radiates_its_heat_but_not_from_the_means_of_its_cells() {
    let sheet = heated_sheet();
    assert_conserved(&sheet, Quality::Draft, Some(SUN_POWER), 0.03);
    let means = Solution { subgrid: Default::default(), ..solved(&sheet, Quality::Draft) };
    assert!(spectra(&sheet, &means, Quality::Draft, vec![0.0]).budget.unwrap().luminosity > 10.0 * SUN_POWER);
}

#[test]
fn dust_under_a_warm_sky_gives_back_what_it_takes() {
    let mut model = small_disk();
    (model.external_intensity, model.star.luminosity) = (Some(blackbody(30.0)), vec![0.0; model.wavelengths.len()]);
    assert_conserved(&model, Quality::Draft, None, 0.03);
}

#[test]
fn random_disks_hold_the_power_put_in() {
    for disk in draw(observed_disks(), 18).iter().skip(10) {
        assert_conserved(&build(disk), Quality::Draft, None, 0.03);
    }
}

#[test]
fn splitting_the_rim_s_cells_changes_no_flux() {
    let coarse = model(mirrored_grid(1.0, 20.0, 10, 12), grains(1.0, 0.5), flared(1.0));
    let mut split = coarse.clone();
    for _ in 0..12 {
        let (walls, density) = (&mut split.grid.radius_walls, std::sync::Arc::make_mut(&mut split.species[0].density));
        *density = density.chunks(walls.len() - 1).flat_map(|row| [&row[..1], row].concat()).collect();
        walls.insert(1, 0.5 * (walls[0] + walls[1]));
    }
    let [coarse, split] =
        [coarse, split].map(|model| spectra(&model, &solved(&model, Quality::Standard), Quality::Standard, vec![0.8]));
    assert_close(&coarse.total, &split.total, 0.02);
}

#[test]
fn the_estimated_error_is_near_the_difference_from_a_finer_spectrum() {
    let model = model(mirrored_grid(1.0, 20.0, 10, 12), grains(1.0, 0.5), flared(1.0));
    let [draft, fine] =
        [Quality::Draft, Quality::Fine].map(|quality| spectra(&model, &solved(&model, quality), quality, vec![0.8]));
    let largest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    let ratio = largest(&differences(&draft.total, &fine.total)) / largest(&draft.error);
    assert!((1.0 / 3.0..2.0).contains(&ratio), "the true error is {ratio} times the estimate");
}

#[test]
fn interpolated_fluxes_are_near_those_traced_at_the_full_resolution() {
    let model = model(mirrored_grid(1.0, 20.0, 10, 12), grains(1.0, 0.5), flared(100.0));
    let (solution, count) = (solved(&model, Quality::Standard), model.wavelengths.len());
    let whole = spectra(&model, &solution, Quality::Standard, vec![1.2]);
    // So few are all traced, in whatever order they come.
    let few: Vec<usize> = (0..count).rev().step_by(5).collect();
    assert!(few.len() <= 24 && count > 48);
    let alone = all_directions::fluxes(&model, &solution, Quality::Standard, vec![1.2], few.clone());
    for (n, k) in few.into_iter().enumerate() {
        let (apart, allowed) = ((whole.total[k] / alone.total[n] - 1.0).abs(), whole.error[k]);
        assert!(apart <= allowed, "wavelength {k} is off by {apart}, with an estimate of {allowed}");
    }
}
