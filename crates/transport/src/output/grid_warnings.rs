//! Warnings about cells of the user's grid that are too coarse, or whose temperature is uncertain.

use super::solution::{MOST_CELLS_WITH_FIELDS, Solution};
use super::stellar_optical_depth::depths_along;
use crate::discretisation::scales::ModelScales;
use irradia_model::{Model, Warning, WarningCode};
use irradia_opacity::constants::AU;
use rayon::prelude::*;

/// A cell whose starlight ends within it, and that is thicker than this both ways, hides a hot surface layer: nine
/// tenths of it are dark.
const OPAQUE: f64 = 10.0;
/// Neighbours in θ that differ by more than this factor in temperature do not resolve the surface. That is most of the
/// contrast between a disk's surface and its interior.
const STEEPEST_STEP: f64 = 2.0;
/// A relative error in temperature that is worth a warning at any quality. It is over twice the limit of `draft` in
/// `docs/benchmarks/temperatures.md`.
const LARGE_ERROR: f32 = 0.2;
/// A warning names only a few cells, so that it stays short.
const NAMED_CELLS: usize = 4;

pub fn warnings(model: &Model, scales: &ModelScales, solution: &Solution) -> Vec<Warning> {
    let (radii, thetas) = (&model.grid.radius_walls, &model.grid.theta_walls);
    let (shells, cells) = (radii.len() - 1, solution.error.len());
    let lit = scales.star_power > 0.0;
    let (rows, peak) = (thetas.len() - 1, model.star.peak());

    let hides_surface_layer = |line: usize| {
        let (row, mut before) = (line % rows, 0.0);
        depths_along(model, peak, line)
            .enumerate()
            .map_while(|(shell, middle)| {
                let own = 2.0 * (f64::from(middle) - before);
                let across = own * radii[shell] * (thetas[row + 1] - thetas[row]) / (radii[shell + 1] - radii[shell]);
                let reached = lit && before < 1.0;
                before += own;
                reached.then_some((own.min(across) > OPAQUE).then_some(line * shells + shell))
            })
            .flatten()
            .next()
    };
    let steep = |&cell: &usize| {
        let [a, b] = [cell, cell + shells].map(|c| solution.temperature[c]);
        let dusty = |c: usize| model.species[0].density[c] > 0.0;
        a.max(b) > STEEPEST_STEP * a.min(b) && dusty(cell) && dusty(cell + shells) && cell / shells % rows + 1 < rows
    };
    let uncertain = |&cell: &usize| solution.error[cell] > LARGE_ERROR;
    let findings: [(Vec<usize>, WarningCode, &str, &str); 3] = [
        (
            (0..cells / shells).into_par_iter().filter_map(hides_surface_layer).collect(),
            WarningCode::CoarseRadialGrid,
            "The grid is too coarse where starlight is absorbed in the thin, hot surface layer of an optically thick cell",
            "The mean temperature of such a cell is far below that of its surface layer. Refine the grid in r there.",
        ),
        (
            (0..cells - shells).into_par_iter().filter(steep).collect(),
            WarningCode::CoarseThetaGrid,
            "The grid is too coarse where the temperature changes more than twofold from one θ cell to the next",
            "Refine the grid in θ there.",
        ),
        (
            (0..cells).into_par_iter().filter(uncertain).collect(),
            WarningCode::LargeError,
            "The temperature is uncertain by more than 20 %",
            "The error map shows all such cells; a higher quality may reduce the error.",
        ),
    ];
    let axes = if model.grid.sectors() > 1 { "r, θ, φ" } else { "r, θ" };
    let warning = |(cells, code, finding, advice): (Vec<usize>, WarningCode, &str, &str)| {
        let named: Vec<String> =
            (cells.iter().step_by(cells.len().div_ceil(NAMED_CELLS))).map(|&cell| model.grid.cell_name(cell)).collect();
        let which = match cells.len() {
            1 => "1 cell,".to_string(),
            count if count <= NAMED_CELLS => format!("{count} cells,"),
            count => format!("{count} cells, such as those"),
        };
        let message = format!("{finding}: {which} at ({axes}) index {}, counted from 1. {advice}", named.join(", "));
        Warning::new(code, message).of_key(if code == WarningCode::LargeError { "options.quality" } else { "grid" })
    };
    findings.into_iter().filter(|finding| !finding.0.is_empty()).map(warning).collect()
}

pub fn fields_omitted() -> Warning {
    let message = format!(
        "The grid has more than {MOST_CELLS_WITH_FIELDS} cells, so the result contains the temperatures and their errors, but not the radiation field."
    );
    Warning::new(WarningCode::FieldsOmitted, message).of_key("grid")
}

/// Of the radii, in cm, between which the negative flux fix-up was applied.
pub fn fixup(span: [f64; 2]) -> Warning {
    let [from, to] = span.map(|radius| radius / AU);
    let message = format!(
        "Intensities came out negative in a deep shadow, so from {from:.3} to {to:.3} au the solver used a more diffusive angular scheme. Shadowed dust there may be too warm by more than its estimated error."
    );
    Warning::new(WarningCode::NegativeFluxFixup, message).of_key("options.quality")
}

/// Of the floor under the iteration's changes, if it had to be raised.
pub fn rounding(faintest: f32) -> Warning {
    let message = format!(
        "Rounding errors kept the most deeply shadowed dust from converging. Where the absorbed power per gram is below {faintest:.0e} of the maximum at that radius, the temperature error may exceed its estimate."
    );
    Warning::new(WarningCode::TemperatureLimit, message)
}
