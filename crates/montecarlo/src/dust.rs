//! The model's dust, laid out for a packet of one wavelength.

use crate::random::{Random, running_sums};
use irradia_model::Model;
use irradia_model::rays::phase_bins;
use irradia_model::rays::sphere::{Sphere, Vector};
use irradia_opacity::Phase;

/// cm²/g.
#[derive(Clone, Copy)]
pub struct Kappa {
    pub absorption: f64,
    pub extinction: f64,
    /// Without the share g of the scattering.
    pub transport: f64,
}

enum Lobe {
    Isotropic,
    HenyeyGreenstein(f64),
    /// Running sums over `phase_bins`.
    Tabulated(Vec<f64>),
}

/// In all its arrays the species run fastest.
pub struct PacketDust {
    pub species: usize,
    pub densities: Vec<f64>,
    pub kappas: Vec<Kappa>,
    lobes: Vec<Lobe>,
}

impl PacketDust {
    pub fn new(model: &Model, sphere: &Sphere) -> Self {
        let opacities =
            || (0..model.wavelengths.len()).flat_map(|k| model.species.iter().map(move |s| (&s.opacity, k)));
        let densities = |cell: usize| model.species.iter().map(move |s| s.density.get(cell).copied().unwrap_or(0.0));
        let kappas = opacities().map(|(opacity, k)| {
            let (absorption, scattering) = (opacity.absorption[k], opacity.scattering[k]);
            let transport = absorption + scattering * (1.0 - opacity.phase.moments(k)[0]);
            Kappa { absorption, extinction: absorption + scattering, transport }
        });
        let lobes = opacities().map(|(opacity, k)| match &opacity.phase {
            Phase::HenyeyGreenstein(g) if g[k].abs() > 1e-5 => {
                Lobe::HenyeyGreenstein(g[k].clamp(-0.999_999, 0.999_999))
            }
            Phase::Tabulated { .. } | Phase::Truncated { .. } => {
                Lobe::Tabulated(running_sums(phase_bins::shares(&opacity.phase, k).into_iter()))
            }
            _ => Lobe::Isotropic,
        });
        Self {
            species: model.species.len(),
            densities: (0..sphere.padded_cells()).flat_map(densities).collect(),
            kappas: kappas.collect(),
            lobes: lobes.collect(),
        }
    }

    #[inline(always)]
    pub fn in_cell(&self, cell: usize) -> &[f64] {
        &self.densities[cell * self.species..][..self.species]
    }

    #[inline(always)]
    pub fn scatter(&self, species: usize, wavelength: usize, direction: Vector, random: &mut Random) -> Vector {
        let cosine = match &self.lobes[wavelength * self.species + species] {
            Lobe::Isotropic => return random.direction(),
            Lobe::HenyeyGreenstein(g) => {
                let ratio = (1.0 - g * g) / (1.0 - g + 2.0 * g * random.uniform());
                (1.0 + g * g - ratio * ratio) / (2.0 * g)
            }
            Lobe::Tabulated(sums) => phase_bins::cosine(random.choose(sums) as f64 + random.uniform()),
        };
        random.around(direction, cosine)
    }
}
