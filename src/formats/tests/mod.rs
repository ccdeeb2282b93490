//! Tests through the module's own interface.

mod corpus;
mod encodings;
mod faults;
mod files;
mod limits;
mod lines;
mod owl;
mod rdf_xml;
mod writing;

use std::collections::BTreeSet;
use std::path::Path;

use oxrdf::{NamedOrBlankNode, Quad, Term};
use oxrdfio::{RdfFormat, RdfParser};
use rustc_hash::FxHashMap;

use super::*;

const PREFIXES: &str = "@prefix : <http://e/> . @prefix owl: <http://www.w3.org/2002/07/owl#> . \
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . \
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . \
    @prefix xsd: <http://www.w3.org/2001/XMLSchema#> . \
    @prefix swrl: <http://www.w3.org/2003/11/swrl#> . \
    @prefix swrlb: <http://www.w3.org/2003/11/swrlb#> . ";

const RDF_OPEN: &str = "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='http://e/'>";

const RDF_SYNTAXES: [Syntax; 6] =
    [Syntax::Turtle, Syntax::NTriples, Syntax::NQuads, Syntax::TriG, Syntax::RdfXml, Syntax::JsonLd];
const OWL_SYNTAXES: [Syntax; 3] = [Syntax::OwlXml, Syntax::Functional, Syntax::Manchester];

fn load(source: Result<Source, ReadError>) -> Result<(Vec<Quad>, Summary), ReadError> {
    let mut quads = Vec::new();
    let summary = source?.read(&mut |quad| quads.push(quad.into_owned()))?;
    Ok((quads, summary))
}

fn read(text: &str) -> Result<(Vec<Quad>, Summary), ReadError> {
    load(Source::from_text("test", text.to_owned()))
}

fn quads(text: &str) -> Vec<Quad> {
    read(text).unwrap_or_else(|error| panic!("{error}\n{text}")).0
}

/// Reads bytes as a file of this name.
fn read_file(name: &str, bytes: &[u8]) -> Result<(Vec<Quad>, Summary), ReadError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    load(Source::open(&path))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

/// By Oxigraph's strict parser alone.
fn strictly(format: RdfFormat, text: &str) -> Vec<Quad> {
    let quads = RdfParser::from_format(format).for_slice(text).collect::<Result<_, _>>();
    quads.unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn expected(trig: &str) -> Vec<Quad> {
    strictly(RdfFormat::TriG, &format!("{PREFIXES}{trig}"))
}

fn written(syntax: Syntax, quads: &[Quad]) -> (String, Vec<String>) {
    let mut bytes = Vec::new();
    let prefixes = [(String::new(), "http://e/".to_owned())];
    let notes = write(&mut bytes, syntax, &prefixes, &mut quads.iter().cloned()).unwrap();
    (String::from_utf8(bytes).unwrap(), notes)
}

fn canonical(quads: &[Quad]) -> BTreeSet<String> {
    let mut dataset = oxrdf::Dataset::from_iter(quads);
    dataset.canonicalize(oxrdf::dataset::CanonicalizationAlgorithm::Unstable);
    dataset.iter().map(|quad| quad.to_string()).collect()
}

/// The triples with each blank node spelt out as what is said of it, so that a shared expression
/// equals its copies.
fn unfolded(quads: &[Quad]) -> BTreeSet<String> {
    fn spell(term: Term, about: &FxHashMap<Term, Vec<&Quad>>, path: &mut Vec<Term>) -> String {
        if !term.is_blank_node() {
            return term.to_string();
        } else if path.contains(&term) {
            return "a circle".to_owned();
        }
        let parts = about.get(&term).into_iter().flatten();
        path.push(term);
        let parts = parts.map(|quad| format!("{} {}", quad.predicate, spell(quad.object.clone(), about, path)));
        let parts = Vec::from_iter(parts.collect::<BTreeSet<_>>());
        path.pop();
        format!("[{}]", parts.join("; "))
    }
    let mut about: FxHashMap<Term, Vec<&Quad>> = FxHashMap::default();
    for quad in quads.iter().filter(|quad| matches!(quad.subject, NamedOrBlankNode::BlankNode(_))) {
        about.entry(quad.subject.clone().into()).or_default().push(quad);
    }
    let line = |quad: &Quad| {
        let [s, o] =
            [quad.subject.clone().into(), quad.object.clone()].map(|term| spell(term, &about, &mut Vec::new()));
        format!("{s} {} {o}", quad.predicate)
    };
    quads.iter().map(line).collect()
}

/// Nothing is lost, and nothing is added but declarations and an empty header.
#[track_caller]
fn assert_same_ontology(before: &[Quad], after: &[Quad], context: &str) {
    let (before, after) = (unfolded(before), unfolded(after));
    let declarations =
        ["Class", "ObjectProperty", "DatatypeProperty", "AnnotationProperty", "NamedIndividual", "Datatype"];
    let is_declaration = |line: &&String| {
        line.starts_with('<')
            && line.contains("#type> <")
            && declarations.iter().any(|class| line.ends_with(&format!("#{class}>")))
    };
    let lost: Vec<_> = before.difference(&after).take(5).collect();
    let added: Vec<_> = after.difference(&before).filter(|line| !is_declaration(line)).take(5).collect();
    assert!(lost.is_empty() && added.is_empty(), "{context}\nlost {lost:#?}\nadded {added:#?}");
}

#[test]
fn syntaxes_are_known_by_name_and_extension() {
    for syntax in RDF_SYNTAXES.into_iter().chain(OWL_SYNTAXES).chain([Syntax::Rules]) {
        assert_eq!(Syntax::from_name(syntax.name()), Some(syntax));
    }
    assert_eq!(Syntax::from_name("OFN"), Some(Syntax::Functional));
    assert_eq!(Syntax::from_path(Path::new("a.b/Parts.OWL.gz")), Some(Syntax::RdfXml));
    assert_eq!(Syntax::from_path(Path::new("parts.gz")), None);
}

#[test]
fn content_decides_the_syntax() {
    let triple = "<http://e/a> <http://e/p> <http://e/b>";
    for (name, text, syntax) in [
        ("a.owl", "@prefix : <http://e/> . :a :p \"A(?x) -> B(?x)\" . # (?x) ->", Syntax::Turtle),
        ("a.swrl", "@prefix : <http://e/> . :a :p :b .", Syntax::Turtle),
        ("a.ttl", "PREFIX : <http://e/#>\n# it's a rule\nA(?x) ^ p(?x, ?y) -> B(?y)", Syntax::Rules),
        ("a", "A(?x) ∧ p(?x, ?y) → B(?y)", Syntax::Rules),
        ("a", "Ontology(?x) -> B(?x)", Syntax::Rules),
        ("a", "@prefix : <http://e/> .\n@check loose-part\n", Syntax::Rules),
        ("a.swrl", "# nothing yet", Syntax::Rules),
        ("a.swrl", "A(?x", Syntax::Rules),
        ("a.swrl", &format!("{RDF_OPEN}</rdf:RDF>"), Syntax::RdfXml),
        ("a.owl", "<?xml version='1.0'?><!-- x --><Ontology/>", Syntax::OwlXml),
        ("a.owl", "# x\nPrefix(:=<http://e/>) Ontology()", Syntax::Functional),
        ("a.owl", "Prefix: : <http://e/>\nOntology:", Syntax::Manchester),
        ("a.ttl", "[{\"@id\": \"x\"}]", Syntax::JsonLd),
        ("a.json", "[ <p> 1 ] .", Syntax::Turtle),
        ("a.ttl", &format!("{{ {triple} }}"), Syntax::TriG),
        ("a.rdf", &format!("{triple} .\n"), Syntax::NTriples),
        ("a.nt", &format!("{triple} <http://e/g> .\n"), Syntax::NQuads),
    ] {
        assert_eq!(Source::from_text(name, text.to_owned()).unwrap().syntax(), syntax, "{text}");
    }
}

#[test]
fn turtle_may_begin_like_n_triples() {
    let text = "<http://e/a> <http://e/p> \"1\" .\n@prefix : <http://e/> .\n:a :p 2 ;\n :q 3 .";
    assert_eq!(quads(text), expected(":a :p '1', 2 ; :q 3 ."));
    assert_eq!(Source::from_text("a.nt", text).unwrap().lines().unwrap(), [1, 3, 4]);
}
