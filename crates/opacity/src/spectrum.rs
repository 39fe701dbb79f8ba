//! Tabulated spectra: power laws between the points, and no light beyond the ends.

use crate::constants::LIGHT_SPEED;
use crate::planck::frequency_widths;

/// The interval of a rising grid that holds x, or the nearest one.
pub fn bracket(grid: &[f64], x: f64) -> usize {
    grid.partition_point(|&point| point <= x).clamp(1, grid.len() - 1) - 1
}

/// The most intervals of the `other` grid that one of a grid's own spans.
pub fn coarseness(own: &[f64], other: &[f64]) -> f64 {
    let index = |point: f64| {
        let k = bracket(other, point);
        k as f64 + (point - other[k]) / (other[k + 1] - other[k])
    };
    own.windows(2).map(|pair| index(pair[1]) - index(pair[0])).fold(0.0, f64::max)
}

/// A point of a range, once that has been stretched evenly in its logarithm.
pub fn stretched(point: f64, from: [f64; 2], to: [f64; 2]) -> f64 {
    let along = (point / from[0]).ln() / (from[1] / from[0]).ln();
    point * (to[0] / from[0]).powf(1.0 - along) * (to[1] / from[1]).powf(along)
}

/// a^(1−w) b^w, or the linear mix where a or b is not positive.
pub fn geometric_mix(a: f64, b: f64, weight: f64) -> f64 {
    if weight >= 1.0 {
        b
    } else if a > 0.0 && b > 0.0 {
        a * (weight * (b.ln() - a.ln())).exp()
    } else {
        a + weight * (b - a)
    }
}

/// `count` values from `first` to `last`, evenly spaced in their logarithm.
pub fn geometric(first: f64, last: f64, count: usize) -> Vec<f64> {
    (0..count).map(|k| first * (last / first).powf(k as f64 / (count.max(2) - 1) as f64)).collect()
}

/// The spectrum's value at one wavelength.
pub fn power_law(wavelengths: &[f64], values: &[f64], wavelength: f64) -> f64 {
    let k = bracket(wavelengths, wavelength);
    let (short, long) = (wavelengths[k], wavelengths[k + 1]);
    if wavelength < short || wavelength > long {
        return 0.0;
    }
    geometric_mix(values[k], values[k + 1], (wavelength / short).ln() / (long / short).ln())
}

/// The interval that `bracket` gives, and how far through it the wavelength lies in frequency.
pub(crate) fn frequency_weight(wavelengths: &[f64], wavelength: f64) -> (usize, f64) {
    let k = bracket(wavelengths, wavelength);
    (k, (1.0 / wavelength - 1.0 / wavelengths[k]) / (1.0 / wavelengths[k + 1] - 1.0 / wavelengths[k]))
}

/// The value on straight lines in frequency between the points, or none beyond their ends.
pub fn linear_in_frequency(wavelengths: &[f64], values: &[f64], wavelength: f64) -> Option<f64> {
    let (k, weight) = frequency_weight(wavelengths, wavelength);
    (0.0..=1.0).contains(&weight).then(|| (1.0 - weight) * values[k] + weight * values[k + 1])
}

/// ∫ f_ν dν between two wavelengths.
pub fn integral(wavelengths: &[f64], values: &[f64], from: f64, to: f64) -> f64 {
    let piece = |k: usize| {
        let (short, long) = (wavelengths[k].max(from), wavelengths[k + 1].min(to));
        if long <= short {
            return 0.0;
        }
        // The mean of a power law over ln ν is the logarithmic mean of its ends.
        let [a, b] = [short, long].map(|w| power_law(wavelengths, values, w) * LIGHT_SPEED / w);
        let is_curved = values[k] > 0.0 && values[k + 1] > 0.0 && (a - b).abs() > 1e-6 * a;
        let mean = if is_curved { (a - b) / (a.ln() - b.ln()) } else { 0.5 * (a + b) };
        mean * (long / short).ln()
    };
    (bracket(wavelengths, from)..=bracket(wavelengths, to)).map(piece).sum()
}

/// The spectrum on another grid, keeping its power however narrow its lines are.
pub fn rebin(wavelengths: &[f64], values: &[f64], grid: &[f64]) -> Vec<f64> {
    let last = grid.len() - 1;
    let mean = |(k, width): (usize, f64)| {
        let [from, to] = [k.saturating_sub(1), (k + 1).min(last)].map(|next| (grid[k] * grid[next]).sqrt());
        integral(wavelengths, values, from, to) / width
    };
    frequency_widths(grid).into_iter().enumerate().map(mean).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_law_is_integrated_exactly() {
        // f = λ⁻², so ∫ f dν = c (from⁻³ − to⁻³) / 3.
        let found = integral(&[1.0, 3.0, 10.0], &[1.0, 1.0 / 9.0, 0.01], 2.0, 50.0);
        assert!((found / (LIGHT_SPEED * (0.125 - 0.001) / 3.0) - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_line_between_the_grid_points_keeps_its_power() {
        let (wavelengths, values) = ([1.0, 2.499, 2.5, 2.501, 8.0], [0.0, 0.0, 1e3, 0.0, 0.0]);
        let grid = [1.0, 2.0, 4.0, 8.0];
        let rebinned = rebin(&wavelengths, &values, &grid);
        let power: f64 = rebinned.iter().zip(frequency_widths(&grid)).map(|(f, width)| f * width).sum();
        assert!((power / (1e3 * 0.001 * LIGHT_SPEED / 2.5 / 2.5) - 1.0).abs() < 1e-5);
    }
}
