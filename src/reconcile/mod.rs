//! Compares the parts of two models that need not share their IRIs or their depth, such as a CAD list and an ERP list.
//!
//! A subassembly that both sides open is compared by itself. One that a side leaves closed counts as one item.
//! One that only one side knows gives way to its parts, if the other side has any of them.

mod items;
mod tally;

use std::collections::BTreeMap;

use bigdecimal::BigDecimal;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::assembly::amounts::{Lists, Portion};
use crate::assembly::{bom, nesting};
use crate::graph::Term;
use crate::{Error, Model};
use items::{Item, normal};
pub use tally::Stated;
use tally::{LENGTH_UNITS, Tally};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Change {
    Removed,
    Added,
    Changed,
    /// The lengths on one side have no unit.
    Unchecked,
}

#[derive(Debug, Serialize)]
pub struct PartChange {
    pub change: Change,
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part_number: Option<String>,
    /// The subassembly that holds it on both sides, unless that is the whole.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assembly: Option<String>,
    pub old: Option<Stated>,
    pub new: Option<Stated>,
}

#[derive(Debug, Default, Serialize)]
pub struct Reconciliation {
    pub parts: Vec<PartChange>,
    pub agreeing: usize,
    /// What was assumed.
    pub notes: Vec<String>,
}

const SIDES: [&str; 2] = ["old", "new"];

/// An item, the item that holds it, and how much of it each side has there.
struct Line<'a> {
    item: usize,
    holder: Option<usize>,
    tallies: [Tally<'a>; 2],
}

struct Comparison<'a> {
    lists: [&'a Lists<'a, 'a>; 2],
    items: Vec<Item>,
    item_of: [FxHashMap<Term, usize>; 2],
    /// The subassemblies that give way to their parts, with their places from the top down.
    opened: [FxHashMap<Term, usize>; 2],
    /// If both sides have a subassembly that the other lacks, neither is just a flatter view, and those are differences.
    has_unmatched_assembly: [bool; 2],
}

/// `assembly` limits the comparison, on each side that has it.
pub fn between(models: [&Model; 2], assembly: Option<&str>) -> Result<Reconciliation, Error> {
    let structures = [bom::structure(models[0])?, bom::structure(models[1])?];
    let lists = [0, 1].map(|side| Lists::new(models[side], &structures[side]));
    let lists = lists.each_ref();
    let mut result = Reconciliation::default();
    let tops = tops(lists, assembly, &mut result.notes)?;
    let comparison = Comparison::new(lists, &tops, &mut result.notes);

    let mut lines = comparison.lines(None, [&tops[0], &tops[1]])?;
    for (index, item) in comparison.items.iter().enumerate().filter(|(_, item)| comparison.is_compared_inside(item)) {
        lines.extend(comparison.lines(Some(index), [&item[0], &item[1]])?);
    }
    let bare = [0, 1].map(|side| bare_unit(&lines, side, &mut result.notes));
    for line in &lines {
        match comparison.change(line, bare) {
            Some(change) => result.parts.push(change),
            None => result.agreeing += 1,
        }
    }
    result.parts.sort_by_cached_key(|part| (part.assembly.clone(), part.part_number.clone(), part.name.clone()));
    Ok(result)
}

fn title(lists: &Lists<'_, '_>, artifact: Term) -> String {
    lists.number(artifact).unwrap_or(lists.name(artifact)).into()
}

/// A list whose title names a subassembly of the other side is compared with that alone.
fn tops(lists: [&Lists<'_, '_>; 2], assembly: Option<&str>, notes: &mut Vec<String>) -> Result<[Vec<Term>; 2], Error> {
    let mut tops = lists.map(|lists| bom::tops(lists.structure, None));
    let subassemblies = |side: usize| {
        lists[side].structure.top_down.iter().copied().filter(move |&artifact| !lists[side].is_part(artifact))
    };
    if let Some(wanted) = assembly {
        let found = [0, 1].map(|side| {
            let is_wanted = |&artifact: &Term| {
                [lists[side].number(artifact), Some(lists[side].name(artifact))].contains(&Some(wanted))
            };
            let resolved =
                || lists[side].model.names().resolve(wanted).ok().filter(|&artifact| !lists[side].is_part(artifact));
            subassemblies(side).find(is_wanted).or_else(resolved)
        });
        if found == [None, None] {
            return Err(Error::new(format!("neither side has an assembly named or numbered {wanted:?}")));
        }
        return Ok([0, 1].map(|side| found[side].map_or_else(|| tops[side].clone(), |assembly| vec![assembly])));
    }
    let claims = |side: usize| -> FxHashSet<String> {
        tops[side].iter().flat_map(|&top| nesting::claims(lists[side].model, top)).map(normal).collect()
    };
    let claims = [claims(0), claims(1)];
    for (side, other) in [(0, 1), (1, 0)] {
        let is_claimed = |&artifact: &Term| claims[side].contains(&normal(&title(lists[other], artifact)));
        let is_whole = tops[side].len() != 1 || tops[other].iter().any(is_claimed);
        if let Some(found) = subassemblies(other).find(is_claimed).filter(|_| !is_whole) {
            let name = title(lists[other], found);
            notes.push(format!(
                "the {} side lists {name}, so only that part of the {} side is compared",
                SIDES[side], SIDES[other]
            ));
            tops[other] = vec![found];
            break;
        }
    }
    Ok(tops)
}

/// The one unit with which most of a side's bare lengths agree with the other side.
fn bare_unit(lines: &[Line<'_>], side: usize, notes: &mut Vec<String>) -> Option<&'static str> {
    let open: Vec<&Line<'_>> =
        lines.iter().filter(|line| line.tallies[side].needs_unit(&line.tallies[1 - side])).collect();
    let agreeing = |unit| open.iter().filter(|line| line.tallies[0].agrees(&line.tallies[1], [Some(unit); 2])).count();
    let (count, unit) =
        LENGTH_UNITS.into_iter().map(|unit| (agreeing(unit), unit)).find(|(count, _)| 2 * count > open.len())?;
    notes.push(format!(
        "the {} lengths are taken to have the unit \"{unit}\", with which {count} of {} agree",
        SIDES[side],
        open.len()
    ));
    Some(unit)
}

impl<'a> Comparison<'a> {
    fn new(lists: [&'a Lists<'a, 'a>; 2], tops: &[Vec<Term>; 2], notes: &mut Vec<String>) -> Self {
        let artifacts = [0, 1].map(|side| {
            let loose = tops[side].iter().copied().filter(|&top| lists[side].is_part(top));
            loose.chain(items::below(lists[side], &tops[side])).collect::<Vec<_>>()
        });
        let (items, sets_numbers_aside) = items::items(lists, [&artifacts[0], &artifacts[1]]);
        if sets_numbers_aside {
            notes.push("the two sides share no part number, so their parts are matched by name".into());
        }
        let item_of = [0, 1].map(|side| {
            let numbered = items.iter().enumerate();
            numbered.flat_map(|(index, item)| item[side].iter().map(move |&definition| (definition, index))).collect()
        });
        let has_unmatched_assembly = [0, 1].map(|side| {
            items
                .iter()
                .any(|item| item[1 - side].is_empty() && item[side].iter().any(|&one| !lists[side].is_part(one)))
        });
        let mut comparison = Comparison { lists, items, item_of, has_unmatched_assembly, opened: Default::default() };
        comparison.opened = [0, 1].map(|side| comparison.opened(side, &artifacts[side]));
        comparison
    }

    fn is_compared_inside(&self, item: &Item) -> bool {
        (0..2).all(|side| matches!(item[side][..], [only] if !self.lists[side].is_part(only)))
    }

    fn opened(&self, side: usize, top_down: &[Term]) -> FxHashMap<Term, usize> {
        let lists = self.lists[side];
        let (mut opened, mut known) = (FxHashMap::default(), FxHashSet::default());
        for (place, &artifact) in top_down.iter().enumerate().rev() {
            let item = &self.items[self.item_of[side][&artifact]];
            let holds_known =
                lists.structure.components(artifact).iter().any(|component| known.contains(&component.definition));
            let has_own_part = item[side].iter().any(|&definition| lists.is_part(definition));
            let is_closed_there =
                !has_own_part && item[1 - side].iter().any(|&definition| self.lists[1 - side].is_part(definition));
            let gives_way = if item[1 - side].is_empty() {
                holds_known
            } else {
                !is_closed_there && !self.is_compared_inside(item)
            };
            if gives_way && !lists.is_part(artifact) {
                opened.insert(artifact, place);
            }
            if holds_known || !item[1 - side].is_empty() {
                known.insert(artifact);
            }
        }
        opened
    }

    fn lines(&self, holder: Option<usize>, assemblies: [&[Term]; 2]) -> Result<Vec<Line<'a>>, Error> {
        let mut tallies: BTreeMap<usize, [Tally<'a>; 2]> = BTreeMap::new();
        for (side, lists) in self.lists.into_iter().enumerate() {
            // From the top down, so that each subassembly is opened once, with all its copies.
            let mut open: BTreeMap<(Option<usize>, Term), BigDecimal> =
                assemblies[side].iter().map(|&top| ((None, top), 1.into())).collect();
            while let Some(((_, assembly), copies)) = open.pop_first() {
                let portions =
                    if lists.is_part(assembly) { vec![Portion::whole(assembly)] } else { lists.portions(assembly) };
                for portion in portions {
                    let count = portion.times(&copies)?;
                    let item = self.item_of[side][&portion.definition];
                    let place = self.opened[side].get(&portion.definition);
                    if let Some(&place) = place {
                        *open.entry((Some(place), portion.definition)).or_default() += &count;
                    }
                    if place.is_none() || self.items[item][1 - side].is_empty() && self.has_unmatched_assembly[1 - side]
                    {
                        tallies.entry(item).or_default()[side].add(&portion, &copies, count);
                    }
                }
            }
        }
        Ok(tallies.into_iter().map(|(item, tallies)| Line { item, holder, tallies }).collect())
    }

    fn change(&self, line: &Line<'_>, bare: [Option<&str>; 2]) -> Option<PartChange> {
        let [old, new] = &line.tallies;
        let change = if old.is_empty() {
            Change::Added
        } else if new.is_empty() {
            Change::Removed
        } else if old.needs_unit(new) && bare[0].is_none() || new.needs_unit(old) && bare[1].is_none() {
            Change::Unchecked
        } else if old.agrees(new, bare) {
            return None;
        } else {
            Change::Changed
        };
        let [old, new] = [0, 1].map(|side| {
            let location = self.lists[side].model.locate_term(line.tallies[side].place?);
            Some(line.tallies[side].stated(&line.tallies[1 - side], bare[side], location))
        });
        let definitions = |item: usize| {
            [1, 0].into_iter().filter_map(move |side| Some((self.lists[side], *self.items[item][side].first()?)))
        };
        let (lists, definition) = definitions(line.item).next()?;
        Some(PartChange {
            change,
            name: lists.name(definition).into(),
            part_number: definitions(line.item)
                .find_map(|(lists, definition)| lists.number(definition))
                .map(String::from),
            assembly: line
                .holder
                .and_then(|holder| definitions(holder).next())
                .map(|(lists, assembly)| title(lists, assembly)),
            old,
            new,
        })
    }
}
