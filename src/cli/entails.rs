//! `oam entails`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::Outcome;
use super::inputs::{Inputs, warn_if_inconsistent};
use super::output::{TextOrJsonOutput, diagnose};
use crate::formats::{Source, Syntax};
use crate::graph::Triple;
use crate::graph::vocabulary::{TYPE, is_language_term};
use crate::model::read_quads;
use crate::query::entails;
use crate::{Error, Location};

#[derive(Args)]
pub struct Entails {
    /// The triples that should follow. Blank nodes stand for anything
    #[arg(long, value_name = "FILE")]
    conclusion: PathBuf,
    #[command(flatten)]
    output: TextOrJsonOutput,
    #[command(flatten)]
    inputs: Inputs,
}

impl Entails {
    pub fn run(self) -> Outcome {
        let source = Source::open(&self.conclusion)?;
        if source.syntax() == Syntax::Rules {
            return Err(Error::at(
                Location::new(source.name(), None),
                "a conclusion is a file of facts, and this holds rules",
            ));
        }
        let mut model = self.inputs.load()?;
        let mut conclusion = Vec::new();
        read_quads(&source, &mut model.engine.facts.terms, |(triple, _), _| conclusion.push(triple))?;
        // Anything follows from a contradiction.
        let is_consistent = warn_if_inconsistent(&model);
        let parts = if is_consistent { entails(&mut model, conclusion) } else { Vec::new() };
        let is_axiom = |triple: &Triple| triple[1] != TYPE && is_language_term(model.facts().terms.text(triple[1]));
        if parts.iter().flatten().any(is_axiom) {
            diagnose(
                "note",
                None,
                "OWL 2 RL does not find every axiom or difference that follows, so a DL reasoner may say yes",
            );
        }
        let show = |triple: &[_; 3]| triple.map(|term| model.names().short(term)).join(" ");
        let mut missing: Vec<String> =
            parts.iter().map(|part| part.iter().map(show).collect::<Vec<_>>().join(" . ")).collect();
        missing.sort();
        let answer = json!({ "entails": missing.is_empty(), "consistent": is_consistent, "missing": missing });
        self.output.write(&answer, |_| {
            let lines: String = missing.iter().map(|part| format!("  does not follow: {part}\n")).collect();
            format!("{}\n{lines}", if missing.is_empty() { "yes" } else { "no" })
        })?;
        Ok(missing.is_empty())
    }
}
