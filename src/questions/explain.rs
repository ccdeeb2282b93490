//! Why a fact or a finding holds, or why it does not.

use clap::{ArgGroup, Args};
use serde::Serialize;

use super::{Ask, Remarks};
use crate::explain::{self, Detail, Failure, Step};
use crate::graph::vocabulary::TYPE;
use crate::graph::{Facts, Term, Triple};
use crate::model::syntax_error;
use crate::query::holding_triple;
use crate::rules::text::parse_literal;
use crate::{Error, Finding, Model};

#[derive(Args)]
#[command(group(ArgGroup::new("topic").args(["fact", "finding", "why_not"]).required(true).multiple(true)))]
pub struct Question {
    /// A subject, a property and a value. Each is an IRI, a prefixed name, a local name, a label in quotes or a literal
    #[arg(long, value_name = "'S P O'", conflicts_with = "finding")]
    pub fact: Option<String>,
    /// A finding's id or its start, or a check's name for all of its findings
    #[arg(long, value_name = "ID")]
    finding: Option<String>,
    /// Show which condition keeps each rule from concluding a fact, or, given 'CHECK SUBJECT', a check from reporting
    #[arg(long, value_name = "'S P O'", num_args = 0..=1, default_missing_value = "", conflicts_with = "finding")]
    pub why_not: Option<String>,
    /// Also show the helper facts of the built-in rules
    #[arg(long)]
    full: bool,
}

#[derive(Serialize)]
pub struct Explanation {
    pub question: String,
    pub holds: bool,
    pub proofs: Vec<Step>,
    pub why_not: Vec<Failure>,
}

impl Question {
    /// A literal of the fact that the model has never seen. Each must be interned before the question is answered.
    pub fn new_literal(&self, model: &Model) -> Option<oxrdf::Literal> {
        let words: [&str; 3] = words(self.fact.as_ref().or(self.why_not.as_ref())?).try_into().ok()?;
        let is_new = |literal: &oxrdf::Literal| model.facts().terms.find(literal.into()).is_none();
        let number = || model.number_for(triple(model, words).ok()?).filter(is_new);
        literal(model, words[2]).ok()?.filter(is_new).or_else(number)
    }
}

impl Ask for Question {
    type Answer<'a> = Explanation;

    fn answer(&self, model: &Model, _: Remarks) -> Result<Explanation, Error> {
        let detail = if self.full { Detail::Full } else { Detail::Short };
        let explanation = match (&self.finding, self.fact.as_ref().or(self.why_not.as_ref())) {
            (Some(id), _) => of_findings(model, id, detail)?,
            (None, text) => match words(text.map_or("", String::as_str))[..] {
                [subject, property, object] => {
                    let triple = triple(model, [subject, property, object])?;
                    let number = model.number_for(triple).and_then(|number| model.facts().terms.find((&number).into()));
                    of_fact(model, [triple[0], triple[1], number.unwrap_or(triple[2])], detail)
                }
                [check, subject] if model.find_check(check).is_some() => {
                    of_check(model, check, name(model, subject)?, detail)
                }
                _ => {
                    return Err(Error::new(
                        "a fact is a subject, a property and a value, such as 'sunGear a oam:Part'; put a label with spaces in quotes",
                    ));
                }
            },
        };
        Ok(explanation)
    }
}

/// Splits at spaces outside quotes, and drops a closing full stop.
fn words(text: &str) -> Vec<&str> {
    let (mut quote, mut escaped, mut starts_word) = (None, false, true);
    let is_gap = move |c: char| {
        match quote {
            Some(open) if c == open && !escaped => quote = None,
            None if starts_word && (c == '"' || c == '\'') => quote = Some(c),
            _ => {}
        }
        escaped = c == '\\' && !escaped;
        starts_word = quote.is_none() && c.is_whitespace();
        starts_word
    };
    text.split(is_gap).filter(|word| !word.is_empty() && *word != ".").collect()
}

fn name(model: &Model, word: &str) -> Result<Term, Error> {
    let unquoted = ['"', '\''].into_iter().find_map(|quote| word.strip_prefix(quote)?.strip_suffix(quote));
    model.names().resolve(unquoted.unwrap_or(word)).map_err(Error::new)
}

fn literal(model: &Model, word: &str) -> Result<Option<oxrdf::Literal>, Error> {
    let mut scratch = Facts::default();
    let literal = parse_literal(word, &mut scratch, &model.prefixes).map_err(|error| syntax_error("--fact", error))?;
    Ok(literal.and_then(|literal| scratch.terms.to_rdf(literal).try_into().ok()))
}

fn triple(model: &Model, [subject, property, object]: [&str; 3]) -> Result<Triple, Error> {
    let subject = name(model, subject)?;
    let property = if property == "a" { TYPE } else { name(model, property)? };
    let literal = literal(model, object)?.and_then(|literal| model.facts().terms.find((&literal).into()));
    let Some(literal) = literal else { return Ok([subject, property, name(model, object)?]) };
    // Text in quotes is a label where the property has no text values.
    let takes_text =
        || model.facts().triples(None, Some(property), None).take(100).any(|triple| triple[2].is_literal());
    let labelled = name(model, object).ok().filter(|_| object.ends_with('"') && !takes_text());
    Ok([subject, property, labelled.unwrap_or(literal)])
}

fn of_fact(model: &Model, triple: Triple, detail: Detail) -> Explanation {
    let question = model.describe_triple(triple);
    let by_value = || model.facts().triples(Some(triple[0]), Some(triple[1]), Some(triple[2])).next();
    match holding_triple(model.facts(), triple).or_else(by_value) {
        Some(held) => Explanation {
            question,
            holds: true,
            proofs: explain::prove_triple(model, held, detail),
            why_not: Vec::new(),
        },
        None => {
            Explanation { question, holds: false, proofs: Vec::new(), why_not: explain::why_not(model, &triple.into()) }
        }
    }
}

fn all_findings(model: &Model) -> Vec<Finding> {
    let report = model.check();
    report.findings.into_iter().chain(report.waived).collect()
}

fn of_findings(model: &Model, id: &str, detail: Detail) -> Result<Explanation, Error> {
    let mut found = all_findings(model);
    let is_whole = found.iter().any(|finding| finding.id == id);
    found.retain(|finding| {
        if is_whole { finding.id == id } else { finding.rule == id || !id.is_empty() && finding.id.starts_with(id) }
    });
    if found.is_empty() {
        return Err(Error::new(format!("this model has no finding {id:?}; `oam check` prints each finding's id")));
    }
    let proofs = found.iter().flat_map(|finding| explain::prove_finding(model, finding, detail)).collect();
    Ok(Explanation { question: id.into(), holds: true, proofs, why_not: Vec::new() })
}

fn of_check(model: &Model, check: &str, subject: Term, detail: Detail) -> Explanation {
    let found = all_findings(model)
        .into_iter()
        .filter(|finding| finding.rule == check && model.named(finding.about) == subject);
    let proofs: Vec<Step> = found.flat_map(|finding| explain::prove_finding(model, &finding, detail)).collect();
    let why_not = if proofs.is_empty() { explain::why_no_finding(model, check, subject) } else { Vec::new() };
    Explanation {
        question: format!("{check} on {}", model.describe(subject)),
        holds: !proofs.is_empty(),
        proofs,
        why_not,
    }
}
