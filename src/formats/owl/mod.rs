//! OWL/XML, functional and Manchester syntax.
//!
//! `horned-owl` parses and prints them. The mapping between its axioms and triples ("OWL 2 Mapping
//! to RDF Graphs", and SWRL's RDF syntax) is done here, so that every triple is accounted for.

mod axioms_from_rdf;
mod axioms_to_rdf;
mod expressions_from_rdf;
mod expressions_to_rdf;
mod graph;
mod kinds;
mod names;
mod prepare;
mod print;
mod rules_from_rdf;
mod rules_to_rdf;
mod text;
mod tokens;
mod xml;

use horned_owl::model::{AnnotatedComponent, RcStr};
use oxiri::Iri;
use oxrdf::{GraphNameRef, NamedNode, Triple};

use self::expressions_to_rdf::Triples;
use self::names::Names;
pub(super) use self::print::write;
use super::error::ReadError;
use super::guard::guarded;
use super::read::Output;
use super::syntax::Syntax;
use super::vocabulary::STANDARD_PREFIXES;

type Axiom = AnnotatedComponent<RcStr>;

/// Expressions are parsed and mapped by recursion.
const MAX_DEPTH: usize = 200;

/// `horned-owl` allows no individual in a data property atom or a built-in, as SWRL does. There it
/// sees a variable instead, whose IRI is the individual's with this in front.
const INDIVIDUAL_MARK: &str = "oam-individual+";

pub(super) fn read(text: &str, syntax: Syntax, out: &mut Output) -> Result<(), ReadError> {
    let base = out.base;
    let (triples, names) = guarded(|| {
        let mut names = Names::default();
        let mut triples: Vec<(Triple, u32)> = Vec::new();
        let mut mapping = Triples::for_file_of(text.len());
        for (axiom, line) in parse(text, syntax, base, &mut names)? {
            for triple in mapping.of(&axiom).map_err(|why| ReadError::on_line(line, why))? {
                let line = names.line_of(&triple, line);
                triples.push((triple, line));
            }
        }
        Ok((triples, names))
    })
    .map_err(|why| ReadError::new(format!("this {} cannot be read ({why})", syntax.name())))??;
    for (written, read, line) in &names.repairs {
        out.note_repair("IRI", written, read, *line);
    }
    for (name, namespace) in &names.prefixes {
        out.prefix(name, namespace);
    }
    for (triple, line) in &triples {
        out.emit(triple.as_ref().in_graph(GraphNameRef::DefaultGraph), *line);
    }
    Ok(())
}

/// The axioms in the order of the file, each with its line.
fn parse(text: &str, syntax: Syntax, base: &Iri<String>, names: &mut Names) -> Result<Vec<(Axiom, u32)>, ReadError> {
    match syntax {
        Syntax::OwlXml => xml::parse(text, base, names),
        Syntax::Functional => text::parse_functional(text, base, names),
        _ => text::parse_manchester(text, base, names),
    }
}

/// The IRI for a name with a standard prefix, such as `owl:Class`.
fn standard(name: &str) -> NamedNode {
    let (prefix, local) = name.split_once(':').unwrap_or_default();
    let namespace = STANDARD_PREFIXES.iter().find(|(known, _)| *known == prefix);
    NamedNode::new_unchecked([namespace.map_or("", |(_, namespace)| namespace), local].concat())
}
