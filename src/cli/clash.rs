//! `oam clash`.

use clap::Args;

use super::Outcome;
use super::inputs::Inputs;
use super::output::{TextOrJsonOutput, remark};
use super::render::solids;
use crate::questions::Ask;
use crate::questions::clash::{Overlap, Question};

#[derive(Args)]
pub struct Clash {
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    output: TextOrJsonOutput,
    #[command(flatten)]
    inputs: Inputs,
}

impl Clash {
    pub fn run(self) -> Outcome {
        let model = self.inputs.require_files()?.require_built_in()?.load()?;
        let report = self.question.answer(&model, &mut remark)?;
        self.output.write(&report, |report| solids::clashes(report, self.question.clearance))?;
        Ok(report.gaps.is_empty() && !report.overlaps.iter().any(Overlap::is_clash))
    }
}
