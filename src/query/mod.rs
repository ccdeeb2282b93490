//! Questions to a model: SPARQL, SQWRL, and whether a graph follows.

pub mod answer;
mod entails;
pub mod named;
mod order;
mod results;
pub mod sqwrl;
mod text;

pub use entails::{entails, holding_triple};
pub use order::order_patterns;
pub use results::ResultsWriter;
pub use text::{parse_query, parse_update};

use oxrdf::{Term, Triple, Variable};
use spareval::{QueryEvaluator, QueryResults};
use spargebra::Query;
use spargebra::algebra::GraphPattern;

use crate::{Error, Location, Model};

/// The time of the optimiser grows with the cube of this.
const MAX_PATTERNS: usize = 500;

pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Option<Term>>>,
}

pub enum Answer {
    Table(Table),
    Boolean(bool),
    Graph(Vec<Triple>),
}

/// `name` is what an error calls the text.
pub fn parse(model: &Model, name: &str, text: &str) -> Result<Query, Error> {
    let query = parse_query(&model.prefixes, None, name, text)?;
    let algebra = query.to_sse();
    if algebra.matches("(triple ").count() + algebra.matches("(path ").count() > MAX_PATTERNS {
        let message = format!("the query has more than {MAX_PATTERNS} patterns; put long lists in VALUES");
        return Err(Error::at(Location::new(name, None), message));
    }
    Ok(query)
}

fn is_ordered(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::OrderBy { .. } => true,
        GraphPattern::Project { inner, .. }
        | GraphPattern::Distinct { inner }
        | GraphPattern::Reduced { inner }
        | GraphPattern::Slice { inner, .. } => is_ordered(inner),
        _ => false,
    }
}

/// Results that the query leaves in any order are sorted, so that they do not depend on the order of the input.
pub fn evaluate(model: &Model, query: &Query, parameters: &[(Variable, Term)]) -> Result<Answer, Error> {
    let failed = |error: spareval::QueryEvaluationError| Error::new(format!("the query failed: {error}"));
    let evaluator = QueryEvaluator::new();
    let mut ordered = query.clone();
    order_patterns(model.facts(), &mut ordered);
    let mut prepared = evaluator.prepare(&ordered);
    for (variable, value) in parameters {
        prepared = prepared.substitute_variable(variable.clone(), value.clone());
    }
    Ok(match prepared.execute(model.dataset()).map_err(failed)? {
        QueryResults::Boolean(truth) => Answer::Boolean(truth),
        QueryResults::Graph(triples) => {
            let mut triples = triples.collect::<Result<Vec<_>, _>>().map_err(failed)?;
            triples.sort_by_cached_key(Triple::to_string);
            triples.dedup();
            Answer::Graph(triples)
        }
        QueryResults::Solutions(solutions) => {
            let columns = solutions.variables().iter().map(|variable| variable.as_str().into()).collect();
            let mut rows = solutions
                .map(|solution| Ok(solution?.values().to_vec()))
                .collect::<Result<Vec<_>, _>>()
                .map_err(failed)?;
            if !matches!(query, Query::Select { pattern, .. } if is_ordered(pattern)) {
                rows.sort_by_cached_key(|row| {
                    row.iter().map(|cell| cell.as_ref().map(Term::to_string)).collect::<Vec<_>>()
                });
            }
            Answer::Table(Table { columns, rows })
        }
    })
}
