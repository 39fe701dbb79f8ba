//! The geometry of a grid's cells. With z = r cos θ, a volume element is r dr dz dφ.

use irradia_model::{Grid, Species};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

pub(crate) struct CellGeometry {
    /// The centre of volume of each shell, in cm.
    pub radii: Vec<f64>,
    /// The centre of volume of each row, in radians.
    pub thetas: Vec<f64>,
    /// cos θ of each wall, falling.
    pub cosines: Vec<f64>,
    pub grid: Grid,
    /// Each shell's volume per unit of cos θ all the way round, twice that if the grid is mirrored.
    shell_volumes: Vec<f64>,
}

/// The centre of volume between two radii. Like `row_centre`, it is written so that a very thin cell loses no digits.
pub(super) fn shell_centre(a: f64, b: f64) -> f64 {
    0.75 * (a + b) * (a * a + b * b) / (a * a + a * b + b * b)
}

/// The centre of volume between two θ walls.
pub(super) fn row_centre(north: f64, south: f64) -> f64 {
    let (middle, half) = (0.5 * (north + south), 0.5 * (south - north));
    middle + (1.0 - half / half.tan()) / middle.tan()
}

impl CellGeometry {
    pub fn new(grid: &Grid) -> Self {
        let copies = if grid.is_mirrored() { 2.0 } else { 1.0 };
        let shells = || grid.radius_walls.windows(2).map(|walls| (walls[0], walls[1]));
        Self {
            radii: shells().map(|(a, b)| shell_centre(a, b)).collect(),
            thetas: grid.theta_walls.windows(2).map(|walls| row_centre(walls[0], walls[1])).collect(),
            cosines: grid.theta_walls.iter().map(|wall| (FRAC_PI_2 - wall).sin()).collect(),
            grid: grid.clone(),
            shell_volumes: shells().map(|(a, b)| copies * 2.0 * PI / 3.0 * (b - a) * (a * a + a * b + b * b)).collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.grid.cells()
    }

    /// A value for each cell from its shell and its row, the same in every sector.
    pub fn map(&self, value: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.count());
        for row in 0..self.thetas.len() {
            values.extend((0..self.radii.len()).map(|shell| value(shell, row)));
        }
        (1..self.grid.sectors()).for_each(|_| values.extend_from_within(..self.grid.cells_per_sector()));
        values
    }

    /// Within a sector.
    pub fn index(&self, shell: usize, row: usize) -> usize {
        row * self.radii.len() + shell
    }

    /// cm³ of a shell's part in a row, all the way round, with its mirror image if it has one.
    pub fn ring_volume(&self, shell: usize, row: usize) -> f64 {
        self.shell_volumes[shell] * (self.cosines[row] - self.cosines[row + 1])
    }

    /// Calls `visit` with the index, the shell and the volume of each cell in turn.
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let mut cell = 0;
        for share in self.grid.phi_walls.windows(2).map(|walls| (walls[1] - walls[0]) / TAU) {
            for row in 0..self.thetas.len() {
                for shell in 0..self.radii.len() {
                    visit(cell, shell, share * self.ring_volume(shell, row));
                    cell += 1;
                }
            }
        }
    }

    /// ∫ f dV over each shell.
    pub fn shell_totals(&self, values: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; self.radii.len()];
        self.for_each(|cell, shell, volume| totals[shell] += values[cell] * volume);
        totals
    }

    /// K: the mean over all dust, by mass. `temperature` runs over cells, then species.
    pub fn mean_temperature(&self, species: &[Species], temperature: &[f64]) -> f64 {
        let [mut mass, mut weighted] = [0.0; 2];
        for (dust, temperature) in species.iter().zip(temperature.chunks(self.count())) {
            self.for_each(|cell, _, volume| {
                let own = dust.density[cell] * volume;
                (mass, weighted) = (mass + own, weighted + own * temperature[cell]);
            });
        }
        weighted / mass
    }
}
