//! What a level carries from shell to shell, and the scratch space in which it crosses one.

use super::corner_balance::{AzimuthalLevel, Corners, Face, LevelCell};
use crate::discretisation::angles::Angles;
use crate::discretisation::mesh::Mesh;

/// The radial faces, for each plane, quadrant, azimuth and row.
pub type Wavefront = Vec<Face>;

pub struct Workspace {
    /// For each row.
    pub cells: Vec<LevelCell>,
    pub values: Vec<Corners>,
    /// For each hemisphere and azimuth.
    pub polar_faces: Vec<Face>,
    /// With several planes: the terms of each row; and x in the plane before and in the one before that, for both
    /// quadrants and the predictor, each azimuth and each row.
    pub azimuthal: Vec<AzimuthalLevel>,
    pub upwind: [Vec<Corners>; 2],
    /// What the lead found in the two planes before the seam.
    pub seam: Vec<[Corners; 2]>,
}

impl Workspace {
    pub fn new(mesh: &Mesh, angles: &Angles) -> Self {
        let (rows, hemispheres) = (mesh.rows.len(), if mesh.mirrored() { 1 } else { 2 });
        let coupled = rows * usize::from(mesh.planes.are_coupled());
        Self {
            seam: Vec::new(),
            azimuthal: vec![AzimuthalLevel::default(); coupled],
            upwind: [0; 2].map(|_| vec![Corners::default(); 3 * angles.azimuths.len() * coupled]),
            cells: vec![LevelCell::default(); rows],
            values: vec![Corners::default(); rows],
            polar_faces: vec![Face::default(); hemispheres * angles.azimuths.len()],
        }
    }
}
