//! What the STEP files of one model must settle among themselves: which are parts of others, and their namespaces.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::external;
use super::products::Design;
use super::writer::{Writer, local_name};
use crate::formats::files::identity;
use crate::formats::{Source, Syntax, statements};

/// In mm. Printed parts are often drawn up to this far apart.
const RUNNING_CLEARANCE: f64 = 0.3;

/// How much of a file is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StepDetail {
    /// Products, usages, placements and materials.
    Structure,
    /// Also each product's solids and their measures.
    Solids,
    /// Also features, tolerances, kinematic pairs, contacts and overlaps.
    #[default]
    Everything,
}

#[derive(Clone, Copy, Debug)]
pub struct StepOptions {
    pub detail: StepDetail,
    /// Coaxial or opposed faces that are no further apart are in contact. In mm.
    pub running_clearance: f64,
    pub shows_progress: bool,
}

impl Default for StepOptions {
    fn default() -> Self {
        Self { detail: StepDetail::default(), running_clearance: RUNNING_CLEARANCE, shows_progress: false }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub(super) options: StepOptions,
    /// Each namespace that is taken, with its file.
    namespaces: Arc<Mutex<BTreeMap<String, String>>>,
}

/// Gives the STEP files their settings, and drops those that another of them brings in by reference.
pub fn prepare(sources: &mut Vec<Source>, options: StepOptions) {
    let settings = Settings { options, ..Settings::default() };
    let own = || sources.iter().filter(|source| source.syntax() == Syntax::Step);
    own().for_each(|source| source.set_step(settings.clone()));
    let given: Vec<&Path> = own().filter_map(Source::path).collect();
    if given.len() < 2 {
        return;
    }
    let mut references: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
    let mut pending: Vec<PathBuf> = given.iter().map(|path| path.to_path_buf()).collect();
    while let Some(path) = pending.pop() {
        references.entry(identity(&path)).or_insert_with(|| {
            let targets = external::referenced_files(&path);
            pending.extend(targets.iter().cloned());
            targets.iter().map(|target| identity(target)).collect()
        });
    }
    let referenced: BTreeSet<&PathBuf> = references.values().flatten().collect();
    let mut candidates: Vec<PathBuf> = given.into_iter().map(identity).collect();
    // Files that refer to each other in a circle have no top, so the first stands for it.
    candidates.sort_by_key(|path| referenced.contains(path));
    let (mut tops, mut reached) = (BTreeSet::new(), BTreeSet::new());
    for top in &candidates {
        tops.extend((!reached.contains(top)).then_some(top));
        let mut pending = vec![top];
        while let Some(path) = pending.pop() {
            if reached.insert(path) {
                pending.extend(references.get(path).into_iter().flatten());
            }
        }
    }
    sources.retain(|source| {
        source.syntax() != Syntax::Step || source.path().is_none_or(|path| tops.contains(&identity(path)))
    });
}

impl Settings {
    /// The top product names the namespace, since the file's name often changes from one export to the next.
    pub(super) fn choose_namespace(&self, file: &str, design: &Design, writer: &mut Writer) {
        let stem = local_name(statements::stem(&file.to_lowercase()));
        let top = &design.products[design.top];
        // What Open CASCADE calls a shape that has no name, with its version.
        let is_unnamed = top.name.is_empty() || top.name.starts_with("Open CASCADE STEP translator");
        let wanted = if is_unnamed { stem.clone() } else { local_name(&top.name.to_lowercase()) };

        let mut taken = self.namespaces.lock().unwrap_or_else(PoisonError::into_inner);
        let mut choices = [wanted.clone(), stem.clone()].into_iter().chain((2..).map(|n| format!("{stem}-{n}")));
        let chosen = choices.find(|choice| taken.entry(choice.clone()).or_insert_with(|| file.into()) == file);
        let chosen = chosen.unwrap_or_default();
        let namespace = format!("urn:oam:{chosen}#");
        if chosen != wanted {
            let message = format!(
                "{} has the IRIs in <urn:oam:{wanted}#>, so those of this file are in <{namespace}>",
                taken[&wanted]
            );
            writer.warn(top.place, message);
        }
        writer.set_namespace(namespace, [&chosen, &stem]);
    }
}
