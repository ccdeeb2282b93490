//! What stands on the new part for each thing of the old one. What it lacks, or gets by rework, is stated anew.

use rustc_hash::{FxHashMap, FxHashSet};

use super::change::{Change, Node};
use crate::Model;
use crate::assembly::replacement::Seating;
use crate::assembly::replacement::needs::{FeatureNeed, Needs};
use crate::assembly::replacement::sheet::{Cut, EXACT, Step};
use crate::assembly::replacement::shelf::{Column, Quantity, Shape, Shelf, word};
use crate::graph::vocabulary::TYPE;
use crate::graph::{Facts, Term, Triple, local_name};
use crate::mechanics::alignment::Pose;
use crate::mechanics::kinematics::Vector;

pub struct Counterparts<'a> {
    pub model: &'a Model,
    /// Those of the whole catalog, of which the model has only some candidates.
    all_facts: &'a Facts,
    pub shelf: &'a Shelf<'a>,
    pub needs: &'a Needs,
    pub candidate: Term,
    /// Carries the old part's coordinates to the candidate's.
    pub back: Pose,
    /// The old part, its features, and their tolerances and datums.
    pub old: Vec<Term>,
    pub change: Change,
    known: FxHashMap<Term, Node>,
    /// The names that this change has made.
    minted: FxHashSet<String>,
}

impl<'a> Counterparts<'a> {
    pub fn new(
        model: &'a Model,
        all_facts: &'a Facts,
        shelf: &'a Shelf<'a>,
        needs: &'a Needs,
        candidate: Term,
        seating: &Seating,
    ) -> Self {
        let facts = model.facts();
        let features = facts.objects(needs.part, word(facts, "cpm:hasFeature"));
        let [toleranced, between, datums, tolerance] =
            ["oam:hasTolerance", "oam:between", "oam:establishedBy", "oam:Tolerance"]
                .map(|word| Column::new(facts, word));
        let is_within = |&dimension: &Term| {
            tolerance.has(dimension) && between.objects(dimension).all(|end| features.contains(&end))
        };
        let attached = |&feature: &Term| {
            toleranced
                .objects(feature)
                .chain(between.subjects(feature).filter(is_within))
                .chain(datums.subjects(feature))
        };
        let mut old: Vec<Term> =
            features.iter().flat_map(attached).chain(features.iter().copied()).chain([needs.part]).collect();
        old.sort_by_key(|&thing| facts.terms.order(thing));
        old.dedup();
        let served =
            needs.features.iter().zip(&seating.served).filter_map(|(need, new)| Some((need.feature, (*new)?.into())));
        let known = served.chain([(needs.part, candidate.into())]).collect();
        let (change, minted) = Default::default();
        let back = seating.pose.inverse();
        Counterparts { model, all_facts, shelf, needs, candidate, back, old, change, known, minted }
    }

    pub fn word(&self, name: &str) -> Term {
        word(self.model.facts(), name)
    }

    pub fn column(&self, name: &str) -> Column<'a> {
        Column::new(self.model.facts(), name)
    }

    pub fn state(&mut self, subject: &Node, property: &str, object: impl Into<Node>) {
        let property = if property == "a" { TYPE } else { self.word(property) };
        self.change.insert.push((subject.clone(), property, object.into()));
    }

    pub fn state_class(&mut self, subject: &Node, class: &str) {
        self.state(subject, "a", self.word(class));
    }

    /// The stated triples of a subject with any of these properties, which have spaces between.
    pub fn stated(&self, subject: Term, properties: &str) -> Vec<Triple> {
        let properties: Vec<Term> = properties.split_whitespace().map(|name| self.word(name)).collect();
        self.model.about(subject).into_iter().filter(|triple| properties.contains(&triple[1])).collect()
    }

    /// Takes triples out, and with them the blank nodes that nothing else has.
    pub fn retract(&mut self, mut triples: Vec<Triple>) {
        let (graphs, terms) = (self.model.graphs(), &self.model.facts().terms);
        while let Some(triple) = triples.pop() {
            if !self.change.remove.contains(&triple) {
                self.change.remove.push(triple);
                if triple[2].is_blank() && graphs.triples(terms, [None, None, Some(triple[2])]).count() == 1 {
                    triples.extend(self.model.about(triple[2]));
                }
            }
        }
    }

    /// A name after the candidate, or a blank node for a blank one.
    pub fn mint(&mut self, like: Option<Term>, suffix: &str) -> Node {
        let terms = &self.model.facts().terms;
        if self.candidate.is_blank() || like.is_some_and(Term::is_blank) {
            return self.change.blank();
        }
        let stem =
            format!("{}-{}{suffix}", terms.text(self.candidate), like.map_or("", |like| local_name(terms.text(like))));
        let mut names = (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}-{number}") });
        Node::Iri(names.find(|name| terms.find_iri(name).is_none() && self.minted.insert(name.clone())).unwrap_or(stem))
    }

    /// The thing itself, unless it is the old part's.
    pub fn of(&mut self, thing: Term) -> Node {
        if let Some(node) = self.known.get(&thing) {
            return node.clone();
        }
        match self.old.contains(&thing) {
            false => thing.into(),
            true if self.column("cpm:Feature").has(thing) => self.construct(thing),
            true if self.column("oam:DimensionalTolerance").has(thing) => self.dimension(thing),
            true => self.copy(thing),
        }
    }

    /// A copy with the counterparts of all that it names, and with copies of its parts.
    pub fn copy(&mut self, thing: Term) -> Node {
        if let Some(node) = self.known.get(&thing) {
            return node.clone();
        }
        let node = self.mint(Some(thing), "");
        self.known.insert(thing, node.clone());
        self.copy_onto(&node, self.model.about(thing));
        node
    }

    pub fn copy_onto(&mut self, subject: &Node, triples: Vec<Triple>) {
        let parts = [
            "oam:hasFeatureAssociation",
            "oam:hasRepresentation",
            "oam:hasConstraint",
            "oam:hasKinematicPair",
            "oam:hasChainLink",
        ];
        let parts = parts.map(|name| self.word(name));
        for [_, property, object] in triples {
            let is_part =
                !object.is_literal() && parts.contains(&property) || object.is_blank() && !self.old.contains(&object);
            let object = if is_part { self.copy(object) } else { self.of(object) };
            self.change.insert.push((subject.clone(), property, object));
        }
    }

    /// States where an old feature lies, on the candidate.
    fn place(&mut self, subject: &Node, like: Term, shift: Vector) {
        if let Some(origin) = self.shelf.origin.vector(like) {
            self.state(subject, "oam:origin", self.back.rotation * (origin + shift) + self.back.translation.vector);
        }
        for (property, column) in [("oam:axis", self.shelf.axis), ("oam:xAxis", self.shelf.x_axis)] {
            if let Some(direction) = column.vector(like) {
                self.state(subject, property, self.back.rotation * direction);
            }
        }
    }

    fn new_feature(&mut self, like: Term) -> Node {
        let node = self.mint(Some(like), "");
        self.known.insert(like, node.clone());
        self.state(&self.candidate.into(), "cpm:hasFeature", node.clone());
        self.place(&node, like, Vector::zeros());
        self.copy_onto(&node, self.stated(like, "cpm:name"));
        node
    }

    /// A reference plane, axis or port. The candidate need not have a surface there, so none is claimed.
    fn construct(&mut self, like: Term) -> Node {
        let node = self.new_feature(like);
        match self.shelf.shape(like) {
            Shape::Constructed | Shape::Unknown => self.copy_onto(&node, self.classes(like)),
            Shape::Face => self.state_class(&node, "oam:PlanarFeature"),
            Shape::Sphere => self.state_class(&node, "oam:PointFeature"),
            _ => self.state_class(&node, "oam:LineFeature"),
        }
        self.copy_onto(&node, self.stated(like, "cpm:subFeature"));
        node
    }

    /// Those that say what it is. That it is a datum concerns only the old part's tolerances.
    fn classes(&self, feature: Term) -> Vec<Triple> {
        let datum = self.word("oam:DatumFeature");
        self.model.about(feature).into_iter().filter(|triple| triple[1] == TYPE && triple[2] != datum).collect()
    }

    /// The candidate's tolerance on the same size. Without one, a dimension that has no limits of its own.
    fn dimension(&mut self, old: Term) -> Node {
        let (shelf, between) = (self.shelf, self.column("oam:between"));
        let holder = shelf.tolerances.subjects(old).filter(|feature| self.old.contains(feature)).min();
        let bounded = holder.and_then(|feature| shelf.bounded(feature, old));
        let ends: Vec<Node> = between.objects(old).map(|end| self.of(end)).collect();
        let holder = holder.map(|feature| self.of(feature));
        let found = match (&holder, bounded, &ends[..]) {
            (Some(Node::Known(feature)), Some((quantity, factor)), _) => {
                shelf.tolerances_on(*feature, quantity).find(|found| found.1 == factor).map(|found| found.0)
            }
            (_, _, [Node::Known(first), Node::Known(second)]) => between.subjects(*first).find(|&other| {
                self.column("oam:DimensionalTolerance").has(other) && between.objects(other).any(|end| end == *second)
            }),
            _ => None,
        };
        let node = found.map_or_else(|| self.mint(Some(old), ""), Node::Known);
        self.known.insert(old, node.clone());
        if found.is_none() {
            self.state_class(&node, "oam:DimensionalTolerance");
            self.copy_onto(&node, self.stated(old, "cpm:name cpm:measures oam:between"));
            if let Some(holder) = holder {
                self.state(&holder, "oam:hasTolerance", node.clone());
                if let (Node::Known(feature), Some((quantity, factor))) = (holder, bounded) {
                    self.state_band(&node, feature, quantity, factor);
                }
            }
        }
        node
    }

    /// The limits that the candidate gives in another form, such as on the radius or as a general tolerance.
    fn state_band(&mut self, dimension: &Node, feature: Term, quantity: Quantity, factor: f64) {
        for (property, limit) in ["oam:lowerLimit", "oam:upperLimit"]
            .into_iter()
            .zip(self.shelf.band(feature, quantity).into_iter().flatten())
        {
            self.state(dimension, property, Node::Number(limit / factor));
        }
    }

    /// Takes a size off a feature, with the tolerances on it. One that nothing else names goes altogether.
    fn retract_size(&mut self, feature: Term, quantity: Quantity) {
        let (has_tolerance, holders) = (self.word("oam:hasTolerance"), Column::new(self.all_facts, "oam:hasTolerance"));
        self.retract(self.stated(feature, quantity.word()));
        self.retract(self.stated(feature, if quantity == Quantity::DIAMETER { "oam:radius" } else { "" }));
        for (stale, _) in self.shelf.tolerances_on(feature, quantity) {
            let mentions = self.model.graphs().triples(&self.model.facts().terms, [None, None, Some(stale)]).count();
            if mentions == 1 && holders.subjects(stale).eq([feature]) {
                self.retract(self.model.about(stale));
            }
            self.retract(vec![[feature, has_tolerance, stale]]);
        }
    }

    /// Gives a feature another size. It gets the old feature's tolerance if that serves, or else the limits that are needed.
    fn resize(&mut self, feature: Term, need: &FeatureNeed, quantity: Quantity, size: f64) {
        let (node, shelf) = (Node::Known(feature), self.shelf);
        let (old_size, old_band) = (shelf.size(need.feature, quantity), shelf.band(need.feature, quantity));
        let limits = need.sizes.iter().find(|one| one.quantity == quantity && one.is_toleranced).map(|one| one.range);
        // The size from which a fit counts may lie outside its limits, as 16 does for r6.
        let size = old_size.filter(|_| limits.is_some()).unwrap_or(size);
        self.retract_size(feature, quantity);
        self.state(&node, quantity.word(), Node::Number(size));
        let old_serves = match limits {
            Some([least, most]) => old_band.is_some_and(|[min, max]| least - EXACT <= min && max <= most + EXACT),
            None => old_size.is_some_and(|old| (old - size).abs() < EXACT),
        };
        let old: Vec<(Term, f64)> = shelf.tolerances_on(need.feature, quantity).collect();
        if old_serves && !old.is_empty() {
            for (tolerance, _) in old {
                let copy = self.copy(tolerance);
                self.state(&node, "oam:hasTolerance", copy);
            }
        } else if limits.is_some() || !old.is_empty() {
            // Chains take it for the old one, so it bounds the radius if that did.
            let (tolerance, factor) = (self.change.blank(), old.first().map_or(1.0, |first| first.1));
            self.known.extend(old.iter().filter(|one| one.1 == factor).map(|one| (one.0, tolerance.clone())));
            self.state(&node, "oam:hasTolerance", tolerance.clone());
            self.state_class(&tolerance, "oam:DimensionalTolerance");
            self.state(
                &tolerance,
                "cpm:measures",
                self.word(if factor == 1.0 { quantity.word() } else { "oam:radius" }),
            );
            let numbers = [size].into_iter().chain(limits.into_iter().flatten());
            for (property, number) in ["oam:nominal", "oam:lowerLimit", "oam:upperLimit"].into_iter().zip(numbers) {
                self.state(&tolerance, property, Node::Number(number / factor));
            }
        }
    }

    /// States the candidate as it is after a step of rework.
    pub fn rework(&mut self, step: &Step) {
        let need = &self.needs.features[step.need];
        let Some(&Node::Known(feature)) = self.known.get(&need.feature) else {
            let node = self.new_feature(need.feature);
            let sizes = self.stated(
                need.feature,
                "oam:diameter oam:radius oam:width oam:length oam:depth oam:threadSize oam:threadPitch",
            );
            self.copy_onto(&node, [self.classes(need.feature), sizes].concat());
            for tolerance in self.shelf.tolerances.objects(need.feature).filter(|&found| self.shelf.limits.has(found)) {
                let copy = self.copy(tolerance);
                self.state(&node, "oam:hasTolerance", copy);
            }
            return;
        };
        let node = Node::Known(feature);
        let move_to = |counterparts: &mut Self, along: f64| {
            if let Some(locus) = need.locus.filter(|_| counterparts.shelf.origin.has(feature)) {
                counterparts.retract(counterparts.stated(feature, "oam:origin oam:axis oam:xAxis"));
                counterparts.place(&node, need.feature, locus.axis * along);
            }
        };
        match (step.cut, &need.thread) {
            (Cut::Size(quantity, size), _) => self.resize(feature, need, quantity, size),
            (Cut::Face, _) => move_to(self, 0.0),
            (Cut::Span([start, end]), _) => {
                move_to(self, start);
                self.resize(feature, need, Quantity::along(need.shape), end - start);
            }
            (Cut::Thread, Some(thread)) => {
                self.state_class(&node, "oam:Thread");
                self.copy_onto(&node, self.stated(thread.like, "oam:threadSize oam:threadPitch"));
                thread.form.into_iter().for_each(|(major, ..)| self.resize(feature, need, Quantity::DIAMETER, major));
            }
            (Cut::Whole | Cut::Thread, _) => {}
        }
    }
}
