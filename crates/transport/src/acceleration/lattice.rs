//! The nodes between which a diffusion equation is solved directly: the corners of a plane, or its vertices.
//!
//! Either way each node has four faces, two along r and two along θ, and a face has the same number from both sides.

use crate::discretisation::mesh::Mesh;

pub struct Lattice {
    /// Each node's place along r and θ. Those at the first place along r lie at the cavity, which is beyond face 0.
    pub places: Vec<[usize; 2]>,
    /// The nodes beyond its faces; itself where there is none.
    pub beyond: Vec<[u32; 4]>,
}

impl Lattice {
    /// Corners if there is one plane. Several planes take the vertices, whose factors are a fifth as large.
    pub fn new(mesh: &Mesh) -> Self {
        if !mesh.planes.are_coupled() {
            let places =
                (0..mesh.corners()).map(|c| mesh.locate(c)).map(|(shell, row, a, b)| [2 * shell + a, 2 * row + b]);
            return Self { places: places.collect(), beyond: mesh.faces.iter().map(|faces| faces.beyond).collect() };
        }
        let sizes = [mesh.shells.len() + 1, mesh.rows.len() + 1];
        let places: Vec<[usize; 2]> = (0..sizes[0] * sizes[1]).map(|node| [node / sizes[1], node % sizes[1]]).collect();
        let beyond = |&place: &[usize; 2]| {
            std::array::from_fn(|face| {
                let (mut other, axis) = (place, face / 2);
                let next =
                    if face == vertex_face(place, axis, true) { place[axis] + 1 } else { place[axis].wrapping_sub(1) };
                other[axis] = if next < sizes[axis] { next } else { place[axis] };
                (other[0] * sizes[1] + other[1]) as u32
            })
        };
        Self { beyond: places.iter().map(beyond).collect(), places }
    }
}

/// The face of a vertex toward the next one along an axis, or toward the one before.
#[inline]
pub fn vertex_face(place: [usize; 2], axis: usize, is_onward: bool) -> usize {
    2 * axis + usize::from(place[axis].is_multiple_of(2) == is_onward)
}
