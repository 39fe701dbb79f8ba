//! The model's grid over the whole sphere: unfolded if it is mirrored, with empty rows to the poles, and with
//! empty sectors around a wedge.

use super::sectors::Sectors;
use crate::model::Grid;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

pub type Vector = [f64; 3];

#[inline(always)]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// a + factor b.
#[inline(always)]
pub fn along(a: Vector, factor: f64, b: Vector) -> Vector {
    [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]]
}

#[derive(Clone, Copy)]
pub struct SphereRow {
    /// The model's cell in its first shell and sector. Empty space has one row of cells of its own, after the model's.
    pub first: usize,
    pub is_mirror_image: bool,
}

/// One of the sphere's cells.
#[derive(Clone, Copy)]
pub struct Site {
    pub shell: usize,
    pub row: usize,
    pub sector: usize,
}

pub struct Sphere {
    pub radii: Vec<f64>,
    pub squares: Vec<f64>,
    /// cos θ of the walls, falling. The equator is one of them, and the poles are at ±2, where no ray gets.
    pub cosines: Vec<f64>,
    sines: Vec<f64>,
    pub rows: Vec<SphereRow>,
    pub sectors: Sectors,
    /// The number of the model's cells.
    pub cells: usize,
}

impl Sphere {
    pub fn new(grid: &Grid) -> Self {
        let (own, shells) = (&grid.theta_walls, grid.radius_walls.len() - 1);
        let (cells, is_mirrored) = (grid.cells(), grid.is_mirrored());
        let images = own.iter().filter(|_| is_mirrored).map(|wall| PI - wall);
        let mut walls: Vec<f64> =
            own.iter().map(|wall| wall.min(PI)).chain(images).chain([0.0, FRAC_PI_2, PI]).collect();
        walls.sort_by(f64::total_cmp);
        walls.dedup();
        let row = |pair: &[f64]| {
            let middle = 0.5 * (pair[0] + pair[1]);
            let is_mirror_image = is_mirrored && middle > FRAC_PI_2;
            let above = own.partition_point(|&wall| wall < if is_mirror_image { PI - middle } else { middle });
            let is_empty = above == 0 || above == own.len();
            SphereRow { first: if is_empty { cells } else { (above - 1) * shells }, is_mirror_image }
        };
        let mut cosines: Vec<f64> = walls.iter().map(|wall| (FRAC_PI_2 - wall).sin()).collect();
        (cosines[0], cosines[walls.len() - 1]) = (2.0, -2.0);
        Self {
            radii: grid.radius_walls.clone(),
            squares: grid.radius_walls.iter().map(|radius| radius * radius).collect(),
            cosines,
            sines: walls.iter().map(|wall| wall.sin()).collect(),
            rows: walls.windows(2).map(row).collect(),
            sectors: Sectors::new(grid),
            cells,
        }
    }

    /// Whether rays must heed walls in φ.
    #[inline]
    pub fn has_sectors(&self) -> bool {
        self.sectors.count() > 1
    }

    /// The model's cell in the first shell of a row and a sector, or that of empty space.
    #[inline(always)]
    pub fn first(&self, row: usize, sector: usize) -> usize {
        (self.rows[row].first + self.sectors.firsts[sector]).min(self.cells)
    }

    /// The model's cell at a site, or one of empty space.
    pub fn cell(&self, site: Site) -> usize {
        self.first(site.row, site.sector) + site.shell
    }

    /// The site with this number. They run r fastest, then θ, then φ.
    #[inline]
    pub fn site(&self, number: usize) -> Site {
        let line = number / self.shells();
        Site { shell: number % self.shells(), row: line % self.rows.len(), sector: line / self.rows.len() }
    }

    pub fn sites(&self) -> impl Iterator<Item = Site> {
        (0..self.shells() * self.rows.len() * self.sectors.count()).map(|number| self.site(number))
    }

    #[inline]
    pub fn shells(&self) -> usize {
        self.radii.len() - 1
    }

    /// With those of empty space.
    pub fn padded_cells(&self) -> usize {
        self.cells + self.shells()
    }

    #[inline]
    pub fn outer_radius(&self) -> f64 {
        self.radii[self.shells()]
    }

    #[inline]
    pub fn row_at(&self, cosine: f64) -> usize {
        self.cosines.partition_point(|&wall| wall > cosine).clamp(1, self.rows.len()) - 1
    }

    /// cos θ at a row's northern and southern wall.
    #[inline]
    pub fn row_cosines(&self, row: usize) -> [f64; 2] {
        [self.cosines[row].min(1.0), self.cosines[row + 1].max(-1.0)]
    }

    pub fn volume(&self, Site { shell, row, sector }: Site) -> f64 {
        let ([north, south], inner, outer) = (self.row_cosines(row), self.radii[shell], self.radii[shell + 1]);
        let width = if self.has_sectors() { self.sectors.walls[sector + 1] - self.sectors.walls[sector] } else { TAU };
        width / 3.0 * (outer - inner) * (inner * inner + inner * outer + outer * outer) * (north - south)
    }

    /// Of each of the model's cells, with its mirror image.
    pub fn volumes(&self) -> Vec<f64> {
        let mut volumes = vec![0.0; self.padded_cells()];
        self.sites().for_each(|site| volumes[self.cell(site)] += self.volume(site));
        volumes.truncate(self.cells);
        volumes
    }

    /// The distance from a point to the nearest wall of its cell.
    #[inline]
    pub fn clearance(&self, point: Vector, Site { shell, row, sector }: Site) -> f64 {
        let axial = point[0] * point[0] + point[1] * point[1];
        let (radius, axial) = ((axial + point[2] * point[2]).sqrt(), axial.sqrt());
        let from_cone = |wall: usize| match self.cosines[wall] {
            2.0 | -2.0 => f64::INFINITY,
            cosine => (axial * cosine - point[2] * self.sines[wall]).abs(),
        };
        let from_spheres = (radius - self.radii[shell]).min(self.radii[shell + 1] - radius);
        let nearest = from_spheres.min(from_cone(row)).min(from_cone(row + 1));
        if self.has_sectors() { nearest.min(self.sectors.clearance(point, sector)) } else { nearest }
    }
}
