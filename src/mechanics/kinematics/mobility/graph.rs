//! The joint graph: merged bodies and a spanning forest.

use std::cmp::Reverse;
use std::collections::VecDeque;

use petgraph::unionfind::UnionFind;

use crate::mechanics::kinematics::mechanism::{Body, Mechanism, Nature};

/// A joint as it is passed on the way to a body.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub joint: usize,
    /// 1 from the joint's first body to its second, and -1 the other way.
    pub sign: f64,
    pub to: usize,
}

/// A body is named by the lowest of the nodes that fixed connections merge into it.
#[derive(Debug)]
pub(super) struct Graph {
    pub body_of: Vec<usize>,
    pub ends: Vec<[usize; 2]>,
    pub links: Vec<Vec<Link>>,
    pub unseen_joints: Vec<usize>,
    /// The link from each body towards its root.
    pub parent: Vec<Option<Link>>,
    /// Every body, after its parent.
    pub order: Vec<usize>,
    pub in_forest: Vec<bool>,
    pub depth: Vec<usize>,
    anchored: bool,
}

impl Graph {
    pub fn new(mechanism: &Mechanism) -> Self {
        let nodes = mechanism.parts + 1;
        let mut merged = UnionFind::<usize>::new(nodes);
        for joint in mechanism.joints.iter().filter(|joint| joint.nature == Nature::Fixed) {
            merged.union(joint.ends[0], joint.ends[1]);
        }
        let mut lowest = vec![None; nodes];
        let body_of: Vec<usize> = (0..nodes).map(|node| *lowest[merged.find_mut(node)].get_or_insert(node)).collect();
        let ends: Vec<[usize; 2]> = mechanism.joints.iter().map(|joint| joint.ends.map(|node| body_of[node])).collect();
        let mut links = vec![Vec::new(); nodes];
        for (joint, &[first, second]) in ends.iter().enumerate().filter(|(_, ends)| ends[0] != ends[1]) {
            links[first].push(Link { joint, sign: 1.0, to: second });
            links[second].push(Link { joint, sign: -1.0, to: first });
        }
        let mut unseen_joints = vec![0; nodes];
        body_of[1..].iter().zip(&mechanism.unseen_joints).for_each(|(&body, count)| unseen_joints[body] += count);
        let mut graph = Self {
            anchored: mechanism.parts == 0
                || mechanism.joints.iter().any(|joint| joint.ends[0].min(joint.ends[1]) == 0),
            in_forest: vec![false; ends.len()],
            parent: vec![None; nodes],
            depth: vec![0; nodes],
            order: Vec::new(),
            body_of,
            ends,
            links,
            unseen_joints,
        };
        graph.grow_forest(mechanism);
        graph
    }

    /// Breadth first from the ground, then from the body with most bearings, which is likely a
    /// frame. A mesh joins the forest only where nothing else holds a gear.
    fn grow_forest(&mut self, mechanism: &Mechanism) {
        let is_mesh = |link: &Link| mechanism.joints[link.joint].is_mesh();
        let mut roots: Vec<usize> = (0..self.links.len()).filter(|&node| self.body_of[node] == node).collect();
        let bearings =
            |body: usize| self.links[body].iter().filter(|link| !is_mesh(link)).count() + self.unseen_joints[body];
        roots[1..].sort_by_cached_key(|&body| Reverse(bearings(body)));
        let mut reached = vec![false; self.links.len()];
        for root in roots {
            let (mut near, mut last_resort) = (VecDeque::from([(root, None::<Link>)]), VecDeque::new());
            while let Some((body, parent)) = near.pop_front().or_else(|| last_resort.pop_front()) {
                if std::mem::replace(&mut reached[body], true) {
                    continue;
                }
                if let Some(parent) = parent {
                    self.in_forest[parent.joint] = true;
                    self.depth[body] = self.depth[parent.to] + 1;
                }
                self.parent[body] = parent;
                self.order.push(body);
                for link in self.links[body].iter().filter(|link| !reached[link.to]) {
                    let queue = if is_mesh(link) { &mut last_resort } else { &mut near };
                    queue.push_back((link.to, Some(Link { joint: link.joint, sign: -link.sign, to: body })));
                }
            }
        }
    }

    /// The reference body, and a part from each other piece.
    pub fn pieces(&self) -> (Body, Vec<usize>) {
        let roots = self.order.iter().filter(|&&body| body != 0 && self.parent[body].is_none());
        let mut parts = roots.map(|body| body - 1);
        let reference = if self.anchored { None } else { parts.next() };
        let mut floating: Vec<usize> = parts.collect();
        floating.sort_unstable();
        (reference.map_or(Body::Ground, Body::Part), floating)
    }

    /// `None` if the path is longer than `limit`, or if the bodies are in different pieces.
    pub fn forest_path(&self, mut from: usize, mut to: usize, limit: usize) -> Option<Vec<Link>> {
        let (mut up, mut down) = (Vec::new(), Vec::new());
        while from != to {
            if up.len() + down.len() == limit {
                return None;
            }
            if self.depth[from] >= self.depth[to] {
                let link = self.parent[from]?;
                up.push(link);
                from = link.to;
            } else {
                let link = self.parent[to]?;
                down.push(Link { joint: link.joint, sign: -link.sign, to });
                to = link.to;
            }
        }
        up.extend(down.into_iter().rev());
        Some(up)
    }
}
