//! Opacity tables, as the objects that `ts/model/opacities.ts` describes.

use crate::plain;
use crate::refusal::Refusal;
use crate::values::{doubles, object, warned_object};
use irradia_disk::opacity_tables;
use js_sys::Object;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = bandMeans)]
pub fn band_means(request: &JsValue) -> Result<Object, Refusal> {
    let means = opacity_tables::band_means(plain::read(request)?)?;
    let absorption: Vec<f64> = means.rosseland.iter().zip(&means.scattering).map(|(all, part)| all - part).collect();
    Ok(object([
        ("temperatures", doubles(&means.temperatures)),
        ("planck", doubles(&means.planck)),
        ("rosseland", doubles(&means.rosseland)),
        ("scattering", doubles(&means.scattering)),
        ("absorption", doubles(&absorption)),
    ]))
}

#[wasm_bindgen(js_name = grainOpacity)]
pub fn grain_opacity(request: &JsValue) -> Result<Object, Refusal> {
    let opacity_tables::GrainsAnswer { table, density, warnings } =
        opacity_tables::grain_opacity(plain::read(request)?)?;
    let table = object([
        ("kind", "table".into()),
        ("wavelengths", doubles(&table.wavelengths)),
        ("absorption", doubles(&table.absorption)),
        ("scattering", doubles(&table.scattering.unwrap_or_default())),
        ("asymmetry", doubles(&table.asymmetry.unwrap_or_default())),
    ]);
    Ok(warned_object(&warnings, [("table", table.into()), ("density", density.into())]))
}
