//! `oam diff` of two STEP files.

use serde_json::Value;

use crate::cad::{Cad, Z};
use crate::solids::assert_near;
use crate::step::{changed, idler};
use crate::support::{Folder, Run};

fn diff(old: &str, new: &str, args: &[&str]) -> Run {
    Folder::with(&[("a.stp", old), ("b.stp", new)]).oam(&[&["diff", "a.stp", "b.stp"], args].concat())
}

/// "CHANGE NAME" for each, and the whole answer.
fn by_shape(old: &Cad, new: &Cad) -> (Vec<String>, Value) {
    let run = diff(&old.text(), &new.text(), &["--by", "shape", "--format", "json"]);
    let shapes = run.json()["shapes"].clone();
    let line = |shape: &Value| format!("{} {}", shape["change"].as_str().unwrap(), shape["name"].as_str().unwrap());
    let lines: Vec<String> = shapes.as_array().unwrap().iter().map(line).collect();
    run.exits(i32::from(!lines.is_empty()));
    (lines, shapes)
}

/// A plate with a hole at `x`, and pins that stand on it.
fn rig(x: f64, diameter: f64, pin: &str, pins: &[f64]) -> Cad {
    let mut cad = Cad::new();
    let [plate, pin] =
        [cad.block("plate", [200.0, 100.0, 10.0], &[[x, 20.0, diameter]]), cad.tube(pin, 0.0, 6.0, 20.0)];
    let rig = cad.assembly("rig", &[(&plate, [0.0; 3])]);
    pins.iter().for_each(|&x| cad.place(&rig, &pin, [x, 70.0, 10.0], Z));
    cad
}

#[test]
fn each_kind_of_change_is_named_with_its_size() {
    let old = rig(30.0, 3.0, "pin", &[10.0, 50.0]);
    assert_eq!(by_shape(&old, &rig(30.0, 3.0, "pin", &[50.0, 10.0])).0, [""; 0]);
    assert_eq!(by_shape(&old, &rig(30.0, 3.0, "pin", &[10.0])).0, ["removed pin"]);
    assert_eq!(by_shape(&old, &rig(30.0, 3.0, "pin", &[90.0, 10.0, 50.0])).0, ["added pin"]);
    let (lines, shapes) = by_shape(&old, &rig(30.0, 3.0, "dowel", &[10.0, 50.0]));
    assert_eq!((lines, &shapes[0]["old_name"]), (vec!["renamed dowel".to_owned()], &Value::from("pin")));
    let (lines, shapes) = by_shape(&old, &rig(30.0, 3.0, "pin", &[10.0, 52.5]));
    assert_eq!(lines, ["moved pin"]);
    assert_near(&shapes[0]["distance"], 2.5, 1e-6);
}

#[test]
fn a_change_that_keeps_the_volume_is_a_reshaping() {
    for (x, diameter, distance) in [(30.5, 3.0, 0.5), (30.0, 3.02, 0.01)] {
        let (lines, shapes) = by_shape(&rig(30.0, 3.0, "pin", &[10.0]), &rig(x, diameter, "pin", &[10.0]));
        assert_eq!(lines, ["reshaped plate"]);
        assert_near(&shapes[0]["distance"], distance, 0.1);
    }
}

#[test]
fn other_surfaces_in_another_order_and_other_coordinates_are_the_same_shape() {
    let export = |is_other: bool| {
        let mut cad = Cad::new();
        let lift = if is_other { 25.0 } else { 0.0 };
        let profile = [[2.0, 0.0], [5.0, 0.0], [8.0, 6.0], [2.0, 6.0]].map(|[radius, z]| [radius, z + lift]);
        let mut faces = cad.turned_faces(&profile, is_other);
        faces.rotate_left(usize::from(is_other));
        let solid = cad.solid(&faces);
        let funnel = cad.part("funnel", &[solid]);
        cad.assembly("rig", &[(&funnel, [0.0, 0.0, 40.0 - lift])]);
        cad
    };
    assert_eq!(by_shape(&export(false), &export(true)).0, [""; 0]);
    for format in ["text", "json"] {
        diff(&export(false).text(), &export(true).text(), &["--format", format]).exits(0);
    }
}

#[test]
fn the_usual_comparison_names_a_tolerance_and_a_part_number_and_keeps_its_keys() {
    let new = changed(&["#748=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(-0.02),#28);"])
        .replace("PRODUCT('wheel',", "PRODUCT('W-30',");
    diff(&idler(), &new, &[])
        .exits(1)
        .prints("washer distance 1: lowerDeviation -0.05 → -0.02")
        .prints("wheel: partNumber none → W-30");
    let report = diff(&idler(), &new, &["--format", "json"]).exits(1).json();
    let count = |key: &str| report[key].as_array().unwrap().len();
    assert_eq!(
        ["shapes", "changes", "removed", "added", "resolved_findings", "new_findings"].map(count),
        [0, 2, 1, 2, 0, 0]
    );
}

#[test]
fn slivers_between_holes_that_nearly_touch_are_no_reshaping() {
    let export = |is_reversed: bool| {
        let mut holes = [[5.03, 5.03, 10.0], [13.06, 5.5, 6.0], [16.0, 9.47, 1.0]];
        holes.rotate_left(usize::from(is_reversed));
        let mut cad = Cad::new();
        cad.block("plate", [17.0, 10.06, 2.0], &holes);
        cad
    };
    assert_eq!(by_shape(&export(false), &export(true)).0, [""; 0]);
}
