//! The modified random walk (Min et al. 2009, A&A 497, 155; Robitaille 2010, A&A 520, A70).
//!
//! Deep in a thick cell, a packet that has just been absorbed jumps to the largest sphere around it. To get that far,
//! a distance R, it would have flown χ R² / 2 on average, where 1/χ is the mean of 1/χ_transport over the spectrum of
//! the field, J_ν = Σ ρ κ B / Σ ρ κ. Only that mean enters the temperatures, so the length needs no random number.

use crate::dust::PacketDust;
use crate::reemission::ReemissionTable;
use irradia_model::Grid;
use irradia_model::rays::sphere::Sphere;
use rayon::prelude::*;

/// A jump must be this many mean free paths long, and stand for this many absorptions. Diffusion holds only when both
/// are large. The values are round choices, which a test holds to the diffusion limit within 1.5 %.
const LEAST_DEPTH: f64 = 10.0;
const LEAST_ABSORPTIONS: f64 = 30.0;

pub struct RandomWalk {
    /// cm.
    pub least_jump: f64,
    /// ∫ κ dℓ over R², for each species.
    pub gains: Vec<f64>,
    /// Those that a jump stands for, over R².
    pub absorptions: f64,
}

/// For each cell that is thick enough.
pub fn walks(
    grid: &Grid,
    sphere: &Sphere,
    dust: &PacketDust,
    emission: &ReemissionTable,
    levels: &[f32],
) -> Vec<Option<Box<RandomWalk>>> {
    let most =
        |s: usize| dust.kappas[s..].iter().step_by(dust.species).map(|kappa| kappa.transport).fold(0.0, f64::max);
    let most: Vec<f64> = (0..dust.species).map(most).collect();
    let walk = |cell: usize| {
        let (radii, per_sector) = (&grid.radius_walls[cell % sphere.shells()..], grid.cells_per_sector());
        let (thetas, phis) =
            (&grid.theta_walls[cell % per_sector / sphere.shells()..], &grid.phi_walls[cell / per_sector..]);
        // No jump within the cell is longer.
        let room = 0.5 * (radii[1] - radii[0]).min(radii[1] * (thetas[1] - thetas[0]).min(phis[1] - phis[0]));
        let deepest: f64 = dust.in_cell(cell).iter().zip(&most).map(|(density, kappa)| density * kappa * room).sum();
        let walk =
            (deepest > LEAST_DEPTH).then(|| RandomWalk::new(dust, emission, cell, &levels[cell * dust.species..]))?;
        (walk.least_jump < room).then(|| Box::new(walk))
    };
    (0..sphere.cells).into_par_iter().map(walk).collect()
}

impl RandomWalk {
    fn new(dust: &PacketDust, emission: &ReemissionTable, cell: usize, levels: &[f32]) -> Self {
        let densities = dust.in_cell(cell);
        let (mut field, mut paths, mut gains) = (0.0, 0.0, vec![0.0; dust.species]);
        for (k, kappas) in dust.kappas.chunks(dust.species).enumerate() {
            let [mut emitted, mut absorption, mut transport] = [0.0; 3];
            for (s, (density, kappa)) in densities.iter().zip(kappas).enumerate() {
                let sums = emission.sums(s, levels[s]);
                emitted += density * (sums[k] - if k > 0 { sums[k - 1] } else { 0.0 });
                absorption += density * kappa.absorption;
                transport += density * kappa.transport;
            }
            if absorption > 0.0 {
                field += emitted / absorption;
                paths += emitted / absorption / transport;
                gains.iter_mut().zip(kappas).for_each(|(gain, kappa)| *gain += kappa.absorption * emitted / absorption);
            }
        }
        gains.iter_mut().for_each(|gain| *gain *= 0.5 / paths);
        let absorptions: f64 = gains.iter().zip(densities).map(|(gain, density)| gain * density).sum();
        Self {
            least_jump: (LEAST_DEPTH * paths / field).max((LEAST_ABSORPTIONS / absorptions).sqrt()),
            gains,
            absorptions,
        }
    }
}
