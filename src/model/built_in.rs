//! The ontology and the rules that are compiled into the program.

use crate::Error;
use crate::formats::{Source, Syntax};

include!(concat!(env!("OUT_DIR"), "/built_in.rs"));

/// What the IRIs of the built-in ontology begin with.
pub const HOME: &str = "https://w3id.org/open-assembly/";
/// Holds the rules of OWL 2 RL that conclude axioms.
pub const OWL_RULES: &str = "rules/owl.swrl";
/// The rule files that know nothing of assemblies, and so stay under `--bare`.
const BARE_RULES: [&str; 2] = [OWL_RULES, "rules/program.swrl"];

fn sources(files: &'static [(&'static str, &'static str)], folder: &str, syntax: Syntax) -> Result<Vec<Source>, Error> {
    // A debug build can read a checkout instead, so that trying out a rule takes no rebuild.
    if let Some(root) = std::env::var_os("OAM_CHECKOUT").filter(|_| cfg!(debug_assertions)) {
        let root = std::path::PathBuf::from(root);
        let read = |path: std::path::PathBuf| {
            let name = path.strip_prefix(&root).unwrap_or(&path).to_string_lossy().into_owned();
            Ok(Source::from_text(&name, crate::formats::read_text(&path)?)?)
        };
        return crate::formats::expand(&[root.join(folder)])?.into_iter().map(read).collect();
    }
    Ok(files.iter().map(|&(name, text)| Source::built_in(name, text, syntax)).collect())
}

pub fn ontology() -> Result<Vec<Source>, Error> {
    sources(ONTOLOGY, "ontology", Syntax::Turtle)
}

pub fn rules(bare: bool) -> Result<Vec<Source>, Error> {
    let mut sources = sources(RULES, "rules", Syntax::Rules)?;
    sources.retain(|source| !bare || BARE_RULES.contains(&source.name()));
    Ok(sources)
}

/// The path and the text of each named query.
pub fn queries() -> &'static [(&'static str, &'static str)] {
    QUERIES
}
