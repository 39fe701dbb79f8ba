//! Outcomes as plain objects, whose arrays own their memory.

use crate::store::ObjectStore;
use crate::values::{doubles, object, singles, warned_object};
use irradia_disk::{Derivative, ObservedFlux, RunResult};
use js_sys::{Float64Array, Object};
use std::sync::Arc;
use wasm_bindgen::JsValue;

fn joined(parts: &[Arc<Vec<f64>>]) -> JsValue {
    let all = Float64Array::new_with_length(parts.iter().map(|part| part.len() as u32).sum());
    let mut start = 0;
    for part in parts {
        let end = start + part.len() as u32;
        all.subarray(start, end).copy_from(part);
        start = end;
    }
    all.into()
}

/// As `Solution` in `ts/model/result.ts` describes it.
pub(crate) fn to_object(result: RunResult) -> Object {
    let solution = result.solution;
    let size = solution.discretisation;
    let discretisation = object([
        ("radialCells", size.radial_cells.into()),
        ("thetaCells", size.theta_cells.into()),
        ("directions", size.directions.into()),
        ("bands", size.bands.into()),
    ]);
    let in_phi = (!result.grid.is_axisymmetric()).then(|| {
        Object::assign(&discretisation, &object([("phiCells", size.phi_cells.into())]));
        object([("phiWalls", doubles(&result.grid.phi_walls)), ("phiFlux", singles(&solution.phi_flux))])
    });
    let fields = warned_object(
        &solution.warnings,
        [
            ("radiusWalls", doubles(&result.grid.radius_walls)),
            ("thetaWalls", doubles(&result.grid.theta_walls)),
            ("speciesCount", result.densities.len().into()),
            ("density", joined(&result.densities)),
            ("temperature", doubles(&solution.temperature)),
            ("temperatureError", singles(&solution.error)),
            ("bandWavelengths", doubles(&solution.band_wavelengths)),
            ("bandWidths", doubles(&solution.band_widths)),
            ("meanIntensity", singles(&solution.mean_intensity)),
            ("probeWavelengths", doubles(&result.probe_wavelengths)),
            ("probedIntensity", singles(&solution.probed_intensity)),
            ("uvField", singles(&solution.uv_field)),
            ("radialFlux", singles(&solution.radial_flux)),
            ("thetaFlux", singles(&solution.theta_flux)),
            ("stellarDepth", singles(&solution.stellar_depth)),
            ("converged", solution.converged.into()),
            ("iterations", solution.iterations.into()),
            ("rounds", result.rounds.into()),
            ("energyError", solution.energy_error.into()),
            ("estimatedError", solution.estimated_error.into()),
            ("discretisation", discretisation.into()),
            ("subgrid", ObjectStore::of(&solution.subgrid).0.into()),
            ("restart", ObjectStore::of(&solution.restart).0.into()),
        ],
    );
    Object::assign(&fields, &in_phi.unwrap_or_default())
}

pub(crate) fn light_object(fluxes: &ObservedFlux) -> Object {
    warned_object(
        &fluxes.warnings,
        [
            ("wavelengths", doubles(&fluxes.wavelengths)),
            ("flux", doubles(&fluxes.flux)),
            ("stellarFlux", doubles(&fluxes.stellar_flux)),
            ("fluxError", singles(&fluxes.flux_error)),
            ("estimatedError", fluxes.estimated_error.into()),
            ("luminosity", fluxes.budget.map(|budget| budget.luminosity).into()),
            ("powerIn", fluxes.budget.map(|budget| budget.power_in).into()),
            ("values", singles(&fluxes.pictures)),
            ("distance", fluxes.distance.into()),
            ("pixelSize", fluxes.pixel_size[0].into()),
            ("pixelHeight", fluxes.pixel_size[1].into()),
            ("isResolved", fluxes.is_resolved.into()),
            ("converged", fluxes.converged.into()),
        ],
    )
}

/// `derivatives` has an array for each key, and `parameters` its value.
pub(crate) fn derivatives_object(all: &[Derivative]) -> Object {
    let [derivatives, parameters] = [ObjectStore::default(), ObjectStore::default()];
    for Derivative { key, value, values } in all {
        derivatives.set(key, &doubles(values));
        parameters.set(key, &(*value).into());
    }
    object([("derivatives", derivatives.0.into()), ("parameters", parameters.0.into())])
}
