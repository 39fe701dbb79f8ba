//! The diffuse field on one mesh, and what sweeps and corrects it in every band.

use crate::acceleration::dsa::Dsa;
use crate::acceleration::sparsity::Sparsity;
use crate::discretisation::angles::{AngleCounts, Angles};
use crate::discretisation::mesh::Mesh;
use crate::discretisation::prolongation::prolong;
use crate::discretisation::walls::Walls;
use crate::lanes::{Lanes, splat};
use crate::matter::medium::Medium;
use crate::starlight::deposition::deposit;
use crate::starlight::irradiated_disk::IrradiatedDisk;
use crate::store::{Archive, Arrays};
use crate::sweep::angular_intensity::{Pass, TimeSource};
use crate::sweep::geometry::SweepGeometry;
use crate::sweep::sources::Sources;
use crate::sweep::transfer_equation::Sweep;
use irradia_model::Checked;
use rayon::prelude::*;
use std::borrow::Cow;

/// With several planes: the most cells times packs whose sweeps run at once, which then take under 200 MB; and whose
/// diffusion equations are kept, in under 350 MB.
pub const MOST_AT_ONCE: usize = 70_000;
pub const MOST_KEPT: usize = 380_000;

pub struct BandPack {
    pub sweep: Sweep,
    /// On a large mesh it is not kept, but made anew for each use.
    pub dsa: Option<Dsa>,
}

pub struct DiffuseField {
    pub geometry: SweepGeometry,
    pub sparsity: Sparsity,
    pub medium: Medium,
    pub packs: Vec<BandPack>,
    /// For each corner: J of each pack, then H_r and H_θ of each if scattering is anisotropic in one plane.
    /// Several planes take their fluxes from the last sweep, which spares the memory of their iterates.
    pub state: Vec<Lanes>,
    pub stride: usize,
    /// In a time step.
    pub past: Option<TimeSource>,
}

type Matter<'a> = (&'a Medium, Option<&'a TimeSource>);

fn diffusion_equation(mesh: &Mesh, sparsity: &Sparsity, (medium, past): Matter, pack: usize) -> Dsa {
    let count = medium.optics.len() / medium.input.len();
    Dsa::new(mesh, sparsity, &|corner| &medium.optics[corner * count + pack], past)
}

/// A value for each corner of all planes, from its index and its section.
fn of_corners(mesh: &Mesh, value: impl Fn(usize, f32) -> Lanes + Sync) -> Vec<Lanes> {
    let mut values = vec![Lanes::ZERO; mesh.all_corners()];
    values.par_chunks_mut(mesh.corners()).enumerate().for_each(|(plane, values)| {
        for ((corner, own), faces) in (plane * mesh.corners()..).zip(values).zip(&mesh.faces) {
            *own = value(corner, faces.section);
        }
    });
    values
}

fn packs_at_once(mesh: &Mesh) -> usize {
    if mesh.planes.are_coupled() { (MOST_AT_ONCE / mesh.walls.cells()).max(1) } else { usize::MAX }
}

impl BandPack {
    /// Adds the field of `sources` to the residuals of the pack `index`.
    fn correct(&mut self, index: usize, (mesh, sparsity): (&Mesh, &Sparsity), matter: Matter, sources: &[Lanes]) {
        let made = self.dsa.is_none().then(|| diffusion_equation(mesh, sparsity, matter, index));
        let dsa = self.dsa.as_ref().or(made.as_ref()).expect("it is kept or made");
        dsa.dsa_correction(mesh, sparsity, sources, &mut self.sweep.moments);
    }
}

impl DiffuseField {
    /// In darkness.
    pub fn new(disk: &IrradiatedDisk, angles: &AngleCounts, walls: Walls) -> Self {
        let angles = Angles::new(angles);
        let mesh = Mesh::new(walls, &disk.domain);
        let (medium, sparsity) = rayon::join(|| deposit(disk, &mesh), || Sparsity::new(&mesh));
        let geometry = SweepGeometry::new(mesh, angles);
        let count = disk.bands.packs();
        let keeps_dsa = !geometry.mesh.planes.are_coupled() || geometry.mesh.walls.cells() * count <= MOST_KEPT;
        let pack = |p: usize| BandPack {
            sweep: Sweep::new(disk, &geometry, &medium, p),
            dsa: keeps_dsa.then(|| diffusion_equation(&geometry.mesh, &sparsity, (&medium, None), p)),
        };
        let stride = if disk.bands.anisotropic && !geometry.mesh.planes.are_coupled() { 3 * count } else { count };
        Self {
            packs: (0..count).into_par_iter().map(pack).collect(),
            state: vec![Lanes::ZERO; geometry.mesh.all_corners() * stride],
            stride,
            past: None,
            geometry,
            sparsity,
            medium,
        }
    }

    /// Takes on a like disk, on walls that may have moved. It keeps its diffusion equations, and `load` must give it
    /// the rest.
    pub fn move_to(&mut self, disk: &IrradiatedDisk, walls: Walls) {
        let mesh = Mesh::new(walls, &disk.domain);
        self.medium = deposit(disk, &mesh);
        self.geometry = SweepGeometry::new(mesh, Angles::new(&self.geometry.angles.counts));
        let Self { packs, geometry, medium, .. } = self;
        packs.par_iter_mut().enumerate().for_each(|(p, pack)| pack.sweep = Sweep::new(disk, geometry, medium, p));
    }

    /// One plane's worth of the state: its mean over a span of φ.
    pub fn state_over(&self, span: [f64; 2]) -> Cow<'_, [Lanes]> {
        self.geometry.mesh.planes.mean_over(&self.state, span)
    }

    /// Makes the diffusion equations anew, for opacities that have changed.
    pub fn refactor(&mut self) {
        let (mesh, matter) = (&self.geometry.mesh, (&self.medium, self.past.as_ref()));
        self.packs.par_iter_mut().enumerate().for_each(|(p, pack)| {
            pack.dsa = pack.dsa.take().map(|_| diffusion_equation(mesh, &self.sparsity, matter, p));
        });
    }

    /// Starts from the field of a coarser mesh, whose walls are all among its own.
    pub fn inherit(&mut self, coarse: &Self) {
        let (mesh, coarse_mesh) = (&self.geometry.mesh, &coarse.geometry.mesh);
        prolong(coarse_mesh, &coarse.state, mesh, &mut self.state);
        (self.packs.par_iter_mut().zip(&coarse.packs))
            .for_each(|(pack, from)| pack.sweep.inherit(mesh, &from.sweep, coarse_mesh));
    }

    /// Changes each band by the factor by which a coarser field has changed from `before`.
    pub fn follow(&mut self, coarse: &Self, before: &[Lanes]) {
        let change = |(&new, &old): (&Lanes, &Lanes)| (new - old) / (new.abs() + old.abs() + f32::MIN_POSITIVE);
        let changes: Vec<Lanes> = coarse.state.iter().zip(before).map(change).collect();
        let mut refined = vec![Lanes::ZERO; self.state.len()];
        prolong(&coarse.geometry.mesh, &changes, &self.geometry.mesh, &mut refined);
        for (state, changes) in self.state.chunks_mut(self.stride).zip(refined.chunks(self.stride)) {
            for (value, &change) in state.iter_mut().zip(changes[..self.packs.len()].iter().cycle()) {
                *value *= (Lanes::ONE + change) / (Lanes::ONE - change).max(splat(0.02));
            }
        }
    }

    /// All that the next sweep depends on.
    pub fn archive(&mut self, name: &str, archive: &mut Archive) -> Checked {
        archive.singles(&format!("{name}_state"), &mut self.state)?;
        let carried = self.packs.iter_mut().flat_map(|pack| pack.sweep.carried());
        archive.scattered(&format!("{name}_carried"), carried)?;
        self.geometry.archive_fixup(&format!("{name}_damping"), archive)
    }

    pub fn save(&mut self) -> Arrays {
        let mut arrays = Arrays::default();
        self.archive("field", &mut Archive::Save(&mut arrays)).expect("saving cannot fail");
        arrays
    }

    /// Fails if the saved field has another shape.
    pub fn load(&mut self, saved: &Arrays) -> Checked {
        self.archive("field", &mut Archive::Load(saved))
    }

    /// Adds `share` of the change that streaming alone would make of the present rays, in the stage's time, to the
    /// past ones. Returns the net power through the outer edge.
    pub fn stream(&mut self, disk: &IrradiatedDisk, share: f32) -> f64 {
        self.each_pack(
            disk,
            &[],
            |_| true,
            |geometry, _, _, sources, pack| pack.sweep.run(geometry, sources, Pass::Streaming(share)),
        );
        self.escaped()
    }

    pub fn escaped(&self) -> f64 {
        self.packs.iter().map(|pack| pack.sweep.escaped).sum()
    }

    /// Sweeps every pack with the given thermal emission, and adds to its residuals what scattering
    /// will make of them.
    pub fn sweep(&mut self, disk: &IrradiatedDisk, emission: &[Lanes]) {
        self.sweep_some(disk, emission, |_| true);
    }

    pub fn sweep_some(&mut self, disk: &IrradiatedDisk, emission: &[Lanes], is_open: impl Fn(usize) -> bool) {
        self.each_pack(disk, emission, is_open, |geometry, sparsity, medium, sources, pack| {
            pack.sweep.allocate(disk, geometry, medium, sources.pack);
            pack.sweep.run(geometry, sources, sources.past.map_or(Pass::Steady, TimeSource::pass));
            let scattered = of_corners(&geometry.mesh, |corner, section| {
                pack.sweep.moments[corner].residual * sources.optics(corner).scattering * section
            });
            pack.correct(sources.pack, (&geometry.mesh, sparsity), (medium, sources.past), &scattered);
        });
    }

    /// Adds to every pack's residuals the field of a further emission, given for each corner and pack.
    pub fn correct_for(&mut self, disk: &IrradiatedDisk, emitted: impl Fn(usize, usize) -> Lanes + Sync) {
        self.each_pack(
            disk,
            &[],
            |_| true,
            |geometry, sparsity, medium, sources, pack| {
                let emitted = of_corners(&geometry.mesh, |corner, _| emitted(corner, sources.pack));
                pack.correct(sources.pack, (&geometry.mesh, sparsity), (medium, sources.past), &emitted);
            },
        );
    }

    fn each_pack(
        &mut self,
        disk: &IrradiatedDisk,
        emission: &[Lanes],
        is_open: impl Fn(usize) -> bool,
        work: impl Fn(&SweepGeometry, &Sparsity, &Medium, &Sources, &mut BandPack) + Sync,
    ) {
        let mut open: Vec<_> = self.packs.iter_mut().enumerate().filter(|(p, _)| is_open(*p)).collect();
        let work = |&mut (p, ref mut pack): &mut (usize, &mut BandPack)| {
            let sources = Sources {
                pack: p,
                packs: disk.bands.packs(),
                optics: &self.medium.optics,
                state: &self.state,
                stride: self.stride,
                emission,
                sky: disk.sky[p],
                past: self.past.as_ref(),
            };
            work(&self.geometry, &self.sparsity, &self.medium, &sources, pack);
        };
        open.chunks_mut(packs_at_once(&self.geometry.mesh)).for_each(|packs| packs.par_iter_mut().for_each(work));
    }

    /// The state with the residuals added.
    pub fn corrected(&self) -> Vec<Lanes> {
        let count = self.packs.len();
        let mut next: Vec<Lanes> = self.state.par_iter().copied().with_min_len(1 << 16).collect();
        next.par_chunks_mut(self.stride).enumerate().with_min_len(256).for_each(|(corner, next)| {
            for (p, pack) in self.packs.iter().enumerate() {
                let swept = &pack.sweep.moments[corner];
                next[p] += swept.residual;
                if self.stride > count {
                    [next[count + p], next[2 * count + p]] = swept.flux;
                }
            }
        });
        next
    }
}
