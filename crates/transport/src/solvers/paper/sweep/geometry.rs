//! The model's own cells, as Athena++ measures them.

use crate::discretisation::domain::{Domain, mean_square_radius};
use crate::discretisation::mesh::{area_unit, radius_centroid, theta_centroid};
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

/// Lengths are in units of `length`, and volumes and areas are per unit of cos θ. Cells run θ fastest.
pub struct UpwindGeometry {
    /// cm.
    pub length: f64,
    pub radii: Vec<f64>,
    pub shells: Vec<Shell>,
    pub rows: Vec<Row>,
    /// The rows of the north and, unless it is the north's mirror image, of the south.
    pub hemispheres: Vec<Range<usize>>,
    /// The centres of the ghost cells inside and outside the grid.
    pub ghosts: [f64; 2],
}

pub struct Shell {
    pub width: f64,
    /// The mean of r over the volume.
    pub centre: f64,
    pub volume: f64,
    /// ∫ r dr, which times sin θ is the area of a wall in θ.
    pub side: f64,
}

pub struct Row {
    /// Δθ and Δcos θ.
    pub angle: f64,
    pub width: f64,
    /// sin θ / Δcos θ at its northern and its southern wall.
    pub walls: [f32; 2],
    /// |cot θ| at the mean of θ over the volume.
    pub cotangent: f32,
}

impl UpwindGeometry {
    pub fn new(domain: &Domain) -> Self {
        let (length, thetas) = (area_unit(domain).sqrt(), &domain.theta.walls);
        let radii: Vec<f64> = domain.radius.walls.iter().map(|r| r / length).collect();
        let shells: Vec<Shell> = radii.windows(2).map(|walls| Shell::between(walls[0], walls[1])).collect();
        let row = |(walls, width): (&[f64], f64)| {
            let (angle, cotangent) =
                (walls[1] - walls[0], theta_centroid(walls[0], walls[1]).tan().recip().abs() as f32);
            Row { angle, width, walls: [0, 1].map(|side| (walls[side].sin() / width) as f32), cotangent }
        };
        let rows: Vec<Row> = thetas.windows(2).zip(domain.row_widths()).map(row).collect();
        let north = thetas.partition_point(|&theta| theta < FRAC_PI_2);

        // The ghost cells carry on the series of the widths.
        let (last, growth) = (shells.len() - 1, radii[1] / radii[0]);
        let inner = shells.get(1).map_or(1.0 / growth, |next| shells[0].width / next.width) * shells[0].width;
        let outer = if last > 0 { shells[last].width / shells[last - 1].width } else { growth } * shells[last].width;
        let ghosts = [[(radii[0] - inner).max(0.0), radii[0]], [radii[last + 1], radii[last + 1] + outer]];
        Self {
            hemispheres: [0..north, north..rows.len()].into_iter().filter(|rows| !rows.is_empty()).collect(),
            ghosts: ghosts.map(|[inner, outer]| radius_centroid(inner, outer)),
            length,
            radii,
            shells,
            rows,
        }
    }

    pub fn cells(&self) -> usize {
        self.shells.len() * self.rows.len()
    }

    /// With the row's width.
    pub fn volume(&self, cell: usize) -> f64 {
        self.shells[cell / self.rows.len()].volume * self.rows[cell % self.rows.len()].width
    }

    /// What leaves the grid is this many times as bright in the ghost cell, as the inverse square of r has it.
    pub fn ghost_factor(&self, is_outer: bool) -> f32 {
        let shell = &self.shells[if is_outer { self.shells.len() - 1 } else { 0 }];
        (shell.centre / self.ghosts[usize::from(is_outer)]).powi(2) as f32
    }

    /// What is added to the extinction of the diffusion corrections, to hold a mean free path to the size of the grid.
    pub fn least_extinction(&self) -> f32 {
        self.radii[self.shells.len()].recip() as f32
    }

    /// The lesser of a cell's widths in r and θ.
    pub fn least_width(&self, cell: usize) -> f64 {
        let shell = &self.shells[cell / self.rows.len()];
        shell.width.min(shell.centre * self.rows[cell % self.rows.len()].angle)
    }
}

impl Shell {
    fn between(inner: f64, outer: f64) -> Self {
        let width = outer - inner;
        let (volume, side) = (width * mean_square_radius(inner, outer), 0.5 * width * (inner + outer));
        Self { width, centre: radius_centroid(inner, outer), volume, side }
    }
}
