//! States products and usages. Their names depend on neither the numbers nor the order of the entities.

use rustc_hash::FxHashMap;

use super::products::{Design, Usage};
use super::writer::{Place, Thing, Writer, local_name};
use crate::formats::limits::MAX_NAME;

pub struct Names {
    pub products: Vec<Thing>,
    /// For each product, in the order of its usages.
    pub usages: Vec<Vec<Thing>>,
    /// For each product, the numbers of its usages in their lasting order.
    pub order: Vec<Vec<usize>>,
}

/// Sorts "NAUO9" before "NAUO10", and usages with one designation by where they are.
fn rank(usage: &Usage) -> ([(usize, &str); 3], [i64; 3]) {
    // The numbers are in IRIs, so mirrored usages must keep those that they have without a place.
    let origin = usage.placement.filter(|pose| !pose.is_mirrored).unwrap_or_default().placement.translation.vector;
    (
        usage.designation.each_ref().map(|text| (text.len(), &**text)),
        [0, 1, 2].map(|axis| (origin[axis] * 1e3).round() as i64),
    )
}

pub fn state(design: &Design, writer: &mut Writer) -> Names {
    let products = name_products(design, writer);
    // Products that share a name are one line of the bill, which different part numbers would split.
    let mut shared_ids: FxHashMap<&str, Option<&str>> = FxHashMap::default();
    for product in &design.products {
        let id = shared_ids.entry(&product.name).or_insert(Some(&product.id));
        *id = id.filter(|&id| id == product.id);
    }
    let (mut usages, mut order) = (Vec::new(), Vec::new());
    for (product, thing) in design.products.iter().zip(&products) {
        writer.place = product.place;
        writer.class(&thing.node, if product.usages.is_empty() { "oam:Part" } else { "oam:Assembly" });
        writer.text(&thing.node, "cpm:name", &product.name);
        writer.text(&thing.node, "oam:importedFrom", "STEP");
        if let Some(id) = shared_ids[&*product.name].filter(|&id| id != product.name) {
            writer.text(&thing.node, "oam:partNumber", id);
        }
        for name in &product.material.names {
            let material = writer.nested(&thing.node, "cpm:hasMaterial");
            writer.text(&material, "cpm:name", name);
            writer.flag(&material, "oam:importedMaterial");
        }
        if let Some((density, line)) = product.material.density {
            writer.place.line = line;
            writer.number(&thing.node, "oam:importedDensity", density);
        }
        if let Some(reference) = &product.missing {
            writer.place = Place { line: reference.line, ..product.place };
            writer.text(&thing.node, "oam:missingFile", &reference.target);
        }
        let mut sorted: Vec<usize> = (0..product.usages.len()).collect();
        sorted.sort_by_key(|&number| rank(&product.usages[number]));
        let mut copies: FxHashMap<usize, usize> = FxHashMap::default();
        let mut named = Vec::new();
        for &number in &sorted {
            let usage = &product.usages[number];
            let copy = *copies.entry(usage.product).and_modify(|copy| *copy += 1).or_insert(1);
            named.push((number, state_usage(usage, [thing, &products[usage.product]], copy, writer)));
        }
        named.sort_by_key(|&(number, _)| number);
        usages.push(named.into_iter().map(|(_, usage)| usage).collect());
        order.push(sorted);
    }
    Names { products, usages, order }
}

/// Namesakes are numbered by their ids, and then by the usages that bring them in.
fn name_products(design: &Design, writer: &mut Writer) -> Vec<Thing> {
    let mut uses = vec![Vec::new(); design.products.len()];
    for parent in &design.products {
        parent.usages.iter().for_each(|usage| uses[usage.product].push((&parent.name, rank(usage))));
    }
    let mut sorted: Vec<_> = design.products.iter().enumerate().collect();
    sorted.sort_by_cached_key(|&(number, product)| (&product.name, &product.id, uses[number].iter().min()));
    let mut named = Vec::new();
    for (number, product) in sorted {
        let wanted = local_name(&product.name);
        let mut thing = writer.reserve(wanted.clone(), product.name.chars().take(MAX_NAME).collect());
        // Its usages and features take the number from its IRI, so that findings tell namesakes apart.
        thing.label += &thing.local[if product.name.is_empty() { 0 } else { wanted.len() }..];
        named.push((number, thing));
    }
    named.sort_by_key(|&(number, _)| number);
    named.into_iter().map(|(_, thing)| thing).collect()
}

fn state_usage(usage: &Usage, [parent, child]: [&Thing; 2], copy: usize, writer: &mut Writer) -> Thing {
    writer.place = usage.place;
    let thing = writer.reserve(format!("{}.{}-{copy}", parent.local, child.local), format!("{}:{copy}", child.label));
    writer.link(&parent.node, "oam:hasUsage", &thing.node);
    writer.describe(&thing, "oam:ArtifactUsage");
    writer.link(&thing.node, "oam:usageOf", &child.node);
    if let Some(quantity) = usage.quantity {
        let is_count = usage.unit.is_none() && quantity.fract() == 0.0;
        writer.number(&thing.node, if is_count { "oam:quantity" } else { "oam:amount" }, quantity);
        writer.text(&thing.node, "oam:amountUnit", usage.unit.as_deref().unwrap_or_default());
    }
    if let Some(pose) = &usage.placement {
        let property = if pose.is_mirrored { "oam:hasMirroredPlacement" } else { "oam:hasPlacement" };
        writer.frame(&thing.node, property, &pose.placement);
    }
    thing
}
