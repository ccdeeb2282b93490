//! All relations, and which of their rows were given.

use std::collections::BTreeSet;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::vocabulary::TYPE;
use super::{Equality, Fact, Predicate, Relation, Round, Row, Term, Terms, Triple, flag};
use crate::parallel;

pub type RelationId = usize;

/// Triples that wait for [`Facts::give_staged`], as the cells of their relations.
#[derive(Default)]
pub struct Staged {
    /// By the class or property, and whether it is a class.
    places: FxHashMap<(Term, bool), usize>,
    cells: Vec<(Predicate, Vec<Term>)>,
}

impl Staged {
    #[inline]
    pub fn push(&mut self, [subject, property, object]: Triple) {
        let name = if property == TYPE { (object, true) } else { (property, false) };
        let place = self.places.get(&name).copied().unwrap_or_else(|| {
            self.places.insert(name, self.cells.len());
            self.cells.push((Fact::from([subject, property, object]).predicate, Vec::new()));
            self.cells.len() - 1
        });
        let cells = &mut self.cells[place].1;
        cells.push(subject);
        if property != TYPE {
            cells.push(object);
        }
    }
}

#[derive(Default)]
pub struct Facts {
    pub terms: Terms,
    pub relations: Vec<Relation>,
    ids: FxHashMap<Predicate, RelationId>,
    pub equality: Equality,
    /// For each [`flag::ALIASED`] row, the facts as they were given.
    pub aliases: FxHashMap<Fact, BTreeSet<Fact>>,
    /// For each row that began as another fact in other names, that fact.
    pub renamed_from: FxHashMap<Fact, Fact>,
    /// Rows that are no longer given, and stay only if a rule supports them.
    pub doubted: Vec<(RelationId, Row)>,
    pub round: Round,
}

impl Facts {
    pub fn with_terms(terms: Terms) -> Facts {
        Facts { terms, ..Facts::default() }
    }

    pub fn id(&self, predicate: Predicate) -> Option<RelationId> {
        self.ids.get(&predicate).copied()
    }

    pub fn relation(&self, predicate: Predicate) -> Option<&Relation> {
        Some(&self.relations[self.id(predicate)?])
    }

    pub fn declare(&mut self, predicate: Predicate) -> RelationId {
        *self.ids.entry(predicate).or_insert_with(|| {
            self.relations.push(Relation::new(predicate));
            self.relations.len() - 1
        })
    }

    pub fn fact(&self, relation: RelationId, row: Row) -> Fact {
        Fact::new(self.relations[relation].predicate, self.relations[relation].args(row))
    }

    /// Where exactly this fact stands with any of the flags.
    pub fn find(&self, fact: &Fact, any_of: u8) -> Option<(RelationId, Row)> {
        let id = self.id(fact.predicate)?;
        Some((id, self.relations[id].find(&self.terms, &fact.args, any_of)?))
    }

    pub fn insert(&mut self, relation: RelationId, args: &[Term], flags: u8) -> (Row, bool) {
        self.relations[relation].insert(&self.terms, args, flags, self.round)
    }

    /// The fact in terms of representatives.
    pub fn canonical(&self, fact: &Fact) -> Fact {
        let args = fact.args.iter().map(|&term| self.equality.representative(term)).collect();
        Fact { predicate: fact.predicate, args }
    }

    fn renamed(&self, fact: &Fact) -> Option<Fact> {
        if self.equality.is_empty() {
            return None;
        }
        Some(self.canonical(fact)).filter(|canonical| canonical != fact)
    }

    pub fn is_given(&self, fact: &Fact) -> bool {
        match self.renamed(fact) {
            Some(canonical) => self.aliases.get(&canonical).is_some_and(|given| given.contains(fact)),
            None => self.find(fact, flag::STATED).is_some(),
        }
    }

    /// States a fact. Returns whether it had not been stated before.
    pub fn give(&mut self, fact: &Fact) -> bool {
        let id = self.declare(fact.predicate);
        let Some(canonical) = self.renamed(fact) else {
            let (row, _) = self.insert(id, &fact.args, 0);
            let is_new = !self.relations[id].has(row, flag::STATED);
            self.relations[id].set(row, flag::STATED);
            return is_new;
        };
        if self.is_given(fact) {
            return false;
        }
        let (row, is_new) = self.insert(id, &canonical.args, 0);
        self.relations[id].set(row, flag::ALIASED);
        if is_new {
            self.renamed_from.insert(canonical.clone(), fact.clone());
        }
        self.aliases.entry(canonical).or_default().insert(fact.clone());
        true
    }

    /// States the first facts of their relations, on all cores. Returns the subject of each triple that was a repeat.
    pub fn give_staged(&mut self, staged: Staged) -> Vec<Term> {
        const WORTH_THREADS: usize = 1 << 15;
        let size: usize = staged.cells.iter().map(|(_, cells)| cells.len()).sum();
        let waiting: Vec<_> =
            staged.cells.into_iter().map(|(predicate, cells)| (predicate, Mutex::new(cells))).collect();
        let build = |(predicate, cells): &(Predicate, Mutex<Vec<Term>>)| {
            Relation::of_stated(&self.terms, *predicate, std::mem::take(&mut cells.lock()))
        };
        let built =
            if size < WORTH_THREADS { waiting.iter().map(build).collect() } else { parallel::map(&waiting, build) };
        let mut repeats = Vec::new();
        for (relation, repeated) in built {
            let id = self.declare(relation.predicate);
            debug_assert!(self.relations[id].end() == 0 && self.equality.is_empty());
            self.relations[id] = relation;
            repeats.extend(repeated);
        }
        repeats
    }

    /// Takes back a stated fact. Returns whether it had been stated.
    pub fn withdraw(&mut self, fact: &Fact) -> bool {
        let canonical = self.canonical(fact);
        let Some((id, row)) = self.find(&canonical, flag::LIVE).filter(|_| self.is_given(fact)) else {
            return false;
        };
        if canonical == *fact {
            self.relations[id].clear(row, flag::STATED);
        } else if let Some(given) = self.aliases.get_mut(&canonical) {
            given.remove(fact);
            if given.is_empty() {
                self.aliases.remove(&canonical);
                self.relations[id].clear(row, flag::ALIASED);
            }
        }
        self.renamed_from.remove(&canonical);
        self.doubted.push((id, row));
        true
    }

    /// Makes a row no longer given, and returns the facts as which it was.
    pub fn take_given(&mut self, relation: RelationId, row: Row) -> Vec<Fact> {
        let fact = self.fact(relation, row);
        let mut given = Vec::from_iter(self.aliases.remove(&fact).unwrap_or_default());
        if self.relations[relation].has(row, flag::STATED) {
            given.push(fact);
        }
        self.relations[relation].clear(row, flag::GIVEN);
        given
    }

    /// Ends an update.
    pub fn settle(&mut self) {
        for relation in self.relations.iter_mut().filter(|relation| relation.is_changed()) {
            relation.settle(&self.terms);
        }
        self.round += 1;
    }

    /// Forgets all that was derived, equalities and the compiler's own facts included.
    pub fn keep_given(&mut self) {
        for relation in &mut self.relations {
            match relation.predicate {
                Predicate::Hidden(..) => *relation = Relation::new(relation.predicate),
                _ => relation.keep_stated(&self.terms),
            }
        }
        self.equality = Equality::default();
        self.renamed_from.clear();
        self.doubted.clear();
        self.round = 0;
        for fact in std::mem::take(&mut self.aliases).into_values().flatten() {
            if !matches!(fact.predicate, Predicate::Hidden(..)) {
                self.give(&fact);
            }
        }
    }
}
