//! The discretisation in space and in angle.

pub mod angles;
pub mod choice;
pub mod domain;
pub mod mesh;
pub mod mesh_choice;
pub mod plane_choice;
pub mod planes;
pub mod projection;
pub mod prolongation;
pub mod resolution;
pub mod scales;
pub mod walls;
