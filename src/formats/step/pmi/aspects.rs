//! Finds the feature that a shape aspect stands for, by way of its faces.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Pmi;
use super::dimensions::{is_dimension, measured};
use crate::formats::step::Result;
use crate::formats::step::part21::{Entity, File, Id};
use crate::formats::step::writer::{Node, Thing};
use crate::geometry::Form;

/// How the shape aspects of a file are tied to geometry and to each other.
#[derive(Default)]
pub struct Aspects {
    items: FxHashMap<Id, Vec<Id>>,
    /// The members of a composite aspect, or what a centre or an axis is derived from.
    members: FxHashMap<Id, Vec<Id>>,
    /// The features and targets of each datum.
    pub bases: FxHashMap<Id, Vec<Id>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Item {
    /// One that was found in the solid, by number.
    Feature(usize),
    /// Any other face, an edge or a point; or an aspect that has no geometry.
    Entity(Id),
}

#[derive(Clone)]
pub struct Target {
    pub product: usize,
    pub feature: Thing,
    /// What a size or a tolerance applies to: each member of a pattern, or else the feature itself.
    pub each: Vec<Node>,
}

fn is_group(aspect: &Entity) -> bool {
    let words = ["COMPOSITE", "ALL_AROUND", "BETWEEN", "CONTINUOUS", "DATUM_FEATURE"];
    aspect.has_type(|name| words.iter().any(|word| name.contains(word)))
}

impl Aspects {
    pub fn read(file: &File) -> Result<Aspects> {
        let mut aspects = Aspects::default();
        for usage in file.all(&["GEOMETRIC_ITEM_SPECIFIC_USAGE", "ITEM_IDENTIFIED_REPRESENTATION_USAGE"]) {
            if let Some(aspect) = usage.at(2).id() {
                aspects.items.entry(aspect).or_default().extend(usage.at(4).items().filter_map(|item| item.id()));
            }
        }
        // Before AP242, an aspect had a representation of its own.
        for link in file.all(&["SHAPE_DEFINITION_REPRESENTATION"]) {
            let property = link.at(0).entity()?;
            if let Some(aspect) = property.at(2).id().filter(|_| property.kind() == "PROPERTY_DEFINITION") {
                let items = link.at(1).entity()?.of("REPRESENTATION", 0, 1).entities()?;
                aspects
                    .items
                    .entry(aspect)
                    .or_default()
                    .extend(items.iter().filter(|item| item.is("ADVANCED_FACE")).map(|face| face.id));
            }
        }
        for link in file.all(&["SHAPE_ASPECT_RELATIONSHIP", "SHAPE_ASPECT_DERIVING_RELATIONSHIP"]) {
            if link.kind().is_empty() {
                continue;
            }
            let (from, to) = (link.at(2).entity()?, link.at(3).entity()?);
            if to.is("DATUM") || from.is("DATUM") {
                let (datum, base) = if to.is("DATUM") { (to.id, from.id) } else { (from.id, to.id) };
                aspects.bases.entry(datum).or_default().push(base);
            } else if is_group(&from) || !aspects.items.contains_key(&from.id) {
                aspects.members.entry(from.id).or_default().push(to.id);
            }
        }
        for link in file.all(&["FEATURE_FOR_DATUM_TARGET_RELATIONSHIP"]) {
            aspects.members.entry(link.at(3).entity()?.id).or_default().push(link.at(2).entity()?.id);
        }
        Ok(aspects)
    }

    fn geometry(&self, aspects: &[Id]) -> Vec<Id> {
        let (mut pending, mut seen, mut items) = (aspects.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(aspect) = pending.pop() {
            if seen.insert(aspect) {
                items.extend(self.items.get(&aspect).into_iter().flatten());
                pending.extend(self.members.get(&aspect).into_iter().flatten());
            }
        }
        items
    }
}

impl Pmi<'_, '_, '_> {
    pub(super) fn owner(&self, aspect: &Entity) -> Option<usize> {
        let shape =
            if aspect.is("PRODUCT_DEFINITION_SHAPE") { Some(aspect.id) } else { aspect.of("SHAPE_ASPECT", 0, 2).id() };
        self.owners.get(&shape?).copied()
    }

    /// The feature for a shape aspect, for the aspects that a dimension measures, or for a whole shape.
    pub(super) fn target(&mut self, entity: &Entity) -> Result<Option<Target>> {
        let is_aspect = self.owner(entity).is_some();
        let measured = if !is_aspect && entity.has_type(is_dimension) { measured(entity)? } else { Vec::new() };
        let aspects: Vec<&Entity> = if measured.is_empty() { vec![entity] } else { measured.iter().collect() };
        let Some(product) = self.owner(aspects[0]) else { return Ok(None) };
        let body = &self.bodies[product];
        let mut geometry = self.aspects.geometry(&Vec::from_iter(aspects.iter().map(|aspect| aspect.id)));
        // Lines and points beside the faces only show where the dimension is drawn.
        let is_face = |id: &Id| self.file.entity(*id).is_some_and(|item| item.is("ADVANCED_FACE"));
        if geometry.iter().any(is_face) {
            geometry.retain(is_face);
        }
        let item = |id: Id| body.by_face.get(&id).map_or(Item::Entity(id), |&feature| Item::Feature(feature));
        let mut items: Vec<Item> = geometry.into_iter().map(item).collect();
        items.sort();
        items.dedup();
        if items.is_empty() {
            items.push(Item::Entity(aspects[0].id));
        }
        Ok(Some(self.feature(product, items, aspects[0].line)))
    }

    fn feature(&mut self, product: usize, items: Vec<Item>, line: u32) -> Target {
        if let Some(known) = self.targets.get(&(product, items.clone())) {
            return known.clone();
        }
        let body = &self.bodies[product];
        let found = |item: &Item| if let Item::Feature(number) = *item { Some(number) } else { None };
        let members: Vec<usize> = items.iter().filter_map(found).collect();
        let nodes = members.iter().map(|&member| body.features[member].node.clone());
        let (feature, is_pattern) = match items[..] {
            [Item::Feature(number)] => (body.features[number].clone(), false),
            _ => {
                let first = members.first().map(|&first| &body.shape.features.all[first]);
                let is_alike = |&member: &usize| {
                    let own = &body.shape.features.all[member];
                    first.is_some_and(|first| {
                        own.form != Form::Plane && own.form == first.form && (own.radius - first.radius).abs() < 1e-3
                    })
                };
                let is_pattern = members.len() == items.len() && members.iter().all(is_alike);
                let gap = match members[..] {
                    [one, other] if items.len() == 2 => {
                        body.shape.features.all[one].gap_to(&body.shape.features.all[other])
                    }
                    _ => None,
                };
                let (kind, class) = match gap {
                    Some(gap) if gap > 0.0 => ("slot", "oam:Slot"),
                    Some(_) => ("tab", "oam:Tab"),
                    None if is_pattern => ("pattern", "oam:FeaturePattern"),
                    None => self.other_kind(&items),
                };
                self.writer.place.line = line;
                let feature = self.numbered(product, kind, class);
                self.writer.link(&self.names.products[product].node, "cpm:hasFeature", &feature.node);
                nodes.clone().for_each(|member| self.writer.link(&feature.node, "cpm:subFeature", &member));
                gap.into_iter().for_each(|gap| self.writer.number(&feature.node, "oam:width", gap.abs()));
                (feature, is_pattern)
            }
        };
        let each = if is_pattern { nodes.collect() } else { vec![feature.node.clone()] };
        self.targets.entry((product, items)).or_insert(Target { product, feature, each }).clone()
    }

    /// For faces of one kind that is not looked for in the solid, and for mixtures.
    fn other_kind(&self, items: &[Item]) -> (&'static str, &'static str) {
        let kind = |item: &Item| {
            let Item::Entity(id) = *item else { return None };
            let entity = self.file.entity(id)?;
            if entity.is("PRODUCT_DEFINITION_SHAPE") {
                return Some(("body", "oam:WholeArtifactFeature"));
            }
            match entity.is("ADVANCED_FACE").then(|| entity.at(2).entity().ok())??.kind() {
                "CYLINDRICAL_SURFACE" => Some(("arc", "oam:CylindricalFeature")),
                "CONICAL_SURFACE" => Some(("cone", "oam:ConicalFeature")),
                "SPHERICAL_SURFACE" => Some(("sphere", "oam:SphericalFeature")),
                "TOROIDAL_SURFACE" => Some(("torus", "oam:ToroidalFeature")),
                _ => None,
            }
        };
        let first = items.first().and_then(kind).filter(|&first| items.iter().all(|item| kind(item) == Some(first)));
        first.unwrap_or(("feature", "oam:OAMFeature"))
    }
}
