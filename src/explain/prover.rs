//! Grows the tree of a proof from the engine's single steps.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Citation, Detail, Kind, Step, cite, condition_text};
use crate::Model;
use crate::engine::{Derivation, Reason};
use crate::graph::vocabulary::BUILT_IN_AUX;
use crate::graph::{Fact, Predicate, local_name};
use crate::model::stated_triple;
use crate::rules::clause::Condition;
use crate::rules::{Atom, Call};

/// A deeper proof goes on in a tree of its own.
const MAX_DEPTH: usize = 24;
/// How many steps a bounded proof follows, and how many premises of one step it lists.
const MAX_STEPS: usize = 300;
const MAX_PREMISES: usize = 60;

/// The proof of a fact, and after it those of the steps that lay too deep.
pub fn prove(model: &Model, fact: &Fact, detail: Detail) -> Vec<Step> {
    let mut prover = Prover { model, detail, proved: FxHashSet::default(), postponed: VecDeque::from([fact.clone()]) };
    std::iter::from_fn(|| prover.postponed.pop_front().map(|fact| prover.expand(&fact, 0))).collect()
}

/// What a step rests on.
enum Ground {
    Fact(Fact),
    /// With the facts that it aggregates.
    Condition(String, Vec<Fact>),
}

struct Prover<'a> {
    model: &'a Model,
    detail: Detail,
    proved: FxHashSet<Fact>,
    postponed: VecDeque<Fact>,
}

impl Prover<'_> {
    fn label(&self, kind: Kind, fact: &Fact) -> Step {
        let (model, terms) = (self.model, &self.model.facts().terms);
        let triple = if kind == Kind::Stated { stated_triple(fact) } else { fact.triple() };
        let text = triple.map_or_else(
            || {
                let args: Vec<String> = fact.args.iter().map(|&arg| model.describe_word(arg)).collect();
                format!(
                    "{}({})",
                    fact.predicate.name().map_or("step", |name| local_name(terms.text(name))),
                    args.join(", ")
                )
            },
            |triple| model.describe_triple(triple),
        );
        let place = || triple.map_or_else(|| model.locate_term(*fact.args.first()?), |triple| model.locate(triple));
        let location = (kind == Kind::Stated).then(place).flatten();
        let position = triple.filter(|_| kind == Kind::Stated).and_then(|triple| model.documents.position(triple));
        let faces = position.and_then(|position| model.documents.recognised_from(position));
        let kind = if faces.is_some() { Kind::Recognised } else { kind };
        Step {
            faces: faces.into_iter().flatten().map(|face| format!("#{}", face.entity)).collect(),
            triple: triple.map(|triple| triple.map(|term| terms.to_rdf(term).to_string())),
            location,
            ..Step::new(kind, text)
        }
    }

    fn step(&mut self, fact: &Fact, depth: usize) -> Step {
        if self.model.facts().is_given(fact) {
            self.label(Kind::Stated, fact)
        } else if !self.proved.insert(fact.clone()) {
            self.label(Kind::Repeated, fact)
        } else if self.detail == Detail::Bounded && (self.proved.len() > MAX_STEPS || depth >= MAX_DEPTH) {
            self.label(Kind::Continued, fact)
        } else if depth >= MAX_DEPTH {
            self.postponed.push_back(fact.clone());
            self.label(Kind::Continued, fact)
        } else {
            self.expand(fact, depth)
        }
    }

    fn expand(&mut self, fact: &Fact, depth: usize) -> Step {
        let Some(reason) = self.model.engine.reason(fact).filter(|reason| !matches!(reason, Reason::Given)) else {
            return self.label(Kind::Stated, fact);
        };
        let mut step = self.label(Kind::Inferred, fact);
        let grounds = self.grounds(&mut step, reason, false);
        self.add_grounds(&mut step, grounds, depth);
        step
    }

    /// Whether only the compiler, or in a short proof only the built-in rules, have a use for this predicate.
    fn is_internal(&self, predicate: Predicate) -> bool {
        match predicate {
            Predicate::Hidden(..) => true,
            Predicate::Auxiliary(name, _) => {
                self.detail != Detail::Full && self.model.facts().terms.text(name).starts_with(BUILT_IN_AUX)
            }
            Predicate::Class(_) | Predicate::Property(_) => false,
        }
    }

    /// Internal facts are replaced by what they rest on. They can be chained to any length, so this does not recurse.
    fn add_grounds(&mut self, step: &mut Step, mut grounds: Vec<Ground>, depth: usize) {
        let mut seen = FxHashSet::default();
        grounds.reverse();
        while let Some(ground) = grounds.pop() {
            if self.detail == Detail::Bounded && step.premises.len() == MAX_PREMISES {
                return step.premises.push(Step::new(Kind::Condition, "and more, which `oam explain` lists".into()));
            }
            match ground {
                Ground::Condition(text, members) => {
                    let mut condition = Step::new(Kind::Condition, text);
                    self.add_grounds(&mut condition, members.into_iter().map(Ground::Fact).collect(), depth + 1);
                    condition.by.clear();
                    step.premises.push(condition);
                }
                Ground::Fact(fact) if !seen.insert(fact.clone()) => {}
                Ground::Fact(fact) => {
                    match self.is_internal(fact.predicate).then(|| self.model.engine.reason(&fact)).flatten() {
                        Some(Reason::Given)
                            if matches!(fact.predicate, Predicate::Hidden(..)) || stated_triple(&fact).is_none() => {}
                        None | Some(Reason::Given | Reason::Computed(..)) => {
                            step.premises.push(self.step(&fact, depth + 1))
                        }
                        Some(reason) => grounds.extend(self.grounds(step, reason, true).into_iter().rev()),
                    }
                }
            }
        }
    }

    /// Cites what gives a fact, and returns its premises. `is_inner` is set for an internal fact.
    fn grounds(&self, step: &mut Step, reason: Reason, is_inner: bool) -> Vec<Ground> {
        let premises = || reason.premises().into_iter().cloned().map(Ground::Fact).collect();
        let (citation, grounds) = match &reason {
            Reason::Given => return Vec::new(),
            Reason::Renamed { from: Some(_), .. } => {
                (Citation::general("eq-rep", "what is true of a thing is true under all its names"), premises())
            }
            Reason::Renamed { links, .. } if links.is_empty() => {
                (Citation::general("eq-ref", "everything is the same as itself"), Vec::new())
            }
            Reason::Renamed { .. } => {
                (Citation::general("eq-trans", "owl:sameAs is symmetric and transitive"), premises())
            }
            Reason::Computed(name, _) => (Citation::general("numerics", name), premises()),
            Reason::Derived(derivation) => {
                let is_helper = is_inner && matches!(derivation.clause.head.predicate, Predicate::Auxiliary(..));
                let grounds = if derivation.clause.is_chain() {
                    self.chain(derivation)
                } else {
                    self.body(derivation, is_helper)
                };
                (Citation { is_helper, ..cite(self.model, derivation.clause) }, grounds)
            }
        };
        let is_new = |other: &Citation| other.location != citation.location;
        if !is_inner || citation.location.is_some() && step.by.iter().all(is_new) {
            step.by.push(citation);
        }
        grounds
    }

    /// The links of a transitive chain, side by side instead of one inside the other.
    fn chain(&self, derivation: &Derivation) -> Vec<Ground> {
        let clause = derivation.clause;
        let direct = usize::from(matches!(clause.body[1].condition, Condition::Match { direct: true, .. }));
        let (mut links, mut premises) = (Vec::new(), derivation.premises.clone());
        loop {
            links.append(&mut premises[direct]);
            match premises[1 - direct].first().and_then(|start| self.model.engine.reason(start)) {
                Some(Reason::Derived(earlier)) if std::ptr::eq(earlier.clause, clause) => premises = earlier.premises,
                _ => break links.append(&mut premises[1 - direct]),
            }
        }
        links.into_iter().rev().map(Ground::Fact).collect()
    }

    fn body(&self, Derivation { clause, values, premises }: &Derivation, is_helper: bool) -> Vec<Ground> {
        let mut grounds = Vec::new();
        for (position, (literal, premises)) in clause.body.iter().zip(premises).enumerate() {
            let mut is_internal = false;
            literal.written.iter().for_each(|written| {
                written.walk(&mut |atom| {
                    is_internal |= matches!(atom, Atom::Fact(pattern) if self.is_internal(pattern.predicate))
                });
            });
            let is_telling = match &literal.condition {
                Condition::Match { .. } => false,
                Condition::Call { call, .. } => {
                    matches!(call, Call::Builtin(_) | Call::InRange(_) | Call::OutOfRange(_) | Call::DifferentValues)
                        && !is_helper
                }
                Condition::Absent(_) | Condition::Fold { .. } => !is_internal && !is_helper,
            };
            match condition_text(self.model, clause, position, values).filter(|_| is_telling) {
                Some(text) => grounds.push(Ground::Condition(text, premises.clone())),
                None => grounds.extend(premises.iter().cloned().map(Ground::Fact)),
            }
        }
        grounds
    }
}
