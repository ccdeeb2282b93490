//! Surface distance and tangency. The shapes come in the order of `Geometry::order`.

use super::contact::{COINCIDENT, Contact};
use super::geometry::{Core, Geometry};
use crate::mechanics::kinematics::error::Result;
use crate::mechanics::kinematics::frame::{Axis, PARALLEL};
use crate::mechanics::vector::across;

use Geometry::{Circle, Cone, Cylinder, Line, Plane, Point, Sphere};

/// The surfaces are `gap` apart. `None` means that the mate does not apply.
pub(super) fn between(low: &Geometry, high: &Geometry, gap: f64) -> Result<Option<Contact>> {
    Ok(Some(match (*low, *high) {
        (Point(point), Cone { axis, .. }) => Contact::point_and_cone(point, &axis, high.half_angle()?, gap),
        (Cone { axis, .. }, Sphere { centre, .. }) => {
            Contact::point_and_cone(centre, &axis, low.half_angle()?, gap + high.radius()?)
        }
        (Plane(normal), Cone { axis, .. }) => Contact::angle(&axis, &normal, 90.0 - high.half_angle()?)
            .and(Contact::point_and_plane(axis.origin, &normal, gap)),
        (Cone { axis: first, .. }, Cone { axis: second, .. }) if first.is_parallel_to(&second) => {
            let along = if gap < COINCIDENT { 0.0 } else { gap / low.half_angle()?.to_radians().sin() };
            nested_cones(low, high, along)
        }
        (Cone { axis: first, .. }, Cone { axis: second, .. }) if gap < COINCIDENT => {
            // Two cones that roll on each other touch along a line through both apexes.
            let (a, b) = (low.half_angle()?, high.half_angle()?);
            let outside = Contact::angle(&first, &second, a + b);
            let inside = Contact::angle(&first, &second, a - b);
            let (tilt, sense) = if outside.residual.degrees <= inside.residual.degrees {
                (outside, 1.0)
            } else {
                (inside, (a - b).signum())
            };
            let (sin, cos) = a.to_radians().sin_cos();
            let normal = across(second.direction, first.direction).normalize() * (cos * sense) - first.direction * sin;
            let contact_line = Axis { origin: first.origin, direction: (first.direction + normal * sin) / cos };
            tilt.and(Contact::forces(first.origin, &[normal], contact_line.offset_to(second.origin).norm()))
        }
        (Cone { .. }, _) | (_, Cone { .. }) => return Ok(None),
        (Point(point), Circle { axis, .. }) => Contact::point_and_circle(point, &axis, high.radius()?, gap),
        (Circle { axis, .. }, Sphere { centre, .. }) => {
            Contact::point_and_circle(centre, &axis, low.radius()?, gap + high.radius()?)
        }
        (Circle { axis, .. }, Plane(normal)) => rim_and_plane(&axis, low, &normal, gap)?,
        (Circle { .. }, Circle { .. }) => Contact::apart(low.core(), high.core(), gap),
        (Circle { .. }, _) | (_, Circle { .. }) => return Ok(None),
        _ => rounded(low.core(), high.core(), [low.radius()?, high.radius()?], gap),
    }))
}

/// Touching, of which at least one shape must be curved. Curves touch within their common plane.
pub(super) fn tangent(low: &Geometry, high: &Geometry) -> Result<Option<Contact>> {
    let radii = || -> Result<[f64; 2]> { Ok([low.radius()?, high.radius()?]) };
    Ok(Some(match (*low, *high) {
        (Point(_), _) | (Line(_) | Plane(_), Line(_) | Plane(_)) => return Ok(None),
        (Line(line), Circle { axis, .. }) => Contact::apart(low.core(), high.core(), 0.0).and(Contact::point_and_line(
            axis.origin,
            &line,
            high.radius()?,
        )),
        (Circle { axis: first, .. }, Circle { axis: second, .. }) => Contact::apart(low.core(), high.core(), 0.0)
            .and(rounded(Core::Line(first), Core::Point(second.origin), radii()?, 0.0)),
        (Circle { axis: first, .. }, Cylinder { axis: second, .. }) => Contact::angle(&first, &second, 0.0)
            .and(rounded(Core::Point(first.origin), Core::Line(second), radii()?, 0.0)),
        _ => return between(low, high, 0.0),
    }))
}

/// One cone in another, their apexes `along` the axis from each other.
pub(super) fn nested_cones(first: &Geometry, second: &Geometry, along: f64) -> Contact {
    let (outer, inner) = (first.axis(), second.axis());
    let mut contact = Contact::seated(&outer, &inner, along);
    if let (Ok(a), Ok(b)) = (first.half_angle(), second.half_angle()) {
        let b = if outer.direction.dot(&inner.direction) < 0.0 { 180.0 - b } else { b };
        contact.residual.degrees = contact.residual.degrees.max((a - b).abs());
    } else {
        // Without the angles the apexes are not known either.
        contact.residual = Contact::parallel_lines(&outer, &inner, 0.0).residual;
        contact.residual.unchecked = Some("cone's angle");
    }
    contact
}

/// Cores with radii round them: side by side or one inside the other, whichever the geometry is nearer to.
fn rounded(first: Core, second: Core, radii: [f64; 2], gap: f64) -> Contact {
    let outside = Contact::apart(first, second, radii[0] + radii[1] + gap);
    let nested = (radii[0] - radii[1]).abs() - gap;
    if nested < -COINCIDENT || matches!(first, Core::Plane(_)) || matches!(second, Core::Plane(_)) {
        return outside;
    }
    let inside = Contact::apart(first, second, nested.max(0.0));
    if inside.residual.millimetres < outside.residual.millimetres { inside } else { outside }
}

/// A circle that lies level with the plane keeps its distance all round; a tilted one at its nearest point.
fn rim_and_plane(axis: &Axis, circle: &Geometry, normal: &Axis, gap: f64) -> Result<Contact> {
    let Some(uphill) = across(normal.direction, axis.direction).try_normalize(PARALLEL) else {
        return Ok(Contact::apart(Core::Plane(*axis), Core::Plane(*normal), gap));
    };
    let side = (axis.origin - normal.origin).dot(&normal.direction).signum();
    Ok(Contact::point_and_plane(axis.origin - uphill * (side * circle.radius()?), normal, gap))
}
