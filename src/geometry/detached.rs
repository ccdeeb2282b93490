//! Finds the parts, subassemblies and groups of parts that no chain of contacts joins to the rest of a product.

use std::collections::BTreeMap;
use std::ops::Range;

use petgraph::unionfind::UnionFind;

use super::hierarchy::{Hierarchy, Occurrence, Occurrences, Path};
use super::layout::Layout;

/// The pairs that touch, by their numbers among the occurrences of one assembly.
pub type Touching = Vec<[usize; 2]>;

/// One copy of a part or an assembly in a product.
struct Instance<'a> {
    path: &'a [usize],
    node: usize,
    /// The assembly that it is a child of.
    holder: usize,
    /// Its occurrences among those of the product.
    members: Range<usize>,
}

/// The copies of one usage that are loose, each with its product, and whether another copy is held.
#[derive(Default)]
struct Usage {
    loose: Vec<(usize, Path)>,
    is_held: bool,
}

/// The slices have an item for each node.
pub fn find(hierarchy: &Hierarchy, occurrences: &[&Occurrences], touching: &[Touching], layouts: &mut [Layout]) {
    let mut usages: BTreeMap<(usize, usize), Usage> = BTreeMap::new();
    for top in hierarchy.tops() {
        let Occurrences { all, is_complete } = occurrences[top];
        let instances = instances(hierarchy, top, all);
        let mut groups = Groups::new(all, &instances, touching, *is_complete);
        for Instance { path, node, holder, members } in &instances {
            layouts[*node].copies += 1;
            let Some(&child) = path.last() else { continue };
            let is_loose = if hierarchy.is_part(*node) { groups.is_alone(members.start) } else { groups.take(members) };
            let usage = usages.entry((*holder, child)).or_default();
            usage.is_held |= !is_loose;
            usage.loose.extend(is_loose.then(|| (top, path.to_vec())));
        }
        let paths = |members: Vec<usize>| members.into_iter().map(|member| all[member].path.clone()).collect();
        layouts[top].detached = groups.rest().map(paths).collect();
    }
    // A usage whose copies are all loose is named once, in its own assembly.
    for ((holder, child), Usage { loose, is_held }) in usages {
        for (node, path) in if is_held { loose } else { vec![(holder, vec![child])] } {
            layouts[node].loose.push(path);
        }
    }
}

/// The product itself, and all below it that has occurrences. An assembly comes before its children.
fn instances<'a>(hierarchy: &Hierarchy, top: usize, all: &'a [Occurrence]) -> Vec<Instance<'a>> {
    let mut instances = vec![Instance { path: &[], node: top, holder: top, members: 0..all.len() }];
    // The instances that the last occurrence is in, by level.
    let mut open = vec![0];
    for (number, Occurrence { path, .. }) in all.iter().enumerate() {
        for level in 1..=path.len() {
            if open.get(level).is_none_or(|&last| instances[last].path.last() != Some(&path[level - 1])) {
                let holder = instances[open[level - 1]].node;
                let node = hierarchy.nodes[holder].children[path[level - 1]].node;
                open.truncate(level);
                open.push(instances.len());
                instances.push(Instance { path: &path[..level], node, holder, members: number..number });
            }
            instances[open[level]].members.end = number + 1;
        }
    }
    instances
}

/// The occurrences that hold together.
struct Groups {
    /// For each occurrence, its group.
    labels: Vec<usize>,
    /// The members of each group that is detached and has not been named yet.
    detached: BTreeMap<usize, Vec<usize>>,
}

impl Groups {
    fn new(all: &[Occurrence], instances: &[Instance], touching: &[Touching], is_complete: bool) -> Self {
        let mut joined = UnionFind::<usize>::new(all.len());
        for Instance { node, members, .. } in instances {
            for [first, second] in &touching[*node] {
                joined.union(members.start + first, members.start + second);
            }
        }
        let labels = joined.into_labeling();
        let mut detached: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        if is_complete && all.len() > 1 {
            labels.iter().enumerate().for_each(|(member, &label)| detached.entry(label).or_default().push(member));
        }
        // The group with the most parts is what the rest stands apart from. Of equal ones it is the most voluminous.
        let volume = |member: &usize| all[*member].image.shape.properties().map_or(0.0, |own| own.moments.amount);
        let rank = |members: &Vec<usize>| (members.len(), members.iter().map(volume).sum::<f64>() as u64, !members[0]);
        let main = detached.iter().filter(|(_, members)| members.len() > 1).max_by_key(|(_, members)| rank(members));
        if let Some(main) = main.map(|(&label, _)| label) {
            detached.remove(&main);
        }
        Self { labels, detached }
    }

    fn is_alone(&self, member: usize) -> bool {
        self.detached.get(&self.labels[member]).is_some_and(|members| members.len() == 1)
    }

    /// Whether a subassembly is detached as a whole, and then names its groups by it. Scattered parts are not.
    fn take(&mut self, members: &Range<usize>) -> bool {
        let labels = &self.labels[members.clone()];
        let mut has_group = false;
        for label in labels {
            match self.detached.get(label).map(Vec::as_slice) {
                Some([_]) => {}
                Some([first, .., last]) if members.contains(first) && members.contains(last) => has_group = true,
                _ => return false,
            }
        }
        for label in labels {
            if self.detached.get(label).is_some_and(|group| group.len() > 1) {
                self.detached.remove(label);
            }
        }
        has_group
    }

    fn rest(self) -> impl Iterator<Item = Vec<usize>> {
        let mut groups: Vec<Vec<usize>> = self.detached.into_values().filter(|members| members.len() > 1).collect();
        groups.sort();
        groups.into_iter()
    }
}
