//! Seeded property tests on random rules and facts.

mod naive;
mod random;
mod replay;

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::{Loader, Model};
use random::{Fact, NAMESPACE, Program, Value};

/// Set `OAM_SEEDS` for a longer run.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("OAM_SEEDS").map_or(60, |count| count.parse().unwrap())
}

fn load(program: &Program, facts: &BTreeSet<Fact>) -> Model {
    let prefixes = format!("@prefix : <{NAMESPACE}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .\n");
    let turtle = format!("{prefixes}{}{}", program.axioms(), random::turtle(facts));
    let rules = format!("{prefixes}{}", program.text());
    Loader::new()
        .bare(true)
        .text("facts.ttl", &turtle)
        .text("rules.swrl", &rules)
        .load()
        .unwrap_or_else(|error| panic!("{error}\n{rules}"))
}

/// All that holds of the random individuals, in its exact spelling.
fn closure(model: &Model) -> BTreeSet<Fact> {
    let terms = &model.facts().terms;
    let local = |term| crate::graph::local_name(terms.text(term));
    let value = |term: crate::graph::Term| match term.is_literal() {
        true => Value::Number(
            terms.text(term).trim_end_matches(".0").parse().unwrap(),
            terms.datatype(term) == crate::graph::vocabulary::DECIMAL,
        ),
        false => Value::Thing(local(term)[1..].parse().unwrap()),
    };
    let about_things = model.closure(false).unwrap().into_iter().filter(|triple| local(triple[0]).starts_with('i'));
    about_things
        .map(|[subject, property, object]| match local(property) {
            "type" => (local(object).to_owned(), vec![value(subject)]),
            name => (name.to_owned(), vec![value(subject), value(object)]),
        })
        .collect()
}

/// `x owl:sameAs x` is written only where it is stated.
fn by_value(facts: BTreeSet<Fact>) -> BTreeSet<Fact> {
    let telling = facts.into_iter().filter(|(name, args)| name != "sameAs" || args[0] != args[1]);
    telling.map(|(name, args)| (name, args.into_iter().map(Value::plain).collect())).collect()
}

#[track_caller]
fn assert_same(found: &BTreeSet<Fact>, expected: &BTreeSet<Fact>, context: &str) {
    let (extra, missing): (Vec<_>, Vec<_>) =
        (found.difference(expected).collect(), expected.difference(found).collect());
    assert!(extra.is_empty() && missing.is_empty(), "extra: {extra:?}\nmissing: {missing:?}\n{context}");
}

#[test]
fn the_engine_agrees_with_a_naive_evaluator() {
    let mut inferred = 0;
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let program = Program::new(&mut rng);
        let facts: BTreeSet<Fact> = (0..rng.usize(5..30)).map(|_| program.fact(&mut rng)).collect();
        let expected = by_value(naive::evaluate(&program, &facts));
        let context = format!("seed {seed}\n{}{}{}", program.text(), program.axioms(), random::turtle(&facts));
        assert_same(&by_value(closure(&load(&program, &facts))), &expected, &context);
        inferred += expected.len().saturating_sub(facts.len());
    }
    assert!(inferred > 5 * seeds().count(), "the random rules hardly fire");
}

#[test]
fn any_sequence_of_edits_equals_a_fresh_run_and_every_proof_replays() {
    let (mut edits, mut restarts) = (0, 0);
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let program = Program::new(&mut rng);
        let mut facts: BTreeSet<Fact> = (0..rng.usize(5..25)).map(|_| program.fact(&mut rng)).collect();
        let mut model = load(&program, &facts);
        let mut context = format!("seed {seed}\n{}{}{}", program.text(), program.axioms(), random::turtle(&facts));
        replay::all_proofs(&model.engine, &context);
        for _ in 0..12 {
            let remove: BTreeSet<Fact> = (0..rng.usize(0..4)).filter_map(|_| rng.choice(&facts).cloned()).collect();
            let insert: BTreeSet<Fact> = (0..rng.usize(0..4)).map(|_| program.fact(&mut rng)).collect();
            facts = &(&facts - &remove) | &insert;
            context += &format!("remove {}insert {}", random::turtle(&remove), random::turtle(&insert));
            let runs = model.engine.fresh_runs;
            model.edit(&random::turtle(&remove), &random::turtle(&insert)).unwrap();
            edits += 1;
            restarts += usize::from(model.engine.fresh_runs > runs);
            assert_same(&closure(&model), &closure(&load(&program, &facts)), &context);
            replay::all_proofs(&model.engine, &context);
        }
    }
    assert!(
        restarts * 4 < edits,
        "{restarts} of {edits} edits started again, so little of the incremental path was tried"
    );
}

#[test]
fn things_that_share_a_key_are_merged_by_about_one_link_each() {
    const THINGS: usize = 300;
    for (axiom, fact) in [
        (":p a owl:InverseFunctionalProperty", "$ :p :key"),
        (":p a owl:FunctionalProperty", ":key :p $"),
        (":C owl:hasKey (:p)", "$ a :C ; :p 7"),
        (":key a [ owl:onProperty :p ; owl:maxCardinality 1 ]", ":key :p $"),
    ] {
        let facts: String = (0..THINGS).map(|number| fact.replace('$', &format!(":i{number}")) + " .\n").collect();
        let text =
            format!("@prefix : <{NAMESPACE}> . @prefix owl: <http://www.w3.org/2002/07/owl#> . {axiom} . {facts}");
        let model = Loader::new().bare(true).text("keys.ttl", &text).load().unwrap();
        let groups: Vec<_> = model.facts().equality.groups().collect();
        assert_eq!(Vec::from_iter(groups.iter().map(|group| group.members.len())), [THINGS], "{axiom}");
        assert!(groups[0].outdated.len() < 5 * THINGS, "{axiom}: {} facts were rewritten", groups[0].outdated.len());
    }
}
