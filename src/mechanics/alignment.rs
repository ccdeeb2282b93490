//! The poses in which the features of one part may lie on those of another, whatever the frames and the order.
//!
//! A pose is built in three steps: one pair of features shares an axis, a second fixes the turn about it, and further
//! ones fix the slides that are left. No pose mirrors.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use nalgebra::{IsometryMatrix3, Matrix6, Rotation3, Translation3, Unit, Vector6};
use smallvec::SmallVec;

use super::kinematics::Vector;
use super::vector::{across, perpendiculars};

/// Carries the coordinates of the offered part to those of the wanted one.
pub type Pose = IsometryMatrix3<f64>;

/// Two places this near, in mm, are one. That absorbs coordinates rounded to two decimals.
pub const NEAR: f64 = 0.02;
/// Unit vectors whose cross product is shorter than this are parallel.
const PARALLEL: f64 = 1e-3;
/// How many wanted features are tried at each step, since the first may be the one that is missing or misplaced.
const TRIED: usize = 3;
/// How many holes and shafts along a slide are asked for it. In a wrong pose none answers, and a plate may have hundreds.
const MOST_ALONG: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// Its axis may point either way.
    Line,
    /// Its axis is the outward normal.
    Plane,
    Point,
}

/// Where a feature lies.
#[derive(Clone, Copy, Debug)]
pub struct Locus {
    pub form: Form,
    pub origin: Vector,
    pub axis: Vector,
    /// The direction of a slot's or tab's width.
    pub across: Option<Vector>,
    pub length: Option<f64>,
}

pub fn are_parallel(a: Vector, b: Vector) -> bool {
    a.cross(&b).norm_squared() < PARALLEL * PARALLEL
}

impl Locus {
    pub fn moved(&self, pose: &Pose) -> Locus {
        Locus {
            origin: pose.rotation * self.origin + pose.translation.vector,
            axis: pose.rotation * self.axis,
            across: self.across.map(|across| pose.rotation * across),
            ..*self
        }
    }

    pub fn faces_as(&self, other: &Locus) -> bool {
        match self.form {
            Form::Point => true,
            Form::Plane => are_parallel(self.axis, other.axis) && self.axis.dot(&other.axis) > 0.0,
            Form::Line => {
                are_parallel(self.axis, other.axis)
                    && self.across.zip(other.across).is_none_or(|(a, b)| are_parallel(a, b))
            }
        }
    }

    /// How far the other lies from this line or point, or in front of this plane.
    pub fn offset(&self, other: &Locus) -> f64 {
        let between = other.origin - self.origin;
        match self.form {
            Form::Line => across(between, self.axis).norm(),
            Form::Plane => between.dot(&self.axis),
            Form::Point => between.norm(),
        }
    }

    /// Where the other begins and ends, along this axis from this origin.
    pub fn span_of(&self, other: &Locus) -> Option<[f64; 2]> {
        let start = (other.origin - self.origin).dot(&self.axis);
        let end = start + other.length? * other.axis.dot(&self.axis).signum();
        Some([start.min(end), start.max(end)])
    }
}

/// A wanted feature, and the offered ones that could serve as it.
pub struct Wanted {
    pub locus: Locus,
    pub options: SmallVec<[Locus; 4]>,
}

type Amounts = SmallVec<[f64; 8]>;
type Visit<'a> = &'a mut dyn FnMut(&Pose) -> ControlFlow<()>;

/// Visits each pose that lays some features on each other, or only the identity if none can be.
pub fn poses(wanted: &[Wanted], visit: Visit) -> ControlFlow<()> {
    let of_form = |form: Form| {
        let mut found: SmallVec<[&Wanted; 8]> =
            wanted.iter().filter(|each| each.locus.form == form && !each.options.is_empty()).collect();
        found.sort_by_key(|each| each.options.len());
        found
    };
    let anchors = [Form::Line, Form::Plane, Form::Point].into_iter().map(of_form).find(|found| !found.is_empty());
    let Some(anchors) = anchors else { return visit(&Pose::identity()) };
    for (number, anchor) in anchors.iter().take(TRIED).enumerate() {
        for option in &anchor.options {
            let mut about = |axis: Vector, offered: Vector| {
                let turn = rotation_between(offered, axis);
                let pose = Pose::from_parts(Translation3::from(anchor.locus.origin - turn * option.origin), turn);
                turn_and_slide(wanted, &Locus { axis, ..anchor.locus }, &pose, visit)
            };
            match anchor.locus.form {
                Form::Plane => about(anchor.locus.axis, option.axis)?,
                Form::Line => {
                    [1.0, -1.0].into_iter().try_for_each(|way| about(anchor.locus.axis, option.axis * way))?
                }
                // The line to a second point serves as the axis.
                Form::Point => {
                    let second = anchors[(number + 1) % anchors.len()];
                    let towards = |from: &Locus, to: &Locus| (to.origin - from.origin).try_normalize(NEAR);
                    let axis = towards(&anchor.locus, &second.locus).unwrap_or(Vector::z());
                    for other in &second.options {
                        about(axis, towards(option, other).unwrap_or(axis))?;
                    }
                }
            }
        }
    }
    ControlFlow::Continue(())
}

/// Shares out what is left between wanted and offered features that lie on each other, by least squares.
///
/// A pose takes its direction from one axis, and the rounding of that grows with the size of the part.
pub fn refined(pose: &Pose, pairs: &[(Locus, Locus)]) -> Pose {
    let Some(centre) = pairs.first().map(|pair| pair.0.origin) else { return *pose };
    // The damping keeps the motions that no feature fixes as they are.
    let (mut normal, mut right) = (Matrix6::<f64>::identity() * 1e-4, Vector6::zeros());
    let mut add = |shift: Vector, turn: Vector, miss: f64| {
        let row = Vector6::from_iterator(shift.iter().chain(&turn).copied());
        normal += row * row.transpose();
        right -= row * miss;
    };
    for (wanted, offered) in pairs.iter().map(|(wanted, offered)| (wanted, offered.moved(pose))) {
        if !wanted.faces_as(&offered) || wanted.offset(&offered).abs() > NEAR {
            continue;
        }
        let [first, second] = perpendiculars(wanted.axis);
        let directions = [first, second, wanted.axis];
        let (held, tilts) = match wanted.form {
            Form::Line => (0..2, 0..2),
            Form::Plane => (2..3, 0..2),
            Form::Point => (0..3, 0..0),
        };
        directions[held].iter().for_each(|way| {
            add(*way, (offered.origin - centre).cross(way), way.dot(&(offered.origin - wanted.origin)))
        });
        directions[tilts].iter().for_each(|way| add(Vector::zeros(), offered.axis.cross(way), way.dot(&offered.axis)));
    }
    let Some(step) = normal.cholesky().map(|factors| factors.solve(&right)) else { return *pose };
    let turn = Rotation3::new(Vector::new(step[3], step[4], step[5]));
    Pose::from_parts(Translation3::from(centre - turn * centre + step.xyz()), turn) * pose
}

fn rotation_between(from: Vector, to: Vector) -> Rotation3<f64> {
    let basis = |z: Vector| {
        let [x, y] = perpendiculars(z);
        Rotation3::from_basis_unchecked(&[x, y, z])
    };
    basis(to) * basis(from).inverse()
}

fn turn_and_slide(wanted: &[Wanted], anchor: &Locus, start: &Pose, visit: Visit) -> ControlFlow<()> {
    let axis = anchor.axis;
    for angle in turns(wanted, anchor, start) {
        let turn = Rotation3::from_axis_angle(&Unit::new_unchecked(axis), angle);
        let pose = Pose::from_parts(Translation3::from(anchor.origin - turn * anchor.origin), turn) * start;
        match anchor.form {
            Form::Point => visit(&pose)?,
            Form::Line => slide(wanted, &[axis], &pose, visit)?,
            Form::Plane => {
                let first = wanted.iter().find_map(|each| across(each.locus.axis, axis).try_normalize(PARALLEL));
                let first = first.unwrap_or_else(|| perpendiculars(axis)[0]);
                slide(wanted, &[first, axis.cross(&first)], &pose, visit)?;
            }
        }
    }
    ControlFlow::Continue(())
}

/// The distinct amounts that the first few features suggest, or 0 if none does.
fn suggested<'a>(wanted: impl Iterator<Item = &'a Wanted>, suggest: impl Fn(&Wanted) -> Amounts) -> Amounts {
    let mut amounts = Amounts::new();
    for amount in wanted.map(suggest).filter(|found| !found.is_empty()).take(TRIED).flatten() {
        if amount.is_finite() && amounts.iter().all(|known| (known - amount).abs() > 1e-6) {
            amounts.push(amount);
        }
    }
    if amounts.is_empty() { Amounts::from_slice(&[0.0]) } else { amounts }
}

fn turns(wanted: &[Wanted], anchor: &Locus, pose: &Pose) -> Amounts {
    let axis = anchor.axis;
    let angle = |from: Vector, to: Vector| axis.dot(&from.cross(&to)).atan2(from.dot(&to));
    let arm = |locus: &Locus| match locus.form {
        Form::Line if are_parallel(locus.axis, axis) => across(locus.origin - anchor.origin, axis),
        Form::Point if anchor.form != Form::Plane => across(locus.origin - anchor.origin, axis),
        _ => Vector::zeros(),
    };
    let heading = |locus: &Locus| {
        let directions = [Some(locus.axis).filter(|_| locus.form != Form::Point), locus.across];
        directions.into_iter().flatten().find_map(|direction| across(direction, axis).try_normalize(PARALLEL))
    };
    // The longest arm gives the truest angle.
    let mut order: SmallVec<[(f64, &Wanted); 8]> = wanted.iter().map(|each| (arm(&each.locus).norm(), each)).collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    suggested(order.iter().map(|&(_, each)| each), |Wanted { locus, options }| {
        let (to, offered) = (arm(locus), options.iter().map(|option| option.moved(pose)));
        if to.norm() > NEAR {
            let arms = offered.map(|option| arm(&option)).filter(|from| from.norm() > NEAR);
            let miss = |from: &Vector| (from.norm() - to.norm()).abs();
            let least = arms.clone().map(|from| miss(&from)).fold(f64::INFINITY, f64::min);
            return arms.filter(|from| miss(from) <= least + NEAR).map(|from| angle(from, to)).collect();
        }
        let Some(to) = heading(locus) else { return Amounts::new() };
        let ways = if locus.form == Form::Line { &[0.0, PI][..] } else { &[0.0] };
        let angles = offered.filter_map(|option| Some(angle(heading(&option)?, to)));
        angles.flat_map(|angle| ways.iter().map(move |way| angle + way)).collect()
    })
}

/// Slides along the first free direction by what no later slide will disturb, and so on.
fn slide(wanted: &[Wanted], free: &[Vector], pose: &Pose, visit: Visit) -> ControlFlow<()> {
    let Some((&direction, later)) = free.split_first() else { return visit(pose) };
    let runs_along = |locus: &Locus| locus.form == Form::Line && are_parallel(locus.axis, direction);
    let suggest = |Wanted { locus, options }: &Wanted| {
        let mut amounts = Amounts::new();
        for option in options.iter().map(|option| option.moved(pose)).filter(|option| locus.faces_as(option)) {
            if runs_along(locus) {
                let span = locus.span_of(&option).zip(locus.length).filter(|_| locus.offset(&option) <= NEAR);
                let way = locus.axis.dot(&direction).signum();
                amounts
                    .extend(span.into_iter().flat_map(|([start, end], length)| [-start * way, (length - end) * way]));
                continue;
            }
            let normal = match locus.form {
                Form::Plane => locus.axis,
                Form::Line => across(direction, locus.axis),
                Form::Point => direction,
            };
            if normal.dot(&direction).abs() > PARALLEL && later.iter().all(|next| normal.dot(next).abs() < PARALLEL) {
                amounts.push(normal.dot(&(locus.origin - option.origin)) / normal.dot(&direction));
            }
        }
        amounts
    };
    // A face stops a part more surely than the end of a cylinder does.
    let is_line = |each: &&Wanted| each.locus.form == Form::Line;
    let order = wanted.iter().filter(|each| !is_line(each)).chain(wanted.iter().filter(is_line));
    let mut along = 0..MOST_ALONG;
    let order = order.filter(|each| !runs_along(&each.locus) || each.locus.length.is_some() && along.next().is_some());
    for amount in suggested(order, suggest) {
        slide(wanted, later, &(Translation3::from(direction * amount) * pose), visit)?;
    }
    ControlFlow::Continue(())
}
