//! `oam store`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Subcommand;

use super::Outcome;
use super::output::{Output, TextOrJsonOutput, parse_syntax};
use super::render::{plural, table};
use super::serve::{Guarding, user};
use crate::Error;
use crate::formats::Syntax;
use crate::graph::Prefixes;
use crate::server::{History, Load};
use crate::store::{self, Revision, StoreError, parse_quad};

#[derive(Subcommand)]
pub enum Store {
    /// Add files to a store, or make one. A change that adds an error is refused
    Load {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// What the history says of the change
        #[arg(long, value_name = "TEXT")]
        message: Option<String>,
        /// Load the files although they add errors. The history keeps the reason
        #[arg(long = "override", value_name = "REASON", value_parser = clap::builder::NonEmptyStringValueParser::new())]
        override_reason: Option<String>,
        #[command(flatten)]
        guarding: Box<Guarding>,
    },
    /// Write the stated facts of all graphs
    Dump {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// nq, trig, jsonld or another RDF syntax [default: by the output file's name, else nq]
        #[arg(long, value_parser = parse_syntax)]
        format: Option<Syntax>,
        #[command(flatten)]
        output: Output,
    },
    /// Copy the facts and the history to a new store, and verify that
    Backup {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        #[arg(value_name = "NEW_DIR")]
        target: PathBuf,
    },
    /// Read everything, and see that the history leads to the facts
    Verify {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// List who changed what, when and why, newest first
    History {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        #[command(flatten)]
        output: TextOrJsonOutput,
    },
}

fn with<T>(folder: &Path, work: impl FnOnce(&mut store::Store) -> Result<T, StoreError>) -> Result<T, Error> {
    store::Store::open(folder).and_then(|mut store| work(&mut store)).map_err(|error| error.in_folder(folder))
}

fn say_sound(folder: &Path, store: &store::Head) -> Result<(), Error> {
    let (facts, revisions) = (plural(store.quads as usize, "fact"), plural(store.revision as usize, "revision"));
    Output::STANDARD.text(&format!("{} is sound: {facts}, {revisions}\n", folder.display()))
}

impl Store {
    pub fn run(self) -> Outcome {
        match self {
            Store::Load { folder, message, override_reason, guarding } => {
                guarding.inputs.require_files()?;
                let message = message.or_else(|| Some(guarding.message()));
                let revision = Revision { author: user(), message, override_reason, ..Revision::default() };
                let load = Load { revision, is_whole: true };
                return Ok(guarding.share(Some((&folder, load)), Duration::ZERO)?.is_some());
            }
            Store::Dump { folder, format, output } => {
                let syntax = output.syntax(format, Syntax::NQuads)?;
                let mut prefixes = Prefixes::default();
                let quads = with(&folder, |store| {
                    store.head().prefixes.iter().for_each(|(prefix, namespace)| prefixes.offer(prefix, namespace));
                    store.quads()?.into_iter().map(|line| parse_quad(&line)).collect::<Result<Vec<_>, _>>()
                })?;
                output.quads(&prefixes, syntax, quads.into_iter())?;
            }
            Store::Backup { folder, target } => {
                let mut store = store::Store::open(&folder).map_err(|error| error.in_folder(&folder))?;
                store.verify().map_err(|error| error.in_folder(&folder))?;
                store.back_up(&target).map_err(|error| error.in_folder(&target))?;
                say_sound(&target, store.head())?;
            }
            Store::Verify { folder } => {
                say_sound(&folder, &with(&folder, |store| store.verify().map(|()| store.head().clone()))?)?;
            }
            Store::History { folder, output } => {
                let revisions = with(&folder, |store| store.revisions(u64::MAX, usize::MAX))?;
                let header = ["revision", "time", "author", "inserted", "removed", "why"].map(String::from);
                output.write(&History { revisions }, |history| {
                    table::aligned(&header, &Vec::from_iter(history.revisions.iter().cloned().map(row)))
                })?;
            }
        }
        Ok(true)
    }
}

fn row(entry: Revision) -> Vec<String> {
    let reverts = entry.reverts.map(|revision| format!("reverts {revision}"));
    let why = [entry.message, reverts, entry.override_reason.map(|reason| format!("override: {reason}"))];
    let why = why.into_iter().flatten().collect::<Vec<_>>().join("; ");
    vec![
        entry.revision.to_string(),
        entry.time,
        entry.author,
        entry.inserted.to_string(),
        entry.removed.to_string(),
        why,
    ]
}
