//! The loop over the cells of one sector of the user's grid, and the layout of arrays over them.

use crate::lanes::Lanes;
use crate::starlight::irradiated_disk::IrradiatedDisk;
use rayon::prelude::*;
use std::ops::{Deref, Range};

/// A cell of the domain, with its share of the volume of the model's cell that it lies in.
#[derive(Clone, Copy)]
pub struct SubCell {
    pub shell: usize,
    pub row: usize,
    /// Its index in the starlight's arrays.
    pub lit: usize,
    pub share: f64,
}

/// One cell of the user's grid.
pub struct UserCell<'a> {
    /// In arrays over the model's cells.
    pub index: usize,
    pub shell: usize,
    pub parts: &'a [SubCell],
}

impl UserCell<'_> {
    /// The mean over its volume.
    #[inline]
    pub fn mean(&self, value: impl Fn(&SubCell) -> f64) -> f64 {
        self.parts.iter().map(|part| part.share * value(part)).sum()
    }
}

/// The values in one row of cells, for each of several species or bands. Shells run fastest.
pub struct Layers<T> {
    values: Vec<T>,
    shells: usize,
}

impl<T> Layers<T> {
    /// Takes a value for each layer.
    #[inline]
    pub fn set(&mut self, cell: &UserCell, values: impl IntoIterator<Item = T>) {
        values.into_iter().enumerate().for_each(|(layer, value)| self.values[layer * self.shells + cell.shell] = value);
    }
}

impl<T> Deref for Layers<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.values
    }
}

pub struct UserCells<'a> {
    disk: &'a IrradiatedDisk,
    shells: Vec<Range<usize>>,
    rows: Vec<Range<usize>>,
}

impl<'a> UserCells<'a> {
    pub fn new(disk: &'a IrradiatedDisk) -> Self {
        Self { disk, shells: disk.domain.radius.parts(), rows: disk.domain.theta.parts() }
    }

    pub fn shells(&self) -> usize {
        self.shells.len()
    }

    /// The model's rows that were solved; any others are their mirror images.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn layers<T: Clone + Default>(&self, count: usize) -> Layers<T> {
        Layers { values: vec![T::default(); count * self.shells()], shells: self.shells() }
    }

    /// Visits every cell that was solved. Rows run in parallel, each with a state from `start`, which is returned.
    pub fn visit<State: Send>(
        &self,
        start: impl Fn() -> State + Sync,
        visit: impl Fn(&mut State, &UserCell) + Sync,
    ) -> Vec<State> {
        let of_row = |row: usize| {
            let (mut state, mut parts) = (start(), Vec::new());
            for shell in 0..self.shells() {
                self.find_parts(shell, row, &mut parts);
                visit(
                    &mut state,
                    &UserCell {
                        index: self.disk.domain.first_cell() + row * self.shells() + shell,
                        shell,
                        parts: &parts,
                    },
                );
            }
            state
        };
        (0..self.rows()).into_par_iter().map(of_row).collect()
    }

    fn find_parts(&self, shell: usize, row: usize, parts: &mut Vec<SubCell>) {
        let IrradiatedDisk { shell_volumes, row_widths, .. } = self.disk;
        parts.clear();
        for shell in self.shells[shell].clone() {
            parts.extend(self.rows[row].clone().map(|row| SubCell {
                shell,
                row,
                lit: shell * row_widths.len() + row,
                share: shell_volumes[shell] * row_widths[row],
            }));
        }
        let per_volume = 1.0 / parts.iter().map(|part| part.share).sum::<f64>();
        parts.iter_mut().for_each(|part| part.share *= per_volume);
    }

    /// Joins the layers of the solved rows into an array over all cells, then layers. `mirror` gives the other rows.
    pub fn unfold<'b, T: Copy + Send + Sync + Default + 'b>(
        &self,
        rows: impl Iterator<Item = &'b [T]>,
        mirror: impl Fn(T) -> T + Sync,
    ) -> Vec<T> {
        let rows: Vec<&[T]> = rows.collect();
        let all = self.disk.model.grid.theta_walls.len() - 1;
        let mut cells = vec![T::default(); rows[0].len() * all];
        cells.par_chunks_mut(self.shells()).enumerate().with_min_len(64).for_each(|(line, cells)| {
            let (start, row) = (line / all * cells.len(), line % all);
            match rows.get(row) {
                Some(values) => cells.copy_from_slice(&values[start..start + cells.len()]),
                None => cells.iter_mut().zip(&rows[all - 1 - row][start..]).for_each(|(c, &v)| *c = mirror(v)),
            }
        });
        cells
    }
}

/// Adds the mean starlight of `parts` to the bands of `field`.
pub fn add_starlight(disk: &IrradiatedDisk, parts: &[SubCell], field: &mut [Lanes]) {
    for part in parts {
        let light = &disk.starlight.bands[part.lit * field.len()..];
        field.iter_mut().zip(light).for_each(|(sum, &light)| *sum += light * part.share as f32);
    }
}
