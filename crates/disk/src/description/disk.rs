//! The parameters of the disks that have a formula. `profiles/` has the formulas.

use irradia_opacity::constants::AU;
use serde::Deserialize;

#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "profile", rename_all = "kebab-case")]
pub enum Disk {
    Paper(PaperDisk),
    PowerLaw(Box<PowerLawDisk>),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct PaperDisk {
    pub inner_radius: f64,
    pub outer_radius: f64,
    /// R₀.
    pub reference_radius: f64,
    /// ρ₀.
    pub reference_density: f64,
    /// d.
    pub density_index: f64,
    /// H/R at R₀.
    pub aspect_ratio: f64,
    /// p.
    pub temperature_index: f64,
    pub density_floor: f64,
}

/// The values of the paper's published input files. They give H/R = 0.045, where its text says 0.07.
impl Default for PaperDisk {
    fn default() -> Self {
        let length_unit = 5.98e14;
        Self {
            inner_radius: 10.0 * AU,
            outer_radius: 100.0 * AU,
            reference_radius: 17.0 * AU,
            reference_density: 8.56e-15,
            density_index: -2.25,
            aspect_ratio: (4.8e-3 * 17.0 * AU / length_unit).sqrt(),
            temperature_index: -0.5,
            density_floor: 4.28e-26,
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct PowerLawDisk {
    pub dust_mass: f64,
    pub inner_radius: f64,
    pub outer_radius: f64,
    /// γ.
    pub surface_density_index: f64,
    pub reference_radius: f64,
    /// H/R at the reference radius.
    pub aspect_ratio: f64,
    pub flaring_index: f64,
    pub taper_radius: Option<f64>,
    /// 2 − γ unless it is given.
    pub taper_index: Option<f64>,
    #[serde(default)]
    pub gaps: Vec<Gap>,
    pub warp: Option<Warp>,
    #[serde(default)]
    pub vortices: Vec<Vortex>,
    pub spiral: Option<Spiral>,
    #[serde(default)]
    pub hydrostatic: bool,
}

/// Its angles are in degrees, as are those of a vortex and a spiral.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Warp {
    pub tilt: f64,
    #[serde(default)]
    pub azimuth: f64,
    #[serde(default)]
    pub twist: f64,
    pub radius: f64,
    /// Zero breaks the disk.
    #[serde(default)]
    pub width: f64,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Vortex {
    pub radius: f64,
    pub width: f64,
    #[serde(default)]
    pub azimuth: f64,
    pub azimuthal_width: f64,
    pub contrast: f64,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Spiral {
    pub arms: usize,
    pub pitch_angle: f64,
    pub contrast: f64,
    pub width: Option<f64>,
    #[serde(default)]
    pub azimuth: f64,
    pub height_contrast: Option<f64>,
}

impl Spiral {
    /// By default the arms share 40°, which leaves 0.016 of their excess between them.
    pub(crate) fn width_in_degrees(&self) -> f64 {
        self.width.unwrap_or(40.0 / self.arms as f64)
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gap {
    pub radius: f64,
    pub width: f64,
    pub depth: f64,
}
