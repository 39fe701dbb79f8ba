//! The solver's mesh: cells with a bilinear field, held by its values at their four corners.
//!
//! Cells run θ fastest. A cell's corner `2b + a` lies at its inner (a = 0) or outer (a = 1) wall and at its
//! northern (b = 0) or southern (b = 1) wall. Areas are per radian of azimuth, in units of `area_unit`.
//!
//! All planes have these cells. Arrays over the corners of all run plane by plane.

use super::domain::{Domain, cosine_width, mean_square_radius};
use super::planes::Planes;
use super::walls::Walls;
use std::f64::consts::{FRAC_PI_2, PI};

pub const CORNERS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Shell {
    /// r² at the two walls.
    pub wall_area: [f64; 2],
    /// The mean r², which is the area of the face between the two corners.
    pub middle_area: f64,
    /// ∫ r dr over each corner: the area of its θ faces.
    pub side: [f64; 2],
    /// Δr / r.
    pub thickness: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// sin θ at the two walls.
    pub wall_sine: [f64; 2],
    /// The mean sin θ.
    pub middle_sine: f64,
    /// Each corner's share of ∫ sin θ dθ.
    pub width: [f64; 2],
    /// Δθ.
    pub angle: f64,
    /// The area of each corner's φ faces, over its section.
    pub face_ratio: [f32; 2],
}

/// What the loops over corners need of one, in single precision.
#[derive(Clone, Copy, Debug)]
pub struct CornerFaces {
    pub section: f32,
    /// Across the radial wall, toward its radial twin, across the polar wall, and toward its polar twin.
    pub areas: [f32; 4],
    /// The corners beyond those faces. At an edge of the mesh it is the corner itself.
    pub beyond: [u32; 4],
}

/// Where a cell of the domain lies along one axis of the mesh.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub cell: usize,
    /// Its low wall, centroid and high wall, from 0 to 1 across the mesh cell.
    pub low: f64,
    pub centre: f64,
    pub high: f64,
}

pub struct Mesh {
    pub walls: Walls,
    pub shells: Vec<Shell>,
    pub rows: Vec<Row>,
    pub planes: Planes,
    /// For each corner of a plane.
    pub faces: Vec<CornerFaces>,
    /// The number of rows north of the equator.
    pub northern_rows: usize,
    /// cm².
    pub area_unit: f64,
    pub shell_places: Vec<Placement>,
    pub row_places: Vec<Placement>,
}

impl Mesh {
    /// Every one of `walls` is a wall of the domain.
    pub fn new(walls: Walls, domain: &Domain) -> Self {
        let area_unit = area_unit(domain);
        let shell = |w: &[f64]| {
            let (inner, outer) = (w[0] / area_unit.sqrt(), w[1] / area_unit.sqrt());
            let step = (w[1] - w[0]) / area_unit.sqrt();
            Shell {
                wall_area: [inner * inner, outer * outer],
                middle_area: mean_square_radius(inner, outer),
                side: [2.0 * inner + outer, inner + 2.0 * outer].map(|r| step * r / 6.0),
                thickness: 2.0 * step / (inner + outer),
            }
        };
        let row = |w: &[f64]| {
            let (width, angle) = (cosine_width(w[0], w[1]), w[1] - w[0]);
            let centre = (theta_centroid(w[0], w[1]) - w[0]) / angle;
            let widths = [(1.0 - centre) * width, centre * width];
            Row {
                wall_sine: [w[0], w[1]].map(|theta| theta.min(PI - theta).sin()),
                middle_sine: width / angle,
                width: widths,
                face_ratio: widths.map(|width| (0.5 * angle / width) as f32),
                angle,
            }
        };
        let mut mesh = Self {
            faces: Vec::new(),
            planes: Planes::new(&walls.phi),
            shells: walls.radius.windows(2).map(shell).collect(),
            rows: walls.theta.windows(2).map(row).collect(),
            northern_rows: walls.theta.partition_point(|&w| w < FRAC_PI_2),
            area_unit,
            shell_places: places(&domain.radius.walls, &walls.radius, radius_centroid),
            row_places: places(&domain.theta.walls, &walls.theta, theta_centroid),
            walls,
        };
        mesh.faces = (0..mesh.corners()).map(|corner| mesh.faces_of(corner)).collect();
        mesh
    }

    fn faces_of(&self, corner: usize) -> CornerFaces {
        let (shell, row, a, b) = self.locate(corner);
        let (radial, polar) = (&self.shells[shell], &self.rows[row]);
        let (side, width) = (radial.side[a], polar.width[b]);
        let next = |index: usize, side: usize, count: usize| (index + 2 * side).checked_sub(1).filter(|&n| n < count);
        let across_r = next(shell, a, self.shells.len()).map_or(corner, |shell| self.corner(shell, row, 1 - a, b));
        let across_theta = next(row, b, self.rows.len()).map_or(corner, |row| self.corner(shell, row, a, 1 - b));
        let areas = [
            radial.wall_area[a] * width,
            radial.middle_area * width,
            polar.wall_sine[b] * side,
            polar.middle_sine * side,
        ];
        CornerFaces {
            section: (side * width) as f32,
            areas: areas.map(|area| area as f32),
            beyond: [across_r, corner ^ 1, across_theta, corner ^ 2].map(|other| other as u32),
        }
    }

    pub fn mirrored(&self) -> bool {
        self.northern_rows == self.rows.len()
    }

    /// 1 / (sin θ Δφ): the area of a corner's φ face, over its section and its plane's width.
    #[inline]
    pub fn azimuthal_area(&self, plane: usize, row: usize, b: usize) -> f32 {
        self.rows[row].face_ratio[b] / self.planes.width(plane) as f32
    }

    /// Of all planes.
    pub fn all_corners(&self) -> usize {
        self.corners() * self.planes.count()
    }

    /// Of one plane.
    pub fn corners(&self) -> usize {
        self.shells.len() * self.corners_per_shell()
    }

    pub fn corners_per_shell(&self) -> usize {
        CORNERS * self.rows.len()
    }

    #[inline]
    pub fn corner(&self, shell: usize, row: usize, a: usize, b: usize) -> usize {
        CORNERS * (shell * self.rows.len() + row) + 2 * b + a
    }

    /// Among all planes' corners, the first of a cell of a shell. Its cells run over rows, then planes.
    #[inline]
    pub fn first_corner(&self, shell: usize, cell: usize) -> usize {
        cell / self.rows.len() * self.corners() + self.corner(shell, cell % self.rows.len(), 0, 0)
    }

    /// The shell, row, a and b of a corner.
    #[inline]
    pub fn locate(&self, corner: usize) -> (usize, usize, usize, usize) {
        let cell = corner / CORNERS;
        (cell / self.rows.len(), cell % self.rows.len(), corner & 1, (corner >> 1) & 1)
    }

    /// A corner's volume over its radius. The sweep's equations are divided by it.
    #[inline]
    pub fn section(&self, corner: usize) -> f64 {
        let (shell, row, a, b) = self.locate(corner);
        self.shells[shell].side[a] * self.rows[row].width[b]
    }

    /// cm: a corner's volume over its section.
    pub fn radius(&self, corner: usize) -> f64 {
        let (shell, _, a, _) = self.locate(corner);
        let [own, other] = [a, 1 - a].map(|side| self.walls.radius[shell + side]);
        (3.0 * own * own + 2.0 * own * other + other * other) / (4.0 * own + 2.0 * other)
    }

    /// The shorter side of a corner's cell, over its radius.
    #[inline]
    pub fn narrowness(&self, corner: usize) -> f64 {
        let (shell, row, ..) = self.locate(corner);
        self.shells[shell].thickness.min(self.rows[row].angle)
    }
}

/// cm²: the product of the inner and the outer radius.
pub fn area_unit(domain: &Domain) -> f64 {
    domain.radius.walls[0] * domain.radius.walls[domain.radius.cells()]
}

/// The four corners' weights at a point, given from 0 to 1 across a cell.
#[inline]
pub fn bilinear(radial: f64, polar: f64) -> [f64; CORNERS] {
    let (inner, north) = (1.0 - radial, 1.0 - polar);
    [inner * north, radial * north, inner * polar, radial * polar]
}

pub fn radius_centroid(inner: f64, outer: f64) -> f64 {
    let middle = 0.5 * (inner + outer);
    middle + middle * (outer - inner).powi(2) / (6.0 * mean_square_radius(inner, outer))
}

pub fn theta_centroid(low: f64, high: f64) -> f64 {
    let (middle, half) = (0.5 * (low + high), 0.5 * (high - low));
    // 1 − h cot h
    let spread = if half < 0.01 { half * half / 3.0 } else { 1.0 - half / half.tan() };
    middle + spread / middle.tan()
}

fn places(fine: &[f64], coarse: &[f64], centroid: fn(f64, f64) -> f64) -> Vec<Placement> {
    fine.windows(2)
        .map(|w| {
            let cell = coarse.partition_point(|&wall| wall <= w[0]) - 1;
            let across = |x: f64| (x - coarse[cell]) / (coarse[cell + 1] - coarse[cell]);
            Placement { cell, low: across(w[0]), centre: across(centroid(w[0], w[1])), high: across(w[1]) }
        })
        .collect()
}
