//! Volume, centroid and inertia, as integrals over a solid's surface.

use std::ops::Add;

use nalgebra::Matrix3;

use super::mesh::Mesh;
use super::{Pose, Vector};

/// Dunavant's rule of degree 4 on a triangle: the weight of two corners in a point, and the point's own weight.
const QUADRATURE: [(f64, f64); 2] =
    [(0.445_948_490_915_965, 0.223_381_589_678_011), (0.091_576_213_509_771, 0.109_951_743_655_322)];

/// The middles of the sides are exact on a flat triangle.
const MIDPOINTS: [(f64, f64); 1] = [(0.5, 1.0 / 3.0)];

/// Those of a volume in mm, or of a mass once they are scaled by a density.
#[derive(Clone, Copy, Debug)]
pub struct Moments {
    /// The volume or the mass.
    pub amount: f64,
    pub centre: Vector,
    /// The integral of r rᵀ, with r measured from the centre.
    pub spread: Matrix3<f64>,
}

impl Moments {
    pub const NONE: Self = Self {
        amount: 0.0,
        centre: Vector::new(0.0, 0.0, 0.0),
        spread: Matrix3::new(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0),
    };

    /// With the area.
    pub fn of(mesh: &Mesh) -> (Self, f64) {
        let origin = mesh.points.first().copied().unwrap_or_default();
        let mut volume = 0.0;
        let mut area = 0.0;
        let mut first = Vector::zeros();
        let mut second = Matrix3::zeros();
        for triangle in (0..mesh.triangles.len()).map(|triangle| mesh.curved(triangle)) {
            let normal = triangle.flat.cross();
            let rule: &[(f64, f64)] = if triangle.bulges == [Vector::zeros(); 3] { &MIDPOINTS } else { &QUADRATURE };
            for &(two, weight) in rule {
                let one = 1.0 - 2.0 * two;
                for weights in [[one, two, two], [two, one, two], [two, two, one]] {
                    let arm = triangle.at(weights) - origin;
                    let element = triangle.cross_at(weights) * (weight / 2.0);
                    let cone = arm.dot(&element);
                    // A side that bulges across its triangle takes away what a neighbour has twice.
                    area += element.norm().copysign(element.dot(&normal));
                    volume += cone / 3.0;
                    first += arm * (cone / 4.0);
                    second += arm * (arm * (cone / 5.0)).transpose();
                }
            }
        }
        let arm = if volume == 0.0 { Vector::zeros() } else { first / volume };
        (Self { amount: volume, centre: origin + arm, spread: second - arm * arm.transpose() * volume }, area)
    }

    /// `inertia` is about the centre.
    pub fn with_inertia(amount: f64, centre: Vector, inertia: Matrix3<f64>) -> Self {
        Self { amount, centre, spread: Matrix3::identity() * (inertia.trace() / 2.0) - inertia }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { amount: self.amount * factor, spread: self.spread * factor, ..self }
    }

    pub fn placed(self, pose: &Pose) -> Self {
        let turn = pose.matrix();
        Self { centre: pose.point(self.centre), spread: turn * self.spread * turn.transpose(), ..self }
    }

    /// The tensor about the centre. Its products of inertia are negative integrals.
    pub fn inertia(&self) -> Matrix3<f64> {
        Matrix3::identity() * self.spread.trace() - self.spread
    }
}

impl Add for Moments {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let amount = self.amount + other.amount;
        if amount == 0.0 {
            return self;
        }
        let apart = other.centre - self.centre;
        let spread = self.spread + other.spread + apart * apart.transpose() * (self.amount * other.amount / amount);
        Self { amount, centre: self.centre + apart * (other.amount / amount), spread }
    }
}
