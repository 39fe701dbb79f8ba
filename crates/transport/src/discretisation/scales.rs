//! What is known of a model before it is solved: powers, typical opacities, columns and temperatures.

use super::domain::Domain;
use super::mesh::area_unit;
use crate::settings::Scope;
use irradia_model::Model;
use irradia_opacity::constants::STEFAN_BOLTZMANN;
use irradia_opacity::planck;
use std::f64::consts::PI;

/// K: colder dust is not planned for. It is below the microwave background.
pub const COLDEST: f64 = 2.0;

pub struct ModelScales {
    /// Δν of each of the model's wavelengths, in Hz.
    pub widths: Vec<f64>,
    /// erg/s from the star, from heating, and from outside.
    pub star_power: f64,
    pub heating_power: f64,
    pub external_power: f64,
    /// erg/s/cm²/sr: the mean intensity that all this power would give midway out.
    pub intensity_unit: f64,
    /// Each species' share of the dust that light meets.
    pub shares: Vec<f64>,
    /// g/cm²: the largest radial column.
    pub column: f64,
    /// K: the expected range of the dust's temperature.
    pub temperatures: [f64; 2],
    /// cm²/g: each species' extinction of the light that heats it.
    pub extinction: Vec<f64>,
    /// The share of that light that the dust would stop, if it all came from the star.
    pub covering: f64,
    /// Whether the model differs from sector to sector, or is a wedge.
    pub varies_with_azimuth: bool,
    /// Whether its hemispheres are mirror images.
    pub is_mirrored: bool,
}

impl ModelScales {
    /// erg/s.
    pub fn power_in(&self) -> f64 {
        self.star_power + self.heating_power + self.external_power
    }

    pub fn new(model: &Model, domain: &Domain, scope: &Scope) -> Self {
        let widths = planck::frequency_widths(&model.wavelengths);
        let integral = |spectrum: &[f64]| spectrum.iter().zip(&widths).map(|(f, w)| f * w).sum::<f64>();
        let radii = &domain.radius.walls;
        let outer = radii[radii.len() - 1];
        let (volumes, rows) = (domain.shell_volumes(), domain.row_widths());
        let sphere = 4.0 * PI / rows.iter().sum::<f64>();

        let mut shares = vec![0.0; model.species.len()];
        let mut shell_heating = vec![0.0; volumes.len()];
        let (mut column, mut row_columns) = (0.0_f64, Vec::new());
        let sectors = (0..model.grid.sectors()).map(|sector| domain.in_sector(sector));
        let lines = sectors.flat_map(|sector| {
            let of_row =
                move |(row, width): (usize, &f64)| Some((sector.model_cell(0, row)?, width * sector.circle_share()));
            rows.iter().enumerate().filter_map(of_row)
        });
        for (first, width) in lines {
            let mut along = Vec::new();
            for (species, share) in model.species.iter().zip(&mut shares) {
                let cells = species.density[first..].iter().zip(radii.windows(2));
                let own: f64 = cells.map(|(density, r)| density * (r[1] - r[0])).sum();
                *share += own * width;
                along.push(own);
            }
            column = column.max(along.iter().sum());
            row_columns.push((width, along));
            if let Some(heating) = &model.heating {
                for (shell, power) in shell_heating.iter_mut().enumerate() {
                    *power += heating[first + shell] * volumes[shell] * width * sphere;
                }
            }
        }
        let all: f64 = shares.iter().sum();
        let even = 1.0 / shares.len() as f64;
        shares.iter_mut().for_each(|share| *share = if all > 0.0 { *share / all } else { even });

        let star_power = integral(&model.star.luminosity);
        let heating_power: f64 = shell_heating.iter().sum();
        let sky = model.external_intensity.as_deref().map_or(0.0, integral);
        // A black grain where `power` has spread over the sphere of `radius`.
        let black =
            |power: f64, radius: f64| (PI * (power / (4.0 * PI * radius).powi(2) + sky) / STEFAN_BOLTZMANN).powf(0.25);
        // The factors are generous guesses at how far from a black grain dust can be: hotter where it is small or its
        // heat is trapped, colder in a shadow. If the coarse solution leaves this range, the bands are fitted again.
        let mut enclosed = star_power * scope.brightness[1];
        let hottest = (shell_heating.iter().zip(radii))
            .map(|(heating, &radius)| {
                enclosed += 10.0 * heating;
                black(enclosed, radius)
            })
            .fold(0.6 * scope.warmest, f64::max);
        let coldest = (0.3 * black(star_power * scope.brightness[0] + heating_power, outer)).max(COLDEST);
        let temperatures = [coldest, (2.0 * hottest).max(2.0 * coldest)];

        let heat: Vec<f64> = model.wavelengths.iter().map(|&w| planck::intensity(w, hottest)).collect();
        let sources = [Some(&model.star.luminosity), model.external_intensity.as_ref(), Some(&heat)];
        let extinction: Vec<f64> = (model.species.iter().map(|s| &s.opacity))
            .map(|opacity| {
                let mean = |spectrum: &Vec<f64>| {
                    let lost: Vec<f64> = (0..widths.len())
                        .map(|k| spectrum[k] * (opacity.absorption[k] + opacity.scattering[k]))
                        .collect();
                    integral(&lost) / integral(spectrum).max(f64::MIN_POSITIVE)
                };
                sources.into_iter().flatten().map(mean).fold(0.0, f64::max)
            })
            .collect();
        let stopped = |(width, columns): &(f64, Vec<f64>)| {
            -*width * (-columns.iter().zip(&extinction).map(|(column, kappa)| column * kappa).sum::<f64>()).exp_m1()
        };
        let lit = (star_power + heating_power) / (16.0 * PI * PI * area_unit(domain)) + sky;
        Self {
            intensity_unit: if lit > 0.0 { lit } else { STEFAN_BOLTZMANN * scope.warmest.powi(4) / PI },
            covering: row_columns.iter().map(stopped).sum::<f64>() / rows.iter().sum::<f64>(),
            varies_with_azimuth: !model.grid.is_alike_all_round(model.cell_arrays()),
            is_mirrored: domain.mirrored(),
            external_power: (2.0 * PI * outer).powi(2) * sky,
            widths,
            star_power,
            heating_power,
            shares,
            column,
            temperatures,
            extinction,
        }
    }
}
