//! A model as its user describes it: the twin of `Model` in `ts/model/model.ts`, which documents each field.

use super::disk::Disk;
use super::variability::Variability;
use irradia_grains::{BuiltIn, Grains};
use irradia_model::{Warning, WarningCode};
use irradia_opacity::{AnalyticDust, DustTable, MeanTable};
use serde::Deserialize;
use serde::de::IgnoredAny;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Description {
    #[serde(default)]
    pub grid: GridDescription,
    #[serde(default)]
    pub wavelengths: WavelengthDescription,
    pub star: Option<StarDescription>,
    pub disk: Option<Disk>,
    pub dust: Vec<Dust>,
    #[serde(default)]
    pub scattering: Scattering,
    #[serde(default)]
    pub shared_temperature: bool,
    pub heating: Option<Vec<f64>>,
    pub accretion_rate: Option<f64>,
    pub external_intensity: Option<Vec<f64>>,
    pub interstellar_field: Option<f64>,
    pub dust_to_gas: Option<f64>,
    pub softening: Option<Softening>,
    #[serde(default)]
    pub bands: BandDescription,
    #[serde(default)]
    pub directions: Directions,
    #[serde(default)]
    pub paper_scheme: PaperSchemeDescription,
    #[serde(default)]
    pub gas: Gas,
    pub heat_capacity: Option<f64>,
    #[serde(default)]
    pub velocity: Velocity,
    #[serde(default)]
    pub evolution: EvolutionDefaults,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Gas {
    pub adiabatic_index: Option<f64>,
    pub mean_molecular_weight: Option<f64>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Velocity {
    pub radial: Option<Values>,
    pub theta: Option<Values>,
}

/// One for all cells, or one for each.
#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "a number or a list of numbers")]
pub enum Values {
    Uniform(f64),
    Cells(Vec<f64>),
}

impl Values {
    pub(crate) fn spread(self, count: usize) -> Vec<f64> {
        match self {
            Self::Uniform(value) => vec![value; count],
            Self::Cells(values) => values,
        }
    }
}

/// Defaults for the options of an evolution, which the caller merges into them.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct EvolutionDefaults {
    /// Final time in seconds. The caller reads and validates it.
    pub until: Option<IgnoredAny>,
    /// Initial state. The caller passes it on as `Stepping::start`, where it is validated.
    pub start: Option<IgnoredAny>,
    pub reduced_light: Option<f64>,
    pub heating: Option<bool>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Softening {
    pub length: f64,
    pub radius: Option<f64>,
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct BandDescription {
    pub edges: Option<Vec<f64>>,
    pub colour_temperature: Option<bool>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Directions {
    pub polar: Option<usize>,
    pub azimuthal: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct PaperSchemeDescription {
    pub courant_number: Option<f64>,
    pub depth_factor: Option<f64>,
}

/// An axis without walls is laid out to suit the disk.
#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct GridDescription {
    pub radius_walls: Option<Vec<f64>>,
    pub theta_walls: Option<Vec<f64>>,
    pub phi_walls: Option<Vec<f64>>,
    pub radial_cells: Option<usize>,
    pub theta_cells: Option<usize>,
    pub phi_cells: Option<usize>,
    pub mirrored: Option<bool>,
    pub uniform: Option<bool>,
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct WavelengthDescription {
    pub values: Option<Vec<f64>>,
    pub from: Option<f64>,
    pub to: Option<f64>,
    pub count: Option<usize>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct StarDescription {
    pub radius: f64,
    pub mass: Option<f64>,
    pub temperature: Option<f64>,
    pub spectrum: Option<StellarSpectrum>,
    #[serde(default)]
    pub finite_size: bool,
    pub inner_depth: Option<f64>,
    pub variability: Option<Variability>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct StellarSpectrum {
    pub wavelengths: Option<Vec<f64>>,
    pub flux_at_parsec: Vec<f64>,
    #[serde(default)]
    pub blackbodies: Vec<Blackbody>,
    pub luminosity: Option<f64>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Blackbody {
    pub radius: f64,
    pub temperature: f64,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Dust {
    pub name: Option<String>,
    pub opacity: Option<DustOpacity>,
    pub density: Option<Vec<f64>>,
    pub mass_share: Option<f64>,
    pub settling: Option<f64>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, tag = "kind", rename_all = "kebab-case")]
pub enum DustOpacity {
    Analytic(AnalyticDust),
    Table(DustTable),
    BuiltIn { name: BuiltIn },
    Grains(Grains),
    Means(MeanTable),
}

/// The most that is taken from the opacities.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum Scattering {
    None,
    Isotropic,
    HenyeyGreenstein,
    #[default]
    Full,
}

impl Description {
    /// A copy without the values over cells, which may take gigabytes.
    pub(crate) fn outline(&self) -> Self {
        let dust = |dust: &Dust| Dust { name: None, opacity: dust.opacity.clone(), density: None, ..*dust };
        Self {
            grid: self.grid.clone(),
            wavelengths: self.wavelengths.clone(),
            star: self.star.clone(),
            disk: self.disk.clone(),
            dust: self.dust.iter().map(dust).collect(),
            heating: None,
            external_intensity: self.external_intensity.clone(),
            bands: self.bands.clone(),
            velocity: Velocity::default(),
            evolution: self.evolution.clone(),
            ..*self
        }
    }

    /// Whether the model will have an array of heating.
    pub(crate) fn is_heated(&self) -> bool {
        self.heating.is_some() || self.accretion_rate.is_some_and(|rate| rate != 0.0)
    }

    pub(crate) fn is_hydrostatic(&self) -> bool {
        matches!(&self.disk, Some(Disk::PowerLaw(disk)) if disk.hydrostatic)
    }

    /// Whether a species has only band means, and no opacity against wavelength.
    pub(crate) fn has_band_means(&self) -> bool {
        self.dust.iter().any(|dust| matches!(dust.opacity, Some(DustOpacity::Means(_))))
    }

    /// Outside an evolution, where it sets the heat capacity, a dust-to-gas ratio does nothing to a power-law disk.
    pub(crate) fn idle_dust_to_gas(&self) -> Option<Warning> {
        let message =
            "The dust-to-gas ratio does not scale a power-law disk: disk.dustMass is the mass of the dust alone.";
        (self.dust_to_gas.is_some() && matches!(self.disk, Some(Disk::PowerLaw(_))))
            .then(|| Warning::new(WarningCode::SettingIgnored, message).of_key("dustToGas"))
    }
}
