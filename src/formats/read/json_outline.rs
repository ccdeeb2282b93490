//! A tolerant scan of JSON-LD for what its parser does not tell: where each value stands, how deep
//! the document goes, and what its contexts define.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::formats::error::{Position, ReadError, excerpt};
use crate::formats::limits::{check_copies, check_namespace};

/// The parser buffers each level anew and recurses through contexts.
const MAX_DEPTH: usize = 256;
/// It also recurses from a term to the terms that its definition uses, and joins their IRIs.
const MAX_CHAIN: usize = 32;
/// It copies all terms wherever a context comes into force. Ten for each byte of the file come on top.
const MAX_TERM_COPIES: usize = 10_000_000;

type Text<'a> = Cow<'a, str>;

#[derive(Default)]
pub struct Outline<'a> {
    /// The `@id` of each JSON object.
    pub ids: Vec<Option<Text<'a>>>,
    /// The values outside the contexts, in order.
    pub entries: Vec<Entry<'a>>,
    /// The keys of all contexts.
    terms: FxHashSet<Text<'a>>,
    /// Terms whose values are maps or plain JSON, in which any key may stand.
    maps: FxHashSet<Text<'a>>,
    /// Each term with a value in its definition, and that value's line.
    definitions: Vec<(Text<'a>, Text<'a>, u32)>,
    contexts: usize,
    /// Terms that bring a context of their own.
    scoping: FxHashSet<Text<'a>>,
}

pub struct Entry<'a> {
    /// The object that holds the key.
    pub object: usize,
    pub key: Text<'a>,
    pub value: Value<'a>,
    pub line: u32,
}

pub enum Value<'a> {
    Scalar(Text<'a>),
    Object(usize),
}

/// An object that is open, or an array within it.
#[derive(Clone, Default)]
struct Level<'a> {
    object: usize,
    key: Text<'a>,
    /// The key whose value the object is.
    parent_key: Text<'a>,
    in_context: bool,
}

impl<'a> Outline<'a> {
    pub fn scan(text: &'a str) -> Result<Self, ReadError> {
        let mut outline = Self { ids: vec![None], ..Self::default() };
        let (mut level, mut outer) = (Level::default(), Vec::new());
        let (mut at, mut line, mut copied) = (0, 1_u32, 0);
        while let Some(&byte) = text.as_bytes().get(at) {
            let start = at;
            at += 1;
            // Each value in an array gets a copy of its key.
            if matches!(byte, b',' | b'{' | b'[') {
                copied += level.key.len() + level.parent_key.len();
                check_copies(copied, text.len()).map_err(|why| ReadError::on_line(line, why))?;
            }
            match byte {
                b'\n' => line = line.saturating_add(1),
                b'{' | b'[' if outer.len() == MAX_DEPTH => {
                    return Err(ReadError::too_deep(Position::of(text, start), MAX_DEPTH));
                }
                b'[' => outer.push(level.clone()),
                b'{' => {
                    let object = outline.ids.len();
                    outline.ids.push(None);
                    outline.add(&level, Value::Object(object), line);
                    let in_context = level.in_context || level.key == "@context";
                    let inner = Level { object, key: "".into(), parent_key: level.key.clone(), in_context };
                    outer.push(std::mem::replace(&mut level, inner));
                }
                b'}' | b']' => level = outer.pop().unwrap_or_default(),
                b'"' | b'-' | b'0'..=b'9' | b'a'..=b'z' => {
                    let (value, length) = scalar(&text[start..]);
                    at = start + length;
                    if text[at..].trim_start().starts_with(':') {
                        level.key = value;
                    } else if byte == b'"' && matches!(&*level.key, "@context" | "@import") {
                        return Err(ReadError::at(Position::of(text, start), remote(&value)));
                    } else {
                        outline.add(&level, Value::Scalar(value), line);
                    }
                }
                _ => {}
            }
        }
        outline.check_definitions()?;
        outline.check_contexts(text.len())?;
        outline.check_ids(text.len())?;
        Ok(outline)
    }

    fn check_definitions(&self) -> Result<(), ReadError> {
        let mut uses = Vec::new();
        for (term, value, line) in &self.definitions {
            check_namespace(value).map_err(|why| ReadError::on_line(*line, why))?;
            let prefixes = [term, value].map(|name| name.split_once(':').filter(|(_, rest)| !rest.starts_with("//")));
            let used = prefixes.into_iter().flatten().map(|(prefix, _)| prefix).chain([&**value]);
            uses.extend(
                used.filter(|used| used != term && !used.starts_with('@') && self.terms.contains(*used))
                    .map(|used| (term, used, *line)),
            );
        }
        // Each round keeps the uses that lead one step further.
        for _ in 0..MAX_CHAIN {
            let users: FxHashSet<&str> = uses.iter().map(|(term, ..)| &***term).collect();
            uses.retain(|(_, used, _)| users.contains(used));
        }
        uses.first().map_or(Ok(()), |(term, _, line)| {
            let how = format!("through itself, or through more than {MAX_CHAIN} others, which is the limit");
            Err(ReadError::on_line(*line, format!("the term \"{}\" is defined {how}", excerpt(term, 80))))
        })
    }

    /// Each value gets a copy of its subject, and of the name of the graph around it.
    fn check_ids(&self, bytes: usize) -> Result<(), ReadError> {
        let mut longest: Vec<usize> = self.ids.iter().map(|id| id.as_deref().map_or(0, str::len)).collect();
        let mut copied = 0;
        for entry in &self.entries {
            copied += longest[entry.object];
            check_copies(copied, bytes).map_err(|why| ReadError::on_line(entry.line, why))?;
            if let Value::Object(inner) = entry.value {
                longest[inner] = longest[inner].max(longest[entry.object]);
            }
        }
        Ok(())
    }

    fn check_contexts(&self, bytes: usize) -> Result<(), ReadError> {
        let is_scoping = |name: &Text| self.scoping.contains(name);
        let scopes =
            |entry: &&Entry| is_scoping(&entry.key) || matches!(&entry.value, Value::Scalar(v) if is_scoping(v));
        let (changes, terms) = (self.contexts + self.entries.iter().filter(scopes).count(), self.terms.len());
        if changes.saturating_mul(terms) > MAX_TERM_COPIES + 10 * bytes {
            let message = format!("a context of {terms} terms changes {changes} times, which is beyond the limit");
            return Err(ReadError::new(message + "; give one context at the top"));
        }
        Ok(())
    }

    fn add(&mut self, level: &Level<'a>, value: Value<'a>, line: u32) {
        let key = level.key.clone();
        if key == "@context" {
            self.contexts += 1;
            self.scoping.extend(level.in_context.then(|| level.parent_key.clone()));
        }
        if level.in_context {
            if let Value::Scalar(value) = &value {
                let term = if key.starts_with('@') { &level.parent_key } else { &key };
                self.definitions.push((term.clone(), value.clone(), line));
            }
            if let Value::Scalar(kind) = &value
                && (kind == "@json" || key == "@container" && kind != "@list" && kind != "@set")
            {
                self.maps.insert(level.parent_key.clone());
            }
            self.terms.insert(key);
        } else if key != "@context" {
            if let ("@id" | "id", Value::Scalar(id)) = (&*key, &value) {
                self.ids[level.object] = Some(id.clone());
            }
            self.entries.push(Entry { object: level.object, key, value, line });
        }
    }

    /// The first use of each key that no context defines, which JSON-LD ignores with its values.
    pub fn undefined_keys(&self) -> Vec<&Entry<'a>> {
        if self.terms.contains("@vocab") {
            return Vec::new();
        }
        let mut is_free = vec![false; self.ids.len()];
        let mut seen = FxHashSet::default();
        let mut undefined = Vec::new();
        for entry @ Entry { object, key, value, .. } in &self.entries {
            let is_defined = key.is_empty() || key.contains(['@', ':']) || self.terms.contains(key);
            if !is_defined && !is_free[*object] && seen.insert(key) {
                undefined.push(entry);
            }
            if let Value::Object(inner) = value {
                is_free[*inner] = is_free[*object] || key == "@value" || self.maps.contains(key);
            }
        }
        undefined
    }
}

fn remote(address: &str) -> String {
    format!(
        "the context \"{}\" is another document, which is never fetched; \
         put its content in place of its address",
        excerpt(address, 200)
    )
}

/// The string, number or word that starts the text, and its length there.
fn scalar(text: &str) -> (Text<'_>, usize) {
    let bytes = text.as_bytes();
    if bytes[0] != b'"' {
        let end = text.find(|c: char| !c.is_ascii_alphanumeric() && !"+-.".contains(c));
        let end = end.unwrap_or(text.len());
        return (text[..end].into(), end);
    }
    let mut end = 1;
    while end < bytes.len() && bytes[end] != b'"' {
        end += if bytes[end] == b'\\' { 2 } else { 1 };
    }
    match text.get(1..end).filter(|_| end < bytes.len()) {
        None => ("".into(), text.len()),
        Some(value) if !value.contains('\\') => (value.into(), end + 1),
        Some(_) => (serde_json::from_str::<String>(&text[..=end]).unwrap_or_default().into(), end + 1),
    }
}
