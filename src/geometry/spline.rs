//! Rational B-splines and their first derivatives. Every parameter runs from 0 to 1.

use nalgebra::Vector4;
use smallvec::{SmallVec, smallvec};

use super::Vector;

const MAX_DEGREE: usize = 32;

/// A control point and its weight.
pub type ControlPoint = (Vector, f64);

#[derive(Clone)]
pub struct Knots {
    degree: usize,
    values: Vec<f64>,
}

/// The basis functions that are not zero at one parameter.
struct Basis {
    /// The control point that the first of them belongs to.
    start: usize,
    values: SmallVec<[f64; 8]>,
    slopes: SmallVec<[f64; 8]>,
}

impl Knots {
    /// `None` unless the knots suit that many control points.
    pub fn new(degree: usize, mut values: Vec<f64>, points: usize) -> Option<Self> {
        let is_valid = (1..=MAX_DEGREE).contains(&degree) && points > degree && values.len() == points + degree + 1;
        if !is_valid || !values.is_sorted() || !(values[points] - values[degree]).is_normal() {
            return None;
        }
        let first = values[degree];
        let range = values[points] - first;
        for value in &mut values {
            *value = (*value - first) / range;
        }
        Some(Self { degree, values })
    }

    /// The parameters at which one polynomial ends and the next begins, with 0 and 1.
    pub fn breaks(&self) -> Vec<f64> {
        let mut breaks = self.values[self.degree..self.values.len() - self.degree].to_vec();
        breaks.dedup();
        breaks
    }

    /// By the recurrence of Cox and de Boor.
    fn basis(&self, parameter: f64) -> Basis {
        let degree = self.degree;
        let knots = &self.values[..];
        let at = if parameter >= 0.0 { parameter.min(1.0) } else { 0.0 };
        let span = knots.partition_point(|&knot| knot <= at && knot < 1.0) - 1;
        let mut values: SmallVec<[f64; 8]> = smallvec![0.0; degree + 1];
        let mut slopes = values.clone();
        values[0] = 1.0;
        for order in 1..=degree {
            let mut carried = 0.0;
            let mut rise = 0.0;
            for index in 0..order {
                let low = knots[span + 1 + index - order];
                let high = knots[span + 1 + index];
                let share = values[index] / (high - low);
                values[index] = carried + (high - at) * share;
                slopes[index] = (rise - share) * order as f64;
                carried = (at - low) * share;
                rise = share;
            }
            values[order] = carried;
            slopes[order] = rise * order as f64;
        }
        Basis { start: span - degree, values, slopes }
    }

    /// The point and the derivative of the curve with these knots.
    pub fn evaluate(&self, points: &[ControlPoint], parameter: f64) -> [Vector; 2] {
        let [sum, slope] = self.basis(parameter).blend(points);
        let point = sum.xyz() / sum.w;
        [point, (slope.xyz() - point * slope.w) / sum.w]
    }
}

impl Basis {
    /// The sum and its derivative, in homogeneous coordinates.
    fn blend(&self, points: &[ControlPoint]) -> [Vector4<f64>; 2] {
        let mut sum = Vector4::zeros();
        let mut slope = Vector4::zeros();
        for ((&(point, weight), value), rate) in points[self.start..].iter().zip(&self.values).zip(&self.slopes) {
            let weighted = Vector4::new(point.x * weight, point.y * weight, point.z * weight, weight);
            sum += weighted * *value;
            slope += weighted * *rate;
        }
        [sum, slope]
    }
}

/// A B-spline surface.
#[derive(Clone)]
pub struct Patch {
    pub rows: Vec<Vec<ControlPoint>>,
    pub knots: [Knots; 2],
}

impl Patch {
    /// The point, and its derivatives by the two parameters.
    pub fn evaluate(&self, u: f64, v: f64) -> [Vector; 3] {
        let rows = self.knots[0].basis(u);
        let columns = self.knots[1].basis(v);
        let [mut sum, mut by_u, mut by_v] = [Vector4::zeros(); 3];
        for ((row, &value), &rate) in self.rows[rows.start..].iter().zip(&rows.values).zip(&rows.slopes) {
            let [point, slope] = columns.blend(row);
            sum += point * value;
            by_u += point * rate;
            by_v += slope * value;
        }
        let point = sum.xyz() / sum.w;
        [point, (by_u.xyz() - point * by_u.w) / sum.w, (by_v.xyz() - point * by_v.w) / sum.w]
    }
}
