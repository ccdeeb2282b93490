//! Every copy of every part, with its place in the world.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::analysis::{Reader, Words};
use super::geometry::{self, Lack, Read, geometry_reads};
use super::structure::{Component, Structure};
use crate::geometry::Pose;
use crate::graph::Term;
use crate::mechanics::rounding::to_places;
use crate::{Error, Model};

const MOST_OCCURRENCES: u64 = 2_000_000;
const MOST_COPIES: u64 = 5 * MOST_OCCURRENCES;
const MOST_PATH_BYTES: usize = 1 << 30;

#[derive(Debug, Serialize)]
pub struct Occurrence<'a> {
    pub name: &'a str,
    /// The names from the top assembly down, with `/` between. Copies of one usage are numbered, as `Studs[2]`.
    pub path: String,
    pub position: [f64; 3],
}

/// One step down from an assembly, or the choice of a top one.
#[derive(Clone, Copy)]
pub struct Link {
    pub component: Component,
    /// Which of the component's copies, from 0.
    copy: u64,
}

/// One copy of a part or an assembly.
pub struct PlacedCopy<'a> {
    /// From the top down to it.
    pub chain: &'a [Link],
    pub pose: Pose,
}

impl PlacedCopy<'_> {
    pub fn definition(&self) -> Term {
        self.chain[self.chain.len() - 1].component.definition
    }
}

/// Names copies by the way to them.
pub struct Paths<'a> {
    model: &'a Model,
    /// The numbers of the top artifacts that share a name with another.
    namesakes: FxHashMap<Term, u64>,
}

impl<'a> Paths<'a> {
    pub fn new(model: &'a Model, tops: &[Term]) -> Self {
        let mut by_name: FxHashMap<&str, Vec<Term>> = FxHashMap::default();
        tops.iter().for_each(|&top| by_name.entry(model.names().plain(top)).or_default().push(top));
        let shared = by_name.into_values().filter(|tops| tops.len() > 1);
        Self { model, namesakes: shared.flat_map(|tops| tops.into_iter().zip(0..)).collect() }
    }

    pub fn name(&self, thing: Term) -> &'a str {
        Some(self.model.names().plain(thing)).filter(|name| !name.is_empty()).unwrap_or("(unnamed)")
    }

    pub fn of(&self, chain: &[Link]) -> String {
        let mut path = String::new();
        for (level, Link { component, copy }) in chain.iter().enumerate() {
            let usage = component.usage.map(|usage| self.model.names().plain(usage)).filter(|name| !name.is_empty());
            path += if level == 0 { "" } else { "/" };
            path += usage.unwrap_or_else(|| self.name(component.definition));
            let namesake = self.namesakes.get(&component.definition).filter(|_| level == 0);
            if let Some(number) = namesake.or((component.quantity > 1).then_some(copy)) {
                path += &format!("[{}]", number + 1);
            }
        }
        path
    }
}

/// With subassemblies and what is not counted in pieces, which the bill of materials leaves out of its total.
fn copies(structure: &Structure, tops: &[Term]) -> u64 {
    let mut below: FxHashMap<Term, u64> = FxHashMap::default();
    for &artifact in structure.top_down.iter().rev() {
        let inner = structure.components(artifact).iter();
        let counts = inner.map(|one| one.quantity.saturating_mul(below[&one.definition]));
        below.insert(artifact, counts.fold(1, u64::saturating_add));
    }
    tops.iter().filter_map(|top| below.get(top).copied()).fold(0, u64::saturating_add)
}

/// Visits every copy, each assembly before what is in it.
pub fn walk<'r>(
    reader: &mut Reader<'r>,
    structure: &Structure,
    tops: &[Term],
    mut visit: impl FnMut(&mut Reader<'r>, &PlacedCopy),
) -> Read<()> {
    if copies(structure, tops) > MOST_COPIES {
        return Err(Lack::new(tops[0], format!("has more than {MOST_COPIES} copies of parts and subassemblies")));
    }
    let mut poses: FxHashMap<Term, Read<Pose>> = FxHashMap::default();
    let mut place = |reader: &mut Reader<'r>, component: &Component| {
        poses.entry(component.name()).or_insert_with(|| geometry::pose(reader, component)).clone()
    };
    let roots = FxHashSet::from_iter(&structure.roots);
    // The next copy of a component, its pose, and its level.
    let mut pending: Vec<(Link, Pose, usize)> = Vec::new();
    for &definition in tops.iter().rev() {
        let component = Component { definition, usage: None, quantity: 1 };
        // The placement of a chosen subassembly is in coordinates that are not the result's.
        let pose = if roots.contains(&definition) { place(reader, &component)? } else { Pose::default() };
        pending.push((Link { component, copy: 0 }, pose, 0));
    }
    let mut chain = Vec::new();
    while let Some((link, pose, level)) = pending.pop() {
        if link.copy == link.component.quantity {
            continue;
        }
        pending.push((Link { copy: link.copy + 1, ..link }, pose, level));
        chain.truncate(level);
        chain.push(link);
        visit(reader, &PlacedCopy { chain: &chain, pose });
        for component in structure.components(link.component.definition).iter().rev() {
            pending.push((Link { component: *component, copy: 0 }, pose * place(reader, component)?, level + 1));
        }
        reader.take_premises();
    }
    Ok(())
}

/// The error for a [`walk`] that could not go on.
pub fn refusal(model: &Model, lack: &Lack) -> Error {
    let message = format!("the parts cannot be placed: {} {}", model.describe(lack.about), lack.text);
    Error::at(model.locate_term(lack.about), message)
}

/// `total` is the number of copies that the bill of materials counts.
pub fn list<'a>(
    model: &'a Model,
    structure: &Structure,
    tops: &[Term],
    total: u64,
) -> Result<Vec<Occurrence<'a>>, Error> {
    let too_many =
        |cause: String| Error::new(format!("{cause}; choose a smaller --assembly, or leave out --occurrences"));
    if total > MOST_OCCURRENCES {
        return Err(too_many(format!("there are {total} occurrences, and at most {MOST_OCCURRENCES} can be listed")));
    }
    if copies(structure, tops) > MOST_COPIES {
        return Err(too_many(format!("there are more than {MOST_COPIES} copies of parts and subassemblies")));
    }
    let words = Words::find(&model.facts().terms, geometry_reads!());
    let paths = Paths::new(model, tops);
    let mut occurrences = Vec::new();
    let mut bytes = 0;
    let walked = walk(&mut Reader::new(model.facts(), &words), structure, tops, |_, copy| {
        if bytes <= MOST_PATH_BYTES && structure.components(copy.definition()).is_empty() {
            let path = paths.of(copy.chain);
            bytes += path.len();
            let position = copy.pose.placement.translation.vector.map(|value| to_places(value, 9)).into();
            occurrences.push(Occurrence { name: paths.name(copy.definition()), path, position });
        }
    });
    walked.map_err(|lack| refusal(model, &lack))?;
    if bytes > MOST_PATH_BYTES {
        return Err(too_many("the paths of the occurrences take more than 1 GB".into()));
    }
    Ok(occurrences)
}
