//! The expected results of the shared STEP corpus.

use std::collections::BTreeMap;

use nalgebra::{Matrix3, Vector3};
use serde_json::Value;

use crate::step::rows;
use crate::support::{oam, shared};

/// Each file of a folder that has expected results, with them.
fn cases(folder: &str) -> Vec<(String, Value)> {
    let names = std::fs::read_dir(shared(folder)).unwrap().map(|entry| entry.unwrap().path().display().to_string());
    let case = |name: String| {
        let file = name.strip_suffix(".expected.json")?.to_owned();
        Some((file, serde_json::from_slice(&std::fs::read(&name).unwrap()).unwrap()))
    };
    names.filter_map(case).collect()
}

fn assemblies() -> Vec<(String, Value)> {
    let all = [cases("corpus/step-assemblies"), cases("corpus/step-assemblies/s1-c5-214")].concat();
    assert_eq!(all.len(), 13);
    all
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn select(file: &str, query: &str) -> Vec<Value> {
    list(&oam(&["query", file, "--format", "json", "--query", query]).exits(0).json()["results"]["bindings"]).into()
}

fn text<'a>(row: &'a Value, key: &str) -> &'a str {
    row[key]["value"].as_str().unwrap_or_default()
}

fn numbers(value: &Value) -> Vec<f64> {
    list(value).iter().map(|number| number.as_f64().unwrap()).collect()
}

/// Each copy of a part, with its world position and then its rotation row by row.
fn leaves(file: &str) -> Vec<(String, Vec<f64>)> {
    let query = "SELECT * { ?parent oam:hasUsage [ oam:usageOf ?child ; \
        oam:hasPlacement [ oam:origin ?origin ; oam:axis ?z ; oam:xAxis ?x ] ] . ?child cpm:name ?name }";
    let usages = select(file, query);
    let tops = usages.iter().filter(|usage| usages.iter().all(|other| other["child"] != usage["parent"]));
    let mut pending: Vec<(&Value, Vector3<f64>, Matrix3<f64>)> =
        tops.map(|usage| (usage, Vector3::zeros(), Matrix3::identity())).collect();
    let mut leaves = Vec::new();
    while let Some((usage, shift, turn)) = pending.pop() {
        let vector =
            |key| Vector3::<f64>::from_iterator(text(usage, key).split(' ').map(|part| part.parse::<f64>().unwrap()));
        let [origin, x, z] = ["origin", "x", "z"].map(vector);
        let position: Vector3<f64> = shift + turn * origin;
        let rotation: Matrix3<f64> = turn * Matrix3::from_columns(&[x, z.cross(&x), z]);
        let inner: Vec<&Value> = usages.iter().filter(|other| other["parent"] == usage["child"]).collect();
        if inner.is_empty() {
            leaves.push((text(usage, "name").into(), [position.as_slice(), rotation.transpose().as_slice()].concat()));
        }
        pending.extend(inner.into_iter().map(|usage| (usage, position, rotation)));
    }
    leaves
}

#[test]
#[ignore = "needs ../shared"]
fn parts_quantities_and_world_placements_are_as_expected() {
    for (file, expected) in assemblies() {
        let run = oam(&["bom", &file, "--occurrences", "--format", "json"]).exits(0);
        assert_eq!(run.err.is_empty(), !file.contains("/s1-tu"), "{file}: {}", run.err);
        let bill = run.json();
        let parts =
            list(&bill["parts"]).iter().map(|part| (part["name"].as_str().unwrap().into(), part["quantity"].clone()));
        assert_eq!(Value::Object(parts.collect()), expected["bom"], "{file}");
        assert_eq!(list(&bill["parts"]).len(), expected["bom"].as_object().unwrap().len(), "{file}");
        let mut left = leaves(&file);
        assert_eq!(list(&bill["occurrences"]).len(), left.len(), "{file}");
        assert_eq!(left.len() as u64, expected["leaf_occurrences"], "{file}");
        for leaf in list(&expected["leaves"]) {
            let wanted = [numbers(&leaf["translation_mm"]), numbers(&leaf["rotation_rows"])].concat();
            let is_near = |own: &[f64]| own.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-4);
            let is_listed = |one: &Value| one["name"] == leaf["product"] && is_near(&numbers(&one["position"]));
            assert!(list(&bill["occurrences"]).iter().any(is_listed), "{file}: {leaf}");
            let same = left.iter().position(|(name, own)| leaf["product"] == **name && is_near(own));
            left.swap_remove(same.unwrap_or_else(|| panic!("{file}: {leaf} is not among {left:?}")));
        }
        let products = select(&file, "SELECT ?product { ?product oam:importedFrom ?format }");
        assert_eq!(products.len() as u64, expected["distinct_products"], "{file}");
    }
    oam(&["bom", &shared("corpus/step-assemblies/s1-c5-214")]).prints("11 in all");
}

#[test]
#[ignore = "needs ../shared"]
fn no_file_gives_an_error_and_the_assemblies_give_only_true_warnings() {
    // Open CASCADE measures at least 5 mm from each loose part to any other. The parts of s1 are not in the corpus.
    let expected = [
        ("freecad", "part-touches-nothing", 3),
        ("battleship", "part-touches-nothing", 1),
        ("/s1-tu", "missing-file", 8),
        // It finds these overlaps too, and 2 mm between the probe with its rod and the rest.
        ("battleship", "parts-overlap", 1),
        ("pushdevice", "parts-overlap", 2),
        ("pushdevice", "part-touches-nothing", 1),
        ("/s1-c5", "parts-overlap", 3),
    ];
    for (file, _) in assemblies() {
        let report = oam(&["check", &file, "--format", "json"]).exits(0).json();
        let warnings = list(&report["findings"]).iter().filter(|finding| finding["severity"] != "note");
        let own = expected
            .iter()
            .filter(|(name, ..)| file.contains(name))
            .flat_map(|&(_, rule, count)| vec![rule.into(); count]);
        assert_same(&file, warnings.map(|finding| finding["rule"].as_str().unwrap().into()), own);
    }
    for (file, _) in cases("corpus/step-pmi") {
        oam(&["check", &file]).exits(0);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_bolts_of_as1_are_in_their_holes_and_the_nuts_on_them() {
    let query = "SELECT ?home ?shaft ?hole (COUNT(*) AS ?n) { ?assembly oam:hasArtifactAssociation ?c ; cpm:name ?home . \
        ?c oam:inferred true ; oam:hasFeatureAssociation [ oam:hasConstraint/a oam:Coaxial ; oam:mates/oam:usageOf ?s, ?h ] . \
        ?s a oam:CylindricalShaft ; ^cpm:hasFeature/cpm:name ?shaft . ?h a oam:CylindricalHole ; ^cpm:hasFeature/cpm:name ?hole \
        } GROUP BY ?home ?shaft ?hole";
    for name in ["as1-oc-214.stp", "as1-tu-203.stp", "as1_pe_203.stp"] {
        let file = shared(&format!("corpus/step-assemblies/{name}"));
        let mut found: BTreeMap<String, u32> = BTreeMap::new();
        for row in rows(oam(&["query", &file, "--format", "csv", "--query", query])) {
            let row = row.to_lowercase();
            let [home, shaft, hole, count] = row.split(',').collect::<Vec<_>>()[..] else { panic!("{row}") };
            // A contact is stated once in its subassembly: there are two brackets, with three bolts each.
            let copies = if home.contains("bracket") {
                2
            } else if home.contains("bolt") {
                6
            } else {
                1
            };
            *found.entry(format!("{shaft} in {hole}")).or_default() += copies * count.parse::<u32>().unwrap();
        }
        let expected = [
            ("bolt in l-bracket", 6),
            ("bolt in nut", 6),
            ("bolt in plate", 6),
            ("rod in l-bracket", 2),
            ("rod in nut", 2),
        ];
        assert_eq!(found, expected.map(|(contact, count)| (contact.to_owned(), count)).into(), "{name}");
    }
}

fn rounded(number: Option<f64>) -> String {
    number.map_or("-".into(), |number| format!("{:.4}", number + 1e-7))
}

#[track_caller]
fn assert_same(file: &str, found: impl Iterator<Item = String>, expected: impl Iterator<Item = String>) {
    let [mut found, mut expected] = [found.collect::<Vec<_>>(), expected.collect()];
    found.sort();
    expected.sort();
    assert_eq!(found, expected, "{file}");
}

#[test]
#[ignore = "needs ../shared"]
fn geometric_tolerances_are_as_expected() {
    let datum = |key: &str| format!("OPTIONAL {{ ?t oam:{key}Datum/oam:referencesDatum?/oam:datumLabel ?{key} }}");
    let query = format!(
        "SELECT ?t ?kind ?size ?primary ?secondary ?tertiary (GROUP_CONCAT(DISTINCT STRAFTER(STR(?m), '#')) AS ?modifiers) {{ \
        ?t a oam:GeometricTolerance, ?kind ; oam:magnitude ?size . ?feature oam:hasTolerance ?t . ?part cpm:hasFeature ?feature . \
        ?kind rdfs:subClassOf oam:GeometricTolerance FILTER NOT EXISTS {{ ?sub rdfs:subClassOf ?kind FILTER(?sub != ?kind && ?sub != owl:Nothing) }} \
        {} {} {} OPTIONAL {{ ?t oam:hasModifier ?m }} }} GROUP BY ?t ?kind ?size ?primary ?secondary ?tertiary",
        datum("primary"),
        datum("secondary"),
        datum("tertiary")
    );
    let plain = |word: &str| word.to_lowercase().replace(['_', '.'], "").replace("requirement", "condition");
    let summary = |kind: &str, size, datums: Vec<&str>, mut modifiers: Vec<String>| {
        modifiers.sort();
        format!("{kind} {} {datums:?} {modifiers:?}", rounded(size))
    };
    let all = cases("corpus/step-pmi");
    assert_eq!(all.len(), 9);
    for (file, expected) in all {
        let found = select(&file, &query).into_iter().map(|row| {
            let kind = plain(text(&row, "kind").rsplit('#').next().unwrap().trim_end_matches("Tolerance"));
            let datums = ["primary", "secondary", "tertiary"]
                .map(|key| text(&row, key))
                .into_iter()
                .filter(|label| !label.is_empty());
            summary(
                &kind,
                text(&row, "size").parse().ok(),
                datums.collect(),
                text(&row, "modifiers").split_whitespace().map(plain).collect(),
            )
        });
        let tolerances = list(&expected["tolerances"]).iter().map(|one| {
            let kind = match one["type"].as_str().unwrap() {
                "roundness" => "circularity",
                "surface_profile" => "profilesurface",
                "line_profile" => "profileline",
                other => other,
            };
            let words = |key: &str| list(&one[key]).iter().map(|word| word.as_str().unwrap());
            summary(
                &plain(kind),
                one["magnitude"]["mm"].as_f64(),
                words("datums").collect(),
                words("modifiers").map(plain).collect(),
            )
        });
        assert_same(&file, found, tolerances);
        let letters =
            select(&file, "SELECT ?label { ?d a oam:Datum ; oam:datumLabel ?label FILTER(!CONTAINS(?label, '-')) }");
        let expected = list(&expected["datum_letters"]).iter().map(|letter| letter.as_str().unwrap().into());
        assert_same(&file, letters.iter().map(|row| text(row, "label").into()), expected);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn dimensions_are_as_expected() {
    let query = "SELECT DISTINCT ?t ?nominal ?lower ?upper ?least ?most ?class { ?t a oam:DimensionalTolerance ; ^oam:hasTolerance|oam:between ?feature \
        OPTIONAL { ?t oam:nominal|oam:nominalAngle ?nominal } OPTIONAL { ?t oam:toleranceClass ?class } \
        OPTIONAL { ?t oam:lowerDeviation|oam:lowerAngleDeviation ?lower ; oam:upperDeviation|oam:upperAngleDeviation ?upper } \
        OPTIONAL { ?t oam:lowerLimit ?least ; oam:upperLimit ?most } }";
    for (file, expected) in cases("corpus/step-pmi") {
        let found = select(&file, query).into_iter().map(|row| {
            let numbers =
                ["nominal", "lower", "upper", "least", "most"].map(|key| rounded(text(&row, key).parse().ok()));
            format!("{numbers:?} {}", text(&row, "class"))
        });
        let dimensions = list(&expected["dimensions"]).iter().map(|one| {
            let values = &one["values"];
            let measures = [
                &values["nominal value"],
                &one["lower"],
                &one["upper"],
                &values["lower limit"],
                &values["upper limit"],
            ];
            let numbers = measures.map(|measure| rounded(measure["mm"].as_f64().or(measure["deg"].as_f64())));
            format!("{numbers:?} {}", one["limits_and_fits"][0].as_str().unwrap_or_default())
        });
        assert_same(&file, found, dimensions);
    }
}
