//! The links and joints of a URDF file, in its own units: metres, radians and kilograms.

use std::io::BufRead;

use nalgebra::{Isometry3, Matrix3, UnitQuaternion, Vector3};

use crate::formats::error::{Position, ReadError, excerpt};
use crate::formats::read::xml::{Element, Event, XmlReader};
use crate::mechanics::vector::symmetric_tensor;

pub struct Robot {
    pub name: String,
    pub at: Position,
    pub links: Vec<Link>,
    pub joints: Vec<Joint>,
}

pub struct Link {
    pub name: String,
    pub at: Position,
    pub inertial: Option<Inertial>,
}

/// In the link's coordinates. Each value comes with its line.
pub struct Inertial {
    pub mass: Option<(f64, u32)>,
    pub center: Vector3<f64>,
    pub inertia: Option<(Matrix3<f64>, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Revolute,
    Continuous,
    Prismatic,
    Fixed,
    Floating,
    Planar,
    /// Beyond the specification, but read by several simulators.
    Spherical,
}

pub struct Joint {
    pub name: String,
    pub at: Position,
    pub kind: Kind,
    pub parent: Reference,
    pub child: Reference,
    pub origin: Isometry3<f64>,
    pub axis: Vector3<f64>,
    pub limit: Option<Limit>,
    pub mimic: Option<Mimic>,
}

pub struct Reference {
    pub name: String,
    pub line: u32,
}

pub struct Limit {
    pub range: Option<[f64; 2]>,
    pub effort: Option<f64>,
    pub velocity: Option<f64>,
    pub line: u32,
}

pub struct Mimic {
    pub joint: Reference,
    pub multiplier: f64,
    pub offset: f64,
}

struct Node {
    element: Element,
    at: Position,
    children: Vec<Node>,
}

/// `<robot>`, `<link>`, `<inertial>`, `<mass>`. What lies deeper is only checked for its syntax.
const DEPTH: usize = 4;

fn unexpanded(at: Position) -> ReadError {
    ReadError::at(
        at,
        "this is a xacro file whose macros are not expanded; run `xacro FILE > robot.urdf` and give the result",
    )
}

fn tree(input: &mut dyn BufRead) -> Result<Node, ReadError> {
    let mut reader = XmlReader::new(input);
    let (mut open, mut depth, mut root): (Vec<Node>, usize, _) = (Vec::new(), 0, None);
    reader.allow_undeclared_prefixes();
    while let Some((event, at)) = reader.next()? {
        match event {
            Event::Start(element) if element.name.prefix() == "xacro" => return Err(unexpanded(at)),
            Event::Start(element) => {
                depth += 1;
                open.extend((depth <= DEPTH).then(|| Node { element, at, children: Vec::new() }));
            }
            Event::End => {
                match (if depth <= DEPTH { open.pop() } else { None }, open.last_mut()) {
                    (Some(node), Some(parent)) => parent.children.push(node),
                    (node, _) => root = node,
                }
                depth -= 1;
            }
            Event::Text(_) => {}
        }
    }
    root.ok_or_else(|| ReadError::new("the file has no <robot>"))
}

impl Node {
    fn tag(&self) -> &str {
        &self.element.name.qualified
    }

    fn error(&self, message: String) -> ReadError {
        ReadError::at(self.at, message)
    }

    fn all(&self, tag: &'static str) -> impl Iterator<Item = &Node> {
        self.children.iter().filter(move |child| child.tag() == tag)
    }

    /// The first, as the reference parser takes it.
    fn child(&self, tag: &'static str) -> Option<&Node> {
        self.all(tag).next()
    }

    fn attribute(&self, name: &str) -> Result<Option<&str>, ReadError> {
        match self.element.attribute(name) {
            Some(text) if text.contains("${") || text.contains("$(") => Err(unexpanded(self.at)),
            text => Ok(text.map(str::trim).filter(|text| !text.is_empty())),
        }
    }

    fn required(&self, name: &str) -> Result<&str, ReadError> {
        self.attribute(name)?.ok_or_else(|| self.error(format!("<{}> has no {name}", self.tag())))
    }

    fn numbers<const N: usize>(&self, name: &str) -> Result<Option<[f64; N]>, ReadError> {
        let Some(text) = self.attribute(name)? else { return Ok(None) };
        let is_limit = self.tag() == "limit";
        let number =
            |word: &str| word.parse().ok().filter(|number: &f64| number.abs() < 1e100 || is_limit && !number.is_nan());
        let numbers: Option<Vec<f64>> = text.split_whitespace().map(number).collect();
        numbers.and_then(|numbers| numbers.try_into().ok()).map(Some).ok_or_else(|| {
            let needed = if N == 1 { "a number".into() } else { format!("{N} numbers with spaces between") };
            let advice = if text.contains(',') { ", with a decimal point and no comma" } else { "" };
            self.error(format!("{name}={:?} of <{}> must be {needed}{advice}", excerpt(text, 60), self.tag()))
        })
    }

    fn number(&self, name: &str) -> Result<Option<f64>, ReadError> {
        Ok(self.numbers(name)?.map(|[number]| number))
    }

    fn needed_number(&self, name: &str) -> Result<f64, ReadError> {
        self.required(name)?;
        Ok(self.number(name)?.unwrap_or_default())
    }

    fn origin(&self) -> Result<Isometry3<f64>, ReadError> {
        let Some(origin) = self.child("origin") else { return Ok(Isometry3::identity()) };
        let [roll, pitch, yaw] = origin.numbers("rpy")?.unwrap_or_default();
        let rotation = match origin.numbers("quat_xyzw")? {
            Some(parts) => {
                UnitQuaternion::try_new(parts.into(), 1e-9).ok_or_else(|| origin.error("quat_xyzw is zero".into()))?
            }
            None => UnitQuaternion::from_euler_angles(roll, pitch, yaw),
        };
        Ok(Isometry3::from_parts(origin.numbers::<3>("xyz")?.unwrap_or_default().into(), rotation))
    }

    fn reference(&self, attribute: &str) -> Result<Reference, ReadError> {
        Ok(Reference { name: self.required(attribute)?.into(), line: self.at.line })
    }
}

pub fn robot(input: &mut dyn BufRead) -> Result<Robot, ReadError> {
    let root = tree(input)?;
    let links = root.all("link").map(link).collect::<Result<Vec<_>, _>>()?;
    if links.is_empty() {
        return Err(root.error("this <robot> has no <link>, so it is no URDF description".into()));
    }
    let joints = root.all("joint").map(joint).collect::<Result<_, _>>()?;
    Ok(Robot { name: root.attribute("name")?.unwrap_or_default().into(), at: root.at, links, joints })
}

fn link(node: &Node) -> Result<Link, ReadError> {
    Ok(Link {
        name: node.required("name")?.into(),
        at: node.at,
        inertial: node.child("inertial").map(inertial).transpose()?,
    })
}

fn inertial(node: &Node) -> Result<Inertial, ReadError> {
    let origin = node.origin()?;
    let tensor = |node: &Node| {
        let (xx, yy, zz) = (node.needed_number("ixx")?, node.needed_number("iyy")?, node.needed_number("izz")?);
        let product = |name| node.number(name).map(Option::unwrap_or_default);
        let (xy, xz, yz) = (product("ixy")?, product("ixz")?, product("iyz")?);
        let turn = origin.rotation.to_rotation_matrix().into_inner();
        Ok((turn * symmetric_tensor([xx, xy, xz, yy, yz, zz]) * turn.transpose(), node.at.line))
    };
    Ok(Inertial {
        mass: node.child("mass").map(|mass| Ok((mass.needed_number("value")?, mass.at.line))).transpose()?,
        center: origin.translation.vector,
        inertia: node.child("inertia").map(tensor).transpose()?,
    })
}

fn joint(node: &Node) -> Result<Joint, ReadError> {
    let name = node.required("name")?;
    let kind = match node.required("type")? {
        "revolute" => Kind::Revolute,
        "continuous" => Kind::Continuous,
        "prismatic" => Kind::Prismatic,
        "fixed" => Kind::Fixed,
        "floating" => Kind::Floating,
        "planar" => Kind::Planar,
        "spherical" | "ball" => Kind::Spherical,
        other => {
            return Err(node.error(format!(
                "the joint type {:?} is unknown; there are revolute, continuous, prismatic, fixed, floating and planar",
                excerpt(other, 40)
            )));
        }
    };
    let end = |tag| {
        node.child(tag).ok_or_else(|| node.error(format!("the joint {name:?} has no <{tag}>")))?.reference("link")
    };
    let mut axis = Vector3::x();
    if let Some(stated) = node.child("axis").filter(|_| !matches!(kind, Kind::Fixed | Kind::Floating | Kind::Spherical))
    {
        let direction = stated.numbers("xyz")?.map_or(axis, Vector3::from).try_normalize(1e-12);
        axis = direction.ok_or_else(|| stated.error(format!("the axis of the joint {name:?} has no length")))?;
    }
    let limit = |node: &Node| {
        let (lower, upper) = (node.number("lower")?, node.number("upper")?);
        // The specification makes a missing bound 0.
        let range = lower.or(upper).map(|_| [lower, upper].map(Option::unwrap_or_default));
        Ok(Limit { range, effort: node.number("effort")?, velocity: node.number("velocity")?, line: node.at.line })
    };
    let mimic = |node: &Node| {
        let (multiplier, offset) = (node.number("multiplier")?.unwrap_or(1.0), node.number("offset")?.unwrap_or(0.0));
        Ok(Mimic { joint: node.reference("joint")?, multiplier, offset })
    };
    Ok(Joint {
        name: name.into(),
        at: node.at,
        kind,
        parent: end("parent")?,
        child: end("child")?,
        origin: node.origin()?,
        axis,
        limit: node.child("limit").map(limit).transpose()?,
        mimic: node.child("mimic").map(mimic).transpose()?,
    })
}
