//! Makes the shared model from files and a store.
//!
//! The store says what is stated. It also remembers what each file gave, so a file changes the store only by as
//! much as it has changed itself.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use super::files::{self, PIPE};
use super::labels::Labels;
use super::reply::Refusal;
use super::state::{Records, Shared, State};
use super::transaction::Intent;
use crate::check::{Guard, Settings};
use crate::graph::Quad;
use crate::graph::vocabulary::IMPORTS;
use crate::model::Role;
use crate::store::{Change, Files, Revision, Sources, Store, StoreError};
use crate::{Error, Finding, Model, Severity};

pub struct Start<'a> {
    pub settings: Settings,
    /// The least severity that blocks an edit, if any does.
    pub blocking: Option<Severity>,
    pub patience: Duration,
    /// Derives the consequences, and tells the user what limits them.
    pub reason: &'a dyn Fn(&mut Model) -> Result<(), Error>,
}

/// How the files go into the store.
pub struct Load {
    pub revision: Revision,
    /// Adds all that they state, also what they gave before and an edit has removed since.
    pub is_whole: bool,
}

pub struct Loaded {
    pub shared: Shared,
    pub change: Change,
    /// The errors for which the files' change was refused.
    pub refused: Vec<Finding>,
    /// Rule files that the store was last checked with, and that are not given now.
    pub missing_rules: Vec<String>,
    /// About what both a file and an edit have changed, and about errors that the files have changed.
    pub warnings: BTreeSet<String>,
}

impl Start<'_> {
    fn share(self, mut model: Model, records: Option<Records>) -> Result<Shared, Error> {
        model.engine.expects_updates = true;
        (self.reason)(&mut model)?;
        model.documents.find_places();
        let guard = Guard::new(&mut model, self.settings, self.blocking);
        Ok(Shared::new(
            State::new(model, guard, records.as_ref().map(|records| &records.store)),
            records,
            self.patience,
        ))
    }

    pub fn read_only(self, model: Model) -> Result<Shared, Error> {
        self.share(model, None)
    }

    /// The first files are taken with whatever errors they have. Later changes to them pass the guard.
    pub fn with_store(self, mut model: Model, mut store: Store, folder: &Path, load: Load) -> Result<Loaded, Error> {
        let in_folder = |error: StoreError| error.in_folder(folder);
        let mut labels = Labels::default();
        let mut sources = sources(&model, &mut labels);
        let (stored, mut earlier) = (store.quads().map_err(in_folder)?, store.files().map_err(in_folder)?);
        let known: BTreeSet<String> = earlier.keys().cloned().collect();
        sources.moved = files::follow_moves(&mut earlier, &sources.files);
        files::keep_labels(&earlier, &mut sources.files, &mut model, &mut labels).map_err(in_folder)?;
        let change = files::change(&stored, &earlier, &sources.files, load.is_whole);
        let mut warnings = files::clashes(&stored, &earlier, &sources.files);
        sources.files.retain(|path, quads| !known.contains(path) || earlier.get(path) != Some(quads));
        let missing_rules = store.head().rule_files.difference(&sources.rule_files).cloned().collect();
        store.head().prefixes.iter().for_each(|(prefix, namespace)| model.prefixes.offer(prefix, namespace));

        let is_first = store.head().revision == 0;
        let lines = if is_first { &change.inserted } else { &stored };
        let quads = lines.iter().map(|line| labels.quad(&mut model.engine.facts.terms, line));
        let quads: Vec<Quad> = quads.collect::<Result<_, _>>().map_err(in_folder)?;
        drop((stored, earlier));
        model.restate(quads.into_iter());
        let shared = self.share(model, Some(Records { store, labels }))?;

        let outcome = shared.records().and_then(|mut records| {
            let mut intent = Intent { revision: load.revision, sources: Some(sources), ..Intent::default() };
            if is_first {
                let revision = Revision { override_reason: None, ..std::mem::take(&mut intent.revision) };
                records.store.commit(revision, &change, intent.sources.take())?;
            }
            shared.edit(&mut records, intent, |edit| {
                let lines = change.removed.iter().map(|line| (line, false));
                for (line, is_held) in
                    lines.chain(change.inserted.iter().map(|line| (line, true))).filter(|_| !is_first)
                {
                    let quad = edit.labels.quad(&mut edit.state.model.engine.facts.terms, line)?;
                    edit.set(quad, is_held);
                }
                Ok(())
            })
        });
        let refused = match outcome {
            Ok(receipt) => {
                warnings.extend(receipt.warnings);
                Vec::new()
            }
            Err(Refusal { findings, .. }) if !findings.is_empty() => findings,
            Err(Refusal { error, location, .. }) => return Err(Error::at(location.map(|location| *location), error)),
        };
        Ok(Loaded { shared, change, refused, missing_rules, warnings })
    }
}

fn sources(model: &Model, labels: &mut Labels) -> Sources {
    let (terms, documents) = (&model.facts().terms, &model.documents);
    labels.name_by_content(terms, &documents.editable_quads().collect::<Vec<_>>());
    // The files that these name are merged in, and a dump must not bring them in a second time.
    let is_inclusion =
        |&([_, property, object], _): &Quad| property == IMPORTS && terms.text(object).starts_with("file:");
    let (mut files, mut rule_files) = (Files::new(), BTreeSet::new());
    for document in documents.list.iter().filter(|document| document.role != Role::BuiltIn) {
        let source = &document.source;
        if document.is_editable() {
            let path = source.path().and_then(|path| path.canonicalize().ok());
            let quads = documents.quads_of(document).filter(|quad| !is_inclusion(quad));
            let key = path.map_or_else(|| PIPE.into(), |path| path.to_string_lossy().into_owned());
            files.entry(key).or_default().extend(quads.map(|quad| labels.line(terms, quad)));
        } else {
            rule_files.extend(Path::new(source.name()).file_name().map(|name| name.to_string_lossy().into_owned()));
        }
    }
    let prefixes = model.prefixes.iter().map(|(prefix, namespace)| (prefix.into(), namespace.into())).collect();
    Sources { files, moved: Vec::new(), prefixes, rule_files }
}
