//! Turtle and TriG: whatever [`turtle_plain`] leaves, which is TriG's graphs and all that is faulty.
//!
//! The parser runs in its lenient mode, so that faulty IRIs can be repaired, and knows no lines.
//! So each line is scanned first: the scan refuses the unclosed strings and IRIs that the lenient
//! parser would run on with, and feeds it pieces small enough to tell where each quad stands.

use std::io::{BufRead, Read};

use oxrdf::vocab::rdf;
use oxrdf::{Quad, Term};
use oxttl::trig::LowLevelTriGParser;
use oxttl::{TriGParser, TurtleSyntaxError};

use super::turtle_plain::{self, Rest};
use super::{MAX_DEPTH, Output};
use crate::formats::error::{Position, ReadError, excerpt};
use crate::formats::limits::{MAX_NAMESPACE, check_copies, check_namespace, length_of};

/// Reads the rest of a file, of which `lines_before` lines are read already.
pub fn read(input: &mut dyn BufRead, lines_before: u32, out: &mut Output) -> Result<(), ReadError> {
    let rest = turtle_plain::read(input, lines_before, out)?;
    read_rest(input, rest, out)
}

pub(super) fn read_rest(input: &mut dyn BufRead, rest: Rest, out: &mut Output) -> Result<(), ReadError> {
    let Rest { text: taken, lines_before, base, prefixes } = rest;
    let mut input = taken.as_bytes().chain(input);
    let parser = TriGParser::new().lenient().with_base_iri(base.as_str()).and_then(|parser| {
        prefixes.into_iter().try_fold(parser, |parser, (name, namespace)| parser.with_prefix(name, namespace))
    });
    let mut reader = Reader {
        parser: parser.map_err(|error| ReadError::new(error.to_string()))?.low_level(),
        out,
        lines_before,
        line: lines_before,
        brackets: Vec::new(),
        long_string: None,
        string_line: None,
        opening_line: None,
        copied: 0,
        bytes_read: 0,
    };
    let mut text = String::new();
    let mut end = Position::START;
    while input.read_line(&mut text).map_err(ReadError::io)? > 0 {
        reader.line = reader.line.saturating_add(1);
        reader.bytes_read += text.len();
        // Files that were joined keep their byte-order marks.
        if reader.long_string.is_none() && text.starts_with('\u{FEFF}') {
            text.remove(0);
        }
        reader.scan(&text)?;
        if !text.trim_start().is_empty() {
            end = reader.position(&text, text.trim_end().len());
        }
        text.clear();
    }
    reader.finish(end)
}

struct Reader<'a, 'b> {
    parser: LowLevelTriGParser,
    out: &'a mut Output<'b>,
    lines_before: u32,
    line: u32,
    /// The lines of the `[` and `(` that are open.
    brackets: Vec<u32>,
    /// The quote and the start of a triple-quoted string that is open.
    long_string: Option<(u8, Position)>,
    /// Where the last string began, while the parser waits for its language or datatype.
    string_line: Option<u32>,
    /// Where the blank node or list began whose quad comes next.
    opening_line: Option<u32>,
    /// The bytes of the names that the parser has copied for the quads so far.
    copied: usize,
    bytes_read: usize,
}

impl Reader<'_, '_> {
    fn scan(&mut self, text: &str) -> Result<(), ReadError> {
        let bytes = text.as_bytes();
        let (mut fed, mut at) = (0, 0);
        let mut ends_with_string = false;
        if let Some((quote, start)) = self.long_string {
            let end = string_end(bytes, 0, &[quote; 3]);
            // No quads are drawn meanwhile, as each try would scan the string from its start.
            self.parser.extend_from_slice(&bytes[..end.unwrap_or(bytes.len())]);
            let Some(end) = end else {
                return Ok(());
            };
            (fed, at) = (end, end);
            (self.long_string, self.string_line) = (None, Some(start.line));
        }
        while let Some(&byte) = bytes.get(at) {
            let mut next = at + 1;
            match byte {
                b'#' => break,
                b'\\' => next += 1,
                b'<' => match iri_end(bytes, at) {
                    Some(end) if end - at > MAX_NAMESPACE && ends_with_directive(&text[..at]) => {
                        check_namespace(&text[at + 1..end - 1]).or_else(|why| self.refuse(text, fed, at, &why))?;
                        next = end;
                    }
                    Some(end) => next = end,
                    None => return self.refuse(text, fed, at, unclosed_iri(&text[at..])),
                },
                b'"' | b'\'' if bytes[at..].starts_with(&[byte; 3]) => match string_end(bytes, at + 3, &[byte; 3]) {
                    Some(end) => next = end,
                    None => {
                        self.long_string = Some((byte, self.position(text, at)));
                        return self.feed(&bytes[fed..]);
                    }
                },
                b'"' | b'\'' => match string_end(bytes, at + 1, &[byte]) {
                    Some(end) => next = end,
                    None => return self.refuse(text, fed, at, UNCLOSED_STRING),
                },
                b'[' | b'(' | b']' | b')' => {
                    self.feed(&bytes[fed..at])?;
                    self.feed_bracket(byte)?;
                    if self.brackets.len() > MAX_DEPTH {
                        return Err(ReadError::too_deep(self.position(text, at), MAX_DEPTH));
                    }
                    fed = next;
                }
                _ => {}
            }
            if byte > b' ' {
                ends_with_string = matches!(byte, b'"' | b'\'');
            }
            at = next;
        }
        self.feed(&bytes[fed..])?;
        if ends_with_string {
            self.string_line = Some(self.line);
        }
        Ok(())
    }

    fn feed_bracket(&mut self, bracket: u8) -> Result<(), ReadError> {
        match bracket {
            b']' => self.opening_line = self.brackets.pop(),
            b')' => drop(self.brackets.pop()),
            _ => self.brackets.push(self.line),
        }
        self.feed(&[bracket])?;
        // The quad of a list comes with its first item, and that of a blank node with its `]`.
        if bracket != b')' {
            self.opening_line = (bracket == b'(').then_some(self.line);
        }
        Ok(())
    }

    fn feed(&mut self, piece: &[u8]) -> Result<(), ReadError> {
        self.parser.extend_from_slice(piece);
        while let Some(quad) = self.parser.parse_next() {
            let quad = quad.map_err(|error| syntax_error(&error, self.lines_before))?;
            let line = self.line_of(&quad);
            // Each base may add to the one before.
            check_namespace(self.parser.base_iri().unwrap_or("")).map_err(|why| ReadError::on_line(line, why))?;
            self.copied += length_of((&quad.subject).into()) + quad.predicate.as_str().len();
            check_copies(self.copied, self.bytes_read).map_err(|why| ReadError::on_line(line, why))?;
            self.out.emit(quad.as_ref(), line);
        }
        Ok(())
    }

    fn line_of(&mut self, quad: &Quad) -> u32 {
        let earlier = match &quad.object {
            Term::Literal(_) => self.string_line.take(),
            Term::NamedNode(node) if *node != rdf::NIL => None,
            _ if quad.predicate == rdf::REST => None,
            _ => self.opening_line.take(),
        };
        earlier.unwrap_or(self.line)
    }

    /// Reports a fault that the scan found, unless the parser finds an earlier one.
    fn refuse(&mut self, text: &str, fed: usize, at: usize, why: &str) -> Result<(), ReadError> {
        self.feed(&text.as_bytes()[fed..at])?;
        Err(ReadError::at(self.position(text, at), why))
    }

    fn position(&self, text: &str, at: usize) -> Position {
        Position { line: self.line, column: text[..at].chars().count() as u32 + 1 }
    }

    fn finish(mut self, end: Position) -> Result<(), ReadError> {
        if let Some((_, start)) = self.long_string {
            return Err(ReadError::at(start, "the file ends inside this triple-quoted string"));
        }
        self.feed(b"\n")?;
        self.parser.end();
        self.feed(b"").map_err(|_| ReadError::at(end, UNFINISHED))?;
        for (name, namespace) in self.parser.prefixes() {
            self.out.prefix(name, namespace);
        }
        Ok(())
    }
}

const UNFINISHED: &str = "the file ends in the middle of a statement: it is cut short, or a final \".\" is missing";
const UNCLOSED_STRING: &str = "this string is not closed on its line; a text of several lines needs triple quotes";

/// Whether an IRI that follows is a namespace or a base.
fn ends_with_directive(text: &str) -> bool {
    let word = text.split_ascii_whitespace().next_back().unwrap_or("");
    word.ends_with(':') || word.trim_start_matches(['.', '@']).eq_ignore_ascii_case("base")
}

fn unclosed_iri(text: &str) -> &'static str {
    if text.starts_with("<<<<<<<") {
        "this is the mark of a merge conflict"
    } else if text.starts_with("<<") {
        "quoted triples (RDF-star, RDF 1.2) are not supported"
    } else {
        "this IRI has no closing \">\""
    }
}

/// The offset after the IRI that opens at `start`.
fn iri_end(line: &[u8], start: usize) -> Option<usize> {
    let end = start + 1 + memchr::memchr2(b'>', b'<', &line[start + 1..])?;
    (line[end] == b'>').then_some(end + 1)
}

/// The offset after the closing quotes.
fn string_end(line: &[u8], mut at: usize, quotes: &[u8]) -> Option<usize> {
    loop {
        at += memchr::memchr2(quotes[0], b'\\', line.get(at..)?)?;
        if line[at..].starts_with(quotes) {
            return Some(at + quotes.len());
        }
        at += if line[at] == b'\\' { 2 } else { 1 };
    }
}

/// The first string or IRI that is not closed on a line of N-Triples, and what is wrong with it.
pub fn find_unclosed(line: &str) -> Option<(usize, &'static str)> {
    let (bytes, mut at) = (line.as_bytes(), 0);
    loop {
        at += memchr::memchr3(b'<', b'"', b'#', &bytes[at..])?;
        let (end, why) = match bytes[at] {
            b'#' => return None,
            b'<' => (iri_end(bytes, at), unclosed_iri(&line[at..])),
            _ => (string_end(bytes, at + 1, b"\""), UNCLOSED_STRING),
        };
        match end {
            Some(end) => at = end,
            None => return Some((at, why)),
        }
    }
}

pub fn syntax_error(error: &TurtleSyntaxError, lines_before: u32) -> ReadError {
    let start = error.location().start;
    let position = Position::from_zero_based(start.line + u64::from(lines_before), start.column);
    let message = match error.message() {
        message if message.starts_with("A dot is expected") => {
            "a \".\", \";\" or \",\" is missing before this".to_owned()
        }
        message if message.contains(['“', '”', '‘', '’']) => {
            "typographic quotes cannot enclose a string; use straight ones (\")".to_owned()
        }
        message if message.contains('\u{A0}') => "this is a no-break space; use an ordinary one".to_owned(),
        message => excerpt(message, 300),
    };
    ReadError::at(position, message)
}

#[cfg(test)]
mod tests {
    use oxiri::Iri;
    use oxrdf::dataset::CanonicalizationAlgorithm;
    use oxrdf::{Dataset, NamedNode, QuadRef};

    use super::*;
    use crate::formats::Summary;

    const SAMPLE: &str = r#"@prefix : <http://e.org/a#> . PREFIX é.b: <../b/> @base <http://f.org/c/d> .
:s a :C, <e>, <http://e.org/./f> ; :p 1, -2.5, .5e-3, true ;; é.b:größe.x "a\n\u00e9\"", 'b'@en-GB ;
  :q """long
"text" """^^:type , [ :r _:b1 ; ] , [] . # note
[ :p :a\,b%20c:d ] . _:b1 :p ( 1 ( ) [ :q false ]
  :last.x ) .
( :x ) :p : .
"#;

    /// The triples, each in a graph that stands for its line, with the warnings; or the error. Also how much text the
    /// quick reader left.
    fn outcome(text: &str, is_quick: bool) -> (Result<(Dataset, Summary), String>, usize) {
        let (base, mut quads) = (Iri::parse("http://g.org/h/i".to_owned()).unwrap(), Dataset::new());
        let mut sink = |quad: QuadRef<'_>, line| {
            let graph = NamedNode::new_unchecked(format!("urn:line:{line}"));
            quads.insert(QuadRef { graph_name: graph.as_ref().into(), ..quad });
        };
        let mut out = Output::new("test", &base, &mut sink);
        let input = &mut std::io::BufReader::with_capacity(7, text.as_bytes());
        let all = Rest { text: String::new(), lines_before: 0, base: base.clone(), prefixes: Vec::new() };
        let rest = if is_quick { turtle_plain::read(input, 0, &mut out).unwrap() } else { all };
        let left = rest.text.trim().len();
        let result = read_rest(input, rest, &mut out).map_err(|error| error.to_string());
        let summary = out.finish();
        quads.canonicalize(CanonicalizationAlgorithm::Unstable);
        (result.map(|()| (quads, summary)), left)
    }

    #[test]
    fn the_quick_reader_leaves_a_statement_that_is_too_large_to_hold() {
        let text = format!("@prefix : <urn:{}> . :s :p :a{} .\n", "x".repeat(1900), ", :b".repeat(9000));
        let (whole, left) = outcome(&text, true);
        assert!(whole.is_ok_and(|(quads, _)| quads.len() == 2) && left > 30_000, "{left}");
    }

    #[test]
    fn the_quick_reader_changes_no_quad_line_warning_or_error() {
        let (whole, left) = outcome(SAMPLE, true);
        assert_eq!(
            (whole.map(|(quads, _)| quads.len()), left),
            (Ok(oxttl::TurtleParser::new().with_base_iri("http://g.org/").unwrap().for_slice(SAMPLE).count()), 0)
        );
        let pieces: Vec<&str> =
            "# % : / @ [ ] ( ) \\ \" ' < > é × ^ . ; , - _ e 1 a { \t".split(' ').chain([" ", "\n", ""]).collect();
        let mut random = fastrand::Rng::with_seed(1);
        let mut sound = 0;
        for _ in 0..std::env::var("OAM_SEEDS").map_or(3000, |seeds| seeds.parse().unwrap()) {
            let mut text: Vec<String> = SAMPLE.chars().map(String::from).collect();
            for _ in 0..random.usize(1..3) {
                let at = random.usize(..text.len());
                text.splice(at..at + random.usize(..2), [random.choice(&pieces).unwrap().to_string()]);
            }
            let text = text.concat();
            let quick = outcome(&text, true).0;
            let show = |outcome: &Result<(Dataset, Summary), String>| {
                outcome
                    .as_ref()
                    .map(|(quads, summary)| {
                        (
                            quads.to_string().lines().map(String::from).collect::<std::collections::BTreeSet<_>>(),
                            summary.clone(),
                        )
                    })
                    .map_err(String::clone)
            };
            assert_eq!(show(&quick), show(&outcome(&text, false).0), "{text}");
            sound += usize::from(quick.is_ok());
        }
        assert!(sound > 500);
    }
}
