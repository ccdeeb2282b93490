//! Axes and coordinate frames, valid by construction.

use nalgebra::{Isometry3, Rotation3, UnitQuaternion, Vector3};

use super::error::{KinematicsError, Result, finite};
use crate::mechanics::vector::{across, perpendiculars};

/// A point in mm, or a direction.
pub type Vector = Vector3<f64>;

/// Unit vectors whose cross product is shorter than this are parallel (0.057°).
pub(super) const PARALLEL: f64 = 1e-3;

pub(super) fn finite_point(point: Vector, name: &'static str) -> Result<Vector> {
    point.iter().try_for_each(|&value| finite(value, name).map(drop))?;
    Ok(point)
}

pub(super) fn unit(direction: Vector, name: &'static str) -> Result<Vector> {
    finite_point(direction, name)?.try_normalize(1e-12).ok_or(KinematicsError::ZeroAxis(name))
}

/// A point with a unit direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub(super) origin: Vector,
    pub(super) direction: Vector,
}

impl Axis {
    /// The direction may have any length but zero.
    pub fn new(origin: Vector, direction: Vector) -> Result<Self> {
        Ok(Self { origin: finite_point(origin, "origin")?, direction: unit(direction, "axis")? })
    }

    pub fn origin(&self) -> Vector {
        self.origin
    }

    pub fn direction(&self) -> Vector {
        self.direction
    }

    /// The shortest vector from the line to `point`.
    pub fn offset_to(&self, point: Vector) -> Vector {
        across(point - self.origin, self.direction)
    }

    pub fn is_parallel_to(&self, other: &Self) -> bool {
        self.direction.cross(&other.direction).norm() < PARALLEL
    }

    /// The nearest points of two lines; for parallel lines, those level with this origin.
    pub(super) fn nearest_points(&self, other: &Self) -> [Vector; 2] {
        if self.is_parallel_to(other) {
            return [self.origin, self.origin - other.offset_to(self.origin)];
        }
        let normal = self.direction.cross(&other.direction);
        let between = other.origin - self.origin;
        let along = |direction: Vector| between.cross(&direction).dot(&normal) / normal.norm_squared();
        [self.origin + self.direction * along(other.direction), other.origin + other.direction * along(self.direction)]
    }
}

/// The six Sheth-Uicker parameters (NISTIR 7057, appendix A), in mm and degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ShethUicker {
    pub a: f64,
    pub alpha: f64,
    pub b: f64,
    pub beta: f64,
    pub c: f64,
    pub gamma: f64,
}

/// A right-handed frame, or equally the placement that carries its coordinates to its parent's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Frame(Isometry3<f64>);

impl From<Isometry3<f64>> for Frame {
    fn from(isometry: Isometry3<f64>) -> Self {
        Self(isometry)
    }
}

impl Frame {
    /// `axis` becomes z. As in STEP, `x_axis` is projected at right angles to it, and defaults to
    /// the parent's x, or to its y when z lies along x.
    pub fn new(origin: Vector, axis: Vector, x_axis: Option<Vector>) -> Result<Self> {
        let Axis { origin, direction: z } = Axis::new(origin, axis)?;
        let x = match x_axis {
            Some(x) => across(unit(x, "x axis")?, z)
                .try_normalize(PARALLEL)
                .ok_or(KinematicsError::Degenerate("the x axis is parallel to the axis"))?,
            None => across(Vector::x(), z).try_normalize(PARALLEL).unwrap_or_else(|| perpendiculars(z)[0]),
        };
        let rotation = Rotation3::from_basis_unchecked(&[x, z.cross(&x), z]);
        Ok(Self(Isometry3::from_parts(origin.into(), UnitQuaternion::from_rotation_matrix(&rotation))))
    }

    /// A homogeneous transformation, row by row. It may be rounded, but must not scale, shear or mirror.
    pub fn from_matrix(rows: [f64; 16]) -> Result<Self> {
        let [x, y, z, origin] =
            [0, 1, 2, 3].map(|column| Vector::new(rows[column], rows[column + 4], rows[column + 8]));
        if rows[12..] != [0.0, 0.0, 0.0, 1.0] {
            return Err(KinematicsError::Degenerate("the last row of the matrix is not 0 0 0 1"));
        }
        let is_rotation = |frame: &Self| {
            let columns = [(Vector::x(), x), (Vector::y(), y), (Vector::z(), z)];
            columns.iter().all(|&(unit, column)| (frame.place_direction(unit) - column).norm() < 0.01)
        };
        let frame = Self::new(finite_point(origin, "origin")?, z, Some(x)).ok().filter(is_rotation);
        frame.ok_or(KinematicsError::Degenerate("the matrix scales, shears or mirrors"))
    }

    pub fn from_sheth_uicker(parameters: ShethUicker) -> Result<Self> {
        let screw = |direction: Vector, slide: f64, turn: f64| -> Result<Isometry3<f64>> {
            let name = "Sheth-Uicker parameter";
            Ok(Isometry3::new(direction * finite(slide, name)?, direction * finite(turn, name)?.to_radians()))
        };
        let ShethUicker { a, alpha, b, beta, c, gamma } = parameters;
        Ok(Self(screw(Vector::z(), c, gamma)? * screw(Vector::x(), a, alpha)? * screw(Vector::z(), b, beta)?))
    }

    /// Carries `inner`, given in this frame, to this frame's parent.
    pub fn isometry(&self) -> Isometry3<f64> {
        self.0
    }

    pub fn compose(&self, inner: &Self) -> Self {
        Self(self.0 * inner.0)
    }

    pub fn inverse(&self) -> Self {
        Self(self.0.inverse())
    }

    pub fn place_point(&self, point: Vector) -> Vector {
        self.origin() + self.place_direction(point)
    }

    pub fn place_direction(&self, direction: Vector) -> Vector {
        self.0.rotation * direction
    }

    pub fn place_axis(&self, axis: &Axis) -> Axis {
        Axis { origin: self.place_point(axis.origin), direction: self.place_direction(axis.direction) }
    }

    pub fn origin(&self) -> Vector {
        self.0.translation.vector
    }

    pub fn turns(&self) -> bool {
        self.0.rotation != UnitQuaternion::identity()
    }

    pub fn z_axis(&self) -> Axis {
        Axis { origin: self.origin(), direction: self.place_direction(Vector::z()) }
    }

    pub fn x_direction(&self) -> Vector {
        self.place_direction(Vector::x())
    }

    /// The distance in mm and the turn in degrees between two frames, such as two path nodes.
    pub fn gap_to(&self, other: &Self) -> (f64, f64) {
        let relative = self.0.inv_mul(&other.0);
        (relative.translation.vector.norm(), relative.rotation.angle().to_degrees())
    }
}
