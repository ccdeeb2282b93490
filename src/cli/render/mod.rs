//! Results as text.

pub mod bill;
pub mod ci;
pub mod parts;
pub mod revision;
pub mod shacl;
pub mod solids;
pub mod table;
pub mod trace;

use std::fmt::Write as _;

use super::output::printable;
pub use crate::words::plural;
use crate::{CheckReport, Finding, Location, Severity};

/// " (file:line)", or nothing.
pub fn place(location: Option<&Location>) -> String {
    location.map_or(String::new(), |location| format!(" ({location})"))
}

fn heading(out: &mut String, level: &str, rule: &str, message: &str, location: Option<&Location>, colour: bool) {
    let code = match level {
        "error" => "1;31",
        "warning" => "1;33",
        _ => "1;36",
    };
    let label = printable(&format!("{level}[{rule}]"));
    let label = if colour { format!("\x1b[{code}m{label}\x1b[0m") } else { label };
    let _ = writeln!(out, "{label}: {}", printable(message));
    if let Some(location) = location {
        let _ = writeln!(out, "  --> {}", printable(&location.to_string()));
    }
}

pub fn finding(finding: &Finding, colour: bool) -> String {
    let mut out = String::new();
    heading(&mut out, finding.severity.name(), &finding.rule, &finding.message, finding.location.as_ref(), colour);
    for line in finding.notes.iter().cloned().chain(finding.help.iter().map(|help| format!("help: {help}"))) {
        let _ = writeln!(out, "  = {}", printable(&line));
    }
    let _ = writeln!(out, "  = id: {}\n", finding.id);
    out
}

pub fn summary(report: &CheckReport) -> String {
    let counts =
        [Severity::Error, Severity::Warning, Severity::Note].map(|severity| (report.count(severity), severity.name()));
    let mut parts: Vec<String> =
        counts.into_iter().filter(|&(count, _)| count > 0).map(|(count, noun)| plural(count, noun)).collect();
    if parts.is_empty() {
        parts.push("no findings".into());
    }
    let others = [
        (report.unchecked.len(), "unchecked"),
        (report.waived.len(), "waived"),
        (report.baselined.len(), "in the baseline"),
    ];
    parts.extend(others.into_iter().filter(|&(count, _)| count > 0).map(|(count, what)| format!("{count} {what}")));
    parts.join(", ") + "\n"
}

pub fn report(report: &CheckReport, colour: bool) -> String {
    let mut out: String = report.findings.iter().map(|one| finding(one, colour)).collect();
    for item in &report.unchecked {
        heading(&mut out, "unchecked", &item.rule, &item.message, item.location.as_ref(), colour);
        out.push('\n');
    }
    out + &summary(report)
}
