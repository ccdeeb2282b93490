//! Changes the stated facts of a loaded model.
//!
//! The graphs change at once, and the consequences follow at [`Model::settle`]. A triple is stated while any graph
//! holds it. The built-in ontology and the class expressions of rule files lie in no graph, and cannot be changed.

use std::fmt::Write as _;

use super::Model;
use super::read_quads;
use crate::Error;
use crate::formats::Source;
use crate::graph::sparql::is_same_value;
use crate::graph::vocabulary::{IS_RULE_ENABLED, SWRL, TYPE};
use crate::graph::{Facts, Graphs, Quad, Scope, Triple};

impl Model {
    /// Takes the triples of `remove` out of the stated facts, puts those of `insert` in, and updates the consequences.
    ///
    /// Both are Turtle, with the model's prefixes declared. No file is changed.
    /// A value is removed as it was written or as a query shows it, so `25.4` removes `25.40` and `"1 in"`.
    /// A triple that is not stated is passed over.
    ///
    /// # Errors
    ///
    /// If a text is no Turtle, `remove` has a blank node, or a rule cannot run afterwards. The model is then as it was.
    pub fn edit(&mut self, remove: &str, insert: &str) -> Result<(), Error> {
        let (remove, insert) = (self.parse_turtle("remove", remove)?, self.parse_turtle("insert", insert)?);
        if remove.iter().flatten().any(|term| term.is_blank()) {
            return Err(Error::new("a blank node in the triples to remove names nothing in the model"));
        }
        let shown = remove.iter().flat_map(|&triple| self.stated_as(triple, Scope::All)).map(|(triple, _)| triple);
        self.update(&Vec::from_iter(shown), &insert)
    }

    fn parse_turtle(&mut self, name: &str, text: &str) -> Result<Vec<Triple>, Error> {
        let mut triples = Vec::new();
        if !text.is_empty() {
            let source = Source::from_text(&format!("{name}.ttl"), self.with_prefixes(text))?;
            read_quads(&source, &mut self.engine.facts.terms, |(triple, _), _| triples.push(triple))?;
        }
        Ok(triples)
    }

    /// Declares the prefixes that the text may use on its first line, so that line numbers stay right.
    pub(crate) fn with_prefixes(&self, text: &str) -> String {
        let mut declared = String::new();
        for (prefix, namespace) in self.prefixes.iter().filter(|(prefix, _)| text.contains(&format!("{prefix}:"))) {
            let _ = write!(declared, "@prefix {prefix}: <{namespace}> . ");
        }
        declared + text
    }

    /// Removes from every graph, and inserts into the default graph.
    pub(crate) fn update(&mut self, remove: &[Triple], insert: &[Triple]) -> Result<(), Error> {
        let graphs = self.graphs();
        let held = remove.iter().flat_map(|&triple| graphs.holding(triple).map(move |graph| ((triple, graph), false)));
        let mut changes: Vec<(Quad, bool)> = held.chain(insert.iter().map(|&triple| ((triple, None), true))).collect();
        changes.retain(|&(quad, is_held)| self.set_stated(quad, is_held));
        let outcome = self.settle();
        if outcome.is_err() {
            changes.into_iter().rev().for_each(|(quad, is_held)| _ = self.set_stated(quad, !is_held));
            self.start_again()?;
        }
        outcome
    }

    /// The user's stated quads.
    pub(crate) fn graphs(&self) -> &Graphs {
        self.graphs.get_or_init(|| Graphs::new(&self.facts().terms, self.documents.editable_quads()))
    }

    /// Puts a quad in, or takes it out. Returns whether that changed its graph.
    pub(crate) fn set_stated(&mut self, quad: Quad, is_held: bool) -> bool {
        self.graphs();
        let is_change = self.graphs.get_mut().is_some_and(|graphs| graphs.set(&self.engine.facts.terms, quad, is_held));
        self.is_edited |= is_change;
        self.unsettled.extend(is_change.then_some(quad.0));
        is_change
    }

    /// Puts these quads in the place of all that the files state. [`Model::reason`] must follow.
    pub(crate) fn restate(&mut self, quads: impl Iterator<Item = Quad>) {
        self.graphs = Graphs::new(&self.facts().terms, quads).into();
        self.is_edited = true;
        self.take_in_again();
    }

    /// The stated quads that a query shows as this one: in another spelling, or before their value was converted.
    pub(crate) fn stated_as(&self, [subject, property, object]: Triple, scope: Scope) -> Vec<Quad> {
        let terms = &self.facts().terms;
        let key = (!self.intake.may_convert(property)).then(|| terms.key(object));
        let shows_as = |&(triple, _): &Quad| {
            [triple[2]]
                .into_iter()
                .chain(self.intake.converted(self.facts(), triple))
                .any(|shown| is_same_value(terms, shown, object))
        };
        self.graphs().matching(terms, [Some(subject), Some(property), key], scope).filter(shows_as).collect()
    }

    /// Brings the consequences up to date with the graphs. After an error, mend the graphs and start again.
    pub(crate) fn settle(&mut self) -> Result<(), Error> {
        let mut changed = std::mem::take(&mut self.unsettled);
        changed.sort_unstable();
        changed.dedup();
        let is_held =
            |triple: Triple| self.graphs().holding(triple).next().is_some() || self.documents.is_fixed(triple);
        changed.retain(|&triple| is_held(triple) != self.is_stated(triple));
        if changed.is_empty() {
            return Ok(());
        }
        let is_rule_word = |term| term == IS_RULE_ENABLED || self.facts().terms.text(term).starts_with(SWRL);
        let has_rules = self.rules.iter().any(|rule| matches!(rule.origin, crate::rules::Origin::Node(_)));
        let shapes_rules = |&triple: &Triple| {
            let is_list = matches!(triple[1], crate::graph::vocabulary::FIRST | crate::graph::vocabulary::REST);
            is_rule_word(if triple[1] == TYPE { triple[2] } else { triple[1] }) || is_list && has_rules
        };
        if changed.iter().any(|triple| shapes_rules(triple) || self.intake.affects_others(self.facts(), *triple)) {
            return self.start_again();
        }
        let (remove, insert): (Vec<Triple>, Vec<Triple>) =
            changed.into_iter().partition(|&triple| self.is_stated(triple));
        remove.into_iter().for_each(|triple| self.intake.remove(&mut self.engine.facts, triple));
        self.intake.add_all(&mut self.engine.facts, insert.into_iter());
        self.engine.update().map_err(|error| self.rule_error(error))
    }

    fn take_in_again(&mut self) {
        self.unsettled.clear();
        self.engine.facts = Facts::with_terms(std::mem::take(&mut self.engine.facts.terms));
        self.take_in_documents();
        self.read_ontology_rules();
    }

    /// Derives everything from the graphs.
    pub(crate) fn start_again(&mut self) -> Result<(), Error> {
        self.take_in_again();
        self.reason()
    }
}
