//! The two methods on disks drawn at random. A packet sees one temperature in a cell, so the cells must be thin.

#[path = "../../transport/tests/common/mod.rs"]
mod common;
#[path = "../../transport/tests/common/random_disk.rs"]
mod random_disk;

use common::*;
use irradia_montecarlo::MonteCarlo;
use irradia_transport::{Quality, Solver};
use proptest::prelude::*;
use random_disk::{build, disks, seeded};

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn the_methods_agree(disk in disks(10.0)) {
        let model = build(&disk);
        let flown = Box::new(MonteCarlo::new(model.clone(), 200_000, 1).unwrap()).finish();
        let swept = solved(&model, Quality::Standard);
        let noise = flown.error.iter().cycle().map(|&error| f64::from(error));
        let apart = differences(&swept.temperature, &flown.temperature);
        let beyond = apart.iter().zip(noise).filter(|&(apart, noise)| *apart > 0.01 + 3.0 * noise).count();
        prop_assert!(100 * beyond <= apart.len(), "{} of {} differ by over 1 % and the noise", beyond, apart.len());
    }
}
