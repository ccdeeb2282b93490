//! Guarded edits, and their history.

use std::collections::BTreeSet;

use super::{CYCLE, PIVOT, Server, serve, team};
use crate::support::Folder;

#[test]
fn an_edit_that_adds_an_error_changes_nothing() {
    let (server, _folder) = team(PIVOT, &[]);
    let (before, all) = (server.dump(), "SELECT ?s ?p ?o { ?s ?p ?o }");
    let inferred = server.rows(all);
    let refused = server.update(&format!("INSERT DATA {{ :washer a oam:Part }} ; {CYCLE}")).is(409);
    assert_eq!(refused.findings(), ["containment-cycle pivot"]);
    assert_eq!((server.dump(), server.rows(all)), (before, inferred));
    assert_eq!(server.get("/health").json()["revision"], 1);
    server.update(CYCLE).is(409);
    // Only the end of a transaction is judged.
    server.update(&format!("{CYCLE} ; DELETE WHERE {{ ?a oam:hasComponent ?a }}")).is(200);
}

#[test]
fn a_dry_run_answers_as_the_edit_would() {
    let (server, _folder) = team(PIVOT, &[]);
    server.update_with("dry-run=true", CYCLE).is(409);
    let receipt = server.update_with("dry_run", "INSERT DATA { :washer a oam:Part }").is(200).json();
    assert_eq!((&receipt["inserted"], &receipt["dry_run"], &receipt["revision"]), (&1.into(), &true.into(), &1.into()));
    server.update_with("dryrun=true", "INSERT DATA { :washer a oam:Part }").is(400).says("dry-run");
    assert!(!server.holds(":washer ?p ?o"));
}

#[test]
fn an_override_is_recorded_and_its_error_blocks_no_repair() {
    let (server, _folder) = team(PIVOT, &[]);
    server.update_with("override=", CYCLE).is(400);
    server.update_with("override=false", CYCLE).is(400);
    let receipt = server.update_with("override=to+show+it&author=design&message=a+loop", CYCLE).is(200);
    assert_eq!(receipt.findings(), ["containment-cycle pivot"]);
    let entry = server.get("/api/history/2").is(200);
    assert_eq!(entry.findings(), ["containment-cycle pivot"]);
    assert_eq!(
        ["author", "message", "override"].map(|key| entry.json()[key].clone()),
        ["design", "a loop", "to show it"]
    );

    let findings = "SELECT ?rule ?subject { ?f a oam:Finding ; oam:findingSeverity 'error' ; oam:findingRule ?rule ; oam:findingSubject ?subject }";
    assert_eq!(server.rows(findings), ["containment-cycle,pivot"]);
    assert_eq!(server.stated_rows(findings), [""; 0]);
    server.update("INSERT DATA { :pin cpm:name 'Pin' }").is(200);
    server.update("INSERT DATA { :other a oam:Assembly ; oam:hasComponent :other }").is(409);
    server.update("DELETE DATA { :pivot oam:hasComponent :pivot }").is(200);
    assert_eq!(server.rows(findings), [""; 0]);
    server.update(CYCLE).is(409);
}

#[test]
fn an_edit_that_changes_an_old_error_passes_and_says_so() {
    let chain =
        ":gap a oam:ToleranceChain ; oam:adds :width ; oam:upperLimit 1 . :width oam:nominal 2 ; oam:plusMinus 0.5 .";
    let (server, _folder) = team(chain, &[]);
    let widen = "DELETE DATA { :width oam:nominal 2 } ; INSERT DATA { :width oam:nominal 9 }";
    for parameters in ["preview", ""] {
        server.update_with(parameters, widen).is(200).says("was there already").says("from 8.5 to 9.5");
    }
    for harmless in ["INSERT DATA { :width cpm:name 'Width' }", "DELETE DATA { :gap oam:upperLimit 1 }"] {
        assert_eq!(server.update(harmless).is(200).json()["warnings"], serde_json::json!([]));
    }
}

#[test]
fn waivers_and_settings_decide_what_blocks() {
    let (server, _folder) = team(PIVOT, &[]);
    let waiver = ":w oam:waivesRule 'containment-cycle' ; oam:waivesSubject :pivot ; oam:waiverReason 'a test'";
    server.update(&format!("INSERT DATA {{ {waiver} }}")).is(200);
    server.update(CYCLE).is(200);
    assert_eq!(server.update("DELETE WHERE { :w ?p ?o }").is(409).findings(), ["containment-cycle pivot"]);
    for args in [["--ignore", "containment-*"], ["--fail-on", "never"]] {
        team(PIVOT, &args).0.update(CYCLE).is(200);
    }
}

#[test]
fn a_graph_with_an_error_on_a_blank_node_can_be_put_back() {
    let model = ":pin a oam:Part ; cpm:hasFeature [ a oam:AssemblyFeature ; oam:diameter \"wide\" ] .";
    let (server, _folder) = team(model, &[]);
    assert!(server.get("/api/check").findings().contains(&"bad-number pin".into()));
    let graph = server.get("/store?default").text;
    server.request("PUT /store?default", &[], &graph).is(200).says("\"warnings\": []");
    server.update_with("infer=false", "INSERT { ?f cpm:name 'Shank' } WHERE { ?f oam:diameter ?d }").is(200);
    let refused = server
        .update("INSERT DATA { :plate a oam:Part ; cpm:hasFeature [ a oam:AssemblyFeature ; oam:diameter 'thin' ] }");
    assert_eq!(refused.is(409).says("\"location\": null").findings(), ["bad-number plate"]);
}

#[test]
fn where_sees_inferred_facts_and_only_stated_ones_change() {
    let (server, _folder) = team(PIVOT, &[]);
    server.update("INSERT { ?x :seen true } WHERE { ?x a cpm:Artifact }").is(200);
    assert_eq!(server.stated_rows("SELECT ?x { ?x :seen true }"), ["pin", "pivot", "plate"]);
    assert_eq!(server.stated_rows("SELECT ?x { ?x a cpm:Artifact }"), [""; 0]);
    assert_eq!(server.update("DELETE DATA { :pin a cpm:Artifact }").json()["removed"], 0);
    server.update("INSERT DATA { :nut a oam:Part } ; INSERT { ?x :next true } WHERE { ?x a cpm:Artifact }").is(200);
    assert!(server.holds(":nut :next true"));
    let stated = server.dump().len();
    assert_eq!(server.update("COPY DEFAULT TO :copy").json()["inserted"], stated);
    server.update("CLEAR ALL").is(200);
    assert!(server.dump().is_empty() && server.holds("oam:Part rdfs:subClassOf cpm:Artifact"));
}

#[test]
fn a_triple_is_stated_while_any_graph_holds_it() {
    let (server, _folder) = team("", &[]);
    server.update("INSERT DATA { GRAPH :a { :nut a oam:Part } GRAPH :b { :nut a oam:Part } }").is(200);
    assert_eq!(server.stated_rows("SELECT ?x { ?x a oam:Part }"), ["nut"]);
    assert_eq!(server.update("DELETE DATA { :nut a oam:Part }").json()["removed"], 0);
    server.update("DROP GRAPH :a").is(200);
    assert!(server.holds(":nut a cpm:Artifact"));
    assert_eq!(server.rows("SELECT ?g { GRAPH ?g {} }"), ["b"]);
    server.update("DROP GRAPH :b").is(200);
    assert!(!server.holds(":nut ?p ?o"));
}

#[test]
fn a_value_is_deleted_as_a_query_shows_it() {
    let (server, _folder) = team(":bore oam:diameter \"0.875 in\" . :a :width 10.50 ; :count 2.0 .", &[]);
    assert_eq!(server.rows("SELECT ?d { :bore oam:diameter ?d }"), ["22.225"]);
    server
        .update("DELETE { ?f oam:diameter ?d } INSERT { ?f oam:diameter '1 in' } WHERE { ?f oam:diameter ?d }")
        .is(200);
    assert_eq!(server.stated_rows("SELECT ?d { :bore oam:diameter ?d }"), ["1 in"]);
    assert_eq!(server.rows("SELECT ?d { :bore oam:diameter ?d }"), ["25.4"]);
    server.update("DELETE DATA { :a :width 10.5 ; :count 2 }").is(200);
    assert_eq!(server.stated_rows("SELECT ?v { :a ?p ?v }"), ["2.0"]);
}

#[test]
fn an_axiom_that_no_rule_order_fits_is_taken_back() {
    let rules = "oam:Part(?p) ^ not :Kept(?p) -> :Loose(?p)";
    let folder = Folder::with(&[("model.ttl", PIVOT), ("shop.swrl", rules)]);
    let server = serve(&folder, &["--store", "store", "model.ttl", "shop.swrl"]);
    server.update("INSERT DATA { :Loose rdfs:subClassOf :Kept }").is(422);
    assert_eq!(server.rows("SELECT ?p { ?p a :Loose }"), ["pin", "plate"]);
    server.update("INSERT DATA { :pin a :Kept }").is(200);
    assert_eq!(server.rows("SELECT ?p { ?p a :Loose }"), ["plate"]);
}

#[test]
fn a_stale_entity_tag_stops_a_write() {
    let (server, _folder) = team(PIVOT, &[]);
    let read = server.get("/store?default");
    let tag = read.header("ETag").unwrap();
    server.request("GET /store?default", &[("If-None-Match", tag)], "").is(304);
    let update = |text| {
        server.request("POST /update", &[("If-Match", tag), ("Content-Type", "application/sparql-update")], text)
    };
    let first = update("INSERT DATA { :nut a oam:Part }").is(200);
    assert_eq!(first.header("ETag"), server.query("ASK {}").header("ETag"));
    update("INSERT DATA { :bolt a oam:Part }").is(412);
    server.request("PUT /store?default", &[("If-Match", tag)], &read.text).is(412);
    server.request("PUT /store?default", &[("If-None-Match", "*")], &read.text).is(412);
    assert!(server.holds(":nut a oam:Part") && !server.holds(":bolt a oam:Part"));
}

#[test]
fn a_revision_is_reverted_by_a_new_one_also_after_a_restart() {
    let (server, folder) = team(":a :size 1 ; :note [ :text \"old\" ] .", &[]);
    server.update("INSERT DATA { :a :note [ :text 'new' ] }").is(200);
    for size in [2, 3] {
        server
            .update(&format!("DELETE {{ :a :size ?n }} INSERT {{ :a :size {size} }} WHERE {{ :a :size ?n }}"))
            .is(200);
    }
    drop(server);
    let server = serve(&folder, &["--store", "store"]);
    let revert = |revision: u32| server.request(&format!("POST /api/history/{revision}/revert"), &[], "");
    revert(3).is(409).says("later revision");
    revert(9).is(404);
    for revision in [2, 4, 3] {
        revert(revision).is(200);
    }
    assert_eq!(server.rows("SELECT ?n ?text { :a :size ?n ; :note/:text ?text }"), ["1,old"]);
    let history = server.get("/api/history?limit=2").json();
    let reverted: Vec<_> = history["revisions"].as_array().unwrap().iter().map(|entry| &entry["reverts"]).collect();
    assert_eq!(reverted, [3, 4]);
}

#[test]
fn readers_never_see_half_an_update() {
    let (server, _folder) = team(":a :n 0 . :b :n 0 .", &["--bare"]);
    let step = |name| {
        format!("DELETE {{ {name} :n ?n }} INSERT {{ {name} :n ?m }} WHERE {{ {name} :n ?n BIND(?n + 1 AS ?m) }}")
    };
    let update = format!("{} ; {}", step(":a"), step(":b"));
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| (0..25).for_each(|_| _ = server.update(&update).is(200)));
            scope.spawn(|| (0..100).for_each(|_| assert!(server.holds(":a :n ?n . :b :n ?n"))));
        }
    });
    assert_eq!(server.rows("SELECT ?n { :b :n ?n }"), ["50"]);
}

fn error_ids(server: &Server) -> BTreeSet<String> {
    let report = server.get("/api/check").json();
    let errors = report["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] == "error");
    errors.map(|finding| finding["id"].as_str().unwrap().into()).collect()
}

/// The whole check is the oracle. A finding that only its cause had hidden may appear without being new.
#[test]
fn the_guard_names_what_two_whole_checks_differ_by() {
    let kinds = (0..4).map(|n| format!(":n{n} a oam:Assembly . :f{n} a oam:AssemblyFeature ."));
    let (server, _folder) = team(&kinds.collect::<String>(), &[]);
    let (mut random, mut known, mut refusals) = (fastrand::Rng::with_seed(7), error_ids(&server), 0);
    for _ in 0..120 {
        let (a, b) = (random.u8(..4), random.u8(..4));
        let triple = match random.u8(..3) {
            0 => format!(":n{a} oam:hasComponent :n{b}"),
            1 => format!(":n{a} cpm:hasFeature :f{b}"),
            _ => format!(":f{a} oam:diameter {}", ["1", "2", "'1 kg'", "'wide'"][usize::from(b)]),
        };
        let update = format!("{} DATA {{ {triple} }}", if random.bool() { "INSERT" } else { "DELETE" });
        let tried = server.update_with("dry-run", &update);
        let done = server.update_with("override=test", &update).is(200).json();
        let named: BTreeSet<String> =
            done["findings"].as_array().unwrap().iter().map(|finding| finding["id"].as_str().unwrap().into()).collect();
        let now = error_ids(&server);
        assert_eq!(named, &now - &known, "{update}");
        assert_eq!(tried.status, if named.is_empty() { 200 } else { 409 }, "{update}");
        refusals += usize::from(!named.is_empty());
        known = now;
    }
    assert!(refusals > 10, "{refusals}");
}
