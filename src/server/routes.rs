//! Every route, once: the router, the reference page and the OpenAPI description are all made from this list.

use super::reply::{Outcome, Reply};
use super::request::Request;
use super::{Server, api, graph_store, history, monitor, openapi, replace, solids, sparql, value, workbench};
use crate::questions;

type Handler = fn(&Server, &Request, &mut Reply) -> Outcome;

#[derive(Clone, Copy)]
pub struct Route {
    pub method: &'static str,
    pub path: &'static str,
    pub summary: &'static str,
    pub run: Handler,
    /// Lists of names, types and descriptions.
    pub parameters: &'static [&'static [[&'static str; 3]]],
    /// A command's flags that are parameters too.
    pub flags: Option<fn() -> clap::Command>,
    /// The media types of the body that it takes.
    pub takes: &'static [&'static str],
    /// The name of its JSON answer's schema, or else a media type.
    pub gives: &'static str,
}

const fn route(
    method: &'static str,
    path: &'static str,
    run: Handler,
    gives: &'static str,
    summary: &'static str,
) -> Route {
    Route { method, path, summary, run, parameters: &[], flags: None, takes: &[], gives }
}

const fn asking<Q: questions::Ask>(path: &'static str, gives: &'static str, summary: &'static str) -> Route {
    route("GET", path, api::ask::<Q>, gives, summary).asking::<Q>()
}

impl Route {
    const fn with(self, parameters: &'static [&'static [[&'static str; 3]]]) -> Route {
        Route { parameters, ..self }
    }

    const fn taking(self, takes: &'static [&'static str]) -> Route {
        Route { takes, ..self }
    }

    const fn asking<Q: clap::Args>(self) -> Route {
        Route { flags: Some(api::flags::<Q>), ..self }
    }

    pub fn takes_form(&self) -> bool {
        self.takes.contains(&FORM)
    }

    pub fn parameter_names(&self) -> Vec<String> {
        let listed = self.parameters.iter().copied().flatten().map(|[name, ..]| name.to_string());
        let flags = self.flags.map(|flags| flags());
        listed
            .chain(
                flags
                    .iter()
                    .flat_map(|flags| flags.get_arguments())
                    .filter_map(|flag| flag.get_long())
                    .map(String::from),
            )
            .collect()
    }
}

const FORM: &str = super::request::FORM;
const RESULTS: &str = "application/sparql-results+json";
const FILE: &[&str] = &["text/turtle", "multipart/form-data", "application/octet-stream"];

const QUERY: &[[&str; 3]] = &[
    ["query", "string", "The SPARQL query"],
    ["default-graph-uri", "array", "Graphs that make up the default graph"],
    ["named-graph-uri", "array", "Graphs that GRAPH may read"],
    ["download", "string", "Answer with a file to save: csv, tsv, json, ttl or nt"],
];
const UPDATE: &[[&str; 3]] = &[
    ["using-graph-uri", "array", "Graphs that make up the default graph of WHERE"],
    ["using-named-graph-uri", "array", "Graphs that GRAPH may read in WHERE"],
];
const EVALUATION: &[[&str; 3]] = &[
    ["infer", "boolean", "With false, the default graph holds only what is stated, as it was written"],
    ["timeout", "number", "Seconds, if fewer than the server's limit"],
];
const EDIT: &[[&str; 3]] = &[
    ["dry-run", "boolean", "Answer as usual, and change nothing"],
    ["preview", "boolean", "Change nothing, refuse nothing, and list the findings that would come and go"],
    ["override", "string", "The reason to commit although the change adds errors"],
    ["message", "string", "Why the change is made"],
    ["author", "string", "Who makes it, unless the token names someone"],
];
const GRAPH: &[[&str; 3]] =
    &[["graph", "string", "The graph's IRI"], ["default", "boolean", "The stated default graph"]];
const UPLOAD: &[[&str; 3]] = &[["name", "string", "The file's name, after which an importer names the product"]];
const SCOPE: &[[&str; 3]] = &[["assembly", "string", "Take only this assembly"]];
const SELECTION: &[[&str; 3]] = &[
    ["select", "string", "Only these checks, with commas between. A * stands for anything"],
    ["ignore", "string", "Not these checks"],
];
const REPLACEMENT: &[[&str; 3]] = &[
    ["artifact", "string", "The artifact, or the usage, to replace"],
    ["candidate", "string", "The artifact to put in its place"],
    ["usage", "string", "Replace only this usage of the artifact"],
];
const VALUE: &[[&str; 3]] = &[
    ["subject", "string", "What has the value: a name, or a blank node as a query gives it"],
    ["property", "string", "The property's name"],
    ["old", "string", "The stated value, as N-Triples writes it"],
    ["new", "string", "The new value, as a person types it"],
];
const PAGE: &[[&str; 3]] = &[
    ["before", "integer", "Only revisions below this number"],
    ["limit", "integer", "At most so many; 100 by default"],
];

pub static ROUTES: &[Route] = &[
    route("GET", "/", workbench::show, "text/html", "Open the workbench"),
    route("GET", workbench::VIEW, workbench::show, "text/html", "Show a view of the workbench"),
    route("GET", "/sparql", sparql::query_or_update, RESULTS, "Answer a query, or describe the service")
        .with(&[QUERY, EVALUATION]),
    route("POST", "/sparql", sparql::query_or_update, RESULTS, "Answer a query, or make an update")
        .with(&[QUERY, UPDATE, EVALUATION, EDIT])
        .taking(&["application/sparql-query", "application/sparql-update", FORM]),
    route("GET", "/query", sparql::query, RESULTS, "Answer a query").with(&[QUERY, EVALUATION]),
    route("POST", "/query", sparql::query, RESULTS, "Answer a query")
        .with(&[QUERY, EVALUATION])
        .taking(&["application/sparql-query", FORM]),
    route("GET", "/update", sparql::update, "text/turtle", "Describe the service"),
    route("POST", "/update", sparql::update, "Receipt", "Make an update")
        .with(&[UPDATE, EVALUATION, EDIT])
        .taking(&["application/sparql-update", FORM]),
    route("GET", "/store", graph_store::get, "text/turtle", "Read a stated graph, or all").with(&[GRAPH]),
    route("PUT", "/store", graph_store::write, "Receipt", "Replace a stated graph, or all")
        .with(&[GRAPH, UPLOAD, EDIT])
        .taking(FILE),
    route("POST", "/store", graph_store::write, "Receipt", "Add to a stated graph, or make a new one")
        .with(&[GRAPH, UPLOAD, EDIT])
        .taking(FILE),
    route("DELETE", "/store", graph_store::write, "Receipt", "Delete a stated graph").with(&[GRAPH, EDIT]),
    route("GET", "/store/{*path}", graph_store::get, "text/turtle", "Read the graph that this URL names"),
    route("PUT", "/store/{*path}", graph_store::write, "Receipt", "Replace that graph")
        .with(&[UPLOAD, EDIT])
        .taking(FILE),
    route("POST", "/store/{*path}", graph_store::write, "Receipt", "Add to that graph")
        .with(&[UPLOAD, EDIT])
        .taking(FILE),
    route("DELETE", "/store/{*path}", graph_store::write, "Receipt", "Delete that graph").with(&[EDIT]),
    route("GET", "/api/check", api::check, "Report", "Report what is wrong, as `oam check` does").with(&[SELECTION]),
    route("GET", "/api/explain", api::explain, "Explanation", "Show a proof, as `oam explain` does")
        .asking::<questions::explain::Question>(),
    asking::<questions::bom::Question>("/api/bom", "Bill", "Count the parts, as `oam bom` does"),
    asking::<questions::clash::Question>("/api/clash", "Clashes", "List overlaps and gaps, as `oam clash` does"),
    asking::<questions::mass::Question>("/api/mass", "Masses", "Add up masses, as `oam mass` does"),
    route("GET", "/api/glb", solids::glb, solids::GLB, "Give the solids as glTF, as `oam convert` does").with(&[SCOPE]),
    route("POST", "/api/diff", solids::diff, "Shapes", "Compare the model with a file, as `oam diff --by shape` does")
        .with(&[SCOPE, UPLOAD])
        .taking(&["model/step", "multipart/form-data", "application/octet-stream"]),
    asking::<questions::mobility::Question>("/api/mobility", "Mobility", "Count freedoms, as `oam mobility` does"),
    asking::<questions::stack::Question>("/api/stack", "Stacks", "Add up tolerances, as `oam stack` does"),
    asking::<questions::trace::Question>("/api/trace", "Trace", "Follow links, as `oam trace` does"),
    asking::<questions::replace::Question>("/api/replace", "Replacements", "Rank replacements, as `oam replace` does"),
    route("POST", "/api/replace", replace::apply, "Receipt", "Put a candidate in the place of an artifact")
        .with(&[REPLACEMENT, EDIT]),
    route("POST", "/api/value", value::change, "Receipt", "Change one stated value").with(&[VALUE, EDIT]),
    route("GET", "/api/history", history::list, "History", "List the revisions, newest first").with(&[PAGE]),
    route("GET", "/api/history/{revision}", history::show, "Revision", "Show a revision with its quads"),
    route("POST", "/api/history/{revision}/revert", history::revert, "Receipt", "Take a revision back").with(&[EDIT]),
    route("GET", "/api/openapi.json", openapi::describe, "application/json", "Describe these routes in OpenAPI 3.1"),
    route("GET", "/health", monitor::health, "application/json", "Say that the server is up"),
    route("GET", "/metrics", monitor::metrics, "text/plain", "Give counters for Prometheus"),
];
