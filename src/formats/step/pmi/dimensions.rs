//! Sizes, distances and angles, with their deviations, limits and ISO 286 classes.

use rustc_hash::FxHashMap;

use super::Pmi;
use crate::formats::step::Result;
use crate::formats::step::part21::{Entity, Id};
use crate::formats::step::units::measure;
use crate::formats::step::writer::Node;

pub fn is_dimension(name: &str) -> bool {
    let name = name.strip_prefix("DIRECTED_").unwrap_or(name);
    ["DIMENSIONAL_SIZE", "DIMENSIONAL_LOCATION", "ANGULAR_SIZE", "ANGULAR_LOCATION"]
        .iter()
        .any(|kind| name.starts_with(kind))
}

/// A dimension that is a datum feature too has the attributes of a shape aspect before its own.
fn inherited(dimension: &Entity) -> usize {
    if dimension.kind().ends_with("_WITH_DATUM_FEATURE") { 4 } else { 0 }
}

/// The one aspect of a size, or the two of a location.
pub fn measured<'a>(dimension: &Entity<'a>) -> Result<Vec<Entity<'a>>> {
    if dimension.has_type(|name| name.contains("_LOCATION")) {
        [2, 3]
            .into_iter()
            .map(|index| dimension.of("SHAPE_ASPECT_RELATIONSHIP", inherited(dimension), index).entity())
            .collect()
    } else {
        Ok(vec![dimension.of("DIMENSIONAL_SIZE", inherited(dimension), 0).entity()?])
    }
}

/// The size's property in the vocabulary.
fn property(name: &str) -> Option<&'static str> {
    Some(match name {
        "diameter" | "spherical diameter" => "oam:diameter",
        "radius" | "spherical radius" => "oam:radius",
        "thickness" | "width" => "oam:width",
        "length" => "oam:length",
        "height" => "oam:height",
        "depth" => "oam:depth",
        _ => return None,
    })
}

/// An exporter may split `H7` over two attributes, or put the hole's or shaft's side in the second.
fn tolerance_class(fit: &Entity) -> String {
    let [letters, side, grade] = [0, 1, 2].map(|index| fit.at(index).text());
    let has_grade = letters.contains(|c: char| c.is_ascii_digit());
    let class = if has_grade { letters } else { letters + grade.trim_start_matches("IT") };
    match &*side.to_lowercase() {
        "hole" if !class.contains('/') => class.to_uppercase(),
        "shaft" if !class.contains('/') => class.to_lowercase(),
        _ => class,
    }
}

#[derive(Default)]
struct Values {
    nominal: Option<f64>,
    /// The lower, then the upper.
    limits: [Option<f64>; 2],
    notes: Vec<String>,
}

fn values(representation: &Entity) -> Result<Values> {
    let mut values = Values::default();
    let mut items = representation.of("REPRESENTATION", 0, 1).entities()?;
    for compound in items.extract_if(.., |item| item.is("COMPOUND_REPRESENTATION_ITEM")).collect::<Vec<_>>() {
        items.extend(compound.at(1).entities()?);
    }
    for item in &items {
        if item.is("DESCRIPTIVE_REPRESENTATION_ITEM") {
            values.notes.push(item.at(1).text());
        } else if item.is("MEASURE_REPRESENTATION_ITEM") {
            let slot = match &*item.of("REPRESENTATION_ITEM", 0, 0).text().to_lowercase() {
                "lower limit" => &mut values.limits[0],
                "upper limit" => &mut values.limits[1],
                _ => &mut values.nominal,
            };
            slot.get_or_insert(measure(item)?);
        }
    }
    Ok(values)
}

impl Pmi<'_, '_, '_> {
    pub(super) fn dimensions(&mut self) -> Result<()> {
        let file = self.file;
        let (mut all_values, mut ranges) = (FxHashMap::default(), FxHashMap::<Id, Entity>::default());
        for link in file.all(&["DIMENSIONAL_CHARACTERISTIC_REPRESENTATION"]) {
            all_values.insert(link.at(0).entity()?.id, values(&link.at(1).entity()?)?);
        }
        for link in file.all(&["PLUS_MINUS_TOLERANCE"]) {
            ranges.insert(link.at(1).entity()?.id, link.at(0).entity()?);
        }
        for dimension in file.all_where(is_dimension) {
            let is_angle = dimension.has_type(|name| name.contains("ANGULAR_"));
            match self.attach(&dimension, is_angle)? {
                Some(node) => self.band(
                    &node,
                    all_values.remove(&dimension.id).unwrap_or_default(),
                    ranges.get(&dimension.id),
                    is_angle,
                )?,
                None => self.leave_out(&dimension),
            }
        }
        Ok(())
    }

    fn attach(&mut self, dimension: &Entity, is_angle: bool) -> Result<Option<Node>> {
        let targets =
            measured(dimension)?.iter().map(|aspect| self.target(aspect)).collect::<Result<Option<Vec<_>>>>()?;
        let Some(targets) = targets else { return Ok(None) };
        self.writer.place.line = dimension.line;
        let name = dimension.of("DIMENSIONAL_SIZE", inherited(dimension), 1).text().to_lowercase();
        let (kind, class) = match targets.len() {
            _ if is_angle => ("angle", "oam:AngularTolerance"),
            1 => (if name.is_empty() { "size" } else { &name }, "oam:DimensionalTolerance"),
            _ => ("distance", "oam:DimensionalTolerance"),
        };
        let node = self.numbered(targets[0].product, kind, class).node;
        if let [first, second] = &targets[..]
            && first.feature.node != second.feature.node
        {
            targets.iter().for_each(|target| self.writer.link(&node, "oam:between", &target.feature.node));
        } else {
            targets[0].each.iter().for_each(|feature| self.writer.link(feature, "oam:hasTolerance", &node));
            property(kind).into_iter().for_each(|size| self.writer.word(&node, "cpm:measures", size));
        }
        Ok(Some(node))
    }

    fn band(
        &mut self,
        node: &Node,
        Values { mut nominal, mut limits, notes }: Values,
        range: Option<&Entity>,
        is_angle: bool,
    ) -> Result<()> {
        let mut deviations = [None; 2];
        match range {
            Some(fit) if fit.is("LIMITS_AND_FITS") => {
                self.writer.text(node, "oam:toleranceClass", &tolerance_class(fit))
            }
            Some(range) => {
                deviations = [Some(measure(&range.at(0).entity()?)?), Some(measure(&range.at(1).entity()?)?)]
            }
            None => {}
        }
        // The vocabulary bounds an angle by deviations only.
        if is_angle && let [Some(lower), Some(upper)] = std::mem::take(&mut limits) {
            let middle = *nominal.get_or_insert((lower + upper) / 2.0);
            deviations = [Some(lower - middle), Some(upper - middle)];
        }
        let angle = if is_angle { "Angle" } else { "" };
        let numbers = [
            (format!("oam:nominal{angle}"), nominal),
            (format!("oam:lower{angle}Deviation"), deviations[0]),
            (format!("oam:upper{angle}Deviation"), deviations[1]),
            ("oam:lowerLimit".into(), limits[0]),
            ("oam:upperLimit".into(), limits[1]),
        ];
        for (property, number) in numbers {
            number.into_iter().for_each(|number| self.writer.number(node, &property, number));
        }
        notes.iter().for_each(|note| self.modifier(node, note));
        Ok(())
    }
}
