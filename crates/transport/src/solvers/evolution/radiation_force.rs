//! The force, energy density and pressure of the radiation in the user's cells.

use super::cell_heating;
use super::state::Evolution;
use crate::bands::temperature_table::TemperatureIndex;
use crate::lanes::{Lanes, dot, splat, total};
use crate::matter::comoving_sources::{self, RadiationMoments};
use crate::output::radiation_moments::CellMoments;
use crate::output::user_cells::{SubCell, UserCells};
use crate::output::vertex_field::VertexField;
use irradia_opacity::constants::LIGHT_SPEED;
use std::f64::consts::PI;

impl Evolution {
    /// The force along r, the energy density, P_rr and P_θθ; then the force along θ and P_rθ, which a mirror reverses.
    pub(super) fn dynamics(&self) -> [Vec<f64>; 6] {
        let (disk, field) = (&self.setup.disk, &self.iteration.field);
        let (user_cells, moments) = (UserCells::new(disk), CellMoments::new(disk, field));
        let intensity = VertexField::intensity(&field.geometry.mesh, &field.state, field.packs.len());
        let unit = 4.0 * PI * disk.bands.unit / LIGHT_SPEED;
        let start = || ([0; 6].map(|_| user_cells.layers(1)), vec![Lanes::ZERO; field.packs.len()]);
        let rows = user_cells.visit(start, |(values, diffuse), cell| {
            intensity.average(cell.parts, diffuse);
            let light = moments.of(cell.parts, diffuse);
            let [j, _, _, k_rr, k_theta, k_mixed] =
                std::array::from_fn(|k| light[0].iter().map(|m| f64::from(total(m[k]))).sum::<f64>());
            let beam = cell.mean(|part| f64::from(disk.starlight.cells[part.lit].intensity));
            let [radial, polar] = self.force(cell.index, cell.parts, &light);
            for (values, value) in values.iter_mut().zip([radial, j + beam, k_rr + beam, k_theta, polar, k_mixed]) {
                values.set(cell, [unit * value]);
            }
        });
        std::array::from_fn(|k| {
            user_cells.unfold(rows.iter().map(|row| &row.0[k][..]), |x: f64| if k < 4 { x } else { -x })
        })
    }

    /// Σ ρ (κ + σ (1 − g)) H less the drag. The starlight's part is summed over all wavelengths.
    fn force(&self, cell: usize, parts: &[SubCell], [diffuse, lit]: &[Vec<RadiationMoments>; 2]) -> [f64; 2] {
        let disk = &self.setup.disk;
        let (bands, starlight, species) = (&disk.bands, &disk.starlight, &disk.model.species);
        let beam: Vec<Lanes> = lit.iter().zip(diffuse).map(|(all, part)| all[0] - part[0]).collect();
        let (mut force, mut scattered) = ([0.0; 2], [f64::MIN_POSITIVE; 2]);
        for (s, (dust, own)) in
            species.iter().zip(&bands.species).enumerate().filter(|(_, (dust, _))| dust.density[cell] > 0.0)
        {
            let place = TemperatureIndex::of(self.cells[cell_heating::index(disk, cell, s)]);
            let turned: Vec<Lanes> = (own.scattering.iter().enumerate())
                .map(|(p, &sigma)| sigma - own.moments[0].get(p).copied().unwrap_or_default())
                .collect();
            let optics = |p: usize| {
                let [kappa, chi] = bands
                    .mean_opacity
                    .as_ref()
                    .map_or([own.absorption[p], own.absorption[p] + turned[p]], |means| means.at(s, place, p));
                [kappa, chi, self.setup.table.spectrum(s, place, p) * splat(f64::from(self.timing.heats))]
            };
            let optics: Vec<[Lanes; 3]> = (0..beam.len()).map(optics).collect();
            let drag = (!self.velocity[0].is_empty())
                .then(|| comoving_sources::drag(bands, cell_heating::beta(&self.velocity, cell), lit, &optics));
            for (axis, force) in force.iter_mut().enumerate() {
                let push = |p: usize| {
                    optics[p][1] * diffuse[p][1 + axis] - drag.as_ref().map_or(Lanes::ZERO, |drag| drag[axis][p])
                };
                *force += dust.density[cell] * (0..beam.len()).map(|p| f64::from(total(push(p)))).sum::<f64>();
            }
            let absorbed = |p: &SubCell| {
                p.share * starlight.mean_cosine[p.shell] * f64::from(starlight.absorbed[p.lit * species.len() + s])
            };
            force[0] += dust.density[cell] * parts.iter().map(absorbed).sum::<f64>();
            scattered[0] += dust.density[cell] * f64::from(dot(&beam, &own.scattering));
            scattered[1] += dust.density[cell] * f64::from(dot(&beam, &turned));
        }
        let radii = &disk.domain.radius.walls;
        let of_part = |p: &SubCell| {
            p.share * starlight.mean_cosine[p.shell] * f64::from(starlight.cells[p.lit].scattered)
                / (radii[p.shell + 1] - radii[p.shell])
        };
        [force[0] + scattered[1] / scattered[0] * parts.iter().map(of_part).sum::<f64>(), force[1]]
    }
}
