//! Convolution with a Gaussian beam, by fast Fourier transforms.

use rayon::prelude::*;
use realfft::RealFftPlanner;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex;
use std::f64::consts::{LN_2, TAU};

/// In standard deviations: the empty margin that keeps light from wrapping round. A Gaussian has fallen to 1e-14 there.
const MARGIN: f64 = 8.0;
/// Columns of the transform that are convolved at once.
const STRIP: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Beam {
    /// The full widths at half maximum, in pixels.
    pub major: f64,
    pub minor: f64,
    /// Of its major axis: radians east of north.
    pub position_angle: f64,
}

impl Beam {
    /// Along the rows, along the columns, and mixed. East is left.
    fn covariance(&self) -> [f64; 3] {
        let [major, minor] = [self.major, self.minor].map(|width| width * width / (8.0 * LN_2));
        let (sine, cosine) = self.position_angle.sin_cos();
        let (sines, cosines) = (sine * sine, cosine * cosine);
        [major * sines + minor * cosines, major * cosines + minor * sines, (minor - major) * sine * cosine]
    }

    /// From flux in each pixel to flux in a beam. `pixels` is the length of a row.
    pub(super) fn observe(&self, picture: &mut [f64], pixels: usize) {
        let (covariance @ [xx, yy, xy], rows) = (self.covariance(), picture.len() / pixels);
        let padded = |(count, variance): (usize, f64)| fast_length(count + (MARGIN * variance.sqrt()).ceil() as usize);
        let [width, height] = [(pixels, xx), (rows, yy)].map(padded);
        let (mut real, mut complex, columns) = (RealFftPlanner::new(), FftPlanner::new(), width / 2 + 1);
        let (along, back) = (real.plan_fft_forward(width), real.plan_fft_inverse(width));
        let (up, down) = (complex.plan_fft_forward(height), complex.plan_fft_inverse(height));

        let mut waves = vec![Complex::ZERO; rows * columns];
        picture.par_chunks(pixels).zip(waves.par_chunks_mut(columns)).for_each(|(row, waves)| {
            let mut padded = row.to_vec();
            padded.resize(width, 0.0);
            along.process(&mut padded, waves).expect("the lengths are the plan's");
        });
        let scale = TAU * (xx * yy - xy * xy).sqrt() / (width as f64 * height as f64);
        for first in (0..columns).step_by(STRIP) {
            let convolve = |column: usize| {
                let mut line: Vec<Complex<f64>> = waves[column..].iter().step_by(columns).copied().collect();
                line.resize(height, Complex::ZERO);
                up.process(&mut line);
                for (k, wave) in line.iter_mut().enumerate() {
                    *wave *= scale * transfer(covariance, [column as f64 / width as f64, k as f64 / height as f64]);
                }
                down.process(&mut line);
                line
            };
            let lines: Vec<_> = (first..columns.min(first + STRIP)).into_par_iter().map(convolve).collect();
            for (row, waves) in waves.chunks_mut(columns).enumerate() {
                waves[first..].iter_mut().zip(&lines).for_each(|(wave, line)| *wave = line[row]);
            }
        }
        picture.par_chunks_mut(pixels).zip(waves.par_chunks_mut(columns)).for_each(|(row, waves)| {
            // Only rounding gives them imaginary parts, and a pixel less than nothing.
            (waves[0].im, waves[columns - 1].im) = (0.0, 0.0);
            let mut padded = vec![0.0; width];
            back.process(waves, &mut padded).expect("the lengths are the plan's");
            row.iter_mut().zip(padded).for_each(|(pixel, value)| *pixel = value.max(0.0));
        });
    }
}

/// The transform of the Gaussian's values at the pixels, at cycles per pixel from 0 to 1: its own, with its aliases.
fn transfer([xx, yy, xy]: [f64; 3], [u, v]: [f64; 2]) -> f64 {
    let at = |u: f64, v: f64| {
        let exponent = 0.5 * TAU * TAU * (xx * u * u + 2.0 * xy * u * v + yy * v * v);
        if exponent < 40.0 { (-exponent).exp() } else { 0.0 }
    };
    [-2.0, -1.0, 0.0, 1.0]
        .iter()
        .map(|dv| [-2.0, -1.0, 0.0, 1.0].map(|du| at(u + du, v + dv)).iter().sum::<f64>())
        .sum()
}

/// The least even number from `least` on that has no prime factor above 5.
fn fast_length(least: usize) -> usize {
    let strip = |mut rest: usize, prime: usize| {
        while rest.is_multiple_of(prime) {
            rest /= prime;
        }
        rest
    };
    (least.next_multiple_of(2)..).step_by(2).find(|&n| [2, 3, 5].into_iter().fold(n, strip) == 1).expect("there is one")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_near_the_edge_becomes_the_gaussian_and_does_not_wrap_round() {
        for (major, minor, position_angle) in [(2.0, 2.0, 0.0), (9.0, 2.0, 0.7), (30.0, 11.0, -2.0_f64)] {
            let mut picture = vec![0.0; 31 * 20];
            picture[2 * 31 + 29] = 3.0;
            Beam { major, minor, position_angle }.observe(&mut picture, 31);
            for (k, found) in picture.iter().enumerate() {
                let (east, north, (sine, cosine)) =
                    (29.0 - (k % 31) as f64, (k / 31) as f64 - 2.0, position_angle.sin_cos());
                let [along, across] = [(east * sine + north * cosine) / major, (east * cosine - north * sine) / minor];
                let expected = 3.0 * 0.5_f64.powf(4.0 * (along * along + across * across));
                assert!((found - expected).abs() < 1e-12, "pixel {k}: {found}, not {expected}");
            }
        }
    }
}
