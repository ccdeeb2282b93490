//! The one pass over a file: checks its syntax and references, and notes where each entity starts.

use std::borrow::Cow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use encoding_rs::Encoding;
use memchr::{memchr, memchr_iter, memmem, memrchr};
use rustc_hash::{FxHashMap, FxHashSet};

use super::entity::{Entity, Id};
use super::lexer::{self, Fault, Lexer, Token};
use super::text;
use crate::formats::error::{Position, ReadError, excerpt};
use crate::formats::limits::{check_copies, too_deep};

/// Decoding recurses, and no schema nests half as deep.
const MAX_DEPTH: usize = 64;
/// How many bytes pass between reports of progress.
const STRIDE: usize = 1 << 22;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// Of the `#` that opens it.
    pub offset: usize,
    pub id: Id,
    pub line: u32,
}

pub struct File {
    pub name: String,
    pub(super) bytes: Vec<u8>,
    /// Sorted by number.
    entries: Vec<Entry>,
    /// A complex entity is listed under each of its types.
    by_type: FxHashMap<String, Vec<Id>>,
    /// For strings that are not UTF-8.
    legacy: &'static Encoding,
    /// The line of the first such string that was used.
    guessed_at: OnceLock<u32>,
    /// The line and the message for references that lead nowhere.
    dangling: Option<(u32, String)>,
    /// The bytes of the entities that references have led to.
    followed: AtomicUsize,
}

impl File {
    /// `progress` hears which share of the file is done.
    pub fn index(name: &str, bytes: Vec<u8>, progress: &mut dyn FnMut(f64)) -> Result<File, ReadError> {
        let fail = |Fault(offset, message)| ReadError::at(position(&bytes, offset), message).in_file(name);
        let mut scan = Scan::new(&bytes);
        scan.file(progress).map_err(fail)?;
        scan.entries.sort_unstable_by_key(|entry| (entry.id, entry.offset));
        if let Some([first, second]) = scan.entries.windows(2).find(|pair| pair[0].id == pair[1].id) {
            return Err(fail(Fault(
                second.offset,
                format!("#{} is defined already, on line {}", first.id, first.line),
            )));
        }
        let dangling = scan.dangling();
        let Scan { entries, by_type: spelt, legacy_text, .. } = scan;
        let mut by_type: FxHashMap<String, Vec<Id>> = FxHashMap::default();
        for (spelling, mut ids) in spelt {
            let known = by_type.entry(lexer::word(spelling).into()).or_default();
            ids.append(known);
            *known = ids;
        }
        let legacy = text::guess_encoding(&legacy_text);
        let (guessed_at, followed) = Default::default();
        Ok(File { name: name.into(), bytes, entries, by_type, legacy, guessed_at, dangling, followed })
    }

    /// `None` if the file does not define it.
    pub fn entity(&self, id: Id) -> Option<Entity<'_>> {
        // Most files number their entities without gaps.
        let likely = id.checked_sub(self.entries.first()?.id)? as usize;
        let is_there = self.entries.get(likely).is_some_and(|entry| entry.id == id);
        let found = if is_there { likely } else { self.entries.binary_search_by_key(&id, |entry| entry.id).ok()? };
        Entity::decode(self, self.entries[found])
    }

    /// The entities of any of these types, in the order of their numbers.
    pub fn all(&self, types: &[&str]) -> impl Iterator<Item = Entity<'_>> {
        self.all_where(move |name| types.contains(&name))
    }

    pub fn all_where(&self, is_wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Entity<'_>> {
        let lists = self.by_type.iter().filter(|(name, _)| is_wanted(name));
        let mut ids: Vec<Id> = lists.flat_map(|(_, ids)| ids).copied().collect();
        ids.sort_unstable();
        ids.dedup();
        ids.into_iter().filter_map(|id| self.entity(id))
    }

    /// Lists that repeat a reference multiply each other, so that a few lines can stand for a billion points.
    pub(super) fn count_followed(&self, length: usize) -> Result<(), String> {
        check_copies(self.followed.fetch_add(length, Ordering::Relaxed) + length, self.bytes.len())
    }

    pub(super) fn decode_text(&self, raw: &[u8], line: u32) -> String {
        let (text, is_guess) = text::decode(raw, self.legacy);
        if is_guess {
            self.guessed_at.get_or_init(|| line);
        }
        text
    }

    pub(super) fn error(&self, offset: usize, message: String) -> ReadError {
        ReadError::at(position(&self.bytes, offset), message).in_file(&self.name)
    }

    /// What is doubtful in the file, with its line. Complete once the entities have been read.
    pub fn warnings(&self) -> impl Iterator<Item = (u32, String)> {
        let name = self.legacy.name();
        let guess = |line| (line, format!("this name is not UTF-8, so it was read as {name}; check its letters"));
        self.dangling.clone().into_iter().chain(self.guessed_at.get().copied().map(guess))
    }
}

/// Old Macintosh files end their lines with CR alone.
fn line_end(bytes: &[u8]) -> u8 {
    if memchr(b'\n', bytes).is_some() { b'\n' } else { b'\r' }
}

fn position(bytes: &[u8], offset: usize) -> Position {
    let (end, before) = (line_end(bytes), &bytes[..offset]);
    let start = Position { line: memchr_iter(end, before).count() as u32 + 1, column: 1 };
    start.after(&before[memrchr(end, before).map_or(0, |at| at + 1)..])
}

/// A set of entity numbers: a bit each for those that a file of this size would normally use.
struct Numbers {
    bits: Vec<u64>,
    large: FxHashSet<Id>,
}

impl Numbers {
    fn insert(&mut self, id: Id) {
        match self.bits.get_mut(id as usize / 64) {
            Some(bits) => *bits |= 1 << (id % 64),
            None => self.large.extend([id]),
        }
    }

    /// Whether it was there.
    fn remove(&mut self, id: Id) -> bool {
        let Some(bits) = self.bits.get_mut(id as usize / 64) else { return self.large.remove(&id) };
        std::mem::replace(bits, *bits & !(1 << (id % 64))) != *bits
    }

    fn len(&self) -> usize {
        self.bits.iter().map(|bits| bits.count_ones() as usize).sum::<usize>() + self.large.len()
    }
}

struct Scan<'a> {
    bytes: &'a [u8],
    lexer: Lexer<'a>,
    entries: Vec<Entry>,
    by_type: FxHashMap<&'a [u8], Vec<Id>>,
    referenced: Numbers,
    /// Samples of the strings that are not UTF-8.
    legacy_text: Vec<u8>,
}

impl<'a> Scan<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        let start = if bytes.starts_with("\u{FEFF}".as_bytes()) { 3 } else { 0 };
        let referenced = Numbers { bits: vec![0; bytes.len() / 256 + 1], large: FxHashSet::default() };
        let (entries, by_type, legacy_text) = Default::default();
        Self { bytes, lexer: Lexer::new(bytes, start), entries, by_type, referenced, legacy_text }
    }

    #[cold]
    fn expected(&self, what: &str) -> Fault {
        let start = self.lexer.start;
        let found = String::from_utf8_lossy(&self.bytes[start..self.bytes.len() - self.lexer.rest().len()]);
        Fault(start, format!("expected {what}, but found `{}`", excerpt(&found, 30).trim_end()))
    }

    fn mark(&mut self, mark: u8) -> Result<(), Fault> {
        if self.lexer.token()? == Token::Mark(mark) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{}`", mark as char)))
        }
    }

    fn keyword(&mut self, what: &str) -> Result<Cow<'a, str>, Fault> {
        match self.lexer.token()? {
            Token::Keyword(name) => Ok(lexer::word(name)),
            _ => Err(self.expected(what)),
        }
    }

    fn file(&mut self, progress: &mut dyn FnMut(f64)) -> Result<(), Fault> {
        if self.keyword("ISO-10303-21")? != "ISO-10303-21" {
            return Err(self.expected("ISO-10303-21"));
        }
        self.mark(b';')?;
        let sections = "HEADER, DATA or END-ISO-10303-21";
        loop {
            match &*self.keyword(sections)? {
                "DATA" => self.data(progress)?,
                // Nothing in these is used, and exporters are careless with the quotes in a header.
                "HEADER" | "ANCHOR" | "REFERENCE" => self.lexer.skip_past(b"ENDSEC", "section")?,
                "END-ISO-10303-21" => break,
                _ => return Err(self.expected(sections)),
            }
            self.mark(b';')?;
        }
        self.mark(b';')?;
        // A signature or padding may follow, but not more entities.
        let rest = self.lexer.rest();
        let more = memmem::find(rest, b"ISO-10303-21").map(|at| self.bytes.len() - rest.len() + at);
        more.map_or(Ok(()), |at| Err(Fault(at, "a second STEP file follows the first; save them apart".into())))
    }

    fn data(&mut self, progress: &mut dyn FnMut(f64)) -> Result<(), Fault> {
        match self.lexer.token()? {
            Token::Mark(b';') => {}
            Token::Mark(b'(') => self.values(1).and_then(|()| self.mark(b';'))?,
            _ => return Err(self.expected("`;`")),
        }
        let line_end = line_end(self.bytes);
        let (mut counted, mut line) = self.entries.last().map_or((0, 1), |entry| (entry.offset, entry.line));
        loop {
            let id = match self.lexer.token()? {
                Token::Reference(digits) => self.id(digits)?,
                Token::Keyword(name) if lexer::word(name) == "ENDSEC" => return Ok(()),
                _ => return Err(self.expected("an entity such as #1=..., or ENDSEC")),
            };
            let offset = self.lexer.start;
            if offset / STRIDE != counted / STRIDE {
                progress(offset as f64 / self.bytes.len() as f64);
            }
            line = line.saturating_add(memchr_iter(line_end, &self.bytes[counted..offset]).count() as u32);
            counted = offset;
            self.entries.push(Entry { offset, id, line });
            self.entity(id).map_err(|Fault(at, message)| Fault(at, format!("in #{id}: {message}")))?;
        }
    }

    fn id(&self, digits: &[u8]) -> Result<Id, Fault> {
        lexer::entity_number(digits).ok_or_else(|| self.expected("an entity number below 2^32"))
    }

    fn entity(&mut self, id: Id) -> Result<(), Fault> {
        self.mark(b'=')?;
        match self.lexer.token()? {
            Token::Keyword(name) => self.record(id, name)?,
            Token::Mark(b'(') => loop {
                match self.lexer.token()? {
                    Token::Keyword(name) => self.record(id, name)?,
                    Token::Mark(b')') => break,
                    _ => return Err(self.expected("an entity type or `)`")),
                }
            },
            _ => return Err(self.expected("an entity type")),
        }
        self.mark(b';')
    }

    fn record(&mut self, id: Id, name: &'a [u8]) -> Result<(), Fault> {
        self.by_type.entry(name).or_default().push(id);
        self.mark(b'(')?;
        self.values(1)
    }

    /// The rest of a list, after its `(`.
    fn values(&mut self, depth: usize) -> Result<(), Fault> {
        if depth > MAX_DEPTH {
            return Err(Fault(self.lexer.start, too_deep(MAX_DEPTH)));
        }
        let mut is_first = true;
        loop {
            match self.lexer.token()? {
                Token::Mark(b')') if is_first => return Ok(()),
                Token::Mark(b'(') => self.values(depth + 1)?,
                Token::Keyword(_) => self.mark(b'(').and_then(|()| self.values(depth + 1))?,
                Token::Reference(digits) => {
                    let id = self.id(digits)?;
                    self.referenced.insert(id);
                }
                Token::Number(spelling) if !lexer::is_number(spelling) => return Err(self.expected("a number")),
                Token::Text(raw) if !raw.is_ascii() => text::sample(raw, &mut self.legacy_text),
                Token::Mark(_) => return Err(self.expected("a value")),
                _ => {}
            }
            is_first = false;
            match self.lexer.token()? {
                Token::Mark(b',') => {}
                Token::Mark(b')') => return Ok(()),
                _ => return Err(self.expected("`,` or `)`")),
            }
        }
    }

    fn dangling(&mut self) -> Option<(u32, String)> {
        for entry in &self.entries {
            self.referenced.remove(entry.id);
        }
        let more = self.referenced.len().checked_sub(1)?;
        let mut lexer = Lexer::new(self.bytes, self.entries.iter().map(|entry| entry.offset).min()?);
        let id = std::iter::from_fn(|| lexer.token().ok()).find_map(|token| match token {
            Token::Reference(digits) => lexer::entity_number(digits).filter(|&id| self.referenced.remove(id)),
            _ => None,
        })?;
        let others = if more > 0 { format!(", nor {more} more that it refers to") } else { String::new() };
        let message = format!("the file does not define #{id}{others}, so it may be damaged");
        Some((position(self.bytes, lexer.start).line, message))
    }
}
