//! The changes that the sweeps of an iteration have made, and the error that they imply is left.

/// The sweeps over which a slow rate of convergence is measured.
const RATE_SWEEPS: usize = 6;
/// An iteration that has stalled is taken to have this rate, so that its error is 99 of its changes.
const SLOWEST_RATE: f64 = 0.99;
/// No faster rate is believed: of the worst corner, which one sweep's luck can decide, and of the bulk. A sweep usually
/// leaves a third.
const FASTEST_RATES: [f64; 2] = [0.5, 1.0 / 3.0];
/// The absorbed power goes at least as this power of the temperature.
const POWER: f64 = 4.0;

/// Which of the corners' relative changes of absorbed power is meant.
#[derive(Clone, Copy)]
pub enum Measure {
    Largest,
    /// The 99th percentile, as in the error estimate.
    Bulk,
}

#[derive(Default)]
pub struct Convergence {
    /// By each measure, for each sweep.
    changes: Vec<[f64; 2]>,
    /// The number of sweeps before the problem last changed.
    start: usize,
    /// The rate of convergence of an earlier, like problem.
    pub known_rate: Option<f64>,
}

impl Convergence {
    /// Takes in the size of each change in a sweep, and returns the largest; NaN if any is.
    pub fn record(&mut self, mut sizes: Vec<f32>) -> f32 {
        let rank = sizes.len() - 1 - sizes.len() / 100;
        let (_, &mut bulk, larger) = sizes.select_nth_unstable_by_key(rank, |size| size.to_bits());
        let largest = f32::from_bits(larger.iter().fold(bulk.to_bits(), |most, size| most.max(size.to_bits())));
        self.changes.push([largest.into(), bulk.into()]);
        largest
    }

    /// The problem has changed, so the sweeps so far say nothing of its error.
    pub fn restart(&mut self) {
        self.start = self.changes.len();
    }

    /// Those sweeps are not even counted.
    pub fn forget(&mut self) {
        *self = Self { known_rate: self.known_rate, ..Self::default() };
    }

    pub fn sweeps(&self) -> usize {
        self.changes.len()
    }

    /// The sweeps since the problem last changed.
    pub fn steady_sweeps(&self) -> usize {
        self.changes.len() - self.start
    }

    pub fn last_change(&self) -> Option<f64> {
        self.changes.last().map(|change| change[0])
    }

    /// The relative change in temperature that the first sweep made, in the bulk.
    pub fn first_change(&self) -> f64 {
        self.changes.first().map_or(0.0, |change| change[Measure::Bulk as usize] / POWER)
    }

    /// The sweeps whose change was large and had hardly fallen.
    pub fn stalls(&self) -> usize {
        self.changes[self.start..].windows(2).filter(|pair| pair[1][0] > 0.95 * pair[0][0] && pair[1][0] > 0.1).count()
    }

    pub fn has_stopped_falling(&self) -> bool {
        self.steady_sweeps() > RATE_SWEEPS && self.rate(Measure::Largest).is_some_and(|rate| rate > 0.9)
    }

    /// The factor by which the changes fall from sweep to sweep, if it is known.
    pub fn rate(&self, measure: Measure) -> Option<f64> {
        let (changes, m) = (&self.changes[self.start..], measure as usize);
        let [.., before, last] = changes else { return self.known_rate };
        // Only several sweeps together can show a slower rate than 0.9.
        let recent = (last[m] / before[m].max(f64::MIN_POSITIVE)).clamp(FASTEST_RATES[m], 0.9);
        let Some(earlier) = changes.iter().rev().nth(RATE_SWEEPS) else { return Some(recent) };
        Some(recent.max((last[m] / earlier[m].max(f64::MIN_POSITIVE)).powf(1.0 / RATE_SWEEPS as f64).min(SLOWEST_RATE)))
    }

    /// The relative error in temperature that is left, from the last change and that rate.
    pub fn remaining_error(&self, measure: Measure) -> f64 {
        let (Some(last), Some(rate)) = (self.changes[self.start..].last(), self.rate(measure)) else {
            return f64::INFINITY;
        };
        last[measure as usize] * rate / (1.0 - rate) / POWER
    }
}
