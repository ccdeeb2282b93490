//! A scene as bodies and joints for the numerics.

use std::collections::VecDeque;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::connection::{Connection, Kind, left_by};
use super::mates::Effect;
use super::meshes::{Gear, Mesh, Settled};
use super::pairs::{Law, StatedPair};
use super::scene::{GROUND, Instance, Scene, TOP};
use crate::assembly::geometry::{Lack, Read};
use crate::graph::Term;
use crate::mechanics::kinematics::{Body, Freedoms, Mechanism, Pair, PairKind, Port, Vector};

/// A body with more bearings than this is a frame, and they say nothing of a gear on it.
const MOST_BEARINGS: usize = 24;

/// How the connections are taken.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub is_open: &'a dyn Fn(&Connection) -> bool,
    /// The fixed connections that are to hold only as far as their mates do.
    pub is_loosened: &'a dyn Fn(&Instance<'_>) -> bool,
    /// A joint that cannot be analysed is rigid, which gives the least mobility, or else free, which gives the most.
    pub unknown_is_rigid: bool,
    /// Where nothing is anchored and several bodies could stand still, these parts do not.
    pub driven: &'a [Term],
}

impl Setting<'_> {
    pub const CLOSED: Setting<'static> =
        Setting { is_open: &|_| false, is_loosened: &|_| false, unknown_is_rigid: false, driven: &[] };
}

pub enum Motions {
    Pair(Pair),
    Mated(Freedoms),
}

pub struct Joint<'a> {
    pub instance: usize,
    pub pair: Option<&'a StatedPair>,
    pub bodies: [usize; 2],
    pub motions: Read<Motions>,
}

pub struct Machine<'a> {
    pub mechanism: Mechanism,
    /// In the order of the mechanism's joints, as the couplings are.
    pub joints: Vec<Joint<'a>>,
    pub couplings: Vec<Term>,
    /// The body of each node.
    pub body_of: Vec<Option<usize>>,
    /// The first node of each body.
    pub node_of: Vec<usize>,
    /// How many joints each body has inside the subassemblies that are summarised.
    pub unseen_joints: Vec<usize>,
    /// The gear meshes, with their joints.
    pub meshes: Vec<(usize, &'a Mesh, Settled)>,
    /// The connections and couplings that cannot be analysed.
    pub lacks: Vec<(Term, Lack)>,
}

impl Joint<'_> {
    pub fn freedoms(&self) -> Option<Freedoms> {
        match &self.motions {
            Ok(Motions::Pair(pair)) => pair.freedoms().ok(),
            Ok(Motions::Mated(freedoms)) => Some(freedoms.clone()),
            Err(_) => None,
        }
    }

    fn is_mesh(&self) -> bool {
        self.pair.is_some_and(|pair| matches!(pair.law, Ok(Law::Mesh(_))))
    }
}

fn is_rigid(instance: &Instance<'_>, setting: Setting<'_>) -> bool {
    instance.connection.kind == Kind::Fixed && !(setting.is_loosened)(instance)
}

/// Fixed connections and grips make bodies, and the pin of a joint goes with one of its links.
fn merge(scene: &Scene<'_>, setting: Setting<'_>) -> UnionFind<usize> {
    let mut merged = UnionFind::new(scene.nodes.len());
    scene.ties.iter().for_each(|&[first, second]| _ = merged.union(first, second));
    let closed = || scene.instances.iter().filter(|instance| !(setting.is_open)(instance.connection));
    for instance @ Instance { connection, nodes, .. } in closed() {
        let mut join = |first: usize, second: usize| _ = merged.union(nodes[first], nodes[second]);
        if is_rigid(instance, setting) {
            connection.joined.windows(2).for_each(|parts| join(parts[0], parts[1]));
        } else if connection.pairs.is_empty() || connection.joined.len() > 2 {
            let grips = connection.holding().filter(|mate| matches!(mate.effect, Effect::Grips));
            grips.filter_map(|mate| mate.ends).for_each(|[first, second]| join(first, second));
        }
    }
    for Instance { connection, nodes, .. } in closed().filter(|instance| !instance.connection.connectors.is_empty()) {
        let links: Vec<usize> = connection
            .joined
            .iter()
            .filter(|part| !connection.connectors.contains(part))
            .map(|&part| nodes[part])
            .collect();
        for &pin in connection.connectors.iter().filter(|_| links.len() > 1) {
            if !links.iter().any(|&link| merged.equiv(link, nodes[pin])) {
                merged.union(links[0], nodes[pin]);
            }
        }
    }
    merged
}

impl<'a> Machine<'a> {
    pub fn new(scene: &Scene<'a>, setting: Setting<'_>) -> Machine<'a> {
        let mut merged = merge(scene, setting);
        let (mut body_of, mut node_of) = (vec![None; scene.nodes.len()], Vec::new());
        let is_driven = |node: usize| setting.driven.contains(&scene.nodes[node].component.name());
        let driven: FxHashSet<usize> =
            (0..scene.nodes.len()).filter(|&node| is_driven(node)).map(|node| merged.find_mut(node)).collect();
        // The first of equal bodies stands still, and a part names its body better than an assembly's frame does.
        let mut nodes: Vec<usize> = (0..scene.nodes.len()).filter(|&node| scene.is_body[node]).collect();
        nodes.sort_by_cached_key(|&node| {
            (driven.contains(&merged.find_mut(node)), node == GROUND || scene.nodes[node].inside.is_some())
        });
        for node in nodes {
            body_of[node] = Some(*body_of[merged.find_mut(node)].get_or_insert_with(|| {
                node_of.push(node);
                node_of.len() - 1
            }));
        }
        let (mut mechanism, mut unseen_joints) = (Mechanism::new(node_of.len()), vec![0; node_of.len()]);
        for one in &scene.summarised {
            body_of[one.node].iter().for_each(|&body| unseen_joints[body] += one.summary.joints[one.held]);
        }
        mechanism.set_unseen_joints(&unseen_joints);
        let (joints, couplings, meshes, lacks) = Default::default();
        let mut machine = Machine { mechanism, joints, couplings, body_of, node_of, unseen_joints, meshes, lacks };
        for (index, instance) in scene.instances.iter().enumerate() {
            if !is_rigid(instance, setting) && !(setting.is_open)(instance.connection) {
                machine.draft(scene, index);
            }
        }
        machine.orient();
        machine.settle_meshes(scene);
        machine.assemble(scene, setting);
        machine.couple(scene);
        machine
    }

    /// Whether a summary hides what matters here: the bearings of a gear, or those that give a coupled joint its sense.
    pub fn needs_detail(&self, scene: &Scene<'_>) -> bool {
        !scene.summarised.is_empty()
            && (!scene.couplings.is_empty() || self.gears().any(|body| self.unseen_joints[body] > 0))
    }

    /// The body of one of a connection's parts. A subassembly that gives way to its parts has none of its own.
    pub fn body(&self, instance: &Instance<'_>, part: usize) -> usize {
        let of = |part: usize| self.body_of[instance.nodes[part]];
        of(part).or_else(|| instance.connection.joined.iter().find_map(|&part| of(part))).unwrap_or(0)
    }

    fn draft(&mut self, scene: &Scene<'a>, index: usize) {
        let instance = &scene.instances[index];
        let (connection, frame) = (instance.connection, scene.frame(instance));
        let body = |part: usize| self.body(instance, part);
        let mut bodies: Vec<usize> = connection.joined.iter().map(|&part| body(part)).collect();
        bodies.sort_unstable();
        bodies.dedup();
        let star: Vec<[usize; 2]> = bodies[bodies.len().min(2) - 1..].iter().map(|&other| [bodies[0], other]).collect();
        let mut joints = Vec::new();
        let mut add = |pair, bodies, motions| joints.push(Joint { instance: index, pair, bodies, motions });
        let placed = |left: Read<Freedoms>| Ok(Motions::Mated(left?.placed(frame.as_ref().map_err(Lack::clone)?)));
        let is_loosened = connection.kind == Kind::Fixed;
        let mut reached = Vec::new();
        if let Some(Err(lack)) = connection
            .holding()
            .find(|mate| mate.ends.is_none() && connection.pairs.is_empty())
            .map(|mate| mate.freedoms())
        {
            star.iter().for_each(|&ends| add(None, ends, Err(lack.clone())));
            reached.clone_from(&bodies);
        } else if connection.pairs.is_empty() || is_loosened {
            for (ends, mates) in connection.groups(body) {
                add(None, ends, placed(left_by(mates)));
                reached.extend(ends);
            }
            // Between parts of one body, the mates are redundant and still count.
            let grips = connection.holding().any(|mate| matches!(mate.effect, Effect::Grips));
            if bodies.len() == 1 && !grips && !is_loosened && connection.holding().next().is_some() {
                add(None, star[0], placed(left_by(connection.holding())));
            }
        } else {
            for pair in &connection.pairs {
                let links = pair.links[0].zip(pair.links[1]).map(<[usize; 2]>::from).or(pair.mated);
                let links = links.map(|links| links.map(body)).filter(|_| bodies.len() > 2 || pair.links[0].is_some());
                let motions = || match pair.law.as_ref().map_err(Lack::clone)? {
                    Law::Pair(law) => Ok(Motions::Pair(law.placed(frame.as_ref().map_err(Lack::clone)?))),
                    Law::AsMated(left) => placed(Ok(left.clone())),
                    Law::Mesh(_) => Err(Lack::new(
                        pair.term,
                        "joins more than two bodies, so it needs an oam:firstLink and an oam:secondLink",
                    )),
                };
                // Several links on one pin are each hinged to the first.
                for ends in links.map_or_else(|| star.clone(), |links| vec![links]) {
                    add(
                        Some(pair).filter(|pair| {
                            links.is_some() || bodies.len() <= 2 || !matches!(pair.law, Ok(Law::Mesh(_)))
                        }),
                        ends,
                        motions(),
                    );
                    reached.extend(ends);
                }
            }
        }
        let anchor = reached.first().copied().unwrap_or(bodies[0]);
        reached.sort_unstable();
        let needed =
            if reached.is_empty() { "a kinematic pair or mates" } else { "a pair or mates for each of its bodies" };
        for &other in bodies.iter().filter(|&&other| other != anchor && reached.binary_search(&other).is_err()) {
            add(None, [anchor, other], Err(Lack::needs(connection.term, needed)));
        }
        self.joints.append(&mut joints);
    }

    /// Where no link is named, the first body is the one nearer to the ground, which gives speeds their sign.
    fn orient(&mut self) {
        let mut neighbours = vec![Vec::new(); self.node_of.len()];
        for &Joint { bodies: [first, second], .. } in self.joints.iter().filter(|joint| !joint.is_mesh()) {
            neighbours[first].push(second);
            neighbours[second].push(first);
        }
        let mut starts: Vec<usize> = (0..neighbours.len()).collect();
        starts.sort_by_key(|&body| (Some(body) != self.body_of[GROUND], std::cmp::Reverse(neighbours[body].len())));
        let mut depths = vec![None; neighbours.len()];
        for start in starts {
            let mut queue = VecDeque::from([(start, 0usize)]);
            while let Some((body, depth)) = queue.pop_front() {
                if depths[body].is_none() {
                    depths[body] = Some(depth);
                    queue.extend(neighbours[body].iter().map(|&next| (next, depth + 1)));
                }
            }
        }
        for joint in self.joints.iter_mut().filter(|joint| joint.pair.is_none_or(|pair| pair.links[0].is_none())) {
            joint.bodies.sort_by_key(|&body| depths[body]);
        }
    }

    /// The bearings of each gear within each subassembly around them, by its node and the gear's body.
    fn bearings(&self, scene: &Scene<'_>) -> FxHashMap<(usize, usize), Vec<Freedoms>> {
        let geared: FxHashSet<usize> = self.gears().collect();
        let mut bearings: FxHashMap<_, Vec<Freedoms>> = FxHashMap::default();
        for joint in self.joints.iter().filter(|joint| !joint.is_mesh()) {
            for body in joint.bodies.into_iter().filter(|body| geared.contains(body)) {
                for scope in scene.outward(scene.instances[joint.instance].within).chain([TOP]) {
                    bearings.entry((scope, body)).or_default().extend(joint.freedoms());
                }
            }
        }
        bearings
    }

    fn gears(&self) -> impl Iterator<Item = usize> {
        self.joints.iter().filter(|joint| joint.is_mesh()).flat_map(|joint| joint.bodies)
    }

    fn settle_meshes(&mut self, scene: &Scene<'a>) {
        let bearings = self.bearings(scene);
        let bearings = |scope: usize, body: usize| bearings.get(&(scope, body)).map_or(&[][..], Vec::as_slice);
        for index in 0..self.joints.len() {
            let Joint { pair: Some(pair), bodies, instance, .. } = self.joints[index] else { continue };
            let (Ok(Law::Mesh(mesh)), instance) = (&pair.law, &scene.instances[instance]) else { continue };
            let gear = |scope: usize, body: usize| {
                let mut own = mesh.teeth.iter().filter(|teeth| self.body(instance, teeth.part) == body);
                let teeth = own.next().filter(|_| own.next().is_none()).copied().unwrap_or_default();
                let known = bearings(scope, body);
                Gear { body, teeth, bearings: if known.len() <= MOST_BEARINGS { known } else { &[] } }
            };
            let settle = |scope: usize| {
                let (frame, gears) = (scene.frame(instance)?, bodies.map(|body| gear(scope, body)));
                if pair.kind == Some(PairKind::RackAndPinion) {
                    return Ok((Pair::RackAndPinion(mesh.rack(&frame, gears, pair.links[0].is_some())?), None));
                }
                let settled = mesh.gears(&frame, gears, pair.links[0].is_some())?;
                Ok((Pair::Gear(settled.mesh), Some(settled)))
            };
            // A gear that is fixed to a frame shares all its bearings. Those of its own subassembly may say more.
            let mut scopes: Vec<usize> = [TOP].into_iter().chain(scene.outward(instance.within)).collect();
            scopes.sort_by_key(|&scope| bodies.iter().any(|&body| bearings(scope, body).len() > MOST_BEARINGS));
            let found: Read<_> = scopes[1..]
                .iter()
                .fold(settle(scopes[0]), |found, &scope| found.or_else(|lack| settle(scope).or(Err(lack))));
            self.joints[index].motions = found.map(|(pair, settled)| {
                self.meshes.extend(settled.map(|settled| (index, &**mesh, settled)));
                Motions::Pair(pair)
            });
        }
    }

    fn assemble(&mut self, scene: &Scene<'a>, setting: Setting<'_>) {
        // An unconstrained joint must lie near the others, or it would change the scale of its loops.
        let mut near = vec![Vector::zeros(); self.node_of.len()];
        if self.joints.iter().any(|joint| joint.motions.is_err()) {
            for joint in &self.joints {
                let point = joint.freedoms().and_then(|freedoms| Some(freedoms.motions().last()?.point));
                point.iter().for_each(|&point| joint.bodies.iter().for_each(|&body| near[body] = point));
            }
        }
        for joint in &mut self.joints {
            let connection = scene.instances[joint.instance].connection;
            let [first, second] = joint.bodies.map(Body::Part);
            let free = Pair::Unconstrained { origin: near[joint.bodies[1]] };
            let about = joint.pair.map_or(connection.term, |pair| pair.term);
            let added = match &joint.motions {
                Ok(Motions::Pair(pair)) => self.mechanism.add_pair(first, second, pair).map_err(Lack::of(about)),
                Ok(Motions::Mated(freedoms)) => {
                    self.mechanism.add_mated(first, second, freedoms.clone()).map_err(Lack::of(about))
                }
                Err(lack) => Err(lack.clone()),
            };
            if let Err(lack) = added {
                let stand_in = if setting.unknown_is_rigid { Pair::FullyConstrained } else { free };
                let _ = self
                    .mechanism
                    .add_pair(first, second, &stand_in)
                    .or_else(|_| self.mechanism.add_pair(first, second, &Pair::FullyConstrained));
                self.lacks.push((connection.term, lack.clone()));
                joint.motions = Err(lack);
            }
        }
        if let Some(body) = self.body_of[GROUND] {
            // Both bodies exist and the pair has no geometry, so this cannot fail.
            let _ = self.mechanism.add_pair(Body::Ground, Body::Part(body), &Pair::FullyConstrained);
        }
    }

    fn couple(&mut self, scene: &Scene<'a>) {
        let stated = self.joints.iter().enumerate().filter(|_| !scene.couplings.is_empty());
        let joints: FxHashMap<(usize, Term), usize> = stated
            .filter_map(|(index, joint)| Some(((scene.instances[joint.instance].within, joint.pair?.term), index)))
            .collect();
        for &(within, coupling) in &scene.couplings {
            let [driven, driving] = coupling.pairs.each_ref().map(|(path, pair, slides)| {
                let joint = match scene.follow(within, path)[..] {
                    [node] => joints.get(&(node, *pair)).filter(|&&joint| self.joints[joint].motions.is_ok()),
                    _ => None,
                };
                joint
                    .map(|&joint| self.mechanism.port(joint, *slides))
                    .ok_or_else(|| Lack::new(*pair, "is coupled, but is not one joint that moves"))
            });
            // The model's ratio is in degrees and mm, and the mechanism's in radians and mm.
            let unit = |port: Port| if matches!(port, Port::Slide(_)) { 1.0 } else { 1f64.to_radians() };
            let added = driven.and_then(|driven| {
                let driving = driving?;
                self.mechanism
                    .add_coupling(driven, driving, coupling.ratio * unit(driven) / unit(driving))
                    .map_err(Lack::of(coupling.term))
            });
            match added {
                Ok(_) => self.couplings.push(coupling.term),
                Err(lack) => self.lacks.push((coupling.term, lack)),
            }
        }
    }
}
