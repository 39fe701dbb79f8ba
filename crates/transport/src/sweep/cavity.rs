//! Light that crosses the inner cavity.
//!
//! A ray that enters with the cosine −μ leaves with +μ, an angle 2 arcsin μ further along its great circle.
//! Each outgoing direction of each corner averages the incoming intensity over the intervals of cos θ that its
//! rays come from, so a uniform field stays uniform. What that gains or loses in all is then shared out.
//! In three dimensions the rays come from another φ too, and the intensity is interpolated between the planes there.

use super::streaming::{POLEWARD, upwind_corner};
use super::wavefront::Wavefront;
use crate::discretisation::angles::Angles;
use crate::discretisation::mesh::Mesh;
use crate::lanes::{Lanes, splat};
use rayon::prelude::*;
use std::f64::consts::TAU;

/// Each direction is traced at the points ±1/4 of its width in μ and in ψ.
const SAMPLES: usize = 4;
/// Narrower intervals of cos θ would lose digits in the difference of two running sums. Sensitivity: under 0.02 %.
const NARROWEST: f64 = 0.004;

/// Azimuths are rounded to so many steps, which are far narrower than a plane that follows a disk.
const BINS: usize = 2048;

/// An interval of one incoming direction: at each end, a place in the running sums and the way to the next.
#[derive(Clone, Copy)]
struct Origin {
    ends: [(u32, f32); 2],
    weight: f32,
    /// How far the ray goes round in φ, in `BINS`.
    turn: u32,
}

pub struct Cavity {
    /// The width of each corner of the inner wall, from pole to pole.
    widths: Vec<f64>,
    /// For each value of a front.
    rays: Vec<CavityRay>,
    /// For each outward level, and each of those.
    origins: Vec<Vec<[Origin; SAMPLES]>>,
    /// For each of `BINS`, if there are several planes: the two around it, and the second one's weight.
    between: Vec<([usize; 2], f32)>,
}

/// What a value of a front stands for.
struct CavityRay {
    /// 2 row + b.
    corner: usize,
    azimuth: usize,
    southward: bool,
    /// The corner's width, and that times the azimuth's weight.
    width: f32,
    weight: f32,
}

fn rays(mesh: &Mesh, angles: &Angles) -> Vec<CavityRay> {
    let (azimuths, values) = (angles.azimuths.len(), 2 * mesh.rows.len());
    let ray = |k: usize| {
        let (quadrant, p, row) = (k / values / azimuths, k / values % azimuths, k % values / 2);
        let (up, azimuth) =
            (upwind_corner(mesh, row, quadrant), if quadrant == POLEWARD { azimuths - 1 - p } else { p });
        let (b, widths) = (up ^ (k % 2), mesh.rows[row].width);
        let weight = (widths[b] * angles.azimuths[azimuth].weight) as f32;
        CavityRay { corner: 2 * row + b, azimuth, southward: up == 0, width: widths[b] as f32, weight }
    };
    (0..2 * azimuths * values).map(ray).collect()
}

impl Cavity {
    pub fn new(mesh: &Mesh, angles: &Angles) -> Self {
        let mut widths: Vec<f64> = mesh.rows.iter().flat_map(|row| row.width).collect();
        if mesh.mirrored() {
            widths.extend(widths.clone().into_iter().rev());
        }
        // 1 − cos θ.
        let mut walls = vec![0.0];
        widths.iter().for_each(|width| walls.push(walls[walls.len() - 1] + width));
        let rays = rays(mesh, angles);
        let of_level = |level: usize| {
            rays.iter()
                .map(|ray| std::array::from_fn(|sample| trace_back(angles, &walls, level, ray, sample)))
                .collect()
        };
        let origins = (angles.inward..angles.levels.len()).into_par_iter().map(of_level).collect();
        let of_bin = |bin: usize| {
            let (plane, along) = mesh.planes.bracket(TAU * bin as f64 / BINS as f64);
            ([plane, mesh.planes.beside(plane, 1)], along as f32)
        };
        Self {
            widths,
            rays,
            origins,
            between: (0..BINS * usize::from(mesh.planes.are_coupled())).map(of_bin).collect(),
        }
    }

    /// Fills the outward fronts from the inward ones, for the directions whose ξ has `sign`. Fronts hold departures
    /// from `field`, given at the wall of each plane.
    pub fn cross(
        &self,
        (mesh, angles): (&Mesh, &Angles),
        sign: isize,
        field: &[Lanes],
        fronts: &mut [Wavefront],
        sums: &mut Vec<Lanes>,
    ) {
        let (inward, outward) = fronts.split_at_mut(angles.inward);
        let (planes, wall) = (&mesh.planes, field.len() / mesh.planes.count());
        let per_plane = inward.len() * 2 * angles.azimuths.len() * (self.widths.len() + 1);
        // Only departures from the wall's mean cross, which keeps their digits in an opaque enclosure.
        let area: f64 = self.widths[..wall].iter().sum();
        let share = |k: usize| splat(self.widths[k % wall] / area * planes.shares[k / wall]);
        let mean = field.iter().enumerate().fold(Lanes::ZERO, |sum, (k, &j)| sum + j * share(k));

        sums.clear();
        sums.resize(planes.count() * per_plane, Lanes::ZERO);
        let enter = |(plane, sums): (usize, &mut [Lanes])| {
            let departures: Vec<Lanes> = field[plane * wall..][..wall].iter().map(|&j| j - mean).collect();
            self.enter((mesh, angles), plane, &departures, inward, sums) * splat(planes.shares[plane])
        };
        let entered: Vec<Lanes> = sums.par_chunks_mut(per_plane).enumerate().map(enter).collect();
        let mut deficit = entered.into_iter().fold(Lanes::ZERO, |sum, own| sum + own);

        let leave = |(front, origins): (&mut Wavefront, &Vec<[Origin; SAMPLES]>)| {
            let mut level_sums = [Lanes::ZERO; 2];
            for (plane, values) in front.as_flattened_mut().chunks_mut(self.rays.len()).enumerate() {
                let ([from, to], share) = (planes.span(plane), planes.shares[plane] as f32);
                let middle = (0.5 * (from + to) / TAU * BINS as f64).round() as isize;
                let found = |origin: &Origin| {
                    let bin = (middle - sign * origin.turn as isize) as usize % BINS;
                    let Some(&(around, along)) = self.between.get(bin) else { return origin.mean(sums) };
                    let [before, after] = around.map(|plane| origin.mean(&sums[plane * per_plane..]));
                    before + (after - before) * along
                };
                for ((ray, value), origins) in self.rays.iter().zip(values).zip(origins) {
                    let found = origins.iter().fold(Lanes::ZERO, |sum, origin| sum + found(origin));
                    *value = found - (field[plane * wall + ray.corner] - mean);
                    level_sums[0] += *value * (ray.weight * share);
                    level_sums[1] += (found + mean).abs() * (ray.weight * share);
                }
            }
            level_sums
        };
        let at_once = if planes.are_coupled() { 1 } else { outward.len() };
        let left: Vec<_> = outward.par_iter_mut().zip(&self.origins).with_min_len(at_once).map(leave).collect();
        let mut brightness = Lanes::splat(f32::MIN_POSITIVE);
        for (level, [departure, intensity]) in (angles.inward..).zip(left) {
            deficit -= departure * flux_weight(angles, level);
            brightness += intensity * flux_weight(angles, level);
        }
        let scale = deficit / brightness;
        outward.par_iter_mut().with_min_len(at_once).for_each(|front| {
            for (values, field) in front.as_flattened_mut().chunks_mut(self.rays.len()).zip(field.chunks(wall)) {
                self.rays
                    .iter()
                    .zip(values)
                    .for_each(|(ray, value)| *value += scale * (*value + field[ray.corner]).abs());
            }
        });
    }

    /// Fills the running sums of one plane, and returns the flux of its fronts. `field` is its J less the wall's mean.
    fn enter(
        &self,
        (mesh, angles): (&Mesh, &Angles),
        plane: usize,
        field: &[Lanes],
        inward: &[Wavefront],
        sums: &mut [Lanes],
    ) -> Lanes {
        let (line, mut flux) = (self.widths.len() + 1, Lanes::ZERO);
        for (level, front) in inward.iter().enumerate() {
            let weight = flux_weight(angles, level);
            for (ray, &value) in self.rays.iter().zip(&front.as_flattened()[plane * self.rays.len()..]) {
                flux += value * (weight * ray.weight);
                let share = (value + field[ray.corner]) * ray.width;
                let start = |southward| direction(angles, level, ray.azimuth, southward) * line;
                sums[start(ray.southward) + 1 + ray.corner] = share;
                if mesh.mirrored() {
                    sums[start(!ray.southward) + line - 1 - ray.corner] = share;
                }
            }
        }
        for sums in sums.chunks_mut(line) {
            (1..line).for_each(|k| sums[k] += sums[k - 1]);
        }
        flux
    }
}

impl Origin {
    /// Its part of the mean intensity that a direction finds, from a plane's running sums.
    #[inline(always)]
    fn mean(&self, sums: &[Lanes]) -> Lanes {
        let at = |(k, along): (u32, f32)| sums[k as usize] + (sums[k as usize + 1] - sums[k as usize]) * along;
        (at(self.ends[1]) - at(self.ends[0])) * self.weight
    }
}

fn flux_weight(angles: &Angles, level: usize) -> Lanes {
    splat(angles.levels[level].weight * angles.levels[level].cosine.abs())
}

fn direction(angles: &Angles, level: usize, azimuth: usize, southward: bool) -> usize {
    (2 * level + usize::from(southward)) * angles.azimuths.len() + azimuth
}

/// With u = cos θ and c = cos ψ, a ray that leaves at u entered at u′ = u cos Δ + c sin θ sin Δ.
fn trace_back(angles: &Angles, walls: &[f64], level: usize, ray: &CavityRay, sample: usize) -> Origin {
    let offset = |bit: usize| if sample & bit == 0 { 0.25 } else { 0.75 };
    let sine = |cosine: f64| (1.0 - cosine * cosine).max(0.0).sqrt();
    let [low, high] = [angles.edges[level], angles.edges[level + 1]];
    // Equal steps of μ² carry equal flux.
    let mu = (low * low + offset(1) * (high * high - low * low)).sqrt();
    let (cos_turn, sin_turn) = (1.0 - 2.0 * mu * mu, 2.0 * mu * sine(mu));
    let turn_width = (high - low) / sine(mu);
    let edges = angles.azimuths[ray.azimuth].edges;
    let c = (edges[0] + offset(2) * (edges[1] - edges[0])) * if ray.southward { 1.0 } else { -1.0 };
    let u = 1.0 - 0.5 * (walls[ray.corner] + walls[ray.corner + 1]);

    let entry = u * cos_turn + c * sine(u) * sin_turn;
    let heading = c * sine(u) * cos_turn - u * sin_turn;
    let spreads = [
        (walls[ray.corner + 1] - walls[ray.corner]) * cos_turn,
        0.5 * (edges[1] - edges[0]) * sine(u) * sin_turn,
        heading * turn_width,
    ];
    let half = 0.5 * spreads.iter().map(|x| x * x).sum::<f64>().sqrt().max(NARROWEST);
    let ends = [1.0 - entry - half, 1.0 - entry + half].map(|x| x.clamp(0.0, walls[walls.len() - 1]));

    let from_level = angles.edges[1..angles.inward].partition_point(|&edge| edge < -mu);
    let below = angles.azimuths.partition_point(|a| a.edges[1] * sine(entry) < heading.abs());
    let start = direction(angles, from_level, below.min(angles.azimuths.len() - 1), heading > 0.0) * walls.len();
    Origin {
        ends: ends.map(|x| {
            let k = walls[1..walls.len() - 1].partition_point(|&wall| wall <= x);
            let width = (walls[k + 1] - walls[k]).max(f64::MIN_POSITIVE);
            ((start + k) as u32, ((x - walls[k]) / width).clamp(0.0, 1.0) as f32)
        }),
        turn: ((sine(c) * sin_turn).atan2(sine(u) * cos_turn - c * u * sin_turn) / TAU * BINS as f64).round() as u32,
        weight: (1.0 / (SAMPLES as f64 * (ends[1] - ends[0]))) as f32,
    }
}
