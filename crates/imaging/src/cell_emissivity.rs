//! What the dust of each cell emits, scatters and takes away, at the wavelengths of one batch.

use irradia_model::rays::sphere::Sphere;
use irradia_model::{Model, transmission};
use irradia_opacity::Phase;
use irradia_transport::{CellLight, CellLights, WavelengthPack};
use rayon::prelude::*;
use wide::f32x4 as Lanes;

/// Smaller numbers are taken as zero, since subnormal ones are slow.
const NEGLIGIBLE: f32 = 1e-24;

/// How a value at the wavelengths of a pack is kept: whole, or as one number if the four are the same wavelength.
pub trait Stored: Copy + Send + Sync {
    fn of(lanes: Lanes) -> Self;
    fn lanes(self) -> Lanes;
}

impl Stored for Lanes {
    #[inline(always)]
    fn of(lanes: Lanes) -> Self {
        lanes
    }

    #[inline(always)]
    fn lanes(self) -> Lanes {
        self
    }
}

impl Stored for f32 {
    #[inline(always)]
    fn of(lanes: Lanes) -> Self {
        lanes.to_array()[0]
    }

    #[inline(always)]
    fn lanes(self) -> Lanes {
        Lanes::splat(self)
    }
}

/// Lengths are in units of the outer radius.
pub struct CellEmissivity<T> {
    pub extinction: T,
    /// Per length, in each corner: what is the same in all directions.
    pub even: [T; 4],
    /// J★ r² at the inner wall, or the mean J★ with cell means; times the scattering coefficient if all scattering is
    /// isotropic.
    pub starlight: T,
}

/// The diffuse light that is scattered anisotropically.
pub struct Lobe<T> {
    /// Per length, in each corner.
    pub mean: [T; 4],
    /// g H / J along r and θ.
    pub tilt: [T; 2],
}

/// For each cell and pack.
pub struct CellTable<T> {
    pub cells: Vec<CellEmissivity<T>>,
    /// There are none if all scattering is isotropic.
    pub lobes: Vec<Lobe<T>>,
    /// Their tilt along φ, if the grid has sectors.
    pub swirls: Vec<T>,
}

#[inline(always)]
pub fn flushed(value: Lanes) -> Lanes {
    value & value.abs().simd_gt(Lanes::splat(NEGLIGIBLE))
}

pub fn lanes(values: [f64; 4]) -> Lanes {
    flushed(Lanes::from_array(values.map(|value| value as f32)))
}

#[inline(always)]
pub fn corners<T>(value: impl Fn(usize) -> T) -> [T; 4] {
    [value(0), value(1), value(2), value(3)]
}

pub fn scatters_evenly(model: &Model) -> bool {
    model.species.iter().all(|s| s.opacity.phase == Phase::Isotropic)
}

/// The dust of the cells that rays cross.
#[derive(Clone, Copy)]
pub struct DustCells<'a> {
    pub model: &'a Model,
    pub sphere: &'a Sphere,
    /// The density of each cell and species, times the outer radius.
    pub columns: &'a [f32],
    pub has_cell_means: bool,
}

impl<T: Stored> CellTable<T> {
    /// For each cell and pack. An axisymmetric grid is small, and is given room for lobes in any case.
    pub fn bytes(model: &Model) -> usize {
        let of_lobe = match (model.grid.is_axisymmetric(), scatters_evenly(model)) {
            (true, _) => size_of::<Lobe<T>>(),
            (false, false) => size_of::<Lobe<T>>() + size_of::<T>(),
            (false, true) => 0,
        };
        size_of::<CellEmissivity<T>>() + of_lobe
    }

    /// `light` gives that of one of the model's sectors.
    pub fn new<'a>(dust: DustCells, packs: &[WavelengthPack], light: impl Fn(usize) -> CellLights<'a> + Sync) -> Self {
        let DustCells { model, sphere, columns, has_cell_means } = dust;
        let (species, count, shells) = (model.species.len(), packs.len(), sphere.shells());
        let (is_even, sectors) = (scatters_evenly(model), model.grid.sectors());
        let (has_swirls, per_sector) = (!is_even && sphere.has_sectors(), sphere.cells / sectors);
        let kappas: Vec<[Lanes; 3]> = packs.iter().flat_map(|&pack| opacities(model, pack)).collect();
        let radii: Vec<f64> = sphere.radii.iter().map(|radius| radius / sphere.outer_radius()).collect();
        let of_cell = |cell: usize, pack: usize, CellLight { emission, direct, diffuse, anisotropy }: CellLight| {
            let (mut column, [mut extinction, mut scattering, mut forward]) = (0.0, [Lanes::ZERO; 3]);
            for (&own, kappa) in columns[cell * species..][..species].iter().zip(&kappas[pack * species..]) {
                column += own;
                extinction += flushed(kappa[0] * own);
                scattering += flushed(kappa[1] * own);
                forward += flushed(kappa[2] * own);
            }
            let [inner, outer] = [radii[cell % shells], radii[cell % shells + 1]];
            let area = (inner * inner + inner * outer + outer * outer) / 3.0;
            let at_wall = || direct * area as f32 / transmission(extinction * (outer - inner) as f32).mean;
            let starlight = if has_cell_means { direct } else { at_wall() };
            let (thermal, mean) = (corners(|k| flushed(emission[k] * column)), corners(|k| scattering * diffuse[k]));
            let g = (forward / scattering.fast_max(Lanes::splat(f32::MIN_POSITIVE))) * 0.999;
            let (even, starlight) = if is_even {
                (corners(|k| thermal[k] + mean[k]), starlight * scattering)
            } else {
                (thermal, starlight)
            };
            let (extinction, even, starlight) = (T::of(extinction), corners(|k| T::of(even[k])), T::of(starlight));
            let tilt = |axis: usize| T::of(anisotropy[axis] * g);
            let lobe = Lobe { mean: corners(|k| T::of(mean[k])), tilt: [tilt(0), tilt(1)] };
            ((CellEmissivity { extinction, even, starlight }, lobe), tilt(2))
        };

        let room = |is_needed: bool| if is_needed { sphere.cells * count } else { 0 };
        let both = (Vec::with_capacity(room(true)), Vec::with_capacity(room(!is_even)));
        let mut all = (both, Vec::with_capacity(room(has_swirls)));
        // Only the sectors that the threads are at work on have their light.
        for first in (0..sectors).step_by(rayon::current_num_threads()) {
            let group = first..sectors.min(first + rayon::current_num_threads());
            let lights: Vec<CellLights> = group.into_par_iter().map(&light).collect();
            let new = (0..lights.len() * per_sector * count).into_par_iter().with_min_len(1024).map(|k| {
                let (cell, pack) = (k / count, k % count);
                of_cell(first * per_sector + cell, pack, lights[cell / per_sector].at(cell % per_sector, pack))
            });
            if is_even {
                all.0.0.par_extend(new.map(|((cell, _), _)| cell));
            } else if has_swirls {
                all.par_extend(new);
            } else {
                all.0.par_extend(new.map(|(both, _)| both));
            }
        }
        let ((cells, lobes), swirls) = all;
        Self { cells, lobes, swirls }
    }

    /// Of any wavelength in each cell, and in those of empty space. It is positive wherever there is dust.
    pub fn least_extinction(&self, DustCells { model, sphere, columns, .. }: DustCells) -> Vec<f32> {
        let least = |(packs, columns): (&[CellEmissivity<T>], &[f32])| {
            let lanes = packs.iter().fold(Lanes::splat(f32::MAX), |least, own| least.fast_min(own.extinction.lanes()));
            let least = lanes.to_array().into_iter().fold(f32::MAX, f32::min);
            if columns.iter().any(|&column| column > 0.0) { least.max(NEGLIGIBLE) } else { 0.0 }
        };
        let cells = self.cells.par_chunks(self.cells.len() / sphere.cells);
        let mut all = Vec::with_capacity(sphere.padded_cells());
        all.par_extend(cells.zip(columns.par_chunks(model.species.len())).map(least));
        all.resize(sphere.padded_cells(), 0.0);
        all
    }
}

/// Of each species, in cm²/g: extinction, scattering, and g times that.
fn opacities(model: &Model, pack: WavelengthPack) -> impl Iterator<Item = [Lanes; 3]> {
    model.species.iter().map(|s| &s.opacity).map(move |o| {
        let (extinction, scattering) =
            (pack.map(|(k, _)| o.absorption[k] + o.scattering[k]), pack.map(|(k, _)| o.scattering[k]));
        [extinction, scattering, pack.map(|(k, _)| o.scattering[k] * o.phase.moments(k)[0])].map(lanes)
    })
}
