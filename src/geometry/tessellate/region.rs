//! The constrained Delaunay triangulation of a domain, and which of its triangles are the face.

use rustc_hash::{FxHashMap, FxHashSet};
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{ConstrainedDelaunayTriangulation, Point2, PositionInTriangulation, Triangulation};

use super::MAX_TRIANGLES;
use super::chart::{Chart, Side};
use super::domain::{Chord, Domain, Node};
use crate::geometry::Vector;
use crate::geometry::brep::Defect;

/// Triangles times segments, where a boundary that crosses itself has each triangle tested against all of it.
const MAX_CROSSING_TESTS: usize = 200_000_000;
/// Points of the grid that are nearer to the boundary, in cells, would make slivers.
const MIN_ROOM: f64 = 0.35;

type Position = [f64; 2];

pub struct Region<'a> {
    pub domain: &'a Domain,
    chart: &'a Chart<'a>,
    pub triangulation: ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// For each vertex of the triangulation. The first four are the corners of the rectangle.
    pub nodes: Vec<Node>,
    /// For each segment of the domain, its nodes.
    segments: Vec<[usize; 2]>,
    /// The chords that cross others.
    pub crossing: Vec<usize>,
    /// Whether each segment is one constraint of the triangulation.
    pub is_simple: bool,
    /// A point inside the face, or outside it if the flag is false.
    reference: (Position, bool),
    /// For each face of the triangulation.
    inside: Vec<bool>,
    /// For each ring, whether it has the face on its left.
    pub runs_anticlockwise: Vec<bool>,
    /// Whether only the direction of the loops says on which side of them the face is, as on a sphere.
    pub is_ambiguous: bool,
}

impl<'a> Region<'a> {
    /// `on_seam` is a point of an edge that has the face on both sides.
    pub fn new(
        domain: &'a Domain,
        chart: &'a Chart,
        chords: &[Chord],
        is_reversed: bool,
        on_seam: Option<Vector>,
    ) -> Result<Self, Defect> {
        let [x_axis, y_axis] = &domain.axes;
        let mut positions: Vec<Point2<f64>> = Vec::new();
        let mut nodes = Vec::new();
        let mut numbers = FxHashMap::default();
        numbers.reserve(domain.segments.len() + 4);
        let mut add = |position: Position, node: Node| {
            let number = *numbers.entry(position.map(|part| (part + 0.0).to_bits())).or_insert(nodes.len());
            if number == nodes.len() {
                positions.push(position.into());
                nodes.push(node);
            } else if nodes[number].vertex.is_none() {
                nodes[number] = node;
            }
            number
        };
        for [x, y] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            let corner = [x_axis.end(x), y_axis.end(y)];
            add(corner, inner_node(domain, chart, corner));
        }
        let place = |segment: &super::domain::Segment| segment.ends.map(|node| add(domain.position(node.uv), node));
        let segments: Vec<[usize; 2]> = domain.segments.iter().map(place).collect();
        let constraints: Vec<[usize; 2]> = segments.iter().copied().filter(|[from, to]| from != to).collect();
        let wanted = constraints.len();
        let mut conflicts = FxHashSet::default();
        let note = |[from, to]: [usize; 2]| _ = conflicts.insert([from.min(to), from.max(to)]);
        let triangulation = ConstrainedDelaunayTriangulation::try_bulk_load_cdt(positions, constraints, note)
            .map_err(|_| Defect::Degenerate)?;
        if triangulation.num_vertices() != nodes.len() || triangulation.num_inner_faces() == 0 {
            return Err(Defect::Degenerate);
        }
        let is_crossing = |[from, to]: [usize; 2]| conflicts.contains(&[from.min(to), from.max(to)]);
        let crossing = segments.iter().zip(&domain.segments).filter(|(ends, _)| is_crossing(**ends));
        // Any point will do that is unlikely to lie on a segment.
        let open = (0..4).find(|side| domain.axes[side / 2].sides[side % 2] == Side::Open);
        let mut reference = [(x_axis, 0.371), (y_axis, 0.593)].map(|(axis, share)| axis.end(1) * share);
        if let Some(side) = open {
            let axis = &domain.axes[side / 2];
            reference[side / 2] = axis.end(side % 2) + axis.spacing * if side % 2 == 0 { 0.01 } else { -0.01 };
        }
        let mut region = Self {
            domain,
            chart,
            crossing: crossing.map(|(_, segment)| segment.chord).collect(),
            is_simple: conflicts.is_empty() && triangulation.num_constraints() == wanted,
            triangulation,
            nodes,
            segments,
            reference: (reference, open.is_none()),
            inside: Vec::new(),
            runs_anticlockwise: Vec::new(),
            is_ambiguous: open.is_none() && !chords.is_empty(),
        };
        region.classify()?;
        let mut votes = region.votes(chords);
        // A seam is surer than the direction of the loops, which Open CASCADE gets wrong on some fillets.
        let seam = on_seam
            .filter(|_| region.is_ambiguous)
            .and_then(|point| region.face_at(domain.wrapped_position(chart.project(point, None).0)));
        region.is_ambiguous &= seam.is_none();
        let is_other_part = match seam {
            Some(_) => !region.is_inside(seam),
            None => region.is_ambiguous && (votes.iter().sum::<f64>() < 0.0) != is_reversed,
        };
        if is_other_part {
            region.reference.1 = false;
            region.classify()?;
            votes = region.votes(chords);
        }
        let runs_anticlockwise = |&vote: &f64| if vote == 0.0 { !is_reversed } else { vote > 0.0 };
        region.runs_anticlockwise = votes.iter().map(runs_anticlockwise).collect();
        Ok(region)
    }

    pub fn is_inside(&self, face: Option<FixedFaceHandle<InnerTag>>) -> bool {
        face.is_some_and(|face| self.inside[face.index()])
    }

    pub fn position(&self, node: usize) -> Position {
        self.triangulation.vertex(FixedVertexHandle::from_index(node)).position().into()
    }

    fn face_at(&self, position: Position) -> Option<FixedFaceHandle<InnerTag>> {
        match self.triangulation.locate(position.into()) {
            PositionInTriangulation::OnFace(face) => Some(face),
            PositionInTriangulation::OnEdge(edge) => {
                let edge = self.triangulation.directed_edge(edge);
                edge.face().as_inner().or(edge.rev().face().as_inner()).map(|face| face.fix())
            }
            _ => None,
        }
    }

    /// For each ring, the length of it that has the face on its left, less that which has it on its right.
    fn votes(&self, chords: &[Chord]) -> Vec<f64> {
        let mut votes = vec![0.0; chords.iter().map(|chord| chord.ring + 1).max().unwrap_or(0)];
        for (ends, segment) in self.segments.iter().zip(&self.domain.segments) {
            let [from, to] = ends.map(FixedVertexHandle::from_index);
            if let Some(edge) = self.triangulation.get_edge_from_neighbors(from, to) {
                let [left, right] =
                    [edge, edge.rev()].map(|side| self.is_inside(side.face().as_inner().map(|face| face.fix())));
                votes[chords[segment.chord].ring] += edge.length_2().sqrt() * (f64::from(left) - f64::from(right));
            }
        }
        votes
    }

    /// Marks the triangles of the face: crossing the boundary leads in or out.
    pub fn classify(&mut self) -> Result<(), Defect> {
        if self.is_simple {
            if let Some(inside) = self.flood() {
                self.inside = inside;
                return Ok(());
            }
            self.is_simple = false;
        }
        if self.triangulation.num_inner_faces() * self.segments.len() > MAX_CROSSING_TESTS {
            return Err(Defect::Unbounded);
        }
        let (reference, is_inside) = self.reference;
        let segments: Vec<[Position; 2]> =
            self.segments.iter().map(|ends| ends.map(|end| self.position(end))).collect();
        self.inside = vec![false; self.triangulation.num_all_faces()];
        for face in self.triangulation.inner_faces() {
            let path = [reference, face.center().into()];
            let crossings = segments.iter().filter(|&&segment| straddles(segment, path) && straddles(path, segment));
            self.inside[face.index()] = (crossings.count() % 2 == 1) != is_inside;
        }
        Ok(())
    }

    /// `None` if two ways to a triangle disagree.
    fn flood(&self) -> Option<Vec<bool>> {
        let mut marks = vec![None; self.triangulation.num_all_faces()];
        let first = self.face_at(self.reference.0)?;
        marks[first.index()] = Some(self.reference.1);
        let mut pending = vec![first];
        while let Some(face) = pending.pop() {
            for edge in self.triangulation.face(face).adjacent_edges() {
                let Some(next) = edge.rev().face().as_inner() else { continue };
                let mark = marks[face.index()]? != edge.is_constraint_edge();
                match marks[next.index()].replace(mark) {
                    None => pending.push(next.fix()),
                    Some(earlier) if earlier != mark => return None,
                    Some(_) => {}
                }
            }
        }
        Some(marks.into_iter().map(|mark| mark == Some(true)).collect())
    }

    /// Adds points that are not on the boundary.
    pub fn insert(&mut self, positions: &[Position]) -> Result<(), Defect> {
        if (self.nodes.len() + positions.len()) * 2 > MAX_TRIANGLES {
            return Err(Defect::TooLarge(MAX_TRIANGLES));
        }
        for &position in positions {
            let vertex = self.triangulation.insert(position.into()).map_err(|_| Defect::Degenerate)?;
            if vertex.index() == self.nodes.len() {
                self.nodes.push(inner_node(self.domain, self.chart, position));
            }
        }
        if positions.is_empty() { Ok(()) } else { self.classify() }
    }

    /// The points of the grid that are inside the face and clear of its boundary.
    pub fn grid_points(&self) -> Result<Vec<Position>, Defect> {
        let axes = &self.domain.axes;
        let lines = [0, 1].map(|direction| self.grid_lines(direction));
        if lines[0].len() * lines[1].len() > MAX_TRIANGLES {
            return Err(Defect::TooLarge(MAX_TRIANGLES));
        }
        let mut points = Vec::new();
        if lines.iter().any(Vec::is_empty) {
            return Ok(points);
        }
        let crowded = self.crowded();
        // A point on a cut is on both sides of the rectangle.
        let copies = |line: usize, direction: usize| {
            let axis = &axes[direction];
            let twin = (line == 0 && axis.sides[0] == Side::Seam).then(|| axis.end(1));
            [line as f64 * axis.spacing].into_iter().chain(twin)
        };
        for &column in &lines[0] {
            for &row in lines[1].iter().filter(|&&row| !crowded.contains(&[column, row])) {
                if self.is_inside(self.face_at([column as f64 * axes[0].spacing, row as f64 * axes[1].spacing])) {
                    points.extend(copies(column, 0).flat_map(|x| copies(row, 1).map(move |y| [x, y])));
                }
            }
        }
        Ok(points)
    }

    /// The lines of the grid that the face reaches.
    fn grid_lines(&self, direction: usize) -> Vec<usize> {
        let axis = &self.domain.axes[direction];
        let first = usize::from(axis.sides[0] == Side::Open);
        let last = axis.cells() - usize::from(axis.sides[1] != Side::Pole);
        if first > last {
            return Vec::new();
        }
        let mut low = f64::MAX;
        let mut high = f64::MIN;
        for face in self.triangulation.inner_faces().filter(|face| self.inside[face.index()]) {
            for corner in face.positions() {
                let line = [corner.x, corner.y][direction] / axis.spacing;
                low = low.min(line);
                high = high.max(line);
            }
        }
        (first..=last).filter(|&line| low - 1e-9 <= line as f64 && line as f64 <= high + 1e-9).collect()
    }

    /// The points of the grid that are next to the boundary.
    fn crowded(&self) -> FxHashSet<[usize; 2]> {
        let axes = &self.domain.axes;
        let mut crowded = FxHashSet::default();
        for ends in &self.segments {
            let [from, to] = ends.map(|end| [0, 1].map(|axis| self.position(end)[axis] / axes[axis].spacing));
            let count = ((to[0] - from[0]).abs().max((to[1] - from[1]).abs()) / MIN_ROOM).ceil().max(1.0);
            for step in 0..=count as usize {
                let at = [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * step as f64 / count);
                if at.iter().all(|line| (line - line.round()).abs() < MIN_ROOM) {
                    crowded.insert([0, 1].map(|axis| match at[axis].round() as usize {
                        line if line == axes[axis].cells() && axes[axis].sides[1] == Side::Seam => 0,
                        line => line,
                    }));
                }
            }
        }
        crowded
    }
}

fn inner_node(domain: &Domain, chart: &Chart, position: Position) -> Node {
    let uv = domain.parameters(position);
    Node { uv, vertex: None, on_surface: chart.surface.at(uv) }
}

/// Whether the ends of a segment lie on both sides of a line.
fn straddles(segment: [Position; 2], [from, to]: [Position; 2]) -> bool {
    let is_left = |[x, y]: Position| (to[0] - from[0]) * (y - from[1]) > (to[1] - from[1]) * (x - from[0]);
    is_left(segment[0]) != is_left(segment[1])
}
