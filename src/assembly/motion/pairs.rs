//! A stated pair, with its geometry in the coordinates of its association's assembly.

use super::meshes::Mesh;
use super::sides::Sides;
use crate::assembly::analysis::Reader;
use crate::assembly::geometry::{self, Lack, Read, required};
use crate::graph::Term;
use crate::mechanics::kinematics::{Axis, Frame, Freedoms, Pair, PairKind, Vector};

const CLASSES: [(&str, PairKind); 17] = [
    ("oam:RevolutePair", PairKind::Revolute),
    ("oam:PrismaticPair", PairKind::Prismatic),
    ("oam:GearPair", PairKind::Gear),
    ("oam:SphericalPair", PairKind::Spherical),
    ("oam:CylindricalPair", PairKind::Cylindrical),
    ("oam:ScrewPair", PairKind::Screw),
    ("oam:UniversalPair", PairKind::Universal),
    ("oam:PlanarPair", PairKind::Planar),
    ("oam:RackAndPinionPair", PairKind::RackAndPinion),
    ("oam:UnconstrainedPair", PairKind::Unconstrained),
    ("oam:FullyConstrainedPair", PairKind::FullyConstrained),
    ("oam:PointOnSurfacePair", PairKind::PointOnSurface),
    ("oam:SlidingSurfacePair", PairKind::SlidingSurface),
    ("oam:RollingSurfacePair", PairKind::RollingSurface),
    ("oam:PointOnPlanarCurvePair", PairKind::PointOnPlanarCurve),
    ("oam:SlidingCurvePair", PairKind::SlidingCurve),
    ("oam:RollingCurvePair", PairKind::RollingCurve),
];

/// Frames that are no farther than this out of line, in mm and degrees, agree. It allows for rounded placements.
const IN_LINE: f64 = 0.05;

pub struct StatedPair {
    pub term: Term,
    pub kind: Option<PairKind>,
    /// The first and the second link, where they are known.
    pub links: [Option<usize>; 2],
    /// The two parts that the pair's own feature association mates.
    pub mated: Option<[usize; 2]>,
    /// How far its two frames are from where the pair can have them, in mm and degrees.
    pub frames_apart: Option<[f64; 2]>,
    pub law: Read<Law>,
}

pub enum Law {
    Pair(Pair),
    /// The pair has no geometry, and its mates leave a pair of its kind.
    AsMated(Freedoms),
    Mesh(Box<Mesh>),
}

/// What a pair or its frames say of where it is.
#[derive(Clone, Copy, Default)]
pub struct Site {
    pub origins: [Option<Vector>; 2],
    pub axes: [Option<Vector>; 2],
    x_axis: Option<Vector>,
}

impl StatedPair {
    /// `features` are those that the association mates.
    pub fn read(reader: &mut Reader<'_>, sides: &mut Sides<'_>, term: Term, features: &[Term]) -> StatedPair {
        let kind = CLASSES.iter().find(|(class, _)| reader.is_a(term, class)).map(|&(_, kind)| kind);
        let law = Err(Lack::needs(term, "a class such as oam:RevolutePair"));
        let mut pair = StatedPair { term, kind, links: [None; 2], mated: None, frames_apart: None, law };
        if let Some(kind) = kind {
            pair.law = pair.read_law(reader, sides, kind, features);
        }
        pair
    }

    fn read_law(
        &mut self,
        reader: &mut Reader<'_>,
        sides: &mut Sides<'_>,
        kind: PairKind,
        features: &[Term],
    ) -> Read<Law> {
        let term = self.term;
        geometry::spelt_right(reader, term)?;
        for (link, property) in self.links.iter_mut().zip(["oam:firstLink", "oam:secondLink"]) {
            let Some(thing) = geometry::link(reader, term, property)? else { continue };
            // With one artifact, any other link stands for the ground.
            *link = Some(sides.part(reader, thing).or_else(|lack| sides.ground().ok_or(lack))?);
        }
        if let [first, second] = sides.joined()[..] {
            let other = |link: usize| if link == first { second } else { first };
            self.links = [self.links[0].or(self.links[1].map(other)), self.links[1].or(self.links[0].map(other))];
        }
        let mut site = Site {
            origins: [
                geometry::vector(reader, term, "oam:origin")?,
                geometry::vector(reader, term, "oam:secondOrigin")?,
            ],
            axes: [geometry::vector(reader, term, "oam:axis")?, geometry::vector(reader, term, "oam:secondAxis")?],
            x_axis: geometry::vector(reader, term, "oam:xAxis")?,
        };
        if let Some(frames) = self.frames(reader, sides, kind)? {
            let apart = misfit(kind, &frames);
            self.frames_apart = Some(apart).filter(|apart| apart[0].max(apart[1]) > IN_LINE);
            if self.frames_apart.is_some() && site.origins[0].is_none() {
                return Err(Lack::new(term, "has two frames that the placements do not bring together"));
            }
            for (side, frame) in frames.iter().enumerate() {
                site.origins[side].get_or_insert(frame.origin());
                site.axes[side].get_or_insert(frame.z_axis().direction());
            }
            site.x_axis.get_or_insert(frames[0].x_direction());
            if kind == PairKind::Universal && frames[0].z_axis().is_parallel_to(&frames[1].z_axis()) {
                site.axes[1] = Some(frames[1].x_direction());
            }
        }
        if matches!(kind, PairKind::Gear | PairKind::RackAndPinion) {
            return Ok(Law::Mesh(Box::new(Mesh::read(reader, sides, term, site, features)?)));
        }
        let pair = lower_or_contact(reader, term, kind, &site)?;
        pair.freedoms().map_err(Lack::of(term))?;
        Ok(Law::Pair(pair))
    }

    /// Frames that name no link go to the two artifacts in the order that fits best.
    fn frames(&mut self, reader: &mut Reader<'_>, sides: &mut Sides<'_>, kind: PairKind) -> Read<Option<[Frame; 2]>> {
        let mut names = match reader.values(self.term, "oam:hasPairFrame")[..] {
            [] => return Ok(None),
            [first, second] => [first, second],
            _ => return Err(Lack::needs(self.term, "two frames")),
        };
        let mut carriers = [None; 2];
        for (carrier, name) in carriers.iter_mut().zip(names) {
            let Some(thing) = geometry::link(reader, name, "oam:attachedTo")? else { continue };
            *carrier = Some(sides.part(reader, thing).or_else(|lack| sides.ground().ok_or(lack))?);
        }
        if reader.value(self.term, "oam:firstFrame") == Some(names[1])
            || reader.value(self.term, "oam:secondFrame") == Some(names[0])
            || self.links[0].is_some() && self.links[0] == carriers[1]
        {
            names.reverse();
            carriers.reverse();
        }
        let local = [geometry::frame(reader, names[0])?, geometry::frame(reader, names[1])?];
        let orders = match ([0, 1].map(|side| carriers[side].or(self.links[side])), &sides.joined()[..]) {
            ([Some(first), Some(second)], _) => vec![[first, second]],
            (known, &[a, b]) => [[a, b], [b, a]]
                .into_iter()
                .filter(|order| (0..2).all(|side| known[side].is_none_or(|part| part == order[side])))
                .collect(),
            _ => Vec::new(),
        };
        let mut placed = Vec::new();
        for order in orders {
            let mut frames = [Frame::default(); 2];
            for side in 0..2 {
                let (frame, base) = local[side];
                // A frame that is measured from one on another link is in that link's coordinates.
                let foreign = reader.value(base, "aux:frameLink").filter(|_| base != names[side]);
                let carrier = match foreign.and_then(|link| sides.layout.locate(reader, sides.home, link).ok()) {
                    Some(path) => sides.layout.frame(reader, sides.home, &path)?,
                    None if base == names[1 - side] => sides.frame(reader, order[1 - side])?,
                    None => sides.frame(reader, order[side])?,
                };
                frames[side] = carrier.compose(&frame);
            }
            placed.push((order, frames));
        }
        let error = |frames: &[Frame; 2]| misfit(kind, frames).iter().sum::<f64>();
        placed.sort_by(|a, b| error(&a.1).total_cmp(&error(&b.1)));
        let is_alike = |a: &Frame, b: &Frame| {
            a.gap_to(b).0 <= IN_LINE && (kind == PairKind::Spherical || a.z_axis().is_parallel_to(&b.z_axis()))
        };
        let same = |a: &[Frame; 2], b: &[Frame; 2]| is_alike(&a[0], &b[0]) && is_alike(&a[1], &b[1]);
        match placed[..] {
            [(order, frames)] => {
                self.links = order.map(Some);
                Ok(Some(frames))
            }
            [(_, best), (_, other)] if error(&other) > IN_LINE || same(&best, &other) => Ok(Some(best)),
            _ => Err(Lack::needs(self.term, "an oam:firstLink and an oam:secondLink to carry its frames")),
        }
    }
}

/// The part of the offset between two frames, in mm and degrees, that no motion of the pair explains.
fn misfit(kind: PairKind, [first, second]: &[Frame; 2]) -> [f64; 2] {
    let relative = first.inverse().compose(second);
    let (offset, axis) = (relative.origin(), relative.z_axis().direction());
    let tilt = axis.xy().norm().atan2(axis.z.abs()).to_degrees();
    match kind {
        PairKind::Revolute | PairKind::Prismatic | PairKind::Screw | PairKind::Cylindrical => {
            [offset.xy().norm(), tilt]
        }
        PairKind::Spherical | PairKind::Universal => [offset.norm(), 0.0],
        PairKind::Planar => [offset.z.abs(), tilt],
        _ => [0.0; 2],
    }
}

fn lower_or_contact(reader: &mut Reader<'_>, term: Term, kind: PairKind, site: &Site) -> Read<Pair> {
    let is_anywhere = matches!(kind, PairKind::Prismatic | PairKind::Planar | PairKind::Unconstrained);
    let origin = || required(site.origins[0].or(is_anywhere.then(Vector::zeros)), term, "oam:origin");
    let along = |direction, property| {
        let both = site.origins[0].is_none() && !is_anywhere;
        let direction = required(direction, term, if both { "oam:origin and an oam:axis" } else { property })?;
        Axis::new(origin()?, direction).map_err(Lack::of(term))
    };
    let axis = || along(site.axes[0], "oam:axis");
    Ok(match kind {
        PairKind::Revolute => Pair::Revolute(axis()?),
        PairKind::Prismatic => Pair::Prismatic(axis()?),
        PairKind::Screw => Pair::Screw {
            axis: axis()?,
            pitch: required(geometry::number(reader, term, "oam:pitch")?, term, "oam:pitch")?,
        },
        PairKind::Cylindrical => Pair::Cylindrical(axis()?),
        PairKind::Spherical => Pair::Spherical { centre: origin()? },
        PairKind::Universal => {
            Pair::Universal { first: axis()?, second: required(site.axes[1], term, "oam:secondAxis")? }
        }
        PairKind::Planar => Pair::Planar(axis()?),
        PairKind::Unconstrained => Pair::Unconstrained { origin: origin()? },
        PairKind::FullyConstrained => Pair::FullyConstrained,
        PairKind::PointOnSurface => Pair::PointOnSurface(axis()?),
        PairKind::SlidingSurface => Pair::SlidingSurface(axis()?),
        PairKind::RollingSurface => Pair::RollingSurface(axis()?),
        PairKind::PointOnPlanarCurve => Pair::PointOnPlanarCurve(along(site.x_axis, "oam:xAxis")?),
        PairKind::SlidingCurve => {
            Pair::SlidingCurve { normal: axis()?, tangent: required(site.x_axis, term, "oam:xAxis")? }
        }
        PairKind::RollingCurve => Pair::RollingCurve(axis()?),
        PairKind::Gear | PairKind::RackAndPinion => return Err(Lack::new(term, "is a mesh")),
    })
}
