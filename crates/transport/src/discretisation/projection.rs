//! Means of the model's cells in the mesh's corners.

use super::domain::Domain;
use super::mesh::{CORNERS, Mesh, bilinear};
use rayon::prelude::*;

/// g/cm³: makes a mean by mass one by volume where there is no dust.
pub const TRACE: f64 = 1e-60;

/// For each corner, the means of `count` quantities. `sample` gives the weight and the value of a quantity in one of
/// the model's cells, and in the cell of the domain that it names second.
pub fn project(
    domain: &Domain,
    mesh: &Mesh,
    count: usize,
    sample: impl Fn(usize, usize, usize) -> [f64; 2] + Sync,
) -> Vec<f64> {
    project_sectors(domain, mesh, count, |_| &sample)
}

/// The same, with a `sample` that is made for each sector in turn.
pub fn project_sectors<Sample: Fn(usize, usize, usize) -> [f64; 2] + Sync>(
    domain: &Domain,
    mesh: &Mesh,
    count: usize,
    sample_of: impl Fn(&Domain) -> Sample + Sync,
) -> Vec<f64> {
    let of_plane = |plane: usize| {
        let mut sums = vec![[0.0; 2]; mesh.corners() * count];
        for (sector, share) in mesh.planes.sectors_in(plane, &domain.phi_walls) {
            let domain = domain.in_sector(sector);
            add_sector(&domain, mesh, share, sample_of(&domain), &mut sums);
        }
        sums.into_iter().map(|[weight, sum]| if weight > 0.0 { sum / weight } else { 0.0 })
    };
    (0..mesh.planes.count()).into_par_iter().flat_map_iter(of_plane).collect()
}

/// Adds to the weight and the weighted sum of each corner and quantity. `share` is the sector's of the plane.
fn add_sector(
    domain: &Domain,
    mesh: &Mesh,
    share: f64,
    sample: impl Fn(usize, usize, usize) -> [f64; 2] + Sync,
    sums: &mut [[f64; 2]],
) {
    let (shell_volumes, row_widths, count) = (domain.shell_volumes(), domain.row_widths(), sums.len() / mesh.corners());
    sums.par_chunks_mut(mesh.corners_per_shell() * count).enumerate().for_each(|(shell, sums)| {
        for (i, radial) in mesh.shell_places.iter().enumerate().filter(|(_, place)| place.cell == shell) {
            for (j, polar) in mesh.row_places.iter().enumerate() {
                let Some(cell) = domain.model_cell(i, j) else { continue };
                let volumes =
                    bilinear(radial.centre, polar.centre).map(|w| w * shell_volumes[i] * row_widths[j] * share);
                for quantity in 0..count {
                    let [weight, value] = sample(quantity, cell, i * mesh.row_places.len() + j);
                    for (k, volume) in volumes.iter().enumerate() {
                        let sum = &mut sums[(CORNERS * polar.cell + k) * count + quantity];
                        *sum = [sum[0] + volume * weight, sum[1] + volume * weight * value];
                    }
                }
            }
        }
    });
}
