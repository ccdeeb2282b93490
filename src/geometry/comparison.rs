//! How two placed shapes meet: their mates, whether they touch, and the space that they share.

use std::f64::consts::PI;

use rustc_hash::FxHashSet;

use super::distance::{Gap, Touch};
use super::features::{Contact, Mating};
use super::overlap::{self, Overlap};
use super::ring::Ring;
use super::shape::Image;
use super::solid::Solid;
use super::{Placement, TOUCH, Tree, Vector, place};

/// A ring with a thinner wall is computed from its radii, since it is as thin as the chords of a mesh sag.
const THIN_RING: f64 = 0.04;

/// Faces are numbered as in their shapes, and places are in the first shape's coordinates.
#[derive(Clone, Default)]
pub struct Comparison {
    pub contacts: Vec<Contact>,
    /// Two faces that touch, if no mate and no overlap says that the shapes do.
    pub touch: Option<Touch>,
    pub overlap: Option<Overlap>,
    /// The part of the overlap that is not just a shaft in the wall of its hole.
    pub overlap_beyond_fits: Option<Overlap>,
    /// Whether two meshes may overlap, but could not be intersected.
    pub is_unmeasured: bool,
    /// Whether they are alike and in the same place.
    pub coincide: bool,
}

type NumberedSolid<'a> = (usize, &'a Solid);

/// `placement` carries the second shape into the first's coordinates.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub images: [Image<'a>; 2],
    pub placement: Placement,
}

impl<'a> Pair<'a> {
    /// Faces that are opposed and within `clearance` of each other are in contact.
    pub fn compare(&self, clearance: f64) -> Comparison {
        let mut found = Comparison { coincide: self.coincides(), ..Comparison::default() };
        if !found.coincide {
            found.contacts = self.contacts(clearance);
        }
        let solids = self.solids_within(clearance);
        self.measure(&solids, &mut found);
        if found.overlap.is_none() && !found.is_unmeasured && self.is_measured() {
            // Such as the outside of a cup, and the bore of a ring inside it.
            found.contacts.retain(|contact| contact.ring.is_none_or(|ring| ring.wall() <= THIN_RING));
        }
        if !found.touches(clearance) {
            for [(first, own), (second, theirs)] in solids {
                let Some(Touch { faces: [a, b], bears }) = own.touch(theirs, &self.placement, clearance) else {
                    continue;
                };
                found.touch = Some(Touch { faces: [first + a, second + b], bears });
                if bears {
                    break;
                }
            }
        }
        found
    }

    /// The least distance, if it is no more than `limit`.
    pub fn gap(&self, mut limit: f64) -> Option<Gap> {
        let mut least = None;
        for [(_, own), (_, theirs)] in self.solids_within(limit) {
            if own.may_overlap(theirs, &self.placement) {
                let smaller = own.moments.amount < theirs.moments.amount;
                let position = if smaller { own.moments.centre } else { place(&self.placement, theirs.moments.centre) };
                return Some(Gap { distance: 0.0, position });
            }
            if let Some(gap) = own.gap(theirs, &self.placement, limit) {
                limit = gap.distance;
                least = Some(gap);
            }
        }
        least
    }

    /// The origin and two axes as whole numbers, so that a result can be looked up by its placement.
    pub fn rounded_placement(&self) -> [i64; 9] {
        let turned = |axis: Vector| self.placement.rotation * axis * 1e8;
        let columns = [self.placement.translation.vector * 1e5, turned(Vector::x()), turned(Vector::y())];
        // The offset keeps round dimensions away from the point where rounding flips.
        std::array::from_fn(|at| (columns[at / 3][at % 3] + 0.123).round() as i64)
    }

    pub fn is_measured(&self) -> bool {
        self.images.iter().all(|image| image.shape.is_measured())
    }

    fn solids_within(&self, reach: f64) -> Vec<[NumberedSolid<'a>; 2]> {
        let own: Vec<NumberedSolid> = self.images[0].solids().collect();
        let tree = Tree::new(own.iter().map(|(_, solid)| solid.bounds));
        let mut pairs = Vec::new();
        for theirs in self.images[1].solids() {
            let near = tree.near(&theirs.1.bounds.placed(&self.placement).grown(reach));
            pairs.extend(near.into_iter().map(|number| [own[number], theirs]));
        }
        pairs
    }

    fn measure(&self, solids: &[[NumberedSolid; 2]], found: &mut Comparison) {
        let rings: Vec<Ring> = found.contacts.iter().filter_map(|contact| contact.ring).collect();
        let mut fits = FxHashSet::default();
        for contact in
            found.contacts.iter().filter(|contact| matches!(contact.mating, Mating::ShaftInHole | Mating::ShaftAside))
        {
            let [own, theirs] = [0, 1].map(|side| &self.images[side].features().all[contact.features[side]].faces);
            fits.extend(own.iter().flat_map(|&a| theirs.iter().map(move |&b| [a, b])));
        }
        let add = |all: Option<Overlap>, one: Option<Overlap>| all.into_iter().chain(one).reduce(Overlap::with);
        for &[(first, own), (second, theirs)] in solids {
            let is_fit = |[a, b]: [usize; 2]| fits.contains(&[first + a, second + b]);
            let Ok(measured) = overlap::measure([own, theirs], &self.placement, &rings, is_fit) else {
                found.is_unmeasured = true;
                continue;
            };
            let [whole, beyond] = measured.map(|overlap| {
                overlap.map(|overlap| {
                    let [a, b] = overlap.faces;
                    Overlap { faces: [a.map(|face| first + face), b.map(|face| second + face)], ..overlap }
                })
            });
            found.overlap = add(found.overlap, whole);
            found.overlap_beyond_fits = add(found.overlap_beyond_fits, beyond);
        }
        let is_thin = |contact: &Contact| {
            contact.ring.is_none_or(|ring| contact.mating == Mating::ShaftInHole && ring.wall() <= THIN_RING)
        };
        if !rings.is_empty() && found.contacts.iter().all(is_thin) && self.is_measured() {
            let thin = found.contacts.iter().map(|contact| self.thin_overlap(contact));
            found.overlap = thin.fold(found.overlap_beyond_fits, add);
        }
        if found.is_unmeasured {
            found.overlap = None;
            found.overlap_beyond_fits = None;
        }
    }

    /// That of a shaft which is barely larger than its hole. Keyways and cross holes take their share out of it.
    fn thin_overlap(&self, contact: &Contact) -> Option<Overlap> {
        const AROUND: u32 = 48;
        const ALONG: u32 = 8;
        let ring @ Ring { origin, axis, length, radii: [inner, outer] } = contact.ring?;
        let back = self.placement.inverse();
        let is_metal = |point: Vector| self.images[0].contains(point) || self.images[1].contains(place(&back, point));
        let is_pressed = |&sample: &u32| {
            let turns = f64::from(sample % AROUND) / f64::from(AROUND);
            let height = length * (f64::from(sample / AROUND) + 0.5) / f64::from(ALONG);
            [inner - 0.06, outer + 0.06].into_iter().all(|radius| is_metal(ring.point(turns, radius, height)))
        };
        let share = (0..AROUND * ALONG).filter(is_pressed).count() as f64 / f64::from(AROUND * ALONG);
        let faces = [0, 1].map(|side| self.images[side].features().all[contact.features[side]].faces.first().copied());
        (share > 0.0).then(|| Overlap {
            volume: PI * (outer * outer - inner * inner) * length * share,
            depth: outer - inner,
            position: origin + axis * (length / 2.0),
            faces,
        })
    }
}

impl Comparison {
    /// Whether one shape can hold or drive the other.
    pub fn is_connection(&self) -> bool {
        !self.contacts.is_empty() || self.touch.is_some_and(|touch| touch.bears)
    }

    pub fn touches(&self, clearance: f64) -> bool {
        let is_close = |contact: &Contact| contact.gap.is_some_and(|gap| gap <= clearance + TOUCH);
        self.coincide
            || self.is_unmeasured
            || self.overlap.is_some()
            || self.touch.is_some()
            || self.contacts.iter().any(is_close)
    }
}
