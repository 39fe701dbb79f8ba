//! Pixels on the sky: north is up, and east is left.

use crate::beam::Beam;
use crate::rings::{Window, half_ring_azimuth};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The columns of an image from east to west, or its rows from south to north.
#[derive(Clone, Copy, Debug)]
pub struct PixelAxis {
    pub count: usize,
    /// cm.
    pub step: f64,
    /// Where the star is, in pixels from the first edge. It may be outside the image.
    pub star: f64,
}

impl PixelAxis {
    /// The middle of the pixel N / 2, rounded down, lies `offset` cm beyond the star.
    pub fn new(count: usize, step: f64, offset: f64) -> Self {
        Self { count, step, star: (count / 2) as f64 + 0.5 - offset / step }
    }

    /// cm from the star, of a place in pixels from the first edge.
    pub(crate) fn offset(&self, place: f64) -> f64 {
        (place - self.star) * self.step
    }

    fn pixel(&self, offset: f64) -> Option<usize> {
        let place = self.star + offset / self.step;
        (0.0..self.count as f64).contains(&place).then_some(place as usize)
    }
}

#[derive(Clone, Debug)]
pub struct ImagePlane {
    pub axes: [PixelAxis; 2],
    /// Of the major axis: radians east of north. The north pole points π/2 less.
    pub position_angle: f64,
    pub beam: Option<Beam>,
}

impl ImagePlane {
    pub(crate) fn pixels(&self) -> usize {
        self.axes[0].count * self.axes[1].count
    }

    /// cm².
    pub(crate) fn pixel_area(&self) -> f64 {
        self.axes[0].step * self.axes[1].step
    }

    /// cm: the shorter side of a pixel, and its diagonal.
    pub(crate) fn pixel_widths(&self) -> [f64; 2] {
        let [width, height] = self.axes.map(|axis| axis.step);
        [width.min(height), width.hypot(height)]
    }

    /// The azimuth of the disk's major axis, anticlockwise from the rows.
    pub(crate) fn rotation(&self) -> f64 {
        self.position_angle - FRAC_PI_2
    }

    /// Of a point along the disk's major and minor axis.
    pub(crate) fn pixel(&self, [major, minor]: [f64; 2]) -> Option<usize> {
        let ([columns, rows], (sine, cosine)) = (self.axes, self.rotation().sin_cos());
        Some(
            rows.pixel(major * sine + minor * cosine)? * columns.count
                + columns.pixel(major * cosine - minor * sine)?,
        )
    }

    /// The middle of a pixel, along the major and the minor axis.
    pub(crate) fn middle(&self, pixel: usize) -> [f64; 2] {
        let ([columns, rows], (sine, cosine)) = (self.axes, self.rotation().sin_cos());
        let x = columns.offset((pixel % columns.count) as f64 + 0.5);
        let y = rows.offset((pixel / columns.count) as f64 + 0.5);
        [x * cosine + y * sine, y * cosine - x * sine]
    }

    /// What holds the image and a margin of one pixel.
    pub(crate) fn window(&self) -> Window {
        let [xs, ys] = self.axes.map(|axis| [-1.0, axis.count as f64 + 1.0].map(|edge| axis.offset(edge)));
        let nearest = 0.0_f64.clamp(xs[0], xs[1]).hypot(0.0_f64.clamp(ys[0], ys[1]));
        let radii = [nearest, xs[1].max(-xs[0]).hypot(ys[1].max(-ys[0]))];
        if nearest == 0.0 {
            return Window { radii, ..Window::SKY };
        }
        // From outside, the corners lie less than π apart.
        let middle = (ys[0] + ys[1]).atan2(xs[0] + xs[1]);
        let turns = xs.map(|x| ys.map(|y| (y.atan2(x) - middle + PI).rem_euclid(TAU) - PI));
        let [first, last] = [f64::min, f64::max]
            .map(|extreme| turns.as_flattened().iter().copied().fold(0.0, extreme) + middle - self.rotation());
        let [one, other] = [first, last].map(half_ring_azimuth);
        let end = |pole: f64, own: f64| if (pole - first).rem_euclid(TAU) <= last - first { pole } else { own };
        Window { radii, azimuths: [end(-FRAC_PI_2, one.min(other)), end(FRAC_PI_2, one.max(other))] }
    }
}
