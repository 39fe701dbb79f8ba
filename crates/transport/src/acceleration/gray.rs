//! The gray diffusion equation that couples the bands' corrections through the dust's temperature.
//!
//! Extra emission e has the spectrum χ_b and keeps up a field ξ_b φ, where ξ_b ∝ χ_b / (absorption + leakage).
//! Summing the bands' diffusion equations with that spectrum gives one equation for φ, whose source is the power
//! that is still out of balance. The emission to add is that power plus what φ is absorbed at.
//! In a time step the dust keeps a share of both, and does not emit it.

use super::dsa::{DiffusionPlane, DiffusionSolver, Dsa};
use super::gth_elimination::{GthSolver, MatrixRow, Network};
use super::sparsity::Sparsity;
use super::two_level::{CornerNetwork, TwoLevelSolver};
use crate::discretisation::mesh::Mesh;
use crate::lanes::{Lanes, splat, total};
use crate::matter::medium::Medium;
use crate::sweep::angular_intensity::TimeSource;
use crate::sweep::corner_balance::four;
use rayon::prelude::*;
use std::borrow::Cow;

/// k²/3, where k r is the wavenumber of the smooth errors that the gray equation is to remove: their wavelength is
/// about r. Sensitivity: under 0.02 %.
const BUCKLING: f64 = 10.0;
/// The passes of the relaxation between planes. This equation has no absorption, so it needs more than a band's.
const PASSES: usize = 4;

pub struct GrayAcceleration {
    solver: DiffusionSolver,
    network: GrayNetwork,
    /// Σ_b ξ_b times each corner's absorption.
    absorption: Vec<f32>,
    pub kept_shares: Vec<f32>,
}

/// For each plane and corner: its four flows, its sink and its two links.
struct GrayNetwork(Vec<Vec<[f32; 7]>>);

impl CornerNetwork for GrayNetwork {
    #[inline(always)]
    fn row(&self, plane: usize, corner: usize) -> MatrixRow {
        let node = &self.0[plane][corner];
        MatrixRow { flows: four(|face| Lanes::splat(node[face])), sink: Lanes::splat(node[4]) }
    }

    #[inline(always)]
    fn links(&self, plane: usize, corner: usize) -> [Lanes; 2] {
        [Lanes::splat(self.0[plane][corner][5]), Lanes::splat(self.0[plane][corner][6])]
    }
}

impl GrayAcceleration {
    /// `spectra` holds χ for each corner and pack. `bands` are the packs' equations, where they are kept.
    pub fn new(
        mesh: &Mesh,
        sparsity: &Sparsity,
        (medium, past): (&Medium, Option<&TimeSource>),
        bands: &[Option<&Dsa>],
        spectra: &[Lanes],
        kept_shares: Vec<f32>,
    ) -> Self {
        let packs = bands.len();
        let leak = splat(BUCKLING);
        let of_plane = |plane: usize| {
            let equations = |p: usize| {
                let optics = |corner: usize| &medium.optics[corner * packs + p];
                let own = bands[p].map(|dsa| Cow::Borrowed(&dsa.planes[plane]));
                own.unwrap_or_else(|| Cow::Owned(DiffusionPlane::new(mesh, plane, &optics, past)))
            };
            let bands: Vec<Cow<DiffusionPlane>> = (0..packs).map(equations).collect();
            let node = |within: usize| {
                let (corner, mut sums) = (plane * mesh.corners() + within, [Lanes::ZERO; 9]);
                let rate = past.map_or(0.0, |past| past.rates[corner]);
                for (p, band) in bands.iter().enumerate() {
                    let optics = &medium.optics[corner * packs + p];
                    let leakage = leak / (optics.absorption + optics.scattering + (leak * 3.0).sqrt());
                    let field = spectra[corner * packs + p] / (optics.absorption + leakage + rate);
                    let MatrixRow { flows: [a, b, c, d], sink } = band.nodes[within];
                    let [before, after] = band.links.get(within).copied().unwrap_or_default();
                    let terms = [a, b, c, d, sink, band.absorption[within], before, after, Lanes::ONE];
                    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * field);
                }
                let scale = 1.0 / total(sums[8]);
                let [a, b, c, d, sink, absorption, before, after, _] = sums.map(|sum| total(sum) * scale);
                ([a, b, c, d, sink + kept_shares[corner] * absorption, before, after], absorption)
            };
            (0..mesh.corners()).into_par_iter().with_min_len(256).map(node).unzip()
        };
        let (nodes, absorption): (Vec<Vec<_>>, Vec<Vec<_>>) =
            (0..mesh.planes.count()).into_par_iter().map(of_plane).unzip();
        let network = GrayNetwork(nodes);
        let solver = if mesh.planes.are_coupled() {
            DiffusionSolver::TwoLevel(TwoLevelSolver::new(mesh, sparsity, Network::Directed, &network))
        } else {
            let rows: Vec<MatrixRow> = (0..mesh.corners()).map(|corner| network.row(0, corner)).collect();
            let row = |corner: usize| Network::Directed.row(&rows, corner, &sparsity.beyond[corner]);
            DiffusionSolver::Direct(GthSolver::new(sparsity, Network::Directed, &row))
        };
        Self { solver, network, absorption: absorption.concat(), kept_shares }
    }

    /// Adds to the dust's power that is out of balance what it absorbs of φ, and returns φ. `radiated` is a further
    /// source of it.
    pub fn respond(
        &self,
        (mesh, sparsity): (&Mesh, &Sparsity),
        power: &mut [f32],
        radiated: impl Fn(usize) -> f32,
    ) -> Vec<f32> {
        let source = |corner: usize| Lanes::splat((1.0 - self.kept_shares[corner]) * power[corner] + radiated(corner));
        let sources: Vec<Lanes> = (0..power.len()).map(source).collect();
        let first_lanes =
            |values: &[Lanes]| -> Vec<f32> { values[..mesh.corners()].iter().map(|x| x.to_array()[0]).collect() };
        let field = match &self.solver {
            DiffusionSolver::Direct(solver) => first_lanes(&solver.solve(sparsity, &sources)),
            DiffusionSolver::TwoLevel(solver) => {
                let planes = solver.solve(mesh, sparsity, &self.network, &sources, PASSES);
                planes.iter().flat_map(|plane| first_lanes(&plane.values)).collect()
            }
        };
        for ((power, absorption), field) in power.iter_mut().zip(&self.absorption).zip(&field) {
            *power += absorption * field;
        }
        field
    }
}
