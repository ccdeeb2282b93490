//! `oam convert`.

use clap::Args;

use super::Outcome;
use super::inputs::{Inputs, warn};
use super::output::{Output, diagnose, parse_syntax, remark, to_stderr};
use super::render::plural;
use crate::formats::{StepDetail, Syntax};
use crate::graph::{Term, Triple};
use crate::model::Export;
use crate::questions::scene::scene;
use crate::questions::scope::Scope;
use crate::{Error, Model};

#[derive(Args)]
pub struct Convert {
    /// ttl, nt, nq, trig, rdf, jsonld, owx, ofn or omn, swrl for the rules alone, or glb for the solids [default: by the output file's name, else ttl]
    #[arg(long, value_parser = parse_format)]
    format: Option<Format>,
    /// Add the built-in ontology and those of its rules that are plain SWRL. This is the default without files
    #[arg(long, conflicts_with = "bare")]
    with_ontology: bool,
    /// Add the ontologies that are imported by IRI. Files imported by path are always added
    #[arg(long)]
    merge_imports: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    inputs: Inputs,
}

#[derive(Clone, Copy)]
enum Format {
    Model(Syntax),
    Glb,
}

fn parse_format(name: &str) -> Result<Format, String> {
    if name.eq_ignore_ascii_case("glb") {
        return Ok(Format::Glb);
    }
    parse_syntax(name).map(Format::Model).map_err(|known| format!("{known}, swrl, glb"))
}

impl Convert {
    fn write_solids(mut self) -> Outcome {
        if self.output.is_terminal() {
            return Err(Error::new("glb is binary; name a file with -o"));
        }
        self.inputs.loading.detail = StepDetail::Solids;
        let model = self.inputs.require_files()?.require_built_in()?.load()?;
        let scene = scene(&model, &Scope::default(), &mut remark)?;
        self.output.write(|out| Ok(scene.write(out)?))?;
        Ok(true)
    }

    pub fn run(self) -> Outcome {
        let syntax = match self.format {
            Some(Format::Model(syntax)) => syntax,
            None if self.output.ending().as_deref() != Some("glb") => self.output.syntax(None, Syntax::Turtle)?,
            _ => return self.write_solids(),
        };
        let has_files = self.inputs.require_files().is_ok();
        if self.inputs.loading.bare {
            self.inputs.require_files()?;
        }
        let mut model = self.inputs.read()?;
        warn(&model);
        let export = Export { built_in: self.with_ontology || !has_files, imports: self.merge_imports };
        if syntax == Syntax::Rules {
            self.output.text(&model.rule_text(export))?;
            diagnose("note", None, "a .swrl file holds only rules, so the facts, axioms and help pages are left out");
            return Ok(true);
        }
        let (quads, left_out) = stated_with_rules(&mut model, export);
        let quads = quads.into_iter().filter_map(|(triple, graph)| model.rdf_quad(triple, graph));
        self.output.quads(&model.prefixes, syntax, quads)?;
        warn_of_rules_left_out(&left_out);
        Ok(true)
    }
}

/// A rule's name, and the extension of SWRL that it uses.
type LeftOut = (String, &'static str);

pub fn stated_with_rules(model: &mut Model, export: Export) -> (Vec<(Triple, Option<Term>)>, Vec<LeftOut>) {
    let (rules, left_out) = model.rule_triples(export);
    let mut seen = rustc_hash::FxHashSet::default();
    let quads = model.stated_quads(export).into_iter().chain(rules.into_iter().map(|triple| (triple, None)));
    (quads.filter(|&quad| seen.insert(quad)).collect(), left_out)
}

pub fn warn_of_rules_left_out(left_out: &[LeftOut]) {
    if !left_out.is_empty() {
        let lines: String = left_out.iter().map(|(name, extension)| format!("  = {name} uses {extension}\n")).collect();
        to_stderr(&format!(
            "warning: standard SWRL cannot hold {}, left out here\n{lines}",
            plural(left_out.len(), "rule")
        ));
    }
}
