//! The shapes that were read with a model, placed as its facts say.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::Reader;
use super::geometry::{Lack, Read};
use super::occurrences::{self, Link};
use super::structure::Structure;
use crate::geometry::{Moments, Occurrence, Shape, Vector};
use crate::graph::Term;

/// What the functions here read, beside the placements.
macro_rules! shape_reads {
    () => {
        "oam:unplaced oam:shapeFault oam:volume oam:centroid "
    };
}
pub(crate) use shape_reads;

/// By the IRI of their artifact. Cheap to clone.
#[derive(Clone, Default)]
pub struct Shapes(Option<Arc<FxHashMap<String, Arc<Shape>>>>);

impl FromIterator<(String, Arc<Shape>)> for Shapes {
    fn from_iter<I: IntoIterator<Item = (String, Arc<Shape>)>>(shapes: I) -> Self {
        let shapes: FxHashMap<_, _> = shapes.into_iter().collect();
        Self((!shapes.is_empty()).then(|| Arc::new(shapes)))
    }
}

/// The solids below some artifacts.
pub struct PlacedShapes<'a> {
    pub occurrences: Vec<Occurrence<'a>>,
    /// The way down to each.
    pub chains: Vec<Vec<Link>>,
    /// The copies that are left out, and why.
    pub lacks: Vec<(Vec<Link>, Lack)>,
}

impl PlacedShapes<'_> {
    /// One for each part or usage, however many copies it has.
    pub fn distinct_lacks(&self) -> impl Iterator<Item = &Lack> {
        let mut seen = FxHashSet::default();
        self.lacks.iter().map(|(_, lack)| lack).filter(move |lack| seen.insert(lack.about))
    }
}

impl Shapes {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// `None` also if the model has since been given another solid under that IRI.
    pub fn of(&self, reader: &mut Reader<'_>, artifact: Term) -> Option<&Shape> {
        let shape = self.0.as_ref()?.get(reader.terms().text(artifact)).filter(|_| !artifact.is_blank())?;
        let Some(properties) = shape.properties() else { return Some(shape) };
        let Moments { amount, centre, .. } = properties.moments;
        let volume = reader.number(artifact, "oam:volume")?;
        let centroid = Vector::from(reader.vector(artifact, "oam:centroid")?);
        ((volume - amount).abs() < amount * 1e-5 + 1e-6 && (centroid - centre).norm() < 1e-3).then_some(shape)
    }

    pub fn place(&self, reader: &mut Reader<'_>, structure: &Structure, tops: &[Term]) -> Read<PlacedShapes<'_>> {
        let mut placed = PlacedShapes { occurrences: Vec::new(), chains: Vec::new(), lacks: Vec::new() };
        occurrences::walk(reader, structure, tops, |reader, copy| {
            let definition = copy.definition();
            let shape = self.of(reader, definition).filter(|shape| !shape.is_empty());
            if shape.is_none() && !structure.components(definition).is_empty() {
                return;
            }
            let lack = match shape {
                Some(shape) if shape.is_measured() => unplaced(reader, copy.chain),
                _ if reader.peek("oam:volume", &[definition]).is_empty() => Some(no_solid(reader, definition)),
                _ => Some(Lack::new(definition, "has its shape only in its STEP file, which is not loaded")),
            };
            if let Some(lack) = lack {
                placed.lacks.push((copy.chain.to_vec(), lack));
            } else if let Some(shape) = shape
                && let Some(occurrence) = Occurrence::new(shape, copy.pose, definition.index())
            {
                placed.chains.push(copy.chain.to_vec());
                placed.occurrences.push(occurrence);
            }
        })?;
        Ok(placed)
    }
}

/// Why an artifact has no volume.
pub fn no_solid(reader: &mut Reader<'_>, artifact: Term) -> Lack {
    match reader.text(artifact, "oam:shapeFault") {
        Some(fault) => Lack::new(artifact, format!("has a solid that cannot be measured: {fault}")),
        None => Lack::new(artifact, "has no solid"),
    }
}

/// The first usage on the way to a copy that its file does not place.
pub fn unplaced(reader: &mut Reader<'_>, chain: &[Link]) -> Option<Lack> {
    let usage =
        chain.iter().filter_map(|link| link.component.usage).find(|&usage| reader.is_true(usage, "oam:unplaced"))?;
    Some(no_placement(usage))
}

pub fn no_placement(usage: Term) -> Lack {
    Lack::new(usage, "has no placement that can be used")
}
