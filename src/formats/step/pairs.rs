//! States the kinematic pairs of ISO 10303-105, as AP214 and AP242 write them.

use rustc_hash::FxHashMap;

use super::Result;
use super::geometry::{Geometry, frame};
use super::part21::{Entity, Field, File, Id};
use super::products::Design;
use super::structure::Names;
use super::units::Units;
use super::writer::{Node, Place, Thing, Writer};
use crate::geometry::{Placement, Vector};

/// The numbers that follow a pair's joint: the property of each, and whether it is an angle.
type Numbers = &'static [(&'static str, bool)];

const KINDS: [(&str, &str, Numbers); 9] = [
    ("REVOLUTE_PAIR", "oam:RevolutePair", &[("oam:minRotation", true), ("oam:maxRotation", true)]),
    ("PRISMATIC_PAIR", "oam:PrismaticPair", &[("oam:minTranslation", false), ("oam:maxTranslation", false)]),
    ("SCREW_PAIR", "oam:ScrewPair", &[("oam:pitch", false), ("oam:minRotation", true), ("oam:maxRotation", true)]),
    (
        "CYLINDRICAL_PAIR",
        "oam:CylindricalPair",
        &[
            ("oam:minTranslation", false),
            ("oam:maxTranslation", false),
            ("oam:minRotation", true),
            ("oam:maxRotation", true),
        ],
    ),
    ("SPHERICAL_PAIR", "oam:SphericalPair", &[]),
    ("UNIVERSAL_PAIR", "oam:UniversalPair", &[]),
    ("PLANAR_PAIR", "oam:PlanarPair", &[]),
    ("FULLY_CONSTRAINED_PAIR", "oam:FullyConstrainedPair", &[]),
    ("UNCONSTRAINED_PAIR", "oam:UnconstrainedPair", &[]),
];

/// A kinematic link: the usages that move as one, and the units of its frames.
struct Link<'a> {
    usages: Vec<&'a Thing>,
    units: Units,
}

fn is_pair(name: &str) -> bool {
    name.ends_with("_PAIR") || name.ends_with("_PAIR_WITH_RANGE")
}

pub fn state(design: &Design, names: &Names, writer: &mut Writer) -> Result<()> {
    for (number, file) in design.files.iter().enumerate() {
        if file.all(&["KINEMATIC_JOINT"]).next().is_none() {
            continue;
        }
        let links = links(design, names, number)?;
        for pair in file.all_where(is_pair) {
            writer.place = Place { file: number, line: pair.line };
            if let Some(cause) = state_pair(&pair, &links, writer)? {
                writer.warn(writer.place, format!("the kinematic pair #{} is left out, since {cause}", pair.id));
            }
        }
        let mut groups: Vec<_> = links.iter().filter(|(_, link)| link.usages.len() > 1).collect();
        groups.sort_by_key(|(_, link)| &link.usages[0].local);
        for (&id, link) in groups {
            writer.place = Place { file: number, line: file.entity(id).map_or(0, |entity| entity.line) };
            let group = writer.member(link.usages[0], "link", "oam:FixedConnection");
            link.usages.iter().for_each(|usage| writer.link(&group.node, "oam:associates", &usage.node));
        }
    }
    Ok(())
}

fn links<'a>(design: &Design, names: &'a Names, number: usize) -> Result<FxHashMap<Id, Link<'a>>> {
    let file: &File = &design.files[number];
    let (mut by_entity, mut by_shape) = (FxHashMap::default(), FxHashMap::<Id, Vec<&Thing>>::default());
    for (product, things) in
        design.products.iter().zip(&names.usages).filter(|(product, _)| product.place.file == number)
    {
        for (usage, thing) in product.usages.iter().zip(things) {
            by_entity.insert(usage.entity, thing);
            let child = Some(&design.products[usage.product]).filter(|child| child.place.file == number);
            for shape in child.into_iter().flat_map(|child| design.shapes[number].representations(child.entity)) {
                by_shape.entry(shape).or_default().push(thing);
            }
        }
    }
    // AP242 names the usage of each link. AP214 names only its shape, which must then be used once.
    let mut named = FxHashMap::default();
    for context in file.all(&["CONTEXT_DEPENDENT_KINEMATIC_LINK_REPRESENTATION"]) {
        named.insert(context.at(0).id(), context.at(1).entity()?.at(2).id().and_then(|usage| by_entity.get(&usage)));
    }
    let relations = file.all(&["KINEMATIC_LINK_REPRESENTATION_RELATION"]);
    let represented: FxHashMap<_, _> = relations.map(|relation| (relation.at(1).id(), relation.at(0).id())).collect();
    let mut links = FxHashMap::default();
    for association in file.all(&["KINEMATIC_LINK_REPRESENTATION_ASSOCIATION"]) {
        let representation = association.at(2).entity()?;
        let link = representation.at(3).id().or_else(|| *represented.get(&Some(representation.id))?);
        let only_use = || by_shape.get(&association.at(3).id()?).filter(|uses| uses.len() == 1)?.first();
        if let Some((link, usage)) = link.zip(named.get(&Some(association.id)).copied().flatten().or_else(only_use)) {
            let units = Units::of(&representation)?;
            links.entry(link).or_insert(Link { usages: Vec::new(), units }).usages.push(usage);
        }
    }
    Ok(links)
}

/// Returns why it cannot be stated, if so.
fn state_pair(pair: &Entity, links: &FxHashMap<Id, Link>, writer: &mut Writer) -> Result<Option<&'static str>> {
    let kind = pair.kind().trim_end_matches("_WITH_RANGE");
    let Some((_, class, numbers)) = KINDS.iter().find(|(name, ..)| *name == kind) else {
        return Ok(Some("pairs of its kind are not read"));
    };
    // The editions differ in the names before the two frames and the joint, and in the freedoms after them.
    let fields = pair.fields();
    let start = fields.iter().position(|field| field.id().is_some()).unwrap_or(fields.len());
    let [first_frame, second_frame, joint, ref rest @ ..] = fields[start..] else {
        return Err(pair.error("lacks its two frames and its joint"));
    };
    let (freedoms, values) = rest.split_at(if rest.len() >= 6 { 6 } else { 0 });
    let joint = joint.entity()?;
    let ends: Vec<&Link> = joint.fields().into_iter().filter_map(|end| links.get(&end.id()?)).collect();
    let [first, second] = ends[..] else { return Ok(Some("the file does not say which components its links are")) };

    let [one, other] = [first, second].map(|link| link.usages[0]);
    let name = Some(pair.at(0).text())
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| format!("{} to {}", one.label, other.label));
    let local = format!("{}--{}.pair", one.local, other.local.rsplit('.').next().unwrap_or_default());
    let connection = writer.reserve(local, name);
    writer.describe(
        &connection,
        if kind == "FULLY_CONSTRAINED_PAIR" { "oam:FixedConnection" } else { "oam:MovableConnection" },
    );
    let node: Node = writer.nested(&connection.node, "oam:hasKinematicPair");
    writer.class(&node, class);
    if kind == "PRISMATIC_PAIR" && freedoms.first().is_some_and(|freedom| freedom.word().is_empty()) {
        writer.warn(writer.place, "this prismatic pair does not say along which axis it slides, so z is taken".into());
    }
    let turn = if kind == "PRISMATIC_PAIR" { slide_to_z(freedoms) } else { Placement::identity() };
    for (side, link, placement) in [("first", first, first_frame), ("second", second, second_frame)] {
        writer.link(&connection.node, "oam:associates", &link.usages[0].node);
        writer.link(&node, &format!("oam:{side}Link"), &link.usages[0].node);
        writer.frame(&node, &format!("oam:{side}Frame"), &(Geometry(link.units.length).placement(placement)? * turn));
    }
    for (&(property, is_angle), value) in
        numbers.iter().zip(values).filter(|(_, value)| value.optional_number().is_some())
    {
        writer.number(&node, property, value.number()? * if is_angle { first.units.angle } else { first.units.length });
    }
    Ok(None)
}

/// A prismatic pair slides along the axis that its freedoms name, and without them along z, as the vocabulary's does.
fn slide_to_z(freedoms: &[Field]) -> Placement {
    let axis = freedoms.iter().take(3).position(|freedom| freedom.word() == "T");
    frame(Vector::zeros(), axis.map(|axis| Vector::ith(axis, 1.0)), None)
}
