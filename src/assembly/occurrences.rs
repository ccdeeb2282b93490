//! Every copy of every part, with its place in the world.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::analysis::{Reader, Words};
use super::geometry::{self, Read, geometry_reads};
use super::structure::{Component, Structure};
use crate::graph::Term;
use crate::mechanics::kinematics::Frame;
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

/// One component whose copies are being listed.
struct Pending {
    component: Component,
    listed: u64,
    frame: Frame,
    /// The length of its assembly's path.
    prefix: usize,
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
    let mut reader = Reader::new(model.facts(), &words);
    let mut placements: FxHashMap<Term, Read<Frame>> = Default::default();
    let mut place = |component: &Component| {
        let placement =
            placements.entry(component.name()).or_insert_with(|| geometry::placement(&mut reader, component));
        placement.clone().map_err(|lack| {
            let message = format!("the parts cannot be placed: {} {}", model.describe(lack.about), lack.text);
            Error::at(model.locate_term(lack.about), message)
        })
    };
    let name = |term: Term| Some(model.names().plain(term)).filter(|name| !name.is_empty());
    let (mut pending, roots) = (Vec::new(), FxHashSet::from_iter(&structure.roots));
    for &definition in tops.iter().rev() {
        let component = Component { definition, usage: None, quantity: 1 };
        // The placement of a chosen subassembly is in coordinates that are not the result's.
        let frame = if roots.contains(&definition) { place(&component)? } else { Frame::default() };
        pending.push(Pending { component, listed: 0, frame, prefix: 0 });
    }
    let (mut occurrences, mut path, mut bytes) = (Vec::new(), String::new(), 0);
    while let Some(next) = pending.pop() {
        let Pending { component, listed, frame, prefix } = next;
        if listed == component.quantity {
            continue;
        }
        pending.push(Pending { listed: listed + 1, ..next });
        let own = name(component.definition).unwrap_or("(unnamed)");
        path.truncate(prefix);
        path += component.usage.and_then(name).unwrap_or(own);
        if component.quantity > 1 {
            path += &format!("[{}]", listed + 1);
        }
        let inner = structure.components(component.definition);
        if inner.is_empty() {
            bytes += path.len();
            if bytes > MOST_PATH_BYTES {
                return Err(too_many("the paths of the occurrences take more than 1 GB".into()));
            }
            // Adding zero drops the sign of a negative zero.
            let position = frame.origin().map(|value| (value * 1e9).round() / 1e9 + 0.0).into();
            occurrences.push(Occurrence { name: own, path: path.clone(), position });
        }
        path.push('/');
        for component in inner.iter().rev() {
            let frame = frame.compose(&place(component)?);
            pending.push(Pending { component: *component, listed: 0, frame, prefix: path.len() });
        }
    }
    Ok(occurrences)
}
