//! The narrow gaps between placed shapes.

use super::distance::Gap;
use super::hierarchy::{Budget, Occurrence, TooManyCopies};
use super::layout::Pairs;
use super::{Tree, place};
use crate::parallel;

/// Each pair that `is_wanted` accepts and that is nearer than `limit`, by the numbers of its occurrences, the lower first.
/// Shapes that overlap have a gap of 0.
pub fn gaps(
    all: &[Occurrence],
    limit: f64,
    is_wanted: impl Fn(usize, usize) -> bool,
) -> Result<Vec<([usize; 2], Gap)>, TooManyCopies> {
    let tree = Tree::new(all.iter().map(|occurrence| occurrence.bounds));
    let mut budget = Budget::default();
    let mut pairs = Pairs::default();
    let mut neighbours = Vec::new();
    for (second, own) in all.iter().enumerate() {
        let near = tree.near(&own.bounds.grown(limit));
        budget.spend(near.len())?;
        for first in near.into_iter().filter(|&first| first < second && is_wanted(first, second)) {
            neighbours.push(([first, second], pairs.add(&all[first], own)));
        }
    }
    let gaps = parallel::map(&pairs.distinct, |pair| pair.gap(limit));
    let placed = |(numbers, pair): ([usize; 2], usize)| {
        // A gap that is drawn at the limit keeps it.
        let gap = gaps[pair].filter(|gap| gap.distance < limit - 0.002)?;
        Some((numbers, Gap { position: place(&all[numbers[0]].pose.placement, gap.position), ..gap }))
    };
    Ok(neighbours.into_iter().filter_map(placed).collect())
}
