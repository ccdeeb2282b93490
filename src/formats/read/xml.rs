//! Well-formed XML as a stream of events with their positions, entities and namespaces resolved.

use std::io::{self, BufRead, Read};
use std::rc::Rc;

use quick_xml::errors::IllFormedError;
use quick_xml::events::{BytesStart, Event as RawEvent};
use rustc_hash::{FxHashMap, FxHashSet};

use super::MAX_DEPTH;
use super::xml_entities::Entities;
use crate::formats::error::{Position, ReadError, excerpt};
use crate::formats::limits::check_namespace;
use crate::formats::vocabulary::XML;

pub enum Event {
    Start(Element),
    /// Comments and CDATA sections split a text into several events.
    Text(String),
    End,
}

pub struct Element {
    pub name: Name,
    pub attributes: Vec<(Name, String)>,
    /// The prefixes that it declares, with their namespaces.
    pub declarations: Vec<(String, String)>,
}

pub struct Name {
    /// As written, with its prefix.
    pub qualified: String,
    /// Empty if it has none.
    pub namespace: Rc<str>,
}

impl Name {
    pub fn prefix(&self) -> &str {
        self.qualified.split_once(':').map_or("", |(prefix, _)| prefix)
    }

    pub fn local(&self) -> &str {
        self.qualified.split_once(':').map_or(&self.qualified, |(_, local)| local)
    }

    pub fn iri(&self) -> String {
        [&self.namespace, self.local()].concat()
    }
}

impl Element {
    /// The value of the attribute that is written with this name.
    pub fn attribute(&self, qualified: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(name, _)| name.qualified == qualified);
        found.map(|(_, value)| value.as_str())
    }
}

struct OpenElement {
    name: String,
    line: u32,
    prefixes: Vec<String>,
}

pub struct XmlReader<'a> {
    reader: quick_xml::Reader<Tracked<'a>>,
    buffer: Vec<u8>,
    entities: Entities,
    /// The namespaces of each prefix, the innermost last.
    scopes: FxHashMap<String, Vec<Rc<str>>>,
    open: Vec<OpenElement>,
    has_root: bool,
    after_text: bool,
    needs_declarations: bool,
}

impl<'a> XmlReader<'a> {
    pub fn new(input: &'a mut dyn BufRead) -> Self {
        let mut reader = quick_xml::Reader::from_reader(Tracked { input, at: Position::START });
        reader.config_mut().expand_empty_elements = true;
        let scopes = [("xml", XML), ("", "")].map(|(name, iri)| (name.into(), vec![iri.into()]));
        Self {
            reader,
            buffer: Vec::new(),
            entities: Entities::default(),
            scopes: scopes.into_iter().collect(),
            open: Vec::new(),
            has_root: false,
            after_text: false,
            needs_declarations: true,
        }
    }

    /// For formats that ignore namespaces, whose files use prefixes without declaring them.
    pub fn allow_undeclared_prefixes(&mut self) {
        self.needs_declarations = false;
    }

    pub fn bytes_read(&self) -> usize {
        self.reader.buffer_position() as usize
    }

    /// The next event and where it starts. For a text that is its first visible character.
    pub fn next(&mut self) -> Result<Option<(Event, Position)>, ReadError> {
        let mut buffer = std::mem::take(&mut self.buffer);
        loop {
            buffer.clear();
            let mut at = self.reader.get_ref().at;
            // The reader takes the "<" that ends a text together with it.
            at.column = (at.column - u32::from(self.after_text)).max(1);
            let raw = self.reader.read_event_into(&mut buffer);
            let raw = raw.map_err(|error| self.syntax_error(error, at))?;
            self.after_text = matches!(raw, RawEvent::Text(_));
            if let RawEvent::Text(text) = &raw {
                at = at.after(&text[..text.len() - text.trim_ascii_start().len()]);
            }
            if raw == RawEvent::Eof {
                return self.check_complete(at).map(|()| None);
            }
            if let Some(event) = self.convert(raw, at).map_err(|why| ReadError::at(at, why))? {
                if self.open.len() > MAX_DEPTH {
                    return Err(ReadError::too_deep(at, MAX_DEPTH));
                }
                self.buffer = buffer;
                return Ok(Some((event, at)));
            }
        }
    }

    fn convert(&mut self, raw: RawEvent, at: Position) -> Result<Option<Event>, String> {
        Ok(match raw {
            RawEvent::Start(_) if self.has_root && self.open.is_empty() => {
                return Err("a second root element follows the end of the document".into());
            }
            RawEvent::Start(tag) => Some(Event::Start(self.start(&tag, at)?)),
            RawEvent::End(_) => {
                for prefix in self.open.pop().into_iter().flat_map(|open| open.prefixes) {
                    self.scopes.get_mut(&prefix).and_then(Vec::pop);
                }
                Some(Event::End)
            }
            RawEvent::Text(text) if self.open.is_empty() => match text.trim_ascii() {
                b"" => None,
                _ => return Err("there is text outside the root element".into()),
            },
            RawEvent::Text(text) => Some(Event::Text(self.expand(&String::from_utf8_lossy(&text))?)),
            RawEvent::CData(text) => Some(Event::Text(String::from_utf8_lossy(&text).into_owned())),
            RawEvent::DocType(doctype) => {
                self.entities.declare(&String::from_utf8_lossy(&doctype));
                None
            }
            _ => None,
        })
    }

    fn start(&mut self, tag: &BytesStart, at: Position) -> Result<Element, String> {
        let name = String::from_utf8_lossy(tag.name().as_ref()).into_owned();
        let (mut attributes, mut declarations) = (Vec::new(), Vec::new());
        // The library's own search for repeated names takes quadratic time.
        let mut seen = FxHashSet::default();
        for attribute in tag.attributes().with_checks(false) {
            let malformed = || format!("an attribute of <{name}> is not written as name=\"value\"");
            let attribute = attribute.map_err(|_| malformed())?;
            let key = String::from_utf8_lossy(attribute.key.0).into_owned();
            if !is_name(&key) {
                return Err(malformed());
            } else if !seen.insert(attribute.key.0) {
                return Err(format!("<{name}> has the attribute {key} twice"));
            } else if attribute.value.contains(&b'<') {
                return Err(format!("the value of {key} lacks its closing quote, or holds a \"<\""));
            }
            let value = String::from_utf8_lossy(&attribute.value).replace(['\n', '\t'], " ");
            let value = self.expand(&value)?;
            // These hold for all that the element contains.
            if key.starts_with("xmlns") || key == "xml:base" || key == "xml:lang" {
                check_namespace(&value)?;
            }
            match key.strip_prefix("xmlns:").or((key == "xmlns").then_some("")) {
                Some(prefix) => declarations.push((prefix.to_owned(), value)),
                None => attributes.push((key, value)),
            }
        }
        if !is_name(&name) {
            let name = excerpt(&name, 40);
            return Err(format!("\"<{name}\" starts no tag; a \"<\" in text is written \"&lt;\""));
        }
        for (prefix, namespace) in &declarations {
            self.scopes.entry(prefix.clone()).or_default().push(namespace.as_str().into());
        }
        let prefixes = declarations.iter().map(|(prefix, _)| prefix.clone()).collect();
        self.open.push(OpenElement { name: name.clone(), line: at.line, prefixes });
        self.has_root = true;
        let attributes = attributes
            .into_iter()
            .map(|(key, value)| Ok((self.resolve(key, false)?, value)))
            .collect::<Result<_, String>>()?;
        Ok(Element { name: self.resolve(name, true)?, attributes, declarations })
    }

    fn resolve(&self, qualified: String, takes_default: bool) -> Result<Name, String> {
        let prefix = qualified.split_once(':').map_or("", |(prefix, _)| prefix);
        let scopes = self.scopes.get(prefix).map_or(&[][..], Vec::as_slice);
        // The outermost default namespace is the empty one.
        let namespace = if prefix.is_empty() && !takes_default { scopes.first() } else { scopes.last() };
        let namespace = namespace.cloned().or_else(|| (!self.needs_declarations).then(|| "".into()));
        let namespace = namespace.ok_or_else(|| format!("the prefix {prefix}: is not declared"))?;
        Ok(Name { namespace, qualified })
    }

    fn expand(&mut self, text: &str) -> Result<String, String> {
        let mut expanded = String::with_capacity(text.len());
        self.entities.expand(text, self.reader.buffer_position(), &mut expanded)?;
        Ok(expanded)
    }

    fn check_complete(&self, at: Position) -> Result<(), ReadError> {
        let missing = match self.open.last() {
            Some(OpenElement { name, line, .. }) => format!("<{name}> of line {line} is closed"),
            None if self.has_root => return Ok(()),
            None => "its first element".to_owned(),
        };
        Err(ReadError::at(at, format!("the file is cut short: it ends before {missing}")))
    }

    fn syntax_error(&self, error: quick_xml::Error, at: Position) -> ReadError {
        let message = match (error, self.open.last()) {
            (quick_xml::Error::Io(error), _) => return ReadError::new(error.to_string()),
            (
                quick_xml::Error::IllFormed(IllFormedError::MismatchedEndTag { found, .. }),
                Some(OpenElement { name, line, .. }),
            ) => format!("</{}> comes before <{name}> of line {line} is closed", excerpt(&found, 80)),
            (quick_xml::Error::Syntax(error), _) => {
                format!("this markup is malformed, or the file is cut short ({error})")
            }
            (error, _) => excerpt(&error.to_string(), 300),
        };
        ReadError::at(at, message)
    }
}

/// Looser than XML's rule, as tools write names that break it, but enough to notice a stray `<`.
fn is_name(name: &str) -> bool {
    !name.is_empty() && !name.contains(['<', '>', '"', '\'', '=', '&', '/'])
}

/// Counts the lines and columns that the reader takes.
struct Tracked<'a> {
    input: &'a mut dyn BufRead,
    at: Position,
}

impl BufRead for Tracked<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.input.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        if amount > 0
            && let Ok(buffer) = self.input.fill_buf()
        {
            self.at = self.at.after(&buffer[..amount]);
        }
        self.input.consume(amount);
    }
}

impl Read for Tracked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(buffer)?;
        self.consume(amount);
        Ok(amount)
    }
}
