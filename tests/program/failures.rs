//! `oam fmea`.

use serde_json::{Value, json};

use crate::support::{Folder, local, oam};

const GEARBOX: &str = "examples/gearbox/gearbox.ttl";

fn names(things: &Value) -> Vec<&str> {
    things.as_array().unwrap().iter().map(|thing| local(&thing["iri"])).collect()
}

#[test]
fn the_gearbox_has_the_modes_of_table_4_5() {
    let table = oam(&["fmea", GEARBOX, "--format", "json"]).exits(0).json();
    let rows = table["modes"].as_array().unwrap();
    let count = |row: &Value, key: &str| row[key].as_array().unwrap().len();
    let mut sizes: Vec<_> =
        rows.iter().map(|row| (local(&row["mode"]["iri"]), count(row, "kinds"), count(row, "causes"))).collect();
    sizes.sort_unstable();
    let gears =
        [("breakage", 3, 4), ("plasticFlow", 2, 3), ("sealFailure", 0, 1), ("surfaceFatigue", 5, 5), ("wear", 5, 5)];
    assert_eq!(sizes, [&[("bearingFailure", 0, 4)], &gears[..]].concat());
    assert!(rows.is_sorted_by_key(|row| std::cmp::Reverse(row["rpn"].as_u64().unwrap())));
    let bearing = oam(&["fmea", GEARBOX, "--format", "json", "--artifact", "outputHousingAssembly"]).exits(0).json();
    let [row] = &bearing["modes"].as_array().unwrap()[..] else { panic!("{bearing}") };
    assert_eq!(names(&row["spreads_to"])[..2], ["outputHousing", "outputShaft"]);
}

#[test]
fn a_symptom_leads_back_to_its_stated_causes() {
    let diagnosis = oam(&["fmea", GEARBOX, "--format", "json", "--symptom", "Tooth damage"]).exits(0).json();
    assert_eq!(names(&diagnosis["causes"]), ["sealFailure", "corrodedShaft"]);
    assert_eq!(names(&diagnosis["causes"][1]["path"]), ["sealFailure", "toothDamage"]);
}

#[test]
fn effects_spread_downstream_and_to_neighbours_but_not_upstream() {
    let model = ":pump cpm:hasFunction :press ; cpm:hasFailureMode :leak . :ram cpm:hasFunction :lift .
        :motor cpm:hasFunction :drive . :foot cpm:hasFunction :stand . :leak cpm:impairs :press ; cpm:hasCause :age .
        :drive cpm:hasOutputFlow :turn . :press cpm:hasInputFlow :turn ; cpm:hasOutputFlow :oil . :lift cpm:hasInputFlow :oil .
        :bolts oam:associates :pump, :foot . [] a oam:PositionOrientation ; oam:associates :pump, :motor .";
    let folder = Folder::with(&[("m.ttl", model)]);
    let causes = |symptom| folder.oam(&["fmea", "m.ttl", "--format", "json", "--symptom", symptom]);
    assert_eq!(names(&causes("lift").exits(0).json()["causes"][1]["path"]), ["leak", "press", "oil", "lift"]);
    assert_eq!(names(&causes("stand").exits(0).json()["causes"][0]["path"]), ["foot", "stand"]);
    assert_eq!(names(&causes("pump").exits(0).json()["causes"]), ["leak", "age"]);
    assert_eq!(causes("drive").exits(1).json()["causes"], json!([]));
}

#[test]
fn ratings_come_from_the_worst_effect_and_the_riskiest_cause_and_are_never_guessed() {
    let model = ":leak a cpm:FailureMode ; cpm:name '=leak' ; cpm:detection 2 ; cpm:hasEffect :drip ; cpm:hasCause :age, :nick .
        :drip cpm:severity 3 ; cpm:hasEffect :fire . :fire cpm:severity 9 ; cpm:hasEffect :drip .
        :age cpm:occurrence 6 . :nick cpm:occurrence 3 ; cpm:detection 5 . :jam a cpm:FailureMode ; cpm:severity 10 .";
    let folder = Folder::with(&[("m.ttl", model), ("bad.ttl", ":jam a cpm:FailureMode ; cpm:occurrence 11 .")]);
    folder.oam(&["fmea", "m.ttl", "--format", "csv"]).exits(0).prints("\n'=leak,9,3,5,135,").prints("\njam,10,,,,");
    folder.oam(&["fmea", "bad.ttl"]).exits(2).says("from 1 to 10").says("bad.ttl:1");
    // 9 times any detection is more than 2 times 2.
    let half = ":jam cpm:severity 5 ; a cpm:FailureMode ; cpm:hasCause [ cpm:occurrence 9 ], [ cpm:occurrence 2 ; cpm:detection 2 ] .";
    Folder::with(&[("m.ttl", half)]).oam(&["fmea", "m.ttl", "--format", "csv"]).exits(0).prints("\njam,5,9,,,");
    let worded = Folder::with(&[("m.ttl", ":jam a cpm:FailureMode ; cpm:severity 'high' .")]);
    worded.oam(&["fmea", "m.ttl"]).exits(2).says("from 1 to 10");
}
