//! Formats, status codes and the routes for operators. The W3C's own tests are in `python.rs`.

use std::process::{Command, Stdio};

use super::client::{Server, encoded};
use super::{OAM, PIVOT, team};
use crate::support::Folder;

#[test]
fn results_come_in_the_format_that_is_asked_for() {
    let (server, _folder) = team(PIVOT, &[]);
    let ask = |accept| {
        server.request(
            &format!("GET /query?query={}", encoded("SELECT ?x { ?x a oam:Assembly }")),
            &[("Accept", accept)],
            "",
        )
    };
    for (media_type, text) in [
        ("application/sparql-results+json", "\"value\":\"https://example.org/test#pivot\""),
        ("application/sparql-results+xml", "<uri>https://example.org/test#pivot</uri>"),
        ("text/csv", "x\r\nhttps://example.org/test#pivot\r\n"),
        ("text/tab-separated-values", "?x\n<https://example.org/test#pivot>\n"),
    ] {
        assert!(ask(media_type).is(200).says(text).header("Content-Type").unwrap().starts_with(media_type));
    }
    assert_eq!(ask("text/html, */*;q=0.8").header("Content-Type"), Some("application/sparql-results+json"));
    ask("image/png").is(406);
}

#[test]
fn a_graph_comes_back_the_same_through_every_rdf_syntax() {
    let (server, _folder) = team(&format!("{PIVOT} :pin :length 10.50 ; rdfs:label \"Zapfen \\\"ä\\\"\\n\"@de ."), &[]);
    let before = server.dump();
    for media_type in [
        "text/turtle",
        "application/n-triples",
        "application/rdf+xml",
        "application/ld+json",
        "application/n-quads",
        "application/trig",
    ] {
        let graph = server.request("GET /store?default", &[("Accept", media_type)], "").is(200).text;
        server.request("DELETE /store?default", &[], "").is(200);
        server.request("PUT /store?default", &[("Content-Type", media_type)], &graph).is(200);
        assert_eq!(server.dump(), before, "{media_type}");
    }
    for media_type in ["application/owl+xml", "text/owl-functional", "text/owl-manchester"] {
        let graph = server.request("GET /store?default", &[("Accept", media_type)], "").is(200).text;
        server.request("PUT /store/owl", &[("Content-Type", media_type)], &graph).is(201);
        assert!(server.holds("GRAPH ?g { :pivot oam:hasComponent :pin }"), "{media_type}");
        server.request("DELETE /store/owl", &[], "").is(200);
    }
}

#[test]
fn a_long_answer_streams_whole() {
    let (server, _folder) = team("", &["--bare"]);
    let digits: String = (0..5).map(|n| format!("VALUES ?v{n} {{ 0 1 2 3 4 5 6 7 8 9 }}")).collect();
    let answer = server.query(&format!("SELECT * {{ {digits} }}"));
    assert_eq!(answer.header("Transfer-Encoding"), Some("chunked"));
    assert_eq!(answer.rows().into_iter().collect::<std::collections::BTreeSet<_>>().len(), 100_000);
}

#[test]
fn a_bad_request_is_told_its_cause() {
    let (server, _folder) = team(PIVOT, &[]);
    assert_eq!(server.query("ASK {\n ?s ?p }").is(400).json()["location"]["line"], 2);
    let turtle = [("Content-Type", "text/turtle")];
    let broken = server.request("PUT /store?default", &turtle, "<urn:x:a> <urn:x:b> 1 .\n<urn:x:a> <urn:x:b> .");
    assert_eq!(broken.is(400).json()["location"]["line"], 2);
    server.request("PUT /store?default", &[], "<urn:x:g> { <urn:x:a> <urn:x:b> 1 }").is(400).says("names the graph");
    server.request("PUT /store?default", &[("Content-Type", "application/pdf")], "%PDF-1.7").is(415);
    server.request("PUT /store?grpah=urn:x:g", &turtle, "").is(400);
    server.request("DELETE /store", &[], "").is(400);
    server.get("/store?graph=relative").is(400);
    server.get("/nothing").is(404);
    assert_eq!(server.request("PUT /sparql", &[], "").is(405).header("Allow"), Some("GET, HEAD, POST"));
    server.request("POST /query", &[("Content-Type", "application/sparql-update")], "CLEAR ALL").is(400);
    assert_eq!(server.dump().len(), 5);
}

#[cfg(unix)]
#[test]
fn requests_are_counted_and_logged_and_a_signal_lets_them_finish() {
    let folder = Folder::with(&[("model.ttl", PIVOT)]);
    let args = ["serve", "--store", "store", "model.ttl"];
    let mut server = Server::start(Command::new(OAM).current_dir(folder.path("")).args(args).stderr(Stdio::piped()));
    let mut connection = server.connect();
    connection.query("", "ASK {}").unwrap().is(200);
    let endless =
        encoded("ASK { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER(RAND() > STRLEN(CONCAT(STR(?a), STR(?d), STR(?g)))) }");
    connection.send(&format!("GET /query?timeout=1&query={endless}"), &[], b"").unwrap();
    server.get("/view/routes").is(200).says("/api/check");
    server
        .get("/metrics")
        .says("oam_requests_total{route=\"/sparql\",status=\"200\"} 1\n")
        .says("oam_stated_quads 5\n");
    let signal = format!("kill -TERM {}", server.process.id());
    assert!(Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    connection.receive().unwrap().is(503).says("time limit of 1 s");
    assert!(server.process.wait().unwrap().success());
    let log = std::io::read_to_string(server.process.stderr.take().unwrap()).unwrap();
    assert!(log.contains("GET /sparql 200") && log.contains("GET /query 503"), "{log}");
}

#[test]
fn the_server_goes_on_when_nobody_reads_its_log() {
    let (folder, (_, closed)) = (Folder::with(&[("model.ttl", PIVOT)]), std::io::pipe().unwrap());
    let args = ["serve", "--bare", "--store", "store", "model.ttl"];
    let server = Server::start(Command::new(OAM).current_dir(folder.path("")).args(args).stderr(closed));
    (0..3).for_each(|_| assert!(server.holds(":pin a oam:Part")));
}

#[test]
fn xml_results_keep_a_carriage_return_and_refuse_what_xml_cannot_hold() {
    let (server, folder) = team(r#":a :text "one\r\ntwo" . :b :text "bell\u0007" ."#, &["--bare"]);
    let headers = [("Content-Type", "application/sparql-query"), ("Accept", "application/sparql-results+xml")];
    let [lines, bell] = [":a", ":b"].map(|subject| format!("SELECT ?text {{ {subject} :text ?text }}"));
    server.request("POST /sparql", &headers, &lines).is(200).says("one&#13;\ntwo");
    server.request("POST /sparql", &headers, &bell).is(406).says("U+0007");
    let query = |text| folder.oam(&["query", "--bare", "model.ttl", "--format", "xml", "--query", text]);
    query(&lines).exits(0).prints("one&#13;\ntwo");
    query(&bell).exits(2).says("U+0007");
}

#[test]
fn parts_lists_without_a_name_are_called_after_their_graphs() {
    let (server, _folder) = team("", &[]);
    let list = |name| format!("Part number,Name,Quantity\n1,{name},2\n");
    server.request("PUT /store?graph=urn:x:arm", &[], &list("Bolt")).is(201);
    server.request("PUT /store/leg.csv", &[], &list("Nut")).is(201);
    assert_eq!(server.get("/api/bom").json()["assemblies"], serde_json::json!(["arm", "leg"]));
    server.request("POST /store?default", &[], &list("Pin")).is(200).says("name=FILE");
}
