//! Puts a query's selective patterns first. The evaluator's planner knows no sizes: it goes by which places of a
//! pattern are known, puts classes last among equals, and otherwise keeps the order that it is given.

use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use crate::graph::vocabulary::{THING, TYPE};
use crate::graph::{Facts, Predicate, Term};

/// Counting further would cost more than it can save.
const MOST_COUNTED: usize = 256;

pub fn order_patterns(facts: &Facts, query: &mut Query) {
    let (Query::Select { pattern, .. }
    | Query::Construct { pattern, .. }
    | Query::Describe { pattern, .. }
    | Query::Ask { pattern, .. }) = query;
    order_within(facts, pattern, true);
}

/// `is_start` says that nothing around the pattern gives its variables values.
fn order_within(facts: &Facts, pattern: &mut GraphPattern, is_start: bool) {
    match pattern {
        GraphPattern::Bgp { patterns } if patterns.len() > 1 && !patterns.iter().any(is_about_one) => {
            patterns.sort_by_cached_key(|pattern| size(facts, pattern).unwrap_or_default());
            if is_start && is_class(&patterns[0]) {
                let [left, right] = [vec![patterns.remove(0)], std::mem::take(patterns)]
                    .map(|patterns| Box::new(GraphPattern::Bgp { patterns }));
                *pattern = GraphPattern::Lateral { left, right };
            }
        }
        GraphPattern::Join { left, right } => {
            [left, right].into_iter().for_each(|side| order_within(facts, side, false))
        }
        GraphPattern::Union { left, right } => {
            [left, right].into_iter().for_each(|side| order_within(facts, side, is_start));
        }
        GraphPattern::LeftJoin { left, right, .. }
        | GraphPattern::Lateral { left, right }
        | GraphPattern::Minus { left, right } => {
            order_within(facts, left, is_start);
            order_within(facts, right, false);
        }
        GraphPattern::Filter { inner, .. }
        | GraphPattern::Extend { inner, .. }
        | GraphPattern::OrderBy { inner, .. }
        | GraphPattern::Project { inner, .. }
        | GraphPattern::Distinct { inner }
        | GraphPattern::Reduced { inner }
        | GraphPattern::Slice { inner, .. }
        | GraphPattern::Group { inner, .. } => order_within(facts, inner, is_start),
        _ => {}
    }
}

/// The planner starts from such a pattern by itself.
fn is_about_one(pattern: &TriplePattern) -> bool {
    matches!(pattern.subject, TermPattern::NamedNode(_))
}

fn is_class(pattern: &TriplePattern) -> bool {
    matches!(&pattern.predicate, NamedNodePattern::NamedNode(property) if *property == oxrdf::vocab::rdf::TYPE)
        && matches!(pattern.object, TermPattern::NamedNode(_))
}

/// The matches as far as they are counted, then the rows of the whole relation. `None` if there can be no match.
fn size(facts: &Facts, pattern: &TriplePattern) -> Option<(usize, usize)> {
    let NamedNodePattern::NamedNode(property) = &pattern.predicate else { return Some((MOST_COUNTED, usize::MAX)) };
    let find = |term: &TermPattern| -> Option<Option<Term>> {
        match term {
            TermPattern::NamedNode(iri) => facts.terms.find(iri.into()).map(Some),
            TermPattern::Literal(literal) => facts.terms.find(literal.into()).map(Some),
            _ => Some(None),
        }
    };
    let (subject, property, object) =
        (find(&pattern.subject)?, facts.terms.find(property.into())?, find(&pattern.object)?);
    let predicate = object.filter(|_| property == TYPE).map_or(Predicate::Property(property), Predicate::Class);
    // What has no relation of its own is gathered from all the others.
    let Some(relation) = facts.relation(predicate).filter(|_| predicate != Predicate::Class(THING)) else {
        return Some((MOST_COUNTED, usize::MAX));
    };
    let known = [subject, object.filter(|_| property != TYPE)];
    let columns = u32::from(known[0].is_some()) | u32::from(known[1].is_some()) << 1;
    let keys =
        Vec::from_iter(known.into_iter().flatten().map(|term| facts.terms.key(facts.equality.representative(term))));
    Some((relation.count(&facts.terms, columns, &keys, MOST_COUNTED), relation.end() as usize))
}

#[cfg(test)]
mod tests {
    use crate::{Answer, Loader, query};

    #[test]
    fn the_rarer_pattern_goes_first_however_the_query_is_written() {
        let parts = (0..300).map(|n| format!(":p{n} a :Part ; :material :steel ; :number {n} .\n"));
        let text = parts.fold("@prefix : <urn:x:> . :p7 a :Spare .\n".to_owned(), |text, part| text + &part);
        let model = Loader::new().bare(true).text("parts.ttl", &text).load().unwrap();
        for (rare, common, plan) in [
            (":number 7", ":material :steel", "(bgp"),
            (":number 7", "a :Part", "(bgp"),
            ("a :Spare", ":material :steel", "(lateral"),
        ] {
            for text in [[rare, common], [common, rare]].map(|[a, b]| format!("ASK {{ _:part {a} . _:part {b} }}")) {
                let mut query = query::parse(&model, "query", &text).unwrap();
                super::order_patterns(model.facts(), &mut query);
                let written = query.to_sse();
                let place =
                    |pattern: &str| written.find(pattern.split([':', ' ']).find(|word| word.len() > 1).unwrap());
                assert!(written.contains(plan) && place(rare).unwrap() < place(common).unwrap(), "{written}");
                assert_eq!(model.query(&text).unwrap(), Answer::Boolean(true));
            }
        }
        assert_eq!(
            model.query("ASK { _:part a :Spare ; :number ?n . _:part :number ?m FILTER(?m != 7) }").unwrap(),
            Answer::Boolean(false)
        );
    }
}
