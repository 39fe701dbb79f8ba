//! Chooses the walls of the solver's mesh from the model's geometry and optical depths.
//!
//! Along each line of cells, the depth d is the optical depth from the last transparent place, counted
//! from either end. The diffuse field changes with ln(d₀ + d), so the walls share out the largest growth
//! of that over all lines, together with ln r or θ. Empty and smooth cells merge; opaque surfaces split.

use super::domain::{Axis, Domain};
use super::plane_choice::{choose_planes, contrasts};
use super::planes::Planes;
use super::resolution::{Resolution, Steps};
use super::walls::Walls;
use irradia_model::Model;
use rayon::prelude::*;
use std::f64::consts::{FRAC_PI_2, TAU};

/// d₀ along r and along θ. Starlight grazes a disk, so it is absorbed at a small depth in θ. Sensitivity: 0.3 %.
const SURFACE_DEPTH: [f64; 2] = [0.35, 0.1];
/// Beyond this depth the field diffuses, and half the resolution serves. Sensitivity: 0.4 %.
const DIFFUSIVE_DEPTH: f64 = 30.0;
/// A cell is split when it holds more than this many cells' worth of change. Sensitivity, at 1.1 and 2: 0.3 %.
const SPLIT_ABOVE: f64 = 1.4;
/// A mesh of several planes that has too many cells is chosen again, with steps that are wider by this factor at least.
const WIDENING: f64 = 1.06;
/// Planes widen too only once the other steps have grown by this factor, since extrapolation makes up for those better.
const PLANES_WIDEN_AFTER: f64 = 1.7;
/// No cell is split below this share of its coordinate. Double precision then leaves its width five digits.
const THINNEST: f64 = 1e-11;

/// `extinction` is each species' opacity to the light that heats it, in cm²/g. `temperature` is as in `choose_planes`.
pub fn choose_mesh(
    model: &Model,
    domain: &Domain,
    extinction: &[f64],
    temperature: &[f64],
    want: &Resolution,
) -> Walls {
    if !want.has_planes {
        return with_planes(
            model,
            domain,
            extinction,
            vec![domain.phi_walls[0], domain.phi_walls[0] + TAU],
            &want.steps,
        );
    }
    let contrasts = contrasts(model, extinction, temperature);
    let mut factor = 1.0;
    loop {
        let steps = want.steps.widened([factor, (factor / PLANES_WIDEN_AFTER).max(1.0)]);
        let walls = with_planes(model, domain, extinction, choose_planes(&model.grid, &contrasts, &steps), &steps);
        if walls.cells() <= want.most_cells || steps.most_shells <= 4 {
            return walls;
        }
        factor *= (walls.cells() as f64 / want.most_cells as f64).powf(0.25).max(WIDENING);
    }
}

fn with_planes(model: &Model, domain: &Domain, extinction: &[f64], phi: Vec<f64>, want: &Steps) -> Walls {
    // The lines of one sector stand for each plane.
    let planes = Planes::new(&phi);
    let middle_sector = |plane: usize| {
        let sectors = planes.sectors_in(plane, &domain.phi_walls);
        sectors.get(sectors.len() / 2).map(|&(sector, _)| domain.in_sector(sector))
    };
    let mut sectors: Vec<Domain> = (0..planes.count()).filter_map(middle_sector).collect();
    sectors.dedup_by_key(|own| own.sector);
    let (shells, rows) = (domain.radius.cells(), domain.theta.cells());
    let coefficient = |sector: usize, shell: usize, row: usize| {
        sectors[sector].model_cell(shell, row).map_or(0.0, |cell| {
            let species = model.species.iter().zip(extinction);
            species.map(|(s, kappa)| s.density[cell] * kappa).sum()
        })
    };
    let radii = &domain.radius.walls;
    let middle = |shell: usize| 0.5 * (radii[shell] + radii[shell + 1]);
    let radial = || {
        let per_cm = |shell, line| coefficient(line / rows, shell, line % rows);
        let lines = DepthLines::new(&domain.radius, rows * sectors.len(), per_cm, middle, 0.0);
        let intervals = lines.intervals(SURFACE_DEPTH[0], |a, b| (b / a).ln() / want.log_radius_step, want);
        let intervals = graded(intervals, radii[0], f64::ln, want.narrow[0], want.growth[0]);
        equidistribute(&intervals, radii[0], want.most_shells)
    };
    let polar = || {
        let per_radian = |row, line| coefficient(line / shells, line % shells, row) * middle(line % shells);
        // A pole is no surface.
        let mut lines = DepthLines::new(&domain.theta, shells * sectors.len(), per_radian, |_| 0.5, f64::INFINITY);
        if domain.mirrored() {
            lines.start_backward_from_the_mirror(|_| 0.5);
        }
        let intervals = lines.intervals(SURFACE_DEPTH[1], |a, b| (b - a) / want.theta_step, want);
        let intervals = graded(intervals, 0.0, |theta| theta, want.narrow[1], want.growth[1]);
        let (north, south) = intervals.split_at(intervals.partition_point(|p| p.end <= FRAC_PI_2));
        let mut walls = equidistribute(north, 0.0, want.most_rows);
        if !south.is_empty() {
            walls.extend(&equidistribute(south, FRAC_PI_2, want.most_rows)[1..]);
        }
        walls
    };
    let (radius, theta) = rayon::join(radial, polar);
    Walls { radius, theta, phi }
}

/// A stretch of an axis, and how many mesh cells it is worth.
struct Interval {
    end: f64,
    cell_count: f64,
}

/// A cell's extinction per unit of the coordinate, and the depths at which lines enter it from either side.
#[derive(Clone, Copy)]
struct CellDepths {
    extinction: f64,
    forward: f64,
    backward: f64,
}

struct DepthLines<'a> {
    walls: &'a [f64],
    lines: Vec<Vec<CellDepths>>,
}

impl<'a> DepthLines<'a> {
    /// A depth is forgotten down to that of a cell's own dust over the length `reach`. Lines enter at `outside`.
    fn new(
        axis: &'a Axis,
        count: usize,
        extinction: impl Fn(usize, usize) -> f64 + Sync,
        reach: impl Fn(usize) -> f64 + Sync,
        outside: f64,
    ) -> Self {
        let walls = axis.walls.as_slice();
        let trace = |line: usize| {
            let mut depth = outside;
            let mut cells: Vec<CellDepths> = (0..axis.cells())
                .map(|k| {
                    let extinction = extinction(k, line);
                    let forward = depth.min(extinction * reach(k));
                    depth = forward + extinction * (walls[k + 1] - walls[k]);
                    CellDepths { extinction, forward, backward: 0.0 }
                })
                .collect();
            trace_backward(&mut cells, walls, outside, &reach);
            cells
        };
        let lines = (0..count).into_par_iter().map(trace).collect();
        Self { walls, lines }
    }

    fn start_backward_from_the_mirror(&mut self, reach: impl Fn(usize) -> f64) {
        let last = self.walls.len() - 2;
        for cells in &mut self.lines {
            let width = self.walls[last + 1] - self.walls[last];
            let depth = cells[last].forward + cells[last].extinction * width;
            trace_backward(cells, self.walls, depth, &reach);
        }
    }

    /// The largest growth of ln(d₀ + d) between `low` and `high`, which lie in one cell.
    fn growth(&self, cell: usize, low: f64, high: f64, surface: f64) -> f64 {
        let (before, after) = (low - self.walls[cell], self.walls[cell + 1] - high);
        let squared_ratio = |line: &Vec<CellDepths>| {
            let at = line[cell];
            let near = (at.forward + at.extinction * before).min(at.backward + at.extinction * after);
            let far = near + at.extinction * (high - low);
            ((surface + far) / (surface + near)).powi(2) * (DIFFUSIVE_DEPTH + near) / (DIFFUSIVE_DEPTH + far)
        };
        0.5 * self.lines.iter().map(squared_ratio).fold(1.0, f64::max).ln()
    }

    /// Bisects each cell until no piece is worth much more than one mesh cell.
    fn intervals(&self, surface: f64, geometric: impl Fn(f64, f64) -> f64 + Sync, want: &Steps) -> Vec<Interval> {
        let bisect = |cell: usize| {
            let mut intervals = Vec::new();
            let mut pending = vec![(self.walls[cell], self.walls[cell + 1])];
            while let Some((low, high)) = pending.pop() {
                let optical = self.growth(cell, low, high, surface) / want.log_depth_step;
                let cell_count = optical.hypot(geometric(low, high));
                if cell_count > SPLIT_ABOVE && high - low > THINNEST * high {
                    let middle = 0.5 * (low + high);
                    pending.extend([(middle, high), (low, middle)]);
                } else {
                    intervals.push(Interval { end: high, cell_count });
                }
            }
            intervals
        };
        (0..self.walls.len() - 1).into_par_iter().flat_map_iter(bisect).collect()
    }
}

fn trace_backward(cells: &mut [CellDepths], walls: &[f64], start: f64, reach: impl Fn(usize) -> f64) {
    let mut depth = start;
    for (k, cell) in cells.iter_mut().enumerate().rev() {
        cell.backward = depth.min(cell.extinction * reach(k));
        depth = cell.backward + cell.extinction * (walls[k + 1] - walls[k]);
    }
}

/// Raises the worth of pieces near narrow cells, so that away from these, cells widen by no more than `growth`
/// times the distance. Widths are in `coordinate`, and those below `least` count as `least`.
fn graded(intervals: Vec<Interval>, start: f64, coordinate: fn(f64) -> f64, least: f64, growth: f64) -> Vec<Interval> {
    let ends: Vec<f64> = std::iter::once(start).chain(intervals.iter().map(|interval| interval.end)).collect();
    let width = |k: usize| coordinate(ends[k + 1]) - coordinate(ends[k]);
    let mut allowed = vec![f64::INFINITY; ends.len()];
    let own = |k: usize| (width(k) / intervals[k].cell_count).max(least);
    for k in 0..intervals.len() {
        allowed[k + 1] = own(k).min(allowed[k] + growth * width(k));
    }
    for k in (0..intervals.len()).rev() {
        allowed[k] = allowed[k].min(own(k)).min(allowed[k + 1] + growth * width(k));
    }
    let mut graded = Vec::new();
    for (k, interval) in intervals.iter().enumerate() {
        let mut pending = vec![(ends[k], interval.end)];
        while let Some((low, high)) = pending.pop() {
            let (middle, span) = (0.5 * (low + high), coordinate(high) - coordinate(low));
            let before = coordinate(middle) - coordinate(ends[k]);
            let size = (allowed[k] + growth * before).min(allowed[k + 1] + growth * (width(k) - before));
            if span > SPLIT_ABOVE * size {
                pending.extend([(middle, high), (low, middle)]);
            } else {
                let share = (high - low) / (interval.end - ends[k]);
                graded.push(Interval { end: high, cell_count: (interval.cell_count * share).max(span / size) });
            }
        }
    }
    graded
}

/// At most `most` cells of about equal worth, with walls where pieces end.
fn equidistribute(intervals: &[Interval], start: f64, most: usize) -> Vec<f64> {
    let total: f64 = intervals.iter().map(|interval| interval.cell_count).sum();
    let share = total / total.ceil().clamp(4.0, most as f64);
    let mut walls = vec![start];
    let mut held = 0.0;
    for (k, interval) in intervals.iter().enumerate() {
        held += interval.cell_count;
        if intervals.get(k + 1).is_none_or(|next| held + 0.5 * next.cell_count > share) {
            walls.push(interval.end);
            held = 0.0;
        }
    }
    walls
}
