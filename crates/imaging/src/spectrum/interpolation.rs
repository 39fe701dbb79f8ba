//! Carries the ratio of a fine to a coarse spectrum from a few wavelengths, the nodes, to all.
//!
//! The ratio is near 1, and changes only as the wavelength and the opacities do. So it is a smooth function of the
//! length along the curve that these describe, and the nodes lie at equal steps of that length.

use irradia_model::Model;

/// The weights of ln κ and of the albedo in that length, beside ln λ.
const OPACITY_WEIGHT: f64 = 0.5;
const ALBEDO_WEIGHT: f64 = 2.0;

pub struct Nodes {
    /// The length up to each wavelength.
    places: Vec<f64>,
    /// Which of the wavelengths they are, from the shortest on.
    pub indices: Vec<usize>,
}

impl Nodes {
    /// `most` of these wavelengths of the model, with the shortest and the longest; or all.
    pub fn new(model: &Model, wavelengths: &[usize], most: usize) -> Self {
        let mut order: Vec<usize> = (0..wavelengths.len()).collect();
        order.sort_by(|&a, &b| model.wavelengths[wavelengths[a]].total_cmp(&model.wavelengths[wavelengths[b]]));
        let mut places = vec![0.0; order.len()];
        for pair in order.windows(2) {
            places[pair[1]] = places[pair[0]] + distance(model, wavelengths[pair[0]], wavelengths[pair[1]]);
        }
        if order.len() <= most {
            return Self { places, indices: order };
        }
        let (length, mut chosen) = (places[order[order.len() - 1]], vec![0]);
        for left in (1..most).rev() {
            // Each takes its share of the length that is left, and leaves a wavelength for each of the others.
            let last = chosen[chosen.len() - 1];
            let wanted = places[order[last]] + (length - places[order[last]]) / left as f64;
            let miss = |k: &usize| (places[order[*k]] - wanted).abs();
            chosen.extend((last + 1..=order.len() - left).rev().min_by(|a, b| miss(a).total_cmp(&miss(b))));
        }
        Self { places, indices: chosen.into_iter().map(|k| order[k]).collect() }
    }

    /// For each wavelength: the fine flux, and the relative error of its interpolation. `fine` is of the nodes alone.
    pub fn refine(&self, coarse: &[f64], fine: &[f64]) -> Vec<[f64; 2]> {
        let mut known: Vec<[f64; 2]> = (self.indices.iter().zip(fine))
            .map(|(&k, fine)| [self.places[k], (fine / coarse[k]).ln()])
            .filter(|[_, ratio]| ratio.is_finite())
            .collect();
        known.dedup_by_key(|[place, _]| *place);
        let of_wavelength = |(&place, coarse): (&f64, &f64)| {
            let [ratio, error] = interpolate(&known, place);
            [coarse * ratio.exp(), error]
        };
        let mut refined: Vec<[f64; 2]> = self.places.iter().zip(coarse).map(of_wavelength).collect();
        self.indices.iter().zip(fine).for_each(|(&k, &fine)| refined[k] = [fine, 0.0]);
        refined
    }
}

/// Between two of the model's wavelengths, for the species that differs most.
fn distance(model: &Model, from: usize, to: usize) -> f64 {
    let of_species = model.species.iter().map(|species| {
        let [from, to] = [from, to].map(|k| {
            let extinction = (species.opacity.absorption[k] + species.opacity.scattering[k]).max(f64::MIN_POSITIVE);
            [extinction.ln(), species.opacity.scattering[k] / extinction]
        });
        (OPACITY_WEIGHT * (to[0] - from[0])).hypot(ALBEDO_WEIGHT * (to[1] - from[1])).min(1.0)
    });
    (model.wavelengths[to] / model.wavelengths[from]).ln().hypot(of_species.fold(0.0, f64::max))
}

/// The value at a place, and its error. Two parabolas pass through the points beside it and one more to either side.
/// The value takes the lesser of their bends, and none if they are opposed, so that a step does not ring. The greater
/// is the error.
fn interpolate(points: &[[f64; 2]], place: f64) -> [f64; 2] {
    let next = points.partition_point(|point| point[0] <= place);
    if next == 0 || next == points.len() {
        return points.get(next.saturating_sub(1)).map_or([0.0; 2], |end| [end[1], end[1].abs()]);
    }
    let (left, right) = (points[next - 1], points[next]);
    let line = |at: f64| left[1] + (right[1] - left[1]) * (at - left[0]) / (right[0] - left[0]);
    let spread = |at: f64| (at - left[0]) * (at - right[0]);
    let bend = |&[at, value]: &[f64; 2]| (value - line(at)) * spread(place) / spread(at);
    let [before, after] = [next.wrapping_sub(2), next + 1].map(|k| points.get(k).map(bend));
    let [before, after] = [before.or(after), after.or(before)].map(Option::unwrap_or_default);
    let lesser = if before * after > 0.0 { before.abs().min(after.abs()).copysign(before) } else { 0.0 };
    [line(place) + lesser, before.abs().max(after.abs())]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn every_fifth(count: usize) -> Nodes {
        Nodes { places: (0..count).map(|k| 0.1 * k as f64).collect(), indices: (0..count).step_by(5).collect() }
    }

    #[test]
    fn a_smooth_ratio_is_found_within_its_error_and_the_coarse_features_stay() {
        let nodes = every_fifth(101);
        let coarse: Vec<f64> = (0..101).map(|k| 1.0 + f64::from(k % 3)).collect();
        let exact: Vec<f64> = nodes.places.iter().zip(&coarse).map(|(x, c)| c * (0.1 * x.sin()).exp()).collect();
        let fine: Vec<f64> = nodes.indices.iter().map(|&k| exact[k]).collect();
        let refined = nodes.refine(&coarse, &fine);
        let actual: Vec<f64> = refined.iter().zip(exact).map(|([flux, _], exact)| (flux / exact - 1.0).abs()).collect();
        assert!(actual.iter().all(|&actual| actual < 1e-3));
        // Where the bend changes sign, the estimate can pass through zero.
        let covered = refined.iter().zip(actual).filter(|([_, error], actual)| *actual <= error + 1e-15).count();
        assert!(covered >= 95 && refined.iter().all(|[_, error]| *error < 4e-3), "{covered}");
    }

    #[test]
    fn a_step_does_not_ring_and_a_node_without_light_is_passed_over() {
        let (nodes, mut coarse) = (every_fifth(31), [1.0; 31]);
        coarse[..3].fill(0.0);
        let refined = nodes.refine(&coarse, &[0.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0]);
        assert!(refined[..3].iter().all(|[flux, _]| *flux == 0.0));
        assert!(refined[3..].iter().all(|[flux, _]| (1.0..=2.0 + 1e-15).contains(flux)));
        assert!(refined[17][1] > 0.05);
    }
}
