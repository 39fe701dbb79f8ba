//! The sky around the star, cut into rings and sectors, each of which gets one ray.
//!
//! Every wall of the grid is the edge of a ring, so the rim is resolved however small it looks. If the grid is
//! axisymmetric, the two halves of the sky are mirror images, and the azimuth runs over one: from −π/2 at the near side
//! of the disk to π/2. Otherwise it runs on to 3π/2, and every wall in φ is the edge of a sector, along the *spoke*
//! where it meets the equator. So the narrowest cell gets a ray in each ring.

use irradia_opacity::spectrum::bracket;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// At standard quality: the rings across the cavity, their mean width in ln r, and the least sectors of half a ring
/// in an image. Sensitivity: 0.4 %, 0.4 % and 0.8 % in flux.
const CAVITY_RINGS: f64 = 48.0;
const WIDTH: f64 = 0.025;
const SECTORS: f64 = 64.0;
/// Sectors crowd toward the major axis as the disk is foreshortened, but no more than this. Sensitivity: 0.1 % in flux.
const FLATTEST: f64 = 0.15;

/// The share of a sector by which the rays of a sum are turned from ring to ring: the plastic number's inverse square.
const STAGGER: f64 = 0.569_840_290_998_053;

/// The same for the choice of one sector of each pair, which must not keep step with it: the golden ratio's inverse.
const CHOICE: f64 = 0.618_033_988_749_895;
/// Radians: edges that are closer than this are one. The farthest image has sectors a hundred times as wide.
const SAME_EDGE: f64 = 1e-10;

/// The part of the sky that needs rays.
pub struct Window {
    /// cm.
    pub radii: [f64; 2],
    pub azimuths: [f64; 2],
}

impl Window {
    pub const SKY: Self = Self { radii: [0.0, f64::INFINITY], azimuths: [-FRAC_PI_2, FRAC_PI_2] };
}

/// Of any azimuth, itself or its mirror image.
pub fn half_ring_azimuth(azimuth: f64) -> f64 {
    azimuth.sin().atan2(azimuth.cos().abs())
}

pub struct Ring {
    /// cm.
    pub radii: [f64; 2],
    pub sectors: usize,
    /// Of its window.
    azimuths: [f64; 2],
    /// Below 1, the sectors crowd toward the major axis.
    squeeze: f64,
}

impl Ring {
    /// The azimuths between the sectors that reach into its window.
    pub fn edges(&self) -> Vec<f64> {
        self.turned_edges(0.0)
    }

    /// The same, turned back by a share of a sector.
    fn turned_edges(&self, turn: f64) -> Vec<f64> {
        let place = |azimuth: f64| ((azimuth.tan() / self.squeeze).atan() / PI + 0.5) * self.sectors as f64;
        let first = (place(self.azimuths[0]) as usize).min(self.sectors - 1);
        let last = ((place(self.azimuths[1]) + turn) as usize + 1).min(self.sectors);
        let even = (first..=last).map(|k| PI * ((k as f64 - turn).max(0.0) / self.sectors as f64 - 0.5));
        even.map(|even| if self.squeeze < 1.0 { (self.squeeze * even.tan()).atan() } else { even }).collect()
    }

    /// The azimuths between the sectors of both halves, from −π/2 to 3π/2. Beyond the window only the spokes cut it.
    /// The `n`th ring is turned n times, so that what slips between the rays of one is hit by those of its neighbours.
    pub fn edges_around(&self, n: usize, spokes: &[f64]) -> Vec<f64> {
        let own = self.turned_edges((n as f64 * STAGGER).fract()).into_iter().flat_map(|edge| [edge, PI - edge]);
        let spokes = spokes.iter().map(|spoke| (spoke + FRAC_PI_2).rem_euclid(TAU) - FRAC_PI_2);
        let mut edges: Vec<f64> = own.chain(spokes).chain([-FRAC_PI_2, FRAC_PI_2, TAU - FRAC_PI_2]).collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup_by(|next, last| *next - *last < SAME_EDGE);
        edges
    }

    /// The point of a ray, along the major and the minor axis.
    pub fn point(&self, azimuth: f64) -> [f64; 2] {
        let radius = (0.5 * (self.radii[0].powi(2) + self.radii[1].powi(2))).sqrt();
        let (sine, cosine) = azimuth.sin_cos();
        [radius * cosine, radius * sine]
    }

    /// For a sum over the sky: each sector's point, and the area in cm² that it stands for, among all sectors and among
    /// those of one half alone. The `n`th ring is turned n times within its sectors, so that neighbours fill each
    /// other's gaps.
    pub fn samples(&self, n: usize) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
        let (step, turn) = (TAU / self.sectors as f64, (n as f64 * STAGGER + 0.25).fract());
        let sample = |k: usize| {
            let (sine, cosine) = (step * (k as f64 + turn) - FRAC_PI_2).sin_cos();
            let width = self.squeeze / (cosine * cosine + (self.squeeze * sine).powi(2));
            ((self.squeeze * sine).atan2(cosine.abs()), [width, if cosine > 0.0 || k == 0 { width } else { 0.0 }])
        };
        let samples: Vec<_> = (0..self.sectors).map(sample).collect();
        let scales = [0, 1].map(|set| TAU * self.area() / samples.iter().map(|sample| sample.1[set]).sum::<f64>());
        samples
            .into_iter()
            .map(move |(azimuth, [all, half])| (self.point(azimuth), [all * scales[0], half * scales[1]]))
    }

    /// The same if the two halves differ. The second area is among one sector of each pair, chosen by their widths.
    pub fn samples_around(&self, n: usize, spokes: &[f64]) -> Vec<([f64; 2], [f64; 2])> {
        let (edges, [turn, choice]) =
            (self.edges_around(0, spokes), [STAGGER, CHOICE].map(|step| (n as f64 * step + 0.25).fract()));
        let sample = |k: usize| {
            let ([from, to], first) = ([edges[k], edges[k + 1]], k / 2 * 2);
            let pair = edges[(first + 2).min(edges.len() - 1)] - edges[first];
            let is_chosen = (from..to).contains(&(edges[first] + choice * pair));
            let widths = [to - from, if is_chosen { pair } else { 0.0 }];
            (self.point(from + turn * (to - from)), widths.map(|width| width * self.area()))
        };
        (0..edges.len() - 1).map(sample).collect()
    }

    /// cm² for each radian.
    fn area(&self) -> f64 {
        0.5 * (self.radii[1] - self.radii[0]) * (self.radii[1] + self.radii[0])
    }
}

/// For a grid with these walls in r, over a window, with no ring or sector wider than `step`. `detail` multiplies their
/// numbers otherwise.
pub fn rings(radii: &[f64], inclination: f64, detail: f64, step: f64, window: &Window) -> Vec<Ring> {
    let count = (CAVITY_RINGS * detail).ceil();
    let mut walls: Vec<f64> = (0..count as usize).map(|k| radii[0] * (FRAC_PI_2 * k as f64 / count).sin()).collect();
    // Toward each wall they crowd, since the chord through the shell within falls as a square root.
    for pair in radii.windows(2) {
        let parts = ((pair[1] / pair[0]).ln() * detail / WIDTH).ceil();
        walls.extend(
            (0..parts as usize).map(|k| pair[0] * (pair[1] / pair[0]).powf((FRAC_PI_2 * k as f64 / parts).sin())),
        );
    }
    let [nearest, farthest] = window.radii;
    walls.push(radii[radii.len() - 1]);
    walls.retain(|&wall| wall > nearest && wall < farthest);
    walls.insert(0, nearest);
    walls.extend((nearest < farthest).then_some(farthest));

    let (least, flatness) = (SECTORS * detail, inclination.cos().abs().max(FLATTEST));
    let ring = |radii: [f64; 2]| {
        let fine = PI * radii[1] / step;
        let sectors = 2.0 * (0.5 * least.max(fine).max((least * fine / flatness).sqrt())).ceil();
        let squeeze = (fine / sectors).clamp(flatness, 1.0);
        Ring { radii, sectors: sectors as usize, azimuths: window.azimuths, squeeze }
    };
    let split = |pair: &[f64]| {
        let (inner, width, parts) = (pair[0], pair[1] - pair[0], ((pair[1] - pair[0]) / step).ceil().max(1.0));
        (0..parts as usize).map(move |k| [k, k + 1].map(|k| inner + width * k as f64 / parts))
    };
    walls.windows(2).flat_map(split).map(ring).collect()
}

/// For a sum over the whole sky, which needs far fewer rays than a picture. An odd number of sectors keeps the two
/// halves from giving the same ray twice.
pub fn staggered(radii: &[f64], inclination: f64, detail: f64, sectors: impl Fn([f64; 2]) -> usize) -> Vec<Ring> {
    let window = Window { radii: [0.0, radii[radii.len() - 1]], ..Window::SKY };
    let rings = rings(radii, inclination, detail, f64::INFINITY, &window);
    rings.into_iter().map(|ring| Ring { sectors: sectors(ring.radii) | 1, ..ring }).collect()
}

/// A radius on the sky, once the grid's walls have moved. It keeps its place between two of them.
pub fn moved_radius(radius: f64, from: &[f64], to: &[f64]) -> f64 {
    let k = bracket(from, radius);
    let [inner, outer] = [k, k + 1].map(|k| to[k] - from[k]);
    let along = ((radius - from[k]) / (from[k + 1] - from[k])).min(1.0);
    radius + if along < 0.0 { inner * radius / from[0] } else { inner + (outer - inner) * along }
}
