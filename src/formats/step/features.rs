//! States the holes, shafts and planar faces of each product.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::part21::Id;
use super::products::Design;
use super::structure::Names;
use super::writer::{Thing, Writer};
use crate::geometry::{Form, Origin, Shape};

/// The geometry of one product.
pub struct Body<'a> {
    pub shape: &'a Shape,
    /// One for each feature of the shape.
    pub features: Vec<Thing>,
    /// The feature that each face entity is part of.
    pub by_face: FxHashMap<Id, usize>,
}

impl Body<'_> {
    pub fn faces_of(&self, feature: usize) -> impl Iterator<Item = Origin> + Clone {
        self.shape.features.all[feature].faces.iter().map(|&face| self.shape.faces[face].origin)
    }
}

pub fn state<'a>(design: &Design, names: &Names, shapes: &'a [Arc<Shape>], writer: &mut Writer) -> Vec<Body<'a>> {
    let mut bodies = Vec::new();
    for ((product, owner), shape) in design.products.iter().zip(&names.products).zip(shapes) {
        writer.place = product.place;
        let mut body = Body { shape, features: Vec::new(), by_face: FxHashMap::default() };
        let mut counts = [0; 3];
        for (number, feature) in shape.features.all.iter().enumerate() {
            let faces: Vec<Origin> = body.faces_of(number).collect();
            body.by_face.extend(faces.iter().map(|face| (face.entity, number)));
            writer.place.line = faces.iter().map(|face| face.line).min().unwrap_or_default();
            writer.recognise(faces);
            let (word, class) = match feature.form {
                Form::Hole => ("hole", "oam:CylindricalHole"),
                Form::Shaft => ("shaft", "oam:CylindricalShaft"),
                Form::Plane => ("face", "oam:PlanarFace"),
            };
            counts[feature.form as usize] += 1;
            let thing = writer.member(owner, &format!("{word} {}", counts[feature.form as usize]), class);
            writer.link(&owner.node, "cpm:hasFeature", &thing.node);
            writer.flag(&thing.node, "oam:inferred");
            writer.axis(&thing.node, feature.origin, feature.axis);
            if feature.form != Form::Plane {
                writer.number(&thing.node, "oam:diameter", feature.radius * 2.0);
                writer.number(&thing.node, "oam:length", feature.length);
            }
            body.features.push(thing);
        }
        bodies.push(body);
    }
    writer.end_recognition();
    bodies
}
