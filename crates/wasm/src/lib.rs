//! The bindings to JavaScript: plain objects and typed arrays, in and out.
//! Bad input is thrown as a plain object. Anything thrown as an `Error` is a fault, and spoils the module's memory.

mod athena;
mod inspection;
mod job;
mod plain;
mod refusal;
mod request;
mod result;
mod simulation;
mod store;
mod tables;
mod values;

use wasm_bindgen::prelude::*;

#[cfg(target_arch = "wasm32")]
pub use wasm_bindgen_rayon::init_thread_pool;

/// Makes a panic on any thread an exception that carries its message.
#[wasm_bindgen(js_name = reportPanics)]
pub fn report_panics() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
}
