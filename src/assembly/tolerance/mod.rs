//! Tolerances in the facts: the limits of sizes, fits, threads and chains.

mod chains;
mod copies;
mod fits;
pub mod report;
mod routes;
mod sizes;
mod threads;

use bigdecimal::BigDecimal;

pub use chains::CHAINS;
pub use fits::FITS;
pub use sizes::SIZES;
pub use threads::THREADS;

use super::analysis::Reader;
use super::values::numeral;
use crate::engine::Bound;
use crate::graph::value::Value;
use crate::graph::{Term, local_name};
use crate::mechanics::kinematics::Vector;
use crate::mechanics::tolerance::plain;

/// The words that [`sizes`] reads, followed by others.
macro_rules! size_words {
    ($($more:expr),*) => {
        concat!(
            "aux:badNumber/4 aux:badUnit/4 aux:unknownTerm/5 aux:toleranced/2 aux:toleranceOn/2 aux:generalBand/2 \
             oam:DimensionalTolerance oam:AngularTolerance oam:InternalFeature oam:ExternalFeature oam:Thread oam:PlanarFace \
             cpm:measures oam:between oam:usageOf oam:nominal oam:plusMinus oam:lowerDeviation oam:upperDeviation \
             oam:lowerLimit oam:upperLimit oam:toleranceClass oam:diameter oam:radius oam:width oam:length oam:height \
             oam:depth oam:pitchDiameter oam:faceWidth oam:tubeRadius oam:distance oam:axis",
            $(" ", $more),*
        )
    };
}
use size_words;

/// The words that [`fits`] reads, followed by others.
macro_rules! fit_words {
    ($($more:expr),*) => {
        $crate::assembly::tolerance::size_words!(
            "aux:matingHas/2 aux:contactless/1 oam:mates oam:fitDesignation oam:fitType oam:GearTeeth" $(, $more)*
        )
    };
}
use fit_words;

/// Why something has no limits.
#[derive(Clone, Debug)]
struct Obstacle {
    about: Term,
    /// For rules to tell causes apart: "missing", "unreadable", "inverted", "conflict", "class", "range" or "apart".
    kind: &'static str,
    /// The rest of a sentence that starts with the name of `about`.
    why: String,
}

impl Obstacle {
    fn new(about: Term, kind: &'static str, why: impl Into<String>) -> Obstacle {
        Obstacle { about, kind, why: why.into() }
    }

    fn missing(about: Term, why: &str) -> Obstacle {
        Obstacle::new(about, "missing", why)
    }
}

/// A value that was refused on loading, or one of several, is an obstacle: no default may take its place.
fn single(reader: &mut Reader<'_>, subject: Term, property: &str) -> Result<Option<Term>, Obstacle> {
    let terms = reader.terms();
    let is_property =
        |row: &&[Term]| property.split_once(':').is_some_and(|(_, name)| name == local_name(terms.text(row[1])));
    if ["aux:badNumber", "aux:badUnit"].iter().any(|word| reader.peek(word, &[subject]).iter().any(is_property)) {
        return Err(Obstacle::new(subject, "unreadable", format!("has an {property} that cannot be read")));
    }
    match reader.value(subject, property) {
        None if !reader.peek(property, &[subject]).is_empty() => {
            Err(Obstacle::new(subject, "unreadable", format!("has several values for {property}")))
        }
        value => Ok(value),
    }
}

fn exact(reader: &mut Reader<'_>, subject: Term, property: &str) -> Result<Option<BigDecimal>, Obstacle> {
    let Some(term) = single(reader, subject, property)? else { return Ok(None) };
    let number = match reader.terms().value(term) {
        // Beyond this, squares and sums would overflow the floats of a simulation.
        Some(Value::Number(number)) if number.to_f64().abs() < 1e100 => {
            number.exact().and_then(|exact| exact.to_string().parse().ok())
        }
        _ => None,
    };
    number
        .map(Some)
        .ok_or_else(|| Obstacle::new(subject, "unreadable", format!("has an {property} that is no usable number")))
}

/// A misspelt property may be the one that would have changed the result.
fn well_spelt(reader: &mut Reader<'_>, subject: Term) -> Result<(), Obstacle> {
    let is_intact = reader.rows("aux:unknownTerm", &[subject]).is_empty();
    if is_intact {
        Ok(())
    } else {
        Err(Obstacle::new(subject, "unreadable", "uses a term that is not in the vocabulary"))
    }
}

/// The feature behind a feature usage, or the feature itself.
fn definition(reader: &mut Reader<'_>, feature: Term) -> Term {
    reader.value(feature, "oam:usageOf").unwrap_or(feature)
}

fn vector(reader: &mut Reader<'_>, thing: Term, property: &str) -> Option<Vector> {
    reader.vector(thing, property).map(Vector::from)
}

fn unit(vector: Vector) -> Option<Vector> {
    vector.try_normalize(1e-9).filter(|_| vector.norm().is_finite())
}

fn number(value: &BigDecimal) -> Bound {
    numeral(&plain(value))
}
