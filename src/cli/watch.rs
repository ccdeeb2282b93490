//! `oam check --watch`.
//!
//! Files are polled by name. That works on network drives, and with editors that save by replacing the file.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, SystemTime};

use super::Outcome;
use super::output::{Output, diagnose, has_lost_reader, to_stderr};
use crate::formats::{CATALOG, candidates, path_of_iri};
use crate::graph::vocabulary::{IMPORTS, OAM};
use crate::{Error, Model};

const INTERVAL: Duration = Duration::from_millis(150);
const CLEAR_SCREEN: &str = "\x1B[2J\x1B[H";

/// What runs have depended on. Nothing is forgotten, so that a file that goes is noticed when it comes back.
#[derive(Default)]
pub struct Watched {
    files: BTreeSet<PathBuf>,
    /// Only the names in these matter: a new file may be an input, or an import that was missing.
    folders: BTreeSet<PathBuf>,
    /// Folders that were given, and so count with all below them.
    trees: Vec<PathBuf>,
}

/// The time and the size of each file that exists, and nothing for a file whose name alone matters.
type Snapshot = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

impl Watched {
    pub fn add(&mut self, files: impl IntoIterator<Item = PathBuf>) {
        self.files.extend(files);
    }

    pub fn add_model(&mut self, model: &Model) {
        let terms = &model.facts().terms;
        let missing_file = terms.find_named(OAM, "missingFile");
        for document in &model.documents.list {
            let Some(path) = document.source.path() else { continue };
            self.add(document.source.referenced_files().chain([path]).map(PathBuf::from));
            // What it asks for may not exist yet, nor the folder of that.
            self.add(model.documents.triples(document).iter().filter_map(|&[_, property, object]| match property {
                IMPORTS => path_of_iri(terms.text(object)),
                _ if Some(property) == missing_file => {
                    // An absolute path is one on the exporter's machine.
                    Some(Path::new(terms.text(object))).filter(|to| !to.has_root()).map(|to| path.with_file_name(to))
                }
                _ => None,
            }));
            self.add([path.with_file_name(CATALOG)]);
            self.folders.insert(path.with_file_name("."));
        }
    }

    fn snapshot(&self) -> Snapshot {
        let stamp = |path: &Path| fs::metadata(path).ok().and_then(|file| Some((file.modified().ok()?, file.len())));
        let trees = self.trees.iter().flat_map(|tree| candidates(tree, true));
        let names = trees.chain(self.folders.iter().flat_map(|folder| candidates(folder, false)));
        let files = self.files.iter().filter_map(|file| Some((file.clone(), Some(stamp(file)?))));
        names.map(|name| (name, None)).chain(files).collect()
    }

    /// Returns when the files differ from `seen` and have come to rest.
    fn wait(&self, seen: &Snapshot) {
        let mut last = None;
        loop {
            sleep(INTERVAL);
            let now = self.snapshot();
            if now != *seen && last.as_ref() == Some(&now) {
                return;
            }
            last = Some(now);
        }
    }
}

/// Runs `check` now and after each change, until the process is stopped or its output is no longer read.
pub fn run(inputs: &[PathBuf], output: &Output, check: impl Fn(&mut Watched) -> Outcome) -> Outcome {
    let is_stream = |path: &&PathBuf| {
        path.as_os_str() == "-" || fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir())
    };
    if let Some(stream) = inputs.iter().find(is_stream) {
        return Err(Error::new(format!("--watch needs files, and {} can be read only once", stream.display())));
    }
    let (trees, files): (Vec<_>, Vec<_>) = inputs.iter().cloned().partition(|path| path.is_dir());
    let mut watched = Watched { trees, files: files.into_iter().collect(), ..Watched::default() };
    loop {
        if output.output.is_none() && stdout().is_terminal() {
            output.text(CLEAR_SCREEN)?;
        }
        let (start, before) = (SystemTime::now(), watched.snapshot());
        let outcome = check(&mut watched);
        if let Err(error) = &outcome {
            diagnose("error", error.location.as_ref(), &error.message);
            watched.add(error.location.iter().map(|location| location.file.as_str().into()));
        }
        // A report that is among the inputs must not set off the next run.
        let report = output.output.as_ref().and_then(|path| path.canonicalize().ok());
        watched.files.retain(|file| report.is_none() || file.canonicalize().ok() != report);
        if has_lost_reader() {
            return outcome;
        }
        // Whatever was saved during the run has yet to be checked.
        let mut seen = watched.snapshot();
        let run = start..=SystemTime::now();
        seen.retain(|_, stamp| stamp.is_none_or(|(time, _)| !run.contains(&time)));
        seen.extend(before.into_iter().filter(|(path, stamp)| stamp.is_some() && watched.files.contains(path)));
        to_stderr("watching for changes; Ctrl-C stops\n");
        watched.wait(&seen);
    }
}
