//! Overlaps, gaps and contacts between solids whose measures follow from formulas.

use std::f64::consts::PI;

use serde_json::Value;

use crate::cad::{Cad, Point, Z};
use crate::solids::{assert_at, assert_near, on};
use crate::support::Folder;

fn clash(cad: &Cad, turtle: &str) -> Value {
    on(cad, turtle, &["clash", "--format", "json"]).json()
}

fn kinds(cad: &Cad, turtle: &str) -> Vec<String> {
    let report = clash(cad, turtle);
    report["overlaps"].as_array().unwrap().iter().map(|overlap| overlap["kind"].as_str().unwrap().into()).collect()
}

fn findings(cad: &Cad, turtle: &str) -> Vec<String> {
    on(cad, turtle, &["check", "--format", "json"]).listed("findings")
}

/// A screw of 8 mm length on a plate of 10 mm, so far from the centre of its hole.
fn screwed(name: &str, diameter: f64, hole: f64, offset: f64) -> Cad {
    let mut cad = Cad::new();
    let [plate, screw] =
        [cad.block("plate", [40.0, 40.0, 10.0], &[[20.0, 20.0, hole]]), cad.screw(name, diameter, 8.0)];
    cad.assembly("rig", &[(&plate, [0.0; 3]), (&screw, [20.0 + offset, 20.0, 10.0])]);
    cad
}

/// A cube of 10 mm at the origin, and one of 4 mm.
fn cubes(second: Point) -> Cad {
    let mut cad = Cad::new();
    let [large, small] = [cad.block("large", [10.0; 3], &[]), cad.block("small", [4.0; 3], &[])];
    cad.assembly("rig", &[(&large, [0.0; 3]), (&small, second)]);
    cad
}

#[test]
fn an_overlap_has_its_volume_depth_and_place() {
    let report = on(&cubes([9.0, 2.0, 2.0]), "", &["clash", "--format", "json"]).exits(1).json();
    let overlap = &report["overlaps"][0];
    assert_eq!([&overlap["a"], &overlap["b"], &overlap["kind"]], ["rig/large:1", "rig/small:1", "clash"]);
    assert_near(&overlap["volume"], 16.0, 1e-6);
    assert_near(&overlap["depth"], 1.0, 1e-3);
    assert_at(&overlap["position"], [9.5, 4.0, 4.0]);
    assert_near(&clash(&cubes([3.0; 3]), "")["overlaps"][0]["volume"], 64.0, 1e-6);
}

#[test]
fn parts_that_only_touch_do_not_overlap() {
    for cad in [cubes([10.0, 2.0, 2.0]), cubes([10.0, 10.0, 2.0]), screwed("pin", 12.0, 12.0, 0.0)] {
        on(&cad, "", &["clash", "--clearance", "1"]).exits(0).prints("no clash, 0 gaps");
        assert_eq!(findings(&cad, ""), [""; 0]);
    }
}

#[test]
fn crossed_cylinders_share_a_steinmetz_solid_however_the_whole_is_turned() {
    let mut random = fastrand::Rng::with_seed(13);
    for _ in 0..3 {
        let mut cad = Cad::new();
        let rod = cad.tube("rod", 0.0, 10.0, 40.0);
        let cross = cad.assembly("cross", &[(&rod, [0.0, 0.0, -20.0])]);
        cad.place(&cross, &rod, [-20.0, 0.0, 0.0], [1.0, 0.0, 0.0]);
        let rig = cad.part("rig", &[]);
        let [origin, axis] = [5000.0, 1.0].map(|size| [0; 3].map(|_| (random.f64() - 0.5) * size));
        cad.place(&rig, &cross, origin, axis);
        let overlap = &clash(&cad, "")["overlaps"][0];
        assert_near(&overlap["volume"], 16.0 / 3.0 * 125.0, 2e-3);
        assert_near(&overlap["depth"], 10.0, 0.02);
        assert_at(&overlap["position"], origin);
    }
}

#[test]
fn threads_press_fits_and_flexible_parts_are_no_clashes() {
    for (name, diameter, hole, kind, status) in [
        ("M6 screw", 6.0, 5.0, "thread", 0),
        ("dowel", 6.02, 6.0, "press-fit", 0),
        ("knurled pin", 6.1, 6.0, "press-fit", 0),
        ("O-ring 6x1", 6.0, 4.0, "flexible", 0),
        ("gas spring", 6.0, 4.0, "clash", 1),
        ("seal plate", 6.0, 4.0, "clash", 1),
    ] {
        let report = on(&screwed(name, diameter, hole, 0.0), "", &["clash", "--format", "json"]).exits(status).json();
        assert_eq!(report["overlaps"][0]["kind"], kind, "{name}");
        assert_near(&report["overlaps"][0]["volume"], PI / 4.0 * (diameter * diameter - hole * hole) * 8.0, 0.01);
    }
}

#[test]
fn a_model_states_which_overlaps_are_meant() {
    let cad = screwed("insert", 6.0, 4.0, 0.0);
    assert_eq!(findings(&cad, ""), ["shaft-larger-than-hole plate"]);
    for (turtle, kind) in [
        ("a:insert oam:pressedInto a:plate .", "press-fit"),
        ("a:rig.insert-1 oam:threadedInto a:plate .", "thread"),
        ("a:plate.hole-1 a oam:Thread .", "thread"),
        ("a:plate oam:flexible true .", "flexible"),
    ] {
        assert_eq!(kinds(&cad, turtle), [kind]);
        assert_eq!(findings(&cad, turtle), [""; 0], "{turtle}");
    }
    assert_eq!(kinds(&screwed("seal", 6.0, 4.0, 0.0), "a:seal oam:flexible false ."), ["clash"]);
    assert_eq!(kinds(&cubes([9.0, 2.0, 2.0]), "a:large oam:pressedInto a:small ."), ["press-fit"]);
}

#[test]
fn a_thread_does_not_excuse_a_screw_that_hits_the_bottom() {
    let mut cad = Cad::new();
    let boss = cad.turned("boss", &[[0.0, 0.0], [8.0, 0.0], [8.0, 10.0], [2.5, 10.0], [2.5, 4.0], [0.0, 4.0]]);
    let screw = cad.screw("screw", 6.0, 7.0);
    cad.assembly("rig", &[(&boss, [0.0; 3]), (&screw, [0.0, 0.0, 10.0])]);
    for turtle in ["", "a:screw oam:threadedInto a:boss ."] {
        assert_eq!(findings(&cad, turtle), ["parts-overlap boss"]);
        on(&cad, turtle, &["check"]).prints("outside their thread, 1 mm deep");
    }
    assert_near(&clash(&cad, "")["overlaps"][0]["volume"], PI * (9.0 * 7.0 - 6.25 * 6.0), 0.01);
}

#[test]
fn a_screw_that_misses_its_hole_has_one_finding_however_far_off_it_is() {
    for offset in [0.33, 0.8, 2.0, 2.9, 4.0, 12.0] {
        let cad = screwed("screw", 6.0, 6.6, offset);
        assert_eq!(kinds(&cad, ""), ["clash"], "{offset}");
        let is_centred_enough = !(0.4..3.0).contains(&offset);
        let expected = if is_centred_enough { "parts-overlap plate" } else { "shaft-off-centre rig.screw-1" };
        assert_eq!(findings(&cad, ""), [expected], "{offset}");
    }
}

#[test]
fn the_copies_of_one_clash_are_one_finding_with_their_count() {
    let mut cad = Cad::new();
    let holes: Vec<[f64; 3]> = (0..40).map(|hole| [5.0 + 10.0 * f64::from(hole), 15.0, 4.0]).collect();
    let [rail, peg] = [cad.block("rail", [400.0, 20.0, 10.0], &holes), cad.tube("peg", 0.0, 4.0, 5.0)];
    let mut components = vec![(&rail, [0.0; 3])];
    components.extend((0..12).map(|number| (&peg, [5.0 + 30.0 * f64::from(number), 5.0, 8.0])));
    let row = cad.assembly("row", &components);
    cad.assembly("rig", &[(&row, [0.0; 3]), (&row, [0.0, 20.0, 0.0])]);
    assert_eq!(findings(&cad, ""), ["parts-overlap peg"]);
    on(&cad, "", &["check"]).prints("in 24 places");
    let report = clash(&cad, "");
    assert_eq!(report["overlaps"].as_array().unwrap().len(), 24);
    report["overlaps"].as_array().unwrap().iter().for_each(|overlap| assert_near(&overlap["volume"], PI * 8.0, 2e-3));
}

#[test]
fn a_small_part_inside_a_large_mesh_overlaps_by_its_whole_volume() {
    let mut cad = Cad::new();
    let holes: Vec<[f64; 3]> = (0..40).map(|hole| [5.0 + 10.0 * f64::from(hole), 15.0, 4.0]).collect();
    let [rail, cube] = [cad.block("rail", [400.0, 20.0, 10.0], &holes), cad.block("cube", [2.0; 3], &[])];
    cad.assembly("rig", &[(&rail, [0.0; 3]), (&cube, [200.0, 4.0, 4.0])]);
    assert_near(&clash(&cad, "")["overlaps"][0]["volume"], 8.0, 1e-6);
}

#[test]
fn a_mirrored_usage_is_placed_as_its_image() {
    let mut cad = Cad::new();
    let [plate, pin] = [cad.block("plate", [20.0, 30.0, 10.0], &[[5.0, 8.0, 6.0]]), cad.tube("pin", 0.0, 6.0, 10.0)];
    let rig = cad.assembly("rig", &[(&pin, [5.0, -8.0, 0.0]), (&pin, [5.0, -22.0, 0.0])]);
    cad.mirror(&rig, &plate, [0.0; 3]);
    let report = clash(&cad, "");
    assert_eq!(report["overlaps"].as_array().unwrap().len(), 1);
    assert_at(&report["overlaps"][0]["position"], [5.0, -22.0, 5.0]);
    let hole = PI * 90.0;
    let centroid =
        [(6000.0 * 10.0 - hole * 5.0) / (6000.0 - hole), (hole * 8.0 - 6000.0 * 15.0) / (6000.0 - hole), 5.0];
    assert_at(&on(&cad, "", &["mass", "--format", "json"]).json()["occurrences"][2]["centroid"], centroid);
}

#[test]
fn gaps_are_measured_between_the_exact_surfaces() {
    let mut cad = Cad::new();
    let roller = cad.tube("roller", 0.0, 50.0, 10.0);
    cad.assembly("rig", &[(&roller, [0.0; 3]), (&roller, [50.7 * 0.6, 50.7 * 0.8, 0.0])]);
    let report = on(&cad, "", &["clash", "--clearance", "0.04 in", "--format", "json"]).exits(1).json();
    assert_near(&report["gaps"][0]["distance"], 0.7, 3e-3);
    on(&cad, "", &["clash", "--clearance", "0.7"]).exits(0);
    on(&cad, "", &["clash", "--clearance", "wide"]).exits(2).says("is no distance");
}

#[test]
fn a_model_requires_a_clearance_between_parts_or_subassemblies() {
    let mut cad = Cad::new();
    let [cube, lid] = [cad.block("cube", [10.0; 3], &[]), cad.block("lid", [20.0, 10.0, 1.0], &[])];
    let pair = cad.assembly("pair", &[(&cube, [0.0; 3]), (&cube, [10.0, 0.0, -3.0])]);
    cad.assembly("rig", &[(&pair, [0.0; 3]), (&lid, [0.0, 0.0, 12.0])]);
    let required = |things: &str, least: f64| {
        format!(":gap a oam:RequiredClearance ; oam:keepsApart {things} ; oam:minDistance {least} .")
    };
    let check =
        |turtle: String| on(&cad, &turtle, &["check", "--select", "clearance-too-small", "--fail-on", "unchecked"]);
    check(required("a:lid, a:pair", 2.0)).exits(0);
    check(required("a:lid, a:pair", 2.5)).exits(1).prints("are 2 mm apart");
    check(required("a:lid", 2.5)).exits(1).prints("are 2 mm apart");
    check(required("a:lid, a:pair.cube-2", 2.5)).exits(0);
    check(required("a:pair.cube-1, a:pair.cube-2", 0.5)).exits(1).prints("are 0 mm apart");
    check(required("a:lid, a:lid.face-1", 1.0)).exits(1).prints("unchecked");

    // Turtle has the facts of the solids, but not their shapes.
    let folder = Folder::with(&[("a.stp", &cad.text()), ("gap.ttl", &required("<urn:oam:rig#lid>", 2.5))]);
    folder.oam(&["convert", "a.stp", "-o", "a.ttl"]).exits(0);
    assert!(
        folder
            .oam(&["check", "a.ttl", "gap.ttl", "--format", "json"])
            .listed("unchecked")
            .contains(&"clearance-too-small gap".into())
    );
    folder.oam(&["clash", "a.ttl", "--clearance", "3"]).prints("only in its STEP file");
}

#[test]
fn a_puck_in_a_cup_is_held_only_within_the_running_clearance() {
    let with_puck = |diameter: f64| {
        let mut cad = Cad::new();
        let cup = cad.turned("cup", &[[0.0, 0.0], [12.0, 0.0], [12.0, 20.0], [10.0, 20.0], [10.0, 2.0], [0.0, 2.0]]);
        let [puck, base] = [cad.tube("puck", 0.0, diameter, 5.0), cad.tube("base", 0.0, 30.0, 5.0)];
        cad.assembly("rig", &[(&cup, [0.0; 3]), (&puck, [0.0, 0.0, 8.0]), (&base, [0.0, 0.0, -5.2])]);
        cad
    };
    assert_eq!(findings(&with_puck(18.0), ""), ["part-touches-nothing rig.puck-1"]);
    assert_eq!(findings(&with_puck(19.5), ""), [""; 0]);
    on(&with_puck(19.5), "", &["check", "--running-clearance", "0.22"]).prints("\"puck:1\" touches no other part");
    let folder = Folder::with(&[("a.stp", &with_puck(18.0).text()), ("oam.toml", "running-clearance = 1")]);
    folder.oam(&["check", "a.stp"]).prints("no findings");
}

#[test]
fn a_group_that_is_detached_as_a_whole_is_one_finding() {
    let mut cad = Cad::new();
    let cube = cad.block("cube", [10.0; 3], &[]);
    cad.assembly("rig", &[0.0, 10.0, 20.0, 40.0, 50.0].map(|x| (&cube, [x, 0.0, 0.0])));
    assert_eq!(findings(&cad, ""), ["part-touches-nothing rig.cube-4"]);
    on(&cad, "", &["check"]).prints("\"cube:4\" and \"cube:5\" touch each other");
    assert_eq!(findings(&cad, ":glue a oam:FixedConnection ; oam:associates a:rig.cube-3, a:rig.cube-4 ."), [""; 0]);
}

#[test]
fn no_mate_is_inferred_through_a_bush_or_a_shim() {
    let mut cad = Cad::new();
    let [pin, bush, eye] =
        [cad.tube("pin", 0.0, 10.0, 9.0), cad.tube("bush", 10.0, 12.0, 9.0), cad.tube("eye", 12.0, 20.0, 9.0)];
    let [shim, lid] = [cad.tube("shim", 12.0, 20.0, 0.2), cad.tube("lid", 14.0, 18.0, 2.0)];
    let rig = cad.assembly("rig", &[(&pin, [0.0; 3]), (&bush, [0.0; 3]), (&eye, [0.0; 3]), (&shim, [0.0, 0.0, 9.0])]);
    cad.place(&rig, &lid, [0.0, 0.0, 9.2], Z);
    let query = "SELECT ?name { ?joint oam:hasFeatureAssociation [] ; cpm:name ?name }";
    let joints = on(&cad, "", &["query", "--format", "csv", "--query", query]).exits(0).out;
    assert!(joints.contains("pin:1 with bush:1") && joints.contains("shim:1 with lid:1"), "{joints}");
    assert!(!joints.contains("pin:1 with eye:1") && !joints.contains("eye:1 with lid:1"), "{joints}");
}

#[test]
fn a_proof_names_the_faces_that_a_fact_is_recognised_from() {
    let cad = screwed("pin", 6.0, 4.0, 0.0);
    let text = cad.text();
    let wall = text.lines().find(|line| line.contains("ADVANCED_FACE")).unwrap().split('=').next().unwrap();
    let report = on(&cad, "", &["check", "--format", "json"]).json();
    let proof = on(&cad, "", &["explain", "--finding", report["findings"][0]["id"].as_str().unwrap()]);
    let proof = proof.prints(&format!("recognised from the geometry of face {wall},")).out;
    assert!(!proof.lines().any(|line| line.contains("diameter") && line.contains("(stated at a.stp")), "{proof}");
}

#[test]
fn a_usage_that_changed_after_the_import_is_unchecked() {
    let turtle = on(&cubes([9.0, 2.0, 2.0]), "", &["convert"]).exits(0).out;
    let clash = |turtle: &str| Folder::with(&[("a.ttl", turtle)]).oam(&["clash", "a.ttl"]);
    clash(&turtle).exits(1).prints("1 clash among 2 parts\n");
    clash(&turtle.replace("oam:origin \"9 2 2\"", "oam:origin \"10 2 2\""))
        .exits(0)
        .prints("\"small:1\" has changed since");
}

#[test]
fn a_thread_counts_its_chamfers_and_leaves_out_a_slot() {
    let mut cad = Cad::new();
    let nut = cad.turned("nut", &[[2.5, 0.0], [8.0, 0.0], [8.0, 6.0], [3.0, 6.0], [2.5, 5.5]]);
    let stud = cad.tube("stud", 0.0, 6.0, 20.0);
    cad.assembly("rig", &[(&nut, [0.0; 3]), (&stud, [0.0, 0.0, -5.0])]);
    let chamfer = 0.125 * 2.0 * PI * (2.5 + 0.5 / 3.0);
    assert_near(&clash(&cad, "")["overlaps"][0]["volume"], PI * 2.75 * 6.0 - chamfer, 2e-3);

    let mut cad = Cad::new();
    let plate = cad.block("plate", [20.0, 20.0, 6.0], &[[10.0, 10.0, 4.0], [12.5, 10.0, 0.8]]);
    let stud = cad.tube("stud", 0.0, 6.0, 20.0);
    cad.assembly("rig", &[(&plate, [0.0; 3]), (&stud, [10.0, 10.0, -5.0])]);
    assert_near(&clash(&cad, "")["overlaps"][0]["volume"], PI * (5.0 - 0.16) * 6.0, 2e-3);
}

#[test]
fn rollers_that_dip_into_each_other_by_less_than_their_chords_sag_overlap() {
    for (turn, depth) in [(0.1, 0.015), (0.47, 0.03), (1.0, 0.03), (2.3, 0.06), (0.8, 0.0)] {
        let mut cad = Cad::new();
        let [large, small] = [cad.tube("large", 0.0, 60.0, 40.0), cad.tube("small", 0.0, 40.0, 40.0)];
        let (sin, cos) = f64::sin_cos(turn);
        cad.assembly("rig", &[(&large, [0.0; 3]), (&small, [cos * (50.0 - depth), sin * (50.0 - depth), 0.0])]);
        // The lens is two thirds of its depth times its chord.
        let volume = 2.0 / 3.0 * depth * 2.0 * f64::sqrt(2.0 * 12.0 * depth) * 40.0;
        let found = clash(&cad, "")["overlaps"][0]["volume"].as_f64().unwrap_or(0.0);
        assert_near(&found.into(), volume, 0.05);
    }
}

#[test]
fn a_like_part_still_fits_as_a_replacement() {
    let mut catalog = Cad::new();
    catalog.screw("spare", 6.0, 8.0);
    let folder = Folder::with(&[("a.stp", &screwed("screw", 6.0, 6.6, 0.0).text()), ("spare.stp", &catalog.text())]);
    folder.oam(&["replace", "a.stp", "--artifact", "screw", "--catalog", "spare.stp"]).prints("fits: \"spare\"");
}

#[test]
fn a_replacement_for_a_mirrored_usage_takes_its_place() {
    let mut cad = Cad::new();
    let [plate, pin] = [cad.block("plate", [20.0, 30.0, 10.0], &[[5.0, 8.0, 6.0]]), cad.tube("pin", 0.0, 6.0, 10.0)];
    let rig = cad.assembly("rig", &[(&pin, [5.0, -8.0, 0.0])]);
    cad.mirror(&rig, &plate, [0.0; 3]);
    // The spare's hole is at the middle of its solid.
    let mut catalog = Cad::new();
    catalog.block("spare", [24.0, 24.0, 10.0], &[[12.0, 12.0, 6.0]]);
    let folder = Folder::with(&[("a.stp", &cad.text()), ("spare.stp", &catalog.text())]);
    let args =
        ["replace", "a.stp", "--artifact", "plate", "--catalog", "spare.stp", "--candidate", "spare", "-o", "new.ttl"];
    folder.oam(&args).exits(0);
    let report = folder.oam(&["mass", "new.ttl", "--assembly", "rig", "--format", "json"]).json();
    let spare = report["occurrences"].as_array().unwrap().iter().find(|part| part["name"] == "spare").unwrap();
    assert_at(&spare["centroid"], [5.0, -8.0, 5.0]);
}
