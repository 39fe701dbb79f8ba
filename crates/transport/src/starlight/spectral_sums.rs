//! Sums over the wavelengths of the starlight in one cell.

use super::attenuation::Passage;
use super::shell_path::ShellPath;
use crate::bands::frequency_bands::Bands;
use crate::bands::ultraviolet;
use crate::discretisation::domain::Domain;
use crate::lanes::{LANES, Lanes, dot, flushed, lane, packed, total};
use irradia_model::Model;
use irradia_opacity::planck;
use rayon::prelude::*;
use std::f64::consts::PI;

/// Mean intensities are in the bands' unit.
#[derive(Clone, Copy, Default)]
pub struct Illumination {
    /// Σ_ν J_ν Δν, and the same in the far ultraviolet.
    pub intensity: f32,
    pub ultraviolet: f32,
    /// Σ_ν σ_ν J_ν Δν Δr with the scattering coefficient σ.
    pub scattered: f32,
    /// Where the beam loses its power, from 0 at the inner wall to 1 at the outer.
    pub centroid: f32,
}

/// Spectra are the mean intensity at the inner edge, and each shell dilutes them.
pub struct SpectralSums<'a> {
    model: &'a Model,
    domain: &'a Domain,
    /// Each band's wavelengths, with their part of its spectrum.
    members: Vec<(usize, usize, f32)>,
    packs: usize,
    pub paths: Vec<ShellPath>,
    dilutions: Vec<f64>,
    /// cm²/g for each four wavelengths and each species, and each species' largest.
    pub extinction: Vec<Lanes>,
    pub most_extinction: Vec<f32>,
    spectrum: Vec<Lanes>,
    factors: &'a [Lanes],
    uv_spectrum: Vec<Lanes>,
    /// For each species: the spectrum times its absorption, and times its scattering.
    weighted: Vec<[Vec<Lanes>; 2]>,
}

/// Before dilution.
pub struct CellSums {
    mean: Vec<Lanes>,
    light: Illumination,
    /// What a gram of each species absorbs and scatters.
    taken: Vec<[f32; 2]>,
    bands: Vec<Lanes>,
}

/// One shell's part of the starlight's arrays.
pub struct ShellLight<'a> {
    pub index: usize,
    pub lights: &'a mut [Illumination],
    pub absorbed: &'a mut [f32],
    pub bands: &'a mut [Lanes],
}

/// One cell's.
pub type CellLight<'a> = ((&'a mut Illumination, &'a mut [f32]), &'a mut [Lanes]);

impl ShellLight<'_> {
    pub fn cells(&mut self, spectra: &SpectralSums) -> impl IndexedParallelIterator<Item = CellLight<'_>> + use<'_> {
        let absorbed = self.absorbed.par_chunks_mut(spectra.species());
        self.lights.par_iter_mut().zip(absorbed).zip(self.bands.par_chunks_mut(spectra.packs)).with_min_len(8)
    }
}

impl<'a> SpectralSums<'a> {
    pub fn new(model: &'a Model, domain: &'a Domain, bands: &Bands, factors: &'a [Lanes]) -> Self {
        let radii = &domain.radius.walls;
        // Bands that stand for no other wavelengths need only their own, each with its width.
        let traced: Vec<(usize, f64)> = if bands.complete {
            planck::frequency_widths(&model.wavelengths).into_iter().enumerate().collect()
        } else {
            bands.members.concat()
        };
        let (count, at_edge) = (traced.len(), 1.0 / (4.0 * PI * radii[0]).powi(2));
        let power_in = |(k, width): (usize, f64)| model.star.luminosity[k] * width * at_edge / bands.unit;
        let power = |n: usize| power_in(traced[n]);
        let uv_shares = if bands.complete { ultraviolet::shares(&model.wavelengths) } else { Vec::new() };
        let uv_count = uv_shares.iter().rposition(|&share| share > 0.0).map_or(0, |k| k + 1);
        let opacities = || model.species.iter().map(|s| &s.opacity);
        let extinction: Vec<_> =
            opacities().map(|o| packed(count, |n| o.absorption[traced[n].0] + o.scattering[traced[n].0])).collect();
        let dilution = |(r, volume): (&[f64], f64)| radii[0].powi(2) * (r[1] - r[0]) / volume;
        Self {
            model,
            domain,
            members: (bands.members.iter().enumerate())
                .flat_map(|(band, members)| members.iter().map(move |&(k, width)| (band, k, width)))
                .map(|(band, k, width)| (band, if bands.complete { k } else { band }, flushed(power_in((k, width)))))
                .collect(),
            packs: bands.packs(),
            paths: radii.windows(2).map(|r| ShellPath::new(model.star.radius, r[0], r[1])).collect(),
            dilutions: radii.windows(2).zip(domain.shell_volumes()).map(dilution).collect(),
            most_extinction: extinction
                .iter()
                .map(|e| e.iter().flat_map(|v| v.to_array()).fold(0.0, f32::max))
                .collect(),
            extinction: (0..count.div_ceil(LANES)).flat_map(|v| extinction.iter().map(move |e| e[v])).collect(),
            spectrum: packed(count, power),
            factors,
            uv_spectrum: packed(uv_count, |k| power(k) * uv_shares[k]),
            weighted: opacities()
                .map(|o| [&o.absorption, &o.scattering].map(|o| packed(count, |n| power(n) * o[traced[n].0])))
                .collect(),
        }
    }

    pub fn species(&self) -> usize {
        self.weighted.len()
    }

    pub fn blank(&self) -> CellSums {
        CellSums {
            mean: vec![Lanes::ZERO; self.spectrum.len()],
            light: Illumination::default(),
            taken: vec![[0.0; 2]; self.species()],
            bands: vec![Lanes::ZERO; self.packs],
        }
    }

    /// g/cm² of each species along the rays through a cell.
    #[inline]
    pub fn columns(&self, shell: usize, row: usize, columns: &mut [f32]) {
        let radii = &self.domain.radius.walls;
        let length = (radii[shell + 1] - radii[shell]) * self.paths[shell].slant;
        let cell = self.domain.model_cell(shell, row);
        for (column, species) in columns.iter_mut().zip(&self.model.species) {
            *column = cell.map_or(0.0, |cell| flushed(species.density[cell] * length));
        }
    }

    pub fn factors(&self, shell: usize) -> Option<&[Lanes]> {
        self.factors.chunks(self.spectrum.len()).nth(shell)
    }

    #[inline(always)]
    pub fn sum(&self, shell: usize, passages: impl Iterator<Item = Passage>, sums: &mut CellSums) {
        let Some(factors) = self.factors(shell) else { return self.add_up(passages, sums) };
        self.add_up(passages.zip(factors).map(|(p, &f)| Passage { mean: p.mean * f, drop: p.drop * f, ..p }), sums);
    }

    #[inline(always)]
    fn add_up(&self, passages: impl Iterator<Item = Passage>, sums: &mut CellSums) {
        let [mut intensity, mut lost, mut fading] = [Lanes::ZERO; 3];
        for ((mean, &power), passage) in sums.mean.iter_mut().zip(&self.spectrum).zip(passages) {
            *mean = passage.mean;
            intensity += power * passage.mean;
            lost += power * passage.depth * passage.mean;
            fading += power * passage.depth * passage.drop;
        }
        let mean = &sums.mean;
        sums.light.intensity = total(intensity);
        sums.light.ultraviolet = dot(mean, &self.uv_spectrum);
        sums.light.centroid = centroid(total(fading) / total(lost));
        for (taken, [absorbing, scattering]) in sums.taken.iter_mut().zip(&self.weighted) {
            *taken = [dot(mean, absorbing), dot(mean, scattering)];
        }
        sums.bands.fill(Lanes::ZERO);
        for &(band, k, power) in &self.members {
            sums.bands[band / LANES].as_mut_array()[band % LANES] += power * lane(mean, k);
        }
    }

    #[inline(never)]
    pub fn record(&self, sums: &CellSums, shell: usize, columns: &[f32], ((light, absorbed), bands): CellLight) {
        let dilution = (self.dilutions[shell] * self.paths[shell].slant) as f32;
        let scattered: f32 = columns.iter().zip(&sums.taken).map(|(column, taken)| column * taken[1]).sum();
        *light = Illumination {
            intensity: dilution * sums.light.intensity,
            ultraviolet: dilution * sums.light.ultraviolet,
            scattered: self.dilutions[shell] as f32 * scattered,
            centroid: sums.light.centroid,
        };
        absorbed.iter_mut().zip(&sums.taken).for_each(|(absorbed, taken)| *absorbed = dilution * taken[0]);
        bands.iter_mut().zip(&sums.bands).for_each(|(band, &light)| *band = light * dilution);
    }
}

/// The centroid of e^(−τx) on [0, 1], 1/τ − 1/(e^τ − 1), as a Padé form that is exact at both ends.
fn centroid(depth: f32) -> f32 {
    // In the dark it is 0/0.
    let depth = if depth > 0.0 { depth.min(1e6) } else { 0.0 };
    (3.0 + depth) / (6.0 + depth * (3.0 + depth))
}
