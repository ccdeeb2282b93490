//! Files that come as a request's body. They are read as any file is, but nothing that they refer to is.

use std::io::Read;

use axum::http::{StatusCode, header};
use flate2::read::MultiGzDecoder;
use memchr::memmem;
use oxiri::Iri;
use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
use rustc_hash::FxHashMap;

use super::budget;
use super::reply::Refusal;
use super::request::{Request, attribute, essence};
use crate::Error;
use crate::formats::{Source, Syntax};

/// Formats are recognised by content. The extension settles doubts, and makes for better errors.
const EXTENSIONS: &[(&str, &str)] = &[
    ("text/turtle", ".ttl"),
    ("application/x-turtle", ".ttl"),
    ("text/n3", ".ttl"),
    ("application/n-triples", ".nt"),
    ("application/n-quads", ".nq"),
    ("application/trig", ".trig"),
    ("application/rdf+xml", ".rdf"),
    ("application/ld+json", ".jsonld"),
    ("application/owl+xml", ".owx"),
    ("text/owl-functional", ".ofn"),
    ("text/owl-manchester", ".omn"),
    ("model/step", ".stp"),
    ("model/step+zip", ".stpz"),
    ("text/csv", ".csv"),
    ("text/tab-separated-values", ".tsv"),
];

/// What a file is called if neither it nor its graph has a name.
const UNNAMED: &str = "upload";

#[derive(Default)]
pub struct Upload {
    pub quads: Vec<Quad>,
    pub warnings: Vec<String>,
}

fn unsupported(message: impl Into<String>) -> Refusal {
    Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message)
}

/// Importers name things after the file, so a body without a name is called after its graph.
fn last_word(graph: &str) -> Option<String> {
    let word = graph.rsplit(['/', '#', ':']).find(|word| !word.is_empty())?;
    let word = percent_encoding::percent_decode_str(word.trim_end_matches(".gz")).decode_utf8_lossy();
    let stem = word.rsplit_once('.').filter(|(_, extension)| extension.chars().all(char::is_alphabetic));
    Some(stem.map_or(&*word, |(stem, _)| stem).replace('.', "_")).filter(|stem| !stem.is_empty())
}

/// Relative IRIs resolve against the graph's name. `limit` is for the bytes after unpacking.
pub fn sources(request: &Request, graph: Option<&str>, limit: usize) -> Result<Vec<Source>, Refusal> {
    let base = graph.map_or_else(|| request.url(), String::from);
    let base = Iri::parse(base.clone()).map_err(|error| Refusal::bad(format!("{base:?} is no IRI: {error}")))?;
    let content_type = request.header(header::CONTENT_TYPE).unwrap_or("");
    let files = match essence(content_type).as_str() {
        "multipart/form-data" => parts(content_type, &request.body)?,
        _ => vec![File { name: request.one("name")?, content_type, bytes: &request.body }],
    };
    let stem = graph.and_then(last_word);
    let mut room = limit;
    let source = |file: &File| {
        let bytes = unpack(file.bytes, room)?;
        room -= bytes.len();
        file.source(bytes, stem.as_deref().unwrap_or(UNNAMED), base.clone())
    };
    files.iter().map(source).collect()
}

impl Upload {
    pub fn read(request: &Request, graph: Option<&str>, limit: usize) -> Result<Upload, Refusal> {
        let mut upload = Upload::default();
        for source in sources(request, graph, limit)? {
            if source.syntax().is_table() && source.name().split('.').next() == Some(UNNAMED) {
                let warning = "this parts list has no name, so it is one with any other that has none; give name=FILE";
                upload.warnings.push(warning.into());
            }
            upload.add(&source)?;
        }
        Ok(upload)
    }

    fn add(&mut self, source: &Source) -> Result<(), Refusal> {
        if source.syntax() == Syntax::Rules {
            return Err(unsupported("this is rule text, which the server takes at start, with --rules"));
        }
        // Two files may use one label for different nodes.
        let mut blanks: FxHashMap<BlankNode, BlankNode> = FxHashMap::default();
        let mut rename = |node: &mut BlankNode| *node = blanks.entry(node.clone()).or_default().clone();
        let summary = source.read(&mut |quad| {
            budget::charge_quad(quad);
            let mut quad = quad.into_owned();
            if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
                rename(node);
            }
            if let Term::BlankNode(node) = &mut quad.object {
                rename(node);
            }
            if let GraphName::BlankNode(node) = &mut quad.graph_name {
                rename(node);
            }
            let is_import = quad.predicate.as_str() == "http://www.w3.org/2002/07/owl#imports";
            if is_import && !quad.object.to_string().starts_with("<https://w3id.org/open-assembly/") {
                self.warnings.push(format!("the import {} is not followed; upload that file too", quad.object));
            }
            self.quads.push(quad);
        });
        for warning in summary.map_err(Error::from)?.warnings {
            let place = crate::Location::new(&warning.file, warning.line);
            self.warnings.push(format!("{place}: {}", warning.message));
        }
        Ok(())
    }
}

struct File<'a> {
    name: Option<&'a str>,
    content_type: &'a str,
    bytes: &'a [u8],
}

impl File<'_> {
    fn source(&self, bytes: Vec<u8>, stem: &str, base: Iri<String>) -> Result<Source, Refusal> {
        let media_type = essence(self.content_type);
        let extension = EXTENSIONS.iter().find(|(known, _)| *known == media_type).map(|&(_, extension)| extension);
        let name = self.name.map_or_else(|| format!("{stem}{}", extension.unwrap_or("")), String::from);
        Source::from_bytes(&name, bytes, base).map_err(|error| {
            let status = if extension.is_some() { StatusCode::BAD_REQUEST } else { StatusCode::UNSUPPORTED_MEDIA_TYPE };
            Refusal { status, ..Error::from(error).into() }
        })
    }
}

fn unpack(bytes: &[u8], limit: usize) -> Result<Vec<u8>, Refusal> {
    const GZIP: &[u8] = b"\x1F\x8B";
    let input: Box<dyn Read> =
        if bytes.starts_with(GZIP) { Box::new(MultiGzDecoder::new(bytes)) } else { Box::new(bytes) };
    let mut unpacked = Vec::new();
    let read = input.take(limit as u64 + 1).read_to_end(&mut unpacked);
    read.map_err(|error| Refusal::bad(format!("the gzip data is damaged or cut short ({error})")))?;
    if unpacked.len() > limit {
        return Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, "the body unpacks to more than --max-body allows"));
    }
    if unpacked.starts_with(GZIP) { Err(unsupported("this was gzipped twice")) } else { Ok(unpacked) }
}

/// The files of a `multipart/form-data` body (RFC 7578).
fn parts<'a>(content_type: &str, body: &'a [u8]) -> Result<Vec<File<'a>>, Refusal> {
    let broken = || Refusal::bad("the multipart body is malformed or cut short");
    let delimiter = format!("\r\n--{}", attribute(content_type, "boundary").ok_or_else(broken)?);
    let first = memmem::find(body, &delimiter.as_bytes()[2..]).ok_or_else(broken)?;
    let (mut rest, mut files) = (&body[first + delimiter.len() - 2..], Vec::new());
    while !rest.starts_with(b"--") {
        let end = memmem::find(rest, delimiter.as_bytes()).ok_or_else(broken)?;
        let gap = memmem::find(&rest[..end], b"\r\n\r\n").ok_or_else(broken)?;
        let head = std::str::from_utf8(&rest[..gap]).map_err(|_| broken())?;
        let field = |name: &str| {
            let mut fields = head.lines().filter_map(|line| line.split_once(':'));
            fields.find(|(key, _)| key.eq_ignore_ascii_case(name)).map_or("", |(_, value)| value)
        };
        let name = attribute(field("content-disposition"), "filename");
        files.push(File { name, content_type: field("content-type"), bytes: &rest[gap + 4..end] });
        rest = &rest[end + delimiter.len()..];
    }
    Ok(files)
}
