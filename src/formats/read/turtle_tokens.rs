//! The tokens of Turtle, for [`super::turtle_plain`].

use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;

/// A longer name is left to the other reader, which counts how often it is repeated.
const LONGEST_NAME: usize = 2000;

#[derive(Clone, Copy, PartialEq)]
pub enum Stop {
    /// The text ends here, and more may come.
    Short,
    /// A fault, or something rare.
    Unknown,
}

pub type Step<T> = Result<T, Stop>;

/// A place in a text of whole lines.
#[derive(Clone)]
pub struct Cursor<'a> {
    text: &'a str,
    pub at: usize,
    pub line: u32,
}

/// `PN_CHARS_BASE` of the grammar.
fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic()
        || matches!(c as u32,
            0xC0..=0xD6 | 0xD8..=0xF6 | 0xF8..=0x2FF | 0x370..=0x37D | 0x37F..=0x1FFF | 0x2070..=0x218F
            | 0x2C00..=0x2FEF | 0x3001..=0xD7FF | 0xF900..=0xFDCF | 0x10000..=0xEFFFF)
}

const IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
        byte += 1;
    }
    table
};

fn ends_token(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b',' | b';' | b'.' | b')' | b']' | b'(' | b'[' | b'<' | b'"' | b'#')
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, line: u32) -> Self {
        Cursor { text, at: 0, line }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn byte(&self, ahead: usize) -> Step<u8> {
        self.text.as_bytes().get(self.at + ahead).copied().ok_or(Stop::Short)
    }

    #[inline]
    fn take(&mut self, length: usize) -> &'a str {
        self.at += length;
        &self.text[self.at - length..self.at]
    }

    #[inline(always)]
    fn run(&self, from: usize, is_in: impl Fn(u8) -> bool) -> usize {
        let rest = &self.text.as_bytes()[self.at + from..];
        from + rest.iter().position(|&byte| !is_in(byte)).unwrap_or(rest.len())
    }

    /// The first byte of the next token.
    #[inline(always)]
    pub fn peek(&mut self) -> Step<u8> {
        self.at += usize::from(self.byte(0)? == b' ');
        match self.byte(0)? {
            byte if byte > b'#' => Ok(byte),
            _ => self.peek_further(),
        }
    }

    fn peek_further(&mut self) -> Step<u8> {
        loop {
            match self.byte(0)? {
                b' ' | b'\t' => self.at += 1,
                b'\n' => (self.at, self.line) = (self.at + 1, self.line.saturating_add(1)),
                b'#' => self.at += memchr::memchr(b'\n', self.rest().as_bytes()).ok_or(Stop::Short)?,
                byte => return Ok(byte),
            }
        }
    }

    #[inline(always)]
    pub fn takes(&mut self, mark: u8) -> Step<bool> {
        let is_there = self.peek()? == mark;
        self.at += usize::from(is_there);
        Ok(is_there)
    }

    /// A dot before a digit begins a number.
    pub fn end_of_statement(&mut self) -> Step<()> {
        (self.takes(b'.')? && !self.byte(0).is_ok_and(|byte| byte.is_ascii_digit())).then_some(()).ok_or(Stop::Unknown)
    }

    pub fn keyword(&mut self, word: &str, ignores_case: bool) -> bool {
        let written = self.rest().get(..word.len()).unwrap_or_default();
        let ends = |byte: u8| match byte {
            b'.' => self.byte(word.len() + 1).is_ok_and(|next| next.is_ascii_whitespace()),
            other => ends_token(other),
        };
        let is_there = (written == word || ignores_case && written.eq_ignore_ascii_case(word))
            && self.byte(word.len()).is_ok_and(ends);
        self.at += if is_there { word.len() } else { 0 };
        is_there
    }

    /// The length of a run of name characters. Dots at its end are not part of it, unless `goes_on` follows.
    fn name(&self, from: usize, goes_on: impl Fn(u8) -> bool) -> usize {
        let mut end = self.run(from, |byte| IN_NAME[byte as usize]);
        while self.byte(end).is_ok_and(|byte| byte > 127)
            && let Some(letter) = self.rest()[end..].chars().next().filter(|&c| is_letter(c))
        {
            end = self.run(end + letter.len_utf8(), |byte| IN_NAME[byte as usize]);
        }
        while end > from && self.byte(end - 1) == Ok(b'.') && !self.byte(end).is_ok_and(&goes_on) {
            end -= 1;
        }
        end
    }

    /// An everyday name in one pass, split after its colon.
    #[inline]
    pub fn plain_name(&mut self) -> Option<(&'a str, &'a str)> {
        let colon = self.run(0, |byte| byte.is_ascii_alphabetic());
        if self.byte(colon) != Ok(b':') || !self.byte(colon + 1).ok()?.is_ascii_alphanumeric() {
            return None;
        }
        let end = self.run(colon + 2, |byte| IN_NAME[byte as usize] && byte != b'.');
        let name = (end <= LONGEST_NAME && matches!(self.byte(end).ok()?, b' ' | b'\n' | b',' | b';'))
            .then(|| self.take(end))?;
        Some(name.split_at(colon + 1))
    }

    /// With its colon.
    pub fn prefix(&mut self) -> Step<&'a str> {
        self.peek()?;
        let length = self.name(0, |_| false);
        let is_sound = (length == 0 || self.rest().starts_with(is_letter)) && self.byte(length)? == b':';
        is_sound.then(|| self.take(length + 1)).ok_or(Stop::Unknown)
    }

    /// Returns whether it is all ASCII letters, digits and marks.
    pub fn local_name(&mut self, spelt: &mut String) -> Step<bool> {
        if self.byte(0)? == b'-' || self.byte(0)? == b'.' {
            return Ok(true);
        }
        let (start, mut is_plain) = (self.at, true);
        loop {
            let run = self.take(self.name(0, |byte| matches!(byte, b':' | b'%' | b'\\')));
            spelt.push_str(run);
            is_plain &= run.is_ascii();
            match self.byte(0)? {
                b':' => spelt.push_str(self.take(1)),
                b'%' if self.run(1, |byte| byte.is_ascii_hexdigit()) >= 3 => spelt.push_str(self.take(3)),
                b'\\' if b"_~.-!$&'()*+,;=/?#@%".contains(&self.byte(1)?) => spelt.push_str(&self.take(2)[1..]),
                byte if ends_token(byte) && self.at - start <= LONGEST_NAME => return Ok(is_plain),
                _ => return Err(Stop::Unknown),
            }
            is_plain = false;
        }
    }

    pub fn blank_label(&mut self) -> Step<&'a str> {
        if self.byte(1)? != b':' || matches!(self.byte(2)?, b'-' | b'.') {
            return Err(Stop::Unknown);
        }
        let label = &self.take(self.name(2, |_| false))[2..];
        ((1..=LONGEST_NAME).contains(&label.len()) && ends_token(self.byte(0)?)).then_some(label).ok_or(Stop::Unknown)
    }

    /// What stands between `<` and `>`.
    pub fn reference(&mut self) -> Step<&'a str> {
        let end = (self.peek()? == b'<').then(|| memchr::memchr3(b'>', b'\n', b'\\', self.rest().as_bytes()));
        let end =
            end.flatten().filter(|&end| end <= LONGEST_NAME && self.byte(end) == Ok(b'>')).ok_or(Stop::Unknown)?;
        Ok(&self.take(end + 1)[1..end])
    }

    pub fn language(&mut self) -> Step<&'a str> {
        let tag = &self.take(self.run(1, |byte| byte.is_ascii_alphanumeric() || byte == b'-'))[1..];
        let first = tag.split('-').next().unwrap_or_default();
        let is_sound = first.bytes().all(|byte| byte.is_ascii_alphabetic()) && !tag.split('-').any(str::is_empty);
        (is_sound && ends_token(self.byte(0)?)).then_some(tag).ok_or(Stop::Unknown)
    }

    pub fn number(&mut self) -> Step<(&'a str, NamedNodeRef<'static>)> {
        let digits = |from: usize| self.run(from, |byte| byte.is_ascii_digit());
        let signed = |at: usize| Ok(at + usize::from(matches!(self.byte(at)?, b'+' | b'-')));
        let start = signed(0)?;
        let (mut end, mut datatype) = (digits(start), xsd::INTEGER);
        if self.byte(end)? == b'.' && digits(end + 1) > end + 1 {
            (end, datatype) = (digits(end + 1), xsd::DECIMAL);
        }
        if end > start && matches!(self.byte(end)?, b'e' | b'E') {
            let exponent = signed(end + 1)?;
            (end, datatype) = (if digits(exponent) > exponent { digits(exponent) } else { start }, xsd::DOUBLE);
        }
        let may_go_on = self.byte(end)? == b'.' && matches!(self.byte(end + 1), Ok(b'e' | b'E'));
        (end > start && ends_token(self.byte(end)?) && !may_go_on)
            .then(|| (self.take(end), datatype))
            .ok_or(Stop::Unknown)
    }

    pub fn string(&mut self, spelt: &mut String) -> Step<()> {
        let quote = self.byte(0)?;
        let is_at_three = |cursor: &Self| cursor.rest().as_bytes().starts_with(&[quote; 3]);
        let quotes = if is_at_three(self) { 3 } else { 1 };
        self.at += quotes;
        loop {
            let plain = memchr::memchr3(quote, b'\\', b'\n', self.rest().as_bytes()).ok_or(Stop::Short)?;
            spelt.push_str(self.take(plain));
            match self.byte(0)? {
                b'\\' => spelt.push(self.escape()?),
                b'\n' if quotes == 1 => return Err(Stop::Unknown),
                byte if byte == quote && (quotes == 1 || is_at_three(self)) => {
                    self.at += quotes;
                    return Ok(());
                }
                byte => {
                    self.line = self.line.saturating_add(u32::from(byte == b'\n'));
                    spelt.push_str(self.take(1));
                }
            }
        }
    }

    fn escape(&mut self) -> Step<char> {
        let (length, character) = match self.byte(1)? {
            code @ (b'u' | b'U') => {
                let end = if code == b'u' { 6 } else { 10 };
                let digits =
                    self.rest().get(2..end).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
                (end, digits.and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?)))
            }
            code => {
                (2, b"tbnrf\"'\\".iter().position(|&known| known == code).map(|at| b"\t\x08\n\r\x0C\"'\\"[at].into()))
            }
        };
        self.at += if character.is_some() { length } else { 0 };
        character.ok_or(Stop::Unknown)
    }
}
