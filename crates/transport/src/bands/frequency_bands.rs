//! The bands of the diffuse field. Each is one of the model's wavelengths with a width, so it has true
//! opacities and obeys Kirchhoff's law, and together they are a quadrature over frequency. Or else they are the
//! model's mean-opacity bands. Either kind runs by rising wavelength.

use super::mean_opacity::MeanOpacity;
use crate::lanes::{LANES, Lanes, packed};
use irradia_model::{MeanBands, Model};
use irradia_opacity::constants::LIGHT_SPEED;
use irradia_opacity::{ORDERS, planck};

/// One species' opacities in cm²/g, a value for each pack. In mean-opacity bands they are those to starlight.
pub struct BandOpacity {
    pub absorption: Vec<Lanes>,
    pub scattering: Vec<Lanes>,
    /// The scattering opacity times each of the phase function's Legendre moments.
    pub moments: [Vec<Lanes>; ORDERS],
}

pub struct Bands {
    /// Indices of the model's wavelengths; none if the bands have mean opacities.
    pub nodes: Vec<usize>,
    /// For each band, the wavelengths in it and their Δν.
    pub members: Vec<Vec<(usize, f64)>>,
    pub mean_opacity: Option<MeanOpacity>,
    /// Δν in Hz.
    pub widths: Vec<f64>,
    /// erg/s/cm²/sr: the unit of a band's intensity I_ν Δν.
    pub unit: f64,
    pub species: Vec<BandOpacity>,
    /// Whether any band scatters anisotropically.
    pub anisotropic: bool,
    /// Whether the bands together stand for all wavelengths.
    pub complete: bool,
    wavelengths: Vec<f64>,
}

impl Bands {
    /// `nodes` holds indices of wavelengths, each with its width as a multiple of the wavelength's own.
    pub fn new(model: &Model, nodes: &[(usize, f64)], unit: f64, complete: bool) -> Self {
        let own_width = |k: usize| planck::frequency_width(&model.wavelengths, k);
        let at_nodes = |value: &dyn Fn(usize) -> f64| packed(nodes.len(), |band| value(nodes[band].0));
        let species: Vec<BandOpacity> = (model.species.iter().map(|s| &s.opacity))
            .map(|opacity| BandOpacity {
                absorption: at_nodes(&|k| opacity.absorption[k]),
                scattering: at_nodes(&|k| opacity.scattering[k]),
                moments: std::array::from_fn(|l| at_nodes(&|k| opacity.scattering[k] * opacity.phase.moments(k)[l])),
            })
            .collect();
        let mut moments = species.iter().flat_map(|s| s.moments.iter().flatten());
        Self {
            nodes: nodes.iter().map(|node| node.0).collect(),
            members: nodes.iter().map(|&(k, weight)| vec![(k, weight * own_width(k))]).collect(),
            mean_opacity: None,
            widths: nodes.iter().map(|&(k, weight)| weight * own_width(k)).collect(),
            unit,
            complete,
            anisotropic: moments.any(|&moment| moment != Lanes::ZERO),
            species,
            wavelengths: nodes.iter().map(|node| model.wavelengths[node.0]).collect(),
        }
    }

    pub fn with_means(model: &Model, means: &MeanBands, unit: f64) -> Self {
        let grid = &model.wavelengths;
        let mut limits: Vec<f64> = means.edges.iter().rev().map(|edge| LIGHT_SPEED / edge).collect();
        limits.insert(0, limits.first().map_or(grid[0], |&limit| grid[0].min(0.5 * limit)));
        limits.push(grid[grid.len() - 1].max(2.0 * limits[limits.len() - 1]));
        let own_widths = planck::frequency_widths(grid);
        let members: Vec<Vec<(usize, f64)>> = (limits.windows(2))
            .map(|range| {
                let shares = planck::shares(grid, [range[0], range[1]]).into_iter().enumerate();
                shares.filter(|member| member.1 > 0.0).map(|(k, share)| (k, share * own_widths[k])).collect()
            })
            .collect();
        let to_starlight = |kappa: &[f64]| {
            packed(members.len(), |band| {
                let weights =
                    || members[band].iter().map(|&(k, width)| (k, width * (model.star.luminosity[k] + 1e-30)));
                weights().map(|(k, weight)| kappa[k] * weight).sum::<f64>() / weights().fold(1e-300, |sum, w| sum + w.1)
            })
        };
        let species = model.species.iter().map(|dust| BandOpacity {
            absorption: to_starlight(&dust.opacity.absorption),
            scattering: to_starlight(&dust.opacity.scattering),
            moments: Default::default(),
        });
        Self {
            nodes: Vec::new(),
            mean_opacity: Some(MeanOpacity::new(means, unit)),
            widths: limits.windows(2).map(|range| LIGHT_SPEED / range[0] - LIGHT_SPEED / range[1]).collect(),
            unit,
            species: species.collect(),
            anisotropic: false,
            complete: true,
            wavelengths: limits.windows(2).map(|range| (range[0] * range[1]).sqrt()).collect(),
            members,
        }
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    pub fn packs(&self) -> usize {
        self.count().div_ceil(LANES)
    }

    /// cm.
    pub fn wavelengths(&self) -> &[f64] {
        &self.wavelengths
    }

    /// A spectrum per Hz on the model's wavelengths, times `factor`, as band intensities.
    pub fn sample(&self, spectrum: &[f64], factor: f64) -> Vec<Lanes> {
        let sum = |b: usize| self.members[b].iter().map(|&(k, width)| spectrum[k] * width).sum::<f64>();
        packed(self.count(), |b| factor * sum(b) / self.unit)
    }

    pub fn planck(&self, temperature: f64) -> Vec<Lanes> {
        match &self.mean_opacity {
            Some(means) => means.planck(temperature),
            None => packed(self.count(), |b| {
                planck::intensity(self.wavelengths[b], temperature) * self.widths[b] / self.unit
            }),
        }
    }
}
