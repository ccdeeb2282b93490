//! The materials and densities of products, as the CAx Interoperability Forum recommends writing them.

use rustc_hash::FxHashMap;

use super::Result;
use super::part21::{Entity, File, Id};
use super::shapes::{Shapes, items_of};
use super::units::{density_factor, number_and_unit};

/// From the lightest foam to beyond osmium, in kg/m³. Anything else was written in a wrong unit.
const DENSITIES: std::ops::RangeInclusive<f64> = 5.0..=25_000.0;

#[derive(Clone, Default)]
pub struct Material {
    pub names: Vec<String>,
    /// In kg/m³, with the line that states it.
    pub density: Option<(f64, u32)>,
}

#[derive(Default)]
pub struct Materials {
    /// By product definition.
    pub all: FxHashMap<Id, Material>,
    /// The lines of densities that cannot be used.
    pub unread: Vec<u32>,
}

impl Materials {
    pub fn read(file: &File, shapes: &Shapes) -> Result<Self> {
        let mut materials = Self::default();
        for link in file.all(&["PROPERTY_DEFINITION_REPRESENTATION"]) {
            let [Some(property), Some(representation)] =
                [0, 1].map(|at| link.at(at).id().and_then(|id| file.entity(id)))
            else {
                continue;
            };
            let Some(subject) = property.of("PROPERTY_DEFINITION", 0, 2).id() else { continue };
            let titles =
                [property.at(0), property.at(1), representation.at(0)].map(|title| title.lossy_text().to_lowercase());
            let is_titled = |names: &[&str]| titles.iter().any(|title| names.contains(&title.replace('_', " ").trim()));
            let definition = *shapes.owners.get(&subject).unwrap_or(&subject);
            if is_titled(&["material name", "material"]) {
                for item in items_of(&representation)?.iter().filter(|item| item.is("DESCRIPTIVE_REPRESENTATION_ITEM"))
                {
                    // A user's own attribute has its title first, and then the value.
                    let is_title = |text: &String| text.is_empty() || text.to_lowercase().starts_with("material");
                    materials
                        .name(definition, [0, 1].map(|at| item.at(at).text()).into_iter().find(|text| !is_title(text)));
                }
            } else if is_titled(&["density", "density of part"]) {
                for item in items_of(&representation)?.iter().filter(|item| item.is("MEASURE_REPRESENTATION_ITEM")) {
                    materials.density(definition, item)?;
                }
            }
        }
        for designation in file.all(&["MATERIAL_DESIGNATION"]) {
            for subject in designation.at(1).items().filter_map(|subject| subject.id()) {
                materials.name(*shapes.owners.get(&subject).unwrap_or(&subject), Some(designation.at(0).text()));
            }
        }
        Ok(materials)
    }

    pub fn name(&mut self, definition: Id, name: Option<String>) {
        let names = &mut self.all.entry(definition).or_default().names;
        names.extend(name.filter(|name| !name.is_empty() && !names.contains(name)));
    }

    fn density(&mut self, definition: Id, measure: &Entity) -> Result<()> {
        let [number, unit] = number_and_unit(measure);
        let Some(number) = number.optional_number().filter(|&number| number != 0.0) else { return Ok(()) };
        let factor = unit.optional_entity()?.and_then(|unit| density_factor(&unit));
        match factor.map(|factor| number * factor).filter(|density| DENSITIES.contains(density)) {
            Some(density) => self.all.entry(definition).or_default().density = Some((density, measure.line)),
            None => self.unread.push(measure.line),
        }
        Ok(())
    }
}
