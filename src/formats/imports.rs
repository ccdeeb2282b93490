//! Finds the file that an `owl:imports` means, never over the network.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use oxrdf::vocab::rdf;
use oxrdf::{NamedOrBlankNodeRef, TermRef};

use super::read::xml::{Event, XmlReader};
use super::source::{Source, read_text};
use super::syntax::Syntax;
use super::vocabulary::OWL;
use super::{files, iri};

/// Where Protégé notes the files of imports.
pub const CATALOG: &str = "catalog-v001.xml";

/// Remembers what it has learnt about each folder.
#[derive(Debug, Default)]
pub struct ImportResolver {
    catalogs: HashMap<PathBuf, Vec<CatalogEntry>>,
    /// The ontology IRIs and version IRIs of each file.
    names: HashMap<PathBuf, Vec<String>>,
}

#[derive(Debug)]
struct CatalogEntry {
    name: String,
    target: String,
    /// Whether it replaces the start of an IRI rather than all of it.
    rewrites: bool,
}

impl ImportResolver {
    /// Tries the catalog beside the importer, the path of a `file:` IRI, the neighbours that name
    /// themselves so, and last a neighbour with the IRI's file name.
    pub fn resolve(&mut self, iri: &str, importer: &Path) -> Option<PathBuf> {
        let folder = importer.parent().unwrap_or(Path::new(""));
        let home = files::identity(&folder.join("."));
        let found = (self.by_catalog(iri, &home))
            .or_else(|| iri::to_path(iri).filter(|path| path.is_file()))
            .or_else(|| self.among_neighbours(iri, &home, importer))?;
        // Spelt as the importer is, so that messages name both alike.
        Some(found.strip_prefix(&home).map_or(found.clone(), |rest| folder.join(rest)))
    }

    fn by_catalog(&mut self, iri: &str, folder: &Path) -> Option<PathBuf> {
        let catalog = self.catalogs.entry(folder.to_owned());
        let entries = catalog.or_insert_with(|| read_catalog(&folder.join(CATALOG)));
        let exact = entries.iter().filter(|entry| !entry.rewrites && same(&entry.name, iri));
        let rewritten = (entries.iter().filter(|entry| entry.rewrites))
            .filter_map(|entry| Some(entry.target.clone() + iri.strip_prefix(&entry.name)?));
        let targets = exact.map(|entry| entry.target.clone()).chain(rewritten);
        targets.filter_map(|target| iri::to_path(&target)).find(|path| path.is_file())
    }

    fn among_neighbours(&mut self, iri: &str, folder: &Path, importer: &Path) -> Option<PathBuf> {
        let mut neighbours = files::list(folder).ok()?;
        // `parts.step` is not what an import of `…/parts` means.
        let may_be_ontology = |path: &Path| !Syntax::of_input(path).is_some_and(Syntax::is_from_cad);
        neighbours.retain(|path| {
            (may_be_ontology(path) || likeness(path, iri) == Likeness::SameName) && files::is_supported(path)
        });
        // The likeliest come first, which mostly spares reading the others.
        neighbours.sort_by_key(|path| likeness(path, iri));
        let named = neighbours.iter().find(|path| {
            let names = self.names.entry(path.to_path_buf()).or_insert_with(|| ontology_names(path));
            names.iter().any(|name| same(name, iri))
        });
        let alike = |path: &&PathBuf| likeness(path, iri) != Likeness::None && path.file_name() != importer.file_name();
        named.or_else(|| neighbours.iter().find(alike)).cloned()
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    SameName,
    /// `parts.ttl` for `…/parts` or `…/parts.owl`.
    OtherExtension,
    None,
}

fn likeness(path: &Path, iri: &str) -> Likeness {
    fn stem(name: &str) -> &str {
        let name = name.strip_suffix(".gz").unwrap_or(name);
        let parts = name.rsplit_once('.').filter(|_| Syntax::from_path(Path::new(name)).is_some());
        parts.map_or(name, |(stem, _)| stem)
    }
    let wanted = iri::percent_decode(trim(iri).rsplit(['/', ':']).next().unwrap_or(iri));
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name == wanted {
        Likeness::SameName
    } else if stem(&name) == stem(&wanted) {
        Likeness::OtherExtension
    } else {
        Likeness::None
    }
}

fn trim(iri: &str) -> &str {
    iri.trim_end_matches(['#', '/'])
}

fn same(one: &str, other: &str) -> bool {
    trim(one) == trim(other)
}

/// None for a file that cannot be read.
fn ontology_names(path: &Path) -> Vec<String> {
    let mut names = Vec::new();
    let read = Source::open(path).and_then(|source| {
        source.read(&mut |quad| {
            let TermRef::NamedNode(object) = quad.object else {
                return;
            };
            if quad.predicate.as_str().strip_prefix(OWL) == Some("versionIRI") {
                names.push(object.as_str().to_owned());
            } else if quad.predicate == rdf::TYPE
                && object.as_str().strip_prefix(OWL) == Some("Ontology")
                && let NamedOrBlankNodeRef::NamedNode(subject) = quad.subject
            {
                names.push(subject.as_str().to_owned());
            }
        })
    });
    read.map_or(Vec::new(), |_| names)
}

/// The entries of an OASIS XML catalog, up to its first fault.
fn read_catalog(path: &Path) -> Vec<CatalogEntry> {
    let text = read_text(path).unwrap_or_default();
    let mut input = text.as_bytes();
    let mut reader = XmlReader::new(&mut input);
    let mut bases = vec![iri::from_path(path)];
    let mut entries = Vec::new();
    while let (Ok(Some((event, _))), Some(outer)) = (reader.next(), bases.last()) {
        match event {
            Event::Start(element) => {
                let base = iri::repair(element.attribute("xml:base").unwrap_or(""), outer);
                let base = oxiri::Iri::parse_unchecked(base);
                let rewrites = element.name.local() == "rewriteURI";
                let keys = if rewrites { ["uriStartString", "rewritePrefix"] } else { ["name", "uri"] };
                if let [Some(name), Some(target)] = keys.map(|key| element.attribute(key)) {
                    let target = iri::repair(&target.replace('\\', "/"), &base);
                    entries.push(CatalogEntry { name: iri::repair(name, &base), target, rewrites });
                }
                bases.push(base);
            }
            Event::End => drop(bases.pop()),
            Event::Text(_) => {}
        }
    }
    entries
}
