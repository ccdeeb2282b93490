//! Reads the surfaces of faces.

use super::Result;
use super::geometry::Geometry;
use super::part21::Entity;
use super::units::Units;
use crate::geometry::{Defect, Surface};

/// Surfaces that trim or offset another.
const MAX_WRAPPERS: usize = 4;
/// In mm.
const MIN_RADIUS: f64 = 1e-6;

pub struct ReadSurface {
    pub surface: Surface,
    /// Whether its normal is opposite to that of the entity.
    pub is_reversed: bool,
    /// Whether the entity only trims or offsets another.
    pub is_wrapped: bool,
}

/// A surface that is written correctly may still be of no use.
type Usable = std::result::Result<ReadSurface, Defect>;

pub fn unread(entity: &Entity) -> Defect {
    Defect::Unread(format!("#{} is a {}", entity.id, entity.types().collect::<Vec<_>>().join(" ")))
}

pub fn read(entity: &Entity, units: Units) -> Result<Usable> {
    read_within(entity, units, 0)
}

fn read_within(entity: &Entity, units: Units, depth: usize) -> Result<Usable> {
    let geometry = Geometry(units.length);
    let frame = || geometry.placement(entity.at(1));
    let length = |index: usize| geometry.length(entity.at(index));
    let mut is_reversed = false;
    let surface = match entity.kind() {
        "PLANE" => Surface::Plane(frame()?),
        "CYLINDRICAL_SURFACE" => Surface::Cylinder { frame: frame()?, radius: length(2)? },
        "CONICAL_SURFACE" => {
            let written = entity.at(3).number()?;
            // No cone opens by a right angle, so such a number is in degrees whatever the file says.
            let degrees = if (written * units.angle).abs() < 90.0 { written * units.angle } else { written };
            Surface::Cone { frame: frame()?, radius: length(2)?, slope: degrees.to_radians().tan() }
        }
        "SPHERICAL_SURFACE" => Surface::Sphere { frame: frame()?, radius: length(2)? },
        "TOROIDAL_SURFACE" => Surface::Torus { frame: frame()?, major: length(2)?, minor: length(3)? },
        "DEGENERATE_TOROIDAL_SURFACE" => {
            let sheet = if entity.at(4).is_false() { -1.0 } else { 1.0 };
            Surface::Torus { frame: frame()?, major: length(2)? * sheet, minor: length(3)? }
        }
        kind @ ("SURFACE_OF_LINEAR_EXTRUSION" | "SURFACE_OF_REVOLUTION") => {
            let Some((curve, agrees)) = geometry.curve(entity.at(1))? else {
                return Ok(Err(unread(&entity.at(1).entity()?)));
            };
            is_reversed = !agrees;
            if kind == "SURFACE_OF_REVOLUTION" {
                Surface::Revolution(curve, geometry.placement(entity.at(2))?)
            } else {
                Surface::Extrusion(curve, geometry.vector(entity.at(2))?.try_normalize(1e-30).unwrap_or_default())
            }
        }
        "OFFSET_SURFACE" | "RECTANGULAR_TRIMMED_SURFACE" | "CURVE_BOUNDED_SURFACE" if depth < MAX_WRAPPERS => {
            return match read_within(&entity.at(1).entity()?, units, depth + 1)? {
                Ok(base) => wrapped(entity, base, geometry).map(Ok),
                Err(defect) => Ok(Err(defect)),
            };
        }
        _ => match geometry.patch(entity)? {
            Some(patch) => Surface::Spline(patch),
            None => return Ok(Err(unread(entity))),
        },
    };
    let is_degenerate = match surface {
        Surface::Cylinder { radius, .. } | Surface::Sphere { radius, .. } | Surface::Torus { minor: radius, .. } => {
            radius <= MIN_RADIUS
        }
        Surface::Extrusion(_, direction) => direction.norm() == 0.0,
        _ => false,
    };
    Ok(if is_degenerate {
        Err(Defect::Degenerate)
    } else {
        Ok(ReadSurface { surface, is_reversed, is_wrapped: false })
    })
}

/// A face's own edges trim its surface, so only the direction of a trimmed one matters.
fn wrapped(entity: &Entity, base: ReadSurface, geometry: Geometry) -> Result<ReadSurface> {
    let ReadSurface { mut surface, mut is_reversed, .. } = base;
    match entity.kind() {
        "OFFSET_SURFACE" => {
            let distance = geometry.length(entity.at(2))?;
            surface = Surface::Offset(Box::new(surface), if is_reversed { -distance } else { distance });
        }
        "RECTANGULAR_TRIMMED_SURFACE" => is_reversed ^= entity.at(6).is_false() != entity.at(7).is_false(),
        _ => {}
    }
    Ok(ReadSurface { surface, is_reversed, is_wrapped: true })
}
