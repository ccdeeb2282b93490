//! Points, directions, frames and placements as the model states them.

use super::analysis::Reader;
use super::structure::Component;
use crate::geometry::Pose;
use crate::graph::{Term, local_name};
use crate::mechanics::kinematics::{Axis, Frame, KinematicsError, ShethUicker, Vector};

/// What the functions here read.
macro_rules! geometry_reads {
    () => {
        "oam:origin oam:axis oam:xAxis oam:matrix oam:relativeTo oam:hasPlacement oam:suA oam:suAlpha oam:suB \
         oam:suBeta oam:suC oam:suGamma oam:hasMirroredPlacement aux:lostValue/2 aux:misspelt/1 "
    };
}
pub(crate) use geometry_reads;

/// How many frames may each be measured from the next.
const MOST_RELATIVE: usize = 1000;

/// Why something cannot be analysed, as the subject and the rest of a sentence.
#[derive(Clone, Debug, PartialEq)]
pub struct Lack {
    pub about: Term,
    pub text: String,
}

pub type Read<T> = Result<T, Lack>;

impl Lack {
    pub fn new(about: Term, text: impl Into<String>) -> Lack {
        Lack { about, text: text.into() }
    }

    pub fn needs(about: Term, what: &str) -> Lack {
        Lack::new(about, format!("needs {what}"))
    }

    pub fn of(about: Term) -> impl Fn(KinematicsError) -> Lack {
        move |error| Lack::new(about, format!("cannot be used, since {error}"))
    }
}

/// A misspelt term may have said anything, so no default can stand in for it.
pub fn spelt_right(reader: &Reader<'_>, thing: Term) -> Read<()> {
    match reader.peek("aux:misspelt", &[thing])[..] {
        [] => Ok(()),
        _ => Err(Lack::new(thing, "is described with a term that is not in the vocabulary")),
    }
}

/// `None` only if the model says nothing: a value that is refused or contested is a lack.
fn optional<T>(reader: &Reader<'_>, thing: Term, property: &str, value: Option<T>) -> Read<Option<T>> {
    let is_lost = |row: &&[Term]| local_name(reader.terms().text(row[1])) == local_name(property);
    if value.is_none()
        && (!reader.peek(property, &[thing]).is_empty() || reader.peek("aux:lostValue", &[thing]).iter().any(is_lost))
    {
        return Err(Lack::needs(thing, &format!("one readable {property}")));
    }
    Ok(value)
}

pub fn number(reader: &mut Reader<'_>, thing: Term, property: &str) -> Read<Option<f64>> {
    let value = reader.number(thing, property);
    optional(reader, thing, property, value)
}

pub fn link(reader: &mut Reader<'_>, thing: Term, property: &str) -> Read<Option<Term>> {
    match reader.values(thing, property)[..] {
        [] => Ok(None),
        [value] if !value.is_literal() => Ok(Some(value)),
        _ => Err(Lack::needs(thing, &format!("one thing as its {property}"))),
    }
}

pub fn vector(reader: &mut Reader<'_>, thing: Term, property: &str) -> Read<Option<Vector>> {
    let value = reader.vector::<3>(thing, property).map(Vector::from);
    optional(reader, thing, property, value)
}

pub fn required<T>(value: Option<T>, thing: Term, property: &str) -> Read<T> {
    value.ok_or_else(|| Lack::needs(thing, &format!("an {property}")))
}

/// The line through `oam:origin` along `oam:axis`, if both are stated.
pub fn axis(reader: &mut Reader<'_>, thing: Term) -> Read<Option<Axis>> {
    let stated = vector(reader, thing, "oam:origin")?.zip(vector(reader, thing, "oam:axis")?);
    stated.map(|(origin, direction)| Axis::new(origin, direction).map_err(Lack::of(thing))).transpose()
}

/// The frame in the coordinates that it is measured from.
fn own_frame(reader: &mut Reader<'_>, frame: Term) -> Read<Frame> {
    spelt_right(reader, frame)?;
    let matrix = reader.vector::<16>(frame, "oam:matrix");
    if let Some(matrix) = optional(reader, frame, "oam:matrix", matrix)? {
        return Frame::from_matrix(matrix).map_err(Lack::of(frame));
    }
    let mut parameters = [None; 6];
    let names = ["oam:suA", "oam:suAlpha", "oam:suB", "oam:suBeta", "oam:suC", "oam:suGamma"];
    for (parameter, name) in parameters.iter_mut().zip(names) {
        *parameter = number(reader, frame, name)?;
    }
    if parameters != [None; 6] {
        let [a, alpha, b, beta, c, gamma] = parameters.map(Option::unwrap_or_default);
        return Frame::from_sheth_uicker(ShethUicker { a, alpha, b, beta, c, gamma }).map_err(Lack::of(frame));
    }
    let origin = vector(reader, frame, "oam:origin")?.unwrap_or_default();
    let axis = vector(reader, frame, "oam:axis")?.unwrap_or(Vector::z());
    Frame::new(origin, axis, vector(reader, frame, "oam:xAxis")?).map_err(Lack::of(frame))
}

/// Follows `oam:relativeTo`, and also returns the frame at its end, in whose owner's coordinates the result is.
pub fn frame(reader: &mut Reader<'_>, start: Term) -> Read<(Frame, Term)> {
    let (mut frame, mut last) = (own_frame(reader, start)?, start);
    for _ in 0..MOST_RELATIVE {
        let Some(base) = link(reader, last, "oam:relativeTo")? else { return Ok((frame, last)) };
        (frame, last) = (own_frame(reader, base)?.compose(&frame), base);
    }
    Err(Lack::new(start, format!("is oam:relativeTo itself, or to a chain of more than {MOST_RELATIVE} frames")))
}

/// Where a component sits in its assembly.
pub fn placement(reader: &mut Reader<'_>, component: &Component) -> Read<Frame> {
    match link(reader, component.name(), "oam:hasPlacement")? {
        Some(placement) => Ok(frame(reader, placement)?.0),
        None if !reader.peek("oam:hasMirroredPlacement", &[component.name()]).is_empty() => {
            Err(Lack::new(component.name(), "is mirrored, which only the checks of solids allow for"))
        }
        None => spelt_right(reader, component.name()).map(|()| Frame::default()),
    }
}

/// As [`placement`], for a component that may be mirrored.
pub fn pose(reader: &mut Reader<'_>, component: &Component) -> Read<Pose> {
    match link(reader, component.name(), "oam:hasMirroredPlacement")? {
        Some(mirrored) => Ok(Pose { placement: frame(reader, mirrored)?.0.isometry(), is_mirrored: true }),
        None => Ok(placement(reader, component)?.isometry().into()),
    }
}
