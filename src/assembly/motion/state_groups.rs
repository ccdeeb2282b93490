//! Finds the groups of parts that are joined to each other, but not to the rest of their product. It needs no geometry.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use super::connection::Kind;
use super::scene::{GROUND, Scene, TOP};
use crate::assembly::analysis::Reader;
use crate::engine::Bound;

/// How many groups of one product are stated.
const MOST_GROUPS: usize = 100;

/// States each group under the first of its parts, with its parts and the subassemblies around them.
pub fn loose(reader: &mut Reader<'_>, scene: &Scene<'_>) {
    let joined = joined(scene);
    // For each group: whether a connection of the product itself lies in it, and its parts.
    let mut groups: BTreeMap<usize, (bool, Vec<usize>)> = BTreeMap::new();
    for instance in &scene.instances {
        instance
            .nodes
            .first()
            .iter()
            .for_each(|&&node| groups.entry(joined[node]).or_default().0 |= instance.within == TOP);
    }
    scene.summarised.iter().for_each(|one| _ = groups.entry(joined[one.node]).or_default());
    for node in leaves(scene) {
        groups.entry(joined[node]).and_modify(|(_, parts)| parts.push(node));
    }
    let name = |node: usize| scene.nodes[node].component.name();
    let size = |parts: &[usize]| parts.iter().map(|&part| parts_at(scene, part)).sum::<usize>();
    let terms = reader.terms();
    let first = |parts: &[usize]| parts.iter().map(|&part| name(part)).min_by_key(|&name| terms.order(name));
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by_cached_key(|(group, (is_outermost, parts))| {
        (*group != joined[GROUND], !is_outermost, Reverse(size(parts)), first(parts).map(|name| terms.order(name)))
    });
    let product = scene.nodes[TOP].component.definition;
    // The rules excuse a group that is joined to something outside, but cannot see that behind a summary.
    let is_held_outside = |parts: &[usize]| {
        parts.iter().any(|&part| scene.product.housing.strays.contains(&name(part)))
            && parts.iter().any(|&part| scene.summarised_at(part).is_some())
    };
    let loose = groups.iter().skip(1).map(|(_, (_, parts))| parts);
    for parts in loose.filter(|parts| size(parts) > 1 && !is_held_outside(parts)).take(MOST_GROUPS) {
        let Some(first) = first(parts) else { continue };
        reader.cite("aux:analysed", &[product]);
        let premises = reader.take_premises();
        for &part in parts {
            reader.state("aux:looseGroup", [product, first, name(part)].map(Bound::Term).into(), &premises);
            for around in scene.outward(part) {
                reader.state("aux:looseGroupIn", [first, name(around)].map(Bound::Term).into(), &premises);
            }
        }
    }
}

/// How many parts are in the group of this node, if no other group has several.
pub fn only_group(scene: &Scene<'_>, node: usize) -> Option<usize> {
    let (joined, mut sizes) = (joined(scene), vec![0; scene.nodes.len()]);
    leaves(scene).for_each(|leaf| sizes[joined[leaf]] += parts_at(scene, leaf));
    let size = std::mem::take(&mut sizes[joined[node]]);
    sizes.iter().all(|&other| other <= 1).then_some(size)
}

fn leaves(scene: &Scene<'_>) -> impl Iterator<Item = usize> {
    (TOP + 1..scene.nodes.len()).filter(|&node| scene.nodes[node].inside.is_none())
}

fn parts_at(scene: &Scene<'_>, leaf: usize) -> usize {
    scene.summarised_at(leaf).map_or(1, |one| one.summary.parts)
}

/// The group of each node. An association without contact counts too, as it does for a single part.
fn joined(scene: &Scene<'_>) -> Vec<usize> {
    let mut joined = UnionFind::new(scene.nodes.len());
    let mut join = |nodes: &[usize]| nodes.windows(2).for_each(|pair| _ = joined.union(pair[0], pair[1]));
    scene.ties.iter().for_each(|tie| join(tie));
    scene.instances.iter().for_each(|instance| join(&instance.nodes));
    let mut is_posed = vec![false; scene.nodes.len()];
    for node in TOP..scene.nodes.len() {
        let (parent, definition) = (scene.nodes[node].parent, scene.nodes[node].component.definition);
        if is_posed[parent] {
            is_posed[node] = true;
            join(&[parent, node]);
        }
        if scene.nodes[node].inside.is_none() {
            continue;
        }
        for pose in scene.product.definitions[&definition].connections.iter().filter(|one| one.kind == Kind::NoContact)
        {
            let mut ends: Vec<usize> = pose.parts.iter().flatten().flat_map(|path| scene.follow(node, path)).collect();
            ends.iter().for_each(|&end| is_posed[end] = true);
            ends.extend(pose.parts.contains(&None).then_some(scene.nodes[node].ground));
            join(&ends);
        }
    }
    joined.into_labeling()
}
