//! Which parts were added, removed, renamed, reshaped or moved. Parts are matched by name, and then by shape and place.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::assembly::analysis::{Reader, Words};
use crate::assembly::geometry::geometry_reads;
use crate::assembly::occurrences::{self, Paths};
use crate::assembly::shapes::shape_reads;
use crate::geometry::{Bounds, Pair, Placement, Pose, SAME_SURFACE, Shape, Tree, Vector};
use crate::graph::Term;
use crate::mechanics::rounding::{to_figures, to_places};
use crate::questions::scope::{Scope, Unexamined};
use crate::{Error, Model};

const READS: &str = concat!(geometry_reads!(), shape_reads!());
/// Volumes that differ by a smaller share may be of one shape.
const SAME_VOLUME: f64 = 2e-3;
/// With more pairs than this, the copies of one name are matched in their order and not by their distances.
const MAX_PAIRS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Added,
    Removed,
    Renamed,
    Reshaped,
    Moved,
}

/// One kind of change to the copies of one part.
#[derive(Debug, Serialize)]
pub struct ShapeChange {
    pub name: String,
    pub change: Kind,
    /// Of the copies that it is about: in the new model, unless they were removed.
    pub paths: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub old_name: Option<String>,
    /// Of one copy, in mm³.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub old_volume: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new_volume: Option<f64>,
    /// The most that a surface was reshaped by, or that a centroid moved, in mm.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<f64>,
    /// The most that a copy was turned by, in degrees.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub angle: Option<f64>,
}

#[derive(Debug, Serialize)]
pub struct ShapeDifference {
    pub shapes: Vec<ShapeChange>,
    pub unchecked: Vec<Unexamined>,
}

/// One copy of a part, or of an assembly's own solids.
struct Part<'a> {
    name: &'a str,
    path: String,
    definition: Term,
    pose: Pose,
    /// If it is measured.
    shape: Option<&'a Shape>,
    volume: Option<f64>,
    /// In world coordinates. Without a solid, its origin.
    centre: Vector,
}

fn parts<'a>(model: &'a Model, scope: &Scope, unchecked: &mut Vec<Unexamined>) -> Result<Vec<Part<'a>>, Error> {
    let (structure, tops) = scope.resolve(model, &mut |_| {})?;
    let words = Words::find(&model.facts().terms, READS);
    let mut reader = Reader::new(model.facts(), &words);
    let paths = Paths::new(model, &tops);
    let refusal = |lack| occurrences::refusal(model, &lack);
    let placed = model.shapes.place(&mut reader, &structure, &tops).map_err(refusal)?;
    unchecked.extend(placed.distinct_lacks().map(|lack| Unexamined::new(model, lack)));
    let mut parts = Vec::new();
    let walked = occurrences::walk(&mut reader, &structure, &tops, |reader, copy| {
        let definition = copy.definition();
        let volume = reader.number(definition, "oam:volume");
        if volume.is_some() || structure.components(definition).is_empty() {
            let shape = model.shapes.of(reader, definition).filter(|shape| shape.is_measured());
            let centre = copy.pose.point(reader.vector(definition, "oam:centroid").unwrap_or_default().into());
            let path = paths.of(copy.chain);
            parts.push(Part { name: paths.name(definition), path, definition, pose: copy.pose, shape, volume, centre });
        }
    });
    walked.map_err(refusal).map(|()| parts)
}

/// Two definitions, and whether each is mirrored.
type Definitions = [(Term, bool); 2];

/// The copies that are one change: by its kind, their new and old name, and the bits of their volumes.
type ChangeKey = (Kind, String, Option<String>, [Option<u64>; 2]);

#[derive(Default)]
struct Matcher {
    /// By the definitions and their rounded relative placement.
    in_place: FxHashMap<(Definitions, [i64; 9]), bool>,
    congruences: FxHashMap<Definitions, Option<Placement>>,
    deviations: FxHashMap<Definitions, (f64, bool)>,
    changes: BTreeMap<ChangeKey, ShapeChange>,
}

fn definitions(parts: [&Part; 2]) -> Definitions {
    parts.map(|part| (part.definition, part.pose.is_mirrored))
}

fn relative([old, new]: [&Part; 2]) -> Placement {
    old.pose.placement.inv_mul(&new.pose.placement)
}

/// As they lie in the world. `None` unless both have shapes.
fn pair<'a>(parts: [&Part<'a>; 2]) -> Option<Pair<'a>> {
    let [old, new] = parts.map(|part| Some(part.shape?.image(part.pose.is_mirrored)));
    Some(Pair { images: [old?, new?], placement: relative(parts) })
}

/// Also if one is not known.
fn may_be_alike([old, new]: [&Part; 2]) -> bool {
    old.volume.zip(new.volume).is_none_or(|(old, new)| (old - new).abs() <= old * SAME_VOLUME)
}

impl Matcher {
    fn is_in_place(&mut self, parts: [&Part; 2]) -> bool {
        let placement = relative(parts);
        let is_unmoved = placement.translation.vector.norm() < SAME_SURFACE && placement.rotation.angle() < 1e-5;
        let Some(pair) = pair(parts) else { return is_unmoved && may_be_alike(parts) };
        let key = (definitions(parts), pair.rounded_placement());
        may_be_alike(parts) && *self.in_place.entry(key).or_insert_with(|| pair.is_one_surface())
    }

    /// Carries the new part's own coordinates to the old one's, if the two have one shape.
    fn congruence(&mut self, parts: [&Part; 2]) -> Option<Placement> {
        let Some(pair) = pair(parts) else { return may_be_alike(parts).then(Placement::identity) };
        *self.congruences.entry(definitions(parts)).or_insert_with(|| pair.congruence())
    }

    fn note(&mut self, change: Kind, [old, new]: [Option<&Part>; 2], distance: Option<f64>, angle: Option<f64>) {
        let Some(part) = new.or(old) else { return };
        let old_name = old.filter(|_| change == Kind::Renamed).map(|old| old.name.to_owned());
        let has_volumes = matches!(change, Kind::Added | Kind::Removed | Kind::Reshaped);
        let [old_volume, new_volume] = [old, new].map(|part| part?.volume.filter(|_| has_volumes));
        let key = (
            change,
            part.name.to_owned(),
            old_name.clone(),
            [old_volume, new_volume].map(|volume| volume.map(f64::to_bits)),
        );
        let name = part.name.to_owned();
        let entry = self.changes.entry(key).or_insert(ShapeChange {
            name,
            change,
            paths: Vec::new(),
            old_name,
            old_volume,
            new_volume,
            distance: None,
            angle: None,
        });
        entry.paths.push(part.path.clone());
        let most = |known: Option<f64>, own: Option<f64>| {
            known.into_iter().chain(own.map(|own| to_figures(to_places(own, 3), 5))).reduce(f64::max)
        };
        entry.distance = most(entry.distance, distance);
        entry.angle = most(entry.angle, angle);
    }

    fn note_move(&mut self, parts @ [old, new]: [&Part; 2], congruence: Placement) {
        let motion = relative(parts) * congruence.inverse();
        let centre = old.pose.placement.inverse_transform_point(&old.centre.into());
        let distance = (motion * centre - centre).norm();
        let angle = motion.rotation.angle();
        if distance > SAME_SURFACE || angle > 1e-5 || old.pose.is_mirrored != new.pose.is_mirrored {
            self.note(Kind::Moved, parts.map(Some), Some(distance), Some(angle.to_degrees()));
        }
    }

    fn note_reshaping(&mut self, parts: [&Part; 2]) {
        // An exporter may have chosen other coordinates for the part, and then only its place in the world is the same.
        let measure = |pair: Pair| {
            let own = Pair { placement: Placement::identity(), ..pair }.deviation();
            let is_unmoved = pair.placement.translation.vector.norm() < 1e-6 && pair.placement.rotation.angle() < 1e-8;
            let in_world = if is_unmoved { own } else { pair.deviation() };
            if own.share < in_world.share { (own.distance, true) } else { (in_world.distance, is_unmoved) }
        };
        let measured =
            pair(parts).map(|pair| *self.deviations.entry(definitions(parts)).or_insert_with(|| measure(pair)));
        self.note(Kind::Reshaped, parts.map(Some), measured.map(|(distance, _)| distance), None);
        if measured.is_none_or(|(_, keeps_coordinates)| keeps_coordinates) {
            self.note_move(parts, Placement::identity());
        }
    }
}

/// The copies that have no partner yet.
type Unmatched<'p, 'a> = [Vec<&'p Part<'a>>; 2];

/// Takes out the pairs that `matches` accepts, in the order of the candidates.
fn take(parts: &mut Unmatched, candidates: Vec<[usize; 2]>, mut matches: impl FnMut([&Part; 2]) -> bool) {
    let mut is_taken = [0, 1].map(|side| vec![false; parts[side].len()]);
    for [old, new] in candidates {
        if !is_taken[0][old] && !is_taken[1][new] && matches([parts[0][old], parts[1][new]]) {
            is_taken[0][old] = true;
            is_taken[1][new] = true;
        }
    }
    for (parts, is_taken) in parts.iter_mut().zip(is_taken) {
        let mut is_taken = is_taken.into_iter();
        parts.retain(|_| is_taken.next() == Some(false));
    }
}

fn coincident([old, new]: &Unmatched) -> Vec<[usize; 2]> {
    let tree = Tree::new(old.iter().map(|part| Bounds::around([part.centre])));
    let near = |(number, part): (usize, &&Part)| {
        tree.near(&Bounds::around([part.centre]).grown(0.05)).into_iter().take(16).map(move |old| [old, number])
    };
    new.iter().enumerate().flat_map(near).collect()
}

/// All pairs, the nearest first.
fn by_distance([old, new]: &Unmatched) -> Vec<[usize; 2]> {
    if old.len() * new.len() > MAX_PAIRS {
        return (0..old.len().min(new.len())).map(|number| [number; 2]).collect();
    }
    let mut pairs: Vec<[usize; 2]> = (0..old.len()).flat_map(|a| (0..new.len()).map(move |b| [a, b])).collect();
    // A copy that keeps its path is most likely the same one, as when a whole pattern moves by one pitch.
    pairs.sort_by_cached_key(|&[a, b]| (old[a].path != new[b].path, (old[a].centre - new[b].centre).norm().to_bits()));
    pairs
}

impl ShapeDifference {
    pub fn between(models: [&Model; 2], assembly: Option<&str>) -> Result<Self, Error> {
        let scope = Scope { assembly: assembly.map(String::from) };
        let mut unchecked = Vec::new();
        let sides = [parts(models[0], &scope, &mut unchecked)?, parts(models[1], &scope, &mut unchecked)?];
        let mut by_name: BTreeMap<&str, Unmatched> = BTreeMap::new();
        for (side, parts) in sides.iter().enumerate() {
            parts.iter().for_each(|part| by_name.entry(part.name).or_default()[side].push(part));
        }
        let mut matcher = Matcher::default();
        let mut rest = Unmatched::default();
        for mut parts in by_name.into_values() {
            let candidates = coincident(&parts);
            take(&mut parts, candidates, |pair| matcher.is_in_place(pair));
            matcher.match_changed(&mut parts);
            rest.iter_mut().zip(parts).for_each(|(rest, parts)| rest.extend(parts));
        }
        matcher.match_renamed(&mut rest, &sides);
        rest[0].iter().for_each(|part| matcher.note(Kind::Removed, [Some(part), None], None, None));
        rest[1].iter().for_each(|part| matcher.note(Kind::Added, [None, Some(part)], None, None));
        Ok(Self { shapes: matcher.changes.into_values().collect(), unchecked })
    }
}

impl Matcher {
    /// Among the copies of one name.
    fn match_changed(&mut self, parts: &mut Unmatched) {
        take(parts, by_distance(parts), |pair| {
            let Some(congruence) = self.congruence(pair) else { return false };
            self.note_move(pair, congruence);
            true
        });
        take(parts, by_distance(parts), |pair| {
            self.note_reshaping(pair);
            true
        });
    }

    /// A copy in the same place is renamed. So is one elsewhere, if its old name is gone and its new one is new.
    fn match_renamed(&mut self, parts: &mut Unmatched, sides: &[Vec<Part>; 2]) {
        take(parts, coincident(parts), |both| {
            let is_same = pair(both).is_some() && self.is_in_place(both);
            if is_same {
                self.note(Kind::Renamed, both.map(Some), None, None);
            }
            is_same
        });
        let names =
            sides.each_ref().map(|parts| parts.iter().map(|part| part.name).collect::<rustc_hash::FxHashSet<_>>());
        take(parts, by_distance(parts), |both @ [old, new]| {
            let is_candidate = !names[1].contains(old.name) && !names[0].contains(new.name) && pair(both).is_some();
            let Some(congruence) = is_candidate.then(|| self.congruence(both)).flatten() else { return false };
            self.note(Kind::Renamed, both.map(Some), None, None);
            self.note_move(both, congruence);
            true
        });
    }
}
