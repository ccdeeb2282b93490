//! `oam check`: its formats, settings and waivers, and files as people save them.

use std::io::Write as _;

use crate::support::{Folder, Run};

/// One error, on the second line, about a name that needs escaping everywhere.
const FAULTY: &str = ":plate a oam:Part ; cpm:name 'Plate <&> \"ü\" 50%' .
:plate oam:mass '5 mm' .\n";

fn faulty() -> Folder {
    Folder::with(&[("model.ttl", FAULTY)])
}

fn findings(run: &Run) -> Vec<String> {
    run.listed("findings")
}

#[test]
fn a_finding_has_the_keys_of_the_contract() {
    let report = faulty().oam(&["check", "--format", "json", "model.ttl"]).exits(1).json();
    let finding = &report["findings"][0];
    assert_eq!((&finding["rule"], &finding["severity"]), (&"bad-unit".into(), &"error".into()));
    assert_eq!(finding["subject"], "https://example.org/test#plate");
    assert_eq!(finding["location"], serde_json::json!({ "file": "model.ttl", "line": 2 }));
    assert!(finding["id"].is_string() && finding["message"].as_str().unwrap().contains("Plate <&>"));
    assert!(report["unchecked"].is_array());
}

#[test]
fn every_format_carries_the_finding_and_its_place() {
    let folder = faulty();
    let check = |format: &str| folder.oam(&["check", "--format", format, "model.ttl"]).exits(1);
    check("text").prints("error[bad-unit]: ").prints("\n  --> model.ttl:2\n").prints("\n  = help: ");
    check("github").prints("::error file=model.ttl,line=2,title=bad-unit::").prints("50%25");

    let sarif = check("sarif").json();
    let result = &sarif["runs"][0]["results"][0];
    assert_eq!(
        (&sarif["version"], &result["ruleId"], &result["level"]),
        (&"2.1.0".into(), &"bad-unit".into(), &"error".into())
    );
    assert_eq!(result["locations"][0]["physicalLocation"]["region"]["startLine"], 2);

    let junit = check("junit").prints("failures=\"1\"").prints("Plate &lt;&amp;&gt;").out;
    let mut reader = quick_xml::Reader::from_str(&junit);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}

    std::fs::write(folder.path("report.ttl"), check("shacl").out).unwrap();
    let query = "ASK { [] sh:conforms false ; sh:result [ sh:focusNode <https://example.org/test#plate> ; sh:resultSeverity sh:Violation ] }";
    folder.oam(&["query", "--bare", "report.ttl", "--query", query]).prints("true");
}

#[test]
fn ci_formats_name_a_file_as_the_repository_does() {
    let folder = faulty();
    for (format, place) in [("github", "file=model.ttl,"), ("sarif", ": \"model.ttl\""), ("junit", "=\"model.ttl\"")] {
        folder.oam(&["check", ".", "--format", format]).prints(place);
    }
}

#[test]
fn junit_has_a_failure_whenever_the_run_fails() {
    let rule = "\n@check sized error\n:Pin(?x) ^ :lacks(?x, ?what) -> unchecked(?x, ?what, \"it lacks {?what}\")";
    let folder = Folder::with(&[("m.ttl", ":a a :Pin ; :lacks :length, :width ."), ("r.swrl", rule)]);
    let junit = |fail_on| folder.oam(&["check", "--bare", ".", "--format=junit", "--fail-on", fail_on]);
    junit("error").exits(0).prints("failures=\"0\" errors=\"0\" skipped=\"2\"").prints("#a: it lacks :width\"");
    junit("unchecked").exits(1).prints("failures=\"2\" errors=\"0\" skipped=\"0\"");
}

#[test]
fn flags_and_settings_choose_what_counts() {
    let folder = faulty();
    let check = |flags: &[&str]| folder.oam(&[&["check", "model.ttl"], flags].concat());
    check(&["--ignore", "bad-*"]).exits(0);
    check(&["--select", "containment-cycle,bad-number"]).exits(0);
    check(&["--fail-on", "never"]).exits(0).prints("1 error");
    check(&["--select", "bad-units"]).exits(2).says("did you mean bad-unit");

    let configure = |text: &str| std::fs::write(folder.path("oam.toml"), text).unwrap();
    configure("[severity]\nbad-unit = 'warning'");
    check(&[]).exits(0).prints("warning[bad-unit]");
    check(&["--fail-on", "warning"]).exits(1);
    check(&["--no-config"]).exits(1);
    configure("ignore = ['bad-unit']");
    check(&[]).exits(0);
    check(&["--select", "bad-unit"]).exits(1);
    configure("\nselct = []");
    check(&[]).exits(2).says("selct").says("oam.toml:2:1");
}

#[test]
fn a_waiver_needs_a_reason_and_a_use() {
    let waiver = |subject: &str, reason: &str| {
        format!("{FAULTY}:w oam:waivesRule 'bad-unit' ; oam:waivesSubject :{subject} ; oam:waiverReason '{reason}' .")
    };
    let folder = Folder::with(&[
        ("used.ttl", &waiver("plate", "Scanned.")),
        ("unused.ttl", &waiver("w", "Scanned.")),
        ("mute.ttl", &waiver("plate", " ")),
    ]);
    let check = |file: &str| folder.oam(&["check", "--format", "json", file]);
    let used = check("used.ttl").exits(0);
    assert_eq!((findings(&used), used.listed("waived")), (vec![], vec!["bad-unit plate".into()]));
    assert_eq!(used.json()["waived"][0]["waiver"], "Scanned.");
    assert_eq!(findings(&check("unused.ttl")), ["bad-unit plate", "unused-waiver w"]);
    assert_eq!(findings(&check("mute.ttl")), ["bad-unit plate", "bad-waiver w"]);
}

#[test]
fn a_file_as_people_save_it_gives_the_same_report() {
    let folder = faulty();
    let text = std::fs::read_to_string(folder.path("model.ttl")).unwrap();
    let expected = folder.oam(&["check", "--format", "json", "model.ttl"]).out;
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    let saved: [Vec<u8>; 5] = [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        gzip.finish().unwrap(),
    ];
    for bytes in saved {
        std::fs::write(folder.path("model.xml"), bytes).unwrap();
        assert_eq!(
            folder.oam(&["check", "--format", "json", "model.xml"]).out.replace("model.xml", "model.ttl"),
            expected
        );
    }
}

#[test]
fn unreadable_input_gives_its_place_and_status_2() {
    let folder = Folder::with(&[("broken.ttl", "\n:a :b :c :d .")]);
    assert_eq!(folder.oam(&["check", "broken.ttl"]).exits(2).says("broken.ttl:2:10").out, "");
    folder.oam(&["check", "absent.ttl"]).exits(2).says("absent.ttl");
    folder.oam(&["check"]).exits(2);
}

#[test]
fn quantities_become_numbers_before_any_rule_runs_and_keep_their_original() {
    let model = "@prefix qudt: <http://qudt.org/schema/qudt/> . @prefix unit: <http://qudt.org/vocab/unit/> .
        :a oam:diameter '0.875 in' . :b oam:diameter [ qudt:numericValue 2.2225 ; qudt:unit unit:CentiM ] . :c oam:diameter 0.875 .";
    let folder = Folder::with(&[
        ("model.ttl", model),
        ("big.swrl", "oam:diameter(?x, ?d) ^ swrlb:equal(?d, 22.225) -> :Big(?x)"),
    ]);
    let query = "SELECT ?x ?text { ?x a :Big ; oam:hasOriginalValue [ oam:originalProperty oam:diameter ; oam:originalText ?text ] }";
    let found = folder.oam(&["query", "model.ttl", "--rules", "big.swrl", "--query", query]).exits(0).out;
    assert_eq!(found, "x   text\n:a  0.875 in\n:b  2.2225 unit:CentiM\n");
    folder.oam(&["convert", "model.ttl"]).prints("\"0.875 in\"");
}

#[test]
fn imports_are_found_beside_the_file_or_named_as_missing() {
    let folder = Folder::with(&[
        (
            "top.ttl",
            "<urn:top> a owl:Ontology ; owl:imports <urn:parts>, <urn:gone>, <https://w3id.org/open-assembly/oam> .",
        ),
        ("other-name.ttl", &format!("<urn:parts> a owl:Ontology ; owl:imports <urn:top> . {FAULTY}")),
    ]);
    let run = folder.oam(&["check", "top.ttl"]).exits(1).prints("other-name.ttl:2").says("<urn:gone> was not found");
    assert_eq!(run.err.matches("warning").count(), 1, "{}", run.err);
}
