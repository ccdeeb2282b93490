//! `oam replace`.

use std::path::{Path, PathBuf};

use clap::Args;
use rustc_hash::FxHashSet;

use super::Outcome;
use super::convert::{stated_with_rules, warn_of_rules_left_out};
use super::inputs::{Inputs, warn_if_inconsistent};
use super::output::{Output, TextOrJson, diagnose, printable, remark};
use super::render::{plural, table};
use crate::assembly::replacement::sheet::{Comparison, Outcome as Grade};
use crate::check::{Guard, Settings};
use crate::formats::Syntax;
use crate::graph::vocabulary::{IMPORTS, ONTOLOGY, TYPE};
use crate::graph::{Term, Triple, local_name};
use crate::model::{Export, Role};
use crate::questions::replace::Question;
use crate::replace::{Candidate, Replacements, Site, unneeded};
use crate::{Error, Model, Severity};

#[derive(Args)]
pub struct Replace {
    #[command(flatten)]
    question: Question,
    /// A model, folder or spreadsheet that holds the candidates [default: the artifacts outside the product]
    #[arg(long, value_name = "FILE")]
    catalog: Vec<PathBuf>,
    /// Also show the comparisons that are met
    #[arg(long)]
    full: bool,
    #[arg(long, value_enum, default_value = "text", ignore_case = true)]
    format: TextOrJson,
    /// Write the model with the best candidate in place, if that fits, or with the one that --candidate names
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    inputs: Inputs,
}

/// Whether a document is one of these files, or lies in one of these folders.
fn is_among(document: Option<&Path>, paths: &[PathBuf]) -> bool {
    let Some(document) = document else { return paths.iter().any(|path| !path.is_file() && !path.is_dir()) };
    let document = document.canonicalize().unwrap_or_default();
    paths.iter().any(|path| path.canonicalize().is_ok_and(|path| document.starts_with(path)))
}

impl Replace {
    pub fn run(self) -> Outcome {
        self.inputs.require_built_in()?;
        if self.catalog.is_empty() {
            self.inputs.require_files()?;
        }
        let file = Output { output: self.output.clone() };
        let syntax = file.syntax(None, Syntax::Turtle)?;
        let mut model = self.inputs.loading.load(&[&self.inputs.files[..], &self.catalog].concat())?;
        warn_if_inconsistent(&model);
        let listed = (!self.catalog.is_empty()).then(|| self.listed(&model));
        let site = self.question.site(&model, listed.as_ref())?;
        let found = self.question.search(&model, listed.clone(), &mut remark)?;
        match self.format {
            _ if self.output.as_deref() == Some(Path::new("-")) => {}
            TextOrJson::Json => Output::STANDARD.json(&found)?,
            TextOrJson::Text => Output::STANDARD.text(&printable(&text(&found, self.full)))?,
        }
        let best = found.candidates.first();
        if self.output.is_none() {
            return Ok(best.is_some_and(|best| best.outcome <= Grade::Rework));
        }
        let is_chosen = |best: &&Candidate| {
            best.outcome == Grade::Met || self.question.candidate.len() == 1 && best.outcome != Grade::Failed
        };
        let Some(best) = best.filter(is_chosen) else {
            let hint = if best.is_some_and(|best| best.outcome != Grade::Failed) {
                "; --candidate NAME puts one in all the same"
            } else {
                ""
            };
            diagnose("error", None, &format!("no candidate fits as it is, so no model was written{hint}"));
            return Ok(false);
        };
        let Some(quads) = changed(&mut model, site, best, listed.as_ref())? else { return Ok(false) };
        file.quads(
            &model.prefixes,
            syntax,
            quads.into_iter().filter_map(|(triple, graph)| model.rdf_quad(triple, graph)),
        )?;
        let state = match best.outcome {
            Grade::Met => "",
            Grade::Rework => ", as it is after the rework",
            _ => ", although it is not known to fit",
        };
        diagnose("note", None, &format!("the model has {:?} in the place of {:?}{state}", best.name, found.name));
        Ok(true)
    }

    /// The subjects of the catalog's files, and of the files that they import.
    fn listed(&self, model: &Model) -> FxHashSet<Term> {
        let (documents, terms) = (&model.documents, &model.facts().terms);
        let own = || documents.list.iter().filter(|document| document.is_editable());
        let mut chosen: Vec<_> = own().filter(|document| is_among(document.source.path(), &self.catalog)).collect();
        let (mut listed, mut next) = (FxHashSet::default(), 0);
        while let Some(&document) = chosen.get(next) {
            next += 1;
            for &[subject, property, object] in documents.triples(document) {
                listed.insert(model.facts().equality.representative(subject));
                if property == IMPORTS {
                    let is_named = |triple: &Triple| {
                        triple[1..] == [TYPE, ONTOLOGY] && terms.text(triple[0]) == terms.text(object)
                    };
                    let imported = own()
                        .filter(|other| other.role != Role::Given && documents.triples(other).iter().any(is_named));
                    let imported: Vec<_> =
                        imported.filter(|other| !chosen.iter().any(|known| std::ptr::eq(*known, *other))).collect();
                    chosen.extend(imported);
                }
            }
        }
        listed
    }
}

type Quads = Vec<(Triple, Option<Term>)>;

/// The model with the candidate in place and without the rest of the catalog. `None` if that adds errors.
fn changed(
    model: &mut Model,
    site: Site,
    best: &Candidate,
    listed: Option<&FxHashSet<Term>>,
) -> Result<Option<Quads>, Error> {
    let change = match best.change() {
        Ok(change) => change,
        Err(error) => {
            diagnose("error", None, &error.message);
            return Ok(None);
        }
    };
    let (mut quads, left_out) = stated_with_rules(model, Export::default());
    if let Some(listed) = listed {
        let is_unneeded = unneeded(model, site, best.term);
        quads.retain(|(triple, _)| !(listed.contains(&triple[0]) && is_unneeded(triple[0])));
    }
    let inserted = change.inserted(&mut model.engine.facts.terms);
    if !best.confirmed {
        let mut guard = Guard::new(model, Settings::default(), Some(Severity::Error));
        model.update(&change.remove, &inserted)?;
        let mut errors = guard.review(model, inserted.iter().chain(&change.remove).map(|triple| triple[0])).added;
        errors.retain(|error| !error.rule.starts_with("replacement-"));
        for error in &errors {
            diagnose("error", error.location.as_ref(), &format!("no model was written, since then {}", error.message));
        }
        if !errors.is_empty() {
            return Ok(None);
        }
    }
    warn_of_rules_left_out(&left_out);
    quads.retain(|(triple, _)| !change.remove.contains(triple));
    let mut seen: FxHashSet<Triple> = quads.iter().map(|quad| quad.0).collect();
    quads.extend(inserted.into_iter().filter(|&triple| seen.insert(triple)).map(|triple| (triple, None)));
    Ok(Some(quads))
}

fn text(found: &Replacements, is_full: bool) -> String {
    let place = found.usage.as_ref().map_or(String::new(), |usage| format!(" as {}", local_name(usage)));
    let mut text = format!("{} for {:?}{place}\n", plural(found.searched, "candidate"), found.name);
    for candidate in &found.candidates {
        let remark = match candidate.outcome {
            Grade::Met => "confirmed by every check".into(),
            _ => format!("decided by {}", candidate.stage.name()),
        };
        let local = Some(local_name(&candidate.artifact)).filter(|&local| local != candidate.name);
        let local = local.map_or(String::new(), |local| format!(" ({local})"));
        text += &format!("\n{}: {:?}{local}, {remark}\n", candidate.verdict, candidate.name);
        // A warning of the checks is worth seeing even though it refuses nothing.
        let is_shown = |line: &&Comparison| is_full || line.outcome != Grade::Met || line.needed.is_empty();
        let row = |line: &Comparison| {
            [line.stage.name(), &line.criterion, &line.needed, &line.offered, line.outcome.name()]
                .map(String::from)
                .to_vec()
        };
        let rows: Vec<Vec<String>> = candidate.comparisons.iter().filter(is_shown).map(row).collect();
        if !rows.is_empty() {
            let header = ["stage", "criterion", "needed", "offered", "outcome"].map(String::from);
            text.extend(table::aligned(&header, &rows).lines().map(|line| format!("  {line}\n")));
        }
        text.extend(candidate.rework.iter().zip(1..).map(|(step, number)| format!("  {number}. {step}\n")));
    }
    text
}
