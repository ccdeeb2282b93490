//! A hierarchy of boxes, which finds neighbours in logarithmic time.

use std::ops::ControlFlow;

use super::{Bounds, Placement, TOUCH, Vector};

#[derive(Default)]
pub struct Tree {
    /// In depth-first order, so a node's first child follows it.
    nodes: Vec<Node>,
}

/// Single precision, rounded outwards, halves the memory of a mesh's tree.
#[derive(Clone, Copy)]
struct Node {
    min: [f32; 3],
    max: [f32; 3],
    /// The number of a leaf's box, or else where the second child is.
    link: u32,
    is_leaf: bool,
}

impl Node {
    fn bounds(&self) -> Bounds {
        Bounds { min: self.min.map(f64::from).into(), max: self.max.map(f64::from).into() }
    }

    fn centre_and_half(&self) -> [[f64; 3]; 2] {
        let Bounds { min, max } = self.bounds();
        [((max + min) * 0.5).into(), ((max - min) * 0.5).into()]
    }

    fn size(&self) -> f32 {
        self.max[0] - self.min[0] + self.max[1] - self.min[1] + self.max[2] - self.min[2]
    }
}

impl Tree {
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let leaf = |(number, Bounds { min, max }): (usize, Bounds)| Node {
            min: [min.x, min.y, min.z].map(|part| (part as f32).next_down()),
            max: [max.x, max.y, max.z].map(|part| (part as f32).next_up()),
            link: number as u32,
            is_leaf: true,
        };
        let mut leaves: Vec<Node> = boxes.into_iter().enumerate().map(leaf).collect();
        let mut tree = Self { nodes: Vec::with_capacity(leaves.len() * 2) };
        if !leaves.is_empty() {
            tree.add(&mut leaves);
        }
        tree
    }

    /// Halves the leaves across the direction in which their centres are spread most.
    fn add(&mut self, leaves: &mut [Node]) {
        let own = self.nodes.len();
        self.nodes.push(leaves[0]);
        if leaves.len() == 1 {
            return;
        }
        let mut low = [f32::MAX; 3];
        let mut high = [f32::MIN; 3];
        for leaf in leaves.iter() {
            for axis in 0..3 {
                let centre = leaf.min[axis] + leaf.max[axis];
                low[axis] = if centre < low[axis] { centre } else { low[axis] };
                high[axis] = if centre > high[axis] { centre } else { high[axis] };
            }
        }
        let axis = Vector::from_fn(|axis, _| f64::from(high[axis] - low[axis])).imax();
        let key = |leaf: &Node| leaf.min[axis] + leaf.max[axis];
        let middle = leaves.len() / 2;
        leaves.select_nth_unstable_by(middle, |a, b| key(a).total_cmp(&key(b)));
        self.add(&mut leaves[..middle]);
        let second = self.nodes.len();
        self.add(&mut leaves[middle..]);
        let [a, b] = [self.nodes[own + 1], self.nodes[second]];
        self.nodes[own] = Node {
            min: [0, 1, 2].map(|axis| a.min[axis].min(b.min[axis])),
            max: [0, 1, 2].map(|axis| a.max[axis].max(b.max[axis])),
            link: second as u32,
            is_leaf: false,
        };
    }

    /// The numbers of the boxes that touch this one, in ascending order.
    pub fn near(&self, bounds: &Bounds) -> Vec<usize> {
        self.meeting(&bounds.grown(TOUCH))
    }

    /// The same without a tolerance.
    pub fn meeting(&self, bounds: &Bounds) -> Vec<usize> {
        let mut found = Vec::new();
        self.search(|own| own.gap_squared(bounds) == 0.0, |number| found.push(number));
        found.sort_unstable();
        found
    }

    /// Visits each box that is wanted. A box that holds a wanted one must be wanted too.
    pub fn search(&self, is_wanted: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(usize)) {
        let mut pending: smallvec::SmallVec<[usize; 40]> = (0..self.nodes.len().min(1)).collect();
        while let Some(at) = pending.pop() {
            let node = &self.nodes[at];
            if !is_wanted(&node.bounds()) {
                continue;
            }
            if node.is_leaf { visit(node.link as usize) } else { pending.extend([node.link as usize, at + 1]) }
        }
    }

    /// Visits the pairs of boxes within `reach` of each other, the nearer ones first, and says whether it was stopped.
    /// `placement` carries the other tree into this one's coordinates. A visit returns the reach for the rest.
    pub fn pairs(
        &self,
        other: &Self,
        placement: &Placement,
        mut reach: f64,
        mut visit: impl FnMut(usize, usize) -> ControlFlow<(), f64>,
    ) -> bool {
        if self.nodes.is_empty() || other.nodes.is_empty() {
            return false;
        }
        let relation = Relation::new(placement);
        let pair = |own: usize, theirs: usize| (relation.gap(&self.nodes[own], &other.nodes[theirs]), own, theirs);
        let mut pending = vec![pair(0, 0)];
        while let Some((gap, own, theirs)) = pending.pop() {
            if gap > reach {
                continue;
            }
            let a = &self.nodes[own];
            let b = &other.nodes[theirs];
            if a.is_leaf && b.is_leaf {
                match visit(a.link as usize, b.link as usize) {
                    ControlFlow::Continue(next) => reach = next,
                    ControlFlow::Break(()) => return true,
                }
                continue;
            }
            let [first, second] = if b.is_leaf || !a.is_leaf && a.size() > b.size() {
                [pair(own + 1, theirs), pair(a.link as usize, theirs)]
            } else {
                [pair(own, theirs + 1), pair(own, b.link as usize)]
            };
            pending.extend(if first.0 < second.0 { [second, first] } else { [first, second] });
        }
        false
    }
}

/// A placement, prepared for comparing many boxes.
struct Relation {
    /// Row by row.
    rotation: [[f64; 3]; 3],
    shift: [f64; 3],
}

impl Relation {
    fn new(placement: &Placement) -> Self {
        let rotation = placement.rotation.to_rotation_matrix().into_inner().transpose();
        Self { rotation: rotation.into(), shift: placement.translation.vector.into() }
    }

    /// No more than the distance of the two boxes: the widest gap along an edge of either.
    /// Most of the time of a search goes here, so it is written in plain numbers.
    fn gap(&self, own: &Node, theirs: &Node) -> f64 {
        let [own_centre, own_half] = own.centre_and_half();
        let [their_centre, their_half] = theirs.centre_and_half();
        let mut widest = f64::MIN;
        let mut turned_back = [0.0; 3];
        let mut reach_there = their_half;
        for row in 0..3 {
            let [x, y, z] = self.rotation[row];
            let between =
                x * their_centre[0] + y * their_centre[1] + z * their_centre[2] + self.shift[row] - own_centre[row];
            let gap = between.abs()
                - own_half[row]
                - x.abs() * their_half[0]
                - y.abs() * their_half[1]
                - z.abs() * their_half[2];
            widest = if gap > widest { gap } else { widest };
            for column in 0..3 {
                turned_back[column] += self.rotation[row][column] * between;
                reach_there[column] += self.rotation[row][column].abs() * own_half[row];
            }
        }
        for column in 0..3 {
            let gap = turned_back[column].abs() - reach_there[column];
            widest = if gap > widest { gap } else { widest };
        }
        widest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tree_finds_what_comparing_all_pairs_finds() {
        let mut random = fastrand::Rng::with_seed(6);
        let mut point = |size: f64| Vector::from_fn(|_, _| random.f64() * size);
        let corners: Vec<Vector> = (0..200).map(|_| point(100.0)).collect();
        let boxes: Vec<Bounds> = corners.into_iter().map(|min| Bounds { min, max: min + point(30.0) }).collect();
        let tree = Tree::new(boxes.clone());
        let mut pairs = Vec::new();
        tree.pairs(&tree, &Placement::identity(), 0.0, |own, other| {
            pairs.push((own, other));
            ControlFlow::Continue(0.0)
        });
        pairs.sort_unstable();
        for (number, bounds) in boxes.iter().enumerate() {
            let expected: Vec<usize> = (0..200).filter(|&other| boxes[other].gap_squared(bounds) == 0.0).collect();
            assert_eq!(tree.meeting(bounds), expected);
            let paired: Vec<usize> = pairs.iter().filter(|pair| pair.0 == number).map(|pair| pair.1).collect();
            assert_eq!(paired, expected);
        }
    }
}
