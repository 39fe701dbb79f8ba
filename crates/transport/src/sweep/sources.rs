//! The source terms that a sweep starts from: thermal emission, scattering, the time derivative and motion.

use super::angular_intensity::{Pass, TimeSource};
use super::corner_balance::{Corners, four};
use crate::discretisation::mesh::{CornerFaces, Mesh};
use crate::lanes::Lanes;
use crate::matter::medium::Optics;

/// A source in every cell, far below any real light, that keeps intensities from becoming subnormal.
const INTENSITY_FLOOR: f32 = 1e-22;

/// What a cell holds for one pack. Arrays of two are for light that enters at a = 0 or 1, or at b = 0 or 1.
#[derive(Clone, Copy, Default)]
pub struct CellTerms {
    pub extinction: Corners,
    pub source: Corners,
    /// The source per |μ| and per |η|.
    pub radial_drive: [Corners; 2],
    pub polar_drive: [Corners; 2],
    /// The scattered starlight, whose phase function shapes the source.
    pub scattered: Corners,
    /// Σ w x, Σ w |μ| x and Σ w |η| x.
    pub mean: Corners,
    pub radial_flux: [Corners; 2],
    pub polar_flux: [Corners; 2],
    /// Σ w |η| x that left for the cell across the equator, less what it received. It vanishes with convergence.
    pub in_transit: Corners,
}

/// One pack's view of arrays that run over corners.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub pack: usize,
    pub packs: usize,
    /// For each corner and pack.
    pub optics: &'a [Optics],
    /// For each corner: J of each pack, then H_r and H_θ of each if scattering is anisotropic in one plane.
    pub state: &'a [Lanes],
    pub stride: usize,
    /// The thermal emission of each corner and pack.
    pub emission: &'a [Lanes],
    pub sky: Lanes,
    pub past: Option<&'a TimeSource>,
}

impl Sources<'_> {
    /// With the corners counted from the first of a plane.
    pub fn in_plane(&self, mesh: &Mesh, plane: usize) -> Self {
        let first = plane * mesh.corners();
        Self {
            optics: &self.optics[first * self.packs..],
            state: &self.state[first * self.stride..],
            emission: self.emission.get(first * self.packs..).unwrap_or_default(),
            ..*self
        }
    }

    #[inline(always)]
    pub fn field(&self, corner: usize) -> Lanes {
        self.state[corner * self.stride + self.pack]
    }

    #[inline(always)]
    pub fn optics(&self, corner: usize) -> &Optics {
        &self.optics[corner * self.packs + self.pack]
    }

    /// What motion adds to the source: its mean (0), and its linear part along r (1) or θ (2).
    #[inline(always)]
    fn drift(&self, corner: usize, component: usize) -> Lanes {
        let drift = self.past.and_then(|past| past.drift.get(corner * self.packs + self.pack));
        drift.map_or(Lanes::ZERO, |drift| drift[component])
    }

    /// The dust's extinction, and its source less what it takes of J.
    #[inline(always)]
    pub(super) fn matter(&self, corner: usize) -> [Lanes; 2] {
        let (optics, emission) = (self.optics(corner), self.emission[corner * self.packs + self.pack]);
        let extinction = optics.absorption + optics.scattering;
        let source =
            emission + optics.scattered - optics.absorption * self.field(corner) + (extinction + 1.0) * INTENSITY_FLOOR;
        [extinction, source + self.drift(corner, 0)]
    }

    /// The same of the time derivative, which absorbs the present field and emits the past one.
    #[inline(always)]
    pub(super) fn time_terms(&self, corner: usize) -> [Lanes; 2] {
        self.past.map_or([Lanes::ZERO; 2], |past| {
            let rate = Lanes::splat(past.rates[corner]);
            [rate, rate * (past.field[corner * self.packs + self.pack] - self.field(corner) + INTENSITY_FLOOR)]
        })
    }

    /// The linear part of the scattering source along r (1) or θ (2).
    #[inline(always)]
    fn tilted(&self, corner: usize, component: usize) -> Lanes {
        if self.stride == self.packs {
            return self.drift(corner, component);
        }
        self.drift(corner, component)
            + self.optics(corner).tilt * self.state[corner * self.stride + component * self.packs + self.pack]
    }
}

/// `lagged` gives a corner's H_r and H_θ, if the state does not hold them.
pub fn prepare(
    mesh: &Mesh,
    sources: &Sources,
    lagged: impl Fn(usize) -> Option<[Lanes; 2]>,
    pass: Pass,
    shell: usize,
    cells: &mut [CellTerms],
) {
    let (streams, has_matter) = (f32::from(pass != Pass::Local), !matches!(pass, Pass::Streaming(_)));
    for (row, cell) in cells.iter_mut().enumerate() {
        let first = mesh.corner(shell, row, 0, 0);
        let field = four(|k| sources.field(first + k));
        for k in 0..4 {
            let (corner, a, b) = (first + k, k & 1, k >> 1);
            let [mut extinction, mut source, mut scattered, mut radial_tilt, mut polar_tilt] = [Lanes::ZERO; 5];
            if has_matter {
                let (of_matter, [rate, released]) = (sources.matter(corner), sources.time_terms(corner));
                (extinction, source) = (of_matter[0] + rate, of_matter[1] + released);
                scattered = sources.optics(corner).scattered;
                (radial_tilt, polar_tilt) = (sources.tilted(corner, 1), sources.tilted(corner, 2));
                if let Some(flux) = lagged(corner) {
                    [radial_tilt, polar_tilt] = flux.map(|flux| flux * sources.optics(corner).tilt);
                }
            }
            (cell.extinction[k], cell.source[k], cell.scattered[k]) = (extinction, source, scattered);
            (cell.mean[k], cell.in_transit[k]) = Default::default();
            (cell.radial_flux[0][k], cell.radial_flux[1][k]) = Default::default();
            (cell.polar_flux[0][k], cell.polar_flux[1][k]) = Default::default();

            let CornerFaces { section, areas, beyond } = &mesh.faces[corner];
            let per_section = streams / section;
            let outside = a == 1 && beyond[0] as usize == corner;
            let step = if outside { sources.sky } else { sources.field(beyond[0] as usize) } - field[k];
            let slope = (field[k & 2] - field[k | 1]) * (0.5 * areas[1] * per_section) + radial_tilt;
            [cell.radial_drive[0][k], cell.radial_drive[1][k]] = [slope, -slope];
            cell.radial_drive[a][k] += step * (areas[0] * per_section);

            let step = sources.field(beyond[2] as usize) - field[k];
            let slope = (field[k & 1] - field[k | 2]) * (0.5 * areas[3] * per_section) + polar_tilt;
            [cell.polar_drive[0][k], cell.polar_drive[1][k]] = [slope, -slope];
            cell.polar_drive[b][k] += step * (areas[2] * per_section);
        }
    }
}
