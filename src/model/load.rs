//! Gathers files, their imports and the built-in ones into a model.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::Model;
use super::built_in::{self, HOME};
use super::documents::{Document, Role};
use crate::assembly::ANALYSES;
use crate::error::Warning;
use crate::formats::parts_list::ListOptions;
use crate::formats::{ImportResolver, Source, StepOptions, Syntax, expand, prepare_step};
use crate::graph::Triple;
use crate::graph::vocabulary::{self as v, IMPORTS, ONTOLOGY, TYPE, VERSION_IRI};
use crate::rules::Atom;
use crate::{Error, Location};

/// Says what a [`Model`] is made of.
#[derive(Clone, Debug, Default)]
pub struct Loader {
    paths: Vec<PathBuf>,
    texts: Vec<(String, String)>,
    sources: Vec<Source>,
    lists: ListOptions,
    bare: bool,
    max_computed: Option<usize>,
    step: StepOptions,
}

impl Loader {
    /// Starts with only the built-in ontology and rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a model file, a rule file, or every such file in a folder. The format is recognised by content.
    #[must_use]
    pub fn path(mut self, path: impl Into<PathBuf>) -> Self {
        self.paths.push(path.into());
        self
    }

    /// Adds a text as if it were a file of this name.
    #[must_use]
    pub fn text(mut self, name: &str, text: &str) -> Self {
        self.texts.push((name.into(), text.into()));
        self
    }

    #[must_use]
    pub(crate) fn source(mut self, source: Source) -> Self {
        self.sources.push(source);
        self
    }

    #[must_use]
    pub(crate) fn lists(mut self, options: ListOptions) -> Self {
        self.lists = options;
        self
    }

    /// Leaves out the built-in ontology and rules. OWL 2 RL stays.
    #[must_use]
    pub fn bare(mut self, bare: bool) -> Self {
        self.bare = bare;
        self
    }

    #[must_use]
    pub(crate) fn max_computed(mut self, limit: Option<usize>) -> Self {
        self.max_computed = limit;
        self
    }

    #[must_use]
    pub(crate) fn step(mut self, options: StepOptions) -> Self {
        self.step = options;
        self
    }

    /// Reads everything and derives its consequences.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, or a rule in rule text cannot run. A faulty or inconsistent design is no error here:
    /// [`Model::check`] reports it.
    pub fn load(&self) -> Result<Model, Error> {
        let mut model = self.read()?;
        model.reason()?;
        Ok(model)
    }

    /// Reads everything, and derives nothing yet.
    pub(crate) fn read(&self) -> Result<Model, Error> {
        let mut paths = expand(&self.paths)?;
        // So that the order of the arguments changes nothing.
        paths.sort();
        let files = paths.iter().map(|path| Source::open(path));
        let texts = self.texts.iter().map(|(name, text)| Source::from_text(name, text.clone()));
        let mut sources = files.chain(texts).collect::<Result<Vec<_>, _>>()?;
        sources.extend(self.sources.iter().cloned());
        prepare_step(&mut sources, self.step);

        let mut loading = Loading::new(Model::empty(self.bare), self.lists.clone());
        loading.model.engine.limits.computed = self.max_computed.unwrap_or(loading.model.engine.limits.computed);
        if !self.bare {
            loading.built_in_ontology()?;
            loading.model.install_analyses();
        }
        for source in sources {
            loading.add(source, Role::Given)?;
        }
        loading.follow_imports()?;
        let documents = &loading.model.documents.list;
        loading.model.shapes = documents.iter().flat_map(|document| document.source.shapes()).cloned().collect();
        if !self.bare && !loading.model.shapes.is_empty() {
            loading.model.install_analyses();
        }

        let Loading { mut model, rule_files, .. } = loading;
        for document in model.documents.list.iter().filter(|document| document.role != Role::BuiltIn) {
            document.prefixes.iter().for_each(|(prefix, namespace)| model.prefixes.offer(prefix, namespace));
        }
        model.take_in_documents();
        for source in built_in::rules(self.bare)? {
            model.add_rule_text(source, Role::BuiltIn)?;
        }
        for (source, role) in rule_files {
            model.add_rule_text(source, role)?;
        }
        model.read_ontology_rules();
        model.warn_of_slips_in_rules();
        Ok(model)
    }
}

struct Loading {
    model: Model,
    /// Read last, since they may use the names of any model file.
    rule_files: Vec<(Source, Role)>,
    files: BTreeSet<PathBuf>,
    ontologies: BTreeSet<String>,
    lists: ListOptions,
    /// The file that each namespace of an imported product was made for.
    products: BTreeMap<String, Source>,
    /// Import statements to follow, with the numbers of their documents.
    imports: std::collections::VecDeque<(Triple, usize)>,
}

/// An ontology's IRI is written with and without a closing `#` or `/`.
fn ontology_key(iri: &str) -> String {
    iri.trim_end_matches(['#', '/']).into()
}

/// Two imported files of one name would add up their parts. The STEP reader settles that among its own.
fn claim_namespaces(document: &Document, products: &mut BTreeMap<String, Source>) -> Result<(), Error> {
    let source = &document.source;
    if !matches!(source.syntax(), Syntax::Table | Syntax::Workbook | Syntax::Urdf | Syntax::Onshape | Syntax::Step) {
        return Ok(());
    }
    for (_, namespace) in document.prefixes.iter().filter(|(_, namespace)| namespace.starts_with("urn:oam:")) {
        let other = products.insert(namespace.clone(), source.clone());
        if let Some(other) = other.filter(|other| [other.syntax(), source.syntax()] != [Syntax::Step; 2]) {
            let message = format!(
                "this file and {} would both name their parts in <{namespace}>, and so be mixed. \
                 Give only one, rename one, or compare them with `oam diff`",
                other.name()
            );
            return Err(Error::at(Location::new(source.name(), None), message));
        }
    }
    Ok(())
}

impl Loading {
    fn new(model: Model, lists: ListOptions) -> Self {
        let languages = [v::RDF, v::RDFS, v::OWL, v::XSD, v::SWRL, v::SWRLB, v::SWRLA, v::SWRLM, v::SQWRL];
        let (rule_files, files, products, imports) = Default::default();
        Loading { model, rule_files, files, ontologies: languages.map(ontology_key).into(), lists, products, imports }
    }

    fn built_in_ontology(&mut self) -> Result<(), Error> {
        built_in::ontology()?.into_iter().try_for_each(|source| self.add(source, Role::BuiltIn))
    }

    fn add(&mut self, source: Source, role: Role) -> Result<(), Error> {
        if source.path().and_then(|path| path.canonicalize().ok()).is_some_and(|path| !self.files.insert(path)) {
            return Ok(());
        }
        if source.syntax() == Syntax::Rules {
            self.rule_files.push((source, role));
            return Ok(());
        }
        let Model { documents, engine, warnings, .. } = &mut self.model;
        source.set_list_options(&self.lists);
        let number = documents.read(source, role, &mut engine.facts.terms, warnings)?;
        claim_namespaces(&documents.list[number], &mut self.products)?;
        for &triple in documents.triples(&documents.list[number]) {
            match triple {
                [iri, TYPE, ONTOLOGY] | [_, VERSION_IRI, iri] => {
                    self.ontologies.insert(ontology_key(engine.facts.terms.text(iri)));
                }
                [_, IMPORTS, _] if role != Role::BuiltIn => self.imports.push_back((triple, number)),
                _ => {}
            }
        }
        Ok(())
    }

    fn follow_imports(&mut self) -> Result<(), Error> {
        let mut resolver = ImportResolver::default();
        let mut unresolved = Vec::new();
        while let Some((triple, number)) = self.imports.pop_front() {
            let iri = self.model.facts().terms.text(triple[2]).to_owned();
            let has_built_in = self.model.documents.list.iter().any(|document| document.role == Role::BuiltIn);
            if iri.starts_with(HOME) && !has_built_in {
                self.built_in_ontology()?;
            }
            let importer = &self.model.documents.list[number];
            let is_path = iri.starts_with("file:");
            let role = if is_path && importer.role != Role::Imported { Role::Included } else { Role::Imported };
            // The SWRL API's ontologies only declare its built-ins.
            if !self.ontologies.contains(&ontology_key(&iri)) && !Atom::is_builtin_name(&iri) {
                match resolver.resolve(&iri, importer.source.path().unwrap_or(Path::new("."))) {
                    Some(path) => self.add(Source::open(&path)?, role)?,
                    None => unresolved.push((triple, iri)),
                }
            }
        }
        // A later import may have brought what an earlier one missed.
        unresolved.retain(|(_, iri)| !self.ontologies.contains(&ontology_key(iri)));
        self.model.missing_imports = unresolved.iter().map(|(triple, _)| triple[2]).collect();
        for (triple, iri) in unresolved.into_iter().filter(|(_, iri)| self.ontologies.insert(ontology_key(iri))) {
            let message = format!(
                "the import <{iri}> was not found, so its facts and rules are missing. Nothing is fetched: \
                 give its file too, put it beside this one, or list it in catalog-v001.xml"
            );
            self.model.warnings.push(Warning { location: self.model.locate(triple), message });
        }
        Ok(())
    }
}

impl Model {
    pub(crate) fn is_only_step(&self) -> bool {
        let mut own = self.documents.list.iter().filter(|document| document.is_editable()).peekable();
        own.peek().is_some() && own.all(|document| document.source.syntax() == Syntax::Step)
    }

    /// Each is given the shapes that the model has now.
    pub(super) fn install_analyses(&mut self) {
        let terms = &mut self.engine.facts.terms;
        self.engine.procedures = ANALYSES.iter().map(|analysis| analysis.procedure(terms, &self.shapes)).collect();
    }
}
