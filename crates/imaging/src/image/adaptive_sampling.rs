//! Adaptive sampling of an image's rings: where the light is smooth, a few sectors get rays and the rest is interpolated.
//!
//! A sharp feature could slip between those rays unseen. But the features of an axisymmetric disk are long curves, so
//! some rings, the guides, are traced whole, and the rings between two guides are traced wherever either is rough.

use std::f64::consts::PI;

/// One ring in so many is a guide, and one sector in so many always gets a ray.
pub const GUIDE_STRIDE: usize = 8;
const STRIDE: usize = 4;
/// The bins of azimuth in which roughness is noted.
const BINS: usize = 512;

/// The intensity of each of a ring's sectors.
pub struct RingLight<'a> {
    /// The azimuths between the sectors.
    pub edges: &'a [f64],
    pub wavelengths: usize,
    /// The relative error that interpolation may have.
    pub tolerance: f64,
}

/// For each bin.
pub struct Roughness(Vec<bool>);

impl RingLight<'_> {
    /// Wavelengths, then sectors; `trace` gives those of one sector. With no guides, all are traced.
    pub fn sample(&self, guides: &[&Roughness], mut trace: impl FnMut(usize, &mut [f64])) -> Vec<f64> {
        let (count, knots) = (self.wavelengths, self.knots());
        let mut values = vec![0.0; count * (self.edges.len() - 1)];
        knots.iter().for_each(|&sector| trace(sector, &mut values[sector * count..][..count]));
        let is_bent = |k: usize| {
            let middle = k.clamp(1, knots.len() - 2);
            self.departs(&values, knots[middle], [knots[middle - 1], knots[middle + 1]])
        };
        let bent: Vec<bool> = (0..knots.len()).map(|k| guides.is_empty() || knots.len() < 3 || is_bent(k)).collect();
        for (pair, bent) in knots.windows(2).zip(bent.windows(2)) {
            let span = [pair[0], pair[1]];
            let is_rough = bent.contains(&true) || guides.iter().any(|guide| guide.0[self.bins(span)].contains(&true));
            for sector in span[0] + 1..span[1] {
                if is_rough {
                    trace(sector, &mut values[sector * count..][..count]);
                } else {
                    (0..count).for_each(|lane| values[sector * count + lane] = self.line(&values, sector, span, lane));
                }
            }
        }
        values
    }

    /// Of a guide: where interpolation would have failed, with a margin for features that run obliquely.
    pub fn roughness(&self, values: &[f64]) -> Roughness {
        let mut rough = vec![false; BINS];
        for pair in self.knots().windows(2) {
            if (pair[0] + 1..pair[1]).any(|sector| self.departs(values, sector, [pair[0], pair[1]])) {
                let last = (pair[1] + GUIDE_STRIDE / 2).min(self.edges.len() - 2);
                rough[self.bins([pair[0].saturating_sub(GUIDE_STRIDE / 2), last])].fill(true);
            }
        }
        Roughness(rough)
    }

    /// The sectors that always get a ray.
    fn knots(&self) -> Vec<usize> {
        let last = self.edges.len() - 2;
        (0..last).step_by(STRIDE).chain([last]).collect()
    }

    fn bins(&self, [first, last]: [usize; 2]) -> std::ops::RangeInclusive<usize> {
        let bin = |edge: usize| (((self.edges[edge] / PI + 0.5) * BINS as f64) as usize).min(BINS - 1);
        bin(first)..=bin(last + 1)
    }

    /// The straight line between two sectors, at one between them.
    fn line(&self, values: &[f64], sector: usize, [first, last]: [usize; 2], lane: usize) -> f64 {
        let [from, to] = [first, last].map(|end| values[end * self.wavelengths + lane]);
        from + (to - from) * (sector - first) as f64 / (last - first) as f64
    }

    fn departs(&self, values: &[f64], sector: usize, span: [usize; 2]) -> bool {
        (0..self.wavelengths).any(|lane| {
            let own = values[sector * self.wavelengths + lane];
            (own - self.line(values, sector, span, lane)).abs() > self.tolerance * own
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smooth_light_takes_few_rays_and_a_spike_near_a_guide_s_is_found() {
        let edges: Vec<f64> = (0..=400).map(|k| PI * (f64::from(k) / 400.0 - 0.5)).collect();
        let ring = RingLight { edges: &edges, wavelengths: 1, tolerance: 0.01 };
        let light = |sector: usize, spike: usize| if sector == spike { 50.0 } else { 2.0 + edges[sector].sin() };
        let guide = ring.roughness(&ring.sample(&[], |sector, value| value[0] = light(sector, 201)));
        let mut rays = 0;
        let found = ring.sample(&[&guide], |sector, value| (value[0], rays) = (light(sector, 206), rays + 1));
        assert!(rays < 125, "{rays} rays");
        assert!(found.iter().enumerate().all(|(sector, found)| (found / light(sector, 206) - 1.0).abs() < 1e-3));
    }
}
