//! Findings for continuous integration: SARIF, JUnit and GitHub's annotations.

use std::fmt::Write as _;

use serde_json::{Value, json};

use super::place;
use crate::cli::config::FailOn;
use crate::rules::Check;
use crate::{CheckReport, Finding, Location, Severity};

fn full_message(finding: &Finding) -> String {
    let help = finding.help.iter().map(|help| format!("help: {help}"));
    [finding.message.clone()]
        .into_iter()
        .chain(finding.notes.iter().cloned())
        .chain(help)
        .collect::<Vec<_>>()
        .join("\n")
}

/// GitHub does not take `./part.ttl` for the repository's `part.ttl`, and then marks no line.
fn file(location: &Location) -> String {
    location.file.replace(std::path::MAIN_SEPARATOR, "/").trim_start_matches("./").into()
}

/// A path as a URI reference.
pub fn uri(path: &str) -> String {
    let escape = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    };
    let escaped: String = path.replace(std::path::MAIN_SEPARATOR, "/").bytes().map(escape).collect();
    if escaped.starts_with('/') { format!("file://{escaped}") } else { escaped }
}

fn sarif_locations(location: Option<&Location>, subject: &str) -> Value {
    let mut entry = json!({ "logicalLocations": [{ "fullyQualifiedName": subject }] });
    if let Some(location) = location {
        entry["physicalLocation"] = json!({ "artifactLocation": { "uri": uri(&file(location)) } });
        if let Some(line) = location.line {
            entry["physicalLocation"]["region"] = json!({ "startLine": line });
        }
    }
    json!([entry])
}

pub fn sarif(report: &CheckReport, checks: &[&Check]) -> Value {
    let rule = |check: &&Check| {
        json!({
            "id": check.name,
            "shortDescription": { "text": check.summary },
            "fullDescription": { "text": check.why },
            "help": { "text": check.help },
            "defaultConfiguration": { "level": check.severity },
        })
    };
    let result = |finding: &Finding| {
        let mut result = json!({
            "ruleId": finding.rule,
            "level": finding.severity,
            "message": { "text": full_message(finding) },
            "locations": sarif_locations(finding.location.as_ref(), &finding.subject),
            "partialFingerprints": { "findingId/v1": finding.id },
        });
        if let Some(reason) = &finding.waiver {
            result["suppressions"] = json!([{ "kind": "inSource", "justification": reason }]);
        }
        result
    };
    // SARIF calls a rule that lacked the information to decide "open".
    let open = report.unchecked.iter().map(|item| {
        let locations = sarif_locations(item.location.as_ref(), &item.subject);
        json!({ "ruleId": item.rule, "kind": "open", "level": "none", "message": { "text": item.message }, "locations": locations })
    });
    let results: Vec<Value> = report.findings.iter().chain(&report.waived).map(result).chain(open).collect();
    let driver = json!({ "name": "open-assembly", "version": env!("CARGO_PKG_VERSION"), "rules": checks.iter().map(rule).collect::<Vec<_>>() });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{ "tool": { "driver": driver }, "results": results }],
    })
}

/// XML 1.0 cannot hold control characters, even escaped.
fn xml(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() && c != '\n' || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}");
    quick_xml::escape::escape(text).into_owned()
}

/// A check that finds nothing is one passing case. Otherwise each finding is a case, which fails if the run does.
pub fn junit(report: &CheckReport, checks: &[&Check], fail_on: FailOn) -> String {
    let (mut cases, mut failures) = (Vec::new(), 0);
    let mut failure = |kind: &str, message: &str, text: &str| {
        failures += 1;
        format!("<failure type=\"{kind}\" message=\"{}\">{}</failure>", xml(message), xml(text))
    };
    for Check { name, .. } in checks {
        let first = cases.len();
        for finding in report.findings.iter().filter(|finding| finding.rule == *name) {
            let (at, severity) = (finding.location.as_ref(), finding.severity.name());
            let text = full_message(finding) + &place(at);
            let body = match fail_on.covers(finding.severity) {
                true => failure(severity, &finding.message, &text),
                false => format!("<system-out>{severity}: {}</system-out>", xml(&text)),
            };
            cases.push(case(name, &format!("{name} {} {}", finding.subject, finding.id), at, &body));
        }
        for item in report.unchecked.iter().filter(|item| item.rule == *name) {
            let body = match fail_on {
                FailOn::Unchecked => failure("unchecked", &item.message, &item.message),
                _ => format!("<skipped message=\"{}\"/>", xml(&item.message)),
            };
            // GitLab shows only the first case of a name, and one subject may lack several things.
            cases.push(case(
                name,
                &format!("{name} {}: {}", item.subject, item.message),
                item.location.as_ref(),
                &body,
            ));
        }
        if cases.len() == first {
            cases.push(case(name, name, None, ""));
        }
    }
    let counts = format!("name=\"oam check\" tests=\"{}\" failures=\"{failures}\" errors=\"0\"", cases.len());
    let skipped = if matches!(fail_on, FailOn::Unchecked) { 0 } else { report.unchecked.len() };
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite {counts} skipped=\"{skipped}\">\n{}  </testsuite>\n</testsuites>\n",
        cases.concat()
    )
}

fn case(check: &str, name: &str, location: Option<&Location>, body: &str) -> String {
    let file = location.map_or(String::new(), |at| format!(" file=\"{}\"", xml(&file(at))));
    let line = location.and_then(|at| at.line).map_or(String::new(), |line| format!(" line=\"{line}\""));
    format!("    <testcase classname=\"{}\" name=\"{}\"{file}{line}>{body}</testcase>\n", xml(check), xml(name))
}

pub fn github(report: &CheckReport) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let mut out = String::new();
    let mut annotate = |level: &str, title: &str, location: Option<&Location>, message: &str| {
        let file = location.map_or(String::new(), |at| format!("file={},", property(&file(at))));
        let line = location.and_then(|at| at.line).map_or(String::new(), |line| format!("line={line},"));
        let _ = writeln!(out, "::{level} {file}{line}title={}::{}", property(title), data(message));
    };
    for finding in &report.findings {
        let level = if finding.severity == Severity::Note { "notice" } else { finding.severity.name() };
        annotate(level, &finding.rule, finding.location.as_ref(), &full_message(finding));
    }
    for item in &report.unchecked {
        annotate("notice", &format!("unchecked {}", item.rule), item.location.as_ref(), &item.message);
    }
    out
}
