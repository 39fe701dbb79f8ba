//! Viscous heating. A steady disk dissipates (3 G M Ṁ / 4π R³)(1 − √(R*/R)) per unit area
//! (Lynden-Bell & Pringle 1974, MNRAS 168, 603).

use super::cells::CellGeometry;
use super::profile::Profile;
use irradia_model::{Grid, Species};
use irradia_opacity::constants::GRAVITATION;
use std::f64::consts::TAU;

pub(crate) struct Accretion {
    /// erg/s dissipated in each shell.
    shell_powers: Vec<f64>,
}

impl Accretion {
    /// At a given viscosity the heat goes as the surface density, so tapers and gaps lower it too.
    /// A wedge gets its share of the circle.
    pub fn new(grid: &Grid, rate: f64, star_mass: f64, star_radius: f64, profile: Option<&dyn Profile>) -> Self {
        let share = (grid.phi_walls[grid.sectors()] - grid.phi_walls[0]) / TAU;
        // The grid may begin inside a point star, where nothing is dissipated.
        let power_beyond = |radius: f64| {
            let r = radius.max(star_radius);
            GRAVITATION * star_mass * rate / r * (1.5 - (star_radius / r).sqrt())
        };
        let power = |walls: &[f64]| {
            let depletion = profile.map_or(1.0, |profile| profile.depletion(0.5 * (walls[0] + walls[1])));
            (power_beyond(walls[0]) - power_beyond(walls[1])).max(0.0) * depletion * share
        };
        Self { shell_powers: grid.radius_walls.windows(2).map(power).collect() }
    }

    /// `other` heating plus each shell's power, shared among its cells by their dust mass, in erg/s/cm³;
    /// and the power of the shells that have no dust.
    pub fn heating(&self, cells: &CellGeometry, species: &[Species], other: Option<&[f64]>) -> (Vec<f64>, f64) {
        // It holds the density of all species at first, so that a large grid needs no second array.
        let mut heating: Vec<f64> =
            (0..cells.count()).map(|cell| species.iter().map(|s| s.density[cell]).sum()).collect();
        let masses = cells.shell_totals(&heating);
        cells.for_each(|cell, shell, _| {
            let viscous =
                if masses[shell] > 0.0 { self.shell_powers[shell] * (heating[cell] / masses[shell]) } else { 0.0 };
            heating[cell] = viscous + other.map_or(0.0, |other| other[cell]);
        });
        (heating, self.shell_powers.iter().zip(&masses).filter(|shell| *shell.1 == 0.0).map(|shell| shell.0).sum())
    }
}
