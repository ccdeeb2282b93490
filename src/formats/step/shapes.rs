//! Which representations make up each product's shape, and where a usage puts its product.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Result;
use super::geometry::Geometry;
use super::part21::{Entity, File, Id};
use super::units::Units;
use crate::geometry::Pose;

const RELATIONSHIP: &str = "REPRESENTATION_RELATIONSHIP";
const TRANSFORMED: &str = "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION";

/// The links between the products and representations of one file.
#[derive(Default)]
pub struct Shapes {
    /// The product definition or usage that each shape belongs to.
    pub owners: FxHashMap<Id, Id>,
    /// The representations that are given for each product definition or usage.
    given: FxHashMap<Id, Vec<Id>>,
    /// Representations that are in the same coordinates, both ways.
    joined: FxHashMap<Id, Vec<Id>>,
    /// The relationship that places each usage.
    placers: FxHashMap<Id, Id>,
    /// For a representation, the relationships that place others in it without a usage.
    pub inserts: FxHashMap<Id, Vec<Id>>,
    /// Each representation that is given for a product definition or usage.
    heads: FxHashSet<Id>,
}

pub enum Placed {
    At(Pose),
    Scaled,
    Unknown,
}

impl Shapes {
    pub fn read(file: &File) -> Result<Shapes> {
        let mut shapes = Shapes::default();
        for shape in file.all(&["PRODUCT_DEFINITION_SHAPE"]) {
            shapes.owners.insert(shape.id, shape.of("PROPERTY_DEFINITION", 0, 2).entity()?.id);
        }
        for link in file.all(&["SHAPE_DEFINITION_REPRESENTATION"]) {
            let owner = shapes.owners.get(&link.at(0).entity()?.id);
            if let Some((&owner, representation)) = owner.zip(link.at(1).optional_entity()?) {
                shapes.given.entry(owner).or_default().push(representation.id);
                shapes.heads.insert(representation.id);
            }
        }
        for link in file.all(&["CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"]) {
            if let Some(&usage) = shapes.owners.get(&link.at(1).entity()?.id) {
                shapes.placers.insert(usage, link.at(0).entity()?.id);
            }
        }
        let placers: FxHashSet<Id> = shapes.placers.values().copied().collect();
        for link in file.all(&["SHAPE_REPRESENTATION_RELATIONSHIP"]).filter(|link| !placers.contains(&link.id)) {
            let [Some(first), Some(second)] = [2, 3].map(|index| link.of(RELATIONSHIP, 0, index).id()) else {
                continue;
            };
            if !link.is(TRANSFORMED) {
                shapes.joined.entry(first).or_default().push(second);
                shapes.joined.entry(second).or_default().push(first);
            } else if !shapes.heads.contains(&first) {
                shapes.inserts.entry(second).or_default().push(link.id);
            }
        }
        Ok(shapes)
    }

    pub fn has_shape(&self, definition: Id) -> bool {
        self.given.contains_key(&definition)
    }

    pub fn is_given(&self, representation: Id) -> bool {
        self.heads.contains(&representation)
    }

    /// Those that are given for it, and those that are joined to them and are not another product's.
    pub fn representations(&self, definition: Id) -> Vec<Id> {
        let mut found = self.given.get(&definition).cloned().unwrap_or_default();
        let mut seen: FxHashSet<Id> = found.iter().copied().collect();
        let mut next = 0;
        while let Some(representation) = found.get(next) {
            let joined = self.joined.get(representation).into_iter().flatten();
            found.extend(joined.filter(|&&other| !self.is_given(other) && seen.insert(other)));
            next += 1;
        }
        found
    }
}

/// Finds placements. An assembly's representation lists an item for each usage, so it is decoded only once.
pub struct Placer<'a> {
    file: &'a File,
    shapes: &'a Shapes,
    contents: FxHashMap<Id, (Geometry, FxHashSet<Id>)>,
    representations: FxHashMap<Id, FxHashSet<Id>>,
    /// For an assembly, the mapped items that no usage has taken yet, by the representation that they show.
    mapped: FxHashMap<Id, FxHashMap<Id, VecDeque<(Id, Geometry)>>>,
}

impl<'a> Placer<'a> {
    pub fn new(file: &'a File, shapes: &'a Shapes) -> Self {
        let (contents, representations, mapped) = Default::default();
        Self { file, shapes, contents, representations, mapped }
    }

    pub fn usage(&mut self, usage: Id, parent: Id, child: Id) -> Result<Placed> {
        let placed = |placement: Option<Pose>| placement.map_or(Placed::Scaled, Placed::At);
        if let Some(link) = self.shapes.placers.get(&usage).and_then(|&link| self.file.entity(link)) {
            let [first, second] = [2, 3].map(|index| link.of(RELATIONSHIP, 0, index).id());
            let mut votes = |of_parent, of_child| self.has(parent, of_parent) as u8 + self.has(child, of_child) as u8;
            let is_parent_first = votes(first, second) > votes(second, first);
            let placement = self.relationship(&link)?;
            return Ok(placed(placement.map(|forward| if is_parent_first { forward.inverse() } else { forward })));
        }
        // The older way: a mapped item, in a representation of the usage's own or in that of the assembly.
        for holder in [usage, parent] {
            if !self.mapped.contains_key(&holder) {
                self.mapped.insert(holder, self.mapped_items(holder)?);
            }
            for shown in self.shapes.representations(child) {
                let next = self.mapped.get_mut(&holder).and_then(|items| items.get_mut(&shown)?.pop_front());
                if let Some((item, outer)) = next.and_then(|(item, outer)| Some((self.file.entity(item)?, outer))) {
                    return Ok(placed(mapping(&item, outer)?.1));
                }
            }
        }
        Ok(Placed::Unknown)
    }

    fn has(&mut self, definition: Id, representation: Option<Id>) -> bool {
        let own = self
            .representations
            .entry(definition)
            .or_insert_with(|| self.shapes.representations(definition).into_iter().collect());
        representation.is_some_and(|representation| own.contains(&representation))
    }

    fn mapped_items(&self, holder: Id) -> Result<FxHashMap<Id, VecDeque<(Id, Geometry)>>> {
        let mut items: FxHashMap<Id, VecDeque<_>> = FxHashMap::default();
        for representation in self.shapes.representations(holder).into_iter().filter_map(|id| self.file.entity(id)) {
            for item in items_of(&representation)?.iter().filter(|item| item.is("MAPPED_ITEM")) {
                let outer = Geometry(Units::of(&representation)?.length);
                items.entry(mapping(item, outer)?.0.id).or_default().push_back((item.id, outer));
            }
        }
        Ok(items)
    }

    /// Carries the coordinates of a relationship's first representation to those of its second.
    pub fn relationship(&mut self, link: &Entity) -> Result<Option<Pose>> {
        let Some(operator) = link.of(TRANSFORMED, 4, 0).optional_entity()? else {
            return Ok(Some(Pose::default()));
        };
        let mut sides = [0; 2];
        for (side, field) in sides.iter_mut().zip([2, 3].map(|index| link.of(RELATIONSHIP, 0, index))) {
            if !field.id().is_some_and(|id| self.contents.contains_key(&id)) {
                let representation = field.entity()?;
                let items = representation.of("REPRESENTATION", 0, 1).items().filter_map(|item| item.id()).collect();
                self.contents.insert(representation.id, (Geometry(Units::of(&representation)?.length), items));
            }
            *side = field.id().unwrap_or_default();
        }
        let [(first, first_items), (second, second_items)] = sides.map(|side| &self.contents[&side]);
        if !operator.is("ITEM_DEFINED_TRANSFORMATION") {
            return second.transformation(&operator);
        }
        let [one, other] = [2, 3].map(|index| operator.of("ITEM_DEFINED_TRANSFORMATION", 0, index).entity());
        let (one, other) = (one?, other?);
        let votes = |a: &Entity, b: &Entity| first_items.contains(&a.id) as u8 + second_items.contains(&b.id) as u8;
        let (from, to) = if votes(&other, &one) > votes(&one, &other) { (other, one) } else { (one, other) };
        Ok(second.transformation(&to)?.zip(first.transformation(&from)?).map(|(to, from)| to * from.inverse()))
    }
}

pub fn items_of<'a>(representation: &Entity<'a>) -> Result<Vec<Entity<'a>>> {
    representation.of("REPRESENTATION", 0, 1).entities()
}

/// The representation that a mapped item shows, and where it puts it.
pub fn mapping<'a>(item: &Entity<'a>, outer: Geometry) -> Result<(Entity<'a>, Option<Pose>)> {
    let map = item.of("MAPPED_ITEM", 1, 0).entity()?;
    let shown = map.at(1).entity()?;
    let from = Geometry(Units::of(&shown)?.length).transformation(&map.at(0).entity()?)?;
    let to = outer.transformation(&item.of("MAPPED_ITEM", 1, 1).entity()?)?;
    Ok((shown, to.zip(from).map(|(to, from)| to * from.inverse())))
}
