//! Who may do what, and what no request can make the server do.

use std::io::ErrorKind;
use std::net::TcpListener;

use super::client::encoded;
use super::{PIVOT, serve, team};
use crate::step::referring_to;
use crate::support::{Folder, root};

const UPDATE: (&str, &str) = ("Content-Type", "application/sparql-update");
const NUT: &str = "INSERT DATA { :nut a oam:Part }";

#[test]
fn without_a_store_nothing_is_written() {
    let folder = Folder::with(&[("model.ttl", PIVOT)]);
    let server = serve(&folder, &["model.ttl"]);
    server.update(NUT).is(403).says("--store");
    server.request("DELETE /store?default", &[], "").is(403);
    assert_eq!(server.dump().len(), 5);
}

#[test]
fn a_foreign_page_cannot_write_and_a_foreign_name_is_not_served() {
    let (server, _folder) = team(PIVOT, &["--allow-host", "models.test"]);
    for foreign in [
        ("Origin", "https://pages.test"),
        ("Origin", "null"),
        ("Origin", "http://127.0.0.1:1"),
        ("Sec-Fetch-Site", "cross-site"),
    ] {
        server.request("POST /sparql", &[UPDATE, foreign], NUT).is(403);
        server.request("DELETE /store?default", &[foreign], "").is(403);
        server.request("POST /api/history/1/revert", &[foreign], "").is(403);
        assert_eq!(server.request("GET /api/check", &[foreign], "").header("Access-Control-Allow-Origin"), None);
    }
    server.request("GET /api/check", &[("Host", "pages.test")], "").is(403);
    server.request("POST /sparql", &[UPDATE, ("Host", "pages.test"), ("Origin", "http://pages.test")], NUT).is(403);
    assert!(!server.holds(":nut ?p ?o"));
    for host in ["localhost:7878", "[::1]:7878", "models.test"] {
        server.request("GET /api/check", &[("Host", host)], "").is(200);
    }
    server.request("POST /sparql", &[UPDATE, ("Origin", &format!("http://{}", server.address))], NUT).is(200);
}

#[test]
fn cors_lets_a_named_origin_write_and_any_other_only_read() {
    let (server, _folder) = team(PIVOT, &["--cors", "https://ours.test", "--cors", "*"]);
    let (ours, other) = (("Origin", "https://ours.test"), ("Origin", "https://pages.test"));
    for origin in [ours, other] {
        assert_eq!(
            server.request("OPTIONS /sparql", &[origin], "").is(204).header("Access-Control-Allow-Origin"),
            Some(origin.1)
        );
    }
    server.request("POST /sparql", &[UPDATE, other], NUT).is(403);
    server.request("POST /sparql", &[UPDATE, ours], NUT).is(200);
}

#[test]
fn a_token_protects_writing_and_if_asked_reading() {
    let folder = Folder::with(&[("model.ttl", PIVOT), ("tokens", "# the team\ndesign office open-sesame\n")]);
    let args = ["--store", "store", "model.ttl", "--token-file", "tokens"];
    // RFC 7617's encoding of ":open-sesame".
    let [right, basic, wrong] =
        ["Bearer open-sesame", "Basic Om9wZW4tc2VzYW1l", "Bearer open"].map(|value| ("Authorization", value));
    let server = serve(&folder, &args);
    assert!(server.update(NUT).is(401).header("WWW-Authenticate").is_some());
    server.request("POST /sparql", &[UPDATE, wrong], NUT).is(401);
    server.request("POST /sparql?author=another", &[UPDATE, basic], NUT).is(200);
    assert_eq!(server.get("/api/history/2").json()["author"], "design office");
    drop(server);
    let server = serve(&folder, &[&args[..], &["--protect-reads"]].concat());
    for path in ["/", "/sparql", "/store", "/api/check", "/api/history", "/metrics"] {
        server.get(path).is(401);
        server.request(&format!("GET {path}"), &[right], "").is(200);
    }
    server.get("/health").is(200);
}

#[cfg(unix)]
#[test]
fn the_token_of_the_environment_is_taken_whole() {
    let folder = Folder::with(&[]);
    let mut command = std::process::Command::new("env");
    command.current_dir(folder.path("")).args(["OAM_TOKEN=#open sesame", super::OAM]);
    let server = super::Server::start(command.args(["serve", "--quiet", "--bare", "--store", "store"]));
    for (token, status) in [("Bearer sesame", 401), ("Bearer #open sesame", 200)] {
        server.request("POST /sparql", &[UPDATE, ("Authorization", token)], "CLEAR ALL").is(status);
    }
}

#[test]
fn a_store_on_another_address_is_refused_at_the_start_without_a_token() {
    let folder = Folder::with(&[("model.ttl", PIVOT)]);
    // An address for documentation, which no machine has.
    folder.oam(&["serve", "--store", "store", "--bind", "192.0.2.1:0", "model.ttl"]).exits(2).says("needs a token");
    assert!(!folder.path("store").exists());
}

#[test]
fn no_request_opens_a_connection_or_reads_a_file() {
    let (server, folder) = team(PIVOT, &[]);
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    std::fs::write(folder.path("private.ttl"), "<urn:x:private> <urn:x:private> \"private\" .").unwrap();
    let file = format!("file://{}", folder.path("private.ttl").display());
    for url in [format!("http://{}/", listener.local_addr().unwrap()), file] {
        server.update(&format!("LOAD <{url}>")).is(403);
        server.update(&format!("LOAD SILENT <{url}>")).is(200).says("LOAD is off");
        server.query(&format!("SELECT * {{ SERVICE <{url}> {{ ?s ?p ?o }} }}")).is(403);
        server.query(&format!("SELECT * {{ SERVICE SILENT <{url}> {{ ?s ?p ?o }} }}")).is(200);
        assert_eq!(server.rows(&format!("SELECT * FROM <{url}> {{ ?s ?p ?o }}")), [""; 0]);
        let post =
            |media_type, body: String| server.request("POST /store?default", &[("Content-Type", media_type)], &body);
        post("application/ld+json", format!(r#"{{"@context": "{url}", "@id": "urn:x:a", "name": "a"}}"#)).is(400);
        post("text/turtle", format!("<urn:x:a> <http://www.w3.org/2002/07/owl#imports> <{url}> ."))
            .is(200)
            .says("not followed");
        let xml = r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description><rdf:value>&e;</rdf:value></rdf:Description></rdf:RDF>"#;
        post("application/rdf+xml", format!("<!DOCTYPE rdf:RDF [<!ENTITY e SYSTEM \"{url}\">]>{xml}")).is(400);
    }
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    drop(server);
    assert!(!serve(&folder, &["--store", "store"]).holds("?s ?p 'private'"));
}

#[test]
fn an_uploaded_step_file_is_imported_without_the_files_that_it_refers_to() {
    let (server, folder) = team("", &[]);
    let idler = std::fs::read_to_string(root().join("examples/idler/idler.step")).unwrap();
    std::fs::write(folder.path("idler.stp"), &idler).unwrap();
    let rig = folder.path("rig.stp");
    for (name, target) in [("rig.stp", "idler.stp".into()), (rig.to_str().unwrap(), folder.path("idler.stp"))] {
        let upload = format!("PUT /store?default&override=test&name={}", encoded(name));
        server.request(&upload, &[], &referring_to(target.to_str().unwrap())).is(200).says("idler.stp");
        assert_eq!(server.get("/api/check").findings(), ["missing-file idler"]);
    }
    server.request("PUT /store?default&name=idler.stp", &[], &idler).is(200);
    assert_eq!(server.get("/api/bom").json(), folder.oam(&["bom", "idler.stp", "--format=json"]).json());
}
