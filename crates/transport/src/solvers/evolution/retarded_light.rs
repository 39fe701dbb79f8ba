//! The star's light on its way out: what a shell sees is what left the inner edge a flight time earlier.

use crate::lanes::{Lanes, packed};
use irradia_opacity::spectrum::bracket;

/// A step may see the luminosity change by this share of itself, or of its whole range. Sensitivity: under 0.2 %.
const LARGEST_CHANGE: f64 = 0.15;
/// A window this many periods long sees only the mean. What is left of a sine's amplitude is then 2 % at most.
const MANY_PERIODS: f64 = 16.0;

/// Factors on the star's spectrum, linear in time between the rows and constant beyond them.
#[derive(Clone, Debug)]
pub struct LightCurve {
    /// s, rising.
    pub times: Vec<f64>,
    /// For each time: one for all wavelengths, or one for each.
    pub factors: Vec<Vec<f64>>,
    /// Whether it repeats, from the first time to the last.
    pub periodic: bool,
}

impl LightCurve {
    pub fn constant() -> Self {
        Self { times: vec![0.0, 1.0], factors: vec![vec![1.0]; 2], periodic: false }
    }

    fn period(&self) -> f64 {
        self.times[self.times.len() - 1] - self.times[0]
    }

    fn phase(&self, time: f64) -> f64 {
        if self.periodic { self.times[0] + (time - self.times[0]).rem_euclid(self.period()) } else { time }
    }

    /// The row before a time, and the way to the next.
    fn place(&self, time: f64) -> (usize, f64) {
        let (phase, k) = (self.phase(time), bracket(&self.times, self.phase(time)));
        (k, ((phase - self.times[k]) / (self.times[k + 1] - self.times[k])).clamp(0.0, 1.0))
    }

    fn next_row(&self, time: f64) -> f64 {
        let phase = self.phase(time);
        let next = self.times.get(self.times.partition_point(|&row| row <= phase));
        let end = if self.periodic { time } else { f64::INFINITY };
        next.map_or(end, |row| time + (row - phase)).max(time + 1e-14 * time.abs()).max(time.next_up())
    }
}

pub struct RetardedLight {
    curve: LightCurve,
    /// The factor on the whole luminosity, for each row.
    totals: Vec<f64>,
    /// Whether the star was dark before time zero. If not, it was as it is then.
    pub was_dark: bool,
    /// Pairs of a time and the speed of light from then on, in cm/s.
    pub speeds: Vec<f64>,
    /// Each wavelength's share of the luminosity.
    shares: Vec<f64>,
}

impl RetardedLight {
    pub fn new(curve: LightCurve, powers: &[f64], was_dark: bool, speed: f64) -> Self {
        let all = powers.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let shares = powers.iter().map(|power| power / all).collect();
        let mut light = Self { curve, totals: Vec::new(), was_dark, speeds: vec![0.0, speed], shares };
        light.totals = light.curve.factors.iter().map(|factors| light.total(factors)).collect();
        light
    }

    pub fn speed(&self) -> f64 {
        self.speeds[self.speeds.len() - 1]
    }

    pub fn total(&self, factors: &[f64]) -> f64 {
        if let [factor] = factors { *factor } else { self.shares.iter().zip(factors).map(|(a, b)| a * b).sum() }
    }

    /// The least and the largest factor on the luminosity.
    pub fn range(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|pick| self.totals.iter().copied().fold(self.totals[0], pick))
    }

    /// The first of the rising `radii` that the front of a dark start has not passed, if there is such a front.
    pub fn front(&self, radii: &[f64], time: f64) -> Option<usize> {
        let is_lit = self.was_dark && self.shares.iter().any(|&share| share > 0.0);
        is_lit.then(|| radii.partition_point(|radius| self.departure(time, radius - radii[0]) >= 0.0))
    }

    /// When the light that has flown `distance` at `time` left the inner edge.
    fn departure(&self, mut time: f64, mut distance: f64) -> f64 {
        for epoch in self.speeds.chunks(2).skip(1).rev() {
            if time - distance / epoch[1] >= epoch[0] {
                return time - distance / epoch[1];
            }
            distance -= (time - epoch[0]).max(0.0) * epoch[1];
            time = time.min(epoch[0]);
        }
        time - distance / self.speeds[1]
    }

    fn add(&self, time: f64, weight: f64, sums: &mut [f64]) {
        if time >= 0.0 || !self.was_dark {
            let (k, along) = self.curve.place(time.max(0.0));
            let rows = self.curve.factors[k].iter().zip(&self.curve.factors[k + 1]);
            sums.iter_mut().zip(rows).for_each(|(sum, (a, b))| *sum += weight * (a + along * (b - a)));
        }
    }

    /// Adds ∫ w f dt for a weight that is linear between the ends, and returns ∫ w dt.
    fn integrate(&self, [from, to]: [f64; 2], weights: [f64; 2], sums: &mut [f64]) -> f64 {
        let (mut all, mut time, period) = (0.0, from, self.curve.period());
        let weight = |time: f64| weights[0] + (weights[1] - weights[0]) * (time - from) / (to - from);
        while time < to {
            if self.curve.periodic && time >= 0.0 && to - time > MANY_PERIODS * period {
                let rest = weight(0.5 * (time + to)) * (to - time);
                self.integrate([0.0, period], [rest / period; 2], sums);
                return all + rest;
            }
            let end = if time < 0.0 { 0.0 } else { self.curve.next_row(time) }.min(to);
            for node in [-1.0, 1.0].map(|sign| time + (end - time) * 0.5 * (1.0 + sign / 3f64.sqrt())) {
                self.add(node, 0.5 * (end - time) * weight(node), sums);
                all += 0.5 * (end - time) * weight(node);
            }
            time = end;
        }
        all
    }

    /// The mean factors over a span of time and a span of distance from the inner edge.
    pub fn mean(&self, times: [f64; 2], distances: [f64; 2]) -> Vec<f64> {
        let mut ends = [0, 1, 2, 3].map(|k| self.departure(times[k / 2], distances[k % 2]));
        ends.sort_by(f64::total_cmp);
        let mut sums = vec![0.0; self.curve.factors[0].len()];
        let pieces = ends.windows(2).zip([[0.0, 1.0], [1.0; 2], [1.0, 0.0]]);
        let all: f64 = pieces.map(|(ends, weights)| self.integrate([ends[0], ends[1]], weights, &mut sums)).sum();
        if all > 0.0 {
            sums.iter_mut().for_each(|sum| *sum /= all);
        } else {
            self.add(ends[0], 1.0, &mut sums);
        }
        sums
    }

    /// The same for each shell and for the outer edge, as the starlight takes them.
    pub fn in_shells(&self, radii: &[f64], times: [f64; 2]) -> Vec<Lanes> {
        let of_shell = |shell: usize| {
            let walls = [shell, (shell + 1).min(radii.len() - 1)].map(|wall| radii[wall] - radii[0]);
            let factors = self.mean(times, walls);
            packed(self.shares.len(), |k| factors[k % factors.len()])
        };
        (0..radii.len()).flat_map(of_shell).collect()
    }

    /// The first time in a span at which the luminosity has changed much, or else its end.
    fn steady_until(&self, [mut time, end]: [f64; 2]) -> f64 {
        let total = |time: f64| {
            let (k, along) = self.curve.place(time);
            self.totals[k] + along * (self.totals[k + 1] - self.totals[k])
        };
        let ([least, most], first) = (self.range(), total(time));
        let allowed = LARGEST_CHANGE * (most - least).min(2.0 * first + 0.01 * most);
        while time < end && allowed > 0.0 {
            let next = self.curve.next_row(time).min(end);
            let [before, after] = [time, next].map(|time| total(time) - first);
            if after.abs() > allowed {
                return time + (next - time) * (allowed.copysign(after) - before) / (after - before);
            }
            time = next;
        }
        end
    }

    /// The longest step, up to `step`, that follows the star, and its changes on their way across `depth` cm.
    pub fn longest_step(&self, time: f64, step: f64, depth: f64) -> f64 {
        let oldest = self.departure(time, depth * (1.0 - 1e-9));
        let is_crossing = oldest < 0.0 && self.was_dark || self.steady_until([oldest.max(0.0), time]) < time;
        let step = if is_crossing { step.min(0.05 * depth / self.speed()) } else { step };
        let end = self.steady_until([time, time + step]);
        if end < time + step { (end - time).max(1e-9 * time) } else { step }
    }
}
