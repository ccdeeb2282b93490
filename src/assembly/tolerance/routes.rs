//! Finds the dimensions and mates that lead from one feature to another, along one direction.
//!
//! The search runs over copies of features, which it makes as it reaches them, so a mate inside a reused
//! subassembly serves each usage. Coordinates only give each link its sign; the lengths are the stated ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bigdecimal::{BigDecimal, Signed, Zero};
use rustc_hash::FxHashMap;

use super::chains::Contributor;
use super::copies::{Hierarchy, Path, WORLD, definition_of, place};
use super::{Obstacle, exact, fits, sizes, unit, vector};
use crate::assembly::analysis::Reader;
use crate::graph::Term;
use crate::mechanics::kinematics::Vector;
use crate::mechanics::tolerance::stack::{Link, worst_case};
use crate::mechanics::tolerance::{Band, float};
use crate::mechanics::vector::across;

/// Reuse can multiply a small model into any number of copies.
const MAX_VISITED: usize = 200_000;
/// In mm, or as a cosine. Coordinates rounded to five decimals stay within it.
const NEAR: f64 = 1e-4;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Spot {
    path: Path,
    feature: Term,
}

#[derive(Clone, Copy)]
enum Tie {
    Dimension(Term),
    Mate { association: Term, mating: Term, mate: Term },
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Face,
    Plane,
    Axis,
    Point,
}

#[derive(Clone, Copy)]
struct Geometry {
    shape: Shape,
    origin: Vector,
    /// A unit vector, or zero for a point that has none.
    axis: Vector,
}

impl Geometry {
    fn is_flat(&self) -> bool {
        matches!(self.shape, Shape::Face | Shape::Plane)
    }

    /// Whether the whole feature has one coordinate along the direction.
    fn is_square_to(&self, direction: Vector) -> bool {
        let cosine = self.axis.dot(&direction).abs();
        match self.shape {
            Shape::Face | Shape::Plane => cosine > 1.0 - NEAR * NEAR,
            Shape::Axis => cosine < NEAR,
            Shape::Point => true,
        }
    }

    /// The shortest way to the other feature.
    fn offset_to(&self, other: &Geometry) -> Vector {
        let axis = [self, other].into_iter().find(|one| one.shape == Shape::Axis).map(|one| one.axis);
        across(other.origin - self.origin, axis.unwrap_or_default())
    }
}

fn geometry(reader: &mut Reader<'_>, spot: &Spot) -> Result<Geometry, Obstacle> {
    const SHAPES: [(&str, Shape); 8] = [
        ("oam:PlanarFace", Shape::Face),
        ("oam:PlanarFeature", Shape::Plane),
        ("oam:CylindricalFeature", Shape::Axis),
        ("oam:LineFeature", Shape::Axis),
        ("oam:ConicalFeature", Shape::Axis),
        ("oam:PointFeature", Shape::Point),
        ("oam:SphericalFeature", Shape::Point),
        ("oam:CircularFeature", Shape::Point),
    ];
    let lacks = |why| Obstacle::missing(spot.feature, why);
    let shape = SHAPES.into_iter().find(|(class, _)| reader.is_a(spot.feature, class));
    let (_, shape) = shape.ok_or_else(|| lacks("is not known to be a plane, an axis or a point"))?;
    let origin = vector(reader, spot.feature, "oam:origin").ok_or_else(|| lacks("has no oam:origin"))?;
    let axis = vector(reader, spot.feature, "oam:axis").and_then(unit).or((shape == Shape::Point).then(Vector::zeros));
    let [origin, axis] = place(reader, &spot.path, origin, axis.ok_or_else(|| lacks("has no oam:axis"))?)?;
    Ok(Geometry { shape, origin, axis })
}

/// How the search reached a spot.
struct Visit {
    spot: Spot,
    geometry: Geometry,
    /// The number of toleranced links so far, and of all.
    cost: (usize, usize),
    sum: Band,
    previous: Option<(usize, Tie)>,
    /// An equally short route with other limits joins the way here, at this feature.
    rival: Option<Term>,
}

pub struct Network {
    hierarchy: Hierarchy,
    owners: FxHashMap<Term, Term>,
    /// By the assembly or part that has the tie, and by one of its ends as seen from there: the other end.
    ties: FxHashMap<(Term, Spot), Vec<(Spot, Tie)>>,
}

impl Network {
    pub fn read(reader: &Reader<'_>) -> Network {
        let owners = reader.peek("cpm:hasFeature", &[]).iter().map(|row| (row[1], row[0])).collect();
        let mut network = Network { hierarchy: Hierarchy::read(reader), owners, ties: FxHashMap::default() };
        let objects = |word, subject| reader.peek(word, &[subject]).into_iter().map(|row| row[1]).collect::<Vec<_>>();
        for row in reader.peek("oam:DimensionalTolerance", &[]) {
            let ([a, b], []) = (&objects("oam:between", row[0])[..], &reader.peek("oam:AngularTolerance", row)[..])
            else {
                continue;
            };
            let owner = network.owners.get(a).copied().filter(|owner| network.owners.get(b) == Some(owner));
            let home = owner.unwrap_or(WORLD);
            let ends = [a, b].map(|&end| network.spot(reader, home, end));
            network.tie(home, ends, Tie::Dimension(row[0]));
        }
        for row in reader.peek("aux:mating", &[]) {
            let (association, mating) = (row[0], row[1]);
            if ["aux:generic", "oam:PositionOrientation", "oam:RelativeMotion"]
                .iter()
                .any(|word| !reader.peek(word, &row[..1]).is_empty())
            {
                continue;
            }
            for mate in objects("oam:hasConstraint", mating) {
                let lists = [("oam:between", mate), ("oam:mates", mating), ("aux:matingHas", mating)];
                let features =
                    lists.into_iter().map(|(word, subject)| objects(word, subject)).find(|list| !list.is_empty());
                let Some(&[a, b]) = features.as_deref() else { continue };
                let home = objects("aux:home", association).first().copied().unwrap_or(WORLD);
                let ends = [a, b].map(|end| network.mated_spot(reader, home, association, end));
                network.tie(home, ends, Tie::Mate { association, mating, mate });
            }
        }
        network
    }

    fn tie(&mut self, home: Term, ends: [Option<Spot>; 2], tie: Tie) {
        let [Some(a), Some(b)] = ends else { return };
        self.ties.entry((home, a.clone())).or_default().push((b.clone(), tie));
        self.ties.entry((home, b)).or_default().push((a, tie));
    }

    /// The usage of a feature usage, or the artifact of a feature.
    fn holder(&self, reader: &Reader<'_>, feature: Term) -> Option<Term> {
        reader.peek("oam:usedIn", &[feature]).first().map(|row| row[1]).or_else(|| self.owners.get(&feature).copied())
    }

    fn spot(&mut self, reader: &Reader<'_>, assembly: Term, feature: Term) -> Option<Spot> {
        let (holder, feature) = (self.holder(reader, feature)?, definition_of(reader, feature));
        let mut path = self.hierarchy.path(reader, assembly, holder)?;
        // A feature usage may name the subassembly that holds the feature's part.
        if let Some(&owner) = self.owners.get(&feature) {
            let named = path.last().map_or(assembly, |&step| definition_of(reader, step));
            path.extend(self.hierarchy.path(reader, named, owner)?);
        }
        Some(Spot { path, feature })
    }

    /// Where the assembly has several copies, the association's own side picks one.
    fn mated_spot(&mut self, reader: &Reader<'_>, home: Term, association: Term, feature: Term) -> Option<Spot> {
        self.spot(reader, home, feature).or_else(|| {
            let [side] = reader.peek("aux:onSide", &[association, self.holder(reader, feature)?])[..] else {
                return None;
            };
            let outer = self.hierarchy.path(reader, home, side[2])?;
            let inner = self.spot(reader, outer.last().map_or(home, |&step| definition_of(reader, step)), feature)?;
            Some(Spot { path: [outer, inner.path].concat(), feature: inner.feature })
        })
    }

    fn neighbours(&self, reader: &Reader<'_>, scope: Term, spot: &Spot) -> Vec<(Spot, Tie)> {
        let mut found = Vec::new();
        for depth in 0..=spot.path.len() {
            let (above, below) = spot.path.split_at(depth);
            let home = above.last().map_or(scope, |&step| definition_of(reader, step));
            let ties = self.ties.get(&(home, Spot { path: below.to_vec(), feature: spot.feature }));
            let whole =
                |(end, tie): &(Spot, Tie)| (Spot { path: [above, &end.path].concat(), feature: end.feature }, *tie);
            found.extend(ties.into_iter().flatten().map(whole));
        }
        found
    }

    /// The links from one feature to another within `scope`, counted along `axis` if that is given.
    /// The reader is left with the premises of the route alone.
    pub fn route(
        &mut self,
        reader: &mut Reader<'_>,
        scope: Term,
        ends: [Term; 2],
        axis: Option<Vector>,
    ) -> Result<Vec<Contributor>, Obstacle> {
        let lost = "does not lie on exactly one copy of an artifact; name a feature usage";
        let [start, goal] = ends.map(|end| self.spot(reader, scope, end).ok_or_else(|| Obstacle::missing(end, lost)));
        let (start, goal) = (start?, goal?);
        if start == goal {
            return Err(Obstacle::missing(ends[0], "is both its start and its end"));
        }
        let (first, last) = (geometry(reader, &start)?, geometry(reader, &goal)?);
        let natural = [first, last].iter().find(|end| end.is_flat()).map_or(first.offset_to(&last), |end| end.axis);
        let direction = unit(axis.unwrap_or(natural));
        let direction = direction.ok_or_else(|| {
            Obstacle::missing(ends[1], "lies in no direction from the start, so the chain needs an oam:axis")
        })?;
        if let Some((_, &end)) = [first, last].iter().zip(&ends).find(|(end, _)| !end.is_square_to(direction)) {
            return Err(Obstacle::missing(end, "is not square to the direction of the chain"));
        }
        let is_one_part = start.path == goal.path;
        let visits = self.search(reader, scope, (start, first), &goal, direction);
        reader.take_premises();
        let visits = visits?;

        let mut contributors = Vec::new();
        for (before, visit) in visits.iter().zip(&visits[1..]) {
            let (Some((_, tie)), from, to) =
                (visit.previous, geometry(reader, &before.spot)?, geometry(reader, &visit.spot)?)
            else {
                continue;
            };
            contributors
                .extend(link(reader, tie, &from, &to, direction)?.filter(|one| one.link.band != Band::default()));
        }
        let links: Vec<Link> = contributors.iter().map(|one| one.link.clone()).collect();
        let along = |visit: &Visit| (visit.geometry.origin - first.origin).dot(&direction);
        let span = (last.origin - first.origin).dot(&direction);
        // Faces that look at each other keep a negative gap. Back to back, with the whole route between them, they span a length.
        let is_gap = [first.shape, last.shape] == [Shape::Face; 2]
            && first.axis.dot(&last.axis) < 0.0
            && !is_one_part
            && visits.iter().any(|visit| along(visit) < span - NEAR || along(visit) > NEAR);
        if axis.is_none() && !is_gap && worst_case(&links).nominal.is_negative() {
            contributors.iter_mut().for_each(|one| one.link.sensitivity = -&one.link.sensitivity);
        }
        Ok(contributors)
    }

    /// Dijkstra's search for the route with the fewest toleranced links. Returns its visits from the start on.
    fn search(
        &self,
        reader: &mut Reader<'_>,
        scope: Term,
        start: (Spot, Geometry),
        goal: &Spot,
        direction: Vector,
    ) -> Result<Vec<Visit>, Obstacle> {
        let mut best = FxHashMap::from_iter([(start.0.clone(), 0)]);
        let mut visits = vec![Visit {
            spot: start.0,
            geometry: start.1,
            cost: (0, 0),
            sum: Band::default(),
            previous: None,
            rival: None,
        }];
        let (mut queue, mut blocked) = (BinaryHeap::from([Reverse(((0, 0), 0))]), None);
        while let Some(Reverse((cost, here))) = queue.pop() {
            if best[&visits[here].spot] != here {
                continue;
            }
            if visits[here].spot == *goal {
                return unwind(visits, here);
            }
            if visits.len() > MAX_VISITED {
                return Err(Obstacle::missing(goal.feature, "is too far from the start to be found; state the links"));
            }
            for (spot, tie) in self.neighbours(reader, scope, &visits[here].spot) {
                let step = geometry(reader, &spot).and_then(|to| {
                    Ok(link(reader, tie, &visits[here].geometry, &to, direction)?.map(|one| (to, one.link)))
                });
                reader.take_premises();
                let step = step.unwrap_or_else(|obstacle| {
                    blocked.get_or_insert(obstacle);
                    None
                });
                let Some((geometry, link)) = step else { continue };
                let cost = (cost.0 + usize::from(!link.band.width().is_zero()), cost.1 + 1);
                let sum = visits[here].sum.plus(&link.band.times(&link.sensitivity));
                let rival = visits[here].rival;
                match best.get(&spot).map(|&known| &mut visits[known]) {
                    Some(known) if known.cost < cost => {}
                    Some(known) if known.cost == cost => {
                        known.rival = known.rival.or(rival).or((known.sum != sum).then_some(spot.feature))
                    }
                    _ => {
                        best.insert(spot.clone(), visits.len());
                        queue.push(Reverse((cost, visits.len())));
                        visits.push(Visit { spot, geometry, cost, sum, previous: Some((here, tie)), rival });
                    }
                }
            }
        }
        Err(blocked.unwrap_or_else(|| {
            Obstacle::missing(goal.feature, "is not reached by dimensions (oam:between) and mates along the chain")
        }))
    }
}

fn unwind(visits: Vec<Visit>, last: usize) -> Result<Vec<Visit>, Obstacle> {
    if let Some(feature) = visits[last].rival {
        return Err(Obstacle::missing(
            feature,
            "is reached by two equally short routes with different limits; state the links",
        ));
    }
    // A visit comes after the one that led to it.
    let mut wanted = Some(last);
    let on_route = |(index, visit): (usize, Visit)| {
        (wanted == Some(index)).then(|| {
            wanted = visit.previous.map(|(previous, _)| previous);
            visit
        })
    };
    let mut route: Vec<Visit> = visits.into_iter().enumerate().rev().filter_map(on_route).collect();
    route.reverse();
    Ok(route)
}

/// What a tie adds on the way from one feature to the next. `None` if it does not hold them along the direction.
fn link(
    reader: &mut Reader<'_>,
    tie: Tie,
    from: &Geometry,
    to: &Geometry,
    direction: Vector,
) -> Result<Option<Contributor>, Obstacle> {
    if !from.is_square_to(direction) || !to.is_square_to(direction) {
        return Ok(None);
    }
    let (source, band) = match tie {
        Tie::Dimension(tolerance) => {
            reader.values(tolerance, "oam:between");
            (tolerance, sizes::dimension(reader, tolerance)?)
        }
        Tie::Mate { association, mating, mate } => {
            reader.rows("aux:mating", &[association, mating]);
            reader.rows("oam:hasConstraint", &[mating, mate]);
            reader.values(mating, "aux:matingHas");
            if reader.is_true(mate, "oam:poseOnly") {
                return Ok(None);
            }
            let are_axes = [from.shape, to.shape] == [Shape::Axis; 2];
            if are_axes && reader.is_a(mate, "oam:Coaxial") || reader.is_a(mate, "oam:Incidence") {
                let play = if are_axes { play(reader, mating)? } else { BigDecimal::zero() };
                return Ok(Some(Contributor {
                    source: mating,
                    link: Link::new(Band::around(0.into(), &play), 1.into()),
                }));
            }
            let Some(spacing) = spacing(reader, mate, from, to)? else { return Ok(None) };
            spacing
        }
    };
    let offset = from.offset_to(to);
    let (along, size) = (offset.dot(&direction), float(&band.nominal).abs());
    // Between axes or points, a dimension may be the straight distance or one of its components.
    let is_aslant = offset.norm() - along.abs() > NEAR && (along.abs() - size).abs() > NEAR + float(&band.width());
    if !from.is_flat() && !to.is_flat() && is_aslant {
        return Ok(None);
    }
    if along.abs() < NEAR && (size > NEAR || !band.centre().is_zero()) {
        return Err(Obstacle::missing(
            source,
            "is between features at the same coordinate, so it is not known which way it counts",
        ));
    }
    let sign = if (along < 0.0) == band.nominal.is_negative() { 1 } else { -1 };
    Contributor::read(reader, source, source, band, sign.into()).map(Some)
}

/// How far a shaft can sit off the axis of its hole. Without limits, the mate is taken at its word.
fn play(reader: &mut Reader<'_>, mating: Term) -> Result<BigDecimal, Obstacle> {
    match fits::fit(reader, mating) {
        Ok(fit) => Ok(fit.map(|fit| fit.clearance().max.half()).filter(Signed::is_positive).unwrap_or_default()),
        Err(obstacle) if obstacle.kind == "apart" => Ok(BigDecimal::zero()),
        Err(obstacle) => Err(obstacle),
    }
}

/// The distance that a mate keeps: exact, unless the mate has a tolerance.
fn spacing(
    reader: &mut Reader<'_>,
    mate: Term,
    from: &Geometry,
    to: &Geometry,
) -> Result<Option<(Term, Band)>, Obstacle> {
    // The surface of a cylinder or sphere is not where its axis or centre is.
    let is_flat = from.is_flat() && to.is_flat();
    if !(reader.is_a(mate, "oam:ParallelWithDimension")
        || is_flat && reader.is_a(mate, "oam:SurfaceDistanceWithDimension"))
    {
        return Ok(None);
    }
    if let [tolerance, ..] = reader.values(mate, "aux:toleranced")[..] {
        return Ok(Some((tolerance, sizes::dimension(reader, tolerance)?)));
    }
    let distance =
        exact(reader, mate, "oam:distance")?.ok_or_else(|| Obstacle::missing(mate, "has no oam:distance"))?;
    Ok(Some((mate, Band::around(distance, &0.into()))))
}
