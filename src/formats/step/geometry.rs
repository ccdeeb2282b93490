//! Points, placements, curves and spline surfaces, in mm.

use nalgebra::{Quaternion, Rotation3, UnitQuaternion};

use super::Result;
use super::part21::{Entity, Field};
use crate::geometry::{Curve, Knots, Patch, Placement, Pose, Vector};

/// Curves that only wrap another, such as a trimmed curve on a surface.
const MAX_WRAPPERS: usize = 8;

fn triple(entity: &Entity, name: &str) -> Result<Vector> {
    let list = entity.of(name, 1, 0);
    if !entity.is(name) || !(2..=3).contains(&list.items().len()) {
        return Err(entity.error(&format!("stands where a {name} with three numbers belongs")));
    }
    let mut vector = Vector::zeros();
    for (part, number) in vector.iter_mut().zip(list.items()) {
        *part = number.number()?;
    }
    Ok(vector)
}

/// Reads geometry whose lengths are in one unit, given in mm.
#[derive(Clone, Copy)]
pub struct Geometry(pub f64);

/// `None` if it is left out, or has no length.
pub fn direction(field: Field) -> Result<Option<Vector>> {
    let vector = field.optional_entity()?.map(|entity| triple(&entity, "DIRECTION")).transpose()?;
    Ok(vector.and_then(|vector| vector.try_normalize(1e-30)))
}

/// As ISO 10303-42 builds axes: the x axis is projected, and both have defaults.
pub fn frame(origin: Vector, axis: Option<Vector>, x_axis: Option<Vector>) -> Placement {
    let z = axis.unwrap_or(Vector::z());
    let mut choices = x_axis.into_iter().chain([Vector::x(), Vector::y()]);
    let x = choices.find_map(|x| (x - z * z.dot(&x)).try_normalize(1e-9)).unwrap_or(Vector::x());
    let rotation = Rotation3::from_basis_unchecked(&[x, z.cross(&x), z]);
    Placement::from_parts(origin.into(), UnitQuaternion::from_rotation_matrix(&rotation))
}

impl Geometry {
    pub fn length(self, field: Field) -> Result<f64> {
        Ok(field.number()? * self.0)
    }

    pub fn point(self, field: Field) -> Result<Vector> {
        Ok(triple(&field.entity()?, "CARTESIAN_POINT")? * self.0)
    }

    pub fn vector(self, field: Field) -> Result<Vector> {
        let vector = field.entity()?;
        Ok(direction(vector.at(1))?.unwrap_or_default() * self.length(vector.at(2))?)
    }

    /// `None` for a transformation that scales.
    pub fn transformation(self, entity: &Entity) -> Result<Option<Pose>> {
        if !entity.has_type(|name| name.starts_with("CARTESIAN_TRANSFORMATION_OPERATOR")) {
            return Ok(Some(self.axes(entity)?.into()));
        }
        // Exporters differ in how many names and descriptions they put first.
        let fields: Vec<Field> = entity.fields().into_iter().filter(|field| !field.is_text()).collect();
        let [.., x, y, origin, scale, z] = fields[..] else { return Err(entity.error("has too few attributes")) };
        let placement = frame(self.point(origin)?, direction(z)?, direction(x)?);
        let is_mirrored = direction(y)?.is_some_and(|y| y.dot(&(placement.rotation * Vector::y())) < 0.0);
        let is_scaled = scale.optional_number().is_some_and(|scale| (scale - 1.0).abs() > 1e-9);
        // Turning y over is turning x over, and then half a turn about z.
        let half_turn = UnitQuaternion::new_unchecked(Quaternion::new(0.0, 0.0, 0.0, 1.0));
        let placement = if is_mirrored { placement * half_turn } else { placement };
        Ok((!is_scaled).then_some(Pose { placement, is_mirrored }))
    }

    pub fn placement(self, field: Field) -> Result<Placement> {
        self.axes(&field.entity()?)
    }

    fn axes(self, entity: &Entity) -> Result<Placement> {
        let (axis, x_axis) = if entity.is("AXIS2_PLACEMENT_2D") {
            (None, direction(entity.of("AXIS2_PLACEMENT_2D", 2, 0))?)
        } else if entity.is("AXIS2_PLACEMENT_3D") || entity.is("AXIS1_PLACEMENT") {
            (direction(entity.of("AXIS2_PLACEMENT_3D", 2, 0))?, direction(entity.of("AXIS2_PLACEMENT_3D", 2, 1))?)
        } else {
            return Err(entity.error("stands where a placement belongs"));
        };
        Ok(frame(self.point(entity.of("PLACEMENT", 1, 0))?, axis, x_axis))
    }

    /// The curve, and whether it runs as the entity does. `None` for a kind that is not evaluated.
    pub fn curve(self, field: Field) -> Result<Option<(Curve, bool)>> {
        let (mut entity, mut agrees) = (field.entity()?, true);
        for _ in 0..MAX_WRAPPERS {
            let curve = match entity.kind() {
                "LINE" => Some(Curve::Line(self.point(entity.at(1))?, self.vector(entity.at(2))?)),
                "CIRCLE" => Some(Curve::Ellipse(self.placement(entity.at(1))?, [self.length(entity.at(2))?; 2])),
                "ELLIPSE" => {
                    let semi_axes = [self.length(entity.at(2))?, self.length(entity.at(3))?];
                    Some(Curve::Ellipse(self.placement(entity.at(1))?, semi_axes))
                }
                "HYPERBOLA" => {
                    let semi_axes = [self.length(entity.at(2))?, self.length(entity.at(3))?];
                    Some(Curve::Hyperbola(self.placement(entity.at(1))?, semi_axes))
                }
                "PARABOLA" => Some(Curve::Parabola(self.placement(entity.at(1))?, self.length(entity.at(2))?)),
                "POLYLINE" => {
                    let points = self.control_points(entity.at(1), None)?;
                    clamped(1, 1, points.len()).map(|knots| Curve::Spline(points, knots))
                }
                kind if kind == "TRIMMED_CURVE" || entity.has_type(wraps_a_curve) => {
                    agrees ^= kind == "TRIMMED_CURVE" && entity.at(4).is_false();
                    entity = entity.of("SURFACE_CURVE", 1, 0).entity()?;
                    continue;
                }
                _ if is_spline(&entity) => {
                    let own = |index| entity.of("B_SPLINE_CURVE", 1, index);
                    let weights =
                        entity.is("RATIONAL_B_SPLINE_CURVE").then(|| entity.of("RATIONAL_B_SPLINE_CURVE", 6, 0));
                    let points = self.control_points(own(1), weights)?;
                    let listed = [0, 1].map(|index| entity.of("B_SPLINE_CURVE_WITH_KNOTS", 6, index));
                    knots(&entity, own(0), listed, points.len())?.map(|knots| Curve::Spline(points, knots))
                }
                _ => None,
            };
            return Ok(curve.map(|curve| (curve, agrees)));
        }
        Ok(None)
    }

    fn control_points(self, points: Field, weights: Option<Field>) -> Result<Vec<(Vector, f64)>> {
        let weights = weights.map(Field::numbers).transpose()?.unwrap_or_default();
        let weight = |index: usize| weights.get(index).copied().filter(|&weight| weight > 1e-30).unwrap_or(1.0);
        points.items().enumerate().map(|(index, point)| Ok((self.point(point)?, weight(index)))).collect()
    }

    /// `None` for another kind of surface, or a spline whose knots do not suit its points.
    pub fn patch(self, entity: &Entity) -> Result<Option<Patch>> {
        if !is_spline(entity) {
            return Ok(None);
        }
        let own = |index| entity.of("B_SPLINE_SURFACE", 1, index);
        let is_rational = entity.is("RATIONAL_B_SPLINE_SURFACE");
        let mut weights = entity.of("RATIONAL_B_SPLINE_SURFACE", 8, 0).items().filter(|_| is_rational);
        let rows = own(2).items().map(|row| self.control_points(row, weights.next())).collect::<Result<Vec<_>>>()?;
        let Some(columns) = rows.first().map(Vec::len).filter(|&count| rows.iter().all(|row| row.len() == count))
        else {
            return Ok(None);
        };
        let listed = |first: usize| [first, first + 2].map(|index| entity.of("B_SPLINE_SURFACE_WITH_KNOTS", 8, index));
        let both = knots(entity, own(0), listed(0), rows.len())?.zip(knots(entity, own(1), listed(1), columns)?);
        Ok(both.map(|(u, v)| Patch { rows, knots: [u, v] }))
    }
}

fn wraps_a_curve(name: &str) -> bool {
    matches!(name, "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE" | "BOUNDED_SURFACE_CURVE")
}

fn is_spline(entity: &Entity) -> bool {
    entity.has_type(|name| {
        ["B_SPLINE_", "BEZIER_", "UNIFORM_", "QUASI_UNIFORM_"].iter().any(|start| name.starts_with(start))
    })
}

/// Evenly spaced knots, each inner one repeated so often, with the ends on the first and last point.
fn clamped(degree: usize, repeats: usize, points: usize) -> Option<Knots> {
    let inner = points.checked_sub(degree + 1)?;
    let value = |index: usize| index.saturating_sub(degree).min(inner + 1).div_ceil(repeats.max(1)) as f64;
    Knots::new(degree, (0..=points + degree).map(value).collect(), points)
}

fn knots(entity: &Entity, degree: Field, [repeats, values]: [Field; 2], points: usize) -> Result<Option<Knots>> {
    let degree = (degree.number()? as usize).min(points);
    let is = |start: &str| entity.has_type(|name| name.starts_with(start));
    Ok(if is("BEZIER_") {
        clamped(degree, degree, points)
    } else if is("QUASI_UNIFORM_") {
        clamped(degree, 1, points)
    } else if is("UNIFORM_") {
        Knots::new(degree, (0..=points + degree).map(|index| index as f64).collect(), points)
    } else {
        let runs = values.numbers()?.into_iter().zip(repeats.numbers()?);
        let all = runs.flat_map(|(value, count)| std::iter::repeat_n(value, count as usize));
        Knots::new(degree, all.take(points + degree + 2).collect(), points)
    })
}
