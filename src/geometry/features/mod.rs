//! Groups the faces of a part into holes, shafts and planar faces.

mod contact;
mod fit;
mod outline;

use std::f64::consts::TAU;

use petgraph::unionfind::UnionFind;

use super::pose::mirrored;
use super::{Bounds, TOUCH, Tree, Vector, across, is_parallel, perpendiculars};
pub use contact::{Contact, Mating};
pub use outline::faces;

/// A cylinder must reach well beyond a half circle to hold or be held. Less is a fillet or the end of a slot.
const MIN_WRAP: f64 = 200.0 / 360.0;
const SECTORS: u32 = 120;

#[derive(Clone, Copy, Debug)]
enum Kind {
    /// The normal points out of the material.
    Plane {
        origin: Vector,
        normal: Vector,
    },
    Cylinder {
        origin: Vector,
        axis: Vector,
        radius: f64,
        is_convex: bool,
    },
    Other,
}

impl Kind {
    /// With the material on the other side.
    fn reversed(self) -> Self {
        match self {
            Self::Plane { origin, normal } => Self::Plane { origin, normal: -normal },
            Self::Cylinder { origin, axis, radius, is_convex } => {
                Self::Cylinder { origin, axis, radius, is_convex: !is_convex }
            }
            Self::Other => Self::Other,
        }
    }
}

pub struct Face {
    kind: Kind,
    /// Its edges, as chains of points.
    outline: Vec<Vec<Vector>>,
    /// Holds all of it.
    bounds: Bounds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    Hole,
    Shaft,
    Plane,
}

#[derive(Clone)]
pub struct Feature {
    pub form: Form,
    /// The middle of a plane, or the centre of a cylinder's first end.
    pub origin: Vector,
    /// The outward normal, or the direction to the other end.
    pub axis: Vector,
    pub radius: f64,
    pub length: f64,
    /// The numbers of its faces.
    pub faces: Vec<usize>,
    bounds: Bounds,
    outline: Vec<Vec<Vector>>,
}

pub struct Features {
    /// In an order that depends only on the geometry.
    pub all: Vec<Feature>,
    tree: Tree,
}

impl Features {
    pub fn new(faces: Vec<Face>) -> Self {
        let (mut features, mut arcs) = (Vec::new(), Vec::new());
        for (number, Face { kind, outline, bounds }) in faces.into_iter().enumerate() {
            let feature = |form, origin, axis, radius| Feature {
                form,
                origin,
                axis,
                radius,
                length: 0.0,
                faces: vec![number],
                bounds,
                outline,
            };
            match kind {
                Kind::Plane { origin, normal } => {
                    let middle = origin + across(bounds.centre() - origin, normal);
                    features.push(Feature { outline: Vec::new(), ..feature(Form::Plane, middle, normal, 0.0) });
                }
                Kind::Cylinder { origin, axis, radius, is_convex } => {
                    let form = if is_convex { Form::Shaft } else { Form::Hole };
                    arcs.push(feature(form, origin, forwards(axis), radius).measured());
                }
                Kind::Other => {}
            }
        }
        features.extend(join(arcs));
        features.sort_by_cached_key(|feature| {
            let Feature { origin, axis, .. } = feature;
            let numbers =
                [feature.radius, origin.z, origin.y, origin.x, axis.z, axis.y, axis.x, feature.bounds.diagonal()];
            (feature.form, numbers.map(|number| (number * 1e3 + 0.123).round() as i64))
        });
        Self::indexed(features)
    }

    fn indexed(all: Vec<Feature>) -> Self {
        Self { tree: Tree::new(all.iter().map(|feature| feature.bounds)), all }
    }

    /// Their images in the yz plane, in the same order.
    pub fn mirrored(&self) -> Self {
        let image = |own: &Feature| Feature {
            origin: mirrored(own.origin),
            axis: mirrored(own.axis),
            bounds: own.bounds.mirrored(),
            ..own.clone()
        };
        Self::indexed(self.all.iter().map(image).collect())
    }
}

/// The same one of the two directions of an axis, whichever is given.
fn forwards(axis: Vector) -> Vector {
    if axis.dot(&Vector::new(0.31, 0.47, 0.83)) < 0.0 { -axis } else { axis }
}

impl Feature {
    /// The space between two planes that face each other. It is negative where material lies between them.
    pub fn gap_to(&self, other: &Self) -> Option<f64> {
        let are_planes = self.form == Form::Plane && other.form == Form::Plane;
        let is_opposed = are_planes && is_parallel(self.axis, other.axis) && self.axis.dot(&other.axis) < 0.0;
        Some(self.axis.dot(&(other.origin - self.origin))).filter(|gap| is_opposed && gap.abs() > TOUCH)
    }

    /// Takes the ends of a cylinder from its edges, and bounds all of it, with the space inside.
    fn measured(mut self) -> Self {
        let heights = self.outline.iter().flatten().map(|point| self.axis.dot(&(point - self.origin)));
        let (low, high) = heights.fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)));
        if low <= high {
            (self.origin, self.length) = (self.origin + self.axis * low, high - low);
        }
        let end = |height: f64| Bounds::of_circle(self.origin + self.axis * height, self.axis, self.radius);
        Self { bounds: end(0.0).with(end(self.length)), ..self }
    }

    /// The share of a full turn that a cylinder's edges cover.
    fn wrap(&self) -> f64 {
        let [x_axis, y_axis] = perpendiculars(self.axis);
        let sector = |point: Vector| {
            let turn = y_axis.dot(&(point - self.origin)).atan2(x_axis.dot(&(point - self.origin))) / TAU;
            (turn.rem_euclid(1.0) * f64::from(SECTORS)) as u32 % SECTORS
        };
        let mut covered: u128 = 0;
        for chord in self.outline.iter().flat_map(|edge| edge.windows(2)) {
            let (a, b) = (sector(chord[0]), sector(chord[1]));
            let ahead = (b + SECTORS - a) % SECTORS;
            let (from, count) = if ahead <= SECTORS / 2 { (a, ahead) } else { (b, SECTORS - ahead) };
            (from..from + count).for_each(|sector| covered |= 1 << (sector % SECTORS));
        }
        f64::from(covered.count_ones()) / f64::from(SECTORS)
    }
}

/// Most exporters split a cylinder into two or more faces.
fn join(arcs: Vec<Feature>) -> Vec<Feature> {
    let tree = Tree::new(arcs.iter().map(|arc| arc.bounds));
    let mut groups = UnionFind::<usize>::new(arcs.len());
    for (number, arc) in arcs.iter().enumerate() {
        for other in tree.near(&arc.bounds) {
            let Feature { form, origin, axis, radius, length, .. } = arcs[other];
            let start = arc.axis.dot(&(origin - arc.origin));
            let is_coaxial = is_parallel(axis, arc.axis) && across(origin - arc.origin, axis).norm() < TOUCH;
            let adjoins = start < arc.length + TOUCH && start + length > -TOUCH;
            if form == arc.form && (radius - arc.radius).abs() < TOUCH / 10.0 && is_coaxial && adjoins {
                groups.union(number, other);
            }
        }
    }
    let mut joined: Vec<Option<Feature>> = arcs.iter().map(|_| None).collect();
    for (arc, group) in arcs.into_iter().zip(groups.into_labeling()) {
        match &mut joined[group] {
            Some(whole) => {
                whole.faces.extend(arc.faces);
                whole.outline.extend(arc.outline);
            }
            empty => *empty = Some(arc),
        }
    }
    let whole = joined.into_iter().flatten().map(Feature::measured);
    let round = whole.filter(|cylinder| cylinder.length > TOUCH / 10.0 && cylinder.wrap() > MIN_WRAP);
    round.map(|cylinder| Feature { outline: Vec::new(), ..cylinder }).collect()
}
