//! Parts the stated triples into the product's and those of each artifact outside it, so that a trial of a few
//! candidates never reasons over a whole catalog.

use rustc_hash::FxHashSet;

use crate::Model;
use crate::assembly::replacement::shelf::Column;
use crate::graph::vocabulary::TYPE;
use crate::graph::{Facts, Term, Triple};

/// An artifact of the product, or a feature of one.
const OWN: u8 = 1;
/// An artifact that is set aside, or a feature of one.
const FOREIGN: u8 = 2;
/// What is said of it is left out.
const SHELVED: u8 = 4;

/// The artifacts that are assembled with this one, at any remove.
pub fn product_of(facts: &Facts, part: Term) -> FxHashSet<Term> {
    let links =
        ["cpm:subArtifact", "oam:associates", "oam:usageOf", "oam:innerUsage"].map(|word| Column::new(facts, word));
    let (mut found, mut pending) = (FxHashSet::from_iter([part]), vec![part]);
    while let Some(thing) = pending.pop() {
        let next = links.iter().flat_map(|link| link.objects(thing).chain(link.subjects(thing)));
        pending.extend(next.filter(|&other| found.insert(other)));
    }
    found
}

pub struct Stock<'a> {
    pub model: &'a Model,
    /// Subject and object of each stated triple that links two things, by subject.
    links: Vec<[Term; 2]>,
    /// For each term, where its links begin.
    starts: Vec<u32>,
    marks: Vec<u8>,
}

impl<'a> Stock<'a> {
    /// Sets these artifacts aside, with all that only they lead to and the associations and flows that only they have.
    pub fn new(model: &'a Model, product: &FxHashSet<Term>, aside: &[Term]) -> Self {
        let (facts, terms) = (model.facts(), model.facts().terms.count());
        let (mut unsorted, mut starts) = (Vec::new(), vec![0u32; terms + 2]);
        model.each_stated(|[subject, property, object]| {
            if property != TYPE && !object.is_literal() {
                unsorted.push([subject, object]);
                starts[subject.index() + 2] += 1;
            }
        });
        (1..starts.len()).for_each(|term| starts[term] += starts[term - 1]);
        let mut links = unsorted.clone();
        for link in unsorted {
            let next = &mut starts[link[0].index() + 1];
            links[*next as usize] = link;
            *next += 1;
        }

        let mut marks = vec![0; terms];
        aside.iter().for_each(|artifact| marks[artifact.index()] = FOREIGN);
        product.iter().for_each(|artifact| marks[artifact.index()] = OWN);
        for row in Column::new(facts, "cpm:hasFeature").all().filter(|row| !row[1].is_literal()) {
            if marks[row[1].index()] != OWN {
                marks[row[1].index()] = marks[row[0].index()];
            }
        }
        let mut stock = Stock { model, links, starts, marks };
        stock.shelve(aside);
        stock
    }

    fn is(&self, thing: Term, mark: u8) -> bool {
        self.marks[thing.index()] & mark != 0
    }

    fn onward(&self, thing: Term) -> impl Iterator<Item = Term> + '_ {
        let range = self.starts[thing.index()] as usize..self.starts[thing.index() + 1] as usize;
        self.links[range].iter().map(|link| link[1])
    }

    fn class(&self, word: &str) -> Column<'a> {
        Column::new(self.model.facts(), word)
    }

    fn shelve(&mut self, aside: &[Term]) {
        let [relationship, flow, trace] =
            ["cpm:CommonCoreRelationship", "cpm:Flow", "cpm:Trace"].map(|word| self.class(word));
        let (mut pending, mut bridges) = (aside.to_vec(), Vec::new());
        for &[subject, object] in &self.links {
            if self.is(object, FOREIGN)
                && !self.is(subject, FOREIGN | OWN)
                && (relationship.has(subject) || flow.has(subject))
            {
                // Such as the flow from a motor that is in no assembly.
                let is_bridge = self.onward(subject).any(|other| self.is(other, OWN)) && !trace.has(subject);
                if is_bridge { &mut bridges } else { &mut pending }.push([subject, object][usize::from(is_bridge)]);
            }
        }
        while let Some(thing) = pending.pop() {
            if !self.is(thing, SHELVED | OWN) {
                self.marks[thing.index()] |= SHELVED;
                pending.extend(self.onward(thing));
            }
        }
        let wanted = self
            .links
            .iter()
            .filter(|link| self.is(link[1], SHELVED) && !self.is(link[0], SHELVED) && !self.is(link[1], FOREIGN));
        bridges.extend(wanted.map(|link| link[1]));
        self.unshelve(bridges);
    }

    /// Returns what was taken from the shelf. Only an artifact or a usage brings a further artifact with it.
    fn unshelve(&mut self, mut pending: Vec<Term>) -> Vec<Term> {
        let (usage, mut taken) = (self.class("oam:Usage"), Vec::new());
        while let Some(thing) = pending.pop() {
            if self.is(thing, SHELVED) {
                self.marks[thing.index()] &= !SHELVED;
                taken.push(thing);
                let brings = |other: &Term| !self.is(*other, FOREIGN) || self.is(thing, FOREIGN) || usage.has(thing);
                pending.extend(self.onward(thing).filter(brings));
            }
        }
        taken
    }

    pub fn is_shelved(&self, subject: Term) -> bool {
        self.marks.get(subject.index()).is_some_and(|mark| mark & SHELVED != 0)
    }

    /// Takes the candidates from the shelf, with their flows, functional associations and dimensions. Returns all that this took.
    pub fn take(&mut self, candidates: &[Term]) -> FxHashSet<Term> {
        let mut taken: FxHashSet<Term> = self.unshelve(candidates.to_vec()).into_iter().collect();
        let [flow, functional, joint, tolerance] =
            ["cpm:Flow", "cpm:FunctionalAssociation", "oam:ArtifactAssociation", "oam:Tolerance"]
                .map(|word| self.class(word));
        // The joints of a catalog's own assembly come along only with that assembly.
        let (holders, mut pointing) = (self.class("oam:hasArtifactAssociation"), Vec::new());
        for &[subject, _] in self.links.iter().filter(|link| self.is(link[0], SHELVED) && taken.contains(&link[1])) {
            let is_inner_joint =
                || joint.has(subject) && holders.subjects(subject).any(|assembly| taken.contains(&assembly));
            let ends = || self.onward(subject).filter(|&other| self.is(other, FOREIGN));
            let is_kept = flow.has(subject)
                || functional.has(subject)
                || tolerance.has(subject) && ends().all(|end| !self.is(end, SHELVED));
            if is_kept && ends().any(|end| taken.contains(&end)) || is_inner_joint() {
                pointing.push(subject);
            }
        }
        taken.extend(self.unshelve(pointing));
        taken
    }

    /// The stated triples of some subjects.
    pub fn triples(&self, is_wanted: impl Fn(Term) -> bool) -> Vec<Triple> {
        let mut triples = Vec::new();
        self.model.each_stated(|triple| triples.extend(is_wanted(triple[0]).then_some(triple)));
        triples
    }
}
