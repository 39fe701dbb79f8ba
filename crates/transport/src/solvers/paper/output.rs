//! The paper's scheme's arrays in the model's cells. It has no estimate of its error, and no ultraviolet field.

use super::state::{CHUNK, PaperIteration};
use crate::lanes::{LANES, Lanes, lane, total};
use crate::output::grid_warnings;
use crate::output::solution::{Discretisation, Solution};
use crate::output::stellar_optical_depth::stellar_depth;
use crate::output::user_cells::UserCells;
use crate::solvers::evolution::snapshot::Snapshot;
use irradia_opacity::constants::LIGHT_SPEED;
use rayon::prelude::*;
use std::borrow::Cow;
use std::f64::consts::PI;

/// Sums over the bands in one cell, with starlight.
#[derive(Clone, Copy, Default)]
pub(super) struct BolometricMoments {
    /// J, H_r, H_θ, K_rr, K_θθ and K_rθ.
    light: [f32; 6],
    /// κ_R H along r and θ.
    force: [f32; 2],
}

impl PaperIteration {
    fn starlight(&self, cell: usize, pack: usize) -> Lanes {
        match self.scheme.traced_starlight {
            true => self.disk.starlight.bands[cell * self.packs.len() + pack],
            false => self.packs[pack].beam[cell],
        }
    }

    pub(super) fn moments(&self) -> Vec<BolometricMoments> {
        let (ordinates, rows) = (&self.upwind.ordinates, self.upwind.geometry.rows.len());
        let mut moments = vec![BolometricMoments::default(); self.dust.len()];
        for (p, pack) in self.packs.iter().enumerate() {
            let mut pack = Cow::Borrowed(pack);
            if pack.rays.is_empty() {
                pack.to_mut().sweep(self, p);
            }
            moments.par_iter_mut().enumerate().with_min_len(CHUNK).for_each(|(cell, sums)| {
                let (beam, none) = (self.starlight(cell, p), Lanes::ZERO);
                let mut light = [beam, beam, none, beam, none, none];
                let rays = pack.rays[cell / rows * rows * ordinates.len() + cell % rows..].iter().step_by(rows);
                for (ordinate, &ray) in ordinates.iter().zip(rays) {
                    let [weight, mu, eta] = [ordinate.weight, ordinate.radial, ordinate.polar].map(|x| x as f32);
                    let factors = [1.0, mu, eta, mu * mu, eta * eta, mu * eta];
                    light.iter_mut().zip(factors).for_each(|(sum, factor)| *sum += ray * (weight * factor));
                }
                let extinction = self.optics[cell * self.packs.len() + p].extinction;
                sums.force.iter_mut().zip(&light[1..]).for_each(|(sum, &flux)| *sum += total(extinction * flux));
                sums.light.iter_mut().zip(light).for_each(|(sum, moment)| *sum += total(moment));
            });
        }
        moments
    }

    /// Over the model's cells, then the quantities. `sign` is their factor in a mirror image.
    fn gather(&self, quantities: usize, sign: f64, value: &(dyn Fn(usize, usize) -> f64 + Sync)) -> Vec<f64> {
        let user_cells = UserCells::new(&self.disk);
        let rows = user_cells.visit(
            || user_cells.layers(quantities),
            |values, cell| values.set(cell, (0..quantities).map(|k| cell.mean(|part| value(k, part.lit)))),
        );
        user_cells.unfold(rows.iter().map(|row| &row[..]), |x| sign * x)
    }

    /// All but its `energy_error`.
    pub(super) fn solution(&self, moments: &[BolometricMoments], converged: bool) -> Solution {
        let (model, bands, geometry) = (&self.disk.model, &self.disk.bands, &self.upwind.geometry);
        let narrowed = |values: Vec<f64>| values.into_iter().map(|x| x as f32).collect();
        let flux = |axis: usize, sign: f64| {
            narrowed(self.gather(1, sign, &|_, cell| 4.0 * PI * bands.unit * f64::from(moments[cell].light[1 + axis])))
        };
        let intensity = |band: usize, cell: usize| {
            let field = self.state[cell * self.packs.len() + band / LANES] + self.starlight(cell, band / LANES);
            f64::from(lane(&[field], band % LANES).max(0.0)) * bands.unit / bands.widths[band]
        };
        let temperature = self.gather(1, 1.0, &|_, cell| self.dust[cell].thermal.temperature);
        let mut solution = Solution {
            error: vec![f32::NAN; temperature.len()],
            uv_field: vec![f32::NAN; temperature.len()],
            estimated_error: f64::NAN,
            band_wavelengths: bands.wavelengths().to_vec(),
            band_widths: bands.widths.clone(),
            mean_intensity: narrowed(self.gather(bands.count(), 1.0, &intensity)),
            radial_flux: flux(0, 1.0),
            theta_flux: flux(1, -1.0),
            stellar_depth: stellar_depth(model),
            converged: converged && temperature.iter().all(|t| t.is_finite()),
            iterations: self.sweeps,
            discretisation: Discretisation {
                radial_cells: geometry.shells.len(),
                theta_cells: geometry.rows.len(),
                phi_cells: 1,
                directions: 4 * self.scheme.polar * self.scheme.azimuthal + 2,
                bands: bands.count(),
            },
            temperature,
            ..Solution::default()
        };
        solution.warnings = grid_warnings::warnings(model, &self.scales, &solution);
        solution
    }

    /// `heating` is the erg/s that a gram in a cell has gained.
    pub(super) fn snapshot(&self, converged: bool, heating: impl Fn(usize) -> f64 + Sync) -> Snapshot {
        let (moments, unit) = (self.moments(), 4.0 * PI * self.disk.bands.unit / LIGHT_SPEED);
        let light = |k: usize, sign: f64| self.gather(1, sign, &|_, cell| unit * f64::from(moments[cell].light[k]));
        let per_volume = |per_gram: Vec<f64>| {
            per_gram
                .into_iter()
                .zip(self.disk.model.species[0].density.iter())
                .map(|(x, density)| x * density)
                .collect()
        };
        let force = |axis: usize, sign: f64| {
            per_volume(self.gather(1, sign, &|_, cell| unit * f64::from(moments[cell].force[axis])))
        };
        Snapshot {
            solution: self.solution(&moments, converged),
            heating_rate: per_volume(self.gather(1, 1.0, &|_, cell| heating(cell))),
            force: [force(0, 1.0), force(1, -1.0)],
            energy_density: light(0, 1.0),
            pressure: [light(3, 1.0), light(4, 1.0), light(5, -1.0)],
        }
    }
}
