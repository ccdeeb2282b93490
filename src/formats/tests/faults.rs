use super::*;

#[track_caller]
fn assert_error(text: &str, place: (u32, u32), words: &str) {
    let error = read(text).unwrap_err();
    assert_eq!((error.line, error.column), (Some(place.0), Some(place.1)), "{error}");
    assert!(error.message.contains(words), "{error}");
}

#[test]
fn syntax_errors_have_a_line_and_a_column() {
    let turtle = |rest: &str| format!("@prefix : <http://e/> .\n{rest}");
    assert_error(&turtle(":ä :p x:b ."), (2, 7), "prefix x:");
    assert_error(&turtle(":a \u{A0}:p 1 ."), (2, 4), "no-break space");
    assert_error(&turtle(":a :p “x” ."), (2, 7), "typographic");
    assert_error(&turtle(":a :p :b\n:c :p :d ."), (3, 1), "missing");
    assert_error(&turtle(":a :p \"x .\n:c :p \"y ."), (2, 7), "not closed");
    assert_error(&turtle(":a :p <x .\n:c :p <y> ."), (2, 7), "no closing");
    assert_error(&turtle(":a :p '''x\n\n"), (2, 7), "ends inside");
    assert_error(&turtle(":a :p [ :q 1\n\n"), (2, 13), "cut short");
    assert_error("<e:a> <e:p> <e:b> <e:g> .\n<e:a> <e:p <e:b> .\n", (2, 7), "no closing");
    let xml = |rest: &str| format!("{RDF_OPEN}\n{rest}");
    assert_error(&xml("<A>\n  </B>"), (3, 3), "<A> of line 2");
    assert_error(&xml(" <x:A/>"), (2, 2), "prefix x:");
    assert_error(&xml("<A><p>R & D</p></A>"), (2, 7), "&amp;");
    assert_error(&xml("<A>\n  text</A>"), (3, 3), "\"text\"");
    assert_error(&xml("<A><p><B/><C/></p></A>"), (2, 11), "second value");
    assert_error("{\"@id\": \"e:a\",\n  \"e:p\" 1}", (2, 9), "");
    assert_error("{\n \"@context\": [{}, \"https://example.org/c\"]}", (2, 19), "never fetched");
    assert_error("Ontology(\n  SubClassOf(<e:A> ]))", (2, 20), "\"]\"");
    assert_error("Ontology(\n  SubClassOf(x:A x:B))", (2, 14), "prefix x:");
    assert_error("Ontology:\nClass: <e:A>\n  SubClassOf: ,", (3, 15), "\",\"");
    assert_error("<Ontology>\n <SubClassOf><Class IRI='e:A'/></SubClassOf></Ontology>", (2, 2), "missing");
    assert_eq!(read(&turtle("]")).unwrap_err().to_string()[..10], *"test:2:1: ");
}

#[test]
fn a_file_cut_short_anywhere_is_an_error() {
    let model = expected(":a :p [ :q 'ä' ] .");
    for syntax in [Syntax::RdfXml, Syntax::JsonLd, Syntax::OwlXml, Syntax::Functional] {
        let (text, _) = written(syntax, &model);
        for (end, _) in text.trim_end().char_indices().skip(1) {
            assert!(read(&text[..end]).is_err(), "{}", &text[..end]);
        }
    }
}

#[test]
fn faulty_iris_are_repaired_alike_in_every_syntax() {
    let faulty = "http://e/M 8[a]|5%#x#y";
    let repaired = "http://e/M%208%5Ba%5D%7C5%25#x%23y";
    for text in [
        format!("<{faulty}> <http://e/p> <http://e/b> .\n"),
        format!("@prefix : <{}> . :y <http://e/p> <http://e/b> .", faulty.trim_end_matches('y')),
        format!(
            "{RDF_OPEN}<rdf:Description rdf:about='{faulty}'><p rdf:resource='http://e/b'/></rdf:Description></rdf:RDF>"
        ),
        format!(r#"{{"@id": "{faulty}", "http://e/p": {{"@id": "http://e/b"}}}}"#),
        format!("Ontology(ObjectPropertyAssertion(<http://e/p> <{faulty}> <http://e/b>))"),
        format!(
            "<Ontology><ObjectPropertyAssertion><ObjectProperty IRI='http://e/p'/><NamedIndividual IRI='{faulty}'/>\
                 <NamedIndividual IRI='http://e/b'/></ObjectPropertyAssertion></Ontology>"
        ),
    ] {
        let (quads, summary) = read(&text).unwrap();
        assert_eq!(quads, expected(&format!("<{repaired}> :p :b .")), "{text}");
        assert_eq!(summary.warnings.iter().map(|w| w.line).collect::<Vec<_>>(), [Some(1)], "{text}");
    }
}

#[test]
fn many_repairs_are_counted() {
    let text: String = (0..50).map(|n| format!("<e:a {n}> <e:p> <e:a {n}> .\n")).collect();
    let warnings = read(&text).unwrap().1.warnings;
    assert_eq!(warnings.len(), 6);
    assert!(warnings[5].message.ends_with("45"));
}

#[test]
fn any_iri_is_repaired_to_a_valid_one() {
    let pieces =
        ["http://", "//", "/", ":", "@", "#", "?", "%", "%4", "[", "]", " ", "a", "é", "..", "\u{E000}", "\u{7F}"];
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..2000 {
        let iri: String = (0..random.usize(..7)).map(|_| random.choice(pieces).unwrap()).collect();
        let model = quads(&format!("@base <http://e/a/b> . <{iri}> <p> 1 ."));
        assert_eq!(strictly(RdfFormat::NTriples, &written(Syntax::NTriples, &model).0), model);
    }
}

#[test]
fn keys_that_json_ld_ignores_are_named() {
    let text = r#"{"@context": {"name": {"@id": "http://e/name", "@container": "@language"}},
        "@id": "http://e/a", "name": {"de": "Rad"},
        "mass": 5}"#;
    let (quads, summary) = read(text).unwrap();
    assert_eq!(quads, expected(":a :name 'Rad'@de ."));
    assert_eq!(summary.warnings.len(), 1);
    assert!(summary.warnings[0].line == Some(3) && summary.warnings[0].message.contains("\"mass\""));
}

#[test]
fn deep_nesting_is_refused() {
    for (start, level) in [
        ("<e:a> <e:p> ", "[ <e:p> ( "),
        (RDF_OPEN, "<A><p>"),
        ("", "{\"e:p\": ["),
        ("Ontology(SubClassOf(<e:A> ", "ObjectComplementOf("),
        ("Class: <e:A> SubClassOf: ", "not ("),
        ("Class: <e:A> SubClassOf: ", "<e:p> some "),
        ("Class: <e:A> ", "Annotations: "),
        ("<Ontology><SubClassOf>", "<ObjectComplementOf>"),
    ] {
        let error = read(&(start.to_owned() + &level.repeat(20_000))).unwrap_err();
        assert!(error.message.contains("levels deep"), "{error}");
    }
}

#[test]
fn entities_cannot_explode_loop_or_open_files() {
    let bomb = (1..12).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10)));
    for (declarations, words) in [
        (format!("<!ENTITY e0 '{}'>{}", "x".repeat(99), bomb.collect::<String>()), "limit"),
        ("<!ENTITY e11 'a&e11;'>".to_owned(), "limit"),
        ("<!ENTITY e11 SYSTEM 'other.txt'>".to_owned(), "never opened"),
    ] {
        let text = format!("<!DOCTYPE r [{declarations}]>{RDF_OPEN}<A><p>&e11;</p></A></rdf:RDF>");
        assert!(read(&text).unwrap_err().message.contains(words));
    }
}

#[test]
fn a_panic_in_a_library_becomes_an_error() {
    let text = "Ontology(SubClassOf(<e:A> ObjectMinCardinality(99999999999 <e:p>)))";
    assert!(read(text).unwrap_err().message.contains("cannot be read"));
}

#[test]
fn damaged_files_cause_no_panic() {
    let model = expected(":a a :A ; :p [ :q 'ä\"'@de ] . :A rdfs:subClassOf [ a owl:Class ; owl:unionOf (:B :C) ] .");
    let pieces = ["<", ">", "\"", "'", "\\", "(", ")", "[", "]", "{", "}", "&", "#", ":", "é", "\n", "%", ""];
    let mut random = fastrand::Rng::with_seed(3);
    for syntax in RDF_SYNTAXES.into_iter().chain(OWL_SYNTAXES) {
        let (clean, _) = written(syntax, &model);
        let starts: Vec<_> = clean.char_indices().map(|(at, _)| at).collect();
        for _ in 0..200 {
            let index = random.usize(..starts.len() - 3);
            let mut text = clean.clone();
            text.replace_range(starts[index]..starts[index + random.usize(..3)], random.choice(pieces).unwrap());
            if let Ok((quads, _)) = read(&text) {
                let (again, summary) = read(&written(Syntax::NQuads, &quads).0).unwrap();
                assert_eq!((unfolded(&again), summary.warnings), (unfolded(&quads), vec![]));
            }
        }
    }
}

#[test]
fn a_no_break_space_in_step_is_named() {
    assert_error("ISO-10303-21;\n\u{A0}HEADER;", (2, 1), "no-break space");
}

#[test]
fn a_step_file_with_a_damaged_first_line_is_not_taken_for_a_table() {
    let error = read_file("a.step", b"-10303-21;\nHEADER;\nFILE_NAME('a','b');\nENDSEC;\n").unwrap_err();
    assert!(error.line == Some(1) && error.message.contains("ISO-10303-21"), "{error}");
}

#[test]
fn a_space_before_a_tag_s_name_causes_no_panic() {
    assert_error("< é", (1, 1), "no closing");
}
