//! `oam query`.

use std::io::Write;
use std::path::PathBuf;

use clap::{ArgGroup, Args};
use oxrdf::{GraphName, Literal, Term, Variable};
use sparesults::{QueryResultsFormat, QueryResultsSerializer};

use super::Outcome;
use super::inputs::{Inputs, warn_if_inconsistent};
use super::output::Output;
use super::render::table;
use crate::formats::{Source, Syntax, read_text};
use crate::graph::suggestions;
use crate::model::Role;
use crate::query::named::{Named, parameter};
use crate::query::{self, Answer, Table};
use crate::rules::{Rule, sqwrl};
use crate::{Error, Model};

#[derive(Args)]
#[command(group(ArgGroup::new("question").args(["query", "query_file", "named", "list"])))]
pub struct Query {
    /// The query, in SPARQL or SQWRL. The built-in prefixes and those of the files are declared
    #[arg(short, long, value_name = "TEXT")]
    query: Option<String>,
    /// Read the query from a file
    #[arg(long, value_name = "FILE")]
    query_file: Option<PathBuf>,
    /// Run a built-in query, or a SQWRL query from the files. If they hold just one, it is the default
    #[arg(long, value_name = "NAME")]
    named: Option<String>,
    /// Fix a column of a SPARQL query to a name, a number or "text"
    #[arg(long = "param", value_name = "VARIABLE=VALUE")]
    parameters: Vec<String>,
    /// List the built-in queries
    #[arg(long)]
    list: bool,
    /// text, json, xml, csv or tsv for a table; ttl, nt, jsonld or another RDF syntax for a graph
    /// [default: by the output file's name, else text]
    #[arg(long)]
    format: Option<String>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    inputs: Inputs,
}

fn is_sqwrl(text: &str) -> bool {
    ["->", "→"]
        .into_iter()
        .filter_map(|arrow| text.rsplit_once(arrow))
        .any(|(_, head)| head.trim_start().starts_with("sqwrl:"))
}

impl Query {
    pub fn run(self) -> Outcome {
        if self.list {
            return self.list();
        }
        let text = match (&self.query, &self.query_file) {
            (Some(text), _) => Some(("query".to_owned(), text.clone())),
            (_, Some(path)) => Some((path.to_string_lossy().into_owned(), read_text(path)?)),
            _ => None,
        };
        let mut model = self.inputs.read()?;
        let built_in = self.built_in(&model);
        let answer = match text.or(built_in.map(|named| (named.name.into(), named.text.into()))) {
            Some((name, text)) if !is_sqwrl(&text) => {
                let mut query = query::parse(&model, &name, &text)?;
                self.inputs.loading.reason(&mut model, true)?;
                let parameters = self.parameters(&model, &query)?;
                if let Some(named) = built_in {
                    query = query::parse(&model, &name, &named.filled_in(&parameters))?;
                }
                query::evaluate(&model, &query, &parameters)?
            }
            Some((name, text)) => {
                let known = model.rules.len();
                model.add_rule_text(Source::from_text(&name, text)?, Role::Given)?;
                let query = self.choose(&model, &model.rules[known..])?;
                self.answer_sqwrl(&mut model, &query)?
            }
            None => {
                let query = self.choose(&model, &model.rules)?;
                self.answer_sqwrl(&mut model, &query)?
            }
        };
        warn_if_inconsistent(&model);
        self.write(&model, answer).map(|()| true)
    }

    fn list(&self) -> Outcome {
        let row = |named: Named| {
            [named.name, named.parameters(), named.summary()].map(|text| Some(Literal::from(text).into())).to_vec()
        };
        let columns = ["name", "parameters", "question"].map(String::from).to_vec();
        let table = Table { columns, rows: Named::all().map(row).collect() };
        self.write(&*self.inputs.read()?, Answer::Table(table)).map(|()| true)
    }

    /// The built-in query that is asked for. A query in the files goes before it.
    fn built_in(&self, model: &Model) -> Option<Named> {
        let name = self.named.as_ref().filter(|_| !model.is_bare())?;
        let is_own = model.rules.iter().any(|rule| rule.name == *name && model.is_query(rule));
        Named::all().find(|named| named.name == name && !is_own)
    }

    fn parameters(&self, model: &Model, query: &spargebra::Query) -> Result<Vec<(Variable, Term)>, Error> {
        let mut parameters: Vec<(Variable, Term)> = Vec::new();
        for setting in &self.parameters {
            let (variable, value) = parameter(model, query, setting)?;
            if parameters.iter().any(|(known, _)| *known == variable) {
                return Err(Error::new(format!("--param gives {variable} twice")));
            }
            parameters.push((variable, value));
        }
        Ok(parameters)
    }

    fn choose(&self, model: &Model, rules: &[Rule]) -> Result<sqwrl::Query, Error> {
        let queries: Vec<&Rule> = rules.iter().filter(|rule| model.is_query(rule)).collect();
        let chosen: Vec<&Rule> =
            queries.iter().copied().filter(|rule| self.named.as_ref().is_none_or(|name| *name == rule.name)).collect();
        let [rule] = chosen[..] else {
            let built_in = Named::all().filter(|_| self.named.is_some() && !model.is_bare());
            let names: Vec<&str> =
                queries.iter().map(|rule| rule.name.as_str()).chain(built_in.map(|named| named.name)).collect();
            let near = self
                .named
                .as_ref()
                .map(|name| suggestions(name, names.iter().map(|&name| (name, name))))
                .filter(|near| !near.is_empty());
            return Err(Error::new(match near.unwrap_or(names).join(", ") {
                names if names.is_empty() => {
                    "the files hold no SQWRL query; give --query, --query-file or --named".into()
                }
                names => format!("give --named with the name of one query: {names}"),
            }));
        };
        let query = rule.problem.clone().map(Err).or_else(|| sqwrl::Query::of(rule, &model.facts().terms));
        query.unwrap_or_else(|| Err("it is no query".into())).map_err(|problem| {
            Error::at(model.locate_origin(&rule.origin), format!("query {:?} cannot run: {problem}", rule.name))
        })
    }

    fn answer_sqwrl(&self, model: &mut Model, query: &sqwrl::Query) -> Result<Answer, Error> {
        if !self.parameters.is_empty() {
            return Err(Error::new("only a SPARQL query takes --param"));
        }
        model.rules.push(query.rule.clone());
        self.inputs.loading.reason(model, true)?;
        query::sqwrl::table(model, query).map(Answer::Table)
    }

    fn write(&self, model: &Model, answer: Answer) -> Result<(), Error> {
        let format =
            self.format.clone().or_else(|| self.output.ending()).map_or("text".into(), |name| name.to_lowercase());
        let unsuited =
            |known: &str| Error::new(format!("this query's result cannot be written as {format:?}; there are {known}"));
        let results_format =
            || QueryResultsFormat::from_extension(&format).ok_or_else(|| unsuited("text, json, xml, csv and tsv"));
        match answer {
            Answer::Graph(triples) => {
                let name = match format.as_str() {
                    "text" => "ttl",
                    "json" => "jsonld",
                    other => other,
                };
                let syntax = Syntax::from_name(name)
                    .ok_or_else(|| unsuited("ttl, nt, rdf, jsonld and the other RDF syntaxes"))?;
                self.output.quads(
                    &model.prefixes,
                    syntax,
                    triples.into_iter().map(|triple| triple.in_graph(GraphName::DefaultGraph)),
                )
            }
            Answer::Boolean(truth) if format == "text" => self.output.text(&format!("{truth}\n")),
            Answer::Boolean(truth) => {
                let serializer = QueryResultsSerializer::from_format(results_format()?);
                self.output.write(|out| Ok(writeln!(serializer.serialize_boolean_to_writer(out, truth)?)?))
            }
            Answer::Table(table) if format == "text" => {
                self.output.text(&table::aligned(&table.columns, &cells(&table, |term| short(model, term))))
            }
            Answer::Table(table) if format == "csv" => {
                self.output.text(&table::csv(&table.columns, &cells(&table, bare)))
            }
            Answer::Table(Table { columns, rows }) => {
                let results_format = results_format()?;
                let serializer = QueryResultsSerializer::from_format(results_format);
                let variables: Vec<Variable> = columns.into_iter().map(Variable::new_unchecked).collect();
                self.output.write(|out| {
                    let out = query::ResultsWriter::new(out, results_format);
                    let mut writer = serializer.serialize_solutions_to_writer(out, variables.clone())?;
                    for row in &rows {
                        writer.serialize(
                            variables.iter().zip(row).filter_map(|(variable, cell)| Some((variable, cell.as_ref()?))),
                        )?;
                    }
                    let mut out = writer.finish()?;
                    Ok(if format == "tsv" { Ok(()) } else { writeln!(out) }?)
                })
            }
        }
    }
}

fn cells(table: &Table, show: impl Fn(&Term) -> String) -> Vec<Vec<String>> {
    table.rows.iter().map(|row| row.iter().map(|cell| cell.as_ref().map(&show).unwrap_or_default()).collect()).collect()
}

/// As the W3C's CSV format has it.
fn bare(term: &Term) -> String {
    match term {
        Term::NamedNode(iri) => iri.as_str().into(),
        Term::Literal(literal) => literal.value().into(),
        Term::BlankNode(_) => term.to_string(),
    }
}

fn short(model: &Model, term: &Term) -> String {
    match term {
        Term::NamedNode(iri) => model.prefixes.shorten(iri.as_str()),
        other => bare(other),
    }
}
