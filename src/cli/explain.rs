//! `oam explain`.

use std::fmt::Write as _;

use clap::Args;

use super::Outcome;
use super::inputs::Inputs;
use super::output::TextOrJsonOutput;
use super::render::{place, plural};
use crate::explain::{Citation, Failure, Kind, Step};
use crate::questions::Ask;
use crate::questions::explain::{Explanation, Question};

/// How many rules `--why-not` shows in text that have not even one condition met.
const MAX_FAR_MISSES: usize = 5;

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    output: TextOrJsonOutput,
    #[command(flatten)]
    inputs: Inputs,
}

impl Explain {
    pub fn run(mut self) -> Outcome {
        // After --fact, --why-not takes no value, so what followed it is a file.
        if let Some(file) = self.question.why_not.take_if(|text| self.question.fact.is_some() && !text.is_empty()) {
            self.inputs.files.push(file.into());
        }
        let mut model = self.inputs.load()?;
        while let Some(literal) = self.question.new_literal(&model) {
            model.engine.facts.terms.intern_literal(literal.as_ref());
        }
        let explanation = self.question.answer(&model, &mut |_| {})?;
        self.output.write(&explanation, text)?;
        Ok(explanation.holds)
    }
}

fn text(explanation: &Explanation) -> String {
    let mut out = String::new();
    for (number, proof) in explanation.proofs.iter().enumerate() {
        out += if number > 0 { "\n" } else { "" };
        write_step(&mut out, proof, "", "");
    }
    if !explanation.holds {
        let _ = writeln!(out, "{} does not follow", explanation.question);
        let (near, far): (Vec<&Failure>, Vec<&Failure>) =
            explanation.why_not.iter().partition(|failure| failure.is_telling());
        near.iter().chain(far.iter().take(MAX_FAR_MISSES)).for_each(|failure| write_failure(&mut out, failure, "  "));
        if far.len() > MAX_FAR_MISSES {
            let _ =
                writeln!(out, "  and {}, with no condition met", plural(far.len() - MAX_FAR_MISSES, "further axiom"));
        } else if explanation.why_not.is_empty() {
            out += "  it is not stated, and no rule or axiom concludes such a fact\n";
        }
    }
    out
}

fn citation(citation: &Citation) -> String {
    let at = place(citation.location.as_ref());
    if citation.is_axiom {
        format!("{}{at} [{}]", citation.text, citation.name)
    } else {
        format!("rule {}{at}: {}", citation.name, citation.text)
    }
}

fn write_step(out: &mut String, step: &Step, first: &str, rest: &str) {
    let mark = match step.kind {
        Kind::Stated => {
            step.location.as_ref().map_or("  (stated)".into(), |location| format!("  (stated at {location})"))
        }
        Kind::Recognised => {
            let at = step.location.as_ref().map_or(String::new(), |location| format!(", {location}"));
            format!("  ({}{at})", step.recognition())
        }
        Kind::Repeated => "  (shown above)".into(),
        Kind::Continued => "  (shown below)".into(),
        Kind::Inferred | Kind::Condition => String::new(),
    };
    let _ = writeln!(out, "{first}{}{mark}", step.text);
    let stem = if step.premises.is_empty() { " " } else { "│" };
    step.by.iter().filter(|by| !by.is_helper).for_each(|by| _ = writeln!(out, "{rest}{stem} by {}", citation(by)));
    let helpers = step.helpers();
    if !helpers.is_empty() {
        let _ = writeln!(out, "{rest}{stem} through {}", Vec::from_iter(helpers).join(", "));
    }
    for (number, premise) in step.premises.iter().enumerate() {
        let (branch, stem) = if number + 1 == step.premises.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
        write_step(out, premise, &format!("{rest}{branch}"), &format!("{rest}{stem}"));
    }
}

fn write_failure(out: &mut String, failure: &Failure, indent: &str) {
    let _ = writeln!(out, "{indent}{}", citation(&failure.rule));
    failure.holds.iter().for_each(|held| _ = writeln!(out, "{indent}  holds: {held}"));
    let _ = writeln!(out, "{indent}  fails: {}", failure.fails);
    failure.causes.iter().for_each(|cause| write_failure(out, cause, &format!("{indent}    ")));
}
