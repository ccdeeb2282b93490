//! The faces of solids, the holes, shafts and planes that they form, and how placed solids meet. Lengths are in mm.

mod bounds;
mod contact;
mod curve;
mod fit;
mod layout;
mod outline;
mod solid;

pub use bounds::Bounds;
pub use contact::Mating;
pub use curve::{Curve, Knots, Patch};
pub use fit::recognise;
pub use layout::{Child, Layout, Node};
pub use solid::{Face, Form, Solid, Surface};

pub use super::kinematics::Vector;
use super::vector::{across, perpendiculars};

/// Carries a thing's own coordinates to those of its parent.
pub type Placement = nalgebra::Isometry3<f64>;

/// Surfaces closer than this meet. CAD systems keep models exact to between 0.001 and 0.01 mm.
const TOUCH: f64 = 0.01;
/// Unit vectors whose cross product is shorter than this are parallel (0.03°).
const PARALLEL: f64 = 5e-4;

fn is_parallel(a: Vector, b: Vector) -> bool {
    a.cross(&b).norm() < PARALLEL
}

fn place(placement: &Placement, point: Vector) -> Vector {
    placement.rotation * point + placement.translation.vector
}
