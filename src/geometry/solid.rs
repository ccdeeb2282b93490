//! A meshed solid, prepared for questions about how it meets another.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use super::boolean::Operand;
use super::mesh::Mesh;
use super::moments::Moments;
use super::refine::FaceExtents;
use super::triangle::Triangle;
use super::{Bounds, Placement, TOUCH, Tree, Vector, place};

/// A direction that no face of a real part follows.
pub const ASKEW: Vector = Vector::new(0.537_19, 0.318_41, 0.781_05);

pub struct Solid {
    pub mesh: Mesh,
    /// Holds the exact solid.
    pub bounds: Bounds,
    /// Those of its volume.
    pub moments: Moments,
    pub area: f64,
    pub is_curved: bool,
    core: OnceLock<Core>,
    operand: OnceLock<Option<Operand>>,
    face_extents: OnceLock<FaceExtents>,
}

/// The mesh, shrunk until it lies inside the exact solid. The cores of parts that only touch are apart.
pub struct Core {
    points: Vec<Vector>,
    /// Of its triangles.
    pub tree: Tree,
    /// The exact surface is no further from it.
    pub slack: f64,
    /// A point of each connected piece.
    seeds: Vec<Vector>,
}

impl Solid {
    pub fn new(mesh: Mesh) -> Self {
        let sag = mesh.bulges.iter().flatten().map(|bulge| bulge.norm_squared()).fold(0.0, f32::max).sqrt();
        let bounds = Bounds::around(mesh.points.iter().copied()).grown(f64::from(sag) * 4.0 / 3.0);
        let (moments, area) = Moments::of(&mesh);
        Self {
            mesh,
            bounds,
            moments,
            area,
            is_curved: sag > 0.0,
            core: OnceLock::new(),
            operand: OnceLock::new(),
            face_extents: OnceLock::new(),
        }
    }

    pub fn core(&self) -> &Core {
        self.core.get_or_init(|| Core::of(&self.mesh))
    }

    /// `None` if the mesh does not suit the boolean operations.
    pub fn operand(&self) -> Option<&Operand> {
        self.operand.get_or_init(|| Operand::of(&self.mesh)).as_ref()
    }

    pub fn face_extents(&self) -> &FaceExtents {
        self.face_extents.get_or_init(|| FaceExtents::of(&self.mesh))
    }

    pub fn core_triangle(&self, triangle: usize) -> Triangle {
        let points = &self.core().points;
        Triangle(self.mesh.triangles[triangle].map(|corner| points[corner as usize]))
    }

    /// Whether a point is inside the core.
    pub fn contains(&self, point: Vector) -> bool {
        if self.bounds.gap_squared(&Bounds::around([point])) > 0.0 {
            return false;
        }
        let mut exits = 0;
        self.core().tree.search(
            |bounds| bounds.is_on_ray(point, ASKEW),
            |triangle| exits += self.core_triangle(triangle).exits(point, ASKEW),
        );
        exits > 0
    }

    /// Visits the pairs of triangles whose cores cross, each with a point where they do, and says whether it was stopped.
    /// `placement` carries the other solid into this one's coordinates.
    pub fn crossings(
        &self,
        other: &Self,
        placement: &Placement,
        mut visit: impl FnMut([usize; 2], Vector) -> ControlFlow<()>,
    ) -> bool {
        // Faces that lie in one plane would meet without crossing.
        let placement = nalgebra::Translation3::from(ASKEW * (TOUCH / 100.0)) * placement;
        self.core().tree.pairs(&other.core().tree, &placement, 0.0, |own, theirs| {
            if let Some(point) = self.core_triangle(own).crossing(&other.core_triangle(theirs).placed(&placement)) {
                visit([own, theirs], point)?;
            }
            ControlFlow::Continue(0.0)
        })
    }

    /// False if the two at most touch.
    pub fn may_overlap(&self, other: &Self, placement: &Placement) -> bool {
        let do_cross = self.crossings(other, placement, |_, _| ControlFlow::Break(()));
        let holds = |outer: &Self, inner: &Self, placement: &Placement| {
            inner.core().seeds.iter().any(|&seed| outer.contains(place(placement, seed)))
        };
        do_cross || holds(self, other, placement) || holds(other, self, &placement.inverse())
    }

    /// A point at which a planar face covers the other's, which is parallel to it and within `gap` of it.
    pub fn faces_cover(&self, other: &Self, faces: [usize; 2], placement: &Placement, gap: f64) -> Option<Vector> {
        let own = self.mesh.triangles_of(faces[0]);
        let mut theirs = other.mesh.triangles_of(faces[1]);
        if theirs.len() > own.len() {
            let point = other.faces_cover(self, [faces[1], faces[0]], &placement.inverse(), gap)?;
            return Some(place(placement, point));
        }
        let reach = gap + self.core().slack + other.core().slack;
        theirs.find_map(|triangle| {
            let triangle = other.core_triangle(triangle).placed(placement);
            let near = self.core().tree.meeting(&triangle.bounds().grown(reach)).into_iter();
            near.filter(|near| own.contains(near)).find_map(|near| self.core_triangle(near).covered_point(&triangle))
        })
    }
}

impl Core {
    fn of(mesh: &Mesh) -> Self {
        let mut sag: f64 = 0.0;
        // How far each triangle must move inwards. A sliver's normal says nothing of its surface.
        let mut moves = Vec::with_capacity(mesh.triangles.len());
        for (number, corners) in mesh.triangles.iter().enumerate() {
            let triangle = mesh.curved(number);
            let cross = triangle.flat.cross();
            let length = cross.norm();
            sag = sag.max(triangle.sag());
            if length > triangle.flat.bounds().diagonal() * 1e-4 {
                let normal = cross / length;
                let hollows = triangle.bulges.map(|bulge| (-bulge.dot(&normal)).max(0.0));
                let hollow = hollows.iter().fold(hollows.iter().sum::<f64>() * 4.0 / 9.0, |a, &b| a.max(b));
                moves.push((corners, normal, hollow + TOUCH / 2.0));
            }
        }
        let mut shifts = vec![Vector::zeros(); mesh.points.len()];
        // Each pass makes up what the faces of a sharp corner undid for each other.
        for _ in 0..3 {
            for &(corners, normal, distance) in &moves {
                for &corner in corners {
                    let shift = &mut shifts[corner as usize];
                    *shift -= normal * (shift.dot(&normal) + distance).max(0.0);
                }
            }
        }
        let points: Vec<Vector> = mesh.points.iter().zip(&shifts).map(|(point, shift)| point + shift).collect();
        let triangle = |corners: &[u32; 3]| Triangle(corners.map(|corner| points[corner as usize]));
        let seed = |piece: &Vec<usize>| {
            let triangles = piece.iter().take(64).map(|&number| triangle(&mesh.triangles[number]));
            triangles.max_by(|a, b| a.area().total_cmp(&b.area())).map(|largest| largest.centre())
        };
        Self {
            tree: Tree::new(mesh.triangles.iter().map(|corners| triangle(corners).bounds())),
            slack: sag + shifts.iter().map(Vector::norm_squared).fold(0.0, f64::max).sqrt(),
            seeds: mesh.pieces().iter().filter_map(seed).collect(),
            points,
        }
    }
}
