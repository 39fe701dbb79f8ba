//! The phase function of scattered starlight. Starlight is radial, so it depends on the level alone.

use crate::discretisation::angles::Angles;
use crate::discretisation::mesh::{CORNERS, Mesh};
use crate::lanes::{LANES, Lanes, packed};
use crate::matter::medium::Medium;
use crate::starlight::irradiated_disk::IrradiatedDisk;

/// For each species and level, the mean phase function less 1. Empty if all scattering is isotropic.
pub fn phases(disk: &IrradiatedDisk, angles: &Angles, pack: usize) -> Vec<Vec<Lanes>> {
    if !disk.bands.anisotropic {
        return Vec::new();
    }
    let nodes = disk.bands.nodes.iter().skip(LANES * pack).take(LANES);
    (disk.model.species.iter())
        .map(|dust| {
            let shares: Vec<Vec<f64>> = nodes.clone().map(|&k| dust.opacity.phase.shares(k, &angles.edges)).collect();
            (angles.levels.iter().enumerate())
                .map(|(m, level)| packed(shares.len(), |l| shares[l][m] / level.weight - 1.0)[0])
                .collect()
        })
        .collect()
}

/// The same for the dust of one shell, for each level, plane and row.
pub fn mix(
    disk: &IrradiatedDisk,
    mesh: &Mesh,
    medium: &Medium,
    phases: &[Vec<Lanes>],
    pack: usize,
    shell: usize,
) -> Vec<Lanes> {
    let (rows, species) = (mesh.planes.count() * mesh.rows.len(), phases.len());
    let mut lobes = vec![Lanes::ZERO; phases.first().map_or(0, Vec::len) * rows];
    for row in 0..rows {
        let first = mesh.first_corner(shell, row);
        let scattering = |s: usize| {
            let column: f32 = (first..first + CORNERS).map(|c| medium.dust[c * species + s].column).sum();
            disk.bands.species[s].scattering[pack] * column
        };
        let all = (0..species).map(scattering).fold(Lanes::splat(f32::MIN_POSITIVE), |a, b| a + b);
        for (s, phase) in phases.iter().enumerate() {
            let share = scattering(s) / all;
            lobes[row..].iter_mut().step_by(rows).zip(phase).for_each(|(lobe, &p)| *lobe += share * p);
        }
    }
    lobes
}
