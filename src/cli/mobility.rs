//! `oam mobility`.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use clap::Args;

use super::Outcome;
use super::inputs::Inputs;
use super::output::{TextOrJsonOutput, remark};
use super::render::{place, plural, table};
use crate::assembly::motion::report::{Assembly, Bounds, Report};
use crate::questions::Ask;
use crate::questions::mobility::{Question, figures};

/// How many lines of one kind the text shows.
const MOST_LINES: usize = 50;

#[derive(Args)]
pub struct Mobility {
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    output: TextOrJsonOutput,
    #[command(flatten)]
    inputs: Inputs,
}

impl Mobility {
    pub fn run(self) -> Outcome {
        let model = self.inputs.require_files()?.load()?;
        let report = self.question.answer(&model, &mut remark)?;
        self.output.write(&report, text)?;
        Ok(true)
    }
}

fn text(report: &Report) -> String {
    let mut out = String::new();
    let only = report.assemblies.len() == 1;
    let (whole, inner): (Vec<&Assembly>, Vec<&Assembly>) =
        report.assemblies.iter().partition(|assembly| assembly.is_root || only);
    for assembly in whole {
        let _ = writeln!(out, "{}{}: {}", if out.is_empty() { "" } else { "\n" }, assembly.name, headline(assembly));
        details(&mut out, assembly);
    }
    if !inner.is_empty() {
        out += "\nSubassemblies, each on its own (--assembly NAME shows one):\n";
        lines(&mut out, inner.iter().map(|assembly| format!("{}: {}", assembly.name, headline(assembly))));
    }
    if out.is_empty() { "the model has no assembly with components\n".into() } else { out }
}

fn headline(assembly: &Assembly) -> String {
    let mut line = match (assembly.mobility, assembly.mobility_bounds) {
        (Some(mobility), _) => format!("mobility {mobility}"),
        (_, Some(Bounds { min, max })) => format!("mobility unchecked, from {min} to {max}"),
        _ => "mobility unchecked".into(),
    };
    if let Some(open) = assembly.mobility_open {
        line += &format!(" ({open} with every intermittent connection open)");
    }
    if let Some(redundant) = assembly.redundant_constraints {
        line += &format!(", {}", plural(redundant, "redundant constraint"));
    }
    line
}

fn lines(out: &mut String, lines: impl ExactSizeIterator<Item = String>) {
    let more = lines.len().saturating_sub(MOST_LINES);
    lines.take(MOST_LINES).for_each(|line| *out += &format!("  {line}\n"));
    if more > 0 {
        let _ = writeln!(out, "  and {more} more, which --format json lists");
    }
}

fn details(out: &mut String, assembly: &Assembly) {
    lines(
        out,
        assembly
            .reference
            .as_ref()
            .filter(|_| assembly.mobility != Some(0))
            .iter()
            .map(|part| format!("nothing is anchored, so motions are relative to {part}")),
    );
    lines(
        out,
        assembly.motions.iter().map(|motion| {
            let kind = if motion.idle { "idle spin" } else { "motion" };
            format!("{kind}: {} at {}, {}", motion.part, motion.joint, motion.description)
        }),
    );
    lines(
        out,
        assembly.floating.iter().map(|part| format!("floating: {part} is not joined to the rest, and adds 6 freedoms")),
    );
    lines(
        out,
        assembly.redundancies.iter().map(|set| {
            let shown = set.joints[..set.joints.len().min(MOST_LINES)].join(", ");
            let more = if set.joints.len() > MOST_LINES { ", ..." } else { "" };
            format!(
                "redundant: {} among {shown}{more}{}",
                set.count,
                if set.irreducible { "" } else { " (fewer joints may cause it)" }
            )
        }),
    );
    let listed: usize = assembly.redundancies.iter().map(|set| set.count).sum();
    let inner = assembly.redundant_constraints.map(|all| all.saturating_sub(listed)).filter(|&inner| inner > 0);
    lines(out, inner.iter().map(|inner| format!("redundant: {inner} inside rigid subassemblies")));
    lines(out, assembly.warnings.iter().map(|warning| format!("warning: {warning}")));
    lines(
        out,
        assembly.unchecked.iter().map(|item| format!("unchecked: {}{}", item.message, place(item.location.as_ref()))),
    );

    let running = &assembly.running;
    columns(out, "part", &[("rpm", &running.speeds), ("N·m as the output", &running.torques)]);
    columns(
        out,
        "joint",
        &[("rpm", &running.joint_speeds), ("mm/s", &running.sliding_speeds), ("N as the output", &running.forces)],
    );
    columns(out, "drive", &[("N·m or N to hold the loads", &running.drive_efforts)]);
    if let Some(undriven) = running.undriven.filter(|&undriven| undriven > 0) {
        let _ = writeln!(out, "\nThe speeds that are not listed need {}.", plural(undriven, "more drive"));
    }
}

fn columns(out: &mut String, kind: &str, columns: &[(&str, &BTreeMap<String, f64>)]) {
    let columns: Vec<_> = columns.iter().filter(|(_, values)| !values.is_empty()).collect();
    let names: std::collections::BTreeSet<&String> = columns.iter().flat_map(|(_, values)| values.keys()).collect();
    let row = |name: &String| {
        [name.clone()]
            .into_iter()
            .chain(columns.iter().map(|(_, values)| values.get(name).copied().map(figures).unwrap_or_default()))
            .collect()
    };
    let header: Vec<String> =
        [kind].into_iter().chain(columns.iter().map(|(unit, _)| *unit)).map(String::from).collect();
    if !names.is_empty() {
        let _ = write!(out, "\n{}", table::aligned(&header, &names.into_iter().map(row).collect::<Vec<_>>()));
    }
}
