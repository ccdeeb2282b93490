//! Numerics between strata: Rust code that reads complete relations and states facts for later rules to judge.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Bound;
use super::lookups::{Lookups, Piece};
use super::maintain::Maintenance;
use crate::graph::{Fact, Facts, Predicate, flag};

/// A fact that a procedure states, with the facts that it was worked out from.
pub struct Statement {
    pub predicate: Predicate,
    pub args: Vec<Bound>,
    pub premises: Arc<[Fact]>,
    pub piece: Piece,
}

/// What one run of a procedure is to do.
#[derive(Default)]
pub struct Pass<'a> {
    /// Where it notes what it looks at, if updates are expected.
    pub lookups: Option<&'a mut Lookups>,
    /// The only pieces to do, if the others still stand. It adds those that the change reaches by way of these.
    pub only: Option<&'a mut FxHashSet<Piece>>,
}

/// It runs when all that it reads is complete, and again whenever any of that changes.
pub trait Procedure: Send + Sync {
    /// What a proof calls it, such as "the mobility analysis".
    fn name(&self) -> &'static str;
    fn reads(&self) -> &[Predicate];
    /// Predicates that nothing else states or concludes.
    fn writes(&self) -> Vec<Predicate>;
    /// `None` if it was to do only some pieces, and has found that the others change too.
    fn run(&self, facts: &Facts, pass: Pass<'_>) -> Option<Vec<Statement>>;
}

/// The pieces that state one fact, each with its premises.
type Sources = SmallVec<[(Piece, Arc<[Fact]>); 1]>;

/// All that one procedure states.
#[derive(Default)]
pub struct Stated {
    sources: FxHashMap<Fact, Sources>,
    /// These two are kept only where updates are expected.
    by_piece: FxHashMap<Piece, Vec<Fact>>,
    lookups: Option<Lookups>,
    /// How many pieces its last run did, unless that was whole.
    #[cfg(test)]
    redone: Option<usize>,
}

impl Stated {
    pub fn premises(&self, fact: &Fact) -> Option<&[Fact]> {
        Some(&self.sources.get(fact)?.first()?.1)
    }

    /// Forgets what these pieces stated, and returns it.
    fn take(&mut self, pieces: &FxHashSet<Piece>) -> Vec<Fact> {
        let facts: Vec<Fact> = pieces.iter().filter_map(|piece| self.by_piece.remove(piece)).flatten().collect();
        for fact in &facts {
            let Some(sources) = self.sources.get_mut(fact) else { continue };
            sources.retain(|(piece, _)| !pieces.contains(piece));
            if sources.is_empty() {
                self.sources.remove(fact);
            }
        }
        facts
    }

    fn add(&mut self, fact: Fact, piece: Piece, premises: Arc<[Fact]>) {
        let copy = self.lookups.is_some().then(|| fact.clone());
        let sources = self.sources.entry(fact).or_default();
        if sources.last().is_none_or(|(last, _)| *last != piece && copy.is_some()) {
            sources.push((piece, premises));
            copy.into_iter().for_each(|fact| self.by_piece.entry(piece).or_default().push(fact));
        }
    }
}

impl Maintenance<'_> {
    /// Only the difference from its last run reaches the later strata.
    pub fn run_procedure(&mut self, number: usize) {
        let mut stated = self.memory.stated.remove(&number).unwrap_or_default();
        let procedure = &*self.program.procedures[number];
        let (statements, earlier) = self.run_stale_pieces(procedure, &mut stated).unwrap_or_else(|| {
            let fresh = Stated { lookups: self.expects_updates.then(Lookups::default), ..Stated::default() };
            let earlier = std::mem::replace(&mut stated, fresh).sources.into_keys().collect();
            let pass = Pass { lookups: stated.lookups.as_mut(), only: None };
            (procedure.run(self.facts, pass).unwrap_or_default(), earlier)
        });
        let facts = &mut *self.facts;
        facts.round += 1;
        for Statement { predicate, args, premises, piece } in statements {
            let intern = |arg: &Bound| match arg {
                Bound::Term(term) => Some(*term),
                other => other.value(&facts.terms)?.spelling().map(|spelling| facts.terms.spelled(&spelling)),
            };
            let Some(args) = args.iter().map(intern).collect() else { continue };
            let fact = Fact { predicate, args };
            let relation = facts.declare(predicate);
            facts.insert(relation, &fact.args, 0);
            stated.add(fact, piece, premises);
        }
        for fact in earlier.iter().filter(|fact| !stated.sources.contains_key(fact)) {
            if let Some((relation, row)) = self.facts.find(fact, flag::LIVE) {
                self.remove(relation, row);
            }
        }
        self.memory.stated.insert(number, stated);
    }

    /// What the pieces that the update reaches state now, and what they stated before.
    fn run_stale_pieces(&self, procedure: &dyn Procedure, stated: &mut Stated) -> Option<(Vec<Statement>, Vec<Fact>)> {
        // A lookup by a name that has been joined or parted finds other rows, although none of its own has changed.
        let lookups = stated.lookups.as_mut().filter(|_| self.regrouped.is_empty())?;
        let mut stale = lookups.stale(self.facts, procedure.reads())?;
        let pass = (!stale.is_empty()).then_some(Pass { lookups: Some(lookups), only: Some(&mut stale) });
        let statements = pass.map_or(Some(Vec::new()), |pass| procedure.run(self.facts, pass))?;
        #[cfg(test)]
        stated.redone.replace(stale.len());
        Some((statements, stated.take(&stale)))
    }
}

#[cfg(test)]
impl super::Engine {
    pub fn pieces_redone(&self, name: &str) -> Option<usize> {
        self.memory.stated[&self.procedures.iter().position(|procedure| procedure.name() == name)?].redone
    }

    /// The procedures whose facts are not what a whole run would state now, or rest on premises that have gone.
    pub fn outdated_procedures(&self) -> Vec<&'static str> {
        let (facts, terms) = (&self.facts, &self.facts.terms);
        let term = |arg: &Bound| match arg {
            Bound::Term(term) => Some(*term),
            other => Some(terms.find_spelled(&other.value(terms)?.spelling()?).unwrap_or(crate::graph::Term::NONE)),
        };
        let is_outdated = |(number, procedure): &(usize, &Arc<dyn Procedure>)| {
            let statements = procedure.run(facts, Pass::default()).unwrap_or_default();
            let fact = |one: &Statement| {
                Some(Fact { predicate: one.predicate, args: one.args.iter().map(term).collect::<Option<_>>()? })
            };
            let due: FxHashSet<Fact> = statements.iter().filter_map(fact).collect();
            let rows = |predicate| facts.tuples(predicate).map(move |args| Fact::new(predicate, args));
            let held: FxHashSet<Fact> = procedure.writes().into_iter().flat_map(rows).collect();
            let mut premises = held.iter().flat_map(|fact| self.memory.stated[number].premises(fact).unwrap());
            let is_read = |fact: &Fact| procedure.reads().contains(&fact.predicate);
            due != held || premises.any(|fact| is_read(fact) && facts.find(fact, flag::LIVE).is_none())
        };
        self.procedures.iter().enumerate().filter(is_outdated).map(|(_, procedure)| procedure.name()).collect()
    }
}
