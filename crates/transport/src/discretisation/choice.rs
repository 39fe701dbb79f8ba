//! The discretisation that a solve chose. A later solve that follows it can take over the arrays.

use super::angles::AngleCounts;
use super::walls::Walls;
use crate::store::{Store, misfit};
use irradia_model::Checked;
use irradia_opacity::spectrum::{bracket, stretched};

/// Of the arrays in a store. A change to their layout or meaning needs a new one, and a migration.
const VERSION: f64 = 1.0;

#[derive(Clone)]
pub struct DiscretisationChoice {
    /// Those of the domain before it was split, and those of the mesh.
    pub grid: Walls,
    pub walls: Walls,
    pub angles: AngleCounts,
    /// The fitted bands' wavelengths and weights; none if the bands have mean opacities.
    pub nodes: Vec<(usize, f64)>,
    pub band_misfit: f64,
    /// K: the range that they were fitted to.
    pub temperatures: [f64; 2],
    /// erg/s/cm²/sr.
    pub intensity_unit: f64,
    /// The factor by which a sweep lowered the error.
    pub convergence_rate: f64,
}

impl DiscretisationChoice {
    pub fn save(&self, store: &mut dyn Store) {
        let AngleCounts { inward, outward, azimuths, core, .. } = self.angles;
        let [coldest, hottest] = self.temperatures;
        store.put_doubles("solver_version", &[VERSION]);
        for (name, walls) in [("grid", &self.grid), ("mesh", &self.walls)] {
            store.put_doubles(&format!("{name}_radius"), &walls.radius);
            store.put_doubles(&format!("{name}_theta"), &walls.theta);
        }
        store.put_doubles("angles", &[inward as f64, outward as f64, azimuths as f64, core]);
        store.put_doubles("bands", &self.nodes.iter().flat_map(|&(k, w)| [k as f64, w]).collect::<Vec<_>>());
        store.put_doubles("scales", &[self.band_misfit, coldest, hottest, self.intensity_unit, self.convergence_rate]);
    }

    pub fn load(store: &dyn Store) -> Checked<Self> {
        let list = |name: &str, fits: &dyn Fn(&[f64]) -> bool| {
            let is_sound = |values: &Vec<f64>| values.iter().all(|x| (0.0..f64::INFINITY).contains(x)) && fits(values);
            store.doubles(name).filter(is_sound).ok_or_else(|| misfit(name))
        };
        list("solver_version", &|version| version == [VERSION])?;
        let axis = |name: String| list(&name, &|walls| walls.len() > 1 && walls.is_sorted_by(|a, b| a < b));
        let walls = |name: &str| -> Checked<Walls> {
            Ok(Walls::axisymmetric(axis(format!("{name}_radius"))?, axis(format!("{name}_theta"))?))
        };
        let angles = list("angles", &|a| a.len() == 4 && a[..3].iter().all(|n| (2.0..1e3).contains(n)) && a[3] > 0.0)?;
        let scales = list("scales", &|scales| scales.len() == 5 && scales[3] > 0.0)?;
        let [inward, outward, azimuths] = [0, 1, 2].map(|k| angles[k] as usize);
        Ok(Self {
            grid: walls("grid")?,
            walls: walls("mesh")?,
            angles: AngleCounts { inward, outward, azimuths, are_even: false, core: angles[3] },
            nodes: list("bands", &|_| true)?
                .as_chunks()
                .0
                .iter()
                .map(|&[index, width]| (index as usize, width))
                .collect(),
            band_misfit: scales[0],
            temperatures: [scales[1], scales[2]],
            intensity_unit: scales[3],
            convergence_rate: scales[4],
        })
    }

    /// For a grid with another number of shells, as when an opaque rim has got one more. The mesh stretches evenly in
    /// ln r between the new edges.
    pub fn stretch_over(&mut self, radii: &[f64]) {
        let old = std::mem::replace(&mut self.grid.radius, radii.to_vec());
        let [from, to] = [&old[..], radii].map(|walls| [walls[0], walls[walls.len() - 1]]);
        for wall in &mut self.walls.radius {
            let stretched = stretched(*wall, from, to);
            let k = bracket(radii, stretched);
            // Rounding must not leave a sliver beside a wall of the grid.
            let same = radii[k..k + 2].iter().find(|own| (stretched / **own - 1.0).abs() < 1e-13);
            *wall = *same.unwrap_or(&stretched);
        }
    }

    /// The mesh's walls on a grid with as many cells, which may have moved.
    pub fn walls_on(&self, grid: &Walls) -> Option<Walls> {
        let carry = |walls: &[f64], old: &[f64], new: &[f64]| {
            let place = |&wall: &f64| {
                let k = bracket(old, wall);
                let shifts = [new[k] - old[k], new[k + 1] - old[k + 1]];
                match old.iter().skip(k).take(2).position(|&own| own == wall) {
                    Some(side) => new[k + side],
                    None => wall + shifts[0] + (shifts[1] - shifts[0]) * (wall - old[k]) / (old[k + 1] - old[k]),
                }
            };
            let spans = walls[0] == old[0] && walls.last() == old.last();
            let carried = (old.len() == new.len() && spans).then(|| walls.iter().map(place).collect::<Vec<f64>>());
            carried.filter(|walls| walls.is_sorted_by(|a, b| a < b))
        };
        let has_equator = |walls: &Vec<f64>| walls.contains(&std::f64::consts::FRAC_PI_2);
        Some(Walls {
            radius: carry(&self.walls.radius, &self.grid.radius, &grid.radius)?,
            theta: carry(&self.walls.theta, &self.grid.theta, &grid.theta).filter(has_equator)?,
            phi: self.walls.phi.clone(),
        })
    }
}
