//! The light that falls on the dust of each of the domain's cells in one sector, read from a solved field.

use crate::discretisation::mesh::CORNERS;
use crate::iteration::diffuse_field::DiffuseField;
use crate::lanes::Lanes;
use crate::output::user_cells::{SubCell, UserCells, add_starlight};
use crate::output::vertex_field::{ConservativeField, VertexField};
use crate::starlight::irradiated_disk::IrradiatedDisk;
use std::array::from_fn;
use std::borrow::Cow;

/// The members of a `CellLight` but its emission.
#[derive(Default)]
pub(super) struct IncidentLight {
    pub direct: Lanes,
    pub diffuse: [Lanes; CORNERS],
    pub anisotropy: [Lanes; 3],
}

pub(super) struct FieldReader<'a> {
    disk: Cow<'a, IrradiatedDisk>,
    intensity: ConservativeField<'a>,
    /// J, H_r and H_θ, and with several planes H_φ, if scattering is anisotropic.
    moments: Option<VertexField<'a>>,
    has_planes: bool,
    /// The direct and the diffuse light of each of the sector's own cells and each pack, if those are asked for.
    means: Option<Vec<[Lanes; 2]>>,
}

impl<'a> FieldReader<'a> {
    pub fn new(disk: Cow<'a, IrradiatedDisk>, field: &'a DiffuseField, has_cell_means: bool) -> Self {
        let (mesh, packs, state) = (&field.geometry.mesh, disk.bands.packs(), field.state_over(disk.domain.span()));
        let has_planes = mesh.planes.are_coupled();
        let moments = || match has_planes {
            true => VertexField::new(mesh, &moments_over(field, disk.domain.span()), 4 * packs),
            false => VertexField::new(mesh, &state, field.stride),
        };
        Self {
            intensity: ConservativeField::new(mesh, &state, packs),
            moments: disk.bands.anisotropic.then(moments),
            means: has_cell_means.then(|| cell_means(&disk, &VertexField::intensity(mesh, &state, packs))),
            has_planes,
            disk,
        }
    }

    pub fn read(&self, shell: usize, row: usize, pack: usize) -> IncidentLight {
        let (packs, lit) = (self.disk.bands.packs(), shell * self.disk.row_widths.len() + row);
        let anisotropy = |moments: &VertexField| {
            let part = SubCell { shell, row, lit, share: 1.0 };
            let read = |moment: usize| moments.at_centre(&part, moment * packs + pack);
            let [mean, radial, polar] = from_fn(read);
            let flux = [radial, polar, if self.has_planes { read(3) } else { Lanes::ZERO }];
            let most = mean.max(flux[0].abs() + flux[1].abs() + flux[2].abs()).max(Lanes::splat(1e-30));
            let flux = flux.map(|part| part / most);
            // Taken in two steps, since the squares of the fluxes themselves may be too small.
            let size = (flux[0] * flux[0] + flux[1] * flux[1] + flux[2] * flux[2]).sqrt();
            let scale = (mean / most).max(size).max(Lanes::splat(0.5));
            flux.map(|part| part / scale)
        };
        let own = self.disk.domain.model_cell(shell, row).map(|cell| cell - self.disk.domain.first_cell());
        let (direct, diffuse) = match self.means.as_ref().zip(own) {
            Some((means, cell)) => (means[cell * packs + pack][0], [means[cell * packs + pack][1]; CORNERS]),
            None => (self.disk.starlight.bands[lit * packs + pack], self.intensity.corners(shell, row, pack)),
        };
        IncidentLight { direct, diffuse, anisotropy: self.moments.as_ref().map(anisotropy).unwrap_or_default() }
    }
}

/// For each corner of a plane: J, H_r, H_θ and H_φ of each pack, as the planes within a span of φ have them.
fn moments_over(field: &DiffuseField, span: [f64; 2]) -> Vec<Lanes> {
    let (mesh, packs) = (&field.geometry.mesh, field.packs.len());
    let mut moments = vec![Lanes::ZERO; mesh.corners() * 4 * packs];
    for (plane, share) in mesh.planes.within(span) {
        for (corner, moments) in (plane * mesh.corners()..).zip(moments.chunks_mut(4 * packs)) {
            for (p, sweep) in field.packs.iter().map(|pack| &pack.sweep).enumerate() {
                let [radial, polar, around] = sweep.flux(corner);
                let own = [field.state[corner * packs + p], radial, polar, around];
                (0..4).for_each(|moment| moments[moment * packs + p] += own[moment] * share as f32);
            }
        }
    }
    moments
}

/// Over the volume of each cell that was solved.
fn cell_means(disk: &IrradiatedDisk, intensity: &VertexField) -> Vec<[Lanes; 2]> {
    let packs = disk.bands.packs();
    let start = || (Vec::new(), vec![Lanes::ZERO; packs], vec![Lanes::ZERO; packs]);
    let rows = UserCells::new(disk).visit(start, |(means, direct, diffuse), cell| {
        direct.fill(Lanes::ZERO);
        add_starlight(disk, cell.parts, direct);
        intensity.average(cell.parts, diffuse);
        means.extend(direct.iter().zip(&*diffuse).map(|(&direct, &diffuse)| [direct, diffuse]));
    });
    rows.into_iter().flat_map(|row| row.0).collect()
}
