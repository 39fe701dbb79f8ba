//! The wavelength grid, with the wavelengths at which the mean intensity or an image is wanted merged into it.

use crate::description::model::WavelengthDescription;
use irradia_model::check::{amounts, positive, positive_rising, require, valid, within};
use irradia_model::{Checked, ErrorCode, Warning, WarningCode};
use irradia_opacity::constants::MICRON;
use irradia_opacity::spectrum::{geometric, power_law};

/// A limit of `docs/reference/limits.md`: hundreds of times a usual grid.
const MOST_WAVELENGTHS: f64 = 1e5;
/// Wavelengths nearer than this, relatively, are the same one written to fewer digits. Files often have six.
const SAME: f64 = 1e-5;
/// From X-rays to 100 m. Beyond, a wavelength is in the wrong unit.
const FARTHEST_MICRONS: [f64; 2] = [1e-4, 1e8];

pub(crate) struct Wavelengths {
    /// The model's own.
    pub described: Vec<f64>,
    /// Those and the probes.
    pub merged: Vec<f64>,
    /// Where each probe is in `merged`.
    pub probes: Vec<usize>,
}

impl Wavelengths {
    pub fn new(described: WavelengthDescription, probes: Option<(&str, &[f64])>) -> Checked<Self> {
        let (key, probes) = probes.unwrap_or_default();
        let described = described_grid(described)?;
        let (first, last) = (described[0], described[described.len() - 1]);
        for &probe in probes {
            let is_inside = first <= probe * (1.0 + SAME) && last >= probe * (1.0 - SAME);
            let [at, from, to] = [probe, first, last].map(|w| (w / MICRON) as f32);
            let cause = format!(
                "{at} µm is outside the model's wavelengths, {from} to {to} µm; the model's keys wavelengths.from and wavelengths.to set that range"
            );
            valid(is_inside, (key, "the requested wavelengths"), &cause)?;
        }
        Ok(Self::merging(described, probes))
    }

    /// The probes may lie beyond the model's wavelengths.
    pub fn anywhere(described: WavelengthDescription, (key, probes): (&str, &[f64])) -> Checked<Self> {
        let [shortest, longest] = FARTHEST_MICRONS;
        let check = |probe: &f64| within(probe / MICRON, shortest, longest, (key, "the wavelength in µm"));
        probes.iter().try_for_each(check)?;
        Ok(Self::merging(described_grid(described)?, probes))
    }

    pub fn without_probes(&self) -> Self {
        Self::merging(self.described.clone(), &[])
    }

    fn merging(described: Vec<f64>, probes: &[f64]) -> Self {
        let mut merged = described.clone();
        let place = |grid: &[f64], probe: f64| grid.partition_point(|&w| w < probe * (1.0 - SAME));
        for &probe in probes {
            let k = place(&merged, probe);
            if merged.get(k).is_none_or(|&next| next > probe * (1.0 + SAME)) {
                merged.insert(k, probe);
            }
        }
        let probes = probes.iter().map(|&probe| place(&merged, probe)).collect();
        Self { described, merged, probes }
    }

    /// A spectrum on the model's own wavelengths, put on the merged ones.
    pub fn merge_spectrum(&self, values: &[f64], field: &str) -> Checked<Vec<f64>> {
        amounts(values, self.described.len(), field)?;
        Ok(self.merged.iter().map(|&w| power_law(&self.described, values, w)).collect())
    }
}

fn described_grid(described: WavelengthDescription) -> Checked<Vec<f64>> {
    if let Some(values) = described.values {
        let is_alone = described.from.is_none() && described.to.is_none() && described.count.is_none();
        require(is_alone, ErrorCode::Conflict, "wavelengths.values", "cannot be given with from, to or count")?;
        positive_rising(&values, "wavelengths.values")?;
        return Ok(values);
    }
    // From the Lyman limit to 1 cm.
    let (from, to, count) =
        (described.from.unwrap_or(0.0912 * MICRON), described.to.unwrap_or(1.0), described.count.unwrap_or(150));
    positive(from, "wavelengths.from")?;
    valid(to > from && to.is_finite(), "wavelengths.to", "must be longer than the shortest wavelength")?;
    within(count as f64, 2.0, MOST_WAVELENGTHS, "wavelengths.count")?;
    Ok(geometric(from, to, count))
}

/// A warning, if the wavelengths reach well beyond a table's rows.
pub(crate) fn extrapolation(key: &str, what: &str, rows: &[f64], wavelengths: &[f64]) -> Option<Warning> {
    let (first, last) = (rows[0], rows[rows.len() - 1]);
    let [from, to] = [first, last].map(|w| (w / MICRON) as f32);
    (wavelengths[0] < first / 1.2 || wavelengths[wavelengths.len() - 1] > last * 1.2).then(|| {
        let message = format!("The {what} is tabulated from {from} to {to} µm only, and extrapolated beyond.");
        Warning::new(WarningCode::TableExtrapolated, message).of_key(key)
    })
}
