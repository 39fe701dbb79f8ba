//! One level across one shell of one plane.
//!
//! Along a great circle light moves poleward, turns, and crosses the equator, so the directions of a shell form
//! a cycle. A predictor pass over the rows near the equator finds what crosses it. The poleward and the equatorward
//! pass then follow. Only the predictor's small miss is taken from the sweep before, which closes the cycle exactly.
//! With several planes only the sum of the misses is kept, since each direction's would take more memory than the
//! field.

use super::angular_intensity::Pass;
use super::azimuthal::AzimuthalPlane;
use super::corner_balance::{Corners, Direction, Face, LevelCorner, four};
use super::geometry::SweepGeometry;
use super::sources::CellTerms;
use super::streaming::{AngularRedistribution, EQUATORWARD, POLEWARD, RadialCoefficients, upwind_corner};
use super::wavefront::Workspace;
use crate::lanes::{Lanes, prefetch, splat};
use crate::sweep::scattering::harmonics::Harmonics;
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

pub struct ShellSweep<'a> {
    pub geometry: &'a SweepGeometry,
    pub coefficients: &'a RadialCoefficients,
    pub redistribution: &'a AngularRedistribution,
    pub level: usize,
    pub cells: &'a mut [CellTerms],
    /// The edges in μ for each quadrant, azimuth and row.
    pub edges: &'a mut [Corners],
    /// The phase function less 1 for each row; empty if it is isotropic.
    pub lobes: &'a [Lanes],
    pub harmonics: &'a mut [Harmonics],
    /// What crossed the equator in the sweep before, less what its predictor found; for each hemisphere and azimuth.
    pub lagged_flux: &'a mut [Face],
    pub front: &'a mut [Face],
    pub workspace: &'a mut Workspace,
    pub pass: Pass,
    /// If there are several planes.
    pub azimuthal: Option<AzimuthalPlane<'a>>,
    /// In a time step: the rates of the inner and the outer corners, and the level's past and present departures.
    pub rates: [f32; 2],
    pub past: &'a mut [Corners],
    pub present: &'a mut [Corners],
}

impl ShellSweep<'_> {
    pub fn run(&mut self) {
        let mesh = &self.geometry.mesh;
        let (north, all) = (mesh.northern_rows, mesh.rows.len());
        self.set_sources();
        if let Some(plane) = &self.azimuthal {
            let lines = self.redistribution.polars.len();
            prefetch(self.edges[..lines].as_flattened());
            prefetch(self.front[..lines].as_flattened());
            plane.set_sources(&self.geometry.shapes[self.level], self.harmonics, &mut self.workspace.azimuthal);
        }
        if self.pass != Pass::Local {
            self.predict_crossing();
        }
        for (hemisphere, rows) in [0..north, north..all].into_iter().enumerate().filter(|(_, rows)| !rows.is_empty()) {
            for quadrant in [POLEWARD, EQUATORWARD] {
                self.quadrant(hemisphere, rows.clone(), quadrant, false);
            }
        }
        if !self.is_kept() {
            return;
        }
        if self.pass != Pass::Local {
            self.note_crossing(1.0);
            for (face, lagged) in self.workspace.polar_faces.iter().zip(&mut *self.lagged_flux) {
                *lagged = [face[0] - lagged[0], face[1] - lagged[1]];
            }
        }
        self.add_to_moments();
    }

    /// Otherwise the plane is one of the lead, which changes nothing beyond the workspace.
    fn is_kept(&self) -> bool {
        self.azimuthal.as_ref().is_none_or(|plane| plane.is_kept)
    }

    /// The level's weight among the directions that are being swept.
    fn weight(&self) -> f64 {
        self.geometry.angles.levels[self.level].weight * if self.azimuthal.is_some() { 0.5 } else { 1.0 }
    }

    /// Fills the workspace's cells for this level.
    #[inline(never)]
    fn set_sources(&mut self) {
        let SweepGeometry { angles, shapes, per_angle, .. } = self.geometry;
        let level = &angles.levels[self.level];
        let (a, cosine, per_sine) =
            (usize::from(level.cosine < 0.0), splat(level.cosine.abs()), splat(1.0 / level.sine));
        let outflow = if self.pass == Pass::Local { [0.0; 2] } else { self.coefficients.outflow };
        let outflow = [Lanes::splat(outflow[a]), Lanes::splat(outflow[1 - a])];
        for ((local, cell), &polar) in self.workspace.cells.iter_mut().zip(&*self.cells).zip(per_angle) {
            for (k, corner) in local.corners.iter_mut().enumerate() {
                corner.diagonal = cell.extinction[k] * per_sine + outflow[k & 1];
                corner.source = (cell.source[k] + cosine * cell.radial_drive[a][k]) * per_sine;
                corner.drive = [cell.polar_drive[0][k], cell.polar_drive[1][k]];
                (corner.mean, corner.flux) = Default::default();
            }
            let d = four(|k| local.corners[k].diagonal);
            local.scale = Lanes::ONE / ((d[0] + d[3] + polar) * (d[1] + d[2] + polar));
        }
        let rows = self.workspace.cells.iter_mut().zip(&*self.cells).zip(&*self.harmonics).zip(self.lobes);
        for (((local, cell), harmonics), &lobe) in rows {
            let (shares, [even, odd]) = harmonics.source(&shapes[self.level]);
            for (k, corner) in local.corners.iter_mut().enumerate() {
                corner.source += (lobe * cell.scattered[k] + even * shares[k]) * per_sine;
                corner.drive = [corner.drive[0] + odd * shares[k], corner.drive[1] - odd * shares[k]];
            }
        }
    }

    #[inline(never)]
    fn add_to_moments(&mut self) {
        let (level, shapes) = (&self.geometry.angles.levels[self.level], &self.geometry.shapes[self.level]);
        let (a, weight) = (usize::from(level.cosine < 0.0), splat(self.weight()));
        let (radial, polar) = (splat(self.weight() * level.cosine.abs()), splat(self.weight() * level.sine));
        for (local, cell) in self.workspace.cells.iter().zip(&mut *self.cells) {
            for (k, &LevelCorner { mean, flux, .. }) in local.corners.iter().enumerate() {
                cell.mean[k] += weight * mean;
                cell.radial_flux[a][k] += radial * mean;
                cell.polar_flux[0][k] += polar * flux[0];
                cell.polar_flux[1][k] += polar * flux[1];
            }
        }
        for (local, harmonics) in self.workspace.cells.iter().zip(&mut *self.harmonics) {
            let corners = &local.corners;
            let sums = [four(|k| corners[k].mean), four(|k| corners[k].flux[0] - corners[k].flux[1])];
            harmonics.gather(shapes, sums, [weight, polar]);
        }
        if let Some(plane) = &mut self.azimuthal {
            plane.add_to_moments(shapes, polar, self.harmonics, &self.workspace.azimuthal);
        }
    }

    /// Sets the polar faces to what will cross the equator.
    fn predict_crossing(&mut self) {
        let (mesh, reach) = (&self.geometry.mesh, self.coefficients.reach);
        let (north, walls) = (mesh.northern_rows, &mesh.walls.theta);
        self.predictor(0, walls.partition_point(|&w| w < FRAC_PI_2 - reach).saturating_sub(2)..north);
        if !mesh.mirrored() {
            self.predictor(1, north..(walls.partition_point(|&w| w <= FRAC_PI_2 + reach) + 1).min(mesh.rows.len()));
        }
        for (face, lagged) in self.workspace.polar_faces.iter_mut().zip(&mut *self.lagged_flux) {
            let predictor = *face;
            *face = [predictor[0] + lagged[0], predictor[1] + lagged[1]];
            *lagged = predictor;
        }
        if self.is_kept() {
            self.note_crossing(-1.0);
        }
        // Each azimuth goes on as its twin of the other quadrant, in the other hemisphere if there is one.
        self.workspace.polar_faces.reverse();
    }

    /// Adds what the polar faces carry across the equator to `in_transit` of the corners beyond.
    fn note_crossing(&mut self, sign: f64) {
        let SweepGeometry { mesh, angles, .. } = self.geometry;
        let (level, azimuths, north) = (&angles.levels[self.level], angles.azimuths.len(), mesh.northern_rows);
        let (terms, weight) =
            (&self.redistribution.azimuths[EQUATORWARD * azimuths..], splat(sign * self.weight() * level.sine));
        for (hemisphere, faces) in self.workspace.polar_faces.chunks(azimuths).enumerate() {
            let (row, b) = if hemisphere == 0 && !mesh.mirrored() { (north, 0) } else { (north - 1, 1) };
            for side in 0..2 {
                let fluxes = faces.iter().zip(terms).map(|(face, terms)| face[side] * (terms.weight * terms.cosine));
                self.cells[row].in_transit[2 * b + (side ^ usize::from(level.cosine < 0.0))] +=
                    fluxes.fold(Lanes::ZERO, |sum, flux| sum + flux) * weight;
            }
        }
    }

    /// What enters from the shell before stands in for what turns, and for what comes from the rows left out.
    fn predictor(&mut self, hemisphere: usize, rows: Range<usize>) {
        let (azimuths, all) = (self.geometry.angles.azimuths.len(), self.cells.len());
        let (far, near) = if hemisphere == 0 { (rows.start, rows.end - 1) } else { (rows.end - 1, rows.start) };
        let faces = self.workspace.polar_faces[hemisphere * azimuths..][..azimuths].iter_mut();
        let first = EQUATORWARD * azimuths * all;
        if let Pass::Streaming(_) = self.pass {
            self.lagged_flux[..2 * azimuths].fill(Face::default());
            let present = self.present[first + near..].iter().step_by(all);
            return faces.zip(present).for_each(|(face, x)| *face = [x[2], x[3]]);
        }
        faces.zip(self.front[first + far..].iter().step_by(all)).for_each(|(face, radial)| *face = [radial[0]; 2]);
        let weight = Lanes::splat(self.redistribution.edge_weight);
        for (cell, face) in self.workspace.cells[rows.clone()].iter_mut().zip(&self.front[first + rows.start..]) {
            for (k, corner) in cell.corners.iter_mut().enumerate() {
                corner.azimuth_edge = face[(k / 2) ^ (hemisphere & 1)] * weight;
            }
        }
        self.quadrant(hemisphere, rows, EQUATORWARD, true);
    }

    /// If it `is_predictor`, it changes only the polar faces.
    #[inline(never)]
    fn quadrant(&mut self, hemisphere: usize, rows: Range<usize>, quadrant: usize, is_predictor: bool) {
        let SweepGeometry { mesh, angles, .. } = self.geometry;
        let (level, azimuths) = (&angles.levels[self.level], angles.azimuths.len());
        let a = usize::from(level.cosine < 0.0);
        let rates = four(|k| Lanes::splat(self.rates[(k ^ a) & 1] / level.sine as f32));
        let is_kept = self.is_kept() && !is_predictor;
        let Workspace { cells, values, polar_faces, azimuthal, upwind: [before, earlier], .. } = &mut *self.workspace;
        for p in 0..azimuths {
            let first = (quadrant * azimuths + p) * mesh.rows.len();
            let own = first + rows.start..first + rows.end;
            // What is left in it at the pole counts for nothing, as that face has no area.
            let face = &mut polar_faces[hemisphere * azimuths + p];
            let is_recorded = is_kept && matches!(self.pass, Pass::Implicit | Pass::Local);
            // Among the values of the planes before, the predictor's come after those of the two quadrants.
            let shift = usize::from(is_predictor) * azimuths * mesh.rows.len();
            let upwind = own.start + shift..own.end + shift;
            let (values, present) = match is_recorded {
                _ if self.azimuthal.is_some() => (&mut earlier[upwind.clone()], &[][..]),
                true => (&mut self.present[own.clone()], &[][..]),
                false => (&mut values[rows.clone()], self.present.get(own.clone()).unwrap_or_default()),
            };
            let mut direction = Direction {
                radial: &self.coefficients.radial,
                azimuth: &self.redistribution.azimuths[quadrant * azimuths + p],
                polars: &self.redistribution.polars[own.clone()],
                upwind: 2 * upwind_corner(mesh, rows.start, quadrant) + a,
                cells: &mut cells[rows.clone()],
                radial_faces: &mut self.front[own.clone()],
                level_edges: &mut self.edges[own.clone()],
                values,
            };
            if let Some(plane) = &self.azimuthal {
                plane.cross(&mut direction, face, &mut azimuthal[rows.clone()], &mut before[upwind], is_kept);
                continue;
            }
            match self.pass {
                Pass::Steady | Pass::Implicit => {
                    direction.right_sides();
                    for (r, past) in direction.values.iter_mut().zip(self.past.get(own).unwrap_or_default()) {
                        *r = four(|k| r[k] + rates[k] * past[k]);
                    }
                    direction.solve::<false>(face, &[]);
                }
                Pass::Local => direction.relax(rates, &self.past[own]),
                Pass::Streaming(share) => direction.stream(face, rates, &mut self.past[own], present, share),
            }
            if is_kept { direction.pass_on::<false>(&mut []) } else { direction.turn() }
        }
    }
}
