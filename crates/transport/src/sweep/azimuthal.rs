//! Transport along φ, from plane to plane: the term ξ / (r sin θ) ∂I/∂φ, with ξ = sin ζ sin ψ.
//!
//! The sign of ξ never changes along a ray, so each sign has a sweep of its own, in which planes are taken in the order
//! that the light passes them. What leaves the plane k for the next is a second-order upwind value,
//!
//! F_k = t₊ I_k + B_k (I_k − I_{k−1}),   B_k = t₋ t₊² Δφ_k / (Δφ_k + Δφ_{k−1}),
//!
//! where t = min(1, 4 / 3τ) of the face before (−) and after (+) it, with τ between the planes' middles. So thin dust
//! has the usual scheme, and at any τ a smooth field has the flux of diffusion, ΔJ / 3τ, with no decoupling of odd and
//! even planes. Where a cell's two faces differ, the more opaque one reflects the share |t₊ − t₋| of the light
//! diffusely. That light is taken from the sweep before.
//!
//! The planes form a cycle. But light soon leaves its shell and its level, so each of those starts with a *lead* of a
//! few planes, whose results are not kept. The first is solved as if φ made no difference. What the lead misses, and
//! what the predictor misses at the equator, is an isotropic source in the next sweep, so that no energy is lost.
//!
//! The functions here are kept out of line. Within their callers they would be compiled for every axisymmetric run too,
//! which makes a short command several per cent slower.

use super::corner_balance::{AzimuthalCorner, AzimuthalLevel, AzimuthalLevelCorner, Corners, Direction, Face, four};
use super::geometry::SweepGeometry;
use super::scattering::harmonics::{AzimuthalHarmonics, Harmonics, Shapes};
use super::sources::{CellTerms, Sources};
use super::streaming::upwind_corner;
use crate::lanes::{Lanes, splat};
use std::ops::Range;

/// What a sweep leaves to the next in one corner.
#[derive(Clone, Copy, Default)]
pub struct AzimuthalMoments {
    /// H_φ.
    pub flux: Lanes,
    /// The mean intensity that meets its more opaque face, less J.
    reflected: Lanes,
    /// The source that makes up for what leads and predictors missed.
    missed: Lanes,
}

impl AzimuthalMoments {
    pub fn carried(&mut self) -> [&mut Lanes; 3] {
        [&mut self.flux, &mut self.reflected, &mut self.missed]
    }
}

/// What a cell holds for one pack, beside its `CellTerms`.
#[derive(Clone, Copy, Default)]
pub struct AzimuthalCell {
    /// t of the face toward the next plane.
    transparency: Corners,
    /// For the sign of ξ that is being swept: the source per |ξ|, and Σ w |ξ| x.
    drive: Corners,
    half_flux: Corners,
    /// That of the sweep before, and then the new one.
    pub moments: [AzimuthalMoments; 4],
    /// What flows in through the two faces, per section.
    pub inflow: Corners,
    /// The part of that which the leads have missed.
    missed: Corners,
}

/// What one level finds in one plane of a shell. Its arrays run over rows.
pub struct AzimuthalPlane<'a> {
    sign: f32,
    is_first: bool,
    /// Whether it is past the lead.
    pub is_kept: bool,
    cells: &'a mut [AzimuthalCell],
    terms: &'a [[AzimuthalCorner; 4]],
    /// Empty if scattering is isotropic.
    harmonics: &'a mut [AzimuthalHarmonics],
}

impl AzimuthalPlane<'_> {
    /// `others` are the cells' other harmonics.
    #[inline(never)]
    pub fn set_sources(&self, shapes: &Shapes, others: &[Harmonics], levels: &mut [AzimuthalLevel]) {
        for ((level, cell), terms) in levels.iter_mut().zip(&*self.cells).zip(self.terms) {
            *level = four(|k| AzimuthalLevelCorner { terms: terms[k], drive: cell.drive[k], flux: Lanes::ZERO });
        }
        for ((level, own), others) in levels.iter_mut().zip(&*self.harmonics).zip(others) {
            let source = own.source(shapes) * self.sign;
            level.iter_mut().zip(others.shares).for_each(|(corner, share)| corner.drive += source * share);
        }
    }

    /// One direction. Its values are x of the plane before `before`, and become this plane's.
    #[inline(never)]
    pub fn cross(
        &self,
        direction: &mut Direction,
        face: &mut Face,
        levels: &mut [AzimuthalLevel],
        before: &mut [Corners],
        is_kept: bool,
    ) {
        if self.is_first {
            direction.right_sides();
            direction.solve::<false>(face, &[]);
            before.copy_from_slice(direction.values);
        } else {
            direction.coupled_right_sides(levels, before);
            direction.solve::<true>(face, levels);
        }
        if is_kept { direction.pass_on::<true>(levels) } else { direction.turn() }
    }

    /// `weight` is the level's, times its sin ζ.
    #[inline(never)]
    pub fn add_to_moments(&mut self, shapes: &Shapes, weight: Lanes, others: &[Harmonics], levels: &[AzimuthalLevel]) {
        for (level, cell) in levels.iter().zip(&mut *self.cells) {
            cell.half_flux = four(|k| cell.half_flux[k] + weight * level[k].flux);
        }
        for ((level, own), others) in levels.iter().zip(&mut *self.harmonics).zip(others) {
            own.gather(shapes, others.mean(four(|k| level[k].flux)) * weight * self.sign);
        }
    }
}

/// One shell, in all planes. Its arrays run over rows, then planes.
pub struct AzimuthalShell {
    shell: usize,
    pub cells: Vec<AzimuthalCell>,
    /// For the sign that is being swept.
    terms: Vec<[AzimuthalCorner; 4]>,
    /// Σ w |ξ| x of the first sign, once it has been swept.
    forward: Vec<Corners>,
}

impl AzimuthalShell {
    /// `lagged` is of every corner. What it missed is added to the sources in `cells`.
    #[inline(never)]
    pub fn new(
        geometry: &SweepGeometry,
        sources: &Sources,
        lagged: &[AzimuthalMoments],
        shell: usize,
        cells: &mut [CellTerms],
    ) -> Self {
        let (mesh, rows) = (&geometry.mesh, geometry.mesh.rows.len());
        let of_cell = |index: usize| {
            let (plane, row) = (index / rows, index % rows);
            let first = |plane: usize| plane * mesh.corners() + mesh.corner(shell, row, 0, 0);
            let depth = |plane: usize, k: usize| {
                sources.optics(first(plane) + k).transport() / mesh.azimuthal_area(plane, row, k >> 1)
            };
            let next = mesh.planes.beside(plane, 1);
            AzimuthalCell {
                transparency: four(|k| Lanes::ONE / ((depth(plane, k) + depth(next, k)) * 0.375).fast_max(Lanes::ONE)),
                moments: four(|k| lagged[first(plane) + k]),
                ..AzimuthalCell::default()
            }
        };
        let own: Vec<AzimuthalCell> = (0..cells.len()).map(of_cell).collect();
        for (cell, own) in cells.iter_mut().zip(&own) {
            cell.source = four(|k| cell.source[k] + own.moments[k].missed);
        }
        Self { shell, forward: Vec::new(), terms: vec![Default::default(); own.len()], cells: own }
    }

    /// For each row, Σ w |ξ| x of a level in the last plane that it has crossed and in the one before.
    #[inline(never)]
    pub fn last_fluxes(
        &self,
        geometry: &SweepGeometry,
        level: usize,
        [before, last]: &[Vec<Corners>; 2],
    ) -> Vec<[Corners; 2]> {
        let (mesh, level, rows) = (&geometry.mesh, &geometry.angles.levels[level], geometry.mesh.rows.len());
        let azimuths = &geometry.streaming.angular_redistribution(self.shell).azimuths;
        let of_row = |row: usize| {
            let mut fluxes = [Corners::default(); 2];
            for (line, azimuth) in azimuths.iter().enumerate() {
                let flip = 2 * upwind_corner(mesh, row, 2 * line / azimuths.len()) + usize::from(level.cosine < 0.0);
                // Each sign has half of a level's weight.
                let weight = azimuth.weight * azimuth.sine * (0.5 * level.weight * level.sine) as f32;
                for (flux, values) in fluxes.iter_mut().zip([last, before]) {
                    *flux = four(|k| flux[k] + values[line * rows + row][(k ^ flip) & 3] * weight);
                }
            }
            fluxes
        };
        (0..rows).map(of_row).collect()
    }

    /// Notes what the two `planes` after a level's seam have missed, from its `last_fluxes` at the end and after its
    /// lead.
    #[inline(never)]
    pub fn note_miss(&mut self, planes: [usize; 2], at_end: &[[Corners; 2]], after_lead: &[[Corners; 2]]) {
        for (row, (found, assumed)) in at_end.iter().zip(after_lead).enumerate() {
            let [first, second] = planes.map(|plane| plane * at_end.len() + row);
            for k in 0..4 {
                let ([last, before], terms) = ([0, 1].map(|n| found[n][k] - assumed[n][k]), self.terms[first][k]);
                self.cells[first].missed[k] += terms.first * last - terms.second * before;
                self.cells[second].missed[k] -= self.terms[second][k].second * last;
            }
        }
    }

    /// The `cells` of one plane, at a step of a level that has this `lead`.
    pub fn plane<'a>(
        &'a mut self,
        cells: Range<usize>,
        sign: isize,
        (step, lead): (usize, &Range<usize>),
        harmonics: &'a mut [AzimuthalHarmonics],
    ) -> AzimuthalPlane<'a> {
        AzimuthalPlane {
            sign: sign as f32,
            is_first: step == lead.start,
            is_kept: step >= lead.end,
            cells: &mut self.cells[cells.clone()],
            terms: &self.terms[cells.clone()],
            harmonics: harmonics.get_mut(cells).unwrap_or_default(),
        }
    }

    /// t₋ − t₊ toward the next plane, times the area of a face.
    #[inline]
    fn held_back(&self, geometry: &SweepGeometry, index: usize) -> Corners {
        let (mesh, rows) = (&geometry.mesh, geometry.mesh.rows.len());
        let (plane, row) = (index / rows, index % rows);
        let (before, own) = (&self.cells[mesh.planes.beside(plane, -1) * rows + row], &self.cells[index]);
        four(|k| (before.transparency[k] - own.transparency[k]) * mesh.azimuthal_area(plane, row, k >> 1))
    }

    /// Gets ready for the directions whose ξ has this sign.
    #[inline(never)]
    pub fn start(&mut self, geometry: &SweepGeometry, sources: &Sources, sign: isize) {
        let (mesh, rows) = (&geometry.mesh, geometry.mesh.rows.len());
        let (planes, quarter) = (&mesh.planes, splat(geometry.angles.azimuthal_quarter()));
        let sloped = geometry.streaming.slope_share(self.shell);
        for plane in 0..planes.count() {
            let upwind = [0, 1, 2].map(|steps| planes.beside(plane, -sign * steps));
            // The planes that hold the faces through which the light leaves each of those.
            let exits = upwind.map(|plane| if sign > 0 { plane } else { planes.beside(plane, -1) });
            let reach = [0, 1]
                .map(|n| sloped * planes.width(upwind[n]) / (planes.width(upwind[n]) + planes.width(upwind[n + 1])));
            for row in 0..rows {
                let [leaving, entering, earlier] = exits.map(|plane| self.cells[plane * rows + row].transparency);
                let (cell, terms) = (&mut self.cells[plane * rows + row], &mut self.terms[plane * rows + row]);
                for k in 0..4 {
                    let area = mesh.azimuthal_area(plane, row, k >> 1);
                    let own = entering[k] * leaving[k] * leaving[k] * splat(reach[0]);
                    let second = earlier[k] * entering[k] * entering[k] * splat(reach[1]) * area;
                    let first = (entering[k] + own) * area + second;
                    let reflected = (leaving[k] - entering[k]).fast_max(Lanes::ZERO) * area;
                    terms[k] = AzimuthalCorner { diagonal: first - second + reflected, first, second };
                    let corners = upwind.map(|plane| plane * mesh.corners() + mesh.corner(self.shell, row, 0, 0) + k);
                    let (streamed, lagged) =
                        (gain(&terms[k], corners.map(|corner| sources.field(corner))), cell.moments[k]);
                    cell.drive[k] = streamed
                        + reflected * lagged.reflected
                        + sources.optics(corners[0]).tilt * lagged.flux * sign as f32;
                    cell.inflow[k] += streamed * quarter;
                }
            }
        }
    }

    /// Takes in what those directions carried. After the second sign, it takes what `new` added out of `cells`, and
    /// leaves in transit only the change of the lagged light.
    #[inline(never)]
    pub fn finish(&mut self, geometry: &SweepGeometry, sign: isize, cells: &mut [CellTerms]) {
        let (mesh, rows) = (&geometry.mesh, geometry.mesh.rows.len());
        let carried: Vec<Corners> = self.cells.iter_mut().map(|cell| std::mem::take(&mut cell.half_flux)).collect();
        for (index, (cell, terms)) in self.cells.iter_mut().zip(&self.terms).enumerate() {
            let upwind = [0, 1, 2].map(|steps| mesh.planes.beside(index / rows, -sign * steps) * rows + index % rows);
            cell.inflow = four(|k| cell.inflow[k] + gain(&terms[k], upwind.map(|cell| carried[cell][k])));
        }
        if sign > 0 {
            return self.forward = carried;
        }
        let quarter = splat(geometry.angles.azimuthal_quarter());
        for (index, terms) in cells.iter_mut().enumerate() {
            let (held, widths) = (self.held_back(geometry, index), mesh.rows[index % rows].width);
            let cell = &mut self.cells[index];
            for k in 0..4 {
                let (forward, backward) = (self.forward[index][k], carried[index][k]);
                let meets_face = held[k].simd_gt(Lanes::ZERO).select(forward, backward) / quarter;
                let (lagged, width) = (cell.moments[k], splat(widths[k >> 1]));
                terms.in_transit[k] += cell.missed[k] * width;
                let missed = terms.in_transit[k] / width;
                terms.in_transit[k] +=
                    (held[k].abs() * quarter * (meets_face - lagged.reflected) - lagged.missed) * width;
                terms.source[k] -= lagged.missed;
                cell.inflow[k] += held[k] * (forward - backward);
                cell.moments[k] =
                    AzimuthalMoments { flux: forward - backward, reflected: meets_face - terms.mean[k], missed };
            }
        }
    }
}

/// What a corner gains of the values in its plane and in the two upwind of it, if it loses only what it could gain.
#[inline(always)]
fn gain(terms: &AzimuthalCorner, [own, before, earlier]: [Lanes; 3]) -> Lanes {
    terms.first * (before - own) - terms.second * (earlier - own)
}
