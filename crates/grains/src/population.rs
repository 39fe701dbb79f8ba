//! The opacity of porous spheres of a mixture, with n(a) ∝ a^−q: κ = ∫ πa² Q n da / ∫ (4π/3) ρ a³ n da.

use crate::material::{Material, bruggeman};
use crate::size_quadrature::{SizeNode, size_nodes};
use irradia_opacity::DustTable;
use num_complex::Complex64;
use rayon::prelude::*;
use serde::Deserialize;
use std::f64::consts::PI;

/// The nodes of the Gauss-Legendre rule in each step of the size.
const ORDER: usize = 4;
/// In ln a: an end that has moved farther than this from the baseline's gets a quadrature of its own, and one that has
/// moved by less than the second needs only the midpoint rule.
const FARTHEST_END: f64 = 0.4;
const NARROW_END: f64 = 0.02;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Grains {
    pub materials: Vec<Material>,
    pub min_radius: f64,
    pub max_radius: f64,
    /// q.
    #[serde(default = "usual_slope")]
    pub slope: f64,
    /// The share of a grain's volume that is empty.
    #[serde(default)]
    pub porosity: f64,
    /// The smallest and largest radius of like populations, each nearer than the last. The first one's quadrature is
    /// kept, and only the sizes between one's ends and the next one's are added or taken away. Nodes that moved over
    /// resonances would spoil a derivative.
    #[serde(skip)]
    pub baseline_radii: Vec<[f64; 2]>,
}

/// Mathis, Rumpl & Nordsieck's.
fn usual_slope() -> f64 {
    3.5
}

impl Grains {
    /// g/cm³ of a grain, with its pores.
    pub fn density(&self) -> f64 {
        let total = |of: fn(&Material) -> f64| self.materials.iter().map(of).sum::<f64>();
        (1.0 - self.porosity) * total(|m| m.mass_fraction) / total(|m| m.mass_fraction / m.density)
    }

    pub fn index(&self, wavelength: f64) -> Complex64 {
        let per_volume = self.density() / self.materials.iter().map(|m| m.mass_fraction).sum::<f64>();
        let solid = self.materials.iter().map(|m| (per_volume * m.mass_fraction / m.density, m.index(wavelength)));
        bruggeman(&solid.chain([(self.porosity, Complex64::ONE)]).collect::<Vec<_>>())
    }

    pub fn table(&self, wavelengths: &[f64]) -> DustTable {
        // The shortest wavelengths take far the longest, so each is a piece of work of its own.
        let rows: Vec<[f64; 3]> = wavelengths.par_iter().with_max_len(1).map(|&w| self.opacity(w)).collect();
        let [absorption, scattering, asymmetry] = [0, 1, 2].map(|k| rows.iter().map(|row| row[k]).collect());
        DustTable {
            wavelengths: wavelengths.to_vec(),
            absorption,
            scattering: Some(scattering),
            asymmetry: Some(asymmetry),
            phase_function: None,
        }
    }

    /// The ranges of radii whose integrals add up to the population's, each with its sign and the order of its rule.
    fn ranges(&self) -> Vec<([f64; 2], f64, usize)> {
        let path = [&self.baseline_radii[..], &[[self.min_radius, self.max_radius]]].concat();
        let is_far = |pair: &[[f64; 2]]| {
            let moved = (pair[1][0] / pair[0][0]).ln().abs().max((pair[1][1] / pair[0][1]).ln().abs());
            moved >= FARTHEST_END.min(0.25 * (pair[0][1] / pair[0][0]).ln())
        };
        let path = &path[path.windows(2).rposition(is_far).map_or(0, |k| k + 1)..];
        let ends = path.windows(2).flat_map(|pair| [[pair[1][0], pair[0][0]], [pair[0][1], pair[1][1]]]);
        let of_end = |[from, to]: [f64; 2]| {
            let width = (to / from).ln();
            ([from.min(to), from.max(to)], width.signum(), if width.abs() < NARROW_END { 1 } else { ORDER })
        };
        // An empty range stands for a single size.
        let moved = ends.filter(|[from, to]| (to / from - 1.0).abs() > 1e-12).map(of_end);
        [(path[0], 1.0, ORDER)].into_iter().chain(moved).collect()
    }

    /// κ_abs, κ_sca and g.
    fn opacity(&self, wavelength: f64) -> [f64; 3] {
        let (index, wavenumber) = (self.index(wavelength), 2.0 * PI / wavelength);
        let [mut mass, mut absorption, mut scattering, mut forward] = [0.0; 4];
        for (radii, sign, order) in self.ranges() {
            for &SizeNode { size, weight, sphere } in &*size_nodes(index, radii.map(|a| a * wavenumber), order) {
                let radius = size / wavenumber;
                let area = sign * weight * (radius / self.max_radius).powf(3.0 - self.slope);
                mass += area * radius;
                absorption += area * sphere.absorption;
                scattering += area * sphere.scattering;
                forward += area * sphere.scattering * sphere.asymmetry;
            }
        }
        mass *= 4.0 / 3.0 * self.density();
        [absorption / mass, scattering / mass, forward / scattering.max(f64::MIN_POSITIVE)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grains(min_radius: f64, max_radius: f64, porosity: f64) -> Grains {
        let (n, k) = (vec![1.7; 2], vec![0.05; 2]);
        let material = Material { name: None, wavelengths: vec![1e-5, 1.0], n, k, density: 3.0, mass_fraction: 0.4 };
        Grains { materials: vec![material], min_radius, max_radius, slope: 3.5, porosity, baseline_radii: Vec::new() }
    }

    /// κ_abs, κ_sca and g, by the midpoint rule over single sizes.
    fn summed(low: f64, high: f64, wavelength: f64) -> [f64; 3] {
        let mut sums = [0.0; 4];
        for k in 0..4000 {
            let radius = low * f64::powf(high / low, (f64::from(k) + 0.5) / 4000.0);
            let [absorption, scattering, asymmetry] = grains(radius, radius, 0.0).opacity(wavelength);
            let terms = [1.0, absorption, scattering, scattering * asymmetry];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += radius.sqrt() * term);
        }
        [sums[1] / sums[0], sums[2] / sums[0], sums[3] / sums[2]]
    }

    #[test]
    fn a_distribution_is_the_sum_of_its_sizes() {
        let (low, high, wavelength) = (1e-6, 3e-3, 1e-4);
        let all = grains(low, high, 0.0).table(&[wavelength]);
        let found = [all.absorption[0], all.scattering.unwrap()[0], all.asymmetry.unwrap()[0]];
        for (found, expected) in found.iter().zip(summed(low, high, wavelength)) {
            assert!((found / expected - 1.0).abs() < 1e-3, "{found} is not {expected}");
        }
    }

    #[test]
    fn a_baseline_changes_the_quadrature_and_not_the_integral() {
        for factors in [[1.0, 1.005], [1.01, 0.99], [0.8, 1.3], [1.3, 0.8]] {
            let (low, high) = (1e-5 * factors[0], 3e-3 * factors[1]);
            let moved = Grains { baseline_radii: vec![[1e-5, 3e-3]], ..grains(low, high, 0.0) };
            for wavelength in [3e-5, 1e-3, 3e-2] {
                let (found, expected) = (moved.opacity(wavelength)[0], summed(low, high, wavelength)[0]);
                assert!((found / expected - 1.0).abs() < 2e-4, "{factors:?}: {found} is not {expected}");
            }
        }
    }

    #[test]
    fn a_far_baseline_is_ignored() {
        let own = grains(1e-5, 3e-5, 0.0);
        let moved = Grains { baseline_radii: vec![[1e-5, 3e-3]], ..own.clone() };
        assert_eq!(moved.opacity(3e-5), own.opacity(3e-5));
    }

    #[test]
    fn large_porous_grains_block_twice_their_area() {
        let table = grains(0.1, 0.1, 0.75).table(&[1e-4]);
        let extinction = table.absorption[0] + table.scattering.unwrap()[0];
        assert!((extinction / (1.5 / (0.75 * 0.1)) - 1.0).abs() < 5e-3, "{extinction}");
    }
}
