//! Units and measures, in mm, degrees and kg.

use super::Result;
use super::part21::{Entity, Field};
use crate::formats::parts_list::physical_unit;

const UNIT_CONTEXT: &str = "GLOBAL_UNIT_ASSIGNED_CONTEXT";

/// A foot of inches of millimetres takes three.
const MAX_CONVERSIONS: usize = 16;

/// What a number of a representation is multiplied by.
#[derive(Clone, Copy)]
pub struct Units {
    pub length: f64,
    pub angle: f64,
}

impl Units {
    /// Those of a representation's context. Without any, lengths are in mm and angles in radians.
    pub fn of(representation: &Entity) -> Result<Units> {
        let mut units = Units { length: 1.0, angle: 1f64.to_degrees() };
        let context = representation.of("REPRESENTATION", 0, 2).entity()?;
        let assigned = context.is(UNIT_CONTEXT).then(|| context.of(UNIT_CONTEXT, 2, 0).entities()).transpose()?;
        for unit in assigned.unwrap_or_default() {
            let name = unit.of("SI_UNIT", 1, 1).word();
            if unit.is("LENGTH_UNIT") || name == "METRE" {
                units.length = factor(&unit, 0)?;
            } else if unit.is("PLANE_ANGLE_UNIT") || name == "RADIAN" {
                units.angle = factor(&unit, 0)?;
            }
        }
        Ok(units)
    }
}

fn factor(unit: &Entity, depth: usize) -> Result<f64> {
    if unit.is("CONVERSION_BASED_UNIT") && depth < MAX_CONVERSIONS {
        let factor = measure_within(&unit.of("CONVERSION_BASED_UNIT", 1, 1).entity()?, depth + 1)?;
        return if (1e-12..1e12).contains(&factor) {
            Ok(factor)
        } else {
            Err(unit.error("is a unit of no possible size"))
        };
    }
    let power = match &*unit.of("SI_UNIT", 1, 0).word() {
        "" => 0,
        "MEGA" => 6,
        "KILO" => 3,
        "HECTO" => 2,
        "DECA" => 1,
        "DECI" => -1,
        "CENTI" => -2,
        "MILLI" => -3,
        "MICRO" => -6,
        "NANO" => -9,
        "PICO" => -12,
        other => return Err(unit.error(&format!("has the prefix {other}, which is not read"))),
    };
    match &*unit.of("SI_UNIT", 1, 1).word() {
        "METRE" => Ok(10f64.powi(power + 3)),
        "RADIAN" => Ok(10f64.powi(power).to_degrees()),
        "GRAM" => Ok(10f64.powi(power - 3)),
        _ => Err(unit.error("does not lead to metres or radians")),
    }
}

/// What a density in this unit is multiplied by to be in kg/m³. `None` unless it has one mass and one length.
pub fn density_factor(unit: &Entity) -> Option<f64> {
    let elements = unit.of("DERIVED_UNIT", 0, 0).entities().ok()?;
    let units = elements.iter().map(|element| element.at(0).entity().ok()).collect::<Option<Vec<_>>>()?;
    let of_kind = |kind: &str, name: &str| {
        let unit = units.iter().find(|unit| unit.is(kind) || unit.of("SI_UNIT", 1, 1).word() == name)?;
        factor(unit, 0).ok()
    };
    // The exponents are not read, since Open CASCADE writes 3 and 2 for g/cm³.
    let factor = of_kind("MASS_UNIT", "GRAM")? / (of_kind("LENGTH_UNIT", "METRE")? / 1e3).powi(3);
    (units.len() == 2).then_some(factor)
}

/// What an amount is measured in, spelt as in a parts list: `m`, `kg`, `mm3`. `None` for pieces.
pub fn symbol(unit: &Entity) -> Result<Option<String>> {
    if !unit.has_type(|name| matches!(name, "DERIVED_UNIT" | "AREA_UNIT" | "VOLUME_UNIT")) || unit.is("NAMED_UNIT") {
        return Ok(named_symbol(unit));
    }
    let power = |element: &Entity| {
        Ok(format!("{}{}", named_symbol(&element.at(0).entity()?).unwrap_or_default(), element.at(1).number()?))
    };
    let powers: Result<Vec<String>> = unit.of("DERIVED_UNIT", 0, 0).entities()?.iter().map(power).collect();
    Ok(Some(powers?.join(" ")))
}

fn named_symbol(unit: &Entity) -> Option<String> {
    let name = if unit.is("CONVERSION_BASED_UNIT") {
        unit.of("CONVERSION_BASED_UNIT", 1, 0).text()
    } else {
        unit.is("SI_UNIT").then(|| [0, 1].map(|index| unit.of("SI_UNIT", 1, index).word()).concat())?
    };
    Some(physical_unit(&name).map_or_else(|| name.to_lowercase(), String::from))
}

/// The number and the unit of a measure. A representation item has its name before them.
pub fn number_and_unit<'e, 'a>(measure: &'e Entity<'a>) -> [Field<'e, 'a>; 2] {
    let inherited = usize::from(measure.kind() == "MEASURE_REPRESENTATION_ITEM");
    [0, 1].map(|index| measure.of("MEASURE_WITH_UNIT", inherited, index))
}

/// A length or an angle.
pub fn measure(measure: &Entity) -> Result<f64> {
    measure_within(measure, 0)
}

fn measure_within(measure: &Entity, depth: usize) -> Result<f64> {
    let [number, unit] = number_and_unit(measure);
    Ok(number.number()? * factor(&unit.entity()?, depth)?)
}
