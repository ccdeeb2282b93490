//! Writes placed shapes as binary glTF 2.0. Each shape is one mesh, which all its copies share.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;
use std::io::{self, Write};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::geometry::{Bounds, Colour, Placement, Pose, Shape, Vector};

const METRES_PER_MM: f64 = 1e-3;
/// For faces that have none.
const GREY: Colour = [190, 190, 195];
// The specification's numbers for types and for what a buffer view is used as.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;

#[derive(Default)]
pub struct Scene {
    nodes: Vec<Value>,
    children: Vec<Vec<usize>>,
    roots: Vec<usize>,
    meshes: Vec<Value>,
    /// By the address of its shape.
    mesh_numbers: FxHashMap<usize, usize>,
    colours: Vec<Colour>,
    accessors: Vec<Value>,
    views: Vec<Value>,
    buffer: Vec<u8>,
}

/// The triangles of one colour.
#[derive(Default)]
struct Primitive {
    positions: Vec<Vector>,
    normals: Vec<Vector>,
    indices: Vec<u32>,
}

impl Scene {
    pub fn has_meshes(&self) -> bool {
        !self.meshes.is_empty()
    }

    /// `pose` is in the parent's coordinates, and `shape` comes with the name of its part. Returns the node's number.
    pub fn add(&mut self, parent: Option<usize>, name: &str, pose: Pose, shape: Option<(&str, &Shape)>) -> usize {
        // In glTF y is up, and in CAD z is.
        let upright = Pose::from(Placement::rotation(Vector::x() * -FRAC_PI_2));
        let Pose { placement, is_mirrored } = if parent.is_some() { pose } else { upright * pose };
        let mut node = json!({
            "name": name,
            "translation": (placement.translation.vector * METRES_PER_MM).as_slice(),
            "rotation": placement.rotation.coords.normalize().as_slice(),
        });
        if is_mirrored {
            node["scale"] = json!([-1, 1, 1]);
        }
        if let Some((name, shape)) = shape {
            let address = std::ptr::from_ref(shape).addr();
            if !self.mesh_numbers.contains_key(&address) {
                self.mesh_numbers.insert(address, self.meshes.len());
                self.add_mesh(name, shape);
            }
            node["mesh"] = json!(self.mesh_numbers[&address]);
        }
        let number = self.nodes.len();
        parent.map_or(&mut self.roots, |parent| &mut self.children[parent]).push(number);
        self.nodes.push(node);
        self.children.push(Vec::new());
        number
    }

    fn add_mesh(&mut self, name: &str, shape: &Shape) {
        let mut written = Vec::new();
        for (colour, Primitive { positions, normals, indices }) in primitives(shape) {
            let material = self.colours.iter().position(|&known| known == colour).unwrap_or(self.colours.len());
            self.colours.extend((material == self.colours.len()).then_some(colour));
            let position = self.add_vectors(&positions);
            let Bounds { min, max } = Bounds::around(positions);
            self.accessors[position]["min"] = json!(min.cast::<f32>().as_slice());
            self.accessors[position]["max"] = json!(max.cast::<f32>().as_slice());
            let normal = self.add_vectors(&normals);
            let accessor = json!({"componentType": UNSIGNED_INT, "type": "SCALAR", "count": indices.len()});
            let indices = self.add_accessor(accessor, INDICES, indices.iter().map(|index| index.to_le_bytes()));
            written.push(json!({"attributes": {"POSITION": position, "NORMAL": normal}, "indices": indices, "material": material}));
        }
        self.meshes.push(json!({"name": name, "primitives": written}));
    }

    fn add_vectors(&mut self, vectors: &[Vector]) -> usize {
        let accessor = json!({"componentType": FLOAT, "type": "VEC3", "count": vectors.len()});
        self.add_accessor(accessor, VERTICES, vectors.iter().flatten().map(|&part| (part as f32).to_le_bytes()))
    }

    fn add_accessor(&mut self, mut accessor: Value, target: u32, words: impl Iterator<Item = [u8; 4]>) -> usize {
        let start = self.buffer.len();
        self.buffer.extend(words.flatten());
        accessor["bufferView"] = json!(self.views.len());
        self.views
            .push(json!({"buffer": 0, "byteOffset": start, "byteLength": self.buffer.len() - start, "target": target}));
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    pub fn write(mut self, out: &mut dyn Write) -> io::Result<()> {
        for (node, children) in self.nodes.iter_mut().zip(self.children).filter(|(_, children)| !children.is_empty()) {
            node["children"] = json!(children);
        }
        let document = json!({
            "asset": {"version": "2.0", "generator": "open-assembly"},
            "scene": 0,
            "scenes": [{"nodes": self.roots}],
            "nodes": self.nodes,
            "meshes": self.meshes,
            "materials": self.colours.iter().map(material).collect::<Vec<_>>(),
            "accessors": self.accessors,
            "bufferViews": self.views,
            "buffers": [{"byteLength": self.buffer.len()}],
        });
        let mut text = serde_json::to_vec(&document)?;
        text.resize(text.len().next_multiple_of(4), b' ');
        let length = |bytes: usize| {
            u32::try_from(bytes).map(u32::to_le_bytes).map_err(|_| io::Error::other("glTF holds at most 4 GB"))
        };
        out.write_all(&[*b"glTF", 2u32.to_le_bytes(), length(28 + text.len() + self.buffer.len())?].concat())?;
        for (kind, chunk) in [(*b"JSON", &text), (*b"BIN\0", &self.buffer)] {
            out.write_all(&[length(chunk.len())?, kind].concat())?;
            out.write_all(chunk)?;
        }
        Ok(())
    }
}

/// Each face has points of its own, so that it is shaded smoothly and its edges stay sharp.
fn primitives(shape: &Shape) -> BTreeMap<Colour, Primitive> {
    let mut primitives: BTreeMap<Colour, Primitive> = BTreeMap::new();
    for (first_face, solid) in shape.image(false).solids() {
        let mesh = &solid.mesh;
        let mut numbers = FxHashMap::default();
        for (triangle, (corners, &face)) in mesh.triangles.iter().zip(&mesh.faces).enumerate() {
            let primitive =
                primitives.entry(shape.faces[first_face + face as usize].colour.unwrap_or(GREY)).or_default();
            for (&corner, weights) in corners.iter().zip([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]) {
                let number = *numbers.entry((face, corner)).or_insert_with(|| {
                    primitive.positions.push(mesh.points[corner as usize] * METRES_PER_MM);
                    primitive.normals.push(Vector::zeros());
                    primitive.positions.len() - 1
                });
                primitive.normals[number] += mesh.curved(triangle).cross_at(weights);
                primitive.indices.push(number as u32);
            }
        }
    }
    for normal in primitives.values_mut().flat_map(|primitive| &mut primitive.normals) {
        *normal = normal.try_normalize(1e-30).unwrap_or(Vector::z());
    }
    primitives
}

/// Its colours are linear.
fn material(colour: &Colour) -> Value {
    let [red, green, blue] = colour.map(|part| match f64::from(part) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    });
    json!({
        "name": format!("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]),
        "pbrMetallicRoughness": {"baseColorFactor": [red, green, blue, 1.0], "metallicFactor": 0.1, "roughnessFactor": 0.6},
    })
}
