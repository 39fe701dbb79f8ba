//! The life of a packet. It keeps its power: what dust absorbs, it emits again at once (Lucy 1999, A&A 344, 282).

use crate::dust::PacketDust;
use crate::modified_random_walk::RandomWalk;
use crate::random::Random;
use crate::reemission::ReemissionTable;
use crate::sources::Source;
use irradia_model::rays::ray::Ray;
use irradia_model::rays::sphere::{Sphere, along};

/// What packets meet. It is fixed while they fly.
pub struct PacketMedium {
    pub sphere: Sphere,
    pub dust: PacketDust,
    pub emission: ReemissionTable,
    pub shared_temperature: bool,
    /// The temperature of each cell and species.
    pub levels: Vec<f32>,
    pub walks: Vec<Option<Box<RandomWalk>>>,
}

impl PacketMedium {
    /// Flies `count` packets until they leave, and adds `power` ∫ κ dℓ of each to the cells and species in `tally`.
    /// Returns the power that they carried into dust or out of the grid, counted each time.
    pub fn fly(&self, source: &Source, count: usize, power: f64, random: &mut Random, tally: &mut [f64]) -> f64 {
        let mut flights = 0.0;
        for _ in 0..count {
            flights += match (self.dust.species, self.sphere.has_sectors()) {
                (1, false) => self.follow::<1, false>(source, power, random, tally),
                (2, false) => self.follow::<2, false>(source, power, random, tally),
                (_, false) => self.follow::<0, false>(source, power, random, tally),
                (1, true) => self.follow::<1, true>(source, power, random, tally),
                (2, true) => self.follow::<2, true>(source, power, random, tally),
                (_, true) => self.follow::<0, true>(source, power, random, tally),
            };
        }
        power * flights
    }

    /// `SPECIES` is their number, or 0 for any. Returns the flights, each of which ends by absorption or escape.
    #[inline(never)]
    fn follow<const SPECIES: usize, const HAS_SECTORS: bool>(
        &self,
        source: &Source,
        power: f64,
        random: &mut Random,
        tally: &mut [f64],
    ) -> f64 {
        let (species, mut flights) = (if SPECIES > 0 { SPECIES } else { self.dust.species }, 0.0);
        let (mut ray, wavelength) = source.launch::<HAS_SECTORS>(&self.sphere, random);
        let mut wavelength = wavelength.unwrap_or_else(|| {
            let heated = random.pick(species, |s| self.dust.in_cell(ray.cell())[s]);
            self.emit(ray.cell(), heated, random)
        });
        loop {
            let kappas = &self.dust.kappas[wavelength * species..][..species];
            let mut depth = -(1.0 - random.uniform()).ln();
            let (place, densities) = loop {
                let first = ray.cell() * species;
                let densities = &self.dust.densities[first..][..species];
                let extinction = (1..species)
                    .fold(densities[0] * kappas[0].extinction, |sum, s| sum + densities[s] * kappas[s].extinction);
                let mut length = ray.exit() - ray.place;
                let is_stopped = extinction * length > depth;
                if is_stopped {
                    length = depth / extinction;
                }
                for (sum, kappa) in tally[first..][..species].iter_mut().zip(kappas) {
                    *sum += power * kappa.absorption * length;
                }
                if is_stopped {
                    break (ray.place + length, densities);
                }
                depth -= extinction * length;
                if !ray.cross() {
                    return flights + 1.0;
                }
            };

            let (cell, mut point) = (ray.cell(), ray.point(place));
            let met = random.pick(species, |s| densities[s] * kappas[s].extinction);
            let direction = if random.uniform() * kappas[met].extinction >= kappas[met].absorption {
                self.dust.scatter(met, wavelength, ray.direction, random)
            } else {
                while let Some(walk) = &self.walks[cell] {
                    let jump = self.sphere.clearance(point, ray.site());
                    if jump < walk.least_jump {
                        break;
                    }
                    point = along(point, jump, random.direction());
                    tally[cell * species..]
                        .iter_mut()
                        .zip(&walk.gains)
                        .for_each(|(sum, gain)| *sum += power * gain * jump * jump);
                    flights += walk.absorptions * jump * jump;
                }
                flights += 1.0;
                wavelength = self.emit(cell, met, random);
                random.direction()
            };
            ray = Ray::within(&self.sphere, point, direction, ray.site());
        }
    }

    /// The wavelength at which the power that a species took in leaves its cell.
    #[inline(always)]
    fn emit(&self, cell: usize, mut species: usize, random: &mut Random) -> usize {
        let level = self.levels[cell * self.dust.species + species];
        if self.shared_temperature {
            species = random.pick(self.dust.species, |s| self.dust.in_cell(cell)[s] * self.emission.power(s, level));
        }
        self.emission.wavelength(species, level, random)
    }
}
