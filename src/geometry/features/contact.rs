//! How the features of two placed shapes mate.

use std::f64::consts::TAU;

use super::{Feature, Features, Form};
use crate::geometry::comparison::Pair;
use crate::geometry::ring::Ring;
use crate::geometry::{Placement, TOUCH, Vector, across, is_parallel, perpendiculars, place};

/// A hole this much wider than a shaft, and 0.3 mm, is still made for it. ISO 273's coarse series goes to 1.3.
const MAX_CLEARANCE: f64 = 1.35;
/// Holes that differ more in size are not meant for one fastener. A coarse clearance hole is 1.5 times the tapped one.
const MAX_HOLE_RATIO: f64 = 1.55;
/// A shaft that reaches less far into the wall of its hole has the hole's size, as files round them.
const MIN_INTERFERENCE: f64 = 0.0025;
/// No part fits into a narrower gap.
const MIN_ROOM: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mating {
    ShaftInHole,
    /// In a clearance hole, but not in its centre.
    ShaftAside,
    /// So far from the centre of its hole that it cuts the wall. The axes are this far apart.
    ShaftInWall(f64),
    FaceOnFace,
    /// Opposed, and within the running clearance.
    FacesApart,
    /// Two holes meet end to end, with their axes this far apart.
    OffsetHoles(f64),
}

/// Places are in the first shape's coordinates.
#[derive(Clone)]
pub struct Contact {
    /// By their numbers in the two shapes.
    pub features: [usize; 2],
    pub mating: Mating,
    /// The least distance of the two surfaces. Holes have none.
    pub gap: Option<f64>,
    /// Holds the part of a shaft that is in the wall of its hole.
    pub ring: Option<Ring>,
    /// Sets of points in the gap. If all of one set are in metal, something stands between the features.
    pub between: Vec<Vec<Vector>>,
}

/// Another feature, seen from a feature's own axis.
struct Seen {
    offset: f64,
    /// How far they run side by side. A gap is negative.
    shared_length: f64,
    /// Where along the axis they begin to.
    shared_start: f64,
    is_opposed: bool,
    height: f64,
    /// From the axis to the other's.
    aside: Vector,
}

fn see(from: &Feature, other: &Feature, placement: &Placement) -> Option<Seen> {
    let start = place(placement, other.origin) - from.origin;
    let axis = placement.rotation * other.axis;
    is_parallel(from.axis, axis).then(|| {
        let height = from.axis.dot(&start);
        let end = from.axis.dot(&(start + axis * other.length));
        let shared_start = height.min(end).max(0.0);
        let aside = across(start, from.axis);
        Seen {
            offset: aside.norm(),
            shared_length: from.length.min(height.max(end)) - shared_start,
            shared_start,
            is_opposed: from.axis.dot(&axis) < 0.0,
            height,
            aside,
        }
    })
}

impl Pair<'_> {
    /// Whether the two have the same features in the same places. A bolt may be turned about its axis.
    pub fn coincides(&self) -> bool {
        let Self { images, placement } = self;
        let [own, other] = images.map(|image| image.features());
        let is_unturned = || placement.rotation.angle() < 1e-6;
        if std::ptr::eq(own, other) && placement.translation.vector.norm() < TOUCH && is_unturned() {
            return true;
        }
        let [shape, theirs] = images.map(|image| image.shape);
        if shape.faces.len() != theirs.faces.len() || own.all.len() != other.all.len() {
            return false;
        }
        let [Some(volume), Some(their_volume)] = [shape, theirs].map(|own| Some(own.properties()?.moments.amount))
        else {
            return false;
        };
        let centres = images[0].moments().zip(images[1].moments()).map(|(own, theirs)| (own.centre, theirs.centre));
        let is_centred = centres.is_some_and(|(a, b)| (a - place(placement, b)).norm() < TOUCH + volume.cbrt() * 1e-3);
        let has_twin = |theirs: &Feature| {
            own.tree.near(&theirs.bounds.placed(placement)).into_iter().any(|near| {
                let own = &own.all[near];
                let is_alike = own.form == theirs.form && (own.radius - theirs.radius).abs() < TOUCH;
                is_alike
                    && see(own, theirs, placement).is_some_and(|seen| match own.form {
                        Form::Plane => seen.height.abs() < TOUCH && !seen.is_opposed,
                        _ => seen.offset < TOUCH && seen.shared_length > own.length.max(theirs.length) - TOUCH,
                    })
            })
        };
        // Planes and cylinders say nothing of the rest, which must then be in the same place by its placement.
        let is_known = || own.all.iter().map(|feature| feature.faces.len()).sum::<usize>() * 2 >= shape.faces.len();
        is_centred && (volume - their_volume).abs() < volume * 1e-3 && is_known() && other.all.iter().all(has_twin)
    }

    /// Planes within `clearance` of each other mate.
    pub fn contacts(&self, clearance: f64) -> Vec<Contact> {
        let [own, other] = self.images.map(|image| image.features());
        let mut contacts = Vec::new();
        let mut aligned = Vec::new();
        for features in own.near_pairs(other, &self.placement, clearance) {
            let [first, second] = [&own.all[features[0]], &other.all[features[1]]];
            let Some(seen) = see(first, second, &self.placement) else { continue };
            match (first.form, second.form) {
                (Form::Plane, Form::Plane) => contacts.extend(self.faces(features, &seen, clearance)),
                (Form::Shaft, Form::Hole) => {
                    let mating = own.enters(first, second, &seen, &self.placement);
                    contacts.extend(mating.map(|mating| fit(features, [first, second], mating, &seen)));
                }
                (Form::Hole, Form::Shaft) => {
                    let mating = other.enters(second, first, &seen, &self.placement.inverse());
                    contacts.extend(mating.map(|mating| fit(features, [first, second], mating, &seen)));
                }
                (Form::Hole, Form::Hole) if seen.shared_length < -TOUCH => {}
                (Form::Hole, Form::Hole) if seen.offset < TOUCH => aligned.push(features),
                (Form::Hole, Form::Hole) => {
                    let small = first.radius.min(second.radius);
                    let is_near = seen.offset < small && first.radius.max(second.radius) < small * MAX_HOLE_RATIO;
                    if is_near && seen.shared_length < TOUCH {
                        let mating = Mating::OffsetHoles(seen.offset);
                        contacts.push(Contact { features, mating, gap: None, ring: None, between: Vec::new() });
                    }
                }
                _ => {}
            }
        }
        // A hole that lines up with another was not meant for its neighbour.
        let taken = [0, 1].map(|side| aligned.iter().map(|pair| pair[side]).collect::<rustc_hash::FxHashSet<_>>());
        let is_taken = |contact: &Contact| (0..2).any(|side| taken[side].contains(&contact.features[side]));
        contacts.retain(|contact| !matches!(contact.mating, Mating::OffsetHoles(_)) || !is_taken(contact));
        contacts
    }

    fn faces(&self, features: [usize; 2], seen: &Seen, clearance: f64) -> Option<Contact> {
        if !seen.is_opposed || seen.height <= -TOUCH || seen.height >= clearance + TOUCH {
            return None;
        }
        let planes = [0, 1].map(|side| &self.images[side].features().all[features[side]]);
        let (own, first) = self.images[0].solid_of(planes[0].faces[0])?;
        let (theirs, second) = self.images[1].solid_of(planes[1].faces[0])?;
        let gap = seen.height.max(0.0);
        let covered = own.faces_cover(theirs, [first, second], &self.placement, gap + TOUCH)?;
        let middle =
            planes[0].origin + across(covered - planes[0].origin, planes[0].axis) + planes[0].axis * (gap / 2.0);
        Some(Contact {
            features,
            mating: if gap < TOUCH { Mating::FaceOnFace } else { Mating::FacesApart },
            gap: Some(gap),
            ring: None,
            between: if gap < MIN_ROOM { Vec::new() } else { vec![vec![middle]] },
        })
    }
}

/// `seen` is the second feature, from the first.
fn fit(features: [usize; 2], [first, second]: [&Feature; 2], mating: Mating, seen: &Seen) -> Contact {
    let axis = first.axis;
    let start = first.origin + axis * seen.shared_start;
    let (shaft, hole, origin) =
        if first.form == Form::Shaft { (first, second, start) } else { (second, first, start + seen.aside) };
    let offset = if mating == Mating::ShaftInHole { 0.0 } else { seen.offset };
    let gap = hole.radius - shaft.radius - offset;
    let radii = [(hole.radius - offset).max(0.0), shaft.radius];
    let [x_axis, y_axis] = perpendiculars(axis);
    let circle = |share: f64| {
        let point = |third: f64| {
            let (sin, cos) = (third * TAU / 3.0).sin_cos();
            origin + axis * (seen.shared_length * share) + (x_axis * cos + y_axis * sin) * (shaft.radius + gap / 2.0)
        };
        [0.0, 1.0, 2.0].map(point).to_vec()
    };
    Contact {
        features,
        mating,
        gap: Some(gap.max(0.0)),
        ring: (gap < -MIN_INTERFERENCE).then_some(Ring { origin, axis, length: seen.shared_length, radii }),
        between: if gap < MIN_ROOM { Vec::new() } else { [0.1, 0.5, 0.9].map(circle).to_vec() },
    }
}

/// In each method, `placement` carries the other's features into the coordinates of these.
impl Features {
    /// The numbers of those whose boxes are within `reach` of each other.
    fn near_pairs(&self, other: &Self, placement: &Placement, reach: f64) -> Vec<[usize; 2]> {
        if other.all.len() > self.all.len() {
            let turned = other.near_pairs(self, &placement.inverse(), reach);
            return turned.into_iter().map(|[theirs, own]| [own, theirs]).collect();
        }
        let mut pairs = Vec::new();
        for (second, theirs) in other.all.iter().enumerate() {
            let near = self.tree.near(&theirs.bounds.placed(placement).grown(reach));
            pairs.extend(near.into_iter().map(|first| [first, second]));
        }
        pairs
    }

    /// How one of these shafts sits in the other's hole, if it does.
    fn enters(&self, shaft: &Feature, hole: &Feature, seen: &Seen, placement: &Placement) -> Option<Mating> {
        let is_inside = seen.offset < TOUCH + (hole.radius - shaft.radius).max(0.0);
        let suits = hole.radius < shaft.radius * MAX_CLEARANCE + 0.15 && shaft.radius < hole.radius * 2.0;
        // The outside of a tube does not meet the bore of what the tube holds.
        let is_bore = |bore: &Feature| {
            let is_beside = |seen: Seen| seen.offset < TOUCH && seen.shared_length > TOUCH;
            bore.form == Form::Hole
                && bore.radius > hole.radius - TOUCH
                && see(bore, hole, placement).is_some_and(is_beside)
        };
        let is_tube = || self.tree.near(&shaft.bounds).into_iter().any(|bore| is_bore(&self.all[bore]));
        let is_near = is_inside || seen.offset < shaft.radius.min(hole.radius);
        let is_entered = is_near && suits && seen.shared_length > TOUCH;
        let mating = match is_inside {
            true if seen.offset < TOUCH => Mating::ShaftInHole,
            true => Mating::ShaftAside,
            false => Mating::ShaftInWall(seen.offset),
        };
        (is_entered && (shaft.radius <= hole.radius + TOUCH || !is_tube())).then_some(mating)
    }
}
