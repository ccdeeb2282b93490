//! Shapes in a hierarchy of assemblies, and their placed copies.

use std::cmp::Reverse;
use std::sync::Arc;

use super::comparison::Pair;
use super::shape::{Image, Shape};
use super::{Bounds, Pose, Tree};
use crate::parallel;

/// Steps of all paths, and pairs of neighbours. Reuse can double the copies at each level, so a small file can ask for more.
const MAX_WORK: usize = 20_000_000;

pub struct Child {
    pub node: usize,
    /// `None` if it is not known.
    pub pose: Option<Pose>,
}

/// A part or an assembly. An assembly may have bodies of its own.
pub struct Node {
    pub shape: Arc<Shape>,
    pub children: Vec<Child>,
}

pub struct Hierarchy {
    pub nodes: Vec<Node>,
}

/// The way from an assembly down to one copy of a part: which child to take at each level.
pub type Path = Vec<usize>;

/// A placed copy of a shape that has bodies.
pub struct Occurrence<'a> {
    pub path: Path,
    pub node: usize,
    pub image: Image<'a>,
    pub pose: Pose,
    pub bounds: Bounds,
}

/// The occurrences in and below one node, in the order of their paths.
pub struct Occurrences<'a> {
    pub all: Vec<Occurrence<'a>>,
    /// Whether every part below has bodies and a place.
    pub is_complete: bool,
}

/// There are too many copies, as there are in a hierarchy that contains itself.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the assembly contains itself or has too many copies of its parts")]
pub struct TooManyCopies;

/// The work that may still be done.
pub struct Budget(usize);

impl Default for Budget {
    fn default() -> Self {
        Self(MAX_WORK)
    }
}

impl Budget {
    pub fn spend(&mut self, work: usize) -> Result<(), TooManyCopies> {
        self.0 = self.0.checked_sub(work).ok_or(TooManyCopies)?;
        Ok(())
    }
}

impl Hierarchy {
    /// Meshes all bodies now, the largest first.
    pub fn mesh(&self, progress: &mut dyn FnMut(f64)) {
        let shapes = self.nodes.iter().map(|node| &node.shape);
        let mut bodies: Vec<_> =
            shapes.flat_map(|shape| shape.all_bodies().iter().map(move |body| (shape, body))).collect();
        bodies.sort_by_key(|(_, body)| Reverse(body.complexity()));
        parallel::map_with_progress(&bodies, progress, |(shape, body)| shape.solid(body, false).is_ok());
    }

    pub fn is_part(&self, node: usize) -> bool {
        self.nodes[node].children.is_empty()
    }

    /// The nodes that are in no other.
    pub fn tops(&self) -> Vec<usize> {
        let mut is_used = vec![false; self.nodes.len()];
        self.nodes.iter().flat_map(|node| &node.children).for_each(|child| is_used[child.node] = true);
        (0..self.nodes.len()).filter(|&node| !is_used[node]).collect()
    }

    pub fn occurrences(&self, top: usize, budget: &mut Budget) -> Result<Occurrences<'_>, TooManyCopies> {
        let mut found = Occurrences { all: Vec::new(), is_complete: true };
        let mut pending = vec![(top, Path::new(), Pose::default())];
        while let Some((node, path, pose)) = pending.pop() {
            let Node { shape, children } = &self.nodes[node];
            budget.spend((path.len() + 8) * children.len())?;
            for (number, child) in children.iter().enumerate().rev() {
                found.is_complete &= child.pose.is_some();
                pending.extend(child.pose.map(|own| (child.node, [&path[..], &[number]].concat(), pose * own)));
            }
            let own = Occurrence::new(shape, pose, node);
            found.is_complete &= !shape.is_partial && (own.is_some() || !children.is_empty());
            found.all.extend(own.map(|own| Occurrence { path, ..own }));
        }
        Ok(found)
    }
}

impl<'a> Occurrence<'a> {
    /// `None` for a shape without bodies. Occurrences with the same `node` must have the same shape.
    pub fn new(shape: &'a Shape, pose: Pose, node: usize) -> Option<Self> {
        let image = shape.image(pose.is_mirrored);
        Some(Self { path: Path::new(), node, image, pose, bounds: image.bounds()?.placed(&pose.placement) })
    }

    pub fn paired_with(&self, other: &Self) -> Pair<'a> {
        Pair { images: [self.image, other.image], placement: self.pose.placement.inv_mul(&other.pose.placement) }
    }
}

impl Occurrences<'_> {
    pub fn tree(&self) -> Tree {
        Tree::new(self.all.iter().map(|occurrence| occurrence.bounds))
    }

    /// The box around the exact surfaces. `None` unless all of them are known.
    pub fn extent(&self) -> Option<Bounds> {
        if !self.is_complete || !self.all.iter().all(|occurrence| occurrence.image.shape.is_measured()) {
            return None;
        }
        // The outermost come first, so that most of the others need no look at their triangles.
        let outermost = (0..6).filter_map(|side| {
            let reach = |own: &&Occurrence| if side < 3 { own.bounds.max[side] } else { -own.bounds.min[side - 3] };
            self.all.iter().max_by(|a, b| reach(a).total_cmp(&reach(b)))
        });
        let mut seen = rustc_hash::FxHashSet::default();
        let mut extent = Bounds::EMPTY;
        for Occurrence { image, pose, bounds, path, .. } in outermost.chain(&self.all) {
            if !extent.grown(1e-6).holds(bounds) && seen.insert(path) {
                let exact = image.solids().map(|(_, solid)| solid.mesh.bounds(&pose.placement.into()));
                extent = exact.fold(extent, Bounds::with);
            }
        }
        (!self.all.is_empty()).then_some(extent)
    }
}
