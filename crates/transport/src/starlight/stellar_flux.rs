//! Starlight before its first absorption or scattering, on every cell of the domain and every wavelength.
//!
//! Along a radial ray F_ν = L_ν e^(−τ_ν) / 4πr² (the paper's equation for F_r(τ)). Its mean over a cell of
//! constant density is exact, so what a cell takes from the beam is what the beam loses, however thick it is.

use super::spectral_sums::{Illumination, ShellLight, SpectralSums};
use super::{finite_star, point_source};
use crate::bands::frequency_bands::Bands;
use crate::discretisation::domain::Domain;
use crate::lanes::{Lanes, lane};
use irradia_model::Model;
use irradia_opacity::planck;

/// Arrays run over the domain's cells, θ fastest.
#[derive(Clone)]
pub struct Starlight {
    pub cells: Vec<Illumination>,
    /// Σ_ν κ_ν J_ν Δν for each cell and species.
    pub absorbed: Vec<f32>,
    /// J_ν Δν for each cell and pack of bands.
    pub bands: Vec<Lanes>,
    /// The flux over 4πJ in each shell: 1 for a point source.
    pub mean_cosine: Vec<f64>,
    /// erg/s that leave the outer edge, if the bands stand for all wavelengths, and all sectors were like this one.
    pub escaped: f64,
}

impl Starlight {
    /// `factors` multiply the star's spectrum, in each shell and then at the outer edge; or else there are none.
    pub fn trace(model: &Model, domain: &Domain, bands: &Bands, factors: &[Lanes]) -> Self {
        let (rows, species, packs) = (domain.theta.cells(), model.species.len(), bands.packs());
        let spectra = SpectralSums::new(model, domain, bands, factors);
        let cells = rows * spectra.paths.len();
        let mut light = Self {
            cells: vec![Illumination::default(); cells],
            absorbed: vec![0.0; cells * species],
            bands: vec![Lanes::ZERO; cells * packs],
            mean_cosine: spectra.paths.iter().map(|path| 1.0 / path.slant).collect(),
            escaped: 0.0,
        };
        let mut shells: Vec<ShellLight> = (light.cells.chunks_mut(rows).enumerate())
            .zip(light.absorbed.chunks_mut(rows * species))
            .zip(light.bands.chunks_mut(rows * packs))
            .map(|(((index, lights), absorbed), bands)| ShellLight { index, lights, absorbed, bands })
            .collect();
        let widths = domain.row_widths();
        let left = if model.star.radius > 0.0 {
            finite_star::trace(&spectra, &mut shells, &widths)
        } else {
            point_source::trace(&spectra, &mut shells, rows)
        };
        if !bands.complete {
            return light;
        }
        let frequency_widths = planck::frequency_widths(&model.wavelengths);
        let power = |left: &[Lanes]| -> f64 {
            let spectrum = model.star.luminosity.iter().zip(&frequency_widths).enumerate();
            let factor = |k: usize| spectra.factors(spectra.paths.len()).map_or(1.0, |factors| lane(factors, k));
            spectrum.map(|(k, (luminosity, width))| f64::from(lane(left, k) * factor(k)) * luminosity * width).sum()
        };
        light.escaped =
            left.iter().zip(&widths).map(|(left, width)| power(left) * width).sum::<f64>() / widths.iter().sum::<f64>();
        light
    }
}
