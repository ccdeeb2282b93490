//! Where results and diagnostics go.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::{Args, ValueEnum};
use serde::Serialize;

use crate::formats::{self, Syntax, WriteError};
use crate::graph::Prefixes;
use crate::questions::Remark;
use crate::{Error, Location};

/// Besides those of RDF, the endings that promise a format. A file with any other gets the command's usual one.
const FORMAT_ENDINGS: &[&str] = &[
    "csv", "tsv", "xlsx", "ods", "html", "htm", "sarif", "svg", "dot", "gv", "mmd", "pdf", "png", "jpg", "eps", "glb",
];
/// The formats whose files have another ending than their name.
const ALIASES: [(&str, &str); 4] = [("htm", "html"), ("xml", "junit"), ("gv", "dot"), ("mmd", "mermaid")];

static LOST_READER: AtomicBool = AtomicBool::new(false);

/// Whether a result went into a pipe that was closed.
pub fn has_lost_reader() -> bool {
    LOST_READER.load(Ordering::Relaxed)
}

#[derive(Args)]
pub struct Output {
    /// Write to this file instead of standard output. It is replaced whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Output {
    pub const STANDARD: Output = Output { output: None };

    fn file(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|path| path.as_os_str() != "-")
    }

    /// A reader that has gone is no fault, and leaves the exit status as it would have been.
    pub fn write<T: Default>(&self, fill: impl FnOnce(&mut dyn Write) -> Result<T, WriteError>) -> Result<T, Error> {
        let written = match self.file() {
            Some(path) => formats::write_file(path, fill),
            None => {
                let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
                fill(&mut out).and_then(|result| Ok(out.flush().map(|()| result)?))
            }
        };
        match written {
            Err(WriteError::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
                LOST_READER.store(true, Ordering::Relaxed);
                Ok(T::default())
            }
            other => other.map_err(|error| {
                let location = self.file().map(|path| Location::new(&path.to_string_lossy(), None));
                Error::at(location, format!("cannot write: {error}"))
            }),
        }
    }

    pub fn text(&self, text: &str) -> Result<(), Error> {
        self.write(|out| Ok(out.write_all(text.as_bytes())?))
    }

    pub fn json(&self, value: &impl Serialize) -> Result<(), Error> {
        self.write(|out| {
            serde_json::to_writer_pretty(&mut *out, value).map_err(io::Error::from)?;
            Ok(writeln!(out)?)
        })
    }

    /// Writes quads, and says what the syntax could not hold.
    pub fn quads(
        &self,
        prefixes: &Prefixes,
        syntax: Syntax,
        mut quads: impl Iterator<Item = oxrdf::Quad>,
    ) -> Result<(), Error> {
        let prefixes: Vec<_> = prefixes.iter().map(|(prefix, namespace)| (prefix.into(), namespace.into())).collect();
        let notes = self.write(|out| formats::write(out, syntax, &prefixes, &mut quads))?;
        notes.iter().for_each(|note| diagnose("warning", None, note));
        Ok(())
    }

    /// The ending of the file's name, if that promises a format.
    pub fn ending(&self) -> Option<String> {
        let name = self.file()?.file_name()?.to_string_lossy().to_lowercase();
        let (_, ending) = name.trim_end_matches(".gz").rsplit_once('.')?;
        (FORMAT_ENDINGS.contains(&ending) || Syntax::from_path(name.as_ref()).is_some()).then(|| ending.into())
    }

    /// The format asked for, else the one that the file's name says, else the usual one.
    pub fn format<F: ValueEnum>(&self, asked: Option<F>, usual: F) -> Result<F, Error> {
        let Some(ending) = self.ending().filter(|_| asked.is_none()) else { return Ok(asked.unwrap_or(usual)) };
        let name = ALIASES.iter().find(|(alias, _)| *alias == ending).map_or(&*ending, |(_, name)| name);
        F::from_str(name, true).map_err(|_| {
            let formats = F::value_variants().iter().filter_map(F::to_possible_value);
            let names: Vec<String> = formats.map(|format| format.get_name().into()).collect();
            Error::new(format!("this command writes no {ending}; give --format with one of {}", names.join(", ")))
        })
    }

    /// The same for the syntaxes of a model.
    pub fn syntax(&self, asked: Option<Syntax>, usual: Syntax) -> Result<Syntax, Error> {
        let Some(path) = self.file().filter(|path| asked.is_none() && path.extension().is_some()) else {
            return Ok(asked.unwrap_or(usual));
        };
        let unknown =
            || Error::new(format!("the name {} says no syntax; give --format with one of {SYNTAXES}", path.display()));
        Syntax::from_path(path).ok_or_else(unknown)
    }

    pub fn is_terminal(&self) -> bool {
        self.file().is_none() && io::stdout().is_terminal()
    }

    pub fn takes_colour(&self) -> bool {
        self.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TextOrJson {
    Text,
    Json,
}

#[derive(Args)]
pub struct TextOrJsonOutput {
    /// [default: by the output file's name, else text]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<TextOrJson>,
    #[command(flatten)]
    output: Output,
}

impl TextOrJsonOutput {
    pub fn write<T: Serialize>(&self, result: &T, text: impl FnOnce(&T) -> String) -> Result<(), Error> {
        match self.output.format(self.format, TextOrJson::Text)? {
            TextOrJson::Text => self.output.text(&printable(&text(result))),
            TextOrJson::Json => self.output.json(result),
        }
    }
}

const SYNTAXES: &str = "ttl, nt, nq, trig, rdf, jsonld, owx, ofn, omn";

pub fn parse_syntax(name: &str) -> Result<Syntax, String> {
    Syntax::from_name(name).ok_or_else(|| format!("there are {SYNTAXES}"))
}

/// Text from a file must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

pub fn to_stderr(text: &str) {
    // Nothing can be done about a closed standard error.
    let _ = io::stderr().write_all(printable(text).as_bytes());
}

pub fn remark(remark: Remark) {
    diagnose(remark.level, remark.location.as_ref(), &remark.message);
}

pub fn diagnose(level: &str, location: Option<&Location>, message: &str) {
    to_stderr(&format!(
        "{level}: {message}\n{}",
        location.map_or(String::new(), |location| format!("  --> {location}\n"))
    ));
}
