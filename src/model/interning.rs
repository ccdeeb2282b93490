//! Reads a source's quads into interned terms. For a large source, a second thread interns while the first parses.

use std::ops::Range;
use std::sync::mpsc::sync_channel;

use oxrdf::{GraphNameRef, QuadRef, TermRef};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::formats::{Source, Summary};
use crate::graph::{Quad, Term, Terms};

/// A batch of this many bytes stays in the processor's cache.
const BATCH: usize = 1 << 16;

/// What a piece of a batch's text is. A quad keeps each term of the one before it that no piece replaces.
#[derive(Clone, Copy)]
enum Piece {
    /// With its place in the quad.
    Iri(u8),
    Blank(u8),
    DefaultGraph,
    /// These two hold for the literals that follow.
    Datatype,
    Language,
    Literal,
    Text,
    /// The quad is complete, and stands on this line.
    End(u32),
}

const OBJECT: u8 = 2;
const GRAPH: u8 = 3;
/// Not a place in a quad, but in [`Batch::last`].
const DATATYPE: u8 = 4;

#[derive(Default)]
struct Batch {
    text: String,
    /// Each with where it ends in the text.
    pieces: Vec<(Piece, usize)>,
    /// The IRI that each place holds, if it holds one.
    last: [Range<usize>; 5],
    is_in_named_graph: bool,
}

impl Batch {
    #[inline(always)]
    fn add(&mut self, piece: Piece, text: &str) {
        self.text.push_str(text);
        self.pieces.push((piece, self.text.len()));
    }

    #[inline(always)]
    fn add_iri(&mut self, place: u8, piece: Piece, iri: &str) {
        let last = &mut self.last[usize::from(place)];
        // IRIs differ at their ends, so that is the place to look first.
        let (known, new) = (&self.text.as_bytes()[last.clone()], iri.as_bytes());
        if known.is_empty() || known.last() != new.last() || known != new {
            *last = self.text.len()..self.text.len() + iri.len();
            self.add(piece, iri);
        }
    }

    #[inline(always)]
    fn add_other(&mut self, place: u8, piece: Piece, text: &str) {
        self.last[usize::from(place)] = 0..0;
        self.add(piece, text);
    }

    #[inline(always)]
    fn add_term(&mut self, place: u8, term: TermRef<'_>) {
        match term {
            TermRef::NamedNode(iri) => self.add_iri(place, Piece::Iri(place), iri.as_str()),
            TermRef::BlankNode(node) => self.add_other(place, Piece::Blank(place), node.as_str()),
            TermRef::Literal(literal) => {
                match (literal.language(), literal.datatype()) {
                    (Some(tag), _) => self.add_other(DATATYPE, Piece::Language, tag),
                    (None, oxrdf::vocab::xsd::STRING) => return self.add_other(OBJECT, Piece::Text, literal.value()),
                    (None, datatype) => self.add_iri(DATATYPE, Piece::Datatype, datatype.as_str()),
                }
                self.add_other(OBJECT, Piece::Literal, literal.value());
            }
        }
    }

    fn push(&mut self, quad: QuadRef<'_>, line: u32) {
        self.add_term(0, quad.subject.into());
        self.add_term(1, quad.predicate.into());
        self.add_term(OBJECT, quad.object);
        match quad.graph_name {
            GraphNameRef::NamedNode(name) => self.add_term(GRAPH, name.into()),
            GraphNameRef::BlankNode(name) => self.add_term(GRAPH, name.into()),
            GraphNameRef::DefaultGraph if self.is_in_named_graph => self.add_other(GRAPH, Piece::DefaultGraph, ""),
            GraphNameRef::DefaultGraph => {}
        }
        self.is_in_named_graph = !quad.graph_name.is_default_graph();
        self.pieces.push((Piece::End(line), self.text.len()));
    }

    fn intern(self, terms: &mut Terms, blanks: &mut FxHashMap<Box<str>, Term>, sink: &mut impl FnMut(Quad, u32)) {
        let (mut quad, mut start) = ([Term::NONE; 5], 0);
        for &(piece, end) in &self.pieces {
            let text = &self.text[std::mem::replace(&mut start, end)..end];
            let (place, term) = match piece {
                Piece::Iri(place) => (place, terms.iri(text)),
                Piece::Blank(place) => match blanks.get(text) {
                    Some(&blank) => (place, blank),
                    None => (place, *blanks.entry(text.into()).or_insert(terms.fresh_blank())),
                },
                Piece::DefaultGraph => (GRAPH, Term::NONE),
                Piece::Datatype => (DATATYPE, terms.annotation(text, None)),
                Piece::Language => (DATATYPE, terms.annotation("", Some(text))),
                Piece::Literal => (OBJECT, terms.typed(text, quad[usize::from(DATATYPE)])),
                Piece::Text => (OBJECT, terms.string(text)),
                Piece::End(line) => {
                    let [subject, predicate, object, graph, _] = quad;
                    sink(([subject, predicate, object], (graph != Term::NONE).then_some(graph)), line);
                    continue;
                }
            };
            quad[usize::from(place)] = term;
        }
    }
}

fn read_batches(source: &Source, mut hand_over: impl FnMut(Batch)) -> Result<Summary, Error> {
    let mut batch = Batch::default();
    let summary = source.read_with_lines(&mut |quad, line| {
        batch.push(quad, line);
        if batch.text.len() >= BATCH || batch.pieces.len() >= BATCH / 16 {
            let (text, pieces) = (String::with_capacity(BATCH + BATCH / 8), Vec::with_capacity(BATCH / 16 + 8));
            hand_over(std::mem::replace(&mut batch, Batch { text, pieces, ..Batch::default() }));
        }
    })?;
    hand_over(batch);
    Ok(summary)
}

/// Gives each quad with its line. Each blank node becomes a new one.
pub fn read_quads(
    source: &Source,
    terms: &mut Terms,
    mut sink: impl FnMut(Quad, u32) + Send,
) -> Result<Summary, Error> {
    let mut blanks = FxHashMap::default();
    let mut intern = |batch: Batch| batch.intern(terms, &mut blanks, &mut sink);
    if source.size() < 4 * BATCH as u64 {
        return read_batches(source, intern);
    }
    let (sender, receiver) = sync_channel(6);
    std::thread::scope(|scope| {
        let interner = std::thread::Builder::new().spawn_scoped(scope, || receiver.into_iter().for_each(&mut intern));
        interner.map_err(|error| Error::new(format!("no thread can be started: {error}")))?;
        read_batches(source, move |batch| _ = sender.send(batch))
    })
}
