//! First-order transport of one pack of bands on the model's own cells, with the boundaries of the paper's problem
//! generator: nothing enters but starlight, so the cavity absorbs.
//!
//! A sweep goes upwind, and takes the downwind part of each face's flux from the intensities that it replaces.

use super::directions::{Ordinate, ordinates};
use super::geometry::UpwindGeometry;
use super::hlle::{Face, polar_faces, radial_faces};
use crate::lanes::{Lanes, splat};
use crate::settings::PaperScheme;

pub(crate) struct Upwind {
    pub geometry: UpwindGeometry,
    pub ordinates: Vec<Ordinate>,
    /// Each inward ordinate with each hemisphere in the order of a sweep, and then each outward one.
    order: [Vec<(usize, usize)>; 2],
    depth_factor: f64,
}

/// What a sweep goes through. Arrays of intensities run over rows, then ordinates, then shells.
pub(crate) struct UpwindMedium<'a> {
    pub extinction: &'a [Lanes],
    pub source: &'a [Lanes],
    /// 1 / (ĉ Δt) and the intensities at the start of the step, unless the field is steady.
    pub past: Option<(f64, &'a [Lanes])>,
    /// The 1 / (ĉ Δt) of the floor on the intensity.
    pub floor_rate: f64,
    /// What is first added to all of a cell's intensities.
    pub shift: &'a [Lanes],
}

/// Sums over the ordinates.
#[derive(Clone, Copy, Default)]
pub(crate) struct SweptCell {
    /// J.
    pub mean: Lanes,
    /// (χ J − S) V, found from what flows in and out. In a thick cell that keeps the digits which the difference loses.
    pub inflow: Lanes,
    /// What the intensities that are at their floor take from `inflow`, per unit of S / χ.
    pub floored: Lanes,
}

impl Upwind {
    pub fn new(geometry: UpwindGeometry, scheme: &PaperScheme) -> Self {
        let ordinates = ordinates(scheme);
        // In each ring, those toward the equator come first, and give the others what crosses it.
        let place = |&(k, hemisphere): &(usize, usize)| {
            let toward = if hemisphere == 0 { ordinates[k].polar } else { -ordinates[k].polar };
            (ordinates[k].radial, toward < 0.0, toward)
        };
        let order = [false, true].map(|is_outward| {
            let half = (0..ordinates.len()).filter(|&k| (ordinates[k].radial > 0.0) == is_outward);
            let mut order: Vec<_> = half.flat_map(|k| (0..geometry.hemispheres.len()).map(move |h| (k, h))).collect();
            order.sort_by(|a, b| place(a).partial_cmp(&place(b)).expect("the cosines are numbers"));
            order
        });
        Self { geometry, ordinates, order, depth_factor: scheme.depth_factor }
    }

    /// Renews `rays`, and their sums.
    pub fn sweep(&self, medium: &UpwindMedium, rays: &mut [Lanes], sums: &mut [SweptCell]) {
        let (rows, shells, count) = (self.geometry.rows.len(), self.geometry.shells.len(), self.ordinates.len());
        let radial = radial_faces(&self.geometry, medium.extinction, self.depth_factor);
        let polar = polar_faces(&self.geometry, medium.extinction, self.depth_factor);
        let (mut front, mut equator) = (vec![Lanes::ZERO; count * rows], vec![Lanes::ZERO; count]);
        let mut renewed = vec![Lanes::ZERO; rows];
        sums.fill(SweptCell::default());
        for (order, is_outward) in self.order.iter().zip([false, true]) {
            let half = if is_outward { count / 2..count } else { 0..count / 2 };
            let line = |shell: usize, k: usize| (shell * count + k) * rows..(shell * count + k + 1) * rows;
            let shell_at = |step: usize| if is_outward { step } else { shells - 1 - step };
            let shift = |rays: &mut [Lanes], shell: usize| {
                for k in half.clone() {
                    let shifts = &medium.shift[shell * rows..];
                    rays[line(shell, k)].iter_mut().zip(shifts).for_each(|(ray, &shift)| *ray += shift);
                }
            };
            shift(rays, shell_at(0));
            for k in half.clone() {
                let first =
                    rays[line(shell_at(0), k)].iter().zip(&radial[if is_outward { 0 } else { shells * rows }..]);
                front[k * rows..].iter_mut().zip(first).for_each(|(front, (&ray, face))| *front = face.downwind * ray);
            }
            for step in 0..shells {
                let (shell, next) = (shell_at(step), shell_at((step + 1).min(shells - 1)));
                if next != shell {
                    shift(rays, next);
                }
                let walls = if is_outward { [shell, shell + 1] } else { [shell + 1, shell] };
                for &(k, hemisphere) in order {
                    let crossing = Crossing {
                        upwind: self,
                        medium,
                        rays,
                        shell,
                        ahead: (next, if next == shell { self.geometry.ghost_factor(is_outward) } else { 1.0 }),
                        areas: walls.map(|wall| self.geometry.radii[wall].powi(2)),
                        radial: walls.map(|wall| &radial[wall * rows..]),
                        polar: &polar[shell * (rows + 1)..],
                    };
                    let outputs = ([&mut front[k * rows..], &mut renewed], &mut sums[shell * rows..]);
                    crossing.follow(k, hemisphere, &mut equator, outputs);
                    let own = self.geometry.hemispheres[hemisphere].clone();
                    rays[line(shell, k)][own.clone()].copy_from_slice(&renewed[own]);
                }
            }
        }
    }
}

/// The way through one shell.
struct Crossing<'a> {
    upwind: &'a Upwind,
    medium: &'a UpwindMedium<'a>,
    rays: &'a [Lanes],
    shell: usize,
    /// The shell that the rays go on to, and the factor on its intensities.
    ahead: (usize, f32),
    /// Of the wall by which the rays enter, and of that by which they leave.
    areas: [f64; 2],
    radial: [&'a [Face]; 2],
    polar: &'a [Face],
}

impl Crossing<'_> {
    /// One ordinate in one hemisphere. `front` and `equator` hold what the faces last passed.
    ///
    /// Athena++ lets neither an intensity nor the sum of what flows into it be negative. The second floor is at the
    /// intensity that the cell's own source gives, and adds energy where J rises steeply along the ray.
    fn follow(
        &self,
        k: usize,
        hemisphere: usize,
        equator: &mut [Lanes],
        ([front, renewed], sums): ([&mut [Lanes]; 2], &mut [SweptCell]),
    ) {
        let (Upwind { geometry, ordinates, .. }, medium) = (self.upwind, self.medium);
        let (ordinate, shell, rows) = (&ordinates[k], &geometry.shells[self.shell], &geometry.rows[..]);
        let (count, range) = (rows.len(), geometry.hemispheres[hemisphere].clone());
        let start = |shell: usize, k: usize| (shell * ordinates.len() + k) * count;
        let line = |shell: usize, k: usize| &self.rays[start(shell, k)..][..count];
        let (in_zeta, in_psi) = (ordinate.in_zeta, ordinate.in_psi[hemisphere]);
        let [own, from_zeta, from_psi] = [k, in_zeta.from, in_psi.from].map(|k| line(self.shell, k));
        let (ahead, [entry_faces, exit_faces]) = (line(self.ahead.0, k), self.radial.map(|faces| &faces[..count]));
        let [extinction, source] = [medium.extinction, medium.source].map(|all| &all[self.shell * count..][..count]);
        let (rate, past) = medium.past.map_or((0.0, own), |(rate, all)| (rate, &all[start(self.shell, k)..][..count]));
        let (front, renewed, sums) = (&mut front[..count], &mut renewed[..count], &mut sums[..count]);

        let [entry, exit] = self.areas.map(|area| splat(area * ordinate.radial.abs()));
        let (slant, turning) = ((ordinate.polar.abs() * shell.side) as f32, (shell.volume / shell.centre) as f32);
        let [volume, inertia, floor_inertia] = [1.0, rate, medium.floor_rate].map(|x| splat(x * shell.volume));
        // The outward radial ray is only a part of Athena++'s, whose starlight keeps it above both floors.
        let least = Lanes::splat(if k + 1 == ordinates.len() { f32::MIN } else { 0.0 });

        let is_southward = if hemisphere == 0 { ordinate.polar >= 0.0 } else { ordinate.polar > 0.0 };
        let is_poleward = is_southward == (hemisphere == 1);
        let (across, is_mirrored) = (usize::from(is_southward), geometry.hemispheres.len() == 1);
        let mut passed = if is_poleward { equator[if is_mirrored { ordinate.mirror } else { k }] } else { Lanes::ZERO };
        let beyond = line(self.shell, ordinate.mirror)[count - 1];
        for step in 0..range.len() {
            let row = if is_southward { range.start + step } else { range.end - 1 - step };
            let next = *own.get(if is_southward { row + 1 } else { row.wrapping_sub(1) }).unwrap_or(&beyond);
            let (side_in, side_out) = (&self.polar[row + 1 - across], &self.polar[row + across]);
            let [area_in, area_out] = [1 - across, across].map(|wall| Lanes::splat(slant * rows[row].walls[wall]));
            let radial_step = exit_faces[row].downwind * (ahead[row] * self.ahead.1 - own[row]);
            let polar_step = side_out.downwind * (next - own[row]);

            let around = turning * rows[row].cotangent;
            let turned = from_zeta[row] * (turning * in_zeta.gain) + from_psi[row] * (around * in_psi.gain);
            let leaving = exit + area_out + (turning * in_zeta.loss + around * in_psi.loss);
            let (stopped, emitted) = (extinction[row] * volume, source[row] * volume);
            let arriving =
                inertia * past[row] + turned + entry * front[row] - exit * radial_step - area_out * polar_step;
            let implicit = entry * entry_faces[row].implicit + area_in * side_in.implicit
                - exit * exit_faces[row].downwind
                - area_out * side_out.downwind;
            let draining = (leaving + implicit + floor_inertia).max(0.5 * leaving);
            let floor = emitted / (stopped + draining);

            let inverse = Lanes::ONE / (stopped + leaving + inertia);
            let free = (emitted + arriving) * inverse + area_in * inverse * passed;
            let is_floored = (floor + least).simd_gt(free);
            let ray = is_floored.select(floor, free);
            let kept = is_floored.select(-draining * floor, arriving + area_in * passed - (leaving + inertia) * free);
            let (sums, weight) = (&mut sums[row], ordinate.weight as f32);
            sums.mean += ray * weight;
            sums.inflow += kept * weight;
            sums.floored += (is_floored & draining) * weight;
            let ray = ray.fast_max(least);
            (renewed[row], front[row], passed) = (ray, ray + radial_step, ray + polar_step);
        }
        if !is_poleward {
            equator[k] = passed;
        }
    }
}
