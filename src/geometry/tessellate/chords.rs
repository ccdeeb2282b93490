//! Cuts curves into chords that stay near them.

use std::f64::consts::TAU;

use super::MAX_TRIANGLES;
use crate::geometry::brep::{Brep, Defect};
use crate::geometry::curve::Curve;
use crate::geometry::{Vector, across};

/// The fewest chords in a full circle, however small it is.
const MIN_CHORDS: f64 = 16.0;
/// The sag of one of those, as a share of its length.
pub const MAX_BEND: f64 = 0.05;
/// A bend that leaves its chord by less than this is not followed.
pub const MIN_SAG: f64 = 5e-4;
const MAX_CHORDS: usize = 100_000;

/// Points along an edge.
#[derive(Default)]
pub struct Polyline {
    /// Their numbers in the mesh, from the first vertex of the edge to the last.
    pub points: Vec<u32>,
    /// From the middle of each chord to the curve.
    pub bulges: Vec<Vector>,
}

impl Polyline {
    /// Adds the inner points to `points`.
    pub fn of(brep: &Brep, edge: usize, tolerance: f64, points: &mut Vec<Vector>) -> Result<Self, Defect> {
        let [start, end] = brep.edges[edge].ends.map(|end| end as u32);
        let Some((curve, range)) = brep.arc(edge) else {
            return Ok(Self { points: vec![start, end], bulges: vec![Vector::zeros()] });
        };
        let mut steps = match curve {
            Curve::Ellipse(_, [a, b]) if a == b => turn_steps(range, *a, tolerance)?,
            _ => curve_steps(range, &curve.breaks(), tolerance, &[|parameter| curve.at(parameter)])?,
        };
        // Two arcs between the same vertices must not become one chord.
        if steps.len() == 2 {
            steps.insert(1, (range[0] + range[1]) / 2.0);
        }
        let on_curve: Vec<Vector> = steps.iter().map(|&step| curve.at(step)).collect();
        if !on_curve.iter().all(|point| point.norm().is_finite()) {
            return Err(Defect::Degenerate);
        }
        let mut line = Self { points: vec![start], bulges: Vec::new() };
        for &point in &on_curve[1..steps.len() - 1] {
            line.points.push(points.len() as u32);
            points.push(point);
        }
        line.points.push(end);
        for (step, ends) in steps.windows(2).zip(on_curve.windows(2)) {
            let chord = (ends[1] - ends[0]).try_normalize(1e-12).unwrap_or_default();
            line.bulges.push(across(curve.at((step[0] + step[1]) / 2.0) - ends[0], chord));
        }
        if points.len() > MAX_TRIANGLES { Err(Defect::TooLarge(MAX_TRIANGLES)) } else { Ok(line) }
    }
}

/// Even steps along a circle, whose parameter counts turns.
pub fn turn_steps([from, to]: [f64; 2], radius: f64, tolerance: f64) -> Result<Vec<f64>, Defect> {
    let angle = (8.0 * tolerance / radius.abs()).sqrt().min(TAU / MIN_CHORDS);
    // The margin gives a quarter circle the same steps, whatever the rounding of its ends.
    let count = ((to - from).abs() * TAU / angle - 1e-3).ceil().max(1.0);
    if count > MAX_CHORDS as f64 {
        return Err(Defect::TooLarge(MAX_TRIANGLES));
    }
    Ok((0..=count as usize).map(|step| from + (to - from) * step as f64 / count).collect())
}

/// Steps that suit all the curves. `breaks` are where a spline's polynomials meet; they repeat with a period of 1.
pub fn curve_steps(
    [from, to]: [f64; 2],
    breaks: &[f64],
    tolerance: f64,
    curves: &[impl Fn(f64) -> Vector],
) -> Result<Vec<f64>, Defect> {
    let periods = [-1.0, 0.0, 1.0].into_iter();
    let mut breaks: Vec<f64> = periods.flat_map(|shift| breaks.iter().map(move |at| at + shift)).collect();
    breaks.dedup();
    let mut steps = vec![from];
    let mut pending = vec![to];
    while let Some(&end) = pending.last() {
        let start = steps[steps.len() - 1];
        let margin = (end - start).abs() * 0.02;
        let first = breaks.partition_point(|&at| at <= start.min(end) + margin);
        let inner = &breaks[first..breaks.partition_point(|&at| at < start.max(end) - margin).max(first)];
        let excess = curves.iter().map(|curve| excess(curve, [start, end], inner, tolerance)).fold(0.0, f64::max);
        if excess <= 1.0 || (end - start).abs() < (to - from).abs() * 1e-7 {
            steps.extend(pending.pop());
        } else if inner.is_empty() {
            let parts = excess.sqrt().ceil().min(4.0);
            pending.extend((1..parts as usize).rev().map(|part| start + (end - start) * part as f64 / parts));
        } else {
            // A corner can only be at a break.
            pending.push(inner[inner.len() / 2]);
        }
        if steps.len() > MAX_CHORDS {
            return Err(Defect::TooLarge(MAX_TRIANGLES));
        }
    }
    Ok(steps)
}

/// How many times too far the curve leaves its chord.
fn excess(curve: &impl Fn(f64) -> Vector, [start, end]: [f64; 2], breaks: &[f64], tolerance: f64) -> f64 {
    let origin = curve(start);
    let chord = curve(end) - origin;
    let allowed = tolerance.min((chord.norm() * MAX_BEND).max(MIN_SAG));
    let probes = [0.5, 0.23, 0.77].map(|share| start + (end - start) * share);
    let mut worst: f64 = 0.0;
    for &probe in probes.iter().chain(breaks) {
        let arm = curve(probe) - origin;
        let along = (arm.dot(&chord) / chord.norm_squared().max(1e-30)).clamp(0.0, 1.0);
        worst = worst.max((arm - chord * along).norm() / allowed);
        if worst > 1.0 {
            break;
        }
    }
    worst
}
