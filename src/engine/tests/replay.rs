//! Checks proofs step by step, by plain substitution and scans rather than by the joins that found them.

use std::collections::{BTreeSet, HashMap};

use crate::engine::bindings::Bindings;
use crate::engine::compute::{Inputs, Solutions};
use crate::engine::plan::Mode;
use crate::engine::{Bound, Derivation, Engine, Reason, compute};
use crate::graph::vocabulary::SAME_AS;
use crate::graph::{Fact, Facts, Predicate, Term};
use crate::rules::Arg;
use crate::rules::clause::Condition;

/// Proves every triple under all its names.
pub fn all_proofs(engine: &Engine, context: &str) {
    let mut finished = HashMap::new();
    for triple in engine.facts.triples(None, None, None) {
        replay(engine, &triple.into(), &mut finished, context);
    }
}

fn replay(engine: &Engine, fact: &Fact, finished: &mut HashMap<Fact, bool>, context: &str) {
    let facts = &engine.facts;
    let show = || {
        format!(
            "{:?}",
            fact.predicate.name().iter().chain(&fact.args).map(|&term| facts.terms.text(term)).collect::<Vec<_>>()
        )
    };
    if let Some(&is_finished) = finished.get(fact) {
        return assert!(is_finished, "the proof of {} is circular\n{context}", show());
    }
    finished.insert(fact.clone(), false);
    let reason = engine.reason(fact).unwrap_or_else(|| panic!("{} has no proof\n{context}", show()));
    let is_valid = match &reason {
        Reason::Given => facts.is_given(fact),
        Reason::Renamed { from: Some(from), links } => {
            from.predicate == fact.predicate && from.args.iter().zip(&fact.args).all(|(&a, &b)| are_linked(a, b, links))
        }
        Reason::Renamed { from: None, links } => {
            fact.predicate == Predicate::Property(SAME_AS) && are_linked(fact.args[0], fact.args[1], links)
        }
        Reason::Computed(..) => unreachable!("a bare model has no procedures"),
        Reason::Derived(derivation) => follows(facts, fact, derivation),
    };
    assert!(is_valid, "the step to {} is invalid\n{context}", show());
    for premise in reason.premises() {
        replay(engine, premise, finished, context);
    }
    finished.insert(fact.clone(), true);
}

fn are_linked(a: Term, b: Term, links: &[Fact]) -> bool {
    let mut reached = BTreeSet::from([a]);
    for link in links.iter().cycle().take(links.len() * links.len()) {
        if link.predicate == Predicate::Property(SAME_AS) && link.args.iter().any(|end| reached.contains(end)) {
            reached.extend(&link.args);
        }
    }
    reached.contains(&b)
}

fn follows(facts: &Facts, fact: &Fact, Derivation { clause, values, premises }: &Derivation) -> bool {
    let terms = &facts.terms;
    let value = |arg: &Arg| match *arg {
        Arg::Variable(variable) => values[variable].clone(),
        Arg::Term(term) => Bound::Term(term),
    };
    let fits = |args: &[Arg], row: &[Term]| {
        let repeats = |column: usize| {
            (0..column)
                .all(|earlier| args[earlier] != args[column] || terms.key(row[earlier]) == terms.key(row[column]))
        };
        (0..args.len()).all(|column| {
            if clause.is_defined(args[column]) {
                value(&args[column]).equals(&Bound::Term(row[column]), terms)
            } else {
                repeats(column)
            }
        })
    };
    let holds = |(condition, premises): (&Condition, &Vec<Fact>)| match condition {
        Condition::Match { pattern, .. } => {
            premises[0].predicate == pattern.predicate && fits(&pattern.args, &premises[0].args)
        }
        Condition::Absent(pattern) => !facts.tuples(pattern.predicate).any(|row| fits(&pattern.args, row)),
        Condition::Fold { function, pattern, group, result } => {
            let members: Vec<&[Term]> = facts
                .tuples(pattern.predicate)
                .filter(|row| fits(&pattern.args[..*group], row))
                .map(|row| &row[*group..])
                .collect();
            let is_complete = members.len() == premises.len();
            is_complete
                && compute::fold(terms, *function, &compute::distinct_firsts(terms, members))
                    .unwrap()
                    .equals(&value(result), terms)
        }
        Condition::Call { call, args, negated } => {
            let (mut bindings, mut solutions) = (Bindings::new(values.len(), 0), Solutions::default());
            values.iter().enumerate().for_each(|(variable, value)| bindings.set(variable, value.clone()));
            let inputs = Inputs { bindings: &bindings, args, modes: &vec![Mode::Read; args.len()], names: &[] };
            solutions.find(facts, call, &inputs).unwrap();
            (solutions.count > 0) != *negated
        }
    };
    clause.head.predicate == fact.predicate
        && fits(&clause.head.args, &fact.args)
        && clause.body.iter().map(|literal| &literal.condition).zip(premises).all(holds)
}
