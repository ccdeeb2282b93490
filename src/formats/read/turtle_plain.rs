//! Sound Turtle, read without an allocation for each triple.
//!
//! It never reports a fault. At the first statement that it does not understand it stops, and `oxttl` reads on from there.

use std::fmt::Write as _;
use std::io::BufRead;
use std::ops::Range;

use oxiri::Iri;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNodeRef, GraphNameRef, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef};
use rustc_hash::FxHashMap;

use super::Output;
use super::turtle_tokens::{Cursor, Step, Stop};
use crate::formats::error::ReadError;
use crate::formats::iri;
use crate::formats::limits::check_namespace;

/// This reader recurses, so deeper nesting is left to the other.
const MOST_NESTED: usize = 64;
/// It holds a statement whole, with every name spelt out. The other reader streams a larger one.
const MOST_HELD: usize = 16 << 20;

/// Where the other reader takes over.
pub struct Rest {
    /// The text that was taken from the input and not understood, from the start of its line.
    pub text: String,
    pub lines_before: u32,
    pub base: Iri<String>,
    pub prefixes: Vec<(String, String)>,
}

/// A term of the statement in hand, as places in [`Parser::spelt`].
#[derive(Clone)]
enum Node {
    Known(NamedNodeRef<'static>),
    Iri(Range<usize>),
    Blank(Range<usize>),
    Plain(Range<usize>, NamedNodeRef<'static>),
    Typed(Range<usize>, Range<usize>),
    Tagged(Range<usize>, Range<usize>),
}

struct Namespace {
    iri: String,
    /// Any name of ASCII letters, digits and marks makes a valid IRI with it.
    takes_plain_names: bool,
}

struct Parser {
    base: Iri<String>,
    /// With their colons: comparing empty strings, which point to no memory, is slow on some processors.
    prefixes: FxHashMap<String, Namespace>,
    anonymous: u64,
    spelt: String,
    triples: Vec<([Node; 3], u32)>,
    /// No term of the statement needs checking or repair.
    is_sound: bool,
}

pub fn read(input: &mut dyn BufRead, lines_before: u32, out: &mut Output) -> Result<Rest, ReadError> {
    let (prefixes, spelt, triples) = Default::default();
    let mut parser = Parser { base: out.base.clone(), prefixes, anonymous: 0, spelt, triples, is_sound: true };
    let (mut text, mut line, mut column) = (String::new(), lines_before.saturating_add(1), 0);
    loop {
        let has_more = take_lines(input, &mut text)?;
        let mut cursor = Cursor::new(&text, line);
        let (done, stop) = loop {
            let start = cursor.clone();
            match parser.statement(&mut cursor) {
                Ok(()) => parser.emit(out),
                Err(stop) => break (start, stop),
            }
        };
        let read = &text[..done.at];
        column = read.rsplit_once('\n').map_or_else(|| column + read.chars().count(), |(_, last)| last.chars().count());
        line = done.line;
        text.drain(..done.at);
        if stop == Stop::Unknown || !has_more {
            let prefixes =
                parser.prefixes.into_iter().map(|(name, namespace)| (name.replace(':', ""), namespace.iri)).collect();
            return Ok(Rest { text: " ".repeat(column) + &text, lines_before: line - 1, base: parser.base, prefixes });
        }
    }
}

/// Adds whole lines, at least as much as there is, so that a long statement is not read again and again.
fn take_lines(input: &mut dyn BufRead, text: &mut String) -> Result<bool, ReadError> {
    let (mut bytes, wanted) = (Vec::new(), text.len().max(1));
    while bytes.len() < wanted {
        let chunk = input.fill_buf().map_err(ReadError::io)?;
        let length = chunk.len();
        bytes.extend_from_slice(chunk);
        input.consume(length);
        if length == 0 {
            break;
        }
    }
    input.read_until(b'\n', &mut bytes).map_err(ReadError::io)?;
    text.push_str(str::from_utf8(&bytes).map_err(|error| ReadError::new(error.to_string()))?);
    Ok(!bytes.is_empty())
}

impl Parser {
    fn emit(&self, out: &mut Output) {
        let text = |range: &Range<usize>| &self.spelt[range.clone()];
        let iri = |node: &Node| match node {
            Node::Known(iri) => Some(*iri),
            Node::Iri(iri) => Some(NamedNodeRef::new_unchecked(text(iri))),
            _ => None,
        };
        let resource = |node: &Node| match node {
            Node::Blank(label) => Some(NamedOrBlankNodeRef::from(BlankNodeRef::new_unchecked(text(label)))),
            other => iri(other).map(Into::into),
        };
        for ([subject, predicate, object], line) in &self.triples {
            let object: Option<TermRef<'_>> = match object {
                Node::Plain(value, datatype) => Some(LiteralRef::new_typed_literal(text(value), *datatype).into()),
                Node::Typed(value, datatype) => {
                    Some(LiteralRef::new_typed_literal(text(value), NamedNodeRef::new_unchecked(text(datatype))).into())
                }
                Node::Tagged(value, tag) => {
                    Some(LiteralRef::new_language_tagged_literal_unchecked(text(value), text(tag)).into())
                }
                other => resource(other).map(Into::into),
            };
            let (Some(subject), Some(predicate), Some(object)) = (resource(subject), iri(predicate), object) else {
                continue;
            };
            let quad = QuadRef::new(subject, predicate, object, GraphNameRef::DefaultGraph);
            if self.is_sound { out.emit_sound(quad, *line) } else { out.emit(quad, *line) }
        }
    }

    fn statement(&mut self, cursor: &mut Cursor<'_>) -> Step<()> {
        self.spelt.clear();
        self.triples.clear();
        self.is_sound = true;
        let first = cursor.peek()?;
        if matches!(first, b'@' | b'P' | b'p' | b'B' | b'b') && self.directive(cursor)? {
            return Ok(());
        }
        let subject = self.resource(cursor, 0)?;
        let may_stand_alone = first == b'[' && !self.triples.is_empty();
        if !(may_stand_alone && cursor.peek()? == b'.') {
            self.properties(cursor, &subject, 0)?;
        }
        cursor.end_of_statement()
    }

    fn directive(&mut self, cursor: &mut Cursor<'_>) -> Step<bool> {
        let has_dot = cursor.peek()? == b'@';
        let is_prefix = cursor.keyword(if has_dot { "@prefix" } else { "PREFIX" }, !has_dot);
        if !is_prefix && !cursor.keyword(if has_dot { "@base" } else { "BASE" }, !has_dot) {
            return Ok(false);
        }
        let name = if is_prefix { Some(cursor.prefix()?) } else { None };
        let range = self.reference(cursor)?;
        if has_dot {
            cursor.end_of_statement()?;
        }
        let iri = self.spelt[range].to_owned();
        check_namespace(&iri).map_err(|_| Stop::Unknown)?;
        match name {
            Some(name) => {
                let takes_plain_names = iri::is_valid(&format!("{iri}z_"));
                self.prefixes.insert(name.into(), Namespace { iri, takes_plain_names });
            }
            None => self.base = Iri::parse(iri).map_err(|_| Stop::Unknown)?,
        }
        Ok(true)
    }

    fn properties(&mut self, cursor: &mut Cursor<'_>, subject: &Node, depth: usize) -> Step<()> {
        loop {
            let is_type = cursor.peek()? == b'a' && cursor.keyword("a", false);
            let predicate = if is_type { Node::Known(rdf::TYPE) } else { Node::Iri(self.iri(cursor)?) };
            loop {
                self.object(cursor, [subject.clone(), predicate.clone()], depth)?;
                if !cursor.takes(b',')? {
                    break;
                }
            }
            let mut goes_on = false;
            while cursor.takes(b';')? {
                goes_on = true;
            }
            if !goes_on || matches!(cursor.peek()?, b'.' | b']') {
                return Ok(());
            }
        }
    }

    /// A triple stands on the line on which its object begins.
    fn object(&mut self, cursor: &mut Cursor<'_>, [subject, predicate]: [Node; 2], depth: usize) -> Step<()> {
        if self.spelt.len() > MOST_HELD {
            return Err(Stop::Unknown);
        }
        let first = cursor.peek()?;
        let line = cursor.line;
        let object = match first {
            b'"' | b'\'' => self.literal(cursor)?,
            b'0'..=b'9' | b'+' | b'-' | b'.' => {
                let (number, datatype) = cursor.number()?;
                Node::Plain(self.spell(number), datatype)
            }
            b't' if cursor.keyword("true", false) => Node::Plain(self.spell("true"), xsd::BOOLEAN),
            b'f' if cursor.keyword("false", false) => Node::Plain(self.spell("false"), xsd::BOOLEAN),
            _ => self.resource(cursor, depth)?,
        };
        self.triples.push(([subject, predicate, object], line));
        Ok(())
    }

    fn resource(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Step<Node> {
        match cursor.peek()? {
            b'[' | b'(' if depth == MOST_NESTED => Err(Stop::Unknown),
            b'[' => {
                cursor.at += 1;
                let node = self.fresh();
                if cursor.peek()? != b']' {
                    self.properties(cursor, &node, depth + 1)?;
                }
                cursor.takes(b']')?.then_some(node).ok_or(Stop::Unknown)
            }
            b'(' => self.list(cursor, depth + 1),
            b'_' => Ok(Node::Blank(self.spell(cursor.blank_label()?))),
            _ => self.iri(cursor).map(Node::Iri),
        }
    }

    fn list(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Step<Node> {
        cursor.at += 1;
        let (mut head, mut last) = (None, None);
        loop {
            let is_over = cursor.takes(b')')?;
            let cell = if is_over { Node::Known(rdf::NIL) } else { self.fresh() };
            if let Some(last) = last.replace(cell.clone()) {
                self.triples.push(([last, Node::Known(rdf::REST), cell.clone()], cursor.line));
            }
            let head = head.get_or_insert_with(|| cell.clone());
            if is_over {
                return Ok(head.clone());
            }
            self.object(cursor, [cell, Node::Known(rdf::FIRST)], depth)?;
        }
    }

    /// No label in a file can begin with a hyphen.
    fn fresh(&mut self) -> Node {
        let start = self.spelt.len();
        self.anonymous += 1;
        let _ = write!(self.spelt, "-{}", self.anonymous);
        Node::Blank(start..self.spelt.len())
    }

    fn literal(&mut self, cursor: &mut Cursor<'_>) -> Step<Node> {
        let start = self.spelt.len();
        cursor.string(&mut self.spelt)?;
        let value = start..self.spelt.len();
        Ok(match cursor.peek()? {
            b'@' => Node::Tagged(value, self.spell(cursor.language()?)),
            b'^' if cursor.rest().starts_with("^^") => {
                cursor.at += 2;
                Node::Typed(value, self.iri(cursor)?)
            }
            _ => Node::Plain(value, xsd::STRING),
        })
        .inspect(|node| self.is_sound &= !matches!(node, Node::Tagged(..)))
    }

    fn iri(&mut self, cursor: &mut Cursor<'_>) -> Step<Range<usize>> {
        if cursor.peek()? == b'<' {
            return self.reference(cursor);
        }
        let (prefix, local) = match cursor.plain_name() {
            Some((prefix, local)) => (prefix, Some(local)),
            None => (cursor.prefix()?, None),
        };
        let namespace = self.prefixes.get(prefix).ok_or(Stop::Unknown)?;
        let start = self.spelt.len();
        self.spelt.push_str(&namespace.iri);
        self.is_sound &= namespace.takes_plain_names;
        match local {
            Some(local) => self.spelt.push_str(local),
            None => self.is_sound &= cursor.local_name(&mut self.spelt)?,
        }
        Ok(start..self.spelt.len())
    }

    fn reference(&mut self, cursor: &mut Cursor<'_>) -> Step<Range<usize>> {
        let written = cursor.reference()?;
        if iri::plain_length(written.as_bytes()) == Some(written.len()) && !written.contains("/.") {
            return Ok(self.spell(written));
        }
        let resolved = self.base.resolve(written).map_err(|_| Stop::Unknown)?;
        Ok(self.spell(&resolved))
    }

    #[inline]
    fn spell(&mut self, text: &str) -> Range<usize> {
        self.spelt.push_str(text);
        self.spelt.len() - text.len()..self.spelt.len()
    }
}
