//! Deposits the dust, the starlight that it absorbs and scatters, and its heating in the corners of a mesh.
//!
//! Each cell of the domain gives its mass and power to the corners by their bilinear weights, so totals and centroids
//! are kept.

use super::irradiated_disk::IrradiatedDisk;
use crate::discretisation::mesh::{CORNERS, Mesh, bilinear};
use crate::lanes::{LANES, Lanes, flushed, splat, total};
use crate::matter::corner_dust::{CornerDust, set_dust};
use crate::matter::medium::{Medium, Optics, set_opacities};
use irradia_opacity::planck;
use rayon::prelude::*;

pub fn deposit(disk: &IrradiatedDisk, mesh: &Mesh) -> Medium {
    let (species, packs, corners) = (disk.model.species.len(), disk.bands.packs(), mesh.corners());
    let mut medium = Medium::empty(mesh.all_corners(), species, packs);
    let planes = (medium.dust.par_chunks_mut(corners * species))
        .zip(medium.optics.par_chunks_mut(corners * packs))
        .zip(medium.input.par_chunks_mut(corners))
        .enumerate();
    let escaped =
        planes.map(|(plane, ((dust, optics), input))| deposit_in_plane(disk, mesh, plane, dust, optics, input));
    medium.starlight_escaped = escaped.collect::<Vec<f64>>().iter().sum();
    medium
}

/// Returns the starlight that leaves through the plane, in erg/s.
fn deposit_in_plane(
    disk: &IrradiatedDisk,
    mesh: &Mesh,
    plane: usize,
    dust: &mut [CornerDust],
    optics: &mut [Optics],
    input: &mut [f32],
) -> f64 {
    let (species, packs, per_shell) = (disk.model.species.len(), disk.bands.packs(), mesh.corners_per_shell());
    let blank = ShellSums { dust: vec![[0.0; 2]; per_shell * species], scattered: vec![0.0; per_shell] };
    let (mut sums, mut escaped, mut open) = (vec![blank; mesh.shells.len()], 0.0, 1.0);
    for (sector, share) in mesh.planes.sectors_in(plane, &disk.domain.phi_walls) {
        let lit = disk.in_sector(sector);
        (sums.par_iter_mut().zip(optics.par_chunks_mut(per_shell * packs)).enumerate())
            .for_each(|(shell, (sums, optics))| gather(&lit, mesh, (shell, share), sums, optics));
        (escaped, open) = (escaped + share * lit.starlight.escaped, open - share);
    }
    (dust.par_chunks_mut(per_shell * species))
        .zip(optics.par_chunks_mut(per_shell * packs))
        .zip(input.par_chunks_mut(per_shell))
        .zip(sums)
        .enumerate()
        .for_each(|(shell, (((dust, optics), input), sums))| {
            for k in 0..per_shell {
                let corner = shell * per_shell + k;
                let dust = &mut dust[k * species..][..species];
                let optics = &mut optics[k * packs..][..packs];
                set_dust(&sums.dust[k * species..][..species], dust);
                set_opacities(&disk.bands, dust, mesh.narrowness(corner), optics);
                let exact = disk.bands.complete.then_some(sums.scattered[k]);
                let scattered = match_scattered(optics, exact, disk.bands.count());
                let heat: f64 = dust.iter().map(|corner_dust| f64::from(corner_dust.heat)).sum();
                input[k] = ((heat + scattered) * mesh.section(corner)) as f32;
            }
        });
    let widths = planck::frequency_widths(&disk.model.wavelengths);
    let star: f64 = disk.model.star.luminosity.iter().zip(widths).map(|(luminosity, width)| luminosity * width).sum();
    (escaped + open * star) * mesh.planes.shares[plane]
}

#[derive(Clone)]
struct ShellSums {
    /// Column and heat.
    dust: Vec<[f64; 2]>,
    scattered: Vec<f64>,
}

/// Adds a sector, which fills a share of a plane, to one shell of that. The bands' scattered starlight goes straight
/// into `optics`.
fn gather(
    disk: &IrradiatedDisk,
    mesh: &Mesh,
    (shell, filled): (usize, f64),
    sums: &mut ShellSums,
    optics: &mut [Optics],
) {
    let IrradiatedDisk { model, domain, bands, starlight, .. } = disk;
    let (species, packs) = (model.species.len(), bands.packs());
    let per_shell = mesh.corners_per_shell();
    let per_section: Vec<f64> = (0..per_shell).map(|k| filled / mesh.section(shell * per_shell + k)).collect();
    let mut scattering = vec![Lanes::ZERO; packs];
    for (i, radial) in mesh.shell_places.iter().enumerate().filter(|(_, place)| place.cell == shell) {
        let length = domain.radius.walls[i + 1] - domain.radius.walls[i];
        for (j, polar) in mesh.row_places.iter().enumerate() {
            let Some(cell) = domain.model_cell(i, j) else { continue };
            let lit = i * mesh.row_places.len() + j;
            let first = CORNERS * polar.cell;
            let volume = disk.shell_volumes[i] * disk.row_widths[j] / mesh.area_unit;
            let spread = |at: f64| {
                let weights = bilinear(at, polar.centre);
                std::array::from_fn::<f64, CORNERS, _>(|k| weights[k] * volume * per_section[first + k])
            };
            let centroid = f64::from(starlight.cells[lit].centroid);
            let by_mass = spread(radial.centre);
            let by_light = spread(radial.low + centroid * (radial.high - radial.low));
            let heating = disk.specific_heating(cell);
            scattering.fill(Lanes::ZERO);
            for (s, own) in model.species.iter().enumerate() {
                let density = own.density[cell];
                let absorbed = density * f64::from(starlight.absorbed[lit * species + s]);
                for k in 0..CORNERS {
                    let [column, heat] = &mut sums.dust[(first + k) * species + s];
                    *column += density * by_mass[k];
                    *heat += absorbed * by_light[k] + density * heating * by_mass[k];
                }
                if density * length > 1e-20 {
                    for (sum, &kappa) in scattering.iter_mut().zip(&bands.species[s].scattering) {
                        *sum += kappa * splat(density * length);
                    }
                }
            }
            for k in 0..CORNERS {
                let share = by_light[k] / length;
                sums.scattered[first + k] += share * f64::from(starlight.cells[lit].scattered);
                for (p, &depth) in scattering.iter().enumerate() {
                    let light = starlight.bands[lit * packs + p];
                    optics[(first + k) * packs + p].scattered += depth * splat(share) * light;
                }
            }
        }
    }
}

/// Scales the bands' scattered starlight to the power that all wavelengths scatter, if that is given; returns it.
fn match_scattered(optics: &mut [Optics], exact: Option<f64>, bands: usize) -> f64 {
    let sum = |optics: &[Optics]| optics.iter().map(|o| f64::from(total(o.scattered))).sum::<f64>();
    let sampled = sum(optics);
    let Some(exact) = exact else { return sampled };
    // Where the bands miss most of it, what is left of the starlight is redder than they are.
    let scale = (exact / sampled).min(3.0);
    optics.iter_mut().for_each(|o| o.scattered *= splat(scale));
    if scale == 3.0 {
        let missed = flushed(exact - scale * sampled);
        optics[(bands - 1) / LANES].scattered.as_mut_array()[(bands - 1) % LANES] += missed;
    }
    sum(optics)
}
