//! The JSON API answers as the commands do, and as its description says.

use std::process::Command;

use serde_json::Value;

use super::client::{Server, encoded};
use super::{CYCLE, OAM, PIVOT, team};
use crate::support::{oam, root};

const GEARBOX: &str = "examples/gearbox/as-published.ttl";

/// Holds a value to the keywords that the description uses.
fn assert_fits(description: &Value, schema: &Value, value: &Value) {
    if let Some(reference) = schema["$ref"].as_str() {
        return assert_fits(description, description.pointer(&reference[1..]).unwrap(), value);
    }
    let is_of = |kind: &Value| match kind.as_str().unwrap() {
        "object" => value.is_object(),
        "array" => value.is_array(),
        "string" => value.is_string(),
        "integer" => value.is_i64(),
        "number" => value.is_number(),
        "boolean" => value.is_boolean(),
        _ => value.is_null(),
    };
    let fits = match (&schema["type"], &schema["enum"]) {
        (_, Value::Array(values)) => values.contains(value),
        (Value::Array(kinds), _) => kinds.iter().any(is_of),
        (kind, _) => is_of(kind),
    };
    assert!(fits, "{value} is no {schema}");
    for key in schema["required"].as_array().into_iter().flatten().filter(|_| value.is_object()) {
        assert!(value.get(key.as_str().unwrap()).is_some(), "{value} lacks {key}");
    }
    for (key, schema) in schema["properties"].as_object().into_iter().flatten() {
        value.get(key).into_iter().for_each(|value| assert_fits(description, schema, value));
    }
    for item in value.as_array().into_iter().flatten().filter(|_| schema["items"].is_object()) {
        assert_fits(description, &schema["items"], item);
    }
}

fn assert_described(server: &Server, [path, method, status]: [&str; 3], value: &Value) {
    let description = server.get("/api/openapi.json").is(200).json();
    let answer = &description["paths"][path][method]["responses"][status];
    assert_fits(&description, &answer["content"]["application/json"]["schema"], value);
}

#[test]
fn each_route_gives_what_its_command_writes() {
    let store = tempfile::tempdir().unwrap();
    let mut command = Command::new(OAM);
    let server =
        Server::start(command.current_dir(root()).args(["serve", "--quiet", GEARBOX, "--store"]).arg(store.path()));
    let questions: &[(&str, &[(&str, &str)])] = &[
        ("check", &[]),
        ("check", &[("select", "pair-*")]),
        ("explain", &[("fact", "sunGear a cpm:Artifact")]),
        ("explain", &[("fact", "sunGearTeeth oam:pitchDiameter \"7.77 in\"")]),
        ("explain", &[("finding", "pair-disagrees-with-mates"), ("full", "")]),
        ("bom", &[("occurrences", "")]),
        ("mobility", &[("drive", "sunGear=1800")]),
        ("stack", &[("samples", "500")]),
        ("stack", &[("chain", "radialGap"), ("lower-limit", "-0.001 in"), ("allocate", ""), ("seed", "7")]),
        ("trace", &[("from", "sunGear"), ("up", "")]),
        ("trace", &[("matrix", "")]),
    ];
    for (name, flags) in questions {
        let parameters: Vec<String> = flags.iter().map(|(flag, value)| format!("{flag}={}", encoded(value))).collect();
        let flags: Vec<String> =
            flags.iter().map(|(flag, value)| format!("--{flag}={value}").trim_end_matches('=').into()).collect();
        let args: Vec<&str> =
            [name, GEARBOX, "--format=json"].into_iter().chain(flags.iter().map(String::as_str)).collect();
        let answer = server.get(&format!("/api/{name}?{}", parameters.join("&"))).is(200).json();
        assert_eq!(answer, oam(&args).json(), "{args:?}");
        assert_described(&server, [&format!("/api/{name}"), "get", "2XX"], &answer);
    }
    server.get("/api/trace").is(400).says("from");
    server.get("/api/trace?from=sunGaer").is(400).says("sunGear");
    server.get("/api/stack?samples=1000001").is(400).says("at most 1000000 samples");
    server.get("/api/stack?chain=sunGear").is(400).says("no tolerance chain");
    server.get("/api/bom?output=bom.json").is(400).says("no parameter");
}

#[test]
fn a_replacement_is_found_and_put_in_as_an_edit() {
    const FILES: [&str; 2] = ["examples/gearbox/gearbox.ttl", "examples/gearbox/spares.ttl"];
    let store = tempfile::tempdir().unwrap();
    let mut command = Command::new(OAM);
    let server =
        Server::start(command.current_dir(root()).args(["serve", "--quiet", "--store"]).arg(store.path()).args(FILES));
    let answer = server.get("/api/replace?artifact=sunGear").is(200).json();
    assert_eq!(
        answer,
        oam(&["replace", FILES[0], "--catalog", FILES[1], "--artifact=sunGear", "--format=json"]).json()
    );
    assert_described(&server, ["/api/replace", "get", "2XX"], &answer);
    server.get("/api/replace?artifact=sunGear&catalog=spares.ttl").is(400).says("no parameter");

    let put = |rest: &str| server.request(&format!("POST /api/replace?artifact=sunGear&{rest}"), &[], "");
    let before = server.dump();
    put("").is(400).says("candidate");
    put("candidate=sunGear5").is(422).says("diameter");
    put("candidate=sunGear2&dry-run").is(200).says("slot");
    assert_eq!(server.dump(), before);
    assert_described(&server, ["/api/replace", "post", "2XX"], &put("candidate=sunGear3").is(200).json());
    assert!(
        server.holds(":gearbox oam:hasComponent spare:sunGear3 . [] cpm:mapsFrom :sunGear ; cpm:mapsTo spare:sunGear3")
    );
    assert!(!server.holds(":gearbox oam:hasComponent :sunGear"));
    server.request("POST /api/history/2/revert", &[], "").is(200);
    assert_eq!(server.dump(), before);
}

#[test]
fn the_candidates_may_be_those_of_one_graph() {
    let pin =
        |name: &str, size: u8| format!(":{name} cpm:hasFeature [ a oam:CylindricalShaft ; oam:diameter {size} ] .");
    let (server, _folder) = team(&[PIVOT, &pin("pin", 5), &pin("loose", 5)].concat(), &[]);
    server.update(&format!("INSERT DATA {{ GRAPH :shop {{ {} }} }}", pin("thick", 6))).is(200);
    let verdicts = |rest: &str| -> Vec<Value> {
        let answer = server.get(&format!("/api/replace?artifact=pin{rest}")).is(200).json();
        answer["candidates"].as_array().unwrap().iter().map(|candidate| candidate["verdict"].clone()).collect()
    };
    assert_eq!(verdicts(""), ["fits", "rework"]);
    assert_eq!(verdicts("&graph=shop"), ["rework"]);
    server.get("/api/replace?artifact=pin&graph=plate").is(400).says("no graph");
}

#[test]
fn edits_and_the_history_answer_as_described() {
    let (server, _folder) = team(PIVOT, &[]);
    assert_described(&server, ["/update", "post", "409"], &server.update(CYCLE).json());
    assert_described(&server, ["/update", "post", "2XX"], &server.update_with("override=test", CYCLE).json());
    assert_described(&server, ["/api/history", "get", "2XX"], &server.get("/api/history").json());
    assert_described(&server, ["/api/history/{revision}", "get", "2XX"], &server.get("/api/history/2").json());
}

#[test]
fn an_answer_follows_the_edits_and_says_what_limits_it() {
    let (server, _folder) = team(PIVOT, &[]);
    server.update("INSERT DATA { :pivot oam:hasComponent :nut . :nut a oam:Part . :spare a oam:Part }").is(200);
    let bill = server.get("/api/bom");
    assert_eq!(bill.json()["total"], 3);
    assert!(bill.header("OAM-Warning").unwrap().contains("1 artifact in no assembly"));
}

#[test]
fn a_requirement_is_judged_again_when_a_gear_changes() {
    let store = tempfile::tempdir().unwrap();
    let mut command = Command::new(OAM);
    let serve = command.current_dir(root()).args(["serve", "--quiet", "examples/drill/2-preliminary.ttl", "--store"]);
    let server = Server::start(serve.arg(store.path()));
    // The centres stay where they are, and the ratio falls from 5 to 3.
    let edit = "PREFIX : <https://example.org/drill#>
        DELETE { ?pair oam:radiusFirstLink ?first ; oam:radiusSecondLink ?second }
        INSERT { ?pair oam:radiusFirstLink 7.2 ; oam:radiusSecondLink 21.6 }
        WHERE { ?pair oam:radiusFirstLink ?first ; oam:radiusSecondLink ?second }";
    server.update(edit).is(409).says("requirement-not-met").says("2500 rpm");
}

#[test]
fn solids_are_served_and_a_reopened_store_says_what_needs_their_shapes() {
    const DRIVE: &str = "examples/drive/drive.step";
    const REVISED: &str = "examples/drive/revised.step";
    let store = tempfile::tempdir().unwrap();
    let serve = |files: &[&str]| {
        Server::start(
            Command::new(OAM).current_dir(root()).args(["serve", "--quiet", "--store"]).arg(store.path()).args(files),
        )
    };
    let server = serve(&[DRIVE]);
    let clashes = server.get("/api/clash?clearance=2.5").is(200).json();
    assert_eq!(clashes["gaps"], oam(&["clash", DRIVE, "--clearance=2.5", "--format=json"]).json()["gaps"]);
    assert_described(&server, ["/api/clash", "get", "2XX"], &clashes);
    let masses = server.get("/api/mass?density=7850").is(200).json();
    assert_eq!(masses, oam(&["mass", DRIVE, "--density=7850", "--format=json"]).json());
    assert_described(&server, ["/api/mass", "get", "2XX"], &masses);
    assert_eq!(server.get("/api/glb").is(200).header("Content-Type"), Some("model/gltf-binary"));
    let revised = std::fs::read_to_string(root().join(REVISED)).unwrap();
    let shapes = server.request("POST /api/diff", &[], &revised).is(200).json();
    assert_eq!(shapes, oam(&["diff", DRIVE, REVISED, "--by=shape", "--format=json"]).json());
    server.request("POST /api/diff", &[], "").is(400).says("empty");
    assert_described(&server, ["/api/diff", "post", "2XX"], &shapes);
    drop(server);

    let server = serve(&[]);
    assert_eq!(server.get("/api/mass?density=7850").json(), masses);
    let clashes = server.get("/api/clash?clearance=2.5").is(200).says("only in its STEP file").json();
    assert_eq!(clashes["overlaps"][0]["volume"], 235.0);
    server.get("/api/glb").is(400).says("no solids");
}
