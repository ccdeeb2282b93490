//! Makes meshes finer where curved faces run into each other by less than their chords sag.

use rustc_hash::{FxHashMap, FxHashSet};

use super::mesh::Mesh;
use super::solid::Solid;
use super::triangle::{CurvedTriangle, Weights};
use super::{Bounds, Placement, TOUCH, Tree};

/// A deeper overlap is measured well enough on the usual meshes.
pub const SHALLOW: f64 = 0.15;
/// The cosine below which two normals face each other.
const OPPOSED: f64 = -0.7;
/// Sides that bulge less are not halved.
const FINE_SAG: f32 = 0.002;
const MAX_ROUNDS: usize = 6;
/// No further round begins with more triangles to refine.
const MAX_MARKED: usize = 40_000;

/// Finer copies of two solids, if a curved face of one dips into the other. `is_fit` accepts the pairs of faces whose
/// distance is known from their radii. `placement` carries the second solid into the first's coordinates.
pub fn refined(
    [own, other]: [&Solid; 2],
    placement: &Placement,
    is_fit: &dyn Fn([usize; 2]) -> bool,
) -> Option<[Solid; 2]> {
    if !own.is_curved && !other.is_curved {
        return None;
    }
    if other.mesh.triangles.len() > own.mesh.triangles.len() {
        let [second, first] = refined([other, own], &placement.inverse(), &|[b, a]| is_fit([a, b]))?;
        return Some([first, second]);
    }
    let reach = own.core().slack + other.core().slack;
    let mut marked = [FxHashSet::default(), FxHashSet::default()];
    let mut dips = false;
    for (face, theirs) in other.face_extents().all.iter().enumerate() {
        let opposite = Bounds::around([-theirs.normals.min, -theirs.normals.max])
            .placed(&Placement::from_parts(Default::default(), placement.rotation));
        let mut facing = own.face_extents().tree.meeting(&theirs.bounds.placed(placement).grown(reach));
        facing.retain(|&near| {
            let extent = &own.face_extents().all[near];
            let may_be_opposed = extent.normals.gap_squared(&opposite) < 2.0 + 2.0 * OPPOSED;
            (extent.is_curved || theirs.is_curved) && may_be_opposed && !is_fit([near, face])
        });
        for second in other.mesh.triangles_of(face).filter(|_| !facing.is_empty()) {
            let theirs = other.mesh.curved(second).placed(placement);
            let bounds = theirs.flat.bounds().grown(reach);
            let visit = |first: usize| {
                if facing.binary_search(&(own.mesh.faces[first] as usize)).is_err() {
                    return;
                }
                let triangle = own.mesh.curved(first);
                if triangle.flat.normal().dot(&theirs.flat.normal()) < OPPOSED {
                    let depth = depth_below(&triangle, &theirs).max(depth_below(&theirs, &triangle));
                    dips |= depth > TOUCH * 0.8;
                    if depth > -TOUCH {
                        marked[0].insert(first);
                        marked[1].insert(second);
                    }
                }
            };
            own.core().tree.search(|near| near.gap_squared(&bounds) == 0.0, visit);
        }
    }
    let [first, second] = marked;
    dips.then(|| [Solid::new(own.mesh.refined(first)), Solid::new(other.mesh.refined(second))])
}

/// Where a face is, and which ways it faces.
#[derive(Clone)]
struct FaceExtent {
    bounds: Bounds,
    normals: Bounds,
    is_curved: bool,
}

/// Those of all faces of a solid, which rule out most pairs of faces at once.
pub struct FaceExtents {
    all: Vec<FaceExtent>,
    tree: Tree,
}

impl FaceExtents {
    pub fn of(mesh: &Mesh) -> Self {
        let nowhere = Bounds::around(mesh.points.first().copied());
        let extent = |face: usize| {
            let triangles = || mesh.triangles_of(face).map(|triangle| mesh.curved(triangle));
            let normals = triangles().map(|triangle| Bounds::around([triangle.flat.normal()]));
            FaceExtent {
                bounds: triangles().map(|triangle| triangle.flat.bounds()).reduce(Bounds::with).unwrap_or(nowhere),
                normals: normals.reduce(Bounds::with).unwrap_or(nowhere),
                is_curved: triangles().any(|triangle| triangle.leaves_its_plane()),
            }
        };
        let all: Vec<FaceExtent> = (0..mesh.faces.last().map_or(0, |&last| last as usize + 1)).map(extent).collect();
        Self { tree: Tree::new(all.iter().map(|extent| extent.bounds)), all }
    }
}

/// How far the deepest of some points of a triangle lies under another's surface.
fn depth_below(triangle: &CurvedTriangle, surface: &CurvedTriangle) -> f64 {
    let normal = surface.flat.normal();
    let quarters = (0..=4).flat_map(|a| (0..=4 - a).map(move |b| [a, b, 4 - a - b].map(|part| f64::from(part) / 4.0)));
    let depth = |weights: Weights| {
        let point = triangle.at(weights);
        let foot = surface.flat.weights(point);
        let is_over = foot.iter().all(|&weight| weight > -1e-3) && surface.flat.area() > 1e-9;
        is_over.then(|| (surface.at(foot) - point).dot(&normal)).filter(|&depth| depth < SHALLOW * 2.0)
    };
    quarters.filter_map(depth).fold(f64::MIN, f64::max)
}

/// A point of the mesh, and where it is in the triangle that is being split.
type Corner = (u32, Weights);

fn between(a: Weights, b: Weights) -> Weights {
    [0, 1, 2].map(|at| (a[at] + b[at]) / 2.0)
}

/// `middles` has the point that halves each side, if any does.
fn bisect(mut corners: [Corner; 3], mut middles: [Option<u32>; 3], pieces: &mut Vec<[Corner; 3]>) {
    let Some((side, point)) = (0..3).find_map(|side| Some((side, middles[side]?))) else { return pieces.push(corners) };
    corners.rotate_left(side);
    middles.rotate_left(side);
    let [a, b, c] = corners;
    let middle = (point, between(a.1, b.1));
    bisect([a, middle, c], [None, None, middles[2]], pieces);
    bisect([middle, b, c], [None, middles[1], None], pieces);
}

impl Mesh {
    /// The same surface, with the bulging sides of some triangles halved until they hardly bulge.
    fn refined(&self, mut marked: FxHashSet<usize>) -> Mesh {
        let mut mesh = self.clone();
        for _ in 0..MAX_ROUNDS {
            let mut middles = FxHashMap::default();
            for triangle in (0..mesh.triangles.len()).filter(|triangle| marked.contains(triangle)) {
                for side in (0..3).filter(|&side| mesh.bulges[triangle][side].norm() > FINE_SAG) {
                    let [from, to] = side_of(mesh.triangles[triangle], side);
                    middles.entry([from, to]).or_insert_with(|| {
                        let chord_middle = (mesh.points[from as usize] + mesh.points[to as usize]) / 2.0;
                        mesh.points.push(chord_middle + mesh.bulges[triangle][side].cast());
                        mesh.points.len() as u32 - 1
                    });
                }
            }
            if middles.is_empty() {
                break;
            }
            (mesh, marked) = mesh.split(&middles, &marked);
            if marked.len() > MAX_MARKED {
                break;
            }
        }
        mesh
    }

    /// With the numbers of the pieces of the marked triangles.
    fn split(&self, middles: &FxHashMap<[u32; 2], u32>, marked: &FxHashSet<usize>) -> (Mesh, FxHashSet<usize>) {
        let mut mesh = Mesh { points: self.points.clone(), ..Mesh::default() };
        let mut inherited = FxHashSet::default();
        let mut pieces = Vec::new();
        for (triangle, &[a, b, c]) in self.triangles.iter().enumerate() {
            let halves = [0, 1, 2].map(|side| middles.get(&side_of([a, b, c], side)).copied());
            bisect([(a, [1.0, 0.0, 0.0]), (b, [0.0, 1.0, 0.0]), (c, [0.0, 0.0, 1.0])], halves, &mut pieces);
            let is_whole = pieces.len() == 1;
            for corners in pieces.drain(..) {
                let bulge = |side: usize| {
                    let curved = self.curved(triangle);
                    let [from, to] = [corners[side].1, corners[(side + 1) % 3].1];
                    (curved.at(between(from, to)) - (curved.at(from) + curved.at(to)) / 2.0).cast()
                };
                inherited.extend(marked.contains(&triangle).then_some(mesh.triangles.len()));
                mesh.triangles.push(corners.map(|(point, _)| point));
                mesh.faces.push(self.faces[triangle]);
                mesh.bulges.push(if is_whole { self.bulges[triangle] } else { [0, 1, 2].map(bulge) });
            }
        }
        (mesh, inherited)
    }
}

/// Its ends, in ascending order.
fn side_of(corners: [u32; 3], side: usize) -> [u32; 2] {
    let [from, to] = [corners[side], corners[(side + 1) % 3]];
    [from.min(to), from.max(to)]
}
