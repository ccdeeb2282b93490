//! A file or a text that can be read more than once.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use oxiri::Iri;
use oxrdf::QuadRef;

use super::decode::TextReader;
use super::error::{ReadError, Warning};
use super::parts_list::{self, ListOptions};
use super::read::{self, Output};
use super::syntax::Syntax;
use super::{iri, limits, onshape, owl, sniff, step, table, urdf};
use crate::geometry::{Origin, Shape};

/// Cheap to clone.
#[derive(Clone, Debug)]
pub struct Source(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    name: String,
    content: Content,
    syntax: Syntax,
    lists: OnceLock<ListOptions>,
    /// What the extension claims.
    by_name: Option<Syntax>,
    base: Iri<String>,
    step: OnceLock<step::Settings>,
    /// For a STEP file that has been read.
    imported: OnceLock<step::Imported>,
}

#[derive(Debug)]
enum Content {
    File(PathBuf),
    /// What came through a pipe, which cannot be read again.
    Bytes(Vec<u8>),
    Text(Cow<'static, str>),
}

/// What a file holds besides its quads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// Names and namespaces, sorted by name.
    pub prefixes: Vec<(String, String)>,
    pub warnings: Vec<Warning>,
}

impl Source {
    /// Opens a file, or standard input for `-`, and recognises its syntax.
    pub fn open(path: &Path) -> Result<Source, ReadError> {
        let name = display_name(path);
        let content = Content::open(path).map_err(|error| error.in_file(&name))?;
        let location = match content {
            Content::File(_) => fs::canonicalize(path),
            _ => std::path::absolute("stdin"),
        };
        let base = iri::from_path(location.as_deref().unwrap_or(path));
        Self::new(name, content, base)
    }

    /// Relative IRIs in the text resolve against `file:///` and its name.
    pub fn from_text(name: &str, text: impl Into<Cow<'static, str>>) -> Result<Source, ReadError> {
        Self::new(name.to_owned(), Content::Text(text.into()), iri::from_path(Path::new(name)))
    }

    /// For a text whose syntax is known.
    pub fn built_in(name: &str, text: &'static str, syntax: Syntax) -> Source {
        Self::in_syntax(name.to_owned(), Content::Text(text.into()), iri::from_path(Path::new(name)), syntax)
    }

    /// Bytes from elsewhere. Such a source has no folder, so nothing that it refers to is read.
    pub fn from_bytes(name: &str, bytes: Vec<u8>, base: Iri<String>) -> Result<Source, ReadError> {
        Self::new(name.to_owned(), Content::Bytes(bytes), base)
    }

    fn new(name: String, content: Content, base: Iri<String>) -> Result<Source, ReadError> {
        let by_name = Syntax::of_input(Path::new(&name));
        let syntax = content
            .reader()
            .and_then(|mut reader| sniff::recognise(reader.head()?, by_name))
            .or_else(|error| if content.is_workbook(by_name) { Ok(Syntax::Workbook) } else { Err(error) })
            .or_else(|error| if content.is_step_archive(by_name) { Ok(Syntax::Step) } else { Err(error) })
            .map_err(|error| error.in_file(&name))?;
        Ok(Self::in_syntax(name, content, base, syntax))
    }

    fn in_syntax(name: String, content: Content, base: Iri<String>, syntax: Syntax) -> Source {
        let (by_name, (lists, step, imported)) = (Syntax::of_input(Path::new(&name)), Default::default());
        Source(Arc::new(Inner { name, content, syntax, lists, by_name, base, step, imported }))
    }

    pub(super) fn set_step(&self, settings: step::Settings) {
        self.0.step.get_or_init(|| settings);
    }

    /// The file that a quad comes from, which may be one that this one refers to.
    pub fn name_at(&self, quad: usize) -> &str {
        let files = self.0.imported.get().map_or(&[][..], |imported| &imported.files);
        files[..files.partition_point(|&(start, _)| start <= quad)].last().map_or(self.name(), |(_, name)| name)
    }

    /// For a STEP file that has been read: the files that its quads came from.
    pub fn referenced_files(&self) -> impl Iterator<Item = &Path> {
        self.0.imported.get().into_iter().flat_map(|imported| &imported.files).map(|(_, name)| Path::new(name))
    }

    /// For a quad that is recognised from the geometry and not stated, the faces that show it.
    pub fn recognised_from(&self, quad: usize) -> Option<&[Origin]> {
        let runs = &self.0.imported.get()?.recognised;
        runs[..runs.partition_point(|&(start, _)| start <= quad)].last()?.1.as_deref()
    }

    /// For a STEP file that has been read: the shape of each product, after its IRI.
    pub fn shapes(&self) -> &[(String, Arc<Shape>)] {
        self.0.imported.get().map_or(&[], |imported| &imported.shapes)
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The path as it was given. Texts and pipes have none.
    pub fn path(&self) -> Option<&Path> {
        match &self.0.content {
            Content::File(path) => Some(path),
            Content::Bytes(_) | Content::Text(_) => None,
        }
    }

    pub fn syntax(&self) -> Syntax {
        self.0.syntax
    }

    /// Takes effect only before the first reading, so that every reading gives the same.
    pub fn set_list_options(&self, options: &ListOptions) {
        self.0.lists.get_or_init(|| options.clone());
    }

    /// The decoded text, with `\n` line ends.
    pub fn text(&self) -> Result<String, ReadError> {
        self.0.content.text().map_err(|error| error.in_file(self.name()))
    }

    /// Streams the quads, always in the same order. Blank node labels may differ between calls.
    /// Rule text gives no quads, but does give its warnings.
    pub fn read(&self, sink: &mut dyn FnMut(QuadRef<'_>)) -> Result<Summary, ReadError> {
        self.read_with_lines(&mut |quad, _| sink(quad))
    }

    /// In bytes, before any unpacking.
    pub fn size(&self) -> u64 {
        match &self.0.content {
            Content::File(path) => fs::metadata(path).map_or(0, |metadata| metadata.len()),
            Content::Bytes(bytes) => bytes.len() as u64,
            Content::Text(text) => text.len() as u64,
        }
    }

    #[cfg(test)]
    pub fn lines(&self) -> Result<Vec<u32>, ReadError> {
        let mut lines = Vec::new();
        self.read_with_lines(&mut |_, line| lines.push(line)).map(|_| lines)
    }

    fn parse_step(&self, sink: &mut dyn FnMut(QuadRef<'_>, u32)) -> Result<Summary, ReadError> {
        let Inner { name, content, base, step, imported, .. } = &*self.0;
        let mut output = Output::new(name, base, sink);
        let bytes = content.bytes().map_err(|error| error.in_file(name))?;
        let read = step::read(name, self.path(), bytes, step.get_or_init(Default::default), &mut output)?;
        let summary = output.finish();
        imported.get_or_init(|| read);
        Ok(summary)
    }

    /// Like [`Source::read`], with the line of each quad, or 0 where it is unknown.
    pub fn read_with_lines(&self, sink: &mut dyn FnMut(QuadRef<'_>, u32)) -> Result<Summary, ReadError> {
        let mut overlong = None;
        let summary = self.parse(&mut |quad, line| match limits::is_overlong_number(quad) {
            true => _ = overlong.get_or_insert(line),
            false => sink(quad, line),
        })?;
        let refuse = |line| Err(ReadError::on_line(line, limits::overlong_number()).in_file(self.name()));
        overlong.map_or(Ok(summary), refuse)
    }

    fn parse(&self, sink: &mut dyn FnMut(QuadRef<'_>, u32)) -> Result<Summary, ReadError> {
        let Inner { name, content, syntax, by_name, base, .. } = &*self.0;
        if *syntax == Syntax::Step {
            return self.parse_step(sink);
        }
        let mut output = Output::new(name, base, sink);
        if syntax.is_table() {
            let options = self.0.lists.get_or_init(Default::default);
            let read = content.bytes().and_then(|bytes| parts_list::read(&bytes, name, options, &mut output));
            return read.map(|()| output.finish()).map_err(|error| error.in_file(name));
        }
        let mut reader = content.reader().map_err(|error| error.in_file(name))?;
        if reader.is_blank().map_err(|error| error.in_file(name))? {
            output.warn(0, "the file is empty".to_owned());
        }
        match syntax {
            Syntax::Turtle | Syntax::TriG | Syntax::NTriples | Syntax::NQuads => reader.limit_pieces(b'\n'),
            Syntax::RdfXml | Syntax::Urdf => reader.limit_pieces(b'<'),
            _ => {}
        }
        let (input, out) = (&mut reader, &mut output);
        match syntax {
            Syntax::Turtle | Syntax::TriG => read::turtle::read(input, 0, out),
            Syntax::NTriples | Syntax::NQuads => read::ntriples::read(input, *by_name, out),
            Syntax::RdfXml => read::rdf_xml::read(input, out),
            Syntax::Urdf => urdf::read(input, name, out),
            Syntax::Onshape => input.rest().and_then(|text| onshape::read(&text, name, out)),
            Syntax::JsonLd => input.rest().and_then(|text| read::json_ld::read(&text, out)),
            Syntax::OwlXml | Syntax::Functional | Syntax::Manchester => {
                input.rest().and_then(|text| owl::read(&text, *syntax, out))
            }
            Syntax::Rules | Syntax::Step | Syntax::Table | Syntax::Workbook => input.rest().map(drop),
        }
        .map_err(|mut error| {
            if error.line.is_some() && error.line == reader.legacy_line() {
                error.message += " (this line is not UTF-8; save the file as UTF-8)";
            }
            error.in_file(name)
        })?;
        if let Some(line) = reader.legacy_line() {
            let message = "this line is not UTF-8, so it was read as Windows-1252; \
                           save the file as UTF-8 if letters come out wrong";
            output.warn(line, message.to_owned());
        }
        Ok(output.finish())
    }
}

/// Any text file, or standard input for `-`, decoded as a [`Source`] is.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    let text = Content::open(path).and_then(|content| content.text());
    text.map_err(|error| error.in_file(display_name(path)))
}

fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() }
}

impl Content {
    fn open(path: &Path) -> Result<Self, ReadError> {
        let mut input: Box<dyn Read> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else if fs::metadata(path).map_err(ReadError::io)?.is_file() {
            return Ok(Self::File(path.to_owned()));
        } else {
            Box::new(File::open(path).map_err(ReadError::io)?)
        };
        let mut bytes = Vec::new();
        // A device may never end, so see first whether it gives text at all.
        (&mut input).take(1 << 16).read_to_end(&mut bytes).map_err(ReadError::io)?;
        if bytes.len() == 1 << 16 {
            if !bytes.starts_with(b"\x1F\x8B") && !bytes.starts_with(b"PK") {
                TextReader::open(Box::new(bytes.as_slice()))?;
            }
            limits::read_rest(input, &mut bytes)?;
        }
        Ok(Self::Bytes(bytes))
    }

    fn reader(&self) -> Result<TextReader<'_>, ReadError> {
        match self {
            Self::File(path) => TextReader::open(Box::new(File::open(path).map_err(ReadError::io)?)),
            Self::Bytes(bytes) => TextReader::open(Box::new(bytes.as_slice())),
            Self::Text(text) => Ok(TextReader::from_text(text)),
        }
    }

    fn bytes(&self) -> Result<Vec<u8>, ReadError> {
        match self {
            Self::File(path) => limits::read_whole(path),
            Self::Bytes(bytes) => Ok(bytes.clone()),
            Self::Text(text) => Ok(text.as_bytes().to_vec()),
        }
    }

    fn is_step_archive(&self, by_name: Option<Syntax>) -> bool {
        match self {
            Self::File(path) => File::open(path).is_ok_and(|file| step::is_archive(file, by_name)),
            Self::Bytes(bytes) => step::is_archive(io::Cursor::new(bytes), by_name),
            Self::Text(_) => false,
        }
    }

    fn is_workbook(&self, by_name: Option<Syntax>) -> bool {
        let mut head = Vec::new();
        let read = match self {
            Self::File(path) => File::open(path).and_then(|file| file.take(1 << 12).read_to_end(&mut head)),
            Self::Bytes(bytes) => bytes.as_slice().take(1 << 12).read_to_end(&mut head),
            Self::Text(_) => return false,
        };
        read.is_ok() && table::is_workbook(&head, by_name == Some(Syntax::Workbook))
    }

    fn text(&self) -> Result<String, ReadError> {
        self.reader()?.rest()
    }
}
