//! The problem to solve. Units are cgs; arrays over cells run r fastest, then θ, then φ.

use irradia_opacity::{MeanTable, Opacity};
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

/// Hemispheres that differ by less than this, relatively, are mirror images. Files often have six digits.
const SYMMETRY_TOLERANCE: f64 = 1e-5;
/// Radians: φ walls that span 2π but for this rounding go all the way round.
pub(crate) const SAME_AZIMUTH: f64 = 1e-12;

/// A spherical grid. Its cells along r are *shells*, along θ *rows*, and along φ *sectors*.
#[derive(Clone, Debug)]
pub struct Grid {
    /// cm, positive and rising.
    pub radius_walls: Vec<f64>,
    /// Radians from the north pole, rising within [0, π]. A last wall at exactly π/2 mirrors the disk
    /// in the equator. What the walls leave out of the sphere is empty.
    pub theta_walls: Vec<f64>,
    /// Radians, rising, over no more than 2π. What they leave out of the circle is empty.
    pub phi_walls: Vec<f64>,
}

impl Grid {
    /// With one sector, all the way round.
    pub fn axisymmetric(radius_walls: Vec<f64>, theta_walls: Vec<f64>) -> Self {
        Self { radius_walls, theta_walls, phi_walls: vec![0.0, TAU] }
    }

    pub fn sectors(&self) -> usize {
        self.phi_walls.len() - 1
    }

    pub fn cells_per_sector(&self) -> usize {
        (self.radius_walls.len() - 1) * (self.theta_walls.len() - 1)
    }

    pub fn cells(&self) -> usize {
        self.cells_per_sector() * self.sectors()
    }

    /// Whether the sectors go all the way round. If not, the grid is a wedge.
    pub fn is_full_circle(&self) -> bool {
        self.phi_walls[self.sectors()] - self.phi_walls[0] >= TAU - SAME_AZIMUTH
    }

    /// Whether one sector goes all the way round.
    pub fn is_axisymmetric(&self) -> bool {
        self.sectors() == 1 && self.is_full_circle()
    }

    /// A cell's indices for a message, counted from 1: "(r, θ)", or "(r, θ, φ)" if there are several sectors.
    pub fn cell_name(&self, cell: usize) -> String {
        let (shells, per_sector) = (self.radius_walls.len() - 1, self.cells_per_sector());
        let sector = if self.sectors() > 1 { format!(", {}", cell / per_sector + 1) } else { String::new() };
        format!("({}, {}{sector})", cell % shells + 1, cell % per_sector / shells + 1)
    }

    /// Whether the sectors go all the way round, and each of `arrays` over the cells is the same in them all.
    pub fn is_alike_all_round<'a>(&self, mut arrays: impl Iterator<Item = &'a [f64]>) -> bool {
        let size = self.cells_per_sector();
        let is_alike = |values: &[f64]| values.chunks(size).skip(1).all(|own| own.iter().zip(values).all(is_same));
        self.is_full_circle() && arrays.all(is_alike)
    }

    /// Whether the grid is one hemisphere, which stands for both.
    pub fn is_mirrored(&self) -> bool {
        self.theta_walls.last() == Some(&FRAC_PI_2)
    }

    /// Whether the walls and each of `arrays` over the cells are the same north and south of the equator.
    pub fn is_symmetric<'a>(&self, arrays: impl Iterator<Item = &'a [f64]>) -> bool {
        let (walls, shells) = (&self.theta_walls, self.radius_walls.len() - 1);
        let rows = walls.len() - 1;
        let walls_match = (0..=rows).all(|j| {
            let width = walls[j.max(1)] - walls[j.max(1) - 1];
            (walls[j] + walls[rows - j] - PI).abs() <= 100.0 * SYMMETRY_TOLERANCE * width
        });
        walls_match
            && arrays.flat_map(|values| values.chunks(shells * rows)).all(|values| {
                let pairs = values.chunks(shells).zip(values.chunks(shells).rev());
                pairs.take(rows / 2).all(|(north, south)| north.iter().zip(south).all(is_same))
            })
    }
}

fn is_same((a, b): (&f64, &f64)) -> bool {
    (a - b).abs() <= SYMMETRY_TOLERANCE * (a + b) + 1e-40
}

/// The star at the origin.
#[derive(Clone, Debug)]
pub struct Star {
    /// L_ν in erg/s/Hz at each of the model's wavelengths.
    pub luminosity: Vec<f64>,
    /// cm; zero for a point source.
    pub radius: f64,
}

impl Star {
    /// The index of the wavelength at which L_ν peaks.
    pub fn peak(&self) -> usize {
        let spectrum = &self.luminosity;
        (0..spectrum.len()).max_by(|&a, &b| spectrum[a].total_cmp(&spectrum[b])).unwrap_or(0)
    }
}

#[derive(Clone, Debug)]
pub struct Species {
    /// g/cm³ of dust in each cell. Copies of a model share it, since it may take gigabytes.
    pub density: Arc<Vec<f64>>,
    pub opacity: Opacity,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub grid: Grid,
    /// cm, rising. Light outside this range does not exist.
    pub wavelengths: Vec<f64>,
    pub star: Star,
    pub species: Vec<Species>,
    /// erg/s/cm³ given to the dust of each cell, shared among the species by mass.
    pub heating: Option<Vec<f64>>,
    /// The isotropic I_ν that falls on the outer edge, in erg/s/cm²/Hz/sr at each wavelength.
    pub external_intensity: Option<Vec<f64>>,
    /// Whether the species of a cell share one temperature.
    pub shared_temperature: bool,
    /// Without them, the solver fits bands of its own.
    pub mean_bands: Option<MeanBands>,
}

impl Model {
    /// The densities and the heating.
    pub fn cell_arrays(&self) -> impl Iterator<Item = &[f64]> {
        self.species.iter().map(|species| &species.density[..]).chain(self.heating.as_deref())
    }
}

/// Bands between given frequencies, whose opacities are means that depend on the temperature.
#[derive(Clone, Debug)]
pub struct MeanBands {
    /// Hz, rising; one fewer than the bands.
    pub edges: Vec<f64>,
    /// For each species. They describe isotropic scattering.
    pub means: Vec<MeanTable>,
    /// Whether light of another colour than the dust's own is absorbed with the means of that colour.
    pub colour_temperature: bool,
}
