//! The equations of `docs/methods/athena-scheme.md` for gray dust, solved in the plainest way: every direction on its
//! own, in double precision, by Jacobi iteration. It shares no code with the solver.

use crate::common::SUN_POWER;
use irradia_model::Model;
use irradia_opacity::constants::{LIGHT_SPEED, STEFAN_BOLTZMANN};
use irradia_transport::PaperScheme;
use std::f64::consts::PI;

pub struct Jacobi<'a> {
    model: &'a Model,
    scheme: PaperScheme,
    /// cos ζ and ψ of the rings' directions, ψ fastest; then the outward and the inward radial ray.
    directions: Vec<[f64; 2]>,
    /// For each cell, r fastest.
    intensity: Vec<Vec<f64>>,
    pub temperature: Vec<f64>,
}

fn centre(inner: f64, outer: f64) -> f64 {
    0.75 * (outer.powi(4) - inner.powi(4)) / (outer.powi(3) - inner.powi(3))
}

impl<'a> Jacobi<'a> {
    pub fn new(model: &'a Model, scheme: PaperScheme, temperature: f64) -> Self {
        let (rings, azimuths) = (2 * scheme.polar, 2 * scheme.azimuthal);
        let top = (rings * azimuths) as f64 / (rings * azimuths + 2) as f64;
        let direction = |n: usize| {
            let (ring, m) = ((n / azimuths) as f64 + 0.5, (n % azimuths) as f64 + 0.5);
            [top * (1.0 - 2.0 * ring / rings as f64), 2.0 * PI * m / azimuths as f64]
        };
        let directions: Vec<_> = (0..rings * azimuths).map(direction).chain([[1.0, 0.0], [-1.0, 0.0]]).collect();
        let cells = model.species[0].density.len();
        let (intensity, temperature) = (vec![vec![0.0; directions.len()]; cells], vec![temperature; cells]);
        Self { model, scheme, directions, intensity, temperature }
    }

    fn volume(&self, cell: usize) -> f64 {
        let (r, theta) = (&self.model.grid.radius_walls, &self.model.grid.theta_walls);
        let (i, j) = (cell % (r.len() - 1), cell / (r.len() - 1));
        (r[i + 1].powi(3) - r[i].powi(3)) / 3.0 * (theta[j].cos() - theta[j + 1].cos())
    }

    pub fn radiation_energy(&self) -> f64 {
        let of_cell =
            |(cell, rays): (usize, &Vec<f64>)| self.volume(cell) * rays.iter().sum::<f64>() / rays.len() as f64;
        8.0 * PI * PI / LIGHT_SPEED * self.intensity.iter().enumerate().map(of_cell).sum::<f64>()
    }

    /// Per unit of length, what flows into one direction of a cell, and the rate at which it flows out.
    fn transport(&self, cell: usize, n: usize) -> [f64; 2] {
        let (r, theta, dust) = (&self.model.grid.radius_walls, &self.model.grid.theta_walls, &self.model.species[0]);
        let (shells, count, [mu, psi]) = (r.len() - 1, self.directions.len(), self.directions[n]);
        let (i, j, own, sine) = (cell % shells, cell / shells, self.intensity[cell][n], (1.0 - mu * mu).sqrt());
        let (radius, kappa) = (centre(r[i], r[i + 1]), dust.opacity.absorption[0] + dust.opacity.scattering[0]);
        let [mut gain, mut loss] = [0.0; 2];
        // `speed` is outward through the face.
        let mut face = |area: f64, speed: f64, depth: f64, other: f64| {
            let tau = self.scheme.depth_factor * depth;
            let [a, b] = [2, 4].map(|power| (-(-tau.powi(power)).exp_m1()).sqrt() / tau);
            let (flow, w) = (area * speed.abs() / self.volume(cell), b * (1.0 - a) / (a + b));
            if speed > 0.0 {
                (gain, loss) = (gain - flow * w * other, loss + flow * (1.0 - w));
            } else {
                gain += flow * ((1.0 - w) * other + b / (a + b) * own);
                loss += flow * a * b / (a + b);
            }
        };
        for (wall, sign) in [(i, -1.0), (i + 1, 1.0)] {
            let depth = |i: usize| kappa * dust.density[j * shells + i] * (r[i + 1] - r[i]);
            let area = r[wall].powi(2) * (theta[j].cos() - theta[j + 1].cos());
            if wall % shells > 0 {
                let other = 2 * wall - i - 1;
                face(area, sign * mu, depth(i) + depth(other), self.intensity[j * shells + other][n]);
                continue;
            }
            let ghost = centre(r[wall], r[wall] * (r[1] / r[0]).powf(sign));
            let star = if n == count - 2 { count as f64 * SUN_POWER / (4.0 * PI * ghost).powi(2) } else { 0.0 };
            face(area, sign * mu, depth(i), if sign * mu > 0.0 { own * (radius / ghost).powi(2) } else { star });
        }
        for (wall, sign) in [(j, -1.0), (j + 1, 1.0)].into_iter().filter(|(wall, _)| wall % (theta.len() - 1) > 0) {
            let depth = |j: usize| kappa * dust.density[j * shells + i] * radius * (theta[j + 1] - theta[j]);
            let (area, other) = (0.5 * (r[i + 1].powi(2) - r[i].powi(2)) * theta[wall].sin(), 2 * wall - j - 1);
            face(area, sign * sine * psi.cos(), depth(j) + depth(other), self.intensity[other * shells + i][n]);
        }
        if n >= count - 2 {
            return [gain, loss];
        }

        let (azimuths, rays) = (2 * self.scheme.azimuthal, &self.intensity[cell]);
        let (width, step, m) =
            (self.directions[0][0] - self.directions[azimuths][0], 2.0 * PI / azimuths as f64, n % azimuths);
        let [upper, lower] = [0.5, -0.5].map(|side| (1.0 - (mu + side * width).powi(2)) / (width * radius));
        loss += upper;
        if n + azimuths < count - 2 {
            gain += lower * rays[n + azimuths]
        } else {
            loss -= lower
        }
        let moment = |x: f64| x.sin() - x * x.cos();
        let middle = (moment(theta[j + 1]) - moment(theta[j])) / (theta[j].cos() - theta[j + 1].cos());
        for (side, other) in [(-1.0, m + azimuths - 1), (1.0, m + 1)] {
            let out = -side * sine * (psi + 0.5 * side * step).sin() / (middle.tan() * radius * step);
            let feeds_itself = self.scheme.as_published && middle > 0.5 * PI && m == azimuths / 2;
            if out > 0.0 || feeds_itself { loss += out } else { gain -= out * rays[n - m + other % azimuths] }
        }
        [gain, loss]
    }

    pub fn step(&mut self, seconds: f64, reduced_light: f64, heat_capacity: f64) {
        let (past, before, dust) = (self.intensity.clone(), self.temperature.clone(), &self.model.species[0]);
        let (rate, kappa) = (1.0 / (reduced_light * LIGHT_SPEED * seconds), dust.opacity.absorption[0]);
        for _ in 0..20000 {
            let mut change = 0.0_f64;
            let mut next = past.clone();
            for (cell, rays) in next.iter_mut().enumerate() {
                let (mean, kelvin) =
                    (self.intensity[cell].iter().sum::<f64>() / rays.len() as f64, self.temperature[cell]);
                let [absorption, scattering] = [kappa, dust.opacity.scattering[0]].map(|x| x * dust.density[cell]);
                let planck = STEFAN_BOLTZMANN * kelvin.powi(4) / PI;
                for (n, ray) in rays.iter_mut().enumerate() {
                    let [gain, loss] = self.transport(cell, n);
                    let source = absorption * planck + scattering * mean;
                    *ray = ((rate * *ray + gain).max(0.0) + source) / (rate + loss + absorption + scattering);
                    change = change.max((*ray - self.intensity[cell][n]).abs() / (mean + planck));
                }
                // One step of Newton's method.
                let coupling = 4.0 * PI * kappa * seconds / heat_capacity;
                let excess = kelvin - before[cell] - coupling * (mean - planck);
                self.temperature[cell] -= (excess / (1.0 + 4.0 * coupling * planck / kelvin)).max(-kelvin);
            }
            self.intensity = next;
            if change < 1e-8 {
                return;
            }
        }
        panic!("the plain solver did not converge");
    }
}
