//! Turns a boundary representation into a closed mesh.
//!
//! Each edge is cut into chords once, and both of its faces use those. Each face is triangulated in its parameters.

mod chart;
mod chords;
mod domain;
mod face;
mod region;
mod shell;

use super::brep::{Brep, Defect, Fault};
use super::mesh::Mesh;
use crate::parallel;
use chords::Polyline;
pub use face::unpaired;
use face::{FaceMesh, OWN, Wireframe};

/// In one solid.
pub const MAX_TRIANGLES: usize = 4_000_000;
/// How far a chord may be from its curve, in mm.
const TOLERANCE: f64 = 0.02;
/// The same for solids over a metre, as a share of their size.
const RELATIVE_TOLERANCE: f64 = 2e-5;
/// Beyond 10 km, a number has too few digits left for what touches.
const MAX_SIZE: f64 = 1e7;
/// How often the chords of edges that cross are halved.
const MAX_ROUNDS: usize = 4;
/// A solid with fewer points on its edges is not worth more threads.
const MIN_PARALLEL_POINTS: usize = 3_000;

/// `size` is the diagonal of a box around the solid.
pub fn tessellate(brep: &Brep, size: f64) -> Result<Mesh, Fault> {
    if let Some(fault) = &brep.fault {
        return Err(fault.clone());
    }
    if let Some(face) = brep.faces.first().filter(|_| size > MAX_SIZE) {
        return Err(Fault { origin: face.origin, defect: Defect::Oversize });
    }
    let tolerance = TOLERANCE.max(size * RELATIVE_TOLERANCE);
    let fault = |face: usize| move |defect: Defect| Fault { origin: brep.faces[face].origin, defect };
    let mut faces_of_edges = vec![Vec::new(); brep.edges.len()];
    for (number, face) in brep.faces.iter().enumerate() {
        face.loops.iter().flatten().for_each(|used| faces_of_edges[used.edge].push(number));
    }
    let mut points = brep.vertices.clone();
    let mut edges: Vec<Polyline> = brep.edges.iter().map(|_| Polyline::default()).collect();
    let mut meshes: Vec<FaceMesh> = brep.faces.iter().map(|_| FaceMesh::default()).collect();
    let mut coarse: Vec<usize> = (0..edges.len()).filter(|&edge| !faces_of_edges[edge].is_empty()).collect();
    let mut pending: Vec<usize> = (0..brep.faces.len()).collect();
    for round in 0..=MAX_ROUNDS {
        for &edge in &coarse {
            let sag = edges[edge].bulges.iter().map(|bulge| bulge.norm()).fold(0.0, f64::max);
            // Arcs that touch part sooner the more alike their chords sag.
            let wanted = (tolerance / 4f64.powi(round as i32)).min(if round > 1 { sag / 3.0 } else { f64::MAX });
            let line = Polyline::of(brep, edge, wanted, &mut points);
            edges[edge] = line.map_err(fault(faces_of_edges[edge][0]))?;
        }
        let wireframe = Wireframe { points: &points, edges: &edges, tolerance };
        let mesh_face = |&face: &usize| {
            FaceMesh::new(&brep.faces[face], brep.faces[face].is_reversed, wireframe, round < MAX_ROUNDS)
                .map_err(fault(face))
        };
        coarse.clear();
        let mut triangles = 0;
        for batch in pending.chunks(256) {
            let is_large = points.len() > MIN_PARALLEL_POINTS;
            let done = if is_large { parallel::map(batch, mesh_face) } else { batch.iter().map(mesh_face).collect() };
            for (&face, mesh) in batch.iter().zip(done) {
                meshes[face] = mesh?;
                coarse.extend(&meshes[face].coarse_edges);
                triangles += meshes[face].triangles.len();
                if triangles > MAX_TRIANGLES {
                    return Err(fault(face)(Defect::TooLarge(MAX_TRIANGLES)));
                }
            }
        }
        coarse.sort_unstable();
        coarse.dedup();
        pending = coarse.iter().flat_map(|&edge| faces_of_edges[edge].iter().copied()).collect();
        pending.sort_unstable();
        pending.dedup();
    }
    shell::join(brep, meshes, Wireframe { points: &points, edges: &edges, tolerance })
}

/// The faces in one mesh, without the points that no triangle has.
fn assemble(meshes: Vec<FaceMesh>, shared: &[super::Vector]) -> Mesh {
    let mut mesh = Mesh::default();
    let mut numbers = vec![None; shared.len()];
    for (face, own) in meshes.into_iter().enumerate() {
        let first = mesh.points.len() as u32;
        mesh.points.extend(own.points);
        for corners in own.triangles {
            let corners = corners.map(|corner| match corner & OWN {
                0 => *numbers[corner as usize].get_or_insert_with(|| {
                    mesh.points.push(shared[corner as usize]);
                    mesh.points.len() as u32 - 1
                }),
                _ => first + (corner ^ OWN),
            });
            mesh.triangles.push(corners);
            mesh.faces.push(face as u32);
        }
        mesh.bulges.extend(own.bulges);
    }
    mesh
}
