//! A plain object of typed arrays, as the solver's store.

use crate::values::{doubles, singles};
use irradia_transport::{Arrays, Store};
use js_sys::{Float32Array, Float64Array, Object, Reflect};
use wasm_bindgen::{JsCast, JsValue};

#[derive(Default)]
pub(crate) struct ObjectStore(pub Object);

impl ObjectStore {
    pub fn of(arrays: &Arrays) -> Self {
        let mut store = Self::default();
        arrays.doubles.iter().for_each(|(name, values)| store.put_doubles(name, values));
        arrays.singles.iter().for_each(|(name, values)| store.put_singles(name, values));
        store
    }

    pub fn view(&self) -> &dyn Store {
        self
    }

    pub fn set(&self, name: &str, value: &JsValue) {
        Reflect::set(&self.0, &name.into(), value).expect("it is an object");
    }

    fn get<T: JsCast>(&self, name: &str) -> Option<T> {
        Reflect::get(&self.0, &name.into()).ok()?.dyn_into().ok()
    }
}

impl Store for ObjectStore {
    fn put_doubles(&mut self, name: &str, values: &[f64]) {
        self.set(name, &doubles(values));
    }

    fn put_singles(&mut self, name: &str, values: &[f32]) {
        self.set(name, &singles(values));
    }

    fn doubles(&self, name: &str) -> Option<Vec<f64>> {
        self.get::<Float64Array>(name).map(|array| array.to_vec())
    }

    fn singles(&self, name: &str) -> Option<Vec<f32>> {
        self.get::<Float32Array>(name).map(|array| array.to_vec())
    }
}
