//! The change that puts a candidate in the place of an artifact, or of one usage of it.
//!
//! The old part stays as it is described, outside the product, and a trace leads from it to the new one.

use rustc_hash::FxHashSet;

use super::change::{Change, Node};
use super::counterparts::Counterparts;
use crate::assembly::replacement::frame_of;
use crate::assembly::replacement::sheet::Step;
use crate::geometry;
use crate::graph::vocabulary::{SAME_AS, TYPE};
use crate::graph::{Term, Triple};
use crate::mechanics::alignment::Pose;
use crate::mechanics::kinematics::{Frame, Vector};

/// What belongs to the place rather than to the part, and so passes to whatever takes it.
const DUTIES: &str =
    "cpm:hasFunction cpm:hasRequirement cpm:hasSpecification cpm:hasBehavior cpm:hasFailureMode cpm:requires";
const ROLES: [&str; 2] = ["oam:Connector", "cpm:KeyCharacteristic"];
const FRAME: &str = "oam:origin oam:axis oam:xAxis oam:matrix oam:relativeTo oam:suA oam:suAlpha oam:suB oam:suBeta oam:suC oam:suGamma";

fn frame(pose: &Pose) -> Frame {
    Frame::new(pose.translation.vector, pose.rotation * Vector::z(), Some(pose.rotation * Vector::x()))
        .unwrap_or_default()
}

/// The model must state a replacement for the site, since that makes the rules say where it meets its neighbours.
pub fn substitute(mut new: Counterparts, site: Term, steps: &[&Step]) -> Change {
    let (part, usages) = (new.needs.part, new.column("oam:usageOf"));
    steps.iter().for_each(|step| new.rework(step));
    let is_whole = site == part || usages.subjects(part).count() == 1;
    if is_whole {
        new.redirect_all();
    } else {
        new.redirect_one(site);
    }
    new.pass_on_duties();
    new.seat(site, is_whole);

    let trace = new.mint(Some(site), "-trace");
    new.state_class(&trace, "cpm:Trace");
    new.state(&trace, "cpm:mapsFrom", part);
    new.state(&trace, "cpm:mapsTo", new.candidate);
    if site != part {
        new.state(&trace, "cpm:relates", site);
    }
    if !steps.is_empty() {
        let steps: Vec<&str> = steps.iter().map(|step| step.text.as_str()).collect();
        new.state(&trace, "cpm:description", Node::Text(format!("Reworked: {}.", steps.join("; "))));
    }
    new.change
}

impl Counterparts<'_> {
    /// The stated triples that name something of the old part and are not its own description.
    fn references(&self) -> Vec<Triple> {
        let mut own: FxHashSet<Term> = self.old.iter().copied().collect();
        let mut pending = self.old.clone();
        let outward =
            [self.word("cpm:subArtifactOf"), self.word("cpm:hasRequirement"), self.word("cpm:hasSpecification")];
        while let Some(thing) = pending.pop() {
            let inner = self
                .model
                .about(thing)
                .into_iter()
                .filter(|triple| triple[2].is_blank() && !outward.contains(&triple[1]));
            pending.extend(inner.map(|triple| triple[2]).filter(|&blank| own.insert(blank)));
        }
        let (graphs, terms, trace) = (self.model.graphs(), &self.model.facts().terms, self.column("cpm:Trace"));
        // A tolerance may be shared with the features of other parts, which keep it.
        let shared = self.word("oam:hasTolerance");
        let named = self.old.iter().flat_map(|&thing| graphs.triples(terms, [None, None, Some(thing)]));
        named
            .filter(|&[subject, property, _]| {
                !own.contains(&subject) && !trace.has(subject) && ![SAME_AS, shared].contains(&property)
            })
            .collect()
    }

    fn redirect(&mut self, triple @ [subject, property, object]: Triple) {
        let object = self.of(object);
        self.change.remove.push(triple);
        self.change.insert.push((subject.into(), property, object));
    }

    fn redirect_all(&mut self) {
        self.references().into_iter().for_each(|triple| self.redirect(triple));
        let holders = self.stated(self.needs.part, "cpm:subArtifactOf");
        self.change.remove.extend(&holders);
        self.copy_onto(&self.candidate.into(), holders);
    }

    /// What the other usages share with this one, such as a generic association or a chain, is copied for it.
    fn redirect_one(&mut self, site: Term) {
        let [usage_of, used_in, constraints, pairs, inherited] =
            ["oam:usageOf", "oam:usedIn", "oam:hasConstraint", "oam:hasKinematicPair", "aux:inherited/2"]
                .map(|word| self.column(word));
        let names: Vec<Term> = self.column("aux:siteName/2").objects(site).collect();
        let mut concerned: FxHashSet<Term> =
            names.iter().flat_map(|&name| used_in.subjects(name)).chain([site]).collect();
        let mut meetings: Vec<(Term, Term)> =
            self.column("aux:meets/5").rows(site).filter(|row| row[3] == row[4]).map(|row| (row[1], row[2])).collect();
        meetings.sort_by_key(|&(association, mating)| {
            [association, mating].map(|term| self.model.facts().terms.order(term))
        });
        meetings.dedup();
        let is_inherited = |holder: Term, part: Term| inherited.objects(holder).any(|known| known == part);
        let mut generic: Vec<Term> = meetings
            .iter()
            .filter(|&&(association, mating)| is_inherited(association, mating))
            .map(|meeting| meeting.0)
            .collect();
        generic.dedup();
        generic.into_iter().for_each(|association| self.spell_out(association));
        for (association, mating) in
            meetings.into_iter().filter(|&(association, mating)| !is_inherited(association, mating))
        {
            concerned.extend(
                [mating].into_iter().chain(constraints.objects(mating).filter(|&mate| !is_inherited(mating, mate))),
            );
            concerned.extend(pairs.objects(association));
            if let Some(generic) = usage_of.one(mating).filter(|_| self.stated(mating, "oam:mates").is_empty()) {
                self.copy_onto(&mating.into(), self.stated(generic, "oam:mates"));
            }
        }

        let (links, holders) = (self.column("oam:hasChainLink"), self.column("oam:hasToleranceChain"));
        let (mut copied, [source, destination]) =
            (Vec::new(), ["cpm:hasSource", "cpm:hasDestination"].map(|word| self.word(word)));
        for triple @ [subject, property, _] in self.references() {
            let chain = links.subjects(subject).next().unwrap_or(subject);
            if concerned.contains(&subject) {
                self.redirect(triple);
            } else if [source, destination].contains(&property) {
                self.copy_onto(&subject.into(), vec![triple]);
            } else if self.column("oam:ToleranceChain").has(chain) && !copied.contains(&chain) {
                copied.push(chain);
                let copy = self.copy(chain);
                holders
                    .subjects(chain)
                    .for_each(|holder| self.state(&holder.into(), "oam:hasToleranceChain", copy.clone()));
            }
        }
    }

    /// Gives the usage of a generic association its own copy of what it inherits.
    fn spell_out(&mut self, association: Term) {
        let Some(generic) = self.column("oam:usageOf").one(association) else { return };
        let matings: Vec<Term> = self.column("aux:mating/2").objects(association).collect();
        let [has_mating, has_pair, realized_by] =
            ["oam:hasFeatureAssociation", "oam:hasKinematicPair", "oam:realizedBy"].map(|word| self.word(word));
        let has_own_pair = self.column("oam:hasKinematicPair").has(association);
        let is_inherited = |&[_, property, object]: &Triple| {
            [TYPE, realized_by].contains(&property)
                || property == has_mating && matings.contains(&object)
                || property == has_pair && !has_own_pair
        };
        self.copy_onto(&association.into(), self.model.about(generic).into_iter().filter(is_inherited).collect());
        self.change.remove.extend(self.stated(association, "oam:usageOf"));
        for triple @ [.., assembly] in self.stated(association, "oam:usedIn") {
            self.change.remove.push(triple);
            self.state(&assembly.into(), "oam:hasArtifactAssociation", association);
        }
        self.change.remove.push([association, TYPE, self.word("oam:ArtifactAssociationUsage")]);
    }

    fn pass_on_duties(&mut self) {
        let roles = ROLES.map(|role| self.word(role));
        for thing in self.needs.features.iter().map(|need| need.feature).chain([self.needs.part]) {
            let heir = self.of(thing);
            let classes =
                self.model.about(thing).into_iter().filter(|triple| triple[1] == TYPE && roles.contains(&triple[2]));
            for [_, property, object] in self.stated(thing, DUTIES).into_iter().chain(classes) {
                self.change.insert.push((heir.clone(), property, object.into()));
            }
        }
    }

    fn state_frame(&mut self, subject: &Node, frame: &Frame) {
        self.state(subject, "oam:origin", frame.origin());
        self.state(subject, "oam:axis", frame.z_axis().direction());
        self.state(subject, "oam:xAxis", frame.x_direction());
    }

    /// Places the candidate so that its features lie where the old ones did, and moves the pair frames that it carries.
    fn seat(&mut self, site: Term, is_whole: bool) {
        let (facts, part, back) = (self.model.facts(), self.needs.part, frame(&self.back));
        let (distance, turn) = back.gap_to(&Frame::default());
        let is_moved = distance + turn > 1e-9;
        let mut seats = if is_whole { self.column("oam:usageOf").subjects(part).collect() } else { vec![site] };
        seats.sort_by_key(|&usage| facts.terms.order(usage));
        let is_plain = |assembly: Term| !self.column("aux:hasUsageOf/2").objects(assembly).any(|used| used == part);
        let has_plain_seat =
            is_whole && (seats.is_empty() || self.column("cpm:subArtifact").subjects(part).any(is_plain));
        seats.retain(|_| is_moved);
        seats.extend(has_plain_seat.then_some(part));
        for seat in seats {
            let mirrored = self.column("oam:hasMirroredPlacement").one(seat);
            let property = if mirrored.is_some() { "oam:hasMirroredPlacement" } else { "oam:hasPlacement" };
            let placement = self.column(property).one(seat);
            let heir = if seat == part { self.candidate } else { seat };
            // One that cannot be read is a finding already.
            let Some(old) = placement.map_or(Some(Frame::default()), |placement| frame_of(facts, placement)) else {
                continue;
            };
            self.retract(self.stated(heir, property));
            if is_moved || placement.is_some() {
                let node = self.change.blank();
                self.state(&heir.into(), property, node.clone());
                let pose = geometry::Pose { placement: old.isometry(), is_mirrored: mirrored.is_some() };
                self.state_frame(&node, &(pose * back.inverse().isometry().into()).placement.into());
            }
        }

        let names: Vec<Term> = self.column("aux:siteName/2").objects(site).chain(is_whole.then_some(part)).collect();
        for (link, carried) in [("oam:firstLink", "oam:firstFrame"), ("oam:secondLink", "oam:secondFrame")] {
            let (link, carried) = (self.column(link), self.column(carried));
            let mut frames: Vec<Term> =
                names.iter().flat_map(|&name| link.subjects(name)).flat_map(|pair| carried.objects(pair)).collect();
            frames.sort_by_key(|&node| facts.terms.order(node));
            frames.dedup();
            for node in frames.into_iter().filter(|_| is_moved) {
                if let Some(old) = frame_of(facts, node) {
                    self.retract(self.stated(node, FRAME));
                    self.state_frame(&node.into(), &back.compose(&old));
                }
            }
        }
    }
}
