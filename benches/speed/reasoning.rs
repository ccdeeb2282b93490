//! Start-up, OWL 2 RL, SWRL and incremental updates. Each case confirms its answer.

use std::fmt::Write as _;
use std::time::{Duration, Instant};

use crate::peers;
use crate::support::{growth, input, measure, oam, once, root};

const LUBM: &str = "../shared/corpus/lubm/lubm8.nt.gz";
const UB: &str = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#";

pub fn gearbox() {
    let run = measure("check the gearbox, start-up included", 21, &["check", "examples/gearbox/gearbox.ttl"]);
    assert!(!run.out.contains("error"), "{}", run.out);
}

fn has_lubm() -> bool {
    root().join(LUBM).exists() || {
        println!("skipped: {LUBM} is missing");
        false
    }
}

/// The peers read no gzip, so all get the plain file.
fn unpacked(packed: &str) -> String {
    let file = std::fs::File::open(root().join(packed)).unwrap();
    input("lubm.nt", &std::io::read_to_string(flate2::read::GzDecoder::new(file)).unwrap())
}

pub fn lubm() {
    if !has_lubm() {
        return;
    }
    let student = format!("{UB}Student");
    let query = format!("SELECT (COUNT(*) AS ?n) {{ ?x a <{student}> }}");
    growth(&[1, 8], |universities| {
        let file = unpacked(&LUBM.replace('8', &universities.to_string()));
        let label = format!("LUBM({universities}): load, reason, one query");
        let args = ["query", "--bare", &file, "--query", &query];
        let run = measure(&label, 5, &args);
        if universities == 8 {
            peers::compare(&args, 5, &["sparq", &file, &student]);
            peers::compare(&args, 1, &["reasonable", &file, &student]);
        }
        run
    });
}

/// Each syntax is written from N-Triples, and read back into them.
pub fn syntaxes() {
    if !has_lubm() {
        return;
    }
    let triples = unpacked(&LUBM.replace('8', "1"));
    let lines = |file: &str| std::fs::read_to_string(file).unwrap().lines().count();
    for ending in ["ttl", "rdf", "jsonld", "owx", "ofn", "omn"] {
        let (file, back) = (input(&format!("syntax.{ending}"), ""), input("back.nt", ""));
        measure(&format!("100,000 triples to .{ending}"), 3, &["convert", "--bare", &triples, "-o", &file]);
        measure("  and back", 3, &["convert", "--bare", &file, "-o", &back]);
        assert!(lines(&back) > 100_000);
    }
}

const FITS: &str = "https://example.org/fits#";

/// A tree of parts with four children each, in which every part is a shaft in its own hole: in Turtle, as a
/// logic program in hundredths of a millimetre, and the number of loose fits.
fn fit_model(individuals: usize) -> (String, String, usize) {
    let mut model = format!(
        "@prefix : <{FITS}> . @prefix owl: <http://www.w3.org/2002/07/owl#> . <{FITS}> a owl:Ontology .
:partOf a owl:ObjectProperty, owl:TransitiveProperty . :Loose a owl:Class . :Part a owl:Class . :p0 a :Part .
:shaft a owl:DatatypeProperty . :hole a owl:DatatypeProperty .\n"
    );
    let mut program = String::from(
        "part_of(X, Z) :- part_of(X, Y), part_of(Y, Z). loose(P) :- shaft(P, S), hole(P, H), H - S > 2.
answer(P) :- loose(P), part_of(P, p0).\n",
    );
    let mut loose = 0;
    for part in 1..individuals {
        let (parent, shaft, clearance) = ((part - 1) / 4, 1000 + part % 4000, part % 7);
        let hole = shaft + clearance;
        loose += usize::from(clearance > 2);
        let _ = writeln!(program, "part_of(p{part}, p{parent}). shaft(p{part}, {shaft}). hole(p{part}, {hole}).");
        let [shaft, hole] = [shaft, hole].map(|hundredths| format!("{}.{:02}", hundredths / 100, hundredths % 100));
        let _ = writeln!(model, ":p{part} a :Part ; :partOf :p{parent} ; :shaft {shaft} ; :hole {hole} .");
    }
    (model, program, loose)
}

pub fn fits() {
    let rule =
        ":shaft(?p, ?s) ^ :hole(?p, ?h) ^ swrlb:subtract(?c, ?h, ?s) ^ swrlb:greaterThan(?c, 0.02) -> :Loose(?p)";
    let rules = input("fits.swrl", &format!("@prefix : <{FITS}> .\n{rule}"));
    growth(&[10_000, 100_000], |individuals| {
        let (model, program, loose) = fit_model(individuals);
        let (model, query) = (input("fits.ttl", &model), "SELECT (COUNT(*) AS ?n) { ?p a :Loose ; :partOf :p0 }");
        let label = format!("{individuals} individuals: transitive part-of and fits in SWRL");
        let args = ["query", "--bare", &model, &rules, "--query", query];
        let run = measure(&label, 9, &args);
        assert_eq!(run.answer(), loose.to_string());
        if individuals == 10_000 {
            let ontology = input("fits.rdf", "");
            once(oam().args(["convert", "--bare", &model, &rules, "-o", &ontology]));
            peers::compare(&args, 5, &["Pellet", &ontology, FITS]);
        } else {
            peers::compare(&args, 5, &["clingo", &input("fits.lp", &program), "answer"]);
        }
        run
    });
}

pub fn edits() {
    if !has_lubm() {
        return;
    }
    let mut model = oam::Loader::new().bare(true).path(root().join(LUBM)).load().unwrap();
    let mut times: [Vec<Duration>; 2] = Default::default();
    for number in 0..500 {
        let department = format!("http://www.Department{}.University0.edu", number % 10);
        let fact = format!("<{department}/GraduateStudent{}> <{UB}headOf> <{department}> .", number / 10);
        for (times, (remove, insert)) in times.iter_mut().zip([("", fact.as_str()), (fact.as_str(), "")]) {
            let start = Instant::now();
            model.edit(remove, insert).unwrap();
            times.push(start.elapsed());
        }
    }
    for (mut times, verb) in times.into_iter().zip(["add", "remove"]) {
        times.sort();
        println!(
            "{:<60} {:>9.3} ms",
            format!("LUBM, 1M triples: {verb} one fact, median"),
            times[times.len() / 2].as_secs_f64() * 1000.0
        );
    }
}
