//! A line of sight, cut into the segments that lie in dusty cells, from the observer inward.

use irradia_model::rays::phase_bins;
use irradia_model::rays::ray::Ray;
use irradia_model::rays::sphere::Sphere;
use wide::f32x4;

/// In ln r: starlight's dilution and angle are taken as constant over no longer a segment. Sensitivity: under 0.01 % in
/// flux.
const LONGEST: f64 = 0.1;

/// Lengths are in units of the outer radius.
#[derive(Clone, Copy)]
pub struct Segment {
    pub cell: usize,
    pub length: f32,
    /// The weights of the cell's corners at the segment's start and at its end.
    pub corners: [[f32; 4]; 2],
    /// How far starlight has come through the cell at the segment's start.
    pub depth: f32,
    /// How much longer its whole way through the cell is by the segment's end.
    pub detour: f32,
    /// 1 / r².
    pub dilution: f32,
    /// The direction to the observer along r, θ and φ, and the bin of its angle from starlight.
    pub outgoing: [f32; 3],
    pub bin: usize,
}

/// Cuts rays through one grid.
pub struct Cutter<'a> {
    sphere: &'a Sphere,
    /// For each cell, those of empty space too: the least extinction of any wavelength, which is positive if there is
    /// dust.
    least_extinction: Vec<f32>,
    /// False if all scattering is isotropic.
    needs_angles: bool,
    /// Whether starlight is taken as the same throughout a cell.
    has_cell_means: bool,
    /// One over the width of each shell.
    per_width: Vec<f64>,
    /// For each row: cos θ at the wall of its first corners, and one over the step to the other.
    rows: Vec<[f64; 2]>,
}

/// A point of a ray.
#[derive(Clone, Copy)]
struct Point {
    place: f64,
    radius: f64,
    per_radius: f64,
    cosine: f64,
}

impl Point {
    #[inline(always)]
    fn new<const HAS_SECTORS: bool>(ray: &Ray<HAS_SECTORS>, place: f64) -> Self {
        let radius = (ray.impact_square + place * place).sqrt();
        let per_radius = 1.0 / radius;
        Self { place, radius, per_radius, cosine: ray.point(place)[2] * per_radius }
    }
}

impl<'a> Cutter<'a> {
    pub fn new(sphere: &'a Sphere, least_extinction: Vec<f32>, needs_angles: bool, has_cell_means: bool) -> Self {
        let of_row = |row: usize| {
            let [north, south] = sphere.row_cosines(row);
            let [from, to] = if sphere.rows[row].is_mirror_image { [south, north] } else { [north, south] };
            [from, 1.0 / (to - from)]
        };
        let per_width = sphere.radii.windows(2).map(|pair| 1.0 / (pair[1] - pair[0])).collect();
        Self {
            sphere,
            least_extinction,
            needs_angles,
            has_cell_means,
            per_width,
            rows: (0..sphere.rows.len()).map(of_row).collect(),
        }
    }

    /// It stops once every wavelength has an optical depth of `deepest`.
    pub fn cut<const HAS_SECTORS: bool>(&self, mut ray: Ray<HAS_SECTORS>, deepest: f32, segments: &mut Vec<Segment>) {
        segments.clear();
        let (mut start, mut depth) = (Point::new(&ray, ray.place), 0.0);
        loop {
            let (exit, extinction) = (ray.exit(), self.least_extinction[ray.cell()]);
            if extinction > 0.0 && start.place != ray.place {
                start = Point::new(&ray, ray.place);
            }
            while extinction > 0.0 && start.place < exit {
                let longest = start.place + LONGEST * start.radius;
                let end = if exit > longest { longest } else { exit };
                // Past the point nearest to the star, r rises again.
                let end = Point::new(&ray, if start.place < 0.0 && end > 0.0 { 0.0 } else { end });
                let segment = self.segment(&ray, start, end);
                segments.push(segment);
                (start, depth) = (end, depth + extinction * segment.length);
            }
            if depth > deepest || !ray.cross() {
                return;
            }
        }
    }

    #[inline(always)]
    fn segment<const HAS_SECTORS: bool>(&self, ray: &Ray<HAS_SECTORS>, start: Point, end: Point) -> Segment {
        let (outer, inner) = (self.sphere.outer_radius(), self.sphere.radii[ray.shell]);
        let (unit, length, [from, per_step]) = (1.0 / outer, end.place - start.place, self.rows[ray.row]);
        let radial = |point: Point| ((point.radius - inner) * self.per_width[ray.shell]) as f32;
        let polar = |point: Point| ((point.cosine - from) * per_step) as f32;
        let shares = f32x4::from_array([radial(start), polar(start), radial(end), polar(end)]);
        let shares = (shares & shares.simd_gt(f32x4::ZERO)).fast_min(f32x4::ONE).to_array();
        let mut segment = Segment {
            cell: ray.cell(),
            length: (length * unit) as f32,
            corners: [corner_weights(shares[0], shares[1]), corner_weights(shares[2], shares[3])],
            depth: ((start.radius - inner).abs() * unit) as f32,
            detour: ((end.radius - start.radius + length).abs() * unit) as f32,
            dilution: (outer * start.per_radius * outer * end.per_radius) as f32,
            outgoing: [0.0; 3],
            bin: 0,
        };
        if self.has_cell_means {
            (segment.depth, segment.detour, segment.dilution) = (0.0, segment.length, 1.0);
        }
        if self.needs_angles {
            let middle = 0.5 * (start.place + end.place);
            let per_radius = 1.0 / (ray.impact_square + middle * middle).sqrt();
            let (along_r, cosine) = (-middle * per_radius, ray.point(middle)[2] * per_radius);
            let per_sine = 1.0 / ((1.0 - cosine * cosine).abs() as f32 + 1e-12).sqrt();
            let along_theta = (cosine * along_r + ray.direction[2]) as f32 * per_sine;
            let along_theta = if self.sphere.rows[ray.row].is_mirror_image { -along_theta } else { along_theta };
            let ([x, y, _], [along_x, along_y, _]) = (ray.point(middle), ray.direction);
            let along_phi =
                if HAS_SECTORS { ((y * along_x - x * along_y) * per_radius) as f32 * per_sine } else { 0.0 };
            (segment.outgoing, segment.bin) = ([along_r as f32, along_theta, along_phi], phase_bins::bin(along_r));
        }
        segment
    }
}

/// Bilinear in the shares of the cell's width in r and in cos θ.
#[inline(always)]
fn corner_weights(radial: f32, polar: f32) -> [f32; 4] {
    let radial = f32x4::from_array([1.0, 0.0, 1.0, 0.0]) + f32x4::from_array([-1.0, 1.0, -1.0, 1.0]) * radial;
    (radial * (f32x4::from_array([1.0, 1.0, 0.0, 0.0]) + f32x4::from_array([-1.0, -1.0, 1.0, 1.0]) * polar)).to_array()
}
