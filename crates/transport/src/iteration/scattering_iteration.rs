//! Source iteration for scattering alone, when the emission is known.

use super::diffuse_field::DiffuseField;
use crate::acceleration::anderson::{Anderson, largest_product};
use crate::lanes::Lanes;
use crate::starlight::irradiated_disk::IrradiatedDisk;
use rayon::prelude::*;
use std::iter::repeat_n;

/// Where the iteration gives up, and says so.
const MOST_SWEEPS: usize = 60;

/// Changes are measured against at least this share of a band's brightest intensity, diluted as 1/r². Fainter light is
/// lost in the rounding of single precision.
const FAINTEST: f32 = 1e-6;

/// What must settle, and the relative change in a sweep below which it has.
#[derive(Clone, Copy)]
pub enum Goal {
    /// J, in every corner.
    Intensity(f64),
    /// All that the dust emits and scatters, in the mean over the corners. It is what rays gather.
    Source(f64),
}

/// Sweeps each pack with a fixed emission until it meets the goal, and says whether all do.
pub fn iterate_scattering(disk: &IrradiatedDisk, field: &mut DiffuseField, emission: &[Lanes], goal: Goal) -> bool {
    let count = field.packs.len();
    let mut open: Vec<(usize, Anderson)> = (0..count).map(|pack| (pack, Anderson::default())).collect();
    (0..MOST_SWEEPS).any(|_| {
        field.sweep_some(disk, emission, |pack| open.iter().any(|own| own.0 == pack));
        let advance = |(pack, anderson): &mut (usize, Anderson)| advance(field, *pack, emission, goal, anderson);
        let mut advanced = open.par_iter_mut().map(advance).collect::<Vec<_>>().into_iter();
        open.retain(|(pack, _)| {
            let (state, has_settled) = advanced.next().expect("one for each");
            field.state[*pack..].iter_mut().step_by(count).zip(state).for_each(|(old, new)| *old = new);
            !has_settled
        });
        open.is_empty()
    })
}

/// A pack's part of the next state, and whether the sweep met the goal.
fn advance(
    field: &DiffuseField,
    pack: usize,
    emission: &[Lanes],
    goal: Goal,
    anderson: &mut Anderson,
) -> (Vec<Lanes>, bool) {
    let (mesh, count, swept) = (&field.geometry.mesh, field.packs.len(), &field.packs[pack].sweep.moments);
    let moments = field.stride / count;
    let mut next = Vec::with_capacity(moments * swept.len());
    for (state, swept) in field.state.chunks(field.stride).zip(swept) {
        next.push(state[pack] + swept.residual);
        next.extend(&swept.flux[..moments - 1]);
    }
    let areas =
        || mesh.shells.iter().cycle().flat_map(|shell| repeat_n(shell.middle_area as f32, mesh.corners_per_shell()));
    let intensities = || next.iter().step_by(moments).map(|value| value.abs()).zip(areas());
    let brightest = intensities().fold(Lanes::splat(1e-12), |most, (value, area)| most.max(value * area));
    let (mut residual, mut weights) = (Vec::with_capacity(4 * swept.len()), Vec::with_capacity(4 * swept.len()));
    let mut sum = Lanes::ZERO;
    for (corner, ((intensity, area), swept)) in intensities().zip(swept).enumerate() {
        let (scale, optics) = (intensity + brightest * (FAINTEST / area), &field.medium.optics[corner * count + pack]);
        residual.extend(swept.residual.to_array());
        weights.extend((Lanes::ONE / scale).to_array());
        let source = optics.scattering * scale + optics.scattered + emission[corner * count + pack];
        sum += optics.scattering * swept.residual.abs() / (source + f32::MIN_POSITIVE);
    }
    let has_settled = match goal {
        Goal::Intensity(tolerance) => f64::from(largest_product(&residual, &weights)) < tolerance,
        Goal::Source(tolerance) => sum.to_array().iter().all(|&sum| f64::from(sum) < tolerance * swept.len() as f64),
    };
    let mut state = next.clone();
    let shares = anderson.add(next, residual, &weights);
    anderson.combine(&shares, 0, &mut state);
    (state, has_settled)
}
