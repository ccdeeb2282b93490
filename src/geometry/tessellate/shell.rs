//! Joins faces into closed shells that face outwards, even where a file has the sense of some wrong.

use super::assemble;
use super::face::{FaceMesh, Wireframe};
use crate::geometry::brep::{Brep, Defect, Fault};
use crate::geometry::mesh::Mesh;

pub fn join(brep: &Brep, mut meshes: Vec<FaceMesh>, wireframe: Wireframe) -> Result<Mesh, Fault> {
    let fault = |face: usize, defect: Defect| Fault { origin: brep.faces[face].origin, defect };
    let mut uses = vec![Vec::new(); brep.edges.len()];
    for (face, mesh) in meshes.iter().enumerate() {
        mesh.rim.iter().for_each(|used| uses[used.edge].push((face, used.is_forward)));
    }
    let (shells, is_turned) = orient(&meshes, &uses);
    for sides in &uses {
        let forward = sides.iter().filter(|&&(face, is_forward)| is_forward != is_turned[face]).count();
        if forward * 2 != sides.len() {
            return Err(fault(sides[0].0, if sides.len() % 2 == 1 { Defect::Open } else { Defect::Unbounded }));
        }
    }
    for (face, mesh) in meshes.iter_mut().enumerate() {
        if is_turned[face] && mesh.depends_on_sense {
            // Its loops run the wrong way, so they chose the wrong part of the surface.
            let other = FaceMesh::new(&brep.faces[face], !brep.faces[face].is_reversed, wireframe, false);
            *mesh = other.map_err(|defect| fault(face, defect))?;
        }
    }
    let mut mesh = assemble(meshes, wireframe.points);
    mesh.reverse(|face| is_turned[face]);
    mesh.face_outwards(&shells, |face| brep.faces[face].is_void);
    Ok(mesh)
}

/// For each face, its shell, and whether it runs against most of that shell.
fn orient(meshes: &[FaceMesh], uses: &[Vec<(usize, bool)>]) -> (Vec<usize>, Vec<bool>) {
    let mut shells = vec![usize::MAX; meshes.len()];
    let mut is_turned = vec![false; meshes.len()];
    for first in 0..meshes.len() {
        if shells[first] != usize::MAX {
            continue;
        }
        shells[first] = first;
        let mut members = vec![first];
        let mut next = 0;
        while let Some(&face) = members.get(next) {
            for used in &meshes[face].rim {
                let [one, other] = uses[used.edge][..] else { continue };
                let (neighbour, is_forward) = if one.0 == face { other } else { one };
                if shells[neighbour] == usize::MAX {
                    shells[neighbour] = first;
                    is_turned[neighbour] = is_turned[face] != (is_forward == used.is_forward);
                    members.push(neighbour);
                }
            }
            next += 1;
        }
        if members.iter().filter(|&&face| is_turned[face]).count() * 2 > members.len() {
            members.iter().for_each(|&face| is_turned[face] ^= true);
        }
    }
    (shells, is_turned)
}
