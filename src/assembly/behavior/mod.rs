//! Works out what a design does, for the rules to compare with what it should do.
//!
//! Formulas and the laws of power are equations over [`quantity::Quantity`]s. A [`run::Run`] solves them at one
//! operating point, and takes what they leave open from the kinematics.

mod demands;
mod energy;
mod flows;
mod formulas;
mod kinematics;
mod laws;
mod parameters;
mod point;
mod quantity;
mod run;
mod solutions;
mod verdicts;

use std::sync::Arc;

use flows::Flows;
use formulas::Formulas;
use kinematics::Kinematics;
use parameters::Parameters;

use super::analysis::{Analysis, Reader};
use super::geometry::geometry_reads;
use super::motion::motion_reads;
use super::structure::Structure;
use crate::engine::Bound;
use crate::graph::{Fact, Term};

/// Speeds can rest on a formula, torques on speeds, and a further speed on those.
const MOST_PASSES: usize = 4;

pub const ANALYSIS: Analysis = Analysis {
    name: "the behavior analysis",
    reads: concat!(
        motion_reads!(),
        "aux:analysed/1 aux:parameterOf/3 aux:isAbout/2 aux:takenAt/3 aux:measuredValue/3 aux:writtenAs/3 aux:isA/2 \
         aux:storesEnergy/1 cpm:Parameter cpm:Requirement cpm:Behavior cpm:BehavioralModel cpm:behavioralModel \
         cpm:implements cpm:formula cpm:symbol cpm:value cpm:minValue cpm:maxValue cpm:relativeTolerance cpm:textValue \
         oam:unit cpm:hasFunction cpm:hasInputFlow cpm:hasOutputFlow cpm:hasLossFlow cpm:flowHasType cpm:hasSource \
         cpm:hasDestination cpm:speed cpm:torque cpm:velocity cpm:force cpm:voltage cpm:current cpm:pressure \
         cpm:flowRate cpm:power cpm:speedRatio cpm:efficiency oam:mass oam:amount oam:cutLength \
         oam:cutLengthAsWritten oam:asRequired oam:volume oam:shapeFault oam:computedMass aux:hasComponents/1 \
         aux:ofSolids/2"
    ),
    writes: "aux:evaluated/2 aux:actual/6 aux:atBest/6 aux:actualText/5 aux:atLeast/3 aux:atMost/3 aux:allowed/3 \
        aux:notEvaluated/4 aux:wrongDimension/3 aux:badFormula/3 aux:formulaCycle/3 aux:formulaFails/4 \
        aux:formulaHolds/1 aux:formulaLacks/3 aux:powerGain/5 aux:suspect/1 aux:powerLacks/3",
    run,
};

type Premises = Arc<[Fact]>;

/// The model as the analysis sees it.
struct Design<'a, 'r> {
    reader: &'r mut Reader<'a>,
    parameters: &'r Parameters<'a>,
    formulas: &'r Formulas<'a>,
    flows: &'r Flows,
    kinematics: Kinematics<'a>,
    /// Read when a mass is first added up.
    structure: Option<Option<Structure>>,
    stated_inputs: Vec<quantity::Quantity<'a>>,
    /// By behavior, for this pass.
    solutions: rustc_hash::FxHashMap<Term, solutions::Solutions<'a>>,
    /// What this pass would state.
    results: Vec<(&'static str, Vec<Bound>, Premises)>,
}

fn run(reader: &mut Reader<'_>) {
    // One connection can change every speed, so nothing is redone in pieces.
    if reader.redo::<()>(|_, _, _| false) {
        return;
    }
    let operating = quantity::PROPERTIES.iter().filter(|(kind, ..)| kind.is_operating()).map(|(_, word, _)| *word);
    if operating.chain(["cpm:Parameter", "cpm:formula"]).all(|word| reader.has_none(word)) {
        return;
    }
    let mut parameters = Parameters::read(reader);
    let formulas = Formulas::read(reader, &mut parameters);
    let (flows, kinematics) = (Flows::read(reader), Kinematics::new(reader));
    let (parameters, formulas, flows) = (&parameters, &formulas, &flows);
    let mut design = Design {
        reader,
        parameters,
        formulas,
        flows,
        kinematics,
        structure: None,
        stated_inputs: Vec::new(),
        solutions: Default::default(),
        results: Vec::new(),
    };
    design.find_stated_inputs();
    // A mechanism is at hand only while it is studied, so one pass gathers the questions and the next has the answers.
    for pass in 1..=MOST_PASSES {
        design.results.clear();
        design.solutions.clear();
        design.judge_formulas();
        design.judge_demands();
        design.judge_energy();
        if pass == MOST_PASSES || !design.kinematics.answer(design.reader, flows) {
            break;
        }
    }
    for (word, args, premises) in design.results {
        design.reader.state(word, args, &premises);
    }
}

fn joined<'p>(all: impl IntoIterator<Item = &'p Premises>) -> Premises {
    distinct(all.into_iter().flat_map(|premises| premises.iter())).into_iter().cloned().collect()
}

/// Things by key, each once and in the order in which they came.
struct Index<K, V> {
    lists: rustc_hash::FxHashMap<K, Vec<V>>,
    pairs: rustc_hash::FxHashSet<(K, V)>,
}

impl<K, V> Default for Index<K, V> {
    fn default() -> Self {
        Index { lists: Default::default(), pairs: Default::default() }
    }
}

impl<K: Copy + Eq + std::hash::Hash, V: Copy + Eq + std::hash::Hash> Index<K, V> {
    fn add(&mut self, key: K, value: V) {
        if self.pairs.insert((key, value)) {
            self.lists.entry(key).or_default().push(value);
        }
    }

    fn get(&self, key: K) -> &[V] {
        self.lists.get(&key).map_or(&[], Vec::as_slice)
    }

    fn has(&self, key: K, value: V) -> bool {
        self.pairs.contains(&(key, value))
    }
}

/// Each once, in the order in which they came.
fn distinct<T: Copy + Eq + std::hash::Hash>(all: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = rustc_hash::FxHashSet::default();
    all.into_iter().filter(|&one| seen.insert(one)).collect()
}

fn only<T: Copy + PartialEq>(all: impl IntoIterator<Item = T>) -> Option<T> {
    let mut all = all.into_iter();
    all.next().filter(|&first| all.all(|other| other == first))
}
