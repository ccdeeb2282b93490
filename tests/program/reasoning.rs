//! The faults that users of other reasoners report, one test for each kind.

use crate::support::{Folder, Run};

fn query(facts: &str, rules: &str, query: &str) -> Run {
    let folder = Folder::with(&[("facts.ttl", facts), ("rules.swrl", &format!("\n{rules}\n:Never(?x) -> :Never(?x)"))]);
    folder.oam(&["query", "--bare", "--format", "csv", "facts.ttl", "rules.swrl", "--query", query])
}

/// The values of `?x`, without the namespace.
fn answers(facts: &str, rules: &str, pattern: &str) -> Vec<String> {
    let found = query(facts, rules, &format!("SELECT ?x {{ {pattern} }}")).exits(0).out;
    found.lines().skip(1).map(|line| line.replace("https://example.org/test#", "")).collect()
}

fn reason(facts: &str) -> Run {
    Folder::with(&[("facts.ttl", facts)]).oam(&["reason", "--bare", "--format", "nt", "facts.ttl"])
}

#[test]
fn consequences_go_with_their_premise_even_if_they_support_each_other() {
    let facts = "@prefix : <urn:x#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
        :A owl:equivalentClass :B . :B owl:disjointWith :C . :x a :A, :C .";
    let mut model = oam::Loader::new().bare(true).text("facts.ttl", facts).load().unwrap();
    assert_eq!(model.check().findings.len(), 1);
    model.edit(":x a :A .", "").unwrap();
    assert_eq!(model.check().findings.len(), 0);
    model.edit("", ":y a :B ; owl:sameAs :x .").unwrap();
    assert_eq!(model.check().findings.len(), 1);
    model.edit(":y owl:sameAs :x .", "").unwrap();
    assert_eq!(model.check().findings.len(), 0);
}

#[test]
fn decimal_arithmetic_is_exact_and_every_quotient_has_a_value() {
    let compute = |operator: &str, a: &str, b: &str| {
        let rule = format!("swrlb:{operator}(?z, ?x, ?y) ^ :a(?s, ?x) ^ :b(?s, ?y) -> :c(?s, ?z)");
        answers(&format!(":s :a {a} ; :b {b} ."), &rule, ":s :c ?x FILTER (?x > 0)").concat()
    };
    assert_eq!(compute("subtract", "10.3", "10.1"), "0.2");
    assert_eq!(compute("add", "0.1", "0.2"), "0.3");
    assert_eq!(compute("divide", "5.0", "3.0"), "1.666666666666666667");
    assert_eq!(compute("divide", "1", "8"), "0.125");
    assert_eq!(compute("multiply", "0.0000000011", "1.0000000001"), "0.00000000110000000011");
}

#[test]
fn numbers_of_different_types_compare_and_join() {
    let facts =
        ":int :v '5'^^xsd:int . :dec :v 5.0 . :dbl :v 5e0 . :flt :v '5'^^xsd:float . :low :v '4.5'^^xsd:float .";
    for condition in [
        ":v(?s, ?v) ^ swrlb:greaterThan(?v, 4.5)",
        ":v(?s, 5)",
        ":v(?s, ?v) ^ swrlb:add(?v, 2, 3)",
        ":v(:int, ?v) ^ :v(?s, ?v)",
    ] {
        assert_eq!(
            answers(facts, &format!("{condition} -> :Hit(?s)"), "?x a :Hit"),
            ["dbl", "dec", "flt", "int"],
            "{condition}"
        );
    }
}

#[test]
fn a_comparison_that_cannot_be_made_is_reported_only_where_it_mattered() {
    let rule = ":v(?s, ?v) ^ swrlb:greaterThan(?v, 4) ^ :Shaft(?s) -> :Hit(?s)";
    query(":a a :Shaft ; :v 'five' .", rule, "ASK {}")
        .exits(0)
        .says("swrlb:greaterThan")
        .says("five")
        .says("rules.swrl:2");
    assert_eq!(query(":a :v 'five' . :b a :Shaft ; :v 5 . :c a :Shaft . :d a :Shaft .", rule, "ASK {}").err, "");
}

#[test]
fn a_functional_data_property_goes_by_value() {
    for declaration in ["owl:FunctionalProperty", "owl:FunctionalProperty, owl:DatatypeProperty"] {
        reason(&format!(":p a {declaration} . :s :p 1, 1.0, '01'^^xsd:byte .")).exits(0);
        reason(&format!(":p a {declaration} .\n:s :p 1 .\n:s :p 2 ."))
            .exits(1)
            .says(":s :p 1 (facts.ttl:2)")
            .says(":s :p 2 (facts.ttl:3)");
    }
}

#[test]
fn a_rule_that_keeps_creating_values_is_stopped_and_named() {
    let steps = ["swrlb:add(?m, ?n, 1)", "swrlb:stringConcat(?m, ?n, ?n, \"x\")", ":n(?t, ?k) ^ swrlb:add(?m, ?n, ?k)"];
    for step in steps {
        let folder = Folder::with(&[
            ("facts.ttl", ":s :n 1 . :n a owl:FunctionalProperty ."),
            ("loop.swrl", &format!("\n@rule counter\n:n(?s, ?n) ^ {step} -> :n(?s, ?m)")),
        ]);
        folder
            .oam(&["reason", "--bare", "--max-computed", "5000", "facts.ttl", "loop.swrl"])
            .exits(2)
            .says("\"counter\"")
            .says("loop.swrl:3")
            .says("5000");
    }
    let bounded = ":n(?s, ?n) ^ swrlb:lessThan(?n, 300) ^ swrlb:add(?m, ?n, 1) -> :n(?s, ?m)";
    assert_eq!(answers(":s :n 1 .", bounded, ":s :n ?x").len(), 300);
}

#[test]
fn a_failed_edit_leaves_the_model_as_it_was() {
    let facts =
        "@prefix : <urn:x#> . @prefix owl: <http://www.w3.org/2002/07/owl#> . :A owl:disjointWith :B . :x a :A, :B .";
    let doubling = "@prefix : <urn:x#> .\n:t(?s, ?a) ^ swrlb:stringConcat(?b, ?a, ?a) ^ :t(?s, ?c) ^ :Late(?s) -> :t(?s, ?b)
        :n(?s, ?a) ^ swrlb:stringConcat(?b, ?a, \"0123456789012345678901234567890123456789012345678901234567890123456789\") -> :n(?s, ?b)";
    let mut model = oam::Loader::new().bare(true).text("facts.ttl", facts).text("rules.swrl", doubling).load().unwrap();
    assert!(model.edit(":x a :A .", ":x :n 'a' .").unwrap_err().message.contains("limit"));
    assert_eq!(model.check().findings.len(), 1);
}

#[test]
fn a_property_for_both_things_and_data_is_named_and_works() {
    let facts = ":p a owl:ObjectProperty ; rdfs:subPropertyOf :q .\n:s :p :o .\n:s :p 'text' .";
    query(facts, "", "ASK {}").exits(0).says(":p is an object property, but has a literal").says("facts.ttl:3");
    assert_eq!(answers(facts, "", ":s :q ?x"), ["text", "o"]);
}

#[test]
fn output_has_no_literal_subject_and_keeps_the_spelling() {
    let facts =
        ":p rdfs:range :C ; rdfs:subPropertyOf :q ; owl:inverseOf :r . :a :p 10.500 . :b :p 10.5, '+07'^^xsd:int .";
    let closure =
        reason(facts).exits(0).prints("#a> <https://example.org/test#q> \"10.500\"").prints("#q> \"+07\"").out;
    assert!(closure.lines().all(|line| line.starts_with(['<', '_'])), "{closure}");
    assert_eq!(closure.matches("\"10.5\"").count(), 2);
}

#[test]
fn axioms_beyond_rl_are_listed_once() {
    let run = reason(":A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :B ] .\n[ owl:unionOf (:A :B) ] rdfs:subClassOf :C .").exits(0);
    assert_eq!(run.err.lines().skip(1).collect::<Vec<_>>(), ["  = :A SubClassOf :p some :B (facts.ttl:1)"]);
}

#[test]
fn class_expressions_and_data_ranges_are_atoms() {
    let facts = ":a :has :g ; :size 3 . :g a :Gear . :b :has :h ; :size 7 . :c :size 5.5 .";
    assert_eq!(answers(facts, "(:has some (:Gear or :Pulley))(?s) -> :Hit(?s)", "?x a :Hit"), ["a"]);
    assert_eq!(answers(facts, ":size(?s, ?n) ^ xsd:integer[> 3, <= 7](?n) -> :Hit(?s)", "?x a :Hit"), ["b"]);
    assert_eq!(
        answers(
            facts,
            "(:size some xsd:decimal[>= 5])(?s) -> (:Big and (:colour value :red))(?s)",
            "?x a :Big ; :colour :red"
        ),
        ["b", "c"]
    );
}

#[test]
fn things_differ_only_where_the_model_says_so() {
    let rule = ":in(?a, ?box) ^ :in(?b, ?box) ^ differentFrom(?a, ?b) -> :Paired(?a)";
    let facts = ":a :in :box . :b :in :box . :c :in :box .";
    query(facts, rule, "ASK {}").says("says of no two things that they differ");
    for difference in [
        ":a owl:differentFrom :b .",
        "[] a owl:AllDifferent ; owl:members (:a :b :z) .",
        ":a a :L . :b a :R . :L owl:disjointWith :R .",
    ] {
        assert_eq!(answers(&format!("{facts} {difference}"), rule, "?x a :Paired"), ["a", "b"], "{difference}");
    }
}

#[test]
fn list_built_ins_read_rdf_lists() {
    let facts = ":s :list (:a 2 'c') .";
    assert_eq!(answers(facts, ":list(?s, ?l) ^ swrlb:member(?m, ?l) -> :has(?s, ?m)", ":s :has ?x"), ["2", "c", "a"]);
    assert_eq!(
        answers(facts, ":list(?s, ?l) ^ swrlb:rest(?r, ?l) ^ swrlb:length(?n, ?r) -> :n(?s, ?n)", ":s :n ?x"),
        ["2"]
    );
}

#[test]
fn sqwrl_selects_groups_and_orders() {
    let facts = ":a :in :x ; :kg 2 . :b :in :x ; :kg 2 . :c :in :y ; :kg 0.5 .";
    let table = |head: &str| {
        query(facts, "", &format!(":in(?p, ?box) ^ :kg(?p, ?m) -> {head}"))
            .exits(0)
            .out
            .replace("https://example.org/test#", "")
            .replace("\r\n", " ")
    };
    assert_eq!(table("sqwrl:select(?m) ^ sqwrl:orderBy(?m)"), "m 0.5 2 2 ");
    assert_eq!(table("sqwrl:selectDistinct(?m) ^ sqwrl:orderByDescending(?m)"), "m 2 0.5 ");
    assert_eq!(table("sqwrl:select(?box) ^ sqwrl:count(?p) ^ sqwrl:sum(?m)"), "box,count_p,sum_m x,2,4 y,1,0.5 ");
    assert_eq!(
        table("sqwrl:min(?m) ^ sqwrl:max(?m) ^ sqwrl:avg(?m) ^ sqwrl:countDistinct(?m)"),
        "min_m,max_m,avg_m,count_m 0.5,2,1.5,2 "
    );
}

#[test]
fn named_graphs_hold_what_was_stated_in_them() {
    let folder = Folder::with(&[("g.ttl", ":g { :a a :A } :A rdfs:subClassOf :B .")]);
    let ask = |pattern: &str| {
        folder.oam(&["query", "--bare", "g.ttl", "--query", &format!("ASK {{ {pattern} }}")]).exits(0).out
    };
    assert_eq!(
        [ask(":a a :B"), ask("GRAPH :g { :a a :A }"), ask("GRAPH ?g { :a a :B }")],
        ["true\n", "true\n", "false\n"]
    );
    folder.oam(&["query", "g.ttl", "--query", "ASK {\n ?s ?p }"]).exits(2).says("query:2:");
    folder.oam(&["query", "g.ttl", "--query", "ASK { ?s shop:size ?o }"]).exits(2).says("\"shop:\" is not declared");
}

#[test]
fn an_axiom_on_everything_may_join_names_beside_the_built_in_rules() {
    let facts = "owl:Thing rdfs:subClassOf [ owl:onProperty :maker ; owl:maxCardinality 1 ] . :pin :maker :a, :b .";
    Folder::with(&[("facts.ttl", facts)])
        .oam(&["query", "facts.ttl", "--query", "ASK { :a owl:sameAs :b }"])
        .exits(0)
        .prints("true");
}

#[test]
fn a_group_of_names_too_large_to_write_is_refused_and_can_be_queried() {
    let facts: String = (0..10_001).map(|n| format!(":n{n} owl:sameAs :n{} .\n", n + 1)).collect();
    let folder = Folder::with(&[("facts.ttl", &facts)]);
    let run = folder.oam(&["reason", "--bare", "facts.ttl"]).exits(2);
    assert!(run.err.contains(":n0 has 10,002 names through owl:sameAs"), "{}", run.err);
    folder
        .oam(&["query", "--bare", "facts.ttl", "--query", "SELECT (COUNT(*) AS ?n) { :n5 owl:sameAs ?x }"])
        .prints("10002");
}
