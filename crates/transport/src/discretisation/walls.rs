//! The cell edges of a mesh in r, θ and φ.

use super::domain::Domain;
use irradia_opacity::spectrum::coarseness;
use std::f64::consts::{FRAC_PI_2, TAU};

/// Fewer planes than this are not halved: so few could no longer hold a field that varies with φ.
const FEWEST_HALVED: usize = 6;

#[derive(Clone)]
pub struct Walls {
    pub radius: Vec<f64>,
    pub theta: Vec<f64>,
    /// They go all the way round.
    pub phi: Vec<f64>,
}

impl Walls {
    /// With one plane.
    pub fn axisymmetric(radius: Vec<f64>, theta: Vec<f64>) -> Self {
        Self { radius, theta, phi: vec![0.0, TAU] }
    }

    /// Those of a domain, with one plane.
    pub fn of(domain: &Domain) -> Self {
        Self::axisymmetric(domain.radius.walls.clone(), domain.theta.walls.clone())
    }

    pub fn planes(&self) -> usize {
        self.phi.len() - 1
    }

    pub fn cells(&self) -> usize {
        (self.radius.len() - 1) * (self.theta.len() - 1) * self.planes()
    }

    /// The most cells of `other` that one of its own spans along an axis.
    pub fn coarseness(&self, other: &Self) -> f64 {
        coarseness(&self.radius, &other.radius).max(coarseness(&self.theta, &other.theta))
    }

    /// Every second wall, counted from the inner edge and from the equator. Planes that are just the model's `sectors`
    /// stay as they are: merged, they would blur its dust, which is an error of another kind than the fine mesh has.
    pub fn halved(&self, sectors: &[f64]) -> Self {
        let halve = |walls: &[f64], anchor: usize| {
            let kept = |k: usize| k % 2 == anchor % 2 || k == 0 || k == walls.len() - 1;
            (0..walls.len()).filter(|&k| kept(k)).map(|k| walls[k]).collect()
        };
        let is_between_sectors = |k: usize| sectors.windows(3).any(|walls| *walls == self.phi[k - 1..k + 2]);
        let stays = |k: usize| {
            k.is_multiple_of(2) || k == self.planes() || self.planes() < FEWEST_HALVED || is_between_sectors(k)
        };
        Self {
            radius: halve(&self.radius, 0),
            theta: halve(&self.theta, self.theta.partition_point(|&w| w < FRAC_PI_2)),
            phi: self.phi.iter().enumerate().filter(|&(k, _)| stays(k)).map(|(_, &wall)| wall).collect(),
        }
    }
}
