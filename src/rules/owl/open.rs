//! Rules with a variable for a class or property, such as `oam:unit(?p, ?unit) ^ ?p(?s, ?value)`.
//! Each runs as one copy for every value that its guard lists.

use std::collections::BTreeSet;

use crate::graph::{Facts, Predicate, Term};
use crate::rules::{Arg, Atom, Call, Rule, Variable};

/// The predicate and column of the first atom of the body that lists the variable's values.
pub fn guard(rule: &Rule, variable: Variable) -> Option<(Predicate, usize)> {
    rule.body.iter().find_map(|atom| match atom {
        Atom::Fact(pattern) => {
            Some((pattern.predicate, pattern.args.iter().position(|&arg| arg == Arg::Variable(variable))?))
        }
        _ => None,
    })
}

impl Rule {
    /// The variables that stand for a class or property.
    pub fn open_variables(&self) -> BTreeSet<Variable> {
        let mut open = BTreeSet::new();
        for atom in self.body.iter().chain(&self.head) {
            atom.walk(&mut |atom| {
                if let Atom::Open(variable, _) = atom {
                    open.insert(*variable);
                }
            });
        }
        open
    }
}

fn close(atom: &mut Atom, variable: Variable, name: Term) {
    match atom {
        Atom::Open(open, args) if *open == variable => {
            *atom = match args[..] {
                [subject, object] => Atom::property(name, subject, object),
                _ => Atom::class(name, args[0]),
            }
        }
        Atom::Not(body) | Atom::Aggregate(crate::rules::Aggregate { body, .. }) => {
            body.iter_mut().for_each(|atom| close(atom, variable, name));
        }
        _ => {}
    }
}

/// None for a rule without such a variable.
pub(super) fn copies(facts: &Facts, rule: &Rule) -> Vec<Rule> {
    let open = rule.open_variables();
    let mut copies = Vec::from_iter((!open.is_empty()).then(|| rule.clone()));
    for variable in open {
        let Some((predicate, column)) = guard(rule, variable) else { return Vec::new() };
        let names: BTreeSet<Term> = facts.tuples(predicate).map(|args| args[column]).collect();
        let copy = |rule: &Rule, name: Term| {
            let mut copy = rule.clone();
            let at = copy.report.as_mut().and_then(|report| report.at.as_mut());
            copy.body.iter_mut().chain(&mut copy.head).chain(at).for_each(|atom| close(atom, variable, name));
            copy.body.push(Atom::Call(Call::Same, vec![Arg::Variable(variable), Arg::Term(name)]));
            copy
        };
        copies = copies.iter().flat_map(|rule| names.iter().map(|&name| copy(rule, name))).collect();
    }
    copies
}
