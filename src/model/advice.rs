//! What the user should know about the limits of the answers.

use std::collections::BTreeSet;

use super::Model;
use crate::error::Warning;
use crate::graph::vocabulary::{BUILT_IN_AUX, DATATYPE_PROPERTY, DIFFERENT_FROM, OBJECT_PROPERTY, TYPE};
use crate::graph::{Predicate, Relation, Term, flag};
use crate::rules::clause::APART;
use crate::rules::owl::profile;
use crate::rules::{Atom, print};

impl Model {
    /// What was guessed, repaired or passed over in loading and reasoning, such as an import that was not found.
    ///
    /// A rule of an ontology that cannot run is a finding of [`Model::check`] instead.
    #[must_use]
    pub fn warnings(&self) -> Vec<Warning> {
        let faults =
            self.engine.faults().filter(|(rule, _)| !self.is_built_in(&rule.origin)).map(|(rule, fault)| Warning {
                location: self.locate_origin(&rule.origin),
                message: format!("rule {:?} passed over a match, because a built-in failed: {fault}", rule.name),
            });
        let mixed = self.facts().relations.iter().filter_map(|relation| self.mixed_use(relation));
        self.warnings
            .iter()
            .cloned()
            .chain(faults.chain(mixed).chain(self.waiting_for_differences()).collect::<BTreeSet<_>>())
            .collect()
    }

    /// OWL does not take different names for different things, which surprises most who write `differentFrom`.
    fn waiting_for_differences(&self) -> impl Iterator<Item = Warning> {
        let is_difference = |atom: &Atom| atom.predicate() == Some(Predicate::Property(DIFFERENT_FROM));
        let has_none = self.facts().relation(APART).is_some_and(|apart| apart.live_rows().next().is_none());
        let waiting = self.engine.rules.iter().filter(move |rule| has_none && rule.body.iter().any(is_difference));
        waiting.map(|rule| Warning {
            location: self.locate_origin(&rule.origin),
            message: format!(
                "rule {:?} cannot match: it asks for differentFrom, and the model says of no two things that they differ. \
                 State owl:AllDifferent, or write swrlb:notEqual to tell names apart",
                rule.name
            ),
        })
    }

    /// The misspelt vocabulary terms, for commands that do not run the check on them.
    pub(crate) fn unknown_terms(&self) -> Vec<Warning> {
        let facts = self.facts();
        let slips = facts
            .terms
            .find_named(BUILT_IN_AUX, "unknownTerm")
            .into_iter()
            .flat_map(|name| facts.tuples(Predicate::Auxiliary(name, 5)));
        let warning = |args: &[Term]| Warning {
            location: self.locate([args[0], args[1], args[2]]),
            message: format!("{} is not defined; {}", self.names().short(args[3]), facts.terms.text(args[4])),
        };
        first_of_each_message(slips.map(warning).collect())
    }

    /// OWL forbids one property for both things and data, and other reasoners fail on it without saying so.
    fn mixed_use(&self, relation: &Relation) -> Option<Warning> {
        let (facts, Predicate::Property(property)) = (self.facts(), relation.predicate) else { return None };
        // The built-in ontology's own properties have a check for this.
        if !facts.is_about_individuals(relation.predicate)
            || facts.terms.text(property).starts_with(super::built_in::HOME)
        {
            return None;
        }
        let stated = |literal: bool| {
            let mut rows = relation.live_rows().filter(|&row| relation.has(row, flag::STATED));
            rows.find(|&row| relation.args(row)[1].is_literal() == literal)
                .and_then(|row| relation.predicate.triple(relation.args(row)))
        };
        let [for_things, for_data] =
            [OBJECT_PROPERTY, DATATYPE_PROPERTY].map(|kind| facts.is_given(&[property, TYPE, kind].into()));
        let name = self.names().short(property);
        let (triple, fault) = match (for_things, for_data) {
            (true, true) => {
                ([property, TYPE, DATATYPE_PROPERTY], "is declared both an object property and a data property")
            }
            (true, false) => (stated(true)?, "is an object property, but has a literal as its value here"),
            (false, true) => (stated(false)?, "is a data property, but has an individual as its value here"),
            (false, false) => (stated(false).and(stated(true))?, "has individuals as values, and here a literal"),
        };
        let message = format!("{name} {fault}. OWL keeps the two kinds of property apart; here it serves as both");
        Some(Warning { location: self.locate(triple), message })
    }

    /// The axioms and rule atoms that say more than OWL 2 RL can use, each with its place.
    pub(crate) fn beyond_profile(&self) -> Vec<Warning> {
        let axioms = profile::unusable_axioms(self.facts()).into_iter();
        let axioms =
            axioms.map(|triple| Warning { location: self.locate(triple), message: print::axiom(self.names(), triple) });
        let running = self.rules.iter().filter(|rule| rule.enabled && rule.problem.is_none());
        let expressions = running.flat_map(|rule| {
            profile::unusable_expressions(self.facts(), rule).into_iter().map(|class| Warning {
                location: self.locate_origin(&rule.origin),
                message: format!("{} in rule {:?}", print::operand(self.names(), class), rule.name),
            })
        });
        first_of_each_message(axioms.chain(expressions).collect())
    }
}

fn first_of_each_message(mut warnings: Vec<Warning>) -> Vec<Warning> {
    warnings.sort();
    let mut seen = BTreeSet::new();
    warnings.retain(|warning| seen.insert(warning.message.clone()));
    warnings
}
