//! Hash indexes over some columns of a relation, built when first asked for.

use std::sync::OnceLock;

use hashbrown::HashTable;
use hashbrown::hash_table::{Entry, OccupiedEntry};
use smallvec::SmallVec;

use super::{Row, Term, Terms};

pub const NO_ROW: Row = Row::MAX;

/// A set of column numbers, as bits.
pub type Columns = u32;

pub fn each_column(mut columns: Columns) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let column = (columns != 0).then(|| columns.trailing_zeros() as usize)?;
        columns &= columns - 1;
        Some(column)
    })
}

/// Where some keys belong in a [`RowTable`].
#[derive(Clone, Copy)]
pub struct Slot {
    shard: usize,
    pub hash: u64,
}

/// Terms are numbered as they are read, and work follows that order. So keys are sharded by their youngest term, and
/// the few small tables that the work is at stay in the processor's cache, however large the model is.
const TERMS_IN_SHARD: usize = 1 << 13;

#[inline(always)]
pub fn slot(keys: impl Iterator<Item = Term>) -> Slot {
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    let (mut hash, mut youngest) = (0u64, 0);
    for key in keys {
        hash = (hash.rotate_left(26) ^ u64::from(key.bits())).wrapping_mul(MULTIPLIER);
        youngest = key.index().max(youngest);
    }
    Slot { shard: youngest / TERMS_IN_SHARD, hash: hash ^ (hash >> 32) }
}

/// For one or two terms, this beats a call to `memcmp`.
#[inline(always)]
pub fn are_equal(a: &[Term], b: &[Term]) -> bool {
    match (a, b) {
        ([a], [b]) => a == b,
        ([a, c], [b, d]) => a == b && c == d,
        _ => a == b,
    }
}

/// A hash table of row numbers.
#[derive(Default)]
pub struct RowTable(Vec<HashTable<Row>>);

impl RowTable {
    /// An empty table that takes rows for these slots without growing.
    pub fn with_room(slots: impl Iterator<Item = Slot>) -> RowTable {
        let mut sizes = Vec::new();
        for Slot { shard, .. } in slots {
            sizes.resize(sizes.len().max(shard + 1), 0);
            sizes[shard] += 1;
        }
        RowTable(sizes.into_iter().map(HashTable::with_capacity).collect())
    }

    #[inline(always)]
    pub fn find(&self, slot: Slot, is_it: impl Fn(&Row) -> bool) -> Option<Row> {
        self.0.get(slot.shard)?.find(slot.hash, is_it).copied()
    }

    /// The rows that may have these keys.
    pub fn candidates(&self, slot: Slot) -> impl Iterator<Item = Row> {
        self.0.get(slot.shard).into_iter().flat_map(move |shard| shard.iter_hash(slot.hash).copied())
    }

    #[inline(always)]
    pub fn entry(&mut self, slot: Slot, is_it: impl Fn(&Row) -> bool, of: impl Fn(Row) -> Slot) -> Entry<'_, Row> {
        if self.0.len() <= slot.shard {
            self.add_shard(slot.shard);
        }
        let (shard, hash) = (&mut self.0[slot.shard], |&row: &Row| of(row).hash);
        // Growing reads every row again, so a small table grows fourfold.
        if shard.len() == shard.capacity() && shard.len() < TERMS_IN_SHARD / 2 {
            shard.reserve(3 * shard.len(), hash);
        }
        shard.entry(slot.hash, is_it, hash)
    }

    #[cold]
    fn add_shard(&mut self, shard: usize) {
        // A shard tends to be as full as the one before it, which spares it the growing.
        let expected = self.0.last().map_or(0, |last| last.len().min(TERMS_IN_SHARD) * 7 / 8);
        self.0.resize_with(shard, HashTable::new);
        self.0.push(HashTable::with_capacity(expected));
    }

    pub fn occupied(&mut self, slot: Slot, is_it: impl Fn(&Row) -> bool) -> Option<OccupiedEntry<'_, Row>> {
        self.0.get_mut(slot.shard)?.find_entry(slot.hash, is_it).ok()
    }
}

/// The rows of a relation, with the dictionary that gives their keys.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub cells: &'a [Term],
    pub arity: usize,
    pub terms: &'a Terms,
}

impl Table<'_> {
    #[inline(always)]
    fn key(self, row: Row, column: usize) -> Term {
        self.terms.key(self.cells[row as usize * self.arity + column])
    }

    /// Nearly all keys are one or both of the first two columns, and those get code without a loop.
    #[inline(always)]
    fn with_keys<T>(self, row: Row, columns: Columns, work: impl FnOnce(&[Term]) -> T) -> T {
        match columns {
            0b01 | 0b10 => work(&[self.key(row, columns as usize - 1)]),
            0b11 => work(&[self.key(row, 0), self.key(row, 1)]),
            _ => work(&self.keys(row, columns)),
        }
    }

    #[inline(never)]
    fn keys(self, row: Row, columns: Columns) -> SmallVec<[Term; 8]> {
        let mut keys = SmallVec::new();
        each_column(columns).for_each(|column| keys.push(self.key(row, column)));
        keys
    }

    #[inline(always)]
    pub fn slot(self, row: Row, columns: Columns) -> Slot {
        self.with_keys(row, columns, |keys| slot(keys.iter().copied()))
    }

    #[inline(always)]
    pub fn has_keys(self, row: Row, columns: Columns, keys: &[Term]) -> bool {
        self.with_keys(row, columns, |own| are_equal(own, keys))
    }

    #[inline(always)]
    fn agree(self, a: Row, b: Row, columns: Columns) -> bool {
        each_column(columns).all(|column| self.key(a, column) == self.key(b, column))
    }
}

/// Which index a lookup needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub columns: Columns,
    /// Leave out the rows that transitivity gave.
    pub direct: bool,
}

impl Access {
    pub fn on(columns: Columns) -> Self {
        Access { columns, direct: false }
    }
}

/// Rows with the same key form a chain, newest first.
pub struct Index {
    pub access: Access,
    heads: RowTable,
    pub next: Vec<Row>,
}

impl Index {
    pub fn new(access: Access) -> Self {
        Index { access, heads: RowTable::default(), next: Vec::new() }
    }

    pub fn link(&mut self, table: Table<'_>, row: Row) {
        let columns = self.access.columns;
        while self.next.len() <= row as usize {
            self.next.push(NO_ROW);
        }
        let same = |&head: &Row| table.agree(head, row, columns);
        let entry = self.heads.entry(table.slot(row, columns), same, |head| table.slot(head, columns));
        match entry {
            Entry::Occupied(mut head) => self.next[row as usize] = std::mem::replace(head.get_mut(), row),
            Entry::Vacant(head) => {
                head.insert(row);
            }
        }
    }

    #[inline(always)]
    pub fn head(&self, table: Table<'_>, keys: &[Term]) -> Row {
        let same = |&head: &Row| table.has_keys(head, self.access.columns, keys);
        self.heads.find(slot(keys.iter().copied()), same).unwrap_or(NO_ROW)
    }

    /// Drops dead rows from the front of the chain that holds `row`, so that a fact which comes and goes leaves no trail.
    pub fn trim(&mut self, table: Table<'_>, row: Row, is_dead: impl Fn(Row) -> bool) {
        let columns = self.access.columns;
        let same = |&head: &Row| table.agree(head, row, columns);
        let Some(mut entry) = self.heads.occupied(table.slot(row, columns), same) else { return };
        let mut head = *entry.get();
        while head != NO_ROW && is_dead(head) {
            head = self.next[head as usize];
        }
        if head == NO_ROW {
            entry.remove();
        } else {
            *entry.get_mut() = head;
        }
    }
}

/// A list that can grow behind a shared reference, so that a query can add the index it needs.
#[derive(Default)]
pub struct Indexes(OnceLock<Box<(Index, Indexes)>>);

impl Indexes {
    pub fn has(&self, access: Access) -> bool {
        std::iter::successors(self.0.get(), |node| node.1.0.get()).any(|node| node.0.access == access)
    }

    #[inline(always)]
    pub fn get_or_build(&self, access: Access, build: impl Fn() -> Index) -> &Index {
        let mut list = self;
        loop {
            let (index, rest) = &**list.0.get_or_init(|| Box::new((build(), Indexes::default())));
            if index.access == access {
                return index;
            }
            list = rest;
        }
    }

    #[inline(always)]
    pub fn for_each(&mut self, mut visit: impl FnMut(&mut Index)) {
        let mut list = self;
        while let Some(node) = list.0.get_mut() {
            visit(&mut node.0);
            list = &mut node.1;
        }
    }
}
