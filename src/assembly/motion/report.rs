//! The result of `oam mobility`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::connection::Kind;
use super::housing::WHOLE_MODEL;
use super::machine::Setting;
use super::mates::Effect;
use super::scene::Place;
use super::speeds::{Given, Running};
use super::study::{Solved, Study};
use super::{ANALYSIS, Product};
use crate::assembly::analysis::{Reader, Words};
use crate::assembly::geometry::Lack;
use crate::graph::{Term, local_name};
use crate::mechanics::kinematics::Persistence;
use crate::{Error, Location, Model};

/// How many connections that move with a motion are listed.
const MOST_MOVING: usize = 100;

#[derive(Serialize)]
pub struct Report {
    pub assemblies: Vec<Assembly>,
}

#[derive(Clone, Copy, Serialize)]
pub struct Bounds {
    pub min: usize,
    pub max: usize,
}

#[derive(Default, Serialize)]
pub struct Assembly {
    /// `None` for the artifacts that are associated outside any assembly.
    pub assembly: Option<String>,
    pub name: String,
    /// With intermittent connections closed.
    pub mobility: Option<usize>,
    pub redundant_constraints: Option<usize>,
    #[serde(flatten)]
    pub running: Running,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mobility_bounds: Option<Bounds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mobility_open: Option<usize>,
    /// The part that motions are relative to; `None` for the ground.
    pub reference: Option<String>,
    pub singular: bool,
    pub motions: Vec<Motion>,
    /// One part of each piece that is joined to nothing, and so has six freedoms.
    pub floating: Vec<String>,
    pub redundancies: Vec<Redundancy>,
    pub joints: Vec<Joint>,
    pub warnings: Vec<String>,
    pub unchecked: Vec<Unchecked>,
    #[serde(skip)]
    pub is_root: bool,
}

#[derive(Serialize)]
pub struct Motion {
    pub part: String,
    pub joint: String,
    pub description: String,
    pub idle: bool,
    pub moving_joints: Vec<String>,
}

#[derive(Serialize)]
pub struct Redundancy {
    pub joints: Vec<String>,
    pub count: usize,
    pub irreducible: bool,
}

#[derive(Serialize)]
pub struct Joint {
    pub name: String,
    /// The stated pair, or the one that the mates leave.
    pub pair: Option<&'static str>,
    pub freedoms: Option<usize>,
}

#[derive(Serialize)]
pub struct Unchecked {
    pub message: String,
    pub location: Option<Location>,
}

/// What is asked for.
#[derive(Default)]
pub struct Request {
    pub assembly: Option<Term>,
    /// The intermittent connections that are open.
    pub open: Vec<Term>,
    pub drives: Vec<Given>,
    /// The torque or force put in at the drive.
    pub torque: Option<Given>,
    pub loads: Vec<Given>,
}

/// A name that the command line takes: local names, with `/` after each usage.
pub fn key(model: &Model, place: &[Term]) -> String {
    let name = |&term: &Term| match term {
        WHOLE_MODEL => "the model".into(),
        term if term.is_iri() => local_name(model.facts().terms.text(term)).into(),
        term => model.names().label(term).map_or_else(|| model.describe(term), String::from),
    };
    place.iter().map(name).collect::<Vec<String>>().join("/")
}

pub fn explain(model: &Model, lack: &Lack) -> Error {
    match lack.about {
        WHOLE_MODEL => Error::new(format!("the model {}", lack.text)),
        about => Error::at(model.locate_term(about), format!("{} {}", model.describe(about), lack.text)),
    }
}

pub fn report(model: &Model, request: &Request) -> Result<Report, Error> {
    let words = Words::find(&model.facts().terms, ANALYSIS.reads);
    let mut reader = Reader::new(model.facts(), &words);
    let product = Product::read(&mut reader).map_err(|lack| explain(model, &lack))?;
    if let Some(other) = request.assembly.filter(|assembly| !product.definitions.contains_key(assembly)) {
        return Err(explain(model, &Lack::new(other, "is no assembly with components")));
    }
    if let Some(&other) = request.open.iter().find(|&&name| Kind::of(&mut reader, name) != Kind::Intermittent) {
        return Err(explain(model, &Lack::new(other, "is no intermittent connection")));
    }
    let driven = request.drives.first().map(|drive| {
        let root = request.assembly.or_else(|| drive.root(&mut reader, &product));
        root.ok_or_else(|| explain(model, &Lack::new(drive.names[0], "is no part or joint of an assembly")))
    });
    let (driven, mut failure) = (driven.transpose()?, None);
    let mut assemblies = BTreeMap::new();
    let inputs: Vec<Term> = request.drives.iter().filter_map(|drive| drive.names.last().copied()).collect();
    let setting =
        Setting { is_open: &|connection| request.open.contains(&connection.term), driven: &inputs, ..Setting::CLOSED };
    product.study(setting, |study| {
        if request.assembly.is_some_and(|wanted| wanted != study.assembly) {
            return;
        }
        let mut assembly = describe(model, &study);
        if let Some(solved) = study.solved().filter(|_| driven == Some(study.assembly)) {
            match Running::solve(model, &mut reader, solved, request) {
                Ok(running) => assembly.running = running,
                Err(error) => failure = Some(error),
            }
        }
        let order =
            (driven != Some(study.assembly), !study.is_root, assembly.mobility.is_none(), assembly.assembly.clone());
        assemblies.insert((order, assemblies.len()), assembly);
    });
    failure.map_or(Ok(Report { assemblies: assemblies.into_values().collect() }), Err)
}

fn describe(model: &Model, study: &Study<'_>) -> Assembly {
    let (term, count) = (Some(study.assembly).filter(|&term| term != WHOLE_MODEL), &study.count);
    let unchecked = |(_, lack): &(Term, Lack)| {
        let Error { message, location, .. } = explain(model, lack);
        Unchecked { message, location }
    };
    let mut assembly = Assembly {
        assembly: term
            .map(|term| if term.is_iri() { model.facts().terms.text(term).into() } else { model.describe(term) }),
        name: term.map_or("The model", |term| model.names().plain(term)).into(),
        mobility: count.mobility(),
        redundant_constraints: count.redundant,
        mobility_bounds: count.bounds.filter(|[min, max]| min < max).map(|[min, max]| Bounds { min, max }),
        mobility_open: count.open,
        unchecked: count.lacks.iter().map(unchecked).collect(),
        is_root: study.is_root,
        ..Assembly::default()
    };
    if let Some((scene, machine)) = study.built {
        for joint in &machine.joints {
            let (stated, left) = (joint.pair.and_then(|pair| pair.kind), joint.freedoms());
            assembly.joints.push(Joint {
                name: key(model, &scene.place_of(&scene.instances[joint.instance])),
                pair: stated.or_else(|| left.as_ref()?.recognise()).map(|kind| kind.name()),
                freedoms: stated.map(|kind| kind.freedom_count()).or(left.map(|left| left.count())),
            });
        }
    }
    if let Some(solved) = study.solved() {
        add_motions(model, solved, &mut assembly);
        assembly.warnings = warnings(model, solved);
        assembly.warnings.extend(count.is_inferred.then(|| "the counts rest on inferred contacts".into()));
    }
    assembly
}

fn keys(model: &Model, places: &[Place]) -> Vec<String> {
    places.iter().map(|place| key(model, place)).collect()
}

fn add_motions(model: &Model, solved: Solved<'_>, assembly: &mut Assembly) {
    let (result, joints) = (solved.result, |joints: &[usize]| keys(model, &solved.connections(joints)));
    assembly.reference = solved.reference().map(|place| key(model, &place));
    assembly.singular = result.is_singular();
    assembly.floating = result.floating.iter().map(|&body| key(model, &solved.body(body))).collect();
    for motion in &result.motions {
        let instance = &solved.scene.instances[solved.machine.joints[motion.joint].instance];
        // The part that the connection names says more than the first of its body.
        let named = instance.connection.joined.iter().find(|&&part| {
            solved.machine.body(instance, part) == motion.part && instance.connection.parts[part].is_some()
        });
        let part = named.map_or_else(|| solved.body(motion.part), |&part| solved.scene.place(instance.nodes[part]));
        assembly.motions.push(Motion {
            part: key(model, &part),
            joint: key(model, &solved.scene.place_of(instance)),
            description: motion.twist.to_string(),
            idle: motion.idle,
            moving_joints: joints(&motion.moving_joints[..motion.moving_joints.len().min(MOST_MOVING)]),
        });
    }
    for set in &result.redundancies {
        let couplings = set.couplings.iter().map(|&coupling| key(model, &[solved.machine.couplings[coupling]]));
        let joints = joints(&set.joints).into_iter().chain(couplings).collect();
        assembly.redundancies.push(Redundancy { joints, count: set.count, irreducible: set.irreducible });
    }
}

fn warnings(model: &Model, solved: Solved<'_>) -> Vec<String> {
    let listed = |joints: &[usize]| {
        let more = if joints.len() > 12 { format!(" and {} more", joints.len() - 12) } else { String::new() };
        keys(model, &solved.connections(&joints[..joints.len().min(12)])).join(", ") + &more
    };
    let mut warnings: Vec<String> = solved
        .blocks(Persistence::Singular)
        .map(|joints| format!("singular pose: not every motion of {} goes on for a finite distance", listed(joints)))
        .chain(solved.blocks(Persistence::Undetermined).map(|joints| {
            format!("it is not known whether the motions of {} go on for a finite distance", listed(joints))
        }))
        .collect();
    for node in
        solved.scene.nodes.iter().filter(|node| solved.scene.product.housing.strays.contains(&node.component.name()))
    {
        warnings.push(format!(
            "{} is associated but in no assembly, and is counted as a part",
            key(model, &[node.component.name()])
        ));
    }
    for near in &solved.result.near_cut {
        warnings.push(format!(
            "the counts are uncertain: {} have a singular value of {:.1e}, near the cut of 1e-4",
            listed(&near.joints),
            near.singular_value
        ));
    }
    for &[whole, base] in solved.scene.stand_ins.iter().filter(|_| solved.result.mobility > 0) {
        let [whole, base] = [whole, base].map(|node| key(model, &solved.scene.place(node)));
        warnings.push(format!("{whole} is joined as a whole and has no anchor, so {base} is taken as its frame"));
    }
    for instance in solved.scene.instances.iter().filter(|instance| instance.connection.kind != Kind::Fixed) {
        let connection = instance.connection;
        if !connection.is_inferred
            && connection.holding().any(|mate| matches!(mate.effect, Effect::Leaves { is_satisfied: false, .. }))
        {
            warnings.push(format!(
                "the geometry does not satisfy the mates of {}",
                key(model, &solved.scene.place_of(instance))
            ));
        }
    }
    warnings
}
