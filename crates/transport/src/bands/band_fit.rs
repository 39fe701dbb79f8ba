//! Chooses the bands: the fewest wavelengths that give the integrals over frequency that this model's
//! transfer is made of, for its dust, temperatures and columns.

use super::ultraviolet::Ultraviolet;
use crate::discretisation::resolution::Resolution;
use crate::discretisation::scales::ModelScales;
use crate::lanes::LANES;
use irradia_model::Model;
use irradia_opacity::planck;
use irradia_opacity::quadrature::{self, Integrand, Rule};

/// A longer wavelength grid is thinned to about this many candidates. Over five decades they are then 6 % apart.
const MOST_CANDIDATES: usize = 200;
/// The species whose heating is tested, besides the mixture. Sensitivity: under 0.02 %.
const MOST_ABSORBERS: usize = 4;
/// The ratio of neighbouring temperatures among the fitted integrals. Sensitivity, at 1.3 and 2.5: 0.8 % and 1.6 %,
/// which is the size of the fit's own error.
const TEMPERATURE_RATIO: f64 = 1.6;
/// That of neighbouring columns. Sensitivity: 1.1 %.
const COLUMN_RATIO: f64 = 6.0;
/// The optical depths to which the dust's own light, and light from outside it, are followed. Doubled, they change
/// nothing; halved, they move temperatures by 1.3 % and 1.0 %.
const DEEPEST_THERMAL: f64 = 300.0;
const DEEPEST_OUTSIDE: f64 = 40.0;

/// The rule's nodes are indices of the model's wavelengths.
pub fn choose(model: &Model, scales: &ModelScales, uv: Option<&Ultraviolet>, want: &Resolution) -> Rule {
    let count = model.wavelengths.len();
    if count <= 2 * LANES {
        return Rule { nodes: (0..count).map(|k| (k, 1.0)).collect(), misfit: 0.0 };
    }
    let kept = uv.map(|uv| uv.node);
    let stride = count.div_ceil(MOST_CANDIDATES);
    let first = kept.map_or(0, |k| k % stride);
    let mut integrands = integrands(model, scales);
    for integrand in &mut integrands {
        integrand.terms = integrand.terms.iter().copied().skip(first).step_by(stride).collect();
    }
    let mut rule = quadrature::fit(&integrands, kept.map(|k| k / stride), LANES, want.most_bands, want.band_misfit);
    for node in &mut rule.nodes {
        *node = (first + node.0 * stride, node.1 * stride as f64);
    }
    rule
}

/// With a source S, the mixture's absorption κ and transport extinction χ, and a column N:
/// what a grain absorbs behind N, κ_s S / (1 + χN)²; the same of light that dust emitted or scattered;
/// what a layer emits, κ B / (1 + χN); and what it conducts, T ∂B/∂T / (1 + χN).
fn integrands(model: &Model, scales: &ModelScales) -> Vec<Integrand> {
    let count = model.wavelengths.len();
    let mixture = |property: &dyn Fn(&irradia_opacity::Opacity, usize) -> f64| -> Vec<f64> {
        let species = || model.species.iter().zip(&scales.shares);
        (0..count).map(|k| species().map(|(s, share)| share * property(&s.opacity, k)).sum()).collect()
    };
    let absorption = mixture(&|o, k| o.absorption[k]);
    let scattering = mixture(&|o, k| o.scattering[k] * (1.0 - o.phase.moments(k)[0]));
    let extinction: Vec<f64> = absorption.iter().zip(&scattering).map(|(a, s)| a + s).collect();
    let absorbers = absorbers(model, &absorption);

    let mut rows = Vec::new();
    let mut add = |importance: f64, term: &dyn Fn(usize) -> f64| {
        let terms = (0..count).map(|k| scales.widths[k] * term(k)).collect();
        rows.push(Integrand { terms, importance });
    };
    // From transparent to opaque for a spectrum, as far as the model's columns go.
    let columns = |source: &[f64], deepest: f64| {
        let weighted = |f: &dyn Fn(usize) -> f64| (0..count).map(|k| scales.widths[k] * source[k] * f(k)).sum::<f64>();
        let mean = weighted(&|k| extinction[k] * absorption[k]) / weighted(&|k| absorption[k]);
        let mut columns = vec![0.0];
        let mut depth = 1.0;
        while depth <= deepest && depth <= scales.column * mean {
            columns.push(depth / mean);
            depth *= COLUMN_RATIO;
        }
        columns
            .into_iter()
            .map(|n| extinction.iter().map(|chi| 1.0 / (1.0 + chi * n)).collect::<Vec<f64>>())
            .collect::<Vec<_>>()
    };
    let each = 1.0 / (absorbers.len() as f64).sqrt();

    let [coldest, hottest] = scales.temperatures;
    let steps = ((hottest / coldest).ln() / TEMPERATURE_RATIO.ln()).ceil().max(4.0);
    for step in 0..=steps as usize {
        let temperature = coldest * (hottest / coldest).powf(step as f64 / steps);
        let spectrum = |t: f64| -> Vec<f64> { model.wavelengths.iter().map(|&w| planck::intensity(w, t)).collect() };
        let (thermal, warmer) = (spectrum(temperature), spectrum(1.01 * temperature));
        for (n, through) in columns(&thermal, DEEPEST_THERMAL).iter().enumerate() {
            let importance = if n == 0 { 2.0 } else { 1.0 };
            for grain in &absorbers {
                add(importance * each, &|k| grain[k] * thermal[k] * through[k].powi(2));
                add(0.5 * each, &|k| grain[k] * absorption[k] * thermal[k] * through[k].powi(2));
            }
            if n > 0 {
                add(1.0, &|k| absorption[k] * thermal[k] * through[k]);
                add(0.5, &|k| (warmer[k] - thermal[k]) * through[k]);
            }
        }
    }
    let scattered: Vec<f64> = (0..count).map(|k| model.star.luminosity[k] * scattering[k]).collect();
    for (source, deepest) in [
        (Some(&scattered), 1.0),
        (Some(&model.star.luminosity), DEEPEST_OUTSIDE),
        (model.external_intensity.as_ref(), DEEPEST_OUTSIDE),
    ] {
        let Some(source) = source else { continue };
        for through in columns(source, deepest) {
            for grain in &absorbers {
                add(each, &|k| grain[k] * source[k] * through[k].powi(2));
            }
            add(1.0, &|k| extinction[k] * source[k] * through[k].powi(2));
        }
    }
    rows
}

/// The mixture's absorption opacity, and those of the species whose shapes differ most from the ones taken.
fn absorbers<'a>(model: &'a Model, mixture: &'a [f64]) -> Vec<&'a [f64]> {
    // The variance of ln(a / b) over the wavelengths.
    let distance = |a: &[f64], b: &[f64]| {
        let logs: Vec<f64> = a.iter().zip(b).map(|(a, b)| ((a + 1e-30) / (b + 1e-30)).ln()).collect();
        let mean = logs.iter().sum::<f64>() / logs.len() as f64;
        logs.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / logs.len() as f64
    };
    let mut taken = vec![mixture];
    let mut gaps = vec![f64::INFINITY; model.species.len()];
    while taken.len() <= MOST_ABSORBERS {
        for (gap, species) in gaps.iter_mut().zip(&model.species) {
            *gap = gap.min(distance(&species.opacity.absorption, taken[taken.len() - 1]));
        }
        let farthest = (0..gaps.len()).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b]));
        match farthest.filter(|&s| gaps[s] > 1e-3) {
            Some(s) => taken.push(&model.species[s].opacity.absorption),
            None => break,
        }
    }
    taken
}

/// The misfit that a rule has for this model.
pub fn misfit(model: &Model, scales: &ModelScales, nodes: &[(usize, f64)]) -> f64 {
    let [mut squares, mut importances] = [0.0; 2];
    for Integrand { terms, importance } in integrands(model, scales) {
        let ratio = nodes.iter().map(|&(k, weight)| weight * terms[k]).sum::<f64>() / terms.iter().sum::<f64>();
        if ratio.is_finite() {
            squares += (importance * (ratio - 1.0)).powi(2);
            importances += importance * importance;
        }
    }
    (squares / importances).sqrt()
}
