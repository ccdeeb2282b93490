//! Reads the faces, edges and vertices of one body.

use rustc_hash::FxHashMap;

use super::Result;
use super::bodies::origin;
use super::colours::Colours;
use super::geometry::{Geometry, frame};
use super::part21::{Entity, Field, Id};
use super::surfaces::{self, unread};
use super::units::Units;
use crate::geometry::{Brep, Colour, Curve, Defect, Edge, EdgeUse, Face, FaceSource, Fault, Surface, Vector};

pub struct BrepReader<'a> {
    pub brep: Brep,
    /// For each face.
    pub sources: Vec<FaceSource>,
    units: Units,
    colours: &'a Colours,
    /// By the number of a vertex, or of a point that is a polygon's corner.
    vertices: FxHashMap<Id, usize>,
    /// Each as it runs from its entity's first vertex to the second.
    edges: FxHashMap<Id, EdgeUse>,
    /// Those of polygons, by their vertices in ascending order.
    sides: FxHashMap<[usize; 2], usize>,
}

fn reverse(edges: &mut [EdgeUse]) {
    edges.reverse();
    edges.iter_mut().for_each(|used| used.is_forward ^= true);
}

impl<'a> BrepReader<'a> {
    pub fn new(units: Units, colours: &'a Colours) -> Self {
        let (brep, sources, vertices, edges, sides) = Default::default();
        Self { brep, sources, units, colours, vertices, edges, sides }
    }

    fn geometry(&self) -> Geometry {
        Geometry(self.units.length)
    }

    /// `colour` is that of the faces which have none of their own.
    pub fn shell(&mut self, shell: &Entity, is_void: bool, colour: Option<Colour>) -> Result<()> {
        let is_oriented = matches!(shell.kind(), "ORIENTED_CLOSED_SHELL" | "ORIENTED_OPEN_SHELL");
        let inner = is_oriented.then(|| shell.at(2).entity()).transpose()?;
        let is_outward = !(is_oriented && shell.at(3).is_false());
        let shell = inner.as_ref().unwrap_or(shell);
        let colour = self.colours.of(shell.id).or(colour);
        for face in shell.of("CONNECTED_FACE_SET", 1, 0).items() {
            let entity = face.entity()?;
            let inner = (entity.kind() == "ORIENTED_FACE").then(|| entity.at(2).entity()).transpose()?;
            let is_turned = inner.is_some() && entity.at(3).is_false();
            let (face, may_be_feature) = self.face(inner.as_ref().unwrap_or(&entity), is_outward != is_turned)?;
            let origin = origin(&entity);
            self.brep.faces.push(Face { is_void, origin, ..face });
            self.sources.push(FaceSource { origin, colour: self.colours.of(entity.id).or(colour), may_be_feature });
        }
        Ok(())
    }

    /// With whether it may be part of a feature.
    fn face(&mut self, entity: &Entity, is_outward: bool) -> Result<(Face, bool)> {
        let mut loops = Vec::new();
        let mut lone_vertices = Vec::new();
        for bound in entity.of("FACE", 1, 0).items() {
            let bound = bound.entity()?;
            let ring = bound.of("FACE_BOUND", 1, 0).entity()?;
            let mut edges = match ring.kind() {
                "VERTEX_LOOP" => {
                    lone_vertices.push(self.vertex(ring.at(1))?);
                    continue;
                }
                "POLY_LOOP" => self.polygon(&ring)?,
                _ => self.path(&ring, entity)?,
            };
            if is_outward == bound.of("FACE_BOUND", 1, 1).is_false() {
                reverse(&mut edges);
            }
            loops.push(edges);
        }
        let mut agrees = is_outward != entity.of("FACE_SURFACE", 2, 1).is_false();
        let mut may_be_feature = false;
        let surface = match entity.of("FACE_SURFACE", 2, 0).optional_entity()? {
            Some(surface) => surfaces::read(&surface, self.units)?.map(|read| {
                agrees ^= read.is_reversed;
                may_be_feature = !read.is_wrapped;
                read.surface
            }),
            None => self.plane_through(&loops),
        };
        let is_endless = matches!(surface, Ok(Surface::Plane(_) | Surface::Cylinder { .. } | Surface::Cone { .. }));
        if is_endless && lone_vertices.is_empty() && loops.iter().all(Vec::is_empty) {
            return Err(entity.error("has no boundary"));
        }
        let face = Face { surface, is_reversed: !agrees, loops, lone_vertices, is_void: false, origin: origin(entity) };
        Ok((face, may_be_feature))
    }

    /// The faces of a faceted solid may leave their planes out.
    fn plane_through(&self, loops: &[Vec<EdgeUse>]) -> std::result::Result<Surface, Defect> {
        let Brep { vertices, edges, .. } = &self.brep;
        let all = || loops.iter().flatten();
        let first = all().next().filter(|_| all().all(|used| edges[used.edge].curve.is_none()));
        let first = first.ok_or_else(|| Defect::Unread("it has no surface".into()))?;
        let origin = vertices[edges[first.edge].ends[0]];
        let mut normal = Vector::zeros();
        for used in all() {
            let [from, to] = edges[used.edge].ends.map(|end| vertices[end] - origin);
            normal += if used.is_forward { from.cross(&to) } else { to.cross(&from) };
        }
        Ok(Surface::Plane(frame(origin, Some(normal.try_normalize(1e-20).ok_or(Defect::Degenerate)?), None)))
    }

    fn polygon(&mut self, ring: &Entity) -> Result<Vec<EdgeUse>> {
        let corners = ring.at(1).items().map(|point| self.vertex_at(point, point)).collect::<Result<Vec<usize>>>()?;
        let mut sides = Vec::new();
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let ends = [from.min(to), from.max(to)];
            let edge = *self.sides.entry(ends).or_insert_with(|| {
                self.brep.edges.push(Edge { ends, curve: None });
                self.brep.edges.len() - 1
            });
            sides.push(EdgeUse { edge, is_forward: from <= to });
        }
        Ok(sides)
    }

    fn path(&mut self, ring: &Entity, face: &Entity) -> Result<Vec<EdgeUse>> {
        let mut edges = Vec::new();
        for oriented in ring.of("PATH", 1, 0).items() {
            let oriented = oriented.entity()?;
            let edge = oriented.of("ORIENTED_EDGE", 3, 0);
            let mut used = match edge.id().and_then(|id| self.edges.get(&id)) {
                Some(&used) => used,
                None => self.edge(&edge.entity()?, face)?,
            };
            used.is_forward ^= oriented.of("ORIENTED_EDGE", 3, 1).is_false();
            edges.push(used);
        }
        Ok(edges)
    }

    fn vertex(&mut self, vertex: Field) -> Result<usize> {
        match vertex.id().and_then(|id| self.vertices.get(&id)) {
            Some(&number) => Ok(number),
            None => self.vertex_at(vertex, vertex.entity()?.of("VERTEX_POINT", 1, 0)),
        }
    }

    fn vertex_at(&mut self, key: Field, point: Field) -> Result<usize> {
        let id = key.id().unwrap_or_default();
        if !self.vertices.contains_key(&id) {
            self.brep.vertices.push(self.geometry().point(point)?);
            self.vertices.insert(id, self.brep.vertices.len() - 1);
        }
        Ok(self.vertices[&id])
    }

    fn edge(&mut self, edge: &Entity, face: &Entity) -> Result<EdgeUse> {
        let start = self.vertex(edge.of("EDGE", 1, 0))?;
        let end = self.vertex(edge.of("EDGE", 1, 1))?;
        let field = edge.of("EDGE_CURVE", 3, 0);
        let (curve, is_forward) = match self.geometry().curve(field)? {
            Some((Curve::Line(..), _)) => (None, true),
            Some((curve, agrees)) => (Some(Box::new(curve)), agrees != edge.of("EDGE_CURVE", 3, 1).is_false()),
            None => {
                let defect = unread(&field.entity()?);
                self.brep.fault.get_or_insert(Fault { origin: origin(face), defect });
                (None, true)
            }
        };
        let used = EdgeUse { edge: self.brep.edges.len(), is_forward };
        self.brep.edges.push(Edge { ends: if is_forward { [start, end] } else { [end, start] }, curve });
        self.edges.insert(edge.id, used);
        Ok(used)
    }
}
