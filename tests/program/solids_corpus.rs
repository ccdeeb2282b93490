//! The solids of the shared corpus, against what Open CASCADE measures.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::step::rows;
use crate::support::{oam, shared};

fn files(folder: &str, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let entries = std::fs::read_dir(shared(&format!("corpus/{folder}"))).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().path().display().to_string()).collect();
    names.retain(|name| is_wanted(name));
    names.sort();
    names
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn read(path: &str) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// For each of our paths, its place among the expected occurrences.
fn match_occurrences(file: &str, expected: &Value) -> BTreeMap<String, u64> {
    let report = oam(&["mass", file, "--format", "json"]).exits(0).json();
    let mut places = BTreeMap::new();
    for (place, wanted) in (0..).zip(list(&expected["occurrences"])).filter(|(_, one)| number(&one["volume"]) > 0.0) {
        let share = |own: &Value, key: &str| (number(&own[key]) / number(&wanted[key]) - 1.0).abs();
        let distance = |own: &&Value| {
            (0..3).map(|at| (number(&own["centroid"][at]) - number(&wanted["centroid"][at])).abs()).sum::<f64>()
        };
        let alike =
            list(&report["occurrences"]).iter().filter(|own| share(own, "volume") < 5e-3 && share(own, "area") < 5e-3);
        let nearest =
            alike.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or_else(|| panic!("{file}: {wanted}"));
        // Open CASCADE's usual integration puts one centroid of the push device 0.25 mm from where its exact one does.
        assert!(distance(&nearest) < 0.4, "{file}: {nearest} is not at {wanted}");
        places.insert(nearest["path"].as_str().unwrap().to_owned(), place);
    }
    places
}

#[test]
#[ignore = "needs ../shared"]
fn volumes_and_overlaps_are_those_of_open_cascade() {
    let folders = ["machines", "step-assemblies", "step-assemblies/s1-c5-214"];
    let all = folders.map(|folder| files(folder, |name| name.ends_with(".solids.json"))).concat();
    assert_eq!(all.len(), 17);
    for name in all {
        let file = name.trim_end_matches(".solids.json");
        let expected = read(&name);
        let places = match_occurrences(file, &expected);
        let report = oam(&["clash", file, "--format", "json"]).json();
        let pair = |a: u64, b: u64| [a.min(b), a.max(b)];
        let place = |path: &Value| places[path.as_str().unwrap()];
        let mut found: BTreeMap<[u64; 2], f64> = list(&report["overlaps"])
            .iter()
            .map(|one| (pair(place(&one["a"]), place(&one["b"])), number(&one["volume"])))
            .collect();
        for wanted in list(&expected["overlaps"]) {
            let volume = found.remove(&pair(wanted["a"].as_u64().unwrap(), wanted["b"].as_u64().unwrap()));
            if number(&wanted["volume"]) > 1.0 && number(&wanted["mean_thickness"]) > 0.05 {
                let is_near = volume.is_some_and(|volume| (volume / number(&wanted["volume"]) - 1.0).abs() < 0.05);
                assert!(is_near, "{file}: {volume:?} is not {wanted}");
            }
        }
        assert!(found.values().all(|&volume| volume <= 1.0), "{file} has no {found:?}");
        if file.contains("frc-rollers") {
            assert_eq!(list(&report["overlaps"]).iter().filter(|one| one["kind"] == "thread").count(), 34);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_standard_parts_and_those_of_nist_are_closed() {
    let is_step = |name: &str| name.ends_with(".step") || name.ends_with(".stp");
    let all = [files("standard-parts", is_step), files("step-pmi", is_step)].concat();
    let is_open = |file: &&String| oam(&["mass", file, "--format", "json"]).out.contains("cannot be measured");
    let open: Vec<&str> = all.iter().filter(is_open).filter_map(|file| file.rsplit('/').next()).collect();
    assert_eq!((open, all.len() > 60), (Vec::new(), true));
}

fn changes(old: &str, new: &str) -> Vec<String> {
    let report = oam(&["diff", &shared(old), &shared(new), "--by", "shape", "--format", "json"]).json();
    let line = |one: &Value| format!("{} {}", one["change"].as_str().unwrap(), one["name"].as_str().unwrap());
    let mut lines: Vec<String> = list(&report["shapes"]).iter().map(line).collect();
    lines.sort();
    lines
}

#[test]
#[ignore = "needs ../shared"]
fn revisions_differ_as_expected_and_exporters_do_not() {
    for name in ["f623-bearing", "filament-sensor-1", "robot-arm"] {
        let expected = read(&shared(&format!("corpus/revisions/{name}/expected.json")));
        let named =
            |kind: &'static str| expected[kind].as_object().unwrap().keys().map(move |name| format!("{kind} {name}"));
        let moved = list(&expected["moved"]).iter().map(|name| format!("moved {}", name.as_str().unwrap()));
        let mut lines: Vec<String> =
            ["added", "removed", "reshaped"].into_iter().flat_map(named).chain(moved).collect();
        lines.sort();
        assert_eq!(
            changes(&format!("corpus/revisions/{name}/a.step"), &format!("corpus/revisions/{name}/b.step")),
            lines
        );
    }
    for (name, part) in [("cone", "pin"), ("countersink", "cover")] {
        let [old, new] = ["a", "b"].map(|side| format!("corpus/made/revision-{name}-{side}.step.gz"));
        assert_eq!(changes(&old, &new), [format!("reshaped {part}")]);
    }
    assert_eq!(changes("corpus/step-assemblies/as1-oc-214.stp", "corpus/step-assemblies/as1-tu-203.stp"), [""; 0]);
}

#[test]
#[ignore = "needs ../shared"]
fn good_designs_get_no_warning_and_mistakes_of_shape_get_theirs() {
    let good = files("made", |name| name.ends_with(".gz") && !name.contains("-bad.") && !name.contains("revision-"));
    assert!(good.len() > 20);
    for file in good {
        oam(&["check", &file, "--fail-on", "warning"]).exits(0);
    }
    for (mistake, check) in [
        ("doubled-screw", "copies-in-one-place"),
        ("floats-above", "part-touches-nothing"),
        ("floats-in-bore", "part-touches-nothing"),
        ("gear-centres", "parts-overlap"),
        ("hole-far-off", "parts-overlap"),
        ("hole-slightly-off", "holes-nearly-aligned"),
        ("no-hole", "parts-overlap"),
        ("plates-overlap", "parts-overlap"),
        ("screw-bottoms", "parts-overlap"),
        ("screw-too-thick", "shaft-larger-than-hole"),
    ] {
        let found = oam(&["check", &shared(&format!("corpus/made/{mistake}-bad.step.gz")), "--format", "json"])
            .listed("findings");
        assert!(!found.is_empty() && found.iter().all(|finding| finding.starts_with(check)), "{mistake}: {found:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn faces_keep_the_numbers_that_the_first_release_gave_them() {
    // These two are numbered next to faces whose middles depend on how their arcs are cut into chords.
    let query =
        "SELECT ?at { ?face cpm:name ?name ; oam:origin ?at FILTER(REGEX(?name, ' face 3[89]$')) } ORDER BY ?name";
    let file = shared("corpus/step-pmi/nist_ctc_02_asme1_ap242-e2.stp");
    assert_eq!(rows(oam(&["query", &file, "--format", "csv", "--query", query])), ["'-225 200 -185", "225 200 -185"]);
}
