//! The triangles of one face. Their rim is exactly the chords of its edges, which its neighbours share.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use spade::Triangulation;

use super::chart::{Chart, Side};
use super::chords::{MAX_BEND, MIN_SAG, Polyline};
use super::domain::{Chord, Domain};
use super::region::Region;
use crate::geometry::brep::{Defect, EdgeUse, Face};
use crate::geometry::mesh::Bulge;
use crate::geometry::{Bounds, Vector};

/// Marks the number of a point that only one face has.
pub const OWN: u32 = 1 << 31;
/// The diagonal of a cell sags twice as much as its sides.
const DIAGONAL_SAG: f64 = 2.2;
const MAX_REFINEMENTS: usize = 12;

#[derive(Default)]
pub struct FaceMesh {
    /// Its inner points.
    pub points: Vec<Vector>,
    /// Anticlockwise as seen from outside, if the face's sense is right.
    pub triangles: Vec<[u32; 3]>,
    pub bulges: Vec<[Bulge; 3]>,
    /// Its edges, in the direction in which the triangles run along them.
    pub rim: Vec<EdgeUse>,
    /// Edges whose chords cross, and should be finer.
    pub coarse_edges: Vec<usize>,
    /// Whether the other sense would give other triangles.
    pub depends_on_sense: bool,
}

/// What the faces of a solid share.
#[derive(Clone, Copy)]
pub struct Wireframe<'a> {
    pub points: &'a [Vector],
    pub edges: &'a [Polyline],
    pub tolerance: f64,
}

impl FaceMesh {
    /// If chords cross and `may_refine` is set, there are no triangles but only `coarse_edges`.
    pub fn new(face: &Face, is_reversed: bool, wireframe: Wireframe, may_refine: bool) -> Result<Self, Defect> {
        let Boundary { chords, rim, on_seam } = boundary(face, wireframe.edges);
        let on_rim: Vec<Vector> = chords.iter().map(|chord| wireframe.points[chord.ends[0] as usize]).collect();
        let chart = Chart::new(face.surface.as_ref().map_err(Defect::clone)?, &on_rim);
        let domain = Domain::new(&chart, &chords, wireframe.points, wireframe.tolerance)?;
        let mut mesh = Self::default();
        let runs_anticlockwise = match convex_polygon(&chart, &domain, &chords) {
            Some(is_anticlockwise) => {
                let corners = (1..chords.len() - 1)
                    .map(|corner| [chords[0].ends[0], chords[corner].ends[0], chords[corner].ends[1]]);
                mesh.triangles =
                    corners.map(|[a, b, c]| if is_anticlockwise { [a, b, c] } else { [a, c, b] }).collect();
                mesh.bulges = vec![Default::default(); mesh.triangles.len()];
                vec![is_anticlockwise; chords[0].ring + 1]
            }
            None => {
                let mut region = Region::new(
                    &domain,
                    &chart,
                    &chords,
                    is_reversed,
                    on_seam.map(|point| wireframe.points[point as usize]),
                )?;
                if may_refine && !region.is_simple {
                    mesh.coarse_edges = coarse_edges(&chords, &region.crossing, wireframe.points);
                    if !mesh.coarse_edges.is_empty() {
                        return Ok(mesh);
                    }
                }
                let mut sags = Sags { chart: &chart, known: FxHashMap::default() };
                if !chart.is_plane() {
                    region.insert(&region.grid_points()?)?;
                    refine(&mut region, &mut sags, wireframe.tolerance)?;
                }
                mesh.collect(&region, &mut sags, &chords);
                mesh.close(&chords, &region.runs_anticlockwise, wireframe)?;
                mesh.depends_on_sense = region.is_ambiguous;
                region.runs_anticlockwise
            }
        };
        for (used, ring) in rim {
            let is_as_written = runs_anticlockwise[ring] != is_reversed;
            mesh.rim.push(EdgeUse { is_forward: used.is_forward == is_as_written, ..used });
        }
        if is_reversed {
            mesh.triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
            mesh.bulges.iter_mut().for_each(|bulges| bulges.swap(0, 2));
        }
        Ok(mesh)
    }

    fn collect(&mut self, region: &Region, sags: &mut Sags, chords: &[Chord]) {
        let curved = chords.iter().filter(|chord| !sags.chart.is_plane() || chord.bulge != Vector::zeros());
        let on_rim: FxHashMap<[u32; 2], Vector> = curved.map(|chord| (sorted(chord.ends), chord.bulge)).collect();
        // All nodes of a pole are one point, and so are those that face each other across a cut.
        let mut shared: FxHashMap<[u64; 2], u32> = FxHashMap::default();
        let mut vertices: Vec<Option<u32>> = region.nodes.iter().map(|node| node.vertex).collect();
        for (node, vertex) in vertices.iter().enumerate() {
            shared.extend(place_on_side(region, node).zip(*vertex));
        }
        for face in region.triangulation.inner_faces().filter(|face| region.is_inside(Some(face.fix()))) {
            let nodes = face.vertices().map(|vertex| vertex.index());
            let corners = nodes.map(|node| {
                *vertices[node].get_or_insert_with(|| {
                    let mut add = || {
                        self.points.push(region.nodes[node].on_surface);
                        (self.points.len() as u32 - 1) | OWN
                    };
                    match place_on_side(region, node) {
                        Some(place) => *shared.entry(place).or_insert_with(add),
                        None => add(),
                    }
                })
            });
            if corners[0] == corners[1] || corners[1] == corners[2] || corners[2] == corners[0] {
                continue;
            }
            self.triangles.push(corners);
            self.bulges.push([[0, 1], [1, 2], [2, 0]].map(|side| {
                let of_chord = on_rim.get(&sorted(side.map(|end| corners[end]))).copied();
                of_chord.unwrap_or_else(|| sags.between(region, side.map(|end| nodes[end]))).cast()
            }));
        }
    }

    /// Fills the slivers that are left between the triangles and the chords where these cross or coincide.
    fn close(&mut self, chords: &[Chord], runs_anticlockwise: &[bool], wireframe: Wireframe) -> Result<(), Defect> {
        let sides = self.triangles.iter().flat_map(|&[a, b, c]| [[b, a], [c, b], [a, c]]);
        let wanted = chords
            .iter()
            .map(|&Chord { ends: [a, b], ring, .. }| if runs_anticlockwise[ring] { [a, b] } else { [b, a] });
        let mut missing: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        for [from, to] in unpaired(sides.chain(wanted)) {
            missing.entry(from).or_default().push(to);
        }
        let point = |vertex: u32| {
            if vertex & OWN == 0 { wireframe.points[vertex as usize] } else { self.points[(vertex ^ OWN) as usize] }
        };
        while let Some(&start) = missing.keys().next() {
            let mut ring = vec![start];
            while let Some(next) = missing.get_mut(&ring[ring.len() - 1]).and_then(Vec::pop) {
                ring.push(next);
                if next == start {
                    break;
                }
            }
            if ring.len() == 1 {
                missing.remove(&start);
                continue;
            }
            let arms = || ring.windows(2).map(|side| [point(side[0]) - point(start), point(side[1]) - point(start)]);
            let area = arms().map(|[from, to]| from.cross(&to).norm()).sum::<f64>() / 2.0;
            let perimeter: f64 = arms().map(|[from, to]| (to - from).norm()).sum();
            if ring[ring.len() - 1] != start || area > perimeter * wireframe.tolerance * 3.0 {
                return Err(Defect::Unbounded);
            }
            for side in ring.windows(2).filter(|side| !side.contains(&start)) {
                self.triangles.push([start, side[0], side[1]]);
                self.bulges.push(Default::default());
            }
        }
        Ok(())
    }
}

fn sorted<T: Ord + Copy>([a, b]: [T; 2]) -> [T; 2] {
    [a.min(b), a.max(b)]
}

/// The directed sides that are left when each cancels one that runs the other way.
pub fn unpaired(sides: impl Iterator<Item = [u32; 2]>) -> Vec<[u32; 2]> {
    let key = |[from, to]: [u32; 2]| (u64::from(from.min(to)) << 32 | u64::from(from.max(to)), from < to);
    let mut keys: Vec<(u64, bool)> = sides.filter(|[from, to]| from != to).map(key).collect();
    keys.sort_unstable_by_key(|key| key.0);
    let mut left = Vec::new();
    for run in keys.chunk_by(|a, b| a.0 == b.0) {
        let rising = run.iter().filter(|key| key.1).count();
        let [low, high] = [(run[0].0 >> 32) as u32, run[0].0 as u32];
        let side = if rising * 2 > run.len() { [low, high] } else { [high, low] };
        left.extend(std::iter::repeat_n(side, (rising * 2).abs_diff(run.len())));
    }
    left
}

/// A seam, which the face has on both sides, is no part of it.
struct Boundary {
    chords: Vec<Chord>,
    /// Each edge with its ring.
    rim: Vec<(EdgeUse, usize)>,
    /// A point in the middle of a curved seam.
    on_seam: Option<u32>,
}

fn boundary(face: &Face, edges: &[Polyline]) -> Boundary {
    let mut uses: FxHashMap<usize, usize> = FxHashMap::default();
    for used in face.loops.iter().flatten() {
        *uses.entry(used.edge).or_default() += 1;
    }
    let mut chords = Vec::new();
    let mut rim = Vec::new();
    let mut ring = 0;
    let mut on_seam = None;
    for edge_loop in &face.loops {
        let is_seam = |used: &EdgeUse| uses[&used.edge].is_multiple_of(2);
        let start = edge_loop.iter().position(is_seam).unwrap_or(0);
        for used in edge_loop[start..].iter().chain(&edge_loop[..start]) {
            let Polyline { points, bulges } = &edges[used.edge];
            if is_seam(used) {
                on_seam = on_seam.or((points.len() > 2).then(|| points[points.len() / 2]));
                ring += 1;
                continue;
            }
            if points.len() == 2 && points[0] == points[1] {
                continue;
            }
            let first = chords.len();
            for (ends, &bulge) in points.windows(2).zip(bulges) {
                let ends = if used.is_forward { [ends[0], ends[1]] } else { [ends[1], ends[0]] };
                chords.push(Chord { ends, bulge, edge: used.edge, ring });
            }
            if !used.is_forward {
                chords[first..].reverse();
            }
            rim.push((*used, ring));
        }
        ring += 1;
    }
    Boundary { chords, rim, on_seam }
}

/// For a flat triangle or convex quadrilateral with straight sides: whether it runs anticlockwise.
fn convex_polygon(chart: &Chart, domain: &Domain, chords: &[Chord]) -> Option<bool> {
    if !chart.is_plane() || !(3..=4).contains(&chords.len()) {
        return None;
    }
    let mut left_turns = 0;
    for (number, chord) in chords.iter().enumerate() {
        let next = (number + 1) % chords.len();
        let [along, onward] = [number, next].map(|at| domain.segments[at].ends[1].uv - domain.segments[at].ends[0].uv);
        let turn = along.perp(&onward);
        if chord.bulge != Vector::zeros() || chord.ends[1] != chords[next].ends[0] || turn.abs() < 1e-9 {
            return None;
        }
        left_turns += usize::from(turn > 0.0);
    }
    (left_turns % chords.len() == 0).then_some(left_turns > 0)
}

/// The curved edges near the chords that cross, or all of them if those are not known.
fn coarse_edges(chords: &[Chord], crossing: &[usize], points: &[Vector]) -> Vec<usize> {
    let bounds = |chord: &Chord| Bounds::around(chord.ends.map(|end| points[end as usize])).grown(chord.bulge.norm());
    let places: Vec<Bounds> = crossing.iter().take(100).map(|&chord| bounds(&chords[chord])).collect();
    let is_near = |chord: &Chord| places.is_empty() || places.iter().any(|place| place.meets(&bounds(chord)));
    let coarse = chords.iter().filter(|chord| chord.bulge.norm() > 1e-6 && is_near(chord));
    let mut edges: Vec<usize> = coarse.map(|chord| chord.edge).collect();
    edges.dedup();
    edges
}

/// A key that the nodes of one point on a pole or a cut share.
fn place_on_side(region: &Region, node: usize) -> Option<[u64; 2]> {
    let mut position = region.position(node);
    let mut is_on_side = false;
    for (direction, axis) in region.domain.axes.iter().enumerate() {
        match (0..2).find(|&side| position[direction] == axis.end(side)).map(|side| axis.sides[side]) {
            Some(Side::Pole) => {
                position[1 - direction] = f64::MAX;
                is_on_side = true;
            }
            Some(Side::Seam) => {
                position[direction] = 0.0;
                is_on_side = true;
            }
            _ => {}
        }
    }
    is_on_side.then(|| position.map(|part| (part + 0.0).to_bits()))
}

/// How far the surface is from the middle of each side of a triangle.
struct Sags<'a> {
    chart: &'a Chart<'a>,
    known: FxHashMap<[usize; 2], Vector>,
}

impl Sags<'_> {
    fn between(&mut self, region: &Region, nodes: [usize; 2]) -> Vector {
        if self.chart.is_plane() {
            return Vector::zeros();
        }
        *self.known.entry(sorted(nodes)).or_insert_with(|| {
            let [from, to] = nodes.map(|node| region.nodes[node]);
            let middle = (from.on_surface + to.on_surface) / 2.0;
            self.chart.offset_to_surface(middle, (from.uv + to.uv) / 2.0)
        })
    }
}

/// Halves the inner sides that are too far from the surface.
fn refine(region: &mut Region, sags: &mut Sags, tolerance: f64) -> Result<(), Defect> {
    for _ in 0..MAX_REFINEMENTS {
        let mut middles = Vec::new();
        for edge in region.triangulation.undirected_edges().filter(|edge| !edge.is_constraint_edge()) {
            let sides = [edge.as_directed(), edge.as_directed().rev()];
            if !sides.iter().all(|side| region.is_inside(side.face().as_inner().map(|face| face.fix()))) {
                continue;
            }
            let nodes = edge.vertices().map(|vertex| vertex.index());
            let length = (region.nodes[nodes[0]].on_surface - region.nodes[nodes[1]].on_surface).norm();
            let allowed = tolerance.min((length * MAX_BEND).max(MIN_SAG * 4.0)) * DIAGONAL_SAG;
            if sags.between(region, nodes).norm() > allowed {
                middles.push(edge.center().into());
            }
        }
        if middles.is_empty() {
            break;
        }
        region.insert(&middles)?;
    }
    Ok(())
}
