//! The computed conditions: tests, built-ins and aggregates.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::bindings::{Bindings, Bound};
use super::plan::Mode;
use crate::graph::value::Value;
use crate::graph::{Facts, Term, Terms};
use crate::rules::builtins::{self, Builtin, OnNumbers};
use crate::rules::{Arg, Call, Function};

/// The solutions of a call, one after another, each with a value for every unknown argument.
#[derive(Default)]
pub struct Solutions {
    pub count: usize,
    pub values: SmallVec<[Bound; 1]>,
}

/// The arguments of a call. Those with [`Mode::Read`] are known.
pub struct Inputs<'a> {
    pub bindings: &'a Bindings,
    pub args: &'a [Arg],
    pub modes: &'a [Mode],
    /// The names of their variables.
    pub names: &'a [String],
}

fn ill_typed(terms: &Terms, term: Term) -> String {
    format!("{:?} is no value of its datatype", terms.text(term))
}

impl Solutions {
    /// Solves a call for the arguments that are not known.
    pub fn find(&mut self, facts: &Facts, call: &Call, inputs: &Inputs<'_>) -> Result<(), String> {
        let known = |position: usize| inputs.bindings.get(inputs.args[position]);
        match (call, inputs.modes.iter().position(|&mode| mode != Mode::Read)) {
            (Call::Builtin(builtin), _) if self.of_numbers(&facts.terms, *builtin, inputs).is_some() => {}
            (Call::Builtin(builtin), _) => {
                self.of_builtin(facts, *builtin, inputs).map_err(|why| format!("{}: {why}", builtin.name()))?;
            }
            (_, None) => self.count = holds(&facts.terms, call, &known(0), &known(inputs.args.len() - 1)).into(),
            // Of the tests, only `Same` has an unknown, and either side gives the other.
            (_, Some(unknown)) => {
                self.count = 1;
                self.values.push(known(1 - unknown));
            }
        }
        Ok(())
    }

    /// `None` leaves the call to [`Solutions::of_builtin`], which also words what is wrong.
    #[inline]
    fn of_numbers(&mut self, terms: &Terms, builtin: Builtin, inputs: &Inputs<'_>) -> Option<()> {
        let number = |position: usize| match inputs.bindings.term(inputs.args[position]) {
            Some(term) => terms.plain_number(term),
            None => match inputs.bindings.computed(inputs.args[position])? {
                Value::Number(number) => Some(number.clone()),
                _ => None,
            },
        };
        match (builtin.on_numbers()?, inputs.modes) {
            (OnNumbers::Order(holds), [Mode::Read, Mode::Read]) => {
                self.count = holds(number(0)?.compare(&number(1)?)?).into();
            }
            (OnNumbers::Arithmetic(operator), [Mode::Bind | Mode::Confirm, Mode::Read, Mode::Read]) => {
                let result = operator.apply(&number(1)?, &number(2)?).ok()?;
                self.values.push(Bound::Value(Value::Number(result)));
                self.count = 1;
            }
            _ => return None,
        }
        Some(())
    }

    fn of_builtin(&mut self, facts: &Facts, builtin: Builtin, inputs: &Inputs<'_>) -> Result<(), String> {
        let mut values: SmallVec<[Option<Value>; 3]> = SmallVec::new();
        for (position, (&arg, &mode)) in inputs.args.iter().zip(inputs.modes).enumerate() {
            values.push(match inputs.bindings.term(arg) {
                _ if mode != Mode::Read => None,
                Some(term) if builtin.takes_list(position) => Some(list_value(facts, term, &mut 100_000)?),
                Some(term) => Some(facts.terms.value(term).ok_or_else(|| ill_typed(&facts.terms, term))?),
                None => inputs.bindings.computed(arg).cloned(),
            });
        }
        let mut keep = |solution: &[Value]| {
            self.count += 1;
            solution.iter().for_each(|value| self.values.push(Bound::of_value(value.clone())));
        };
        builtin.solve(&values, inputs.names, &mut keep).map_err(|fault| fault.0)
    }
}

fn holds(terms: &Terms, call: &Call, a: &Bound, b: &Bound) -> bool {
    let both_literal = a.is_literal() && b.is_literal();
    let values =
        |test: fn(&Value, &Value) -> bool| a.value(terms).zip(b.value(terms)).is_some_and(|(a, b)| test(&a, &b));
    let is_one_term = matches!((a, b), (Bound::Term(a), Bound::Term(b)) if a == b);
    match call {
        Call::Same => a.equals(b, terms),
        Call::Distinct => !a.equals(b, terms),
        Call::Mergeable => !both_literal && !is_one_term,
        Call::Identical => is_one_term || both_literal && values(Value::same_value),
        Call::DifferentValues => both_literal && !is_one_term && values(Value::different_value),
        Call::Ordered => order(terms, a, b).is_le(),
        Call::InNamespace => {
            matches!((a, b), (Bound::Term(a), Bound::Term(b)) if a.is_iri() && terms.text(*a).starts_with(terms.text(*b)))
        }
        Call::IsLiteral => a.is_literal(),
        Call::IsBlank => matches!(a, Bound::Term(term) if term.is_blank()),
        Call::IsNumber => matches!(a.value(terms), Some(Value::Number(_))),
        Call::InRange(range) => a.value(terms).and_then(|value| range.values.contains(&value)) == Some(true),
        Call::OutOfRange(range) => a.value(terms).and_then(|value| range.values.contains(&value)) == Some(false),
        Call::Builtin(_) => false,
    }
}

/// Individuals by IRI, then values in their [`Value::sort_order`].
pub fn order(terms: &Terms, a: &Bound, b: &Bound) -> Ordering {
    match (a, b) {
        (Bound::Term(a), Bound::Term(b)) if !a.is_literal() || !b.is_literal() => terms.order(*a).cmp(&terms.order(*b)),
        _ => match (a.value(terms), b.value(terms)) {
            (Some(a), Some(b)) => a.sort_order(&b),
            (a, b) => a.is_some().cmp(&b.is_some()),
        },
    }
}

/// An RDF list with the lists in it, or else the term's own value. `budget` ends lists that contain themselves.
fn list_value(facts: &Facts, term: Term, budget: &mut usize) -> Result<Value, String> {
    const NESTING_COST: usize = 1000;
    let Some(members) = facts.list(term) else {
        return facts.terms.value(term).ok_or_else(|| ill_typed(&facts.terms, term));
    };
    *budget = budget.checked_sub(NESTING_COST).ok_or("a list holds too many lists, or itself")?;
    members.into_iter().map(|member| list_value(facts, member, budget)).collect::<Result<_, _>>().map(Value::List)
}

/// The first column of `rows`, in which rows that differ only in spelling count once.
pub fn distinct_firsts(terms: &Terms, mut rows: Vec<&[Term]>) -> Vec<Term> {
    let keys = |row: &[Term]| row.iter().map(|&term| terms.key(term)).collect::<SmallVec<[Term; 4]>>();
    if rows.iter().any(|row| keys(row).as_slice() != *row) {
        rows.sort_by_cached_key(|row| (keys(row), terms.order(row[0])));
        rows.dedup_by_key(|row| keys(row));
    }
    rows.into_iter().map(|row| row[0]).collect()
}

pub fn fold(terms: &Terms, function: Function, members: &[Term]) -> Result<Bound, String> {
    let values = || {
        members
            .iter()
            .map(|&term| terms.value(term).ok_or_else(|| ill_typed(terms, term)))
            .collect::<Result<Vec<_>, _>>()
    };
    let by_order = |a: &Term, b: &Term| {
        order(terms, &Bound::Term(*a), &Bound::Term(*b)).then_with(|| terms.order(*a).cmp(&terms.order(*b)))
    };
    let failed = |fault: builtins::Fault| format!("{}: {fault}", function.name());
    Ok(match function {
        Function::Count => Bound::Value(Value::from_count(members.len())),
        Function::Sum => Bound::Value(builtins::sum(&values()?).map_err(failed)?),
        Function::Average if members.is_empty() => Bound::Nothing,
        Function::Average => Bound::Value(builtins::average(&values()?).map_err(failed)?),
        Function::Min => members.iter().copied().min_by(by_order).map_or(Bound::Nothing, Bound::Term),
        Function::Max => members.iter().copied().max_by(by_order).map_or(Bound::Nothing, Bound::Term),
    })
}
