//! Athena++'s code units, for `ts/engine/athena-scales.ts`.

use crate::plain;
use crate::refusal::Refusal;
use crate::values::object;
use irradia_disk::{AthenaProblem, AthenaScales};
use js_sys::Object;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = athenaScales)]
pub fn athena_scales(problem: &JsValue) -> Result<Object, Refusal> {
    let AthenaScales { star_mass, aspect_ratio, end_time } = plain::read::<AthenaProblem>(problem)?.scales();
    Ok(object([("starMass", star_mass.into()), ("aspectRatio", aspect_ratio.into()), ("endTime", end_time.into())]))
}
