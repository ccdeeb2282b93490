//! Any one thing: what is stated of it, what follows, and where it is used.

use maud::{Markup, html};
use rustc_hash::FxHashMap;

use super::widgets::{ROWS, empty, keep_sorted, series, table};
use super::{Outcome, Page, Site};
use crate::assembly::motion::outline::WHOLE_MODEL;
use crate::graph::vocabulary::{SUB_CLASS_OF, TYPE};
use crate::graph::{Predicate, Term, Triple};
use crate::words::grouped;

/// How many values of one property are shown before it is chosen.
const FEW: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Stated,
    Inferred,
    Uses,
}

impl Part {
    fn name(self) -> &'static str {
        match self {
            Part::Stated => "stated",
            Part::Inferred => "inferred",
            Part::Uses => "uses",
        }
    }

    /// The column of a fact that is not the thing itself.
    fn other(self) -> usize {
        if self == Part::Uses { 0 } else { 2 }
    }
}

/// Its most specific classes.
pub fn kinds(site: &Site, thing: Term) -> Vec<Term> {
    let facts = site.model.facts();
    let mut classes: Vec<Term> =
        facts.triples(Some(thing), Some(TYPE), None).map(|triple| triple[2]).filter(|class| class.is_iri()).collect();
    classes.sort_by_key(|&class| facts.terms.order(class));
    let is_below = |a: Term, b: Term| facts.triples(Some(a), Some(SUB_CLASS_OF), Some(b)).next().is_some();
    let is_general = |class: Term| classes.iter().any(|&other| is_below(other, class) && !is_below(class, other));
    classes.iter().copied().filter(|&class| !is_general(class)).collect()
}

/// The facts that have the thing as their subject (column 0) or their value (1).
///
/// A lookup would index every property of the model for good, which takes far longer than reading them through.
fn facts_with<'a>(site: &Site<'a>, thing: Term, column: usize) -> Box<dyn Iterator<Item = Triple> + 'a> {
    let facts = site.model.facts();
    let [subject, object] = [0, 1].map(|place| (place == column).then_some(thing));
    if !facts.equality.is_empty() {
        return facts.triples(subject, None, object);
    }
    let properties = facts
        .relations
        .iter()
        .filter(|relation| matches!(relation.predicate, Predicate::Property(name) if name.is_iri()));
    let scanned = properties.flat_map(move |relation| {
        let rows = relation.live_rows().map(|row| relation.args(row)).filter(move |args| args[column] == thing);
        rows.filter(|args| !args[0].is_literal()).filter_map(|args| relation.predicate.triple(args))
    });
    Box::new(facts.triples(subject, Some(TYPE), object).chain(scanned))
}

/// A number comes with its unit, and a nameless thing with its own values.
fn value(site: &Site, [_, property, object]: Triple) -> Markup {
    let model = site.model;
    let is_number =
        object.is_literal() && model.facts().terms.value(object).is_some_and(|value| value.to_f64().is_some());
    let unit = site.unit(property).filter(|_| is_number);
    let inside =
        if object.is_blank() && model.names().label(object).is_none() { model.about(object) } else { Vec::new() };
    let inside: Vec<_> = inside.into_iter().filter(|triple| triple[2].is_literal()).take(4).collect();
    html! {
        (site.word_link(object))
        @if let Some(unit) = unit { " " span.quiet { (unit) } }
        @if !inside.is_empty() { " " span.quiet { "(" (series(inside.iter().map(|triple| html! { (model.title(triple[1])) " " (site.entity(triple[2])) }))) ")" } }
    }
}

fn origin(site: &Site, triple: Triple, part: Part) -> Markup {
    let model = site.model;
    let can_change =
        || site.editing.is_some() && triple[2].is_literal() && model.graphs().holding(triple).next().is_some();
    html! {
        @if part == Part::Stated || model.is_stated(triple) {
            @if part == Part::Uses { span.kind.stated { "stated" } " " }
            (site.place(model.locate(triple).as_ref()))
            @if can_change() { " " a.small href=(site.url_of_fact("value", triple)) aria-label={ "Change " (model.title(triple[1])) } { "Change" } }
        } @else {
            @if part == Part::Uses { span.kind.inferred { "inferred" } " " }
            a.small href=(site.url_of_fact("why", triple)) { "why?" }
        }
    }
}

fn facts_table(site: &Site, triples: impl Iterator<Item = Triple>, part: Part, only: Option<Term>) -> Option<Markup> {
    let terms = &site.model.facts().terms;
    let mut by_property: FxHashMap<Term, Vec<Triple>> = FxHashMap::default();
    triples
        .filter(|triple| only.is_none_or(|only| triple[1] == only))
        .for_each(|triple| by_property.entry(triple[1]).or_default().push(triple));
    let mut groups: Vec<(Term, Vec<Triple>)> = by_property.into_iter().collect();
    groups.sort_by_key(|(property, triples)| (*property != TYPE, !triples[0][2].is_literal(), terms.order(*property)));
    let mut pager = html! {};
    let mut rows_of = |property: Term, triples: &mut Vec<Triple>| {
        let total = triples.len();
        let range = if only.is_some() { site.range("page", ROWS, total) } else { 0..FEW };
        keep_sorted(triples, &range, |triple| terms.order(triple[part.other()]));
        if only.is_some() {
            pager = site.pager("page", &range, total);
        }
        html! {
            @for (number, &triple) in triples.iter().enumerate() {
                tr.same[number > 0] {
                    @if part == Part::Uses { td { (site.word_link(triple[0])) } td { (site.property(property)) } }
                    @else { td { @if number == 0 { (site.property(property)) } } td { (value(site, triple)) } }
                    td.origin { (origin(site, triple, part)) }
                }
            }
            @if only.is_none() && total > FEW {
                tr.same { td colspan="3" {
                    a.small href=(site.changed(&[("only", part.name()), ("property", &site.key(property))])) { "All " (grouped(total)) " with " (site.model.names().short(property)) }
                } }
            }
        }
    };
    let rows = html! { @for (property, triples) in &mut groups { (rows_of(*property, triples)) } };
    let headings = match part {
        Part::Stated => ["Property", "Value", ">Source"],
        Part::Inferred => ["Property", "Value", ">Proof"],
        Part::Uses => ["Used by", "As", ">Source"],
    };
    (!groups.is_empty()).then(|| html! { (table(&headings, rows)) (pager) })
}

fn section(site: &Site, thing: Term, part: Part, only: Option<Term>) -> Markup {
    let model = site.model;
    let (title, nothing, table) = match part {
        Part::Stated => {
            ("Stated", "Nothing is stated about it.", facts_table(site, model.about(thing).into_iter(), part, only))
        }
        Part::Inferred => {
            let inferred = facts_with(site, thing, 0).filter(|&triple| !model.is_stated(triple));
            ("Inferred", "Nothing further follows.", facts_table(site, inferred, part, only))
        }
        Part::Uses => {
            ("Where it is used", "Nothing refers to it.", facts_table(site, facts_with(site, thing, 1), part, only))
        }
    };
    html! { section id=(part.name()) { h2 { (title) } (table.unwrap_or_else(|| empty(html! { (nothing) }))) } }
}

pub fn page(site: &Site) -> Outcome {
    let (model, thing) = (site.model, site.required_term("name")?);
    let parts = [Part::Stated, Part::Inferred, Part::Uses];
    if let (Some(part), Some(property)) =
        (parts.into_iter().find(|part| site.parameter("only") == Some(part.name())), site.term("property")?)
    {
        let body = html! { p { a href=(site.url_of("entity", thing)) { "← All its facts" } } (section(site, thing, part, Some(property))) };
        return Ok(Page::new(model.title(thing), body));
    }
    let (outline, same) = (site.outline(), model.facts().equality.representative(thing));
    let holders: Vec<Term> = outline.holders(same).iter().copied().filter(|&holder| holder != WHOLE_MODEL).collect();
    let is_own = !model.is_bare() && !super::reference::is_built_in(model.facts().terms.text(thing));
    let is_part = site.is_a(thing, "oam:Part") || site.is_a(thing, "oam:ArtifactUsage");
    let views = [
        (outline.is_assembly(same), "assembly", "Drawing"),
        (site.is_a(thing, "cpm:Function"), "functions", "Flows"),
        (site.is_a(thing, "oam:ToleranceChain"), "chains", "Stack-up"),
        (is_own, "trace", "Impact of a change"),
        (is_part && !holders.is_empty(), "replace", "Replace"),
    ];
    let body = html! {
        p.facts {
            span { (series(kinds(site, thing).into_iter().map(|kind| site.entity(kind)))) }
            @if !holders.is_empty() {
                span { "in " (series(holders.iter().take(FEW).map(|&holder| site.assembly(holder)))) @if holders.len() > FEW { " and " (grouped(holders.len() - FEW)) " more" } }
            }
            @if thing.is_iri() { code { (model.facts().terms.text(thing)) } }
        }
        @if let Some(text) = site.text(thing, "skos:definition").or(site.text(thing, "cpm:description")) { p.lead { (text) } }
        p.toolbar { @for (_, view, text) in views.into_iter().filter(|(applies, ..)| *applies) { a.button href=(site.url_of(view, thing)) { (text) } } }
        (site.findings_beside(site.marks().numbers_on(same).to_vec()))
        div.halves {
            (section(site, thing, Part::Stated, None))
            (section(site, thing, Part::Inferred, None))
        }
        (section(site, thing, Part::Uses, None))
    };
    Ok(Page::new(model.title(thing), body))
}
