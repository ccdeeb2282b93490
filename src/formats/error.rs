//! What can go wrong with a file, and where.

use std::{fmt, io};

/// A file that cannot be read. Lines and columns start at 1, and columns count characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ReadError {
    pub file: String,
    pub line: Option<u32>,
    pub column: Option<u32>,
    pub message: String,
}

impl ReadError {
    /// The readers do not know the file's name: their caller adds it with [`Self::in_file`].
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self { file: String::new(), line: None, column: None, message: message.into() }
    }

    pub(super) fn at(position: Position, message: impl Into<String>) -> Self {
        Self { line: Some(position.line), column: Some(position.column), ..Self::new(message) }
    }

    pub(super) fn on_line(line: u32, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(message) }
    }

    pub(super) fn in_file(self, file: impl fmt::Display) -> Self {
        Self { file: file.to_string(), ..self }
    }

    pub(super) fn io(error: io::Error) -> Self {
        Self::new(match error.kind() {
            io::ErrorKind::NotFound => "no such file or folder".to_owned(),
            io::ErrorKind::PermissionDenied => "permission to read it is denied".to_owned(),
            io::ErrorKind::IsADirectory => "this is a folder, not a file".to_owned(),
            _ => error.to_string(),
        })
    }

    pub(super) fn too_deep(position: Position, limit: usize) -> Self {
        Self::at(position, super::limits::too_deep(limit))
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        for number in [self.line, self.column].into_iter().flatten() {
            write!(f, ":{number}")?;
        }
        write!(f, ": {}", self.message)
    }
}

impl std::error::Error for ReadError {}

/// Something in a file that was repaired or guessed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Warning {
    pub file: String,
    pub line: Option<u32>,
    pub message: String,
}

/// Output that cannot be written.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("{0}")]
    Unsupported(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    /// From a parser that counts from 0.
    pub fn from_zero_based(line: u64, column: u64) -> Self {
        let next = |n: u64| u32::try_from(n + 1).unwrap_or(u32::MAX);
        Self { line: next(line), column: next(column) }
    }

    /// The position of a byte offset in a whole text.
    pub fn of(text: &str, offset: usize) -> Self {
        Self::START.after(&text.as_bytes()[..offset.min(text.len())])
    }

    /// The position that follows some UTF-8 text which starts here.
    pub fn after(self, text: &[u8]) -> Self {
        let (column, last_line) = match memchr::memrchr(b'\n', text) {
            Some(end) => (1, &text[end + 1..]),
            None => (self.column, text),
        };
        let characters = last_line.iter().filter(|byte| *byte & 0xC0 != 0x80).count();
        Self { line: self.line.saturating_add(count_lines(text)), column: column.saturating_add(characters as u32) }
    }
}

pub(super) fn count_lines(text: &[u8]) -> u32 {
    memchr::memchr_iter(b'\n', text).count() as u32
}

/// The start of a text, on one line, for quoting in a message.
pub(super) fn excerpt(text: &str, limit: usize) -> String {
    let visible = |c: char| if c.is_control() { ' ' } else { c };
    let mut start: String = text.chars().take(limit).map(visible).collect();
    if text.chars().nth(limit).is_some() {
        start.push('…');
    }
    start
}
