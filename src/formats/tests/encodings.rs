use encoding_rs::{SHIFT_JIS, WINDOWS_1252};

use super::*;

const TEXT: &str = "@prefix : <http://e/> .\n:a :p \"\"\"Ø 10 “Maß“\nzwei\"\"\" .\n";

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_quads() {
    let clean = strictly(RdfFormat::Turtle, TEXT);
    for syntax in RDF_SYNTAXES {
        let (text, _) = written(syntax, &clean);
        let marked = format!("\u{FEFF}{text}");
        for bytes in [
            marked.clone().into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            format!("{text}\u{1A}").into_bytes(),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            utf16(&marked, u16::to_be_bytes),
            gzip(&utf16(&marked, u16::to_le_bytes)),
            [gzip(&text.as_bytes()[..9]), gzip(&text.as_bytes()[9..])].concat(),
        ] {
            let (quads, summary) = read_file("model.txt", &bytes).unwrap();
            assert_eq!((quads, summary.warnings), (clean.clone(), vec![]), "{syntax:?}");
        }
    }
}

#[test]
fn a_legacy_encoding_is_read_with_a_warning_at_its_line() {
    let (quads, summary) = read_file("a.ttl", &WINDOWS_1252.encode(TEXT).0).unwrap();
    assert_eq!(quads, strictly(RdfFormat::Turtle, TEXT));
    assert_eq!(summary.warnings.len(), 1);
    assert_eq!(summary.warnings[0].line, Some(2));
}

#[test]
fn a_stray_legacy_byte_spoils_no_other_letter() {
    let bytes = [TEXT.as_bytes(), b":a :q '\xB5m' ."].concat();
    let (quads, summary) = read_file("a.ttl", &bytes).unwrap();
    assert_eq!(quads, strictly(RdfFormat::Turtle, &format!("{TEXT}:a :q 'µm' .")));
    assert_eq!(summary.warnings[0].line, Some(4));
}

#[test]
fn the_xml_declaration_names_the_encoding() {
    let text = format!(
        "<?xml version='1.0' encoding='Shift_JIS'?>{RDF_OPEN}\
         <rdf:Description rdf:about='http://e/a'><p>歯車</p></rdf:Description></rdf:RDF>"
    );
    let (from_file, summary) = read_file("a.rdf", &SHIFT_JIS.encode(&text).0).unwrap();
    assert_eq!((from_file, summary.warnings), (expected(":a :p '歯車' ."), vec![]));
    assert_eq!(quads(&text), expected(":a :p '歯車' ."));
}

#[test]
fn characters_and_line_ends_survive_the_border_of_a_chunk() {
    for padding in 0..7 {
        let value = "x".repeat(padding) + &"€😀\n".repeat(20_000);
        let text = format!("<http://e/a> <http://e/p> '''{value}''' .");
        let saved = text.replace('\n', "\r\n");
        for bytes in [utf16(&format!("\u{FEFF}{saved}"), u16::to_le_bytes), saved.into_bytes()] {
            let (quads, summary) = read_file("a.ttl", &bytes).unwrap();
            assert!(quads == strictly(RdfFormat::Turtle, &text) && summary.warnings.is_empty());
        }
    }
}

#[test]
fn files_with_byte_order_marks_can_be_joined() {
    let joined = format!("\u{FEFF}{TEXT}\u{FEFF}{TEXT}");
    assert_eq!(quads(&joined), strictly(RdfFormat::Turtle, &TEXT.repeat(2)));
}

#[test]
fn an_empty_file_holds_nothing_and_says_so() {
    for name in ["a.ttl", "a.rdf", "a.jsonld", "a.owx", "a.omn", "a.nt", "a.swrl", "a"] {
        for bytes in [&b""[..], b"\xEF\xBB\xBF \r\n", &gzip(b"")] {
            let (quads, summary) = read_file(name, bytes).unwrap();
            assert_eq!((quads, &*summary.warnings[0].message), (vec![], "the file is empty"));
        }
    }
}

#[test]
fn other_files_are_told_what_they_look_like() {
    let whole = gzip(TEXT.as_bytes());
    for (bytes, words) in [
        (&b"<!DOCTYPE html><html><body>404<br></body>"[..], "HTML page"),
        (b"PK\x03\x04\x14\0", "spreadsheet"),
        (b"time;speed\n0;4\n", "not read as a parts list"),
        (b"<robot name='arm'/>", "no URDF"),
        (b"```turtle\n<a> <b> <c> .\n```", "Markdown"),
        (b"PREFIX : <http://e/> SELECT * { ?s ?p ?o }", "SPARQL query"),
        (b"{\"name\": \"gearbox\"}", "plain JSON"),
        (b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0", "binary"),
        (&whole[..whole.len() - 6], "cut short"),
    ] {
        let error = read_file("model.ttl", bytes).unwrap_err();
        assert!(error.message.contains(words) && error.file.ends_with("model.ttl"), "{error}");
    }
}

#[test]
fn an_accent_apart_from_its_letter_gives_the_same_iri() {
    let step = "ISO-10303-21;HEADER;ENDSEC;DATA;#1=PRODUCT('NAME','NAME','',());\
        #2=PRODUCT_DEFINITION_FORMATION('','',#1);#3=PRODUCT_DEFINITION('','',#2,$);ENDSEC;END-ISO-10303-21;";
    for text in [step, "<robot name='NAME'><link name='base'/></robot>"] {
        let first = quads(&text.replace("NAME", "tu\u{308}r")).remove(0).subject.to_string();
        assert!(first.starts_with("<urn:oam:t\u{FC}r#"), "{first}");
    }
}
