//! A star of finite size is cut into strips parallel to the disk. Seen from a radius r, a strip at the height
//! h R★ is h R★ / r off the radial direction, so its light drifts in cos θ, northward or southward, and turns
//! round at a pole or a mirror. Each cell passes it on by the step characteristic method, which conserves
//! energy, keeps unshadowed light uniform, and puts the light that grazes an opaque disk into its surface layer.

use super::attenuation::{Passage, depth, visible};
use super::shell_path::ShellPath;
use super::spectral_sums::{ShellLight, SpectralSums};
use crate::lanes::Lanes;
use irradia_model::{Transmission, transmission};
use rayon::prelude::*;
use std::f64::consts::PI;

/// One strip moves temperatures by 0.7 %, and six by 0.07 %.
const STRIPS: usize = 3;

/// Fills in the shells, and returns the share that leaves each row, for each four wavelengths.
pub fn trace(spectra: &SpectralSums, shells: &mut [ShellLight], widths: &[f64]) -> Vec<Vec<Lanes>> {
    let (rows, species) = (widths.len(), spectra.species());
    let mut beams: Vec<StripBeam> =
        spectra.extinction.chunks(species).map(|kappa| StripBeam::new(kappa, widths)).collect();
    let mut columns = vec![0.0; rows * species];
    let mut passages = vec![Passage::default(); beams.len() * rows];
    for shell in shells {
        for (row, columns) in columns.chunks_mut(species).enumerate() {
            spectra.columns(shell.index, row, columns);
        }
        (beams.par_iter_mut().zip(passages.par_chunks_mut(rows)))
            .for_each(|(beam, passages)| beam.cross(&spectra.paths[shell.index], &columns, passages));
        let index = shell.index;
        shell.cells(spectra).zip(columns.par_chunks(species)).enumerate().for_each_init(
            || spectra.blank(),
            |sums, (row, (cell, columns))| {
                spectra.sum(index, passages[row..].iter().step_by(rows).copied(), sums);
                spectra.record(sums, index, columns, cell);
            },
        );
    }
    (0..rows).map(|row| beams.iter().map(|beam| beam.left[row]).collect()).collect()
}

struct Strip {
    height: f64,
    /// Of the light that drifts one way.
    weight: f32,
    southward: Vec<Lanes>,
    northward: Vec<Lanes>,
}

/// The share of the starlight that is left in each row, at four wavelengths.
struct StripBeam<'a> {
    /// cm²/g for each species.
    extinction: &'a [Lanes],
    /// Δcos θ of each row.
    widths: &'a [f64],
    left: Vec<Lanes>,
    strips: Vec<Strip>,
    /// Each row's attenuation over the shell, which the strips share.
    transmissions: Vec<Transmission>,
}

impl<'a> StripBeam<'a> {
    fn new(extinction: &'a [Lanes], widths: &'a [f64]) -> Self {
        let full = vec![Lanes::ONE; widths.len()];
        // With h = sin x: the share of the star's disk below h, and its first moment.
        let area = |x: f64| (x + x.sin() * x.cos()) / PI;
        let moment = |x: f64| -2.0 * x.cos().powi(3) / (3.0 * PI);
        let strip = |k: usize| {
            let [low, high] = [k, k + 1].map(|k| (k as f64 / STRIPS as f64).asin());
            let weight = area(high) - area(low);
            Strip {
                height: (moment(high) - moment(low)) / weight,
                weight: weight as f32,
                southward: full.clone(),
                northward: full.clone(),
            }
        };
        Self {
            strips: (0..STRIPS).map(strip).collect(),
            transmissions: Vec::with_capacity(widths.len()),
            extinction,
            widths,
            left: full,
        }
    }

    /// `columns` holds the g/cm² along the rays, for each row and species.
    fn cross(&mut self, path: &ShellPath, columns: &[f32], passages: &mut [Passage]) {
        for (passage, columns) in passages.iter_mut().zip(columns.chunks_exact(self.extinction.len())) {
            passage.depth = depth(self.extinction, columns);
        }
        self.transmissions.clear();
        self.transmissions.extend(passages.iter().map(|p| transmission(p.depth)));
        for (passage, left) in passages.iter_mut().zip(&mut self.left) {
            (passage.mean, passage.drop) = (Lanes::ZERO, std::mem::take(left));
        }
        let (widths, transmissions) = (self.widths, &self.transmissions);
        for strip in &mut self.strips {
            let drift = strip.height * path.drift;
            let step = |row: usize, depth: Lanes, radial: Lanes, side: Lanes| {
                cross_cell(&transmissions[row], depth, (drift / widths[row]) as f32, radial, side)
            };
            // What turns round at the pole comes from the rows within the drift of it.
            let mut reach = 0.0;
            let start = (widths.iter())
                .position(|width| {
                    reach += width;
                    *width > drift || reach > 10.0 * drift
                })
                .unwrap_or(widths.len() - 1);
            let mut side = (0..=start).rev().fold(strip.northward[start], |side, row| {
                step(row, passages[row].depth, strip.northward[row], side).side
            });
            let mut advance = |row: usize, radial: &mut Lanes| {
                let out = step(row, passages[row].depth, *radial, side);
                (*radial, side) = (visible(out.radial), visible(out.side));
                passages[row].mean += out.mean * strip.weight;
                self.left[row] += *radial * strip.weight;
            };
            strip.southward.iter_mut().enumerate().for_each(|(row, radial)| advance(row, radial));
            strip.northward.iter_mut().enumerate().rev().for_each(|(row, radial)| advance(row, radial));
        }
        for (passage, &left) in passages.iter_mut().zip(&self.left) {
            passage.drop -= left;
        }
    }
}

struct CellExit {
    radial: Lanes,
    side: Lanes,
    mean: Lanes,
}

/// A cell that light enters through its inner wall and one side, drifting by `courant` times its width.
#[inline(always)]
fn cross_cell(whole: &Transmission, depth: Lanes, courant: f32, radial: Lanes, side: Lanes) -> CellExit {
    // `along` enters the wall from which the rays reach the opposite one.
    let pass = |through: &Transmission, turned: f32, along: Lanes, across: Lanes| {
        (
            along * through.end * (1.0 - turned) + across * through.mean * turned,
            along * through.mean,
            along * through.mean * (1.0 - turned) + (along + across) * through.wedge * turned,
        )
    };
    if courant <= 1.0 {
        let (radial, side, mean) = pass(whole, courant, radial, side);
        CellExit { radial, side, mean }
    } else {
        let turned = 1.0 / courant;
        let (side, radial, mean) = pass(&transmission(depth * turned), turned, side, radial);
        CellExit { radial, side, mean }
    }
}
