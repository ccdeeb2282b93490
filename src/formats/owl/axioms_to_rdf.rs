//! Axioms and their annotations as triples.

use std::collections::BTreeSet;

use horned_owl::model::{
    Annotation, AnnotationSubject, AnnotationValue, Component, IRI, Individual, ObjectPropertyExpression,
    PropertyExpression, RcStr, SubObjectPropertyExpression,
};
use oxrdf::{NamedNode, NamedOrBlankNode as Node, Term, Triple};

use super::expressions_to_rdf::{Triples, anonymous, individual, literal, named};
use super::{Axiom, standard};
use crate::formats::limits::{check_copies, length_of};

type Annotations = BTreeSet<Annotation<RcStr>>;

/// What a triple takes in memory besides the text of its subject and object.
const OVERHEAD: usize = 200;

/// What the annotations of an axiom attach to.
enum Main {
    /// Each is reified as an `owl:Axiom`.
    Triples(Vec<Triple>),
    Node(Node),
}

fn stated(subject: impl Into<Node>, predicate: &str, object: impl Into<Term>) -> Main {
    Main::Triples(vec![Triple::new(subject, standard(predicate), object)])
}

fn typed(subject: impl Into<Node>, class: &str) -> Main {
    stated(subject, "rdf:type", standard(class))
}

fn chain(members: &[Node], predicate: &str) -> Main {
    let link = |pair: &[Node]| Triple::new(pair[0].clone(), standard(predicate), pair[1].clone());
    Main::Triples(members.windows(2).map(link).collect())
}

fn annotation_triple(subject: Node, annotation: &Annotation<RcStr>) -> Triple {
    let value = match &annotation.av {
        AnnotationValue::Literal(value) => literal(value),
        AnnotationValue::IRI(iri) => named(iri).into(),
        AnnotationValue::AnonymousIndividual(label) => anonymous(label).into(),
    };
    Triple::new(subject, named(&annotation.ap), value)
}

impl Triples {
    pub fn of(&mut self, axiom: &Axiom) -> Result<Vec<Triple>, String> {
        let (inner, class) = match &axiom.component {
            Component::OntologyAnnotation(own) => (Some(&own.0.ann), "owl:Annotation"),
            Component::AnnotationAssertion(assertion) => (Some(&assertion.ann.ann), "owl:Axiom"),
            _ => (None, "owl:Axiom"),
        };
        let annotations = axiom.ann.iter().chain(inner.into_iter().flatten()).cloned().collect();
        match self.component(&axiom.component) {
            Main::Node(node) => self.annotate(&node, &annotations),
            // An axiom of many members is a chain of triples, and each of those gets all of its annotations.
            Main::Triples(triples) => {
                for triple in triples {
                    self.state(triple, class, &annotations);
                    check_copies(self.copied, self.file_size)?;
                }
            }
        }
        Ok(std::mem::take(&mut self.triples))
    }

    fn state(&mut self, triple: Triple, class: &str, annotations: &Annotations) {
        self.copied += OVERHEAD + length_of((&triple.subject).into()) + length_of((&triple.object).into());
        self.triples.push(triple.clone());
        if !annotations.is_empty() {
            let parts = [
                ("owl:annotatedSource", triple.subject.into()),
                ("owl:annotatedProperty", triple.predicate.into()),
                ("owl:annotatedTarget", triple.object),
            ];
            let node = self.node(class, parts);
            self.annotate(&node, annotations);
        }
    }

    fn annotate(&mut self, node: &Node, annotations: &Annotations) {
        for annotation in annotations {
            self.state(annotation_triple(node.clone(), annotation), "owl:Annotation", &annotation.ann);
        }
    }

    /// The ontology's node. One without a name is stated only when something is said of it.
    fn header(&mut self, iri: Option<&IRI<RcStr>>) -> Node {
        if let Some(node) = &self.ontology {
            return node.clone();
        }
        let node = iri.map_or_else(|| self.blank(), |iri| named(iri).into());
        self.add(&node, "rdf:type", standard("owl:Ontology"));
        self.ontology.insert(node).clone()
    }

    fn component(&mut self, component: &Component<RcStr>) -> Main {
        use Component::*;
        match component {
            OntologyID(id) => {
                let header = id.iri.as_ref().map(|iri| self.header(Some(iri)));
                match header.zip(id.viri.as_ref()) {
                    Some((header, version)) => stated(header, "owl:versionIRI", named(version)),
                    None => Main::Triples(Vec::new()),
                }
            }
            DocIRI(_) => Main::Triples(Vec::new()),
            Import(import) => stated(self.header(None), "owl:imports", named(&import.0)),
            OntologyAnnotation(own) => Main::Triples(vec![annotation_triple(self.header(None), &own.0)]),

            DeclareClass(a) => typed(named(&a.0), "owl:Class"),
            DeclareObjectProperty(a) => typed(named(&a.0), "owl:ObjectProperty"),
            DeclareAnnotationProperty(a) => typed(named(&a.0), "owl:AnnotationProperty"),
            DeclareDataProperty(a) => typed(named(&a.0), "owl:DatatypeProperty"),
            DeclareNamedIndividual(a) => typed(named(&a.0), "owl:NamedIndividual"),
            DeclareDatatype(a) => typed(named(&a.0), "rdfs:Datatype"),

            SubClassOf(a) => stated(self.class(&a.sub), "rdfs:subClassOf", self.class(&a.sup)),
            EquivalentClasses(a) => chain(&self.all(&a.0, Self::class), "owl:equivalentClass"),
            DisjointClasses(a) => self.distinct(&a.0, Self::class, "owl:disjointWith", "owl:AllDisjointClasses"),
            DisjointUnion(a) => stated(named(&a.0), "owl:disjointUnionOf", self.list(&a.1, Self::class)),
            DatatypeDefinition(a) => stated(named(&a.kind), "owl:equivalentClass", self.range(&a.range)),
            HasKey(a) => stated(self.class(&a.ce), "owl:hasKey", self.list(&a.vpe, Self::key)),

            SubObjectPropertyOf(a) => match &a.sub {
                SubObjectPropertyExpression::ObjectPropertyChain(links) => {
                    stated(self.property(&a.sup), "owl:propertyChainAxiom", self.list(links, Self::property))
                }
                SubObjectPropertyExpression::ObjectPropertyExpression(sub) => {
                    stated(self.property(sub), "rdfs:subPropertyOf", self.property(&a.sup))
                }
            },
            EquivalentObjectProperties(a) => chain(&self.all(&a.0, Self::property), "owl:equivalentProperty"),
            DisjointObjectProperties(a) => {
                self.distinct(&a.0, Self::property, "owl:propertyDisjointWith", "owl:AllDisjointProperties")
            }
            InverseObjectProperties(a) => stated(named(&a.0), "owl:inverseOf", named(&a.1)),
            ObjectPropertyDomain(a) => stated(self.property(&a.ope), "rdfs:domain", self.class(&a.ce)),
            ObjectPropertyRange(a) => stated(self.property(&a.ope), "rdfs:range", self.class(&a.ce)),
            FunctionalObjectProperty(a) => typed(self.property(&a.0), "owl:FunctionalProperty"),
            InverseFunctionalObjectProperty(a) => typed(self.property(&a.0), "owl:InverseFunctionalProperty"),
            ReflexiveObjectProperty(a) => typed(self.property(&a.0), "owl:ReflexiveProperty"),
            IrreflexiveObjectProperty(a) => typed(self.property(&a.0), "owl:IrreflexiveProperty"),
            SymmetricObjectProperty(a) => typed(self.property(&a.0), "owl:SymmetricProperty"),
            AsymmetricObjectProperty(a) => typed(self.property(&a.0), "owl:AsymmetricProperty"),
            TransitiveObjectProperty(a) => typed(self.property(&a.0), "owl:TransitiveProperty"),

            SubDataPropertyOf(a) => stated(named(&a.sub), "rdfs:subPropertyOf", named(&a.sup)),
            EquivalentDataProperties(a) => chain(&self.all(&a.0, |_, p| named(p).into()), "owl:equivalentProperty"),
            DisjointDataProperties(a) => {
                self.distinct(&a.0, |_, p| named(p).into(), "owl:propertyDisjointWith", "owl:AllDisjointProperties")
            }
            DataPropertyDomain(a) => stated(named(&a.dp), "rdfs:domain", self.class(&a.ce)),
            DataPropertyRange(a) => stated(named(&a.dp), "rdfs:range", self.range(&a.dr)),
            FunctionalDataProperty(a) => typed(named(&a.0), "owl:FunctionalProperty"),

            SameIndividual(a) => chain(&self.all(&a.0, |_, one| individual(one)), "owl:sameAs"),
            DifferentIndividuals(a) => {
                self.distinct(&a.0, |_, one| individual(one), "owl:differentFrom", "owl:AllDifferent")
            }
            ClassAssertion(a) => stated(individual(&a.i), "rdf:type", self.class(&a.ce)),
            ObjectPropertyAssertion(a) => match &a.ope {
                ObjectPropertyExpression::ObjectProperty(p) => fact(&a.from, named(p), individual(&a.to)),
                ObjectPropertyExpression::InverseObjectProperty(p) => fact(&a.to, named(p), individual(&a.from)),
            },
            DataPropertyAssertion(a) => fact(&a.from, named(&a.dp), literal(&a.to)),
            NegativeObjectPropertyAssertion(a) => {
                let property = self.property(&a.ope);
                self.denial(&a.from, property, ("owl:targetIndividual", individual(&a.to).into()))
            }
            NegativeDataPropertyAssertion(a) => {
                self.denial(&a.from, named(&a.dp).into(), ("owl:targetValue", literal(&a.to)))
            }

            AnnotationAssertion(a) => {
                let subject = match &a.subject {
                    AnnotationSubject::IRI(iri) => named(iri).into(),
                    AnnotationSubject::AnonymousIndividual(label) => anonymous(label).into(),
                };
                Main::Triples(vec![annotation_triple(subject, &a.ann)])
            }
            SubAnnotationPropertyOf(a) => stated(named(&a.sub), "rdfs:subPropertyOf", named(&a.sup)),
            AnnotationPropertyDomain(a) => stated(named(&a.ap), "rdfs:domain", named(&a.iri)),
            AnnotationPropertyRange(a) => stated(named(&a.ap), "rdfs:range", named(&a.iri)),

            Rule(rule) => Main::Node(self.rule(rule)),
        }
    }

    fn all<T>(&mut self, items: &[T], map: impl Fn(&mut Self, &T) -> Node) -> Vec<Node> {
        items.iter().map(|item| map(self, item)).collect()
    }

    fn distinct<T>(&mut self, items: &[T], map: impl Fn(&mut Self, &T) -> Node, of_two: &str, of_many: &str) -> Main {
        if items.len() == 2 {
            return chain(&self.all(items, map), of_two);
        }
        let members = self.list(items, map);
        Main::Node(self.node(of_many, [("owl:members", members)]))
    }

    fn key(&mut self, property: &PropertyExpression<RcStr>) -> Node {
        match property {
            PropertyExpression::ObjectPropertyExpression(property) => self.property(property),
            PropertyExpression::DataProperty(name) => named(name).into(),
            PropertyExpression::AnnotationProperty(name) => named(name).into(),
        }
    }

    fn denial(&mut self, source: &Individual<RcStr>, property: Node, target: (&'static str, Term)) -> Main {
        let source = ("owl:sourceIndividual", individual(source).into());
        let parts = [source, ("owl:assertionProperty", property.into()), target];
        Main::Node(self.node("owl:NegativePropertyAssertion", parts))
    }
}

fn fact(subject: &Individual<RcStr>, predicate: NamedNode, object: impl Into<Term>) -> Main {
    Main::Triples(vec![Triple::new(individual(subject), predicate, object)])
}
