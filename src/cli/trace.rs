//! `oam trace`.

use clap::{Args, ValueEnum};

use super::Outcome;
use super::inputs::{Inputs, Loaded, warn_if_inconsistent};
use super::output::{Output, remark};
use super::render::{table, trace as render};
use crate::Error;
use crate::questions::trace::{Answer, Question};
use crate::questions::{Ask, remark_on_slips};
use crate::trace::matrix::Matrix;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    #[value(alias = "text")]
    Tree,
    Json,
    Dot,
    Mermaid,
    Csv,
}

#[derive(Args)]
pub struct Trace {
    #[command(flatten)]
    question: Question,
    /// [default: by the output file's name, else tree, or csv for --matrix]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    inputs: Inputs,
}

/// Loads a model whose links are to be followed, and says what may have broken some.
pub fn load_links(inputs: &Inputs) -> Result<Loaded, Error> {
    load(inputs).inspect(|model| remark_on_slips(model, "links", &mut remark))
}

fn load(inputs: &Inputs) -> Result<Loaded, Error> {
    inputs.require_built_in()?;
    let model = inputs.require_files()?.load()?;
    warn_if_inconsistent(&model);
    Ok(model)
}

impl Trace {
    pub fn run(self) -> Outcome {
        let format = self.output.format(self.format, if self.question.matrix { Format::Csv } else { Format::Tree })?;
        if format != Format::Json && self.question.matrix != (format == Format::Csv) {
            return Err(Error::new("a matrix is written as csv or json, and a trace as tree, json, dot or mermaid"));
        }
        let model = load(&self.inputs)?;
        match (self.question.answer(&model, &mut remark)?, format) {
            (answer, Format::Json) => self.output.json(&answer),
            (Answer::Matrix(matrix), _) => self.output.text(&csv(&matrix)),
            (Answer::Trace(trace), Format::Dot) => self.output.text(&render::dot(&trace)),
            (Answer::Trace(trace), Format::Mermaid) => self.output.text(&render::mermaid(&trace)),
            (Answer::Trace(trace), Format::Tree | Format::Csv) => self.output.text(&render::tree(&trace)),
        }?;
        Ok(true)
    }
}

fn csv(matrix: &Matrix) -> String {
    let names = matrix.artifacts.iter().map(|artifact| artifact.name.clone());
    let header: Vec<String> = ["requirement".into()].into_iter().chain(names).collect();
    let rows = matrix.requirements.iter().map(|row| {
        let mut cells = vec![String::new(); header.len()];
        cells[0].clone_from(&row.requirement.name);
        row.links.iter().for_each(|cell| cells[cell.artifact + 1] = cell.link.into());
        cells
    });
    table::csv(&header, &rows.collect::<Vec<_>>())
}
