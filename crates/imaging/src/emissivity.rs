//! What the dust of each cell sends toward an observer, at four wavelengths, and its integral along a ray.
//!
//! Thermal emission and the diffuse field are bilinear in a cell, so along a segment they are linear in optical depth.
//! Starlight fades exponentially, and is scattered with the true phase function. Of the diffuse field J and H are
//! known: it is given the shape of a Henyey-Greenstein lobe with the mean cosine |H| / J, which scattering turns into
//! one of g |H| / J. That is exact for a beam and for diffusion.

use crate::cell_emissivity::{CellTable, DustCells, Lobe, Stored, corners, flushed, lanes, scatters_evenly};
use crate::sight_line::Segment;
use irradia_model::rays::phase_bins::{self, BINS};
use irradia_model::{Model, Transmission, transmission};
use irradia_opacity::Phase;
use irradia_transport::{CellLights, WavelengthPack};
use rayon::prelude::*;
use wide::f32x4 as Lanes;

/// The most packs of four wavelengths that are traced together.
pub const MOST_PACKS: usize = 6;
/// Light that is attenuated to this share is gone. It is 1e-10 of the unit of intensity, even if it comes from the
/// brightest dust.
const DARK: f32 = 1e-14;
/// The optical depth that does so.
pub const DARK_DEPTH: f32 = 32.3;

enum Table {
    Packs(CellTable<Lanes>),
    /// Of one wavelength, in a quarter of the memory.
    Single(CellTable<f32>),
}

pub struct Emissivity<'a> {
    packs: usize,
    species: usize,
    dust: DustCells<'a>,
    table: Table,
    /// With lobes: cm²/g times the phase function, whose mean is 1, for each bin, pack and species.
    phases: Vec<Lanes>,
}

impl<'a> Emissivity<'a> {
    /// `light` gives that of one of the model's sectors.
    pub fn new<'b>(
        dust: DustCells<'a>,
        packs: &[WavelengthPack],
        light: impl Fn(usize) -> CellLights<'b> + Sync,
    ) -> Self {
        let is_single = dust.sphere.has_sectors() && packs == [[packs[0][0]; 4]];
        let table = if is_single {
            Table::Single(CellTable::new(dust, packs, light))
        } else {
            Table::Packs(CellTable::new(dust, packs, light))
        };
        let phases = if scatters_evenly(dust.model) { Vec::new() } else { phases(dust.model, packs) };
        Self { packs: packs.len(), species: dust.model.species.len(), dust, table, phases }
    }

    /// Of any wavelength in each cell, and in those of empty space. It is positive wherever there is dust.
    pub fn least_extinction(&self) -> Vec<f32> {
        match &self.table {
            Table::Packs(table) => table.least_extinction(self.dust),
            Table::Single(table) => table.least_extinction(self.dust),
        }
    }

    pub fn is_even(&self) -> bool {
        self.phases.is_empty()
    }

    /// The intensity that comes out at the start of the segments.
    pub fn intensity(&self, segments: &[Segment]) -> [Lanes; MOST_PACKS] {
        match &self.table {
            Table::Packs(table) if table.swirls.is_empty() => self.integrate::<_, false>(table, segments),
            Table::Single(table) if table.swirls.is_empty() => self.integrate::<_, false>(table, segments),
            Table::Packs(table) => self.integrate::<_, true>(table, segments),
            Table::Single(table) => self.integrate::<_, true>(table, segments),
        }
    }

    #[inline(never)]
    fn integrate<T: Stored, const HAS_SWIRLS: bool>(
        &self,
        table: &CellTable<T>,
        segments: &[Segment],
    ) -> [Lanes; MOST_PACKS] {
        let (mut intensity, mut left) = ([Lanes::ZERO; MOST_PACKS], [Lanes::ONE; MOST_PACKS]);
        // The packs outside this range have gone dark.
        let mut lit = 0..self.packs;
        for segment in segments {
            let (near, far) =
                (corners(|k| Lanes::splat(segment.corners[0][k])), corners(|k| Lanes::splat(segment.corners[1][k])));
            for pack in lit.clone() {
                let index = segment.cell * self.packs + pack;
                let cell = &table.cells[index];
                let (extinction, starlight) = (cell.extinction.lanes(), cell.starlight.lanes());
                let Transmission { end, mean, wedge } = transmission(extinction * segment.length);
                let weights = corners(|k| wedge * near[k] + (mean - wedge) * far[k]);
                let integral = |source: &[T; 4]| {
                    (weights[0] * source[0].lanes() + weights[1] * source[1].lanes())
                        + (weights[2] * source[2].lanes() + weights[3] * source[3].lanes())
                };
                let mut seen = integral(&cell.even);
                if let Some(Lobe { mean, tilt }) = table.lobes.get(index) {
                    let (radial, polar, [along_r, along_theta, along_phi]) =
                        (tilt[0].lanes(), tilt[1].lanes(), segment.outgoing);
                    let (mut square, mut ahead) =
                        (radial * radial + polar * polar, radial * along_r + polar * along_theta);
                    if HAS_SWIRLS {
                        let swirl = table.swirls[index].lanes();
                        (square, ahead) = (square + swirl * swirl, ahead + swirl * along_phi);
                    }
                    let base = (square + 1.0 - ahead * 2.0).fast_max(Lanes::splat(1e-6));
                    seen += integral(mean) * (Lanes::ONE - square) / (base * base.sqrt());
                }
                if starlight.simd_gt(Lanes::ZERO).any() {
                    let attenuated =
                        transmission(extinction * segment.depth).end * transmission(extinction * segment.detour).mean;
                    let starlight = starlight * attenuated * segment.dilution;
                    seen += if self.is_even() { starlight } else { starlight * self.turned(segment, pack) };
                }
                intensity[pack] += left[pack] * seen * segment.length;
                let rest = left[pack] * end;
                left[pack] = rest & rest.simd_gt(Lanes::splat(DARK));
            }
            while left[lit.start].simd_gt(Lanes::ZERO).none() {
                lit.start += 1;
                if lit.is_empty() {
                    return intensity;
                }
            }
        }
        intensity
    }

    /// The scattering coefficient times the phase function, for starlight.
    #[inline(always)]
    fn turned(&self, segment: &Segment, pack: usize) -> Lanes {
        let phases = &self.phases[(segment.bin * self.packs + pack) * self.species..][..self.species];
        let columns = &self.dust.columns[segment.cell * self.species..];
        phases.iter().zip(columns).fold(Lanes::ZERO, |sum, (&phase, &column)| sum + flushed(phase * column))
    }

    /// The optical depth along the segments.
    pub fn depth(&self, segments: &[Segment]) -> [Lanes; MOST_PACKS] {
        match &self.table {
            Table::Packs(table) => self.depth_in(table, segments),
            Table::Single(table) => self.depth_in(table, segments),
        }
    }

    fn depth_in<T: Stored>(&self, table: &CellTable<T>, segments: &[Segment]) -> [Lanes; MOST_PACKS] {
        let mut depths = [Lanes::ZERO; MOST_PACKS];
        for segment in segments {
            for (depth, cell) in depths.iter_mut().zip(&table.cells[segment.cell * self.packs..][..self.packs]) {
                *depth += cell.extinction.lanes() * segment.length;
            }
        }
        depths
    }
}

fn phases(model: &Model, packs: &[WavelengthPack]) -> Vec<Lanes> {
    let (species, isotropic) = (model.species.len(), phase_bins::shares(&Phase::Isotropic, 0));
    let of_dust = |n: usize| {
        let opacity = &model.species[n % species].opacity;
        packs[n / species].map(|(k, _)| (opacity.scattering[k], phase_bins::shares(&opacity.phase, k)))
    };
    let all: Vec<_> = (0..packs.len() * species).into_par_iter().map(of_dust).collect();
    let of_bin = |bin: usize| {
        let mean = isotropic[bin];
        all.iter().map(move |own| lanes(own.each_ref().map(|(kappa, shares)| kappa * shares[bin] / mean)))
    };
    (0..BINS).flat_map(of_bin).collect()
}
