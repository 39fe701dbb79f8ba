//! Reads a plain JavaScript value into a Rust type, and names the field that does not fit.

use irradia_model::{Checked, ErrorCode, InputError};
use js_sys::{Array, ArrayBuffer, Object};
use serde::de::DeserializeOwned;
use serde_json::Value;
use wasm_bindgen::{JsCast, JsValue};

/// Deeper than any model, so that an object that holds itself is refused.
const DEEPEST: usize = 8;

pub(crate) fn read<T: DeserializeOwned>(value: &JsValue) -> Checked<T> {
    deserialize(value, "")
}

/// The same for the options of a call, whose keys begin with `options.`.
pub(crate) fn read_options<T: DeserializeOwned>(value: &JsValue) -> Checked<T> {
    deserialize(value, "options.")
}

fn deserialize<T: DeserializeOwned>(value: &JsValue, prefix: &str) -> Checked<T> {
    let value = to_value(value, 0).map_err(|message| InputError::new(ErrorCode::InvalidValue, message))?;
    serde_path_to_error::deserialize(value).map_err(|error| {
        let (code, key) = classify(&error.path().to_string(), &error.inner().to_string());
        InputError { code, key: key.map(|key| format!("{prefix}{key}")), message: error.to_string() }
    })
}

/// Serde gives the kind of a fault, and the name of a field that is missing or unknown, only in its message.
fn classify(path: &str, cause: &str) -> (ErrorCode, Option<String>) {
    let mut words = cause.split('`');
    let (code, field) = match words.next() {
        Some("unknown field ") => (ErrorCode::UnknownKey, words.next()),
        Some("missing field ") => (ErrorCode::MissingKey, words.next()),
        _ => (ErrorCode::InvalidValue, None),
    };
    // The path ends at an unknown field, unless that is inside a tagged enum.
    let field = field.filter(|&field| code == ErrorCode::MissingKey || path.rsplit('.').next() != Some(field));
    let parts: Vec<&str> = Some(path).filter(|&path| path != ".").into_iter().chain(field).collect();
    (code, (!parts.is_empty()).then(|| parts.join(".")))
}

fn to_value(value: &JsValue, depth: usize) -> Result<Value, String> {
    if depth > DEEPEST {
        return Err("the model is nested too deeply".into());
    }
    if let Some(number) = value.as_f64() {
        Ok(to_number(number))
    } else if let Some(flag) = value.as_bool() {
        Ok(flag.into())
    } else if let Some(text) = value.as_string() {
        Ok(text.into())
    } else if Array::is_array(value) || ArrayBuffer::is_view(value) {
        Array::from(value).iter().map(|item| to_value(&item, depth + 1)).collect()
    } else if value.is_object() {
        let pairs = Object::entries(value.unchecked_ref::<Object>()).into_iter().map(Array::unchecked_from_js);
        let field = |pair: Array| Ok((pair.get(0).as_string().unwrap_or_default(), to_value(&pair.get(1), depth + 1)?));
        pairs.filter(|pair: &Array| !pair.get(1).is_undefined()).map(field).collect()
    } else if value.is_null() || value.is_undefined() {
        Ok(Value::Null)
    } else {
        Err(format!("{value:?} cannot be part of a model"))
    }
}

/// NaN and the infinities would become null, which stands for a default. As text they are refused.
fn to_number(number: f64) -> Value {
    if !number.is_finite() {
        number.to_string().into()
    } else if number == f64::from(number as u32) {
        (number as u32).into()
    } else {
        number.into()
    }
}
