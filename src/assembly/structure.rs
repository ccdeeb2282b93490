//! What each assembly is made of. A definition is read once, however often it is used.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::vocabulary::{BUILT_IN_AUX, CPM, OAM};
use crate::graph::{Facts, Predicate, Term};

/// [`Structure::READS`], as an analysis declares them.
macro_rules! structure_reads {
    () => {
        "oam:hasUsage oam:usageOf oam:quantity cpm:subArtifact oam:hasComponent oam:Part oam:Assembly aux:badNumber/4 \
         aux:badUnit/4 "
    };
}
pub(crate) use structure_reads;

/// One line of an assembly's own parts list.
#[derive(Clone, Copy, Debug)]
pub struct Component {
    pub definition: Term,
    /// `None` for a plain component.
    pub usage: Option<Term>,
    pub quantity: u64,
}

impl Component {
    /// What names it within its assembly.
    pub fn name(&self) -> Term {
        self.usage.unwrap_or(self.definition)
    }
}

/// Why the hierarchy cannot be counted.
pub enum Fault {
    Cycle(Term),
    /// A usage that has no one definition.
    Definition(Term),
    /// A usage that has no one whole quantity.
    Quantity(Term),
}

pub struct Structure {
    components: FxHashMap<Term, Vec<Component>>,
    /// The artifacts that are in no other.
    pub roots: Vec<Term>,
    /// Every artifact, each before its components.
    pub top_down: Vec<Term>,
}

/// Stands for a term that the model never mentions, which has no facts.
pub fn oam(facts: &Facts, name: &str) -> Term {
    facts.terms.find_named(OAM, name).unwrap_or(Term::NONE)
}

/// Reads the list of one assembly at a time.
pub struct ListReader<'a> {
    facts: &'a Facts,
    has_usage: Term,
    usage_of: Term,
    quantity: Term,
    contains: [Term; 2],
}

impl<'a> ListReader<'a> {
    pub fn new(facts: &'a Facts) -> Self {
        let [has_usage, usage_of, quantity] = ["hasUsage", "usageOf", "quantity"].map(|name| oam(facts, name));
        let contains = [facts.terms.find_named(CPM, "subArtifact").unwrap_or(Term::NONE), oam(facts, "hasComponent")];
        ListReader { facts, has_usage, usage_of, quantity, contains }
    }

    /// Notes the first `fault`, and reads past it.
    pub fn read(&self, assembly: Term, fault: &mut Option<Fault>) -> Vec<Component> {
        let (facts, mut list) = (self.facts, Vec::new());
        for usage in facts.objects(assembly, self.has_usage) {
            let [definition] = facts.objects(usage, self.usage_of)[..] else {
                fault.get_or_insert(Fault::Definition(usage));
                continue;
            };
            let quantity = self.count(usage).unwrap_or_else(|| {
                fault.get_or_insert(Fault::Quantity(usage));
                1
            });
            list.push(Component { definition, usage: Some(usage), quantity });
        }
        let mut listed: FxHashSet<Term> = list.iter().map(|component| component.definition).collect();
        let plain = self.contains.into_iter().flat_map(|property| facts.values(assembly, property));
        for definition in plain.filter(|&definition| listed.insert(definition)) {
            if facts.object(definition, self.quantity).is_some() {
                fault.get_or_insert(Fault::Definition(definition));
            }
            list.push(Component { definition, usage: None, quantity: 1 });
        }
        list.sort_by_key(|component| facts.terms.order(component.name()));
        list
    }

    fn count(&self, usage: Term) -> Option<u64> {
        let terms = &self.facts.terms;
        let mut counts = self.facts.values(usage, self.quantity).map(|count| terms.key(count));
        let Some(first) = counts.next() else { return Some(1) };
        terms.text(first).parse().ok().filter(|_| counts.all(|other| other == first))
    }
}

impl Structure {
    /// The words that [`Structure::read`] looks at.
    pub const READS: &str = "oam:hasUsage oam:usageOf oam:quantity cpm:subArtifact oam:hasComponent oam:Part \
        oam:Assembly aux:badNumber aux:badUnit";

    pub fn read(facts: &Facts) -> Result<Structure, Fault> {
        let (structure, fault) = Structure::read_past_faults(facts);
        fault.map_or(Ok(structure), Err)
    }

    /// With the first fault. A structure that has one can be shown, but not counted: it may hold cycles.
    pub fn read_past_faults(facts: &Facts) -> (Structure, Option<Fault>) {
        let reader = ListReader::new(facts);
        let refused =
            ["badNumber", "badUnit"].into_iter().filter_map(|name| facts.terms.find_named(BUILT_IN_AUX, name));
        let mut fault = refused
            .flat_map(|name| facts.tuples(Predicate::Auxiliary(name, 4)))
            .find(|args| [reader.quantity, oam(facts, "amount")].contains(&args[1]))
            .map(|bad| Fault::Quantity(bad[0]));

        let mut components: FxHashMap<Term, Vec<Component>> = FxHashMap::default();
        let holding = reader.contains.into_iter().chain([reader.has_usage]);
        for args in holding.flat_map(|property| facts.tuples(Predicate::Property(property))) {
            components.entry(args[0]).or_insert_with(|| reader.read(args[0], &mut fault));
        }
        components.retain(|_, list| !list.is_empty());

        let contained: FxHashSet<Term> = components.values().flatten().map(|component| component.definition).collect();
        let typed = ["Part", "Assembly"]
            .into_iter()
            .flat_map(|class| facts.tuples(Predicate::Class(oam(facts, class))).map(|args| args[0]));
        let mut roots: Vec<Term> =
            components.keys().copied().chain(typed).filter(|artifact| !contained.contains(artifact)).collect();
        roots.sort_by_key(|&root| facts.terms.order(root));
        roots.dedup();
        let mut structure = Structure { components, roots, top_down: Vec::new() };
        if let Err(cycle) = structure.sort_top_down(facts) {
            fault.get_or_insert(cycle);
            structure.add_cycles(facts);
        }
        (structure, fault)
    }

    /// Lists what lies in or below a cycle too. A cycle that no root leads to gets one of its own.
    fn add_cycles(&mut self, facts: &Facts) {
        let mut listed: FxHashSet<Term> = self.top_down.iter().copied().collect();
        let mut others: Vec<Term> = self.components.keys().copied().collect();
        others
            .sort_by_key(|&assembly| (std::cmp::Reverse(self.components(assembly).len()), facts.terms.order(assembly)));
        let (mut others, mut done) = (others.into_iter(), 0);
        loop {
            while let Some(artifact) = self.top_down.get(done) {
                let inside = self.components.get(artifact).into_iter().flatten().map(|component| component.definition);
                self.top_down.extend(inside.filter(|&inner| listed.insert(inner)));
                done += 1;
            }
            let Some(root) = others.find(|&assembly| listed.insert(assembly)) else { return };
            self.roots.push(root);
            self.top_down.push(root);
        }
    }

    /// Gives each part the components of its list, which then is no root.
    pub fn nest(mut self, facts: &Facts, details: &[(Term, Term)]) -> Result<Structure, Fault> {
        if !details.is_empty() {
            for &(list, part) in details {
                self.components.insert(part, self.components(list).to_vec());
            }
            details.iter().for_each(|(list, _)| drop(self.components.remove(list)));
            self.roots.retain(|root| details.iter().all(|(list, _)| list != root));
            self.top_down.clear();
            self.sort_top_down(facts)?;
        }
        Ok(self)
    }

    fn sort_top_down(&mut self, facts: &Facts) -> Result<(), Fault> {
        let mut holders: FxHashMap<Term, usize> = FxHashMap::default();
        self.components.values().flatten().for_each(|component| *holders.entry(component.definition).or_default() += 1);
        let mut ready = self.roots.clone();
        while let Some(artifact) = ready.pop() {
            self.top_down.push(artifact);
            for component in self.components(artifact) {
                holders.entry(component.definition).and_modify(|left| *left -= 1);
                ready.extend((holders[&component.definition] == 0).then_some(component.definition));
            }
        }
        let stuck = holders.into_iter().filter(|&(artifact, left)| left > 0 && !self.components(artifact).is_empty());
        stuck
            .map(|(artifact, _)| artifact)
            .min_by_key(|&artifact| facts.terms.order(artifact))
            .map_or(Ok(()), |artifact| Err(Fault::Cycle(artifact)))
    }

    /// Makes artifacts that are in no other the components of `host`, which is in no other either.
    pub fn adopt(&mut self, host: Term, artifacts: &[Term]) {
        let plain = artifacts.iter().map(|&definition| Component { definition, usage: None, quantity: 1 });
        self.components.entry(host).or_default().extend(plain);
        let moved: FxHashSet<Term> = artifacts.iter().copied().chain([host]).collect();
        self.roots.retain(|root| !moved.contains(root));
        self.roots.insert(0, host);
        self.top_down.retain(|artifact| !moved.contains(artifact));
        self.top_down.splice(..0, [host].iter().chain(artifacts).copied());
    }

    pub fn components(&self, artifact: Term) -> &[Component] {
        self.components.get(&artifact).map_or(&[], Vec::as_slice)
    }
}
