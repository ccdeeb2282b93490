//! A closed mesh whose triangles know their faces, and how the exact surface bulges from them.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::brep::{Defect, weld};
use super::tessellate::unpaired;
use super::triangle::{CurvedTriangle, Triangle};
use super::{Bounds, Pose, TOUCH, Vector};

/// From the middle of a side to the exact surface.
pub type Bulge = nalgebra::Vector3<f32>;

#[derive(Clone, Default)]
pub struct Mesh {
    pub points: Vec<Vector>,
    /// Anticlockwise as seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle, the number of its face, in ascending order.
    pub faces: Vec<u32>,
    /// For each triangle, those of the sides that start at its three corners.
    pub bulges: Vec<[Bulge; 3]>,
}

impl Mesh {
    /// Joins the triangles of a file, whose faces repeat the points that they share.
    /// The error has a face at which they are not closed.
    pub fn welded(&self) -> Result<Self, (usize, Defect)> {
        let mut open_face = 0;
        for tolerance in [1e-9, TOUCH / 100.0, TOUCH / 5.0] {
            let firsts = weld(&self.points, tolerance);
            let mut mesh = Self { points: self.points.clone(), ..Self::default() };
            for (corners, &face) in self.triangles.iter().zip(&self.faces) {
                let [a, b, c] = corners.map(|corner| firsts[corner as usize] as u32);
                if a != b && b != c && c != a {
                    mesh.triangles.push([a, b, c]);
                    mesh.faces.push(face);
                    mesh.bulges.push(Default::default());
                }
            }
            let open = unpaired(mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]));
            let Some(side) = open.first() else {
                let faces = mesh.faces.last().map_or(0, |&last| last as usize + 1);
                mesh.face_outwards(&vec![0; faces], |_| false);
                return Ok(mesh);
            };
            let at = mesh.triangles.iter().position(|corners| side.iter().all(|end| corners.contains(end)));
            open_face = at.map_or(0, |at| mesh.faces[at] as usize);
        }
        Err((open_face, Defect::Open))
    }

    pub fn flat(&self, triangle: usize) -> Triangle {
        Triangle(self.triangles[triangle].map(|corner| self.points[corner as usize]))
    }

    pub fn curved(&self, triangle: usize) -> CurvedTriangle {
        CurvedTriangle { flat: self.flat(triangle), bulges: self.bulges[triangle].map(|bulge| bulge.cast()) }
    }

    pub fn triangles_of(&self, face: usize) -> std::ops::Range<usize> {
        let start = |face: usize| self.faces.partition_point(|&own| (own as usize) < face);
        start(face)..start(face + 1)
    }

    /// The box around the exact surface, once that is placed.
    pub fn bounds(&self, pose: &Pose) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        let turn = pose.matrix();
        let points: Vec<Vector> = self.points.iter().map(|&point| pose.point(point)).collect();
        for (corners, bulges) in self.triangles.iter().zip(&self.bulges) {
            for side in 0..3 {
                let from = points[corners[side] as usize];
                let rise = points[corners[(side + 1) % 3] as usize] - from;
                let bulge = turn * bulges[side].cast::<f64>() * 4.0;
                // Where each coordinate of the side's parabola turns back.
                let share =
                    rise.zip_map(
                        &bulge,
                        |rise, bulge| if bulge == 0.0 { 0.0 } else { (0.5 + rise / (2.0 * bulge)).clamp(0.0, 1.0) },
                    );
                let furthest =
                    from + rise.component_mul(&share) + bulge.component_mul(&share.map(|at| at * (1.0 - at)));
                bounds = bounds.with(Bounds { min: from.inf(&furthest), max: from.sup(&furthest) });
            }
        }
        bounds
    }

    /// Turns the chosen faces inside out.
    pub fn reverse(&mut self, is_chosen: impl Fn(usize) -> bool) {
        for ((corners, bulges), &face) in self.triangles.iter_mut().zip(&mut self.bulges).zip(&self.faces) {
            if is_chosen(face as usize) {
                corners.swap(1, 2);
                bulges.swap(0, 2);
            }
        }
    }

    /// `shells` has the shell of each face. The largest shell faces outwards, and that of a cavity into it.
    pub fn face_outwards(&mut self, shells: &[usize], is_void: impl Fn(usize) -> bool) {
        let origin = self.points.first().copied().unwrap_or_default();
        let mut volumes = vec![0.0; shells.len()];
        for (triangle, &face) in self.faces.iter().enumerate() {
            let flat = self.flat(triangle);
            volumes[shells[face as usize]] += flat.cross().dot(&(flat.0[0] - origin));
        }
        let is_inverted = volumes.iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).is_some_and(|&most| most < 0.0);
        self.reverse(|face| if is_void(face) { volumes[shells[face]] > 0.0 } else { is_inverted });
    }

    pub fn place(&mut self, pose: &Pose) {
        self.points.iter_mut().for_each(|point| *point = pose.point(*point));
        self.bulges.iter_mut().flatten().for_each(|bulge| *bulge = pose.direction(bulge.cast()).cast());
        self.reverse(|_| pose.is_mirrored);
    }

    /// The triangles of each connected piece.
    pub fn pieces(&self) -> Vec<Vec<usize>> {
        let mut groups = UnionFind::<u32>::new(self.points.len());
        for &[a, b, c] in &self.triangles {
            groups.union(a, b);
            groups.union(a, c);
        }
        let labels = groups.into_labeling();
        let mut numbers = FxHashMap::default();
        let mut pieces: Vec<Vec<usize>> = Vec::new();
        for (triangle, corners) in self.triangles.iter().enumerate() {
            let number = *numbers.entry(labels[corners[0] as usize]).or_insert(pieces.len());
            pieces.resize(pieces.len().max(number + 1), Vec::new());
            pieces[number].push(triangle);
        }
        pieces
    }
}
