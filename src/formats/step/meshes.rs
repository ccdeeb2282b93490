//! Reads the triangles of AP242.

use rustc_hash::FxHashMap;

use super::Result;
use super::bodies::origin;
use super::colours::Colours;
use super::geometry::Geometry;
use super::part21::{Entity, Field, Id};
use crate::geometry::{Colour, FaceSource, Mesh, Vector};

/// Whether an item is triangles that need not be closed.
pub fn is_sheet(item: &Entity) -> bool {
    item.has_type(|name| name == "TESSELLATED_SHELL" || name.contains("TRIANGULATED_"))
}

pub struct MeshReader<'a> {
    geometry: Geometry,
    colours: &'a Colours,
    /// Many faces share one list.
    lists: FxHashMap<Id, Vec<Vector>>,
    mesh: Mesh,
    sources: Vec<FaceSource>,
    /// For a list and a place in it, the point of the mesh.
    numbers: FxHashMap<(Id, usize), u32>,
}

impl<'a> MeshReader<'a> {
    pub fn new(geometry: Geometry, colours: &'a Colours) -> Self {
        let (lists, mesh, sources, numbers) = Default::default();
        Self { geometry, colours, lists, mesh, sources, numbers }
    }

    /// What was added since the last call.
    pub fn take(&mut self) -> (Mesh, Vec<FaceSource>) {
        self.numbers.clear();
        (std::mem::take(&mut self.mesh), std::mem::take(&mut self.sources))
    }

    pub fn add(&mut self, item: &Entity, colour: Option<Colour>) -> Result<()> {
        if !item.kind().starts_with("TESSELLATED_") {
            return self.face(item, colour);
        }
        let colour = self.colours.of(item.id).or(colour);
        item.at(1).items().try_for_each(|part| self.face(&part.entity()?, colour))
    }

    /// Edges and vertices among a solid's items add nothing.
    fn face(&mut self, face: &Entity, colour: Option<Colour>) -> Result<()> {
        let kind = face.kind();
        if !kind.contains("TRIANGULATED_") || kind.contains("BEZIER") {
            return Ok(());
        }
        // A face has a link to its exact geometry here, and a surface set has none.
        let first = if kind.ends_with("_FACE") { 5 } else { 4 };
        let list = self.list(face.at(1))?;
        let places = face.at(first).numbers()?;
        let mut corners = |field: Field| -> Result<Vec<u32>> {
            let point = |index: f64| {
                let place = if places.is_empty() { index } else { *places.get((index as usize).checked_sub(1)?)? };
                self.point(list, (place as usize).checked_sub(1)?)
            };
            let points: Option<Vec<u32>> = field.numbers()?.into_iter().map(point).collect();
            points.ok_or_else(|| face.error("has a corner that is not in its list of points"))
        };
        let mut triangles = Vec::new();
        // A plain triangle is a strip of one.
        for strip in face.at(first + 1).items() {
            let strip = corners(strip)?;
            let turned = |(at, own): (usize, &[u32])| [own[at % 2], own[1 - at % 2], own[2]];
            triangles.extend(strip.windows(3).enumerate().map(turned));
        }
        for fan in face.at(first + 2).items() {
            let fan = corners(fan)?;
            triangles.extend(fan.windows(2).skip(1).map(|side| [fan[0], side[0], side[1]]));
        }
        self.mesh.triangles.extend(triangles);
        self.mesh.faces.resize(self.mesh.triangles.len(), self.sources.len() as u32);
        let colour = self.colours.of(face.id).or(colour);
        self.sources.push(FaceSource { origin: origin(face), colour, may_be_feature: false });
        Ok(())
    }

    fn list(&mut self, field: Field) -> Result<Id> {
        if let Some(id) = field.id().filter(|id| self.lists.contains_key(id)) {
            return Ok(id);
        }
        let list = field.entity()?;
        let point = |point: Field| match point.numbers()?[..] {
            [x, y, z] => Ok(Vector::new(x, y, z) * self.geometry.0),
            _ => Err(list.error("has a point without three numbers")),
        };
        let points = list.at(2).items().map(point).collect::<Result<_>>()?;
        self.lists.insert(list.id, points);
        Ok(list.id)
    }

    fn point(&mut self, list: Id, place: usize) -> Option<u32> {
        let point = *self.lists[&list].get(place)?;
        Some(*self.numbers.entry((list, place)).or_insert_with(|| {
            self.mesh.points.push(point);
            self.mesh.points.len() as u32 - 1
        }))
    }
}
