//! Which condition keeps each rule from concluding a fact.

use serde::Serialize;

use super::{Citation, cite, condition_text};
use crate::Model;
use crate::engine::{Attempt, Bound};
use crate::graph::{Fact, Predicate, Term};
use crate::rules::clause::Condition;
use crate::rules::{Arg, Atom, Origin, Pattern, print};

/// How far to follow a missing fact into the rules that could have concluded it.
const MAX_DEPTH: usize = 2;
/// How many rules to show for each missing fact below the first.
const MAX_NESTED: usize = 3;

#[derive(Debug, Serialize)]
pub struct Failure {
    pub rule: Citation,
    /// The conditions that hold together, with values for which they do.
    pub holds: Vec<String>,
    /// The first condition that cannot hold with them, or why the rule does not run.
    pub fails: String,
    /// If that condition is a missing fact, the rules that come nearest to concluding it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub causes: Vec<Failure>,
}

impl Failure {
    /// Whether it tells more than that some axiom has not one condition met.
    pub fn is_telling(&self) -> bool {
        !self.holds.is_empty() || !self.causes.is_empty() || !self.rule.is_axiom
    }
}

/// The rules that could conclude the fact, those that come nearest first.
pub fn why_not(model: &Model, fact: &Fact) -> Vec<Failure> {
    let mut failures = failures(model, fact.predicate, &fact.args, &mut vec![fact.clone()]);
    let concludes = |atom: &Atom| matches!(atom, Atom::Fact(Pattern { predicate, .. }) if *predicate == fact.predicate);
    for rule in model.rules.iter().filter(|rule| rule.head.iter().any(concludes)) {
        let fails = match &rule.problem {
            _ if !rule.enabled => "the rule is disabled".into(),
            Some(problem) => format!("the rule cannot run: {problem}"),
            None => continue,
        };
        let text = print::rule(model.names(), rule);
        let rule = Citation {
            name: rule.name.clone(),
            is_axiom: false,
            is_helper: false,
            text,
            location: model.locate_origin(&rule.origin),
        };
        failures.insert(0, Failure { rule, holds: Vec::new(), fails, causes: Vec::new() });
    }
    failures
}

/// Why a check has no finding on a subject.
pub fn why_no_finding(model: &Model, check: &str, subject: Term) -> Vec<Failure> {
    let clauses = model.engine.reports().map(|(clause, _)| clause);
    let of_check = clauses
        .filter(|clause| clause.rule.report.as_ref().is_some_and(|report| report.check == check && !report.unchecked));
    of_check.flat_map(|clause| failures(model, clause.head.predicate, &[subject], &mut Vec::new())).collect()
}

fn failures(model: &Model, predicate: Predicate, args: &[Term], asked: &mut Vec<Fact>) -> Vec<Failure> {
    let mut found: Vec<Failure> =
        model.engine.attempts(predicate, args).iter().filter_map(|attempt| failure(model, attempt, asked)).collect();
    found.sort_by_cached_key(|failure| {
        let is_near = !failure.holds.is_empty() || !failure.causes.is_empty();
        (!is_near, failure.rule.is_axiom, std::cmp::Reverse(failure.holds.len()), failure.rule.text.clone())
    });
    found
}

fn failure(model: &Model, attempt: &Attempt, asked: &mut Vec<Fact>) -> Option<Failure> {
    let Attempt { clause, values, satisfied, .. } = attempt;
    let text = |literal: usize| condition_text(model, clause, literal, values);
    let Some(failed) = attempt.failed else {
        let fails = "nothing: the finding is made, and then waived or replaced by that of its cause".into();
        return clause.reports.then(|| Failure {
            rule: cite(model, clause),
            holds: Vec::new(),
            fails,
            causes: Vec::new(),
        });
    };
    let fails = text(failed)?;
    let mut holds: Vec<String> =
        satisfied.iter().filter_map(|&literal| text(literal)).filter(|held| *held != fails).collect();
    holds.dedup();

    let value = |arg: &Arg| match arg.variable().map(|variable| &values[variable]) {
        Some(Bound::Term(term)) => *term,
        _ => arg.term().unwrap_or(Term::NONE),
    };
    let missing = match &clause.body[failed].condition {
        Condition::Match { pattern, .. } => {
            Some(Fact { predicate: pattern.predicate, args: pattern.args.iter().map(value).collect() })
        }
        _ => None,
    };
    let mut causes = Vec::new();
    if let Some(missing) = missing.filter(|missing| asked.len() <= MAX_DEPTH && !asked.contains(missing)) {
        asked.push(missing.clone());
        causes = failures(model, missing.predicate, &missing.args, asked);
        asked.pop();
        causes.retain(Failure::is_telling);
        causes.truncate(MAX_NESTED);
    }
    let is_internal = matches!(&clause.rule.origin, Origin::Axiom(triples) if triples.is_empty());
    (!is_internal).then(|| Failure { rule: cite(model, clause), holds, fails, causes })
}
