//! `oam mobility`, and the positions that `oam bom --occurrences` shares with it.

use serde_json::{Value, json};

use crate::support::{Folder, oam, shared};

const GEARBOX: &str = "examples/gearbox/gearbox.ttl";
const AS_PUBLISHED: &str = "examples/gearbox/as-published.ttl";

/// The first assembly of the report.
fn report(model: &str, args: &[&str]) -> Value {
    let run = Folder::with(&[("m.ttl", model)]).oam(&[&["mobility", "--format", "json", "m.ttl"], args].concat());
    run.exits(0).json()["assemblies"][0].clone()
}

fn counts(assembly: &Value) -> Value {
    json!([assembly["mobility"], assembly["redundant_constraints"]])
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!(found.as_f64().is_some_and(|found| (found - expected).abs() < 0.005), "{found} is not {expected}");
}

/// A connection called by its artifacts' names together.
fn joint(artifacts: &str, class: &str, details: &str) -> String {
    let name = artifacts.replace([':', ',', ' '], "");
    format!(
        ":{name}Joint a oam:MovableConnection ; oam:associates {artifacts} ; oam:hasKinematicPair :{name}Pair . :{name}Pair a oam:{class}Pair ; {details} .\n"
    )
}

fn at(origin: &str, axis: &str) -> String {
    format!("oam:origin '{origin}' ; oam:axis '{axis}'")
}

fn hinge(artifacts: &str, origin: &str) -> String {
    joint(artifacts, "Revolute", &at(origin, "0 0 1"))
}

fn four_bar() -> String {
    ":linkage oam:hasComponent :base, :crank, :coupler, :rocker . :anchor a oam:FixedConnection ; oam:associates :base .".to_owned()
        + &hinge(":base, :crank", "0 0 0")
        + &hinge(":crank, :coupler", "30 25 0")
        + &hinge(":coupler, :rocker", "95 80 0")
        + &hinge(":rocker, :base", "120 0 0")
}

#[test]
fn the_gearbox_has_the_papers_mobility_speeds_and_torque() {
    let driven = |file, more: &[&str]| {
        oam(&[&["mobility", "--format", "json", file, "--drive", "sunGear=1800"], more].concat()).exits(0).json()["assemblies"][0].clone()
    };
    let corrected = driven(GEARBOX, &["--torque", "sunGear=2.26"]);
    assert_eq!(counts(&corrected), json!([1, 2]));
    assert_near(&corrected["speeds"]["outputShaft"], 617.02);
    assert_near(&corrected["torques"]["outputShaft"], 6.59);
    let published = driven(AS_PUBLISHED, &["--load", "outputShaft=-6.2 N·m"]);
    assert_near(&published["speeds"]["outputShaft"], 638.71);
    assert_near(&published["speeds"]["planetGear2"], -2200.0);
    assert_near(&published["drive_efforts"]["sunGear"], 6.2 / 2.8182);
}

#[test]
fn fault_1_is_explained_by_the_mates_and_their_coordinates() {
    let run = oam(&["check", "--format", "json", "--select", "pair-disagrees-with-mates", AS_PUBLISHED]).exits(1);
    assert_eq!(run.listed("findings"), [1, 2, 3, 4].map(|number| format!("pair-disagrees-with-mates mc{number}")));
    let id = run.json()["findings"][0]["id"].as_str().unwrap().to_owned();
    oam(&["explain", AS_PUBLISHED, "--finding", &id])
        .exits(0)
        .prints("\"Angle of planet 1 on its pin\" oam:angle 90")
        .prints("\"Planet gear reference plane\" oam:axis \"1 0 0\"")
        .prints("oam:origin \"15.5 0 0.8\"");
}

#[test]
fn a_mismatch_is_explained_by_the_joints() {
    let folder = Folder::with(&[("m.ttl", &(four_bar() + ":linkage oam:intendedMobility 2 ."))]);
    let run = folder.oam(&["check", "--format", "json", "--select", "mobility-mismatch", "m.ttl"]).exits(1);
    folder
        .oam(&["explain", "m.ttl", "--finding", run.json()["findings"][0]["id"].as_str().unwrap()])
        .prints("oam:origin \"95 80 0\"");
}

#[test]
#[ignore = "needs ../shared"]
fn the_contracts_mechanisms_give_their_results() {
    let (four_bar, pin) = (shared("contract/four-bar.ttl"), shared("contract/pin-in-hole.ttl"));
    oam(&["mobility", &four_bar]).exits(0).prints("mobility 1, 3 redundant constraints");
    oam(&["check", "--fail-on", "warning", &four_bar]).exits(0);
    oam(&["check", &pin]).exits(0).prints("no findings");
    let unseated: String = std::fs::read_to_string(pin)
        .unwrap()
        .replace(":journal, :seat", ":journal")
        .lines()
        .filter(|line| !line.starts_with(":seat"))
        .map(|line| format!("{line}\n"))
        .collect();
    let run = Folder::with(&[("m.ttl", &unseated)]).oam(&["check", "--format", "json", "m.ttl"]).exits(1);
    assert_eq!(run.listed("findings"), ["pair-disagrees-with-mates hinge"]);
}

#[test]
fn one_distance_mate_leaves_three_freedoms_between_planes_and_five_between_points() {
    for (shape, freedoms) in [("PlanarFace", 3), ("PointFeature", 5)] {
        let model = format!(
            ":both oam:hasComponent :a, :b ; oam:intendedMobility {freedoms} . :a cpm:hasFeature :f . :b cpm:hasFeature :g .
            :f a oam:{shape} ; {} . :g a oam:{shape} ; {} . :c oam:associates :a, :b ; oam:hasFeatureAssociation
            [ oam:mates :f, :g ; oam:hasConstraint [ a oam:SurfaceDistanceWithDimension ; oam:distance 10 ] ] .",
            at("0 0 0", "0 0 1"),
            at("0 0 10", "0 0 -1")
        );
        assert_eq!(counts(&report(&model, &[])), json!([freedoms, 0]));
        assert_eq!(Folder::with(&[("m.ttl", &model)]).oam(&["check", "m.ttl"]).out, "no findings\n");
    }
}

#[test]
fn every_pair_but_the_meshes_has_its_freedoms() {
    let details = at("1 2 3", "0 0 1") + "; oam:secondAxis '0 1 0' ; oam:xAxis '1 0 0' ; oam:pitch 2";
    let pairs = "FullyConstrained 0 Revolute 1 Prismatic 1 Screw 1 RollingCurve 1 Cylindrical 2 Universal 2 SlidingCurve 2 \
        Spherical 3 Planar 3 RollingSurface 3 PointOnPlanarCurve 4 PointOnSurface 5 SlidingSurface 5 Unconstrained 6";
    let pairs: Vec<&str> = pairs.split_whitespace().collect();
    let assembly = |pair: &[&str]| {
        format!(
            ":{0} oam:hasComponent :{0}A, :{0}B . {1}",
            pair[0],
            joint(&format!(":{0}A, :{0}B", pair[0]), pair[0], &details)
        )
    };
    let run =
        Folder::with(&[("m.ttl", &pairs.chunks(2).map(assembly).collect::<String>())]).oam(&["mobility", "m.ttl"]);
    pairs.chunks(2).fold(run, |run, pair| run.prints(&format!("{}: mobility {},", pair[0], pair[1])));
}

#[test]
fn gears_need_little_more_than_their_bearings() {
    let frame = ":box oam:hasComponent :a, :b, :frame .".to_owned()
        + &hinge(":a, :frame", "0 0 0")
        + &hinge(":b, :frame", "30 0 0");
    let radii = "oam:radiusFirstLink 10 ; oam:radiusSecondLink 20";
    let forms = [
        format!("{} ; oam:secondOrigin '30 0 0' ; {radii}", at("0 0 0", "0 0 1")),
        format!("{} ; oam:secondOrigin '0 0 0' ; oam:gearRatio 2", at("30 0 0", "0 0 1")),
        format!("{} ; {radii}", at("0 0 0", "0 0 1")),
        format!("{} ; {radii}", at("10 0 0", "0 0 1")),
        at("10 0 0", "0 0 1"),
        format!("oam:firstLink :a ; {radii}"),
        "oam:secondLink :a ; oam:gearRatio 2".into(),
        "oam:module 1 . :a cpm:hasFeature [ oam:toothCount 20 ] . :b cpm:hasFeature [ oam:toothCount 40 ]".into(),
    ];
    for form in forms {
        let found = report(&(frame.clone() + &joint(":a, :b", "Gear", &form)), &["--drive", "a=100"]);
        assert_eq!((counts(&found), &found["speeds"]["b"]), (json!([1, 0]), &json!(-50.0)), "{form}");
    }
    // Nothing says which gear is the small one.
    assert_eq!(report(&(frame + &joint(":a, :b", "Gear", radii)), &[])["mobility"], Value::Null);
}

#[test]
fn a_gear_that_is_fixed_to_a_frame_takes_its_axis_from_its_own_subassembly() {
    let model = ":plant oam:hasUsage :left, :right . :left oam:usageOf :stage .
        :right oam:usageOf :stage ; oam:hasPlacement [ oam:origin '60 0 0' ] .
        :bolt a oam:FixedConnection ; oam:associates :left, :right .
        :stage oam:hasComponent :sun, :arm, :planet . :foot a oam:FixedConnection ; oam:associates :sun ."
        .to_owned()
        + &hinge(":sun, :arm", "0 0 0")
        + &hinge(":arm, :planet", "30 0 0")
        + &joint(":sun, :planet", "Gear", "oam:firstLink :sun ; oam:radiusFirstLink 20 ; oam:radiusSecondLink 10");
    // The left planet is as far from the right sun as from its own.
    assert_eq!(counts(&report(&model, &[])), json!([2, 0]));
}

#[test]
fn speeds_and_forces_pass_through_worms_racks_screws_and_couplings() {
    let model = ":rig oam:hasComponent :worm, :wheel, :rack, :spindle, :nut .".to_owned()
        + &joint(":worm", "Revolute", &at("0 50 0", "1 0 0"))
        + &hinge(":wheel", "0 0 0")
        + &joint(":worm, :wheel", "Gear", "oam:firstLink :worm ; oam:skewRatio 0.025")
        + &joint(":rack", "Prismatic", &at("0 -30 0", "1 0 0"))
        + &joint(":rack, :wheel", "RackAndPinion", "oam:radiusFirstLink 30")
        + &hinge(":spindle", "200 0 0")
        + &joint(":nut, :spindle", "Screw", &(at("200 0 0", "0 0 1") + "; oam:pitch 5"))
        + &joint(":nut", "Prismatic", &at("200 0 0", "0 0 1"))
        + ":belt oam:drivingPair :wormPair ; oam:drivenPair :spindlePair ; oam:couplingRatio 0.5 .";
    let found = report(&model, &["--drive", "worm=1200", "--torque", "worm=1"]);
    assert_eq!(found["mobility"], 1);
    assert_near(&found["speeds"]["wheel"], 30.0);
    assert_near(&found["sliding_speeds"]["rackJoint"], 30.0 * std::f64::consts::PI);
    // A right-hand screw that turns forwards pulls its nut back.
    assert_near(&found["sliding_speeds"]["nutJoint"], -50.0);
    assert_near(&found["forces"]["rackJoint"], 40.0 / 0.03);

    let slides = ":rig oam:hasComponent :a, :b . :tie oam:drivingPair :aPair ; oam:drivenPair :bPair ; oam:couplingRatio 0.1 ; oam:drivenSlides true ."
        .to_owned() + &hinge(":a", "0 0 0") + &joint(":b", "Cylindrical", &at("9 0 0", "0 0 1"));
    assert_near(&report(&slides, &["--drive", "aJoint=60"])["sliding_speeds"]["bJoint"], 36.0);
}

#[test]
fn bad_drives_are_refused_with_their_cause() {
    let folder = Folder::with(&[("m.ttl", &four_bar())]);
    let drive = |drives: &[&str]| {
        folder
            .oam(
                &drives
                    .iter()
                    .flat_map(|drive| ["--drive", drive])
                    .fold(vec!["mobility", "m.ttl"], |all, word| [all, vec![word]].concat()),
            )
            .exits(2)
    };
    drive(&["crnak=1"]).says("did you mean :crank");
    drive(&["crank"]).says("NAME=VALUE");
    drive(&["crank=fast"]).says("cannot be read");
    drive(&["crank=NaN"]).says("cannot be read");
    drive(&["base=5"]).says("cannot be driven");
    drive(&["crank=10", "rocker=10"]).says("contradict");
    drive(&["linkage=10"]).says("not one body");
}

#[test]
fn an_engine_at_a_dead_centre_is_not_locked() {
    let engine = |pin: &str, piston: &str| {
        let slide = format!(
            ":slide a oam:MovableConnection ; oam:associates :base, :piston ;
            oam:hasKinematicPair [ a oam:PrismaticPair ; oam:origin '{piston}' ; oam:axis '1 0 0' ] .
            :wrist a oam:MovableConnection ; oam:associates :rod, :piston ;
            oam:hasKinematicPair [ a oam:RevolutePair ; oam:origin '{piston}' ; oam:axis '0 0 1' ] ."
        );
        let parts = "@prefix oam: <https://w3id.org/open-assembly/oam#> . @prefix : <https://example.org/engine#> .
            :engine oam:hasComponent :base, :crank, :rod, :piston . :foot a oam:FixedConnection ; oam:associates :base .
            :base a oam:Part . :crank a oam:Part . :rod a oam:Part . :piston a oam:Part .";
        let model = format!("{parts}{slide}{}{}", hinge(":base, :crank", "0 0 0"), hinge(":crank, :rod", pin));
        let folder = Folder::with(&[("m.ttl", &model)]);
        folder.oam(&["check", "m.ttl", "--fail-on", "warning"]).exits(0);
        folder
    };
    engine("30 0 0", "120 0 0").oam(&["mobility", "m.ttl", "--drive", "slide=1"]).exits(2).says("in this pose");
    // With the crank square to the stroke, the rod does not turn.
    let square = engine("0 30 0", "90 0 0").oam(&["mobility", "m.ttl", "--drive", "crank=60", "--format", "json"]);
    assert_eq!(square.json()["assemblies"][0]["joint_speeds"]["wrist"], 0.0);
}

#[test]
fn copies_of_a_mechanism_move_apart_and_loops_cross_their_border() {
    let mut model = four_bar()
        + ":twin oam:hasUsage :left, :right . :left oam:usageOf :linkage .
        :right oam:usageOf :linkage ; oam:hasPlacement [ oam:origin '300 0 0' ] .
        :mount a oam:FixedConnection ; oam:associates :left, :right . :foot a oam:FixedConnection ; oam:associates :left .";
    assert_eq!(counts(&report(&model, &[])), json!([2, 6]));
    model += ":twin oam:hasComponent :rod . :l oam:outerUsage :left ; oam:innerUsage :crank . :r oam:outerUsage :right ; oam:innerUsage :crank .";
    model += &(hinge(":l, :rod", "0 20 0") + &hinge(":r, :rod", "300 40 0"));
    let found = report(&model, &["--drive", "left/crank=10"]);
    assert_eq!(counts(&found), json!([1, 9]));
    assert_near(&found["speeds"]["right/crank"], 5.0);
}

/// Each level has two copies of the one below, fixed to each other.
fn doubled(bottom: &str, levels: usize) -> String {
    let level = |n: usize| {
        let below = if n == 0 { bottom.into() } else { format!("level{}", n - 1) };
        format!(
            ":level{n} oam:hasUsage :a{n}, :b{n} . :a{n} oam:usageOf :{below} . :b{n} oam:usageOf :{below} . [] a oam:FixedConnection ; oam:associates :a{n}, :b{n} .\n"
        )
    };
    (0..levels).map(level).collect()
}

#[test]
fn a_rigid_definition_is_one_body_however_often_it_is_used() {
    let truss = ":truss oam:hasComponent :p, :q, :r .".to_owned()
        + &hinge(":p, :q", "0 0 0")
        + &hinge(":q, :r", "9 0 0")
        + &hinge(":r, :p", "0 9 0");
    let model = truss + &doubled("truss", 40);
    assert_eq!(counts(&report(&model, &[])), json!([0, 3u64 << 40]));
    Folder::with(&[("m.ttl", &model)])
        .oam(&["bom", "--occurrences", "m.ttl"])
        .exits(2)
        .says("3298534883328 occurrences");
}

#[test]
fn too_many_moving_copies_are_unchecked() {
    let found = report(&(four_bar() + ":plant oam:hasUsage [ oam:usageOf :linkage ; oam:quantity 1000000000 ] ."), &[]);
    assert_eq!(found["mobility"], Value::Null);
    assert!(found["unchecked"][0]["message"].as_str().unwrap().contains("more than 4000"), "{found}");
}

#[test]
fn a_joint_without_geometry_gives_bounds_and_says_what_is_needed() {
    let found = report(&four_bar().replace("oam:origin '95 80 0' ;", ""), &[]);
    assert_eq!((counts(&found), &found["mobility_bounds"]), (json!([null, null]), &json!({"min": 0, "max": 3})));
    assert_eq!(found["unchecked"][0]["message"], ":couplerrockerPair needs an oam:origin");
}

#[test]
fn an_intermittent_connection_is_counted_closed_and_open() {
    let model = ":line oam:hasComponent :a, :b . :clutch a oam:IntermittentConnection ; oam:associates :a, :b ;
        oam:hasKinematicPair [ a oam:FullyConstrainedPair ] ."
        .to_owned()
        + &hinge(":a", "0 0 0")
        + &hinge(":b", "0 0 50");
    let closed = report(&model, &["--drive", "a=7"]);
    assert_eq!(json!([closed["mobility"], closed["mobility_open"], closed["speeds"]["b"]]), json!([1, 2, 7.0]));
    let open = report(&model, &["--drive", "a=7", "--open", "clutch"]);
    assert_eq!(json!([open["mobility"], open["undriven"], open["speeds"]["b"]]), json!([2, 1, null]));
}

#[test]
fn placements_of_every_form_give_world_positions_and_axes() {
    // Each turns a quarter about z and moves to (10, 0, 5).
    let forms = [
        "oam:origin '10 0 5' ; oam:xAxis '0 1 0'",
        "oam:matrix '0 -1 0 10  1 0 0 0  0 0 1 5  0 0 0 1'",
        "oam:suA 10 ; oam:suB 2 ; oam:suC 3 ; oam:suBeta 90",
        "oam:origin '0 -10 0' ; oam:relativeTo [ oam:suC 5 ; oam:suGamma 90 ]",
    ];
    for form in forms {
        let model = format!(
            ":top oam:hasComponent :post ; oam:hasUsage :left . :left oam:usageOf :arm ; oam:hasPlacement [ {form} ] .
            :arm oam:hasComponent :tip . :tip oam:hasPlacement [ oam:origin '3 0 0' ] . :post oam:hasPlacement [ {form} ] .{}",
            joint(":post, :left", "Revolute", "oam:firstLink :post ; oam:firstFrame [ oam:origin '0 1 0' ; oam:axis '1 0 0' ] ; oam:secondFrame [ oam:origin '2 1 0' ; oam:axis '1 0 0' ]")
        );
        let bill = Folder::with(&[("m.ttl", &model)])
            .oam(&["bom", "--occurrences", "--format", "json", "m.ttl"])
            .exits(0)
            .json();
        assert_eq!(
            bill["occurrences"][0],
            json!({"name": "tip", "path": "top/left/tip", "position": [10.0, 3.0, 5.0]}),
            "{form}"
        );
        assert_eq!(report(&model, &[])["motions"][0]["description"], "rotation about y through (9, 0, 5)", "{form}");
    }
    let broken =
        Folder::with(&[("m.ttl", ":top oam:hasComponent :a, :b . :a oam:hasPlacement [ oam:origin '1 2' ] .")]);
    broken.oam(&["bom", "--occurrences", "m.ttl"]).exits(2).says("one readable oam:origin");
}

#[test]
fn frames_that_fit_either_way_round_need_their_links() {
    // The arm's placement exchanges x and z, so the hinge is about z in one order and about x in the other.
    let model = ":rig oam:hasComponent :base, :arm . :arm oam:hasPlacement [ oam:axis '1 0 0' ; oam:xAxis '0 0 1' ] ."
        .to_owned()
        + &joint(
            ":base, :arm",
            "Revolute",
            "oam:firstFrame [ oam:axis '0 0 1' ] ; oam:secondFrame [ oam:axis '1 0 0' ]",
        );
    assert!(report(&model, &[])["unchecked"][0]["message"].as_str().unwrap().contains("needs an oam:firstLink"));
}

#[test]
fn a_part_that_is_listed_under_a_usage_is_not_found_through_it() {
    let model = ":rig oam:hasComponent :base ; oam:hasUsage :left . :left oam:usageOf :arm ; oam:hasComponent :tip ."
        .to_owned()
        + &joint(":base, :left", "Revolute", &(at("0 0 0", "0 0 1") + "; oam:firstLink :tip"));
    let run = Folder::with(&[("m.ttl", &model)]).oam(&["mobility", "m.ttl"]);
    run.exits(0).prints(":tip is not among the associated artifacts");
}

#[test]
fn a_zero_axis_is_found_at_its_line() {
    let folder = Folder::with(&[(
        "m.ttl",
        ":bore a oam:CylindricalHole ;\n oam:origin '0 0 0' ;\n oam:axis '0 0 0' ;\n oam:diameter 5 .",
    )]);
    folder.oam(&["check", "m.ttl"]).exits(1).prints("error[zero-axis]").prints("m.ttl:3");
}
