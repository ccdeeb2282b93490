//! How an analysis reads the facts, and how it states its results for the rules to judge.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Words;
use crate::assembly::shapes::Shapes;
use crate::engine::{Bound, Lookups, Piece, SHARED, Statement};
use crate::graph::{Access, Fact, Facts, Predicate, Relation, Term, Terms, Window};
use crate::mechanics::vector::parse_vector;

/// Most lookups find one fact or none.
type Rows<'a> = SmallVec<[&'a [Term]; 2]>;

/// Reads only what its analysis has declared, since nothing else is sure to be complete, and keeps each fact that
/// it finds as a premise. Answers are in an order that does not depend on that of the input.
pub struct Reader<'a> {
    pub(super) facts: &'a Facts,
    pub(super) words: &'a Words,
    /// For each word that is read, its relation if that has rows.
    pub(super) relations: Vec<Option<&'a Relation>>,
    premises: Vec<Fact>,
    pub(super) statements: Vec<Statement>,
    pub(super) lookups: Option<RefCell<Lookups>>,
    /// The pieces that are done again, if the others still stand.
    pub(super) only: Option<FxHashSet<Piece>>,
    pub(super) piece: Piece,
    pub(super) gives_up: bool,
    /// Those of the model, for an analysis that the engine runs.
    pub shapes: Shapes,
}

impl<'a> Reader<'a> {
    pub fn new(facts: &'a Facts, words: &'a Words) -> Self {
        let (premises, statements) = Default::default();
        let mut relations = vec![None; words.reads.len()];
        for &(predicate, position) in words.reads.values() {
            relations[position] = facts.relation(predicate).filter(|relation| relation.end() > 0);
        }
        Reader {
            facts,
            words,
            relations,
            premises,
            statements,
            lookups: None,
            only: None,
            piece: SHARED,
            gives_up: false,
            shapes: Shapes::default(),
        }
    }

    /// For code that reads the facts of these words directly. They must be declared all the same.
    pub fn facts_of(&self, words: &str) -> &'a Facts {
        words.split_whitespace().for_each(|word| self.note(self.words.reads[word].1, None));
        self.facts
    }

    fn note(&self, position: usize, key: Option<Term>) {
        let Some(mut lookups) = self.lookups.as_ref().map(RefCell::borrow_mut) else { return };
        match key {
            Some(key) => lookups.look_up(self.piece, position, key),
            None => lookups.scan(position),
        }
    }

    /// Whether a word has no facts. It is only for skipping work that would state nothing.
    pub fn has_none(&self, word: &str) -> bool {
        let (predicate, position) = self.words.reads[word];
        let has_none = self.facts.relation(predicate).is_none_or(|relation| relation.live_rows().next().is_none());
        if has_none {
            self.note(position, None);
        }
        has_none
    }

    pub fn terms(&self) -> &'a Terms {
        &self.facts.terms
    }

    /// The facts of a word whose first arguments are `start`.
    pub fn rows(&mut self, word: &str, start: &[Term]) -> Vec<&'a [Term]> {
        self.find_premises(word, start).into_vec()
    }

    /// Like [`Reader::rows`], for facts that are no premises, such as the list of things to analyse.
    pub fn peek(&self, word: &str, start: &[Term]) -> Vec<&'a [Term]> {
        self.find(word, start).1.into_vec()
    }

    fn find_premises(&mut self, word: &str, start: &[Term]) -> Rows<'a> {
        let (predicate, rows) = self.find(word, start);
        self.premises.extend(rows.iter().filter_map(|row| Some(Fact::new(predicate?, row))));
        rows
    }

    fn find(&self, word: &str, start: &[Term]) -> (Option<Predicate>, Rows<'a>) {
        let (facts, declared) = (self.facts, self.words.reads.get(word));
        debug_assert!(declared.is_some(), "{word} is read, but not declared");
        let Some(&(predicate, position)) = declared else { return Default::default() };
        let key = |&term: &Term| facts.terms.key(facts.equality.representative(term));
        if self.lookups.is_some() {
            self.note(position, start.first().map(key));
        }
        let Some(relation) = self.relations[position] else { return Default::default() };
        let mut keys: SmallVec<[Term; 4]> = SmallVec::from_slice(start);
        keys.iter_mut().for_each(|term| *term = key(term));
        let rows = relation.lookup(&facts.terms, Access::on((1 << start.len()) - 1), &keys, Window::LIVE);
        let mut rows: Rows<'a> = rows.map(|row| relation.args(row)).collect();
        let order = |a: &Term, b: &Term| facts.terms.order(*a).cmp(&facts.terms.order(*b));
        rows.sort_by(|a, b| a.iter().zip(*b).find(|(a, b)| a != b).map_or(Ordering::Equal, |(a, b)| order(a, b)));
        (Some(predicate), rows)
    }

    pub fn is_a(&mut self, thing: Term, class: &str) -> bool {
        !self.find_premises(class, &[thing]).is_empty()
    }

    pub fn values(&mut self, subject: Term, property: &str) -> Vec<Term> {
        self.find_premises(property, &[subject]).iter().map(|row| row[1]).collect()
    }

    /// The one thing that has this value, if there is just one.
    pub fn subject(&mut self, property: &str, value: Term) -> Option<Term> {
        let (facts, (predicate, position)) = (self.facts, self.words.reads[property]);
        let key = [facts.terms.key(facts.equality.representative(value))];
        self.note(position, Some(key[0]));
        let relation = facts.relation(predicate)?;
        let mut rows = relation.lookup(&facts.terms, Access::on(0b10), &key, Window::LIVE);
        let only = relation.args(rows.next().filter(|_| rows.next().is_none())?);
        self.premises.push(Fact::new(predicate, only));
        Some(only[0])
    }

    /// `None` also where there are several different values, which a check reports.
    pub fn value(&mut self, subject: Term, property: &str) -> Option<Term> {
        let (rows, terms) = (self.find_premises(property, &[subject]), self.terms());
        let first = rows.first()?[1];
        rows.iter().all(|row| terms.key(row[1]) == terms.key(first)).then_some(first)
    }

    pub fn text(&mut self, subject: Term, property: &str) -> Option<&'a str> {
        self.value(subject, property).map(|value| self.terms().text(value))
    }

    pub fn is_true(&mut self, subject: Term, property: &str) -> bool {
        self.text(subject, property).is_some_and(|text| text == "1" || text.eq_ignore_ascii_case("true"))
    }

    pub fn number(&mut self, subject: Term, property: &str) -> Option<f64> {
        self.value(subject, property).and_then(|value| self.terms().value(value)?.to_f64())
    }

    pub fn vector<const N: usize>(&mut self, subject: Term, property: &str) -> Option<[f64; N]> {
        parse_vector(self.text(subject, property)?, N).ok()?.try_into().ok()
    }

    /// Takes another statement of this analysis as a premise, so that a proof has steps.
    pub fn cite(&mut self, word: &str, args: &[Term]) {
        self.premises.extend(self.words.writes.get(word).map(|&(predicate, _)| Fact::new(predicate, args)));
    }

    /// The facts that have been read since the last call.
    pub fn take_premises(&mut self) -> Arc<[Fact]> {
        let premises = distinct(&self.premises);
        self.premises.clear();
        premises
    }

    pub fn state(&mut self, word: &str, args: Vec<Bound>, premises: &Arc<[Fact]>) {
        let predicate = self
            .words
            .writes
            .get(word)
            .map(|&(predicate, _)| predicate)
            .filter(|predicate| predicate.arity() == args.len());
        debug_assert!(predicate.is_some(), "{word}/{} is stated, but not declared", args.len());
        let (piece, is_due) = (self.piece, self.only.as_ref().is_none_or(|pieces| pieces.contains(&self.piece)));
        let statement = |predicate| Statement { predicate, args, premises: premises.clone(), piece };
        self.statements.extend(predicate.filter(|_| is_due).map(statement));
    }
}

/// Each fact once, where it first stands.
pub fn distinct(facts: &[Fact]) -> Arc<[Fact]> {
    const FEW: usize = 24;
    let mut firsts: SmallVec<[&Fact; FEW]> = SmallVec::new();
    match facts.len() {
        0 => return Arc::default(),
        1..=FEW => firsts.extend((0..facts.len()).filter(|&at| !facts[..at].contains(&facts[at])).map(|at| &facts[at])),
        many => {
            let mut seen = FxHashSet::with_capacity_and_hasher(many, Default::default());
            firsts.extend(facts.iter().filter(|&fact| seen.insert(fact)));
        }
    }
    firsts.iter().map(|&fact| fact.clone()).collect()
}
