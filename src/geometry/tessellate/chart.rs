//! The rectangle of parameters in which one face of a surface lies, and the way from points to parameters.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::f64::consts::TAU;

use nalgebra::UnitQuaternion;

use super::chords::{curve_steps, turn_steps};
use crate::geometry::brep::Defect;
use crate::geometry::curve::{Curve, subdivided};
use crate::geometry::surface::{Surface, Uv};
use crate::geometry::{Bounds, Placement, TOUCH, Vector, across};

const ENDLESS: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
/// In each direction, for finding a point on a spline.
const MAX_SAMPLES: usize = 600;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    /// The face must end before it.
    Open,
    /// All of it is one point.
    Pole,
    /// The surface goes on at the opposite side. The period is 1.
    Seam,
}

#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub range: [f64; 2],
    pub sides: [Side; 2],
}

impl Span {
    const ROUND: Self = Self { range: [0.0, 1.0], sides: [Side::Seam; 2] };
    const STRAIGHT: Self = Self { range: ENDLESS, sides: [Side::Open; 2] };

    pub fn is_periodic(&self) -> bool {
        self.sides[0] == Side::Seam
    }

    fn confine(&self, parameter: f64) -> f64 {
        if self.is_periodic() { parameter } else { parameter.max(self.range[0]).min(self.range[1]) }
    }
}

pub struct Chart<'a> {
    pub surface: Cow<'a, Surface>,
    /// For u and for v.
    pub spans: [Span; 2],
    /// -1 on the part of a cone or a torus that lies beyond the axis.
    sheet: f64,
    samples: OnceCell<Vec<(Uv, Vector)>>,
}

impl<'a> Chart<'a> {
    /// `boundary` has points of the face's edges.
    pub fn new(surface: &'a Surface, boundary: &[Vector]) -> Self {
        let chart = |u: Span, v: Span, sheet: f64| Self {
            surface: Cow::Borrowed(surface),
            spans: [u, v],
            sheet,
            samples: OnceCell::new(),
        };
        let between_poles = |range: [f64; 2]| Span { range, sides: [Side::Pole; 2] };
        let of_curve = |curve: &Curve| {
            let bounds = Bounds::around(boundary.iter().copied().chain([curve.at(0.0)]));
            let range = curve.range_near(bounds.centre(), bounds.diagonal() * 2.0 + 1.0);
            if curve.is_closed() { Span::ROUND } else { Span { range, sides: [Side::Open; 2] } }
        };
        let choices = match surface.base() {
            Surface::Cylinder { .. } | Surface::Cone { slope: 0.0, .. } => {
                vec![chart(Span::ROUND, Span::STRAIGHT, 1.0)]
            }
            Surface::Cone { radius, slope, .. } => {
                let above = Span { range: [-radius / slope, f64::INFINITY], sides: [Side::Pole, Side::Open] };
                let below = Span { range: [f64::NEG_INFINITY, -radius / slope], sides: [Side::Open, Side::Pole] };
                vec![chart(Span::ROUND, above, slope.signum()), chart(Span::ROUND, below, -slope.signum())]
            }
            Surface::Sphere { frame, radius } => {
                let mut chart = chart(Span::ROUND, between_poles([-0.25, 0.25]), 1.0);
                if matches!(surface, Surface::Sphere { .. }) {
                    chart.surface = Cow::Owned(Surface::Sphere { frame: clear_of(boundary, frame), radius: *radius });
                }
                return chart;
            }
            Surface::Torus { major, minor, .. } if major.abs() > minor * (1.0 + 1e-6) => {
                vec![chart(Span::ROUND, Span::ROUND, major.signum())]
            }
            Surface::Torus { major, minor, .. } => {
                let pole = (-major / minor).clamp(-1.0, 1.0).acos() / TAU;
                let sheets = [([-pole, pole], 1.0), ([pole, 1.0 - pole], -1.0)];
                let wide = sheets.into_iter().filter(|([from, to], _)| to - from > 1e-3);
                wide.map(|(range, sheet)| chart(Span::ROUND, between_poles(range), sheet)).collect()
            }
            Surface::Spline(_) => vec![chart(spline_span(surface.base(), 0), spline_span(surface.base(), 1), 1.0)],
            Surface::Extrusion(curve, _) => vec![chart(of_curve(curve), Span::STRAIGHT, 1.0)],
            Surface::Revolution(curve, frame) => {
                let spans = split_at_axis(curve, of_curve(curve), frame);
                spans.into_iter().map(|span| chart(Span::ROUND, span, 1.0)).collect()
            }
            Surface::Plane(_) | Surface::Offset(..) => Vec::new(),
        };
        let is_choice = choices.len() > 1;
        let misfit = |chart: &Chart| {
            let probes = boundary.iter().step_by(boundary.len() / 8 + 1).filter(|_| is_choice);
            (probes.map(|&point| (chart.project(point, None).1 - point).norm()).sum::<f64>() * 1e6) as u64
        };
        choices.into_iter().min_by_key(misfit).unwrap_or_else(|| chart(Span::STRAIGHT, Span::STRAIGHT, 1.0))
    }

    pub fn is_plane(&self) -> bool {
        matches!(self.surface.base(), Surface::Plane(_))
    }

    /// The nearest point of the surface, after its parameters. `hint` has those of a point close by.
    pub fn project(&self, point: Vector, hint: Option<Uv>) -> (Uv, Vector) {
        let uv = self.solve(point).unwrap_or_else(|| self.search(point, hint));
        (uv, self.surface.at(uv))
    }

    fn search(&self, point: Vector, hint: Option<Uv>) -> Uv {
        let mut best = hint.map_or((Uv::zeros(), f64::MAX), |hint| self.descend(point, hint));
        if best.1 < TOUCH / 5.0 {
            return best.0;
        }
        let mut starts: Vec<(Uv, f64)> = self.samples().iter().map(|&(uv, at)| self.slide(uv, at, point)).collect();
        let count = starts.len().min(8);
        starts.select_nth_unstable_by(count - 1, |a, b| a.1.total_cmp(&b.1));
        starts[..count].sort_by(|a, b| a.1.total_cmp(&b.1));
        for &(start, _) in &starts[..count] {
            let found = self.descend(point, start);
            if found.1 < best.1 * 0.9 {
                best = found;
            }
            if best.1 < TOUCH / 5.0 {
                break;
            }
        }
        best.0
    }

    /// From a point near the surface to the surface. `hint` has the parameters of a point close by.
    pub fn offset_to_surface(&self, point: Vector, hint: Uv) -> Vector {
        if let Some(uv) = self.solve(point) {
            return self.surface.at(uv) - point;
        }
        let mut uv = hint;
        let mut best = Vector::repeat(1e30);
        for _ in 0..4 {
            let [at, by_u, by_v] = self.surface.evaluate(uv);
            let step = tangent_step(point - at, by_u, by_v);
            let along = by_u * step.x + by_v * step.y;
            if along.norm() < TOUCH {
                return at + along - point;
            }
            if (at - point).norm() < best.norm() {
                best = at - point;
            }
            uv = self.confine(uv + step);
        }
        best
    }

    fn confine(&self, uv: Uv) -> Uv {
        Uv::new(self.spans[0].confine(uv.x), self.spans[1].confine(uv.y))
    }

    /// For the surfaces that have a formula.
    fn solve(&self, point: Vector) -> Option<Uv> {
        let local = |frame: &Placement| frame.rotation.inverse_transform_vector(&(point - frame.translation.vector));
        let polar = |frame: &Placement| {
            let at = local(frame);
            [(at.y * self.sheet).atan2(at.x * self.sheet) / TAU, at.xy().norm() * self.sheet, at.z]
        };
        let on_torus = |frame: &Placement, major: f64| {
            let [turn, radius, height] = polar(frame);
            let middle = (self.spans[1].range[0] + self.spans[1].range[1]) / 2.0;
            let v = height.atan2(radius - major) / TAU;
            Uv::new(turn, v - (v - middle).round())
        };
        let uv = match self.surface.base() {
            Surface::Plane(frame) => local(frame).xy(),
            Surface::Cylinder { frame, .. } => {
                let [turn, _, height] = polar(frame);
                Uv::new(turn, height)
            }
            Surface::Cone { frame, radius, slope } => {
                let [turn, distance, height] = polar(frame);
                Uv::new(turn, (height + (distance - radius) * slope) / (1.0 + slope * slope))
            }
            Surface::Sphere { frame, .. } => on_torus(frame, 0.0),
            Surface::Torus { frame, major, .. } => on_torus(frame, *major),
            _ => return None,
        };
        Some(self.confine(uv))
    }

    /// By the method of Gauss and Newton, with shorter steps where one goes too far.
    fn descend(&self, point: Vector, start: Uv) -> (Uv, f64) {
        let mut uv = self.confine(start);
        let mut best = (uv, f64::MAX);
        for _ in 0..40 {
            let [at, by_u, by_v] = self.surface.evaluate(uv);
            let distance = (point - at).norm();
            if distance > best.1 {
                uv = uv.lerp(&best.0, 0.7);
                if (uv - best.0).amax() < 1e-9 {
                    break;
                }
                continue;
            }
            best = (uv, distance);
            let mut step = tangent_step(point - at, by_u, by_v);
            let allowed = self.confine(uv + step) - uv;
            // Along a side of the rectangle, only the other parameter is free.
            if (allowed.x - step.x).abs() > 1e-14 {
                step.y = tangent_step(point - at - by_u * allowed.x, Vector::zeros(), by_v).y;
            } else if (allowed.y - step.y).abs() > 1e-14 {
                step.x = tangent_step(point - at - by_v * allowed.y, by_u, Vector::zeros()).x;
            }
            step = self.confine(uv + step) - uv;
            if (by_u * step.x + by_v * step.y).norm() < 1e-6 + distance * 0.01 {
                break;
            }
            uv += step;
        }
        best
    }

    fn breaks(&self, direction: usize) -> Vec<f64> {
        match (self.surface.base(), direction) {
            (Surface::Spline(patch), _) => patch.knots[direction].breaks(),
            (Surface::Extrusion(curve, _), 0) | (Surface::Revolution(curve, _), 1) => curve.breaks(),
            _ => Vec::new(),
        }
    }

    fn samples(&self) -> &[(Uv, Vector)] {
        let along = |direction: usize| {
            let [from, to] = self.spans[direction].range;
            if matches!((self.surface.base(), direction), (Surface::Extrusion(..), 1) | (Surface::Revolution(..), 0)) {
                return vec![0.0];
            }
            let inner = self.breaks(direction).into_iter().filter(|&at| from < at && at < to);
            let breaks: Vec<f64> = [from].into_iter().chain(inner).chain([to]).collect();
            let all = subdivided(&breaks, 2, 8);
            // Between the breaks, since a pole or a corner gives no direction to start in.
            all.windows(2).step_by(all.len() / MAX_SAMPLES + 1).map(|gap| (gap[0] + gap[1]) / 2.0).collect()
        };
        self.samples.get_or_init(|| {
            let columns = along(1);
            let all = along(0).into_iter().flat_map(|u| columns.iter().map(move |&v| Uv::new(u, v)));
            all.map(|uv| (uv, self.surface.at(uv))).collect()
        })
    }

    /// Moves a sample of a swept surface along the sweep, as near to a point as it comes. Returns the distance too.
    fn slide(&self, uv: Uv, sample: Vector, point: Vector) -> (Uv, f64) {
        let moved = match self.surface.base() {
            Surface::Extrusion(_, direction) => Uv::new(uv.x, direction.dot(&(point - sample))),
            Surface::Revolution(_, frame) => {
                let [from, to] = [sample, point].map(|at| frame.inverse_transform_point(&at.into()));
                Uv::new((to.y.atan2(to.x) - from.y.atan2(from.x)) / TAU, uv.y)
            }
            _ => return (uv, (sample - point).norm()),
        };
        (moved, (self.surface.at(moved) - point).norm())
    }

    /// Values of one parameter, so close that the chords between them stay near the surface within `window`.
    pub fn steps(&self, direction: usize, window: [[f64; 2]; 2], tolerance: f64) -> Result<Vec<f64>, Defect> {
        let range = window[direction];
        let [low, high] = window[1 - direction];
        match (&*self.surface, direction) {
            (Surface::Plane(_), _) | (Surface::Cylinder { .. } | Surface::Cone { .. } | Surface::Extrusion(..), 1) => {
                Ok(range.to_vec())
            }
            (Surface::Cylinder { radius, .. } | Surface::Sphere { radius, .. }, _)
            | (Surface::Torus { minor: radius, .. }, 1) => turn_steps(range, *radius, tolerance),
            (Surface::Torus { major, minor, .. }, _) => turn_steps(range, major.abs() + minor, tolerance),
            (Surface::Cone { radius, slope, .. }, _) => {
                turn_steps(range, (radius + slope * low).abs().max((radius + slope * high).abs()), tolerance)
            }
            _ => {
                let lines = (self.breaks(1 - direction).len() + 1).clamp(3, 9);
                let line = |number: usize| {
                    let fixed = low + (high - low) * number as f64 / (lines - 1) as f64;
                    move |at: f64| self.surface.at(if direction == 0 { Uv::new(at, fixed) } else { Uv::new(fixed, at) })
                };
                curve_steps(range, &self.breaks(direction), tolerance, &(0..lines).map(line).collect::<Vec<_>>())
            }
        }
    }
}

/// The change of parameters that comes nearest to `wanted` in the tangent plane.
fn tangent_step(wanted: Vector, by_u: Vector, by_v: Vector) -> Uv {
    let uu = by_u.norm_squared() * (1.0 + 1e-10) + 1e-14;
    let vv = by_v.norm_squared() * (1.0 + 1e-10) + 1e-14;
    let uv = by_u.dot(&by_v);
    let along = Uv::new(by_u.dot(&wanted), by_v.dot(&wanted));
    Uv::new(along.x * vv - along.y * uv, along.y * uu - along.x * uv) / (uu * vv - uv * uv)
}

/// A frame for a sphere whose poles are far from the boundary, since the longitude jumps near a pole.
fn clear_of(boundary: &[Vector], frame: &Placement) -> Placement {
    let local = |&point: &Vector| frame.inverse_transform_point(&point.into()).coords.try_normalize(1e-12);
    let directions: Vec<Vector> = boundary.iter().filter_map(local).collect();
    let nearness = |axis: &Vector| directions.iter().map(|direction| direction.dot(axis).abs()).fold(0.8, f64::max);
    // The axes and the diagonals of a cube, one of each opposite pair, with z first.
    let corner = |code: i32| Vector::from([code / 9, code / 3 % 3, code % 3].map(|digit| f64::from(digit - 1)));
    let best = (14..27).map(|code| corner(code).normalize()).min_by(|a, b| nearness(a).total_cmp(&nearness(b)));
    frame * best.and_then(|axis| UnitQuaternion::rotation_between(&Vector::z(), &axis)).unwrap_or_default()
}

fn spline_span(surface: &Surface, direction: usize) -> Span {
    let line = |at: f64| {
        [0.0, 0.21, 0.47, 0.73, 1.0]
            .map(|other| surface.at(if direction == 0 { Uv::new(at, other) } else { Uv::new(other, at) }))
    };
    let [first, middle, last] = [0.0, 0.5, 1.0].map(line);
    let gap = |a: &[Vector; 5], b: &[Vector; 5]| a.iter().zip(b).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max);
    let sides = [first, last].map(|side| {
        let length = Bounds::around(side).diagonal();
        if length < (TOUCH / 5.0).min(Bounds::around(middle).diagonal() / 20.0) { Side::Pole } else { Side::Open }
    });
    if sides[0] == Side::Open && gap(&first, &last) < TOUCH.min(gap(&first, &middle) / 20.0) {
        return Span::ROUND;
    }
    Span { range: [0.0, 1.0], sides }
}

/// The stretches of a profile between the points where it meets the axis.
fn split_at_axis(profile: &Curve, whole: Span, frame: &Placement) -> Vec<Span> {
    let arm = |at: f64| across(profile.at(at) - frame.translation.vector, frame.rotation * Vector::z());
    let is_on_axis = |at: f64| arm(at).norm() < TOUCH / 10.0;
    let mut poles: Vec<f64> = Vec::new();
    for gap in subdivided(&whole.range, 64, 0).windows(2) {
        let mut low = gap[0];
        let mut high = gap[1];
        if arm(low).dot(&arm(high)) < 0.0 {
            for _ in 0..50 {
                let middle = (low + high) / 2.0;
                if arm(middle).dot(&arm(gap[0])) > 0.0 { low = middle } else { high = middle }
            }
        }
        poles.extend([low, high].into_iter().find(|&at| is_on_axis(at)));
    }
    poles.dedup_by(|a, b| (*a - *b).abs() < (whole.range[1] - whole.range[0]) / 100.0);
    let Some(&first) = poles.first() else { return vec![whole] };
    if whole.is_periodic() {
        poles.push(first + 1.0);
    } else {
        poles.insert(0, whole.range[0]);
        poles.push(whole.range[1]);
    }
    let stretches = poles.windows(2).map(|ends| [ends[0], ends[1]]).filter(|[from, to]| !is_on_axis((from + to) / 2.0));
    let side = |at: f64| if is_on_axis(at) { Side::Pole } else { Side::Open };
    stretches.map(|range| Span { range, sides: range.map(side) }).collect()
}
