//! The iteration on one mesh, to radiative equilibrium or through an implicit stage of a time step.

use super::absorbed_power::{AbsorbedPower, FAINTEST, field_changes};
use super::convergence::Convergence;
use super::diffuse_field::DiffuseField;
use super::moving_dust::Motion;
use crate::acceleration::anderson::Anderson;
use crate::acceleration::gray::GrayAcceleration;
use crate::bands::temperature_table::table_temperatures;
use crate::discretisation::mesh::CORNERS;
use crate::lanes::{Lanes, total};
use crate::matter::thermal_coupling::{ThermalCoupling, ThermalState};
use crate::matter::thermal_emission::{CornerTemperature, EmissionTable};
use crate::starlight::irradiated_disk::IrradiatedDisk;
use rayon::prelude::*;

/// Corners to a task. It is fixed, so that sums do not depend on the threads.
const CHUNK: usize = 256;
/// The shares by which a correction may lower and raise the power that a corner absorbs. The corrections are linear and
/// the emission is not, so far from the solution they overshoot. The bounds tighten when the iteration stalls.
/// Sensitivity: under 0.02 %.
const LARGEST_FALL: f32 = 0.7;
const LARGEST_RISE: f32 = 10.0;
/// After a relative change this large, the gray equation is made anew. Halved, it changes nothing; doubled, it leaves 4
/// of 20 random disks unconverged.
const STALE_SPECTRA: f64 = 0.5;
/// And after this, the diffusion equations of mean-opacity bands. Sensitivity: under 0.02 %.
const STALE_OPACITIES: f64 = 0.1;
/// After one this large, earlier iterates say nothing of the next. Sensitivity: under 0.02 %.
const NONLINEAR: f64 = 0.7;
/// The rounds of gray and multigroup diffusion after each sweep. Sensitivity: under 0.02 %. With several planes a
/// second one saves no sweep.
const GRAY_CYCLES: usize = 2;
/// The floor under the changes is raised no further. It is a factor of about 4 in temperature.
const LARGEST_FLOOR: f32 = 0.9e-3;

pub struct SourceIteration {
    pub field: DiffuseField,
    /// For each corner and species.
    pub temperatures: Vec<CornerTemperature>,
    pub thermal_states: Vec<ThermalState>,
    pub coupling: ThermalCoupling,
    pub motion: Option<Motion>,
    pub convergence: Convergence,
    /// The thermal emission, and the spectrum of its change, for each corner and pack.
    emission: Vec<Lanes>,
    spectra: Vec<Lanes>,
    pub gray: Option<GrayAcceleration>,
    anderson: Anderson,
    /// Changes count against at least this share of the most that a gram absorbs in the same shell.
    pub faintest: f32,
    /// Whether the last sweep's largest change was in a corner near that floor.
    is_faint: bool,
    /// Whether an equilibrium's sweeps have stalled, here or on a coarser mesh. Only one round of gray diffusion is then
    /// taken: inside an opaque enclosure, a second one multiplies the rounding of the first by the optical depth.
    pub has_stalled: bool,
    /// The power that leaves the diffuse field less the power that enters it, in erg/s, in the last sweep.
    pub imbalance: f64,
    /// The power that enters it from the star and from heating.
    pub input: f64,
}

impl SourceIteration {
    pub fn new(disk: &IrradiatedDisk, field: DiffuseField) -> Self {
        let corners = field.geometry.mesh.all_corners();
        Self {
            temperatures: vec![CornerTemperature::default(); field.medium.dust.len()],
            emission: vec![Lanes::ZERO; corners * field.packs.len()],
            spectra: vec![Lanes::ZERO; corners * field.packs.len()],
            thermal_states: vec![ThermalState::default(); field.medium.dust.len()],
            coupling: ThermalCoupling::Equilibrium,
            motion: None,
            convergence: Convergence::default(),
            gray: None,
            anderson: Anderson::default(),
            faintest: FAINTEST,
            is_faint: false,
            has_stalled: false,
            imbalance: 0.0,
            input: input(disk, &field),
            field,
        }
    }

    /// Forgets the sweeps so far, for a problem that has changed.
    pub fn renew(&mut self, disk: &IrradiatedDisk) {
        self.gray = None;
        self.renew_sources(disk);
    }

    /// The same if it has changed so little that the gray equation still serves.
    pub fn renew_sources(&mut self, disk: &IrradiatedDisk) {
        self.input = input(disk, &self.field);
        self.anderson.forget();
        self.convergence.forget();
    }

    /// Sums a quantity of each corner's species, times their columns and the corner's section.
    pub fn sum_over_dust(&self, of: impl Fn(usize, &ThermalState) -> f64) -> Vec<f64> {
        let DiffuseField { medium, geometry, .. } = &self.field;
        let species = self.thermal_states.len() / medium.input.len();
        let corner_dust = |k: usize| f64::from(medium.dust[k].column) * of(k, &self.thermal_states[k]);
        (0..medium.input.len())
            .map(|c| (c * species..(c + 1) * species).map(corner_dust).sum::<f64>() * geometry.mesh.section(c))
            .collect()
    }

    /// The power that each corner's radiation gives to the dust's motion.
    pub fn work(&self) -> Vec<f64> {
        let mut work = self.sum_over_dust(|_, thermal| -f64::from(thermal.shifted));
        let drifts = self.field.past.iter().flat_map(|past| past.drift.chunks(self.field.packs.len()));
        for (corner, (work, drifts)) in work.iter_mut().zip(drifts).enumerate() {
            *work -= drifts.iter().map(|drift| f64::from(total(drift[0]))).sum::<f64>()
                * self.field.geometry.mesh.section(corner);
        }
        work
    }

    pub fn step(&mut self, disk: &IrradiatedDisk, table: &EmissionTable) {
        if let Some(means) = &disk.bands.mean_opacity {
            for _ in 0..if self.convergence.sweeps() == 0 { 4 } else { 2 } {
                self.emit(disk, table);
                self.field.medium.update_mean_opacities(means, &self.temperatures, &self.field.state);
            }
            if self.convergence.last_change().is_none_or(|change| change > STALE_OPACITIES) {
                self.field.refactor();
                self.gray = None;
            }
        }
        self.emit(disk, table);
        if let Some(motion) = &self.motion {
            motion.update(&disk.bands, &mut self.field, &self.emission, &mut self.thermal_states);
            self.emit(disk, table);
        }
        self.field.sweep(disk, &self.emission);
        self.imbalance = self.field.escaped() * disk.power_unit() - self.input;
        let swept = self.field.corrected();
        self.gray_acceleration(disk);
        self.update(&swept);
    }

    /// If the changes have stopped falling, takes more of the faintest light to be rounding error.
    pub fn raise_floor_if_stalled(&mut self) {
        if self.convergence.has_stopped_falling() && self.is_faint && self.faintest < LARGEST_FLOOR {
            self.faintest *= 10.0;
            self.convergence.restart();
        }
    }

    /// Applies the negative flux fix-up where dust absorbs less than nothing, and says whether the problem changed.
    pub fn negative_flux_fixup(&mut self) -> bool {
        let marked = AbsorbedPower::new(&self.field.geometry.mesh, &self.field.medium, &self.field.state, FAINTEST)
            .negative_shells(&self.field.state);
        let changed = self.field.geometry.negative_flux_fixup(&marked);
        if changed {
            self.anderson.forget();
            self.convergence.restart();
        }
        changed
    }

    pub fn emit(&mut self, disk: &IrradiatedDisk, table: &EmissionTable) {
        let (bands, field) = (&disk.bands, &self.field);
        let (packs, species) = (bands.packs(), bands.species.len());
        (self
            .temperatures
            .par_chunks_mut(CORNERS * species)
            .zip(self.thermal_states.par_chunks_mut(CORNERS * species)))
        .zip(self.emission.par_chunks_mut(CORNERS * packs))
        .zip(self.spectra.par_chunks_mut(CORNERS * packs))
        .zip(field.medium.dust.par_chunks(CORNERS * species))
        .zip(field.state.par_chunks(CORNERS * field.stride))
        .enumerate()
        .with_min_len(CHUNK / CORNERS)
        .for_each(|(cell, (((((temperatures, thermal_states), emission), spectra), dust), state))| {
            table.balance(
                |k, s| field.medium.absorption(bands, CORNERS * cell + k, s),
                dust,
                state,
                temperatures,
                (self.coupling, thermal_states),
            );
            let corners = dust.chunks(species).zip(temperatures.chunks(species));
            for (((dust, temperatures), emission), spectrum) in
                corners.zip(emission.chunks_mut(packs)).zip(spectra.chunks_mut(packs))
            {
                table.emit(dust, temperatures, emission, spectrum);
                let sum = spectrum.iter().map(|&share| total(share)).sum::<f32>();
                for share in spectrum {
                    *share = if sum.is_normal() {
                        (*share / sum).max(Lanes::splat(1e-15))
                    } else {
                        Lanes::splat(0.25 / packs as f32)
                    };
                }
            }
        });
    }

    /// Corrects the bands for the emission that their residuals will cause.
    fn gray_acceleration(&mut self, disk: &IrradiatedDisk) {
        let mut drains = vec![0.0; self.field.medium.input.len()];
        if self.coupling != ThermalCoupling::Equilibrium {
            let stored = self.sum_over_dust(|_, thermal| thermal.stored);
            drains = stored.iter().zip(self.work()).map(|(stored, work)| (stored + work) as f32).collect();
        }
        let DiffuseField { geometry, sparsity, medium, packs, past, .. } = &self.field;
        let count = packs.len();
        if self.convergence.last_change().is_some_and(|change| change > STALE_SPECTRA) {
            self.gray = None;
        }
        let gray = self.gray.get_or_insert_with(|| {
            let bands: Vec<_> = packs.iter().map(|pack| pack.dsa.as_ref()).collect();
            let species = self.thermal_states.len() / drains.len();
            let corners = medium.dust.chunks(species).zip(self.thermal_states.chunks(species));
            let kept = corners.map(|(dust, thermal_states)| self.coupling.kept_share(dust, thermal_states)).collect();
            GrayAcceleration::new(&geometry.mesh, sparsity, (medium, past.as_ref()), &bands, &self.spectra, kept)
        });
        let mut power = vec![0.0; medium.input.len()];
        for _ in 0..if self.has_stalled || geometry.mesh.planes.are_coupled() { 1 } else { GRAY_CYCLES } {
            let DiffuseField { geometry, sparsity, medium, packs, .. } = &self.field;
            power.par_iter_mut().enumerate().with_min_len(CHUNK).for_each(|(corner, power)| {
                let inflow = packs.iter().fold(Lanes::ZERO, |sum, p| sum + p.sweep.moments[corner].inflow);
                *power = medium.input[corner] + total(inflow) - drains[corner];
            });
            gray.respond((&geometry.mesh, sparsity), &mut power, |_| 0.0);
            for ((power, drain), kept) in power.iter_mut().zip(&mut drains).zip(&gray.kept_shares) {
                *drain += kept * *power;
                *power *= 1.0 - kept;
            }
            self.field.correct_for(disk, |corner, p| self.spectra[corner * count + p] * power[corner]);
        }
    }

    /// `swept` is the state before the emission was corrected, which is always safe to go to.
    fn update(&mut self, swept: &[Lanes]) {
        let mut next = self.field.corrected();
        let held = if let ThermalCoupling::HeatCapacity(capacity) = self.coupling {
            self.sum_over_dust(|_, thermal| capacity * thermal.temperature.abs())
        } else {
            Vec::new()
        };
        let DiffuseField { geometry, medium, state, stride, past, packs, .. } = &mut self.field;
        let stride = *stride;
        let powers = AbsorbedPower::new(&geometry.mesh, medium, state, self.faintest).holding(&geometry.mesh, &held);
        let stalls = self.convergence.stalls() as f32;
        self.has_stalled |= stalls >= 3.0 && past.is_none();
        let bounds = [-LARGEST_FALL / (1.0 + 0.1 * stalls), LARGEST_RISE / (1.0 + 0.5 * stalls)];
        let (mut residual, mut weights): (Vec<f32>, Vec<f32>) =
            (next.par_chunks_mut(stride).zip(state.par_chunks(stride)))
                .enumerate()
                .with_min_len(CHUNK)
                .map(|(corner, (next, state))| {
                    powers.restrain(corner, &swept[corner * stride..][..stride], next, bounds);
                    (powers.gain(corner, state, next), 1.0 / powers.size(corner, next).max(powers.size(corner, state)))
                })
                .unzip();
        if past.is_some() {
            let changes = field_changes(&geometry.mesh, packs.len(), state, &next);
            residual.extend(changes.iter().map(|change| change[0]));
            weights.extend(changes.iter().map(|change| 1.0 / change[1]));
        }
        let size = |k: usize| (residual[k] * weights[k]).abs();
        let change = self.convergence.record((0..residual.len()).map(size).collect());
        let is_largest = |&k: &usize| size(k) == change;
        self.is_faint =
            (0..medium.input.len()).find(is_largest).is_some_and(|k| powers.is_near_floor(k, 1.0 / weights[k]));
        if f64::from(change) > NONLINEAR {
            self.anderson.forget();
        }
        let shares = self.anderson.add(next, residual, &weights);
        state.par_chunks_mut(stride).enumerate().with_min_len(CHUNK).for_each(|(corner, state)| {
            self.anderson.combine(&shares, corner * stride, state);
            powers.restrain(corner, self.anderson.newest(corner * stride, stride), state, bounds);
        });
    }

    /// K: the range of the dust's temperature, without the coldest and the hottest hundredth of the corners.
    pub fn temperature_range(&self) -> [f64; 2] {
        let present =
            self.temperatures.iter().zip(&self.field.medium.dust).filter(|(_, corner_dust)| corner_dust.column > 0.0);
        let mut steps: Vec<usize> = present.map(|(temperature, _)| temperature.index.step).collect();
        let (temperatures, margin) = (table_temperatures(), steps.len() / 100);
        [margin, steps.len() - 1 - margin].map(|rank| temperatures[*steps.select_nth_unstable(rank).1])
    }
}

fn input(disk: &IrradiatedDisk, field: &DiffuseField) -> f64 {
    let (mesh, total) = (&field.geometry.mesh, |plane: &[f32]| plane.iter().map(|&x| f64::from(x)).sum::<f64>());
    let planes = field.medium.input.chunks(mesh.corners()).zip(&mesh.planes.shares);
    planes.map(|(plane, share)| share * total(plane)).sum::<f64>() * disk.power_unit()
}
