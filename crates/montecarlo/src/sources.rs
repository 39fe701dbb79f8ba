//! Where packets start: the star, heated cells and the sky.

use crate::random::{Random, running_sums};
use irradia_model::Model;
use irradia_model::rays::ray::Ray;
use irradia_model::rays::sphere::{Site, Sphere, along};
use irradia_opacity::planck;
use std::f64::consts::PI;

#[derive(Clone, Copy)]
pub enum Kind {
    Star,
    Heat,
    Sky,
}

pub struct Source {
    kind: Kind,
    /// Running sums of the power, in erg/s: over the wavelengths, or over the sphere's sites for heat.
    sums: Vec<f64>,
    star_radius: f64,
}

/// Those that have any power.
pub fn sources(model: &Model, sphere: &Sphere) -> Vec<Source> {
    let widths = planck::frequency_widths(&model.wavelengths);
    let spectrum = |values: &[f64], factor: f64| running_sums(values.iter().zip(&widths).map(|(v, w)| v * w * factor));
    let heat = |heating: &Vec<f64>| {
        running_sums(sphere.sites().map(|site| heating.get(sphere.cell(site)).unwrap_or(&0.0) * sphere.volume(site)))
    };
    let sky = |sky: &Vec<f64>| spectrum(sky, (2.0 * PI * sphere.outer_radius()).powi(2));
    let all = [
        (Kind::Star, Some(spectrum(&model.star.luminosity, 1.0))),
        (Kind::Heat, model.heating.as_ref().map(heat)),
        (Kind::Sky, model.external_intensity.as_ref().map(sky)),
    ];
    let source =
        |(kind, sums): (Kind, Option<Vec<f64>>)| Some(Source { kind, sums: sums?, star_radius: model.star.radius });
    all.into_iter().filter_map(source).filter(|source| source.power() > 0.0).collect()
}

impl Source {
    pub fn power(&self) -> f64 {
        self.sums[self.sums.len() - 1]
    }

    /// A packet's first ray and its wavelength. One of heat has none until the dust has emitted it.
    #[inline(always)]
    pub fn launch<'a, const HAS_SECTORS: bool>(
        &self,
        sphere: &'a Sphere,
        random: &mut Random,
    ) -> (Ray<'a, HAS_SECTORS>, Option<usize>) {
        let (choice, normal) = (random.choose(&self.sums), random.direction());
        let mut from_surface = |radius: f64| {
            let cosine = random.uniform().sqrt();
            (along([0.0; 3], radius, normal), random.around(normal, cosine))
        };
        match self.kind {
            Kind::Star => {
                let (point, direction) =
                    if self.star_radius > 0.0 { from_surface(self.star_radius) } else { ([0.0; 3], normal) };
                (Ray::leaving_cavity(sphere, point, direction), Some(choice))
            }
            Kind::Sky => {
                let (point, direction) = from_surface(-sphere.outer_radius());
                (Ray::entering(sphere, point, direction), Some(choice))
            }
            Kind::Heat => {
                let site @ Site { shell, row, sector } = sphere.site(choice);
                let mut between = |[a, b]: [f64; 2]| a + (b - a) * random.uniform();
                let radius = between([shell, shell + 1].map(|wall| sphere.radii[wall].powi(3))).cbrt();
                let cosine = between(sphere.row_cosines(row));
                let (axial, walls) = (radius * (1.0 - cosine * cosine).sqrt(), &sphere.sectors.walls[sector..]);
                let (y, x) = if HAS_SECTORS { between([walls[0], walls[1]]).sin_cos() } else { (0.0, 1.0) };
                let point = [axial * x, axial * y, radius * cosine];
                (Ray::within(sphere, point, normal, site), None)
            }
        }
    }
}
