//! A straight ray, from wall to wall.
//!
//! With s counted from the point nearest to the star, at the distance b, r² = b² + s². With tan ψ = s / b,
//! cos θ = u cos ψ + v sin ψ, where u is that point's cos θ and v the ray's slope n_z. So cos θ turns at most once,
//! at ±√(u² + v²), and each wall costs one square root. The walls in φ are in `sectors.rs`.

use super::sectors::Track;
use super::sphere::{Site, Sphere, Vector, along, dot};

/// A ray that passes the centre nearer than this, for its distance, keeps its θ. Nearer, the crossings of the cones
/// would be lost in rounding.
const RADIAL: f64 = 1e-9;

/// `HAS_SECTORS` must be the sphere's. It is a constant so that an axisymmetric grid pays nothing for walls in φ.
pub struct Ray<'a, const HAS_SECTORS: bool> {
    sphere: &'a Sphere,
    nearest: Vector,
    pub direction: Vector,
    pub impact_square: f64,
    impact: f64,
    /// u and v.
    wave: [f64; 2],
    track: Track,
    /// s.
    pub place: f64,
    pub shell: usize,
    pub row: usize,
    sector: usize,
    first: usize,
    /// s at the next wall of each kind.
    radial_exit: f64,
    polar_exit: f64,
    azimuthal_exit: f64,
    /// How the ray crosses those walls.
    inward: bool,
    northward: bool,
}

impl<'a, const HAS_SECTORS: bool> Ray<'a, HAS_SECTORS> {
    #[inline(always)]
    fn through(sphere: &'a Sphere, point: Vector, direction: Vector) -> Self {
        let place = dot(point, direction);
        let nearest = along(point, -place, direction);
        let impact_square = dot(nearest, nearest);
        let impact = impact_square.sqrt();
        let wave = if impact > RADIAL * place.abs() { [nearest[2] / impact, direction[2]] } else { [0.0; 2] };
        let (shell, row, sector, first, radial_exit, polar_exit, azimuthal_exit, inward, northward) =
            Default::default();
        Self {
            sphere,
            nearest,
            direction,
            impact_square,
            impact,
            wave,
            track: if HAS_SECTORS { Track::new(nearest, direction) } else { Track::default() },
            place,
            shell,
            row,
            sector,
            first,
            radial_exit,
            polar_exit,
            azimuthal_exit,
            inward,
            northward,
        }
    }

    /// From a point in a known cell.
    #[inline(always)]
    pub fn within(sphere: &'a Sphere, point: Vector, direction: Vector, site: Site) -> Self {
        let mut ray = Self::through(sphere, point, direction);
        ray.start(site);
        ray
    }

    /// From where the line through a point in the cavity leaves it.
    #[inline(always)]
    pub fn leaving_cavity(sphere: &'a Sphere, point: Vector, direction: Vector) -> Self {
        let mut ray = Self::through(sphere, point, direction);
        ray.enter(0, ray.half_chord(0));
        ray
    }

    /// From where the line through a point enters the outer edge.
    #[inline]
    pub fn entering(sphere: &'a Sphere, point: Vector, direction: Vector) -> Self {
        let mut ray = Self::through(sphere, point, direction);
        ray.enter(sphere.shells() - 1, -ray.half_chord(sphere.shells()));
        ray
    }

    #[inline(always)]
    pub fn cell(&self) -> usize {
        self.first + self.shell
    }

    #[inline(always)]
    pub fn site(&self) -> Site {
        Site { shell: self.shell, row: self.row, sector: if HAS_SECTORS { self.sector } else { 0 } }
    }

    /// s where it leaves its cell.
    #[inline(always)]
    pub fn exit(&self) -> f64 {
        let exit = if self.radial_exit < self.polar_exit { self.radial_exit } else { self.polar_exit };
        if HAS_SECTORS && self.azimuthal_exit < exit { self.azimuthal_exit } else { exit }
    }

    #[inline(always)]
    pub fn point(&self, place: f64) -> Vector {
        along(self.nearest, place, self.direction)
    }

    /// Goes on to the next cell, across the cavity if need be. False if it has left the grid.
    #[inline(always)]
    pub fn cross(&mut self) -> bool {
        if HAS_SECTORS && self.azimuthal_exit < self.polar_exit && self.azimuthal_exit < self.radial_exit {
            self.place = self.azimuthal_exit;
            self.sector = self.track.next(&self.sphere.sectors, self.sector);
            self.first = self.sphere.first(self.row, self.sector);
            self.aim_at_plane();
            return true;
        }
        if self.polar_exit < self.radial_exit {
            self.place = self.polar_exit;
            self.row = if self.northward { self.row - 1 } else { self.row + 1 };
            self.aim_at_cone();
            return true;
        }
        self.place = self.radial_exit;
        match (self.inward, self.shell) {
            (true, 0) => self.enter(0, self.half_chord(0)),
            (false, shell) if shell + 1 == self.sphere.shells() => return false,
            (inward, shell) => {
                self.shell = if inward { shell - 1 } else { shell + 1 };
                self.aim_at_sphere();
            }
        }
        true
    }

    #[inline]
    fn enter(&mut self, shell: usize, place: f64) {
        self.place = place;
        let point = self.point(place);
        let row = self.sphere.row_at(point[2] / (self.impact_square + place * place).sqrt());
        let sector = if HAS_SECTORS { self.sphere.sectors.at(self.track.azimuth(place, point)) } else { 0 };
        self.start(Site { shell, row, sector });
    }

    #[inline(always)]
    fn start(&mut self, Site { shell, row, sector }: Site) {
        (self.shell, self.row, self.sector) = (shell, row, sector);
        self.northward = self.wave[1] * self.impact > self.wave[0] * self.place;
        self.aim_at_sphere();
        self.aim_at_cone();
        if HAS_SECTORS {
            self.aim_at_plane();
        }
    }

    #[inline(always)]
    fn aim_at_plane(&mut self) {
        self.azimuthal_exit = at_least(self.place, self.track.exit(&self.sphere.sectors, self.sector));
    }

    #[inline(always)]
    fn half_chord(&self, wall: usize) -> f64 {
        at_least(0.0, self.sphere.squares[wall] - self.impact_square).sqrt()
    }

    #[inline(always)]
    fn aim_at_sphere(&mut self) {
        self.inward = self.place < 0.0 && self.impact_square < self.sphere.squares[self.shell];
        let exit = if self.inward { -self.half_chord(self.shell) } else { self.half_chord(self.shell + 1) };
        self.radial_exit = at_least(self.place, exit);
    }

    /// As no row spans the equator, the next wall is less than π ahead in ψ, and is met if cos ψ > 0 there.
    #[inline(always)]
    fn aim_at_cone(&mut self) {
        let ([u, v], cosines) = (self.wave, &self.sphere.cosines[self.row..self.row + 2]);
        self.first =
            if HAS_SECTORS { self.sphere.first(self.row, self.sector) } else { self.sphere.rows[self.row].first };
        let reach = u * u + v * v;
        let ahead = if self.northward { cosines[0] } else { -cosines[1] };
        if ahead * ahead.abs() >= reach {
            self.northward = !self.northward;
        }
        let (wall, sign) = if self.northward { (cosines[0], 1.0) } else { (cosines[1], -1.0) };
        let slope = sign * at_least(0.0, reach - wall * wall).sqrt();
        let cosine = wall * u + slope * v;
        self.polar_exit = if cosine > 0.0 && wall.abs() < 2.0 {
            at_least(self.place, self.impact * (wall * v - slope * u) / cosine)
        } else {
            f64::INFINITY
        };
    }
}

/// Cheaper than `max` in WebAssembly.
#[inline(always)]
fn at_least(least: f64, value: f64) -> f64 {
    if value > least { value } else { least }
}
