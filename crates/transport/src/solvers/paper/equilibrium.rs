//! The steady state at which an evolution in the paper's scheme ends.

use super::state::PaperIteration;
use crate::output::solution::{Progress, Solution};
use crate::settings::{PaperScheme, Settings};
use crate::solvers::solver::Solver;
use irradia_model::{Checked, Model};
use irradia_opacity::constants::LIGHT_SPEED;

pub struct PaperEquilibrium {
    iteration: PaperIteration,
    max_iterations: usize,
}

impl PaperEquilibrium {
    pub fn new(model: Model, settings: &Settings, scheme: PaperScheme) -> Checked<Self> {
        let iteration = rayon::scope(|_| PaperIteration::new(model, settings, scheme, false))?;
        Ok(Self { iteration, max_iterations: settings.max_iterations })
    }

    fn is_done(&self) -> bool {
        self.iteration.is_steady() || self.iteration.must_stop(self.max_iterations)
    }
}

impl PaperIteration {
    /// An iteration in which the opacities follow the light and the temperatures.
    pub(super) fn seek_steady_state(&mut self) {
        let before: Vec<f64> = self.dust.iter().map(|dust| dust.thermal.temperature).collect();
        if self.sweeps == 0 {
            self.state = self.disk.bands.planck(self.scales.temperatures[0]).repeat(self.dust.len());
            self.renew_opacities();
            self.trace_starlight();
        }
        self.heat();
        self.renew_opacities();
        self.trace_starlight();
        if let Some(rule) = &self.scheme.courant {
            self.floor_rate =
                self.upwind.geometry.length / (rule.reduced_light * LIGHT_SPEED * self.courant_step(rule));
        }
        self.iterate();
        // Thin dust's opacity may still be settling when the light has.
        let moved = self
            .dust
            .iter()
            .zip(before)
            .map(|(dust, before)| (dust.thermal.temperature / before.max(1e-3) - 1.0).abs());
        self.change = moved.fold(self.change, |most, moved| if moved > most { moved } else { most });
    }

    pub(super) fn must_stop(&self, max_iterations: usize) -> bool {
        self.sweeps >= max_iterations || self.change.is_nan()
    }

    pub(super) fn is_steady(&self) -> bool {
        self.is_settled(1.0, self.scales.star_power)
    }
}

impl Solver for PaperEquilibrium {
    fn step(&mut self) -> Progress {
        if !self.is_done() {
            let iteration = &mut self.iteration;
            rayon::scope(|_| iteration.seek_steady_state());
        }
        let (iterations, done) = (self.iteration.sweeps, self.is_done());
        Progress { iterations, fraction: if done { 1.0 } else { 1.0 - (-(iterations as f64) / 15.0).exp() }, done }
    }

    fn finish(mut self: Box<Self>) -> Solution {
        while !self.step().done {}
        let iteration = &mut self.iteration;
        rayon::scope(|_| {
            iteration.heat();
            let energy_error = iteration.imbalance / iteration.scales.star_power;
            Solution { energy_error, ..iteration.solution(&iteration.moments(), iteration.is_steady()) }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Quality;
    use irradia_model::{Grid, Species, Star};
    use irradia_opacity::constants::AU;
    use irradia_opacity::spectrum::geometric;
    use irradia_opacity::{Opacity, Phase, planck};
    use std::f64::consts::PI;

    #[test]
    fn a_solve_with_no_room_to_keep_its_intensities_gives_the_same_answer() {
        let (wavelengths, radii) = (geometric(1e-5, 1.0, 60), geometric(AU, 10.0 * AU, 17));
        let thetas: Vec<f64> = (0..=48).map(|k| PI * f64::from(k) / 48.0).collect();
        let density = |theta: &[f64]| {
            let layer = (-50.0 * (0.5 * (theta[0] + theta[1])).cos().powi(2)).exp();
            radii[1..].iter().map(move |r| 3e-16 * layer * (AU / r).powi(2))
        };
        let kappa: Vec<f64> = wavelengths.iter().map(|w| 1e4 / (1.0 + w / 1e-3)).collect();
        let opacity = Opacity { absorption: kappa.clone(), scattering: kappa, phase: Phase::Isotropic };
        let luminosity = wavelengths.iter().map(|&w| 2e23 * planck::intensity(w, 5000.0)).collect();
        let model = Model {
            species: vec![Species { density: thetas.windows(2).flat_map(density).collect::<Vec<_>>().into(), opacity }],
            grid: Grid::axisymmetric(radii, thetas),
            star: Star { luminosity, radius: 0.0 },
            wavelengths,
            heating: None,
            external_intensity: None,
            shared_temperature: false,
            mean_bands: None,
        };
        let scheme = PaperScheme { as_published: true, ..PaperScheme::default() };
        let [kept, not_kept] = [usize::MAX, 1].map(|room| {
            let mut solver = PaperEquilibrium::new(model.clone(), &Settings::new(Quality::Fine), scheme).unwrap();
            assert!(solver.iteration.packs.len() > 1);
            solver.iteration.room = room;
            Box::new(solver).finish()
        });
        assert!(kept.converged && not_kept.converged);
        for (cell, (a, b)) in kept.temperature.iter().zip(&not_kept.temperature).enumerate() {
            assert!((a / b - 1.0).abs() < 1e-3, "{a} and {b} K in cell {cell}");
        }
        let largest = kept.theta_flux.iter().fold(0.0, |most: f32, flux| most.max(flux.abs()));
        assert!(kept.theta_flux.iter().zip(&not_kept.theta_flux).all(|(a, b)| (a - b).abs() < 0.01 * largest));
    }
}
