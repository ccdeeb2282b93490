//! Writes STEP files of simple solids, whose measures follow from formulas. The benchmarks use it too.

use std::collections::BTreeMap;
use std::fmt::Write;

pub type Point = [f64; 3];

pub const Z: Point = [0.0, 0.0, 1.0];

/// A product definition and its shape representation.
#[derive(Clone)]
pub struct Product {
    pub definition: String,
    representation: String,
}

pub struct Cad {
    entities: String,
    count: usize,
    pub context: String,
}

fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

impl Cad {
    /// Lengths are in mm and angles in radians.
    pub fn new() -> Cad {
        let mut cad = Cad { entities: String::new(), count: 0, context: String::new() };
        let length = cad.add("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))");
        let angle = cad.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))");
        cad.context = cad.add(&format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle})) REPRESENTATION_CONTEXT('',''))"
        ));
        cad
    }

    pub fn text(&self) -> String {
        format!(
            "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
            self.entities
        )
    }

    /// Returns the reference to it.
    pub fn add(&mut self, entity: &str) -> String {
        self.count += 1;
        writeln!(self.entities, "#{}={entity};", self.count).unwrap();
        format!("#{}", self.count)
    }

    pub fn point(&mut self, [x, y, z]: Point) -> String {
        self.add(&format!("CARTESIAN_POINT('',({x:.9},{y:.9},{z:.9}))"))
    }

    pub fn direction(&mut self, [x, y, z]: Point) -> String {
        self.add(&format!("DIRECTION('',({x:.12},{y:.12},{z:.12}))"))
    }

    pub fn axes(&mut self, origin: Point, axis: Point) -> String {
        let [origin, axis] = [self.point(origin), self.direction(axis)];
        self.add(&format!("AXIS2_PLACEMENT_3D('',{origin},{axis},$)"))
    }

    pub fn vertex(&mut self, at: Point) -> String {
        let point = self.point(at);
        self.add(&format!("VERTEX_POINT('',{point})"))
    }

    pub fn line(&mut self, from: Point, to: Point) -> String {
        let [origin, direction] = [self.point(from), self.direction([0, 1, 2].map(|axis| to[axis] - from[axis]))];
        let vector = self.add(&format!("VECTOR('',{direction},1.)"));
        self.add(&format!("LINE('',{origin},{vector})"))
    }

    /// An edge that goes once round a curve.
    pub fn round(&mut self, curve: &str, start: Point) -> String {
        let vertex = self.vertex(start);
        self.add(&format!("EDGE_CURVE('',{vertex},{vertex},{curve},.T.)"))
    }

    pub fn circle(&mut self, [x, y, z]: Point, radius: f64) -> String {
        let axes = self.axes([x, y, z], Z);
        let circle = self.add(&format!("CIRCLE('',{axes},{radius:.9})"));
        self.round(&circle, [x + radius, y, z])
    }

    pub fn bound(&mut self, edges: &[(&str, bool)]) -> String {
        let oriented = |(edge, is_forward): &(&str, bool)| {
            self.add(&format!("ORIENTED_EDGE('',*,*,{edge},{})", flag(*is_forward)))
        };
        let edges = edges.iter().map(oriented).collect::<Vec<_>>().join(",");
        let ring = self.add(&format!("EDGE_LOOP('',({edges}))"));
        self.add(&format!("FACE_BOUND('',{ring},.T.)"))
    }

    /// A surface whose first attribute is its axes, such as `("CYLINDRICAL_SURFACE", ",5.")`.
    pub fn surface(&mut self, kind: &str, origin: Point, axis: Point, rest: &str) -> String {
        let axes = self.axes(origin, axis);
        self.add(&format!("{kind}('',{axes}{rest})"))
    }

    pub fn face(&mut self, bounds: &[String], surface: &str, agrees: bool) -> String {
        self.add(&format!("ADVANCED_FACE('',({}),{surface},{})", bounds.join(","), flag(agrees)))
    }

    pub fn shell(&mut self, faces: &[String]) -> String {
        self.add(&format!("CLOSED_SHELL('',({}))", faces.join(",")))
    }

    pub fn solid(&mut self, faces: &[String]) -> String {
        let shell = self.shell(faces);
        self.add(&format!("MANIFOLD_SOLID_BREP('',{shell})"))
    }

    /// The corners of each side of a box, anticlockwise as seen from outside, and its normal. The bottom and the top come last.
    pub fn sides(min: Point, max: Point) -> Vec<([Point; 4], Point)> {
        let side = |(axis, is_high): (usize, bool)| {
            let corner = |[first, second]: [bool; 2]| {
                let mut corner = min;
                for (axis, is_high) in [(axis, is_high), ((axis + 1) % 3, first), ((axis + 2) % 3, second)] {
                    corner[axis] = if is_high { max[axis] } else { min[axis] };
                }
                corner
            };
            let mut normal = [0.0; 3];
            normal[axis] = if is_high { 1.0 } else { -1.0 };
            ([[false, false], [is_high, !is_high], [true, true], [!is_high, is_high]].map(corner), normal)
        };
        (0..3).flat_map(|axis| [(axis, false), (axis, true)]).map(side).collect()
    }

    /// The faces of a box with holes through it along z, each given by x, y and its diameter.
    pub fn block_faces(&mut self, min: Point, max: Point, holes: &[[f64; 3]]) -> Vec<String> {
        let mut faces = Vec::new();
        let mut rims = [Vec::new(), Vec::new()];
        for &[x, y, diameter] in holes {
            let [low, high] = [min[2], max[2]].map(|z| self.circle([x, y, z], diameter / 2.0));
            let wall = self.surface("CYLINDRICAL_SURFACE", [x, y, 0.0], Z, &format!(",{:.9}", diameter / 2.0));
            let bounds = [self.bound(&[(&low, false)]), self.bound(&[(&high, true)])];
            faces.push(self.face(&bounds, &wall, false));
            rims[0].push(self.bound(&[(&low, true)]));
            rims[1].push(self.bound(&[(&high, false)]));
        }
        let mut vertices = BTreeMap::new();
        let mut edges = BTreeMap::new();
        for (number, (corners, normal)) in Cad::sides(min, max).into_iter().enumerate() {
            let ends =
                corners.map(|at| vertices.entry(at.map(f64::to_bits)).or_insert_with(|| self.vertex(at)).clone());
            let ring = [0, 1, 2, 3].map(|from| {
                let to = (from + 1) % 4;
                if let Some(edge) = edges.remove(&[ends[to].clone(), ends[from].clone()]) {
                    return (edge, false);
                }
                let line = self.line(corners[from], corners[to]);
                let edge = self.add(&format!("EDGE_CURVE('',{},{},{line},.T.)", ends[from], ends[to]));
                edges.insert([ends[from].clone(), ends[to].clone()], edge.clone());
                (edge, true)
            });
            let mut bounds = vec![self.bound(&ring.each_ref().map(|(edge, is_forward)| (edge.as_str(), *is_forward)))];
            bounds.extend(number.checked_sub(4).into_iter().flat_map(|end| rims[end].clone()));
            let plane = self.surface("PLANE", corners[0], normal, "");
            faces.push(self.face(&bounds, &plane, true));
        }
        faces
    }

    /// A part that is a box from the origin.
    pub fn block(&mut self, name: &str, size: Point, holes: &[[f64; 3]]) -> Product {
        let faces = self.block_faces([0.0; 3], size, holes);
        let solid = self.solid(&faces);
        self.part(name, &[solid])
    }

    /// The faces of a profile that is turned about z. Its corners are radii and heights, anticlockwise.
    pub fn turned_faces(&mut self, profile: &[[f64; 2]], is_swept: bool) -> Vec<String> {
        let rims: Vec<_> =
            profile.iter().map(|&[radius, z]| (radius > 0.0).then(|| self.circle([0.0, 0.0, z], radius))).collect();
        let mut faces = Vec::new();
        for from in 0..profile.len() {
            let to = (from + 1) % profile.len();
            let [[r0, z0], [r1, z1]] = [profile[from], profile[to]];
            if r0 == 0.0 && r1 == 0.0 {
                continue;
            }
            let ends = [(from, true), (to, false)].into_iter();
            let bounds: Vec<String> =
                ends.filter_map(|(end, is_forward)| Some(self.bound(&[(rims[end].as_ref()?, is_forward)]))).collect();
            let (surface, agrees) = if z0 == z1 {
                (self.surface("PLANE", [0.0, 0.0, z0], Z, ""), r1 < r0)
            } else if is_swept {
                let [line, origin, axis] =
                    [self.line([r0, 0.0, z0], [r1, 0.0, z1]), self.point([0.0; 3]), self.direction(Z)];
                let axis = self.add(&format!("AXIS1_PLACEMENT('',{origin},{axis})"));
                (self.add(&format!("SURFACE_OF_REVOLUTION('',{line},{axis})")), true)
            } else if r0 == r1 {
                (self.surface("CYLINDRICAL_SURFACE", [0.0; 3], Z, &format!(",{r0:.9}")), z1 > z0)
            } else {
                let slope = (r1 - r0) / (z1 - z0);
                let sizes = format!(",{r0:.9},{:.12}", slope.abs().atan());
                (self.surface("CONICAL_SURFACE", [0.0, 0.0, z0], [0.0, 0.0, slope.signum()], &sizes), z1 > z0)
            };
            faces.push(self.face(&bounds, &surface, agrees));
        }
        faces
    }

    pub fn turned(&mut self, name: &str, profile: &[[f64; 2]]) -> Product {
        let faces = self.turned_faces(profile, false);
        let solid = self.solid(&faces);
        self.part(name, &[solid])
    }

    /// A part that stands on the origin. A bore of 0 leaves it solid.
    pub fn tube(&mut self, name: &str, bore: f64, diameter: f64, length: f64) -> Product {
        self.turned(name, &[[bore / 2.0, 0.0], [diameter / 2.0, 0.0], [diameter / 2.0, length], [bore / 2.0, length]])
    }

    /// Its head stands on the origin.
    pub fn screw(&mut self, name: &str, diameter: f64, length: f64) -> Product {
        let [shank, head] = [diameter / 2.0, diameter * 0.8];
        self.turned(
            name,
            &[[0.0, -length], [shank, -length], [shank, 0.0], [head, 0.0], [head, diameter], [0.0, diameter]],
        )
    }

    /// Without items it is for an assembly.
    pub fn part(&mut self, name: &str, items: &[String]) -> Product {
        let product = self.add(&format!("PRODUCT('{name}','{name}','',())"));
        let version = self.add(&format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let definition = self.add(&format!("PRODUCT_DEFINITION('','',{version},$)"));
        let shape = self.add(&format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
        let representation = self.add(&format!("SHAPE_REPRESENTATION('',({}),{})", items.join(","), self.context));
        self.add(&format!("SHAPE_DEFINITION_REPRESENTATION({shape},{representation})"));
        Product { definition, representation }
    }

    pub fn assembly(&mut self, name: &str, components: &[(&Product, Point)]) -> Product {
        let assembly = self.part(name, &[]);
        components.iter().for_each(|(component, origin)| self.place(&assembly, component, *origin, Z));
        assembly
    }

    pub fn place(&mut self, parent: &Product, child: &Product, origin: Point, axis: Point) {
        let [from, to] = [self.axes([0.0; 3], Z), self.axes(origin, axis)];
        let motion = self.add(&format!("ITEM_DEFINED_TRANSFORMATION('','',{from},{to})"));
        self.use_with(parent, child, &motion);
    }

    /// Turns y over.
    pub fn mirror(&mut self, parent: &Product, child: &Product, origin: Point) {
        let [x, y, z] = [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], Z].map(|axis| self.direction(axis));
        let origin = self.point(origin);
        let mirror = self.add(&format!("CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',{x},{y},{origin},1.,{z})"));
        self.use_with(parent, child, &mirror);
    }

    fn use_with(&mut self, parent: &Product, child: &Product, transformation: &str) {
        let usage = self.add(&format!(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE('{}','','',{},{},$)",
            self.count, parent.definition, child.definition
        ));
        let shape = self.add(&format!("PRODUCT_DEFINITION_SHAPE('','',{usage})"));
        let link = self.add(&format!(
            "(REPRESENTATION_RELATIONSHIP('','',{},{}) REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({transformation}) SHAPE_REPRESENTATION_RELATIONSHIP())",
            child.representation, parent.representation
        ));
        self.add(&format!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({link},{shape})"));
    }
}
