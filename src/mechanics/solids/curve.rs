//! Points on lines, conics and rational B-splines.

use std::f64::consts::TAU;

use nalgebra::Vector4;
use smallvec::SmallVec;

use super::{Placement, TOUCH, Vector, place};

/// Chords in a full circle. Each stays within 0.2 % of the radius of its arc.
const CHORDS: f64 = 48.0;
const MAX_DEGREE: usize = 32;

/// A control point times its weight, and the weight.
type Weighted = Vector4<f64>;

pub struct Knots {
    degree: usize,
    values: Vec<f64>,
}

impl Knots {
    /// `None` unless the knots suit that many control points.
    pub fn new(degree: usize, values: Vec<f64>, points: usize) -> Option<Self> {
        let is_valid = (1..=MAX_DEGREE).contains(&degree) && points > degree && values.len() == points + degree + 1;
        let has_range = || values.is_sorted() && (values[points] - values[degree]).is_normal();
        (is_valid && has_range()).then_some(Self { degree, values })
    }

    /// De Boor's algorithm, at a share of the whole range.
    fn blend(&self, share: f64, control: impl Fn(usize) -> Weighted) -> Weighted {
        let Self { degree, values } = self;
        let (first, last) = (values[*degree], values[values.len() - degree - 1]);
        let at = (first + (last - first) * share).clamp(first, last);
        let start = values.partition_point(|&knot| knot <= at && knot < last) - 1 - degree;
        let mut points: SmallVec<[Weighted; 8]> = (start..=start + degree).map(control).collect();
        for round in 1..=*degree {
            for index in (round..=*degree).rev() {
                let (low, high) = (values[start + index], values[start + index + 1 + degree - round]);
                points[index] = points[index - 1].lerp(&points[index], (at - low) / (high - low));
            }
        }
        points[*degree]
    }
}

fn weighted((point, weight): (Vector, f64)) -> Weighted {
    (point * weight).push(weight)
}

fn projected(point: Weighted) -> Vector {
    point.xyz() / point.w
}

/// A B-spline surface: rows of control points with their weights.
pub struct Patch {
    pub rows: Vec<Vec<(Vector, f64)>>,
    pub knots: [Knots; 2],
}

impl Patch {
    /// Both parameters run from 0 to 1.
    pub fn at(&self, u: f64, v: f64) -> Vector {
        let row = |row: usize| self.knots[1].blend(v, |column| weighted(self.rows[row][column]));
        projected(self.knots[0].blend(u, row))
    }
}

pub enum Curve {
    /// A point and a direction.
    Line(Vector, Vector),
    /// In the xy plane of its frame, with two semi-axes.
    Ellipse(Placement, [f64; 2]),
    /// Control points with their weights.
    Spline(Vec<(Vector, f64)>, Knots),
}

impl Curve {
    /// The parameter runs from 0 to 1: once round, or along the direction of a line.
    pub fn at(&self, share: f64) -> Vector {
        match self {
            Self::Line(point, direction) => point + direction * share,
            Self::Ellipse(frame, [a, b]) => {
                let (sin, cos) = (share * TAU).sin_cos();
                place(frame, Vector::new(a * cos, b * sin, 0.0))
            }
            Self::Spline(points, knots) => projected(knots.blend(share, |index| weighted(points[index]))),
        }
    }

    /// Chords that follow the curve, in its own direction, from one of its points to another. Equal ends mean once round.
    pub fn between(&self, start: Vector, end: Vector) -> Vec<Vector> {
        let (from, to, density) = match self {
            Self::Line(..) => return vec![start, end],
            Self::Ellipse(frame, [a, b]) => {
                let share = |point: Vector| {
                    let local = place(&frame.inverse(), point);
                    (local.y * a).atan2(local.x * b) / TAU
                };
                let turn = (share(end) - share(start)).rem_euclid(1.0);
                (share(start), share(start) + if (end - start).norm() < TOUCH / 1e3 { 1.0 } else { turn }, CHORDS)
            }
            Self::Spline(points, _) => {
                let density = (points.len() as f64 * 4.0).clamp(24.0, 512.0);
                let (from, to) = (self.nearest(start, 0.0, density), self.nearest(end, 1.0, density));
                let is_closed = (self.at(0.0) - self.at(1.0)).norm() < TOUCH;
                (from, if to <= from && is_closed { to + 1.0 } else { to }, density)
            }
        };
        let count = ((to - from).abs() * density).ceil();
        let inner = (1..count as usize).map(|step| self.at((from + (to - from) * step as f64 / count).rem_euclid(1.0)));
        [start].into_iter().chain(inner).chain([end]).collect()
    }

    /// The parameter of the sample nearest to a point, which usually lies at `likely`.
    fn nearest(&self, point: Vector, likely: f64, samples: f64) -> f64 {
        let distance = |share: f64| (self.at(share) - point).norm();
        if distance(likely) < TOUCH {
            return likely;
        }
        let shares = (0..=samples as usize).map(|step| step as f64 / samples).map(|share| (distance(share), share));
        shares.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(likely, |(_, share)| share)
    }
}
