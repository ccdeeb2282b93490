//! Turns the tree of rows into definitions and their usages. A subassembly that is listed twice is one definition.

use std::collections::{BTreeMap, VecDeque};

use bigdecimal::{BigDecimal, One, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::entries::{Entry, Key, Measure};
use super::hierarchy::Parents;
use super::{AS_REQUIRED, FORMAT, Warnings};
use crate::formats::error::ReadError;
use crate::formats::statements::Statements;

/// What a row stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Thing<'a> {
    /// A row with none under it: a part, or a subassembly that is opened elsewhere.
    Closed(&'a Key),
    /// Known by the first row that has this key and these contents.
    Opened(usize),
}

/// The summed quantity and the first row of each line.
type Contents<'a> = BTreeMap<(Thing<'a>, &'a Measure), (BigDecimal, usize)>;

pub struct Tree<'a> {
    entries: &'a [Entry<'a>],
    parents: Parents,
    /// The rows that count, each after its parent.
    rows: Vec<usize>,
    children: Vec<Vec<usize>>,
    quantities: Vec<BigDecimal>,
}

impl<'a> Tree<'a> {
    pub fn new(
        entries: &'a [Entry<'a>],
        parents: &Parents,
        blank: Option<u32>,
        warnings: &mut Warnings,
    ) -> Result<Self, ReadError> {
        let holders: FxHashSet<usize> = parents.iter().flatten().copied().collect();
        let mut tree = Tree {
            entries,
            parents: parents.clone(),
            rows: Vec::new(),
            children: vec![Vec::new(); entries.len()],
            quantities: Vec::new(),
        };
        for (index, entry @ Entry { row, key, .. }) in entries.iter().enumerate() {
            let quantity = match (&entry.quantity, blank) {
                (Some(quantity), _) => quantity.clone(),
                (None, _) if holders.contains(&index) => BigDecimal::one(),
                (None, _) if row.filled().count() == 1 => BigDecimal::zero(),
                (None, Some(quantity)) => quantity.into(),
                (None, None) => {
                    return Err(row.error(format!(
                        "{:?} has no quantity; fill it in, or say what an empty cell means with --blank-quantity 0 or 1",
                        key.text()
                    )));
                }
            };
            if !quantity.is_zero() {
                parents[index].map_or(&mut tree.rows, |parent| &mut tree.children[parent]).push(index);
            } else if entry.quantity.is_some() || row.filled().count() == 1 {
                let why = if entry.quantity.is_some() { "is not counted in this list" } else { "has no quantity" };
                warnings.add("zero", row.line, format!("{:?} {why}, so it is left out", key.text()));
            }
            tree.quantities.push(quantity);
        }
        tree.descend();
        Ok(tree)
    }

    /// Adds all that is below the top rows. A subassembly may be opened only where it is left out: its parts then
    /// move under a row of it that counts.
    fn descend(&mut self) {
        let entries = self.entries;
        let opened = (0..entries.len()).rev().filter(|&row| !self.children[row].is_empty());
        let mut unreached: FxHashMap<&Key, usize> = opened.map(|row| (&entries[row].key, row)).collect();
        let (mut pending, mut tried) = (VecDeque::from(std::mem::take(&mut self.rows)), 0);
        loop {
            while let Some(row) = pending.pop_front() {
                if !self.children[row].is_empty() {
                    unreached.remove(&entries[row].key);
                }
                self.rows.push(row);
                pending.extend(&self.children[row]);
            }
            let Some(&row) = self.rows.get(tried) else { return };
            tried += 1;
            if let Some(left_out) = unreached.remove(&entries[row].key) {
                self.children.swap(row, left_out);
                self.children[row].iter().for_each(|&child| self.parents[child] = Some(row));
                pending.extend(&self.children[row]);
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    fn under_several(&self) -> impl Iterator<Item = (usize, usize)> {
        self.rows
            .iter()
            .filter_map(|&row| Some((row, self.parents[row]?)))
            .filter(|&(_, parent)| !self.quantities[parent].is_one())
    }

    /// The first row of a list in which every quantity under several copies of a parent is a multiple of theirs.
    pub fn may_hold_totals(&self) -> Option<u32> {
        let is_multiple = |(row, parent): (usize, usize)| (&self.quantities[row] % &self.quantities[parent]).is_zero();
        let (first, _) = self.under_several().next()?;
        (self.under_several().count() > 1 && self.under_several().all(is_multiple))
            .then(|| self.entries[first].row.line)
    }

    /// Turns totals into quantities for one parent.
    pub fn divide_totals(&mut self) {
        let share = |(row, parent): (usize, usize)| {
            (row, (&self.quantities[row] / &self.quantities[parent]).with_prec(30).normalized())
        };
        for (row, share) in self.under_several().map(share).collect::<Vec<_>>() {
            self.quantities[row] = share;
        }
    }

    fn contents(&self, rows: &[usize], things: &[Thing<'a>]) -> Contents<'a> {
        let mut contents = Contents::new();
        for &row in rows {
            contents.entry((things[row], &self.entries[row].measure)).or_insert((BigDecimal::zero(), row)).0 +=
                &self.quantities[row];
        }
        contents
    }

    fn things(&self) -> Vec<Thing<'a>> {
        let mut things: Vec<Thing> = self.entries.iter().map(|entry| Thing::Closed(&entry.key)).collect();
        let mut classes = FxHashMap::default();
        // The deepest first, so that two subassemblies are compared by what is really in them.
        for &row in self.rows.iter().rev().filter(|&&row| !self.children[row].is_empty()) {
            let lines =
                self.contents(&self.children[row], &things).into_iter().map(|(line, (quantity, _))| (line, quantity));
            things[row] =
                Thing::Opened(*classes.entry((&self.entries[row].key, lines.collect::<Vec<_>>())).or_insert(row));
        }
        let mut firsts = BTreeMap::new();
        for (row, thing) in things.iter_mut().enumerate().filter(|(_, thing)| matches!(thing, Thing::Opened(_))) {
            *thing = Thing::Opened(*firsts.entry(*thing).or_insert(row));
        }
        // CAD often names a part after the assembly that it is in. Part numbers that do so are a cycle.
        let is_inside_namesake = |&&row: &&usize| {
            let key = &self.entries[row].key;
            let mut above = std::iter::successors(self.parents[row], |&parent| self.parents[parent]);
            matches!(key, Key::Name(_)) && above.any(|parent| self.entries[parent].key == *key)
        };
        let namesakes: FxHashSet<&Key> =
            self.rows.iter().filter(is_inside_namesake).map(|&row| &self.entries[row].key).collect();
        let mut opened: FxHashMap<&Key, usize> = FxHashMap::default();
        for &row in firsts.values().filter(|&&row| !namesakes.contains(&self.entries[row].key)) {
            opened.entry(&self.entries[row].key).and_modify(|first| *first = row.min(*first)).or_insert(row);
        }
        let resolve = |thing| match thing {
            Thing::Closed(key) => opened.get(key).map_or(thing, |&row| Thing::Opened(row)),
            Thing::Opened(_) => thing,
        };
        things.into_iter().map(resolve).collect()
    }

    /// `list` states the assembly that the whole file stands for, where no rows do.
    pub fn state(
        &self,
        out: &mut Statements<'_, '_>,
        list: impl FnOnce(&mut Statements<'_, '_>) -> String,
        warnings: &mut Warnings,
    ) {
        let things = self.things();
        let mut in_order = self.rows.clone();
        in_order.sort_unstable();
        let mut names: BTreeMap<Thing, (String, usize)> = BTreeMap::new();
        let mut firsts: FxHashMap<&Key, usize> = FxHashMap::default();
        for &row in &in_order {
            let entry = &self.entries[row];
            if let Some((_, first)) = names.get(&things[row]) {
                warn_of_other_name(entry, &self.entries[*first], warnings);
                continue;
            }
            let is_opened = matches!(things[row], Thing::Opened(_));
            if let Some(first) =
                is_opened.then(|| *firsts.entry(&entry.key).or_insert(row)).filter(|&first| first != row)
            {
                let message = format!(
                    "{:?} has other parts here than in row {}, and each is counted as listed; \
                     if the quantities are totals, give --quantities total",
                    entry.key.text(),
                    self.entries[first].row.line
                );
                warnings.add("contents", entry.row.line, message);
            }
            names.insert(things[row], (describe(entry, is_opened, out), row));
        }
        let usages = |out: &mut Statements<'_, '_>, assembly: &str, rows: &[usize]| {
            let mut lines: Vec<_> = self.contents(rows, &things).into_iter().collect();
            lines.sort_by_key(|(_, (_, row))| *row);
            for ((thing, measure), (quantity, row)) in lines {
                out.line = self.entries[row].row.line;
                state_usage(out, assembly, &names[&thing].0, &quantity, measure);
            }
        };
        let tops: Vec<usize> = in_order.iter().copied().filter(|&row| self.parents[row].is_none()).collect();
        let is_product = |&row: &usize| !self.children[row].is_empty() && self.quantities[row].is_one();
        if tops.len() > 1 || !tops.iter().all(is_product) {
            let list = list(out);
            usages(out, &list, &tops);
        }
        for &row in in_order.iter().filter(|&&row| things[row] == Thing::Opened(row)) {
            usages(out, &names[&things[row]].0, &self.children[row]);
        }
    }
}

fn warn_of_other_name(entry: &Entry<'_>, first: &Entry<'_>, warnings: &mut Warnings) {
    let (own, other) = match entry.key {
        Key::Number(_) => (&entry.name, &first.name),
        Key::Name(_) => (&entry.description, &first.description),
    };
    if !own.is_empty() && !other.is_empty() && own.to_lowercase() != other.to_lowercase() {
        let message = format!(
            "{:?} is {own:?} here and {other:?} in row {}; both count as one part",
            entry.key.text(),
            first.row.line
        );
        warnings.add("name", entry.row.line, message);
    }
}

fn describe(entry: &Entry<'_>, is_opened: bool, out: &mut Statements<'_, '_>) -> String {
    out.line = entry.row.line;
    let thing = out.mint(entry.key.text());
    let name = if entry.name.is_empty() { entry.key.text() } else { &entry.name };
    out.named(&thing, if is_opened { "oam:Assembly" } else { "oam:Part" }, name);
    out.text(&thing, "oam:importedFrom", FORMAT);
    if let Key::Number(number) = &entry.key {
        out.text(&thing, "oam:partNumber", number);
    }
    if !entry.description.is_empty() {
        out.text(&thing, "cpm:description", &entry.description);
    }
    thing
}

fn state_usage(
    out: &mut Statements<'_, '_>,
    assembly: &str,
    definition: &str,
    quantity: &BigDecimal,
    measure: &Measure,
) {
    let cut = measure.cut.as_ref().map(|(length, unit)| (length.to_plain_string(), *unit));
    let suffix = cut.as_ref().map_or(String::new(), |(length, unit)| format!("-{length}{}", unit.unwrap_or("")));
    let usage = out.mint(&format!("{definition}{suffix}-in-{assembly}"));
    out.link(assembly, "oam:hasUsage", &usage);
    out.link(&usage, "oam:usageOf", definition);
    let numeral = quantity.normalized().to_plain_string();
    match measure.unit.as_deref() {
        None if quantity.is_integer() => out.decimal(&usage, "oam:quantity", &numeral),
        Some(AS_REQUIRED) => out.flag(&usage, "oam:asRequired"),
        unit => {
            out.decimal(&usage, "oam:amount", &numeral);
            unit.into_iter().for_each(|unit| out.text(&usage, "oam:amountUnit", unit));
        }
    }
    match cut {
        Some((length, Some("mm"))) => out.decimal(&usage, "oam:cutLength", &length),
        Some((length, Some(unit))) => out.text(&usage, "oam:cutLength", &format!("{length} {unit}")),
        Some((length, None)) => out.decimal(&usage, "oam:cutLengthAsWritten", &length),
        None => {}
    }
}
