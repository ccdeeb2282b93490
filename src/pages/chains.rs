//! Each tolerance chain with its contributions, and its histogram against its limits.

use maud::{Markup, html};

use super::links::url;
use super::widgets::{badge, empty, sentence, table};
use super::{Outcome, Page, Site};
use crate::Error;
use crate::assembly::tolerance::report::{Request, Selection, Stack, stacks};
use crate::draw::histogram;
use crate::graph::Term;
use crate::mechanics::tolerance::stack::Limits;
use crate::questions::stack::{SAMPLING, span, yield_percent};
use crate::words::{grouped, rounded};

/// Each is simulated when it is shown.
const CHAINS_IN_A_PAGE: usize = 4;

fn evaluated(site: &Site, stack: &Stack) -> Markup {
    let method = if stack.method == "rss" { "RSS" } else { "worst case" };
    let share = |share: f64| html! { td.number { meter value=(share) aria-hidden="true" {} " " span.percent { (format!("{:.0} %", 100.0 * share)) } } };
    let rows = html! {
        @for one in &stack.contributors {
            tr {
                td { (site.by_iri(one.dimension.as_deref(), &one.name)) }
                td.number { (format!("{:+}", one.sensitivity)) }
                td.number { (span(&one.limits, 9)) }
                (share(one.worst_case_share))
                (share(one.rss_share))
            }
        }
    };
    html! {
        h2 {
            (site.by_iri(stack.chain.as_deref(), &stack.name)) " "
            @match stack.within_limits {
                Some(true) => (badge("good", "✓", &format!("within its limits by {method}"))),
                Some(false) => (badge("error", "×", &format!("outside its limits by {method}"))),
                None => (badge("plain", "–", "no limits stated")),
            }
        }
        div.halves {
            div {
                dl.figures {
                    div { dt { "Nominal, mm" } dd { (stack.nominal) } }
                    div { dt { "Worst case" } dd { (span(&stack.worst_case, 9)) } }
                    div { dt { "RSS" } dd { (span(&stack.rss, 4)) } }
                    @if let Some(good) = stack.monte_carlo.within_limits { div { dt { "Simulated yield" } dd { (yield_percent(good)) " %" } } }
                }
                (table(&["Dimension", ">Factor", ">Limits, mm", ">Share of worst case", ">Share of RSS"], rows))
            }
            figure {
                div.scroll tabindex="0" { (histogram::svg(stack)) }
                figcaption {
                    (grouped(stack.monte_carlo.samples as usize)) " simulated assemblies: mean " (rounded(stack.monte_carlo.mean, 4))
                    ", σ " (rounded(stack.monte_carlo.standard_deviation, 4)) ". A band is taken as ±3σ unless its spread is stated."
                }
            }
        }
    }
}

pub fn section(site: &Site, chain: Term) -> Result<Markup, Error> {
    let request = Request {
        selection: Selection::Chain(chain),
        limits: Limits::default(),
        method: None,
        sampling: SAMPLING,
        allocate: false,
    };
    let report = stacks(site.model, &request)?;
    Ok(html! {
        section.chain {
            @for stack in &report.stacks { (evaluated(site, stack)) }
            @for one in &report.unchecked {
                h2 { (site.entity(chain)) " " (badge("unknown", "?", "unchecked")) }
                p { (sentence(&one.message)) " " (site.place(one.location.as_ref())) }
            }
        }
    })
}

pub fn page(site: &Site) -> Outcome {
    let (only, (chains, range, total)) = (site.term("name")?, site.instances("oam:ToleranceChain", CHAINS_IN_A_PAGE));
    let sections = only
        .map_or(chains, |only| vec![only])
        .into_iter()
        .map(|chain| section(site, chain))
        .collect::<Result<Vec<_>, _>>()?;
    let body = html! {
        @if total == 0 {
            (empty(html! { "The model has no tolerance chains. State an " code { "oam:ToleranceChain" } " with the dimensions that it " code { "oam:adds" } " and " code { "oam:subtracts" } "." }))
        }
        @for section in sections { (section) }
        @if only.is_some() { p { a href=(url("chains", &[])) { "← All chains" } } } @else { (site.pager("page", &range, total)) }
    };
    Ok(Page::new("Tolerance chains", body))
}
