//! `oam mass`.

use clap::Args;

use super::Outcome;
use super::bom::Format;
use super::inputs::Inputs;
use super::output::{Output, diagnose, printable, remark};
use super::render::solids;
use crate::formats::StepDetail;
use crate::questions::Ask;
use crate::questions::mass::Question;

#[derive(Args)]
pub struct Mass {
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

impl Mass {
    pub fn run(mut self) -> Outcome {
        let format = self.output.format(self.format, Format::Text)?;
        self.inputs.loading.detail = StepDetail::Solids;
        let model = self.inputs.require_files()?.require_built_in()?.load()?;
        let report = self.question.answer(&model, &mut remark)?;
        match format {
            Format::Text => self.output.text(&printable(&solids::masses(&report))),
            Format::Json => self.output.json(&report),
            Format::Csv => {
                report.unchecked.iter().for_each(|lack| diagnose("unchecked", lack.location.as_ref(), &lack.message));
                self.output.text(&solids::masses_as_csv(&report))
            }
        }?;
        Ok(true)
    }
}
