//! Where the observer stands, and how the sky lies in the model's space.
//!
//! On the sky the minor axis points toward the model's north pole, and the major axis toward rising φ on the near side.
//! With the direction to the observer, they are right-handed.

use irradia_model::rays::ray::Ray;
use irradia_model::rays::sphere::{Sphere, Vector};

/// The sines and cosines of the observer's θ and φ.
#[derive(Clone, Copy)]
pub struct LineOfSight {
    inclination: (f64, f64),
    azimuth: (f64, f64),
}

impl LineOfSight {
    pub fn new(inclination: f64, azimuth: f64) -> Self {
        Self { inclination: inclination.sin_cos(), azimuth: azimuth.sin_cos() }
    }

    pub fn from_cosine(cosine: f64, azimuth: f64) -> Self {
        Self { inclination: ((1.0 - cosine * cosine).sqrt(), cosine), azimuth: azimuth.sin_cos() }
    }

    /// From the frame in which the observer has φ = 0.
    fn turned(self, [x, y, z]: Vector) -> Vector {
        let (sine, cosine) = self.azimuth;
        [x * cosine - y * sine, x * sine + y * cosine, z]
    }

    /// Of a point along the major and the minor axis.
    fn in_space(self, [major, minor]: [f64; 2]) -> Vector {
        self.turned([-minor * self.inclination.1, major, minor * self.inclination.0])
    }

    fn toward_observer(self) -> Vector {
        self.turned([self.inclination.0, 0.0, self.inclination.1])
    }

    /// From the observer through a point on the sky.
    pub fn ray<const HAS_SECTORS: bool>(self, sphere: &Sphere, point: [f64; 2]) -> Ray<'_, HAS_SECTORS> {
        Ray::entering(sphere, self.in_space(point), self.toward_observer().map(|part| -part))
    }

    /// From a point of the star to the observer.
    pub fn starlight<const HAS_SECTORS: bool>(self, sphere: &Sphere, point: [f64; 2]) -> Ray<'_, HAS_SECTORS> {
        Ray::leaving_cavity(sphere, self.in_space(point), self.toward_observer())
    }

    /// Where the walls in φ meet the equator, as angles on the sky from the major axis. None if there are none.
    pub fn spokes(self, sphere: &Sphere) -> Option<Vec<f64>> {
        let on_sky = |wall: &f64| {
            let ((sine, cosine), (y, x)) = (self.azimuth, wall.sin_cos());
            (-(x * cosine + y * sine) * self.inclination.1).atan2(y * cosine - x * sine)
        };
        sphere.has_sectors().then(|| sphere.sectors.walls[1..].iter().map(on_sky).collect())
    }
}
