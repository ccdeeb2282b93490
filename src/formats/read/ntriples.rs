//! N-Triples and N-Quads. Everyday lines are split here without a copy, the rest by `oxttl`.

use std::io::{BufRead, Read};

use oxrdf::{GraphNameRef, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, Quad, QuadRef, TermRef};
use oxttl::NQuadsParser;

use super::{Output, turtle};
use crate::formats::decode::TextReader;
use crate::formats::error::{Position, ReadError};
use crate::formats::iri;
use crate::formats::syntax::Syntax;

pub(in crate::formats) fn read(
    input: &mut TextReader<'_>,
    by_name: Option<Syntax>,
    out: &mut Output,
) -> Result<(), ReadError> {
    let mut text = String::new();
    let mut line = 0_u32;
    let mut has_graphs = false;
    loop {
        let taken = emit_plain(input.head()?, &mut line, out);
        input.consume(taken);
        text.clear();
        if input.read_line(&mut text).map_err(ReadError::io)? == 0 {
            return Ok(());
        }
        line = line.saturating_add(1);
        match split_plain(&text, None).ok_or_else(|| parse_line(&text, line)) {
            Ok(quad) => out.emit_sound(quad, line),
            Err(Ok(quads)) => {
                for quad in &quads {
                    has_graphs |= !quad.graph_name.is_default_graph();
                    out.emit(quad.as_ref(), line);
                }
            }
            Err(Err(error)) if has_graphs => return Err(error),
            // Turtle may begin with any number of lines that are N-Triples too.
            Err(Err(error)) => {
                let as_turtle = turtle::read(&mut text.as_bytes().chain(input), line - 1, out);
                let is_named = matches!(by_name, Some(Syntax::NTriples | Syntax::NQuads));
                return as_turtle.map_err(|other| {
                    let is_same_fault = other.line <= Some(line.saturating_add(1));
                    if is_named && is_same_fault { error } else { other }
                });
            }
        }
    }
}

/// Emits the everyday lines with which the text begins, and returns their length.
fn emit_plain(text: &str, line: &mut u32, out: &mut Output) -> usize {
    let (mut taken, mut subject) = (0, None);
    for end in memchr::memchr_iter(b'\n', text.as_bytes()) {
        let Some(quad) = split_plain(&text[taken..=end], subject) else {
            break;
        };
        if let NamedOrBlankNodeRef::NamedNode(node) = quad.subject {
            subject = Some(node);
        }
        (taken, *line) = (end + 1, line.saturating_add(1));
        out.emit_sound(quad, *line);
    }
    taken
}

fn parse_line(text: &str, line: u32) -> Result<Vec<Quad>, ReadError> {
    if let Some((at, why)) = turtle::find_unclosed(text) {
        return Err(ReadError::at(Position { line, ..Position::of(text, at) }, why));
    }
    let quads = NQuadsParser::new().lenient().for_slice(text).collect::<Result<_, _>>();
    quads.map_err(|error| ReadError { line: Some(line), ..turtle::syntax_error(&error, 0) })
}

/// A triple of plain IRIs and a literal without escapes, with single spaces between them.
/// A subject that is the `checked` IRI is not checked again.
fn split_plain<'a>(line: &'a str, checked: Option<NamedNodeRef<'a>>) -> Option<QuadRef<'a>> {
    let again =
        checked.and_then(|iri| Some((iri, line.strip_prefix('<')?.strip_prefix(iri.as_str())?.strip_prefix('>')?)));
    let (subject, rest) = again.or_else(|| split_iri(line))?;
    let (predicate, rest) = split_iri(rest.strip_prefix(' ')?)?;
    let rest = rest.strip_prefix(' ')?;
    let (object, rest): (TermRef, _) = if let Some(rest) = rest.strip_prefix('"') {
        let (value, rest) = rest.split_at(memchr::memchr2(b'"', b'\\', rest.as_bytes())?);
        if let Some(rest) = rest.strip_prefix("\"^^") {
            let (datatype, rest) = split_iri(rest)?;
            (LiteralRef::new_typed_literal(value, datatype).into(), rest)
        } else {
            (LiteralRef::new_simple_literal(value).into(), rest.strip_prefix('"')?)
        }
    } else {
        split_iri(rest).map(|(node, rest)| (node.into(), rest))?
    };
    (rest == " .\n").then(|| QuadRef::new(subject, predicate, object, GraphNameRef::DefaultGraph))
}

fn split_iri(text: &str) -> Option<(NamedNodeRef<'_>, &str)> {
    let text = text.strip_prefix('<')?;
    let (iri, rest) = text.split_at(iri::plain_length(text.as_bytes())?);
    Some((NamedNodeRef::new_unchecked(iri), rest.strip_prefix('>')?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_path_agrees_with_the_strict_parser() {
        let pieces = ["#", "%", ":", "/", "@", "[", " ", "\\", "\"", "<", ">", "é", "^", ".", "?"];
        let lines = [
            "<http://e.org/a#b> <urn:p> <http://e.org/c?d=1> .\n",
            "<http://e.org/a> <http://e.org/p> \"a b\" .\n",
            "<http://e.org/a> <http://e.org/p> \"1\"^^<http://www.w3.org/2001/XMLSchema#string> .\n",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut taken = 0;
        for _ in 0..5000 {
            let mut line = random.choice(lines).unwrap().to_owned();
            line.insert_str(random.usize(..line.len()), random.choice(pieces).unwrap());
            if let Some(quad) = split_plain(&line, NamedNodeRef::new("http://e.org/a#b").ok()) {
                let strict: Result<Vec<_>, _> = NQuadsParser::new().for_slice(&line).collect();
                assert_eq!(strict.ok(), Some(vec![quad.into_owned()]), "{line}");
                taken += 1;
            }
        }
        assert!(taken > 500);
    }
}
