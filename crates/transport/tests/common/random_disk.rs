//! Disks drawn at random, far beyond the usual.
#![allow(dead_code)]

use crate::common::*;
use irradia_model::rays::sphere::Sphere;
use irradia_model::{Grid, Model, Species};
use irradia_opacity::Phase;
use irradia_opacity::constants::AU;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};
use std::f64::consts::{FRAC_PI_2, PI};

/// K.
pub const SKY: f64 = 10.0;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    }
}

#[derive(Clone, Debug)]
pub struct Disk {
    rim: f64,
    extent: f64,
    depth: f64,
    aspect: f64,
    flaring: f64,
    cells: (usize, usize),
    /// The knee, albedo, g and settling of each species.
    species: Vec<(f64, f64, f64, f64)>,
    /// Where an empty gap begins, as a share of the grid in ln r; beyond 1 there is none.
    gap: f64,
    star_temperature: f64,
    /// Both hemispheres, a cut at the pole, a star of finite size, heating, a sky, one temperature.
    options: [bool; 6],
    /// Whether the first shell is split until starlight is resolved in it.
    resolved_rim: bool,
    /// The heat over the star's power, in place of the faint heat of `options`.
    accretion: Option<f64>,
}

fn logarithmic(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low.ln()..high.ln()).prop_map(f64::exp)
}

/// `deepest` bounds the optical depth of the midplane to starlight.
pub fn disks(deepest: f64) -> impl Strategy<Value = Disk> {
    let albedo = prop_oneof![0.0..0.99, Just(0.99), Just(0.0)];
    let species = (logarithmic(0.2, 1000.0), albedo, prop_oneof![Just(0.0), -0.2..0.9], 0.3..1.0);
    (
        (logarithmic(0.03, 30.0), logarithmic(2.0, 3000.0), logarithmic(1e-3, deepest)),
        (logarithmic(0.02, 0.4), -0.05..0.3),
        (3usize..60, 2usize..50),
        prop::collection::vec(species, 1..=5),
        (0.1..2.0, logarithmic(2500.0, 20000.0)),
        prop::array::uniform6(prop::bool::weighted(0.25)),
    )
        .prop_map(|((rim, extent, depth), (aspect, flaring), cells, species, (gap, star_temperature), options)| {
            let (resolved_rim, accretion) = Default::default();
            Disk {
                rim,
                extent,
                depth,
                aspect,
                flaring,
                cells,
                species,
                gap,
                star_temperature,
                options,
                resolved_rim,
                accretion,
            }
        })
}

/// Up to an optical depth of 1e6. Half accrete, and half have a grid that resolves the rim.
pub fn observed_disks() -> impl Strategy<Value = Disk> {
    (disks(1e6), any::<bool>(), prop::option::of(logarithmic(0.01, 10.0)))
        .prop_map(|(disk, resolved_rim, accretion)| Disk { resolved_rim, accretion, ..disk })
}

/// With optical depths from 1e6 to 1e10, and an empty gap.
pub fn opaque_disks() -> impl Strategy<Value = Disk> {
    (observed_disks(), logarithmic(1e6, 1e10), 0.05..0.75).prop_map(|(disk, depth, gap)| Disk { depth, gap, ..disk })
}

/// The same ones on every call.
pub fn draw<T>(disks: impl Strategy<Value = T>, count: usize) -> Vec<T> {
    let mut runner = TestRunner::new(seeded(1));
    (0..count).map(|_| disks.new_tree(&mut runner).expect("no disk is rejected").current()).collect()
}

/// How a disk varies with φ.
#[derive(Clone, Debug)]
pub struct Asymmetry {
    /// The relative width of each sector, and its density over the disk's.
    sectors: Vec<(f64, f64)>,
    /// The rows by which the dust is moved north and south on the way round.
    tilt: f64,
    /// Of the circle.
    share: f64,
}

/// With sectors of uneven widths, whose densities may differ by powers of ten. Some are wedges.
pub fn asymmetries() -> impl Strategy<Value = Asymmetry> {
    let density = prop_oneof![4 => 0.7..1.4, 2 => logarithmic(1e-3, 1.0), 1 => Just(0.0)];
    let sectors = prop::collection::vec((logarithmic(0.1, 1.0), density), 1..12);
    (sectors, prop_oneof![Just(0.0), 0.0..4.0], prop_oneof![3 => Just(1.0), 1 => 0.05..0.99])
        .prop_map(|(sectors, tilt, share)| Asymmetry { sectors, tilt, share })
}

/// The star becomes a point.
pub fn in_three_dimensions(mut model: Model, Asymmetry { sectors, tilt, share }: &Asymmetry) -> Model {
    let (shells, size) = (model.grid.radius_walls.len() - 1, model.grid.cells_per_sector());
    let all: f64 = sectors.iter().map(|sector| sector.0).sum();
    let ends = sectors.iter().scan(0.0, |sum, sector| {
        *sum += sector.0;
        Some(2.0 * PI * share * (*sum / all))
    });
    model.grid.phi_walls = std::iter::once(0.0).chain(ends).collect();
    let middles = centres(&model.grid.phi_walls);
    let spread = |values: &[f64]| -> Vec<f64> {
        let of_cell = |k: usize| {
            let cell =
                (k % size).wrapping_add_signed((tilt * middles[k / size].cos()).round() as isize * shells as isize);
            values.get(cell).map_or(0.0, |value| value * sectors[k / size].1)
        };
        (0..size * sectors.len()).map(of_cell).collect()
    };
    model.species.iter_mut().for_each(|species| species.density = spread(&species.density).into());
    (model.heating, model.star.radius) = (model.heating.as_deref().map(spread), 0.0);
    model
}

pub fn build(disk: &Disk) -> Model {
    let [both, cut, finite, heated, sky, shared] = disk.options;
    let rim = disk.rim * AU;
    let top = if cut { (FRAC_PI_2 - 5.0 * disk.aspect).max(0.3) } else { 0.0 };
    let mut radius_walls = geometric(rim, rim * disk.extent, disk.cells.0);
    while disk.resolved_rim && (radius_walls[1] / rim - 1.0) * disk.depth > 0.3 {
        radius_walls.insert(1, 0.5 * (rim + radius_walls[1]));
    }
    let grid =
        Grid::axisymmetric(radius_walls, linear(top, if both { PI - 0.5 * top } else { FRAC_PI_2 }, disk.cells.1));
    let mut model = model(grid.clone(), gray(1.0, 0.0), |_, _| 0.0);
    let species = |&(knee, albedo, g, settling): &(f64, f64, f64, f64)| {
        let mut opacity = grains(knee, albedo);
        opacity.phase = Phase::HenyeyGreenstein(vec![g; opacity.absorption.len()]);
        let density = fill(&grid, |r, theta| {
            let height = theta.cos() / (settling * disk.aspect * (r / rim).powf(disk.flaring));
            let in_gap = (disk.gap..disk.gap + 0.2).contains(&((r / rim).ln() / disk.extent.ln()));
            let midplane = disk.depth * knee / (1e4 * rim * disk.species.len() as f64) * (r / rim).powi(-2);
            if in_gap || height.abs() > 8.0 { 0.0 } else { midplane * (-0.5 * height * height).exp() }
        });
        Species { density: std::sync::Arc::new(density), opacity }
    };
    model.species = disk.species.iter().map(species).collect();
    model.star = star(SUN_RADIUS, disk.star_temperature);
    model.star.radius = if finite { SUN_RADIUS } else { 0.0 };
    model.shared_temperature = shared;
    model.external_intensity = sky.then(|| blackbody(SKY));
    if heated || disk.accretion.is_some() {
        // About a thousandth of the Sun's power, as accretion would spread it.
        let per_gram = fill(&grid, |r, _| 1e-3 * SUN_POWER * 1e4 / (disk.depth.max(10.0) * disk.species[0].0 * r * r));
        model.heating = Some(per_gram.iter().zip(model.species[0].density.iter()).map(|(a, b)| a * b).collect());
    }
    if let (Some(ratio), Some(heating)) = (disk.accretion, &mut model.heating) {
        // A disk too thin to radiate so much gets less.
        let wanted =
            ratio * SUN_POWER * (disk.star_temperature / SUN_TEMPERATURE).powi(4) * (disk.depth * disk.aspect).min(1.0);
        let power: f64 = heating.iter().zip(Sphere::new(&grid).volumes()).map(|(heat, volume)| heat * volume).sum();
        heating.iter_mut().for_each(|heat| *heat *= wanted / power.max(1.0));
    }
    model
}
