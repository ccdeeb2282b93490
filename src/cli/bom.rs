//! `oam bom`.

use clap::{Args, ValueEnum};

use super::Outcome;
use super::inputs::Inputs;
use super::output::{Output, remark};
use super::render::{self, plural, table};
use crate::assembly::occurrences::Occurrence;
use crate::formats::StepDetail;
use crate::questions::Ask;
use crate::questions::bom::{Listing, Question};

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Csv,
}

#[derive(Args)]
pub struct Bom {
    #[command(flatten)]
    question: Question,
    /// [default: by the output file's name, else text]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    inputs: Inputs,
}

impl Bom {
    pub fn run(mut self) -> Outcome {
        let format = self.output.format(self.format, Format::Text)?;
        self.inputs.loading.detail = StepDetail::Structure;
        let model = self.inputs.require_files()?.load()?;
        let listing = self.question.answer(&model, &mut remark)?;
        let Listing { bill, rows, occurrences } = &listing;
        let copies = || occurrences.as_deref().map(occurrence_rows);
        let step = if matches!(format, Format::Text) { "  " } else { "" };
        let parts = rows.as_ref().map_or_else(|| render::bill::flat(bill), |rows| render::bill::indented(rows, step));
        match format {
            Format::Json => self.output.json(&listing),
            Format::Csv => {
                let (header, rows) = copies().unwrap_or(parts);
                self.output.text(&table::csv(&header, &rows))
            }
            Format::Text => self.output.text(&format!(
                "{}\n{}, {} in all\n{}",
                table::aligned(&parts.0, &parts.1),
                plural(bill.parts.len(), "part"),
                bill.total,
                copies().map_or(String::new(), |(header, rows)| format!("\n{}", table::aligned(&header, &rows)))
            )),
        }?;
        Ok(true)
    }
}

fn occurrence_rows(occurrences: &[Occurrence<'_>]) -> (Vec<String>, Vec<Vec<String>>) {
    let row = |copy: &Occurrence<'_>| {
        [copy.name.into(), copy.path.clone()].into_iter().chain(copy.position.map(|value| value.to_string())).collect()
    };
    (["name", "path", "x", "y", "z"].map(String::from).into(), occurrences.iter().map(row).collect())
}
