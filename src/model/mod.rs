//! The model: stated facts with their files, rules, and an engine that keeps the consequences current.

mod advice;
mod built_in;
mod describe;
mod documents;
mod edit;
mod export;
mod fork;
mod intake;
mod interning;
mod lexicon;
mod load;
mod quantities;
pub(crate) mod rule_list;
mod rule_set;
mod rule_slips;
mod skeleton;
mod spelling;
#[cfg(test)]
mod tests;
mod word_kinds;

pub(crate) use built_in::{HOME, queries as built_in_queries};
pub(crate) use documents::Role;
pub(crate) use export::Export;
pub(crate) use intake::stated_triple;
pub(crate) use interning::read_quads;
pub(crate) use lexicon::WordClass;
pub use load::Loader;
pub(crate) use rule_set::syntax_error;

use std::sync::OnceLock;

use crate::Error;
use crate::assembly::shapes::Shapes;
use crate::engine::Engine;
use crate::error::Warning;
use crate::graph::sparql::Dataset;
use crate::graph::vocabulary::ALT_LABEL;
use crate::graph::{Facts, Graphs, Prefixes, Term, Triple};
use crate::rules::{Check, Rule};
use documents::Documents;
use intake::Intake;
use spelling::Dictionary;
use word_kinds::WordKinds;

/// Stated facts and rules, with all that follows from them. A [`Loader`] makes one.
pub struct Model {
    pub(crate) engine: Engine,
    pub(crate) documents: Documents,
    pub(crate) prefixes: Prefixes,
    /// Every rule, also those that are switched off or cannot run.
    pub(crate) rules: Vec<Rule>,
    pub(crate) checks: Vec<Check>,
    pub(crate) shapes: Shapes,
    bare: bool,
    intake: Intake,
    /// Made from the documents when first needed. After an edit, they and not the documents say what is stated.
    graphs: OnceLock<Graphs>,
    is_edited: bool,
    /// The triples that came or went since the consequences were last brought up to date.
    unsettled: Vec<Triple>,
    warnings: Vec<Warning>,
    /// The objects of the `owl:imports` that were not found.
    missing_imports: Vec<Term>,
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let own = self.documents.list.iter().filter(|document| document.role != Role::BuiltIn);
        let files: Vec<&str> = own.map(|document| document.source.name()).collect();
        f.debug_struct("Model").field("files", &files).finish_non_exhaustive()
    }
}

impl Model {
    fn empty(bare: bool) -> Model {
        let (engine, documents, prefixes, rules, checks, intake, graphs, unsettled, warnings) = Default::default();
        Model {
            shapes: Shapes::default(),
            engine,
            documents,
            prefixes,
            rules,
            checks,
            bare,
            intake,
            graphs,
            is_edited: false,
            unsettled,
            warnings,
            missing_imports: Vec::new(),
        }
    }

    pub(crate) fn facts(&self) -> &Facts {
        &self.engine.facts
    }

    pub(crate) fn lexicon(&self) -> &lexicon::Lexicon {
        &self.intake.lexicon
    }

    pub(crate) fn is_bare(&self) -> bool {
        self.bare
    }

    pub(crate) fn is_stated(&self, triple: Triple) -> bool {
        self.intake.is_stated(self.facts(), triple)
    }

    pub(crate) fn replaced_triples(&self) -> impl Iterator<Item = Triple> {
        self.intake.replaced()
    }

    pub(crate) fn number_for(&self, triple: Triple) -> Option<oxrdf::Literal> {
        self.intake.number_for(self.facts(), triple)
    }

    /// The triple with a quantity such as "1 in" as its number.
    pub(crate) fn with_number(&mut self, triple: Triple) -> Triple {
        let number = self.number_for(triple).map(|number| self.engine.facts.terms.intern_literal(number.as_ref()));
        [triple[0], triple[1], number.unwrap_or(triple[2])]
    }

    pub(crate) fn dataset(&self) -> Dataset<'_> {
        let is_needed = self.is_edited || self.documents.has_named_graphs();
        Dataset { facts: self.facts(), graphs: if is_needed { self.graphs() } else { Graphs::EMPTY }, infers: true }
    }

    /// Gives the engine the documents' triples, as the edits have left them.
    fn take_in_documents(&mut self) {
        let facts = &mut self.engine.facts;
        let built_in = || self.documents.quads(|role| role == Role::BuiltIn).map(|(triple, _)| triple);
        let synonyms = built_in().filter(|triple| triple[1] == ALT_LABEL).map(|triple| (triple[0], triple[2]));
        let dictionary = (!self.bare).then(|| Dictionary::new(&facts.terms, built_in().flatten(), synonyms));
        let kinds = if self.bare { WordKinds::default() } else { WordKinds::new(&facts.terms, built_in()) };
        let edited: Option<Vec<Triple>> = self
            .graphs
            .get()
            .filter(|_| self.is_edited)
            .map(|graphs| self.documents.fixed_triples().chain(graphs.triples(&facts.terms, [None; 3])).collect());
        self.intake = Intake::new(
            facts,
            dictionary,
            kinds,
            edited.as_deref().unwrap_or(self.documents.all_triples()).iter().copied(),
        );
    }

    /// Finds the faults of the rule set as a whole, without running it.
    pub(crate) fn verify_rules(&mut self) -> Result<(), Error> {
        self.install_rules()?;
        self.engine.verify().map_err(|error| self.rule_error(error))
    }

    /// Derives all consequences.
    pub(crate) fn reason(&mut self) -> Result<(), Error> {
        self.install_rules()?;
        self.engine.recompute().map_err(|error| self.rule_error(error))
    }
}
