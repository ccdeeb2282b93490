//! Idle spins: links that can turn about the line of their two end joints and move nothing else.

use super::equations::System;
use super::graph::Link;
use crate::mechanics::kinematics::RANK_CUT;
use crate::mechanics::kinematics::freedoms::{Freedoms, SHORTEST_LENGTH};
use crate::mechanics::kinematics::mechanism::Nature;
use crate::mechanics::kinematics::screw::{Scale, Twist, Wrench};

/// The most links in a row that are tried as one spinning leg.
const LONGEST_LEG: usize = 4;

#[derive(Debug)]
pub(super) struct IdleSpin {
    pub joints: [usize; 2],
    /// The first of the links that spin.
    pub body: usize,
    pub twist: Twist,
}

impl IdleSpin {
    /// Measures the spin at the first joint.
    pub fn gauge(&self) -> Wrench {
        Wrench::couple(self.twist.point, self.twist.angular)
    }
}

/// Walks each run of links that have just two joints. Every spin starts at a different place in
/// its run, so the spins are independent.
pub(super) fn find(system: &System) -> Vec<IdleSpin> {
    let graph = &system.graph;
    let mut plain: Vec<bool> = system
        .mechanism
        .joints
        .iter()
        .zip(&system.home)
        .map(|(joint, home)| !joint.is_mesh() && home.is_some())
        .collect();
    system.mechanism.couplings.iter().flatten().for_each(|&(joint, _)| plain[joint] = false);
    let is_inner = |body: usize| {
        graph.parent[body].is_some()
            && graph.links[body].len() == 2
            && graph.unseen_joints[body] == 0
            && graph.links[body].iter().all(|link| plain[link.joint])
    };
    let mut walked = vec![false; plain.len()];
    let mut spins = Vec::new();
    for &start in graph.order.iter().filter(|&&body| !is_inner(body)) {
        for &first in graph.links[start].iter().filter(|link| is_inner(link.to)) {
            if walked[first.joint] {
                continue;
            }
            let onward = |link: &Link| {
                graph.links[link.to].iter().find(|next| is_inner(link.to) && next.joint != link.joint).copied()
            };
            let run: Vec<Link> = std::iter::successors(Some(first), onward).collect();
            run.iter().for_each(|link| walked[link.joint] = true);
            for (index, near) in run.iter().enumerate() {
                let before = index.checked_sub(1).map_or(start, |previous| run[previous].to);
                // A body held twice by the same neighbour is a shaft in two bearings, not idle.
                let ends = run[index + 1..].iter().take(LONGEST_LEG).filter(|far| far.to != before);
                let found = ends.map(|far| spins_between(system, near, far)).find(|found| !found.is_empty());
                spins.extend(found.unwrap_or_default());
            }
        }
    }
    spins
}

fn spins_between(system: &System, near: &Link, far: &Link) -> Vec<IdleSpin> {
    let [first, second] = [near, far].map(|link| &system.mechanism.joints[link.joint].freedoms);
    let turning = |freedoms: &Freedoms| freedoms.motions().iter().find(|twist| !twist.is_translation()).copied();
    let (Some(a), Some(b)) = (turning(first), turning(second)) else {
        return Vec::new();
    };
    // A screw cannot turn without advancing, however fine its thread is beside the length of its loop.
    let is_screw = |freedoms: &Freedoms, turn: &Twist| freedoms.count() == 1 && !turn.is_rotation();
    if system.block_of(near.joint) != system.block_of(far.joint) || is_screw(first, &a) || is_screw(second, &b) {
        return Vec::new();
    }
    let scale = Scale {
        centre: (a.point + b.point) / 2.0,
        length: system.length_at(near.joint).min(SHORTEST_LENGTH + (a.point - b.point).norm()),
    };
    // Most joints have one freedom, and for those a cheap test nearly always settles it.
    let misses = |single: &Freedoms, axis: &Twist, other: &Freedoms, at: &Twist| {
        single.count() == 1
            && other.motions().iter().all(|twist| twist.is_rotation() && twist.point == at.point)
            && axis.velocity_at(at.point).norm() > 10.0 * RANK_CUT * scale.length
    };
    if misses(first, &a, second, &b) || misses(second, &b, first, &a) {
        return Vec::new();
    }
    let shared = Freedoms::intersection_at(&[first, second], scale);
    let rotations =
        shared.motions().iter().filter(|twist| twist.is_rotation() && !is_cam(system, [near, far], twist, scale));
    rotations.map(|&twist| IdleSpin { joints: [near.joint, far.joint], body: near.to, twist }).collect()
}

/// A body that turns past a contact moves nothing else only if it is round, which no twist tells. One that turns on
/// the frame is taken for a cam at the top of its lift, and any other for a roller.
fn is_cam(system: &System, [near, far]: [&Link; 2], spin: &Twist, scale: Scale) -> bool {
    let is_on_frame = |link: &Link| system.graph.ends[link.joint].iter().any(|&end| system.graph.parent[end].is_none());
    let is_passed = |link: &Link| {
        let joint = &system.mechanism.joints[link.joint];
        let mut turns = joint.twists().iter().filter(|twist| !twist.is_translation());
        joint.nature == Nature::Higher
            && turns.all(|turn| spin.velocity_at(turn.point).norm() > 10.0 * RANK_CUT * scale.length)
    };
    is_on_frame(near) && is_passed(far) || is_on_frame(far) && is_passed(near)
}
