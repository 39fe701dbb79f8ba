//! From the solver's mesh to the user's cells: temperatures, their error, and the radiation field.

pub mod cell_temperatures;
pub mod error_map;
pub mod grid_warnings;
pub mod radiation_field;
pub mod radiation_moments;
pub mod sectors;
pub mod solution;
pub mod stellar_optical_depth;
pub mod subgrid;
pub mod user_cells;
pub mod vertex_field;
