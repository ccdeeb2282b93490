//! The model as triples to write: what was stated, or all that holds.

use rustc_hash::FxHashSet;

use super::built_in::HOME;
use super::{Model, Role};
use crate::Error;
use crate::graph::vocabulary::{self as v, IMPORTS, ONTOLOGY, SAME_AS, THING, TYPE};
use crate::graph::{Predicate, Term, Triple};
use crate::rules::{Origin, Rule, print, rdf};
use crate::words::grouped;

/// What to write besides the files that were given.
#[derive(Clone, Copy, Default)]
pub struct Export {
    /// The built-in ontology, and its rules that are plain SWRL.
    pub built_in: bool,
    /// The ontologies imported by IRI. Those imported by path are always merged.
    pub imports: bool,
}

impl Export {
    pub fn includes(self, role: Role) -> bool {
        match role {
            Role::Given | Role::Included => true,
            Role::BuiltIn => self.built_in,
            Role::Imported => self.imports,
        }
    }
}

impl Model {
    /// The stated quads. Merged files lose their ontology headers, and the imports that named them go too,
    /// since reading the result would otherwise load them a second time.
    pub(crate) fn stated_quads(&self, export: Export) -> Vec<(Triple, Option<Term>)> {
        let terms = &self.facts().terms;
        let headers = |wanted: &dyn Fn(Role) -> bool| -> FxHashSet<Term> {
            self.documents
                .quads(wanted)
                .filter(|(triple, _)| triple[1..] == [TYPE, ONTOLOGY])
                .map(|(triple, _)| triple[0])
                .collect()
        };
        let own = headers(&|role| role == Role::Given);
        let mut merged = headers(&|role| role != Role::Given && export.includes(role));
        let top = terms.find_iri(v::OAM.trim_end_matches('#')).filter(|_| own.is_empty() && export.built_in);
        merged.retain(|header| !own.contains(header) && Some(*header) != top);
        let is_merged_import = |&[_, property, object]: &Triple| {
            let iri = terms.text(object);
            let is_merged =
                if iri.starts_with(HOME) { export.built_in } else { export.imports || iri.starts_with("file:") };
            property == IMPORTS && is_merged && !self.missing_imports.contains(&object)
        };
        let quads = self.documents.quads(|role| export.includes(role)).filter(|(triple, _)| !is_merged_import(triple));
        let heir = own.iter().copied().min().or(top);
        let inherit = |([subject, property, object], graph): (Triple, _)| match (merged.contains(&subject), heir) {
            (true, Some(heir)) => (property == IMPORTS).then_some(([heir, property, object], graph)),
            _ => Some(([subject, property, object], graph)),
        };
        quads.filter_map(inherit).collect()
    }

    /// The rules of rule files as triples, and those that standard SWRL cannot hold, each with what it needs.
    pub(crate) fn rule_triples(&mut self, export: Export) -> (Vec<Triple>, Vec<(String, &'static str)>) {
        let facts = self.facts();
        let with_literals = facts.relations.iter().filter_map(|relation| match relation.predicate {
            Predicate::Property(property) => {
                relation.live_rows().any(|row| relation.args(row)[1].is_literal()).then_some(property)
            }
            _ => None,
        });
        let data_properties = facts.instances(v::DATATYPE_PROPERTY).into_iter().chain(with_literals).collect();
        let is_text = |rule: &&Rule| matches!(rule.origin, Origin::Text { .. });
        let rules: Vec<Rule> = self.exported_rules(export).filter(is_text).cloned().collect();
        let mut writer =
            rdf::Writer { terms: &mut self.engine.facts.terms, data_properties: &data_properties, triples: Vec::new() };
        let mut left_out = Vec::new();
        for rule in &rules {
            match rdf::extension_used(rule) {
                Some(extension) => left_out.push((rule.name.clone(), extension)),
                None => writer.rule(rule),
            }
        }
        left_out.dedup_by(|a, b| a.0 == b.0);
        (writer.triples, left_out)
    }

    /// The rules as a `.swrl` file.
    pub(crate) fn rule_text(&self, export: Export) -> String {
        let (mut body, mut last_name) = (String::new(), None);
        for rule in self.exported_rules(export) {
            if last_name.replace(&rule.name) != Some(&rule.name) || matches!(rule.origin, Origin::Node(_)) {
                let check = self.find_check(&rule.name).filter(|_| matches!(rule.origin, Origin::Text { .. }));
                let name = rule.name.replace(['\n', '\r'], " ");
                body += &check.map_or_else(
                    || format!("\n@rule {name}\n"),
                    |check| format!("\n@check {name} {}\n", check.severity.name()),
                );
                if !rule.comment.is_empty() {
                    body += &format!("@summary {}\n", rule.comment.trim().replace('\n', "\n    "));
                }
                if !rule.enabled || rule.problem.is_some() {
                    body += "@disabled\n";
                }
            }
            // An empty head would take the next rule for its own.
            let end = if rule.head.is_empty() && rule.report.is_none() { " ." } else { "" };
            body += &format!("{}{end}\n", print::rule(self.names(), rule));
        }
        let used = self.prefixes.iter().filter(|(prefix, _)| body.contains(&format!("{prefix}:")));
        used.map(|(prefix, namespace)| format!("@prefix {prefix}: <{namespace}> .\n")).collect::<String>() + &body
    }

    /// Every OWL tool has the rules of OWL itself, so those are never written.
    fn exported_rules(&self, export: Export) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(move |rule| {
            let is_wanted = |document: &super::documents::Document| {
                export.includes(document.role) && document.source.name() != super::built_in::OWL_RULES
            };
            self.document_of(&rule.origin).is_none_or(is_wanted)
        })
    }

    /// Every name of a thing is written with all its facts, so a group of n names gives n² links.
    fn refuse_large_groups(&self) -> Result<(), Error> {
        const MOST_COPIES: usize = 100_000_000;
        let facts = self.facts();
        let Some(largest) = facts.equality.groups().max_by_key(|group| (group.members.len(), group.representative))
        else {
            return Ok(());
        };
        let shown = facts.relations.iter().filter(|relation| relation.predicate.triple(&[TYPE; 2]).is_some());
        let rows = shown.flat_map(|relation| relation.live_rows().map(|row| relation.args(row)));
        let copies: usize =
            rows.map(|args| args.iter().map(|term| facts.equality.names(term).len()).product::<usize>() - 1).sum();
        if copies <= MOST_COPIES {
            return Ok(());
        }
        let message = format!(
            "{} has {} names through owl:sameAs, and writing each fact under all names takes {} more triples, \
             where the limit is {}. Ask for what you need with `oam query`",
            self.describe(largest.representative),
            grouped(largest.members.len()),
            grouped(copies),
            grouped(MOST_COPIES),
        );
        Err(Error::at(self.locate_term(largest.representative), message))
    }

    /// All that is stated or inferred, sorted, but for what is true of everything and, unless asked for,
    /// what is only about the built-in vocabulary or that of OWL.
    pub(crate) fn closure(&self, with_vocabulary: bool) -> Result<Vec<Triple>, Error> {
        self.refuse_large_groups()?;
        let facts = self.facts();
        let built_in: FxHashSet<Term> =
            self.documents.quads(|role| role == Role::BuiltIn).map(|(triple, _)| triple[0]).collect();
        let is_vocabulary =
            |subject: Term| built_in.contains(&subject) || v::is_language_term(facts.terms.text(subject));
        let is_worth_writing = |&triple: &Triple| {
            let is_trivial = triple[1..] == [TYPE, THING] || triple[1..] == [SAME_AS, triple[0]];
            !is_trivial && (with_vocabulary || !is_vocabulary(triple[0]))
                || self.is_stated(triple) && (with_vocabulary || self.is_own(triple))
        };
        let mut triples: Vec<Triple> =
            facts.triples(None, None, None).chain(self.intake.refused()).filter(is_worth_writing).collect();

        // Ranking the terms once makes the sort compare numbers rather than text.
        let mut used: Vec<Term> = vec![Term::NONE; facts.terms.count()];
        triples.iter().flatten().for_each(|&term| used[term.index()] = term);
        used.retain(|&term| term != Term::NONE);
        used.sort_unstable_by_key(|&term| facts.terms.order(term));
        let mut rank = vec![0u32; facts.terms.count()];
        used.iter().zip(1..).filter(|&(&term, _)| term != TYPE).for_each(|(term, place)| rank[term.index()] = place);
        triples.sort_unstable_by_key(|triple| triple.map(|term| rank[term.index()]));
        Ok(triples)
    }

    pub(crate) fn rdf_quad(&self, [subject, property, object]: Triple, graph: Option<Term>) -> Option<oxrdf::Quad> {
        let terms = &self.facts().terms;
        let resource = |term| oxrdf::NamedOrBlankNode::try_from(terms.to_rdf(term)).ok();
        let graph = graph.and_then(resource).map_or(oxrdf::GraphName::DefaultGraph, Into::into);
        Some(oxrdf::Quad::new(
            resource(subject)?,
            oxrdf::NamedNode::new_unchecked(terms.text(property)),
            terms.to_rdf(object),
            graph,
        ))
    }
}
