//! One triangle of a mesh, flat or following its surface, and how two of them lie to each other.

use super::{Bounds, Placement, Vector, across, place};

/// The weights of a triangle's corners in one of its points.
pub type Weights = [f64; 3];

#[derive(Clone, Copy, Debug)]
pub struct Triangle(pub [Vector; 3]);

impl Triangle {
    /// Along the normal, and twice as long as the area is large.
    pub fn cross(&self) -> Vector {
        let [a, b, c] = self.0;
        (b - a).cross(&(c - a))
    }

    /// Zero if it has no area.
    pub fn normal(&self) -> Vector {
        self.cross().try_normalize(1e-20).unwrap_or_default()
    }

    pub fn area(&self) -> f64 {
        self.cross().norm() / 2.0
    }

    pub fn centre(&self) -> Vector {
        (self.0[0] + self.0[1] + self.0[2]) / 3.0
    }

    pub fn bounds(&self) -> Bounds {
        let [a, b, c] = self.0;
        Bounds { min: a.inf(&b).inf(&c), max: a.sup(&b).sup(&c) }
    }

    pub fn placed(&self, placement: &Placement) -> Self {
        Self(self.0.map(|corner| place(placement, corner)))
    }

    fn sides(&self) -> [[Vector; 2]; 3] {
        let [a, b, c] = self.0;
        [[a, b], [b, c], [c, a]]
    }

    /// Those of the point's foot in the triangle's plane.
    pub fn weights(&self, point: Vector) -> Weights {
        let cross = self.cross();
        let [a, b, c] = self.0.map(|corner| corner - point);
        let size = cross.norm_squared();
        if size < 1e-40 {
            return [1.0, 0.0, 0.0];
        }
        [b.cross(&c), c.cross(&a), a.cross(&b)].map(|part| part.dot(&cross) / size)
    }

    pub fn nearest(&self, point: Vector) -> Vector {
        self.foot(point).unwrap_or_else(|| {
            let feet = self.sides().map(|side| nearest_on_segment(side, point));
            let distance = |foot: &Vector| (foot - point).norm_squared();
            feet.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(point)
        })
    }

    /// The point of the triangle that lies straight under this one, if any.
    fn foot(&self, point: Vector) -> Option<Vector> {
        let [a, b, c] = self.weights(point);
        (a >= 0.0 && b > 0.0 && c >= 0.0).then(|| self.0[0] * a + self.0[1] * b + self.0[2] * c)
    }

    /// Where the line through `origin` meets the triangle, in lengths of `direction`.
    pub fn hit(&self, origin: Vector, direction: Vector) -> Option<f64> {
        let [a, b, c] = self.0.map(|corner| corner - origin);
        let turns = [b.cross(&c), c.cross(&a), a.cross(&b)].map(|part| part.dot(&direction));
        let sum = turns[0] + turns[1] + turns[2];
        let is_through = sum != 0.0 && turns.iter().all(|turn| turn * sum >= 0.0);
        is_through.then(|| a.dot(&b.cross(&c)) / sum)
    }

    /// 1 if a ray leaves through it, -1 if it enters, and 0 if it misses.
    pub fn exits(&self, origin: Vector, direction: Vector) -> i32 {
        match self.hit(origin, direction) {
            Some(distance) if distance > 0.0 => self.cross().dot(&direction).signum() as i32,
            _ => 0,
        }
    }

    /// True only if it misses the box. Long triangles often do, although their own boxes do not.
    pub fn is_beside(&self, bounds: &Bounds) -> bool {
        let half = (bounds.max - bounds.min) / 2.0;
        let corners = self.0.map(|corner| corner - bounds.centre());
        let separates = |axis: Vector| {
            let reach = axis.abs().dot(&half);
            let heights = corners.map(|corner| axis.dot(&corner));
            heights.iter().all(|&height| height > reach) || heights.iter().all(|&height| height < -reach)
        };
        let normal = self.cross();
        separates(normal) || self.sides().into_iter().any(|[from, to]| separates((to - from).cross(&normal)))
    }

    /// A point at which a side of the other passes through this one.
    fn pierced_by(&self, other: &Self) -> Option<Vector> {
        let cross = self.cross();
        let heights = other.0.map(|corner| cross.dot(&(corner - self.0[0])));
        (0..3).filter(|&side| heights[side] * heights[(side + 1) % 3] < 0.0).find_map(|side| {
            let [from, to] = other.sides()[side];
            self.hit(from, to - from).map(|share| from.lerp(&to, share.clamp(0.0, 1.0)))
        })
    }

    /// A point where the two pass through each other.
    pub fn crossing(&self, other: &Self) -> Option<Vector> {
        self.pierced_by(other).or_else(|| other.pierced_by(self))
    }

    /// The point of each that is nearest to the other.
    pub fn nearest_points(&self, other: &Self) -> [Vector; 2] {
        if let Some(point) = self.crossing(other) {
            return [point; 2];
        }
        let mut best = [self.0[0], other.0[0]];
        let mut consider = |pair: [Vector; 2]| {
            if (pair[0] - pair[1]).norm_squared() < (best[0] - best[1]).norm_squared() {
                best = pair;
            }
        };
        for own in self.sides() {
            other.sides().into_iter().for_each(|theirs| consider(nearest_on_segments(own, theirs)));
        }
        for (own, theirs) in self.0.into_iter().zip(other.0) {
            other.foot(own).into_iter().for_each(|foot| consider([own, foot]));
            self.foot(theirs).into_iter().for_each(|foot| consider([foot, theirs]));
        }
        best
    }

    /// A point at which they cover each other, as seen along this one's normal.
    pub fn covered_point(&self, other: &Self) -> Option<Vector> {
        let normal = self.cross();
        let separates = |[from, to]: [Vector; 2]| {
            let axis = (to - from).cross(&normal);
            let [own, theirs] = [self, other].map(|triangle| triangle.0.map(|corner| axis.dot(&(corner - from))));
            let is_below = |low: [f64; 3], high: [f64; 3]| low.iter().all(|a| high.iter().all(|b| a <= b));
            is_below(own, theirs) || is_below(theirs, own)
        };
        if self.sides().into_iter().chain(other.sides()).any(separates) {
            return None;
        }
        let centre = self.foot(other.centre()).or_else(|| other.foot(self.centre()));
        Some(centre.unwrap_or_else(|| self.nearest_points(other)[0]))
    }
}

fn nearest_on_segment([from, to]: [Vector; 2], point: Vector) -> Vector {
    let along = to - from;
    from + along * (along.dot(&(point - from)) / along.norm_squared().max(1e-40)).clamp(0.0, 1.0)
}

fn nearest_on_segments(first: [Vector; 2], second: [Vector; 2]) -> [Vector; 2] {
    let along = first[1] - first[0];
    let other = second[1] - second[0];
    let normal = along.cross(&other);
    let share = (second[0] - first[0]).cross(&other).dot(&normal) / normal.norm_squared().max(1e-40);
    let on_second = nearest_on_segment(second, first[0] + along * share.clamp(0.0, 1.0));
    [nearest_on_segment(first, on_second), on_second]
}

/// A triangle whose sides are parabolas through the exact surface. It is hundreds of times nearer to it than the flat one.
#[derive(Clone, Copy)]
pub struct CurvedTriangle {
    pub flat: Triangle,
    /// From the middle of each side to the surface. A side runs from the corner with its number to the next.
    pub bulges: [Vector; 3],
}

impl CurvedTriangle {
    /// From a point of the flat triangle to the surface.
    pub fn lift(&self, point: Vector) -> Vector {
        self.bulge(self.flat.weights(point).map(|weight| weight.clamp(0.0, 1.0)))
    }

    fn bulge(&self, [a, b, c]: Weights) -> Vector {
        (self.bulges[0] * (a * b) + self.bulges[1] * (b * c) + self.bulges[2] * (c * a)) * 4.0
    }

    pub fn at(&self, weights: Weights) -> Vector {
        let [a, b, c] = self.flat.0;
        a * weights[0] + b * weights[1] + c * weights[2] + self.bulge(weights)
    }

    /// As [`Triangle::cross`], at one point.
    pub fn cross_at(&self, weights: Weights) -> Vector {
        let [towards_b, towards_c] = self.tangents(weights);
        towards_b.cross(&towards_c)
    }

    /// From the first corner towards the other two.
    fn tangents(&self, [a, b, c]: Weights) -> [Vector; 2] {
        let [first, second, third] = self.bulges;
        let towards_b = self.flat.0[1] - self.flat.0[0] + (first * (a - b) + (second - third) * c) * 4.0;
        let towards_c = self.flat.0[2] - self.flat.0[0] + (third * (a - c) + (second - first) * b) * 4.0;
        [towards_b, towards_c]
    }

    /// Whether it is a sliver whose sides may bulge across each other, so that its middle is off its face.
    pub fn may_fold(&self) -> bool {
        let normal = self.flat.normal();
        let sideways = self.bulges.iter().map(|&bulge| across(bulge, normal).norm()).fold(0.0, f64::max);
        sideways * 6.0 * self.flat.bounds().diagonal() > self.flat.cross().norm()
    }

    /// By Newton's method, along each side and inside.
    pub fn distance_to(&self, point: Vector) -> f64 {
        let mut least = f64::MAX;
        for ([from, to], bulge) in self.flat.sides().into_iter().zip(self.bulges) {
            let mut share = 0.5;
            for _ in 0..4 {
                let off = point - from.lerp(&to, share) - bulge * (4.0 * share * (1.0 - share));
                let tangent = to - from + bulge * (4.0 - 8.0 * share);
                least = least.min(off.norm());
                share = (share + off.dot(&tangent) / tangent.norm_squared().max(1e-40)).clamp(0.0, 1.0);
            }
        }
        let mut weights = [1.0 / 3.0; 3];
        for _ in 0..8 {
            let at = self.at(weights);
            least = least.min((point - at).norm());
            let [towards_b, towards_c] = self.tangents(weights);
            let [_, b, c] = Triangle([at, at + towards_b, at + towards_c]).weights(point);
            let next = [weights[0] - b - c, weights[1] + b, weights[2] + c].map(|weight| weight.max(0.0));
            weights = next.map(|weight| weight / next.iter().sum::<f64>());
        }
        least
    }

    /// A planar face with a round edge bulges too, but only sideways.
    pub fn leaves_its_plane(&self) -> bool {
        let normal = self.flat.normal();
        self.bulges.iter().any(|bulge| bulge.dot(&normal).abs() > 1e-5)
    }

    /// No point is further from the flat triangle.
    pub fn sag(&self) -> f64 {
        self.bulges.iter().map(Vector::norm_squared).fold(0.0, f64::max).sqrt() * 4.0 / 3.0
    }

    pub fn placed(&self, placement: &Placement) -> Self {
        Self { flat: self.flat.placed(placement), bulges: self.bulges.map(|bulge| placement.rotation * bulge) }
    }

    /// Four that make up the same surface, each with a quarter of the sag.
    pub fn quarters(&self) -> [Self; 4] {
        let [a, b, c] = self.flat.0;
        let [ab, bc, ca] = [[0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.5, 0.0, 0.5]].map(|weights| self.at(weights));
        let bulges = self.bulges.map(|bulge| bulge / 4.0);
        [[a, ab, ca], [ab, b, bc], [ca, bc, c], [bc, ca, ab]].map(|corners| Self { flat: Triangle(corners), bulges })
    }
}
