//! The space that two solids share: its volume, its depth and its place.
//!
//! The meshes are intersected, and each triangle of the result is then lifted to its exact surface. That also cancels
//! the slivers that the chords of a pin make in those of a hole of the same size.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::boolean::Operand;
use super::mesh::Mesh;
use super::refine::{SHALLOW, refined};
use super::ring::Ring;
use super::solid::Solid;
use super::triangle::{CurvedTriangle, Triangle};
use super::{Bounds, Placement, TOUCH, Tree, Vector};

/// The triangles of one piece from which its depth is sounded.
const SOUNDINGS: usize = 48;

#[derive(Clone, Copy, Debug, Default)]
pub struct Overlap {
    pub volume: f64,
    /// The diameter of the largest ball in it.
    pub depth: f64,
    /// The centroid of its deepest piece.
    pub position: Vector,
    /// A face of each solid that bounds it. A solid that holds the other has none.
    pub faces: [Option<usize>; 2],
}

impl Overlap {
    pub fn with(self, other: Self) -> Self {
        let deeper = if other.depth > self.depth + TOUCH / 10.0 { other } else { self };
        Self { volume: self.volume + other.volume, ..deeper }
    }
}

/// The boolean operations failed.
#[derive(Clone, Copy, Debug)]
pub struct Unmeasured;

/// The overlap, and the part of it outside the rings. `placement` carries the second solid into the first's coordinates.
/// `is_fit` accepts the pairs of faces that are a shaft and its hole.
pub fn measure(
    solids: [&Solid; 2],
    placement: &Placement,
    rings: &[Ring],
    is_fit: impl Fn([usize; 2]) -> bool,
) -> Result<[Option<Overlap>; 2], Unmeasured> {
    let coarse = on_meshes(solids, placement, rings)?;
    let is_shallow = coarse[0].is_none_or(|overlap| overlap.depth < SHALLOW);
    match is_shallow.then(|| refined(solids, placement, &is_fit)).flatten() {
        Some(finer) => on_meshes(finer.each_ref(), placement, rings),
        None => Ok(coarse),
    }
}

fn on_meshes(solids: [&Solid; 2], placement: &Placement, rings: &[Ring]) -> Result<[Option<Overlap>; 2], Unmeasured> {
    if !solids[0].may_overlap(solids[1], placement) {
        return Ok([None; 2]);
    }
    if let [ring] = rings
        && let Some(overlap) = ring.overlap(solids, placement)
    {
        return Ok([Some(overlap), None]);
    }
    let mut common = intersection(solids, placement).ok_or(Unmeasured)?;
    let whole = Common::new(&common, solids, placement).overlap();
    if whole.is_none() || rings.is_empty() {
        return Ok([whole; 2]);
    }
    for ring in rings {
        common = ring.operand().and_then(|ring| common.difference(&ring)).ok_or(Unmeasured)?;
    }
    Ok([whole, Common::new(&common, solids, placement).overlap()])
}

/// In the first solid's coordinates.
fn intersection(solids: [&Solid; 2], placement: &Placement) -> Option<Operand> {
    let larger = usize::from(solids[1].mesh.triangles.len() > solids[0].mesh.triangles.len());
    let bounds =
        solids[1 - larger].bounds.placed(&if larger == 0 { *placement } else { placement.inverse() }).grown(0.1);
    let near = solids[larger].triangles_near(&bounds);
    let is_worth_cropping = near.len() * 3 + 100 < solids[larger].mesh.triangles.len();
    let cropped = is_worth_cropping.then(|| solids[larger].cropped(&bounds, &near)).flatten();
    let operand = |side: usize| cropped.as_ref().filter(|_| side == larger).or_else(|| solids[side].operand());
    operand(0)?.intersection(&operand(1)?.placed(placement))
}

/// A triangle of one of the two solids.
#[derive(Clone, Copy)]
struct Source {
    solid: usize,
    face: usize,
    triangle: CurvedTriangle,
}

/// The result of a boolean operation.
struct Common {
    mesh: Mesh,
    /// For each triangle, the one that it is part of.
    sources: Vec<Option<Source>>,
}

impl Common {
    fn new(operand: &Operand, solids: [&Solid; 2], placement: &Placement) -> Self {
        let mesh = operand.mesh();
        let source = |(number, &original): (usize, &u32)| {
            let centre = mesh.flat(number).centre();
            let original = original as usize;
            // Both solids number their triangles from 0.
            let choices = (0..2).filter(|&solid| original < solids[solid].mesh.triangles.len()).map(|solid| {
                let own = solids[solid].mesh.curved(original);
                let triangle = if solid == 0 { own } else { own.placed(placement) };
                let source = Source { solid, face: solids[solid].mesh.faces[original] as usize, triangle };
                let is_turned = triangle.flat.cross().dot(&mesh.flat(number).cross()) < 0.0;
                ((triangle.flat.nearest(centre) - centre).norm() + if is_turned { 1e-6 } else { 0.0 }, source)
            });
            choices.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, source)| source)
        };
        Self { sources: mesh.faces.iter().enumerate().map(source).collect(), mesh }
    }

    /// How far outside a point of a triangle the exact surface is.
    fn height(&self, triangle: usize, point: Vector) -> f64 {
        self.sources[triangle].map_or(0.0, |Source { triangle, .. }| triangle.lift(point).dot(&triangle.flat.normal()))
    }

    fn overlap(&self) -> Option<Overlap> {
        let mut pieces: Vec<Overlap> = self.mesh.pieces().into_iter().filter_map(|piece| self.piece(piece)).collect();
        pieces.sort_by(|a, b| b.volume.total_cmp(&a.volume));
        pieces.into_iter().reduce(Overlap::with)
    }

    /// `None` if it is no deeper than parts that touch.
    fn piece(&self, mut triangles: Vec<usize>) -> Option<Overlap> {
        let origin = self.mesh.flat(triangles[0]).centre();
        let mut flat_volume = 0.0;
        let mut lifted_volume = 0.0;
        let mut moment = Vector::zeros();
        for &number in &triangles {
            let triangle = self.mesh.flat(number);
            let [a, b, c] = triangle.0;
            let cone = triangle.cross().dot(&(a - origin)) / 6.0;
            flat_volume += cone;
            moment += (triangle.centre() - origin) * (cone * 0.75);
            // The middles of the sides give the mean of a quadratic exactly.
            let heights = [a + b, b + c, c + a].map(|twice| self.height(number, twice / 2.0));
            lifted_volume += triangle.area() * heights.iter().sum::<f64>() / 3.0;
        }
        let volume = flat_volume + lifted_volume;
        let position = origin + moment / flat_volume;
        if flat_volume < -1e-6 {
            // A cavity in another piece.
            return Some(Overlap { volume, position, ..Overlap::default() });
        }
        if volume.min(flat_volume) < TOUCH.powi(3) {
            return None;
        }
        triangles.sort_by_cached_key(|&number| std::cmp::Reverse(self.mesh.flat(number).area().to_bits()));
        let piece = Piece::new(self, triangles);
        let (depth, deepest) = piece.depth(position);
        let face_of = |solid: usize| {
            let sources = deepest.iter().chain(&piece.triangles).filter_map(|&number| self.sources[number]);
            sources.filter(|source| source.solid == solid).map(|source| source.face).next()
        };
        (depth > TOUCH).then(|| Overlap { volume, depth, position, faces: [face_of(0), face_of(1)] })
    }
}

/// A connected part of the common space.
struct Piece<'a> {
    common: &'a Common,
    /// The largest first.
    triangles: Vec<usize>,
    tree: Tree,
}

impl<'a> Piece<'a> {
    fn new(common: &'a Common, triangles: Vec<usize>) -> Self {
        let tree = Tree::new(triangles.iter().map(|&number| common.mesh.flat(number).bounds()));
        Self { common, triangles, tree }
    }

    /// With two triangles that the ball touches.
    fn depth(&self, centroid: Vector) -> (f64, [usize; 2]) {
        let mut faces = FxHashSet::default();
        let face = |number: usize| self.common.sources[number].map(|source| (source.solid, source.face));
        // Where parts also touch, the largest triangles are those of a sheet without thickness.
        let of_each_face = self.triangles.iter().filter(|&&number| faces.insert(face(number))).take(SOUNDINGS);
        let spread = self.triangles.iter().step_by(self.triangles.len() / SOUNDINGS * 2 + 1).take(SOUNDINGS / 2);
        let centres = of_each_face.chain(spread).map(|&number| (number, self.common.mesh.flat(number).centre()));
        let mut best = (0.0, [self.triangles[0]; 2]);
        for (number, point) in self.nearest(centroid, f64::MAX).into_iter().chain(centres) {
            best = self.ball(number, point, best.0).filter(|ball| ball.0 > best.0).unwrap_or(best);
        }
        best
    }

    /// The largest ball that touches a triangle at a point. `None` if it is clearly smaller than `least`.
    fn ball(&self, number: usize, point: Vector, least: f64) -> Option<(f64, [usize; 2])> {
        let inwards = -self.common.mesh.flat(number).normal();
        let (mut opposite, mut diameter) = self.far_side(point, inwards)?;
        let mut touch = point + inwards * diameter;
        for _ in 0..12 {
            if diameter + 0.1 < least {
                return None;
            }
            let Some((nearer, foot)) = self.nearest(point + inwards * (diameter / 2.0), diameter * 0.495) else {
                break;
            };
            diameter = ((foot - point).norm_squared() / inwards.dot(&(foot - point))).clamp(0.0, diameter);
            opposite = nearer;
            touch = foot;
        }
        let lift = self.common.height(number, point) + self.common.height(opposite, touch);
        let is_across = self.common.mesh.flat(opposite).normal().dot(&inwards) > 0.5;
        Some((diameter + if is_across { lift } else { lift.min(0.0) }, [number, opposite]))
    }

    /// The triangle at which a ray leaves the piece, and how far that is.
    fn far_side(&self, origin: Vector, direction: Vector) -> Option<(usize, f64)> {
        let start = origin - direction * 1e-5;
        let mut first: Option<(usize, f64)> = None;
        self.tree.search(
            |bounds| bounds.is_on_ray(start, direction),
            |at| {
                let triangle = self.common.mesh.flat(self.triangles[at]);
                let Some(distance) = triangle.hit(origin, direction) else { return };
                let is_exit = distance > -1e-5 && triangle.cross().dot(&direction) > 0.0;
                if is_exit && first.is_none_or(|first| distance < first.1) {
                    first = Some((self.triangles[at], distance.max(0.0)));
                }
            },
        );
        first
    }

    /// The nearest triangle and its nearest point, if that is within `reach`.
    fn nearest(&self, point: Vector, reach: f64) -> Option<(usize, Vector)> {
        let reach = Cell::new(reach);
        let mut nearest = None;
        self.tree.search(
            |bounds| bounds.gap_squared(&Bounds { min: point, max: point }).sqrt() < reach.get(),
            |at| {
                let foot = Triangle::nearest(&self.common.mesh.flat(self.triangles[at]), point);
                if (foot - point).norm() < reach.get() {
                    reach.set((foot - point).norm());
                    nearest = Some((self.triangles[at], foot));
                }
            },
        );
        nearest
    }
}
