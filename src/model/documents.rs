//! The stated triples, file by file, and the lines that they stand on.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashSet;

use super::interning::read_quads;
use crate::error::Warning;
use crate::formats::{Source, Syntax};
use crate::geometry::Origin;
use crate::graph::{Quad, Term, Terms, Triple};
use crate::{Error, Location};

/// How a document came to be loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    BuiltIn,
    Given,
    /// Imported by its path, as a part of one model that is split over files.
    Included,
    /// Imported by its ontology IRI.
    Imported,
}

pub struct Document {
    pub source: Source,
    pub role: Role,
    pub prefixes: Vec<(String, String)>,
    range: Range<usize>,
}

impl Document {
    /// Whether its triples are the user's facts, rather than built in or part of a rule.
    pub fn is_editable(&self) -> bool {
        self.role != Role::BuiltIn && self.source.syntax() != Syntax::Rules
    }
}

#[derive(Default)]
pub struct Documents {
    pub list: Vec<Document>,
    /// The triples of all documents, in the order in which they were read.
    triples: Vec<Triple>,
    /// The line of each, or 0.
    lines: Vec<u32>,
    /// The position and graph name of each triple that is not in the default graph.
    named: Vec<(usize, Term)>,
    index: OnceLock<Index>,
    /// How many places were asked for without the index.
    searches: AtomicUsize,
    fixed: OnceLock<FxHashSet<Triple>>,
}

/// Built once more than a few places are asked for.
struct Index {
    /// Positions, by subject and then by triple. Among equal triples, the user's go before built-in ones.
    sorted: Vec<u32>,
    /// For each term, where its positions end in `sorted`.
    ends: Vec<u32>,
    /// For each term, the first position at which it is a subject, and the first at which it is anything else.
    first: Vec<[u32; 2]>,
}

const NOWHERE: u32 = u32::MAX;
/// So many passes over the triples cost about as much as the index.
const SEARCHES_BEFORE_INDEX: usize = 12;

impl Documents {
    pub fn read(
        &mut self,
        source: Source,
        role: Role,
        terms: &mut Terms,
        warnings: &mut Vec<Warning>,
    ) -> Result<usize, Error> {
        let start = self.triples.len();
        let summary = read_quads(&source, terms, |(triple, graph), line| {
            self.lines.push(line);
            self.named.extend(graph.map(|graph| (self.triples.len(), graph)));
            self.triples.push(triple);
        })?;
        warnings.extend(summary.warnings.into_iter().map(Warning::from));
        Ok(self.push(Document { source, role, prefixes: summary.prefixes, range: start..self.triples.len() }))
    }

    /// Adds a rule file, whose triples are those of its class expressions.
    pub fn add_rule_file(
        &mut self,
        source: Source,
        role: Role,
        prefixes: Vec<(String, String)>,
        triples: &[(Triple, u32)],
    ) {
        let start = self.triples.len();
        self.triples.extend(triples.iter().map(|&(triple, _)| triple));
        self.lines.extend(triples.iter().map(|&(_, line)| line));
        self.push(Document { source, role, prefixes, range: start..self.triples.len() });
    }

    fn push(&mut self, document: Document) -> usize {
        self.index.take();
        self.fixed.take();
        self.list.push(document);
        self.list.len() - 1
    }

    /// The same list, with only the triples that no edit can take away.
    pub fn without_editable(&self) -> Documents {
        let mut copy = Documents::default();
        for document in &self.list {
            let start = copy.triples.len();
            if !document.is_editable() {
                copy.triples.extend(self.triples(document));
                copy.lines.extend(&self.lines[document.range.clone()]);
            }
            let (source, prefixes) = (document.source.clone(), document.prefixes.clone());
            copy.push(Document { source, role: document.role, prefixes, range: start..copy.triples.len() });
        }
        copy
    }

    pub fn all_triples(&self) -> &[Triple] {
        &self.triples
    }

    pub fn triples(&self, document: &Document) -> &[Triple] {
        &self.triples[document.range.clone()]
    }

    /// The triples of the documents with a role that `wanted` accepts, each with its graph.
    pub fn quads(&self, wanted: impl Fn(Role) -> bool) -> impl Iterator<Item = (Triple, Option<Term>)> {
        self.list.iter().filter(move |document| wanted(document.role)).flat_map(|document| self.quads_of(document))
    }

    pub fn quads_of(&self, document: &Document) -> impl Iterator<Item = Quad> {
        document.range.clone().map(|position| {
            let graph = self.named.binary_search_by_key(&position, |&(named, _)| named).ok();
            (self.triples[position], graph.map(|found| self.named[found].1))
        })
    }

    pub fn editable_quads(&self) -> impl Iterator<Item = Quad> {
        self.list.iter().filter(|document| document.is_editable()).flat_map(|document| self.quads_of(document))
    }

    /// The triples that no edit can take away.
    pub fn fixed_triples(&self) -> impl Iterator<Item = Triple> {
        self.list.iter().filter(|document| !document.is_editable()).flat_map(|document| self.triples(document)).copied()
    }

    pub fn is_fixed(&self, triple: Triple) -> bool {
        self.fixed.get_or_init(|| self.fixed_triples().collect()).contains(&triple)
    }

    pub fn has_named_graphs(&self) -> bool {
        !self.named.is_empty()
    }

    /// Does now what the first question for a place would do.
    pub fn find_places(&self) {
        self.index();
    }

    fn own_first(&self) -> impl DoubleEndedIterator<Item = &Document> {
        let of_kind = |is_own| self.list.iter().filter(move |document| (document.role != Role::BuiltIn) == is_own);
        of_kind(true).chain(of_kind(false))
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let positions = || self.own_first().flat_map(|document| document.range.clone());
            let terms = self.triples.iter().flatten().map(|term| term.index() + 1).max().unwrap_or(0);
            let (mut first, mut ends) = (vec![[NOWHERE; 2]; terms], vec![0; terms]);
            for position in positions().rev() {
                ends[self.triples[position][0].index()] += 1;
                for (column, term) in self.triples[position].into_iter().enumerate() {
                    first[term.index()][column.min(1)] = position as u32;
                }
            }
            // Each count becomes a start, and moves to the end as its subject's positions are filled in.
            ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
            let mut sorted = vec![0; self.triples.len()];
            for position in positions() {
                let end = &mut ends[self.triples[position][0].index()];
                sorted[*end as usize] = position as u32;
                *end += 1;
            }
            let triple = |position: &u32| self.triples[*position as usize];
            sorted.chunk_by_mut(|a, b| triple(a)[0] == triple(b)[0]).for_each(|same| same.sort_by_key(triple));
            Index { sorted, ends, first }
        })
    }

    fn positions_about(&self, subject: Term) -> &[u32] {
        let Index { sorted, ends, .. } = self.index();
        let end_of = |term: usize| ends.get(term).map_or(sorted.len(), |&end| end as usize);
        &sorted[subject.index().checked_sub(1).map_or(0, end_of)..end_of(subject.index())]
    }

    /// Where the triple stands.
    pub fn position(&self, triple: Triple) -> Option<usize> {
        if self.index.get().is_none() && self.searches.fetch_add(1, Ordering::Relaxed) < SEARCHES_BEFORE_INDEX {
            let find = |document: &Document| {
                Some(document.range.start + self.triples(document).iter().position(|&other| other == triple)?)
            };
            return self.own_first().find_map(find);
        }
        let sorted = self.positions_about(triple[0]);
        let position =
            *sorted.get(sorted.partition_point(|&position| self.triples[position as usize] < triple))? as usize;
        (self.triples[position] == triple).then_some(position)
    }

    /// The triples that have this subject.
    pub fn about(&self, subject: Term) -> impl Iterator<Item = Triple> + '_ {
        self.positions_about(subject).iter().map(|&position| self.triples[position as usize])
    }

    fn first(&self, term: Term, column: usize) -> Option<usize> {
        let position = self.index().first.get(term.index())?[column];
        (position != NOWHERE).then_some(position as usize)
    }

    /// Where the term is first described, or else first mentioned.
    pub fn position_of_term(&self, term: Term) -> Option<usize> {
        self.first(term, 0).or_else(|| self.first(term, 1))
    }

    /// The first triple that points to a blank node.
    pub fn holder(&self, blank: Term) -> Option<Triple> {
        Some(self.triples[self.first(blank, 1)?])
    }

    pub fn document_at(&self, position: usize) -> &Document {
        &self.list[self.list.partition_point(|document| document.range.end <= position)]
    }

    /// For a triple that is recognised from a file's geometry and not stated in it, the faces that show it.
    pub fn recognised_from(&self, position: usize) -> Option<&[Origin]> {
        let document = self.document_at(position);
        document.source.recognised_from(position - document.range.start)
    }

    /// The triples that the user's files state in so many words.
    pub fn unrecognised(&self) -> impl Iterator<Item = Triple> {
        let positions =
            self.list.iter().filter(|document| document.is_editable()).flat_map(|document| document.range.clone());
        positions.filter(|&position| self.recognised_from(position).is_none()).map(|position| self.triples[position])
    }

    pub fn location(&self, position: usize) -> Location {
        let document = self.document_at(position);
        let quad = position - document.range.start;
        Location::new(document.source.name_at(quad), Some(self.lines[position]))
    }
}
