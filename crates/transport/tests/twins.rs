//! Two descriptions of one disk must give one answer.

mod common;

use common::*;
use irradia_model::{Grid, Model};
use irradia_opacity::Phase;
use irradia_opacity::constants::AU;
use irradia_transport::{Quality, Settings};
use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

fn temperatures(model: &Model) -> Vec<f64> {
    solved(model, Quality::Standard).temperature
}

fn with_phase(g: f64) -> Model {
    let mut disk = small_disk();
    disk.species[0].opacity.phase = Phase::HenyeyGreenstein(vec![g; disk.wavelengths.len()]);
    disk
}

#[test]
fn a_species_equals_its_two_halves() {
    let mut halves = small_disk();
    Arc::make_mut(&mut halves.species[0].density).iter_mut().for_each(|density| *density *= 0.5);
    halves.species.push(halves.species[0].clone());
    let whole = temperatures(&small_disk()).repeat(2);
    assert_close(&temperatures(&halves), &whole, 1e-5);
    assert_close(&temperatures(&Model { shared_temperature: true, ..halves }), &whole, 1e-5);
}

#[test]
fn a_mirrored_disk_equals_the_whole_one() {
    let north = temperatures(&small_disk());
    let both: Vec<f64> = north.chunks(24).chain(north.chunks(24).rev()).flatten().copied().collect();
    let grid = Grid { theta_walls: linear(0.0, PI, 64), ..small_disk().grid };
    let symmetric = model(grid.clone(), grains(1.0, 0.5), flared(0.01));
    assert_close(&temperatures(&symmetric), &both, 1e-5);

    // A trace of dust at one pole keeps the solver from folding the disk.
    let mut unfolded = symmetric;
    Arc::make_mut(&mut unfolded.species[0].density)[23] = 1e-30;
    let solution = solved(&unfolded, Quality::Standard);
    assert!(solution.discretisation.theta_cells > solved(&small_disk(), Quality::Standard).discretisation.theta_cells);
    assert_close(&solution.temperature, &both, 1e-3);
}

#[test]
fn a_grid_cut_short_of_the_pole_equals_an_empty_cone() {
    let cut = FRAC_PI_2 * 24.0 / 32.0;
    let density = |r, theta| if theta > cut { flared(0.01)(r, theta) + 1e-4 / AU / 100.0 } else { 0.0 };
    let whole = model(small_disk().grid, grains(1.0, 0.5), density);
    let short = model(Grid { theta_walls: linear(cut, FRAC_PI_2, 8), ..small_disk().grid }, grains(1.0, 0.5), density);
    assert_close(&temperatures(&short), &temperatures(&whole)[24 * 24..], 2e-3);
}

#[test]
fn a_g_of_zero_is_isotropic() {
    let isotropic = temperatures(&small_disk());
    assert_close(&temperatures(&with_phase(0.0)), &isotropic, 1e-6);
    assert_close(&temperatures(&with_phase(1e-4)), &isotropic, 1e-3);
}

#[test]
fn scattering_straight_ahead_is_none() {
    let mut absorbing = small_disk();
    absorbing.species[0].opacity.scattering.fill(0.0);
    assert_close(&temperatures(&with_phase(1.0)), &temperatures(&absorbing), 1e-3);
}

#[test]
fn a_probe_at_a_band_finds_that_band() {
    let disk = with_phase(0.5);
    let banded = solved(&disk, Quality::Standard);
    let probes =
        (0..disk.wavelengths.len()).filter(|&k| banded.band_wavelengths.contains(&disk.wavelengths[k])).collect();
    let probed = solved_with(&disk, Settings { probe_wavelengths: probes, ..Settings::new(Quality::Standard) });
    let cells = banded.error.len();
    for (probe, band) in probed.probed_intensity.chunks(cells).zip(banded.mean_intensity.chunks(cells)) {
        let mut differences = differences(&widened(probe), &widened(band));
        differences.retain(|difference| difference.is_finite());
        differences.sort_by(f64::total_cmp);
        assert!(differences[cells / 2] < 0.01, "the median difference is {}", differences[cells / 2]);
    }
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| temperatures(&with_phase(0.5)))
    };
    assert!([2, 7, 16].into_iter().all(|threads| on(threads) == on(1)));
}
