//! What dust of known temperature emits and is lit by, at chosen wavelengths: the sources of spectra and images.

pub mod cell_light;
mod corner_temperatures;
mod field_reader;
pub mod planck_pack;
