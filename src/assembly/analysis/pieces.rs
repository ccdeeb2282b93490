//! The work of an analysis in pieces, which run on all cores at first, and alone after an edit.

use std::any::Any;

use super::Reader;
use crate::engine::{Piece, SHARED};
use crate::graph::{Access, Facts, Term, Window};
use crate::parallel;

impl<'a> Reader<'a> {
    /// Does a piece of work for each first argument of a word. No piece may use what another has read.
    pub fn for_each(&mut self, word: &str, mut work: impl FnMut(&mut Self, Term)) {
        self.subjects(word).into_iter().for_each(|subject| self.within(subject, |reader| work(reader, subject)));
    }

    /// Like [`Reader::for_each`], on all cores.
    pub fn for_all(&mut self, word: &str, work: impl Fn(&mut Reader<'a>, Term) + Sync) {
        let subjects = self.subjects(word);
        self.map(&subjects, |reader, &subject| reader.within(subject, |reader| work(reader, subject)));
    }

    /// Works on all cores, unless lookups are being noted.
    pub fn map<T: Sync, R: Send>(&mut self, items: &[T], work: impl Fn(&mut Reader<'a>, &T) -> R + Sync) -> Vec<R> {
        const SHARE: usize = 512;
        if self.lookups.is_some() || items.len() <= SHARE {
            return items.iter().map(|item| work(self, item)).collect();
        }
        let (facts, words, mut all) = (self.facts, self.words, Vec::with_capacity(items.len()));
        let run = |share: &&[T]| {
            let mut reader = Reader::new(facts, words);
            (share.iter().map(|item| work(&mut reader, item)).collect::<Vec<R>>(), reader.statements)
        };
        for (results, statements) in parallel::map(&items.chunks(SHARE).collect::<Vec<_>>(), run) {
            all.extend(results);
            self.statements.extend(statements);
        }
        all
    }

    /// For code that reads the facts of these words directly, and where a change to one concerns only its subject.
    /// That subject is then among the pieces of [`Reader::redo`].
    pub fn facts_by_subject<'w>(&mut self, words: impl IntoIterator<Item = &'w str>) -> &'a Facts {
        if let Some(lookups) = &mut self.lookups {
            words.into_iter().for_each(|word| lookups.get_mut().list(self.words.reads[word].1));
        }
        self.facts
    }

    /// The first arguments of a word, in no stable order. If only some pieces are done, those among them.
    pub fn subjects(&mut self, word: &str) -> Vec<Piece> {
        let (terms, position) = (&self.facts_by_subject([word]).terms, self.words.reads[word].1);
        let Some(relation) = self.relations[position] else { return Vec::new() };
        let has_facts =
            |piece: &Term| relation.lookup(terms, Access::on(1), &[terms.key(*piece)], Window::LIVE).next().is_some();
        let mut subjects: Vec<Term> = match &self.only {
            Some(pieces) => pieces.iter().copied().filter(has_facts).collect(),
            None => relation.live_rows().map(|row| relation.args(row)[0]).collect(),
        };
        subjects.sort_unstable();
        subjects.dedup();
        subjects
    }

    /// Counts what `work` reads and states to one piece, or with [`SHARED`] to them all.
    pub fn within<T>(&mut self, piece: Piece, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.piece, piece);
        let result = work(self);
        self.piece = outer;
        result
    }

    /// Keeps something for [`Reader::redo`], if edits are expected.
    pub fn keep<T: Any + Send + Sync>(&mut self, kept: impl FnOnce() -> T) {
        if let Some(lookups) = &mut self.lookups {
            lookups.get_mut().kept = Some(Box::new(kept()));
        }
    }

    /// If only some pieces are to be done, hands them to `work` with what was kept, and returns true.
    /// `work` answers false where it cannot follow the change, and then all runs again.
    pub fn redo<T: Any + Send + Sync>(&mut self, work: impl FnOnce(&mut Self, &mut T, &[Piece]) -> bool) -> bool {
        let Some((pieces, lookups)) = self.only.as_ref().zip(self.lookups.as_mut()) else { return false };
        // The facts of a name that has been joined to another are that one's.
        let is_own = |piece: &Piece| self.facts.equality.representative(*piece) == *piece;
        let pieces: Vec<Piece> = pieces.iter().copied().filter(is_own).collect();
        let mut kept = lookups.get_mut().kept.take();
        let is_done = kept.as_mut().and_then(|kept| kept.downcast_mut()).is_some_and(|kept| work(self, kept, &pieces));
        self.gives_up |= !is_done;
        if let Some(lookups) = &mut self.lookups {
            lookups.get_mut().kept = kept;
        }
        true
    }

    /// Like [`Reader::within`], for all that the piece states: what it stated before goes, even if no change of the
    /// facts has reached it.
    pub fn anew<T>(&mut self, piece: Piece, work: impl FnOnce(&mut Self) -> T) -> T {
        self.only.iter_mut().for_each(|pieces| _ = pieces.insert(piece));
        self.within(piece, work)
    }

    /// A piece for the facts of a word that are about no one thing.
    pub fn piece_of(&self, word: &str) -> Piece {
        self.words.writes.get(word).and_then(|(predicate, _)| predicate.name()).unwrap_or(SHARED)
    }
}
