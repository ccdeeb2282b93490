//! The limits of a dimension, in whichever form it is written, and of a feature's size.

use bigdecimal::BigDecimal;

use super::{Obstacle, definition, exact, number, single, size_words, unit, vector, well_spelt};
use crate::assembly::analysis::{Analysis, Reader, text};
use crate::engine::Bound;
use crate::graph::{Term, local_name};
use crate::mechanics::tolerance::iso286::{Class, ClassError};
use crate::mechanics::tolerance::{Band, plain};

pub const SIZES: Analysis = Analysis {
    name: "the limits of size",
    reads: size_words!("oam:origin cpm:hasFeature"),
    writes: "aux:limits/3 aux:noLimits/3 aux:sizeTolerance/2 aux:sizeBand/3 aux:drawnSize/3 aux:drawnApart/2",
    run,
};

const MEASURABLE: [&str; 10] = [
    "oam:diameter",
    "oam:radius",
    "oam:width",
    "oam:length",
    "oam:height",
    "oam:depth",
    "oam:pitchDiameter",
    "oam:faceWidth",
    "oam:tubeRadius",
    "oam:distance",
];

fn run(reader: &mut Reader<'_>) {
    reader.for_all("oam:DimensionalTolerance", |reader, tolerance| {
        let (row, subject) = (&[tolerance], || Bound::Term(tolerance));
        if !reader.peek("oam:AngularTolerance", row).is_empty() {
            return;
        }
        let band = dimension(reader, tolerance);
        let faces = opposed_faces(reader, tolerance);
        let premises = reader.take_premises();
        match band {
            Ok(band) => {
                reader.state("aux:limits", vec![subject(), number(&band.min), number(&band.max)], &premises);
                for face in faces {
                    reader.state("aux:sizeBand", vec![Bound::Term(face), subject(), number(&band.width())], &premises);
                }
            }
            Err(obstacle) => {
                reader.state("aux:noLimits", vec![subject(), text(obstacle.kind), text(&obstacle.why)], &premises)
            }
        }
        let apart = faces_apart(reader, tolerance);
        let premises = reader.take_premises();
        if let Some(apart) = apart {
            reader.state("aux:drawnApart", vec![subject(), number(&apart)], &premises);
        }
        for feature in reader.peek("aux:toleranceOn", row).into_iter().map(|row| row[1]) {
            reader.rows("aux:toleranceOn", &[tolerance, feature]);
            let drawn = measured(reader, tolerance, feature).and_then(|size| own(reader, feature, size).ok().flatten());
            let premises = reader.take_premises();
            if let Some(drawn) = drawn {
                reader.state("aux:drawnSize", vec![subject(), Bound::Term(feature), number(&drawn)], &premises);
            }
            reader.rows("aux:toleranceOn", &[tolerance, feature]);
            let size = size_under(reader, tolerance, feature);
            let premises = reader.take_premises();
            let Some(size) = size else { continue };
            reader.state("aux:sizeTolerance", vec![Bound::Term(feature), subject()], &premises);
            if let Ok(band) = size {
                reader.state("aux:sizeBand", vec![Bound::Term(feature), subject(), number(&band.width())], &premises);
            }
        }
    });
}

/// The two faces of a thickness or a width, which together are a feature of size.
fn opposed_faces(reader: &mut Reader<'_>, tolerance: Term) -> Vec<Term> {
    let faces = reader.values(tolerance, "oam:between");
    let mut normal =
        |face: Term| reader.is_a(face, "oam:PlanarFace").then(|| unit(vector(reader, face, "oam:axis")?)).flatten();
    let [first, second] = faces[..] else { return Vec::new() };
    let cosine = normal(first).zip(normal(second)).map(|(a, b)| a.dot(&b));
    if cosine.is_some_and(|cosine| cosine < -0.999_999) { faces } else { Vec::new() }
}

/// The distance between the two faces of a dimension, if they are parallel and on one artifact.
fn faces_apart(reader: &mut Reader<'_>, tolerance: Term) -> Option<BigDecimal> {
    let faces: [Term; 2] = reader.values(tolerance, "oam:between").try_into().ok()?;
    let [first, second] = faces.map(|face| {
        let owner = reader.subject("cpm:hasFeature", face).filter(|_| reader.is_a(face, "oam:PlanarFace"))?;
        Some((owner, vector(reader, face, "oam:origin")?, unit(vector(reader, face, "oam:axis")?)?))
    });
    let ((owner, origin, normal), (other_owner, other_origin, other_normal)) = first.zip(second)?;
    let is_width = owner == other_owner && normal.cross(&other_normal).norm() < 1e-5;
    format!("{:.3}", normal.dot(&(other_origin - origin)).abs()).parse().ok().filter(|_| is_width)
}

/// A size that the feature states itself. A radius gives the diameter, and the reverse.
fn own(reader: &mut Reader<'_>, feature: Term, property: &str) -> Result<Option<BigDecimal>, Obstacle> {
    let feature = definition(reader, feature);
    Ok(match (exact(reader, feature, property)?, property) {
        (None, "oam:diameter") => exact(reader, feature, "oam:radius")?.map(|radius| radius.double()),
        (None, "oam:radius") => exact(reader, feature, "oam:diameter")?.map(|diameter| diameter.half()),
        (value, _) => value,
    })
}

pub(super) fn diameter(reader: &mut Reader<'_>, feature: Term) -> Option<BigDecimal> {
    own(reader, feature, "oam:diameter").ok().flatten()
}

/// The diameter, or else the width.
pub(super) fn nominal_size(reader: &mut Reader<'_>, feature: Term) -> Option<BigDecimal> {
    diameter(reader, feature).or_else(|| own(reader, feature, "oam:width").ok().flatten())
}

/// Which size of the feature a tolerance bounds. Without `cpm:measures`, that is the diameter or width if nothing else can be meant.
fn measured(reader: &mut Reader<'_>, tolerance: Term, feature: Term) -> Option<&'static str> {
    if let [property, ..] = reader.values(tolerance, "cpm:measures")[..] {
        let name = local_name(reader.terms().text(property));
        return MEASURABLE.into_iter().find(|word| word.strip_prefix("oam:") == Some(name));
    }
    if !reader.values(tolerance, "oam:between").is_empty() {
        return None;
    }
    let has = |reader: &mut Reader<'_>, property| !matches!(own(reader, feature, property), Ok(None));
    if has(reader, "oam:distance") {
        return Some("oam:distance");
    }
    let property = if has(reader, "oam:width") && !has(reader, "oam:diameter") { "oam:width" } else { "oam:diameter" };
    let [nominal, lower, upper] =
        ["oam:nominal", "oam:lowerLimit", "oam:upperLimit"].map(|word| exact(reader, tolerance, word).ok().flatten());
    let is_size = match (nominal_size(reader, feature), nominal, lower.zip(upper)) {
        (Some(size), Some(nominal), _) => size == nominal,
        _ if !reader.values(tolerance, "oam:toleranceClass").is_empty() => true,
        (None, ..) => false,
        (Some(size), None, Some((lower, upper))) => (lower + upper - size.double()).abs() * 10 <= size,
        (Some(_), None, None) => !["oam:length", "oam:depth", "oam:height"].into_iter().any(|other| has(reader, other)),
    };
    is_size.then_some(property)
}

/// Whether the material lies outside the feature, if its class says.
pub(super) fn is_internal(reader: &mut Reader<'_>, feature: Term) -> Option<bool> {
    let feature = definition(reader, feature);
    let is_internal = reader.is_a(feature, "oam:InternalFeature");
    (is_internal != reader.is_a(feature, "oam:ExternalFeature")).then_some(is_internal)
}

pub(super) fn class_obstacle(about: Term, error: &ClassError) -> Obstacle {
    let kind = if matches!(error, ClassError::TooLarge(_)) { "range" } else { "class" };
    Obstacle::new(about, kind, format!("has no limits, since {error}"))
}

fn class_of(reader: &mut Reader<'_>, tolerance: Term, feature: Option<Term>) -> Result<Option<Class>, Obstacle> {
    let Some(code) = single(reader, tolerance, "oam:toleranceClass")? else { return Ok(None) };
    let class = match Class::parse(reader.terms().text(code)) {
        Ok(class) => class,
        // Threads have classes of their own, such as 6H.
        Err(_) if feature.is_some_and(|feature| reader.is_a(feature, "oam:Thread")) => return Ok(None),
        Err(error) => return Err(class_obstacle(tolerance, &error)),
    };
    let sized = feature.filter(|&feature| is_size(measured(reader, tolerance, feature)));
    match sized.and_then(|feature| is_internal(reader, feature)) {
        Some(true) if !class.is_hole => {
            Err(Obstacle::new(tolerance, "class", format!("gives a hole the shaft class {class}")))
        }
        Some(false) if class.is_hole => {
            Err(Obstacle::new(tolerance, "class", format!("gives a shaft the hole class {class}")))
        }
        _ => Ok(Some(class)),
    }
}

fn is_size(property: Option<&str>) -> bool {
    matches!(property, Some("oam:diameter" | "oam:radius" | "oam:width"))
}

/// The band of a tolerance where it applies to one feature, or to none.
fn band_on(reader: &mut Reader<'_>, tolerance: Term, feature: Option<Term>) -> Result<Band, Obstacle> {
    well_spelt(reader, tolerance)?;
    single(reader, tolerance, "cpm:measures")?;
    let mut nominal = exact(reader, tolerance, "oam:nominal")?;
    if let Some(feature) = feature.filter(|_| nominal.is_none())
        && let Some(property) = measured(reader, tolerance, feature)
    {
        nominal = own(reader, feature, property).ok().flatten();
    }
    let class = class_of(reader, tolerance, feature)?;
    let either_way = exact(reader, tolerance, "oam:plusMinus")?;
    let of_class = class.zip(nominal.as_ref()).map(|(class, size)| class.band(size)).transpose();
    let of_class = of_class.map_err(|error| class_obstacle(tolerance, &error))?;

    let mut lacks_nominal = class.is_some() && nominal.is_none();
    let mut limit = |side: &str, sign: i32, of_class: Option<BigDecimal>| {
        let deviations = [
            exact(reader, tolerance, &format!("oam:{side}Deviation"))?,
            either_way.as_ref().map(|amount| amount * sign),
        ];
        lacks_nominal |= nominal.is_none() && deviations.iter().any(Option::is_some);
        let counted = deviations.map(|deviation| Some(nominal.as_ref()? + deviation?));
        let stated = exact(reader, tolerance, &format!("oam:{side}Limit"))?;
        let mut values = [stated, of_class].into_iter().chain(counted).flatten();
        let first = values.next();
        match first.as_ref().zip(values.find(|other| Some(other) != first.as_ref())) {
            Some((a, b)) => Err(Obstacle::new(
                tolerance,
                "conflict",
                format!("gives its {side} limit as both {} and {}", plain(a), plain(&b)),
            )),
            None => Ok(first),
        }
    };
    let (class_min, class_max) = of_class.map(|band| (band.min, band.max)).unzip();
    match (limit("lower", -1, class_min)?, limit("upper", 1, class_max)?) {
        (Some(min), Some(max)) if min > max => Err(Obstacle::new(
            tolerance,
            "inverted",
            format!("has its lower limit {} above its upper limit {}", plain(&min), plain(&max)),
        )),
        (Some(min), Some(max)) => Ok(Band { nominal: nominal.unwrap_or_else(|| (&min + &max).half()), min, max }),
        _ if lacks_nominal => {
            Err(Obstacle::missing(tolerance, "has no oam:nominal, nor a feature with the size that it cpm:measures"))
        }
        (None, None) => {
            let general = feature.and_then(|feature| general_band(reader, feature, nominal?));
            general.ok_or_else(|| Obstacle::missing(tolerance, "has no oam:plusMinus, deviations, limits or class"))
        }
        _ => Err(Obstacle::missing(tolerance, "has a limit on one side only")),
    }
}

/// The band of a dimension, which must be the same on all features that share it.
pub(super) fn dimension(reader: &mut Reader<'_>, tolerance: Term) -> Result<Band, Obstacle> {
    let features = reader.values(tolerance, "aux:toleranceOn");
    let Some((&first, others)) = features.split_first() else {
        let end = reader.values(tolerance, "oam:between").first().copied();
        return band_on(reader, tolerance, end);
    };
    let band = band_on(reader, tolerance, Some(first))?;
    for &other in others {
        if band_on(reader, tolerance, Some(other))? != band {
            return Err(Obstacle::missing(tolerance, "has no oam:nominal, and is on features of different sizes"));
        }
    }
    Ok(band)
}

/// The limits of the feature's diameter or width, if that is what the tolerance bounds.
fn size_under(reader: &mut Reader<'_>, tolerance: Term, feature: Term) -> Option<Result<Band, Obstacle>> {
    let property = measured(reader, tolerance, feature);
    // The width of a round feature, such as that of a groove, is not the size that fits.
    let is_across = is_size(property) && (property != Some("oam:width") || diameter(reader, feature).is_none());
    let factor = BigDecimal::from(if property == Some("oam:radius") { 2 } else { 1 });
    is_across.then(|| Ok(band_on(reader, tolerance, Some(feature))?.times(&factor)))
}

/// The limits that a feature's own tolerances give its size, and whether their class is that of a hole.
/// Those of a feature usage go before those of its definition.
pub(super) fn size(reader: &mut Reader<'_>, feature: Term) -> Result<Option<(Band, Option<bool>)>, Obstacle> {
    for holder in [feature, definition(reader, feature)] {
        let mut found: Option<(Band, Option<bool>)> = None;
        for tolerance in reader.peek("aux:toleranced", &[holder]).into_iter().map(|row| row[1]) {
            if reader.peek("oam:DimensionalTolerance", &[tolerance]).is_empty() {
                continue;
            }
            let Some(band) = size_under(reader, tolerance, holder).transpose()? else { continue };
            reader.rows("aux:toleranced", &[holder, tolerance]);
            if found.as_ref().is_some_and(|(other, _)| !(other.contains(&band) && band.contains(other))) {
                return Err(Obstacle::missing(feature, "has several tolerances on its size"));
            }
            found = Some((band, class_of(reader, tolerance, Some(holder))?.map(|class| class.is_hole)));
        }
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

/// What the general tolerance of the feature's artifact allows.
pub(super) fn general_band(reader: &mut Reader<'_>, feature: Term, nominal: BigDecimal) -> Option<Band> {
    let feature = definition(reader, feature);
    Some(Band::around(nominal, &exact(reader, feature, "aux:generalBand").ok()??.abs()))
}
