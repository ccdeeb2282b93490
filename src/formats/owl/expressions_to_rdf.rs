//! Names, literals, class expressions and data ranges as triples.

use horned_owl::model::{ClassExpression, DataRange, IRI, Individual, Literal, ObjectPropertyExpression, RcStr};
use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode as Node, Term, Triple};
use rustc_hash::FxHashSet;

use super::standard;
use crate::formats::vocabulary::{OWL, RDF, RDFS};

/// Maps the axioms of one document.
#[derive(Default)]
pub struct Triples {
    pub(super) triples: Vec<Triple>,
    pub(super) ontology: Option<Node>,
    /// The rule variables that have their type already.
    pub(super) variables: FxHashSet<IRI<RcStr>>,
    blank_nodes: u64,
    /// The bytes of the axioms and annotations so far.
    pub(super) copied: usize,
    pub(super) file_size: usize,
}

pub fn named(iri: &IRI<RcStr>) -> NamedNode {
    NamedNode::new_unchecked(&**iri)
}

pub fn anonymous(label: &str) -> BlankNode {
    BlankNode::new_unchecked(format!("i{}", label.trim_start_matches("_:")))
}

pub fn individual(individual: &Individual<RcStr>) -> Node {
    match individual {
        Individual::Named(name) => named(name).into(),
        Individual::Anonymous(label) => anonymous(label).into(),
    }
}

pub fn literal(literal: &Literal<RcStr>) -> Term {
    let tagged = |text: &str, tag: &str| match tag {
        "" => oxrdf::Literal::new_simple_literal(text),
        _ => oxrdf::Literal::new_language_tagged_literal_unchecked(text, tag.to_lowercase()),
    };
    Term::Literal(match literal {
        Literal::Simple { literal } => tagged(literal, ""),
        Literal::Language { literal, lang } => tagged(literal, lang),
        Literal::Datatype { literal, datatype_iri } => match literal.rsplit_once('@') {
            Some((text, tag)) if datatype_iri.strip_prefix(RDF) == Some("PlainLiteral") => tagged(text, tag),
            _ => oxrdf::Literal::new_typed_literal(literal, named(datatype_iri)),
        },
    })
}

impl Triples {
    pub fn for_file_of(file_size: usize) -> Self {
        Self { file_size, ..Self::default() }
    }

    pub(super) fn blank(&mut self) -> Node {
        self.blank_nodes += 1;
        BlankNode::new_unchecked(format!("e{}", self.blank_nodes)).into()
    }

    pub(super) fn add(&mut self, subject: &Node, predicate: &str, object: impl Into<Term>) {
        self.triples.push(Triple::new(subject.clone(), standard(predicate), object));
    }

    /// A new blank node of a standard class.
    pub(super) fn node(&mut self, class: &str, values: impl IntoIterator<Item = (&'static str, Term)>) -> Node {
        let node = self.blank();
        self.add(&node, "rdf:type", standard(class));
        for (predicate, object) in values {
            self.add(&node, predicate, object);
        }
        node
    }

    pub(super) fn list<T, U: Into<Term>>(&mut self, items: &[T], map: impl FnMut(&mut Self, &T) -> U) -> Term {
        self.typed_list(None, items, map)
    }

    pub(super) fn typed_list<T, U: Into<Term>>(
        &mut self,
        class: Option<&str>,
        items: &[T],
        mut map: impl FnMut(&mut Self, &T) -> U,
    ) -> Term {
        let mut cells: Vec<Node> = items.iter().map(|_| self.blank()).collect();
        cells.push(standard("rdf:nil").into());
        for (item, pair) in items.iter().zip(cells.windows(2)) {
            if let Some(class) = class {
                self.add(&pair[0], "rdf:type", standard(class));
            }
            let item = map(self, item);
            self.add(&pair[0], "rdf:first", item);
            self.add(&pair[0], "rdf:rest", pair[1].clone());
        }
        cells.swap_remove(0).into()
    }

    pub(super) fn property(&mut self, property: &ObjectPropertyExpression<RcStr>) -> Node {
        match property {
            ObjectPropertyExpression::ObjectProperty(name) => named(name).into(),
            ObjectPropertyExpression::InverseObjectProperty(name) => {
                let node = self.blank();
                self.add(&node, "owl:inverseOf", named(name));
                node
            }
        }
    }

    pub(super) fn class(&mut self, class: &ClassExpression<RcStr>) -> Node {
        use ClassExpression::*;
        let value = match class {
            Class(name) => return named(name).into(),
            ObjectIntersectionOf(parts) => ("owl:intersectionOf", self.list(parts, Self::class)),
            ObjectUnionOf(parts) => ("owl:unionOf", self.list(parts, Self::class)),
            ObjectComplementOf(other) => ("owl:complementOf", self.class(other).into()),
            ObjectOneOf(members) => ("owl:oneOf", self.list(members, |_, one| individual(one))),
            ObjectSomeValuesFrom { ope, bce } => return self.on_object(ope, SOME, None, bce),
            ObjectAllValuesFrom { ope, bce } => return self.on_object(ope, ALL, None, bce),
            ObjectMinCardinality { n, ope, bce } => return self.on_object(ope, MIN, Some(*n), bce),
            ObjectMaxCardinality { n, ope, bce } => return self.on_object(ope, MAX, Some(*n), bce),
            ObjectExactCardinality { n, ope, bce } => {
                return self.on_object(ope, EXACT, Some(*n), bce);
            }
            DataSomeValuesFrom { dp, dr } => return self.on_data(dp, SOME, None, dr),
            DataAllValuesFrom { dp, dr } => return self.on_data(dp, ALL, None, dr),
            DataMinCardinality { n, dp, dr } => return self.on_data(dp, MIN, Some(*n), dr),
            DataMaxCardinality { n, dp, dr } => return self.on_data(dp, MAX, Some(*n), dr),
            DataExactCardinality { n, dp, dr } => return self.on_data(dp, EXACT, Some(*n), dr),
            ObjectHasValue { ope, i } => {
                let property = self.property(ope);
                return self.restriction(property, [("owl:hasValue", individual(i).into())]);
            }
            ObjectHasSelf(ope) => {
                let property = self.property(ope);
                return self.restriction(property, [("owl:hasSelf", oxrdf::Literal::from(true).into())]);
            }
            DataHasValue { dp, l } => {
                return self.restriction(named(dp).into(), [("owl:hasValue", literal(l))]);
            }
        };
        self.node("owl:Class", [value])
    }

    fn on_object(
        &mut self,
        property: &ObjectPropertyExpression<RcStr>,
        predicates: Predicates,
        count: Option<u32>,
        filler: &ClassExpression<RcStr>,
    ) -> Node {
        let (property, filler) = (self.property(property), self.class(filler));
        self.quantified(property, predicates, count, ("owl:onClass", filler))
    }

    fn on_data(
        &mut self,
        property: &IRI<RcStr>,
        predicates: Predicates,
        count: Option<u32>,
        filler: &DataRange<RcStr>,
    ) -> Node {
        let filler = self.range(filler);
        self.quantified(named(property).into(), predicates, count, ("owl:onDataRange", filler))
    }

    fn quantified(
        &mut self,
        property: Node,
        [plain, qualified]: Predicates,
        count: Option<u32>,
        (on, filler): (&'static str, Node),
    ) -> Node {
        let Some(count) = count else {
            return self.restriction(property, [(plain, filler.into())]);
        };
        let count = oxrdf::Literal::new_typed_literal(count.to_string(), xsd::NON_NEGATIVE_INTEGER);
        let is_anything = matches!(&filler, Node::NamedNode(name)
            if name.as_str().strip_prefix(OWL) == Some("Thing") || name.as_str().strip_prefix(RDFS) == Some("Literal"));
        if is_anything {
            self.restriction(property, [(plain, count.into())])
        } else {
            self.restriction(property, [(qualified, count.into()), (on, filler.into())])
        }
    }

    fn restriction<const N: usize>(&mut self, property: Node, values: [(&'static str, Term); N]) -> Node {
        self.node("owl:Restriction", [("owl:onProperty", property.into())].into_iter().chain(values))
    }

    pub(super) fn range(&mut self, range: &DataRange<RcStr>) -> Node {
        use DataRange::*;
        let value = match range {
            Datatype(name) => return named(name).into(),
            DataIntersectionOf(parts) => ("owl:intersectionOf", self.list(parts, Self::range)),
            DataUnionOf(parts) => ("owl:unionOf", self.list(parts, Self::range)),
            DataComplementOf(other) => ("owl:datatypeComplementOf", self.range(other).into()),
            DataOneOf(values) => ("owl:oneOf", self.list(values, |_, value| literal(value))),
            DatatypeRestriction(name, facets) => {
                let facets = self.list(facets, |this, facet| {
                    let (node, predicate) = (this.blank(), NamedNode::new_unchecked(facet.f.as_ref()));
                    this.triples.push(Triple::new(node.clone(), predicate, literal(&facet.l)));
                    node
                });
                let values = [("owl:onDatatype", named(name).into()), ("owl:withRestrictions", facets)];
                return self.node("rdfs:Datatype", values);
            }
        };
        self.node("rdfs:Datatype", [value])
    }
}

/// The predicate of a restriction, and that of its qualified form.
type Predicates = [&'static str; 2];

const SOME: Predicates = ["owl:someValuesFrom"; 2];
const ALL: Predicates = ["owl:allValuesFrom"; 2];
const MIN: Predicates = ["owl:minCardinality", "owl:minQualifiedCardinality"];
const MAX: Predicates = ["owl:maxCardinality", "owl:maxQualifiedCardinality"];
const EXACT: Predicates = ["owl:cardinality", "owl:qualifiedCardinality"];
