//! Gathers the bodies of one product from its representations.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Result;
use super::brep::BrepReader;
use super::colours::Colours;
use super::geometry::Geometry;
use super::meshes::{self, MeshReader};
use super::part21::{Entity, File, Id};
use super::products::{Design, Product};
use super::progress::Progress;
use super::shapes::{Placer, Shapes, items_of, mapping};
use super::units::Units;
use crate::geometry::{Colour, Origin, Pose, Shape, ShapeBuilder};
use crate::parallel;

/// Shapes within shapes. More than this many are taken to contain each other.
const MAX_INSERTS: usize = 10_000;

pub fn origin(entity: &Entity) -> Origin {
    Origin { entity: entity.id, line: entity.line }
}

/// What is read of one file before its products.
struct Links<'a> {
    file: &'a File,
    shapes: &'a Shapes,
    colours: Colours,
}

/// The items of one representation, at one place in the product.
struct Insert<'a> {
    items: Vec<Entity<'a>>,
    units: Units,
    pose: Pose,
    colour: Option<Colour>,
}

/// One for each product.
pub fn read_all(design: &Design, progress: &mut Progress) -> Result<Vec<Arc<Shape>>> {
    let files = design.files.iter().zip(&design.shapes);
    let links: Vec<Links> = files.map(|(file, shapes)| Links { file, shapes, colours: Colours::read(file) }).collect();
    let read_one =
        |product: &Product| read(&links[product.place.file], product.entity, !product.usages.is_empty()).map(Arc::new);
    parallel::map_with_progress(&design.products, &mut |share| progress.show("reading solids", Some(share)), read_one)
        .into_iter()
        .collect()
}

fn read(links: &Links, definition: Id, is_assembly: bool) -> Result<Shape> {
    let mut shape = ShapeBuilder::default();
    let inserts = inserts(links, definition, is_assembly, &mut shape.is_partial)?;
    for insert in &inserts {
        add_exact(insert, &links.colours, &mut shape)?;
    }
    // A file that has both gives the meshes only for display.
    if !shape.has_bodies() {
        for insert in &inserts {
            add_meshes(insert, &links.colours, &mut shape)?;
        }
    }
    Ok(shape.finish(is_assembly))
}

fn inserts<'a>(links: &Links<'a>, definition: Id, is_assembly: bool, is_partial: &mut bool) -> Result<Vec<Insert<'a>>> {
    let Links { file, shapes, colours } = links;
    let own = shapes.representations(definition).into_iter().filter_map(|id| file.entity(id));
    let mut pending: Vec<(Entity, Option<Pose>)> = own.map(|representation| (representation, None)).collect();
    let mut placer = Placer::new(file, shapes);
    let mut seen = FxHashSet::default();
    let mut inserts = Vec::new();
    let mut count = 0;
    while let Some((representation, pose)) = pending.pop() {
        let units = Units::of(&representation)?;
        let mut items = items_of(&representation)?;
        // Two representations may list one solid.
        items.retain(|item| !item.is("AXIS2_PLACEMENT_3D") && (pose.is_some() || seen.insert(item.id)));
        let mut inner = Vec::new();
        for item in items.iter().filter(|item| item.is("MAPPED_ITEM")) {
            inner.push(mapping(item, Geometry(units.length))?);
        }
        for link in shapes.inserts.get(&representation.id).into_iter().flatten().filter_map(|&id| file.entity(id)) {
            inner.push((link.of("REPRESENTATION_RELATIONSHIP", 0, 2).entity()?, placer.relationship(&link)?));
        }
        let pose = pose.unwrap_or_default();
        // What an assembly shows of other products is its components.
        for (shown, within) in inner.into_iter().filter(|(shown, _)| !is_assembly || !shapes.is_given(shown.id)) {
            count += 1;
            if count > MAX_INSERTS {
                let fault = format!("is part of a shape that contains itself, or over {MAX_INSERTS} others");
                return Err(shown.error(&fault));
            }
            *is_partial |= within.is_none();
            pending.extend(within.map(|within| (shown, Some(pose * within))));
        }
        *is_partial |= items.iter().any(is_unread_solid);
        inserts.push(Insert { items, units, pose, colour: colours.of(representation.id) });
    }
    Ok(inserts)
}

/// Such as a swept solid, or one of constructive solid geometry.
fn is_unread_solid(item: &Entity) -> bool {
    item.has_type(|name| name.ends_with("_SOLID") && name != "TESSELLATED_SOLID" || name == "SOLID_REPLICA")
}

fn add_exact(insert: &Insert, colours: &Colours, shape: &mut ShapeBuilder) -> Result<()> {
    let Insert { items, units, pose, colour } = insert;
    // Open shells may close each other.
    let mut sheets = BrepReader::new(*units, colours);
    let mut first_sheet = None;
    for item in items {
        let colour = colours.of(item.id).or(*colour);
        let add = |shells: &[Entity], shape: &mut ShapeBuilder| -> Result<()> {
            let mut reader = BrepReader::new(*units, colours);
            for (number, shell) in shells.iter().enumerate() {
                reader.shell(shell, number > 0, colour)?;
            }
            shape.add_brep(reader.brep, reader.sources, origin(item), *pose, false);
            Ok(())
        };
        if item.has_type(|name| matches!(name, "MANIFOLD_SOLID_BREP" | "BREP_WITH_VOIDS" | "FACETED_BREP")) {
            let mut shells = vec![item.of("MANIFOLD_SOLID_BREP", 1, 0).entity()?];
            if item.is("BREP_WITH_VOIDS") {
                shells.extend(item.of("BREP_WITH_VOIDS", 2, 0).entities()?);
            }
            add(&shells, shape)?;
        } else if matches!(item.kind(), "SHELL_BASED_SURFACE_MODEL" | "FACE_BASED_SURFACE_MODEL") {
            for shell in item.at(1).entities()? {
                if shell.has_type(|name| name.ends_with("CLOSED_SHELL")) {
                    add(&[shell], shape)?;
                } else {
                    sheets.shell(&shell, false, colour)?;
                    first_sheet.get_or_insert(origin(item));
                }
            }
        }
    }
    if let Some(origin) = first_sheet {
        shape.add_brep(sheets.brep, sheets.sources, origin, *pose, true);
    }
    Ok(())
}

fn add_meshes(insert: &Insert, colours: &Colours, shape: &mut ShapeBuilder) -> Result<()> {
    let Insert { items, units, pose, colour } = insert;
    let mut reader = MeshReader::new(Geometry(units.length), colours);
    for item in items.iter().filter(|item| item.is("TESSELLATED_SOLID")) {
        reader.add(item, *colour)?;
        let (mesh, sources) = reader.take();
        shape.add_mesh(mesh, sources, origin(item), *pose, false);
    }
    let sheets: Vec<&Entity> = items.iter().filter(|item| meshes::is_sheet(item)).collect();
    for item in &sheets {
        reader.add(item, *colour)?;
    }
    if let Some(first) = sheets.first() {
        let (mesh, sources) = reader.take();
        shape.add_mesh(mesh, sources, origin(first), *pose, true);
    }
    Ok(())
}
