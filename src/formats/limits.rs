//! The limits on size that several readers share. `docs/limits.md` lists them for users.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use oxrdf::vocab::xsd;
use oxrdf::{QuadRef, TermRef};

use super::error::ReadError;

/// For what is held in memory as it is: STEP files, tables, and all that comes through a pipe.
pub const MAX_BYTES: u64 = 4 << 30;
/// For a text that is parsed as a whole, which takes many times its size.
pub const MAX_TEXT: u64 = 1 << 30;
/// For the piece that a streaming reader must hold: a line, or what lies between two XML tags.
pub const MAX_PIECE: usize = 256 << 20;
/// Every name repeats its namespace, so a long one makes a small file fill the memory.
pub const MAX_NAMESPACE: usize = 2000;
/// An IRI is made of so many characters of a name at most, since those of its usages and features repeat it.
pub const MAX_NAME: usize = 500;
/// Reading a number takes the square of its length.
pub const MAX_NUMERAL: usize = 10_000;
/// Models pack ten- to fiftyfold. Far beyond that, the data would only fill the memory.
const MAX_RATIO: u64 = 200;
const ALWAYS_UNPACKED: u64 = 64 << 20;

pub fn read_whole(path: &Path) -> Result<Vec<u8>, ReadError> {
    let (file, mut bytes) = (File::open(path).map_err(ReadError::io)?, Vec::new());
    let size = file.metadata().map_err(ReadError::io)?.len();
    if size > MAX_BYTES {
        return Err(too_large(MAX_BYTES));
    }
    bytes.try_reserve_exact(size as usize).map_err(|error| ReadError::io(error.into()))?;
    read_rest(file, &mut bytes).map(|()| bytes)
}

pub fn read_rest(input: impl Read, bytes: &mut Vec<u8>) -> Result<(), ReadError> {
    input.take(MAX_BYTES + 1).read_to_end(bytes).map_err(ReadError::io)?;
    if bytes.len() as u64 > MAX_BYTES { Err(too_large(MAX_BYTES)) } else { Ok(()) }
}

pub fn too_large(limit: u64) -> ReadError {
    ReadError::new(format!("this is larger than {} GB, which is the limit for input that is read whole", limit >> 30))
}

/// How much so many packed bytes may unpack to.
pub fn room_for(packed: usize) -> u64 {
    (packed as u64).saturating_mul(MAX_RATIO).max(ALWAYS_UNPACKED)
}

pub fn unpacks_too_far() -> String {
    format!("this unpacks to more than {MAX_RATIO} times its size, which is the limit")
}

/// For what a file writes once and its reader copies or decodes at each use: a subject, a shared text, an entity.
pub fn check_copies(copied: usize, file_size: usize) -> Result<(), String> {
    if copied as u64 > room_for(file_size) {
        return Err(format!(
            "what this file reuses adds up to more than {MAX_RATIO} times its size, which is the limit"
        ));
    }
    Ok(())
}

/// The bytes that a copy of a term takes, apart from its datatype.
pub fn length_of(term: TermRef<'_>) -> usize {
    match term {
        TermRef::NamedNode(node) => node.as_str().len(),
        TermRef::BlankNode(node) => node.as_str().len(),
        TermRef::Literal(literal) => literal.value().len(),
    }
}

pub fn too_deep(limit: usize) -> String {
    format!("nested more than {limit} levels deep, which is the limit")
}

pub fn check_namespace(namespace: &str) -> Result<(), String> {
    if namespace.len() > MAX_NAMESPACE {
        return Err(format!("this namespace or base is longer than {MAX_NAMESPACE} bytes, which is the limit"));
    }
    Ok(())
}

/// Only text and binary data have a use for so many digits in a row.
pub fn is_overlong_number(quad: QuadRef<'_>) -> bool {
    let TermRef::Literal(literal) = quad.object else { return false };
    literal.value().len() > MAX_NUMERAL
        && ![xsd::STRING, xsd::HEX_BINARY, xsd::BASE_64_BINARY].contains(&literal.datatype())
        && is_overlong_numeral(literal.value())
}

pub fn is_overlong_numeral(text: &str) -> bool {
    text.len() > MAX_NUMERAL && text.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() > MAX_NUMERAL)
}

pub fn overlong_number() -> String {
    format!("this number has more than {MAX_NUMERAL} digits, which is the limit")
}

/// Unpacks gzip, as far as the bytes read so far have room for.
pub struct Gunzip<R> {
    decoder: MultiGzDecoder<Counted<R>>,
    unpacked: u64,
}

impl<R: Read> Gunzip<R> {
    pub fn new(input: R) -> Self {
        Gunzip { decoder: MultiGzDecoder::new(Counted { input, count: 0 }), unpacked: 0 }
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged = |error| io::Error::other(format!("the gzip data is damaged or cut short ({error})"));
        let amount = self.decoder.read(buffer).map_err(damaged)?;
        self.unpacked += amount as u64;
        if self.unpacked > room_for(self.decoder.get_ref().count) {
            return Err(io::Error::other(unpacks_too_far() + "; unpack it first"));
        }
        Ok(amount)
    }
}

pub fn gunzip(bytes: &[u8]) -> Result<Vec<u8>, ReadError> {
    let mut unpacked = Vec::new();
    read_rest(Gunzip::new(bytes), &mut unpacked).map(|()| unpacked)
}

struct Counted<R> {
    input: R,
    count: usize,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer).inspect(|amount| self.count = self.count.saturating_add(*amount))
    }
}
