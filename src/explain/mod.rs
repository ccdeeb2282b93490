//! Proofs as trees that people can read, and the reasons why something does not follow.

mod prover;
mod why_not;

pub use why_not::{Failure, why_no_finding, why_not};

use std::collections::BTreeSet;

use serde::Serialize;

use crate::engine::Bound;
use crate::graph::{Fact, Triple};
use crate::rules::clause::{Clause, Condition};
use crate::rules::print::{self, RulePrinter};
use crate::rules::{Atom, Call, Origin};
use crate::words::listed;
use crate::{Finding, Location, Model};
use prover::prove;

/// Whether a proof shows the helper facts of the built-in rules.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Short,
    /// Short, and no longer than a page can show.
    Bounded,
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Stated,
    /// From the geometry of a file, which does not say it in so many words.
    Recognised,
    Inferred,
    /// A comparison, a computation, an absence or an aggregate.
    Condition,
    /// Its proof stands earlier.
    Repeated,
    /// Its proof is one of the later trees.
    Continued,
}

/// The axiom or rule behind a step.
#[derive(Debug, Serialize)]
pub struct Citation {
    /// For an axiom, the name of the OWL 2 RL rule that applied it.
    pub name: String,
    pub is_axiom: bool,
    /// A built-in rule on the way, whose own conclusion the proof does not show.
    pub is_helper: bool,
    pub text: String,
    pub location: Option<Location>,
}

#[derive(Debug, Serialize)]
pub struct Step {
    pub kind: Kind,
    /// With labels.
    pub text: String,
    /// Subject, predicate and object as in N-Triples, if the step is a triple.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub triple: Option<[String; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    /// For a recognised step, the entities of the faces that show it, such as "#12".
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub faces: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub by: Vec<Citation>,
    pub premises: Vec<Step>,
}

impl Step {
    fn new(kind: Kind, text: String) -> Step {
        Step { kind, text, triple: None, location: None, faces: Vec::new(), by: Vec::new(), premises: Vec::new() }
    }

    /// For a recognised step.
    pub fn recognition(&self) -> String {
        match self.faces.len() {
            0 => "recognised from the geometry".into(),
            1 => format!("recognised from the geometry of face {}", self.faces[0]),
            _ => format!("recognised from the geometry of faces {}", listed(self.faces.iter().cloned(), 6)),
        }
    }

    /// The names of the built-in rules on the way, apart from that of the rule which gives this step.
    pub fn helpers(&self) -> BTreeSet<&str> {
        let names = |is_helper| self.by.iter().filter(move |by| by.is_helper == is_helper).map(|by| by.name.as_str());
        names(true).filter(|helper| names(false).all(|own| own != *helper)).collect()
    }
}

impl Citation {
    /// What needs no file: a law of OWL, or numerics.
    fn general(name: &str, text: &str) -> Citation {
        Citation { name: name.into(), is_axiom: true, is_helper: false, text: text.into(), location: None }
    }
}

/// The proof of a triple that holds.
pub fn prove_triple(model: &Model, triple @ [subject, property, object]: Triple, detail: Detail) -> Vec<Step> {
    if model.is_stated(triple) || model.engine.reason(&triple.into()).is_some() {
        return prove(model, &triple.into(), detail);
    }
    // It is not among the facts, as `x a owl:Thing` or the converse of a difference is not.
    let converse = Fact::from([object, property, subject]);
    let premises = model.engine.reason(&converse).map_or_else(Vec::new, |_| prove(model, &converse, detail));
    let by = vec![Citation::general("owl", "the meaning of OWL")];
    vec![Step { by, premises, ..Step::new(Kind::Inferred, model.describe_triple(triple)) }]
}

pub fn prove_finding(model: &Model, finding: &Finding, detail: Detail) -> Vec<Step> {
    let text = format!("{}[{}]: {}", finding.severity.name(), finding.rule, finding.message);
    let mut trees = finding.evidence.as_ref().map_or_else(Vec::new, |row| prove(model, row, detail));
    match trees.first_mut() {
        Some(root) => root.text = text,
        None => trees.push(Step { location: finding.location.clone(), ..Step::new(Kind::Stated, text) }),
    }
    trees
}

fn cite(model: &Model, clause: &Clause) -> Citation {
    let rule = &clause.rule;
    let (is_axiom, text) = match &rule.origin {
        Origin::Axiom(triples) => (
            true,
            triples.first().map_or_else(|| "the meaning of OWL".into(), |&triple| print::axiom(model.names(), triple)),
        ),
        origin => {
            // A rule with a variable property runs as copies, which its author never wrote.
            let written =
                model.rules.iter().find(|written| written.origin == *origin && written.variables == rule.variables);
            (
                false,
                print::rule(
                    model.names(),
                    written.filter(|written| !written.open_variables().is_empty()).unwrap_or(rule),
                ),
            )
        }
    };
    Citation { name: rule.name.clone(), is_axiom, is_helper: false, text, location: model.locate_origin(&rule.origin) }
}

/// A literal as its author wrote it, with the values that are known. `None` for one that only the compiler needs.
fn condition_text(model: &Model, clause: &Clause, literal: usize, values: &[Bound]) -> Option<String> {
    let literal = &clause.body[literal];
    let atom = match (&literal.written, &literal.condition) {
        (Some(written), _) => written.as_ref().clone(),
        (None, Condition::Call { call: Call::Identical, .. }) => return None,
        (None, Condition::Call { call, args, .. }) => Atom::Call(call.clone(), args.clone()),
        (None, other) => Atom::Fact(other.pattern().filter(|pattern| pattern.predicate.name().is_some())?.clone()),
    };
    let show = |bound: &Bound| match bound {
        Bound::Term(term) => Some(model.describe_word(*term)),
        Bound::Value(value) => Some(value.as_text().map_or_else(|| value.to_string(), |text| format!("{text:?}"))),
        Bound::Nothing => None,
    };
    let values: Vec<Option<String>> = values.iter().map(show).collect();
    Some(RulePrinter { names: model.names(), rule: &clause.rule, values: &values }.atom(&atom))
}
