//! A solid as its faces, edges and vertices, with their exact geometry.

use rustc_hash::FxHashMap;

use super::curve::Curve;
use super::surface::Surface;
use super::{Bounds, TOUCH, Tree, Vector};

/// Where a file defines something: the number of its entity, and its line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub entity: u32,
    pub line: u32,
}

/// Why a solid has no mesh.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Defect {
    #[error("has geometry that is not read ({0})")]
    Unread(String),
    #[error("has an edge with no face on its other side, so the solid is not closed")]
    Open,
    #[error("has edges that do not lie on its surface")]
    OffSurface,
    #[error("has edges that do not enclose a region of its surface")]
    Unbounded,
    #[error("is degenerate")]
    Degenerate,
    #[error("needs more than the limit of {0} triangles")]
    TooLarge(usize),
    #[error("is of a solid that is larger than the limit of 10 km")]
    Oversize,
}

/// A defect, and the face or the solid that has it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("#{} on line {} {defect}", origin.entity, origin.line)]
pub struct Fault {
    pub origin: Origin,
    pub defect: Defect,
}

pub struct Edge {
    /// Its vertices, in the direction of its curve.
    pub ends: [usize; 2],
    /// `None` for a straight line.
    pub curve: Option<Box<Curve>>,
}

/// An edge as part of a face's boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EdgeUse {
    pub edge: usize,
    pub is_forward: bool,
}

pub struct Face {
    /// The error names what is not read.
    pub surface: Result<Surface, Defect>,
    /// Whether the material is on the side that the surface's normal points to.
    pub is_reversed: bool,
    pub loops: Vec<Vec<EdgeUse>>,
    /// Loops of a single vertex, such as the tip of a cone.
    pub lone_vertices: Vec<usize>,
    /// Whether it bounds a cavity.
    pub is_void: bool,
    pub origin: Origin,
}

#[derive(Default)]
pub struct Brep {
    pub vertices: Vec<Vector>,
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
    /// The first edge whose curve is not read. It is kept as a straight line.
    pub fault: Option<Fault>,
}

impl Brep {
    /// The edge's curve and its parameters at the two ends. `None` for a straight line.
    pub fn arc(&self, edge: usize) -> Option<(&Curve, [f64; 2])> {
        let Edge { ends: [start, end], curve } = &self.edges[edge];
        let curve = curve.as_deref()?;
        Some((curve, curve.range(self.vertices[*start], self.vertices[*end], start == end)))
    }

    /// Around its vertices, its full circles, and the spheres and tori that no edge bounds.
    pub fn rough_bounds(&self) -> Bounds {
        let circles = self.edges.iter().filter_map(|edge| match edge.curve.as_deref()? {
            Curve::Ellipse(frame, [a, b]) if edge.ends[0] == edge.ends[1] => {
                Some(Bounds::of_circle(frame.translation.vector, frame.rotation * Vector::z(), a.abs().max(b.abs())))
            }
            _ => None,
        });
        let is_whole = |face: &&Face| self.faces.len() == 1 || face.loops.is_empty();
        let wholes = self.faces.iter().filter(is_whole).filter_map(|face| match face.surface.as_ref().ok()? {
            Surface::Sphere { frame, radius } => Some(Bounds::around([frame.translation.vector]).grown(*radius)),
            Surface::Torus { frame, major, minor } => {
                Some(Bounds::around([frame.translation.vector]).grown(major.abs() + minor))
            }
            _ => None,
        });
        circles.chain(wholes).fold(Bounds::around(self.vertices.iter().copied()), Bounds::with)
    }

    /// Joins edges that have one face each and lie in one place, as those of surface models and faceted solids do.
    pub fn sew(&mut self) {
        let mut uses = vec![0; self.edges.len()];
        for used in self.faces.iter().flat_map(|face| face.loops.iter().flatten()) {
            uses[used.edge] += 1;
        }
        let free: Vec<usize> = (0..uses.len()).filter(|&edge| uses[edge] == 1).collect();
        if free.is_empty() {
            return;
        }
        let mut loose: Vec<usize> = free.iter().flat_map(|&edge| self.edges[edge].ends).collect();
        loose.sort_unstable();
        loose.dedup();
        let points: Vec<Vector> = loose.iter().map(|&vertex| self.vertices[vertex]).collect();
        let mut joined: Vec<usize> = (0..self.vertices.len()).collect();
        for (&vertex, first) in loose.iter().zip(weld(&points, TOUCH / 10.0)) {
            joined[vertex] = loose[first];
        }
        for edge in &mut self.edges {
            edge.ends = edge.ends.map(|end| joined[end]);
        }
        let mut waiting: FxHashMap<[usize; 2], Vec<usize>> = FxHashMap::default();
        let mut twins = FxHashMap::default();
        for edge in free {
            let [start, end] = self.edges[edge].ends;
            let others = waiting.entry([start.min(end), start.max(end)]).or_default();
            match others.iter().enumerate().find_map(|(at, &other)| Some((at, self.follows(edge, other)?))) {
                Some((at, is_forward)) => _ = twins.insert(edge, EdgeUse { edge: others.swap_remove(at), is_forward }),
                None if others.len() < MAX_EDGES_BETWEEN_VERTICES => others.push(edge),
                None => {}
            }
        }
        for used in self.faces.iter_mut().flat_map(|face| face.loops.iter_mut().flatten()) {
            if let Some(twin) = twins.get(&used.edge) {
                *used = EdgeUse { edge: twin.edge, is_forward: used.is_forward == twin.is_forward };
            }
        }
    }

    fn point_along(&self, edge: usize, share: f64) -> Vector {
        let [start, end] = self.edges[edge].ends.map(|end| self.vertices[end]);
        self.arc(edge).map_or(start.lerp(&end, share), |(curve, [from, to])| curve.at(from + (to - from) * share))
    }

    /// For two edges between the same vertices: whether they run the same way, or `None` if they part.
    fn follows(&self, edge: usize, other: usize) -> Option<bool> {
        let [start, end] = self.edges[other].ends;
        let point = self.point_along(edge, 0.25);
        let (foot, share) = match self.arc(other) {
            Some((curve, [from, to])) => {
                let at = curve.parameter(point, 0.5);
                let ahead = if curve.is_closed() { (at - from).rem_euclid(1.0) } else { at - from };
                (curve.at(at), ahead / (to - from))
            }
            None => {
                let chord = self.vertices[end] - self.vertices[start];
                let share = chord.dot(&(point - self.vertices[start])) / chord.norm_squared().max(1e-30);
                (self.vertices[start] + chord * share, share)
            }
        };
        let is_forward = if start == end { share < 0.5 } else { self.edges[edge].ends[0] == start };
        ((foot - point).norm() < TOUCH && (0.0..=1.0).contains(&share)).then_some(is_forward)
    }
}

/// Keeps sewing linear in the number of edges.
const MAX_EDGES_BETWEEN_VERTICES: usize = 16;

/// For each point, the number of the one that stands for all within `tolerance` of it.
pub fn weld(points: &[Vector], tolerance: f64) -> Vec<usize> {
    let tree = Tree::new(points.iter().map(|&point| Bounds::around([point])));
    let mut firsts = vec![usize::MAX; points.len()];
    for (number, &point) in points.iter().enumerate() {
        if firsts[number] == usize::MAX {
            for other in tree.meeting(&Bounds::around([point]).grown(tolerance)) {
                firsts[other] = firsts[other].min(number);
            }
            firsts[number] = number;
        }
    }
    firsts
}
