//! The facts of one predicate.

use std::ops::Range;

use hashbrown::hash_table::Entry;
use smallvec::SmallVec;

use super::index::{Access, Columns, Index, Indexes, NO_ROW, RowTable, Table, are_equal, each_column, slot};
use super::{Predicate, Term, Terms};

pub type Row = u32;

/// A moment of the engine's clock. A derived fact has a derivation from facts of earlier rounds or lower strata.
pub type Round = u64;

/// What is known about a row, as bits.
pub mod flag {
    /// The fact holds.
    pub const LIVE: u8 = 1;
    /// The fact held before the update that is under way.
    pub const LEAVING: u8 = 1 << 1;
    /// The fact was rewritten by `owl:sameAs`, and is kept for proofs.
    pub const OUTDATED: u8 = 1 << 2;
    /// The fact was given in these very terms.
    pub const STATED: u8 = 1 << 3;
    /// The fact was given in other names for the same things.
    pub const ALIASED: u8 = 1 << 4;
    /// The fact came from transitivity, so chains need not be extended by it.
    pub const CHAINED: u8 = 1 << 5;
    /// The fact is an axiom that says nothing new about individuals.
    pub const REDUNDANT: u8 = 1 << 6;
    /// The fact waits to be checked for support.
    pub const QUEUED: u8 = 1 << 7;
    pub const GIVEN: u8 = STATED | ALIASED;
}

/// The rows that a lookup may see: those before `end` with any of the flags.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub end: Row,
    pub flags: u8,
}

impl Window {
    pub const LIVE: Window = Window { end: Row::MAX, flags: flag::LIVE };
}

/// Rows are only appended, so their order is the order in time, and "new since" is a range.
///
/// A removed row stays readable as [`flag::LEAVING`] until [`Relation::settle`] ends the update. A fact that comes
/// back is a new row. Lookups compare keys, so they find every spelling of a value.
pub struct Relation {
    pub predicate: Predicate,
    arity: usize,
    cells: Vec<Term>,
    flags: Vec<u8>,
    /// The first row of each round that added any.
    rounds: Vec<(Row, Round)>,
    whole_rows: RowTable,
    indexes: Indexes,
    settled: Row,
    leaving: Vec<Row>,
    dead: usize,
}

impl Relation {
    pub fn new(predicate: Predicate) -> Self {
        Relation {
            predicate,
            arity: predicate.arity(),
            cells: Vec::new(),
            flags: Vec::new(),
            rounds: Vec::new(),
            whole_rows: RowTable::default(),
            indexes: Indexes::default(),
            settled: 0,
            leaving: Vec::new(),
            dead: 0,
        }
    }

    /// One past the last row, dead ones included.
    pub fn end(&self) -> Row {
        self.flags.len() as Row
    }

    #[inline]
    pub fn args(&self, row: Row) -> &[Term] {
        &self.cells[row as usize * self.arity..][..self.arity]
    }

    #[inline]
    pub fn has(&self, row: Row, any_of: u8) -> bool {
        self.flags[row as usize] & any_of != 0
    }

    pub fn flags(&self, row: Row) -> u8 {
        self.flags[row as usize]
    }

    pub fn set(&mut self, row: Row, flags: u8) {
        self.flags[row as usize] |= flags;
    }

    pub fn clear(&mut self, row: Row, flags: u8) {
        self.flags[row as usize] &= !flags;
    }

    pub fn live_rows(&self) -> impl Iterator<Item = Row> + '_ {
        (0..self.end()).filter(|&row| self.has(row, flag::LIVE))
    }

    /// The rows that the update under way has added.
    pub fn arriving(&self) -> Range<Row> {
        self.settled..self.end()
    }

    /// The rows that the update under way has removed.
    pub fn leaving(&self) -> &[Row] {
        &self.leaving
    }

    pub fn is_changed(&self) -> bool {
        !self.arriving().is_empty() || !self.leaving.is_empty()
    }

    /// The relation as it was before the update under way.
    pub fn before_update(&self) -> Window {
        Window { end: self.settled, flags: flag::LIVE | flag::LEAVING }
    }

    pub fn round(&self, row: Row) -> Round {
        self.rounds[self.rounds.partition_point(|&(first, _)| first <= row) - 1].1
    }

    /// The end of the rows that are older than `round`.
    pub fn end_before(&self, round: Round) -> Row {
        let later = self.rounds.partition_point(|&(_, other)| other < round);
        self.rounds.get(later).map_or(self.end(), |&(first, _)| first)
    }

    fn table<'a>(&'a self, terms: &'a Terms) -> Table<'a> {
        Table { cells: &self.cells, arity: self.arity, terms }
    }

    pub fn all_columns(&self) -> Columns {
        ((1u64 << self.arity) - 1) as Columns
    }

    /// The row with exactly these terms and any of the flags.
    pub fn find(&self, terms: &Terms, args: &[Term], any_of: u8) -> Option<Row> {
        let place = slot(args.iter().map(|&term| terms.key(term)));
        self.whole_rows.find(place, |&row| are_equal(self.args(row), args) && self.has(row, any_of))
    }

    /// Adds a live row unless there is one. Returns the row, and whether it is new.
    pub fn insert(&mut self, terms: &Terms, args: &[Term], flags: u8, round: Round) -> (Row, bool) {
        let row = self.end();
        if let Some(existing) = self.claim(terms, args, row) {
            return (existing, false);
        }
        args.iter().for_each(|&term| self.cells.push(term));
        self.flags.push(flags | flag::LIVE);
        if self.rounds.last().is_none_or(|&(_, last)| last != round) {
            self.rounds.push((row, round));
        }
        let table = Table { cells: &self.cells, arity: self.arity, terms };
        self.indexes.for_each(|index| {
            if !index.access.direct || flags & flag::CHAINED == 0 {
                index.link(table, row);
            }
        });
        (row, true)
    }

    /// Files `row` under these terms, unless a live row has them. Then it returns that one.
    #[inline(always)]
    fn claim(&mut self, terms: &Terms, args: &[Term], row: Row) -> Option<Row> {
        let (table, all) = (Table { cells: &self.cells, arity: self.arity, terms }, self.all_columns());
        let is_it = |&other: &Row| {
            are_equal(&table.cells[other as usize * table.arity..][..table.arity], args)
                && self.flags[other as usize] & flag::LIVE != 0
        };
        match self.whole_rows.entry(slot(args.iter().map(|&term| terms.key(term))), is_it, |row| table.slot(row, all)) {
            Entry::Occupied(existing) => Some(*existing.get()),
            Entry::Vacant(place) => {
                place.insert(row);
                None
            }
        }
    }

    /// A relation of stated rows, made in the memory of their `cells`. Also returns the first term of each repeated row.
    pub fn of_stated(terms: &Terms, predicate: Predicate, cells: Vec<Term>) -> (Relation, Vec<Term>) {
        let (arity, mut repeated) = (predicate.arity(), Vec::new());
        let slots = cells.chunks_exact(arity).map(|args| slot(args.iter().map(|&term| terms.key(term))));
        let (whole_rows, flags) = (RowTable::with_room(slots), Vec::with_capacity(cells.len() / arity));
        let mut relation = Relation { cells, flags, whole_rows, rounds: vec![(0, 0)], ..Relation::new(predicate) };
        for start in (0..relation.cells.len()).step_by(arity) {
            let (args, row) = ([relation.cells[start], relation.cells[start + arity - 1]], relation.end());
            if relation.claim(terms, &args[..arity], row).is_some() {
                repeated.push(args[0]);
            } else {
                let kept = row as usize * arity;
                (relation.cells[kept], relation.cells[kept + arity - 1]) = (args[0], args[1]);
                relation.flags.push(flag::LIVE | flag::STATED);
            }
        }
        relation.cells.truncate(relation.flags.len() * arity);
        (relation, repeated)
    }

    /// Makes a row that transitivity gave into one by which chains are extended. Returns whether it was such a row.
    pub fn unchain(&mut self, terms: &Terms, row: Row) -> bool {
        if !self.has(row, flag::CHAINED) {
            return false;
        }
        self.clear(row, flag::CHAINED);
        let table = Table { cells: &self.cells, arity: self.arity, terms };
        self.indexes.for_each(|index| {
            if index.access.direct {
                index.link(table, row);
            }
        });
        true
    }

    /// Takes a row out of the live ones, or out of those kept for proofs.
    pub fn remove(&mut self, row: Row) {
        if self.has(row, flag::LIVE) {
            self.set(row, flag::LEAVING);
        }
        self.clear(row, flag::LIVE | flag::OUTDATED | flag::GIVEN);
        self.leaving.push(row);
    }

    /// Ends an update. Row numbers may change.
    pub fn settle(&mut self, terms: &Terms) {
        let all = self.all_columns();
        let leaving = std::mem::take(&mut self.leaving);
        for &row in &leaving {
            self.clear(row, flag::LEAVING);
        }
        let table = Table { cells: &self.cells, arity: self.arity, terms };
        let is_dead = |row: Row| self.flags[row as usize] & (flag::LIVE | flag::OUTDATED) == 0;
        for row in leaving.into_iter().filter(|&row| is_dead(row)) {
            if let Some(entry) = self.whole_rows.occupied(table.slot(row, all), |&other| other == row) {
                entry.remove();
                self.dead += 1;
                self.indexes.for_each(|index| index.trim(table, row, is_dead));
            }
        }
        if self.dead > self.flags.len() / 2 {
            self.compact(terms);
        }
        self.settled = self.end();
    }

    fn compact(&mut self, terms: &Terms) {
        let mut kept = Relation::new(self.predicate);
        for row in (0..self.end()).filter(|&row| self.has(row, flag::LIVE | flag::OUTDATED)) {
            let (copy, _) = kept.insert(terms, self.args(row), 0, self.round(row));
            kept.flags[copy as usize] = self.flags(row);
        }
        *self = kept;
    }

    /// Forgets all that was not stated, as if the stated rows had just been given.
    pub fn keep_stated(&mut self, terms: &Terms) {
        if self.flags.iter().all(|&flags| flags == flag::LIVE | flag::STATED) {
            self.rounds = vec![(0, 0)];
            self.settled = 0;
            return;
        }
        let mut kept = Relation::new(self.predicate);
        for row in self.live_rows().filter(|&row| self.has(row, flag::STATED)) {
            kept.insert(terms, self.args(row), flag::STATED, 0);
        }
        *self = kept;
    }

    /// The visible rows whose `access.columns` have these keys.
    #[inline]
    pub fn lookup<'a>(&'a self, terms: &Terms, access: Access, keys: &[Term], window: Window) -> Rows<'a> {
        let source = match *keys {
            _ if access.columns == 0 || window.end == 0 || self.flags.is_empty() => {
                Source::Range(0..self.end().min(window.end))
            }
            // A known length unrolls the loops over the keys.
            [key] => self.source(terms, access, &[key], window),
            [first, second] => self.source(terms, access, &[first, second], window),
            _ => self.source(terms, access, keys, window),
        };
        let hidden = if access.direct { flag::CHAINED } else { 0 };
        Rows { source, flags: &self.flags, window, hidden }
    }

    #[inline(always)]
    fn source<'a>(&'a self, terms: &Terms, access: Access, keys: &[Term], window: Window) -> Source<'a> {
        let table = self.table(terms);
        if access.columns != self.all_columns() {
            let index = self.indexes.get_or_build(access, || self.build_index(table, access));
            return Source::Chain(&index.next, index.head(table, keys));
        }
        if keys.iter().any(|key| key.is_literal()) {
            return self.spellings(table, keys);
        }
        // Without spellings, any visible copy of the fact will do.
        let is_it = |&row: &Row| are_equal(self.args(row), keys) && row < window.end && self.has(row, window.flags);
        Source::Range(self.whole_rows.find(slot(keys.iter().copied()), is_it).map_or(0..0, |row| row..row + 1))
    }

    #[inline(never)]
    fn spellings(&self, table: Table<'_>, keys: &[Term]) -> Source<'_> {
        let candidates = self.whole_rows.candidates(slot(keys.iter().copied()));
        Source::Few(candidates.filter(|&row| table.has_keys(row, self.all_columns(), keys)).collect())
    }

    /// How many live rows have these keys, up to `most`. It is worth no index of its own.
    pub fn count(&self, terms: &Terms, columns: Columns, keys: &[Term], most: usize) -> usize {
        let access = Access::on(columns);
        if columns == 0 || columns == self.all_columns() || self.indexes.has(access) {
            return self.lookup(terms, access, keys, Window::LIVE).take(most).count();
        }
        self.live_rows().filter(|&row| self.table(terms).has_keys(row, columns, keys)).take(most).count()
    }

    fn build_index(&self, table: Table<'_>, access: Access) -> Index {
        let mut index = Index::new(access);
        index.next.reserve_exact(self.flags.len());
        for row in (0..self.end()).filter(|&row| !(access.direct && self.has(row, flag::CHAINED))) {
            index.link(table, row);
        }
        index
    }

    /// How many rows a lookup by these columns can expect to find, if it is for the key of a random row.
    /// That weighs a key by its rows, so that one screw in every assembly is not averaged away.
    pub fn fan_out(&self, columns: Columns) -> f64 {
        const SAMPLE: usize = 128;
        let rows = self.flags.len();
        if columns == 0 || rows <= 1 {
            return rows as f64;
        }
        // The share of the pairs in a sample that have the same key.
        let collisions = |stride: usize| {
            let sample = (0..rows).rev().step_by(stride).take(SAMPLE);
            let mut keys: SmallVec<[u64; SAMPLE]> =
                sample.map(|row| slot(each_column(columns).map(|column| self.args(row as Row)[column])).hash).collect();
            keys.sort_unstable();
            let pairs: usize = keys.chunk_by(|a, b| a == b).map(|same| same.len() * (same.len() - 1)).sum();
            pairs as f64 / (keys.len() * (keys.len() - 1)) as f64
        };
        // Neighbouring rows show small groups, and a spread sample shows large ones.
        let near = collisions(1) * (rows.min(SAMPLE) - 1) as f64;
        let far = if rows >= 2 * SAMPLE { collisions(rows / SAMPLE) * rows as f64 } else { 0.0 };
        1.0 + near.max(far)
    }
}

enum Source<'a> {
    Range(Range<Row>),
    Few(SmallVec<[Row; 4]>),
    Chain(&'a [Row], Row),
}

pub struct Rows<'a> {
    source: Source<'a>,
    flags: &'a [u8],
    window: Window,
    hidden: u8,
}

impl Iterator for Rows<'_> {
    type Item = Row;

    #[inline(always)]
    fn next(&mut self) -> Option<Row> {
        loop {
            let row = match &mut self.source {
                Source::Range(range) => range.next()?,
                Source::Few(rows) => rows.pop()?,
                Source::Chain(_, NO_ROW) => return None,
                Source::Chain(next, row) => std::mem::replace(row, next[*row as usize]),
            };
            let flags = self.flags[row as usize];
            if row < self.window.end && flags & self.window.flags != 0 && flags & self.hidden == 0 {
                return Some(row);
            }
        }
    }
}
