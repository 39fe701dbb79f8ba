//! Random numbers, directions and choices.

use irradia_model::rays::sphere::{Vector, along, dot};
use rand_xoshiro::Xoshiro256Plus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

pub struct Random(Xoshiro256Plus);

impl Random {
    pub fn new(seed: u32, stream: u32) -> Self {
        Self(Xoshiro256Plus::seed_from_u64(u64::from(seed) << 32 | u64::from(stream)))
    }

    /// From 0 up to, but not with, 1.
    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as i64 as f64 / (1_u64 << 53) as f64
    }

    /// An index, from the running sums of the weights.
    #[inline(always)]
    pub fn choose(&mut self, sums: &[f64]) -> usize {
        let goal = self.uniform() * sums[sums.len() - 1];
        sums.partition_point(|&sum| sum <= goal).min(sums.len() - 1)
    }

    /// An index below `count`, from few weights.
    #[inline(always)]
    pub fn pick(&mut self, count: usize, weight: impl Fn(usize) -> f64) -> usize {
        if count == 1 {
            return 0;
        }
        let mut left = self.uniform() * (0..count).map(&weight).sum::<f64>();
        let is_reached = |&k: &usize| {
            left -= weight(k);
            left < 0.0
        };
        (0..count - 1).find(is_reached).unwrap_or(count - 1)
    }

    /// x, y and x² + y² of a point in the unit disk.
    #[inline(always)]
    fn in_disk(&mut self) -> [f64; 3] {
        loop {
            let [x, y] = [2.0 * self.uniform() - 1.0, 2.0 * self.uniform() - 1.0];
            let square = x * x + y * y;
            if square < 1.0 && square > 0.0 {
                return [x, y, square];
            }
        }
    }

    /// Isotropic, by Marsaglia's method.
    #[inline(always)]
    pub fn direction(&mut self) -> Vector {
        let [x, y, square] = self.in_disk();
        let scale = 2.0 * (1.0 - square).sqrt();
        [x * scale, y * scale, 1.0 - 2.0 * square]
    }

    /// At an angle with this cosine from a unit vector.
    #[inline(always)]
    pub fn around(&mut self, axis: Vector, cosine: f64) -> Vector {
        let ([x, y, z], [a, b, square]) = (axis, self.in_disk());
        let (sine, sign) = (((1.0 - cosine * cosine).abs() / square).sqrt(), 1.0_f64.copysign(z));
        // The reflection that takes ẑ to the axis takes x̂ and ŷ to two normals of it.
        let shared = (a * x + b * y) / (1.0 + z.abs());
        let normal = [a - shared * x, b - shared * y, -shared * (z + sign)];
        let turned = along(axis.map(|part| part * cosine), sine, normal);
        let length = dot(turned, turned);
        turned.map(|part| part * (1.5 - 0.5 * length))
    }
}

pub fn running_sums(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |sum: &mut f64, weight: f64| {
        *sum += weight;
        Some(*sum)
    };
    weights.scan(0.0, add).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_has_its_angle_about_any_axis() {
        let mut random = Random::new(3, 0);
        for _ in 0..1000 {
            let (axis, cosine) = (random.direction(), 2.0 * random.uniform() - 1.0);
            let turned = random.around(axis, cosine);
            assert!((dot(turned, axis) - cosine).abs() < 1e-12 && (dot(turned, turned) - 1.0).abs() < 1e-12);
        }
    }
}
