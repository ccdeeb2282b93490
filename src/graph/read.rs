//! Small questions to the facts, for code that reads a structure such as a rule or a list out of them.
//!
//! Answers are representatives, in an order that does not depend on the order of the input.

use rustc_hash::FxHashSet;

use super::vocabulary::{FIRST, NIL, REST};
use super::{Access, Facts, Predicate, Term, Window};

impl Facts {
    fn sorted(&self, terms: impl Iterator<Item = Term>) -> Vec<Term> {
        let mut terms: Vec<Term> = terms.collect();
        terms.sort_by_key(|&term| self.terms.order(term));
        terms
    }

    /// In no particular order.
    pub fn values(&self, subject: Term, property: Term) -> impl Iterator<Item = Term> + '_ {
        let key = self.terms.key(self.equality.representative(subject));
        self.relation(Predicate::Property(property)).into_iter().flat_map(move |relation| {
            let rows = relation.lookup(&self.terms, Access::on(1), &[key], Window::LIVE);
            rows.map(move |row| relation.args(row)[1])
        })
    }

    pub fn objects(&self, subject: Term, property: Term) -> Vec<Term> {
        self.sorted(self.values(subject, property))
    }

    pub fn object(&self, subject: Term, property: Term) -> Option<Term> {
        self.values(subject, property).min_by_key(|&term| self.terms.order(term))
    }

    /// The arguments of every fact of a predicate, in no particular order.
    pub fn tuples(&self, predicate: Predicate) -> impl Iterator<Item = &[Term]> {
        self.relation(predicate).into_iter().flat_map(|relation| relation.live_rows().map(|row| relation.args(row)))
    }

    pub fn instances(&self, class: Term) -> Vec<Term> {
        self.sorted(self.tuples(Predicate::Class(class)).map(|args| args[0]))
    }

    pub fn is_a(&self, individual: Term, class: Term) -> bool {
        let key = self.terms.key(self.equality.representative(individual));
        self.relation(Predicate::Class(class))
            .is_some_and(|relation| relation.lookup(&self.terms, Access::on(1), &[key], Window::LIVE).next().is_some())
    }

    /// The members of an RDF list. `None` if it is cut short or circular.
    pub fn list(&self, mut node: Term) -> Option<Vec<Term>> {
        let mut members = Vec::new();
        let mut seen = FxHashSet::default();
        while node != self.equality.representative(NIL) {
            if !seen.insert(node) {
                return None;
            }
            members.push(self.object(node, FIRST)?);
            node = self.object(node, REST)?;
        }
        Some(members)
    }
}
