//! Rules that depend on which classes and properties exist. They are made only for a model that needs them.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Specialiser, X, Y, stored};
use crate::graph::vocabulary::{
    ALL_DISJOINT_CLASSES, COMPLEMENT_OF, DIFFERENT_FROM, DISJOINT_UNION_OF, DISJOINT_WITH, SAME_AS, THING, TYPE,
};
use crate::graph::{Predicate, Relation, Term, flag};
use crate::rules::clause::{APART, TYPE_READ, TYPE_WRITTEN};
use crate::rules::{Arg, Atom, Rule};

impl Specialiser<'_> {
    /// Returns the predicates for which a given fact calls for no further rule.
    pub(super) fn reflection_rules(&mut self, written: &[Arc<Rule>]) -> BTreeSet<Predicate> {
        self.axiom.clear();
        let rules = || written.iter().map(Arc::as_ref).chain(&self.rules);
        let mut read = FxHashSet::default();
        for atom in rules().flat_map(|rule| &rule.body) {
            atom.walk(&mut |atom| read.extend(atom.predicate()));
        }
        let mut existing: BTreeSet<Predicate> =
            rules().flat_map(|rule| &rule.head).filter_map(Atom::predicate).collect();
        let filled =
            self.facts.relations.iter().filter(|relation| relation.end() > 0).map(|relation| relation.predicate);
        existing.extend(filled.filter(|predicate| predicate.name().is_some()));

        // Every individual is named by a given fact or by a rule's head. Reading only those keeps `owl:Thing` clear
        // of what is concluded through negation, which could not be stratified with equality.
        let names_a_term =
            |atom: &&Atom| atom.args().iter().any(|arg| arg.term().is_some_and(|term| !term.is_literal()));
        let mut sources: BTreeSet<Predicate> =
            rules().flat_map(|rule| &rule.head).filter(names_a_term).filter_map(Atom::predicate).collect();
        let has_given = |relation: &&Relation| relation.live_rows().any(|row| relation.has(row, flag::GIVEN));
        sources.extend(self.facts.relations.iter().filter(has_given).map(|relation| relation.predicate));

        self.same_vocabulary(&existing);
        if read.contains(&Predicate::Property(DIFFERENT_FROM)) {
            self.apart_by_class();
        }
        let written_classes: BTreeSet<Term> = self.facts.tuples(TYPE_WRITTEN).map(|args| args[1]).collect();
        for class in written_classes {
            self.rule("rdf-type", vec![stored(TYPE_WRITTEN, &[X, Arg::Term(class)])], Atom::class(class, X));
        }
        let reads_things =
            [Predicate::Class(THING), Predicate::Property(SAME_AS)].iter().any(|predicate| read.contains(predicate));
        for &predicate in &existing {
            if let Predicate::Class(class) = predicate {
                self.datatype_members(class);
                if read.contains(&Predicate::Property(TYPE)) {
                    self.rule("rdf-type", vec![stored(predicate, &[X])], stored(TYPE_READ, &[X, Arg::Term(class)]));
                }
            }
            if reads_things
                && sources.contains(&predicate)
                && predicate != Predicate::Class(THING)
                && self.facts.is_about_individuals(predicate)
            {
                self.things(predicate);
            }
        }
        if reads_things { sources } else { existing }
    }

    /// Members of disjoint classes differ. RL does not conclude that, but rules written for Pellet count on it.
    fn apart_by_class(&mut self) {
        let place = |this: &mut Self, sets: [Term; 2], classes: &[Term]| {
            for &class in classes {
                let head = stored(APART, &[Arg::Term(sets[0]), Arg::Term(sets[1]), Arg::Term(class), X]);
                this.rule("cax-diff", vec![Atom::class(class, X)], head);
            }
        };
        for property in [DISJOINT_WITH, COMPLEMENT_OF] {
            self.each_pair(property, |this, a, b| place(this, [a, b], &[a, b]));
        }
        self.each_set(ALL_DISJOINT_CLASSES, |this, set, classes| place(this, [set, set], classes));
        self.each_list(DISJOINT_UNION_OF, |this, _, classes| place(this, [this.axiom[0][2]; 2], classes));
        self.axiom.clear();
    }

    /// Whatever a fact about individuals names is an `owl:Thing`.
    fn things(&mut self, predicate: Predicate) {
        let args = &[X, Y][..predicate.arity()];
        for &arg in args {
            let is_resource = Atom::Not(vec![Atom::Call(crate::rules::Call::IsLiteral, vec![arg])]);
            self.rule("cls-thing", vec![stored(predicate, args), is_resource], Atom::class(THING, arg));
        }
    }

    /// Facts are rewritten in their arguments only, so names of one class or property are bridged by rules.
    fn same_vocabulary(&mut self, existing: &BTreeSet<Predicate>) {
        let mut bridges = Vec::new();
        for group in self.facts.equality.groups() {
            let is_used =
                |kind: fn(Term) -> Predicate| group.members.iter().any(|&member| existing.contains(&kind(member)));
            let kinds = (is_used(Predicate::Class), is_used(Predicate::Property));
            if kinds.0 || kinds.1 {
                let others = group.members.iter().filter(|&&member| member != group.representative);
                bridges.extend(others.map(|&member| (group.representative, member, kinds)));
            }
        }
        for (first, other, (is_class, is_property)) in bridges {
            self.axiom = vec![[other, SAME_AS, first]];
            for (from, to) in [(first, other), (other, first)] {
                if is_class {
                    self.subclass("eq-rep-o", from, to);
                }
                if is_property {
                    self.copy("eq-rep-p", from, to);
                }
            }
        }
        self.axiom.clear();
    }
}
