//! Whether two faces in one plane cover each other.

use super::{Bounds, TOUCH, Vector, perpendiculars};

const SCAN_LINES: usize = 48;
/// Of the box that both faces reach into. Chords leave slivers below this where a disc fills a hole.
const MIN_SHARE: f64 = 0.005;

type Segment = [Vector; 2];

/// Each face is given by all its edges, those of its holes too, as chains of points.
pub fn overlap(faces: [&[Vec<Vector>]; 2], normal: Vector) -> bool {
    // Scan lines follow the longest chord, so that a narrow rim lies along or across them.
    let chords = faces[0].iter().flat_map(|edge| edge.windows(2)).map(|chord| chord[1] - chord[0]);
    let longest = chords.max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()));
    let x_axis = longest.and_then(|chord| chord.try_normalize(1e-9)).unwrap_or_else(|| perpendiculars(normal)[0]);
    let y_axis = normal.cross(&x_axis);
    let flat = |point: Vector| Vector::new(x_axis.dot(&point), y_axis.dot(&point), 0.0);
    let [a, b] = faces.map(|edges| {
        edges.iter().flat_map(|edge| edge.windows(2)).map(|chord| [flat(chord[0]), flat(chord[1])]).collect::<Vec<_>>()
    });
    let [box_a, box_b] = [&a, &b].map(|segments| Bounds::around(segments.iter().flatten().copied()));
    let Bounds { min, max } = box_a.within(box_b);
    if max.x - min.x < TOUCH || max.y - min.y < TOUCH {
        return false;
    }
    let heights = (0..SCAN_LINES).map(|line| min.y + (max.y - min.y) * (line as f64 + 0.5) / SCAN_LINES as f64);
    let covered: f64 = heights.map(|y| common_length(&crossings(&a, y), &crossings(&b, y))).sum();
    covered > MIN_SHARE * (max.x - min.x) * SCAN_LINES as f64
}

/// Where a scan line enters and leaves the face, in turn.
fn crossings(segments: &[Segment], y: f64) -> Vec<f64> {
    let crossing = segments.iter().filter(|[from, to]| (from.y <= y) != (to.y <= y));
    let mut places: Vec<f64> =
        crossing.map(|[from, to]| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y)).collect();
    places.sort_by(f64::total_cmp);
    places
}

fn common_length(mut a: &[f64], mut b: &[f64]) -> f64 {
    let mut length = 0.0;
    while let ([a_in, a_out, a_rest @ ..], [b_in, b_out, b_rest @ ..]) = (a, b) {
        length += (a_out.min(*b_out) - a_in.max(*b_in)).max(0.0);
        if a_out < b_out { a = a_rest } else { b = b_rest }
    }
    length
}
