//! One writer a syntax.

pub(super) mod dataset;
mod json_ld;
pub(super) mod prefixes;
mod rdf_xml;
mod turtle;

use std::io::{self, BufWriter, Write};

use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use self::dataset::Dataset;
use self::prefixes::Prefixes;
pub(super) use self::rdf_xml::is_xml_text;
use super::error::{WriteError, excerpt};
use super::owl;
use super::syntax::Syntax;

/// Writes the same bytes for the same quads in the same order, whatever their blank node labels.
/// Returns notes on whatever the syntax could not hold.
pub fn write(
    out: &mut dyn Write,
    syntax: Syntax,
    prefixes: &[(String, String)],
    quads: &mut dyn Iterator<Item = Quad>,
) -> Result<Vec<String>, WriteError> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    let prefixes = Prefixes::new(prefixes);
    let mut labels = FxHashMap::default();
    let mut merged = FxHashSet::default();
    let quads = quads.map(|mut quad| {
        if !syntax.holds_graphs() && !quad.graph_name.is_default_graph() {
            merged.insert(std::mem::take(&mut quad.graph_name));
        }
        relabel(&mut quad, &mut labels);
        quad
    });
    let mut notes = Vec::new();
    match syntax {
        Syntax::NTriples | Syntax::NQuads => write_lines(&mut out, quads)?,
        Syntax::Turtle | Syntax::TriG => turtle::write(&mut out, &prefixes, &Dataset::new(quads))?,
        Syntax::JsonLd => json_ld::write(&mut out, &prefixes, &Dataset::new(quads))?,
        Syntax::RdfXml => notes = rdf_xml::write(&mut out, &prefixes, &Dataset::new(quads))?,
        Syntax::OwlXml | Syntax::Functional | Syntax::Manchester => {
            notes = owl::write(&mut out, syntax, &prefixes, &Dataset::new(quads))?;
        }
        Syntax::Rules => {
            return Err(WriteError::Unsupported("rule text cannot hold triples".to_owned()));
        }
        Syntax::Step | Syntax::Table | Syntax::Workbook | Syntax::Urdf | Syntax::Onshape => {
            return Err(WriteError::Unsupported(format!("{} is read, but not written", syntax.name())));
        }
    }
    out.flush()?;
    if !merged.is_empty() {
        notes.push(format!(
            "{} has no named graphs, so {} merged into the default graph; TriG, N-Quads and JSON-LD keep them",
            syntax.name(),
            if merged.len() == 1 { "1 was".to_owned() } else { format!("{} were", merged.len()) },
        ));
    }
    Ok(notes)
}

fn write_lines(out: &mut impl Write, mut quads: impl Iterator<Item = Quad>) -> io::Result<()> {
    quads.try_for_each(|quad| writeln!(out, "{quad} ."))
}

/// Numbers blank nodes by first appearance, with labels that every syntax can spell.
fn relabel(quad: &mut Quad, labels: &mut FxHashMap<BlankNode, usize>) {
    let mut rename = |node: &mut BlankNode| {
        let next = labels.len() + 1;
        let number = *labels.entry(node.clone()).or_insert(next);
        *node = BlankNode::new_unchecked(format!("n{number}"));
    };
    if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
        rename(node);
    }
    if let Term::BlankNode(node) = &mut quad.object {
        rename(node);
    }
    if let GraphName::BlankNode(node) = &mut quad.graph_name {
        rename(node);
    }
}

/// A note that counts things which share a fate and shows the first few, if there are any.
pub(super) fn note(fate: &str, mut things: impl Iterator<Item = String>) -> Option<String> {
    let shown: Vec<_> = things.by_ref().take(3).map(|thing| excerpt(&thing, 240)).collect();
    let count = shown.len() + things.count();
    let rest = if count > shown.len() { "; …" } else { "" };
    (count > 0).then(|| format!("{fate} ({count}): {}{rest}", shown.join("; ")))
}
