//! Dust opacities from the optical constants of its materials. Units are cgs.

mod built_in;
mod material;
mod mie;
mod population;
mod size_quadrature;

pub use built_in::BuiltIn;
pub use material::Material;
pub use population::Grains;
