//! `oam stack`.

use clap::Args;

use super::Outcome;
use super::inputs::{Inputs, warn_if_inconsistent};
use super::output::{TextOrJsonOutput, remark};
use super::render::{place, table};
use crate::assembly::tolerance::report::{self, Proposal, Stacks};
use crate::mechanics::tolerance::sampling::Simulation;
use crate::mechanics::tolerance::stack::Method;
use crate::questions::Ask;
use crate::questions::stack::{Question, span, yield_percent};
use crate::words::rounded;

const LONGEST_BAR: u64 = 40;

#[derive(Args)]
pub struct Stack {
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    output: TextOrJsonOutput,
    #[command(flatten)]
    inputs: Inputs,
}

impl Stack {
    pub fn run(self) -> Outcome {
        self.inputs.require_built_in()?;
        let model = self.inputs.require_files()?.load()?;
        warn_if_inconsistent(&model);
        let report = self.question.answer(&model, &mut remark)?;
        self.output.write(&report, render)?;
        Ok(self.question.is_about_all() || report.unchecked.is_empty())
    }
}

fn indented<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let text = table::aligned(&header.map(String::from), &rows.map(Vec::from).collect::<Vec<_>>());
    text.lines().map(|line| format!("  {line}\n")).collect()
}

fn render(report: &Stacks) -> String {
    let unchecked = report.unchecked.iter();
    let unchecked =
        unchecked.map(|one| format!("{}\n  unchecked: {}{}\n", one.name, one.message, place(one.location.as_ref())));
    let blocks: Vec<String> = report.stacks.iter().map(stack).chain(unchecked).collect();
    if blocks.is_empty() {
        return "no tolerance chains; --from and --to find one between two features\n".into();
    }
    blocks.join("\n")
}

fn stack(stack: &report::Stack) -> String {
    let method = if stack.method == "rss" { Method::RootSumSquare } else { Method::WorstCase };
    let limits = match (stack.lower_limit, stack.upper_limit) {
        (Some(lower), Some(upper)) => format!("{lower} to {upper}"),
        (Some(lower), None) => format!("at least {lower}"),
        (None, Some(upper)) => format!("at most {upper}"),
        (None, None) => "none".into(),
    };
    let verdict = |is_met| format!(", {} by {}", if is_met { "met" } else { "NOT MET" }, method.name());
    let mut out = format!("{}\n  nominal      {}\n", stack.name, stack.nominal);
    // A root is shown to a tenth of a µm, and an exact value in full.
    for (title, interval, places) in [("worst case", &stack.worst_case, 9), ("RSS", &stack.rss, 4)] {
        let reach = rounded((interval.max - interval.min) / 2.0, places);
        out += &format!("  {title:13}{} ({} ±{reach})\n", span(interval, places), stack.mean);
    }
    out += &format!("  limits       {limits}{}\n\n", stack.within_limits.map(verdict).unwrap_or_default());
    let percent = |share: f64| format!("{:5.1} %", 100.0 * share);
    let rows = stack.contributors.iter().map(|one| {
        let (name, factor) = (one.name.clone(), format!("{:+}", one.sensitivity));
        [name, factor, span(&one.limits, 9), percent(one.worst_case_share), percent(one.rss_share)]
    });
    out += &indented(["dimension", "factor", "limits", "worst case", "RSS"], rows);
    out += &simulation(&stack.monte_carlo);
    out + &stack.allocation.as_ref().map(|found| proposal(found, method)).unwrap_or_default()
}

fn simulation(run: &Simulation) -> String {
    let share = run.within_limits.map(|share| format!(", yield {} %", yield_percent(share))).unwrap_or_default();
    let (mean, sigma) = (rounded(run.mean, 4), rounded(run.standard_deviation, 4));
    let heading =
        format!("\n  Monte Carlo, {} samples, seed {}: mean {mean}, σ {sigma}{share}\n", run.samples, run.seed);
    let tallest = run.histogram.iter().map(|bin| bin.count).max().unwrap_or(0).max(1);
    let rows = run.histogram.iter().map(|bin| {
        let bar = "#".repeat((bin.count * LONGEST_BAR).div_ceil(tallest) as usize);
        [format!("{:.4}", bin.min), format!("{:.4}", bin.max), bin.count.to_string(), bar]
    });
    heading + &indented(["from", "to", "count", ""], rows)
}

fn proposal(proposal: &Proposal, method: Method) -> String {
    match proposal {
        Proposal::Impossible { impossible } => format!("\n  No allocation: {impossible}\n"),
        Proposal::Found { shift, result, contributors } => {
            let mut out = format!("\n  Allocation by {}, for a result of {}\n", method.name(), span(result, 6));
            if *shift != 0.0 {
                out += &format!(
                    "  No tolerance is enough by itself: also change a size, to move the result by {shift:+}\n"
                );
            }
            let rows = contributors
                .iter()
                .map(|one| [one.name.clone(), format!("{} ±{}", one.centre, one.plus_minus), span(&one.limits, 9)]);
            out + &indented(["dimension", "proposed", "limits"], rows)
        }
    }
}
