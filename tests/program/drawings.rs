//! `oam draw`, and the report of `oam check --format html`.

use quick_xml::events::Event;

use crate::support::{Folder, Run, oam};

const GEARBOX: &str = "examples/gearbox/gearbox.ttl";

/// The labels within each rigid group of a DOT file.
fn groups(run: &Run) -> Vec<Vec<&str>> {
    let labels = |cluster| {
        str::lines(cluster)
            .filter(|line| !line.contains("rounded"))
            .filter_map(|line| line.split_once("[label=\"")?.1.split('"').next())
    };
    let clusters = run.out.split("subgraph cluster").skip(1).map(|rest| rest.split("\n  }").next().unwrap());
    let mut groups: Vec<Vec<&str>> =
        clusters.map(|cluster| labels(cluster).map(|label| label.split("\\n").next().unwrap()).collect()).collect();
    groups.iter_mut().for_each(|group| group.sort());
    groups.sort_by_key(Vec::len);
    groups
}

/// Every text of an SVG file, which must be well-formed.
fn texts(run: &Run) -> Vec<String> {
    let (mut reader, mut texts) = (quick_xml::Reader::from_str(run.out.trim()), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Text(text) => texts.push(text.unescape().unwrap().into()),
            Event::Eof => return texts,
            _ => {}
        }
    }
}

#[test]
fn the_gearbox_has_the_joints_and_the_bodies_of_the_papers() {
    let run = oam(&["draw", GEARBOX, "--format", "dot"]).exits(0);
    assert_eq!([run.out.matches("label=\"revolute").count(), run.out.matches("label=\"gear").count()], [5, 6]);
    // Of 24 parts, the sun and three planets turn alone and four form the carrier. The others stand with the ground.
    let [carrier, frame] = &groups(&run)[..] else { panic!("{}", run.out) };
    assert_eq!(carrier, &["Output shaft", "Planet gear pin 1", "Planet gear pin 2", "Planet gear pin 3"]);
    assert!(frame.len() == 17 && frame.contains(&"Ground") && frame.contains(&"Ring gear"), "{frame:?}");

    // The carrier assembly moves inside, so at one level it belongs to no group.
    let run = oam(&["draw", GEARBOX, "--format", "dot", "--depth", "1"]).prints("Planet gear-carrier assembly");
    assert!(groups(&run).len() == 1 && !groups(&run)[0].contains(&"Planet gear-carrier assembly"), "{}", run.out);
    oam(&["draw", "examples/gearbox/as-published.ttl", "--format=dot"]).exits(0).prints("revolute\\n1 error");
}

#[test]
fn the_hierarchy_has_quantities_and_the_functions_have_flows() {
    oam(&["draw", GEARBOX, "--diagram", "hierarchy", "--format", "dot"])
        .prints("Screw\\n× 8")
        .prints("Planet gear pin\\n× 3");
    let all = texts(&oam(&["draw", GEARBOX, "--diagram", "functions"]).exits(0));
    assert!(
        ["Reduce speed", "Decrement", "Heat from the meshes"].iter().all(|text| all.contains(&text.to_string())),
        "{all:?}"
    );
    let top = texts(&oam(&["draw", GEARBOX, "--diagram", "functions", "--depth", "1"]));
    assert!(top.contains(&"12 sub-functions".into()) && !top.contains(&"Reduce speed".into()), "{top:?}");
}

#[test]
fn each_copy_of_a_subassembly_is_anchored_to_its_own_frame() {
    let model = ":rig oam:hasUsage :left, :right . :left oam:usageOf :unit . :right oam:usageOf :unit . :unit oam:hasComponent :base, :arm .
        :base a oam:Part . :arm a oam:Part . [] a oam:FixedConnection ; oam:associates :base .";
    let run = Folder::with(&[("rig.ttl", model)]).oam(&["draw", "rig.ttl", "--format", "dot"]).prints("base\\nin left");
    assert_eq!(groups(&run), [["Frame of left", "base"], ["Frame of right", "base"]]);
}

#[test]
fn text_stays_text_in_svg_dot_and_the_report() {
    let model = r#":top oam:hasComponent :a, :b . :b a oam:Part . :a a oam:Part ; oam:mass "<evil>" ; cpm:name "<evil>&\"]\\N\u0001" ."#;
    let folder = Folder::with(&[("model.ttl", model)]);
    assert!(texts(&folder.oam(&["draw", "model.ttl"])).contains(&"<evil>&\"]\\N\u{fffd}".into()));
    folder.oam(&["draw", "model.ttl", "-o", "model.gv"]).exits(0);
    assert!(std::fs::read_to_string(folder.path("model.gv")).unwrap().contains(r#"[label="<evil>&amp;\"]\\N"#));
    let report = folder.oam(&["check", "model.ttl", "--format", "html"]).exits(1).prints("&lt;evil&gt;");
    assert!(!report.out.contains("<evil"));
}

#[test]
fn what_cannot_be_drawn_is_refused_with_its_cause() {
    let folder = Folder::with(&[("empty.ttl", ""), ("cycle.ttl", ":a oam:hasComponent :b . :b oam:hasComponent :a .")]);
    folder.oam(&["draw", "empty.ttl"]).exits(2).says("no parts to draw");
    folder.oam(&["draw", "cycle.ttl", "--diagram", "functions"]).exits(2).says("no function to draw");
    folder.oam(&["draw", "cycle.ttl", "-o", "a.png"]).exits(2).says("svg, dot");
    folder.oam(&["draw", "cycle.ttl", "--diagram", "hierarchy"]).exits(0).says("containment cycle");
    oam(&["draw", GEARBOX, "--assembly", "sunGear"]).exits(2).says("is no assembly");
    folder.oam(&["check", "empty.ttl", "--format", "html"]).exits(0).prints("No check has found anything");
    folder.oam(&["check", "cycle.ttl", "--format", "html", "--bare"]).exits(0);
}

#[test]
fn the_report_holds_every_finding_with_its_proof_and_needs_nothing_else() {
    let check = |format| oam(&["check", "examples/gearbox/as-published.ttl", "--format", format]).exits(1);
    let (report, json) =
        (check("html").prints("Connections of Planetary gearbox").prints("Functions and flows"), check("json").json());
    let findings = json["findings"].as_array().unwrap();
    assert!(findings.iter().all(|finding| report.out.contains(&format!("<article id={}", finding["id"]))));
    assert_eq!(report.out.matches("<summary>Proof</summary>").count(), findings.len());
    assert!(
        report.out.contains("content=\"default-src 'none'")
            && !report.out.contains("<script")
            && !report.out.contains(" src=")
    );
    assert!(report.out.split("href=\"").skip(1).all(|rest| rest.starts_with("data:")));
    assert!(report.out == check("html").out);
}

#[test]
fn every_curve_has_its_handles_halfway_along() {
    let svg = oam(&["draw", GEARBOX]).exits(0).out;
    let paths = svg.split("<path d=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    let curves: Vec<&str> = paths.flat_map(|path| path.split('L')).filter(|piece| piece.contains('C')).collect();
    assert!(curves.len() > 20);
    for curve in curves {
        let numbers: Vec<f64> = curve.split(['C', ' ']).map(|number| number.parse().unwrap()).collect();
        let is_halfway = |axis: usize| (numbers[2 + axis] - (numbers[axis] + numbers[6 + axis]) / 2.0).abs() < 0.11;
        assert!(is_halfway(0) || is_halfway(1), "{curve}");
    }
}
