//! The surveys of `docs/benchmarks/temperatures.md`, on seeded random disks. It prints one line for each disk, and a
//! summary.
//!
//! `cargo run --release --example random_disks -- SURVEY QUALITY [FIRST END]`, where the survey is one of:
//! - `spectra`: how far the luminosity that a spectrum reports is from the power put in;
//! - `inclinations`: the same for the sum of the spectra at 40 inclinations, which is slow;
//! - `fluxes`: the true error of the fluxes over their estimates, at three inclinations;
//! - `errors`: the true error of the temperatures over the estimate. `FINER` may name a folder that keeps the finer runs;
//! - `packets`: the same against Monte Carlo, on the disks whose cells are thin;
//! - `opaque`: whether very opaque disks with an empty gap converge.

#[path = "../../imaging/tests/support/all_directions.rs"]
mod all_directions;
#[path = "../../transport/tests/common/mod.rs"]
mod common;
#[path = "../../transport/tests/common/random_disk.rs"]
mod random_disk;

use common::differences;
use irradia_model::{Model, WarningCode};
use irradia_montecarlo::MonteCarlo;
use irradia_transport::{Quality, Settings, Solution, Solver, solve, typical_error};
use random_disk::{build, draw, observed_disks, opaque_disks};
use rayon::prelude::*;
use std::path::Path;

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let quality = match words[1].as_str() {
        "draft" => Quality::Draft,
        "standard" => Quality::Standard,
        _ => Quality::Fine,
    };
    let disks = if words[0] == "opaque" { draw(opaque_disks(), 1000) } else { draw(observed_disks(), 200) };
    let number = |k: usize, default: usize| words.get(k).map_or(default, |word| word.parse().expect("it is a number"));
    let of_disk = |k: usize| {
        let model = build(&disks[k]);
        let solution = solve(model.clone(), Settings::new(quality)).expect("the model is sound");
        let figure = match words[0].as_str() {
            "spectra" => {
                let budget = all_directions::spectra(&model, &solution, quality, Vec::new()).budget?;
                (budget.luminosity / budget.power_in - 1.0).abs()
            }
            "inclinations" => {
                let (budget, luminosity) = all_directions::luminosity(&model, &solution, quality, 40);
                (luminosity / budget.power_in - 1.0).abs()
            }
            "fluxes" => flux_error_ratio(&model, &solution, quality)?,
            "errors" => true_error(&solution, &finer(&model, k)?, &[]) / solution.estimated_error,
            "packets" => {
                let flown =
                    has_thin_cells(&model).then(|| Box::new(MonteCarlo::new(model, 3_000_000, 1).unwrap()).finish())?;
                true_error(&solution, &flown.temperature, &flown.error) / solution.estimated_error
            }
            _ => solution.iterations as f64,
        };
        let codes: Vec<WarningCode> = solution.warnings.iter().map(|warning| warning.code).collect();
        let hottest = solution.temperature.iter().copied().fold(0.0, f64::max);
        let Solution { converged, estimated_error, .. } = solution;
        println!(
            "{k}: {figure:.4}, converged {converged}, estimate {estimated_error:.4}, up to {hottest:.0} K, {codes:?}"
        );
        Some((figure, converged))
    };
    let (mut figures, converged): (Vec<f64>, Vec<bool>) =
        (number(2, 0)..number(3, disks.len())).par_bridge().filter_map(of_disk).unzip();
    figures.sort_by(f64::total_cmp);
    let [median, most, largest] = [50, 95, 100].map(|percent| figures[(figures.len() * percent).div_ceil(100) - 1]);
    let (count, converged) = (figures.len(), converged.iter().filter(|&&converged| converged).count());
    println!("{count} disks, {converged} converged: median {median:.4}, 95 % within {most:.4}, largest {largest:.4}");
}

/// The 99th percentile of the worst species, as the estimate is; less three times the `noise` of the other.
fn true_error(solution: &Solution, other: &[f64], noise: &[f32]) -> f64 {
    let (apart, cells) = (differences(&solution.temperature, other), solution.error.len());
    let worst = |cell: usize| apart[cell..].iter().step_by(cells).fold(0.0, |worst: f64, &x| worst.max(x)) as f32;
    typical_error(
        &(0..cells).map(|cell| (worst(cell) - 3.0 * noise.get(cell).unwrap_or(&0.0)).max(0.0)).collect::<Vec<_>>(),
    )
}

/// The 95th percentile, against `fine` with every wavelength at the full resolution, where ν F_ν is above 1e-3 of its
/// peak. An estimate counts as at least 0.1 %.
fn flux_error_ratio(model: &Model, solution: &Solution, quality: Quality) -> Option<f64> {
    let (count, inclinations) = (model.wavelengths.len(), vec![0.3, 0.9, 1.4]);
    let found = all_directions::spectra(model, solution, quality, inclinations.clone());
    let (finer, chosen) =
        (solve(model.clone(), Settings::new(Quality::Fine)).ok()?, (0..count).step_by(count.div_ceil(12)));
    let exact = all_directions::fluxes(model, &finer, Quality::Fine, inclinations, chosen.clone().collect());
    let mut ratios = Vec::new();
    for (n, exact) in exact.total.chunks(chosen.len()).enumerate() {
        let powers = || chosen.clone().zip(exact).map(|(k, flux)| (n * count + k, flux, flux / model.wavelengths[k]));
        let peak = powers().fold(0.0, |peak, (.., power)| power.max(peak));
        let bright = powers().filter(|(.., power)| *power > 1e-3 * peak);
        ratios.extend(bright.map(|(k, flux, _)| (found.total[k] / flux - 1.0).abs() / found.error[k].max(1e-3)));
    }
    ratios.sort_by(f64::total_cmp);
    ratios.get(ratios.len() * 95 / 100).copied()
}

/// The temperatures at 2.4 times the resolution of `standard`.
fn finer(model: &Model, k: usize) -> Option<Vec<f64>> {
    let file = std::env::var("FINER").ok().map(|folder| Path::new(&folder).join(k.to_string()));
    if let Some(bytes) = file.as_ref().and_then(|file| std::fs::read(file).ok()) {
        return Some(bytes.as_chunks().0.iter().map(|&number| f64::from_le_bytes(number)).collect());
    }
    let solution = solve(model.clone(), Settings { refinement: 1.4, ..Settings::new(Quality::Fine) }).ok()?;
    if let Some(file) = file {
        let bytes: Vec<u8> = solution.temperature.iter().flat_map(|kelvin| kelvin.to_le_bytes()).collect();
        std::fs::write(file, bytes).expect("the folder can be written");
    }
    Some(solution.temperature)
}

/// A packet sees one temperature in a cell, so only then do the two methods solve one problem.
fn has_thin_cells(model: &Model) -> bool {
    let (radii, peak) = (&model.grid.radius_walls, model.star.peak());
    (0..model.species[0].density.len()).all(|cell| {
        let (shell, species) = (cell % (radii.len() - 1), model.species.iter());
        species.map(|s| s.density[cell] * s.opacity.whole_extinction(peak)).sum::<f64>()
            * (radii[shell + 1] - radii[shell])
            < 1.0
    })
}
