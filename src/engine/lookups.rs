//! What a procedure has looked at, so that an update runs only the pieces of its work that a change can reach.

use std::any::Any;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::graph::{Facts, Predicate, Term};

/// A part of a procedure's work that can be done again alone, named by the term that it is about.
pub type Piece = Term;
/// The work that belongs to no piece. Any piece may rest on it.
pub const SHARED: Piece = Term::NONE;

/// Positions in the list of what a procedure reads. Beyond its size they share bits, which only costs work.
#[derive(Clone, Copy, Default)]
struct Positions([u32; 5]);

impl Positions {
    fn add(&mut self, position: usize) {
        self.0[position / 32 % 5] |= 1 << (position % 32);
    }

    fn add_all(&mut self, others: Positions) {
        self.0.iter_mut().zip(others.0).for_each(|(own, other)| *own |= other);
    }

    fn has(&self, position: usize) -> bool {
        self.0[position / 32 % 5] & 1 << (position % 32) != 0
    }
}

/// It only grows between two whole runs, so it may name a piece needlessly, but never misses one.
#[derive(Default)]
pub struct Lookups {
    /// The relations that were read from end to end.
    scanned: Positions,
    /// The relations each of whose subjects is a piece.
    listed: Positions,
    /// For each key, the pieces that looked it up, and where.
    by_key: FxHashMap<Term, SmallVec<[(Piece, Positions); 1]>>,
    /// What the procedure keeps for the pieces that run later.
    pub kept: Option<Box<dyn Any + Send + Sync>>,
}

impl Lookups {
    pub fn scan(&mut self, position: usize) {
        self.scanned.add(position);
    }

    pub fn list(&mut self, position: usize) {
        self.listed.add(position);
    }

    pub fn look_up(&mut self, piece: Piece, position: usize, key: Term) {
        let pieces = self.by_key.entry(key).or_default();
        // A piece that runs again is listed again. Merging only a full list keeps that cheap for a key that many share.
        if pieces.len() == pieces.capacity() && pieces.len() > 2 {
            pieces.sort_unstable_by_key(|&(piece, _)| piece);
            pieces.dedup_by(|(piece, positions), (earlier, all)| {
                (piece == earlier).then(|| all.add_all(*positions)).is_some()
            });
            pieces.reserve(pieces.len());
        }
        match pieces.iter_mut().rev().take(2).find(|(other, _)| *other == piece) {
            Some((_, positions)) => positions.add(position),
            None => {
                let mut positions = Positions::default();
                positions.add(position);
                pieces.push((piece, positions));
            }
        }
    }

    /// The pieces that the update under way reaches. `None` if it reaches the shared work.
    pub fn stale(&self, facts: &Facts, reads: &[Predicate]) -> Option<FxHashSet<Piece>> {
        let mut stale = FxHashSet::default();
        for (position, &predicate) in reads.iter().enumerate() {
            let Some(relation) = facts.relation(predicate).filter(|relation| relation.is_changed()) else { continue };
            if self.scanned.has(position) {
                return None;
            }
            for args in relation.arriving().chain(relation.leaving().iter().copied()).map(|row| relation.args(row)) {
                stale.extend(args.first().filter(|_| self.listed.has(position)));
                let askers = args.iter().take(2).filter_map(|&arg| self.by_key.get(&facts.terms.key(arg))).flatten();
                stale.extend(askers.filter(|(_, positions)| positions.has(position)).map(|&(piece, _)| piece));
            }
        }
        (!stale.contains(&SHARED)).then_some(stale)
    }
}
