//! What changed between two revisions of a CAD file: its shapes, what it says of them, and its findings.
//!
//! Things are matched by their names, since their IRIs change with the name of the top product.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::shapes::Kind;
use super::{Difference, ShapeDifference};
use crate::assembly::bom;
use crate::assembly::structure::{Structure, oam};
use crate::graph::vocabulary::TYPE;
use crate::graph::{Predicate, Term, Triple, local_name};
use crate::{CheckReport, Error, Finding, Model};

/// The shapes and the hierarchy are compared apart from the statements.
const STRUCTURAL: [&str; 4] = ["hasUsage", "importedFrom", "name", "inferred"];
/// Its name often holds the revision.
const TOP: &str = "the top assembly";
/// Blank nodes within blank nodes.
const MAX_NESTING: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Topic {
    Tolerance,
    Material,
    PartNumber,
    Structure,
    Other,
}

/// The values of one property of one thing, before and after.
#[derive(Debug, Serialize)]
pub struct Change {
    pub topic: Topic,
    pub name: String,
    pub property: String,
    pub old: Vec<String>,
    pub new: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct Revision {
    #[serde(flatten)]
    pub shapes: ShapeDifference,
    pub changes: Vec<Change>,
    /// Without any statements if nothing else differs, since those are then only an exporter's rounding.
    #[serde(flatten)]
    pub statements: Difference,
}

type Values = BTreeMap<(Topic, String, String), Vec<String>>;

impl Revision {
    pub fn between(models: [&Model; 2], reports: [CheckReport; 2]) -> Result<Self, Error> {
        let shapes = ShapeDifference::between(models, None)?;
        let [mut old, mut new] =
            [Side::new(models[0], &shapes, true)?.values(), Side::new(models[1], &shapes, false)?.values()];
        let keys: BTreeSet<_> = old.keys().chain(new.keys()).cloned().collect();
        let mut changes = Vec::new();
        for key in keys {
            let [old, new] = [&mut old, &mut new].map(|values| values.remove(&key).unwrap_or_default());
            let (topic, name, property) = key;
            changes.extend((old != new).then_some(Change { topic, name, property, old, new }));
        }
        let [old_report, new_report] = reports;
        let mut statements = Difference::between(models[0], models[1], old_report, new_report);
        drop_common(&mut statements.resolved_findings, &mut statements.new_findings);
        let mut revision = Self { shapes, changes, statements };
        if revision.is_empty() {
            revision.statements.removed.clear();
            revision.statements.added.clear();
        }
        Ok(revision)
    }

    pub fn is_empty(&self) -> bool {
        let Difference { resolved_findings, new_findings, .. } = &self.statements;
        self.shapes.shapes.is_empty()
            && self.changes.is_empty()
            && resolved_findings.is_empty()
            && new_findings.is_empty()
    }
}

/// Findings that read the same are the same, whatever IRIs they are about.
fn drop_common(old: &mut Vec<Finding>, new: &mut Vec<Finding>) {
    old.retain(|went| {
        let same = new.iter().position(|came| came.rule == went.rule && came.message == went.message);
        same.map(|at| new.remove(at)).is_none()
    });
}

struct Side<'a> {
    model: &'a Model,
    /// The parts that came or went, with `None`, and the new name of each that was renamed.
    changed: FxHashMap<&'a str, Option<&'a str>>,
    /// What is stated and not recognised, by subject.
    stated: BTreeMap<Term, Vec<Triple>>,
    structure: Structure,
    /// The assemblies that are in no other.
    tops: BTreeSet<Term>,
}

impl<'a> Side<'a> {
    fn new(model: &'a Model, shapes: &'a ShapeDifference, is_old: bool) -> Result<Self, Error> {
        let mut changed = FxHashMap::default();
        for change in &shapes.shapes {
            match (change.change, &change.old_name) {
                (Kind::Added | Kind::Removed, _) => _ = changed.insert(&*change.name, None),
                (_, Some(old_name)) if is_old => _ = changed.insert(&**old_name, Some(&*change.name)),
                _ => {}
            }
        }
        let mut stated: BTreeMap<Term, Vec<Triple>> = BTreeMap::new();
        model.documents.unrecognised().for_each(|triple| stated.entry(triple[0]).or_default().push(triple));
        let structure = bom::structure(model)?;
        let tops = structure.roots.iter().copied().filter(|&top| !structure.components(top).is_empty()).collect();
        Ok(Self { model, changed, stated, structure, tops })
    }

    /// The part that a feature or a tolerance belongs to: its IRI is the start of theirs.
    fn owner(&self, thing: Term) -> &'a str {
        let terms = &self.model.facts().terms;
        let iri = terms.text(thing);
        let end = iri.len() - local_name(iri).len() + local_name(iri).find('.').unwrap_or(local_name(iri).len());
        self.model.names().plain(terms.find_iri(&iri[..end]).unwrap_or(thing))
    }

    fn name(&self, thing: Term) -> String {
        if self.tops.contains(&thing) {
            return TOP.into();
        }
        let name = self.model.names().plain(thing);
        let owner = self.owner(thing);
        match (self.changed.get(owner), name.strip_prefix(owner)) {
            (Some(Some(new_name)), Some(rest)) => format!("{new_name}{rest}"),
            _ => name.into(),
        }
    }

    fn value(&self, term: Term, depth: usize) -> String {
        let terms = &self.model.facts().terms;
        if !term.is_blank() {
            return if term.is_literal() { terms.text(term).into() } else { self.name(term) };
        }
        let own = self.stated.get(&term).into_iter().flatten().filter(|_| depth < MAX_NESTING);
        let entry = |&[_, property, value]: &Triple| match local_name(terms.text(property)) {
            "importedMaterial" => None,
            "name" | "type" => Some(self.value(value, depth + 1)),
            word => Some(format!("{word} {}", self.value(value, depth + 1))),
        };
        let mut entries: Vec<String> = own.filter_map(entry).collect();
        entries.sort();
        entries.join(" ")
    }

    fn values(&self) -> Values {
        let facts = self.model.facts();
        let members = |class: &str| -> BTreeSet<Term> {
            facts.tuples(Predicate::Class(oam(facts, class))).map(|args| args[0]).collect()
        };
        let usages = members("ArtifactUsage");
        let tolerances = &members("Tolerance") | &members("Datum");
        let artifacts = &members("Part") | &members("Assembly");
        let mut values = self.hierarchy();
        for (&subject, triples) in
            self.stated.iter().filter(|(subject, _)| !subject.is_blank() && !usages.contains(subject))
        {
            if self.changed.get(self.owner(subject)) == Some(&None) {
                continue;
            }
            for &[_, property, value] in triples {
                let word = local_name(facts.terms.text(property));
                let topic = match word {
                    _ if STRUCTURAL.contains(&word) || property == TYPE && artifacts.contains(&subject) => continue,
                    "hasMaterial" | "importedDensity" => Topic::Material,
                    "partNumber" => Topic::PartNumber,
                    _ if tolerances.contains(&subject) || tolerances.contains(&value) => Topic::Tolerance,
                    _ => Topic::Other,
                };
                values.entry((topic, self.name(subject), word.into())).or_default().push(self.value(value, 0));
            }
        }
        for list in values.values_mut() {
            list.sort();
        }
        values
    }

    /// The assemblies that each component is in, which shows where parts were regrouped without being moved.
    fn hierarchy(&self) -> Values {
        let structure = &self.structure;
        let mut counts: BTreeMap<(String, String), u64> = BTreeMap::new();
        for &assembly in &structure.top_down {
            let holder = self.name(assembly);
            for component in structure.components(assembly) {
                if self.changed.get(self.owner(component.definition)) != Some(&None) {
                    *counts.entry((self.name(component.definition), holder.clone())).or_default() += component.quantity;
                }
            }
        }
        let mut values = Values::new();
        for ((name, holder), count) in counts {
            values.entry((Topic::Structure, name, "usedIn".into())).or_default().push(format!("{holder} ({count})"));
        }
        for &top in &self.tops {
            let names = values.entry((Topic::Structure, TOP.into(), "name".into())).or_default();
            names.push(self.model.names().plain(top).into());
        }
        values
    }
}
