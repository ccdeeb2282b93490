//! Recognises planes and cylinders that are written as free-form or swept surfaces.

use nalgebra::{Matrix3, Vector3};

use super::Kind;
use crate::geometry::{TOUCH, Vector, across, perpendiculars};

/// Samples in each direction. A prime, so that they do not all fall on the knots of a regular spline.
const GRID: usize = 7;
/// For the differences that give the normal.
const STEP: f64 = 1e-4;

/// What the surface is, from its points for parameters between 0 and 1. Its normal is that of the parameters.
pub fn recognise(at: impl Fn(f64, f64) -> Vector) -> Kind {
    let share = |step: usize| 0.02 + 0.96 * step as f64 / (GRID - 1) as f64;
    let sample = |index: usize| {
        let (u, v) = (share(index / GRID), share(index % GRID));
        let normal = (at(u + STEP, v) - at(u - STEP, v)).cross(&(at(u, v + STEP) - at(u, v - STEP)));
        Some((at(u, v), normal.try_normalize(1e-24)?))
    };
    let samples: Option<Vec<(Vector, Vector)>> = (0..GRID * GRID).map(sample).collect();
    samples.and_then(|samples| plane(&samples).or_else(|| cylinder(&samples))).unwrap_or(Kind::Other)
}

fn plane(samples: &[(Vector, Vector)]) -> Option<Kind> {
    let (origin, normal) = samples[samples.len() / 2];
    let lies_in = |(point, own): &(Vector, Vector)| {
        normal.dot(&(point - origin)).abs() < TOUCH / 10.0 && own.dot(&normal) > 0.9999
    };
    samples.iter().all(lies_in).then_some(Kind::Plane { origin, normal })
}

fn cylinder(samples: &[(Vector, Vector)]) -> Option<Kind> {
    let (start, first) = samples[0];
    let crossings = samples.iter().map(|(_, normal)| normal.cross(&first));
    let axis = crossings.max_by(|a, b| a.norm().total_cmp(&b.norm()))?.try_normalize(1e-6)?;
    // Seen along the axis, x² + y² = 2 a x + 2 b y + c is linear in the centre (a, b).
    let [x_axis, y_axis] = perpendiculars(axis);
    let (mut matrix, mut right) = (Matrix3::zeros(), Vector3::zeros());
    for (point, _) in samples {
        let (x, y) = (x_axis.dot(&(point - start)), y_axis.dot(&(point - start)));
        let row = Vector3::new(2.0 * x, 2.0 * y, 1.0);
        matrix += row * row.transpose();
        right += row * (x * x + y * y);
    }
    let centre = matrix.try_inverse()? * right;
    let origin = start + x_axis * centre.x + y_axis * centre.y;
    let radial = |point: &Vector| across(point - origin, axis);
    let radius = samples.iter().map(|(point, _)| radial(point).norm()).sum::<f64>() / samples.len() as f64;
    let lies_on = |(point, normal): &(Vector, Vector)| {
        (radial(point).norm() - radius).abs() < TOUCH.min(radius * 2e-3) && normal.dot(&axis).abs() < 2e-3
    };
    samples.iter().all(lies_on).then(|| Kind::Cylinder {
        origin,
        axis,
        radius,
        is_convex: first.dot(&radial(&start)) > 0.0,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Knots, Patch};

    /// A quarter circle is a quadratic with the middle weight cos 45° (Piegl and Tiller, The NURBS Book, ch. 7).
    fn quarter(top_radius: f64, weight: f64) -> Kind {
        let row = |x: f64, y: f64, weight| {
            vec![
                (Vector::new(1.0 + 5.0 * x, 5.0 * y, 0.0), weight),
                (Vector::new(1.0 + top_radius * x, top_radius * y, 9.0), weight),
            ]
        };
        let knots =
            [Knots::new(2, vec![0., 0., 0., 1., 1., 1.], 3).unwrap(), Knots::new(1, vec![0., 0., 2., 2.], 2).unwrap()];
        let patch = Patch { rows: vec![row(1.0, 0.0, 1.0), row(1.0, 1.0, weight), row(0.0, 1.0, 1.0)], knots };
        recognise(|u, v| patch.evaluate(u, v)[0])
    }

    #[test]
    fn a_rational_quarter_circle_sweeps_a_cylinder() {
        let Kind::Cylinder { origin, axis, radius, is_convex } = quarter(5.0, 0.5f64.sqrt()) else { panic!() };
        assert!((radius - 5.0).abs() < 1e-9 && is_convex && axis.z.abs() > 0.999_999);
        assert!((origin.xy() - Vector::x().xy()).norm() < 1e-9);
    }

    #[test]
    fn knots_need_a_range_that_can_be_divided() {
        for end in [0.0, 1e308, f64::INFINITY, f64::NAN] {
            assert!(Knots::new(1, vec![-end, -end, end, end], 2).is_none(), "{end}");
        }
    }

    #[test]
    fn a_cone_and_a_parabola_are_no_cylinders() {
        assert!(matches!(quarter(5.2, 0.5f64.sqrt()), Kind::Other));
        assert!(matches!(quarter(5.0, 1.0), Kind::Other));
    }
}
