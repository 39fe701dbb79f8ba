//! Rays through the dust at one resolution, for one batch of wavelengths at a time.

use crate::cell_emissivity::{CellTable, DustCells};
use crate::direction::LineOfSight;
use crate::emissivity::{DARK_DEPTH, Emissivity, MOST_PACKS};
use crate::rings::Ring;
use crate::sight_line::{Cutter, Segment};
use irradia_model::rays::sphere::Sphere;
use irradia_model::{Checked, ErrorCode, Model, Species};
use irradia_opacity::planck;
use irradia_transport::{DustState, LitDust, Quality, ScatteredField, ScatteringStart, WavelengthPack};
use rayon::prelude::*;
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::Arc;
use wide::f32x4;

/// The points that stand for a star of finite size. Each has 0.4 % of its light.
const STAR_POINTS: usize = 256;
/// The bytes beyond which a large grid gets fewer wavelengths in a batch.
const BATCH_BYTES: usize = 300_000_000;
/// In the unit of a wavelength's intensities, the most that the dust sends. It centres them in the range of single
/// precision.
const BRIGHTEST: f64 = 1e4;
/// A cell is faint if its optical depth over a length r is below this, and below this share of its shell's largest.
const FAINT_DEPTH: f32 = 1e-6;

pub struct RayTracer {
    pub model: Arc<Model>,
    pub dust: LitDust,
    pub sphere: Sphere,
    pub is_coarse: bool,
    /// The density of each cell and species, times the outer radius.
    columns: Vec<f32>,
    pub detail: f64,
    /// If not, the wavelengths are traced one at a time.
    has_room_for_packs: bool,
}

/// The dust at some wavelengths, each with the unit of its intensities.
pub struct Batch<'a> {
    pub tracer: &'a RayTracer,
    pub wavelengths: &'a [(usize, f64)],
    emissivity: Emissivity<'a>,
    cutter: Cutter<'a>,
    /// Whether the scattered light did.
    pub converged: bool,
}

/// Multiplies the numbers of rings and sectors.
pub fn detail(quality: Quality) -> f64 {
    match quality {
        Quality::Draft => 0.5,
        Quality::Standard => 1.0,
        Quality::Fine => 2.0,
    }
}

/// The last pack is filled up with its last wavelength.
pub fn packed(wavelengths: &[(usize, f64)]) -> Vec<WavelengthPack> {
    wavelengths.chunks(4).map(|pack| from_fn(|lane| pack[lane.min(pack.len() - 1)])).collect()
}

impl RayTracer {
    pub fn new(model: Arc<Model>, state: DustState, quality: Quality, is_coarse: bool) -> Checked<Self> {
        // The columns and the least extinction. An axisymmetric grid has room to spare for the latter.
        let own_bytes = 4 * (model.species.len() + usize::from(!model.grid.is_axisymmetric()));
        let lit = |bytes: usize| LitDust::new(model.clone(), state, quality, is_coarse, (bytes + own_bytes) as f64);
        let (dust, has_room_for_packs) = match lit(CellTable::<f32x4>::bytes(&model)) {
            Err(error) if error.code == ErrorCode::OverLimit && !model.grid.is_axisymmetric() => {
                (lit(CellTable::<f32>::bytes(&model))?, false)
            }
            dust => (dust?, true),
        };
        let sphere = Sphere::new(&dust.grid());
        let detail = detail(quality) * if is_coarse { 0.5 } else { 1.0 };
        let of_cell = |cell: usize| {
            let (own, length) = (dust.model_cell(cell), sphere.outer_radius());
            model.species.iter().map(move |s| own.map_or(0.0, |own| (s.density[own] * length) as f32))
        };
        let mut columns = Vec::with_capacity(sphere.cells * model.species.len());
        columns.extend((0..sphere.cells).flat_map(of_cell).map(|x| if x.is_subnormal() { 0.0 } else { x }));
        Ok(Self { is_coarse, columns, model, dust, sphere, detail, has_room_for_packs })
    }

    /// For each cell: its optical depth over a length r, at the wavelength at which each species is most opaque.
    fn depths(&self) -> Vec<f32> {
        let largest = |Species { opacity, .. }: &Species| {
            opacity.absorption.iter().zip(&opacity.scattering).map(|(a, s)| (a + s) as f32).fold(0.0, f32::max)
        };
        let kappas: Vec<f32> = self.model.species.iter().map(largest).collect();
        let depth = |(columns, radius): (&[f32], &f64)| {
            let extinction: f32 = columns.iter().zip(&kappas).map(|(column, kappa)| column * kappa).sum();
            extinction * (radius / self.sphere.outer_radius()) as f32
        };
        self.columns.chunks(kappas.len()).zip(self.sphere.radii[1..].iter().cycle()).map(depth).collect()
    }

    pub fn has_opaque_rim(&self) -> bool {
        self.depths().iter().step_by(self.sphere.shells()).any(|&depth| depth > 1.0)
    }

    /// Lets the rays pass over cells that add nothing to a sum over the sky, such as those far up a Gaussian layer.
    pub fn skip_faint_cells(&mut self) {
        let (depths, mut deepest) = (self.depths(), vec![0.0_f32; self.sphere.shells()]);
        for row in depths.chunks(deepest.len()) {
            deepest.iter_mut().zip(row).for_each(|(most, &depth)| *most = most.max(depth));
        }
        let cells = self.columns.chunks_mut(self.model.species.len()).zip(depths).zip(deepest.iter().cycle());
        for ((columns, depth), deepest) in cells {
            if depth < FAINT_DEPTH * deepest.min(1.0) {
                columns.fill(0.0);
            }
        }
    }

    /// The most wavelengths in a batch.
    pub fn batch_size(&self) -> usize {
        let packs = BATCH_BYTES / CellTable::<f32x4>::bytes(&self.model) / self.sphere.cells;
        if self.has_room_for_packs { 4 * packs.min(self.dust.most_packs()).clamp(1, MOST_PACKS) } else { 1 }
    }

    /// Each wavelength has its own unit, so that single precision holds the Wien tail too. `hottest` is in K.
    pub fn with_unit(&self, k: usize, hottest: f64) -> (usize, f64) {
        let Model { star, wavelengths, external_intensity, .. } = &*self.model;
        let thermal = planck::intensity(wavelengths[k], hottest);
        let sky = external_intensity.as_ref().map_or(0.0, |sky| sky[k]);
        (k, (star.luminosity[k] / (16.0 * PI * PI * self.sphere.squares[0]) + thermal + sky).max(1e-150) / BRIGHTEST)
    }

    /// The scattered field, if there is one, can be the `start` of the same wavelengths at twice the resolution. A
    /// sum over the sky does not need its faint parts to converge.
    pub fn batch<'a>(
        &'a self,
        wavelengths: &'a [(usize, f64)],
        start: ScatteringStart,
        is_for_sum: bool,
    ) -> (Batch<'a>, Option<ScatteredField>) {
        let packs = packed(wavelengths);
        let scattered = self.dust.scatter(&packs, start, is_for_sum);
        let Self { model, sphere, columns, dust, .. } = self;
        let cells = DustCells { model, sphere, columns, has_cell_means: dust.has_cell_means };
        let emissivity = Emissivity::new(cells, &packs, |sector| dust.light(&packs, scattered.as_ref(), sector));
        let converged = scattered.as_ref().is_none_or(|field| field.converged);
        let cutter =
            Cutter::new(&self.sphere, emissivity.least_extinction(), !emissivity.is_even(), self.dust.has_cell_means);
        (Batch { tracer: self, wavelengths, emissivity, cutter, converged }, scattered)
    }
}

impl Batch<'_> {
    /// Fills `segments` with the line of sight through a point on the sky.
    pub fn cut(&self, sight: LineOfSight, point: [f64; 2], segments: &mut Vec<Segment>) {
        let sphere = &self.tracer.sphere;
        if sphere.has_sectors() {
            self.cutter.cut(sight.ray::<true>(sphere, point), DARK_DEPTH, segments);
        } else {
            self.cutter.cut(sight.ray::<false>(sphere, point), DARK_DEPTH, segments);
        }
    }

    /// At each wavelength, in erg/s/cm²/Hz/sr.
    pub fn intensities<'a>(&'a self, segments: &'a [Segment]) -> impl Iterator<Item = f64> + 'a {
        let scaled = self.emissivity.intensity(segments).into_iter().flat_map(|pack| pack.to_array());
        scaled.zip(self.wavelengths).map(|(intensity, (_, unit))| f64::from(intensity) * unit)
    }

    /// The optical depth at each wavelength.
    pub fn depths<'a>(&'a self, segments: &'a [Segment]) -> impl Iterator<Item = f64> + 'a {
        let depths = self.emissivity.depth(segments).into_iter().flat_map(|pack| pack.to_array());
        depths.take(self.wavelengths.len()).map(f64::from)
    }

    /// For points of equal area on the star's disk: the place on the sky, and F_ν d² at each wavelength. With a
    /// `stride`, only one in so many stands for them all, and `turn` says which.
    pub fn star(&self, sight: LineOfSight, turn: usize, stride: usize) -> Vec<([f64; 2], Vec<f64>)> {
        let RayTracer { model, sphere, .. } = self.tracer;
        let (count, mut segments) = (if model.star.radius > 0.0 { STAR_POINTS / stride } else { 1 }, Vec::new());
        let of_point = |n: usize| {
            // They lie along a golden spiral.
            let n = n * stride + turn % stride;
            let (sine, cosine) = (n as f64 * PI * (3.0 - 5.0_f64.sqrt())).sin_cos();
            let distance = model.star.radius * ((n as f64 + 0.5) / STAR_POINTS as f64).sqrt();
            let point = [cosine * distance, sine * distance];
            if sphere.has_sectors() {
                self.cutter.cut(sight.starlight::<true>(sphere, point), f32::INFINITY, &mut segments);
            } else {
                self.cutter.cut(sight.starlight::<false>(sphere, point), f32::INFINITY, &mut segments);
            }
            let flux = |(depth, &(k, _)): (f64, &(usize, f64))| {
                model.star.luminosity[k] / (4.0 * PI * count as f64) * (-depth).exp()
            };
            (point, self.depths(&segments).zip(self.wavelengths).map(flux).collect())
        };
        (0..count).map(of_point).collect()
    }

    /// For each ring and wavelength, ∫ I_ν dA; or its shadow, ∫ (1 − e^−τ) dA. `sight` is of a ring and a sector.
    /// The second result is the same from half of the rays. With `spokes`, the two halves of the sky differ.
    pub fn of_rings(
        &self,
        rings: &[Ring],
        spokes: Option<&[f64]>,
        sight: impl Fn(usize, usize) -> LineOfSight + Sync,
        is_shadow: bool,
    ) -> (Vec<Vec<f64>>, Vec<Vec<f64>>) {
        let of_ring = |segments: &mut Vec<Segment>, (n, ring): (usize, &Ring)| -> (Vec<f64>, Vec<f64>) {
            let mut sums = [0, 1].map(|_| vec![0.0; self.wavelengths.len()]);
            let samples = spokes.map_or_else(|| ring.samples(n).collect(), |spokes| ring.samples_around(n, spokes));
            for (sector, (point, areas)) in samples.into_iter().enumerate() {
                self.cut(sight(n, sector), point, segments);
                let add = |(lane, value): (usize, f64)| (0..2).for_each(|set| sums[set][lane] += areas[set] * value);
                if is_shadow {
                    self.depths(segments).map(|tau| -(-tau).exp_m1()).enumerate().for_each(add);
                } else {
                    self.intensities(segments).enumerate().for_each(add);
                }
            }
            sums.into()
        };
        rings.par_iter().enumerate().with_max_len(8).map_init(Vec::new, of_ring).unzip()
    }

    /// The same of the light that one observer sees.
    pub fn seen_from(&self, rings: &[Ring], sight: LineOfSight) -> (Vec<Vec<f64>>, Vec<Vec<f64>>) {
        self.of_rings(rings, sight.spokes(&self.tracer.sphere).as_deref(), |_, _| sight, false)
    }
}

/// Of spectra of this length, in their order.
pub fn sum(length: usize, spectra: impl IntoIterator<Item = Vec<f64>>) -> Vec<f64> {
    let mut sums = vec![0.0; length];
    for spectrum in spectra {
        sums.iter_mut().zip(spectrum).for_each(|(sum, value)| *sum += value);
    }
    sums
}
