//! The elementary constraints from which every mate is put together.

use super::Residual;
use super::geometry::Core;
use crate::mechanics::kinematics::frame::{Axis, Vector};
use crate::mechanics::kinematics::screw::Wrench;
use crate::mechanics::vector::perpendiculars;

/// A required distance below this, in mm, is a coincidence, which removes more freedoms.
pub(super) const COINCIDENT: f64 = 1e-4;

/// The wrenches that a constraint can resist, and how far it is from being met.
#[derive(Default)]
pub(super) struct Contact {
    pub wrenches: Vec<Wrench>,
    pub residual: Residual,
}

/// A wrench's line of action.
pub(super) fn line_of(wrench: &Wrench) -> Option<Axis> {
    wrench.force.try_normalize(0.0).map(|direction| Axis { origin: wrench.point, direction })
}

/// The direction from the axis to the point; any radial direction for a point on the axis.
pub(super) fn radial(axis: &Axis, point: Vector) -> Vector {
    axis.offset_to(point).try_normalize(1e-9).unwrap_or_else(|| perpendiculars(axis.direction)[0])
}

impl Contact {
    /// Forces through one point, `off` mm from where it should be.
    pub fn forces(point: Vector, directions: &[Vector], off: f64) -> Self {
        Self {
            wrenches: directions.iter().map(|&direction| Wrench::force(point, direction)).collect(),
            residual: Residual { millimetres: off.abs(), ..Residual::default() },
        }
    }

    pub fn and(mut self, other: Self) -> Self {
        self.wrenches.extend(other.wrenches);
        self.residual.millimetres = self.residual.millimetres.hypot(other.residual.millimetres);
        self.residual.degrees = self.residual.degrees.max(other.residual.degrees);
        self.residual.unchecked = self.residual.unchecked.or(other.residual.unchecked);
        self
    }

    /// Two directions at an angle: one couple, or two when they are to be parallel.
    pub fn angle(first: &Axis, second: &Axis, degrees: f64) -> Self {
        let wanted = 90.0 - (degrees.rem_euclid(180.0) - 90.0).abs();
        let normal = first.direction.cross(&second.direction);
        let actual = normal.norm().atan2(first.direction.dot(&second.direction).abs()).to_degrees();
        let sideways = perpendiculars(first.direction);
        let couples =
            if wanted < 1e-3 { sideways.to_vec() } else { vec![normal.try_normalize(1e-9).unwrap_or(sideways[0])] };
        Self {
            wrenches: couples.into_iter().map(|couple| Wrench::couple(first.origin, couple)).collect(),
            residual: Residual { degrees: (actual - wanted).abs(), ..Residual::default() },
        }
    }

    pub fn points(first: Vector, second: Vector, apart: f64) -> Self {
        let between = second - first;
        if apart < COINCIDENT {
            return Self::forces(first, &[Vector::x(), Vector::y(), Vector::z()], between.norm());
        }
        Self::forces(first, &[between.try_normalize(1e-9).unwrap_or(Vector::z())], between.norm() - apart)
    }

    pub fn point_and_line(point: Vector, line: &Axis, apart: f64) -> Self {
        let off = line.offset_to(point).norm() - apart;
        if apart < COINCIDENT {
            return Self::forces(point, &perpendiculars(line.direction), off);
        }
        Self::forces(point, &[radial(line, point)], off)
    }

    pub fn point_and_plane(point: Vector, normal: &Axis, apart: f64) -> Self {
        Self::forces(point, &[normal.direction], (point - normal.origin).dot(&normal.direction).abs() - apart)
    }

    pub fn parallel_lines(first: &Axis, second: &Axis, apart: f64) -> Self {
        Self::angle(first, second, 0.0).and(Self::point_and_line(second.origin, first, apart))
    }

    /// Coaxial, and with the second origin held `along` the axis from the first.
    pub fn seated(first: &Axis, second: &Axis, along: f64) -> Self {
        Self::parallel_lines(first, second, 0.0).and(Self::point_and_plane(second.origin, first, along))
    }

    /// Points, lines and planes at a distance. Lines that are parallel are kept so.
    pub fn apart(first: Core, second: Core, apart: f64) -> Self {
        use Core::{Line, Plane, Point};
        match (first, second) {
            (Point(a), Point(b)) => Self::points(a, b, apart),
            (Point(point), Line(line)) | (Line(line), Point(point)) => Self::point_and_line(point, &line, apart),
            (Point(point), Plane(plane)) | (Plane(plane), Point(point)) => Self::point_and_plane(point, &plane, apart),
            (Line(a), Line(b)) if a.is_parallel_to(&b) => Self::parallel_lines(&a, &b, apart),
            (Line(a), Line(b)) => {
                let [near, far] = a.nearest_points(&b);
                Self::forces(near, &[a.direction.cross(&b.direction).normalize()], (far - near).norm() - apart)
            }
            (Line(line), Plane(plane)) | (Plane(plane), Line(line)) => {
                Self::angle(&line, &plane, 90.0).and(Self::point_and_plane(line.origin, &plane, apart))
            }
            (Plane(a), Plane(b)) => Self::angle(&a, &b, 0.0).and(Self::point_and_plane(b.origin, &a, apart)),
        }
    }

    /// A point at a distance from a cone's surface. On the axis it touches all round, as a ball in a seat.
    pub fn point_and_cone(point: Vector, cone: &Axis, half_angle: f64, apart: f64) -> Self {
        let (sin, cos) = half_angle.to_radians().sin_cos();
        let normal = radial(cone, point) * cos - cone.direction * sin;
        let off = (point - cone.origin).dot(&normal).abs() - apart;
        if cone.offset_to(point).norm() < COINCIDENT * (1.0 + (point - cone.origin).norm()) {
            return Self::forces(point, &[Vector::x(), Vector::y(), Vector::z()], off);
        }
        Self::forces(point, &[normal], off)
    }

    pub fn point_and_circle(point: Vector, circle: &Axis, radius: f64, apart: f64) -> Self {
        let outward = radial(circle, point);
        let nearest = circle.origin + outward * radius;
        if apart < COINCIDENT {
            return Self::forces(point, &[outward, circle.direction], (point - nearest).norm());
        }
        Self::points(point, nearest, apart)
    }
}
