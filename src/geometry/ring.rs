//! The space between a hole and a larger shaft in it.
//!
//! Most overlaps of a real assembly are threads that fill just such a ring. A few rays measure those many times faster
//! than an intersection of the meshes does.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;

use super::boolean::Operand;
use super::overlap::Overlap;
use super::solid::Solid;
use super::{Bounds, Placement, TOUCH, Vector, across, perpendiculars, place};

/// Around the ring, for the chords of its shaft and its hole.
const MARGIN: f64 = 0.04;
/// In a thinner ring the rays would graze those chords.
const MIN_WALL: f64 = 0.15;
const RADII: u32 = 6;
const ANGLES: u32 = 5;

#[derive(Clone, Copy, Debug)]
pub struct Ring {
    pub origin: Vector,
    pub axis: Vector,
    pub length: f64,
    pub radii: [f64; 2],
}

impl Ring {
    pub fn wall(&self) -> f64 {
        self.radii[1] - self.radii[0]
    }

    /// The radii and the heights of all that counts as the ring. The shaft goes on into its chamfer, and the hole into
    /// its countersink.
    fn reach(&self) -> [[f64; 2]; 2] {
        let beyond = self.wall() * 2.0 + TOUCH;
        let inner = (self.radii[0] - MARGIN).max(self.radii[0] / 2.0);
        [[inner, self.radii[1] + MARGIN], [-beyond, self.length + beyond]]
    }

    fn holds(&self, point: Vector) -> bool {
        let [[inner, outer], [low, high]] = self.reach();
        let arm = point - self.origin;
        (inner..=outer).contains(&across(arm, self.axis).norm()) && (low..=high).contains(&self.axis.dot(&arm))
    }

    pub fn point(&self, turns: f64, radius: f64, height: f64) -> Vector {
        let [x_axis, y_axis] = perpendiculars(self.axis);
        let (sin, cos) = (turns * TAU).sin_cos();
        self.origin + (x_axis * cos + y_axis * sin) * radius + self.axis * height
    }

    pub fn operand(&self) -> Option<Operand> {
        let [[inner, outer], [low, high]] = self.reach();
        let count = (TAU / (8.0 * TOUCH / outer).sqrt()).clamp(16.0, 4096.0) as u32;
        let mut points = Vec::new();
        let mut triangles = Vec::new();
        for step in 0..count {
            let profile = [(inner, low), (outer, low), (outer, high), (inner, high)];
            points
                .extend(profile.map(|(radius, height)| self.point(f64::from(step) / f64::from(count), radius, height)));
            for side in 0..4 {
                let at = |ahead: u32, onward: u32| (step + ahead) % count * 4 + (side + onward) % 4;
                triangles.extend([[at(0, 0), at(1, 0), at(1, 1)], [at(0, 0), at(1, 1), at(0, 1)]]);
            }
        }
        Operand::unnumbered(&points, &triangles)
    }

    /// The overlap of two solids, if it is the same all round the ring and there is none outside it.
    /// `placement` carries the second solid into the first's coordinates, which are the ring's.
    pub fn overlap(&self, solids: [&Solid; 2], placement: &Placement) -> Option<Overlap> {
        if self.wall() < MIN_WALL || self.length < self.wall() * 4.0 {
            return None;
        }
        let [low, high] = self.reach()[1];
        let step = self.wall() / f64::from(RADII);
        let mut volume = 0.0;
        let mut moment = 0.0;
        for number in 0..RADII {
            let radius = self.radii[0] + step * (f64::from(number) + 0.5);
            let clear = radius.clamp(self.radii[0] + MARGIN, self.radii[1] - MARGIN);
            let ray = |angle: u32| {
                let origin = self.point((f64::from(angle) + 0.37) / f64::from(ANGLES), clear, 0.0);
                shared_stretch(solids, placement, origin, self.axis)
            };
            let stretches = (0..ANGLES).map(ray).collect::<Option<Vec<[f64; 2]>>>()?;
            let [from, to] = [0, 1].map(|end| stretches.iter().map(|own| own[end]).sum::<f64>() / f64::from(ANGLES));
            if from < low
                || to > high
                || stretches.iter().any(|own| (own[0] - from).abs() + (own[1] - to).abs() > MARGIN)
            {
                return None;
            }
            let shell = 2.0 * PI * radius * step * (to - from);
            volume += shell;
            moment += shell * (from + to) / 2.0;
        }
        let faces = self.faces_within(solids, placement)?.map(Some);
        Some(Overlap { volume, depth: self.wall(), position: self.origin + self.axis * (moment / volume), faces })
    }

    /// Two faces that cross, unless the solids also meet outside the ring or the ring has a gap in it.
    fn faces_within(&self, [own, other]: [&Solid; 2], placement: &Placement) -> Option<[usize; 2]> {
        let mut faces = None;
        let crosses_outside = own.crossings(other, placement, |triangles, point| {
            faces.get_or_insert([own.mesh.faces[triangles[0]] as usize, other.mesh.faces[triangles[1]] as usize]);
            if self.holds(point) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        // A face of one may lie wholly inside the other, as the bottom of a hole does in a screw that is too long.
        let back = placement.inverse();
        let enters = |solid: &Solid, host: &Solid, to_host: &Placement, to_ring: &Placement| {
            let near = solid.core().tree.meeting(&host.bounds.placed(&to_host.inverse()));
            near.into_iter().map(|triangle| solid.core_triangle(triangle)).any(|triangle| {
                let is_astray =
                    |point: Vector| !self.holds(place(to_ring, point)) && host.contains(place(to_host, point));
                is_astray(triangle.centre()) || is_astray(triangle.0[0])
            })
        };
        let is_astray = crosses_outside
            || enters(own, other, &back, &Placement::identity())
            || enters(other, own, placement, placement);
        faces.filter(|_| !is_astray && self.is_solid_all_round([own, other], &back))
    }

    /// Whether no keyway or cross hole lies between the rays.
    fn is_solid_all_round(&self, [own, other]: [&Solid; 2], back: &Placement) -> bool {
        let middle = (self.radii[0] + self.radii[1]) / 2.0;
        let ends =
            [0.0, self.length].map(|height| Bounds::of_circle(self.origin + self.axis * height, self.axis, middle));
        let bounds = ends[0].with(ends[1]);
        let is_round = |solid: &Solid, to_own: &Placement| {
            let origin = place(to_own, self.origin);
            let axis = to_own.rotation * self.axis;
            solid.core().tree.meeting(&bounds.placed(to_own)).into_iter().all(|triangle| {
                let flat = solid.mesh.flat(triangle);
                let outwards = across(flat.centre() - origin, axis);
                let is_in_ring = (outwards.norm() - middle).abs() < self.wall() / 2.0 - MARGIN;
                !is_in_ring || flat.normal().dot(&axis.cross(&outwards.normalize())).abs() < 0.3
            })
        };
        is_round(own, &Placement::identity()) && is_round(other, back)
    }
}

/// Where a line is in both solids, if that is one stretch.
fn shared_stretch(solids: [&Solid; 2], placement: &Placement, origin: Vector, axis: Vector) -> Option<[f64; 2]> {
    let back = placement.inverse();
    let mut hits = Vec::new();
    for (solid, origin, axis) in [(solids[0], origin, axis), (solids[1], place(&back, origin), back.rotation * axis)] {
        let start = origin - axis * (solid.bounds.diagonal() + (solid.bounds.centre() - origin).norm());
        let slack = solid.core().slack;
        solid.core().tree.search(
            |bounds| bounds.grown(slack).is_on_ray(start, axis),
            |triangle| {
                let flat = solid.mesh.flat(triangle);
                hits.extend(flat.hit(origin, axis).map(|height| (height, flat.cross().dot(&axis) < 0.0)));
            },
        );
    }
    hits.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut depth = 0;
    let mut stretches = Vec::new();
    for (at, &(height, enters)) in hits.iter().enumerate() {
        depth += if enters { 1 } else { -1 };
        stretches
            .extend(hits.get(at + 1).filter(|next| depth == 2 && next.0 - height > TOUCH).map(|next| [height, next.0]));
    }
    if let ([stretch], 0) = (&stretches[..], depth) { Some(*stretch) } else { None }
}
