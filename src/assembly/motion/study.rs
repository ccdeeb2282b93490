//! The mobility of every assembly, from the bottom up.

use rustc_hash::{FxHashMap, FxHashSet};

use super::connection::Kind;
use super::layout::Path;
use super::machine::{Machine, Setting};
use super::product::Product;
use super::scene::{Place, Scene};
use super::summary::Summary;
use crate::assembly::geometry::Lack;
use crate::graph::Term;
use crate::mechanics::kinematics::{Body, Mobility, Persistence};

/// How many bodies and connections reuse may add to twice those that the model states.
const MOST_EXPANDED: usize = 400_000;

/// In one assembly. No check needs its count unless a mobility is intended, and such a web of contacts is slow to solve.
const MOST_INFERRED: usize = 2_000;

/// What is known of one assembly's mobility.
#[derive(Default)]
pub struct Count {
    /// The least and the most that it can be. They differ if a joint cannot be analysed.
    pub bounds: Option<[usize; 2]>,
    /// The most that it can be with every intermittent connection open.
    pub open: Option<usize>,
    pub redundant: Option<usize>,
    /// The connection, coupling or assembly that cannot be analysed, and why.
    pub lacks: Vec<(Term, Lack)>,
    pub is_inferred: bool,
}

impl Count {
    pub fn mobility(&self) -> Option<usize> {
        self.bounds.filter(|[least, most]| least == most).map(|[least, _]| least)
    }
}

/// One assembly as it is analysed.
pub struct Study<'a> {
    pub assembly: Term,
    pub is_root: bool,
    /// How many bodies and connections it has once its moving subassemblies are expanded.
    pub size: usize,
    pub count: Count,
    /// With the intermittent connections closed, unless the setting opens them. `None` if it is too large.
    pub built: Option<(&'a Scene<'a>, &'a Machine<'a>)>,
    /// `None` unless every joint is known.
    pub result: Option<&'a Mobility<'a>>,
}

/// What a larger assembly needs to know of one that has been studied.
#[derive(Default)]
pub struct Outcome {
    /// The redundant constraints inside it, if it is rigid.
    rigid: Option<usize>,
    summary: Option<Box<Summary>>,
}

#[derive(Default)]
struct Known {
    /// How many components and connections it states.
    stated: usize,
    size: usize,
    is_root: bool,
    refusal: Option<String>,
    outcome: Outcome,
}

/// The assemblies that have been studied. The work for all of them is at most linear in the size of the model.
pub struct Studies {
    known: FxHashMap<Term, Known>,
    /// A larger assembly takes summaries for its subassemblies where it can.
    most_in_detail: usize,
    stated: usize,
    /// Subassemblies have a budget of their own, so that they cannot use up the products'.
    spent: [usize; 2],
    /// No assembly has been larger.
    largest: usize,
    has_refused: bool,
}

impl Product {
    /// Shows each assembly to `visit` with all its bodies and joints, after those in it.
    pub fn study(&self, setting: Setting<'_>, mut visit: impl FnMut(Study<'_>)) {
        let mut studies = Studies::new(usize::MAX);
        studies.begin(self);
        for &assembly in self.levels.iter().flatten() {
            studies.admit(self, assembly);
            let (outcome, ()) = studies.examine(self, assembly, setting, &mut visit);
            studies.record(assembly, outcome);
        }
    }

    /// How many copies of its own connections and couplings an assembly has.
    fn own_size(&self, assembly: Term) -> usize {
        let own = &self.definitions[&assembly];
        let copies = |path: &Path| {
            let apart = self.layout.along(assembly, path).filter(|step| !self.is_clustered(step));
            apart.fold(1, |all: usize, step| all.saturating_mul(step.quantity.try_into().unwrap_or(usize::MAX)))
        };
        let instances = own.connections.iter().filter_map(|one| one.parts.iter().flatten().map(copies).max());
        instances.fold(own.couplings.len(), usize::saturating_add)
    }
}

impl Studies {
    pub fn new(most_in_detail: usize) -> Studies {
        Studies {
            known: FxHashMap::default(),
            most_in_detail,
            stated: 0,
            spent: [0; 2],
            largest: 0,
            has_refused: false,
        }
    }

    pub fn rigid(&self, artifact: Term) -> Option<usize> {
        self.known.get(&artifact)?.outcome.rigid
    }

    pub fn summary(&self, artifact: Term) -> Option<&Summary> {
        self.known.get(&artifact)?.outcome.summary.as_deref()
    }

    pub fn is_refused(&self, assembly: Term) -> bool {
        self.known[&assembly].refusal.is_some()
    }

    fn limit(&self) -> usize {
        MOST_EXPANDED + 2 * self.stated
    }

    /// Whether it is sure that no assembly is left out for its size, in whatever order they are studied.
    pub fn are_within_limits(&self) -> bool {
        !self.has_refused && self.largest <= self.limit() && self.spent.iter().all(|&spent| spent <= 2 * self.limit())
    }

    pub fn forget(&mut self, assembly: Term) {
        let Some(known) = self.known.remove(&assembly) else { return };
        self.stated -= known.stated;
        self.spent[usize::from(known.is_root)] -= if known.refusal.is_none() { known.size } else { 0 };
    }

    /// Prepares for the assemblies in the product's levels. Each is then admitted, examined and recorded.
    pub fn begin(&mut self, product: &Product) {
        for &assembly in product.levels.iter().flatten() {
            self.forget(assembly);
            let own = &product.definitions[&assembly];
            let stated = product.layout.components(assembly).len() + own.connections.len();
            self.stated += stated;
            self.known.insert(assembly, Known { stated, is_root: own.is_root, ..Known::default() });
        }
    }

    /// Decides whether an assembly can be studied, once those in it are recorded.
    pub fn admit(&mut self, product: &Product, assembly: Term) {
        let size = product.layout.components(assembly).iter().fold(product.own_size(assembly), |size, component| {
            let inner = component.definition;
            let inside = if product.opens(self, inner) { self.known[&inner].size } else { 0 };
            size.saturating_add(product.copies(self, component).saturating_mul(inside.saturating_add(1)))
        });
        let (own, limit) = (&product.definitions[&assembly], self.limit());
        let inferred = own.connections.iter().filter(|connection| connection.is_inferred).count();
        let spent = &mut self.spent[usize::from(own.is_root)];
        let refusal = if !own.is_associated {
            Some("has no associations between its components".into())
        } else if self.most_in_detail < usize::MAX && inferred > MOST_INFERRED {
            Some(format!("has more than {MOST_INFERRED} inferred contacts, which only `oam mobility` counts"))
        } else if size > limit {
            Some(format!("has more than {limit} bodies and connections once its moving subassemblies are expanded"))
        } else if *spent + size > 2 * limit {
            Some(format!("is not reached within {} bodies and connections for all assemblies together", 2 * limit))
        } else {
            *spent += size;
            self.largest = self.largest.max(size);
            None
        };
        self.has_refused |= own.is_associated && refusal.is_some();
        self.known.entry(assembly).and_modify(|known| (known.size, known.refusal) = (size, refusal));
    }

    pub fn examine<T>(
        &self,
        product: &Product,
        assembly: Term,
        setting: Setting<'_>,
        visit: impl FnOnce(Study<'_>) -> T,
    ) -> (Outcome, T) {
        let (&Known { size, is_root, ref refusal, .. }, own) =
            (&self.known[&assembly], &product.definitions[&assembly]);
        if let Some(text) = refusal {
            let lacks = vec![(assembly, Lack::new(assembly, text))];
            let count = Count { lacks, is_inferred: own.is_inferred, ..Count::default() };
            return (Outcome::default(), visit(Study { assembly, is_root, size, count, built: None, result: None }));
        }
        let mut scene = Scene::new(product, self, assembly, size > self.most_in_detail);
        let mut machine = Machine::new(&scene, setting);
        if machine.needs_detail(&scene) {
            scene = Scene::new(product, self, assembly, false);
            machine = Machine::new(&scene, setting);
        }
        let result = scene.unplaced.is_empty().then(|| machine.mechanism.analyse());
        let count = Count { is_inferred: own.is_inferred, ..count(&scene, &machine, result.as_ref(), setting) };
        let rigid = count.redundant.filter(|_| count.mobility() == Some(0) && count.open.is_none());
        let result = result.as_ref().filter(|_| count.lacks.is_empty());
        let study = Study { assembly, is_root, size, count, built: Some((&scene, &machine)), result };
        let is_summarised = self.most_in_detail < usize::MAX && !is_root && rigid.is_none();
        let summary = is_summarised.then(|| Summary::of(&study)).flatten().map(Box::new);
        (Outcome { rigid, summary }, visit(study))
    }

    pub fn record(&mut self, assembly: Term, outcome: Outcome) {
        self.known.entry(assembly).and_modify(|known| known.outcome = outcome);
    }
}

fn count(scene: &Scene<'_>, machine: &Machine<'_>, result: Option<&Mobility<'_>>, setting: Setting<'_>) -> Count {
    let mut seen = FxHashSet::default();
    let lacks: Vec<_> =
        scene.unplaced.iter().chain(&machine.lacks).filter(|(term, _)| seen.insert(*term)).cloned().collect();
    let Some(result) = result else { return Count { lacks, ..Count::default() } };
    let inner: usize = scene.summarised.iter().map(|one| one.summary.mobility).sum();
    let with = |setting: Setting<'_>| Machine::new(scene, setting).mechanism.analyse().mobility + inner;
    let most = result.mobility + inner;
    let uncoupled = scene.couplings.len() - machine.couplings.len();
    let least = match lacks.is_empty() {
        true => most,
        false => with(Setting { unknown_is_rigid: true, ..setting }).saturating_sub(uncoupled),
    };
    let can_open = scene.instances.iter().any(|instance| instance.connection.kind == Kind::Intermittent);
    Count {
        bounds: Some([least, most]),
        open: can_open
            .then(|| with(Setting { is_open: &|connection| connection.kind == Kind::Intermittent, ..setting })),
        redundant: lacks.is_empty().then(|| result.redundant_constraints.saturating_add(scene.inner_redundancy)),
        lacks,
        is_inferred: false,
    }
}

/// An assembly whose joints are all known.
#[derive(Clone, Copy)]
pub struct Solved<'a> {
    pub scene: &'a Scene<'a>,
    pub machine: &'a Machine<'a>,
    pub result: &'a Mobility<'a>,
}

impl<'a> Study<'a> {
    pub fn solved(&self) -> Option<Solved<'a>> {
        self.built.zip(self.result).map(|((scene, machine), result)| Solved { scene, machine, result })
    }
}

impl Solved<'_> {
    pub fn body(&self, body: usize) -> Place {
        self.scene.place(self.machine.node_of[body])
    }

    /// The part that motions are relative to, if nothing is anchored.
    pub fn reference(&self) -> Option<Place> {
        match self.result.reference {
            Body::Ground => None,
            Body::Part(body) => Some(self.body(body)),
        }
    }

    /// The connections behind some joints, each once.
    pub fn connections(&self, joints: &[usize]) -> Vec<Place> {
        let joints = joints.iter().filter_map(|&joint| self.machine.joints.get(joint));
        let mut places: Vec<Place> =
            joints.map(|joint| self.scene.place_of(&self.scene.instances[joint.instance])).collect();
        places.dedup();
        places
    }

    /// The joints of each block whose motion is of this kind.
    pub fn blocks(&self, persistence: Persistence) -> impl Iterator<Item = &[usize]> {
        self.result
            .overconstrained
            .iter()
            .filter(move |block| block.persistence == persistence)
            .map(|block| &block.joints[..])
    }
}
