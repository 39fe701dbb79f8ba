//! The discretisation in frequency.

pub mod band_fit;
pub mod colour_temperature;
pub mod frequency_bands;
pub mod mean_opacity;
pub mod temperature_table;
pub mod ultraviolet;
