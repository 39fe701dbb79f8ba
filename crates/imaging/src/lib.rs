//! Spectra and images: the formal solution of the transfer equation along lines of sight. Units are cgs.

mod beam;
mod camera;
mod cell_emissivity;
mod direction;
mod emissivity;
mod frozen_rays;
mod image;
mod luminosity;
mod mean_intensity;
mod observation;
mod ray_tracer;
mod rings;
mod sight_line;
mod spectrum;
mod view;

pub use beam::Beam;
pub use camera::{ImagePlane, PixelAxis};
pub use luminosity::PowerBudget;
pub use observation::Observation;
pub use view::{FrozenView, MapQuantity, Observed, Product, Retracing, View};
