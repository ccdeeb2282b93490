//! Lays the boundary of a face out flat, in a rectangle whose unit is one step of the surface's grid.
//!
//! A closed surface is cut open between two vertices, wherever its file has the seam. The point where a chord crosses
//! the cut stands for one of the chord's ends, so no neighbouring face has to know of the cut.

use rustc_hash::FxHashMap;

use super::chart::{Chart, Side};
use crate::geometry::brep::Defect;
use crate::geometry::surface::Uv;
use crate::geometry::{Bounds, TOUCH, Vector};

/// An edge may lie this far from its surface, and a thousandth of the face's size more.
const MAX_EDGE_GAP: f64 = 0.1;
/// The length of a direction in which the surface is straight. It is short, so that triangles run along it.
const STRAIGHT_LENGTH: f64 = 0.25;

/// A piece of a face's boundary.
#[derive(Clone, Copy)]
pub struct Chord {
    /// Points of the mesh, in the direction of its loop.
    pub ends: [u32; 2],
    pub bulge: Vector,
    pub edge: usize,
    /// The closed chain of chords that it is in.
    pub ring: usize,
}

#[derive(Clone, Copy)]
pub struct Node {
    pub uv: Uv,
    /// Its point of the mesh, if it is on the boundary.
    pub vertex: Option<u32>,
    pub on_surface: Vector,
}

/// A chord, or its part on one side of a cut.
pub struct Segment {
    pub ends: [Node; 2],
    pub chord: usize,
}

/// One direction of the rectangle.
pub struct Axis {
    /// The parameter at each line of the grid.
    pub steps: Vec<f64>,
    pub sides: [Side; 2],
    /// The distance of two lines.
    pub spacing: f64,
}

impl Axis {
    pub fn cells(&self) -> usize {
        self.steps.len() - 1
    }

    pub fn position(&self, parameter: f64) -> f64 {
        let cell = self.steps.partition_point(|&step| step <= parameter).clamp(1, self.cells()) - 1;
        let share = (parameter - self.steps[cell]) / (self.steps[cell + 1] - self.steps[cell]);
        spade::mitigate_underflow([(cell as f64 + share) * self.spacing, 0.0].into()).x
    }

    pub fn parameter(&self, position: f64) -> f64 {
        let line = position / self.spacing;
        let cell = (line.max(0.0) as usize).min(self.cells() - 1);
        self.steps[cell] + (self.steps[cell + 1] - self.steps[cell]) * (line - cell as f64)
    }

    /// The position of a side. An open one stands back from the face.
    pub fn end(&self, side: usize) -> f64 {
        let margin = if self.sides[side] == Side::Open { self.spacing } else { 0.0 };
        if side == 0 { 0.0 - margin } else { self.cells() as f64 * self.spacing + margin }
    }
}

pub struct Domain {
    pub axes: [Axis; 2],
    pub segments: Vec<Segment>,
}

impl Domain {
    pub fn new(chart: &Chart, chords: &[Chord], points: &[Vector], tolerance: f64) -> Result<Self, Defect> {
        let mut segments = project(chart, chords, points)?;
        let mut window = chart.spans.map(|span| span.range);
        let mut sides = chart.spans.map(|span| span.sides);
        for direction in [0, 1] {
            if !chart.spans[direction].is_periodic() {
                continue;
            }
            let start = widest_gap(&segments, direction);
            let count = segments.len();
            segments = cut(segments, direction, start, chart.spans[1 - direction].is_periodic());
            window[direction] = [start, start + 1.0];
            // A face can only go round without an edge that does so if the surface is closed both ways.
            if segments.len() == count && sides[1 - direction].contains(&Side::Open) {
                sides[direction] = [Side::Open; 2];
            }
        }
        for direction in [0, 1] {
            let all = || segments.iter().flat_map(|segment| &segment.ends).map(|node| node.uv[direction]);
            let extent = [all().fold(f64::MAX, f64::min), all().fold(f64::MIN, f64::max)];
            for side in (0..2).filter(|&side| sides[direction][side] == Side::Open) {
                window[direction][side] = extent[side];
            }
            let [from, to] = &mut window[direction];
            if *from > *to || !(*to - *from).is_finite() {
                return Err(Defect::Unbounded);
            }
            *to = to.max(*from + 1e-9 * (1.0 + from.abs()));
        }
        let mut steps = [chart.steps(0, window, tolerance)?, chart.steps(1, window, tolerance)?];
        // Points on a side must lie exactly on it.
        for (steps, [_, end]) in steps.iter_mut().zip(window) {
            steps.pop();
            steps.push(end);
        }
        let spacing = |direction: usize| match steps[direction][..] {
            // Points on one circle need slow exact arithmetic, so a plane is stretched a little.
            [from, to] if chart.is_plane() => (to - from) * [1.013, 1.0][direction],
            [_, _] if steps[1 - direction].len() > 2 => STRAIGHT_LENGTH,
            _ => 1.0,
        };
        let spacings = [spacing(0), spacing(1)];
        let [u, v] = steps;
        let axis = |steps, direction: usize| Axis { steps, sides: sides[direction], spacing: spacings[direction] };
        Ok(Self { axes: [axis(u, 0), axis(v, 1)], segments })
    }

    pub fn position(&self, uv: Uv) -> [f64; 2] {
        [self.axes[0].position(uv.x), self.axes[1].position(uv.y)]
    }

    /// For parameters that may be in another period.
    pub fn wrapped_position(&self, mut uv: Uv) -> [f64; 2] {
        for (parameter, axis) in uv.iter_mut().zip(&self.axes).filter(|(_, axis)| axis.sides[0] == Side::Seam) {
            *parameter = axis.steps[0] + (*parameter - axis.steps[0]).rem_euclid(1.0);
        }
        self.position(uv)
    }

    pub fn parameters(&self, [x, y]: [f64; 2]) -> Uv {
        Uv::new(self.axes[0].parameter(x), self.axes[1].parameter(y))
    }
}

/// A side of the chart that is one point: the direction that it ends, the parameter there, and the point.
type Pole = (usize, f64, Vector);

fn poles(chart: &Chart) -> Vec<Pole> {
    let mut poles = Vec::new();
    for (direction, span) in chart.spans.iter().enumerate() {
        for side in (0..2).filter(|&side| span.sides[side] == Side::Pole) {
            let mut uv = Uv::new(0.5, 0.5);
            uv[direction] = span.range[side];
            poles.push((direction, span.range[side], chart.surface.at(uv)));
        }
    }
    poles
}

fn project(chart: &Chart, chords: &[Chord], points: &[Vector]) -> Result<Vec<Segment>, Defect> {
    let size = Bounds::around(chords.iter().map(|chord| points[chord.ends[0] as usize])).diagonal();
    let poles = poles(chart);
    let mut nodes: FxHashMap<u32, Node> = FxHashMap::default();
    nodes.reserve(chords.len());
    let mut hint = None;
    let mut segments = Vec::with_capacity(chords.len());
    for (number, chord) in chords.iter().enumerate() {
        let mut ends = chord.ends.map(|vertex| {
            let node = *nodes.entry(vertex).or_insert_with(|| {
                let (uv, on_surface) = chart.project(points[vertex as usize], hint);
                Node { uv, vertex: Some(vertex), on_surface }
            });
            hint = Some(node.uv);
            node
        });
        let gaps = [0, 1].map(|end| (ends[end].on_surface - points[chord.ends[end] as usize]).norm());
        if !gaps.iter().all(|&gap| gap < MAX_EDGE_GAP + size * 1e-3) {
            return Err(Defect::OffSurface);
        }
        // At a pole one parameter means nothing, so it is taken from the other end.
        let reach = TOUCH.min((ends[0].on_surface - ends[1].on_surface).norm() / 20.0);
        for end in [0, 1] {
            let other = ends[1 - end].uv;
            let here = poles.iter().filter(|pole| (pole.2 - ends[end].on_surface).norm() < reach);
            let distance = |pole: &Pole| (pole.1 - other[pole.0]).abs();
            if let Some(&(direction, parameter, _)) = here.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                ends[end].uv = other;
                ends[end].uv[direction] = parameter;
            }
        }
        segments.push(Segment { ends, chord: number });
    }
    Ok(segments)
}

/// The middle of the longest stretch of a period that has no vertex.
fn widest_gap(segments: &[Segment], direction: usize) -> f64 {
    let ends = segments.iter().flat_map(|segment| &segment.ends);
    let mut values: Vec<f64> = ends.map(|node| node.uv[direction].rem_euclid(1.0)).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.extend(values.first().map(|first| first + 1.0));
    let widest = values.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    widest.map_or(0.0, |gap| ((gap[0] + gap[1]) / 2.0).rem_euclid(1.0))
}

/// Brings one parameter between `start` and `start + 1`, and splits the segments that cross there.
fn cut(segments: Vec<Segment>, direction: usize, start: f64, is_other_periodic: bool) -> Vec<Segment> {
    let mut pieces = Vec::with_capacity(segments.len() + 2);
    for Segment { mut ends, chord } in segments {
        for node in &mut ends {
            node.uv[direction] = start + (node.uv[direction] - start).rem_euclid(1.0);
        }
        let rise = ends[1].uv[direction] - ends[0].uv[direction];
        if rise.abs() <= 0.5 {
            pieces.push(Segment { ends, chord });
            continue;
        }
        let [low, high] = if rise > 0.0 { ends } else { [ends[1], ends[0]] };
        let share = (start + 1.0 - high.uv[direction]) / (1.0 - rise.abs());
        let mut other_rise = low.uv[1 - direction] - high.uv[1 - direction];
        if is_other_periodic {
            other_rise -= other_rise.round();
        }
        let crossing = |parameter: f64| {
            let mut node = high;
            node.uv[direction] = parameter;
            node.uv[1 - direction] += other_rise * share;
            node
        };
        let halves = [[high, crossing(start + 1.0)], [crossing(start), low]];
        pieces
            .extend(halves.map(|[from, to]| Segment { ends: if rise > 0.0 { [to, from] } else { [from, to] }, chord }));
    }
    pieces
}
