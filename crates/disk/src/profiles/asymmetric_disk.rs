//! The mean density in each cell of a power-law disk that has a warp, vortices or spiral arms.
//!
//! A cell is cut into pieces across which the patterns vary little and the height above the tilted midplane,
//! z/r = cos θ cos β + sin θ sin β cos(φ − γ), is nearly linear in θ and φ. The Gaussian's mean over such a piece has a
//! closed form, so a layer that is far thinner than the cells keeps its mass in each cell that it crosses.

use super::cells::{CellGeometry, row_centre, shell_centre};
use super::gaussian;
use super::profile::Profile;
use super::warp::Axis;
use crate::description::disk::PowerLawDisk;
use rayon::prelude::*;
use std::f64::consts::FRAC_PI_2;

/// A piece spans at most this share of a pattern's width. The midpoint rule then misses a crest's mean by 1 %.
const PATTERN_STEP: f64 = 0.5;
/// Widths from its middle at which a vortex has faded to 4e-6 of its crest.
const VORTEX_REACH: f64 = 5.0;
/// These two bound the work, in pieces along r and in radians. Neither changes the mass of a tilted layer.
const MOST_SLICES: f64 = 32.0;
const LEAST_BEND_STEP: f64 = 0.01;

/// A piece of a shell, along r.
struct Slice {
    radius: f64,
    /// Its weight in the shell's mean.
    share: f64,
    axis: Axis,
    /// Radians: the longest piece in θ, and in φ.
    steps: [f64; 2],
}

/// A factor of z/r over a piece: its mean, and half its change from wall to wall.
#[derive(Clone, Copy)]
struct Linear {
    mean: f64,
    half: f64,
}

/// A piece of a row.
struct Band {
    theta: f64,
    cosine: Linear,
    sine: Linear,
}

impl Band {
    fn new([north, south]: [f64; 2]) -> Self {
        let (theta, [high, low]) = (row_centre(north, south), [north, south].map(|wall| (FRAC_PI_2 - wall).sin()));
        let cosine = Linear { mean: 0.5 * (high + low), half: 0.5 * (high - low) };
        Self { theta, cosine, sine: Linear { mean: theta.sin(), half: 0.5 * (north.sin() - south.sin()) } }
    }
}

/// The walls of the fewest equal pieces that are no longer than `step`.
fn pieces(low: f64, high: f64, step: f64) -> impl Iterator<Item = [f64; 2]> {
    let count = ((high - low) / step).ceil().max(1.0);
    (0..count as usize).map(move |k| [k, k + 1].map(|wall| low + (high - low) * wall as f64 / count))
}

impl PowerLawDisk {
    /// But for a constant factor.
    pub(super) fn asymmetric_density(&self, cells: &CellGeometry, settling: f64) -> Vec<f64> {
        let grid = &cells.grid;
        let slices = |shell: usize| self.slices(grid.radius_walls[shell], grid.radius_walls[shell + 1], settling);
        let covered = (0..cells.radii.len()).filter(|&shell| self.covers(cells.radii[shell]));
        let shells: Vec<(usize, Vec<Slice>)> = covered.map(|shell| (shell, slices(shell))).collect();
        let mut density = vec![0.0; cells.count()];
        density.par_chunks_mut(cells.radii.len()).enumerate().for_each(|(line, density)| {
            let (row, sector) = (line % cells.thetas.len(), line / cells.thetas.len());
            let (thetas, phis) = ([row, row + 1].map(|k| grid.theta_walls[k]), &grid.phi_walls[sector..]);
            let whole = [Band::new(thetas)];
            for (shell, slices) in &shells {
                for slice in slices {
                    let is_cut = thetas[1] - thetas[0] > slice.steps[0];
                    let cut = is_cut.then(|| pieces(thetas[0], thetas[1], slice.steps[0]).map(Band::new).collect());
                    let bands = cut.as_ref().map_or(&whole[..], |cut: &Vec<Band>| cut);
                    density[*shell] += slice.share * self.slice_mean(slice, bands, [phis[0], phis[1]], settling);
                }
            }
        });
        density
    }

    /// A shell is cut where the transition begins and ends, and then so that the axis moves by no more than the layer's
    /// thickness from piece to piece.
    fn slices(&self, inner: f64, outer: f64, settling: f64) -> Vec<Slice> {
        let layer = settling * self.aspect_ratio(inner);
        // Dust above the midplane belongs to smaller cylindrical radii: half the spherical one, at a latitude of 60°.
        let vortices = self
            .vortices
            .iter()
            .filter(|vortex| (0.5 * inner - vortex.radius).max(vortex.radius - outer) < VORTEX_REACH * vortex.width);
        let scales = vortices.map(|vortex| [vortex.width, vortex.azimuthal_width.to_radians().min(1.0)]);
        let scales = scales.chain(self.spiral.iter().map(|arms| [inner * arms.radial_scale(), arms.azimuthal_scale()]));
        let [radial, azimuthal] =
            scales.fold([f64::INFINITY; 2], |least, own| [0, 1].map(|axis| least[axis].min(PATTERN_STEP * own[axis])));

        let cuts = self.warp.iter().flat_map(|warp| warp.transition()).filter(|&cut| inner < cut && cut < outer);
        let mut walls: Vec<f64> = [inner].into_iter().chain(cuts).chain([outer]).collect();
        walls.dedup();
        let parts = walls.windows(2).flat_map(|part| {
            let (low, high) = (part[0], part[1]);
            let swing = self.warp.iter().filter(|warp| warp.width > 0.0).map(|warp| warp.swing(low, high)).sum::<f64>();
            let count = (2.0 * swing / layer).max((high - low) / radial).min(MOST_SLICES);
            pieces(low, high, (high - low) / count)
        });
        let cubes = |low: f64, high: f64| (high - low) * (low * low + low * high + high * high);
        let slice = |[low, high]: [f64; 2]| {
            let radius = shell_centre(low, high);
            let axis = self.warp.as_ref().map_or(Axis::UPRIGHT, |warp| warp.axis(radius));
            // Over this angle the midplane bends from a straight line by about a hundredth of the layer's thickness.
            let bend = (0.3 * (layer / axis.sin_tilt.abs()).sqrt()).max(LEAST_BEND_STEP);
            // A tilted disk's own azimuth changes along θ too.
            let steps = [bend.min(azimuthal / axis.sin_tilt.abs()), bend.min(azimuthal)];
            Slice { radius, share: cubes(low, high) / cubes(inner, outer), axis, steps }
        };
        let mut slices: Vec<Slice> = parts.map(slice).collect();
        // Other shells take the power law at their centres, and this one must not gain mass on them by being cut.
        let power = |slice: &Slice| (slice.radius / shell_centre(inner, outer)).powf(-1.0 - self.surface_density_index);
        let gain: f64 = slices.iter().map(|slice| slice.share * power(slice)).sum();
        slices.iter_mut().for_each(|slice| slice.share /= gain);
        slices
    }

    /// Over these bands, and between two φ walls.
    fn slice_mean(&self, slice: &Slice, bands: &[Band], phis: [f64; 2], settling: f64) -> f64 {
        let [mut sum, mut weight] = [0.0; 2];
        for [from, to] in pieces(phis[0], phis[1], slice.steps[1]) {
            let (phi, half) = (0.5 * (from + to), 0.5 * (to - from));
            let ((across, along), sine) = ((phi - slice.axis.azimuth).sin_cos(), half.sin());
            let lean = Linear { mean: along * sine / half, half: across * sine };
            for band in bands {
                sum += band.cosine.half * self.piece_mean(slice, band, phi, lean, settling);
                weight += band.cosine.half;
            }
        }
        if weight > 0.0 { sum / weight } else { 0.0 }
    }

    /// `lean` is cos(φ − γ).
    fn piece_mean(&self, slice: &Slice, band: &Band, phi: f64, lean: Linear, settling: f64) -> f64 {
        let Slice { radius, axis, .. } = slice;
        let Axis { sin_tilt, cos_tilt, .. } = axis;
        let middle = band.cosine.mean * cos_tilt + band.sine.mean * sin_tilt * lean.mean;
        let halves = [
            band.cosine.half * cos_tilt + band.sine.half * sin_tilt * lean.mean,
            band.sine.mean * sin_tilt * lean.half,
        ];
        let centre = band.theta.cos() * cos_tilt + band.sine.mean * sin_tilt * lean.mean;
        let cylindrical = (radius * (1.0 - centre * centre).max(0.0).sqrt()).max(self.inner_radius);

        let has_patterns = self.spiral.is_some() || !self.vortices.is_empty();
        let azimuth = if has_patterns && *sin_tilt != 0.0 { axis.own_azimuth(band.theta, phi) } else { phi };
        let [denser, taller] =
            self.spiral.as_ref().map_or([1.0; 2], |arms| arms.factors(cylindrical / self.reference_radius, azimuth));
        let height = taller * settling * self.aspect_ratio(cylindrical) * cylindrical;
        let vertical = gaussian::plane_mean(radius * middle / height, halves.map(|half| radius * half / height));
        if vertical == 0.0 {
            return 0.0;
        }
        let gathered: f64 = self.vortices.iter().map(|vortex| vortex.factor(cylindrical, azimuth)).product();
        denser * gathered * self.surface_shape(cylindrical) / height * vertical
    }
}
