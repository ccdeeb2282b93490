//! Intersections and differences of meshes, by the `manifold-rust` crate.

use manifold_rust::linalg::{Mat3x4, Vec3};
use manifold_rust::manifold::Manifold;
use manifold_rust::types::{Error, MeshGL64};

use super::mesh::Mesh;
use super::{Placement, Vector};

/// The number of a triangle that is of no solid.
pub const UNNUMBERED: u64 = i32::MAX as u64;

pub struct Operand(Manifold);

impl Operand {
    /// Its triangles keep their numbers through every operation.
    pub fn of(mesh: &Mesh) -> Option<Self> {
        Self::new(&mesh.points, &mesh.triangles, (0..mesh.triangles.len() as u64).collect())
    }

    /// For a helper whose triangles are of no solid.
    pub fn unnumbered(points: &[Vector], triangles: &[[u32; 3]]) -> Option<Self> {
        Self::new(points, triangles, vec![UNNUMBERED; triangles.len()])
    }

    pub fn new(points: &[Vector], triangles: &[[u32; 3]], numbers: Vec<u64>) -> Option<Self> {
        Self::checked(Manifold::from_mesh_gl64(&MeshGL64 {
            num_prop: 3,
            vert_properties: points.iter().flat_map(|point| [point.x, point.y, point.z]).collect(),
            tri_verts: triangles.iter().flatten().map(|&corner| u64::from(corner)).collect(),
            face_id: numbers,
            ..MeshGL64::default()
        }))
    }

    fn checked(manifold: Manifold) -> Option<Self> {
        (manifold.status() == Error::NoError).then_some(Self(manifold))
    }

    pub fn placed(&self, placement: &Placement) -> Self {
        let column = |vector: Vector| Vec3::new(vector.x, vector.y, vector.z);
        let [x, y, z] = [Vector::x(), Vector::y(), Vector::z()].map(|axis| column(placement.rotation * axis));
        Self(self.0.transform(&Mat3x4::from_cols(x, y, z, column(placement.translation.vector))))
    }

    pub fn intersection(&self, other: &Self) -> Option<Self> {
        Self::checked(self.0.intersection(&other.0))
    }

    pub fn difference(&self, other: &Self) -> Option<Self> {
        Self::checked(self.0.difference(&other.0))
    }

    /// A mesh without bulges, whose `faces` are the numbers of the triangles that its own are parts of.
    pub fn mesh(&self) -> Mesh {
        let result = self.0.get_mesh_gl64(-1);
        let triangles = result.tri_verts.chunks_exact(3);
        Mesh {
            points: result.vert_properties.chunks_exact(3).map(Vector::from_column_slice).collect(),
            triangles: triangles.map(|corners| [0, 1, 2].map(|corner| corners[corner] as u32)).collect(),
            faces: result.face_id.iter().map(|&number| number as u32).collect(),
            bulges: Vec::new(),
        }
    }
}
