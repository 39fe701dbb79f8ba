//! The transport sweep of one pack of bands: inward from the outer edge, across the cavity, and outward.
//!
//! It solves for the departure x = I − J from the iteration's mean intensity J, so that single precision
//! keeps the flux even where J is a million times larger: n·∇x + χ x = (sources − κ J) − n·∇J.
//!
//! In three dimensions its working arrays are too large to keep for every pack, so they last for one sweep.

use super::angular_intensity::{self, AngularIntensity, Pass};
use super::azimuthal::{AzimuthalMoments, AzimuthalShell};
use super::corner_balance::{Corners, Face};
use super::geometry::SweepGeometry;
use super::moments::{SweepMoments, escaped, take_moments};
use super::shell::ShellSweep;
use super::sources::{self, CellTerms, Sources};
use super::wavefront::{Wavefront, Workspace};
use crate::discretisation::mesh::{CORNERS, Mesh};
use crate::discretisation::prolongation::prolong;
use crate::lanes::Lanes;
use crate::matter::medium::Medium;
use crate::starlight::irradiated_disk::IrradiatedDisk;
use crate::sweep::scattering::harmonics::{AzimuthalHarmonics, Gathered, Harmonics};
use crate::sweep::scattering::starlight_phase;
use rayon::prelude::*;

/// The most levels that go round the planes together. Two save a tenth of the time; more leave the threads
/// less to share, and their workspaces no longer fit the cache.
const LEVELS_TOGETHER: usize = 2;

/// Its cells run over rows, then planes.
struct ShellState {
    cells: Vec<CellTerms>,
    edges: Vec<Corners>,
    /// For each level and cell.
    lobes: Vec<Lanes>,
    /// For each cell. Like `lobes`, it is empty if scattering is isotropic.
    harmonics: Vec<Harmonics>,
    /// For each level, hemisphere and azimuth, in one plane.
    lagged_flux: Vec<Face>,
    /// With several planes.
    azimuthal: Option<AzimuthalShell>,
    azimuthal_harmonics: Vec<AzimuthalHarmonics>,
}

pub struct Sweep {
    shells: Vec<ShellState>,
    fronts: Vec<Wavefront>,
    cavity_sums: Vec<Lanes>,
    pub rays: AngularIntensity,
    /// For each corner, after a sweep.
    pub moments: Vec<SweepMoments>,
    /// With several planes: the moments along φ of each corner, and the harmonics of each shell and cell.
    azimuthal_moments: Vec<AzimuthalMoments>,
    harmonics: Vec<Vec<Gathered>>,
    /// The net power through the outer edge, after a sweep.
    pub escaped: f64,
}

impl Sweep {
    pub fn new(disk: &IrradiatedDisk, geometry: &SweepGeometry, medium: &Medium, pack: usize) -> Self {
        let (mesh, coupled) = (&geometry.mesh, usize::from(geometry.mesh.planes.are_coupled()));
        let scattering_cells = mesh.planes.count() * mesh.rows.len() * usize::from(disk.bands.anisotropic);
        let mut sweep = Self {
            shells: Vec::new(),
            fronts: Vec::new(),
            cavity_sums: Vec::new(),
            rays: AngularIntensity::default(),
            moments: vec![SweepMoments::default(); mesh.all_corners()],
            azimuthal_moments: vec![AzimuthalMoments::default(); coupled * mesh.all_corners()],
            harmonics: (0..coupled * mesh.shells.len()).map(|_| vec![Gathered::default(); scattering_cells]).collect(),
            escaped: 0.0,
        };
        if coupled == 0 {
            sweep.allocate(disk, geometry, medium, pack);
        }
        sweep
    }

    /// Makes the working arrays, unless they are there.
    pub fn allocate(&mut self, disk: &IrradiatedDisk, geometry: &SweepGeometry, medium: &Medium, pack: usize) {
        if !self.shells.is_empty() {
            return;
        }
        let SweepGeometry { mesh, angles, .. } = geometry;
        let (cells, azimuths) = (mesh.planes.count() * mesh.rows.len(), angles.azimuths.len());
        let phases = starlight_phase::phases(disk, angles, pack);
        let shell = |shell: usize| {
            let mut harmonics: Vec<Harmonics> = (0..if disk.bands.anisotropic { cells } else { 0 })
                .map(|cell| Harmonics::new(disk, mesh, medium, pack, mesh.first_corner(shell, cell)))
                .collect();
            let kept = harmonics.iter_mut().zip(self.harmonics.get(shell).into_iter().flatten());
            ShellState {
                cells: vec![CellTerms::default(); cells],
                edges: vec![Corners::default(); 2 * cells * azimuths],
                lobes: starlight_phase::mix(disk, mesh, medium, &phases, pack, shell),
                azimuthal_harmonics: kept.map(|(own, gathered)| AzimuthalHarmonics::resume(own, gathered)).collect(),
                harmonics,
                lagged_flux: vec![
                    Face::default();
                    if mesh.planes.are_coupled() { 0 } else { 2 * azimuths * angles.levels.len() }
                ],
                azimuthal: None,
            }
        };
        self.shells = (0..mesh.shells.len()).into_par_iter().map(shell).collect();
        self.fronts = angles.levels.par_iter().map(|_| vec![Face::default(); 2 * cells * azimuths]).collect();
    }

    /// Keeps what the next sweep needs of the working arrays of several planes, and frees them.
    #[inline(never)]
    fn release(&mut self, mesh: &Mesh) {
        let (rows, shells) = (mesh.rows.len(), std::mem::take(&mut self.shells));
        self.azimuthal_moments.par_chunks_mut(mesh.corners_per_shell()).enumerate().for_each(|(line, moments)| {
            let cells =
                shells[line % shells.len()].azimuthal.iter().flat_map(|own| &own.cells[line / shells.len() * rows..]);
            moments.chunks_mut(CORNERS).zip(cells).for_each(|(own, cell)| own.copy_from_slice(&cell.moments));
        });
        self.harmonics.par_iter_mut().zip(shells).for_each(|(kept, state)| {
            let gathered = state.azimuthal_harmonics.iter().zip(&state.harmonics);
            kept.iter_mut().zip(gathered).for_each(|(kept, (azimuthal, others))| *kept = azimuthal.gathered(others));
        });
        (self.fronts, self.cavity_sums) = Default::default();
    }

    /// Starts from what a sweep on a coarser mesh leaves to the next.
    pub fn inherit(&mut self, mesh: &Mesh, coarse: &Self, coarse_mesh: &Mesh) {
        let holding = |own: &[f64], walls: &[f64]| -> Vec<usize> {
            own[..own.len() - 1].iter().map(|&low| walls.partition_point(|&wall| wall <= low) - 1).collect()
        };
        let (own, other) = (&mesh.walls, &coarse_mesh.walls);
        let [shells, rows, planes] = [(&own.radius, &other.radius), (&own.theta, &other.theta), (&own.phi, &other.phi)]
            .map(|(a, b)| holding(a, b));
        for (state, &shell) in self.shells.iter_mut().zip(&shells) {
            state
                .harmonics
                .iter_mut()
                .zip(&rows)
                .for_each(|(own, &row)| own.inherit(&coarse.shells[shell].harmonics[row]));
        }
        if !mesh.planes.are_coupled() {
            return;
        }
        for (kept, &shell) in self.harmonics.iter_mut().zip(&shells) {
            for (cell, kept) in kept.iter_mut().enumerate() {
                *kept = coarse.harmonics[shell]
                    [planes[cell / rows.len()] * coarse_mesh.rows.len() + rows[cell % rows.len()]];
            }
        }
        let mut fluxes = vec![[Lanes::ZERO; 3]; self.moments.len()];
        let coarse_fluxes: Vec<Lanes> = (0..coarse.moments.len()).flat_map(|corner| coarse.flux(corner)).collect();
        prolong(coarse_mesh, &coarse_fluxes, mesh, fluxes.as_flattened_mut());
        for ((swept, azimuthal), [radial, polar, around]) in
            self.moments.iter_mut().zip(&mut self.azimuthal_moments).zip(fluxes)
        {
            (swept.flux, azimuthal.flux) = ([radial, polar], around);
        }
    }

    /// H of a corner along r, θ and φ, after a sweep.
    #[inline]
    pub fn flux(&self, corner: usize) -> [Lanes; 3] {
        let [radial, polar] = self.moments[corner].flux;
        [radial, polar, self.azimuthal_moments.get(corner).map_or(Lanes::ZERO, |moments| moments.flux)]
    }

    /// Takes in a new density.
    pub fn update_density(&mut self, disk: &IrradiatedDisk, geometry: &SweepGeometry, medium: &Medium, pack: usize) {
        let mut new = Self::new(disk, geometry, medium, pack);
        new.carried().zip(self.carried()).for_each(|(new, old)| *new = *old);
        self.shells = new.shells;
        self.moments = new.moments;
    }

    /// What one sweep leaves to the next, and to the readout.
    pub fn carried(&mut self) -> impl Iterator<Item = &mut Lanes> {
        let shells = self.shells.iter_mut().flat_map(|ShellState { lagged_flux, harmonics, .. }| {
            lagged_flux.as_flattened_mut().iter_mut().chain(harmonics.iter_mut().flat_map(Harmonics::carried))
        });
        shells
            .chain(self.moments.iter_mut().flat_map(|swept| &mut swept.flux))
            .chain(self.azimuthal_moments.iter_mut().flat_map(AzimuthalMoments::carried))
            .chain(self.harmonics.iter_mut().flat_map(|kept| kept.as_flattened_mut().as_flattened_mut()))
    }

    /// The working arrays must be there.
    pub fn run(&mut self, geometry: &SweepGeometry, sources: &Sources, pass: Pass) {
        let (mesh, is_streaming) = (&geometry.mesh, matches!(pass, Pass::Streaming(_)));
        let (rows, is_coupled) = (mesh.rows.len(), mesh.planes.are_coupled());
        self.shells.par_iter_mut().enumerate().for_each(|(shell, state)| {
            for (plane, cells) in state.cells.chunks_mut(rows).enumerate() {
                let lagged = |corner: usize| is_coupled.then(|| self.moments[plane * mesh.corners() + corner].flux);
                sources::prepare(mesh, &sources.in_plane(mesh, plane), lagged, pass, shell, cells);
            }
            if !is_streaming {
                state.harmonics.iter_mut().for_each(Harmonics::scatter);
            }
            if is_coupled {
                state.azimuthal =
                    Some(AzimuthalShell::new(geometry, sources, &self.azimuthal_moments, shell, &mut state.cells));
            }
        });
        for &sign in if is_coupled { &[1, -1][..] } else { &[1] } {
            self.cross_disk(geometry, sources, (pass, sign));
        }

        let (shells, quarter) = (&self.shells, geometry.angles.polar_quarter());
        if !is_streaming {
            self.moments.par_chunks_mut(mesh.corners_per_shell()).enumerate().for_each(|(line, moments)| {
                let (plane, shell) = (line / shells.len(), line % shells.len());
                let cells = |shell: usize| &shells[shell].cells[plane * rows..];
                let azimuthal = shells[shell].azimuthal.as_ref().map_or(&[][..], |own| &own.cells[plane * rows..]);
                take_moments(mesh, &sources.in_plane(mesh, plane), quarter, &cells, shell, azimuthal, moments);
            });
        }
        let outermost = shells[shells.len() - 1].cells.chunks(rows).zip(&mesh.planes.shares).enumerate();
        self.escaped =
            outermost.map(|(plane, (cells, share))| share * escaped(mesh, &sources.in_plane(mesh, plane), cells)).sum();
        if is_coupled {
            self.release(mesh);
        }
    }

    /// The directions whose ξ has one sign. In one plane they stand for the others too.
    fn cross_disk(&mut self, geometry: &SweepGeometry, sources: &Sources, (pass, sign): (Pass, isize)) {
        let SweepGeometry { mesh, angles, cavity, .. } = geometry;
        let at_once = if mesh.planes.are_coupled() { 1 } else { self.shells.len() };
        self.shells.par_iter_mut().with_min_len(at_once).for_each(|state| {
            state.azimuthal.iter_mut().for_each(|shell| shell.start(geometry, sources, sign));
        });
        for front in &mut self.fronts[..angles.inward] {
            front.fill(Default::default());
        }
        self.advance(geometry, sources, (pass, sign), 0..angles.inward);
        let inner_corners = |plane: usize| (plane * mesh.corners()..).step_by(2).take(2 * mesh.rows.len());
        let wall: Vec<Lanes> = (0..mesh.planes.count()).flat_map(inner_corners).map(|k| sources.field(k)).collect();
        cavity.cross((mesh, angles), sign, &wall, &mut self.fronts, &mut self.cavity_sums);
        self.advance(geometry, sources, (pass, sign), angles.inward..angles.levels.len());
        self.shells.par_iter_mut().with_min_len(at_once).for_each(|ShellState { azimuthal, cells, .. }| {
            azimuthal.iter_mut().for_each(|shell| shell.finish(geometry, sign, cells));
        });
    }

    /// A level in a shell needs the level before it and the shell before it. So blocks of shells and of levels
    /// run side by side along diagonals, and every sum keeps its order however many blocks there are.
    fn advance(
        &mut self,
        geometry: &SweepGeometry,
        sources: &Sources,
        (pass, sign): (Pass, isize),
        levels: std::ops::Range<usize>,
    ) {
        let [mut past, mut present] = [&mut self.rays.past, &mut self.rays.present]
            .map(|rays| rays.chunks_mut(angular_intensity::per_shell(geometry)));
        let with_rays =
            |(shell, state)| (shell, state, [&mut past, &mut present].map(|rays| rays.next().unwrap_or_default()));
        let mut shells: Vec<(usize, &mut ShellState, _)> = self.shells.iter_mut().enumerate().map(with_rays).collect();
        if levels.start == 0 {
            shells.reverse();
        }
        let mut fronts: Vec<(usize, &mut Wavefront)> = levels.clone().zip(&mut self.fronts[levels]).collect();
        let threads = rayon::current_num_threads();
        // With several planes, a few levels in one shell are work enough for a task.
        let (shell_block, front_block) = match geometry.mesh.planes.are_coupled() {
            true => (1, fronts.len().div_ceil(threads).min(LEVELS_TOGETHER)),
            false => {
                (shells.len().div_ceil(if threads == 1 { 1 } else { 4 * threads }), fronts.len().div_ceil(threads))
            }
        };
        let (shell_blocks, front_blocks) = (shells.len().div_ceil(shell_block), fronts.len().div_ceil(front_block));
        for diagonal in 0..shell_blocks + front_blocks - 1 {
            let (first, last) = (diagonal.saturating_sub(shell_blocks - 1), diagonal.min(front_blocks - 1));
            let shells = shells.par_chunks_mut(shell_block).skip(diagonal - last).take(last + 1 - first).rev();
            fronts.par_chunks_mut(front_block).skip(first).zip(shells).with_max_len(1).for_each(|(fronts, shells)| {
                let count = if geometry.mesh.planes.are_coupled() { fronts.len() } else { 1 };
                let mut workspaces: Vec<_> =
                    (0..count).map(|_| Workspace::new(&geometry.mesh, &geometry.angles)).collect();
                for (shell, state, rays) in shells {
                    state.cross((geometry, sources), *shell, (pass, sign), rays, fronts, &mut workspaces);
                }
            });
        }
    }
}

impl ShellState {
    /// Takes some levels across the shell. They go round the planes together, so that each plane's cells stay in the
    /// cache for all of them; then each has a workspace. `rays` are the shell's past and present departures in a time
    /// step.
    fn cross(
        &mut self,
        (geometry, sources): (&SweepGeometry, &Sources),
        shell: usize,
        (pass, sign): (Pass, isize),
        [past, present]: &mut [&mut [Corners]; 2],
        fronts: &mut [(usize, &mut Wavefront)],
        workspaces: &mut [Workspace],
    ) {
        let SweepGeometry { mesh, angles, streaming, .. } = geometry;
        let (rows, lines, leads) = (mesh.rows.len(), 2 * angles.azimuths.len(), geometry.leads(shell, sign));
        let plane_at = |step: usize| mesh.planes.beside(0, sign * step as isize);
        let end = |level: usize| leads[level].end + mesh.planes.count();
        let rate = |a: usize| sources.past.map_or(0.0, |past| past.rates[mesh.corner(shell, 0, a, 0)]);
        if fronts[0].0 == angles.inward {
            // The upwind radial corner is now the inner one.
            self.edges.iter_mut().for_each(|e| *e = [e[1], e[0], e[3], e[2]]);
        }
        for step in leads[fronts[0].0].start..end(fronts[fronts.len() - 1].0) {
            let first = plane_at(step) * rows;
            for (k, &mut (level, ref mut front)) in fronts.iter_mut().enumerate() {
                let (lead, workspace) = (&leads[level], &mut workspaces[k % workspaces.len()]);
                if !(lead.start..end(level)).contains(&step) {
                    continue;
                }
                let harmonics =
                    self.harmonics.get_mut(first..first + rows).filter(|_| !matches!(pass, Pass::Streaming(_)));
                workspace.upwind.swap(0, 1);
                ShellSweep {
                    geometry,
                    coefficients: &streaming.radial_coefficients[shell * angles.levels.len() + level],
                    redistribution: streaming.angular_redistribution(shell),
                    level,
                    lobes: self.lobes.get(level * self.cells.len() + first..).unwrap_or_default(),
                    cells: &mut self.cells[first..first + rows],
                    edges: &mut self.edges[first * lines..],
                    harmonics: harmonics.unwrap_or_default(),
                    lagged_flux: self.lagged_flux.get_mut(level * lines..).unwrap_or_default(),
                    front: &mut front[first * lines..],
                    workspace,
                    pass,
                    azimuthal: (self.azimuthal.as_mut())
                        .map(|own| own.plane(first..first + rows, sign, (step, lead), &mut self.azimuthal_harmonics)),
                    rates: [rate(0), rate(1)],
                    past: past.get_mut(level * rows * lines..).unwrap_or_default(),
                    present: present.get_mut(level * rows * lines..).unwrap_or_default(),
                }
                .run();
                let Some(azimuthal) = &mut self.azimuthal else { continue };
                if step + 1 == lead.end {
                    workspace.seam = azimuthal.last_fluxes(geometry, level, &workspace.upwind);
                } else if step + 1 == end(level) {
                    let at_end = azimuthal.last_fluxes(geometry, level, &workspace.upwind);
                    azimuthal.note_miss([lead.end, lead.end + 1].map(plane_at), &at_end, &workspace.seam);
                }
            }
        }
    }
}
