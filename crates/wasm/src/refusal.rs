//! Bad input on its way to JavaScript, as the `CoreInputError` of `ts/engine/workers/rpc.ts`.

use crate::values::record;
use irradia_model::InputError;
use wasm_bindgen::JsValue;

pub struct Refusal(InputError);

impl From<InputError> for Refusal {
    fn from(error: InputError) -> Self {
        Self(error)
    }
}

impl From<Refusal> for JsValue {
    fn from(Refusal(error): Refusal) -> Self {
        record(&error)
    }
}
