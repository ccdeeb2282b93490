//! Boxes along the axes.

use super::pose::mirrored;
use super::{Placement, TOUCH, Vector, place};

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub min: Vector,
    pub max: Vector,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: Vector::new(1e99, 1e99, 1e99), max: Vector::new(-1e99, -1e99, -1e99) };

    pub fn around(points: impl IntoIterator<Item = Vector>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| all.with(Self { min: point, max: point }))
    }

    pub fn of_circle(centre: Vector, axis: Vector, radius: f64) -> Self {
        let reach = axis.map(|part| radius * (1.0 - part * part).max(0.0).sqrt());
        Self { min: centre - reach, max: centre + reach }
    }

    pub fn with(self, other: Self) -> Self {
        Self { min: self.min.inf(&other.min), max: self.max.sup(&other.max) }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min.add_scalar(-margin), max: self.max.add_scalar(margin) }
    }

    pub fn centre(&self) -> Vector {
        (self.min + self.max) / 2.0
    }

    pub fn diagonal(&self) -> f64 {
        (self.max - self.min).sup(&Vector::zeros()).norm()
    }

    pub fn placed(&self, placement: &Placement) -> Self {
        let centre = place(placement, self.centre());
        let reach = placement.rotation.to_rotation_matrix().matrix().abs() * (self.max - self.min) / 2.0;
        Self { min: centre - reach, max: centre + reach }
    }

    /// Its image in the yz plane.
    pub fn mirrored(&self) -> Self {
        Self::around([mirrored(self.min), mirrored(self.max)])
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.gap_squared(other) <= TOUCH * TOUCH
    }

    pub fn holds(&self, other: &Self) -> bool {
        self.min <= other.min && other.max <= self.max
    }

    pub fn gap_squared(&self, other: &Self) -> f64 {
        (other.min - self.max).sup(&(self.min - other.max)).sup(&Vector::zeros()).norm_squared()
    }

    pub fn is_on_ray(&self, origin: Vector, direction: Vector) -> bool {
        let mut enters: f64 = 0.0;
        let mut leaves = f64::MAX;
        for axis in 0..3 {
            let low = (self.min[axis] - origin[axis]) / direction[axis];
            let high = (self.max[axis] - origin[axis]) / direction[axis];
            enters = enters.max(low.min(high));
            leaves = leaves.min(low.max(high));
        }
        enters <= leaves
    }
}
