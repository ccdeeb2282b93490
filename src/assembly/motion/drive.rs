//! Speeds and torques at things of the model.

use super::scene::TOP;
use super::study::Solved;
use crate::assembly::analysis::Reader;
use crate::assembly::geometry::{Lack, Read};
use crate::graph::Term;
use crate::mechanics::kinematics::{Port, Speeds};

impl Solved<'_> {
    /// Where an artifact, usage, feature, connection or pair is driven or measured. The names before the last are
    /// those of the usages that it lies in, as far as they are needed.
    pub fn port(&self, reader: &mut Reader<'_>, names: &[Term]) -> Read<Port> {
        let (scene, layout) = (self.scene, &self.scene.product.layout);
        let top = scene.nodes[TOP].component.definition;
        let Some((&last, outer)) = names.split_last() else { return Err(Lack::new(top, "is no part or joint")) };
        let mut path = Vec::new();
        for &name in outer {
            path.extend(layout.locate(reader, layout.definition_at(top, &path), name)?);
        }
        let within = scene.follow(TOP, &path);
        let is_meant = |&joint: &usize| {
            let (joint, instance) =
                (&self.machine.joints[joint], &scene.instances[self.machine.joints[joint].instance]);
            (instance.connection.term == last || joint.pair.is_some_and(|pair| pair.term == last))
                && scene.outward(instance.within).chain([TOP]).any(|node| within.contains(&node))
        };
        match (0..self.machine.joints.len()).filter(is_meant).collect::<Vec<_>>()[..] {
            [] if reader.peek("aux:joins", &[last]).is_empty() => {}
            [] => return Err(Lack::new(last, "is no joint that moves in the assembly")),
            [joint] => return Ok(self.machine.mechanism.port(joint, false)),
            _ => return Err(Lack::new(last, "stands for several joints")),
        }
        let artifact = reader.subject("cpm:hasFeature", last).unwrap_or(last);
        path.extend(layout.locate(reader, layout.definition_at(top, &path), artifact)?);
        let [node] = scene.follow(TOP, &path)[..] else { return Err(Lack::new(last, "stands for several copies")) };
        let is_one_body = |_: &usize| {
            scene.nodes[node].inside.is_none()
                || !scene.product.definitions[&scene.nodes[node].component.definition].is_jointed
        };
        let body = self.machine.body_of[node].filter(is_one_body);
        body.map(Port::Spin).ok_or_else(|| Lack::new(last, "is not one body, so one of its parts must be named"))
    }
}

/// In rpm, or mm/s for a slide. `None` if the drives leave it open.
pub fn speed(speeds: &Speeds, port: Port) -> Option<f64> {
    match port {
        Port::Spin(body) => speeds.parts[body].map(|speed| speed.rpm),
        Port::Turn(joint) => speeds.joints[joint].rpm,
        Port::Slide(joint) => speeds.joints[joint].millimetres_per_second,
    }
}

/// The power in W of one N·m, or one N for a slide, at this speed.
pub fn watts_per_effort(port: Port, speed: f64) -> f64 {
    speed * if matches!(port, Port::Slide(_)) { 1e-3 } else { std::f64::consts::TAU / 60.0 }
}

/// The torque or force that a port gives if it alone takes all the power, in the sense of its speed.
pub fn delivered(speeds: &Speeds, port: Port, watts: f64) -> Option<f64> {
    speed(speeds, port).filter(|&speed| speed != 0.0).map(|speed| watts / watts_per_effort(port, speed))
}
