//! What an analysis declares, and how the engine runs it. It reads facts and states its results with a [`Reader`].

mod pieces;
mod reader;

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use reader::{Reader, distinct};

use super::shapes::Shapes;
use crate::engine::{Bound, Pass, Procedure, Statement};
use crate::graph::value::Value;
use crate::graph::vocabulary::{BUILT_IN_AUX, XSD};
use crate::graph::{Facts, Predicate, Prefixes, Term, Terms};

/// Numerics that run between the strata of the rules.
///
/// After an edit it runs again only if something that it looked at has changed. If that was within
/// [`Reader::for_each`], it runs for those subjects alone.
pub struct Analysis {
    /// What a proof calls it.
    pub name: &'static str,
    /// All that it reads, with spaces between: `oam:Part` is a class, `oam:axis` a property, and `aux:joins/3` a helper.
    pub reads: &'static str,
    /// The helpers that it states, such as `aux:mobility/2`.
    pub writes: &'static str,
    pub run: fn(&mut Reader<'_>),
}

/// The predicates behind the words of an analysis.
pub struct Words {
    /// Each with its position among them.
    reads: FxHashMap<&'static str, (Predicate, usize)>,
    writes: FxHashMap<&'static str, (Predicate, usize)>,
}

fn predicates(words: &'static str, mut term: impl FnMut(&str) -> Term) -> FxHashMap<&'static str, (Predicate, usize)> {
    let mut prefixes = Prefixes::default();
    prefixes.set("aux", BUILT_IN_AUX);
    let entry = |word: &'static str| {
        let (name, arity) = word.split_once('/').map_or((word, None), |(name, arity)| (name, arity.parse().ok()));
        let (prefix, local) = name.split_once(':').unwrap_or_default();
        let term = term(&format!("{}{local}", prefixes.namespace(prefix).unwrap_or_default()));
        let plain =
            if local.starts_with(char::is_uppercase) { Predicate::Class(term) } else { Predicate::Property(term) };
        (name, arity.map_or(plain, |arity| Predicate::Auxiliary(term, arity)))
    };
    let mut predicates = FxHashMap::default();
    for (name, predicate) in words.split_whitespace().map(entry) {
        let position = predicates.len();
        predicates.entry(name).or_insert((predicate, position));
    }
    predicates
}

impl Words {
    /// For reading a finished model, as a command does. A word that the model lacks has no facts.
    pub fn find(terms: &Terms, reads: &'static str) -> Words {
        Words {
            reads: predicates(reads, |iri| terms.find_iri(iri).unwrap_or(Term::NONE)),
            writes: FxHashMap::default(),
        }
    }
}

struct Prepared {
    analysis: &'static Analysis,
    words: Words,
    reads: Vec<Predicate>,
    shapes: Shapes,
}

impl Analysis {
    pub fn procedure(&'static self, terms: &mut Terms, shapes: &Shapes) -> Arc<dyn Procedure> {
        let [reads, writes] = [self.reads, self.writes].map(|words| predicates(words, |iri| terms.iri(iri)));
        let mut ordered: Vec<_> = reads.values().copied().collect();
        ordered.sort_by_key(|&(_, position)| position);
        let ordered = ordered.into_iter().map(|(predicate, _)| predicate).collect();
        Arc::new(Prepared { analysis: self, words: Words { reads, writes }, reads: ordered, shapes: shapes.clone() })
    }
}

impl Procedure for Prepared {
    fn name(&self) -> &'static str {
        self.analysis.name
    }

    fn reads(&self) -> &[Predicate] {
        &self.reads
    }

    fn writes(&self) -> Vec<Predicate> {
        self.words.writes.values().map(|&(predicate, _)| predicate).collect()
    }

    fn run(&self, facts: &Facts, mut pass: Pass<'_>) -> Option<Vec<Statement>> {
        let mut reader = Reader::new(facts, &self.words);
        reader.shapes = self.shapes.clone();
        // The reader is lent these whole, so that it stays covariant in its lifetime.
        reader.lookups = pass.lookups.as_deref_mut().map(|lookups| RefCell::new(std::mem::take(lookups)));
        reader.only = pass.only.as_deref_mut().map(std::mem::take);
        (self.analysis.run)(&mut reader);
        pass.lookups.into_iter().zip(reader.lookups).for_each(|(place, lookups)| *place = lookups.into_inner());
        pass.only.into_iter().zip(reader.only).for_each(|(place, only)| *place = only);
        (!reader.gives_up).then_some(reader.statements)
    }
}

pub fn text(text: &str) -> Bound {
    Bound::Value(Value::text(text))
}

pub fn count(count: usize) -> Bound {
    Bound::Value(Value::from_count(count))
}

/// Rounded, so that rules compare what a user reads and not the last bits of a float.
pub fn decimal(number: f64, places: usize) -> Bound {
    Value::parse(&format!("{number:.places$}"), &format!("{XSD}decimal"), None).map_or(Bound::Nothing, Bound::Value)
}
