//! The exact surfaces of faces, with the parameters of ISO 10303-42. Angles count turns.

use std::f64::consts::TAU;

use super::curve::{Curve, wrapped};
use super::spline::Patch;
use super::{Placement, Vector, across, place};

/// The two parameters of a point on a surface.
pub type Uv = nalgebra::Vector2<f64>;

/// A frame's z axis is the normal of a plane, and the axis of the others.
#[derive(Clone)]
pub enum Surface {
    Plane(Placement),
    Cylinder {
        frame: Placement,
        radius: f64,
    },
    /// The radius grows by `slope` for each mm along the axis.
    Cone {
        frame: Placement,
        radius: f64,
        slope: f64,
    },
    Sphere {
        frame: Placement,
        radius: f64,
    },
    Torus {
        frame: Placement,
        major: f64,
        minor: f64,
    },
    Spline(Patch),
    /// With a unit vector.
    Extrusion(Curve, Vector),
    Revolution(Curve, Placement),
    /// So far along the normal of another.
    Offset(Box<Surface>, f64),
}

impl Surface {
    /// The point, and its derivatives by the two parameters.
    pub fn evaluate(&self, uv: Uv) -> [Vector; 3] {
        match self {
            Self::Plane(frame) => {
                [place(frame, uv.push(0.0)), frame.rotation * Vector::x(), frame.rotation * Vector::y()]
            }
            Self::Cylinder { frame, radius } => turned(frame, uv.x, [*radius, uv.y], [0.0, 1.0]),
            Self::Cone { frame, radius, slope } => turned(frame, uv.x, [radius + slope * uv.y, uv.y], [*slope, 1.0]),
            Self::Sphere { frame, radius } => on_torus(frame, 0.0, *radius, uv),
            Self::Torus { frame, major, minor } => on_torus(frame, *major, *minor, uv),
            Self::Spline(patch) => patch.evaluate(wrapped(uv.x), wrapped(uv.y)),
            Self::Extrusion(curve, direction) => {
                let [point, tangent] = curve.evaluate(uv.x);
                [point + direction * uv.y, tangent, *direction]
            }
            Self::Revolution(curve, frame) => {
                let centre = frame.translation.vector;
                let axis = frame.rotation * Vector::z();
                let (sin, cos) = (uv.x * TAU).sin_cos();
                let turn = |vector: Vector| vector + across(vector, axis) * (cos - 1.0) + axis.cross(&vector) * sin;
                let [point, tangent] = curve.evaluate(uv.y);
                let arm = turn(point - centre);
                [centre + arm, axis.cross(&arm) * TAU, turn(tangent)]
            }
            Self::Offset(base, distance) => {
                let [point, by_u, by_v] = base.evaluate(uv);
                let normal = base.normal(uv);
                // Towards the middle, where a spline is defined.
                let step = uv.map(|part| if wrapped(part) < 0.5 { 1e-6 } else { -1e-6 });
                let bend_u = (base.normal(uv + Uv::new(step.x, 0.0)) - normal) / step.x;
                let bend_v = (base.normal(uv + Uv::new(0.0, step.y)) - normal) / step.y;
                [point + normal * *distance, by_u + bend_u * *distance, by_v + bend_v * *distance]
            }
        }
    }

    pub fn at(&self, uv: Uv) -> Vector {
        self.evaluate(uv)[0]
    }

    /// A unit vector. At a pole it is that of a point next to it.
    fn normal(&self, uv: Uv) -> Vector {
        let nearby = [uv, uv.lerp(&Uv::new(0.5, 0.5), 1e-7), uv.lerp(&Uv::zeros(), 1e-7)];
        let normal = |uv: Uv| {
            let [_, by_u, by_v] = self.evaluate(uv);
            by_u.cross(&by_v).try_normalize(1e-10)
        };
        nearby.into_iter().find_map(normal).unwrap_or_default()
    }

    /// The surface that this one is offset from, or else itself.
    pub fn base(&self) -> &Surface {
        if let Self::Offset(base, _) = self { base.base() } else { self }
    }
}

/// The point at a radius and a height, turned about the z axis. `tangent` is the derivative of those two.
fn turned(frame: &Placement, turns: f64, [radius, height]: [f64; 2], tangent: [f64; 2]) -> [Vector; 3] {
    let (sin, cos) = (turns * TAU).sin_cos();
    [
        place(frame, Vector::new(radius * cos, radius * sin, height)),
        frame.rotation * Vector::new(-sin, cos, 0.0) * (radius * TAU),
        frame.rotation * Vector::new(tangent[0] * cos, tangent[0] * sin, tangent[1]),
    ]
}

fn on_torus(frame: &Placement, major: f64, minor: f64, uv: Uv) -> [Vector; 3] {
    let (sin, cos) = (uv.y * TAU).sin_cos();
    turned(frame, uv.x, [major + minor * cos, minor * sin], [-minor * sin * TAU, minor * cos * TAU])
}
