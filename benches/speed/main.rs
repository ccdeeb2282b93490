//! Times the release build. `cargo bench` runs every case, and `cargo bench -- NAME` those whose name holds NAME.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/program/cad.rs"]
mod cad;
mod lists;
mod mobility;
mod peers;
mod plant;
mod reasoning;
mod replace;
mod server;
mod shapes;
mod solids;
mod step;
mod support;
mod workbench;

const CASES: &[(&str, fn())] = &[
    ("gearbox", reasoning::gearbox),
    ("lubm", reasoning::lubm),
    ("syntaxes", reasoning::syntaxes),
    ("fits", reasoning::fits),
    ("edits", reasoning::edits),
    ("small mechanisms", mobility::small_mechanisms),
    ("coupled mechanism", mobility::coupled_mechanism),
    ("plant", plant::check),
    ("shape-deep", shapes::deep),
    ("shape-wide", shapes::wide),
    ("shape-same-as", shapes::same_as),
    ("shape-reuse", shapes::nested_reuse),
    ("step-large", step::large),
    ("step-corpus", step::corpus),
    ("solids-corpus", solids::corpus),
    ("solids-parts", solids::many_parts),
    ("solids-plate", solids::screwed_plate),
    ("parts-list", lists::parts_list),
    ("replace", replace::search),
    ("serve", server::serve),
    ("workbench", workbench::views),
];

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    for (name, case) in CASES {
        if wanted.is_empty() || wanted.iter().any(|part| name.contains(part)) {
            case();
        }
    }
}
