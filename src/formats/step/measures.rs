//! States the volume, the area, the centroid and the inertia of each product's own solids.

use std::sync::Arc;

use super::products::{Design, Usage};
use super::structure::Names;
use super::writer::{Writer, decimal, frame_texts};
use crate::geometry::{Child, Hierarchy, Node, Pose, Shape};
use crate::mechanics::rounding::to_figures;

const FIGURES: usize = 6;

/// One placement says nothing of where several copies are.
fn pose(usage: &Usage) -> Option<Pose> {
    usage.placement.filter(|_| usage.quantity.is_none_or(|quantity| quantity == 1.0))
}

/// The children of each node are in their lasting order.
pub fn hierarchy(design: &Design, names: &Names, shapes: &[Arc<Shape>]) -> Hierarchy {
    let node = |(number, shape): (usize, &Arc<Shape>)| {
        let usages = names.order[number].iter().map(|&usage| &design.products[number].usages[usage]);
        let children = usages.map(|usage| Child { node: usage.product, pose: pose(usage) });
        Node { shape: shape.clone(), children: children.collect() }
    };
    Hierarchy { nodes: shapes.iter().enumerate().map(node).collect() }
}

pub fn state(design: &Design, names: &Names, shapes: &[Arc<Shape>], writer: &mut Writer) {
    if shapes.iter().any(|shape| !shape.is_empty()) {
        for (product, things) in design.products.iter().zip(&names.usages) {
            for (usage, thing) in product.usages.iter().zip(things).filter(|(usage, _)| pose(usage).is_none()) {
                writer.place = usage.place;
                writer.flag(&thing.node, "oam:unplaced");
            }
        }
    }
    for ((product, thing), shape) in design.products.iter().zip(&names.products).zip(shapes) {
        writer.place = product.place;
        writer.recognise([]);
        if let Some(properties) = shape.properties() {
            let moments = properties.moments;
            writer.measurement(&thing.node, "oam:volume", moments.amount, FIGURES);
            writer.measurement(&thing.node, "oam:surfaceArea", properties.area, FIGURES);
            writer.vector(&thing.node, "oam:centroid", moments.centre, 4);
            let tensor = moments.inertia() / moments.amount;
            let entries = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)].map(|at| tensor[at]);
            writer.numbers(&thing.node, "oam:inertiaPerMass", &entries, 4);
        } else if let Some(fault) = shape.faults().next() {
            writer.place.line = fault.origin.line;
            writer.recognise([fault.origin]);
            writer.text(&thing.node, "oam:shapeFault", &fault.to_string());
        } else if shape.is_partial {
            writer.text(&thing.node, "oam:shapeFault", "a body is scaled, or of a kind that is not read");
        }
    }
    writer.end_recognition();
}

/// Notes each usage as it was compared, so that the rules see when it changes.
pub fn state_compared(design: &Design, names: &Names, shapes: &[Arc<Shape>], writer: &mut Writer) {
    writer.recognise([]);
    for (usage, thing) in design.products.iter().flat_map(|product| &product.usages).zip(names.usages.iter().flatten())
    {
        let Some(pose) = pose(usage) else { continue };
        let mut texts = vec![design.products[usage.product].name.clone()];
        texts.extend(shapes[usage.product].properties().map(|own| decimal(to_figures(own.moments.amount, FIGURES), 6)));
        texts.extend(frame_texts(&pose.placement));
        writer.place = usage.place;
        writer.text(&thing.node, "oam:comparedAs", &texts.join("; "));
    }
    writer.end_recognition();
}
