//! Awkward shapes, each at two sizes.

use std::fmt::Write as _;

use crate::support::{growth, input, measure, sizes};

const START: &str = "@prefix oam: <https://w3id.org/open-assembly/oam#> . @prefix : <https://example.org/shape#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .\n";

fn file(count: usize, line: impl Fn(usize) -> String) -> String {
    input("shape.ttl", &(0..count).fold(String::from(START), |text, number| text + &line(number) + "\n"))
}

/// The model must come out clean.
fn check(shape: &str, line: impl Fn(usize, usize) -> String) {
    growth(&sizes(&[10_000, 100_000]), |count| {
        let label = format!("check {shape}: {count}");
        let run = measure(&label, 3, &["check", &file(count, |number| line(number, count)), "--format", "json"]);
        assert!(run.out.contains("\"findings\": []"), "{:.2000}", run.out);
        run
    });
}

pub fn deep() {
    check("a hierarchy, levels", |n, count| {
        let (next, kind) = (n + 1, if n + 1 == count { "Part" } else { "Assembly" });
        format!(
            ":a{n} oam:hasComponent :p{n}, :a{next} . :p{n} a oam:Part . :a{next} a oam:{kind} . \
             :c{n} a oam:FixedConnection ; oam:associates :p{n}, :a{next} ."
        )
    });
}

pub fn wide() {
    check("one assembly, children", |n, _| {
        format!(
            ":top oam:hasComponent :base, :p{n} . :p{n} a oam:Part . :base a oam:Part . :c{n} a oam:FixedConnection ; oam:associates :base, :p{n} ."
        )
    });
}

pub fn same_as() {
    one_group("owl:sameAs", |n| format!(":n{n} owl:sameAs :n{} .", n + 1));
    one_group("an inverse functional value", |n| {
        format!(":n{n} :serial 7 . :serial a owl:InverseFunctionalProperty .")
    });
}

fn one_group(cause: &str, link: fn(usize) -> String) {
    growth(&sizes(&[10_000, 100_000]), |count| {
        let model = file(count, |n| format!("{} :n{n} :seenAt :place{n} .", link(n)));
        let query = "SELECT (COUNT(*) AS ?n) { :n0 :seenAt ?place }";
        let run = measure(&format!("one group by {cause}, names: {count}"), 3, &["query", &model, "--query", query]);
        assert_eq!(run.answer(), count.to_string());
        run
    });
}

/// Each level uses the next ten times, and joins the copies in a row.
pub fn nested_reuse() {
    const LEVELS: usize = 12;
    let model = file(LEVELS, |level| {
        let mut text = format!(":a{LEVELS} a oam:Part .");
        for n in 0..10 {
            let _ = write!(text, " :a{level} oam:hasUsage :u{level}-{n} . :u{level}-{n} oam:usageOf :a{} .", level + 1);
            if n > 0 {
                let _ = write!(text, " [] a oam:FixedConnection ; oam:associates :u{level}-{}, :u{level}-{n} .", n - 1);
            }
        }
        text
    });
    let run = measure("check reuse that stands for 10^12 parts", 5, &["check", &model, "--format", "json"]);
    assert!(run.out.contains("\"findings\": []"), "{}", run.out);
    assert!(measure("  and count them", 5, &["bom", &model]).out.contains("1000000000000 in all"));
}
