//! Tells which errors an edit has added, by looking only at the subjects whose report rows came or went.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::identity::finding_id;
use super::{Finding, Settings, findings, sort, waivers};
use crate::graph::vocabulary::OAM;
use crate::graph::{Predicate, Term};
use crate::{Model, Severity};

/// Beyond this many subjects, reading every report costs less than a lookup for each.
const MAX_LOOKUPS: usize = 2000;

/// A finding that is grave enough to block an edit.
struct Fault {
    check: String,
    keys: Vec<Term>,
    id: String,
    /// Another fault is its cause and is reported in its place.
    is_masked: bool,
    /// The sum of its rows' hashes, which changes with the values and the things that it reports.
    content: u64,
}

/// What an edit has done to the faults.
pub struct Review {
    pub added: Vec<Finding>,
    /// They were there before, with other values. A step of a repair looks the same, so they block nothing.
    pub changed: Vec<Finding>,
}

pub struct Guard {
    pub settings: Settings,
    /// The least severity that blocks, if any does.
    least: Option<Severity>,
    waived: FxHashSet<(String, Option<Term>)>,
    /// By their subjects.
    known: FxHashMap<Term, Vec<Fault>>,
}

impl Guard {
    /// Takes the faults that the model has as known.
    pub fn new(model: &mut Model, settings: Settings, least: Option<Severity>) -> Guard {
        model.engine.take_journal();
        let mut guard = Guard { settings, least, waived: waivers::targets(model), known: FxHashMap::default() };
        guard.known = guard.faults(model, None);
        guard
    }

    /// The findings that have come or changed since the last call. From now on they are known.
    ///
    /// `edited` are the subjects of the triples that changed: the id of a finding on a blank node follows its content.
    pub fn review(&mut self, model: &mut Model, edited: impl Iterator<Item = Term>) -> Review {
        let mut journal = model.engine.take_journal();
        let model = &*model;
        let is_waiver = |predicate: &Predicate| {
            let name = predicate.name().and_then(|name| model.facts().terms.text(name).strip_prefix(OAM));
            name.is_some_and(|name| name.starts_with("waive"))
        };
        let is_whole = journal.is_fresh || journal.predicates.iter().any(is_waiver);
        if is_whole {
            self.waived = waivers::targets(model);
        }
        journal.subjects.extend(edited.filter(|subject| subject.is_blank() && self.known.contains_key(subject)));
        let subjects = Some(&journal.subjects).filter(|subjects| !is_whole && subjects.len() <= MAX_LOOKUPS);
        let before: Vec<Fault> = match subjects {
            Some(subjects) => subjects.iter().filter_map(|subject| self.known.remove(subject)).flatten().collect(),
            None => self.known.drain().flat_map(|(_, faults)| faults).collect(),
        };
        let now = self.faults(model, subjects);
        let [added, changed] = compare(&before, now.values().flatten()).map(|faults| self.describe(model, &faults));
        self.known.extend(now);
        Review { added, changed }
    }

    fn severity(&self, model: &Model, check: &str) -> Option<Severity> {
        self.settings.severity.get(check).copied().or_else(|| Some(model.find_check(check)?.severity))
    }

    fn blocks(&self, model: &Model, check: &str, subject: Term) -> bool {
        let is_waived = || {
            let targets = [None, Some(subject), Some(model.named(subject))];
            !self.waived.is_empty() && targets.into_iter().any(|target| self.waived.contains(&(check.into(), target)))
        };
        self.least.is_some()
            && self.severity(model, check) >= self.least
            && self.settings.selects(check)
            && !is_waived()
    }

    fn faults(&self, model: &Model, subjects: Option<&FxHashSet<Term>>) -> FxHashMap<Term, Vec<Fault>> {
        let terms = &model.facts().terms;
        let mut reported: FxHashMap<Term, FxHashMap<&str, FxHashMap<Vec<Term>, u64>>> = FxHashMap::default();
        for (clause, rows) in model.engine.reports_on(subjects) {
            let Some(report) = clause.rule.report.as_ref().filter(|report| !report.unchecked) else { continue };
            for row in rows {
                let keys: Vec<Term> = row.args[..report.keys.len()].iter().map(|&key| terms.key(key)).collect();
                // A blank node is a new one each time that its graph is put back.
                let named: Vec<Term> =
                    row.args.iter().filter(|arg| !arg.is_blank()).map(|&arg| terms.key(arg)).collect();
                let of_check = reported.entry(keys[0]).or_default().entry(&report.check).or_default();
                let content = of_check.entry(keys).or_default();
                *content = content.wrapping_add(FxBuildHasher.hash_one(named));
            }
        }
        let mut faults: FxHashMap<Term, Vec<Fault>> = FxHashMap::default();
        for (&subject, checks) in &reported {
            for (&check, all_keys) in checks.iter().filter(|(check, _)| self.blocks(model, check, subject)) {
                let unless = model.find_check(check).map_or(&[][..], |page| &page.unless);
                let causes = || {
                    unless.iter().filter(|cause| checks.contains_key(cause.as_str()) && self.settings.selects(cause))
                };
                let is_masked = causes().next().is_some();
                // Behind a cause that does not block, it is as good as absent.
                if !is_masked || causes().any(|cause| self.blocks(model, cause, subject)) {
                    faults.entry(subject).or_default().extend(all_keys.iter().map(|(keys, &content)| Fault {
                        check: check.into(),
                        keys: keys.clone(),
                        id: finding_id(model, check, keys),
                        is_masked,
                        content,
                    }));
                }
            }
        }
        faults
    }

    fn describe(&self, model: &Model, faults: &[&Fault]) -> Vec<Finding> {
        if faults.is_empty() {
            return Vec::new();
        }
        let subjects: FxHashSet<Term> = faults.iter().map(|fault| fault.keys[0]).collect();
        let wanted: FxHashSet<(&str, &[Term])> = faults.iter().map(|fault| fault.identity()).collect();
        let reports = model.engine.reports_on(Some(&subjects).filter(|subjects| subjects.len() <= MAX_LOOKUPS));
        let (mut findings, _) = findings::collect_from(model, reports, |check, keys| wanted.contains(&(check, keys)));
        for finding in &mut findings {
            finding.severity = self.severity(model, &finding.rule).unwrap_or(finding.severity);
        }
        sort(&mut findings);
        findings
    }
}

impl Fault {
    fn identity(&self) -> (&str, &[Term]) {
        (&self.check, &self.keys)
    }
}

/// The faults that are new, and the old ones that have changed.
///
/// A fault is an old one if it is about the same things, or about new blank nodes that stand in for those that went.
fn compare<'a>(before: &[Fault], now: impl Iterator<Item = &'a Fault>) -> [Vec<&'a Fault>; 2] {
    let mut gone: FxHashMap<_, &Fault> = before.iter().map(|fault| (fault.identity(), fault)).collect();
    let (mut added, mut changed) = (Vec::new(), Vec::new());
    for fault in now {
        match gone.remove(&fault.identity()) {
            _ if fault.is_masked => {}
            Some(old) if old.content == fault.content => {}
            Some(_) => changed.push(fault),
            None => added.push(fault),
        }
    }
    let mut vacant: FxHashMap<&str, usize> = FxHashMap::default();
    gone.values().for_each(|fault| *vacant.entry(&fault.id).or_default() += 1);
    added.retain(|fault| {
        vacant.get_mut(fault.id.as_str()).filter(|count| **count > 0).map(|count| *count -= 1).is_none()
    });
    [added, changed]
}
