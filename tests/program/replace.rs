//! `oam replace`, and replacements that a model states.

use serde_json::Value;

use crate::support::{Folder, Run, local, oam, root};

const GEARBOX: &str = "examples/gearbox/gearbox.ttl";
const SPARES: &str = "examples/gearbox/spares.ttl";

pub fn example(path: &str) -> String {
    root().join(path).to_string_lossy().into()
}

/// "NAME VERDICT STAGE" for each candidate, in their order.
pub fn verdicts(run: &Run) -> Vec<String> {
    let line = |c: &Value| format!("{} {} {}", local(&c["artifact"]), c["verdict"], c["stage"]).replace('"', "");
    run.json()["candidates"].as_array().unwrap().iter().map(line).collect()
}

fn search(model: &str, artifact: &str, catalog: &str) -> Run {
    let folder = Folder::with(&[("model.ttl", model), ("catalog.ttl", catalog)]);
    folder.oam(&["replace", "model.ttl", "--artifact", artifact, "--catalog", "catalog.ttl", "--format", "json"])
}

fn holds(folder: &Folder, file: &str, pattern: &str) -> bool {
    folder.oam(&["query", file, "--query", &format!("ASK {{ {pattern} }}")]).out.contains("true")
}

/// The thesis's sun gear and its catalog, with some words of the catalog changed.
fn spares_with(changes: &[(&str, &str)], candidate: &str) -> Run {
    let mut text = std::fs::read_to_string(example(SPARES)).unwrap();
    for (from, to) in changes {
        assert!(text.contains(from), "{from}");
        text = text.replace(from, to);
    }
    let args = [
        "replace",
        &example(GEARBOX),
        "--artifact=sunGear",
        "--catalog=c.ttl",
        "--format=json",
        "--candidate",
        candidate,
    ];
    Folder::with(&[("c.ttl", &text)]).oam(&args)
}

#[test]
fn the_thesis_s_sun_gear_needs_a_thinner_shaft_and_a_slot() {
    let run = oam(&["replace", GEARBOX, "--artifact", "sunGear", "--catalog", SPARES, "--format", "json"]).exits(0);
    let expected = [
        "sunGear3 fits sizes",
        "sunGear2 rework structure",
        "sunGear4 unknown structure",
        "sunGear5 no sizes",
        "spacer no functions",
    ];
    assert_eq!(verdicts(&run), expected);
    let found = run.json();
    assert_eq!(found["candidates"][0]["confirmed"], true);
    let [slot, shaft] = &found["candidates"][1]["rework"].as_array().unwrap()[..] else { panic!("{found}") };
    assert!(slot.as_str().unwrap().starts_with("cut a slot"), "{slot}");
    assert!(shaft.as_str().unwrap().contains("diameter of 14 mm to 12 mm"), "{shaft}");
    oam(&["check", "--fail-on", "warning", GEARBOX, SPARES]).exits(0);
}

#[test]
fn each_stage_decides_what_is_its_own() {
    let verdict =
        |from: &str, to: &str| verdicts(&spares_with(&[(from, to)], "sunGear3")).concat().replace("sunGear3 ", "");
    assert_eq!(verdict("fb:Transmit", "fb:Guide"), "no functions");
    assert_eq!(verdict("fb:Transmit", "fb:Channel"), "unknown functions");
    assert_eq!(verdict("fb:RotationalEnergy", "fb:HydraulicEnergy"), "no flows");
    assert_eq!(verdict("cpm:destinationPort spare:shaft2", "cpm:destinationPort spare:teeth3"), "no flows");
    assert_eq!(verdict("\"0.025 in\"", "0.7"), "no structure");
    assert_eq!(verdict("oam:helixAngle 0", "oam:helixAngle 15"), "no structure");
    assert_eq!(verdict("30 lbf·in", "19 lbf·in"), "no sizes");
    assert_eq!(verdict("spare:fineDiameter, ", ""), "unknown sizes");
    // 37.34 ±0.34 is beyond the axial chain's ±0.2, which only the substitution shows.
    assert_eq!(verdict("oam:plusMinus 0.1 ", "oam:plusMinus 0.3 "), "no checks");
}

#[test]
fn a_slot_in_a_shaft_that_is_turned_down_must_stay_deep_enough() {
    let steps = |depth: u8| {
        let slot = format!(
            "spare:sunGear2 cpm:hasFeature [ a oam:Slot ; oam:origin '-7 0 0' ; oam:axis '0 0 1' ; oam:xAxis '0 1 0' ; \
             oam:width 3 ; oam:length 8 ; oam:depth {depth} ] . spare:end2 a"
        );
        spares_with(&[("spare:end2 a", &slot)], "sunGear2").exits(0).json()["candidates"][0]["rework"].clone()
    };
    assert_eq!(steps(3).as_array().unwrap().len(), 1);
    assert!(steps(2)[1].as_str().unwrap().ends_with("by 1 mm"));
}

/// A plate with a face, and holes at `(x, y, diameter)`. `place` writes a point, or with 0 a direction, in the part's frame.
fn plate(name: &str, holes: &[(f64, f64, f64)], place: impl Fn([f64; 3], f64) -> String) -> String {
    let hole = |(number, &(x, y, diameter)): (usize, &(f64, f64, f64))| {
        format!(
            ":{name} cpm:hasFeature :{name}{number} . :{name}{number} a oam:CylindricalHole ; oam:origin '{}' ; oam:axis '{}' ; \
             oam:diameter {diameter} ; oam:length 5 .\n",
            place([x, y, 0.0], 1.0),
            place([0.0, 0.0, 1.0], 0.0)
        )
    };
    let (origin, normal) = (place([0.0; 3], 1.0), place([0.0, 0.0, -1.0], 0.0));
    let face = format!(
        ":{name} a oam:Part ; cpm:hasFeature :{name}Face . :{name}Face a oam:PlanarFace ; oam:origin '{origin}' ; oam:axis '{normal}' .\n"
    );
    holes.iter().enumerate().map(hole).chain([face]).collect()
}

fn plain([x, y, z]: [f64; 3], _: f64) -> String {
    format!("{x} {y} {z}")
}

/// No turn or flip carries these onto themselves.
const HOLES: [(f64, f64, f64); 4] = [(0.0, 0.0, 6.2), (40.0, 0.0, 6.2), (40.0, 25.0, 6.2), (10.0, 32.0, 6.2)];

/// A cover on the 6 mm pins of a base. Nothing meets the cover's fifth hole.
fn covered() -> String {
    let pin = |(number, (x, y, _)): (usize, &(f64, f64, f64))| {
        format!(
            ":base cpm:hasFeature :pin{number} . :pin{number} a oam:CylindricalShaft ; oam:origin '{x} {y} 0' ; oam:axis '0 0 1' ; \
             oam:diameter 6 ; oam:length 4 .\n\
             :joint oam:hasFeatureAssociation [ oam:mates :pin{number}, :cover{number} ; oam:hasConstraint [ a oam:Coaxial ] ] .\n"
        )
    };
    let base = ":box a oam:Assembly ; oam:hasComponent :base, :cover . :base a oam:Part ; cpm:hasFeature :top .
        :top a oam:PlanarFace ; oam:origin '0 0 0' ; oam:axis '0 0 1' .
        :joint a oam:FixedConnection ; oam:associates :base, :cover ;
            oam:hasFeatureAssociation [ oam:mates :top, :coverFace ; oam:hasConstraint [ a oam:Incidence ] ] .\n";
    let cover = plate("cover", &[&HOLES[..], &[(20.0, 10.0, 12.0)]].concat(), plain);
    HOLES.iter().enumerate().map(pin).chain([base.into(), cover]).collect()
}

#[test]
fn a_hole_pattern_matches_in_any_frame_and_order() {
    let mut random = fastrand::Rng::with_seed(53);
    let turned = |number: usize| {
        let mut holes = [&HOLES[..], &[(-15.0, 4.0, 6.2)]].concat();
        random.shuffle(&mut holes);
        let [a, b, c] = [(); 3].map(|()| random.f64() * 6.0);
        let turn = nalgebra::Rotation3::from_euler_angles(a, b, c);
        let place = |point: [f64; 3], weight: f64| {
            let point = turn * nalgebra::Vector3::from(point) + nalgebra::Vector3::new(70.0, -300.0, 12.0) * weight;
            format!("{:.5} {:.5} {:.5}", point.x, point.y, point.z)
        };
        plate(&format!("turned{number}x"), &holes, place)
    };
    let found = verdicts(&search(&covered(), "cover", &(0..8).map(turned).collect::<String>()));
    assert!(found.len() == 8 && found.iter().all(|line| line.ends_with("fits sizes")), "{found:?}");
}

#[test]
fn one_misplaced_hole_of_a_grid_is_the_only_one_named() {
    let grid = |slip: f64| -> Vec<_> {
        let hole = |n: u8| (f64::from(n % 5) * 10.0 + if n == 13 { slip } else { 0.0 }, f64::from(n / 5) * 12.0, 5.0);
        (0..20).map(hole).collect()
    };
    let lifted = |[x, y, z]: [f64; 3], weight: f64| format!("{} {x} {}", 7.0 * weight - y, z + 30.0 * weight);
    let catalog = plate("right", &grid(0.0), lifted) + &plate("wrong", &grid(1.0), lifted);
    let run = search(&plate("old", &grid(0.0), plain), "old", &catalog);
    assert_eq!(verdicts(&run), ["right fits sizes", "wrong no structure"]);
    assert_eq!(run.prints("1 mm away").out.matches("\"failed\"").count(), 1);
}

#[test]
fn holes_are_judged_by_the_pins_and_each_serves_once() {
    let sized = |diameter: f64| HOLES.map(|(x, y, _)| (x, y, diameter));
    let catalog = [
        plate("looser", &sized(6.3), plain),
        plate("narrow", &sized(5.0), plain),
        plate("wide", &sized(8.0), plain),
        plate("three", &HOLES[1..], plain),
        plate("mirrored", &HOLES.map(|(x, y, diameter)| (-x, y, diameter)), plain),
        plate("shifted", &[&HOLES[..3], &[(10.0, 33.0, 6.2)]].concat(), plain),
        ":unplaced cpm:hasFeature [ a oam:CylindricalHole ; oam:diameter 6.2 ] . :bare a oam:Part .".into(),
    ];
    let run = search(&covered(), "cover", &catalog.concat());
    let expected = [
        "looser fits sizes",
        "three rework structure",
        "narrow rework sizes",
        "unplaced unknown structure",
        "bare unknown structure",
        "wide no sizes",
        "mirrored no structure",
        "shifted no structure",
    ];
    assert_eq!(verdicts(&run), expected);
    let steps = |position: usize| run.json()["candidates"][position]["rework"].as_array().unwrap().len();
    assert_eq!([steps(1), steps(2), steps(3), steps(5)], [1, 4, 3, 0]);
}

#[test]
fn fits_threads_lengths_and_requirements_are_needs() {
    let model = ":pivot oam:hasComponent :hub, :axle . :hub cpm:hasFeature :bore, :nut . :axle cpm:hasFeature :seat, :end .
        :bore a oam:CylindricalHole ; oam:origin '0 0 0' ; oam:axis '0 0 1' ; oam:diameter 25 ; oam:length 10 .
        :nut a oam:ThreadedHole ; oam:origin '0 0 30' ; oam:axis '0 0 1' ; oam:threadSize 'M8' ; oam:length 10 .
        :seat a oam:CylindricalShaft ; oam:origin '0 0 0' ; oam:axis '0 0 1' ; oam:diameter 25 ; oam:length 30 .
        :end a oam:ThreadedShaft ; oam:origin '0 0 30' ; oam:axis '0 0 1' ; oam:threadSize 'M8' ; oam:length 10 .
        :joint a oam:FixedConnection ; oam:associates :hub, :axle ;
            oam:hasFeatureAssociation [ oam:mates :bore, :seat ; oam:fitDesignation 'H7/g6' ], [ oam:mates :nut, :end ] .
        :axle oam:mass 0.2 ; cpm:hasRequirement [ cpm:hasBoundParameter [ cpm:measures oam:mass ; cpm:measuredAt :axle ; cpm:maxValue 0.3 ] ] .";
    let axle = |name: &str, class: &str, length: u8, thread: &str, mass: &str| {
        format!(
            ":{name} oam:mass '{mass}' ; cpm:hasFeature
                [ a oam:CylindricalShaft ; oam:origin '0 0 0' ; oam:axis '0 0 1' ; oam:diameter 25 ; oam:length {length} ;
                  oam:hasTolerance [ a oam:DimensionalTolerance ; oam:toleranceClass '{class}' ] ],
                [ a oam:ThreadedShaft ; oam:origin '0 0 30' ; oam:axis '0 0 1' ; oam:threadSize '{thread}' ; oam:length 10 ] ."
        )
    };
    // ISO 286 at 25 mm: g5 is -7 to -16 µm, within g6's -7 to -20. p6 lies above it and e7 below.
    let catalog = [
        axle("a", "g5", 10, "M8x1.25", "250 g"),
        axle("b", "p6", 30, "M8", "250 g"),
        axle("c", "e7", 30, "M8", "250 g"),
        axle("d", "g6", 6, "M8", "250 g"),
        axle("e", "g6", 30, "M8x1", "250 g"),
        axle("f", "g6", 30, "M8", "1 lb"),
    ];
    let expected = ["a fits sizes", "b rework sizes", "c no sizes", "d no sizes", "e no structure", "f no structure"];
    for limit in ["cpm:maxValue 0.3", "cpm:maxValue 300 ; oam:unit 'g'"] {
        assert_eq!(verdicts(&search(&model.replace("cpm:maxValue 0.3", limit), "axle", &catalog.concat())), expected);
    }
}

#[test]
fn the_faces_that_only_a_chain_concerns_are_needed_too() {
    let spacer = |name: &str, deviation: f64| {
        format!(
            ":{name} cpm:hasFeature :{name}Foot, :{name}Head .
             :{name}Foot a oam:PlanarFace ; oam:origin '0 0 0' ; oam:axis '0 0 -1' .
             :{name}Head a oam:PlanarFace ; oam:origin '0 0 10' ; oam:axis '0 0 1' .
             :{name}Height a oam:DimensionalTolerance ; oam:between :{name}Foot, :{name}Head ; oam:nominal 10 ; oam:plusMinus {deviation} ."
        )
    };
    for links in ["oam:adds :oldHeight", "oam:fromFeature :top ; oam:toFeature :oldHead"] {
        let model = format!(
            "{} :stand oam:hasComponent :base, :old . :base cpm:hasFeature :top . :top a oam:PlanarFace ; oam:origin '0 0 0' ; oam:axis '0 0 1' .
             :seat oam:associates :base, :old ; oam:hasFeatureAssociation [ oam:mates :top, :oldFoot ; oam:hasConstraint [ a oam:Incidence ] ] .
             :reach {links} ; oam:upperLimit 10.2 .",
            spacer("old", 0.1)
        );
        let catalog = spacer("fine", 0.2) + &spacer("rough", 0.3);
        assert_eq!(verdicts(&search(&model, "old", &catalog)), ["fine fits sizes", "rough no checks"], "{links}");
    }
}

#[test]
fn a_reworked_fit_is_written_with_its_basic_size_and_its_limits() {
    let model = ":lever oam:hasComponent :arm, :bush . :arm cpm:hasFeature :eye . :bush cpm:hasFeature :outside .
        :eye a oam:CylindricalHole ; oam:diameter 16 . :outside a oam:CylindricalShaft ; oam:diameter 16 .
        :press oam:associates :arm, :bush ; oam:hasFeatureAssociation [ oam:mates :eye, :outside ; oam:fitDesignation 'H7/r6' ] .";
    let catalog =
        ":thick cpm:hasFeature :wall . :wall a oam:CylindricalShaft ; oam:diameter 18 ; oam:hasTolerance :stock .
        :stock a oam:DimensionalTolerance ; oam:toleranceClass 'h9' .";
    for own in ["", ":outside oam:hasTolerance [ a oam:DimensionalTolerance ; oam:toleranceClass 'r6' ] ."] {
        let folder = Folder::with(&[("m.ttl", &format!("{model} {own}")), ("c.ttl", catalog)]);
        folder
            .oam(&["replace", "m.ttl", "--artifact=bush", "--catalog=c.ttl", "--candidate=thick", "-o", "new.ttl"])
            .exits(0);
        // ISO 286 at 16 mm: r6 is +23 to +34 µm.
        let pattern = ":wall oam:diameter 16 ; oam:hasTolerance [ oam:minSize 16.023 ; oam:maxSize 16.034 ] .
            [] oam:resultingFit oam:InterferenceFit FILTER NOT EXISTS { :stock ?p ?o }";
        assert!(holds(&folder, "new.ttl", pattern), "{own}");
    }
}

#[test]
fn the_written_model_has_the_new_part_a_trace_and_the_old_answers() {
    let folder = Folder::with(&[]);
    let replace = |more: &[&str]| {
        folder
            .oam(&[&["replace", &example(GEARBOX), "--artifact=sunGear", "--catalog", &example(SPARES)], more].concat())
    };
    for (candidate, more) in
        [("sunGear3", &["-o", "new.ttl"][..]), ("sunGear2", &["-o", "new.ttl", "--candidate=sunGear2"][..])]
    {
        replace(more).exits(0);
        folder.oam(&["check", "--fail-on", "warning", "new.ttl"]).exits(0);
        folder.oam(&["mobility", "--drive", &format!("{candidate}=1800"), "new.ttl"]).exits(0).prints("617.02");
        let pattern = format!(
            "[] a cpm:Trace ; cpm:mapsFrom :sunGear ; cpm:mapsTo spare:{candidate} . :gearbox oam:hasComponent spare:{candidate} .
             :axialChain oam:adds spare:plainLength .
             FILTER NOT EXISTS {{ {{ :gearbox oam:hasComponent :sunGear }} UNION {{ spare:sunGear4 ?p ?o }} }}"
        );
        assert!(holds(&folder, "new.ttl", &pattern), "{candidate}");
    }
    replace(&["--candidate=sunGear5", "-o", "none.ttl"]).exits(1).says("no model was written");
    assert!(!folder.path("none.ttl").exists());
}

#[test]
fn one_usage_or_all_are_replaced() {
    let (folder, bearings) = (Folder::with(&[]), example("examples/gearbox/bearings.csv"));
    let quantities = |more: &[&str]| {
        folder.oam(&[&["replace", &example(GEARBOX), "--catalog", &bearings, "-o", "new.ttl"], more].concat()).exits(0);
        folder.oam(&["check", "--fail-on", "warning", "new.ttl"]).exits(0);
        assert!(!std::fs::read_to_string(folder.path("new.ttl")).unwrap().contains("B-300"));
        let bill = folder.oam(&["bom", "--format=json", "new.ttl"]).json();
        let parts =
            bill["parts"].as_array().unwrap().iter().filter(|part| part["name"].as_str().unwrap().contains("earing"));
        parts.map(|part| part["quantity"].as_u64().unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(quantities(&["--artifact=bearing"]), [2]);
    assert_eq!(quantities(&["--artifact=bearing", "--usage=bearing2"]), [1, 1]);
    let wrong = ["replace", GEARBOX, "--artifact=bearing", "--usage=screw1"];
    oam(&wrong).exits(2).says("not a usage of \"Bearing\"");
    oam(&["replace", GEARBOX, "--artifact=inputShaft"]).exits(2).says("not an artifact");
}

#[test]
fn one_usage_gets_its_own_copy_of_a_generic_association() {
    // The car's axle, drawn along x and upside down.
    let axle = ":beam a oam:Part ; cpm:hasFeature [ a oam:PlanarFace ; oam:origin '0 0 -40' ; oam:axis '0 0 -1' ],
        [ a oam:CylindricalShaft ; oam:origin '700 0 0' ; oam:axis '1 0 0' ; oam:diameter 39.95 ; oam:length 120 ],
        [ a oam:CylindricalShaft ; oam:origin '-820 0 0' ; oam:axis '1 0 0' ; oam:diameter 39.95 ; oam:length 120 ],
        [ a oam:PlanarFace ; oam:origin '700 0 0' ; oam:axis '1 0 0' ], [ a oam:PlanarFace ; oam:origin '-700 0 0' ; oam:axis '-1 0 0' ] .";
    let folder = Folder::with(&[("c.ttl", axle)]);
    folder
        .oam(&["replace", &example("examples/car/car.ttl"), "--artifact=frontAxle", "--catalog=c.ttl", "-o", "new.nt"])
        .exits(0);
    folder.oam(&["check", "--fail-on", "warning", "new.nt"]).exits(0);
    let mated = |joint: &str, part: &str| {
        holds(
            &folder,
            "new.nt",
            &format!(
                "<https://example.org/car#{joint}> oam:hasFeatureAssociation/oam:mates/^cpm:hasFeature <https://example.org/{part}>"
            ),
        )
    };
    assert!(
        mated("frontLeftJoint", "test#beam")
            && !mated("frontLeftJoint", "car#axle")
            && mated("rearLeftJoint", "car#axle")
    );
}

#[test]
fn a_stated_replacement_is_checked_and_has_the_verdict_of_the_search() {
    let proposal = |name: &str| {
        format!(
            ":{name} a oam:Replacement ; cpm:mapsFrom <https://example.org/gearbox#sunGear> ; cpm:mapsTo <https://example.org/spares#{name}> ."
        )
    };
    let folder =
        Folder::with(&[("p.ttl", &["sunGear2", "sunGear3", "sunGear4", "sunGear5", "spacer"].map(proposal).concat())]);
    let (gearbox, spares) = (example(GEARBOX), example(SPARES));
    let run = folder.oam(&["check", "--format=json", "--select=replacement-*", &gearbox, &spares, "p.ttl"]).exits(1);
    let [mut findings, mut unchecked] = [run.listed("findings"), run.listed("unchecked")];
    findings.dedup();
    unchecked.dedup();
    assert_eq!(
        findings,
        ["replacement-does-not-fit spacer", "replacement-does-not-fit sunGear5", "replacement-needs-rework sunGear2"]
    );
    assert_eq!(unchecked, ["replacement-does-not-fit sunGear4"]);

    let query = "SELECT (STRAFTER(STR(?r), '#') AS ?n) ?v ?s { ?r oam:verdict ?v ; oam:decidingStage ?s }";
    let rows =
        folder.oam(&["query", "--format=csv", &gearbox, &spares, "p.ttl", "--query", query]).out.replace(',', " ");
    let mut stated: Vec<&str> = rows.lines().skip(1).collect();
    let mut searched = verdicts(&folder.oam(&[
        "replace",
        "--format=json",
        "--artifact=https://example.org/gearbox#sunGear",
        &gearbox,
        &spares,
        "p.ttl",
    ]));
    stated.sort_unstable();
    searched.sort_unstable();
    assert_eq!(stated, searched);
}

#[test]
fn rules_of_one_s_own_change_verdicts_and_ranks() {
    let rules = "\noam:Replacement(?r) ^ cpm:mapsTo(?r, ?part) ^ cpm:hasMaterial(?part, :nylon) -> oam:failsOnStructure(?r, \"nylon creeps\")
        oam:Replacement(?r) ^ cpm:mapsTo(?r, ?part) ^ cpm:hasFeature(?part, ?new) ^ oam:standsInFor(?new, :coverFace) ^ :painted(?new, true)
            -> oam:needsRework(?r, \"strip the paint\")";
    let plates = ["a", "b", "c"].map(|name| plate(name, &HOLES, plain)).concat();
    let catalog = plates + ":a cpm:hasMaterial :nylon . :nylon a cpm:Material . :bFace :painted true .";
    let folder = Folder::with(&[("model.ttl", &covered()), ("c.ttl", &catalog), ("own.swrl", rules)]);
    let search = |limit: &str| {
        folder.oam(&[
            "replace",
            "model.ttl",
            "--artifact=cover",
            "--catalog=c.ttl",
            "--rules=own.swrl",
            "--format=json",
            limit,
        ])
    };
    assert_eq!(
        verdicts(&search("--limit=0").prints("nylon creeps").prints("strip the paint")),
        ["c fits sizes", "b rework sizes", "a no structure"]
    );
    assert_eq!(verdicts(&search("--limit=1").says("best 1 of 3")), ["c fits sizes"]);
}

#[test]
fn the_best_of_a_large_catalog_are_listed_in_order() {
    let model = ":drive oam:hasComponent :pinion, :rack . :pinion cpm:hasFeature :teeth .
        :teeth a oam:ExternalGearTeeth ; oam:module 1 ; oam:toothCount 20 .";
    let gear = |(name, module): (String, u8)| {
        format!(":{name} cpm:hasFeature [ a oam:ExternalGearTeeth ; oam:module {module} ; oam:toothCount 20 ] .\n")
    };
    for (right, second) in [(600, "right001 fits sizes"), (1, "a000 no structure")] {
        let wrong = (0..600).map(|number| (format!("a{number:03}"), 2));
        let catalog: String =
            wrong.chain((0..right).map(|number| (format!("right{number:03}"), 1))).map(gear).collect();
        let found = verdicts(&search(model, "pinion", &catalog));
        assert_eq!((found.len(), found[0].as_str(), found[1].as_str()), (20, "right000 fits sizes", second));
    }
}
