//! The distance between the exact surfaces of two solids.

use std::ops::ControlFlow;

use super::solid::Solid;
use super::triangle::CurvedTriangle;
use super::{Placement, TOUCH, Vector};

/// The nearest pairs of triangles, which are looked at closely.
const CANDIDATES: usize = 12;
/// Faces are opposed if their normals are within 30° of opposite. Those of two chords may differ by 22°.
const OPPOSED: f64 = -0.86;

/// Two points that are nearest to each other.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub distance: f64,
    /// Half way between them.
    pub position: Vector,
}

#[derive(Clone, Copy, Debug)]
pub struct Touch {
    pub faces: [usize; 2],
    /// Whether a curved face bears on the other, as a ball does in its socket. Planes that do so are mates, and
    /// other touches are only those of edges and corners.
    pub bears: bool,
}

fn lifted_gap(own: &CurvedTriangle, theirs: &CurvedTriangle) -> Gap {
    let [here, there] = own.flat.nearest_points(&theirs.flat);
    let here = here + own.lift(here);
    let there = there + theirs.lift(there);
    Gap { distance: (there - here).norm(), position: (here + there) / 2.0 }
}

/// Goes into the nearest quarters of both, three times over.
fn refined_gap(mut pair: [CurvedTriangle; 2]) -> Gap {
    let mut best = lifted_gap(&pair[0], &pair[1]);
    for _ in 0..3 {
        let theirs = pair[1].quarters();
        let pairs = pair[0].quarters().into_iter().flat_map(|own| theirs.map(|theirs| [own, theirs]));
        let gaps = pairs.map(|pair| (lifted_gap(&pair[0], &pair[1]), pair));
        let Some((gap, nearest)) = gaps.min_by(|a, b| a.0.distance.total_cmp(&b.0.distance)) else { break };
        pair = nearest;
        if gap.distance < best.distance {
            best = gap;
        }
    }
    best
}

/// In each method, `placement` carries the other solid into this one's coordinates.
impl Solid {
    /// `None` if they are further apart than `limit`. Solids that touch may give any distance up to [`TOUCH`].
    pub fn gap(&self, other: &Self, placement: &Placement, limit: f64) -> Option<Gap> {
        let slack = self.core().slack + other.core().slack;
        let mut nearest: Vec<(f64, [CurvedTriangle; 2])> = Vec::new();
        self.core().tree.pairs(&other.core().tree, placement, limit + slack, |own, theirs| {
            let pair = [self.mesh.curved(own), other.mesh.curved(theirs).placed(placement)];
            let distance = lifted_gap(&pair[0], &pair[1]).distance;
            let rank = nearest.partition_point(|known| known.0 <= distance);
            if rank < CANDIDATES {
                nearest.insert(rank, (distance, pair));
                nearest.truncate(CANDIDATES);
            }
            if distance < TOUCH / 2.0 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(nearest[0].0.min(limit) + slack)
            }
        });
        let gaps = nearest.into_iter().map(|(_, pair)| refined_gap(pair));
        gaps.min_by(|a, b| a.distance.total_cmp(&b.distance)).filter(|gap| gap.distance <= limit)
    }

    /// Two faces that touch, or are opposed and within `clearance` of each other. Any that bear are preferred.
    pub fn touch(&self, other: &Self, placement: &Placement, clearance: f64) -> Option<Touch> {
        let reach = clearance + TOUCH + self.core().slack + other.core().slack;
        let may_bear = self.is_curved || other.is_curved;
        let mut touch = None;
        self.core().tree.pairs(&other.core().tree, placement, reach, |own, theirs| {
            let pair = [self.mesh.curved(own), other.mesh.curved(theirs).placed(placement)];
            let is_opposed = pair[0].flat.normal().dot(&pair[1].flat.normal()) < OPPOSED;
            let faces = [self.mesh.faces[own] as usize, other.mesh.faces[theirs] as usize];
            let bears = is_opposed && pair.iter().any(CurvedTriangle::leaves_its_plane);
            if touch.is_some() && !bears {
                return ControlFlow::Continue(reach);
            }
            let limit = if is_opposed { clearance + TOUCH } else { TOUCH };
            let distance = lifted_gap(&pair[0], &pair[1]).distance;
            let is_doubtful = distance < limit + pair[0].sag() + pair[1].sag();
            if distance <= limit || is_doubtful && refined_gap(pair).distance <= limit {
                touch = Some(Touch { faces, bears });
            }
            if touch.is_some_and(|touch| touch.bears || !may_bear) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(reach)
            }
        });
        touch
    }
}
