//! States an assembly's mobility and what stands out in it, for the rules to judge.

use rustc_hash::{FxHashMap, FxHashSet};

use super::connection::Kind;
use super::housing::WHOLE_MODEL;
use super::machine::{Machine, Setting};
use super::product::Product;
use super::scene::{Instance, Scene, TOP};
use super::state_sets::{self, Set};
use super::study::{Solved, Study};
use super::{state_connections, state_gears, state_groups};
use crate::assembly::analysis::{Reader, count, text};
use crate::engine::Bound;
use crate::graph::Term;

/// What has been found in one assembly, and is not stated again for those that it moves in.
#[derive(Default)]
pub struct Told {
    meshes: FxHashSet<Term>,
    locked: FxHashSet<Term>,
    pub sets: Vec<Set>,
    pub size: usize,
}

impl Told {
    pub fn is_empty(&self) -> bool {
        self.meshes.is_empty() && self.locked.is_empty() && self.sets.is_empty()
    }
}

/// `below` holds what has been told of the assemblies in it.
pub fn all(reader: &mut Reader<'_>, product: &Product, below: &FxHashMap<Term, Told>, study: Study<'_>) -> Told {
    counts(reader, product, &study);
    let mut told = Told { size: study.size, ..Told::default() };
    let Some((scene, machine)) = study.built else { return told };
    let is_told_below = |instance: &Instance<'_>, list: fn(&Told) -> &FxHashSet<Term>| {
        let mut around =
            scene.outward(instance.within).filter_map(|node| below.get(&scene.nodes[node].component.definition));
        around.any(|told| list(told).contains(&instance.connection.term))
    };
    own_connections(reader, scene, machine);
    for (joint, mesh, settled) in &machine.meshes {
        let instance = &scene.instances[machine.joints[*joint].instance];
        let connection = instance.connection;
        if !is_told_below(instance, |told| &told.meshes) && told.meshes.insert(connection.term)
            || connection.pairs.len() > 1
        {
            state_gears::mesh(reader, connection, mesh, settled);
        }
    }
    if study.is_root {
        state_gears::planets(scene, machine).into_iter().for_each(|finding| finding.state(reader));
        for (term, lack) in scene.unplaced.iter().chain(&machine.lacks) {
            state_connections::lack_of(reader, "aux:jointLacks", *term, lack, &Default::default());
        }
    }
    if study.count.is_inferred {
        return told;
    }
    if study.is_root && study.assembly != WHOLE_MODEL && scene.unplaced.is_empty() {
        state_groups::loose(reader, scene);
    }
    let Some(solved) = study.solved() else { return told };
    told.sets = state_sets::find(reader.terms(), solved);
    if study.count.open.is_none() {
        told.locked = locked(reader, study.assembly, solved, |instance| is_told_below(instance, |told| &told.locked));
    }
    told
}

fn counts(reader: &mut Reader<'_>, product: &Product, study: &Study<'_>) {
    if study.assembly == WHOLE_MODEL {
        return;
    }
    let (assembly, definition) = (Bound::Term(study.assembly), &product.definitions[&study.assembly]);
    definition.connections.iter().for_each(|connection| reader.cite("aux:analysed", &[connection.term]));
    for coupling in &definition.couplings {
        for property in ["oam:drivingPair", "oam:drivenPair", "oam:couplingRatio"] {
            reader.rows(property, &[coupling.term]);
        }
    }
    for component in product.layout.components(study.assembly) {
        reader.rows("cpm:subArtifact", &[study.assembly, component.definition]);
        if product.definitions.contains_key(&component.definition) {
            reader.cite("aux:analysed", &[component.definition]);
        }
    }
    let premises = reader.take_premises();
    let mut state =
        |word: &str, args: &[Bound]| reader.state(word, [std::slice::from_ref(&assembly), args].concat(), &premises);
    state("aux:analysed", &[]);
    if let Some([least, most]) = study.count.bounds {
        state("aux:mobilityRange", &[count(least), count(study.count.open.unwrap_or(most))]);
    }
    study.count.mobility().iter().for_each(|&mobility| state("aux:mobility", &[count(mobility)]));
    study.count.redundant.iter().for_each(|&redundant| state("aux:redundancy", &[count(redundant)]));
    if study.count.is_inferred {
        state("aux:restsOnInference", &[]);
    }
    for (_, lack) in study.count.lacks.iter().take(1) {
        state("aux:mobilityLacks", &[Bound::Term(lack.about), text(&lack.text)]);
    }
    let Some(solved) = study.solved() else { return };
    solved.loose().into_iter().for_each(|part| state("aux:looseBody", &[Bound::Term(part)]));
    solved.idle().into_iter().for_each(|part| state("aux:idleSpin", &[Bound::Term(part)]));
}

/// What can be said of a connection only once its parts are known to form bodies.
fn own_connections(reader: &mut Reader<'_>, scene: &Scene<'_>, machine: &Machine<'_>) {
    let is_own = |instance: &Instance<'_>| {
        instance.within == TOP || scene.studies.is_refused(scene.nodes[instance.within].component.definition)
    };
    let (own, mut seen) = (|| scene.instances.iter().filter(|instance| is_own(instance)), FxHashSet::default());
    for instance in own().filter(|one| one.connection.joined.len() > 2 && seen.insert(one.connection.term)) {
        state_connections::freedoms(reader, instance.connection, |part| machine.body(instance, part));
    }
    if !own().any(|instance| instance.connection.is_slack) || !scene.unplaced.is_empty() {
        return;
    }
    let is_loosened = |instance: &Instance<'_>| instance.connection.is_slack && is_own(instance);
    let loosened =
        Machine::new(scene, Setting { is_loosened: &is_loosened, unknown_is_rigid: true, ..Setting::CLOSED });
    let moves = loosened.mechanism.analyse().joint_moves;
    for (joint, _) in loosened.joints.iter().zip(moves).filter(|(_, moves)| *moves) {
        let connection = scene.instances[joint.instance].connection;
        if let Some(left) = joint.freedoms().filter(|_| connection.kind == Kind::Fixed) {
            reader.state(
                "aux:hasPlay",
                vec![Bound::Term(connection.term), text(&left.to_string())],
                &connection.premises,
            );
        }
    }
}

/// States the movable connections that other connections hold still, and returns them.
fn locked(
    reader: &mut Reader<'_>,
    assembly: Term,
    Solved { scene, machine, result }: Solved<'_>,
    is_told: impl Fn(&Instance<'_>) -> bool,
) -> FxHashSet<Term> {
    let mut is_held = vec![true; scene.instances.len()];
    machine.joints.iter().zip(&result.joint_is_held).for_each(|(joint, held)| is_held[joint.instance] &= held);
    let (mut locked, mut anchor) = (FxHashSet::default(), None);
    for (instance, is_held) in scene.instances.iter().zip(is_held) {
        let connection = instance.connection;
        if connection.kind != Kind::Movable || !is_held || is_told(instance) || !locked.insert(connection.term) {
            continue;
        }
        reader.cite("aux:analysed", &[if assembly == WHOLE_MODEL { connection.term } else { assembly }]);
        let (term, premises) = (Bound::Term(connection.term), reader.take_premises());
        let body = |part: usize| machine.body(instance, part);
        if connection.joined.iter().all(|&part| body(part) == body(connection.joined[0])) {
            reader.state("aux:withinOneBody", vec![term], &premises);
        } else {
            let subject = if assembly == WHOLE_MODEL { *anchor.get_or_insert(connection.term) } else { assembly };
            reader.state("aux:heldStill", vec![Bound::Term(subject), term], &premises);
        }
    }
    locked
}
