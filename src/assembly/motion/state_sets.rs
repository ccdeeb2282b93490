//! States the sets of joints that are redundant, singular or near the cut. A set is stated once for the whole model,
//! however many assemblies hold it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use sha2::{Digest, Sha256};

use super::study::Solved;
use crate::assembly::analysis::{Reader, count, text};
use crate::engine::Bound;
use crate::graph::{Term, Terms};
use crate::mechanics::kinematics::Persistence;

/// How many sets of one kind are stated for a model. `oam mobility` lists them all.
const MOST_SETS: usize = 100;
const KINDS: [&str; 3] = ["redundant", "singular", "near the cut"];

#[derive(PartialEq)]
pub struct Set {
    kind: &'static str,
    /// The connections in the order of their names, and then the couplings.
    members: Vec<Term>,
    connections: usize,
    /// How many constraints are redundant.
    redundant: usize,
}

/// The sets of one assembly: of each kind, at most one more than can be stated.
pub fn find(terms: &Terms, solved: Solved<'_>) -> Vec<Set> {
    let (result, mut found) = (solved.result, Vec::new());
    let mut add = |kind, sets: &mut dyn Iterator<Item = (&[usize], &[usize], usize)>| {
        let sets = sets.map(|(joints, couplings, redundant)| {
            let joints = joints.iter().filter_map(|&joint| solved.machine.joints.get(joint));
            let mut members: Vec<Term> =
                joints.map(|joint| solved.scene.instances[joint.instance].connection.term).collect();
            members.sort_by_key(|&member| terms.order(member));
            members.dedup();
            let connections = members.len();
            members.extend(couplings.iter().map(|&coupling| solved.machine.couplings[coupling]));
            Set { kind, members, connections, redundant }
        });
        let mut seen = FxHashSet::default();
        found
            .extend(sets.filter(|set| !set.members.is_empty() && seen.insert(set.members.clone())).take(MOST_SETS + 1));
    };
    add(KINDS[0], &mut result.redundancies.iter().map(|set| (&set.joints[..], &set.couplings[..], set.count)));
    add(KINDS[1], &mut solved.blocks(Persistence::Singular).map(|joints| (joints, &[][..], 0)));
    add(KINDS[2], &mut result.near_cut.iter().map(|near| (&near.joints[..], &[][..], 0)));
    found
}

/// States the first sets by name. Each comes with the size of its assembly, and the smallest assembly has the say.
pub fn first<'s>(reader: &mut Reader<'_>, sets: impl Iterator<Item = (&'s Set, usize)> + Clone) {
    let terms = reader.terms();
    for kind in KINDS {
        let mut chosen: BTreeMap<Vec<_>, (&Set, usize)> = BTreeMap::new();
        for (set, size) in sets.clone().filter(|(set, _)| set.kind == kind) {
            let names = set.members.iter().map(|&member| terms.order(member));
            let last = chosen.last_key_value().filter(|_| chosen.len() > MOST_SETS);
            if last.is_some_and(|(last, _)| names.clone().gt(last.iter().copied())) {
                continue;
            }
            let known = chosen.entry(names.collect()).or_insert((set, size));
            if (size, set.redundant) < (known.1, known.0.redundant) {
                *known = (set, size);
            }
            if chosen.len() > MOST_SETS + 1 {
                chosen.pop_last();
            }
        }
        for (position, (set, _)) in chosen.into_values().enumerate() {
            state(reader, set, position == MOST_SETS);
        }
    }
}

/// A set is stated under its first member and a key.
fn state(reader: &mut Reader<'_>, set: &Set, is_too_many: bool) {
    set.members[..set.connections].iter().for_each(|&member| reader.cite("aux:analysed", &[member]));
    let (premises, first, terms) = (reader.take_premises(), Bound::Term(set.members[0]), reader.terms());
    if is_too_many {
        return reader.state("aux:moreJointSets", vec![text(set.kind), first, count(MOST_SETS)], &premises);
    }
    // The key tells sets apart, and stays the same when other sets come or go.
    let names: Vec<&str> =
        set.members.iter().map(|&member| if member.is_iri() { terms.text(member) } else { "" }).collect();
    let key = text(&Sha256::digest(names.join(" "))[..8].iter().map(|byte| format!("{byte:02x}")).collect::<String>());
    for &member in &set.members {
        let args = vec![text(set.kind), first.clone(), key.clone(), Bound::Term(member), count(set.redundant)];
        reader.state("aux:jointSet", args, &premises);
    }
}
