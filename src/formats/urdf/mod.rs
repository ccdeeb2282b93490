//! URDF. The robot is one assembly in its zero pose, with a part for each link and a connection for each joint.

mod parse;

use std::io::BufRead;

use nalgebra::Isometry3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::error::{Position, ReadError};
use super::read::Output;
use super::statements::{MM_PER_METRE, Statements, numeral, stem};
use parse::{Inertial, Joint, Kind, Limit, Mimic, Reference, Robot};

type Index<'a> = FxHashMap<&'a str, usize>;
type Poses<'a> = FxHashMap<&'a str, Isometry3<f64>>;

fn index<'a>(what: &str, named: impl Iterator<Item = (&'a str, Position)>) -> Result<Index<'a>, ReadError> {
    let mut index = Index::default();
    for (position, (name, at)) in named.enumerate() {
        if index.insert(name, position).is_some() {
            return Err(ReadError::at(at, format!("a second {what} is named {name:?}")));
        }
    }
    Ok(index)
}

/// Where each link stands, by its name, and the links that are no joint's child.
fn poses(robot: &Robot) -> Result<(Poses<'_>, Vec<&str>), ReadError> {
    let mut above: FxHashMap<&str, &Joint> = FxHashMap::default();
    let mut below: FxHashMap<&str, Vec<&Joint>> = FxHashMap::default();
    for joint in &robot.joints {
        if let Some(other) = above.insert(&joint.child.name, joint) {
            let message = format!(
                "the link {:?} is the child of both {:?} and {:?}, but URDF holds only trees",
                joint.child.name, other.name, joint.name
            );
            return Err(ReadError::at(joint.at, message));
        }
        below.entry(&joint.parent.name).or_default().push(joint);
    }
    let is_root = |name: &&str| !above.contains_key(name);
    let roots: Vec<&str> = robot.links.iter().map(|link| link.name.as_str()).filter(is_root).collect();
    let mut open: Vec<_> = roots
        .iter()
        .copied()
        .chain(below.keys().copied().filter(is_root))
        .map(|name| (name, Isometry3::identity()))
        .collect();
    let mut poses = FxHashMap::default();
    while let Some((name, pose)) = open.pop() {
        poses.insert(name, pose);
        open.extend(
            below.remove(name).into_iter().flatten().map(|joint| (joint.child.name.as_str(), pose * joint.origin)),
        );
    }
    match robot.joints.iter().find(|joint| !poses.contains_key(joint.child.name.as_str())) {
        Some(joint) => {
            let message =
                format!("the parents of the link {:?} run in a circle, but URDF holds only trees", joint.child.name);
            Err(ReadError::at(joint.at, message))
        }
        None => Ok((poses, roots)),
    }
}

fn in_millimetres(mut pose: Isometry3<f64>) -> Isometry3<f64> {
    pose.translation.vector *= MM_PER_METRE;
    pose
}

pub(super) fn read(input: &mut dyn BufRead, file: &str, out: &mut Output<'_>) -> Result<(), ReadError> {
    let robot = parse::robot(input)?;
    index("link", robot.links.iter().map(|link| (link.name.as_str(), link.at)))?;
    let joints = index("joint", robot.joints.iter().map(|joint| (joint.name.as_str(), joint.at)))?;
    let (poses, roots) = poses(&robot)?;

    let name = if robot.name.is_empty() { stem(file) } else { &robot.name };
    let out = &mut Statements::new(out, name);
    let links: FxHashMap<&str, String> =
        robot.links.iter().map(|link| (link.name.as_str(), out.mint(&link.name))).collect();
    // A link, a joint and the robot may share a name.
    let mut mint =
        |name: &str, kind: &str| if out.is_taken(name) { out.mint(&format!("{name}-{kind}")) } else { out.mint(name) };
    let connections: Vec<String> = robot.joints.iter().map(|joint| mint(&joint.name, "joint")).collect();
    let assembly = mint(name, "robot");
    let pairs: Vec<String> = connections.iter().map(|connection| out.mint(&format!("{connection}-pair"))).collect();

    out.line = robot.at.line;
    out.named(&assembly, "oam:Assembly", name);
    out.text(&assembly, "oam:importedFrom", "URDF");
    // Nothing says where a second root stands, so only the first that carries a joint is put on the ground.
    let parents: FxHashSet<&str> = robot.joints.iter().map(|joint| joint.parent.name.as_str()).collect();
    let grounded = roots.iter().copied().min_by_key(|root| !parents.contains(root));
    let roots: FxHashSet<&str> = roots.into_iter().collect();
    for link in &robot.links {
        let part = &links[link.name.as_str()];
        out.line = link.at.line;
        out.named(part, "oam:Part", &link.name);
        out.text(part, "oam:importedFrom", "URDF");
        out.link(&assembly, "oam:hasComponent", part);
        out.place(part, &in_millimetres(poses[link.name.as_str()]).to_homogeneous());
        if roots.contains(link.name.as_str()) {
            out.link(&assembly, "oam:rootLink", part);
        }
        if grounded == Some(link.name.as_str()) {
            let anchor = out.mint(&format!("{part}-anchor"));
            out.named(&anchor, "oam:FixedConnection", &format!("{} on the ground", link.name));
            out.link(&anchor, "oam:associates", part);
        }
        link.inertial.iter().for_each(|inertial| state_inertial(out, part, inertial));
    }
    let mut absent = FxHashMap::default();
    for ((joint, connection), pair) in robot.joints.iter().zip(&connections).zip(&pairs) {
        out.line = joint.at.line;
        out.named(
            connection,
            if joint.kind == Kind::Fixed { "oam:FixedConnection" } else { "oam:MovableConnection" },
            &joint.name,
        );
        out.link(&assembly, "oam:hasArtifactAssociation", connection);
        state_pair(out, joint, connection, pair, in_millimetres(poses[joint.child.name.as_str()]));
        for (end, property) in [(&joint.parent, "oam:firstLink"), (&joint.child, "oam:secondLink")] {
            out.line = end.line;
            let link =
                links.get(end.name.as_str()).cloned().unwrap_or_else(|| missing(out, &mut absent, connection, end));
            out.link(connection, "oam:associates", &link);
            out.link(pair, property, &link);
        }
        joint.limit.iter().for_each(|limit| state_limit(out, joint.kind, pair, limit));
        if let Some(mimic) = &joint.mimic {
            out.line = mimic.joint.line;
            let (kind, driver) = match joints.get(mimic.joint.name.as_str()) {
                Some(&driver) => (robot.joints[driver].kind, pairs[driver].clone()),
                None => (joint.kind, missing(out, &mut FxHashMap::default(), connection, &mimic.joint)),
            };
            state_mimic(out, (joint.kind, pair), connection, mimic, (kind, &driver));
        }
    }
    Ok(())
}

/// Stands for a link or joint that the file lacks, which a check reports.
fn missing<'a>(
    out: &mut Statements<'_, '_>,
    known: &mut FxHashMap<&'a str, String>,
    connection: &str,
    reference: &'a Reference,
) -> String {
    let thing = known.entry(&reference.name).or_insert_with(|| out.mint(&reference.name)).clone();
    out.link(connection, "oam:refersToMissing", &thing);
    out.text(&thing, "cpm:name", &reference.name);
    thing
}

/// Links that only mark a frame are often given zeros, which say nothing.
fn state_inertial(out: &mut Statements<'_, '_>, part: &str, inertial: &Inertial) {
    if let Some((mass, line)) = inertial.mass.filter(|&(mass, _)| mass != 0.0) {
        out.line = line;
        out.number(part, "oam:mass", mass);
        out.vector(part, "oam:centerOfMass", inertial.center * MM_PER_METRE);
    }
    if let Some((tensor, line)) = inertial.inertia.filter(|(tensor, _)| tensor.amax() > 0.0) {
        out.line = line;
        let shown = |value: f64| numeral(if value.abs() < 1e-14 * tensor.amax() { 0.0 } else { value });
        let entries = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)].map(|entry| shown(tensor[entry]));
        out.text(part, "oam:inertia", &entries.join(" "));
    }
}

fn state_pair(out: &mut Statements<'_, '_>, joint: &Joint, connection: &str, pair: &str, pose: Isometry3<f64>) {
    let class = match joint.kind {
        Kind::Revolute | Kind::Continuous => "oam:RevolutePair",
        Kind::Prismatic => "oam:PrismaticPair",
        Kind::Fixed => "oam:FullyConstrainedPair",
        Kind::Floating => "oam:UnconstrainedPair",
        Kind::Planar => "oam:PlanarPair",
        Kind::Spherical => "oam:SphericalPair",
    };
    out.link(connection, "oam:hasKinematicPair", pair);
    out.class(pair, class);
    out.vector(pair, "oam:origin", pose.translation.vector);
    out.vector(pair, "oam:axis", pose.rotation * joint.axis);
}

/// The degrees or mm in a radian or metre, for a joint with one freedom.
fn scale(kind: Kind) -> Option<f64> {
    match kind {
        Kind::Revolute | Kind::Continuous => Some(1_f64.to_degrees()),
        Kind::Prismatic => Some(MM_PER_METRE),
        _ => None,
    }
}

fn state_limit(out: &mut Statements<'_, '_>, kind: Kind, pair: &str, limit: &Limit) {
    let Some(scale) = scale(kind) else { return };
    out.line = limit.line;
    let (bounds, speed, effort) = match kind {
        Kind::Prismatic => {
            (["oam:minTranslation", "oam:maxTranslation"], ("oam:maxLinearSpeed", scale), "oam:maxForce")
        }
        _ => (["oam:minRotation", "oam:maxRotation"], ("oam:maxSpeed", scale / 6.0), "oam:maxTorque"),
    };
    let range = limit.range.filter(|_| kind != Kind::Continuous).into_iter().flatten().map(|bound| bound * scale);
    // Exporters write 0 or -1 for a speed or effort that they do not know, and infinity for no bound.
    let known = |value: Option<f64>| value.filter(|&value| value > 0.0);
    let others = [
        known(limit.velocity).map(|velocity| (speed.0, velocity * speed.1)),
        known(limit.effort).map(|value| (effort, value)),
    ];
    for (property, value) in bounds.into_iter().zip(range).chain(others.into_iter().flatten()) {
        if value.abs() < 1e30 {
            out.number(pair, property, value);
        }
    }
}

fn state_mimic(
    out: &mut Statements<'_, '_>,
    (kind, pair): (Kind, &str),
    connection: &str,
    mimic: &Mimic,
    (driver_kind, driver): (Kind, &str),
) {
    let (Some(driven_scale), Some(driving_scale)) = (scale(kind), scale(driver_kind)) else {
        let message = "this <mimic> is left out, since both joints must be revolute, continuous or prismatic";
        return out.warn(mimic.joint.line, message.into());
    };
    let coupling = out.mint(&format!("{connection}-mimic"));
    out.class(&coupling, "oam:PairCoupling");
    out.link(&coupling, "oam:drivingPair", driver);
    out.link(&coupling, "oam:drivenPair", pair);
    out.number(&coupling, "oam:couplingRatio", mimic.multiplier * driven_scale / driving_scale);
    if mimic.offset != 0.0 {
        out.number(&coupling, "oam:couplingOffset", mimic.offset * driven_scale);
    }
}
