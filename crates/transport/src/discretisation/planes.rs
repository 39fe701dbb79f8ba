//! The planes of the mesh: its cells along φ. They go all the way round, and a field is constant across each.

use crate::lanes::{Lanes, splat};
use std::borrow::Cow;
use std::f64::consts::TAU;

/// A share of a plane or a sector below this is the rounding of a wall that they have in common.
const SLIVER: f64 = 1e-9;

#[derive(Clone)]
pub struct Planes {
    walls: Vec<f64>,
    /// Each one's share of the circle.
    pub shares: Vec<f64>,
}

impl Planes {
    pub fn new(walls: &[f64]) -> Self {
        let share = |pair: &[f64]| if walls.len() == 2 { 1.0 } else { (pair[1] - pair[0]) / TAU };
        Self { walls: walls.to_vec(), shares: walls.windows(2).map(share).collect() }
    }

    pub fn count(&self) -> usize {
        self.shares.len()
    }

    /// Whether there are several, so that light passes between them.
    pub fn are_coupled(&self) -> bool {
        self.count() > 1
    }

    /// Δφ.
    pub fn width(&self, plane: usize) -> f64 {
        TAU * self.shares[plane]
    }

    pub fn span(&self, plane: usize) -> [f64; 2] {
        [self.walls[plane], self.walls[plane + 1]]
    }

    /// The plane so many further round; `steps` may be negative.
    #[inline]
    pub fn beside(&self, plane: usize, steps: isize) -> usize {
        (plane as isize + steps).rem_euclid(self.count() as isize) as usize
    }

    /// The sectors between `walls` that lie in a plane, each with the share of the plane that it fills.
    pub fn sectors_in(&self, plane: usize, walls: &[f64]) -> Vec<(usize, f64)> {
        overlaps(walls, self.span(plane)).map(|(sector, share, _)| (sector, share)).collect()
    }

    /// The planes in a span of φ, each with the share of the span that it fills.
    pub fn within(&self, span: [f64; 2]) -> impl Iterator<Item = (usize, f64)> {
        overlaps(&self.walls, span).map(|(plane, share, _)| (plane, share))
    }

    /// The plane whose middle lies before an azimuth, and the share of the way from there to the next one's.
    pub fn bracket(&self, azimuth: f64) -> (usize, f64) {
        let azimuth = self.walls[0] + (azimuth - self.walls[0]).rem_euclid(TAU);
        let own = self.walls[1..self.count()].partition_point(|&wall| wall <= azimuth);
        let offset = azimuth - self.walls[own] - 0.5 * self.width(own);
        let before = if offset < 0.0 { self.beside(own, -1) } else { own };
        let step = 0.5 * (self.width(before) + self.width(self.beside(before, 1)));
        (before, offset / step + f64::from(offset < 0.0))
    }

    /// The mean over a span of φ, of `values` that run plane by plane. Within a plane they have the monotonised central
    /// slope, which keeps the plane's mean and makes no new extremes.
    #[inline(never)]
    pub fn mean_over<'a>(&self, values: &'a [Lanes], span: [f64; 2]) -> Cow<'a, [Lanes]> {
        if !self.are_coupled() {
            return values.into();
        }
        let size = values.len() / self.count();
        let mut means = vec![Lanes::ZERO; size];
        for (plane, share, offset) in overlaps(&self.walls, span) {
            let around = [-1, 0, 1].map(|steps| self.beside(plane, steps));
            let [before, own, after] = around.map(|plane| &values[plane * size..][..size]);
            let [first, width, last] = around.map(|plane| self.width(plane));
            let (central, share, offset) = (splat(width / (width + 0.5 * (first + last))), splat(share), splat(offset));
            for (((mean, &before), &own), &after) in means.iter_mut().zip(before).zip(own).zip(after) {
                let (rise, next_rise) = ((own - before) * 2.0, (after - own) * 2.0);
                let (least, most) = (rise.max(next_rise).min(Lanes::ZERO), rise.min(next_rise).max(Lanes::ZERO));
                *mean += (own + ((after - before) * central).max(least).min(most) * offset) * share;
            }
        }
        means.into()
    }
}

/// The cells between `walls` that a span reaches into: each one's share of the span, and the middle of their common
/// part, from −1/2 to 1/2 across the cell.
fn overlaps(walls: &[f64], [from, to]: [f64; 2]) -> impl Iterator<Item = (usize, f64, f64)> {
    let first = walls.partition_point(|&wall| wall <= from).saturating_sub(1);
    let overlap = move |cell: usize| {
        let (low, high) = (walls[cell].max(from), walls[cell + 1].min(to));
        (cell, (high - low) / (to - from), (0.5 * (low + high) - walls[cell]) / (walls[cell + 1] - walls[cell]) - 0.5)
    };
    (first..walls.len() - 1).take_while(move |&cell| walls[cell] < to).map(overlap).filter(|part| part.1 > SLIVER)
}

#[cfg(test)]
mod tests {
    use super::*;

    const WALLS: [f64; 6] = [-1.0, -0.5, 0.5, 2.5, 3.0, TAU - 1.0];

    #[test]
    fn a_linear_field_is_recovered_and_a_plane_keeps_its_mean() {
        let planes = Planes::new(&WALLS);
        let values: Vec<Lanes> = WALLS.windows(2).map(|pair| splat(0.5 * (pair[0] + pair[1]))).collect();
        let mean = |span| planes.mean_over(&values, span)[0].to_array()[0];
        assert!((mean([0.6, 0.8]) - 0.7).abs() < 1e-6);
        assert!((mean([0.0, 2.0]) - 1.0).abs() < 1e-6);
        // The first plane is the least, so it is flat.
        assert_eq!(mean([-1.0, -0.9]), -0.75);
    }

    #[test]
    fn a_bracket_wraps_round() {
        let (plane, along) = Planes::new(&WALLS).bracket(-0.9 - 2.0 * TAU);
        let last_width = TAU - 4.0;
        assert_eq!(plane, 4);
        assert!((along - (0.5 * last_width + 0.1) / (0.5 * last_width + 0.25)).abs() < 1e-12);
    }
}
