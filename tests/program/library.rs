//! The library, as another crate sees it.

use oam::{Answer, Error, Loader, Model, Term};

const START: &str = "@prefix : <urn:x:> . @prefix owl: <http://www.w3.org/2002/07/owl#> . \
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n";

fn load(text: &str) -> Model {
    Loader::new().bare(true).text("m.ttl", &format!("{START}{text}")).load().unwrap()
}

#[test]
fn queries_see_what_is_inferred_and_what_is_edited() {
    let mut model = load(":Pin rdfs:subClassOf :Part . :a a :Pin ; :name 'Stift'@de . :b a :Pin .");
    let Answer::Rows(rows) = model.query("SELECT * { ?part a :Part OPTIONAL { ?part :name ?name } }").unwrap() else {
        panic!("no rows")
    };
    let row = |part: &str| rows.iter().find(|row| row["part"] == Term::Iri(part.into())).unwrap();
    assert!(
        matches!(&row("urn:x:a")["name"], Term::Literal { text, language: Some(tag), .. } if text == "Stift" && tag == "de")
    );
    assert_eq!((rows.len(), row("urn:x:b").get("name")), (2, None));

    model.edit(":b a :Pin .", "").unwrap();
    assert_eq!(model.query("ASK { :b a :Part }").unwrap(), Answer::Boolean(false));
    let triple = ["a", "is", "Part"].map(|name| Term::Iri(format!("urn:x:{name}")));
    let built = model.query("CONSTRUCT { ?part :is :Part } { ?part a :Part }").unwrap();
    assert_eq!(built, Answer::Triples(vec![triple]));
    assert_eq!(model.query("SELECT *\n{ ?a").unwrap_err().location.unwrap().line, Some(2));
}

#[test]
fn a_value_is_removed_as_it_was_written_or_as_a_query_shows_it() {
    for (stated, removed) in [("25.40", "25.4"), ("'1 in'", "25.4"), ("'1 in'", "'1 in'")] {
        let text = format!("{START} :pin <https://w3id.org/open-assembly/oam#diameter> {stated} .");
        let mut model = Loader::new().text("m.ttl", &text).load().unwrap();
        assert_eq!(model.query("ASK { :pin oam:diameter 25.4 }").unwrap(), Answer::Boolean(true));
        model.edit(&format!(":pin oam:diameter {removed} ."), "").unwrap();
        assert_eq!(model.query("ASK { :pin oam:diameter ?any }").unwrap(), Answer::Boolean(false), "{stated}");
    }
}

#[test]
fn a_missing_import_is_a_warning_with_its_place() {
    let warnings = load(":m owl:imports :elsewhere .").warnings();
    assert!(warnings[0].to_string().starts_with("m.ttl:2: the import <urn:x:elsewhere> was not found"), "{warnings:?}");
}

#[test]
fn deep_input_fits_the_stack_of_an_ordinary_thread() {
    fn crosses_threads<T: Send + Sync + 'static>() {}
    crosses_threads::<(Model, Loader, Error, Answer, oam::CheckReport)>();
    let class = "[ owl:intersectionOf ( :B ".repeat(1500) + ":C" + &" ) ]".repeat(1500);
    let model = load(&format!(":A rdfs:subClassOf {class} . :a a :A ."));
    assert!(!model.check().has_errors());
    let query = format!("ASK {{ :a a :B FILTER {}true{} }}", "(".repeat(60), ")".repeat(60));
    assert_eq!(model.query(&query).unwrap(), Answer::Boolean(true));
}
