//! What the targets in `.fuzz/` call. Each runs one parser without the engine's start-up, and panics at a fault.

use oxiri::Iri;
use oxrdf::{Quad, QuadRef, TermRef};

use crate::formats::Source;
use crate::graph::vocabulary::USER_AUX;
use crate::graph::{Facts, Names, Prefixes};
use crate::mechanics::units::{convert_qudt, convert_text};
use crate::mechanics::vector::parse_vector;
use crate::rules::text::{self, Context};
use crate::rules::{lower, print};

/// Reads bytes as a file of this name, whose base is `file:///input`. Whatever is read must have valid IRIs.
pub fn file(name: &str, bytes: &[u8]) -> Result<Vec<Quad>, String> {
    let (base, mut quads) = (Iri::parse_unchecked("file:///input".to_owned()), Vec::new());
    let mut keep = |quad: QuadRef<'_>| {
        for term in [quad.subject.into(), quad.predicate.into(), quad.object] {
            assert!(!matches!(term, TermRef::NamedNode(node) if Iri::parse(node.as_str()).is_err()), "{quad}");
        }
        quads.push(quad.into_owned());
    };
    let read = Source::from_bytes(name, bytes.to_vec(), base).and_then(|source| source.read(&mut keep));
    read.map(|_| quads).map_err(|error| error.to_string())
}

/// Parses rule text, and vets and prints its rules.
pub fn rules(text: &str) {
    let (mut facts, mut prefixes) = (Facts::default(), Prefixes::default());
    prefixes.set("", "urn:input#");
    let context = Context { facts: &mut facts, prefixes: &prefixes, aux: USER_AUX, document: 0, file_name: "input" };
    for rule in text::parse(text, context).map_or(Vec::new(), |file| file.rules) {
        lower::vet(&facts, &rule);
        print::rule(Names { facts: &facts, prefixes: &prefixes }, &rule);
    }
}

/// Converts a quantity to each declared unit. Whatever it gives must be a plain numeral.
pub fn quantity(text: &str) {
    let (number, unit) = text.split_once(' ').unwrap_or((text, "MilliM"));
    let unit = format!("http://qudt.org/vocab/unit/{unit}");
    for declared in ["*", "mm", "deg", "rpm", "N·m", "count"] {
        for numeral in [convert_text(text, declared), convert_qudt(number, &unit, declared)].into_iter().flatten() {
            let digits = numeral.strip_prefix('-').unwrap_or(&numeral).replacen('.', "", 1);
            assert!(!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()), "{numeral}");
        }
    }
    _ = parse_vector(text, 3);
}
