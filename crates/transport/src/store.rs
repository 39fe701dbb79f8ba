//! Named arrays, in which a solve leaves what a later one needs to go on from it.

use crate::lanes::Lanes;
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use irradia_model::{Checked, ErrorCode, InputError};
use std::collections::BTreeMap;

pub trait Store {
    fn put_doubles(&mut self, name: &str, values: &[f64]);
    fn put_singles(&mut self, name: &str, values: &[f32]);
    fn doubles(&self, name: &str) -> Option<Vec<f64>>;
    fn singles(&self, name: &str) -> Option<Vec<f32>>;
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Arrays {
    pub doubles: BTreeMap<String, Vec<f64>>,
    pub singles: BTreeMap<String, Vec<f32>>,
}

impl Store for Arrays {
    fn put_doubles(&mut self, name: &str, values: &[f64]) {
        self.doubles.insert(name.into(), values.into());
    }

    fn put_singles(&mut self, name: &str, values: &[f32]) {
        self.singles.insert(name.into(), values.into());
    }

    fn doubles(&self, name: &str) -> Option<Vec<f64>> {
        self.doubles.get(name).cloned()
    }

    fn singles(&self, name: &str) -> Option<Vec<f32>> {
        self.singles.get(name).cloned()
    }
}

/// One list of a type's arrays serves both to save it and to load it.
pub(crate) enum Archive<'a> {
    Save(&'a mut dyn Store),
    Load(&'a dyn Store),
}

pub(crate) fn misfit(name: &str) -> InputError {
    let message = format!("the stored array {name} is missing, or does not fit the model");
    InputError::new(ErrorCode::CheckpointMismatch, message).of_key("options.resume")
}

impl Archive<'_> {
    /// Of any length.
    pub fn list(&mut self, name: &str, values: &mut Vec<f64>) -> Checked {
        match self {
            Self::Save(store) => store.put_doubles(name, values),
            Self::Load(store) => *values = store.doubles(name).ok_or_else(|| misfit(name))?,
        }
        Ok(())
    }

    pub fn doubles(&mut self, name: &str, values: &mut [f64]) -> Checked {
        let mut list = values.to_vec();
        self.list(name, &mut list)?;
        fill(name, values, Some(list))
    }

    pub fn singles<T: Pod>(&mut self, name: &str, values: &mut [T]) -> Checked {
        match self {
            Self::Save(store) => store.put_singles(name, cast_slice(values)),
            Self::Load(store) => fill(name, cast_slice_mut(values), store.singles(name))?,
        }
        Ok(())
    }

    /// For values that do not lie side by side.
    pub fn scattered<'a>(&mut self, name: &str, places: impl Iterator<Item = &'a mut Lanes>) -> Checked {
        let places: Vec<&mut Lanes> = places.collect();
        let mut values: Vec<Lanes> = places.iter().map(|place| **place).collect();
        self.singles(name, &mut values)?;
        places.into_iter().zip(values).for_each(|(place, value)| *place = value);
        Ok(())
    }
}

fn fill<T: Copy>(name: &str, values: &mut [T], found: Option<Vec<T>>) -> Checked {
    let found = found.filter(|found| found.len() == values.len()).ok_or_else(|| misfit(name))?;
    values.copy_from_slice(&found);
    Ok(())
}
