//! A decoded entity and its attributes. Whatever is not as the schema says gives an error at the entity.

use std::borrow::Cow;

use super::index::{Entry, File};
use super::lexer::{self, Lexer, Token};
use crate::formats::error::ReadError;

/// The number after `#`.
pub type Id = u32;

enum Value<'a> {
    Nothing,
    Reference(Id),
    Number(f64),
    Text(&'a [u8]),
    Enumeration(&'a [u8]),
    List(Vec<Value<'a>>),
}

pub struct Entity<'a> {
    pub id: Id,
    pub line: u32,
    offset: usize,
    length: usize,
    file: &'a File,
    /// A simple entity has one record with all its attributes. A complex one has a record for each of its types.
    records: Vec<(Cow<'a, str>, Vec<Value<'a>>)>,
}

/// One attribute, or one item of a list. An attribute that is absent reads as `$`.
#[derive(Clone, Copy)]
pub struct Field<'e, 'a> {
    owner: &'e Entity<'a>,
    value: &'e Value<'a>,
}

/// The rest of a list, whose syntax the index has checked. A typed value such as `LENGTH_MEASURE(2.)` loses its type.
fn values<'a>(lexer: &mut Lexer<'a>) -> Option<Vec<Value<'a>>> {
    let mut list = Vec::new();
    loop {
        list.push(match lexer.token().ok()? {
            Token::Mark(b')') => return Some(list),
            Token::Mark(b'(') => Value::List(values(lexer)?),
            Token::Mark(_) => continue,
            Token::Keyword(_) => lexer.token().ok().and_then(|_| values(lexer))?.pop().unwrap_or(Value::Nothing),
            Token::Reference(digits) => Value::Reference(lexer::entity_number(digits)?),
            Token::Number(spelling) => Value::Number(lexer::number(spelling)?),
            Token::Enumeration(name) => Value::Enumeration(name),
            Token::Text(raw) => Value::Text(raw),
            Token::Nothing => Value::Nothing,
        });
    }
}

impl<'a> Entity<'a> {
    pub(super) fn decode(file: &'a File, Entry { offset, id, line }: Entry) -> Option<Self> {
        let mut lexer = Lexer::new(&file.bytes, offset);
        let mut records = Vec::with_capacity(1);
        loop {
            match lexer.token().ok()? {
                Token::Keyword(name) => {
                    lexer.token().ok()?;
                    records.push((lexer::word(name), values(&mut lexer)?));
                }
                Token::Mark(b';') => {
                    return Some(Self { id, line, offset, length: lexer.start - offset, file, records });
                }
                _ => {}
            }
        }
    }

    /// The types that are written: one, unless the entity is complex.
    pub fn types(&self) -> impl Iterator<Item = &str> {
        self.records.iter().map(|(name, _)| &**name)
    }

    /// The type of a simple entity. A complex one has none.
    pub fn kind(&self) -> &str {
        if let [(name, _)] = &self.records[..] { name } else { "" }
    }

    pub fn is(&self, name: &str) -> bool {
        self.types().any(|own| own == name)
    }

    pub fn has_type(&self, is_wanted: impl Fn(&str) -> bool) -> bool {
        self.types().any(is_wanted)
    }

    /// An attribute of a simple entity, counted from 0.
    pub fn at(&self, index: usize) -> Field<'_, 'a> {
        self.of("", 0, index)
    }

    /// An attribute that the type `name` declares. In a simple entity, `inherited` attributes stand before its own.
    pub fn of(&self, name: &str, inherited: usize, index: usize) -> Field<'_, 'a> {
        let value = match &self.records[..] {
            [(_, values)] => values.get(inherited + index),
            records => records.iter().find(|(own, _)| own == name).and_then(|(_, values)| values.get(index)),
        };
        Field { owner: self, value: value.unwrap_or(&Value::Nothing) }
    }

    /// All attributes, in the order in which they are written.
    pub fn fields(&self) -> Vec<Field<'_, 'a>> {
        self.records.iter().flat_map(|(_, values)| values).map(|value| Field { owner: self, value }).collect()
    }

    pub fn error(&self, fault: &str) -> ReadError {
        let types = self.types().collect::<Vec<_>>().join(" ");
        self.file.error(self.offset, format!("#{} ({types}) {fault}", self.id))
    }
}

impl<'e, 'a> Field<'e, 'a> {
    /// The number that it refers to, whether or not that is defined.
    pub fn id(self) -> Option<Id> {
        if let Value::Reference(id) = self.value { Some(*id) } else { None }
    }

    pub fn entity(self) -> Result<Entity<'a>, ReadError> {
        self.optional_entity()?.ok_or_else(|| self.owner.error("lacks a reference that it needs"))
    }

    pub fn optional_entity(self) -> Result<Option<Entity<'a>>, ReadError> {
        let (Some(id), file) = (self.id(), self.owner.file) else { return Ok(None) };
        let missing = || self.owner.error(&format!("refers to #{id}, which the file does not define"));
        let entity = file.entity(id).ok_or_else(missing)?;
        file.count_followed(entity.length).map_err(|why| file.error(self.owner.offset, why))?;
        Ok(Some(entity))
    }

    /// The items of a list. One value is a list of one, and `$` of none.
    pub fn items(self) -> impl ExactSizeIterator<Item = Field<'e, 'a>> {
        let values = match self.value {
            Value::List(values) => &values[..],
            Value::Nothing => &[],
            one => std::slice::from_ref(one),
        };
        values.iter().map(move |value| Field { owner: self.owner, value })
    }

    pub fn entities(self) -> Result<Vec<Entity<'a>>, ReadError> {
        self.items().map(Field::entity).collect()
    }

    pub fn optional_number(self) -> Option<f64> {
        if let Value::Number(number) = self.value { Some(*number) } else { None }
    }

    pub fn number(self) -> Result<f64, ReadError> {
        // No assembly is a light year long, and products of larger numbers would overflow.
        let number = self.optional_number().ok_or_else(|| self.owner.error("lacks a number that it needs"))?;
        if number.abs() < 1e30 { Ok(number) } else { Err(self.owner.error("has a number that is too large")) }
    }

    pub fn numbers(self) -> Result<Vec<f64>, ReadError> {
        self.items().map(Field::number).collect()
    }

    /// Without blanks around it. Anything but a string is empty.
    pub fn text(self) -> String {
        if let Value::Text(raw) = self.value {
            self.owner.file.decode_text(raw, self.owner.line)
        } else {
            String::new()
        }
    }

    /// For a text that is compared but never shown, so that its encoding does not matter.
    pub fn lossy_text(self) -> String {
        if let Value::Text(raw) = self.value {
            String::from_utf8_lossy(&lexer::unbroken(raw)).into()
        } else {
            String::new()
        }
    }

    pub fn is_text(self) -> bool {
        matches!(self.value, Value::Text(_))
    }

    /// An enumeration's name in capitals. Anything else is empty.
    pub fn word(self) -> Cow<'a, str> {
        if let Value::Enumeration(name) = self.value { lexer::word(name) } else { "".into() }
    }

    pub fn is_false(self) -> bool {
        self.word() == "F"
    }
}
