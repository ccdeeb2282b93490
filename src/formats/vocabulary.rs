//! The namespaces that the syntaxes themselves rely on, and the terms in which imported files are stated.

use oxrdf::NamedNode;

pub(super) const HOME: &str = "https://w3id.org/open-assembly/";

pub(super) const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub(super) const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
pub(super) const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
pub(super) const SWRL: &str = "http://www.w3.org/2003/11/swrl#";
pub(super) const SWRLB: &str = "http://www.w3.org/2003/11/swrlb#";
pub(super) const XML: &str = "http://www.w3.org/XML/1998/namespace";

pub(super) const STANDARD_PREFIXES: [(&str, &str); 5] =
    [("rdf", RDF), ("rdfs", RDFS), ("owl", OWL), ("xsd", XSD), ("swrl", SWRL)];

/// Names in the `rdf:` namespace that are part of the grammar of RDF/XML.
pub(super) const RDF_XML_KEYWORDS: [&str; 12] = [
    "RDF",
    "Description",
    "li",
    "ID",
    "about",
    "parseType",
    "resource",
    "nodeID",
    "datatype",
    "aboutEach",
    "aboutEachPrefix",
    "bagID",
];

/// A term of the built-in vocabulary from its prefixed name, such as `oam:Part`.
pub(super) fn term(name: &str) -> NamedNode {
    let (prefix, local) = name.split_once(':').unwrap_or(("oam", name));
    NamedNode::new_unchecked([HOME, prefix, "#", local].concat())
}
