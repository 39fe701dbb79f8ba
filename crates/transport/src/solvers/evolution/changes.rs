//! What a hydrodynamics code sets between two steps.

use super::cell_heating;
use super::state::Evolution;
use crate::discretisation::projection::{TRACE, project};
use crate::iteration::diffuse_field::DiffuseField;
use crate::lanes::Lanes;
use irradia_model::{Checked, ErrorCode, InputError, Model};
use irradia_opacity::constants::LIGHT_SPEED;
use std::sync::Arc;

/// Of the speed of light: here the terms of second order in v/c, which are left out, reach 1 %.
const FASTEST: f64 = 0.1;

/// Arrays over the model's cells. What is left out stays as it is.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// g/cm³ and K; cells, then species.
    pub density: Option<Vec<f64>>,
    pub temperature: Option<Vec<f64>>,
    /// cm/s along r and along θ.
    pub velocity: [Option<Vec<f64>>; 2],
    /// K: the diffuse field becomes isotropic and thermal.
    pub radiation_temperature: Option<Vec<f64>>,
}

/// Of the temperatures of a dark start.
pub fn check_start(temperature: &[f64], model: &Model) -> Checked {
    check_cells(("options.start", "the starting temperature"), temperature, model, model.species.len(), [0.0, 1e5])
}

fn check_cells(
    (key, name): (&str, &str),
    values: &[f64],
    model: &Model,
    layers: usize,
    [low, high]: [f64; 2],
) -> Checked {
    let count = layers * model.species[0].density.len();
    let stray = values.iter().position(|value| !(low..=high).contains(value));
    let message = match stray {
        _ if values.len() != count => format!("{name} has {} values, not {count}", values.len()),
        Some(k) => format!("{name}[{k}] must be from {low:e} to {high:e}, but is {:e}", values[k]),
        None => return Ok(()),
    };
    Err(InputError::new(ErrorCode::InvalidValue, message).of_key(key))
}

impl Evolution {
    /// Changes nothing if it refuses. The energy that it adds counts as gained.
    pub fn change(&mut self, changes: Changes) -> Checked {
        let model = self.changed_model(&changes)?;
        rayon::scope(|_| self.apply(model, changes));
        let growth = self.measure_energy();
        self.now.gained += growth;
        self.now.turnover += growth.max(0.0);
        self.mark();
        Ok(())
    }

    /// The model with the new density, if there is one and all is sound.
    fn changed_model(&self, changes: &Changes) -> Checked<Option<Model>> {
        let (model, speeds) = (self.model(), [-FASTEST, FASTEST].map(|beta| beta * LIGHT_SPEED));
        for (name, values, layers, range) in [
            ("density", &changes.density, model.species.len(), [0.0, 1e3]),
            ("temperature", &changes.temperature, model.species.len(), [0.0, 1e5]),
            ("velocity.radial", &changes.velocity[0], 1, speeds),
            ("velocity.theta", &changes.velocity[1], 1, speeds),
            ("radiationTemperature", &changes.radiation_temperature, 1, [0.0, 1e5]),
        ] {
            values.as_ref().map_or(Ok(()), |values| check_cells((name, name), values, model, layers, range))?;
        }
        changes.density.as_ref().map(|density| self.with_density(density)).transpose()
    }

    pub(super) fn with_density(&self, density: &[f64]) -> Checked<Model> {
        let (mut model, cells) = (self.model().clone(), self.model().species[0].density.len());
        model
            .species
            .iter_mut()
            .zip(density.chunks(cells))
            .for_each(|(dust, values)| dust.density = values.to_vec().into());
        model.check()?;
        Ok(model)
    }

    pub(super) fn set_model(&mut self, model: Model) {
        (self.setup.disk.model, self.traced) = (Arc::new(model), None);
        self.trace_present_starlight();
        let DiffuseField { packs, geometry, medium, .. } = &mut self.iteration.field;
        packs
            .iter_mut()
            .enumerate()
            .for_each(|(p, pack)| pack.sweep.update_density(&self.setup.disk, geometry, medium, p));
    }

    fn apply(&mut self, model: Option<Model>, changes: Changes) {
        // The corners follow the means of the cells, so that setting what was read changes nothing.
        let (before, was_present) = (self.mean_temperatures(), self.iteration.field.medium.dust.clone());
        if let Some(model) = model {
            self.set_model(model);
        }
        if let Some(temperature) = changes.temperature {
            self.cells = cell_heating::fold(&self.setup.disk, &temperature);
        }
        for (k, after) in self.mean_temperatures().into_iter().enumerate() {
            self.corner_temperatures[k] =
                if was_present[k].column > 0.0 { self.corner_temperatures[k] + (after - before[k]) } else { after };
        }
        if changes.velocity.iter().any(Option::is_some) {
            let cells = self.model().species[0].density.len();
            for (own, new) in self.velocity.iter_mut().zip(changes.velocity) {
                *own = new.unwrap_or_else(|| std::mem::take(own));
                own.resize(cells, 0.0);
            }
            if self.velocity.iter().flatten().all(|&speed| speed == 0.0) {
                self.velocity = Default::default();
            }
        }
        if let Some(temperature) = changes.radiation_temperature {
            self.set_radiation_temperature(&temperature);
        }
    }

    /// Of the cells, for each species in each corner.
    fn mean_temperatures(&self) -> Vec<f64> {
        let (disk, species) = (&self.setup.disk, &self.model().species);
        project(&disk.domain, &self.iteration.field.geometry.mesh, species.len(), |s, cell, _| {
            [species[s].density[cell] + TRACE, self.cells[cell_heating::index(disk, cell, s)]]
        })
    }

    fn set_radiation_temperature(&mut self, temperature: &[f64]) {
        let (disk, field) = (&self.setup.disk, &mut self.iteration.field);
        let energies = project(&disk.domain, &field.geometry.mesh, 1, |_, cell, _| [1.0, temperature[cell].powi(4)]);
        field.state.fill(Lanes::ZERO);
        for (state, energy) in field.state.chunks_mut(field.stride).zip(energies) {
            state[..field.packs.len()].copy_from_slice(&disk.bands.planck(energy.powf(0.25)));
        }
        for pack in &mut field.packs {
            pack.sweep.rays.start.fill(Default::default());
            pack.sweep.carried().for_each(|value| *value = Lanes::ZERO);
        }
        self.trend.fill(Lanes::ZERO);
    }
}
