//! Lines, conics and splines, and the stretch of one that an edge covers.

use std::f64::consts::TAU;

use super::spline::{ControlPoint, Knots};
use super::{Placement, TOUCH, Vector, place};

/// Points closer than this are one.
const SAME_POINT: f64 = TOUCH / 1e3;

#[derive(Clone)]
pub enum Curve {
    /// A point and a direction.
    Line(Vector, Vector),
    /// In the xy plane of its frame, with two semi-axes. The parameter counts turns.
    Ellipse(Placement, [f64; 2]),
    Hyperbola(Placement, [f64; 2]),
    /// With its focal distance.
    Parabola(Placement, f64),
    Spline(Vec<ControlPoint>, Knots),
}

impl Curve {
    /// The point and the derivative. A spline that ends where it starts goes round again outside 0 to 1.
    pub fn evaluate(&self, parameter: f64) -> [Vector; 2] {
        let in_plane = |frame: &Placement, [x, y, dx, dy]: [f64; 4]| {
            [place(frame, Vector::new(x, y, 0.0)), frame.rotation * Vector::new(dx, dy, 0.0)]
        };
        match self {
            Self::Line(point, direction) => [point + direction * parameter, *direction],
            Self::Ellipse(frame, [a, b]) => {
                let (sin, cos) = (parameter * TAU).sin_cos();
                in_plane(frame, [a * cos, b * sin, -a * sin * TAU, b * cos * TAU])
            }
            Self::Hyperbola(frame, [a, b]) => {
                let sinh = parameter.sinh();
                let cosh = parameter.cosh();
                in_plane(frame, [a * cosh, b * sinh, a * sinh, b * cosh])
            }
            Self::Parabola(frame, focus) => {
                in_plane(frame, [parameter * parameter, 2.0 * parameter, 2.0 * parameter, 2.0].map(|part| part * focus))
            }
            Self::Spline(points, knots) => knots.evaluate(points, wrapped(parameter)),
        }
    }

    pub fn at(&self, parameter: f64) -> Vector {
        self.evaluate(parameter)[0]
    }

    pub fn is_closed(&self) -> bool {
        match self {
            Self::Ellipse(..) => true,
            Self::Spline(..) => {
                let start = self.at(0.0);
                let gap = (start - self.at(1.0)).norm();
                gap < TOUCH && gap < (start - self.at(0.5)).norm() / 4.0
            }
            _ => false,
        }
    }

    /// Where a spline's polynomials meet. Other curves have no such places.
    pub fn breaks(&self) -> Vec<f64> {
        if let Self::Spline(_, knots) = self { knots.breaks() } else { Vec::new() }
    }

    /// Parameters between which the curve has all its points that are within `reach` of `centre`.
    pub fn range_near(&self, centre: Vector, reach: f64) -> [f64; 2] {
        let reach = reach + (self.at(0.0) - centre).norm();
        let half = match self {
            Self::Line(_, direction) => reach / direction.norm(),
            Self::Hyperbola(_, [_, b]) => (reach / b.abs()).asinh(),
            Self::Parabola(_, focus) => reach / (2.0 * focus.abs()),
            Self::Ellipse(..) | Self::Spline(..) => return [0.0, 1.0],
        };
        [-half, half]
    }

    /// The parameter of a point of the curve. On a spline it usually is `likely`.
    pub fn parameter(&self, point: Vector, likely: f64) -> f64 {
        let local = |frame: &Placement| frame.rotation.inverse() * (point - frame.translation.vector);
        match self {
            Self::Line(origin, direction) => direction.dot(&(point - origin)) / direction.norm_squared(),
            Self::Ellipse(frame, [a, b]) => (local(frame).y * a).atan2(local(frame).x * b) / TAU,
            Self::Hyperbola(frame, [_, b]) => (local(frame).y / b).asinh(),
            Self::Parabola(frame, focus) => local(frame).y / (2.0 * focus),
            Self::Spline(..) if (self.at(likely) - point).norm() < SAME_POINT * 10.0 => likely,
            Self::Spline(_, knots) => {
                let mut starts: Vec<(f64, f64)> = subdivided(&knots.breaks(), 4, 16)
                    .into_iter()
                    .map(|parameter| ((self.at(parameter) - point).norm(), parameter))
                    .collect();
                starts.sort_by(|a, b| a.0.total_cmp(&b.0));
                // The nearest sample of a helix may be on the next turn.
                let feet = starts.iter().take(6).map(|&(_, start)| self.descend(point, start));
                feet.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(likely, |(_, parameter)| parameter)
            }
        }
    }

    /// The distance and the parameter of a spline's nearest point, by Newton's method.
    fn descend(&self, target: Vector, mut parameter: f64) -> (f64, f64) {
        let mut best = (f64::MAX, parameter);
        for _ in 0..30 {
            let [point, tangent] = self.evaluate(parameter);
            let distance = (target - point).norm();
            if distance > best.0 {
                parameter = (parameter + best.1) / 2.0;
                continue;
            }
            best = (distance, parameter);
            let step = tangent.dot(&(target - point)) / tangent.norm_squared();
            if !step.is_finite() || step.abs() < 1e-12 {
                break;
            }
            parameter = (parameter + step).clamp(0.0, 1.0);
        }
        best
    }

    /// The parameters from one point of the curve, in its own direction, to another. `is_one_vertex` means once round.
    pub fn range(&self, start: Vector, end: Vector, is_one_vertex: bool) -> [f64; 2] {
        let from = self.parameter(start, 0.0);
        let to = self.parameter(end, 1.0);
        let is_loop = is_one_vertex || (end - start).norm() < 1e-9;
        if !self.is_closed() {
            return if is_loop && matches!(self, Self::Spline(..)) && from == to { [0.0, 1.0] } else { [from, to] };
        }
        let turn = (to - from).rem_euclid(1.0);
        [from, from + if is_loop || turn == 0.0 { 1.0 } else { turn }]
    }
}

/// Brings the parameter of a closed spline back between 0 and 1.
pub fn wrapped(parameter: f64) -> f64 {
    if (0.0..=1.0).contains(&parameter) { parameter } else { parameter.rem_euclid(1.0) }
}

/// The values, with each gap cut into at least `parts`, and so that there are at least `least` gaps in all.
pub fn subdivided(values: &[f64], parts: usize, least: usize) -> Vec<f64> {
    let parts = parts.max(least.div_ceil(values.len().saturating_sub(1).max(1)));
    let mut all = Vec::new();
    for gap in values.windows(2) {
        all.extend((0..parts).map(|part| gap[0] + (gap[1] - gap[0]) * part as f64 / parts as f64));
    }
    all.extend(values.last());
    all
}
