//! Lets the SPARQL evaluator read the facts where they are.

use std::convert::Infallible;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use oxrdf::TermRef;
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};

use super::graphs::Quads;
use super::value::Value;
use super::view::StoredTriples;
use super::vocabulary::XSD;
use super::{Facts, Graphs, Scope, Term, Terms};

/// The default graph is all that is stated and inferred. Named graphs hold what was stated in them.
#[derive(Clone, Copy)]
pub struct Dataset<'a> {
    pub facts: &'a Facts,
    pub graphs: &'a Graphs,
    /// Without inference, the default graph is what the graphs hold, as it was written.
    pub infers: bool,
}

/// A term of a query. Literals of one value and one kind of datatype are equal, and each keeps its spelling.
#[derive(Clone)]
pub struct Node(Origin);

/// The evaluator copies nodes at every step, so they are kept small.
#[derive(Clone)]
enum Origin {
    Known(Term, ByValue),
    /// Not in the dictionary, although another spelling of its value may be.
    Foreign(Rc<(oxrdf::Term, Option<ByValue>)>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ByValue {
    key: Term,
    kind: u8,
}

impl PartialEq for Node {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

/// SPARQL tells these datatypes apart from the integers, although their values may be equal.
fn kind_of(datatype: &str) -> u8 {
    match datatype.strip_prefix(XSD) {
        Some("decimal") => 1,
        Some("float") => 2,
        Some("double") => 3,
        _ => 0,
    }
}

/// Whether a query takes the two for the same term.
pub fn is_same_value(terms: &Terms, a: Term, b: Term) -> bool {
    Node::known(terms, a) == Node::known(terms, b)
}

impl Node {
    pub fn iri<'a>(&'a self, terms: &'a Terms) -> Option<&'a str> {
        match &self.0 {
            Origin::Known(term, _) => term.is_iri().then(|| terms.text(*term)),
            Origin::Foreign(foreign) => match &foreign.0 {
                oxrdf::Term::NamedNode(iri) => Some(iri.as_str()),
                _ => None,
            },
        }
    }

    #[inline]
    fn known(terms: &Terms, term: Term) -> Node {
        let kind = if term.is_literal() { kind_of(terms.text(terms.datatype(term))) } else { 0 };
        Node(Origin::Known(term, ByValue { key: terms.key(term), kind }))
    }

    fn foreign(terms: &Terms, term: oxrdf::Term) -> Node {
        let by_value = match term.as_ref() {
            TermRef::Literal(literal) => Value::parse(literal.value(), literal.datatype().as_str(), literal.language())
                .ok()
                .and_then(|value| terms.find_key(&value))
                .map(|key| ByValue { key, kind: kind_of(literal.datatype().as_str()) }),
            _ => None,
        };
        Node(Origin::Foreign(Rc::new((term, by_value))))
    }

    /// `Err` if no fact can match.
    #[inline]
    fn identity(&self) -> Result<ByValue, &oxrdf::Term> {
        match &self.0 {
            Origin::Known(_, by_value) => Ok(*by_value),
            Origin::Foreign(foreign) => foreign.1.ok_or(&foreign.0),
        }
    }
}

enum Source<'a> {
    Nothing,
    Stored(StoredTriples<'a>),
    Other(Quads<'a>),
}

/// The quads that match a pattern.
struct Matches<'a> {
    terms: &'a Terms,
    source: Source<'a>,
    /// A lookup finds every spelling of a value, also those of another kind.
    object: Option<ByValue>,
}

impl Iterator for Matches<'_> {
    type Item = Result<InternalQuad<Node>, Infallible>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let ([subject, predicate, object], graph) = match &mut self.source {
                Source::Nothing => return None,
                Source::Stored(triples) => (triples.next()?, None),
                Source::Other(quads) => quads.next()?,
            };
            let node = |term| Node::known(self.terms, term);
            let object = node(object);
            if self.object.is_none_or(|wanted| object.identity() == Ok(wanted)) {
                let (subject, predicate) = (node(subject), node(predicate));
                return Some(Ok(InternalQuad { subject, predicate, object, graph_name: graph.map(node) }));
            }
        }
    }
}

impl<'a> Dataset<'a> {
    #[inline]
    fn source(self, pattern: [Option<&Node>; 3], graph: Option<Option<&Node>>) -> Option<Source<'a>> {
        let key = |node: Option<&Node>| node.map(|node| node.identity().map(|known| known.key)).transpose().ok();
        let (pattern, terms) = ([key(pattern[0])?, key(pattern[1])?, key(pattern[2])?], &self.facts.terms);
        Some(Source::Other(match graph {
            Some(None) if self.infers => match self.facts.stored_triples(pattern) {
                Some(stored) => return Some(Source::Stored(stored)),
                None => Box::new(self.facts.triples(pattern[0], pattern[1], pattern[2]).map(|triple| (triple, None))),
            },
            Some(None) => Box::new(self.graphs.triples(terms, pattern).map(|triple| (triple, None))),
            Some(name) => self.graphs.matching(terms, pattern, Scope::Only(key(name)?)),
            None => self.graphs.matching(terms, pattern, Scope::Named),
        }))
    }
}

/// The evaluator's decimals end here, and it would treat a longer one as no number at all.
const DECIMAL_PLACES: usize = 18;

impl<'a> QueryableDataset<'a> for Dataset<'a> {
    type InternalTerm = Node;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Node>,
        predicate: Option<&Node>,
        object: Option<&Node>,
        graph_name: Option<Option<&Node>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Node>, Infallible>> + use<'a> {
        let source = self.source([subject, predicate, object], graph_name).unwrap_or(Source::Nothing);
        Matches { terms: &self.facts.terms, source, object: object.and_then(|object| object.identity().ok()) }
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Node, Infallible>> + use<'a> {
        let terms = &self.facts.terms;
        self.graphs.names().map(|name| Ok(Node::known(terms, name)))
    }

    fn internalize_term(&self, term: oxrdf::Term) -> Result<Node, Infallible> {
        let terms = &self.facts.terms;
        Ok(match terms.find(term.as_ref()) {
            Some(known) => Node::known(terms, known),
            None => Node::foreign(terms, term),
        })
    }

    fn externalize_term(&self, node: Node) -> Result<oxrdf::Term, Infallible> {
        Ok(match node.0 {
            Origin::Known(term, _) => self.facts.terms.to_rdf(term),
            Origin::Foreign(foreign) => Rc::unwrap_or_clone(foreign).0,
        })
    }

    fn externalize_expression_term(&self, node: Node) -> Result<ExpressionTerm, Infallible> {
        let term = self.externalize_term(node)?;
        if let oxrdf::Term::Literal(literal) = &term
            && literal.datatype() == oxrdf::vocab::xsd::DECIMAL
            && let Some(point) = literal.value().find('.')
            && let Some(Ok(shortened)) = literal.value().get(..=point + DECIMAL_PLACES).map(str::parse)
        {
            return Ok(ExpressionTerm::DecimalLiteral(shortened));
        }
        Ok(term.into())
    }
}
