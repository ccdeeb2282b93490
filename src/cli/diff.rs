//! `oam diff`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::Outcome;
use super::check::Selection;
use super::inputs::Loading;
use super::output::{TextOrJsonOutput, diagnose};
use super::render::{parts, place, plural, revision};
use crate::diff::{Difference, Revision, ShapeDifference, Statement};
use crate::formats::{Source, StepDetail};
use crate::{Finding, Model, reconcile};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum By {
    /// Every stated fact and rule, and the findings
    Statements,
    /// The quantities of the parts, matched by part number or name
    Parts,
    /// The solids of the parts, and their places
    Shape,
}

#[derive(Args)]
pub struct Diff {
    /// The earlier model, a file or a folder
    old: PathBuf,
    /// The later model
    new: PathBuf,
    /// What to compare [default: parts if a side is only parts lists; for two STEP files, shapes, what the files say and
    /// the findings; else statements]
    #[arg(long, value_enum, ignore_case = true)]
    by: Option<By>,
    /// Compare the parts or shapes of this subassembly only
    #[arg(long, value_name = "NAME")]
    assembly: Option<String>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    output: TextOrJsonOutput,
    #[command(flatten)]
    loading: Loading,
}

impl Diff {
    /// Like `diff`, it answers yes only if nothing differs.
    pub fn run(mut self) -> Outcome {
        // Known before loading, this spares reading the geometry of a STEP file. A pipe can be opened only once.
        let is_list =
            |path: &PathBuf| path.is_file() && Source::open(path).is_ok_and(|source| source.syntax().is_table());
        if self.compares_parts(is_list(&self.old) || is_list(&self.new)) {
            self.loading.detail = StepDetail::Structure;
        } else if self.by == Some(By::Shape) {
            self.loading.detail = StepDetail::Solids;
        }
        let [old_files, new_files] = [&self.old, &self.new].map(std::slice::from_ref);
        let (old, new) = (self.loading.load(old_files)?, self.loading.load(new_files)?);
        let has_list = old.is_only_parts_lists() || new.is_only_parts_lists();
        if self.assembly.is_some() && self.by == Some(By::Statements) {
            return Err(crate::Error::new("--assembly compares parts, so it does not go with --by statements"));
        }
        if self.compares_parts(has_list) {
            return self.by_parts(&old, &new);
        }
        if self.by == Some(By::Shape) {
            return self.by_shape([&old, &new]);
        }
        let check = |model: &Model, files| {
            Ok::<_, crate::Error>(model.check_with(&self.selection.settings(&self.loading.config(files)?, model)?))
        };
        let (old_report, new_report) = (check(&old, old_files)?, check(&new, new_files)?);
        if self.by.is_none() && !self.loading.bare && old.is_only_step() && new.is_only_step() {
            let revision = Revision::between([&old, &new], [old_report, new_report])?;
            self.output.write(&revision, |revision| revision::revision(revision, findings(&revision.statements)))?;
            return Ok(revision.is_empty());
        }
        let difference = Difference::between(&old, &new, old_report, new_report);
        self.output.write(&difference, text)?;
        Ok(difference.is_empty())
    }

    fn compares_parts(&self, has_list: bool) -> bool {
        self.by.map_or(has_list || self.assembly.is_some(), |by| by == By::Parts)
    }

    fn by_shape(&self, models: [&Model; 2]) -> Outcome {
        if self.loading.bare {
            return Err(crate::Error::new("--by shape needs the built-in rules, which --bare leaves out"));
        }
        let difference = ShapeDifference::between(models, self.assembly.as_deref())?;
        self.output.write(&difference, revision::shapes)?;
        Ok(difference.shapes.is_empty())
    }

    fn by_parts(&self, old: &Model, new: &Model) -> Outcome {
        let result = reconcile::between([old, new], self.assembly.as_deref())?;
        result.notes.iter().for_each(|note| diagnose("note", None, note));
        self.output.write(&result, parts::text)?;
        Ok(result.parts.is_empty())
    }
}

fn text(difference: &Difference) -> String {
    if difference.is_empty() {
        return "no differences\n".into();
    }
    let Difference { removed, added, resolved_findings, new_findings } = difference;
    let mut changes: Vec<(&Statement, char)> =
        removed.iter().map(|one| (one, '-')).chain(added.iter().map(|one| (one, '+'))).collect();
    // A changed value stands below the one it replaces.
    changes.sort_by_key(|(statement, _)| statement.text.split(' ').take(2).collect::<Vec<_>>());
    let change = |(statement, sign): &(&Statement, char)| {
        format!("{sign} {}{}\n", statement.text, place(statement.location.as_ref()))
    };
    let summary = format!(
        "{} removed, {} added; {} resolved, {} new\n",
        plural(removed.len(), "statement"),
        added.len(),
        plural(resolved_findings.len(), "finding"),
        new_findings.len()
    );
    let blocks = [changes.iter().map(change).collect::<String>(), findings(difference), summary];
    blocks.into_iter().filter(|block| !block.is_empty()).collect::<Vec<_>>().join("\n")
}

/// Those that went, and those that came.
fn findings(difference: &Difference) -> String {
    let line = |word: &str, finding: &Finding| {
        let Finding { severity, rule, message, location, .. } = finding;
        format!("{word} {}[{rule}]: {message}{}\n", severity.name(), place(location.as_ref()))
    };
    let resolved = difference.resolved_findings.iter().map(|finding| line("resolved", finding));
    resolved.chain(difference.new_findings.iter().map(|finding| line("new", finding))).collect()
}
