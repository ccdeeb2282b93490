//! `oam check`.

use std::collections::BTreeSet;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::Outcome;
use super::config::{Config, FailOn};
use super::inputs::Inputs;
use super::output::Output;
use super::render::{self, ci, shacl};
use super::watch;
use crate::check::Settings;
use crate::formats::{Syntax, read_text};
use crate::{Error, Location, Model};

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    /// One page with the findings, their proofs and the drawings
    Html,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// JUnit XML, one test case for each check
    Junit,
    /// Annotations for GitHub Actions
    Github,
    /// A SHACL validation report in Turtle
    Shacl,
}

#[derive(Args)]
pub struct Selection {
    /// Run only these checks. A * stands for anything
    #[arg(long, value_name = "CHECKS", value_delimiter = ',')]
    select: Vec<String>,
    /// Leave out these checks
    #[arg(long, value_name = "CHECKS", value_delimiter = ',')]
    ignore: Vec<String>,
}

impl Selection {
    /// `--select` replaces the file's selection and its exceptions; `--ignore` adds to them.
    pub fn settings(&self, config: &Config, model: &Model) -> Result<Settings, Error> {
        let settings = Settings {
            select: config.select.clone(),
            ignore: config.ignore.clone(),
            severity: config.severity.clone(),
            ..Settings::default()
        };
        // Under --bare, the file may name checks that are not loaded.
        if !model.is_bare() {
            let file = config.path.as_ref().map(|path| Location::new(&path.to_string_lossy(), None));
            settings.validate(model).map_err(|message| Error::at(file, message))?;
        }
        let given = Settings { select: self.select.clone(), ignore: self.ignore.clone(), ..Settings::default() };
        given.validate(model).map_err(Error::new)?;
        Ok(settings.narrowed(given))
    }
}

#[derive(Args)]
pub struct Check {
    /// [default: by the output file's name, else text]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    selection: Selection,
    /// The least severity that gives exit status 1 [default: error]
    #[arg(long, value_enum, value_name = "SEVERITY", ignore_case = true)]
    fail_on: Option<FailOn>,
    /// Report only the findings that this earlier JSON report, or earlier model, does not have
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Check again whenever a file, an import, a rule file or the settings change
    #[arg(short, long)]
    watch: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    inputs: Inputs,
}

impl Check {
    pub fn run(self) -> Outcome {
        let Inputs { files, loading } = self.inputs.require_files()?;
        if !self.watch {
            return self.report(&loading.config(files)?, &mut *self.inputs.read()?);
        }
        watch::run(files, &self.output, |watched| {
            watched.add(loading.settings_files(files));
            let config = loading.config(files)?;
            watched.add(config.rules.iter().chain(self.baseline.as_ref().or(config.baseline.as_ref())).cloned());
            let mut model = ManuallyDrop::into_inner(self.inputs.read()?);
            watched.add_model(&model);
            self.report(&config, &mut model)
        })
    }

    fn report(&self, config: &Config, model: &mut Model) -> Outcome {
        let format = self.output.format(self.format, Format::Text)?;
        let mut settings = self.selection.settings(config, model)?;
        self.inputs.loading.reason(model, !settings.selects("rule-not-run"))?;
        if let Some(path) = self.baseline.as_ref().or(config.baseline.as_ref()) {
            settings.baseline = self.known_findings(path)?;
        }
        let report = model.check_with(&settings);
        let fail_on = self.fail_on.unwrap_or(config.fail_on);
        let checks: Vec<_> =
            model.checks.iter().filter(|check| check.enabled && settings.selects(&check.name)).collect();
        match format {
            Format::Text => self.output.text(&render::report(&report, self.output.takes_colour())),
            Format::Json => self.output.json(&report),
            Format::Html => self.output.text(&crate::pages::report::document(model, &report)),
            Format::Sarif => self.output.json(&ci::sarif(&report, &checks)),
            Format::Junit => self.output.text(&ci::junit(&report, &checks, fail_on)),
            Format::Github => self.output.text(&ci::github(&report)),
            Format::Shacl => {
                self.output.quads(&shacl::prefixes(model), Syntax::Turtle, shacl::quads(model, &report).into_iter())
            }
        }?;
        let has_gap = matches!(fail_on, FailOn::Unchecked) && !report.unchecked.is_empty();
        Ok(!has_gap && !report.findings.iter().any(|finding| fail_on.covers(finding.severity)))
    }

    fn known_findings(&self, path: &Path) -> Result<BTreeSet<String>, Error> {
        let json = path
            .is_file()
            .then(|| read_text(path).ok())
            .flatten()
            .and_then(|text| serde_json::from_str::<serde_json::Value>(&text).ok());
        if let Some(report) = json.filter(|json| json["findings"].is_array()) {
            let findings = ["findings", "baselined"].into_iter().filter_map(|key| report[key].as_array()).flatten();
            return Ok(findings.filter_map(|finding| Some(finding["id"].as_str()?.into())).collect());
        }
        let mut earlier = ManuallyDrop::into_inner(self.inputs.loading.read(&[path.into()])?);
        earlier.reason()?;
        Ok(earlier.check().findings.into_iter().map(|finding| finding.id).collect())
    }
}
