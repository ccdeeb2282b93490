//! Solids: the real assemblies beside Open CASCADE, and large assemblies of simple parts.

use crate::cad::{Cad, Z};
use crate::peers;
use crate::support::{input, measure, root};

/// In CPU seconds, for each file.
const PEER_BUDGET: &str = "300";

pub fn corpus() {
    let shared = root().join("../shared");
    let folders =
        ["machines", "step-assemblies", "step-assemblies/s1-c5-214"].map(|name| shared.join("corpus").join(name));
    let entries = folders.iter().filter_map(|folder| folder.read_dir().ok()).flatten();
    let names = entries.map(|entry| entry.unwrap().path().display().to_string());
    let mut files: Vec<String> = names.filter_map(|name| Some(name.strip_suffix(".solids.json")?.into())).collect();
    files.sort();
    if files.is_empty() {
        return println!("the STEP corpus is not in ../shared, so it is skipped");
    }
    let oracle = shared.join("tools/occt_oracle.py").display().to_string();
    let mut own = 0.0;
    let mut theirs = 0.0;
    for file in &files {
        own +=
            measure(&format!("clash of {}", file.rsplit('/').next().unwrap()), 5, &["clash", file]).time.as_secs_f64();
        if peers::are_wanted() {
            let seconds: f64 =
                peers::run(&["Open CASCADE overlaps", &oracle, file, PEER_BUDGET]).answer().parse().unwrap();
            println!("  Open CASCADE reads, measures and intersects it in {seconds:.2} s");
            theirs += seconds;
        }
    }
    println!("  {own:.2} s in all, with a start for each file");
    if peers::are_wanted() {
        println!("  Open CASCADE without its starts: {theirs:.1} s, {:.0} times as long (target 20)", theirs / own);
    }
}

fn check(label: &str, cad: &Cad) {
    let run = measure(label, 3, &["check", &input("solids.step", &cad.text()), "--format", "json"]);
    assert!(run.out.contains("\"findings\": []"), "{:.2000}", run.out);
}

pub fn many_parts() {
    for are_distinct in [false, true] {
        let mut cad = Cad::new();
        let rig = cad.part("rig", &[]);
        let mut brick = cad.block("brick", [10.0; 3], &[]);
        for number in 0..10_000 {
            cad.place(&rig, &brick, [number % 22, number / 22 % 22, number / 484].map(|at| f64::from(at * 10)), Z);
            if are_distinct && number < 9_999 {
                brick = cad.block(&format!("brick {number}"), [10.0; 3], &[]);
            }
        }
        let kind = if are_distinct { "distinct bricks" } else { "copies of a brick" };
        check(&format!("check of 10,000 {kind} (target 10 s, 1 GB)"), &cad);
    }
}

pub fn screwed_plate() {
    for (kind, diameter) in [("of their own size", 5.0), ("of the tap drill's size", 4.2)] {
        let mut cad = Cad::new();
        let places: Vec<[f64; 2]> =
            (0..5_000).map(|number| [number % 71, number / 71].map(|at| f64::from(at * 20 + 10))).collect();
        let holes = |diameter: f64| places.iter().map(|&[x, y]| [x, y, diameter]).collect::<Vec<_>>();
        let plate = cad.block("plate", [1420.0, 1420.0, 5.0], &holes(5.5));
        let base = cad.block("base", [1420.0, 1420.0, 5.0], &holes(diameter));
        let screw = cad.screw("screw", 5.0, 9.0);
        let rig = cad.assembly("rig", &[(&base, [0.0; 3]), (&plate, [0.0, 0.0, 5.0])]);
        places.iter().for_each(|&[x, y]| cad.place(&rig, &screw, [x, y, 10.0], Z));
        check(&format!("check of 5,000 screws in holes {kind} (target 5 s)"), &cad);
    }
}
