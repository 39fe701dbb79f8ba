//! Pictures on the sky: of the light, and of how much dust lies along each line of sight.

mod adaptive_sampling;
pub mod dust_map;
pub mod intensity;
mod pixel_means;
mod rasterise;
