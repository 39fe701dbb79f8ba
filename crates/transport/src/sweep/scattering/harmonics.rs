//! The scattering of diffuse light beyond its linear term.
//!
//! Scattering keeps the share g_l of each spherical harmonic of order l. The medium's forward peak keeps f of all.
//! Here the harmonics p_l(μ) and q_l(μ) η, from l = 2 on, are given the rest, g_l − f, from the sweep before.
//! In three dimensions so are q_l(μ) ξ.
//! They are orthonormal on the discrete directions, so they change neither the energy nor the flux.

use crate::discretisation::angles::Angles;
use crate::discretisation::mesh::Mesh;
use crate::lanes::Lanes;
use crate::matter::delta_m::DeltaM;
use crate::matter::medium::Medium;
use crate::starlight::irradiated_disk::IrradiatedDisk;
use crate::sweep::corner_balance::{Corners, four};
use irradia_opacity::ORDERS;
use std::array::from_fn;

const HIGHER: usize = ORDERS - 1;

/// p_l and q_l at one level.
pub type Shapes = [[f32; 2]; HIGHER];

pub fn shapes(angles: &Angles) -> Vec<Shapes> {
    let around: f64 = angles.azimuths.iter().map(|a| 2.0 * a.weight * a.cosine * a.cosine).sum();
    let even = orthonormal(angles, |_| 1.0);
    let odd = orthonormal(angles, |sine| around * sine * sine);
    (0..angles.levels.len()).map(|m| from_fn(|l| [even[l + 2][m] as f32, odd[l + 1][m] as f32])).collect()
}

/// Polynomials in μ of rising degree, at the levels, by Gram and Schmidt's method.
fn orthonormal(angles: &Angles, factor: impl Fn(f64) -> f64) -> Vec<Vec<f64>> {
    let product = |a: &[f64], b: &[f64]| -> f64 {
        angles.levels.iter().zip(a).zip(b).map(|((level, a), b)| level.weight * factor(level.sine) * a * b).sum()
    };
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for degree in 0..=ORDERS as i32 {
        let mut next: Vec<f64> = angles.levels.iter().map(|level| level.cosine.powi(degree)).collect();
        for earlier in &basis {
            let overlap = product(&next, earlier);
            next.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= overlap * earlier);
        }
        let norm = product(&next, &next).sqrt();
        basis.push(next.iter().map(|value| value / norm).collect());
    }
    basis
}

/// All that a sweep in three dimensions gathers in a cell: for each order, the moments of p_l, q_l η and q_l ξ.
pub type Gathered = [[Lanes; 3]; HIGHER];

/// The harmonics q_l ξ of one cell and pack.
#[derive(Clone, Default)]
pub struct AzimuthalHarmonics {
    sources: [Lanes; HIGHER],
    gathered: [Lanes; HIGHER],
}

impl AzimuthalHarmonics {
    /// Scatters what the last sweep gathered, and hands the other `harmonics` of the cell their part of it.
    pub fn resume(harmonics: &mut Harmonics, gathered: &Gathered) -> Self {
        harmonics.gathered = gathered.map(|[even, polar, _]| [even, polar]);
        Self { sources: from_fn(|l| gathered[l][2] * harmonics.excess[l]), gathered: Default::default() }
    }

    pub fn gathered(&self, harmonics: &Harmonics) -> Gathered {
        from_fn(|l| [harmonics.gathered[l][0], harmonics.gathered[l][1], self.gathered[l]])
    }

    /// The cell's source at a level, per ξ.
    #[inline(always)]
    pub fn source(&self, shapes: &Shapes) -> Lanes {
        (0..HIGHER).fold(Lanes::ZERO, |sum, l| sum + self.sources[l] * shapes[l][1])
    }

    /// Takes in Σ w ξ x over directions of one level.
    #[inline(always)]
    pub fn gather(&mut self, shapes: &Shapes, flux: Lanes) {
        (0..HIGHER).for_each(|l| self.gathered[l] += flux * shapes[l][1]);
    }
}

/// One cell and pack. Its corners share one set of harmonics.
pub struct Harmonics {
    /// Each corner's share of the cell's scattering.
    pub shares: Corners,
    /// σ (g_l − f), summed over the corners.
    excess: [Lanes; HIGHER],
    sources: [[Lanes; 2]; HIGHER],
    gathered: [[Lanes; 2]; HIGHER],
}

impl Harmonics {
    /// `first` is the cell's first corner.
    pub fn new(disk: &IrradiatedDisk, mesh: &Mesh, medium: &Medium, pack: usize, first: usize) -> Self {
        let species = disk.bands.species.len();
        let corners = four(|k| {
            DeltaM::new(
                &disk.bands,
                &medium.dust[(first + k) * species..][..species],
                mesh.narrowness(first % mesh.corners()),
                pack,
            )
        });
        let all = corners.iter().fold(Lanes::splat(f32::MIN_POSITIVE), |sum, corner| sum + corner.scattering);
        Self {
            shares: four(|k| corners[k].scattering / all),
            excess: from_fn(|l| corners.iter().fold(Lanes::ZERO, |sum, corner| sum + corner.excess[l + 1])),
            sources: Default::default(),
            gathered: Default::default(),
        }
    }

    pub fn inherit(&mut self, coarse: &Self) {
        self.gathered = coarse.gathered;
    }

    pub fn carried(&mut self) -> &mut [Lanes] {
        self.gathered.as_flattened_mut()
    }

    /// Scatters what the last sweep gathered.
    pub fn scatter(&mut self) {
        let gathered = std::mem::take(&mut self.gathered);
        self.sources = from_fn(|l| gathered[l].map(|moment| moment * self.excess[l]));
    }

    /// Each corner's share, and the cell's source at a level: the part that is even in η, and the part per η.
    #[inline(always)]
    pub fn source(&self, shapes: &Shapes) -> (Corners, [Lanes; 2]) {
        let sum = |kind: usize| (0..HIGHER).fold(Lanes::ZERO, |sum, l| sum + self.sources[l][kind] * shapes[l][kind]);
        (self.shares, [sum(0), sum(1)])
    }

    /// Of a value in each corner, by their shares.
    #[inline(always)]
    pub fn mean(&self, values: Corners) -> Lanes {
        (0..4).fold(Lanes::ZERO, |sum, k| sum + self.shares[k] * values[k])
    }

    /// Takes in each corner's `sums`, which times `weights` are Σ w x and Σ w η x over directions of one level.
    #[inline(always)]
    pub fn gather(&mut self, shapes: &Shapes, sums: [Corners; 2], weights: [Lanes; 2]) {
        for kind in 0..2 {
            let mean = self.mean(sums[kind]) * weights[kind];
            (0..HIGHER).for_each(|l| self.gathered[l][kind] += mean * shapes[l][kind]);
        }
    }
}
