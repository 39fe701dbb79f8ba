//! The diffusion equation of one pack of bands on the corners, which mimics the sweep where cells are thick.
//!
//! A cell resists a flux by 3τ. Of that, a share lies at its walls, where thick cells let a jump in J pass as
//! H = ΔJ / 4, just as the sweep does. Where dust is thin the mean free path is held near the radius.

use super::gth_elimination::{GthSolver, MatrixRow, Network};
use super::sparsity::Sparsity;
use super::two_level::{CornerNetwork, TwoLevelSolver};
use crate::discretisation::mesh::{CornerFaces, Mesh};
use crate::lanes::{Lanes, splat};
use crate::matter::medium::Optics;
use crate::sweep::angular_intensity::TimeSource;
use crate::sweep::corner_balance::four;
use crate::sweep::moments::SweepMoments;
use rayon::prelude::*;

/// As σ r: it holds the mean free path near the radius. Sensitivity: under 0.02 %.
const LEAST_EXTINCTION: f32 = 0.4;

/// The passes of the relaxation between planes. Absorption keeps most of a band's correction near its source.
const PASSES: usize = 2;

pub struct Dsa {
    pub planes: Vec<DiffusionPlane>,
    solver: DiffusionSolver,
}

/// Direct in one plane, and approximate in several.
pub enum DiffusionSolver {
    Direct(GthSolver),
    TwoLevel(TwoLevelSolver),
}

/// The equation within one plane.
#[derive(Clone)]
pub struct DiffusionPlane {
    /// The sinks are the losses through the outer edge, and into the radiation that a time step stores.
    pub nodes: Vec<MatrixRow>,
    /// Each corner's absorption times its section.
    pub absorption: Vec<Lanes>,
    /// Each corner's flows to the plane before and to the next one, if there are any.
    pub links: Vec<[Lanes; 2]>,
}

/// The flows of a plane's corners to its neighbours; none if it is the only one. `optics` is of any plane's corners.
///
/// Each plane has a cavity of its own, but light crosses the real one to planes about a radian away. Links along the
/// inner wall stand for that. Without them, a ripple in φ within an opaque enclosure would be corrected many times
/// over.
#[inline(never)]
fn links<'a>(mesh: &Mesh, plane: usize, optics: &impl Fn(usize) -> &'a Optics) -> Vec<[Lanes; 2]> {
    let around = [-1, 0, 1].map(|steps| mesh.planes.beside(plane, steps));
    let widths = around.map(|plane| mesh.planes.width(plane) as f32);
    let of_corner = |corner: usize| {
        let ((shell, row, a, b), faces) = (mesh.locate(corner), &mesh.faces[corner]);
        let depths =
            [0, 1, 2].map(|n| (optics(around[n] * mesh.corners() + corner).transport() + LEAST_EXTINCTION) * widths[n]);
        let area = faces.section * mesh.azimuthal_area(plane, row, b) * mesh.rows[row].face_ratio[b];
        let wall = if shell + a == 0 { faces.areas[0] / widths[1] } else { 0.0 };
        [0, 2].map(|n| Lanes::splat(area / 1.5) / (depths[1] + depths[n]) + wall / (widths[1] + widths[n]))
    };
    (0..mesh.corners() * usize::from(mesh.planes.are_coupled())).map(of_corner).collect()
}

impl DiffusionPlane {
    /// `optics` is of any plane's corners.
    pub fn new<'a>(
        mesh: &Mesh,
        plane: usize,
        optics: &impl Fn(usize) -> &'a Optics,
        past: Option<&TimeSource>,
    ) -> Self {
        let (before, links) = (plane * mesh.corners(), links(mesh, plane, optics));
        let optics = |corner: usize| optics(before + corner);
        let rate = |corner: usize| past.map_or(0.0, |past| past.rates[corner]);
        // 3τ across the cell of a corner, along r (0) or θ (1), as the mean of its and its twin's conductance.
        let mut resistances: Vec<[Lanes; 2]> = Vec::with_capacity(mesh.corners());
        for (shell, row) in mesh.shells.iter().flat_map(|shell| mesh.rows.iter().map(move |row| (shell, row))) {
            let first = resistances.len();
            let paths = four(|k| Lanes::ONE / (optics(first + k).transport() + (LEAST_EXTINCTION + rate(first + k))));
            let radial = [0, 2].map(|k| splat(6.0 * shell.thickness) / (paths[k] + paths[k + 1]));
            let polar = [0, 1].map(|k| splat(6.0 * row.angle) / (paths[k] + paths[k + 2]));
            resistances.extend((0..4).map(|k| [radial[k >> 1], polar[k & 1]]));
        }
        // The part of that at each corner's two walls, and its inverse; none at an edge of the mesh.
        let wall = |corner: usize, axis: usize| {
            let other = mesh.faces[corner].beyond[2 * axis] as usize;
            let conductance = Lanes::splat(3.0) / resistances[corner][axis].fast_min(resistances[other][axis]) + 0.25;
            if other == corner { [Lanes::ZERO; 2] } else { [Lanes::ONE / conductance, conductance] }
        };
        let mut nodes = Vec::with_capacity(mesh.corners());
        for first in (0..mesh.corners()).step_by(4) {
            let walls = four(|k| [wall(first + k, 0), wall(first + k, 1)]);
            for (k, corner) in (first..first + 4).enumerate() {
                let CornerFaces { section, areas, beyond } = mesh.faces[corner];
                let within = |axis: usize| {
                    let at_walls = walls[k][axis][0] + walls[k ^ (1 << axis)][axis][0];
                    Lanes::splat(areas[2 * axis + 1]) / (resistances[corner][axis] - at_walls * 0.5)
                };
                let mut flows = [walls[k][0][1] * areas[0], within(0), walls[k][1][1] * areas[2], within(1)];
                let mut sink = Lanes::splat(section * rate(corner));
                if past.is_some_and(|past| past.is_local) {
                    flows = Default::default();
                } else if beyond[0] as usize == corner {
                    *(if k & 1 == 0 { &mut flows[0] } else { &mut sink }) += Lanes::splat(0.5 * areas[0]);
                }
                nodes.push(MatrixRow { flows, sink });
            }
        }
        let absorption: Vec<Lanes> = (0..nodes.len()).map(|c| optics(c).absorption * mesh.faces[c].section).collect();
        Self { nodes, absorption, links }
    }
}

impl Dsa {
    pub fn new<'a>(
        mesh: &Mesh,
        sparsity: &Sparsity,
        optics: &(impl Fn(usize) -> &'a Optics + Sync),
        past: Option<&TimeSource>,
    ) -> Self {
        let of_plane = |plane: usize| DiffusionPlane::new(mesh, plane, optics, past);
        let planes: Vec<_> = (0..mesh.planes.count()).into_par_iter().map(of_plane).collect();
        let solver = match mesh.planes.are_coupled() {
            true => DiffusionSolver::TwoLevel(TwoLevelSolver::new(mesh, sparsity, Network::Symmetric, &planes)),
            false => {
                DiffusionSolver::Direct(GthSolver::new(sparsity, Network::Symmetric, &|corner| planes.row(0, corner)))
            }
        };
        Self { planes, solver }
    }

    /// Adds the field of `sources` to the residuals and fluxes, and takes the power that it carries off from the inflows.
    pub fn dsa_correction(&self, mesh: &Mesh, sparsity: &Sparsity, sources: &[Lanes], moments: &mut [SweepMoments]) {
        let solved = match &self.solver {
            DiffusionSolver::TwoLevel(solver) => solver.solve(mesh, sparsity, &self.planes, sources, PASSES),
            DiffusionSolver::Direct(solver) => {
                let field = &solver.solve(sparsity, sources)[..];
                return self.planes[0].correct(mesh, field, [field; 3], sources, moments);
            }
        };
        let planes = moments.par_chunks_mut(mesh.corners()).zip(sources.par_chunks(mesh.corners())).enumerate();
        planes.for_each(|(plane, (moments, sources))| {
            let seen = [0, -1, 1].map(|steps| &solved[mesh.planes.beside(plane, steps)].seen[..]);
            self.planes[plane].correct(mesh, &solved[plane].values, seen, sources, moments);
        });
    }
}

impl CornerNetwork for Vec<DiffusionPlane> {
    #[inline(always)]
    fn row(&self, plane: usize, corner: usize) -> MatrixRow {
        let DiffusionPlane { nodes, absorption, .. } = &self[plane];
        MatrixRow { sink: nodes[corner].sink + absorption[corner], ..nodes[corner] }
    }

    #[inline(always)]
    fn links(&self, plane: usize, corner: usize) -> [Lanes; 2] {
        self[plane].links[corner]
    }
}

impl DiffusionPlane {
    /// `seen` is the field that `field` was solved with: beyond each corner's vertex, and in the two planes beside it.
    fn correct(
        &self,
        mesh: &Mesh,
        field: &[Lanes],
        seen: [&[Lanes]; 3],
        sources: &[Lanes],
        moments: &mut [SweepMoments],
    ) {
        let Self { nodes, absorption, links } = self;
        let corners = moments.iter_mut().zip(nodes).zip(&mesh.faces).zip(absorption).zip(sources);
        for (corner, ((((swept, MatrixRow { flows, sink }), faces), &absorption), &source)) in corners.enumerate() {
            let own = field[corner];
            swept.residual += own;
            // The flux is a small difference where dust is thick, and needs the correction more than J does.
            swept.flux[0] += flows[1] * (field[corner & !1] - field[corner | 1]) / faces.areas[1];
            swept.flux[1] += flows[3] * (field[corner & !2] - field[corner | 2]) / faces.areas[3];
            // The outflow is the source less what is absorbed; where those nearly cancel, it is summed.
            let mut outflow = source - absorption * own;
            let is_thick = absorption.simd_gt((flows[1] + flows[3]) * 1e-2);
            if is_thick.any() {
                let [radial, _, polar, _] = faces.beyond.map(|other| other as usize);
                let radial = if radial == corner { mesh.corners() } else { radial };
                let others = [field[radial], seen[0][corner ^ 1], field[polar], seen[0][corner ^ 2]];
                let mut summed = (0..4).fold(*sink * own, |sum, n| sum + flows[n] * (own - others[n]));
                if let Some(link) = links.get(corner) {
                    summed += link[0] * (own - seen[1][corner]) + link[1] * (own - seen[2][corner]);
                }
                outflow = is_thick.select(summed, outflow);
            }
            swept.inflow -= outflow;
        }
    }
}
