//! The entities that a DOCTYPE declares, expanded within limits. External ones are never opened.

use rustc_hash::FxHashMap;

use crate::formats::error::excerpt;

const MAX_DEPTH: usize = 16;
/// Entities may add this much text, and [`GROWTH`] times the size of the file besides.
const ALLOWANCE: u64 = 4 << 20;
const GROWTH: u64 = 20;

#[derive(Default)]
pub struct Entities {
    /// `None` for an external entity.
    values: FxHashMap<String, Option<String>>,
    expanded: u64,
}

impl Entities {
    pub fn declare(&mut self, mut doctype: &str) {
        while let Some((_, rest)) = doctype.split_once("<!") {
            doctype = rest;
            if rest.starts_with("--") {
                doctype = rest.split_once("-->").map_or("", |(_, rest)| rest);
            } else if let Some(declaration) = rest.strip_prefix("ENTITY")
                && declaration.starts_with(char::is_whitespace)
                && let Some((name, rest)) = declaration.trim_start().split_once(char::is_whitespace)
            {
                let rest = rest.trim_start();
                let value = ['"', '\'']
                    .into_iter()
                    .find_map(|quote| rest.strip_prefix(quote)?.split_once(quote).map(|(value, _)| value.to_owned()));
                // XML lets the first declaration stand.
                self.values.entry(name.to_owned()).or_insert(value);
            }
        }
    }

    /// Appends the text with its references replaced. `bytes_read` is the size of the file so far.
    pub fn expand(&mut self, text: &str, bytes_read: u64, into: &mut String) -> Result<(), String> {
        let limit = ALLOWANCE + GROWTH * bytes_read;
        expand(&self.values, text, 0, (&mut self.expanded, limit), into)
    }
}

fn expand(
    values: &FxHashMap<String, Option<String>>,
    mut text: &str,
    depth: usize,
    (expanded, limit): (&mut u64, u64),
    into: &mut String,
) -> Result<(), String> {
    while let Some((before, rest)) = text.split_once('&') {
        into.push_str(before);
        let is_name = |name: &str| !name.contains([' ', '\n', '&', '=']);
        let (name, rest) = (rest.split_once(';').filter(|(name, _)| is_name(name)))
            .ok_or("an \"&\" must be written \"&amp;\" in XML")?;
        text = rest;
        if let Some(character) = character(name) {
            into.push(character);
            continue;
        }
        let refuse = |why: &str| Err(format!("the entity &{}; {why}", excerpt(name, 40)));
        let value = match values.get(name) {
            None => return refuse("is not declared"),
            Some(None) => return refuse("stands for another file, which is never opened"),
            Some(Some(value)) if value.contains('<') => return refuse("holds markup, not text"),
            Some(Some(value)) => value,
        };
        *expanded += value.len() as u64;
        if depth == MAX_DEPTH {
            return refuse(&format!("is nested more than {MAX_DEPTH} deep, which is the limit"));
        } else if *expanded > limit {
            let megabytes = ALLOWANCE >> 20;
            return Err(format!("entities expand beyond the limit of {megabytes} MB plus {GROWTH} times the file"));
        }
        expand(values, value, depth + 1, (expanded, limit), into)?;
    }
    into.push_str(text);
    Ok(())
}

fn character(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        }),
    }
}
