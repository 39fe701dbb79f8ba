//! Rust values as JavaScript ones.

use irradia_model::Warning;
use js_sys::{Array, Float32Array, Float64Array, JSON, Object};
use serde::Serialize;
use wasm_bindgen::JsValue;

pub(crate) fn object<const N: usize>(fields: [(&str, JsValue); N]) -> Object {
    let entries: Array = fields.iter().map(|(name, value)| Array::of2(&(*name).into(), value)).collect();
    Object::from_entries(&entries).expect("the entries are pairs")
}

pub(crate) fn doubles(values: &[f64]) -> JsValue {
    Float64Array::from(values).into()
}

pub(crate) fn singles(values: &[f32]) -> JsValue {
    Float32Array::from(values).into()
}

/// Of a small structure with only text and finite numbers in it.
pub(crate) fn record(value: &impl Serialize) -> JsValue {
    JSON::parse(&serde_json::to_string(value).expect("its keys are text")).expect("it is JSON")
}

/// An object with the fields of `Warned` in `ts/model/warnings.ts` too.
pub(crate) fn warned_object<const N: usize>(warnings: &[Warning], fields: [(&str, JsValue); N]) -> Object {
    let messages: Array = warnings.iter().map(|warning| JsValue::from(&warning.message)).collect();
    Object::assign(&object(fields), &object([("warnings", messages.into()), ("warningDetails", record(&warnings))]))
}
