//! The loop over the sectors of the user's grid. Only a few are lit at a time, so memory does not grow with their
//! number.

use crate::starlight::irradiated_disk::IrradiatedDisk;
use irradia_model::Grid;
use rayon::prelude::*;

/// Enough for the threads, which also share the rows of each.
pub const SECTORS_AT_ONCE: usize = 8;

/// Gives `take` what `work` makes of each sector, in their order.
pub fn each_sector<T: Send>(
    disk: &IrradiatedDisk,
    work: impl Fn(&IrradiatedDisk) -> T + Sync,
    mut take: impl FnMut(usize, T),
) {
    let sectors: Vec<usize> = (0..disk.model.grid.sectors()).collect();
    for batch in sectors.chunks(SECTORS_AT_ONCE) {
        let made: Vec<T> = batch.par_iter().map(|&sector| work(&disk.in_sector(sector))).collect();
        batch.iter().zip(made).for_each(|(&sector, made)| take(sector, made));
    }
}

/// Puts an array over one sector's cells, then layers, in its place in the one over all cells, then layers.
pub fn place<T: Copy + Default>(grid: &Grid, sector: usize, part: Vec<T>, whole: &mut Vec<T>) {
    if grid.sectors() == 1 {
        return *whole = part;
    }
    whole.resize(part.len() * grid.sectors(), T::default());
    let size = grid.cells_per_sector();
    for (layer, part) in whole.chunks_mut(grid.cells()).zip(part.chunks(size)) {
        layer[sector * size..][..size].copy_from_slice(part);
    }
}
