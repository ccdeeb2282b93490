//! How far along its axis a feature must reach, and may: as far as its mates engage it, and as far as they leave room.

use super::shelf::{Quantity, Shape, Shelf};
use crate::assembly::analysis::Reader;
use crate::assembly::geometry;
use crate::graph::Term;
use crate::mechanics::alignment::{Locus, NEAR};
use crate::mechanics::kinematics::Frame;

/// Deeper nesting than this is taken for a cycle.
const MAX_DEPTH: usize = 64;

/// Each is a start and an end along the old feature's axis, from its origin.
#[derive(Clone, Copy)]
pub struct Reach {
    pub engaged: [f64; 2],
    pub room: [f64; 2],
}

fn hull(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

/// The frame of an artifact or usage in the highest assembly that has it just once, and that assembly.
fn seat(reader: &mut Reader<'_>, thing: Term, depth: usize) -> Option<(Frame, Term)> {
    let depth = depth.checked_sub(1)?;
    if let Some(outer) = reader.value(thing, "oam:outerUsage") {
        let inner = reader.value(thing, "oam:innerUsage")?;
        let ((outer_frame, top), definition) = (seat(reader, outer, depth)?, reader.value(outer, "aux:standsFor")?);
        let inside = |reader: &mut Reader<'_>, thing| seat(reader, thing, depth);
        let ((base, base_top), (frame, inner_top)) = (inside(reader, definition)?, inside(reader, inner)?);
        return (base_top == inner_top).then(|| (outer_frame.compose(&base.inverse()).compose(&frame), top));
    }
    let parent = match reader.subject("oam:hasUsage", thing) {
        Some(assembly) => Some(assembly),
        None if reader.is_a(thing, "oam:ReusableElement") => {
            return reader
                .subject("oam:usageOf", thing)
                .map_or(Some((Frame::default(), thing)), |only| seat(reader, only, depth));
        }
        None => reader.subject("cpm:subArtifact", thing),
    };
    let Some(parent) = parent else { return Some((Frame::default(), thing)) };
    let own = match reader.value(thing, "oam:hasPlacement") {
        Some(placement) => geometry::frame(reader, placement).ok()?.0,
        // No frame can mirror.
        None if reader.value(thing, "oam:hasMirroredPlacement").is_some() => return None,
        None => Frame::default(),
    };
    seat(reader, parent, depth).map(|(frame, top)| (frame.compose(&own), top))
}

/// Where a partner lies along the feature, if the placements put it there.
fn partner_span(reader: &mut Reader<'_>, shelf: &Shelf, own: &Locus, row: &[Term]) -> Option<[f64; 2]> {
    let ((mine, top), (theirs, their_top)) = (seat(reader, row[2], MAX_DEPTH)?, seat(reader, row[4], MAX_DEPTH)?);
    let (frame, shape) = (mine.inverse().compose(&theirs), shelf.shape(row[3]));
    let locus = shelf.locus(row[3], shape).filter(|_| top == their_top)?;
    let locus = Locus {
        origin: frame.place_point(locus.origin),
        axis: frame.place_direction(locus.axis),
        across: None,
        ..locus
    };
    let is_there = own.faces_as(&locus) && (shape.has_teeth() || own.offset(&locus) <= NEAR);
    own.span_of(&locus).filter(|span| is_there && span[1] > NEAR && Some(span[0] + NEAR) < own.length)
}

/// `start` is the site and the feature. `None` if the feature has no length, or if nothing engages it.
pub fn read(
    reader: &mut Reader<'_>,
    shelf: &Shelf,
    start: [Term; 2],
    shape: Shape,
    locus: Option<Locus>,
) -> Option<Reach> {
    let length = locus.and_then(|locus| locus.length).or_else(|| shelf.size(start[1], Quantity::along(shape)))?;
    let (whole, partners) = ([0.0, length], reader.rows("aux:engagesAt", &start));
    let is_alone = !reader.rows("aux:needsWholeLength", &start).is_empty();
    if shape == Shape::Face || partners.is_empty() && !is_alone {
        return None;
    }
    let spans: Vec<Option<[f64; 2]>> = partners.iter().map(|row| partner_span(reader, shelf, &locus?, row)).collect();
    let is_known = !is_alone && spans.iter().all(Option::is_some);
    let all = spans.into_iter().flatten().reduce(hull).unwrap_or(whole);
    let engaged = if is_known { [all[0].max(0.0), all[1].min(length)] } else { whole };
    Some(Reach { engaged, room: hull(all, whole) })
}
