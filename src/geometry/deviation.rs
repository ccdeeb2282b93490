//! How far the surfaces of two shapes are from each other, however their faces are split and ordered.

use std::cell::Cell;

use nalgebra::{Matrix3, Rotation3};

use super::comparison::Pair;
use super::shape::Image;
use super::solid::Solid;
use super::{Bounds, Placement, Vector, place};

/// Surfaces that are nowhere further apart are the same, as two exporters write them.
pub const SAME_SURFACE: f64 = 0.005;
/// Beyond so many points that are off, only every so-manyth is measured.
const MAX_MEASURED: usize = 2_000;

#[derive(Clone, Copy, Debug, Default)]
pub struct Deviation {
    /// The greatest distance from either surface to the other.
    pub distance: f64,
    /// The share of the surfaces' points that are off.
    pub share: f64,
}

impl Solid {
    /// From a point to the exact surface, if that is within `reach`.
    fn distance_to(&self, point: Vector, reach: f64) -> f64 {
        let least = Cell::new(reach);
        let slack = self.core().slack;
        let here = Bounds { min: point, max: point };
        self.core().tree.search(
            |bounds| least.get() > SAME_SURFACE && bounds.gap_squared(&here).sqrt() < least.get() + slack,
            |triangle| {
                let triangle = self.mesh.curved(triangle);
                if (triangle.flat.nearest(point) - point).norm() < least.get() + triangle.sag() {
                    least.set(least.get().min(triangle.distance_to(point)));
                }
            },
        );
        least.get()
    }
}

fn distance_to(image: Image, point: Vector, reach: f64) -> f64 {
    image.solids().fold(reach, |least, (_, solid)| solid.distance_to(point, least))
}

/// The corners and the middles of the triangles.
fn samples(image: Image<'_>) -> impl Iterator<Item = Vector> {
    image.solids().flat_map(|(_, Solid { mesh, .. })| {
        let triangles = (0..mesh.triangles.len()).map(|triangle| mesh.curved(triangle));
        let middles = triangles.filter(|triangle| !triangle.may_fold()).map(|triangle| triangle.at([1.0 / 3.0; 3]));
        mesh.points.iter().copied().chain(middles)
    })
}

impl Pair<'_> {
    /// The points of each shape, in the other's coordinates and with the other.
    fn probes(&self) -> impl Iterator<Item = (Image<'_>, Vector)> {
        let [first, second] = self.images;
        let back = self.placement.inverse();
        let forth = samples(second).map(move |point| (first, place(&self.placement, point)));
        forth.chain(samples(first).map(move |point| (second, place(&back, point))))
    }

    pub fn is_one_surface(&self) -> bool {
        !self.probes().any(is_off)
    }

    pub fn deviation(&self) -> Deviation {
        let mut count = 0;
        let off: Vec<(Image, Vector)> = self.probes().inspect(|_| count += 1).filter(|&probe| is_off(probe)).collect();
        let measured = off.iter().step_by(off.len() / MAX_MEASURED + 1);
        Deviation {
            distance: measured.map(|&(image, point)| distance_to(image, point, f64::MAX)).fold(0.0, f64::max),
            share: off.len() as f64 / f64::from(count.max(1)),
        }
    }

    /// A placement that makes the second shape the first, if one is found by their centroids and principal axes.
    pub fn congruence(&self) -> Option<Placement> {
        let [own, theirs] = self.images.map(Image::moments);
        let (own, theirs) = own.zip(theirs)?;
        if (own.amount - theirs.amount).abs() > own.amount * 2e-3 {
            return None;
        }
        let [own_axes, their_axes] = [own, theirs].map(|moments| principal_axes(moments.spread));
        let flips = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
        let turns = flips.map(|signs| own_axes * Matrix3::from_diagonal(&signs.into()) * their_axes.transpose());
        let about_centres = |rotation: Rotation3<f64>| {
            Placement::from_parts((own.centre - rotation * theirs.centre).into(), rotation.into())
        };
        let rotations = [self.placement.rotation.into(), Rotation3::identity()]
            .into_iter()
            .chain(turns.map(Rotation3::from_matrix_unchecked));
        let mut choices = [Placement::identity()].into_iter().chain(rotations.map(about_centres));
        choices.find(|&placement| Pair { placement, ..*self }.is_one_surface())
    }
}

fn is_off((image, point): (Image, Vector)) -> bool {
    distance_to(image, point, SAME_SURFACE * 2.0) > SAME_SURFACE
}

/// As the columns of a rotation, in the order of their moments.
fn principal_axes(spread: Matrix3<f64>) -> Matrix3<f64> {
    let Some(eigen) = (spread / spread.amax()).try_symmetric_eigen(1e-14, 200) else { return Matrix3::identity() };
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
    let [x, y, _] = order.map(|column| eigen.eigenvectors.column(column).into_owned());
    Matrix3::from_columns(&[x, y, x.cross(&y)])
}
