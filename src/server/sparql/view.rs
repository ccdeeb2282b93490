//! What a query sees: the model's facts and its findings, in terms that count against the request's budget.

use std::convert::Infallible;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use oxrdf::vocab::rdf;
use oxrdf::{Graph, Literal, NamedNode, NamedOrBlankNode, Term, Triple, TripleRef};
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};

use crate::graph::sparql::{Dataset, Node};
use crate::graph::vocabulary::OAM;
use crate::server::budget;
use crate::server::state::State;

const FINDING: &str = "urn:oam:finding:";
/// A term in a row, with its share of the row's unbound places and of the table that holds the row.
const TERM_BYTES: usize = 2 * size_of::<Option<Metered>>();

#[derive(Clone, Copy)]
pub struct View<'a> {
    state: &'a State,
    dataset: Dataset<'a>,
    /// The query has a `GROUP_CONCAT`, which may keep every text that it reads.
    keeps_texts: bool,
}

/// The memory of a text that the query made.
struct Text(usize);

impl Drop for Text {
    fn drop(&mut self) {
        budget::release(self.0);
    }
}

pub struct Metered {
    node: Node,
    text: Option<Rc<Text>>,
}

impl Metered {
    fn new(node: Node, text: Option<Rc<Text>>) -> Metered {
        budget::charge(TERM_BYTES);
        Metered { node, text }
    }
}

impl Clone for Metered {
    fn clone(&self) -> Metered {
        Metered::new(self.node.clone(), self.text.clone())
    }
}

impl Drop for Metered {
    fn drop(&mut self) {
        budget::release(TERM_BYTES);
    }
}

impl PartialEq for Metered {
    fn eq(&self, other: &Metered) -> bool {
        self.node == other.node
    }
}

impl Eq for Metered {}

impl Hash for Metered {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}

fn finding_facts(state: &State) -> Graph {
    let (mut graph, terms) = (Graph::new(), &state.model.facts().terms);
    let word = |name: &str| NamedNode::new_unchecked(format!("{OAM}{name}"));
    for finding in &state.report().findings {
        let node = NamedNode::new_unchecked(format!("{FINDING}{}", finding.id));
        let mut add = |property, value: Term| graph.insert(&Triple::new(node.clone(), property, value));
        add(rdf::TYPE.into_owned(), word("Finding").into());
        add(word("findingSubject"), terms.to_rdf(state.model.named(finding.about)));
        for (name, text) in [
            ("findingId", finding.id.as_str()),
            ("findingRule", &finding.rule),
            ("findingSeverity", finding.severity.name()),
            ("findingMessage", &finding.message),
        ] {
            add(word(name), Literal::from(text).into());
        }
    }
    graph
}

impl<'a> View<'a> {
    pub fn new(state: &'a State, infers: bool, keeps_texts: bool) -> View<'a> {
        View {
            state,
            dataset: Dataset { facts: state.model.facts(), graphs: state.model.graphs(), infers },
            keeps_texts,
        }
    }

    /// The findings are put into words only for a pattern that could match one.
    fn may_match_finding(&self, [subject, property, object]: [Option<&Metered>; 3]) -> bool {
        let fits = |term: Option<&Metered>, test: &dyn Fn(&str) -> bool| {
            term.is_none_or(|term| term.node.iri(&self.dataset.facts.terms).is_some_and(test))
        };
        let is_word = |iri: &str, start: &str| iri.strip_prefix(OAM).is_some_and(|name| name.starts_with(start));
        self.dataset.infers
            && fits(subject, &|iri| iri.starts_with(FINDING))
            && (fits(property, &|iri| is_word(iri, "finding"))
                || fits(property, &|iri| iri == rdf::TYPE.as_str()) && fits(object, &|iri| is_word(iri, "Finding")))
    }

    fn findings(self, pattern: [Option<&Metered>; 3]) -> Vec<TripleRef<'a>> {
        let graph = self.state.finding_facts.get_or_init(|| finding_facts(self.state));
        let [subject, property, object] = pattern.map(|term| self.dataset.externalize_term(term?.node.clone()).ok());
        let fits = |triple: &TripleRef| {
            property.as_ref().is_none_or(|property| property.as_ref() == triple.predicate.into())
                && object.as_ref().is_none_or(|object| object.as_ref() == triple.object)
        };
        match (subject.and_then(|subject| NamedOrBlankNode::try_from(subject).ok()), &object) {
            (Some(subject), _) => graph.triples_for_subject(&subject).filter(fits).collect(),
            (None, Some(object)) => graph.triples_for_object(object).filter(fits).collect(),
            (None, None) => graph.iter().filter(fits).collect(),
        }
    }
}

impl<'a> QueryableDataset<'a> for View<'a> {
    type InternalTerm = Metered;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Metered>,
        predicate: Option<&Metered>,
        object: Option<&Metered>,
        graph_name: Option<Option<&Metered>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Metered>, Infallible>> + use<'a> {
        budget::charge(0);
        let (view, pattern) = (*self, [subject, predicate, object]);
        let [subject, predicate, object] = pattern.map(|term| term.map(|term| &term.node));
        let graph = graph_name.map(|name| name.map(|name| &name.node));
        let metered = |node| Metered::new(node, None);
        let facts =
            self.dataset.internal_quads_for_pattern(subject, predicate, object, graph).flatten().map(move |quad| {
                Ok(InternalQuad {
                    subject: metered(quad.subject),
                    predicate: metered(quad.predicate),
                    object: metered(quad.object),
                    graph_name: quad.graph_name.map(metered),
                })
            });
        let sees_findings = matches!(graph, Some(None)) && self.may_match_finding(pattern);
        let findings = if sees_findings { self.findings(pattern) } else { Vec::new() };
        facts.chain(findings.into_iter().map(move |triple| {
            let Triple { subject, predicate, object } = triple.into_owned();
            Ok(InternalQuad {
                subject: view.internalize_term(subject.into())?,
                predicate: view.internalize_term(predicate.into())?,
                object: view.internalize_term(object)?,
                graph_name: None,
            })
        }))
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Metered, Infallible>> + use<'a> {
        self.dataset.internal_named_graphs().map(|name| Ok(Metered::new(name?, None)))
    }

    fn internalize_term(&self, term: Term) -> Result<Metered, Infallible> {
        let bytes = size_of::<Term>() + text_length(&term);
        budget::charge(bytes);
        Ok(Metered::new(self.dataset.internalize_term(term)?, Some(Rc::new(Text(bytes)))))
    }

    fn externalize_term(&self, term: Metered) -> Result<Term, Infallible> {
        self.dataset.externalize_term(term.node.clone())
    }

    fn externalize_expression_term(&self, term: Metered) -> Result<ExpressionTerm, Infallible> {
        let term = self.dataset.externalize_expression_term(term.node.clone())?;
        let bytes = match &term {
            ExpressionTerm::StringLiteral(value) | ExpressionTerm::LangStringLiteral { value, .. } => value.len(),
            ExpressionTerm::NamedNode(iri) => iri.as_str().len(),
            _ => 1,
        };
        budget::charge(bytes);
        budget::release(if self.keeps_texts { 0 } else { bytes });
        Ok(term)
    }
}

pub fn text_length(term: &Term) -> usize {
    match term {
        Term::NamedNode(iri) => iri.as_str().len(),
        Term::BlankNode(node) => node.as_str().len(),
        Term::Literal(literal) => literal.value().len(),
    }
}
