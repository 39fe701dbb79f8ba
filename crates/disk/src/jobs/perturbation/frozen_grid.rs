//! The grid of a solved model, for like models. Its cells stay in place, unless an edge of the disk moves. Then the
//! shells between the edges stretch evenly in ln r, so that a rim keeps its thin cells.
//!
//! The rows can also follow a disk that thickens. The error of a mesh swings as a surface moves through its rows, which
//! adds up to 0.1 to d ln F / d ln H.

use crate::description::model::{Description, GridDescription};
use irradia_model::Grid;
use irradia_opacity::spectrum::{bracket, coarseness, stretched};
use std::f64::consts::FRAC_PI_2;

/// The cells of a model's own grid that one of these may span.
const MOST_COARSENESS: f64 = 1.6;

pub(super) struct FrozenGrid {
    grid: Grid,
    /// cm: the disk's edges, if the grid was laid out between them.
    edges: Vec<f64>,
}

impl FrozenGrid {
    pub fn new(grid: Grid, description: &Description) -> Self {
        Self { grid, edges: if description.grid.radius_walls.is_some() { Vec::new() } else { description.edges() } }
    }

    /// Whether it is nearly as fine as the grid that is `wanted` for a model, whose features may have moved.
    pub fn stands_for(&self, wanted: &Grid, description: &Description) -> bool {
        (self.edges.is_empty() || self.edges.len() == description.edges().len())
            && self.grid.phi_walls == wanted.phi_walls
            && self.grid.theta_walls.last() == wanted.theta_walls.last()
            && coarseness(&self.grid.theta_walls, &wanted.theta_walls) <= MOST_COARSENESS
            && coarseness(&self.radius_walls(description), &wanted.radius_walls) <= MOST_COARSENESS
    }

    /// The rows' z/R grows by the factor `thickening`, but for that of the first and the last wall.
    pub fn imposed_on(&self, description: &Description, thickening: f64) -> Description {
        let mut theta_walls = self.grid.theta_walls.clone();
        let last = theta_walls.len() - 1;
        for wall in &mut theta_walls[1..last] {
            let slope = (FRAC_PI_2 - *wall).tan();
            *wall += slope.atan() - (slope * thickening).atan();
        }
        let grid = GridDescription {
            radius_walls: Some(self.radius_walls(description)),
            theta_walls: Some(theta_walls),
            phi_walls: Some(self.grid.phi_walls.clone()),
            ..GridDescription::default()
        };
        Description { grid, ..description.clone() }
    }

    fn radius_walls(&self, description: &Description) -> Vec<f64> {
        let (from, to) = (&self.edges, description.edges());
        let moved = |&radius: &f64| {
            let k = bracket(from, radius);
            stretched(radius, [from[k], from[k + 1]], [to[k], to[k + 1]])
        };
        if from.is_empty() {
            self.grid.radius_walls.clone()
        } else {
            self.grid.radius_walls.iter().map(moved).collect()
        }
    }
}
