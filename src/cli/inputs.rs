//! The arguments that say what to load, which all commands share.

use std::io::{IsTerminal, stderr};
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::Args;

use super::config::Config;
use super::lists::ListFlags;
use super::output::{diagnose, to_stderr};
use crate::formats::{StepDetail, StepOptions};
use crate::{Error, Loader, Model, questions};

/// How many axioms the note on OWL 2 RL lists unless all are asked for.
const LISTED: usize = 5;

#[derive(Args)]
#[command(next_help_heading = "Loading")]
pub struct Loading {
    /// Add a rule file
    #[arg(long = "rules", value_name = "FILE")]
    rule_files: Vec<PathBuf>,
    /// Leave out the built-in ontology and rules. OWL 2 RL stays
    #[arg(long)]
    pub bare: bool,
    /// Read settings from this file instead of the nearest oam.toml
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Read no oam.toml
    #[arg(long, conflicts_with = "config")]
    no_config: bool,
    /// Stop rules that feed on their own computed values after this many results [default: 2000000]
    #[arg(long, value_name = "N")]
    max_computed: Option<usize>,
    /// List every axiom that lies beyond OWL 2 RL
    #[arg(short, long)]
    verbose: bool,
    /// Count opposed or coaxial faces this close as in contact [default: 0.3]
    #[arg(long, value_name = "MM", value_parser = questions::distance)]
    running_clearance: Option<f64>,
    /// How much of a STEP file the command needs.
    #[arg(skip)]
    pub detail: StepDetail,
    #[command(flatten)]
    lists: ListFlags,
}

#[derive(Args)]
pub struct Inputs {
    /// Model files, rule files and folders, or - for standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub loading: Loading,
}

/// The process is about to end, and freeing a large model piece by piece would only delay that.
pub type Loaded = ManuallyDrop<Model>;

impl Loading {
    pub fn config(&self, files: &[PathBuf]) -> Result<Config, Error> {
        let path = self.config.clone().or_else(|| Config::find(files).filter(|_| !self.no_config));
        path.map_or_else(|| Ok(Config::default()), |path| Config::read(&path))
    }

    /// The files that settle what is loaded beside the inputs, whether they exist or not.
    pub fn settings_files(&self, files: &[PathBuf]) -> Vec<PathBuf> {
        let places = if self.no_config || self.config.is_some() { Vec::new() } else { Config::places(files) };
        places.into_iter().chain(self.config.clone()).chain(self.rule_files.clone()).collect()
    }

    /// Reads the files and derives nothing yet.
    pub fn read(&self, files: &[PathBuf]) -> Result<Loaded, Error> {
        let config = self.config(files)?;
        let paths = files.iter().chain(&self.rule_files).chain(&config.rules);
        let mut step =
            StepOptions { detail: self.detail, shows_progress: stderr().is_terminal(), ..Default::default() };
        step.running_clearance = self.running_clearance.or(config.running_clearance).unwrap_or(step.running_clearance);
        Ok(ManuallyDrop::new(
            paths
                .fold(Loader::new(), Loader::path)
                .step(step)
                .lists(self.lists.options())
                .bare(self.bare)
                .max_computed(self.max_computed)
                .read()?,
        ))
    }

    /// Derives the consequences, and says on standard error whatever limits them.
    pub fn reason(&self, model: &mut Model, names_broken_rules: bool) -> Result<(), Error> {
        model.reason().inspect_err(|_| warn(model))?;
        warn(model);
        for (rule, message) in model.broken_rules().filter(|_| names_broken_rules) {
            diagnose("warning", model.locate_origin(&rule.origin).as_ref(), &message);
        }
        let beyond = model.beyond_profile();
        if !beyond.is_empty() {
            let listed = if self.verbose { beyond.len() } else { LISTED };
            let what = if beyond.len() == 1 { "1 axiom says".into() } else { format!("{} axioms say", beyond.len()) };
            let mut text = format!(
                "note: {what} more than OWL 2 RL can use. What is inferred holds, but a DL reasoner may infer more\n"
            );
            for axiom in beyond.iter().take(listed) {
                text += &format!(
                    "  = {}{}\n",
                    axiom.message,
                    axiom.location.as_ref().map_or(String::new(), |at| format!(" ({at})"))
                );
            }
            if beyond.len() > listed {
                text += &format!("  = and {} more, which --verbose lists\n", beyond.len() - listed);
            }
            to_stderr(&text);
        }
        Ok(())
    }

    pub fn load(&self, files: &[PathBuf]) -> Result<Loaded, Error> {
        let mut model = self.read(files)?;
        self.reason(&mut model, true)?;
        Ok(model)
    }
}

impl Inputs {
    pub fn require_files(&self) -> Result<&Self, Error> {
        let is_empty = self.files.is_empty() && self.loading.rule_files.is_empty();
        if is_empty { Err(Error::new("give at least one file or folder, or - for standard input")) } else { Ok(self) }
    }

    pub fn require_built_in(&self) -> Result<&Self, Error> {
        let refusal = || Error::new("this command needs the built-in rules, which --bare leaves out");
        if self.loading.bare { Err(refusal()) } else { Ok(self) }
    }

    pub fn read(&self) -> Result<Loaded, Error> {
        self.loading.read(&self.files)
    }

    pub fn load(&self) -> Result<Loaded, Error> {
        self.loading.load(&self.files)
    }
}

pub fn warn(model: &Model) {
    for warning in model.warnings() {
        diagnose("warning", warning.location.as_ref(), &warning.message);
    }
}

/// Says on standard error that answers from this model mean little. Returns whether it is consistent.
pub fn warn_if_inconsistent(model: &Model) -> bool {
    let clashes = model.inconsistencies();
    if let Some(first) = clashes.first() {
        diagnose(
            "warning",
            first.location.as_ref(),
            &format!("the model is inconsistent: {}. `oam check` says more", first.message),
        );
    }
    clashes.is_empty()
}
