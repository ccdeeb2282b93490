//! A model without its values: the same things, kinds and links, to be filled in again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use crate::graph::vocabulary::{CPM, NAMED_INDIVIDUAL, OAM, RDF, SKOS, TYPE, is_language_term};
use crate::graph::{Predicate, Quad, Term, Triple};

/// The literals that say what a thing is, or declare a property, and measure nothing.
const KEPT: [(&str, &str); 2] = [
    (CPM, "name description type symbol formula functionHasType flowHasType priority"),
    (
        OAM,
        "quantity poseOnly internalMesh diametralZone datumLabel frameAxis sensitivity unit vectorLength positive singleValued",
    ),
];
/// The links that are values all the same, or that speak of how far the old design had come.
const DROPPED: [(&str, &str); 2] =
    [(CPM, "designPhase processInformation hasMaterial"), (OAM, "hasPlacement hasMirroredPlacement hasOriginalValue")];

impl Model {
    /// The model must have been reasoned.
    pub(crate) fn skeleton(&self, quads: Vec<Quad>) -> Vec<Quad> {
        let (facts, terms) = (self.facts(), &self.facts().terms);
        let find = |lists: &[(&str, &str)]| -> FxHashSet<Term> {
            let names =
                lists.iter().flat_map(|&(namespace, names)| names.split(' ').map(move |name| (namespace, name)));
            names.filter_map(|(namespace, name)| terms.find_named(namespace, name)).collect()
        };
        let column = |namespace, names, at: usize| -> Vec<Term> {
            let properties = find(&[(namespace, names)]).into_iter();
            properties.flat_map(|property| facts.tuples(Predicate::Property(property))).map(|args| args[at]).collect()
        };
        let members = |namespace, names| -> FxHashSet<Term> {
            find(&[(namespace, names)]).into_iter().flat_map(|class| facts.instances(class)).collect()
        };
        let (kept, mut dropped) = (find(&KEPT), find(&DROPPED));
        // A quantity or an attribute may have a thing as its value.
        dropped.extend(column(OAM, "unit", 0).into_iter().chain(column(CPM, "attributeProperty", 1)));
        dropped.extend(terms.find_named(RDF, "value"));
        let (declarations, waivers) = (members(CPM, "Attribute AttributeSet"), members(OAM, "Waiver"));
        let stays = |[subject, property, object]: Triple| {
            let subject = facts.equality.representative(subject);
            let is_wording = || is_language_term(terms.text(property)) || terms.text(property).starts_with(SKOS);
            !waivers.contains(&subject)
                && (declarations.contains(&subject)
                    || kept.contains(&property)
                    || !dropped.contains(&property) && (!object.is_literal() || is_wording()))
        };
        let (mut left, gone): (Vec<Quad>, Vec<Quad>) = quads.into_iter().partition(|&(triple, _)| stays(triple));
        drop_orphans(&mut left, &gone);

        // What was described by its values alone must still be described.
        let mut described: FxHashSet<Term> = left.iter().map(|(triple, _)| triple[0]).collect();
        let mentioned: FxHashSet<Term> = left.iter().map(|(triple, _)| triple[2]).collect();
        for ([subject, ..], graph) in gone {
            if subject.is_iri() && mentioned.contains(&subject) && described.insert(subject) {
                left.push(([subject, TYPE, NAMED_INDIVIDUAL], graph));
            }
        }
        left
    }
}

/// Removes the blank nodes that only the removed statements held.
fn drop_orphans(left: &mut Vec<Quad>, gone: &[Quad]) {
    let (mut holders, mut held) = (FxHashMap::<Term, usize>::default(), FxHashMap::<Term, Vec<Term>>::default());
    for &([subject, _, object], _) in left.iter().filter(|(triple, _)| triple[2].is_blank()) {
        *holders.entry(object).or_default() += 1;
        held.entry(subject).or_default().push(object);
    }
    let loose = gone.iter().map(|(triple, _)| triple[2]);
    let mut pending: Vec<Term> = loose.filter(|node| node.is_blank() && !holders.contains_key(node)).collect();
    let mut orphans = FxHashSet::default();
    while let Some(node) = pending.pop() {
        orphans.insert(node);
        for inner in held.remove(&node).unwrap_or_default() {
            if *holders.entry(inner).and_modify(|count| *count -= 1).or_default() == 0 {
                pending.push(inner);
            }
        }
    }
    left.retain(|(triple, _)| !orphans.contains(&triple[0]));
}
