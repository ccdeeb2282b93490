//! STEP (ISO 10303) as triples: products and their usages, features and contacts, tolerances and kinematic pairs.
//!
//! `part21` indexes a file, `products` gathers the hierarchy of it and of the files that it refers to, and the
//! other modules each state one topic through a [`Writer`].

mod batch;
mod bodies;
mod brep;
mod colours;
mod contacts;
mod external;
mod features;
mod geometry;
mod materials;
mod measures;
mod meshes;
mod pairs;
mod part21;
mod pmi;
mod products;
mod progress;
mod shapes;
mod structure;
mod surfaces;
mod units;
mod writer;

use std::path::Path;
use std::sync::Arc;

pub use batch::{Settings, StepDetail, StepOptions, prepare};
pub use part21::is_archive;

use super::error::ReadError;
use super::read::Output;
use crate::geometry::{Layout, Origin, Shape};
use products::Design;
use progress::Progress;
use writer::Writer;

type Result<T> = std::result::Result<T, ReadError>;

/// Whether a text begins as a STEP file does.
pub fn is_step(mut text: &str) -> bool {
    while let Some((_, rest)) = text.trim_start().strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
        text = rest;
    }
    text.trim_start().starts_with("ISO-10303-21")
}

/// What is known of a file beyond its triples. A run starts at the triple with its number, and lasts until the next.
#[derive(Default)]
pub struct Imported {
    /// Runs from one file, with its name.
    pub files: Vec<(usize, String)>,
    /// Runs that are recognised from the geometry, with their faces, and runs that the file states.
    pub recognised: Vec<(usize, Option<Vec<Origin>>)>,
    /// By the IRI of their product.
    pub shapes: Vec<(String, Arc<Shape>)>,
}

impl std::fmt::Debug for Imported {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Imported").field("files", &self.files).finish_non_exhaustive()
    }
}

pub fn read(
    name: &str,
    path: Option<&Path>,
    bytes: Vec<u8>,
    settings: &Settings,
    output: &mut Output<'_>,
) -> Result<Imported> {
    let mut progress = Progress::new(name, settings.options.shows_progress);
    let design = Design::read(name, path, bytes, &mut progress)?;
    let mut writer = Writer::new(output, &design.files);
    settings.choose_namespace(name, &design, &mut writer);
    let names = structure::state(&design, &mut writer);
    let StepOptions { detail, running_clearance, .. } = settings.options;
    let mut shapes = Vec::new();
    if detail != StepDetail::Structure {
        shapes = bodies::read_all(&design, &mut progress)?;
        let hierarchy = measures::hierarchy(&design, &names, &shapes);
        hierarchy.mesh(&mut |share| progress.show("meshing", Some(share)));
        if detail == StepDetail::Everything {
            let bodies = features::state(&design, &names, &shapes, &mut writer);
            pmi::state(&design, &names, &bodies, &mut writer)?;
            pairs::state(&design, &names, &mut writer)?;
            measures::state_compared(&design, &names, &shapes, &mut writer);
            let layouts =
                Layout::of(&hierarchy, running_clearance, &mut |share| progress.show("finding contacts", Some(share)));
            match layouts {
                Ok(layouts) => contacts::state(&design, &names, &bodies, &layouts, &mut writer),
                Err(why) => {
                    writer.warn(design.products[design.top].place, format!("no contacts are inferred, since {why}"))
                }
            }
        }
        measures::state(&design, &names, &shapes, &mut writer);
    }
    for (place, message) in design.warnings() {
        writer.warn(place, message);
    }
    let iris = names.products.iter().map(|product| writer.iri(product));
    Ok(Imported { shapes: iris.zip(shapes).collect(), ..writer.finish() })
}
