//! Finds the terms of users' rules that can never match. A slip in one would otherwise go unnoticed.

use std::collections::BTreeSet;

use super::spelling::Dictionary;
use super::{Model, Role};
use crate::error::Warning;
use crate::graph::vocabulary::{SWRLB, is_language_term};
use crate::graph::{Predicate, Term, local_name, suggestions};
use crate::rules::builtins::Builtin;
use crate::rules::{Atom, Origin, Rule};

impl Model {
    pub(super) fn warn_of_slips_in_rules(&mut self) {
        let own: Vec<&Rule> =
            self.rules.iter().filter(|rule| rule.enabled && !self.is_built_in(&rule.origin)).collect();
        if own.is_empty() {
            return;
        }
        let terms = &self.facts().terms;
        let heads = || own.iter().flat_map(|rule| &rule.head);
        let concluded: BTreeSet<Predicate> = heads().filter_map(Atom::predicate).collect();
        let mut mentioned = vec![false; terms.count()];
        let stated = self.documents.all_triples().iter().flatten().copied();
        stated.chain(heads().flat_map(|atom| self.names_in(atom))).for_each(|term| mentioned[term.index()] = true);
        let has_model = self.documents.quads(|role| role != Role::BuiltIn).next().is_some();
        let standard = Dictionary::new(terms, std::iter::empty(), std::iter::empty());

        let slip = |name: Term| {
            let (iri, short) = (terms.text(name), self.names().short(name));
            let dictionary = self.intake.dictionary.as_ref().or(is_language_term(iri).then_some(&standard));
            if let Some(dictionary) = dictionary.filter(|dictionary| dictionary.is_unknown(iri)) {
                return Some(format!("{short} is not defined; {}", dictionary.hint(iri)));
            }
            (has_model && !mentioned[name.index()] && !is_language_term(iri)).then(|| {
                let known = terms
                    .iris()
                    .filter(|term| mentioned[term.index()])
                    .map(|term| (local_name(terms.text(term)), term));
                let near = suggestions(local_name(iri), known)
                    .first()
                    .map(|&near| format!("; did you mean {}?", self.names().short(near)));
                format!("{short} occurs in no file and no rule concludes it{}", near.unwrap_or_default())
            })
        };
        let mut warnings = Vec::new();
        for rule in own.iter() {
            let mut slips = BTreeSet::new();
            for atom in rule.atoms() {
                match atom.predicate().filter(|predicate| !concluded.contains(predicate)) {
                    Some(Predicate::Auxiliary(name, arity)) => {
                        slips.insert(format!(
                            "no rule concludes aux:{} with {arity} arguments",
                            local_name(terms.text(name))
                        ));
                    }
                    Some(predicate @ Predicate::Property(name))
                        if matches!(rule.origin, Origin::Node(_)) && self.facts().id(predicate).is_none() =>
                    {
                        let builtin = Builtin::from_iri(&format!("{SWRLB}{}", local_name(terms.text(name))));
                        slips.extend(builtin.map(|builtin| {
                            format!(
                                "{} is a property without facts; did you mean {}?",
                                self.names().short(name),
                                builtin.name()
                            )
                        }));
                    }
                    _ => {}
                }
                slips.extend(self.names_in(atom).filter_map(slip));
            }
            let location = || self.locate_origin(&rule.origin);
            warnings.extend(
                slips
                    .into_iter()
                    .map(|slip| Warning { location: location(), message: format!("in rule {:?}, {slip}", rule.name) }),
            );
        }
        self.warnings.extend(warnings);
    }

    /// The class, property and individuals of an atom, and the standard datatypes of its literals.
    fn names_in<'a>(&'a self, atom: &'a Atom) -> impl Iterator<Item = Term> + 'a {
        let terms = &self.facts().terms;
        let name = atom
            .predicate()
            .filter(|predicate| !matches!(predicate, Predicate::Auxiliary(..)))
            .and_then(Predicate::name);
        let constants = atom.args().iter().filter_map(|arg| arg.term()).filter_map(|term| match term.is_literal() {
            true => Some(terms.datatype(term)).filter(|&datatype| is_language_term(terms.text(datatype))),
            false => Some(term),
        });
        name.into_iter().chain(constants).filter(|term| term.is_iri())
    }
}
