//! `oam basis`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;

use super::Outcome;
use super::inputs::warn;
use super::output::TextOrJsonOutput;
use super::render::table;
use crate::formats::read_text;
use crate::graph::Term;
use crate::graph::vocabulary::SKOS;
use crate::model::WordClass;
use crate::{Loader, Model};

#[derive(Clone, Copy, ValueEnum)]
enum Class {
    Verb,
    Flow,
}

#[derive(Args)]
pub struct Basis {
    /// A verb, a flow, or both, as in "transmit rotational". Without any, all terms are listed
    #[arg(value_name = "PHRASE")]
    phrases: Vec<String>,
    /// Read phrases from a file, one a line
    #[arg(long, value_name = "FILE")]
    phrases_file: Option<PathBuf>,
    /// Read each phrase only as this
    #[arg(long = "as", value_enum, value_name = "CLASS", ignore_case = true)]
    class: Option<Class>,
    /// Add the terms and synonyms of this model
    #[arg(long = "model", value_name = "FILE")]
    models: Vec<PathBuf>,
    #[command(flatten)]
    output: TextOrJsonOutput,
}

#[derive(Serialize)]
struct Reading<'a> {
    verb: Option<&'a str>,
    flow: Option<&'a str>,
}

#[derive(Serialize)]
struct Lookup<'a> {
    phrase: &'a str,
    /// `resolved`, `ambiguous` or `unknown`.
    status: &'static str,
    choices: Vec<Reading<'a>>,
    suggestions: Vec<&'a str>,
}

#[derive(Serialize)]
struct Entry<'a> {
    term: &'a str,
    class: &'static str,
    broader: Vec<&'a str>,
    synonyms: Vec<&'a str>,
}

fn look_up<'a>(model: &'a Model, phrase: &'a str, only: Option<WordClass>) -> Lookup<'a> {
    let (lexicon, iri) = (model.lexicon(), |term: Term| model.facts().terms.text(term));
    let readings = lexicon.readings(phrase, only);
    let classes = [WordClass::Verb, WordClass::Flow].into_iter().filter(|&class| only.is_none_or(|only| only == class));
    Lookup {
        phrase,
        status: ["unknown", "resolved", "ambiguous"][readings.len().min(2)],
        suggestions: classes
            .filter(|_| readings.is_empty())
            .flat_map(|class| lexicon.near(class, phrase))
            .map(iri)
            .collect(),
        choices: readings
            .into_iter()
            .map(|[verb, flow]| Reading { verb: verb.map(iri), flow: flow.map(iri) })
            .collect(),
    }
}

fn short<'a>(model: &Model, iris: impl IntoIterator<Item = &'a str>, separator: &str) -> String {
    iris.into_iter().map(|iri| model.prefixes.shorten(iri)).collect::<Vec<_>>().join(separator)
}

impl Basis {
    /// Yes if every phrase has exactly one meaning.
    pub fn run(self) -> Outcome {
        let model = self.models.iter().fold(Loader::new(), Loader::path).read()?;
        warn(&model);
        let only = self.class.map(|class| [WordClass::Verb, WordClass::Flow][class as usize]);
        if self.phrases.is_empty() && self.phrases_file.is_none() {
            return self.list(&model, only);
        }
        let text = self.phrases_file.as_deref().map(read_text).transpose()?.unwrap_or_default();
        let lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
        let lookups: Vec<Lookup> =
            self.phrases.iter().map(String::as_str).chain(lines).map(|phrase| look_up(&model, phrase, only)).collect();
        let row = |lookup: &Lookup| {
            let choices =
                lookup.choices.iter().map(|choice| short(&model, choice.verb.into_iter().chain(choice.flow), " "));
            let meaning = match &lookup.suggestions[..] {
                [] => choices.collect::<Vec<_>>().join(" or "),
                near => format!("did you mean {}?", short(&model, near.iter().copied(), " or ")),
            };
            vec![lookup.phrase.into(), lookup.status.into(), meaning]
        };
        self.write("phrases", &lookups, &["phrase", "status", "meaning"], row)?;
        Ok(lookups.iter().all(|lookup| lookup.choices.len() == 1))
    }

    fn list(&self, model: &Model, only: Option<WordClass>) -> Outcome {
        let facts = model.facts();
        let texts = |term: Term, property: &str| -> Vec<&str> {
            let values = facts.terms.find_named(SKOS, property).map(|property| facts.objects(term, property));
            values.into_iter().flatten().map(|value| facts.terms.text(value)).collect()
        };
        let mut entries = Vec::new();
        for (class, name) in [(WordClass::Verb, "verb"), (WordClass::Flow, "flow")] {
            let terms = model.lexicon().terms(class).filter(|_| only.is_none_or(|only| only == class));
            let entry = |term| Entry {
                term: facts.terms.text(term),
                class: name,
                broader: texts(term, "broader"),
                synonyms: texts(term, "altLabel"),
            };
            entries.extend(terms.map(entry));
        }
        entries.sort_by_key(|entry| (entry.class != "verb", entry.term));
        entries.dedup_by_key(|entry| (entry.class, entry.term));
        let row = |entry: &Entry| {
            let broader = short(model, entry.broader.iter().copied(), ", ");
            vec![model.prefixes.shorten(entry.term), entry.class.into(), broader, entry.synonyms.join(", ")]
        };
        self.write("terms", &entries, &["term", "class", "broader", "synonyms"], row).map(|()| true)
    }

    fn write<T: Serialize>(
        &self,
        key: &str,
        items: &[T],
        header: &[&str],
        row: impl Fn(&T) -> Vec<String>,
    ) -> Result<(), crate::Error> {
        let header: Vec<String> = header.iter().map(|&title| title.into()).collect();
        let text = |_: &_| table::aligned(&header, &items.iter().map(row).collect::<Vec<_>>());
        self.output.write(&std::collections::BTreeMap::from([(key, items)]), text)
    }
}
