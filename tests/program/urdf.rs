//! Robots.

use serde_json::Value;

use crate::support::{Folder, Run, oam, root, shared};

fn gripper() -> String {
    std::fs::read_to_string(root().join("examples/gripper/gripper.urdf")).unwrap()
}

fn run(text: &str, args: &[&str]) -> Run {
    Folder::with(&[("robot.xml", text)]).oam(&[args, &["robot.xml", "--format", "json"]].concat())
}

fn changed(from: &str, to: &str) -> String {
    assert!(gripper().contains(from), "{from}");
    gripper().replacen(from, to, 1)
}

/// The number of solutions of a pattern.
pub fn count(file: &str, variable: &str, pattern: &str) -> u64 {
    let query = format!("SELECT DISTINCT {variable} {{ {pattern} }}");
    let answer = oam(&["query", file, "--query", &query, "--format", "json"]).exits(0).json();
    answer["results"]["bindings"].as_array().unwrap().len() as u64
}

#[test]
fn values_are_converted_and_placed() {
    let ask = "ASK { gripper:palm oam:mass 0.6 ; oam:centerOfMass '0 0 20' .
        gripper:left_slide oam:hasKinematicPair [ oam:origin '10 0 90' ; oam:axis '1 0 0' ; oam:maxTranslation 30 ; oam:maxLinearSpeed 100 ] .
        gripper:wrist-pair oam:maxRotation ?limit ; oam:maxSpeed ?speed ; oam:maxTorque 12 .
        [] oam:drivingPair gripper:left_slide-pair ; oam:couplingRatio -1 .
        FILTER(ABS(?limit - 171.8873) < 0.0001 && ABS(?speed - 19.0986) < 0.0001) }";
    assert_eq!(run(&gripper(), &["query", "--query", ask]).json()["boolean"], true);
    let turned = changed("xyz=\"0 0 0.02\"", "rpy=\"0 0 1.5707963267948966\"");
    let ask = "ASK { gripper:palm oam:inertia '0.00058 0 0 0.00026 0 0.00068' }";
    assert_eq!(run(&turned, &["query", "--query", ask]).json()["boolean"], true);
}

#[test]
fn each_joint_type_has_its_freedoms() {
    for (kind, freedoms) in
        [("fixed", 0), ("revolute", 1), ("continuous", 1), ("prismatic", 1), ("planar", 3), ("floating", 6)]
    {
        let text = changed("type=\"revolute\"", &format!("type=\"{kind}\""));
        assert_eq!(run(&text, &["mobility"]).json()["assemblies"][0]["mobility"], freedoms + 1, "{kind}");
        assert_eq!(run(&text, &["check"]).exits(0).listed("findings"), [""; 0], "{kind}");
    }
}

#[test]
fn each_fault_is_one_finding_at_its_element() {
    for (from, to, finding, line) in [
        ("izz=\"0.00068\"", "izz=\"0.0009\"", "impossible-inertia palm", 9),
        ("ixy=\"0\"", "ixy=\"0.001\"", "impossible-inertia palm", 9),
        ("value=\"0.6\"", "value=\"-0.6\"", "value-not-positive palm", 8),
        ("lower=\"-3\" upper=\"3\"", "lower=\"3\" upper=\"-3\"", "inverted-limits wrist-pair", 20),
        ("<parent link=\"palm\"", "<parent link=\"plam\"", "missing-link left_slide", 23),
        ("<child link=\"left_finger\"", "<child link=\"left\"", "missing-link left_slide", 24),
        ("joint=\"left_slide\"", "joint=\"left\"", "missing-link right_slide", 33),
        (
            "<link name=\"left_finger\"/>",
            "<link name=\"left_finger\"/><link name=\"lamp\"/>",
            "second-root gripper",
            12,
        ),
    ] {
        let report = run(&changed(from, to), &["check"]).exits(1);
        assert_eq!(report.listed("findings"), [finding]);
        assert_eq!(report.json()["findings"][0]["location"]["line"], line, "{finding}");
    }
}

#[test]
fn a_second_root_is_a_loose_body() {
    let text = changed("<link name=\"left_finger\"/>", "<link name=\"left_finger\"/><link name=\"lamp\"/>");
    let robot = &run(&text, &["mobility"]).json()["assemblies"][0];
    assert_eq!((&robot["mobility"], &robot["floating"][0]), (&(2 + 6).into(), &"lamp".into()));
}

#[test]
fn what_is_no_robot_is_refused_with_its_place() {
    for (from, to, cause, line) in [
        ("<link name=\"flange\"/>", "<xacro:include filename=\"a.xacro\"/>", "xacro", 4),
        ("0 0 0.05", "0 0 ${height}", "xacro", 18),
        ("0 0 0.05", "0 0 0,05", "decimal point", 18),
        ("type=\"revolute\"", "type=\"hinge\"", "unknown", 15),
        ("xyz=\"0 0 1\"", "xyz=\"0 0 0\"", "no length", 19),
        ("name=\"right_finger\"", "name=\"palm\"", "a second link", 13),
        ("<child link=\"right_finger\"", "<child link=\"palm\"", "only trees", 28),
        ("<parent link=\"flange\"", "<parent link=\"left_finger\"", "circle", 15),
        ("</robot>", "", "cut short", 36),
    ] {
        run(&changed(from, to), &["check"]).exits(2).says(cause).says(&format!("robot.xml:{line}:"));
    }
    run(&changed("</robot>", "<gazebo><sensor:camera/></gazebo></robot>"), &["check"]).exits(0);
}

#[test]
#[ignore = "needs ../shared"]
fn the_corpus_robots_agree_with_pinocchio() {
    let files =
        std::fs::read_dir(shared("corpus/urdf")).unwrap().map(|entry| entry.unwrap().path().display().to_string());
    let robots: Vec<String> = files.filter(|file| file.ends_with(".urdf")).collect();
    assert_eq!(robots.len(), 8);
    for file in &robots {
        let expected: Value = serde_json::from_slice(&std::fs::read(format!("{file}.expected.json")).unwrap()).unwrap();
        for (kind, pattern) in [
            ("fixed", "?p a oam:FullyConstrainedPair"),
            ("prismatic", "?p a oam:PrismaticPair"),
            ("revolute", "?p a oam:RevolutePair ; oam:minRotation []"),
            ("continuous", "?p a oam:RevolutePair FILTER NOT EXISTS { ?p oam:minRotation [] }"),
        ] {
            assert_eq!(
                count(file, "?p", pattern),
                expected["joints_by_type"][kind].as_u64().unwrap_or(0),
                "{file} {kind}"
            );
        }
        assert_eq!(count(file, "?c", "?c a oam:PairCoupling"), expected["mimic_joints"], "{file}");
        let mobility =
            |file: &str| oam(&["mobility", file, "--format", "json"]).json()["assemblies"][0]["mobility"].clone();
        assert_eq!(mobility(file), expected["dof_after_mimic"], "{file}");
        let free = std::fs::read_to_string(file).unwrap().replace("<mimic", "<ignored");
        assert_eq!(
            run(&free, &["mobility"]).json()["assemblies"][0]["mobility"],
            expected["dof_tree_fixed_base"],
            "{file}"
        );

        let bill = oam(&["bom", file, "--occurrences", "--format", "json"]).exits(0).json();
        let links = bill["occurrences"].as_array().unwrap();
        assert_eq!(links.len(), expected["links"], "{file}");
        for (name, origin) in expected["link_origin_mm_at_zero"].as_object().unwrap() {
            let link = links.iter().find(|link| link["name"] == *name).unwrap();
            let off = |axis: usize| (link["position"][axis].as_f64().unwrap() - origin[axis].as_f64().unwrap()).abs();
            assert!((0..3).all(|axis| off(axis) < 1e-4), "{file}: {link} is not at {origin}");
        }
    }
}
