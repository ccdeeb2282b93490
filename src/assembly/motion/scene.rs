//! One assembly laid out in copies. A subassembly that is one body is not opened.

use std::ops::Range;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::connection::{Connection, Kind};
use super::couplings::Coupling;
use super::product::{Definition, Product};
use super::study::Studies;
use super::summary::Summary;
use crate::assembly::geometry::{Lack, Read};
use crate::assembly::structure::Component;
use crate::graph::Term;
use crate::mechanics::kinematics::Frame;

pub const GROUND: usize = 0;
pub const TOP: usize = 1;

/// The usages that lead to a copy, and then its own name.
pub type Place = SmallVec<[Term; 2]>;
pub type Nodes = SmallVec<[usize; 2]>;

/// One copy of an artifact.
pub struct Node {
    pub component: Component,
    pub parent: usize,
    /// The node that an association with one artifact ties to, from inside this one.
    pub ground: usize,
    /// The nearest usage that it lies in.
    usage: Option<usize>,
    pub inside: Option<Box<Inside>>,
}

pub struct Inside {
    pub frame: Read<Frame>,
    /// Where the copies of each component start, and where the last end.
    pub starts: Vec<usize>,
}

/// A copy of a moving subassembly that is not opened. Its node stands for the body by which it is held.
pub struct Summarised<'a> {
    pub node: usize,
    pub summary: &'a Summary,
    /// That body, as the summary numbers it.
    pub held: usize,
}

/// A node that is yet to be opened.
struct Pending<'a> {
    node: usize,
    frame: Read<Frame>,
    /// Where connections from outside meet it, if it may take summaries.
    entries: Option<Vec<&'a [usize]>>,
}

/// One copy of a connection.
pub struct Instance<'a> {
    pub connection: &'a Connection,
    /// The copy of its assembly.
    pub within: usize,
    /// The node of each of its parts.
    pub nodes: Nodes,
}

pub struct Scene<'a> {
    pub product: &'a Product,
    pub studies: &'a Studies,
    pub nodes: Vec<Node>,
    pub instances: Vec<Instance<'a>>,
    pub couplings: Vec<(usize, &'a Coupling)>,
    /// Nodes that the hierarchy makes one body.
    pub ties: Vec<[usize; 2]>,
    /// Whether each node is a body or part of one, and not just a name for what it holds.
    pub is_body: Vec<bool>,
    pub unplaced: Vec<(Term, Lack)>,
    /// The subassemblies that move inside but are joined as wholes, each with the node that stands for it.
    pub stand_ins: Vec<[usize; 2]>,
    /// In the order of their nodes.
    pub summarised: Vec<Summarised<'a>>,
    pub inner_redundancy: usize,
}

impl Product {
    pub fn opens(&self, studies: &Studies, artifact: Term) -> bool {
        self.definitions.get(&artifact).is_some_and(|definition| match definition.is_jointed {
            true => definition.is_coupled || studies.rigid(artifact).is_none(),
            false => self.is_entered(artifact),
        })
    }

    /// How many nodes a component takes.
    pub fn copies(&self, studies: &Studies, component: &Component) -> usize {
        let is_one = self.is_clustered(component) && !self.opens(studies, component.definition);
        if is_one { 1 } else { usize::try_from(component.quantity).unwrap_or(usize::MAX) }
    }
}

impl<'a> Scene<'a> {
    pub fn new(product: &'a Product, studies: &'a Studies, assembly: Term, takes_summaries: bool) -> Scene<'a> {
        let component = Component { definition: assembly, usage: None, quantity: 1 };
        let outermost = || Node { component, parent: GROUND, ground: GROUND, usage: None, inside: None };
        let mut scene = Scene {
            product,
            studies,
            nodes: vec![outermost(), outermost()],
            instances: Vec::new(),
            couplings: Vec::new(),
            ties: Vec::new(),
            is_body: Vec::new(),
            unplaced: Vec::new(),
            stand_ins: Vec::new(),
            summarised: Vec::new(),
            inner_redundancy: 0,
        };
        let mut pending =
            vec![Pending { node: TOP, frame: Ok(Frame::default()), entries: takes_summaries.then(Vec::new) }];
        while let Some(next) = pending.pop() {
            scene.open(next, &mut pending);
        }
        scene.connect();
        scene
    }

    fn open(&mut self, Pending { node, frame, entries }: Pending<'a>, pending: &mut Vec<Pending<'a>>) {
        let (product, studies, Node { component: own, ground, usage, .. }) =
            (self.product, self.studies, &self.nodes[node]);
        let (assembly, ground, usage) = (own.definition, *ground, own.usage.map(|_| node).or(*usage));
        let definition = &product.definitions[&assembly];
        let ends = entries.map(|entries| ends_within(definition, entries));
        let mut starts = vec![self.nodes.len()];
        for (position, &component) in product.layout.components(assembly).iter().enumerate() {
            let copies = self.nodes.len()..self.nodes.len() + product.copies(studies, &component);
            let ground_of = |copy: usize| if component.usage.is_some() { copy } else { ground };
            let copy_at = |copy| Node { component, parent: node, ground: ground_of(copy), usage, inside: None };
            self.nodes.extend(copies.clone().map(copy_at));
            starts.push(copies.end);
            let Some(inner) = product.definitions.get(&component.definition) else { continue };
            let mut redundant = studies.rigid(component.definition);
            if product.opens(studies, component.definition) {
                let frame =
                    frame.clone().and_then(|frame| Ok(frame.compose(&definition.placements[&position].clone()?)));
                let entries = ends.as_deref().map(|ends| entries_at(ends, position));
                let summary = studies.summary(component.definition).filter(|_| frame.is_ok());
                let held =
                    summary.zip(entries.as_deref()).and_then(|(summary, entries)| summary.held_at(studies, entries));
                let Some((summary, held)) = summary.zip(held) else {
                    pending.extend(copies.map(|node| Pending { node, frame: frame.clone(), entries: entries.clone() }));
                    continue;
                };
                self.summarised.extend(copies.clone().map(|node| Summarised { node, summary, held }));
                redundant = Some(summary.redundant);
            }
            self.ties.extend(copies.filter(|_| inner.is_anchored).map(|copy| [copy, ground_of(copy)]));
            let quantity = usize::try_from(component.quantity).unwrap_or(usize::MAX);
            self.inner_redundancy =
                self.inner_redundancy.saturating_add(redundant.unwrap_or(0).saturating_mul(quantity));
        }
        self.nodes[node].inside = Some(Box::new(Inside { frame, starts }));
    }

    pub fn summarised_at(&self, node: usize) -> Option<&Summarised<'a>> {
        self.summarised.binary_search_by_key(&node, |one| one.node).ok().map(|at| &self.summarised[at])
    }

    fn copies(&self, node: usize, position: usize) -> Range<usize> {
        self.nodes[node]
            .inside
            .as_ref()
            .map_or(node..node + 1, |inside| inside.starts[position]..inside.starts[position + 1])
    }

    /// The copies at the end of a path, or of as much of it as is opened.
    pub fn follow(&self, node: usize, path: &[usize]) -> Nodes {
        let step =
            |nodes: Nodes, &position: &usize| nodes.iter().flat_map(|&node| self.copies(node, position)).collect();
        path.iter().fold(smallvec![node], step)
    }

    fn connect(&mut self) {
        let product = self.product;
        let (mut is_named, mut is_passed) = (vec![false; self.nodes.len()], vec![false; self.nodes.len()]);
        for within in (TOP..self.nodes.len()).filter(|&node| self.nodes[node].inside.is_some()) {
            let definition = &product.definitions[&self.nodes[within].component.definition];
            self.unplaced.extend(definition.unplaced.iter().chain(&definition.uncoupled).cloned());
            self.couplings.extend(definition.couplings.iter().map(|coupling| (within, coupling)));
            for connection in definition.connections.iter().filter(|connection| connection.kind != Kind::NoContact) {
                let ends = |path: &Option<_>| match path.as_ref().map(SmallVec::as_slice) {
                    Some(path) => self.follow(within, path),
                    None => smallvec![self.nodes[within].ground],
                };
                let ends: Vec<Nodes> = connection.parts.iter().map(ends).collect();
                ends[..connection.named].iter().flatten().for_each(|&node| is_named[node] = true);
                let copies = ends.iter().map(Nodes::len).max().unwrap_or(0);
                if ends.iter().any(|nodes| nodes.is_empty() || copies % nodes.len() != 0) {
                    self.unplaced
                        .push((connection.term, Lack::new(connection.term, "joins quantities that do not match")));
                    continue;
                }
                for copy in 0..copies {
                    let nodes = ends.iter().map(|nodes| nodes[copy / (copies / nodes.len())]).collect();
                    self.instances.push(Instance { connection, within, nodes });
                }
            }
        }
        for node in (TOP..self.nodes.len()).rev() {
            is_passed[self.nodes[node].parent] |= is_named[node] || is_passed[node];
        }
        self.find_bodies(&is_named, &is_passed);
    }

    fn find_bodies(&mut self, is_named: &[bool], is_passed: &[bool]) {
        let product = self.product;
        let joined = self
            .instances
            .iter()
            .flat_map(|instance| instance.connection.joined.iter().map(|&part| instance.nodes[part]));
        let mut is_joined = vec![false; self.nodes.len()];
        joined.for_each(|node| is_joined[node] = true);
        self.is_body = is_joined.clone();
        let mut is_solid = vec![false; self.nodes.len()];
        for node in TOP..self.nodes.len() {
            let Node { component, parent, ground, .. } = self.nodes[node];
            let definition = product.definitions.get(&component.definition);
            if is_solid[parent] {
                is_solid[node] = true;
                self.ties.push([parent, node]);
            } else if let Some(definition) = definition.filter(|_| self.nodes[node].inside.is_some()) {
                is_solid[node] = !definition.is_jointed && (is_named[node] || node != TOP && !is_passed[node]);
                if is_joined[node] && definition.is_jointed {
                    let base = self.copies(node, definition.base).next().filter(|_| !definition.is_anchored);
                    self.ties.push([node, base.unwrap_or(ground)]);
                    self.stand_ins.extend(base.map(|base| [node, base]));
                    base.iter().for_each(|&base| is_joined[base] = true);
                }
            } else {
                // A connector that is only said to realize something goes with what it holds.
                self.is_body[node] |= !product.is_fastener(&component) || self.summarised_at(node).is_some();
            }
            self.is_body[node] |= is_solid[node];
        }
        self.ties.iter().flatten().for_each(|&node| self.is_body[node] = true);
        let mut seen = FxHashSet::default();
        self.unplaced.retain(|(term, _)| seen.insert(*term));
    }

    /// A node and those around it, without the top.
    pub fn outward(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self.nodes[node].parent)).take_while(|&node| node > TOP)
    }

    pub fn frame(&self, instance: &Instance<'_>) -> Read<Frame> {
        self.nodes[instance.within].inside.as_ref().map_or(Ok(Frame::default()), |inside| inside.frame.clone())
    }

    /// Names a node by its innermost usages, which is enough to tell it from its other copies.
    pub fn place(&self, node: usize) -> Place {
        const MOST_USAGES: usize = 16;
        let outward = std::iter::successors(Some(node), |&node| self.nodes[node].usage).take(MOST_USAGES);
        let name =
            |component: Component| component.usage.filter(|usage| usage.is_iri()).unwrap_or(component.definition);
        let mut place: Place = outward.map(|node| name(self.nodes[node].component)).collect();
        place.reverse();
        place
    }

    pub fn place_of(&self, instance: &Instance<'_>) -> Place {
        let node = &self.nodes[instance.within];
        let usage = node.component.usage.map(|_| instance.within).or(node.usage);
        usage.into_iter().flat_map(|usage| self.place(usage)).chain([instance.connection.term]).collect()
    }
}

/// The paths to all that is joined in an assembly, by its own associations or from outside, in ascending order.
fn ends_within<'a>(definition: &'a Definition, mut ends: Vec<&'a [usize]>) -> Vec<&'a [usize]> {
    for connection in &definition.connections {
        ends.extend(connection.joined.iter().filter_map(|&part| connection.parts[part].as_deref()));
    }
    // What is joined as a whole is joined by its anchor, or else by its base.
    ends.retain(|path| !path.is_empty() || !definition.is_anchored);
    ends.iter_mut().filter(|path| path.is_empty()).for_each(|path| *path = std::slice::from_ref(&definition.base));
    ends.sort_unstable();
    ends.dedup();
    ends
}

/// The rest of those paths that lead to one component.
fn entries_at<'a>(ends: &[&'a [usize]], position: usize) -> Vec<&'a [usize]> {
    let later = &ends[ends.partition_point(|path| path[0] < position)..];
    later.iter().take_while(|path| path[0] == position).map(|path| &path[1..]).collect()
}
