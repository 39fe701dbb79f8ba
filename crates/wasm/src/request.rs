//! A model on its way in. Arrays over cells come apart from the rest, for speed.

use crate::plain;
use crate::refusal::Refusal;
use irradia_disk::Description;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Request {
    pub(crate) description: Description,
}

#[wasm_bindgen]
impl Request {
    #[wasm_bindgen(constructor)]
    pub fn new(model: &JsValue) -> Result<Request, Refusal> {
        Ok(Self { description: plain::read(model)? })
    }

    #[wasm_bindgen(js_name = setDensity)]
    pub fn set_density(&mut self, species: usize, density: Vec<f64>) {
        self.description.dust[species].density = Some(density);
    }

    #[wasm_bindgen(js_name = setHeating)]
    pub fn set_heating(&mut self, heating: Vec<f64>) {
        self.description.heating = Some(heating);
    }
}
