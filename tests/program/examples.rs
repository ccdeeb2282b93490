//! The examples give what the papers say.

use crate::support::{Folder, local, oam, root, run};

const GEARBOX: &str = "examples/gearbox/gearbox.ttl";
const AS_PUBLISHED: &str = "examples/gearbox/as-published.ttl";

#[test]
fn the_corrected_examples_have_no_error_or_warning() {
    for example in [GEARBOX, "examples/car/car.ttl", "examples/cylinder-cap/cylinder-cap.ttl"] {
        assert_eq!(oam(&["check", "--fail-on", "warning", example]).exits(0).err, "");
    }
}

#[test]
fn the_gearbox_has_the_parts_of_table_1() {
    let bill = oam(&["bom", "--format", "json", GEARBOX]).exits(0).json();
    let mut quantities: Vec<u64> =
        bill["parts"].as_array().unwrap().iter().map(|part| part["quantity"].as_u64().unwrap()).collect();
    quantities.sort_unstable();
    assert_eq!(quantities, [1, 1, 1, 1, 1, 1, 2, 2, 3, 3, 8]);
    assert_eq!(bill["total"], 24);
}

#[test]
fn the_gearbox_has_the_25_associations_of_the_report() {
    let query = "SELECT ?a { ?a a oam:ArtifactAssociation FILTER REGEX(STR(?a), '#(fc[0-9]+|mc[0-9]+|po1)$') }";
    let answer = oam(&["query", "--format", "json", GEARBOX, "--query", query]).exits(0).json();
    assert_eq!(answer["results"]["bindings"].as_array().unwrap().len(), 25);
}

#[test]
fn ac14_is_found_at_its_line_by_both_programs() {
    let args = ["--format", "json", "--select", "feature-not-on-associated-artifact", AS_PUBLISHED];
    let report = run(env!("CARGO_BIN_EXE_oam-check"), root(), &args).exits(1).json();
    assert_eq!(oam(&[&["check"], &args[..]].concat()).json(), report);
    let [finding] = &report["findings"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(finding["location"]["file"], AS_PUBLISHED);
    let text = std::fs::read_to_string(root().join(AS_PUBLISHED)).unwrap();
    let line = text.lines().nth(finding["location"]["line"].as_u64().unwrap() as usize - 1).unwrap();
    assert!(line.contains("oam:mates") && line.contains("sunGear"), "{line}: {}", local(&finding["subject"]));
}

#[test]
fn the_gearbox_is_the_same_model_in_every_syntax() {
    let folder = Folder::with(&[]);
    let original = root().join(AS_PUBLISHED).to_string_lossy().into_owned();
    let expected = oam(&["check", "--format", "json", &original]).listed("findings");
    for name in ["g.ttl", "g.nt.gz", "g.nq", "g.trig", "g.rdf", "g.jsonld", "g.owx", "g.ofn", "g.omn"] {
        folder.oam(&["convert", &original, "-o", name]).exits(0);
        assert_eq!(folder.oam(&["check", "--format", "json", name]).listed("findings"), expected, "{name}");
    }
    folder.oam(&["diff", "g.ttl", "g.rdf"]).exits(0);
}

#[test]
fn reuse_is_counted_without_listing_the_copies() {
    let level = |n: usize| format!(":a{n} oam:hasUsage [ oam:usageOf :a{} ; oam:quantity 1000 ] .\n", n + 1);
    let model = |levels: usize| (0..levels).map(level).collect::<String>() + &format!(":a{levels} cpm:name '=cmd|x' .");
    let folder = Folder::with(&[
        ("deep.ttl", &model(4)),
        ("deeper.ttl", &model(7)),
        ("empty.ttl", &(model(4) + ":a4 oam:hasUsage [ oam:usageOf :glue ; oam:asRequired true ] .")),
        ("ring.ttl", ":a oam:hasComponent :b . :b oam:hasComponent :a ."),
    ]);
    folder.oam(&["bom", "--format", "csv", "deep.ttl"]).exits(0).prints("'=cmd|x,1000000000000");
    folder.oam(&["bom", "deeper.ttl"]).exits(2).says("cannot be counted");
    folder.oam(&["bom", "--occurrences", "empty.ttl"]).exits(2).says("copies of parts and subassemblies");
    folder.oam(&["bom", "ring.ttl"]).exits(2).says("cycle").says("ring.ttl:1");
}
