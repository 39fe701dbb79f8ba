//! Bands between given frequencies, and each species' mean opacities in them.

use irradia_model::check::{amounts, positive, positive_rising, require, valid};
use irradia_model::{Checked, ErrorCode, MeanBands, Model};
use irradia_opacity::constants::LIGHT_SPEED;
use irradia_opacity::spectrum::geometric;
use irradia_opacity::{MeanTable, Opacity, Phase};

/// A limit of `docs/reference/limits.md`: 16 times the most that the paper uses.
const MOST_BANDS: usize = 1024;

pub(crate) fn check_edges(edges: &[f64], field: &str) -> Checked {
    require(
        edges.len() < MOST_BANDS,
        ErrorCode::OverLimit,
        field,
        &format!("there may be at most {MOST_BANDS} bands"),
    )?;
    match edges {
        [] => {}
        [edge] => positive(*edge, field)?,
        _ => positive_rising(edges, field)?,
    }
    let is_light = edges.iter().all(|edge| (1e3..=1e21).contains(edge));
    valid(is_light, field, "must be frequencies from 1e3 to 1e21 Hz")
}

/// Gives the model these bands. A species with no table in `given` has its means computed.
///
/// Means know nothing of a phase function, so scattering becomes isotropic with σ (1 − g), which diffuses alike.
pub(crate) fn impose(model: &mut Model, edges: Vec<f64>, given: Vec<Option<MeanTable>>, colour_temperature: bool) {
    let temperatures = geometric(0.5, 1e5, 128);
    let mut given = given.into_iter();
    let means = model.species.iter_mut().map(|species| {
        let Opacity { absorption, scattering, phase } = &mut species.opacity;
        scattering.iter_mut().enumerate().for_each(|(k, kappa)| *kappa *= 1.0 - phase.moments(k)[0]);
        *phase = Phase::Isotropic;
        let computed = || MeanTable::new(&model.wavelengths, [absorption, scattering], &edges, &temperatures);
        given.next().flatten().unwrap_or_else(computed)
    });
    model.mean_bands = Some(MeanBands { means: means.collect(), edges, colour_temperature });
}

/// What stands for the opacity against wavelength where only means are known: those at the star's temperature.
pub(crate) fn to_starlight(
    means: &MeanTable,
    edges: &[f64],
    star: f64,
    wavelengths: &[f64],
    field: &str,
) -> Checked<Opacity> {
    positive_rising(&means.temperatures, &format!("{field}.temperatures"))?;
    for (name, values) in
        [("planck", &means.planck), ("rosseland", &means.rosseland), ("scattering", &means.scattering)]
    {
        amounts(values, means.temperatures.len() * (edges.len() + 1), &format!("{field}.{name}"))?;
    }
    let at = |kind: usize| {
        let band = |wavelength: f64| edges.partition_point(|edge| edge * wavelength <= LIGHT_SPEED);
        wavelengths.iter().map(|&wavelength| means.at(star, band(wavelength))[kind]).collect()
    };
    Ok(Opacity { absorption: at(0), scattering: at(2), phase: Phase::Isotropic })
}
