//! The placed solids of a model, for glTF.

use super::scope::{Scope, Unexamined};
use super::{Remark, Remarks};
use crate::assembly::analysis::{Reader, Words};
use crate::assembly::geometry::geometry_reads;
use crate::assembly::occurrences::{self, Paths};
use crate::assembly::shapes::{shape_reads, unplaced};
use crate::formats::gltf::Scene;
use crate::geometry::Pose;
use crate::{Error, Model};

const READS: &str = concat!(geometry_reads!(), shape_reads!());

/// What has no solid or no place is a node without a mesh, and gets a remark.
pub fn scene(model: &Model, scope: &Scope, remarks: Remarks) -> Result<Scene, Error> {
    let (structure, tops) = scope.resolve(model, remarks)?;
    let words = Words::find(&model.facts().terms, READS);
    let mut reader = Reader::new(model.facts(), &words);
    let refusal = |lack| occurrences::refusal(model, &lack);
    let placed = model.shapes.place(&mut reader, &structure, &tops).map_err(refusal)?;
    for lack in placed.distinct_lacks() {
        let Unexamined { message, location, .. } = Unexamined::new(model, lack);
        remarks(Remark { level: "warning", location, message: format!("{message}, so it is not drawn") });
    }
    let paths = Paths::new(model, &tops);
    let mut scene = Scene::default();
    // The nodes above the one at hand, with their poses.
    let mut above: Vec<(usize, Pose)> = Vec::new();
    let walked = occurrences::walk(&mut reader, &structure, &tops, |reader, copy| {
        above.truncate(copy.chain.len() - 1);
        let parent = above.last();
        let pose = parent.map_or(copy.pose, |(_, outer)| outer.inverse() * copy.pose);
        let shape = model.shapes.of(reader, copy.definition());
        let shape = shape.filter(|shape| shape.is_measured() && unplaced(reader, copy.chain).is_none());
        let name = paths.of(&copy.chain[above.len()..]);
        let node = scene.add(
            parent.map(|&(node, _)| node),
            &name,
            pose,
            shape.map(|shape| (paths.name(copy.definition()), shape)),
        );
        above.push((node, copy.pose));
    });
    walked.map_err(refusal)?;
    if scene.has_meshes() {
        Ok(scene)
    } else {
        Err(Error::new("the model has no solids to draw; they come from STEP files"))
    }
}
