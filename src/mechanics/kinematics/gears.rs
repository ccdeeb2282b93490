//! Gear and rack meshes as one tooth force each, and the layout checks of a gear train.

use std::f64::consts::PI;

use super::error::{KinematicsError, Result, finite, positive};
use super::frame::{Axis, PARALLEL, Vector, finite_point, unit};
use super::screw::Wrench;
use crate::mechanics::vector::across;

/// Axes that pass within this share of the smaller radius intersect.
const INTERSECTING: f64 = 0.02;

/// Two gears in mesh. Parallel axes make spur gears, intersecting axes bevel gears, and skew axes
/// crossed helical gears or a worm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GearMesh {
    /// Each gear's centre and axis. A bevel gear whose origin is the apex lies along its axis from there.
    pub axes: [Axis; 2],
    /// Pitch radii.
    pub radii: [f64; 2],
    /// The larger gear has its teeth inside.
    pub internal: bool,
    /// For skew axes only, where the radii do not decide it: the second gear's turns for one turn
    /// of the first, each by the right-hand rule about its own axis.
    pub skew_ratio: Option<f64>,
}

/// A mesh's centre distance in mm, as placed and as its radii require.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CentreDistance {
    pub actual: f64,
    pub nominal: f64,
    /// Positive when the pitch surfaces are apart, which is backlash, and negative when they overlap.
    pub gap: f64,
}

impl GearMesh {
    /// For bevel gears, whose axes meet, both distances are zero but for misalignment.
    pub fn centre_distance(&self) -> Result<CentreDistance> {
        let [first, second] = self.checked_radii()?;
        let [near, far] = self.axes[0].nearest_points(&self.axes[1]);
        let actual = (far - near).norm();
        let (nominal, sense) = match (self.is_bevel(), self.internal) {
            (true, _) => (0.0, 1.0),
            (false, true) => ((first - second).abs(), -1.0),
            (false, false) => (first + second, 1.0),
        };
        Ok(CentreDistance { actual, nominal, gap: sense * (actual - nominal) })
    }

    pub fn is_bevel(&self) -> bool {
        let [near, far] = self.axes[0].nearest_points(&self.axes[1]);
        !self.axes[0].is_parallel_to(&self.axes[1])
            && (far - near).norm() <= INTERSECTING * self.radii[0].min(self.radii[1])
    }

    pub fn is_skew(&self) -> bool {
        !self.axes[0].is_parallel_to(&self.axes[1]) && !self.is_bevel()
    }

    fn checked_radii(&self) -> Result<[f64; 2]> {
        Ok([positive(self.radii[0], "pitch radius")?, positive(self.radii[1], "pitch radius")?])
    }

    /// A unit force at the pitch point. That point divides the actual centre distance in the ratio
    /// of the radii, as it does for involute teeth, so backlash leaves the speed ratio alone.
    pub(super) fn tooth_force(&self) -> Result<Wrench> {
        let [first, second] = self.axes;
        let [r1, r2] = self.checked_radii()?;
        let r2 = if self.internal { -r2 } else { r2 };
        let [near, far] = first.nearest_points(&second);
        if self.is_bevel() {
            let apex = (near + far) / 2.0;
            let outward = |axis: Axis| {
                let behind = (axis.origin - apex).dot(&axis.direction) < -INTERSECTING * r1.min(r2.abs());
                if behind { -axis.direction } else { axis.direction }
            };
            let normal = outward(first).cross(&outward(second));
            let pitch_line = (outward(first) * r2 + outward(second) * r1) / normal.norm();
            let pitch_line = pitch_line * pitch_line.dot(&(outward(first) + outward(second))).signum();
            return Ok(Wrench::force(apex + pitch_line, normal.normalize()));
        }
        if (r1 + r2).abs() < 1e-9 * r1 {
            return Err(KinematicsError::Degenerate("an internal mesh needs two different radii"));
        }
        let line_of_centres = (far - near)
            .try_normalize(1e-4 * r1.min(r2.abs()))
            .ok_or(KinematicsError::Degenerate("the two gears are on the same axis"))?;
        let pitch_point = near + (far - near) * (r1 / (r1 + r2));
        if first.is_parallel_to(&second) {
            return Ok(Wrench::force(pitch_point, first.direction.cross(&line_of_centres).normalize()));
        }
        let ratio = self.skew_ratio.ok_or(KinematicsError::Missing("signed speed ratio of gears on skew axes"))?;
        positive(finite(ratio, "gear ratio")?.abs(), "size of the gear ratio")?;
        // The teeth slide along each other, so the force stands across the sliding velocity.
        let sliding =
            first.direction.cross(&(pitch_point - near)) - second.direction.cross(&(pitch_point - far)) * ratio;
        Ok(Wrench::force(pitch_point, unit(line_of_centres.cross(&sliding), "tooth normal")?))
    }
}

/// A pinion in mesh with a rack. Either may be the joint's first body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RackMesh {
    pub pinion: Axis,
    pub radius: f64,
    /// The direction in which the rack runs.
    pub travel: Vector,
    /// A point of the rack, which tells the side it is on. Without one, it is on the side where a
    /// positive turn of the pinion moves it along `travel`.
    pub rack_point: Option<Vector>,
}

impl RackMesh {
    pub(super) fn tooth_force(&self) -> Result<Wrench> {
        let radius = positive(self.radius, "pitch radius")?;
        let tangent = across(unit(self.travel, "rack's direction")?, self.pinion.direction)
            .try_normalize(PARALLEL)
            .ok_or(KinematicsError::Degenerate("the rack runs along the pinion's axis"))?;
        let side = tangent.cross(&self.pinion.direction);
        let rack_point = finite_point(self.rack_point.unwrap_or(self.pinion.origin), "rack's origin")?;
        let opposite = (rack_point - self.pinion.origin).dot(&side) < -INTERSECTING * radius;
        Ok(Wrench::force(self.pinion.origin + side * if opposite { -radius } else { radius }, tangent))
    }
}

/// Whether equal planets fit evenly round a sun.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlanetSpacing {
    /// The assembly condition: the sun's and ring's teeth together divide by the number of planets.
    pub meshes_evenly: bool,
    /// The gap between the tip circles of neighbours, in modules; `None` for a single planet.
    pub tip_clearance: Option<f64>,
}

/// For a simple planetary stage with standard teeth, whose addendum is one module.
pub fn planet_spacing(sun_teeth: u32, planet_teeth: u32, ring_teeth: u32, planets: u32) -> Result<PlanetSpacing> {
    let [sun, planet] = [sun_teeth, planet_teeth].map(f64::from);
    positive(f64::from(sun_teeth.min(planet_teeth).min(ring_teeth)), "number of teeth")?;
    let count = positive(f64::from(planets), "number of planets")?;
    Ok(PlanetSpacing {
        meshes_evenly: (u64::from(sun_teeth) + u64::from(ring_teeth)).is_multiple_of(u64::from(planets)),
        tip_clearance: (planets > 1).then(|| (sun + planet) * (PI / count).sin() - (planet + 2.0)),
    })
}
