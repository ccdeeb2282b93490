//! The geometry of one product: its bodies, which are meshed when they are first needed, and its features.

use std::sync::OnceLock;

use super::brep::{Brep, Fault, Origin};
use super::features::{self, Features};
use super::mesh::Mesh;
use super::moments::Moments;
use super::solid::Solid;
use super::tessellate::tessellate;
use super::{Bounds, Defect, Placement, Pose, TOUCH};

const MIRROR: Pose = Pose { placement: IDENTITY, is_mirrored: true };
const IDENTITY: Placement = Placement {
    rotation: nalgebra::UnitQuaternion::new_unchecked(nalgebra::Quaternion::new(1.0, 0.0, 0.0, 0.0)),
    translation: nalgebra::Translation3::new(0.0, 0.0, 0.0),
};

/// Red, green and blue in sRGB.
pub type Colour = [u8; 3];

/// What a file says of a face, apart from its geometry.
#[derive(Clone, Copy)]
pub struct FaceSource {
    pub origin: Origin,
    pub colour: Option<Colour>,
    /// Whether it may be part of a hole, a shaft or a planar face. Those are numbered, so no release may set
    /// this for more kinds of face.
    pub may_be_feature: bool,
}

enum Boundary {
    Exact(Brep),
    /// The triangles of a file.
    Facets(Mesh),
}

/// One solid, or surfaces that may enclose one.
pub struct Body {
    boundary: Boundary,
    pose: Pose,
    origin: Origin,
    is_sheet: bool,
    /// The number that its first face has in the shape.
    pub first_face: usize,
    /// Around its edges, in the shape's coordinates.
    rim: Bounds,
    /// As it is, and mirrored.
    solids: [OnceLock<Result<Solid, Fault>>; 2],
}

pub struct Shape {
    bodies: Vec<Body>,
    pub faces: Vec<FaceSource>,
    pub features: Features,
    mirrored_features: OnceLock<Features>,
    /// Whether it has bodies that are not read or not placed.
    pub is_partial: bool,
    /// Whether open surfaces are only construction geometry here.
    ignores_sheets: bool,
    properties: OnceLock<Option<Properties>>,
}

/// Those of all the solids of a shape together.
#[derive(Clone, Copy)]
pub struct Properties {
    pub moments: Moments,
    pub area: f64,
}

#[derive(Default)]
pub struct ShapeBuilder {
    bodies: Vec<Body>,
    sources: Vec<FaceSource>,
    outlines: Vec<features::Face>,
    pub is_partial: bool,
}

impl ShapeBuilder {
    pub fn has_bodies(&self) -> bool {
        !self.bodies.is_empty()
    }

    /// A sheet is a set of surfaces that need not be closed.
    pub fn add_brep(&mut self, mut brep: Brep, sources: Vec<FaceSource>, origin: Origin, pose: Pose, is_sheet: bool) {
        let (outlines, rim) = features::faces(&brep, &sources, &pose);
        self.outlines.extend(outlines);
        brep.sew();
        self.add(Boundary::Exact(brep), sources, rim, origin, pose, is_sheet);
    }

    /// Meshes come last, since they have no features.
    pub fn add_mesh(&mut self, mesh: Mesh, sources: Vec<FaceSource>, origin: Origin, pose: Pose, is_sheet: bool) {
        let rim = Bounds::around(mesh.points.iter().map(|&point| pose.point(point)));
        self.add(Boundary::Facets(mesh), sources, rim, origin, pose, is_sheet);
    }

    fn add(
        &mut self,
        boundary: Boundary,
        sources: Vec<FaceSource>,
        rim: Bounds,
        origin: Origin,
        pose: Pose,
        is_sheet: bool,
    ) {
        if sources.is_empty() {
            return;
        }
        let first_face = self.sources.len();
        self.bodies.push(Body { boundary, pose, origin, is_sheet, first_face, rim, solids: Default::default() });
        self.sources.extend(sources);
    }

    pub fn finish(self, is_assembly: bool) -> Shape {
        Shape {
            ignores_sheets: is_assembly || self.bodies.iter().any(|body| !body.is_sheet),
            bodies: self.bodies,
            faces: self.sources,
            features: Features::new(self.outlines),
            mirrored_features: OnceLock::new(),
            is_partial: self.is_partial,
            properties: OnceLock::new(),
        }
    }
}

impl Shape {
    pub fn image(&self, is_mirrored: bool) -> Image<'_> {
        Image { shape: self, is_mirrored }
    }

    /// All bodies, for meshing them side by side.
    pub fn all_bodies(&self) -> &[Body] {
        &self.bodies
    }

    /// Each with its solid, or why it has none.
    fn bodies(&self, is_mirrored: bool) -> impl Iterator<Item = (&Body, &Result<Solid, Fault>)> {
        let all = self.bodies.iter().map(move |body| (body, self.solid(body, is_mirrored)));
        all.filter(|(body, solid)| solid.is_ok() || !(body.is_sheet && self.ignores_sheets))
    }

    pub fn solid<'a>(&'a self, body: &'a Body, is_mirrored: bool) -> &'a Result<Solid, Fault> {
        body.solids[usize::from(is_mirrored)].get_or_init(|| {
            if !is_mirrored {
                return body.mesh(&self.faces[body.first_face..]);
            }
            let mut mesh = self.solid(body, false).as_ref().map_err(Fault::clone)?.mesh.clone();
            mesh.place(&MIRROR);
            Ok(Solid::new(mesh))
        })
    }

    pub fn is_empty(&self) -> bool {
        self.bodies(false).next().is_none()
    }

    /// Why some of its bodies have no mesh.
    pub fn faults(&self) -> impl Iterator<Item = &Fault> {
        self.bodies(false).filter_map(|(_, solid)| solid.as_ref().err())
    }

    /// Whether it has solids, and all of them are meshed.
    pub fn is_measured(&self) -> bool {
        !self.is_partial && !self.is_empty() && self.faults().next().is_none()
    }

    /// `None` unless it is measured.
    pub fn properties(&self) -> Option<Properties> {
        let sum = || {
            let each = self.image(false).solids().map(|(_, solid)| (solid.moments, solid.area));
            let (moments, area) = each.reduce(|all, one| (all.0 + one.0, all.1 + one.1))?;
            self.is_measured().then_some(Properties { moments, area })
        };
        *self.properties.get_or_init(sum)
    }
}

impl Body {
    /// A measure of the work that meshing it takes.
    pub fn complexity(&self) -> usize {
        match &self.boundary {
            Boundary::Exact(brep) => brep.edges.len(),
            Boundary::Facets(mesh) => mesh.triangles.len() / 20,
        }
    }

    fn mesh(&self, faces: &[FaceSource]) -> Result<Solid, Fault> {
        let mut mesh = match &self.boundary {
            Boundary::Exact(brep) => tessellate(brep, self.rim.diagonal())?,
            Boundary::Facets(mesh) => {
                mesh.welded().map_err(|(face, defect)| Fault { origin: faces[face].origin, defect })?
            }
        };
        if self.pose.is_mirrored || self.pose.placement != IDENTITY {
            mesh.place(&self.pose);
        }
        let solid = Solid::new(mesh);
        let volume = solid.moments.amount;
        // Two faces on one surface close each other, and hold nothing.
        let has_volume = volume.is_finite() && volume > solid.area * TOUCH * 1e-4;
        if has_volume { Ok(solid) } else { Err(Fault { origin: self.origin, defect: Defect::Degenerate }) }
    }
}

/// A shape, or its image in the yz plane. Both have the same numbers for faces and features.
#[derive(Clone, Copy)]
pub struct Image<'a> {
    pub shape: &'a Shape,
    pub is_mirrored: bool,
}

impl<'a> Image<'a> {
    pub fn features(self) -> &'a Features {
        let Shape { features, mirrored_features, .. } = self.shape;
        if self.is_mirrored { mirrored_features.get_or_init(|| features.mirrored()) } else { features }
    }

    /// Those that are meshed, each with the number of its first face.
    pub fn solids(self) -> impl Iterator<Item = (usize, &'a Solid)> {
        let all = self.shape.bodies(self.is_mirrored);
        all.filter_map(|(body, solid)| Some((body.first_face, solid.as_ref().ok()?)))
    }

    /// The solid that has a face, and the number of the face in it.
    pub fn solid_of(self, face: usize) -> Option<(&'a Solid, usize)> {
        let bodies = &self.shape.bodies;
        let body = &bodies[bodies.partition_point(|body| body.first_face <= face) - 1];
        Some((self.shape.solid(body, self.is_mirrored).as_ref().ok()?, face - body.first_face))
    }

    /// Holds all bodies. For one without a mesh it is a guess from the edges.
    pub fn bounds(self) -> Option<Bounds> {
        let of_body = |(body, solid): (&Body, &Result<Solid, Fault>)| match solid {
            Ok(solid) => solid.bounds,
            Err(_) if self.is_mirrored => body.rim.grown(body.rim.diagonal() / 10.0).mirrored(),
            Err(_) => body.rim.grown(body.rim.diagonal() / 10.0),
        };
        self.shape.bodies(self.is_mirrored).map(of_body).reduce(Bounds::with)
    }

    pub fn contains(self, point: super::Vector) -> bool {
        self.solids().any(|(_, solid)| solid.contains(point))
    }

    pub fn moments(self) -> Option<Moments> {
        let moments = self.shape.properties()?.moments;
        Some(if self.is_mirrored { moments.placed(&MIRROR) } else { moments })
    }
}
