//! The steps and tolerances that each quality stands for.

use super::angles::{AngleCounts, level_measure};
use super::scales::ModelScales;
use super::walls::Walls;
use crate::settings::{Quality, Settings};
use std::f64::consts::FRAC_PI_2;

/// Radians, at standard quality: a source that looks smaller than this is as good as a point. Halved, it moves
/// temperatures by 0.4 %.
const NARROWEST_CORE: f64 = 0.04;
/// The share of the star's sky that dust covers in the thickest usual disk. Where it covers more, light is absorbed
/// again and again on its way out, and the errors in angle add up. The outward directions then grow to twice as many.
const OPEN_COVERING: f64 = 0.6;
/// Added to the scale of `draft` if a third or more of the power is heat from within. All of that diffuses out through
/// the surface, whose flux the plain `draft` gets up to 3.5 % wrong.
const HEATED_DRAFT: f64 = 0.25;

/// A mesh with several planes has no more cells than this at standard quality, which keeps a solve to about 1.5 GB.
/// It grows more slowly with the quality than the steps ask, so that `fine` fits the memory too.
const MOST_CELLS: f64 = 125_000.0;
/// The scales of `draft` and `fine` where the model varies with φ. The cost then rises far faster with the scale.
const SCALES_IN_THREE_DIMENSIONS: [f64; 2] = [0.7, 1.45];
/// A mesh near `MOST_CELLS` has had its steps widened, so its error is larger, and the other errors may be too. By this
/// share of those cells, the levels and the azimuths have fallen to those shares, and the bands' misfit and the
/// tolerance have doubled.
const CROWDED: f64 = 0.7;
const FEWEST_DIRECTIONS: [f64; 2] = [0.6, 0.8];

/// The counts that follow from these steps depend on the model.
#[derive(Clone, Copy, Debug)]
pub struct Resolution {
    /// 1 at standard quality.
    scale: f64,
    /// Multiplies the outward directions.
    outward_factor: f64,
    /// Multiply the levels and the azimuths.
    direction_factors: [f64; 2],
    /// Whether the disk may be tilted, so that no plane of directions deserves more azimuths than another.
    may_be_tilted: bool,
    /// Whether the mesh has more than one plane.
    pub has_planes: bool,
    pub steps: Steps,
    /// In all planes.
    pub most_cells: usize,
    /// The misfit that the quadrature over frequency may have.
    pub band_misfit: f64,
    pub most_bands: usize,
    /// The relative error in temperature that the iteration may leave.
    pub tolerance: f64,
}

/// Those of the mesh.
#[derive(Clone, Copy, Debug)]
pub struct Steps {
    /// Away from a narrow cell, cells widen by this share of the distance; in ln r and in θ.
    pub growth: [f64; 2],
    /// Narrower cells than these ask no more of their neighbours.
    pub narrow: [f64; 2],
    pub log_radius_step: f64,
    pub theta_step: f64,
    pub phi_step: f64,
    /// The step in the logarithm of the optical depth below a surface, and of what differs between sectors.
    pub log_depth_step: f64,
    pub log_contrast_step: f64,
    pub most_shells: usize,
    /// In one hemisphere.
    pub most_rows: usize,
    pub most_planes: usize,
}

impl Steps {
    /// `heated` is from 0 to 1.
    fn new(scale: f64, heated: f64) -> Self {
        Self {
            growth: [0.2 / scale, 0.15 / scale],
            narrow: [0.015 / scale, 0.01 / scale],
            log_radius_step: 0.2 / scale,
            // The temperature of heated dust hangs on the opacity of each layer above it, which wide cells blur.
            theta_step: 0.2 / (scale * (1.0 + heated)),
            phi_step: 0.6 / scale,
            log_depth_step: 0.6 / scale,
            log_contrast_step: 0.15 / scale,
            most_shells: (120.0 * scale) as usize,
            most_rows: (60.0 * scale) as usize,
            most_planes: (56.0 * scale) as usize,
        }
    }

    /// With all steps wider by a factor: one along r and θ, and one along φ.
    pub fn widened(&self, [factor, around]: [f64; 2]) -> Self {
        let fewer = |most: usize, factor: f64| ((most as f64 / factor) as usize).max(4);
        Self {
            growth: self.growth.map(|growth| growth * factor),
            narrow: self.narrow.map(|narrow| narrow * factor),
            log_radius_step: self.log_radius_step * factor,
            theta_step: self.theta_step * factor,
            phi_step: self.phi_step * around,
            log_depth_step: self.log_depth_step * factor,
            log_contrast_step: self.log_contrast_step * around,
            most_shells: fewer(self.most_shells, factor),
            most_rows: fewer(self.most_rows, factor),
            most_planes: fewer(self.most_planes, around),
        }
    }
}

impl Resolution {
    /// The steps at standard quality, here and in `angles`, are empirical: with them and these scales, every reference
    /// disk is within each quality's limits (`docs/benchmarks/setup.md`). The scheme is of second order, so the bands'
    /// misfit and the iteration's tolerance go as the square of the steps.
    pub fn new(settings: &Settings, scales: &ModelScales) -> Self {
        // 1 if a third or more of the power is heat from within.
        let heated =
            (3.0 * scales.heating_power / (scales.heating_power + scales.star_power).max(f64::MIN_POSITIVE)).min(1.0);
        let varies_with_azimuth = scales.varies_with_azimuth;
        let scale: f64 = settings.refinement
            * match settings.quality {
                Quality::Draft if varies_with_azimuth => SCALES_IN_THREE_DIMENSIONS[0] + 0.5 * HEATED_DRAFT * heated,
                Quality::Draft => 0.6 + HEATED_DRAFT * heated,
                Quality::Standard => 1.0,
                Quality::Fine if varies_with_azimuth => SCALES_IN_THREE_DIMENSIONS[1],
                Quality::Fine => 1.7,
            };
        Self {
            scale,
            outward_factor: 1.0 + (scales.covering - OPEN_COVERING).max(0.0) / (1.0 - OPEN_COVERING),
            direction_factors: [1.0; 2],
            may_be_tilted: varies_with_azimuth && !scales.is_mirrored,
            has_planes: varies_with_azimuth || !settings.scope.axisymmetric,
            steps: Steps::new(scale, heated),
            most_cells: (MOST_CELLS * scale.powf(1.5)) as usize,
            band_misfit: 0.012 / (scale * scale),
            most_bands: (32.0 * scale) as usize,
            tolerance: 1e-3 / (scale * scale),
        }
    }

    /// The same for the mesh that its steps have led to.
    pub fn for_mesh(self, walls: &Walls) -> Self {
        let crowding = if walls.planes() > 1 {
            (walls.cells() as f64 / (CROWDED * self.most_cells as f64)).min(1.0).powi(2)
        } else {
            0.0
        };
        Self {
            // Directions take time but little memory, so the qualities above the standard keep more of them.
            direction_factors: FEWEST_DIRECTIONS
                .map(|share| 1.0 - crowding * (1.0 - share) / self.scale.max(1.0).powi(2)),
            band_misfit: self.band_misfit * (1.0 + crowding),
            tolerance: self.tolerance * (1.0 + crowding),
            ..self
        }
    }

    /// The directions for a mesh, whose core looks small from its outer parts. `share` scales their number along each
    /// axis.
    pub fn angles(&self, walls: &Walls, share: f64) -> AngleCounts {
        let core = walls.radius[0] / walls.radius[walls.radius.len() - 1];
        let count = |standard: f64, least: f64| (standard * self.scale * share).round().max(least) as usize;
        let core = core.max(NARROWEST_CORE / self.scale);
        AngleCounts {
            inward: count(6.0 * self.direction_factors[0], 3.0),
            outward: count(2.3 * self.direction_factors[0] * self.outward_factor * level_measure(FRAC_PI_2, core), 4.0),
            azimuths: count(5.0 * self.direction_factors[1], 2.0),
            are_even: self.may_be_tilted,
            core,
        }
    }
}
