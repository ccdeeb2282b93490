//! Semantic PMI: geometric tolerances, dimensions and datums, each on its feature.

mod aspects;
mod datums;
mod dimensions;
mod geometric;

use rustc_hash::FxHashMap;

use super::Result;
use super::features::Body;
use super::part21::{Entity, File, Id};
use super::products::Design;
use super::structure::Names;
use super::writer::{Node, Thing, Writer};
use aspects::{Aspects, Target};

/// The modifiers that the vocabulary has a term for.
const MODIFIERS: [(&str, &str); 11] = [
    ("MAXIMUM_MATERIAL_REQUIREMENT", "oam:MaximumMaterialCondition"),
    ("MAXIMUM_MATERIAL_CONDITION", "oam:MaximumMaterialCondition"),
    ("LEAST_MATERIAL_REQUIREMENT", "oam:LeastMaterialCondition"),
    ("LEAST_MATERIAL_CONDITION", "oam:LeastMaterialCondition"),
    ("REGARDLESS_OF_FEATURE_SIZE", "oam:RegardlessOfFeatureSize"),
    ("ENVELOPE_REQUIREMENT", "oam:EnvelopeRequirement"),
    ("INDEPENDENCY", "oam:Independency"),
    ("FREE_STATE", "oam:FreeState"),
    ("TANGENT_PLANE", "oam:TangentPlane"),
    ("STATISTICAL_TOLERANCE", "oam:StatisticalTolerance"),
    ("STATISTICAL", "oam:StatisticalTolerance"),
];

/// The PMI of one file as it is being stated.
struct Pmi<'a, 'w, 'o> {
    file: &'a File,
    writer: &'a mut Writer<'w, 'o>,
    names: &'a Names,
    bodies: &'a [Body<'a>],
    /// The product that each shape belongs to.
    owners: FxHashMap<Id, usize>,
    aspects: Aspects,
    /// The features made so far, by their product and the items that they cover.
    targets: FxHashMap<(usize, Vec<aspects::Item>), Target>,
    /// By product and label.
    datums: FxHashMap<(usize, String), Node>,
    /// How many things of each kind each product has.
    counts: FxHashMap<(usize, String), usize>,
}

pub fn state(design: &Design, names: &Names, bodies: &[Body], writer: &mut Writer) -> Result<()> {
    for (number, (file, products)) in design.files.iter().zip(design.products_by_file()).enumerate() {
        if file
            .all_where(|name| name == "DATUM" || dimensions::is_dimension(name) || geometric::class(name).is_some())
            .next()
            .is_none()
        {
            continue;
        }
        writer.place.file = number;
        let shapes = design.shapes[number].owners.iter();
        let owners = shapes.filter_map(|(&shape, definition)| Some((shape, *products.get(definition)?))).collect();
        let (targets, datums, counts) = Default::default();
        let mut pmi =
            Pmi { file, writer, names, bodies, owners, aspects: Aspects::read(file)?, targets, datums, counts };
        pmi.datums()?;
        pmi.dimensions()?;
        pmi.geometric_tolerances()?;
        pmi.standard(products.into_values());
    }
    Ok(())
}

impl Pmi<'_, '_, '_> {
    /// The next thing of a kind, such as `plate.flatness-2`.
    fn numbered(&mut self, product: usize, kind: &str, class: &str) -> Thing {
        let count = *self.counts.entry((product, kind.into())).and_modify(|count| *count += 1).or_insert(1);
        self.writer.member(&self.names.products[product], &format!("{kind} {count}"), class)
    }

    /// One that the vocabulary lacks is kept by its name.
    fn modifier(&mut self, subject: &Node, name: &str) {
        match MODIFIERS.iter().find(|(known, _)| *known == name.to_uppercase().replace(' ', "_")) {
            Some((_, modifier)) => self.writer.word(subject, "oam:hasModifier", modifier),
            None if name.is_empty() => {}
            None => {
                let modifier = self.writer.nested(subject, "oam:hasModifier");
                self.writer.text(&modifier, "cpm:name", &name.to_lowercase().replace('_', " "));
            }
        }
    }

    fn leave_out(&mut self, entity: &Entity) {
        self.writer.place.line = entity.line;
        self.writer.warn(self.writer.place, format!("#{} is left out, since it lies on no product's shape", entity.id));
    }

    /// The file names its drawing standard as a document or as a product.
    fn standard(&mut self, products: impl Iterator<Item = usize>) {
        let standard = |entity: Entity| {
            let name = entity.at(0).lossy_text().to_uppercase().replace([' ', '_'], "");
            let is_iso = ["ISO16792", "ISO1101", "ISO8015"].iter().any(|number| name.starts_with(number));
            (is_iso || name.starts_with("ASMEY14"))
                .then_some((entity.line, if is_iso { "oam:ISO" } else { "oam:ASME" }))
        };
        if let Some((line, standard)) = self.file.all(&["PRODUCT", "DOCUMENT"]).find_map(standard) {
            self.writer.place.line = line;
            products.for_each(|product| {
                self.writer.word(&self.names.products[product].node, "oam:toleranceStandard", standard)
            });
        }
    }
}
