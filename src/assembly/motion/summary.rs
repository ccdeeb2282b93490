//! A moving subassembly in short. Where all that is outside it meets just one of its bodies, no loop crosses its
//! border: it moves as it does alone, and a large assembly takes that body for it and adds its counts.

use super::scene::{GROUND, Scene, TOP};
use super::state_gears::{self, Finding};
use super::state_groups;
use super::study::{Solved, Studies, Study};
use crate::graph::Term;
use crate::mechanics::kinematics::Body;

/// How many loose pieces of an assembly are named, and how many idle spins.
const MOST_NAMED: usize = 100;

pub struct Summary {
    pub mobility: usize,
    pub redundant: usize,
    /// How many parts hang together with its reference.
    pub parts: usize,
    /// How many joints each body has.
    pub joints: Vec<usize>,
    /// What a product says of the planetary stages in it.
    pub planets: Vec<Finding>,
    loose: Vec<Term>,
    idle: Vec<Term>,
    reference: usize,
    is_anchored: bool,
    /// One for each node of its scene.
    spots: Vec<Spot>,
}

/// What a connection from outside meets at a node.
enum Spot {
    Body(usize),
    /// A subassembly with joints. As a whole it is met at the body that it is anchored to, or else at its base.
    Opened {
        starts: Box<[usize]>,
        anchor: Option<usize>,
        base: usize,
    },
    /// `held` is the body in its own summary that `body` stands for.
    Summarised {
        body: usize,
        definition: Term,
        held: usize,
    },
    /// To meet it would change what the bodies are.
    Unsettled,
}

impl Summary {
    /// `None` if what holds it could change how it is counted, or must name something in it.
    pub fn of(study: &Study<'_>) -> Option<Summary> {
        let solved @ Solved { scene, machine, result } = study.solved()?;
        let is_anchored = scene.product.definitions[&study.assembly].is_anchored;
        // The sense of a coupled joint may depend on where the ground is.
        if study.count.open.is_some() || !scene.couplings.is_empty() || is_anchored != machine.body_of[GROUND].is_some()
        {
            return None;
        }
        let reference = match result.reference {
            Body::Ground => machine.body_of[GROUND]?,
            Body::Part(body) => body,
        };
        let mut joints = machine.unseen_joints.clone();
        let ends = machine.joints.iter().filter(|joint| joint.bodies[0] != joint.bodies[1]);
        ends.flat_map(|joint| joint.bodies).for_each(|body| joints[body] += 1);
        Some(Summary {
            mobility: study.count.mobility()?,
            redundant: study.count.redundant?,
            parts: state_groups::only_group(scene, machine.node_of[reference])?,
            planets: state_gears::planets(scene, machine),
            loose: solved.loose(),
            idle: solved.idle(),
            spots: spots(scene, &machine.body_of),
            joints,
            reference,
            is_anchored,
        })
    }

    /// The one body at which the ground and these paths into it end, if there is one.
    pub fn held_at(&self, studies: &Studies, paths: &[&[usize]]) -> Option<usize> {
        let ground = self.is_anchored.then_some(Some(self.reference));
        let mut bodies = paths.iter().map(|path| self.body_at(studies, path)).chain(ground);
        let held = bodies.next().unwrap_or(Some(self.reference))?;
        // Its pieces are loose from the reference.
        (bodies.all(|body| body == Some(held)) && (self.loose.is_empty() || held == self.reference)).then_some(held)
    }

    /// `None` also where the path stands for several copies.
    fn body_at(&self, studies: &Studies, mut path: &[usize]) -> Option<usize> {
        let mut node = TOP;
        loop {
            match self.spots[node] {
                Spot::Body(body) => return Some(body),
                Spot::Opened { anchor: Some(body), .. } if path.is_empty() => return Some(body),
                Spot::Opened { ref starts, base, .. } => {
                    let position = path.split_off_first().copied().unwrap_or(base);
                    node = Some(starts[position]).filter(|first| first + 1 == starts[position + 1])?;
                }
                Spot::Summarised { body, definition, held } => {
                    return (studies.summary(definition)?.body_at(studies, path)? == held).then_some(body);
                }
                Spot::Unsettled => return None,
            }
        }
    }
}

fn spots(scene: &Scene<'_>, body_of: &[Option<usize>]) -> Vec<Spot> {
    let spot = |index: usize| {
        let node = &scene.nodes[index];
        let Some(inside) = &node.inside else {
            let (body, definition) = (body_of[index]?, node.component.definition);
            let summarised = scene.summarised_at(index);
            return Some(summarised.map_or(Spot::Body(body), |one| Spot::Summarised {
                body,
                definition,
                held: one.held,
            }));
        };
        let own = Some(&scene.product.definitions[&node.component.definition]).filter(|own| own.is_jointed)?;
        let anchor = if own.is_anchored { Some(body_of[node.ground]?) } else { None };
        Some(Spot::Opened { starts: inside.starts[..].into(), anchor, base: own.base })
    };
    (0..scene.nodes.len()).map(|index| spot(index).unwrap_or(Spot::Unsettled)).collect()
}

impl Solved<'_> {
    /// One part of each piece that is joined to nothing.
    pub fn loose(&self) -> Vec<Term> {
        self.name_some(self.result.floating.iter().copied(), |summary| &summary.loose)
    }

    pub fn idle(&self) -> Vec<Term> {
        let spins = self.result.motions.iter().filter(|motion| motion.idle);
        self.name_some(spins.map(|motion| motion.part), |summary| &summary.idle)
    }

    fn name_some(&self, bodies: impl Iterator<Item = usize>, inner: fn(&Summary) -> &[Term]) -> Vec<Term> {
        let own = bodies.map(|body| self.scene.nodes[self.machine.node_of[body]].component.name());
        own.chain(self.scene.summarised.iter().flat_map(|one| inner(one.summary)).copied()).take(MOST_NAMED).collect()
    }
}
