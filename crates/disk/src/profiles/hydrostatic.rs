//! Vertical hydrostatic balance of a thin disk, along each shell of the grid:
//! d ln(ρT)/dz = −z / H², with z = r cos θ and H² = k T r³ / (μ m_H G M).
//! A species with a settling factor f has f H in place of H.

use super::cells::CellGeometry;
use super::gaussian;
use irradia_opacity::constants::{BOLTZMANN, GRAVITATION, HYDROGEN_MASS};

pub(crate) struct Hydrostatic {
    pub star_mass: f64,
    pub mean_molecular_weight: f64,
    /// Of each species.
    pub settling: Vec<f64>,
}

impl Hydrostatic {
    /// The species whose temperature the gas takes: the first of the least settled.
    pub fn gas_tracer(&self) -> usize {
        (0..self.settling.len()).fold(0, |best, k| if self.settling[k] > self.settling[best] { k } else { best })
    }

    /// The density in balance at the gas's temperature that keeps the species' mass in each shell.
    pub fn balance(&self, cells: &CellGeometry, species: usize, density: &[f64], temperature: &[f64]) -> Vec<f64> {
        let mut balanced = vec![0.0; cells.count()];
        for (shell, mass) in cells.shell_totals(density).into_iter().enumerate() {
            let column = self.column(cells, shell, self.settling[species], temperature);
            let total: f64 = column.iter().enumerate().map(|(row, value)| value * cells.ring_volume(shell, row)).sum();
            for (row, value) in column.iter().enumerate() {
                balanced[cells.index(shell, row)] = value * mass / total;
            }
        }
        balanced
    }

    /// The mean density of each cell of a shell, but for a constant factor. It is exact for isothermal cells.
    fn column(&self, cells: &CellGeometry, shell: usize, settling: f64, temperature: &[f64]) -> Vec<f64> {
        let virial = self.mean_molecular_weight * HYDROGEN_MASS * GRAVITATION * self.star_mass
            / (BOLTZMANN * cells.radii[shell]);
        let mut wall_log_pressure = 0.0;
        let log_density = |row: usize| {
            let temperature = temperature[cells.index(shell, row)];
            let aspect_ratio = settling * (temperature / virial).sqrt();
            let [low, high] = [row + 1, row].map(|wall| cells.cosines[wall] / aspect_ratio);
            let peak = wall_log_pressure + 0.5 * (high * high - gaussian::nearest(low, high).powi(2));
            wall_log_pressure += 0.5 * (high * high - low * low);
            peak + (gaussian::relative_mean(low, high) / temperature).ln()
        };
        let logs: Vec<f64> = (0..cells.thetas.len()).map(log_density).collect();
        let largest = logs.iter().copied().fold(f64::MIN, f64::max);
        logs.iter().map(|log| (log - largest).exp()).map(|value| if value < 1e-30 { 0.0 } else { value }).collect()
    }
}

/// The relative change of each shell's scale height from `before` to `after`, or zero where the relative `error` of
/// the temperatures accounts for it.
pub(crate) fn height_changes(cells: &CellGeometry, before: &[f64], after: &[f64], error: &[f32]) -> Vec<f64> {
    let loss: Vec<f64> = before.iter().zip(after).map(|(a, b)| (a - b).max(0.0)).collect();
    let doubt: Vec<f64> = before.iter().zip(error).map(|(density, &error)| density * f64::from(error)).collect();
    let [moved, doubtful, masses] = [&loss[..], &doubt, before].map(|values| cells.shell_totals(values));
    // A change of H by 1 % moves half of 1 % of a Gaussian's mass.
    let change = |k: usize| if 2.0 * moved[k] > doubtful[k] { 2.0 * moved[k] / masses[k] } else { 0.0 };
    (0..masses.len()).map(change).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use irradia_model::Grid;
    use irradia_opacity::constants::AU;

    use super::*;

    const SUN: f64 = 1.988e33;

    /// One shell at 10 au, with an odd number of rows so that one straddles the midplane.
    fn shell() -> CellGeometry {
        let theta_walls = (0..=4001).map(|k| PI * f64::from(k) / 4001.0).collect();
        CellGeometry::new(&Grid::axisymmetric(vec![9.99 * AU, 10.01 * AU], theta_walls))
    }

    fn structure() -> Hydrostatic {
        Hydrostatic { star_mass: SUN, mean_molecular_weight: 2.3, settling: vec![1.0, 0.5] }
    }

    /// c_s / Ω.
    fn scale_height(temperature: f64) -> f64 {
        (1.3807e-16 * temperature / (2.3 * 1.6735e-24)).sqrt() / (6.674e-8 * SUN / (10.0 * AU).powi(3)).sqrt()
    }

    #[test]
    fn an_isothermal_column_settles_to_its_gaussian() {
        let cells = shell();
        let (start, temperature) = (vec![1e-15; cells.count()], vec![50.0; cells.count()]);
        let surface_density = 1e-15 * 20.0 * AU;
        for (species, settling) in [1.0, 0.5].into_iter().enumerate() {
            let density = structure().balance(&cells, species, &start, &temperature);
            let height = settling * scale_height(50.0);
            for (theta, found) in cells.thetas.iter().zip(&density) {
                let x = 10.0 * AU * theta.cos() / height;
                let expected = surface_density / (TAU.sqrt() * height) * (-0.5 * x * x).exp();
                assert!(x.abs() > 5.0 || (found / expected - 1.0).abs() < 3e-3, "{x} scale heights: {found:e}");
            }
            let again = structure().balance(&cells, species, &density, &temperature);
            assert!(height_changes(&cells, &density, &again, &vec![0.0; cells.count()])[0] < 1e-12);
        }
    }

    #[test]
    fn a_change_of_height_counts_unless_the_error_accounts_for_it() {
        let cells = shell();
        let at = |kelvin: f64| structure().balance(&cells, 0, &vec![1.0; cells.count()], &vec![kelvin; cells.count()]);
        let change = |error: f32| height_changes(&cells, &at(50.0), &at(52.0), &vec![error; cells.count()])[0];
        assert!((change(0.0) / 0.02 - 1.0).abs() < 0.1, "{}", change(0.0));
        assert_eq!(change(0.04), 0.0);
    }

    #[test]
    fn a_column_that_warms_with_height_follows_its_closed_form() {
        // With T = T₀ (1 + z²/a²), ρ ∝ (1 + z²/a²)^(−1 − a²/2H₀²), and here a = 2 H₀.
        let cells = shell();
        let warming =
            cells.map(|_, row| 1.0 + (10.0 * AU * cells.thetas[row].cos() / (2.0 * scale_height(30.0))).powi(2));
        let temperature: Vec<f64> = warming.iter().map(|factor| 30.0 * factor).collect();
        let density = structure().balance(&cells, 0, &vec![1.0; cells.count()], &temperature);
        for (found, factor) in density.iter().zip(&warming) {
            assert!((found / density[2000] * factor.powi(3) - 1.0).abs() < 2e-3);
        }
    }
}
