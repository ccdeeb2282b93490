//! The 17 kinematic pairs of NISTIR 7057, section 3.9.

use std::f64::consts::TAU;

use super::error::{KinematicsError, Result, finite};
use super::frame::{Axis, Frame, PARALLEL, Vector, finite_point, unit};
use super::freedoms::Freedoms;
use super::gears::{GearMesh, RackMesh};
use super::screw::{Twist, Wrench};
use crate::mechanics::vector::{across, perpendiculars};

/// A pair with its geometry at the assembled pose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pair {
    Revolute(Axis),
    Prismatic(Axis),
    /// `pitch` is in mm a turn, and negative for a left-hand thread.
    Screw {
        axis: Axis,
        pitch: f64,
    },
    Cylindrical(Axis),
    Spherical {
        centre: Vector,
    },
    /// `first` starts at the cross's centre and is fixed in the first body.
    Universal {
        first: Axis,
        second: Vector,
    },
    /// The axis is the plane's normal.
    Planar(Axis),
    Gear(GearMesh),
    RackAndPinion(RackMesh),
    Unconstrained {
        origin: Vector,
    },
    FullyConstrained,
    /// The axis is the surface normal at the point of contact, as for the next two.
    PointOnSurface(Axis),
    SlidingSurface(Axis),
    RollingSurface(Axis),
    /// The axis is the curve's tangent at the point.
    PointOnPlanarCurve(Axis),
    /// `normal` stands on the plane of both curves at their point of contact.
    SlidingCurve {
        normal: Axis,
        tangent: Vector,
    },
    /// The axis stands on the plane of both curves at their point of contact.
    RollingCurve(Axis),
}

/// A pair's type without its geometry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PairKind {
    Revolute,
    Prismatic,
    Screw,
    Cylindrical,
    Spherical,
    Universal,
    Planar,
    Gear,
    RackAndPinion,
    Unconstrained,
    FullyConstrained,
    PointOnSurface,
    SlidingSurface,
    RollingSurface,
    PointOnPlanarCurve,
    SlidingCurve,
    RollingCurve,
}

impl PairKind {
    /// The simplest pair with the same twist space, which is what [`Freedoms::recognise`] reports.
    pub fn first_order(self) -> Self {
        match self {
            Self::Gear | Self::RackAndPinion | Self::SlidingSurface => Self::PointOnSurface,
            Self::RollingSurface => Self::Spherical,
            Self::RollingCurve => Self::Revolute,
            other => other,
        }
    }

    /// Known without geometry.
    pub fn freedom_count(self) -> usize {
        match self {
            Self::FullyConstrained => 0,
            Self::Revolute | Self::Prismatic | Self::Screw | Self::RollingCurve => 1,
            Self::Cylindrical | Self::Universal | Self::SlidingCurve => 2,
            Self::Spherical | Self::Planar | Self::RollingSurface => 3,
            Self::PointOnPlanarCurve => 4,
            Self::Gear | Self::RackAndPinion | Self::PointOnSurface | Self::SlidingSurface => 5,
            Self::Unconstrained => 6,
        }
    }

    /// Whether the twists, applied in turn, give the finite motion too. The others depend on curvature.
    pub(super) fn is_lower(self) -> bool {
        use PairKind::*;
        matches!(
            self,
            Revolute
                | Prismatic
                | Screw
                | Cylindrical
                | Spherical
                | Universal
                | Planar
                | Unconstrained
                | FullyConstrained
        )
    }
}

impl Pair {
    pub fn kind(&self) -> PairKind {
        match self {
            Self::Revolute(_) => PairKind::Revolute,
            Self::Prismatic(_) => PairKind::Prismatic,
            Self::Screw { .. } => PairKind::Screw,
            Self::Cylindrical(_) => PairKind::Cylindrical,
            Self::Spherical { .. } => PairKind::Spherical,
            Self::Universal { .. } => PairKind::Universal,
            Self::Planar(_) => PairKind::Planar,
            Self::Gear(_) => PairKind::Gear,
            Self::RackAndPinion(_) => PairKind::RackAndPinion,
            Self::Unconstrained { .. } => PairKind::Unconstrained,
            Self::FullyConstrained => PairKind::FullyConstrained,
            Self::PointOnSurface(_) => PairKind::PointOnSurface,
            Self::SlidingSurface(_) => PairKind::SlidingSurface,
            Self::RollingSurface(_) => PairKind::RollingSurface,
            Self::PointOnPlanarCurve(_) => PairKind::PointOnPlanarCurve,
            Self::SlidingCurve { .. } => PairKind::SlidingCurve,
            Self::RollingCurve(_) => PairKind::RollingCurve,
        }
    }

    /// The same pair in the coordinates of the frame's parent.
    pub fn placed(&self, frame: &Frame) -> Self {
        let (at, along) = (|point| frame.place_point(point), |direction| frame.place_direction(direction));
        let place = |axis: Axis| frame.place_axis(&axis);
        match *self {
            Self::Revolute(axis) => Self::Revolute(place(axis)),
            Self::Prismatic(axis) => Self::Prismatic(place(axis)),
            Self::Screw { axis, pitch } => Self::Screw { axis: place(axis), pitch },
            Self::Cylindrical(axis) => Self::Cylindrical(place(axis)),
            Self::Spherical { centre } => Self::Spherical { centre: at(centre) },
            Self::Universal { first, second } => Self::Universal { first: place(first), second: along(second) },
            Self::Planar(axis) => Self::Planar(place(axis)),
            Self::Gear(mesh) => Self::Gear(GearMesh { axes: mesh.axes.map(place), ..mesh }),
            Self::RackAndPinion(mesh) => Self::RackAndPinion(RackMesh {
                pinion: place(mesh.pinion),
                travel: along(mesh.travel),
                rack_point: mesh.rack_point.map(at),
                ..mesh
            }),
            Self::Unconstrained { origin } => Self::Unconstrained { origin: at(origin) },
            Self::FullyConstrained => Self::FullyConstrained,
            Self::PointOnSurface(axis) => Self::PointOnSurface(place(axis)),
            Self::SlidingSurface(axis) => Self::SlidingSurface(place(axis)),
            Self::RollingSurface(axis) => Self::RollingSurface(place(axis)),
            Self::PointOnPlanarCurve(axis) => Self::PointOnPlanarCurve(place(axis)),
            Self::SlidingCurve { normal, tangent } => {
                Self::SlidingCurve { normal: place(normal), tangent: along(tangent) }
            }
            Self::RollingCurve(axis) => Self::RollingCurve(place(axis)),
        }
    }

    pub fn freedoms(&self) -> Result<Freedoms> {
        let turn = |axis: Axis| Twist::rotation(axis.origin, axis.direction);
        let slide = |axis: Axis| Twist::translation(axis.origin, axis.direction);
        let coordinate_axes = [Vector::x(), Vector::y(), Vector::z()];
        let ball = |centre: Vector| coordinate_axes.map(|direction| Twist::rotation(centre, direction));
        let skate = |normal: Axis| perpendiculars(normal.direction).map(|way| Twist::translation(normal.origin, way));
        let touch = |normal: Axis| [&skate(normal)[..], &ball(normal.origin)].concat();
        let mesh = |force: Wrench| touch(Axis { origin: force.point, direction: force.force });
        let twists = match *self {
            Self::Revolute(axis) | Self::RollingCurve(axis) => vec![turn(axis)],
            Self::Prismatic(axis) => vec![slide(axis)],
            Self::Screw { axis, pitch } => {
                if finite(pitch, "pitch")? == 0.0 {
                    return Err(KinematicsError::Degenerate("a screw pair's pitch cannot be zero"));
                }
                vec![Twist { linear: axis.direction * (pitch / TAU), ..turn(axis) }]
            }
            Self::Cylindrical(axis) => vec![slide(axis), turn(axis)],
            Self::Spherical { centre } => ball(finite_point(centre, "origin")?).to_vec(),
            Self::Universal { first, second } => {
                let second = Axis { direction: unit(second, "second axis")?, ..first };
                if first.is_parallel_to(&second) {
                    return Err(KinematicsError::Degenerate("a universal pair's two axes are parallel"));
                }
                vec![turn(first), turn(second)]
            }
            Self::Planar(normal) => [&skate(normal)[..], &[turn(normal)]].concat(),
            Self::Gear(gears) => mesh(gears.tooth_force()?),
            Self::RackAndPinion(rack) => mesh(rack.tooth_force()?),
            Self::Unconstrained { origin } => {
                let origin = finite_point(origin, "origin")?;
                [coordinate_axes.map(|direction| Twist::translation(origin, direction)), ball(origin)].concat()
            }
            Self::FullyConstrained => Vec::new(),
            Self::PointOnSurface(normal) | Self::SlidingSurface(normal) => touch(normal),
            Self::RollingSurface(normal) => ball(normal.origin).to_vec(),
            Self::PointOnPlanarCurve(tangent) => [&[slide(tangent)][..], &ball(tangent.origin)].concat(),
            Self::SlidingCurve { normal, tangent } => {
                let direction = across(unit(tangent, "tangent")?, normal.direction)
                    .try_normalize(PARALLEL)
                    .ok_or(KinematicsError::Degenerate("the curve's tangent is normal to its plane"))?;
                vec![slide(Axis { direction, ..normal }), turn(normal)]
            }
        };
        Ok(Freedoms { twists })
    }

    /// The one constraint of a mesh.
    pub(super) fn tooth_force(&self) -> Result<Option<Wrench>> {
        match self {
            Self::Gear(gears) => gears.tooth_force().map(Some),
            Self::RackAndPinion(rack) => rack.tooth_force().map(Some),
            _ => Ok(None),
        }
    }
}
