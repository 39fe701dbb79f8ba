//! The model's grid made whole: padded to the poles, folded if symmetric, and split where the mesh needs it.

use irradia_model::Model;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::Range;

/// Radians; walls closer than this are one wall.
const SAME_ANGLE: f64 = 1e-12;

/// The cells along one coordinate.
#[derive(Clone, Debug)]
pub struct Axis {
    pub walls: Vec<f64>,
    /// The index, along the model's grid, of the cell that each cell lies in; none in the padding.
    pub origin: Vec<Option<usize>>,
}

impl Axis {
    pub fn cells(&self) -> usize {
        self.origin.len()
    }

    /// The same axis with `more` walls.
    pub fn split(&self, more: &[f64]) -> Self {
        let mut walls = [self.walls.as_slice(), more].concat();
        walls.sort_by(f64::total_cmp);
        walls.dedup();
        let origin = walls[..walls.len() - 1]
            .iter()
            .map(|&wall| self.origin[self.walls.partition_point(|&w| w <= wall) - 1])
            .collect();
        Self { walls, origin }
    }

    /// The cells that make up each of the model's cells, as far as the axis goes.
    pub fn parts(&self) -> Vec<Range<usize>> {
        let mut parts: Vec<Range<usize>> = Vec::new();
        for (cell, origin) in self.origin.iter().enumerate() {
            match origin {
                Some(index) if *index < parts.len() => parts[*index].end = cell + 1,
                Some(_) => parts.push(cell..cell + 1),
                None => {}
            }
        }
        parts
    }
}

/// θ runs from 0 to π/2 (mirrored) or to π, and always has a wall at π/2. All sectors have these cells, and the domain
/// stands in one of them.
#[derive(Clone, Debug)]
pub struct Domain {
    pub radius: Axis,
    pub theta: Axis,
    /// The walls of all the model's sectors.
    pub phi_walls: Vec<f64>,
    pub sector: usize,
    model_shells: usize,
    cells_per_sector: usize,
}

impl Domain {
    pub fn new(model: &Model, may_fold: bool) -> Self {
        let shells = model.grid.radius_walls.len() - 1;
        let mut walls: Vec<f64> = model
            .grid
            .theta_walls
            .iter()
            .map(|&wall| {
                let special = [0.0, FRAC_PI_2, PI];
                let near = special.into_iter().find(|s| (wall - s).abs() < SAME_ANGLE);
                near.unwrap_or(wall)
            })
            .collect();
        if may_fold && model.grid.is_symmetric(model.cell_arrays()) {
            walls.truncate(walls.len() / 2);
            walls.push(FRAC_PI_2);
        }
        let mut origin: Vec<Option<usize>> = (0..walls.len() - 1).map(Some).collect();
        if walls[0] > 0.0 {
            walls.insert(0, 0.0);
            origin.insert(0, None);
        }
        let last = walls[walls.len() - 1];
        if last != FRAC_PI_2 && last != PI {
            walls.push(PI);
            origin.push(None);
        }
        Self {
            radius: Axis { walls: model.grid.radius_walls.clone(), origin: (0..shells).map(Some).collect() },
            theta: Axis { walls, origin }.split(&[FRAC_PI_2]),
            phi_walls: model.grid.phi_walls.clone(),
            sector: 0,
            model_shells: shells,
            cells_per_sector: model.grid.cells_per_sector(),
        }
    }

    pub fn split(&self, radii: &[f64], thetas: &[f64]) -> Self {
        Self { radius: self.radius.split(radii), theta: self.theta.split(thetas), ..self.clone() }
    }

    pub fn in_sector(&self, sector: usize) -> Self {
        Self { sector, ..self.clone() }
    }

    /// The φ walls of its sector.
    pub fn span(&self) -> [f64; 2] {
        [self.phi_walls[self.sector], self.phi_walls[self.sector + 1]]
    }

    /// Its sector's share of the circle.
    pub fn circle_share(&self) -> f64 {
        (self.span()[1] - self.span()[0]) / TAU
    }

    /// The first of its sector's cells, among the model's.
    #[inline]
    pub fn first_cell(&self) -> usize {
        self.sector * self.cells_per_sector
    }

    /// With shells no wider than `widest` in ln r.
    pub fn narrowed(&self, widest: f64) -> Self {
        let inside = |w: &[f64]| {
            let (inner, ratio) = (w[0], w[1] / w[0]);
            let parts = (ratio.ln() / widest).ceil();
            (1..parts as usize).map(move |k| inner * ratio.powf(k as f64 / parts))
        };
        self.split(&self.radius.walls.windows(2).flat_map(inside).collect::<Vec<_>>(), &[])
    }

    pub fn mirrored(&self) -> bool {
        self.theta.walls[self.theta.cells()] == FRAC_PI_2
    }

    /// The model's cell that holds a cell of the domain.
    #[inline]
    pub fn model_cell(&self, shell: usize, row: usize) -> Option<usize> {
        Some(self.first_cell() + self.theta.origin[row]? * self.model_shells + self.radius.origin[shell]?)
    }

    /// ∫ r² dr over each shell.
    pub fn shell_volumes(&self) -> Vec<f64> {
        let volume = |w: &[f64]| (w[1] - w[0]) * mean_square_radius(w[0], w[1]);
        self.radius.walls.windows(2).map(volume).collect()
    }

    /// ∫ sin θ dθ over each row.
    pub fn row_widths(&self) -> Vec<f64> {
        let width = |w: &[f64]| cosine_width(w[0], w[1]);
        self.theta.walls.windows(2).map(width).collect()
    }
}

pub fn mean_square_radius(inner: f64, outer: f64) -> f64 {
    (inner * inner + inner * outer + outer * outer) / 3.0
}

/// cos(low) − cos(high), without cancellation.
pub fn cosine_width(low: f64, high: f64) -> f64 {
    2.0 * (0.5 * (low + high)).sin() * (0.5 * (high - low)).sin()
}
