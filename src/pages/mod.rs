//! The views of the workbench and the HTML report. Knows nothing of HTTP.
//!
//! A view is a function of the model and of its URL's parameters. It reads only what it shows, a page at a time.
//! What several views need of the whole model is kept in a [`Cache`] until the model changes.

mod assembly;
mod chains;
mod edit;
mod entity;
mod findings;
mod frame;
mod functions;
pub mod history;
mod links;
mod mechanics;
mod overview;
mod proof;
pub mod query;
pub mod reference;
mod replace;
pub mod report;
mod search;
mod sources;
mod tracing;
mod widgets;

pub use frame::{failure, policy};
pub use links::term_named;
pub use sources::Sources;

use std::ops::Range;
use std::sync::OnceLock;

use maud::Markup;

use crate::assembly::motion::outline::Outline;
use crate::assembly::motion::report::Report as Mobility;
use crate::draw::connections::Product;
use crate::draw::marks::Marks;
use crate::graph::Term;
use crate::trace::failures::Table as Failures;
use crate::{CheckReport, Error, Model};

#[derive(Default)]
pub struct Cache {
    outline: OnceLock<Outline>,
    marks: OnceLock<Marks>,
    mobility: OnceLock<Result<Mobility, Error>>,
    failures: OnceLock<Result<Failures, Error>>,
}

/// What a page needs to send an edit.
pub struct Editing {
    pub revision: u64,
    pub entity_tag: String,
    pub needs_token: bool,
}

/// Has the findings, or works them out when they are first asked for. Not every view needs them.
pub trait Checked {
    fn findings(&self) -> &CheckReport;
}

pub struct Site<'a> {
    pub model: &'a Model,
    pub checked: &'a dyn Checked,
    pub cache: &'a Cache,
    pub sources: &'a Sources,
    /// `None` without a store.
    pub editing: Option<Editing>,
    /// The name of the view and its parameters. The report is no view, and so has no links to others.
    pub address: Option<(&'a str, &'a [(String, String)])>,
}

pub struct Page {
    title: String,
    body: Markup,
    /// It shows why what was asked for could not be done.
    pub is_refusal: bool,
}

/// Why there is no page.
pub enum Problem {
    Missing(String),
    Bad(Error),
}

pub type Outcome = Result<Page, Problem>;

impl From<Error> for Problem {
    fn from(error: Error) -> Problem {
        Problem::Bad(error)
    }
}

impl Page {
    fn new(title: impl Into<String>, body: Markup) -> Page {
        Page { title: title.into(), body, is_refusal: false }
    }
}

impl<'a> Site<'a> {
    /// The views that need nothing but the model.
    pub fn show(&self) -> Outcome {
        let view = self.view();
        let needs_vocabulary =
            ["assembly", "functions", "requirements", "trace", "fmea", "mechanics", "chains", "replace"];
        if self.model.is_bare() && needs_vocabulary.contains(&view) {
            let advice = maud::html! { "This view needs the built-in ontology. Start the server without " code { "--bare" } "." };
            return Ok(Page::new("No assemblies here", widgets::empty(advice)));
        }
        match view {
            "" => overview::page(self),
            "finding" => findings::page(self),
            "source" => sources::page(self),
            "assembly" => assembly::page(self),
            "entity" => entity::page(self),
            "why" => proof::page(self),
            "search" => search::page(self),
            "functions" => functions::page(self),
            "requirements" => tracing::requirements(self),
            "trace" => tracing::impact(self),
            "fmea" => tracing::failure_modes(self),
            "mechanics" => mechanics::page(self),
            "chains" => chains::page(self),
            "replace" => replace::page(self),
            "edit" => edit::page(self),
            "value" => edit::value(self),
            "ontology" => reference::ontology(self),
            "rules" => reference::rules(self),
            other => Err(Problem::Missing(format!("there is no view called {other:?}"))),
        }
    }

    fn view(&self) -> &'a str {
        self.address.map_or("", |(view, _)| view)
    }

    fn parameters(&self) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        let all = self.address.into_iter().flat_map(|(_, parameters)| parameters);
        all.map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// An empty field of a form is one that was not given.
    pub fn parameter(&self, name: &str) -> Option<&'a str> {
        self.parameters().find(|&(key, value)| key == name && !value.trim().is_empty()).map(|(_, value)| value)
    }

    fn term(&self, name: &str) -> Result<Option<Term>, Problem> {
        self.parameter(name).map(|text| term_named(self.model, text).map_err(Problem::Missing)).transpose()
    }

    fn required_term(&self, name: &str) -> Result<Term, Problem> {
        self.term(name)?.ok_or_else(|| Error::new(format!("the address lacks the parameter {name:?}")).into())
    }

    /// The items on the page that the parameter names. Beyond the end of a list, that is its last page.
    fn range(&self, parameter: &str, size: usize, total: usize) -> Range<usize> {
        let page = self.parameter(parameter).and_then(|page| page.parse::<usize>().ok()).unwrap_or(1);
        let start = page.saturating_sub(1).min(total.saturating_sub(1) / size) * size;
        start..start.saturating_add(size)
    }

    fn findings(&self) -> &'a CheckReport {
        self.checked.findings()
    }

    fn outline(&self) -> &'a Outline {
        self.cache.outline.get_or_init(|| Outline::read(self.model))
    }

    fn marks(&self) -> &'a Marks {
        self.cache.marks.get_or_init(|| Marks::new(self.model, self.outline(), &self.findings().findings))
    }

    fn product(&self) -> Product<'a> {
        Product { model: self.model, outline: self.outline(), marks: self.marks() }
    }

    /// How many things of a class such as `oam:Part` there are.
    fn count(&self, class: &str) -> usize {
        self.word(class).map_or(0, |class| self.model.facts().tuples(crate::graph::Predicate::Class(class)).count())
    }

    /// A term of the built-in vocabulary, whatever the model's own prefixes are.
    fn word(&self, word: &str) -> Option<Term> {
        let (prefix, local) = word.split_once(':')?;
        self.model.facts().terms.find_named(crate::graph::Prefixes::default().namespace(prefix)?, local)
    }

    fn is_a(&self, thing: Term, class: &str) -> bool {
        self.word(class).is_some_and(|class| self.model.facts().is_a(thing, class))
    }

    /// The unit of a property's bare numbers, if they are measures.
    fn unit(&self, property: Term) -> Option<&'a str> {
        self.text(property, "oam:unit").filter(|unit| !["1", "count", "*"].contains(unit))
    }

    fn text(&self, thing: Term, property: &str) -> Option<&'a str> {
        let facts = self.model.facts();
        facts.object(thing, self.word(property)?).map(|value| facts.terms.text(value))
    }
}
