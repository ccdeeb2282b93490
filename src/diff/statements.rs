//! What differs between two models, whatever their order, syntax, number spellings and blank node labels.

use std::collections::BTreeMap;

use oxrdf::dataset::CanonicalizationAlgorithm;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::check::only_in;
use crate::graph::vocabulary::{FIRST, ONTOLOGY, REST, TYPE};
use crate::graph::{Names, Term, Triple, blank_components};
use crate::model::Export;
use crate::rules::{Origin, print};
use crate::{CheckReport, Finding, Location, Model};

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Statement {
    /// A triple or a rule. A blank node is written as the way to it from a named thing.
    pub text: String,
    pub location: Option<Location>,
}

#[derive(Debug, Serialize)]
pub struct Difference {
    pub removed: Vec<Statement>,
    pub added: Vec<Statement>,
    pub resolved_findings: Vec<Finding>,
    pub new_findings: Vec<Finding>,
}

impl Difference {
    pub fn between(old: &Model, new: &Model, old_report: CheckReport, new_report: CheckReport) -> Difference {
        let (mut before, mut after) = (parts(old), parts(new));
        cancel(&mut before, &mut after);
        // Both sides are printed with the new model's prefixes, so that equal lines are equal text.
        let (before, mut after) = (lines(old, new, before), lines(new, new, after));
        let (mut removed, mut added) = (Lines::new(), Lines::new());
        for (anchor, mut went) in before {
            let mut came = after.remove(&anchor).unwrap_or_default();
            // Where values only moved between blank nodes, no line differs, so all are shown.
            if went
                .iter()
                .map(|(text, copies)| (text, copies.len()))
                .ne(came.iter().map(|(text, copies)| (text, copies.len())))
            {
                cancel(&mut went, &mut came);
            }
            // Not `append`, which builds the whole map again.
            removed.extend(went);
            added.extend(came);
        }
        added.extend(after.into_values().flatten());
        let (mut old_rules, mut new_rules) = (rules(old, new), rules(new, new));
        cancel(&mut old_rules, &mut new_rules);
        let statements = |triples: Lines, rules: Lines| {
            let each = |(text, places): (String, Vec<Option<Location>>)| {
                places.into_iter().map(move |location| Statement { text: text.clone(), location })
            };
            triples.into_iter().chain(rules).flat_map(each).collect()
        };
        Difference {
            removed: statements(removed, old_rules),
            added: statements(added, new_rules),
            resolved_findings: only_in(&old_report.findings, &new_report.findings),
            new_findings: only_in(&new_report.findings, &old_report.findings),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.removed.is_empty()
            && self.added.is_empty()
            && self.resolved_findings.is_empty()
            && self.new_findings.is_empty()
    }
}

/// How many blank nodes deep the way to a statement is written out.
const MAX_NESTING: usize = 16;

type Fingerprint = [u8; 32];
type Lines = BTreeMap<String, Vec<Option<Location>>>;

/// Takes from both sides what they have in common, copy for copy.
fn cancel<K: Ord, V>(a: &mut BTreeMap<K, Vec<V>>, b: &mut BTreeMap<K, Vec<V>>) {
    for (key, own) in a.iter_mut() {
        if let Some(other) = b.get_mut(key) {
            let common = own.len().min(other.len());
            own.drain(..common);
            other.drain(..common);
        }
    }
    a.retain(|_, copies| !copies.is_empty());
    b.retain(|_, copies| !copies.is_empty());
}

/// The user's stated triples, in parts that blank nodes hold together, by fingerprint.
fn parts(model: &Model) -> BTreeMap<Fingerprint, Vec<Vec<Triple>>> {
    let terms = &model.facts().terms;
    let mut seen = FxHashSet::default();
    let stated = model.stated_quads(Export { built_in: false, imports: true }).into_iter().map(|(triple, _)| triple);
    // A header that is the file's own address differs between any two files.
    let is_address = |triple: &Triple| {
        triple[1..] == [TYPE, ONTOLOGY] && (triple[0].is_blank() || terms.text(triple[0]).starts_with("file:"))
    };
    let triples =
        stated.filter(|triple| !is_address(triple) && seen.insert(triple.map(|term| terms.key(term)))).collect();
    let mut parts: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for part in blank_components(triples) {
        parts.entry(fingerprint(model, &part)).or_default().push(part);
    }
    parts
}

fn digest(mut lines: Vec<String>) -> Fingerprint {
    lines.sort();
    Sha256::digest(lines.join("\n")).into()
}

/// The same for parts that differ only in their blank nodes' labels.
pub fn fingerprint(model: &Model, part: &[Triple]) -> Fingerprint {
    let terms = &model.facts().terms;
    let mut about: FxHashMap<Term, Vec<Triple>> = FxHashMap::default();
    let mut held = FxHashSet::default();
    part.iter().for_each(|triple| about.entry(triple[0]).or_default().push(*triple));
    let is_forest = part.iter().filter(|triple| triple[2].is_blank()).all(|triple| held.insert(triple[2]));

    // In a tree, a blank node is known by what hangs from it, so the leaves go first.
    let mut downwards: Vec<Term> =
        about.keys().copied().filter(|subject| is_forest && !held.contains(subject)).collect();
    let roots = downwards.len();
    let mut next = 0;
    while let Some(&node) = downwards.get(next) {
        downwards
            .extend(about.get(&node).into_iter().flatten().map(|triple| triple[2]).filter(|object| object.is_blank()));
        next += 1;
    }
    if roots == 0 || downwards.len() != roots + held.len() {
        let quads = part.iter().filter_map(|triple| model.rdf_quad(triple.map(|term| terms.key(term)), None));
        let mut graph: oxrdf::Graph = quads.map(oxrdf::Triple::from).collect();
        graph.canonicalize(CanonicalizationAlgorithm::Unstable);
        return digest(graph.iter().map(|triple| triple.to_string()).collect());
    }
    let mut known: FxHashMap<Term, Fingerprint> = FxHashMap::default();
    for &node in downwards.iter().rev() {
        let name = |term: Term| if term.is_blank() { String::new() } else { terms.to_rdf(terms.key(term)).to_string() };
        let line = |triple: &Triple| {
            format!(
                "{} {} {} {:?}",
                name(node),
                name(triple[1]),
                name(triple[2]),
                known.get(&triple[2]).filter(|_| triple[2].is_blank())
            )
        };
        let own = digest(about.get(&node).into_iter().flatten().map(line).collect());
        known.insert(node, own);
    }
    digest(downwards[..roots].iter().map(|root| format!("{:?}", known[root])).collect())
}

/// The lines of the parts, by the named subject and the property that they hang from.
fn lines(model: &Model, printer: &Model, parts: BTreeMap<Fingerprint, Vec<Vec<Triple>>>) -> BTreeMap<String, Lines> {
    let names = Names { facts: model.facts(), prefixes: &printer.prefixes };
    let verb = |property: Term| if property == TYPE { "a".into() } else { names.short(property) };
    let rule_nodes: FxHashSet<Term> = model
        .rules
        .iter()
        .filter_map(|rule| if let Origin::Node(node) = rule.origin { Some(node) } else { None })
        .collect();
    let is_of_rule = |part: &Vec<Triple>| part.iter().any(|triple| rule_nodes.contains(&triple[0]));
    let mut lines: BTreeMap<String, Lines> = BTreeMap::new();
    for part in parts.into_values().flatten().filter(|part| !is_of_rule(part)) {
        let holders: FxHashMap<Term, Triple> =
            part.iter().rev().filter(|triple| triple[2].is_blank()).map(|&triple| (triple[2], triple)).collect();
        // Each cell of a list, with its place and the list's first cell.
        let next: FxHashMap<Term, Term> =
            part.iter().filter(|triple| triple[1] == REST).map(|triple| (triple[0], triple[2])).collect();
        let heads = next.keys().filter(|cell| holders.get(cell).is_some_and(|holder| holder[1] != REST));
        let cells = |&head: &Term| {
            std::iter::successors(Some(head), |cell| next.get(cell).copied())
                .take(next.len())
                .zip(1..)
                .map(move |(cell, place)| (cell, (place, head)))
        };
        let places: FxHashMap<Term, (usize, Term)> = heads.flat_map(cells).collect();
        for &triple in part.iter().filter(|triple| triple[1] != REST || !places.contains_key(&triple[0])) {
            let (mut at, mut text) = (triple, names.short(triple[2]));
            for _ in 0..MAX_NESTING {
                let (node, inner) = match places.get(&at[0]).filter(|_| at[1] == FIRST) {
                    Some(&(place, head)) => (head, format!("( #{place} {text} )")),
                    None => (at[0], format!("[ {} {text} ]", verb(at[1]))),
                };
                let Some(&holder) = holders.get(&node) else { break };
                (at, text) = (holder, inner);
            }
            let anchor = format!("{} {}", names.short(at[0]), verb(at[1]));
            lines
                .entry(anchor.clone())
                .or_default()
                .entry(format!("{anchor} {text}"))
                .or_default()
                .push(model.locate(triple));
        }
    }
    lines
}

fn rules(model: &Model, printer: &Model) -> Lines {
    let names = Names { facts: model.facts(), prefixes: &printer.prefixes };
    let mut lines = Lines::new();
    for rule in model.rules.iter().filter(|rule| !model.is_built_in(&rule.origin)) {
        let text = format!("{}{}", print::rule(names, rule), if rule.enabled { "" } else { " (disabled)" });
        lines.entry(text).or_default().push(model.locate_origin(&rule.origin));
    }
    lines
}
