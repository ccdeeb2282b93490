//! Checks and repairs IRIs, and converts between paths and `file:` IRIs.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use oxiri::{Iri, IriRef};

/// The bytes that mean the same in every part of an IRI after its scheme.
const PLAIN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric()
            || matches!(byte, b'!' | b'$' | b'&'..=b'/' | b';' | b'=' | b'?' | b'_' | b'~');
        byte += 1;
    }
    table
};

pub(super) fn is_valid(iri: &str) -> bool {
    plain_length(iri.as_bytes()) == Some(iri.len()) || Iri::parse(iri).is_ok()
}

/// The length of the everyday absolute IRI that starts the text. It is valid without a full parse.
pub(super) fn plain_length(text: &[u8]) -> Option<usize> {
    let scheme = text.iter().position(|byte| !byte.is_ascii_lowercase())?;
    if scheme == 0 || text[scheme] != b':' {
        return None;
    }
    let run_end = |mut at: usize| {
        // Eight at a time, without a branch for each.
        while text[at..]
            .first_chunk::<8>()
            .is_some_and(|eight| eight.iter().fold(true, |all, &byte| all & PLAIN[byte as usize]))
        {
            at += 8;
        }
        while at < text.len() && PLAIN[text[at] as usize] {
            at += 1;
        }
        at
    };
    let end = run_end(scheme + 1);
    Some(if text.get(end) == Some(&b'#') { run_end(end + 1) } else { end })
}

/// The absolute IRI that a reference means, with what is not allowed in it percent-encoded.
pub(super) fn repair(reference: &str, base: &Iri<String>) -> String {
    let resolve = |reference: &str| base.resolve(reference).ok().map(Iri::into_inner);
    if is_valid(reference) {
        return reference.to_owned();
    }
    let encoded = encode_forbidden(reference);
    // What is left to go wrong is a colon or an at sign in the scheme or the authority.
    let without_delimiters = || {
        let (scheme, rest) = encoded.split_at(encoded.find("://").map_or(0, |at| at + 3));
        let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        format!("{scheme}{}{path}", authority.replace(':', "%3A").replace('@', "%40"))
    };
    resolve(reference)
        .or_else(|| resolve(&encoded))
        .or_else(|| resolve(&without_delimiters()))
        .or_else(|| resolve(&encoded.replace(':', "%3A").replace('@', "%40")))
        .unwrap_or_else(|| format!("urn:invalid:{}", encode_path(reference.as_bytes())))
}

/// Whether [`repair`] has more to do than resolving it.
pub(super) fn is_faulty(reference: &str) -> bool {
    IriRef::parse(reference).is_err()
}

/// Resolves without judging, so that a fault is still there to be reported with its line.
pub(super) fn resolve(reference: &str, base: &Iri<String>) -> String {
    if plain_length(reference.as_bytes()).is_some() {
        reference.to_owned()
    } else {
        base.resolve_unchecked(reference).into_inner()
    }
}

fn encode_forbidden(reference: &str) -> String {
    let mut encoded = String::new();
    let fragment = reference.find('#');
    for (at, character) in reference.char_indices() {
        let text = &reference[at..at + character.len_utf8()];
        let is_allowed = match character {
            '#' => fragment == Some(at),
            '%' => hex_byte(&reference.as_bytes()[at + 1..]).is_some(),
            ':' | '@' => true,
            _ if character.is_ascii() => PLAIN[character as usize],
            _ => !is_faulty(text),
        };
        if is_allowed {
            encoded.push(character);
        } else {
            text.bytes().for_each(|byte| push_encoded(&mut encoded, byte));
        }
    }
    encoded
}

fn push_encoded(text: &mut String, byte: u8) {
    let _ = write!(text, "%{byte:02X}");
}

fn hex_byte(text: &[u8]) -> Option<u8> {
    let digit = |at: usize| char::from(*text.get(at)?).to_digit(16);
    Some((digit(0)? * 16 + digit(1)?) as u8)
}

/// Letters outside ASCII stay as they are, so that the IRI equals a relative one that names the file.
fn encode_path(path: &[u8]) -> String {
    let mut encoded = String::new();
    for chunk in path.utf8_chunks() {
        let text = chunk.valid().replace('%', "%25").replace('#', "%23").replace('?', "%3F");
        encoded.push_str(&encode_forbidden(&text));
        chunk.invalid().iter().for_each(|byte| push_encoded(&mut encoded, *byte));
    }
    encoded
}

pub(super) fn from_path(path: &Path) -> Iri<String> {
    let mut encoded = encode_path(path.as_os_str().as_encoded_bytes());
    if cfg!(windows) {
        encoded = encoded.replace("%5C", "/").replace("//%3F/", "");
    }
    Iri::parse_unchecked(format!("file:///{}", encoded.trim_start_matches('/')))
}

/// The path of a `file:` IRI on this machine.
pub fn to_path(iri: &str) -> Option<PathBuf> {
    let rest = iri.split(['#', '?']).next()?.strip_prefix("file:")?;
    let path = match rest.strip_prefix("//") {
        Some(rest) => rest.strip_prefix("localhost").unwrap_or(rest),
        None => rest,
    };
    let relative = path.strip_prefix('/').filter(|rest| !rest.starts_with('/'))?;
    Some(percent_decode(if cfg!(windows) { relative } else { path }).into())
}

pub(super) fn percent_decode(text: &str) -> String {
    let mut decoded = Vec::new();
    let mut rest = text.as_bytes();
    while let [first, tail @ ..] = rest {
        let escaped = hex_byte(tail).filter(|_| *first == b'%');
        decoded.push(escaped.unwrap_or(*first));
        rest = &tail[if escaped.is_some() { 2 } else { 0 }..];
    }
    String::from_utf8_lossy(&decoded).into_owned()
}
