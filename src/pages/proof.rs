//! Proofs as trees that fold.

use maud::{Markup, html};

use super::links::term_named;
use super::widgets::series;
use super::{Outcome, Page, Problem, Site};
use crate::explain::{self, Citation, Detail, Kind, Step};
use crate::graph::Triple;

pub const DETAIL: Detail = Detail::Bounded;
/// Deeper steps start folded.
const OPEN_LEVELS: usize = 2;

pub fn key() -> Markup {
    html! { p.quiet { "Each step follows from those below it, down to stated facts. Open a step to see what it rests on." } }
}

/// `conclusion` is what to call the first step.
pub fn trees(site: &Site, trees: &[Step], conclusion: Option<&str>) -> Markup {
    html! { ul.proof { @for (number, tree) in trees.iter().enumerate() { (step(site, tree, 0, conclusion.filter(|_| number == 0))) } } }
}

fn triple_of(site: &Site, step: &Step) -> Option<Triple> {
    let [subject, property, object] = step.triple.as_ref()?.each_ref().map(|text| term_named(site.model, text).ok());
    Some([subject?, property?, object?])
}

fn citation(site: &Site, citation: &Citation) -> Markup {
    let place = site.place(citation.location.as_ref());
    html! {
        @if citation.is_axiom { p.by { "by " (citation.text) " " (place) } }
        @else { details.by { summary { "by the rule " span.word { (citation.name) } } pre { (citation.text) } p.facts { (site.rule(&citation.name)) (place) } } }
    }
}

fn step(site: &Site, one: &Step, level: usize, conclusion: Option<&str>) -> Markup {
    let triple = triple_of(site, one).filter(|_| conclusion.is_none());
    let kind = match one.kind {
        _ if conclusion.is_some() => "finding",
        Kind::Stated => "stated",
        Kind::Recognised => "recognised",
        Kind::Condition => "condition",
        Kind::Inferred | Kind::Repeated | Kind::Continued => "inferred",
    };
    let line = html! {
        span class={ "kind " (kind) } { (kind) } " "
        @match triple { Some(triple) => (site.triple(triple)), None => (conclusion.unwrap_or(&one.text)) }
        " " (site.place(one.location.as_ref()))
        @match (one.kind, triple.filter(|_| site.address.is_some())) {
            (Kind::Repeated | Kind::Continued, Some(triple)) => a.small href=(site.url_of_fact("why", triple)) { "why?" },
            (Kind::Recognised, _) => span.quiet { "(" (one.recognition()) ")" },
            (Kind::Repeated, None) => span.quiet { "(shown above)" },
            (Kind::Continued, None) => span.quiet { "(not followed further here)" },
            _ => {}
        }
    };
    let helpers = one.helpers();
    html! {
        @if one.premises.is_empty() && one.by.is_empty() { li.leaf { (line) } }
        @else {
            li { details open[level < OPEN_LEVELS] {
                summary { (line) }
                @for by in one.by.iter().filter(|by| !by.is_helper) { (citation(site, by)) }
                @if !helpers.is_empty() { p.by { "through " (series(helpers.iter().map(|name| site.rule(name)))) } }
                ul { @for premise in &one.premises { (step(site, premise, level + 1, None)) } }
            } }
        }
    }
}

pub fn page(site: &Site) -> Outcome {
    let model = site.model;
    let triple = [site.required_term("subject")?, site.required_term("property")?, site.required_term("value")?];
    let holds = model.facts().triples(Some(triple[0]), Some(triple[1]), Some(triple[2])).next();
    let held = holds
        .ok_or_else(|| Problem::Missing(format!("{} does not hold in this model", model.describe_triple(triple))))?;
    let proofs = explain::prove_triple(model, held, DETAIL);
    Ok(Page::new(
        "Why does this hold?",
        html! { p.lead { (site.triple(triple)) } (key()) (trees(site, &proofs, None)) },
    ))
}
