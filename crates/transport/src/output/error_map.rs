//! The estimated error of each cell's temperature, by Richardson's comparison of the coarse and the fine solution,
//! with the errors of the bands, the phase function and the iteration, which both share.

use crate::lanes::{Lanes, flushed};
use crate::matter::equilibrium_temperature::BalancedTemperature;
use crate::starlight::irradiated_disk::IrradiatedDisk;
use irradia_opacity::ORDERS;

/// The coarse solution has twice the steps, so at second order it differs from the fine one by 3 times that one's
/// error.
const COARSE_TO_FINE_ERROR: f64 = 1.0 / 3.0;
/// The relative error in temperature for a misfit of 1 in the bands' integrals. Dust with κ ∝ ν emits as T⁵.
const ERROR_PER_MISFIT: f64 = 0.2;
/// That of the diffuse field if all light were scattered within the forward peak. It is measured against Monte Carlo,
/// on disks with an albedo of 0.9 and g from 0.9 to 0.999.
const ERROR_PER_PEAK: f32 = 0.3;

/// Richardson extrapolation of a diffuse field, which can change it by two thirds at most. The coarse field moves with
/// it, so their ratio, and the error estimate, are those of the fine field as it was.
#[inline]
pub fn extrapolate(fine: &mut [Lanes], coarse: &mut [Lanes]) {
    for (fine, coarse) in fine.iter_mut().zip(coarse) {
        let factor =
            (*fine - *coarse) / (*fine + *coarse + f32::MIN_POSITIVE) * (2.0 * COARSE_TO_FINE_ERROR as f32) + 1.0;
        (*fine, *coarse) = (*fine * factor, *coarse * factor);
    }
}

/// The relative error of a quantity that goes as the power `response` of one whose fine and coarse values are given.
#[inline]
pub fn richardson_error(fine: f64, coarse: f64, response: f64) -> f64 {
    let ratio = (fine.max(coarse) / fine.min(coarse).max(f64::MIN_POSITIVE)).max(1.0);
    COARSE_TO_FINE_ERROR * (ratio.powf(response) - 1.0).min(3.0)
}

/// From what a gram absorbs directly, of the fine diffuse field, of the coarse one, and of the part in `phase_doubt`.
#[inline]
pub fn discretisation_error(balanced: &BalancedTemperature, [direct, diffuse, coarse, doubtful]: [f64; 4]) -> f64 {
    let of_mesh = richardson_error(direct + diffuse, direct + coarse, balanced.response);
    let of_phase = doubtful / (direct + diffuse).max(f64::MIN_POSITIVE);
    (of_mesh.powi(2) + balanced.response.powi(2) * (balanced.misfit.powi(2) + of_phase.powi(2))).sqrt()
}

/// The relative error of one pack of the diffuse field in one of the model's cells, from delta-M at any resolution. It
/// goes as the chance that light is scattered twice running within the forward peak, which is taken as no deflection.
#[inline]
pub fn phase_doubt(disk: &IrradiatedDisk, cell: usize, pack: usize) -> Lanes {
    let dust = || disk.model.species.iter().map(|species| species.density[cell]).zip(&disk.bands.species);
    let all = dust().fold(f64::MIN_POSITIVE, |sum, dust| sum + dust.0);
    let [peak, extinction] =
        dust().fold([Lanes::ZERO, Lanes::splat(f32::MIN_POSITIVE)], |[peak, extinction], (density, kappa)| {
            let share = flushed(density / all);
            [
                peak + kappa.moments[ORDERS / 2][pack].max(Lanes::ZERO) * share,
                extinction + (kappa.absorption[pack] + kappa.scattering[pack]) * share,
            ]
        });
    let chance = peak / extinction;
    chance * chance * ERROR_PER_PEAK
}

/// The error that both meshes share, and that their comparison cannot see.
pub fn common_error(band_misfit: f64, iteration_error: f64) -> f64 {
    (ERROR_PER_MISFIT * band_misfit).hypot(iteration_error.min(1.0))
}

/// The 99th percentile.
pub fn typical_error(errors: &[f32]) -> f64 {
    let index = (errors.len() as u64 * 99 / 100) as usize;
    f64::from(*errors.to_vec().select_nth_unstable_by(index, f32::total_cmp).1)
}
