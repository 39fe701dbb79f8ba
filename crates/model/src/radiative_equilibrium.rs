//! From the power that dust absorbs to its temperature: the root of absorbed = emitted(T), in a table of the emission
//! at rising temperatures. Beyond its last row the table is extrapolated, and below its first the root is that row.

use std::ops::{Div, Sub};

/// K: the range of every such table, from below the microwave background to far above any dust's sublimation.
pub const TEMPERATURE_RANGE: [f64; 2] = [0.5, 1e5];
/// In ln(power), from one row to the next. Emission rises at least as T does, so only a table that underflows has less.
const LEAST_RISE: f64 = 1e-3;

/// The row before the root of `emitted` = `absorbed`, and the share of the way to the next, if emission is linear
/// between the rows. The search starts at the row `guess`.
#[inline]
pub fn linear_root<T>(rows: usize, guess: usize, absorbed: T, emitted: impl Fn(usize) -> T) -> (usize, T)
where
    T: Copy + PartialOrd + From<f32> + Sub<Output = T> + Div<Output = T>,
{
    let row = row_before(rows, guess, |k| emitted(k) <= absorbed);
    let at_least = |least: f32, value: T| if value > least.into() { value } else { least.into() };
    let low = emitted(row);
    (row, at_least(0.0, absorbed - low) / at_least(f32::MIN_POSITIVE, emitted(row + 1) - low))
}

pub struct PowerLawRoot {
    /// As `linear_root` gives them, in ln T.
    pub row: usize,
    pub along: f64,
    /// The rows by which the root moves for a factor of e in the absorbed power.
    pub rows_per_e_fold: f64,
}

/// The root of `ratio` = absorbed / emitted = 1, if that is a power of T between the rows.
#[inline]
pub fn power_law_root(rows: usize, guess: usize, ratio: impl Fn(usize) -> f64) -> PowerLawRoot {
    let row = row_before(rows, guess, |k| ratio(k) >= 1.0);
    let [low, high] = [row, row + 1].map(|k| ratio(k).max(1e-100).ln());
    let rows_per_e_fold = 1.0 / (low - high).max(LEAST_RISE);
    PowerLawRoot { row, along: low.max(0.0) * rows_per_e_fold, rows_per_e_fold }
}

/// The last row that `is_too_cold`, kept within the table's intervals. Neighbouring cells have nearly the same
/// temperature, so the search takes doubling steps from the guess before it bisects.
#[inline]
fn row_before(rows: usize, guess: usize, is_too_cold: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high, mut step) = (guess, guess + 1, 1);
    while low > 0 && !is_too_cold(low) {
        (low, high, step) = (low.saturating_sub(step), low, 2 * step);
    }
    while high + 1 < rows && is_too_cold(high) {
        (low, high, step) = (high, (high + step).min(rows - 1), 2 * step);
    }
    while high - low > 1 {
        let middle = (low + high) / 2;
        if is_too_cold(middle) { low = middle } else { high = middle }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_guess_finds_the_root_of_a_line_and_of_a_power_law() {
        for guess in 0..39 {
            for place in [-3.0, 0.0, 0.25, 17.5, 38.75, 45.0_f64] {
                let (row, along) = linear_root(40, guess, 3.0 * place, |k| 3.0 * k as f64);
                let root = power_law_root(40, guess, |k| (0.2 * (place - k as f64)).exp());
                assert_eq!([row, root.row], [place.clamp(0.0, 38.0) as usize; 2]);
                for along in [along, root.along] {
                    assert!((row as f64 + along - place.max(0.0)).abs() < 1e-12, "{place} from {guess}");
                }
                assert!((root.rows_per_e_fold - 5.0).abs() < 1e-12);
            }
        }
    }
}
