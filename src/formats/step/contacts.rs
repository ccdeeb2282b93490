//! States what the placed geometry shows: the parts that meet or overlap, and those that are loose or doubled.

use rustc_hash::FxHashMap;

use super::features::Body;
use super::products::Design;
use super::structure::Names;
use super::writer::{Node, Thing, Writer};
use crate::geometry::{Comparison, Layout, Mating, Origin, Overlap};
use crate::mechanics::rounding::to_places;

/// `layouts` has one for each product.
pub fn state(design: &Design, names: &Names, bodies: &[Body], layouts: &[Layout], writer: &mut Writer) {
    for (assembly, layout) in layouts.iter().enumerate() {
        writer.place = design.products[assembly].place;
        writer.recognise([]);
        if let Some(extent) = layout.extent {
            for (property, size) in
                ["oam:extentX", "oam:extentY", "oam:extentZ"].into_iter().zip(&(extent.max - extent.min))
            {
                writer.number(&names.products[assembly].node, property, to_places(*size, 3));
            }
        }
        if !design.products[assembly].usages.is_empty() {
            let (copies, features) = Default::default();
            Scope { design, names, bodies, assembly, copies, features }.state(layout, writer);
        }
    }
    writer.end_recognition();
}

/// A copy, and the number of its product.
type Side = (Thing, usize);

/// One assembly, and the copies below it that have been named.
struct Scope<'a> {
    design: &'a Design,
    names: &'a Names,
    bodies: &'a [Body<'a>],
    assembly: usize,
    copies: FxHashMap<Vec<usize>, Thing>,
    /// By the local name of the copy and the number of the feature.
    features: FxHashMap<(String, usize), Node>,
}

/// A local name without that of the product which it belongs to.
fn tail(thing: &Thing) -> &str {
    thing.local.split_once('.').map_or(&thing.local, |(_, tail)| tail)
}

impl Scope<'_> {
    fn state(&mut self, layout: &Layout, writer: &mut Writer) {
        let assembly = &self.names.products[self.assembly];
        writer.truth(&assembly.node, "oam:geometryComplete", layout.is_complete);
        for path in &layout.loose {
            let (copy, _) = self.copy(path, writer);
            writer.flag(&copy.node, "oam:touchesNothing");
        }
        for members in &layout.detached {
            let group = writer.nested(&assembly.node, "oam:hasDetachedGroup");
            for path in members {
                let (copy, _) = self.copy(path, writer);
                writer.link(&group, "oam:groupMember", &copy.node);
            }
        }
        for [double, first] in &layout.doubles {
            let first = self.copy(first, writer).0;
            let double = self.copy(double, writer).0;
            writer.link(&double.node, "oam:coincidesWith", &first.node);
        }
        for meeting in &layout.meetings {
            let found = &meeting.comparison;
            writer.recognise([]);
            let sides = meeting.paths.each_ref().map(|path| self.copy(path, writer));
            let are_parts = sides.iter().all(|(_, product)| self.design.products[*product].usages.is_empty());
            let fits =
                if are_parts && found.is_connection() { self.connection(&sides, found, writer) } else { Vec::new() };
            if found.overlap.is_some() || found.is_unmeasured {
                let overlap = self.overlap(&sides, found, &fits, writer);
                writer.number(&overlap, "oam:overlapCopies", layout.copies as f64);
                if !are_parts {
                    self.bare_fits(&overlap, &sides, found, writer);
                }
            }
        }
    }

    fn faces(&self, sides: &[Side; 2], faces: [Option<usize>; 2]) -> Vec<Origin> {
        let origin =
            |((_, product), face): (&Side, Option<usize>)| Some(self.bodies[*product].shape.faces[face?].origin);
        sides.iter().zip(faces).filter_map(origin).collect()
    }

    fn mated_faces(&self, sides: &[Side; 2], features: [usize; 2]) -> Vec<Origin> {
        sides.iter().zip(features).flat_map(|((_, product), feature)| self.bodies[*product].faces_of(feature)).collect()
    }

    /// Returns the feature associations whose shaft is in the wall of its hole.
    fn connection(&mut self, sides: &[Side; 2], found: &Comparison, writer: &mut Writer) -> Vec<Node> {
        writer.recognise(match found.contacts.first() {
            Some(contact) => self.mated_faces(sides, contact.features),
            None => self.faces(sides, found.touch.map_or([None; 2], |touch| touch.faces.map(Some))),
        });
        let [(first, _), (second, _)] = sides;
        let local = format!("{}--{}", first.local, tail(second));
        let connection = writer.reserve(local, format!("{} with {}", first.label, second.label));
        writer.describe(&connection, "oam:Connection");
        writer.flag(&connection.node, "oam:inferred");
        writer.link(&self.names.products[self.assembly].node, "oam:hasArtifactAssociation", &connection.node);
        writer.link(&connection.node, "oam:associates", &first.node);
        writer.link(&connection.node, "oam:associates", &second.node);
        let mut fits = Vec::new();
        for contact in &found.contacts {
            writer.recognise(self.mated_faces(sides, contact.features));
            let node = writer.nested(&connection.node, "oam:hasFeatureAssociation");
            writer.flag(&node, "oam:inferred");
            for ((copy, product), number) in sides.iter().zip(contact.features) {
                let feature = self.feature(copy, &self.bodies[*product].features[number], number, writer);
                writer.link(&node, "oam:mates", &feature);
            }
            match contact.mating {
                Mating::ShaftAside | Mating::FacesApart => {}
                Mating::OffsetHoles(offset) | Mating::ShaftInWall(offset) => {
                    writer.number(&node, "oam:axisOffset", offset)
                }
                Mating::ShaftInHole | Mating::FaceOnFace => {
                    let mate = writer.nested(&node, "oam:hasConstraint");
                    let is_round = contact.mating == Mating::ShaftInHole;
                    writer.class(&mate, if is_round { "oam:Coaxial" } else { "oam:Incidence" });
                }
            }
            fits.extend(contact.ring.map(|_| node));
        }
        fits
    }

    /// An assembly's own solid is in no association, so its fits name their features themselves.
    fn bare_fits(&self, overlap: &Node, sides: &[Side; 2], found: &Comparison, writer: &mut Writer) {
        for contact in found.contacts.iter().filter(|contact| contact.ring.is_some()) {
            writer.recognise(self.mated_faces(sides, contact.features));
            let fit = writer.nested(overlap, "oam:atFit");
            for ((_, product), number) in sides.iter().zip(contact.features) {
                writer.link(&fit, "oam:fitFeature", &self.bodies[*product].features[number].node);
            }
            if let Mating::ShaftInWall(offset) = contact.mating {
                writer.number(&fit, "oam:axisOffset", offset);
            }
        }
    }

    /// One that could not be measured has no volume.
    fn overlap(&self, sides: &[Side; 2], found: &Comparison, fits: &[Node], writer: &mut Writer) -> Node {
        let worst = found.overlap_beyond_fits.or(found.overlap);
        writer.recognise(self.faces(sides, worst.map_or([None; 2], |overlap| overlap.faces)));
        let [(first, _), (second, _)] = sides;
        let local = format!("{}--{}.overlap", first.local, tail(second));
        let thing = writer.reserve(local, format!("overlap of {} and {}", first.label, second.label));
        writer.describe(&thing, "oam:Overlap");
        let node = &thing.node;
        writer.link(&self.names.products[self.assembly].node, "oam:hasOverlap", node);
        writer.link(node, "oam:overlapOf", &first.node);
        writer.link(node, "oam:overlapOf", &second.node);
        let Some(Overlap { volume, depth, position, .. }) = found.overlap else { return thing.node };
        writer.measurement(node, "oam:overlapVolume", volume, 4);
        writer.number(node, "oam:overlapDepth", to_places(depth, 3));
        writer.vector(node, "oam:overlapPosition", worst.map_or(position, |worst| worst.position), 3);
        let beyond = found.overlap_beyond_fits.unwrap_or_default();
        writer.measurement(node, "oam:volumeBeyondFits", beyond.volume, 4);
        writer.number(node, "oam:depthBeyondFits", to_places(beyond.depth, 3));
        for fit in fits {
            writer.link(node, "oam:atFit", fit);
        }
        thing.node
    }

    /// The usage or nested usage at the end of a path, and its product. The triples that follow stand at its line.
    fn copy(&mut self, path: &[usize], writer: &mut Writer) -> (Thing, usize) {
        let (mut outer, mut product) = (self.names.products[self.assembly].clone(), self.assembly);
        for (level, &child) in path.iter().enumerate() {
            let number = self.names.order[product][child];
            let (inner, usage) = (&self.names.usages[product][number], &self.design.products[product].usages[number]);
            (writer.place, product) = (usage.place, usage.product);
            let nest = || {
                let nested = writer
                    .reserve(format!("{}.{}", outer.local, tail(inner)), format!("{}/{}", outer.label, inner.label));
                writer.describe(&nested, "oam:NestedUsage");
                writer.link(&nested.node, "oam:outerUsage", &outer.node);
                writer.link(&nested.node, "oam:innerUsage", &inner.node);
                nested
            };
            outer = if level == 0 { inner } else { self.copies.entry(path[..=level].to_vec()).or_insert_with(nest) }
                .clone();
        }
        (outer, product)
    }

    fn feature(&mut self, copy: &Thing, feature: &Thing, number: usize, writer: &mut Writer) -> Node {
        let usage = || {
            let usage = writer.member(copy, &tail(feature).replace('-', " "), "oam:AssemblyFeatureUsage").node;
            writer.link(&usage, "oam:usageOf", &feature.node);
            writer.link(&usage, "oam:usedIn", &copy.node);
            usage
        };
        self.features.entry((copy.local.clone(), number)).or_insert_with(usage).clone()
    }
}
