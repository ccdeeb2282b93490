//! The values of a clause's variables during a join.

use crate::graph::value::Value;
use crate::graph::{Row, Term, Terms};
use crate::rules::{Arg, Variable};

/// What a variable stands for. A computed value is interned only if it reaches a conclusion.
#[derive(Clone, Debug)]
pub enum Bound {
    Term(Term),
    Value(Value),
    /// Not bound, or the result of a built-in that failed.
    Nothing,
}

impl Bound {
    pub fn of_value(value: Value) -> Bound {
        match value {
            Value::Individual(id) => Bound::Term(Term::from_individual(id)),
            value => Bound::Value(value),
        }
    }

    /// `None` for nothing, and for an ill-typed literal.
    pub fn value(&self, terms: &Terms) -> Option<Value> {
        match self {
            Bound::Term(term) => terms.value(*term),
            Bound::Value(value) => Some(value.clone()),
            Bound::Nothing => None,
        }
    }

    pub fn is_literal(&self) -> bool {
        match self {
            Bound::Term(term) => term.is_literal(),
            Bound::Value(value) => !matches!(value, Value::List(_)),
            Bound::Nothing => false,
        }
    }

    pub fn equals(&self, other: &Bound, terms: &Terms) -> bool {
        match (self, other) {
            (Bound::Term(a), Bound::Term(b)) => terms.key(*a) == terms.key(*b),
            _ => self.value(terms).zip(other.value(terms)).is_some_and(|(a, b)| a.equals(&b)),
        }
    }
}

#[derive(Clone)]
pub struct Bindings {
    /// [`Term::NONE`] where the variable holds one of `values` instead.
    terms: Vec<Term>,
    values: Vec<Option<Value>>,
    /// The row that each literal matched.
    pub rows: Vec<Row>,
}

impl Bindings {
    pub fn new(variables: usize, literals: usize) -> Self {
        Bindings { terms: vec![Term::NONE; variables], values: Vec::new(), rows: vec![0; literals] }
    }

    #[inline]
    pub fn set_term(&mut self, variable: Variable, term: Term) {
        self.terms[variable] = term;
    }

    pub fn set(&mut self, variable: Variable, bound: Bound) {
        if self.values.is_empty() {
            self.values.resize(self.terms.len(), None);
        }
        (self.terms[variable], self.values[variable]) = match bound {
            Bound::Term(term) => (term, None),
            Bound::Value(value) => (Term::NONE, Some(value)),
            Bound::Nothing => (Term::NONE, None),
        };
    }

    /// The term, unless the value was computed.
    #[inline]
    pub fn term(&self, arg: Arg) -> Option<Term> {
        match arg {
            Arg::Term(term) => Some(term),
            Arg::Variable(variable) => Some(self.terms[variable]).filter(|&term| term != Term::NONE),
        }
    }

    pub fn computed(&self, arg: Arg) -> Option<&Value> {
        self.values.get(arg.variable()?)?.as_ref()
    }

    pub fn has(&self, arg: Arg) -> bool {
        self.term(arg).is_some() || self.computed(arg).is_some()
    }

    #[inline]
    pub fn get(&self, arg: Arg) -> Bound {
        match (self.term(arg), self.computed(arg)) {
            (Some(term), _) => Bound::Term(term),
            (None, Some(value)) => Bound::Value(value.clone()),
            (None, None) => Bound::Nothing,
        }
    }

    /// `None` if no fact can hold the value.
    #[inline(always)]
    pub fn key(&self, arg: Arg, terms: &Terms) -> Option<Term> {
        match self.term(arg) {
            Some(term) => Some(terms.key(term)),
            None => terms.find_key(self.computed(arg)?),
        }
    }

    /// The very term that a conclusion would hold. `None` if it has never been interned.
    pub fn existing(&self, arg: Arg, terms: &Terms) -> Option<Term> {
        self.term(arg).or_else(|| terms.find_spelled(&self.computed(arg)?.spelling()?))
    }
}
