//! `oam.toml`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde::{Deserialize, Deserializer};

use crate::formats::read_text;
use crate::{Error, Location, Severity, questions};

const FILE_NAME: &str = "oam.toml";

/// The least severity that makes a check fail.
#[derive(Clone, Copy, Debug, Default, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum FailOn {
    #[default]
    Error,
    Warning,
    Note,
    /// Any finding, and anything that could not be checked
    Unchecked,
    Never,
}

impl FailOn {
    pub fn least(self) -> Option<Severity> {
        match self {
            FailOn::Error => Some(Severity::Error),
            FailOn::Warning => Some(Severity::Warning),
            FailOn::Note | FailOn::Unchecked => Some(Severity::Note),
            FailOn::Never => None,
        }
    }

    pub fn covers(self, severity: Severity) -> bool {
        self.least().is_some_and(|least| severity >= least)
    }
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    pub select: Vec<String>,
    pub ignore: Vec<String>,
    #[serde(alias = "fail_on")]
    pub fail_on: FailOn,
    pub rules: Vec<PathBuf>,
    pub baseline: Option<PathBuf>,
    pub severity: BTreeMap<String, Severity>,
    #[serde(alias = "running_clearance", deserialize_with = "distance")]
    pub running_clearance: Option<f64>,
    #[serde(skip)]
    pub path: Option<PathBuf>,
}

fn distance<'de, D: Deserializer<'de>>(input: D) -> Result<Option<f64>, D::Error> {
    let value = toml::Value::deserialize(input)?;
    let text = value.as_str().map_or_else(|| value.to_string(), String::from);
    questions::distance(&text).map(Some).map_err(serde::de::Error::custom)
}

impl Config {
    /// The nearest file at or above the first input, or else at or above the working folder.
    pub fn find(inputs: &[PathBuf]) -> Option<PathBuf> {
        Config::places(inputs).into_iter().find(|path| path.is_file())
    }

    /// Where the file is looked for, in order.
    pub fn places(inputs: &[PathBuf]) -> Vec<PathBuf> {
        let starts = inputs.iter().take(1).map(PathBuf::as_path).chain([Path::new(".")]);
        let starts: Vec<PathBuf> = starts.filter_map(|start| start.canonicalize().ok()).collect();
        starts.iter().flat_map(|start| start.ancestors()).map(|folder| folder.join(FILE_NAME)).collect()
    }

    pub fn read(path: &Path) -> Result<Config, Error> {
        let text = read_text(path)?;
        let mut config: Config = toml::from_str(&text).map_err(|error| {
            let before = error.span().and_then(|span| text.get(..span.start));
            let line = before.map(|before| before.matches('\n').count() as u32 + 1);
            let column = before.map(|before| before.chars().rev().take_while(|&c| c != '\n').count() as u32 + 1);
            Error::at(Location { file: path.to_string_lossy().into(), line, column }, error.message())
        })?;
        let working = std::env::current_dir().unwrap_or_default();
        let folder = path.parent().map_or(Path::new(""), |folder| folder.strip_prefix(&working).unwrap_or(folder));
        config.rules.iter_mut().chain(&mut config.baseline).for_each(|file| *file = folder.join(&*file));
        config.path = Some(path.into());
        Ok(config)
    }
}
