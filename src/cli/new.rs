//! `oam new`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use oxrdf::{GraphName, Literal, NamedNode, NamedOrBlankNode, Quad};
use rustc_hash::FxHashSet;

use super::Outcome;
use super::convert::{stated_with_rules, warn_of_rules_left_out};
use super::inputs::warn;
use super::output::{Output, diagnose, parse_syntax};
use crate::formats::Syntax;
use crate::graph::vocabulary::{self as v, ONTOLOGY, TYPE};
use crate::graph::{Term, Triple};
use crate::model::Export;
use crate::{Error, Loader, Model};

const STARTER: &str = include_str!("starter.ttl");

#[derive(Args)]
pub struct New {
    /// What the product is called. It gives the namespace, unless --namespace does
    #[arg(value_name = "NAME")]
    name: Option<String>,
    /// Copy this model, with the files that it imports by path
    #[arg(long, value_name = "MODEL")]
    from: Vec<PathBuf>,
    /// Copy the things and their links, without sizes, places and other values
    #[arg(long, requires = "from")]
    skeleton: bool,
    /// What the IRIs of the new model begin with [default: https://example.org/NAME#, or that of the copied model]
    #[arg(long, value_name = "IRI")]
    namespace: Option<String>,
    /// ttl or another RDF or OWL syntax [default: by the output file's name, else ttl]
    #[arg(long, value_parser = parse_syntax)]
    format: Option<Syntax>,
    /// Replace the output file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    output: Output,
}

impl New {
    pub fn run(self) -> Outcome {
        if let Some(path) = self.output.output.as_ref().filter(|path| path.is_file() && !self.force) {
            return Err(Error::new(format!("{} exists already; give --force to replace it", path.display())));
        }
        if let Some(name) = self.name.as_ref().filter(|name| Syntax::from_path(name.as_ref()).is_some()) {
            return Err(Error::new(format!("{name} looks like a file; write to it with -o, or copy it with --from")));
        }
        let syntax = self.output.syntax(self.format, Syntax::Turtle)?;
        if syntax == Syntax::Rules {
            return Err(Error::new("a .swrl file holds only rules, and no model"));
        }
        let namespace = self.namespace()?;
        if !self.from.is_empty() {
            return self.copy(self.from.iter().fold(Loader::new(), Loader::path), syntax, namespace);
        }
        let name = Literal::from(self.name.as_deref().unwrap_or("Product")).to_string();
        let namespace = namespace.as_deref().unwrap_or("https://example.org/product#");
        let text = STARTER.replace("{namespace}", namespace).replace("{name}", &name);
        if syntax == Syntax::Turtle {
            return self.output.text(&text).map(|()| true);
        }
        self.copy(Loader::new().text("starter.ttl", &text), syntax, None)
    }

    fn namespace(&self) -> Result<Option<String>, Error> {
        let from_name = |name: &String| {
            let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
            format!("https://example.org/{}", words.join("-").to_lowercase())
        };
        let Some(mut iri) = self.namespace.clone().or(self.name.as_ref().map(from_name)) else { return Ok(None) };
        if !iri.ends_with(['#', '/', ':']) {
            iri.push('#');
        }
        NamedNode::new(&iri).map_err(|error| Error::new(format!("{iri:?} is no namespace: {error}")))?;
        Ok(Some(iri))
    }

    fn copy(&self, loader: Loader, syntax: Syntax, namespace: Option<String>) -> Outcome {
        let mut model = if self.skeleton { loader.load() } else { loader.read() }?;
        warn(&model);
        let (mut quads, left_out) = stated_with_rules(&mut model, Export::default());
        if self.skeleton {
            quads = model.skeleton(quads);
        }
        let text = |term: Term| model.facts().terms.text(term);
        let headers =
            quads.iter().filter(|(triple, _)| triple[1..] == [TYPE, ONTOLOGY]).map(|(triple, _)| text(triple[0]));
        let headers: FxHashSet<&str> = headers.collect();
        let mut namespaces = own_namespaces(&model, quads.iter().map(|&(triple, _)| triple));
        let old = namespaces.pop().unwrap_or("");
        let new = namespace.as_deref().unwrap_or(old);
        let moved = |node: &mut NamedNode| {
            let iri = node.as_str();
            // The header of the copy must not name the original.
            if headers.contains(iri) && !new.is_empty() && (namespace.is_some() || iri.starts_with("file:")) {
                *node = NamedNode::new_unchecked(new.trim_end_matches('#'));
            } else if !old.is_empty() && namespace_of(iri) == old {
                *node = NamedNode::new_unchecked(format!("{new}{}", &iri[old.len()..]));
            }
        };
        let rename = |mut quad: Quad| {
            moved(&mut quad.predicate);
            if let NamedOrBlankNode::NamedNode(node) = &mut quad.subject {
                moved(node);
            }
            if let oxrdf::Term::NamedNode(node) = &mut quad.object {
                moved(node);
            }
            if let GraphName::NamedNode(node) = &mut quad.graph_name {
                moved(node);
            }
            quad
        };
        let mut prefixes = model.prefixes.clone();
        model.prefixes.iter().filter(|&(_, known)| known == old).for_each(|(prefix, _)| prefixes.set(prefix, new));
        let copy = quads.iter().filter_map(|&(triple, graph)| model.rdf_quad(triple, graph)).map(rename);
        self.output.quads(&prefixes, syntax, copy)?;
        warn_of_rules_left_out(&left_out);
        for kept in namespaces.iter().filter(|_| new != old) {
            let message = format!(
                "only <{old}> is moved. The things in <{kept}> keep their names, so the copy shares them with the original"
            );
            diagnose("warning", None, &message);
        }
        Ok(true)
    }
}

fn namespace_of(iri: &str) -> &str {
    iri.rfind('#').or_else(|| iri.rfind(['/', ':'])).map_or("", |end| &iri[..=end])
}

/// The namespaces of the statements' subjects, built-in ones aside. The most used comes last.
fn own_namespaces(model: &Model, triples: impl Iterator<Item = Triple>) -> Vec<&str> {
    let mut counts = BTreeMap::<&str, usize>::new();
    for [subject, ..] in triples.filter(|triple| triple[0].is_iri() && triple[1..] != [TYPE, ONTOLOGY]) {
        *counts.entry(namespace_of(model.facts().terms.text(subject))).or_default() += 1;
    }
    counts.retain(|namespace, _| {
        !v::is_language_term(namespace) && ![v::CPM, v::OAM, v::FB, v::SKOS].contains(namespace)
    });
    let mut namespaces: Vec<&str> = counts.keys().copied().collect();
    namespaces.sort_by_key(|namespace| counts[namespace]);
    namespaces
}
