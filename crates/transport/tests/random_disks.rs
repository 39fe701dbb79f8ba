//! Disks drawn at random must converge, to temperatures within bounds that need no transfer.

mod common;
#[path = "common/random_disk.rs"]
mod random_disk;

use common::*;
use irradia_model::Model;
use irradia_opacity::planck;
use irradia_transport::{Quality, Settings};
use proptest::prelude::*;
use random_disk::{SKY, asymmetries, build, disks, draw, in_three_dimensions, opaque_disks, seeded};
use std::f64::consts::PI;

/// For each cell that is thin to the light of a point star: its index, and the J_ν of that light alone.
fn starlight(model: &Model) -> Vec<(usize, Vec<f64>)> {
    let walls = &model.grid.radius_walls;
    let shells = walls.len() - 1;
    let (mut depths, mut found) = (vec![0.0; model.wavelengths.len()], Vec::new());
    for cell in 0..model.species[0].density.len() {
        let [inner, outer] = [walls[cell % shells], walls[cell % shells + 1]];
        if cell % shells == 0 {
            depths.fill(0.0);
        }
        let dilution = 3.0 * (outer - inner) / (outer.powi(3) - inner.powi(3)) / (16.0 * PI * PI);
        let (mut intensity, mut is_thin) = (Vec::new(), true);
        for (k, depth) in depths.iter_mut().enumerate() {
            let extinction =
                model.species.iter().map(|s| s.density[cell] * (s.opacity.absorption[k] + s.opacity.scattering[k]));
            let across = (outer - inner) * extinction.sum::<f64>();
            intensity.push(model.star.luminosity[k] * dilution * (-*depth - 0.5 * across).exp());
            *depth += across;
            is_thin &= across < 0.3;
        }
        found.extend(is_thin.then_some((cell, intensity)));
    }
    found
}

/// What the first species would need to emit all that it absorbs of this light, by bisection.
fn balanced_temperature(model: &Model, intensity: &[f64]) -> f64 {
    let widths = planck::frequency_widths(&model.wavelengths);
    let absorption = &model.species[0].opacity.absorption;
    let absorbed = |light: &[f64]| (0..light.len()).map(|k| absorption[k] * widths[k] * light[k]).sum::<f64>();
    let (mut low, mut high) = (0.1f64, 1e5);
    while high > 1.0001 * low {
        let middle = (low * high).sqrt();
        *(if absorbed(&blackbody(middle)) < absorbed(intensity) { &mut low } else { &mut high }) = middle;
    }
    low
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn converge_to_temperatures_within_their_bounds(disk in disks(1e7), standard in prop::bool::weighted(0.15)) {
        let model = build(&disk);
        let solution = solved(&model, if standard { Quality::Standard } else { Quality::Draft });
        prop_assert!(solution.temperature.iter().all(|t| t.is_finite() && *t > 0.0));
        prop_assert!(solution.error.iter().chain(&solution.mean_intensity).all(|x| x.is_finite() && *x >= 0.0));

        // Nothing is colder than the sky, or than the starlight that reaches it would make it.
        let coldest = solution.temperature.iter().copied().fold(f64::MAX, f64::min);
        prop_assert!(model.external_intensity.is_none() || coldest > 0.999 * SKY, "{} K under the sky", coldest);
        if model.star.radius == 0.0 && !model.shared_temperature {
            for (cell, intensity) in starlight(&model) {
                let [found, least] = [solution.temperature[cell], balanced_temperature(&model, &intensity)];
                prop_assert!(found > 0.999 * least, "cell {} has {} K, and starlight gives {}", cell, found, least);
            }
        }
    }
}

/// Among them are opaque enclosures, in which the accelerator must know that light crosses the cavity in φ, and sectors
/// so unlike that the leads' misses must be given back.
#[test]
fn disks_that_vary_with_azimuth_converge_and_keep_their_energy() {
    for (disk, asymmetry) in draw((disks(1e6), asymmetries()), 100) {
        let model = in_three_dimensions(build(&disk), &asymmetry);
        let solution = solved_with(&model, Settings { refinement: 0.4, ..Settings::new(Quality::Draft) });
        assert!(solution.temperature.iter().all(|t| t.is_finite() && *t > 0.0), "{disk:?} {asymmetry:?}");
    }
}

/// Of the survey's disks, those that each need one of the iteration's safeguards: power in transit across the equator
/// (22 and 64), a higher floor under the changes (113), one round of gray diffusion (32), an opaque pole (144), and
/// faint flows in the direct solver (560 and 612).
#[test]
fn very_opaque_disks_with_an_empty_gap_converge() {
    let disks = draw(opaque_disks(), 613);
    for k in [22, 32, 64, 113, 144, 560, 612] {
        solved(&build(&disks[k]), Quality::Draft);
    }
}
