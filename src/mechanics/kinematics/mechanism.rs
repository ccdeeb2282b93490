//! Bodies and the joints between them, checked as they are added.

use super::error::{KinematicsError, Result, finite};
use super::freedoms::Freedoms;
use super::pair::{Pair, PairKind};
use super::screw::{Twist, Wrench};

/// One end of a joint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Body {
    Ground,
    Part(usize),
}

/// A speed that can be driven, loaded or coupled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    /// A joint's second body turning on its first, about the joint's first axis: rpm and N·m.
    Turn(usize),
    /// The same for sliding, or for a screw's advance: mm/s and N.
    Slide(usize),
    /// A part turning relative to the ground, about the axis of the joint that carries it: rpm and N·m.
    Spin(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Joint {
    /// Node 0 is the ground and node `n + 1` is part `n`.
    pub ends: [usize; 2],
    pub freedoms: Freedoms,
    pub nature: Nature,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Nature {
    Fixed,
    /// Its twists give its finite motion too.
    Lower,
    /// Its finite motion depends on curvature that is not known.
    Higher,
    Mesh(Wrench),
}

impl Joint {
    pub fn twists(&self) -> &[Twist] {
        self.freedoms.motions()
    }

    pub fn is_mesh(&self) -> bool {
        matches!(self.nature, Nature::Mesh(_))
    }

    /// The wrench whose power on the joint's twist is its turning speed in rad/s.
    pub fn turn_gauge(&self) -> Option<Wrench> {
        let turn = self.twists().iter().find(|twist| !twist.is_translation() && !self.is_mesh())?;
        Some(Wrench::couple(turn.point, turn.angular))
    }

    /// The wrench whose power on the joint's twist is its sliding speed in mm/s.
    pub fn slide_gauge(&self) -> Option<Wrench> {
        let slide = self.twists().iter().find(|twist| !twist.is_rotation() && !self.is_mesh())?;
        Some(Wrench::force(slide.point, slide.linear.try_normalize(0.0)?))
    }
}

/// Two joints with a gauge each, whose powers sum to zero.
pub(super) type Coupling = [(usize, Wrench); 2];

/// Parts `0..n`, the ground, and what joins them. Joints and couplings are numbered as they are added.
#[derive(Clone, Debug)]
pub struct Mechanism {
    pub(super) parts: usize,
    pub(super) joints: Vec<Joint>,
    pub(super) couplings: Vec<Coupling>,
    pub(super) unseen_joints: Vec<usize>,
}

impl Mechanism {
    pub fn new(parts: usize) -> Self {
        Self { parts, joints: Vec::new(), couplings: Vec::new(), unseen_joints: Vec::new() }
    }

    /// For each part, how many joints it has to things that are left out, and lie in no loop with what is here.
    /// They change no count, but a part that has many is likely a frame, and one that has any does not spin idly.
    pub fn set_unseen_joints(&mut self, counts: &[usize]) {
        self.unseen_joints = counts.to_vec();
    }

    /// Adds a stated pair and returns the joint's number. `Pair::FullyConstrained` is a fixed
    /// connection: it makes one body of the two.
    pub fn add_pair(&mut self, first: Body, second: Body, pair: &Pair) -> Result<usize> {
        let nature = match (pair.tooth_force()?, pair.kind()) {
            (Some(force), _) => Nature::Mesh(force),
            (None, PairKind::FullyConstrained) => Nature::Fixed,
            (None, kind) if kind.is_lower() => Nature::Lower,
            (None, _) => Nature::Higher,
        };
        self.add(first, second, pair.freedoms()?, nature)
    }

    /// Adds a joint that its mates govern. One without freedoms counts as six constraints.
    pub fn add_mated(&mut self, first: Body, second: Body, freedoms: Freedoms) -> Result<usize> {
        // A twist space does not say which of a universal pair's axes belongs to which body.
        let is_lower = freedoms.recognise().is_some_and(|kind| kind.is_lower() && kind != PairKind::Universal);
        self.add(first, second, freedoms, if is_lower { Nature::Lower } else { Nature::Higher })
    }

    /// Holds `follower` at `ratio` times the speed of `leader`, in radians and mm, and returns the
    /// coupling's number. It counts as one constraint.
    pub fn add_coupling(&mut self, follower: Port, leader: Port, ratio: f64) -> Result<usize> {
        let ratio = finite(ratio, "coupling's ratio")?;
        let (follower, (leader, gauge)) = (self.gauge(follower)?, self.gauge(leader)?);
        self.couplings.push([follower, (leader, gauge.times(-ratio))]);
        Ok(self.couplings.len() - 1)
    }

    /// The joint's rotation, or its slide if it has no rotation or that is asked for.
    pub fn port(&self, joint: usize, slides: bool) -> Port {
        if slides || self.gauge(Port::Turn(joint)).is_err() { Port::Slide(joint) } else { Port::Turn(joint) }
    }

    pub(super) fn gauge(&self, port: Port) -> Result<(usize, Wrench)> {
        let joint = |index: usize| self.joints.get(index).ok_or(KinematicsError::Unknown("joint", index));
        let (index, gauge, lack) = match port {
            Port::Turn(index) => (index, joint(index)?.turn_gauge(), "the joint has no axis to turn about"),
            Port::Slide(index) => (index, joint(index)?.slide_gauge(), "the joint has no direction to slide in"),
            Port::Spin(index) => (index, None, "only joints can be coupled"),
        };
        Ok((index, gauge.ok_or(KinematicsError::Degenerate(lack))?))
    }

    pub(super) fn node(&self, body: Body) -> Result<usize> {
        match body {
            Body::Ground => Ok(0),
            Body::Part(part) if part < self.parts => Ok(part + 1),
            Body::Part(part) => Err(KinematicsError::Unknown("part", part)),
        }
    }

    fn add(&mut self, first: Body, second: Body, freedoms: Freedoms, nature: Nature) -> Result<usize> {
        self.joints.push(Joint { ends: [self.node(first)?, self.node(second)?], freedoms, nature });
        Ok(self.joints.len() - 1)
    }
}
