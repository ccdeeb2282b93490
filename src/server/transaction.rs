//! One edit: apply it, see what it adds, and then commit it or take it back.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::budget;
use super::labels::{self, Labels};
use super::reply::Refusal;
use super::state::{Records, Shared, State};
use crate::check::{Review, only_in};
use crate::graph::{Quad, Scope, Term};
use crate::store::{Change, Revision, Sources};
use crate::words::plural;
use crate::{Error, Finding};

/// Who makes an edit, why and how.
#[derive(Default)]
pub struct Intent {
    /// What the history will say. An override here lets the edit past the guard.
    pub revision: Revision,
    pub is_dry_run: bool,
    /// A dry run that is not refused, and compares all findings.
    pub is_preview: bool,
    pub sources: Option<Sources>,
}

#[derive(Serialize)]
pub struct Receipt {
    /// The model's revision now.
    pub revision: u64,
    pub inserted: usize,
    pub removed: usize,
    pub dry_run: bool,
    /// The errors that an override let in, or for which a previewed change would be refused.
    pub findings: Vec<Finding>,
    #[serde(flatten)]
    pub preview: Option<Preview>,
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub entity_tag: String,
    /// The time that went into the store's commit.
    #[serde(skip)]
    pub disk_time: Duration,
}

/// The findings of any severity that a change would bring and take away.
#[derive(Serialize)]
pub struct Preview {
    new_findings: Vec<Finding>,
    resolved_findings: Vec<Finding>,
}

impl Preview {
    fn between(before: &[Finding], after: &[Finding]) -> Preview {
        let worst_first = |mut findings: Vec<Finding>| {
            findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
            findings
        };
        Preview {
            new_findings: worst_first(only_in(after, before)),
            resolved_findings: worst_first(only_in(before, after)),
        }
    }
}

pub struct Transaction<'a> {
    pub state: &'a mut State,
    pub labels: &'a mut Labels,
    pub warnings: Vec<String>,
    /// The net change: whether each quad came or went.
    changes: BTreeMap<Quad, bool>,
    /// The engine was stopped within an update, so only a fresh start makes it whole.
    is_torn: bool,
}

impl Transaction<'_> {
    /// Returns whether that changed anything.
    pub fn set(&mut self, quad: Quad, is_held: bool) -> bool {
        let is_change = self.state.model.set_stated(quad, is_held);
        if is_change && self.changes.remove(&quad).is_none() {
            self.changes.insert(quad, is_held);
        }
        is_change
    }

    /// Each blank node becomes a new one, unless `keeps_known` is set and a query of this model gave it.
    pub fn insert(&mut self, quads: &[oxrdf::Quad], keeps_known: bool) {
        let mut blanks: FxHashMap<String, Term> = FxHashMap::default();
        let terms = &mut self.state.model.engine.facts.terms;
        let intern = |quad: &oxrdf::Quad| {
            labels::intern(terms, quad.as_ref(), |terms, label| {
                let known = terms.find(oxrdf::BlankNodeRef::new_unchecked(label).into()).filter(|_| keeps_known);
                known.unwrap_or_else(|| *blanks.entry(label.into()).or_insert_with(|| terms.fresh_blank()))
            })
        };
        let quads: Vec<Quad> = quads.iter().map(intern).collect();
        quads.into_iter().for_each(|quad| _ = self.set(quad, true));
    }

    /// Removes the stated quads that a query shows as these.
    pub fn delete(&mut self, quads: &[oxrdf::Quad]) {
        for quad in quads {
            let model = &mut self.state.model;
            // A value may be there in another spelling than this one, which then must be interned to be compared.
            let quad = labels::intern(&mut model.engine.facts.terms, quad.as_ref(), |terms, label| {
                terms.find(oxrdf::BlankNodeRef::new_unchecked(label).into()).unwrap_or_else(|| terms.fresh_blank())
            });
            model.stated_as(quad.0, Scope::Only(quad.1)).into_iter().for_each(|stated| _ = self.set(stated, false));
        }
    }

    pub fn quads(&self, scope: Scope) -> Vec<Quad> {
        let model = &self.state.model;
        model.graphs().matching(&model.facts().terms, [None; 3], scope).collect()
    }

    pub fn clear(&mut self, scope: Scope) {
        self.quads(scope).into_iter().for_each(|quad| _ = self.set(quad, false));
    }

    /// Brings the consequences up to date, for a `WHERE` or the guard to see.
    pub fn settle(&mut self) -> Result<(), Refusal> {
        self.state.forget_findings();
        self.is_torn = true;
        let refuse = |error: Error| Refusal { status: StatusCode::UNPROCESSABLE_ENTITY, ..error.into() };
        self.state.model.settle().map_err(refuse)?;
        self.is_torn = false;
        Ok(())
    }

    fn review(&mut self) -> Review {
        self.state.guard.review(&mut self.state.model, self.changes.keys().map(|(triple, _)| triple[0]))
    }

    fn roll_back(&mut self) -> Result<(), Refusal> {
        for (&quad, &is_held) in &self.changes {
            self.state.model.set_stated(quad, !is_held);
        }
        if self.is_torn || self.settle().is_err() {
            self.state.forget_findings();
            self.state.model.start_again()?;
        }
        self.review();
        Ok(())
    }

    fn lines(&mut self) -> Change {
        let mut change = Change::default();
        for (&quad, &is_held) in &self.changes {
            let lines = if is_held { &mut change.inserted } else { &mut change.removed };
            lines.push(self.labels.line(&self.state.model.facts().terms, quad));
        }
        change.inserted.sort_unstable();
        change.removed.sort_unstable();
        change
    }
}

fn refuse(findings: Vec<Finding>) -> Refusal {
    let count = plural(findings.len(), "finding");
    let message = format!("the change would add {count} that the model must not have, so nothing was changed");
    Refusal { findings, ..Refusal::new(StatusCode::CONFLICT, message) }
}

impl Shared {
    /// Readers see the model before the edit, or after it is on the disk.
    pub fn edit(
        &self,
        records: &mut Records,
        intent: Intent,
        apply: impl FnOnce(&mut Transaction) -> Result<(), Refusal>,
    ) -> Result<Receipt, Refusal> {
        let (Records { store, labels }, Intent { mut revision, is_dry_run, is_preview, sources }) = (records, intent);
        let mut state = self.write();
        // The model can do nothing else now, so the rest of the request gets no more time than a writer would wait.
        budget::adjust(|budget| budget.time = budget.time.min(budget.start.elapsed() + self.patience));
        let mut edit =
            Transaction { state: &mut state, labels, warnings: Vec::new(), changes: BTreeMap::new(), is_torn: false };
        let outcome = budget::caught(|| {
            let before = is_preview.then(|| edit.state.report().findings.clone());
            apply(&mut edit)?;
            edit.settle()?;
            let Review { added: findings, changed } = edit.review();
            edit.warnings.extend(changed.iter().map(|finding| {
                format!("this changes a finding that was there already, which now says: {}", finding.message)
            }));
            revision.override_reason = revision.override_reason.take().filter(|_| !findings.is_empty());
            if !findings.is_empty() && revision.override_reason.is_none() && !is_preview {
                return Err(refuse(findings));
            }
            let preview = before.map(|before| Preview::between(&before, &edit.state.report().findings));
            let start = Instant::now();
            if !is_dry_run {
                revision.findings = findings.iter().filter_map(|finding| serde_json::to_value(finding).ok()).collect();
                store.commit(revision, &edit.lines(), sources)?;
            }
            Ok((findings, preview, start.elapsed()))
        });
        if outcome.is_err() || is_dry_run {
            edit.roll_back()?;
        }
        let (findings, preview, disk_time) = outcome?;
        let inserted = edit.changes.values().filter(|&&is_held| is_held).count();
        let (removed, warnings) = (edit.changes.len() - inserted, edit.warnings);
        state.revision = store.head().revision;
        self.revision.store(state.revision, Ordering::Relaxed);
        self.stated.store(state.model.graphs().count() as u64, Ordering::Relaxed);
        let (revision, entity_tag) = (state.revision, state.entity_tag());
        Ok(Receipt {
            revision,
            inserted,
            removed,
            dry_run: is_dry_run,
            findings,
            preview,
            warnings,
            entity_tag,
            disk_time,
        })
    }
}
