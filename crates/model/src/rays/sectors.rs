//! The half-planes of constant φ, and where a straight ray meets them.
//!
//! Seen from the pole, a ray with the direction n passes the axis at s₀, with the moment L = x n_y − y n_x. Its φ turns
//! one way only, that of L, and by less than π. It meets the half-plane along the unit vector e at
//! s = s₀ + L (e · n) / (|n|² e × n), if e × n has the sign of L. In this form, rounding cannot put a wall on the wrong
//! side of the axis, so a ray through the axis crosses half of all walls at s₀.

use crate::model::Grid;
use std::f64::consts::{FRAC_PI_3, TAU};

/// Radians: wider sectors are split. Well below π/2, a wall that a ray never reaches cannot be taken for one behind it.
const WIDEST: f64 = FRAC_PI_3;
/// A ray whose n_x² + n_y² is less than this keeps its φ.
const VERTICAL: f64 = 1e-100;

/// The model's sectors all the way round: a wedge is completed with empty ones.
pub struct Sectors {
    /// Radians, rising over 2π.
    pub walls: Vec<f64>,
    /// cos φ and sin φ of each wall.
    planes: Vec<[f64; 2]>,
    /// The model's first cell in each. That of an empty sector is the number of the model's cells.
    pub firsts: Vec<usize>,
}

impl Sectors {
    pub fn new(grid: &Grid) -> Self {
        let mut own = grid.phi_walls.clone();
        if grid.is_full_circle() {
            own.pop();
        }
        own.push(own[0] + TAU);
        let (mut walls, mut firsts) = (Vec::new(), Vec::new());
        for (sector, pair) in own.windows(2).enumerate() {
            let parts = if grid.is_axisymmetric() { 1.0 } else { ((pair[1] - pair[0]) / WIDEST).ceil() };
            walls.extend((0..parts as usize).map(|k| pair[0] + (pair[1] - pair[0]) * k as f64 / parts));
            firsts.resize(walls.len(), sector * grid.cells_per_sector());
        }
        let planes = walls.iter().chain(&walls[..1]).map(|wall| [wall.cos(), wall.sin()]).collect();
        walls.push(own[0] + TAU);
        Self { walls, planes, firsts }
    }

    /// One if, and only if, the grid is axisymmetric.
    #[inline]
    pub fn count(&self) -> usize {
        self.firsts.len()
    }

    /// The one that holds an azimuth of any turn.
    pub fn at(&self, azimuth: f64) -> usize {
        let azimuth = self.walls[0] + (azimuth - self.walls[0]).rem_euclid(TAU);
        self.walls.partition_point(|&wall| wall <= azimuth).clamp(1, self.count()) - 1
    }

    /// The distance from a point to the nearer wall of its sector.
    #[inline]
    pub fn clearance(&self, [x, y, _]: [f64; 3], sector: usize) -> f64 {
        let from_plane = |[cosine, sine]: [f64; 2]| (y * cosine - x * sine).abs();
        from_plane(self.planes[sector]).min(from_plane(self.planes[sector + 1]))
    }
}

/// A ray as it is seen from the pole.
#[derive(Clone, Copy, Default)]
pub(super) struct Track {
    /// n_x and n_y; zero if the ray is vertical.
    heading: [f64; 2],
    /// s₀, and |L| / |n|².
    passage: f64,
    miss: f64,
    /// Whether φ rises.
    is_prograde: bool,
}

impl Track {
    /// Of the ray whose s is zero at this point.
    #[inline(always)]
    pub fn new([x, y, _]: [f64; 3], [along_x, along_y, _]: [f64; 3]) -> Self {
        let square = along_x * along_x + along_y * along_y;
        if square < VERTICAL {
            return Self::default();
        }
        let (moment, per_square) = (x * along_y - y * along_x, 1.0 / square);
        Self {
            heading: [along_x, along_y],
            passage: -(x * along_x + y * along_y) * per_square,
            miss: moment.abs() * per_square,
            is_prograde: moment >= 0.0,
        }
    }

    /// φ at a place, whose point is given. Even on the axis it agrees with the way that the ray turns.
    pub fn azimuth(&self, place: f64, point: [f64; 3]) -> f64 {
        if self.heading == [0.0; 2] {
            return point[1].atan2(point[0]);
        }
        let to_turn = self.miss.atan2(place - self.passage);
        self.heading[1].atan2(self.heading[0]) - if self.is_prograde { to_turn } else { -to_turn }
    }

    /// s where the ray leaves a sector. It is infinite if it never does, and −∞ if rounding has left the sector behind.
    #[inline(always)]
    pub fn exit(&self, sectors: &Sectors, sector: usize) -> f64 {
        let ([cosine, sine], [x, y]) = (sectors.planes[sector + usize::from(self.is_prograde)], self.heading);
        let (along, across) = (cosine * x + sine * y, cosine * y - sine * x);
        let across = if self.is_prograde { across } else { -across };
        if across > 0.0 {
            self.passage + self.miss * along / across
        } else if along < 0.0 {
            f64::NEG_INFINITY
        } else {
            f64::INFINITY
        }
    }

    /// The sector that the ray enters from this one.
    #[inline(always)]
    pub fn next(&self, sectors: &Sectors, sector: usize) -> usize {
        match self.is_prograde {
            true if sector + 1 == sectors.count() => 0,
            true => sector + 1,
            false if sector == 0 => sectors.count() - 1,
            false => sector - 1,
        }
    }
}
