//! The moments of the intensity that a sweep ends with, and the balance of power in each corner.

use super::azimuthal::AzimuthalCell;
use super::corner_balance::four;
use super::sources::{CellTerms, Sources};
use crate::discretisation::mesh::{CornerFaces, Mesh};
use crate::lanes::{Lanes, splat, total};

/// A corner thicker than this takes its balance from the flux through its faces, which keeps more digits. Sensitivity:
/// under 0.02 %.
const THICK: f64 = 3.0;

#[derive(Clone, Copy, Default)]
pub struct SweepMoments {
    /// The sweep's mean intensity less the one that it started from.
    pub residual: Lanes,
    /// The power that flows into the corner: −∇·H times its volume, less what its radiation stores.
    pub inflow: Lanes,
    /// H_r and H_θ.
    pub flux: [Lanes; 2],
}

/// `quarter` is Σ w η over the directions that cross a polar face. `azimuthal` is empty if there is one plane.
pub fn take_moments<'a>(
    mesh: &Mesh,
    sources: &Sources,
    quarter: f64,
    cells: &impl Fn(usize) -> &'a [CellTerms],
    shell: usize,
    azimuthal: &[AzimuthalCell],
    moments: &mut [SweepMoments],
) {
    let (radial, is_local) = (&mesh.shells[shell], sources.past.is_some_and(|past| past.is_local));
    for (row, (moments, polar)) in moments.chunks_mut(4).zip(&mesh.rows).enumerate() {
        let first = mesh.corner(shell, row, 0, 0);
        let cell = &cells(shell)[row];
        let along_r = four(|k| cell.radial_flux[0][k] - cell.radial_flux[1][k]);
        let along_theta = four(|k| cell.polar_flux[0][k] - cell.polar_flux[1][k]);
        let thick = splat(THICK / radial.thickness.min(polar.angle));
        for (k, swept) in moments.iter_mut().enumerate() {
            let (a, b) = (k & 1, k >> 1);
            let CornerFaces { section, areas, beyond } = mesh.faces[first + k];
            let [across_r, across_theta] = [beyond[0] as usize, beyond[2] as usize];
            let [extinction, source] =
                if sources.past.is_some() { sources.matter(first + k) } else { [cell.extinction[k], cell.source[k]] };
            *swept = SweepMoments {
                residual: cell.mean[k],
                inflow: (extinction * cell.mean[k] - source) * section,
                flux: [along_r[k], along_theta[k]],
            };
            if sources.past.is_none() {
                // Taken as lost, it would be multiplied by the optical depth of whatever encloses the cell.
                swept.inflow += cell.in_transit[k] * splat(radial.side[a]);
            }
            let is_thick = extinction.simd_gt(thick);
            // At the inner and the outer edge the light is not hidden under a large mean intensity.
            if is_thick.none() || is_local || across_r == first + k {
                continue;
            }
            let step = |other: usize| sources.field(other) - sources.field(first + k);
            let half = |side: usize| side as f32 - 0.5;
            let entering = cells(shell + 2 * a - 1)[row].radial_flux[a][k ^ 1];
            let mut inflow = (entering - cell.radial_flux[1 - a][k] + step(across_r) * 0.25) * areas[0]
                + (along_r[k] + along_r[k ^ 1]) * (half(a) * areas[1])
                + (along_theta[k] + along_theta[k ^ 2]) * (half(b) * areas[3]);
            if across_theta != first + k {
                let entering = cells(shell)[row + 2 * b - 1].polar_flux[b][k ^ 2];
                inflow += (entering - cell.polar_flux[1 - b][k] + step(across_theta) * splat(quarter)) * areas[2];
            }
            if let Some(azimuthal) = azimuthal.get(row) {
                inflow += azimuthal.inflow[k] * section;
            }
            let residual = (inflow / section + cell.source[k]) / cell.extinction[k];
            let [rate, released] = sources.time_terms(first + k);
            swept.inflow = is_thick.select(inflow + (released - rate * residual) * section, swept.inflow);
            swept.residual = is_thick.select(residual, swept.residual);
        }
    }
}

/// The net power through the outer edge, from the last shell's `cells`.
pub fn escaped(mesh: &Mesh, sources: &Sources, cells: &[CellTerms]) -> f64 {
    let shell = mesh.shells.len() - 1;
    let through = |k: usize| {
        let (row, b) = (k / 2, k % 2);
        let corner = mesh.corner(shell, row, 1, b);
        let flux = cells[row].radial_flux[0][2 * b + 1] + (sources.field(corner) - sources.sky) * 0.25;
        f64::from(total(flux)) * mesh.rows[row].width[b]
    };
    (0..2 * mesh.rows.len()).map(through).sum::<f64>() * mesh.shells[shell].wall_area[1]
}
