//! Cuts a large mesh down to what lies near a small one, so that a screw in a plate costs no more than its hole.
//!
//! The triangles that reach into a box are kept. Their rim is drawn far outwards and closed there. Outside the box the
//! result means nothing, and may cross itself. Inside, it has the surface and the interior of the whole mesh.

use rustc_hash::FxHashMap;

use super::boolean::{Operand, UNNUMBERED};
use super::solid::{ASKEW, Solid};
use super::tessellate::unpaired;
use super::triangle::Triangle;
use super::{Bounds, Vector};

/// How many times further from the centre of the box the rim is closed.
const FAR: f64 = 300.0;
/// The corners of a box, by the bits of their numbers, as triangles that face outwards.
const BOX: [[u32; 3]; 12] = [
    [0, 2, 3],
    [0, 3, 1],
    [4, 5, 7],
    [4, 7, 6],
    [0, 1, 5],
    [0, 5, 4],
    [2, 6, 7],
    [2, 7, 3],
    [0, 4, 6],
    [0, 6, 2],
    [1, 3, 7],
    [1, 7, 5],
];

#[derive(Default)]
struct Cropped {
    points: Vec<Vector>,
    triangles: Vec<[u32; 3]>,
}

impl Solid {
    /// The triangles that may reach into a box.
    pub fn triangles_near(&self, bounds: &Bounds) -> Vec<usize> {
        let reach = bounds.grown(self.core().slack);
        let mut near = self.core().tree.meeting(&reach);
        near.retain(|&triangle| !self.mesh.flat(triangle).is_beside(&reach));
        near
    }

    /// `near` has the triangles that reach into the box. `None` if their rim cannot be closed clear of it.
    pub fn cropped(&self, bounds: &Bounds, near: &[usize]) -> Option<Operand> {
        let mut cropped = Cropped::default();
        let mut numbers = FxHashMap::default();
        for &triangle in near {
            let corners = self.mesh.triangles[triangle];
            let own =
                corners.map(|at| *numbers.entry(at).or_insert_with(|| cropped.add(self.mesh.points[at as usize])));
            cropped.triangles.push(own);
        }
        cropped.close(bounds)?;
        // The closing surface may wrap round the box more or less often than the triangles that were left out.
        let centre = bounds.centre();
        let mut missing = 0;
        self.core().tree.search(
            |own| own.grown(self.core().slack).is_on_ray(centre, ASKEW),
            |triangle| {
                if near.binary_search(&triangle).is_err() {
                    missing += self.mesh.flat(triangle).exits(centre, ASKEW);
                }
            },
        );
        for corners in &cropped.triangles[near.len()..] {
            missing -= Triangle(corners.map(|corner| cropped.points[corner as usize])).exits(centre, ASKEW);
        }
        for shell in 1..=missing.abs() {
            cropped.add_box(&bounds.grown(f64::from(shell)), missing > 0);
        }
        let mut originals: Vec<u64> = near.iter().map(|&triangle| triangle as u64).collect();
        originals.resize(cropped.triangles.len(), UNNUMBERED);
        Operand::new(&cropped.points, &cropped.triangles, originals)
    }
}

impl Cropped {
    fn add(&mut self, point: Vector) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    fn close(&mut self, bounds: &Bounds) -> Option<()> {
        let centre = bounds.centre();
        let rim = unpaired(self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]));
        if rim.is_empty() {
            return Some(());
        }
        let mut far_points = FxHashMap::default();
        let mut far_rim = Vec::new();
        for [from, to] in rim {
            let [far_from, far_to] = [from, to].map(|end| {
                *far_points.entry(end).or_insert_with(|| self.add(centre + (self.points[end as usize] - centre) * FAR))
            });
            self.triangles.extend([[to, from, far_from], [to, far_from, far_to]]);
            far_rim.push([far_to, far_from]);
        }
        let is_clear = |apex: &Vector| {
            far_rim.iter().all(|side| {
                let triangle = Triangle([self.points[side[0] as usize], self.points[side[1] as usize], *apex]);
                (triangle.nearest(centre) - centre).norm() > bounds.diagonal()
            })
        };
        let directions = [ASKEW.yzx(), -ASKEW.zxy(), ASKEW.cross(&Vector::x())];
        let apex = directions.into_iter().map(|towards| centre + towards * bounds.diagonal() * FAR).find(is_clear)?;
        let apex = self.add(apex);
        self.triangles.extend(far_rim.into_iter().map(|[from, to]| [from, to, apex]));
        Some(())
    }

    fn add_box(&mut self, bounds: &Bounds, faces_outwards: bool) {
        let first = self.points.len() as u32;
        for corner in 0..8 {
            self.add(Vector::from_fn(
                |axis, _| if corner >> axis & 1 == 0 { bounds.min[axis] } else { bounds.max[axis] },
            ));
        }
        for [a, b, c] in BOX {
            self.triangles.push(if faces_outwards { [a, b, c] } else { [a, c, b] }.map(|corner| first + corner));
        }
    }
}
