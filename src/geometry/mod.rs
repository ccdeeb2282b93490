//! Solids: their exact faces, their meshes, and how placed ones meet. Lengths are in mm.
//!
//! A [`Shape`] is the geometry of one product. [`Layout`] compares the shapes of an assembly, pair by pair.

mod boolean;
mod bounds;
mod brep;
mod comparison;
mod crop;
mod curve;
mod detached;
mod deviation;
mod distance;
mod features;
mod gaps;
mod hierarchy;
mod layout;
mod mesh;
mod moments;
mod overlap;
mod pose;
mod refine;
mod ring;
mod shape;
mod solid;
mod spline;
mod surface;
mod tessellate;
mod tree;
mod triangle;

pub use bounds::Bounds;
pub use brep::{Brep, Defect, Edge, EdgeUse, Face, Fault, Origin};
pub use comparison::{Comparison, Pair};
pub use curve::Curve;
pub use deviation::SAME_SURFACE;
pub use features::{Form, Mating};
pub use gaps::gaps;
pub use hierarchy::{Child, Hierarchy, Node, Occurrence};
pub use layout::Layout;
pub use mesh::Mesh;
pub use moments::Moments;
pub use overlap::Overlap;
pub use pose::Pose;
pub use shape::{Colour, FaceSource, Shape, ShapeBuilder};
pub use spline::{Knots, Patch};
pub use surface::Surface;
pub use tree::Tree;

pub use crate::mechanics::kinematics::Vector;
use crate::mechanics::vector::{across, perpendiculars};

/// Carries a thing's own coordinates to those of its parent.
pub type Placement = nalgebra::Isometry3<f64>;

/// Surfaces closer than this meet. CAD systems keep models exact to between 0.001 and 0.01 mm.
pub const TOUCH: f64 = 0.01;
/// Unit vectors whose cross product is shorter than this are parallel (0.03°).
const PARALLEL: f64 = 5e-4;

fn is_parallel(a: Vector, b: Vector) -> bool {
    a.cross(&b).norm() < PARALLEL
}

fn place(placement: &Placement, point: Vector) -> Vector {
    placement.rotation * point + placement.translation.vector
}
