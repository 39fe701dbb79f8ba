//! Refuses a model that cannot be solved. Assembly calls the parts early, before it computes with what they check.

use crate::check::{amounts, positive_rising, require, rising, valid, within};
use crate::error::{Checked, ErrorCode, InputError};
use crate::model::{Grid, MeanBands, Model, SAME_AZIMUTH};
use irradia_opacity::constants::{MICRON, STEFAN_BOLTZMANN};
use irradia_opacity::{MeanTable, Opacity, Phase, planck};
use std::f64::consts::{PI, TAU};

/// Radians: the cosines of walls that are closer than this have too few digits in their difference.
const NARROWEST_ROW: f64 = 1e-10;
/// As in `docs/reference/limits.md`. It is far above any size distribution, and bounds the tables of emission.
const MOST_SPECIES: usize = 1000;
/// cm²/g: dust that absorbs less at every wavelength has an emission that single precision cannot hold.
const LEAST_ABSORPTION: f64 = 1e-12;
/// The share of a black body's power below which wavelengths hold none: temperatures would be several times too high.
const LEAST_HELD: f64 = 1e-6;
/// cm K: where ν B_ν peaks.
const WIEN: f64 = 0.367;

impl Grid {
    pub fn check(&self) -> Checked {
        let (thetas, key) = (&self.theta_walls, "grid.thetaWalls");
        positive_rising(&self.radius_walls, "grid.radiusWalls")?;
        rising(thetas, key)?;
        valid(thetas[thetas.len() - 1] <= PI + 1e-12, key, "must be angles in radians from 0 to π")?;
        if thetas.windows(2).any(|pair| pair[1] - pair[0] < NARROWEST_ROW) {
            let message = format!("the cell edges in θ must be at least {NARROWEST_ROW:e} apart");
            return Err(InputError::new(ErrorCode::InvalidValue, message).of_key(key));
        }
        let (phis, key) = (&self.phi_walls, "grid.phiWalls");
        valid(phis.len() >= 2, key, "needs at least two values")?;
        let rises = phis.windows(2).all(|pair| pair[1] - pair[0] >= NARROWEST_ROW);
        valid(
            rises,
            key,
            &format!("each cell edge must be larger than the one before it, by at least {NARROWEST_ROW:e}"),
        )?;
        let (first, last) = (phis[0], phis[phis.len() - 1]);
        let fits = last - first <= TAU + SAME_AZIMUTH && first.abs() <= TAU;
        valid(
            fits,
            key,
            &format!("must be angles in radians that span no more than 2π, but run from {first} to {last}"),
        )
    }
}

impl Model {
    pub fn check_species_count(count: usize) -> Checked {
        valid(count > 0, "dust", "needs at least one species")?;
        require(count <= MOST_SPECIES, ErrorCode::OverLimit, "dust", &format!("the limit is {MOST_SPECIES} species"))
    }

    /// Refuses wavelengths at which even the hottest dust could not lose its heat. `lit` is the most, in K, that light
    /// would warm it to.
    pub fn check_emission(&self, lit: f64) -> Checked {
        // Hotter dust than this emits at shorter wavelengths too, but no less at these.
        let hottest = lit.max(self.hottest_heated()).min(WIEN / self.wavelengths[0]);
        let spectrum = self.wavelengths.iter().map(|&wavelength| planck::intensity(wavelength, hottest));
        let held: f64 = spectrum.zip(planck::frequency_widths(&self.wavelengths)).map(|(b, width)| b * width).sum();
        let [from, to] = [0, self.wavelengths.len() - 1].map(|k| (self.wavelengths[k] / MICRON) as f32);
        let cause = format!(
            "the range {from} to {to} µm misses the dust's emission, which at up to {hottest:.0} K peaks near {:.1} µm or beyond; extend the range",
            WIEN / hottest / MICRON
        );
        let is_held = PI * held >= LEAST_HELD * STEFAN_BOLTZMANN * hottest.powi(4);
        valid(is_held || self.mean_bands.is_some(), "wavelengths", &cause)
    }

    /// K: of transparent dust that only its own heating warms, with the least of its opacities.
    fn hottest_heated(&self) -> f64 {
        let least = |opacity: &Opacity| opacity.absorption.iter().fold(f64::MAX, |least, &kappa| least.min(kappa));
        let kappas: Vec<f64> = self.species.iter().map(|s| least(&s.opacity).max(LEAST_ABSORPTION)).collect();
        let of_cell = |(cell, heat): (usize, &f64)| {
            heat / self.species.iter().zip(&kappas).map(|(s, kappa)| s.density[cell] * kappa).sum::<f64>()
        };
        let most = self.heating.iter().flatten().enumerate().map(of_cell).fold(0.0, f64::max);
        (most / (4.0 * STEFAN_BOLTZMANN)).powf(0.25)
    }

    pub fn check(&self) -> Checked {
        self.grid.check()?;
        positive_rising(&self.wavelengths, "wavelengths")?;
        let (cells, count) = (self.grid.cells(), self.wavelengths.len());
        amounts(&self.star.luminosity, count, "star.spectrum")?;
        within(self.star.radius, 0.0, self.grid.radius_walls[0], "star.radius")?;
        Self::check_species_count(self.species.len())?;
        for (index, species) in self.species.iter().enumerate() {
            amounts(&species.density, cells, &format!("dust[{index}].density"))?;
            check_opacity(&species.opacity, count, index)?;
        }
        if let Some(MeanBands { edges, means, .. }) = &self.mean_bands {
            let fits = |means: &MeanTable| means.planck.len() == means.temperatures.len() * (edges.len() + 1);
            let is_whole = means.len() == self.species.len() && means.iter().all(fits);
            valid(is_whole, "bands", "each species needs mean opacities for each band")?;
        }
        if let Some(sky) = &self.external_intensity {
            amounts(sky, count, "externalIntensity")?;
        }
        let Some(heating) = &self.heating else { return Ok(()) };
        amounts(heating, cells, "heating")?;
        let is_empty = |cell: usize| self.species.iter().all(|s| s.density[cell] == 0.0);
        if let Some(cell) = (0..cells).find(|&cell| heating[cell] > 0.0 && is_empty(cell)) {
            let message = format!(
                "the cell {}, counted from 1, is heated but contains no dust to absorb the heat",
                self.grid.cell_name(cell)
            );
            return Err(InputError::new(ErrorCode::Conflict, message).of_key("heating"));
        }
        Ok(())
    }
}

fn check_opacity(opacity: &Opacity, count: usize, species: usize) -> Checked {
    let key = format!("dust[{species}].opacity");
    amounts(&opacity.absorption, count, &format!("{key}.absorption"))?;
    amounts(&opacity.scattering, count, &format!("{key}.scattering"))?;
    if opacity.absorption.iter().all(|&kappa| kappa <= LEAST_ABSORPTION) {
        let message =
            format!("species {} absorbs at none of the model's wavelengths, so it has no temperature", species + 1);
        return Err(InputError::new(ErrorCode::InvalidValue, message).of_key(&key));
    }
    match &opacity.phase {
        Phase::Isotropic | Phase::Truncated { .. } => Ok(()),
        Phase::HenyeyGreenstein(g) => {
            let fits = g.len() == count && g.iter().all(|g| g.abs() <= 1.0);
            valid(fits, &format!("{key}.asymmetry"), "must be from -1 to 1 at each wavelength")
        }
        Phase::Tabulated { angles, values } => {
            rising(angles, &format!("{key}.phaseFunction.angles"))?;
            amounts(values, count * angles.len(), &format!("{key}.phaseFunction.values"))
        }
    }
}
