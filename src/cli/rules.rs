//! `oam rules`.

use std::fmt::Write as _;

use clap::Args;
use serde_json::json;

use super::Outcome;
use super::inputs::{Inputs, warn};
use super::output::{TextOrJsonOutput, diagnose};
use super::render::table;
use crate::graph::suggestions;
use crate::model::rule_list::{Entry, entries};
use crate::rules::Origin;
use crate::{Error, Severity};

#[derive(Args)]
pub struct Rules {
    /// Print this rule's page
    #[arg(long, value_name = "RULE")]
    show: Option<String>,
    #[command(flatten)]
    output: TextOrJsonOutput,
    #[command(flatten)]
    inputs: Inputs,
}

impl Rules {
    pub fn run(self) -> Outcome {
        let mut model = self.inputs.read()?;
        warn(&model);
        let is_sound = model.verify_rules();
        let mut entries = entries(&model, !self.inputs.loading.bare || self.show.is_some());
        if let Some(name) = &self.show {
            let near = suggestions(name, entries.iter().map(|entry| (entry.name, entry.name)));
            entries.retain(|entry| entry.name == name);
            if entries.is_empty() {
                let hint =
                    if near.is_empty() { String::new() } else { format!("; did you mean {}?", near.join(" or ")) };
                return Err(Error::new(format!("there is no rule called {name:?}{hint}")));
            }
        }
        self.output.write(&json!({ "rules": entries }), |_| match self.show {
            Some(_) => entries.iter().map(page).collect::<Vec<_>>().join("\n"),
            None => list(&entries),
        })?;
        let broken = model.broken_rules().filter(|(rule, _)| matches!(rule.origin, Origin::Node(_)));
        broken.for_each(|(rule, message)| diagnose("warning", model.locate_origin(&rule.origin).as_ref(), &message));
        is_sound.map(|()| true)
    }
}

fn status(entry: &Entry) -> &'static str {
    match entry {
        Entry { enabled: false, .. } => "disabled",
        Entry { problem: Some(_), .. } => "cannot run",
        _ => entry.severity.map_or(entry.kind, Severity::name),
    }
}

fn list(entries: &[Entry]) -> String {
    let row = |entry: &Entry| {
        let about =
            Some(entry.summary).filter(|summary| !summary.is_empty()).or(entry.text.first().map(String::as_str));
        vec![
            entry.name.into(),
            status(entry).into(),
            entry.source.clone().unwrap_or_default(),
            about.unwrap_or("").into(),
        ]
    };
    table::aligned(
        &["name", "kind", "source", "summary"].map(String::from),
        &entries.iter().map(row).collect::<Vec<_>>(),
    )
}

fn page(entry: &Entry) -> String {
    let line = entry.line.map_or(String::new(), |line| format!(":{line}"));
    let mut out =
        format!("{} ({}, {}{line})\n", entry.name, status(entry), entry.source.as_deref().unwrap_or("no file"));
    let mut section = |title: &str, text: &str| {
        if !text.is_empty() {
            let _ = writeln!(out, "\n{title}");
            text.lines().for_each(|line| _ = writeln!(out, "{}", format!("    {line}").trim_end()));
        }
    };
    section(if entry.check.is_some() { "What it finds" } else { "What it does" }, entry.summary);
    section("Why it cannot run", entry.problem.unwrap_or(""));
    if let Some(check) = entry.check {
        section("Why it matters", &check.why);
        section("What to do", &check.help);
        section("This fails", &check.bad);
        section("This passes", &check.good);
    }
    section(if entry.text.len() == 1 { "Rule" } else { "Rules" }, &entry.text.join("\n"));
    out
}
