//! Holds our quick paths for Turtle and N-Triples to `oxttl`: the same triples, or both refuse.

#![no_main]

use oxrdf::{BlankNode, NamedOrBlankNode, Quad, Term};
use oxttl::{NQuadsParser, TriGParser};

libfuzzer_sys::fuzz_target!(|text: &str| compare(text));

fn compare(text: &str) {
    // Decoding changes these before any parser sees them.
    if text.contains(|c: char| c == '\u{FEFF}' || c.is_control() && !matches!(c, '\n' | '\t')) {
        return;
    }
    let trig = TriGParser::new().with_base_iri("file:///input").unwrap();
    let strict: Result<Vec<Quad>, _> = trig.for_slice(text).collect();
    let strict = strict.or_else(|_| NQuadsParser::new().for_slice(text).collect());
    let ours = oam::fuzzing::file("input.ttl", text.as_bytes());
    match (&ours, strict) {
        (Ok(ours), Ok(strict)) => assert_eq!(outline(ours), outline(&strict)),
        (Err(why), Ok(strict)) => assert!(strict.is_empty() || why.contains("the limit"), "{why}"),
        (Err(_), Err(_)) => {}
        // We repair faulty IRIs, which must not depend on the path. The quick one stops at a graph.
        (Ok(_), Err(_)) => {
            let [quick, slow] = ["<urn:s> a <urn:c> . ", "<urn:g> { } <urn:s> a <urn:c> . "].map(|start| {
                let text = format!("@base <file:///input> . {start}{text}");
                oam::fuzzing::file("input.ttl", text.as_bytes()).as_deref().map(outline).map_err(drop)
            });
            assert_eq!(quick, slow);
        }
    }
}

/// The quads in order of their text, without the labels of blank nodes but with their number.
fn outline(quads: &[Quad]) -> (Vec<String>, usize) {
    let (mut lines, mut labels) = (Vec::new(), std::collections::HashSet::new());
    let mut forget = |node: &mut BlankNode| labels.insert(std::mem::replace(node, BlankNode::new_unchecked("b")));
    for mut quad in quads.iter().cloned() {
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            forget(node);
        }
        if let Term::BlankNode(node) = &mut quad.object {
            forget(node);
        }
        if let oxrdf::GraphName::BlankNode(node) = &mut quad.graph_name {
            forget(node);
        }
        lines.push(quad.to_string());
    }
    lines.sort();
    (lines, labels.len())
}
