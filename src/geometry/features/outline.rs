//! Each face as a plane, a cylinder or something else, with points along its edges.
//!
//! Features are numbered by their places, which come from these points. So they are not those of the mesh, which may
//! change from one release to the next.

use std::cell::OnceCell;
use std::f64::consts::TAU;

use super::fit::recognise;
use super::{Face, Kind};
use crate::geometry::surface::Uv;
use crate::geometry::{Bounds, Brep, Curve, FaceSource, Pose, Surface, TOUCH, Vector, place};

/// Chords in a full circle. Each stays within 0.2 % of the radius of its arc.
const CHORDS: f64 = 48.0;

/// The faces of a body that has the given pose in its shape, and a box about as large as the body.
pub fn faces(brep: &Brep, sources: &[FaceSource], pose: &Pose) -> (Vec<Face>, Bounds) {
    let edges = vec![OnceCell::new(); brep.edges.len()];
    let mut faces = Vec::with_capacity(brep.faces.len());
    let mut whole = brep.rough_bounds();
    for (face, source) in brep.faces.iter().zip(sources) {
        let surface = face.surface.as_ref().ok().filter(|_| source.may_be_feature && !pose.is_mirrored);
        let kind = surface.map_or(Kind::Other, kind);
        let mut outline: Vec<Vec<Vector>> = Vec::new();
        if !matches!(kind, Kind::Other) {
            outline.extend(face.lone_vertices.iter().map(|&vertex| vec![brep.vertices[vertex]]));
            for used in face.loops.iter().flatten() {
                outline.push(edges[used.edge].get_or_init(|| points_of(brep, used.edge)).clone());
            }
        }
        let rim = Bounds::around(outline.iter().flatten().copied());
        whole = whole.with(rim);
        // Chords cut corners.
        let bounds = if outline.iter().any(|edge| edge.len() > 2) { rim.grown(rim.diagonal() * 0.002) } else { rim };
        let mut face = Face { kind: if face.is_reversed { kind.reversed() } else { kind }, outline, bounds };
        if let Kind::Plane { origin, normal: axis } | Kind::Cylinder { origin, axis, .. } = &mut face.kind {
            *origin = pose.point(*origin);
            *axis = pose.direction(*axis);
            face.outline.iter_mut().flatten().for_each(|point| *point = place(&pose.placement, *point));
            face.bounds = bounds.placed(&pose.placement);
        }
        faces.push(face);
    }
    (faces, if pose.is_mirrored { whole.mirrored() } else { whole }.placed(&pose.placement))
}

fn kind(surface: &Surface) -> Kind {
    match surface {
        Surface::Plane(frame) => Kind::Plane { origin: frame.translation.vector, normal: frame.rotation * Vector::z() },
        &Surface::Cylinder { frame, radius } => Kind::Cylinder {
            origin: frame.translation.vector,
            axis: frame.rotation * Vector::z(),
            radius,
            is_convex: true,
        },
        Surface::Spline(_) | Surface::Extrusion(..) | Surface::Revolution(..) => {
            recognise(|u, v| surface.at(Uv::new(u, v)))
        }
        _ => Kind::Other,
    }
}

fn points_of(brep: &Brep, edge: usize) -> Vec<Vector> {
    let [start, end] = brep.edges[edge].ends.map(|end| brep.vertices[end]);
    let (curve, from, to, density) = match brep.edges[edge].curve.as_deref() {
        Some(curve @ Curve::Ellipse(frame, [a, b])) => {
            // The last bit decides how many chords a half circle gets, so this must not be reworded.
            let share = |point: Vector| {
                let local = place(&frame.inverse(), point);
                (local.y * a).atan2(local.x * b) / TAU
            };
            let from = share(start);
            let turn = (share(end) - from).rem_euclid(1.0);
            (curve, from, from + if (end - start).norm() < TOUCH / 1e3 { 1.0 } else { turn }, CHORDS)
        }
        Some(curve @ Curve::Spline(points, _)) => {
            let density = (points.len() as f64 * 4.0).clamp(24.0, 512.0);
            let from = nearest_sample(curve, start, 0.0, density);
            let to = nearest_sample(curve, end, 1.0, density);
            let is_closed = (curve.at(0.0) - curve.at(1.0)).norm() < TOUCH;
            (curve, from, if to <= from && is_closed { to + 1.0 } else { to }, density)
        }
        _ => return vec![start, end],
    };
    let count = ((to - from).abs() * density).ceil();
    let inner = (1..count as usize).map(|step| curve.at((from + (to - from) * step as f64 / count).rem_euclid(1.0)));
    [start].into_iter().chain(inner).chain([end]).collect()
}

/// The parameter of the sample nearest to a point, which usually lies at `likely`.
fn nearest_sample(curve: &Curve, point: Vector, likely: f64, samples: f64) -> f64 {
    let distance = |share: f64| (curve.at(share) - point).norm();
    if distance(likely) < TOUCH {
        return likely;
    }
    let shares = (0..=samples as usize).map(|step| step as f64 / samples).map(|share| (distance(share), share));
    shares.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(likely, |(_, share)| share)
}
