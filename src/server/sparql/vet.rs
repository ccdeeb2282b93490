//! Prepares a pattern so that no part of its evaluation escapes the budget.

use oxrdf::{Literal, NamedNode, Term, Variable};
use spareval::QueryEvaluator;
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, Function, GraphPattern, OrderExpression};

use super::view::text_length;
use crate::server::budget;
use crate::server::reply::Refusal;

/// The optimiser cannot be interrupted, and its time grows with the cube of this.
const MAX_PATTERNS: usize = 250;
/// So many unions of empty rows multiply to nothing that takes time.
const HARMLESS_UNIONS: usize = 12;
const HARMLESS_ARGUMENTS: usize = 8;
/// Gives its first argument back, if the budget has room for as many copies as the second says.
const ROOM: &str = "urn:oam:function:room";

#[derive(Default)]
pub struct Vetted {
    /// A `GROUP_CONCAT` keeps the texts that it reads.
    pub keeps_texts: bool,
    patterns: usize,
    unions: usize,
    marks: usize,
}

pub fn evaluator() -> QueryEvaluator {
    QueryEvaluator::new().with_custom_function(NamedNode::new_unchecked(ROOM), |arguments| {
        let [text, Term::Literal(copies)] = arguments else { return None };
        let bytes = (text_length(text) + 1).saturating_mul(copies.value().parse().ok()?);
        budget::charge(bytes);
        budget::release(bytes);
        Some(text.clone())
    })
}

pub fn vet(pattern: &mut GraphPattern) -> Result<Vetted, Refusal> {
    let mut vetted = Vetted::default();
    vetted.pattern(pattern, false)?;
    Ok(vetted)
}

fn make_room(argument: &mut Expression, copies: Expression) {
    let text = std::mem::replace(argument, Literal::from(0).into());
    *argument = Expression::FunctionCall(Function::Custom(NamedNode::new_unchecked(ROOM)), vec![text, copies]);
}

impl Vetted {
    fn count(&mut self, patterns: usize) -> Result<(), Refusal> {
        self.patterns += patterns;
        match self.patterns > MAX_PATTERNS {
            true => {
                Err(Refusal::bad(format!("the query has more than {MAX_PATTERNS} patterns; put long lists in VALUES")))
            }
            false => Ok(()),
        }
    }

    /// Rows without any term could be joined for ever unnoticed, so those that may have none get one.
    fn pattern(&mut self, pattern: &mut GraphPattern, is_joined: bool) -> Result<(), Refusal> {
        let mut may_be_empty = false;
        match pattern {
            GraphPattern::Bgp { patterns } => self.count(patterns.len().max(1))?,
            GraphPattern::Path { path, .. } => {
                let text = path.to_string();
                self.count(1 + text.matches(" / ").count())?;
            }
            GraphPattern::Values { bindings, .. } => {
                self.count(1)?;
                may_be_empty = bindings.iter().any(|row| row.iter().all(Option::is_none));
            }
            GraphPattern::Union { left, right } => {
                self.unions += 1;
                may_be_empty = self.unions > HARMLESS_UNIONS;
                self.pattern(left, false)?;
                self.pattern(right, false)?;
            }
            GraphPattern::Join { left, right }
            | GraphPattern::Lateral { left, right }
            | GraphPattern::Minus { left, right } => {
                self.pattern(left, true)?;
                self.pattern(right, true)?;
            }
            GraphPattern::LeftJoin { left, right, expression } => {
                self.pattern(left, true)?;
                self.pattern(right, true)?;
                expression.iter_mut().try_for_each(|expression| self.expression(expression))?;
            }
            GraphPattern::Filter { expr: expression, inner } | GraphPattern::Extend { inner, expression, .. } => {
                self.count(1)?;
                self.expression(expression)?;
                self.pattern(inner, is_joined)?;
            }
            GraphPattern::OrderBy { inner, expression } => {
                for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
                    self.expression(key)?;
                }
                self.pattern(inner, false)?;
            }
            GraphPattern::Group { inner, aggregates, .. } => {
                for (_, aggregate) in aggregates {
                    if let AggregateExpression::FunctionCall { name, expr, .. } = aggregate {
                        self.keeps_texts |= matches!(name, AggregateFunction::GroupConcat { .. });
                        self.expression(expr)?;
                    }
                }
                self.pattern(inner, false)?;
            }
            GraphPattern::Project { inner, .. }
            | GraphPattern::Distinct { inner }
            | GraphPattern::Reduced { inner }
            | GraphPattern::Slice { inner, .. } => {
                may_be_empty = true;
                self.pattern(inner, false)?;
            }
            GraphPattern::Graph { inner, .. } => self.pattern(inner, is_joined)?,
            GraphPattern::Service { silent: true, .. } => {}
            GraphPattern::Service { .. } => {
                let message = "SERVICE is off, since no request makes this server open a connection";
                return Err(Refusal::new(axum::http::StatusCode::FORBIDDEN, message));
            }
        }
        if may_be_empty && is_joined {
            self.marks += 1;
            let variable = Variable::new_unchecked(format!("mark {}", self.marks));
            let inner = Box::new(std::mem::take(pattern));
            *pattern = GraphPattern::Extend { inner, variable, expression: Literal::from(true).into() };
        }
        Ok(())
    }

    fn expression(&mut self, expression: &mut Expression) -> Result<(), Refusal> {
        use Expression as E;
        match expression {
            E::NamedNode(_) | E::Literal(_) | E::Variable(_) | E::Bound(_) => Ok(()),
            E::UnaryPlus(a) | E::UnaryMinus(a) | E::Not(a) => self.expression(a),
            E::Or(a, b)
            | E::And(a, b)
            | E::Equal(a, b)
            | E::SameTerm(a, b)
            | E::Greater(a, b)
            | E::GreaterOrEqual(a, b)
            | E::Less(a, b)
            | E::LessOrEqual(a, b)
            | E::Add(a, b)
            | E::Subtract(a, b)
            | E::Multiply(a, b)
            | E::Divide(a, b) => [a, b].into_iter().try_for_each(|part| self.expression(part)),
            E::If(a, b, c) => [a, b, c].into_iter().try_for_each(|part| self.expression(part)),
            E::In(a, list) => {
                // The optimiser copies the left side for each member.
                if !matches!(**a, E::Variable(_)) && a.to_string().contains(" IN ") {
                    return Err(Refusal::bad(
                        "an IN on the left of an IN is beyond the limits; use BIND for the steps",
                    ));
                }
                list.iter_mut().chain([&mut **a]).try_for_each(|part| self.expression(part))
            }
            E::Coalesce(list) => list.iter_mut().try_for_each(|part| self.expression(part)),
            E::Exists(pattern) => self.pattern(pattern, false),
            E::FunctionCall(function, arguments) => {
                arguments.iter_mut().try_for_each(|argument| self.expression(argument))?;
                match (function, &mut arguments[..]) {
                    (Function::Replace, [text, _, replacement, ..]) => {
                        make_room(text, E::FunctionCall(Function::StrLen, vec![replacement.clone()]));
                    }
                    (Function::Concat, texts) if texts.len() > HARMLESS_ARGUMENTS => {
                        let copies = Literal::from(texts.len() as u64);
                        texts.iter_mut().for_each(|text| make_room(text, copies.clone().into()));
                    }
                    _ => {}
                }
                Ok(())
            }
        }
    }
}
