//! Placements that may mirror.

use std::ops::Mul;

use nalgebra::{Matrix3, Quaternion, UnitQuaternion};

use super::{Placement, Vector, place};

/// Mirrors in the yz plane if it says so, and then moves rigidly.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pose {
    pub placement: Placement,
    pub is_mirrored: bool,
}

/// The image in the yz plane.
pub fn mirrored(vector: Vector) -> Vector {
    Vector::new(-vector.x, vector.y, vector.z)
}

/// The motion as it looks in that mirror.
fn seen_in_mirror(placement: &Placement) -> Placement {
    let turn = placement.rotation;
    let rotation = UnitQuaternion::new_unchecked(Quaternion::new(turn.w, turn.i, -turn.j, -turn.k));
    Placement::from_parts(mirrored(placement.translation.vector).into(), rotation)
}

impl Pose {
    pub fn point(&self, point: Vector) -> Vector {
        place(&self.placement, if self.is_mirrored { mirrored(point) } else { point })
    }

    pub fn direction(&self, direction: Vector) -> Vector {
        self.placement.rotation * if self.is_mirrored { mirrored(direction) } else { direction }
    }

    /// What it does to directions.
    pub fn matrix(&self) -> Matrix3<f64> {
        Matrix3::from_columns(&[Vector::x(), Vector::y(), Vector::z()].map(|axis| self.direction(axis)))
    }

    pub fn inverse(&self) -> Self {
        let back = self.placement.inverse();
        Self { placement: if self.is_mirrored { seen_in_mirror(&back) } else { back }, ..*self }
    }
}

impl From<Placement> for Pose {
    fn from(placement: Placement) -> Self {
        Self { placement, is_mirrored: false }
    }
}

impl Mul for Pose {
    type Output = Self;

    fn mul(self, inner: Self) -> Self {
        let then = if self.is_mirrored { seen_in_mirror(&inner.placement) } else { inner.placement };
        Self { placement: self.placement * then, is_mirrored: self.is_mirrored != inner.is_mirrored }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn poses_compose_and_invert_as_maps_of_points() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut vector = || Vector::from_fn(|_, _| random.f64() * 4.0 - 2.0);
        for mirrors in [[false, true], [true, false], [true, true]] {
            let [outer, inner] =
                mirrors.map(|is_mirrored| Pose { placement: Placement::new(vector(), vector()), is_mirrored });
            let point = vector();
            assert!(((outer * inner).point(point) - outer.point(inner.point(point))).norm() < 1e-12);
            assert!((outer.inverse().point(outer.point(point)) - point).norm() < 1e-12);
        }
    }
}
