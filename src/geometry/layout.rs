//! Compares the shapes of a hierarchy with their neighbours.
//!
//! What holds inside a subassembly is found once, however often it is used. So is what holds for two shapes in one
//! relative pose.

use rustc_hash::FxHashMap;

use super::comparison::{Comparison, Pair};
use super::detached::{self, Touching};
use super::hierarchy::{Budget, Hierarchy, Occurrence, Occurrences, Path, TooManyCopies};
use super::{Bounds, Tree, Vector, place};
use crate::parallel;

/// A copy that has this many others in its place is compared only with the first of them.
const MAX_TWINS: usize = 3;

/// Two copies that overlap or are connected.
pub struct Meeting {
    pub paths: [Path; 2],
    /// Its overlaps are placed in the assembly's coordinates.
    pub comparison: Comparison,
}

/// What holds among the copies below one assembly, but not within one of its children.
#[derive(Default)]
pub struct Layout {
    pub meetings: Vec<Meeting>,
    /// A copy, and an earlier one in the same place.
    pub doubles: Vec<[Path; 2]>,
    /// The copies of parts and subassemblies that touch nothing in any product that this assembly is in.
    pub loose: Vec<Path>,
    /// Copies of parts that touch each other, but not the rest of the product.
    pub detached: Vec<Vec<Path>>,
    /// Whether every part below has bodies and a place. Otherwise nothing is called loose.
    pub is_complete: bool,
    /// How often it is in the products.
    pub copies: usize,
    /// The box around it, if all its solids are known.
    pub extent: Option<Bounds>,
}

/// Two nodes, each with whether it is mirrored, and their rounded relative placement.
type PairKey = ([(usize, bool); 2], [i64; 9]);

/// The pairs to compare, each only once.
#[derive(Default)]
pub struct Pairs<'a> {
    pub distinct: Vec<Pair<'a>>,
    numbers: FxHashMap<PairKey, usize>,
}

impl<'a> Pairs<'a> {
    pub fn add(&mut self, first: &Occurrence<'a>, second: &Occurrence<'a>) -> usize {
        let pair = first.paired_with(second);
        let shapes = [first, second].map(|own| (own.node, own.pose.is_mirrored));
        *self.numbers.entry((shapes, pair.rounded_placement())).or_insert_with(|| {
            self.distinct.push(pair);
            self.distinct.len() - 1
        })
    }
}

/// One assembly before its pairs are compared.
struct Neighbours<'a> {
    occurrences: Occurrences<'a>,
    tree: Tree,
    /// Two occurrences, the earlier first, and the number of their pair.
    pairs: Vec<([usize; 2], usize)>,
    /// For each occurrence, the first one in its place, if that is another.
    twins: Vec<Option<usize>>,
}

impl Layout {
    /// One for each node. Opposed faces within `clearance` are in contact. `progress` hears which share is done.
    pub fn of(
        hierarchy: &Hierarchy,
        clearance: f64,
        progress: &mut dyn FnMut(f64),
    ) -> Result<Vec<Layout>, TooManyCopies> {
        let mut budget = Budget::default();
        let mut pairs = Pairs::default();
        let mut all = Vec::new();
        for node in 0..hierarchy.nodes.len() {
            all.push(Neighbours::find(hierarchy, node, clearance, &mut pairs, &mut budget)?);
        }
        let comparisons = parallel::map_with_progress(&pairs.distinct, progress, |pair| pair.compare(clearance));
        let finish = |neighbours: &Neighbours| neighbours.layout(&comparisons, clearance);
        let (mut layouts, touching): (Vec<Layout>, Vec<Touching>) = parallel::map(&all, finish).into_iter().unzip();
        let occurrences: Vec<&Occurrences> = all.iter().map(|neighbours| &neighbours.occurrences).collect();
        detached::find(hierarchy, &occurrences, &touching, &mut layouts);
        Ok(layouts)
    }
}

impl<'a> Neighbours<'a> {
    fn find(
        hierarchy: &'a Hierarchy,
        node: usize,
        clearance: f64,
        pairs: &mut Pairs<'a>,
        budget: &mut Budget,
    ) -> Result<Self, TooManyCopies> {
        let occurrences = hierarchy.occurrences(node, budget)?;
        let tree = occurrences.tree();
        let all = &occurrences.all;
        let mut found = Vec::new();
        let mut twins = Vec::new();
        let mut is_buried = vec![false; all.len()];
        for (number, own) in all.iter().enumerate() {
            let mut near = tree.near(&own.bounds.grown(clearance));
            budget.spend(near.len())?;
            near.retain(|&other| other < number && !is_buried[other] && all[other].path.first() != own.path.first());
            let is_twin = |&&other: &&usize| {
                hierarchy.is_part(own.node)
                    && hierarchy.is_part(all[other].node)
                    && all[other].paired_with(own).coincides()
            };
            let same: Vec<usize> = near.iter().filter(is_twin).copied().collect();
            if same.len() >= MAX_TWINS {
                is_buried[number] = true;
                near = vec![same[0]];
            }
            twins.push(same.first().copied());
            found.extend(near.into_iter().map(|other| ([other, number], pairs.add(&all[other], own))));
        }
        Ok(Self { occurrences, tree, pairs: found, twins })
    }

    fn layout(&self, comparisons: &[Comparison], clearance: f64) -> (Layout, Touching) {
        let all = &self.occurrences.all;
        let mut layout = Layout {
            is_complete: self.occurrences.is_complete,
            extent: self.occurrences.extent(),
            ..Layout::default()
        };
        for (own, twin) in all.iter().zip(&self.twins) {
            layout.doubles.extend(twin.map(|twin| [own.path.clone(), all[twin].path.clone()]));
        }
        let mut touching = Touching::new();
        for &(numbers, pair) in &self.pairs {
            let [first, second] = numbers.map(|number| &all[number]);
            let mut comparison = comparisons[pair].clone();
            // A body without a mesh may touch whatever is near it.
            if comparison.touches(clearance) || !first.paired_with(second).is_measured() {
                touching.push(numbers);
            }
            // A double would repeat every mate of the copy that it hides in.
            if numbers.iter().any(|&number| self.twins[number].is_some()) {
                comparison.contacts.clear();
                comparison.touch = None;
            }
            let is_metal = |point: &Vector| self.is_metal(place(&first.pose.placement, *point));
            comparison.contacts.retain(|contact| !contact.between.iter().any(|points| points.iter().all(is_metal)));
            for overlap in [&mut comparison.overlap, &mut comparison.overlap_beyond_fits].into_iter().flatten() {
                overlap.position = place(&first.pose.placement, overlap.position);
            }
            if comparison.is_connection() || comparison.overlap.is_some() || comparison.is_unmeasured {
                layout.meetings.push(Meeting { paths: [first.path.clone(), second.path.clone()], comparison });
            }
        }
        (layout, touching)
    }

    fn is_metal(&self, point: Vector) -> bool {
        let mut near = self.tree.meeting(&Bounds::around([point])).into_iter().map(|at| &self.occurrences.all[at]);
        near.any(|own| own.image.contains(place(&own.pose.placement.inverse(), point)))
    }
}
