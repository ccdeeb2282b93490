//! The SPARQL 1.1 Protocol.

mod description;
mod update;
mod vet;
mod view;

use std::io::ErrorKind;

use axum::http::{StatusCode, header};
use oxrdf::{GraphName, Literal, NamedNode, Term};
use sparesults::{QueryResultsFormat, QueryResultsSerializer};
use spareval::{QueryEvaluationError, QueryResults};
use spargebra::Query;
use spargebra::algebra::QueryDataset;

use super::reply::{Outcome, Refusal, Reply};
use super::request::{FORM, Request, attribute};
use super::state::State;
use super::{Server, rdf};
use crate::pages::query::{ROWS_IN_A_PAGE, Results};
use crate::query::{ResultsWriter, order_patterns, parse_query};
use crate::words::inert;
use view::View;

const RESULT_FORMATS: &[(&str, QueryResultsFormat)] = &[
    ("application/sparql-results+json", QueryResultsFormat::Json),
    ("application/sparql-results+xml", QueryResultsFormat::Xml),
    ("text/csv", QueryResultsFormat::Csv),
    ("text/tab-separated-values", QueryResultsFormat::Tsv),
    ("application/json", QueryResultsFormat::Json),
    ("application/xml", QueryResultsFormat::Xml),
    ("text/xml", QueryResultsFormat::Xml),
];
const DOWNLOADS: &[(&str, &str)] = &[
    ("csv", "text/csv"),
    ("tsv", "text/tab-separated-values"),
    ("json", "application/sparql-results+json"),
    ("ttl", "text/turtle"),
    ("nt", "application/n-triples"),
];
const MAX_QUERY_BYTES: usize = 1 << 20;

pub fn query_or_update(server: &Server, request: &Request, reply: &mut Reply) -> Outcome {
    match (text(request, "query")?, text(request, "update")?) {
        (Some(_), Some(_)) => Err(Refusal::bad("a request holds a query or an update, not both")),
        (Some(text), None) => answer(server, request, text, reply),
        (None, Some(text)) => update::run(server, request, text, reply),
        (None, None) if request.is_get() => description::describe(server, request, reply),
        (None, None) if request.media_type() == FORM => Err(Refusal::bad("the form holds no query and no update")),
        (None, None) => Err(Refusal::new(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            format!("give the Content-Type application/sparql-query, application/sparql-update or {FORM}"),
        )),
    }
}

pub fn query(server: &Server, request: &Request, reply: &mut Reply) -> Outcome {
    match text(request, "update")? {
        Some(_) => Err(Refusal::bad("updates go to /update or /sparql")),
        None => query_or_update(server, request, reply),
    }
}

pub fn update(server: &Server, request: &Request, reply: &mut Reply) -> Outcome {
    match text(request, "query")? {
        Some(_) => Err(Refusal::bad("queries go to /query or /sparql")),
        None => query_or_update(server, request, reply),
    }
}

/// The query or the update: a parameter, or the body.
fn text<'a>(request: &'a Request, kind: &'a str) -> Result<Option<&'a str>, Refusal> {
    let parameter = request.one(kind)?;
    if request.is_get() || request.media_type().strip_prefix("application/sparql-") != Some(kind) {
        return Ok(parameter);
    }
    if parameter.is_some() {
        return Err(Refusal::bad(format!("the {kind} is given both as a parameter and as the body")));
    }
    let charset = request.header(header::CONTENT_TYPE).and_then(|value| attribute(value, "charset"));
    let is_utf8 = charset.is_none_or(|name| ["utf-8", "utf8", "us-ascii"].contains(&name.to_lowercase().as_str()));
    match std::str::from_utf8(&request.body) {
        Ok(text) if is_utf8 => Ok(Some(text.trim_start_matches('\u{feff}'))),
        _ => Err(Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, format!("the {kind} must be UTF-8"))),
    }
}

/// The dataset that the parameters name, if they do.
fn dataset(request: &Request, [default, named]: [&str; 2]) -> Result<Option<QueryDataset>, Refusal> {
    let graphs = |name| -> Result<Vec<NamedNode>, Refusal> {
        request.all(name).filter(|iri| !iri.is_empty()).map(rdf::graph_name).collect()
    };
    let (default, named) = (graphs(default)?, graphs(named)?);
    Ok((!default.is_empty() || !named.is_empty()).then_some(QueryDataset { default, named: Some(named) }))
}

fn failed(error: QueryEvaluationError) -> Refusal {
    Refusal::bad(format!("the query failed: {error}"))
}

/// The query, and whether it keeps texts of its own making.
fn prepare(server: &Server, request: &Request, text: &str) -> Result<(Query, bool), Refusal> {
    if text.len() > MAX_QUERY_BYTES {
        return Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, "the query is longer than the limit of 1 MB"));
    }
    let mut query = parse_query(&server.shared.prefixes, Some(&request.url()), "query", text)?;
    let (Query::Select { pattern, dataset: own, .. }
    | Query::Construct { pattern, dataset: own, .. }
    | Query::Describe { pattern, dataset: own, .. }
    | Query::Ask { pattern, dataset: own, .. }) = &mut query;
    *own = dataset(request, ["default-graph-uri", "named-graph-uri"])?.or(own.take());
    let keeps_texts = vet::vet(pattern)?.keeps_texts;
    Ok((query, keeps_texts))
}

/// The format that `download` names, or else the one that the client accepts.
fn choose<T: Copy>(
    request: &Request,
    offers: &[(&'static str, T)],
    reply: &mut Reply,
) -> Result<(&'static str, T), Refusal> {
    let Some(extension) = request.one("download")? else { return request.choose(offers) };
    let offer = offers.iter().find(|(media_type, _)| DOWNLOADS.contains(&(extension, media_type)));
    let offer =
        offer.ok_or_else(|| Refusal::bad("a table is downloaded as csv, tsv or json, and a graph as ttl or nt"))?;
    reply.header(header::CONTENT_DISPOSITION, &format!("attachment; filename=\"results.{extension}\""));
    Ok(*offer)
}

/// A CSV file will be opened in a spreadsheet, which must not run its text.
fn for_spreadsheet(term: &Term) -> Term {
    match term {
        Term::Literal(literal) => Literal::from(inert(literal.value())).into(),
        other => other.clone(),
    }
}

fn answer(server: &Server, request: &Request, text: &str, reply: &mut Reply) -> Outcome {
    let ((mut query, keeps_texts), infers) = (prepare(server, request, text)?, request.flag("infer")?.unwrap_or(true));
    let is_spreadsheet = request.one("download")? == Some("csv");
    let serializer = |reply: &mut Reply| {
        let (media_type, format) = choose(request, RESULT_FORMATS, reply)?;
        reply.media_type(media_type);
        Ok::<_, Refusal>((QueryResultsSerializer::from_format(format), format))
    };

    let state = server.shared.read();
    reply.header(header::ETAG, &state.entity_tag());
    reply.header(header::VARY, "Accept");
    order_patterns(state.model.facts(), &mut query);
    let evaluator = vet::evaluator();
    match evaluator.prepare(&query).execute(View::new(&state, infers, keeps_texts)).map_err(failed)? {
        QueryResults::Boolean(truth) => _ = serializer(reply)?.0.serialize_boolean_to_writer(reply, truth)?,
        QueryResults::Solutions(solutions) => {
            let (serializer, format) = serializer(reply)?;
            let out = ResultsWriter::new(reply, format);
            let mut writer = serializer.serialize_solutions_to_writer(out, solutions.variables().to_vec())?;
            for solution in solutions {
                let solution = solution.map_err(failed)?;
                let written = if is_spreadsheet {
                    let cells: Vec<_> = solution.iter().map(|(name, term)| (name, for_spreadsheet(term))).collect();
                    writer.serialize(cells.iter().map(|(name, term)| (*name, term)))
                } else {
                    writer.serialize(&solution)
                };
                written.map_err(|error| match error.kind() {
                    ErrorKind::InvalidData => Refusal::new(StatusCode::NOT_ACCEPTABLE, error.to_string()),
                    _ => error.into(),
                })?;
            }
            writer.finish()?;
        }
        QueryResults::Graph(triples) => {
            let quads = triples.map(|triple| Ok(triple.map_err(failed)?.in_graph(GraphName::DefaultGraph)));
            rdf::write(&server.shared.prefixes, choose(request, rdf::GRAPH_FORMATS, reply)?, quads, reply)?;
        }
    }
    Ok(())
}

/// The evaluation stops at the end of the page.
pub fn page_of_results(
    server: &Server,
    request: &Request,
    state: &State,
    text: &str,
    skipped: usize,
) -> Result<Results, Refusal> {
    type Row = Result<Vec<Option<Term>>, QueryEvaluationError>;
    let ((mut query, keeps_texts), infers) = (prepare(server, request, text)?, request.flag("infer")?.unwrap_or(true));
    let page = |columns: Vec<String>, all: &mut dyn Iterator<Item = Row>, is_graph| {
        let mut rows = Vec::new();
        for (number, row) in all.enumerate().take(skipped.saturating_add(ROWS_IN_A_PAGE + 1)) {
            rows.extend(Some(row.map_err(failed)?).filter(|_| number >= skipped));
        }
        Ok(Results::Rows { columns, rows, is_graph })
    };
    order_patterns(state.model.facts(), &mut query);
    let evaluator = vet::evaluator();
    match evaluator.prepare(&query).execute(View::new(state, infers, keeps_texts)).map_err(failed)? {
        QueryResults::Boolean(truth) => Ok(Results::Boolean(truth)),
        QueryResults::Solutions(solutions) => {
            let columns = solutions.variables().iter().map(|variable| variable.as_str().into()).collect();
            page(columns, &mut solutions.map(|solution| Ok(solution?.values().to_vec())), false)
        }
        QueryResults::Graph(triples) => {
            let row = |triple: oxrdf::Triple| {
                vec![Some(triple.subject.into()), Some(triple.predicate.into()), Some(triple.object)]
            };
            page(
                ["subject", "property", "value"].map(String::from).into(),
                &mut triples.map(|triple| triple.map(row)),
                true,
            )
        }
    }
}
