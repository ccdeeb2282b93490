//! Turns the rows of reporting rules into findings, and decides which of them count.

mod findings;
mod guard;
mod identity;
mod settings;
mod waivers;

pub(crate) use guard::{Guard, Review};
pub(crate) use settings::Settings;

use std::collections::BTreeSet;

use serde::Serialize;

use crate::graph::{Fact, Term};
use crate::rules::owl::INCONSISTENCY;
use crate::rules::{Origin, Severity};
use crate::{Location, Model};

/// One fault in a model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Stays the same while the rule and the things concerned do, whatever the lines and the order of the files.
    pub id: String,
    /// The name of the check.
    pub rule: String,
    /// How much it matters.
    pub severity: Severity,
    /// The IRI of what it is about. For a blank node, that of the named thing that holds it.
    pub subject: String,
    /// What is wrong.
    pub message: String,
    /// Further facts about it.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// Where to look. `None` for a fact that no file holds.
    pub location: Option<Location>,
    /// The reason of the waiver that accepts it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waiver: Option<String>,
    #[serde(skip)]
    pub(crate) about: Term,
    /// The row that a proof starts from. The program's own checks have none.
    #[serde(skip)]
    pub(crate) evidence: Option<Fact>,
}

/// A check that neither passed nor failed, because it lacks data.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Unchecked {
    /// The name of the check.
    pub rule: String,
    /// The IRI of what could not be checked.
    pub subject: String,
    /// What is missing.
    pub message: String,
    /// Where the subject stands.
    pub location: Option<Location>,
}

/// The outcome of all checks. Each list is sorted by place.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct CheckReport {
    /// The faults that count.
    pub findings: Vec<Finding>,
    /// What could not be checked.
    pub unchecked: Vec<Unchecked>,
    /// The faults that a waiver accepts.
    pub waived: Vec<Finding>,
    /// The faults that the baseline had already.
    pub(crate) baselined: Vec<Finding>,
}

impl CheckReport {
    /// Whether a finding is an error, which is when `oam check` fails.
    pub fn has_errors(&self) -> bool {
        self.count(Severity::Error) > 0
    }

    pub(crate) fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.severity == severity).count()
    }
}

impl Model {
    /// Runs every check.
    #[must_use]
    pub fn check(&self) -> CheckReport {
        self.check_with(&Settings::default())
    }

    pub(crate) fn check_with(&self, settings: &Settings) -> CheckReport {
        let (mut findings, mut unchecked) = findings::collect(self, |_| true);
        findings.extend(self.broken_rules().filter_map(|(rule, message)| match rule.origin {
            Origin::Node(node) => findings::own(self, "rule-not-run", node, message),
            _ => None,
        }));
        let causes: BTreeSet<(String, Term)> = findings
            .iter()
            .filter(|finding| settings.selects(&finding.rule))
            .map(|finding| (finding.rule.clone(), finding.about))
            .collect();
        let is_first_hand = |finding: &Finding| {
            let unless = self.find_check(&finding.rule).map_or(&[][..], |check| &check.unless);
            !unless.iter().any(|cause| causes.contains(&(cause.clone(), finding.about)))
        };
        findings.retain(is_first_hand);
        unchecked.retain(|item| {
            is_first_hand(item) && settings.selects(&item.rule) && !causes.contains(&(item.rule.clone(), item.about))
        });
        waivers::apply(self, &mut findings);
        findings.retain(|finding| settings.selects(&finding.rule));
        for finding in &mut findings {
            finding.severity = settings.severity.get(&finding.rule).copied().unwrap_or(finding.severity);
        }
        sort(&mut findings);
        sort(&mut unchecked);
        let (waived, findings): (Vec<_>, Vec<_>) = findings.into_iter().partition(|finding| finding.waiver.is_some());
        let (baselined, findings) = findings.into_iter().partition(|finding| settings.baseline.contains(&finding.id));
        let plain = |Finding { rule, subject, message, location, .. }| Unchecked { rule, subject, message, location };
        CheckReport { findings, unchecked: unchecked.into_iter().map(plain).collect(), waived, baselined }
    }

    /// The contradictions, which no waiver or setting takes away.
    pub(crate) fn inconsistencies(&self) -> Vec<Finding> {
        let (mut findings, _) = findings::collect(self, |check| check == INCONSISTENCY);
        sort(&mut findings);
        findings
    }
}

/// The findings that the others lack.
pub(crate) fn only_in(these: &[Finding], others: &[Finding]) -> Vec<Finding> {
    let known: BTreeSet<&str> = others.iter().map(|finding| finding.id.as_str()).collect();
    these.iter().filter(|finding| !known.contains(finding.id.as_str())).cloned().collect()
}

fn sort(findings: &mut [Finding]) {
    findings.sort_by(|a, b| (&a.location, &a.rule, &a.message, &a.id).cmp(&(&b.location, &b.rule, &b.message, &b.id)));
}
