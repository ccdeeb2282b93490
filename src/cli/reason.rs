//! `oam reason`.

use clap::Args;

use super::Outcome;
use super::inputs::Inputs;
use super::output::{Output, parse_syntax, to_stderr};
use super::render;
use crate::formats::Syntax;

#[derive(Args)]
pub struct Reason {
    /// ttl, nt, nq, trig, rdf, jsonld, owx, ofn or omn [default: by the output file's name, else ttl]
    #[arg(long, value_parser = parse_syntax)]
    format: Option<Syntax>,
    /// Write only what is not stated
    #[arg(long)]
    inferred_only: bool,
    /// Also write the facts about the built-in vocabulary and that of OWL
    #[arg(long)]
    with_ontology: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    inputs: Inputs,
}

impl Reason {
    pub fn run(self) -> Outcome {
        let syntax = self.output.syntax(self.format, Syntax::Turtle)?;
        let model = self.inputs.require_files()?.load()?;
        let triples = model
            .closure(self.with_ontology)?
            .into_iter()
            .filter(|&triple| !(self.inferred_only && model.is_stated(triple)));
        self.output.quads(&model.prefixes, syntax, triples.filter_map(|triple| model.rdf_quad(triple, None)))?;
        let clashes = model.inconsistencies();
        clashes.iter().for_each(|clash| to_stderr(&render::finding(clash, false)));
        if !clashes.is_empty() {
            to_stderr("the model is inconsistent\n");
        }
        Ok(clashes.is_empty())
    }
}
