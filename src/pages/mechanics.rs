//! The motions that remain in an assembly, its redundant constraints, and its speeds for a drive.

use std::collections::BTreeMap;

use maud::{Markup, html};
use rustc_hash::FxHashMap;

use super::links::url;
use super::widgets::{ROWS, badge, counted, empty, folded, problem, sentence, series, table};
use super::{Outcome, Page, Site};
use crate::Error;
use crate::assembly::motion::outline::WHOLE_MODEL;
use crate::assembly::motion::report::{Assembly, Request, report};
use crate::draw::slice;
use crate::graph::{Term, local_name};
use crate::questions::mobility::{figures, given};
use crate::words::grouped;

/// The counts are facts, but the motions take an analysis of the whole model. Beyond so many connections, that waits
/// until it is asked for.
const MOST_AT_ONCE: usize = 2000;
/// How many items of one kind are listed.
const MOST_LISTED: usize = 100;

/// The analysis calls things by their local names, with `/` after each usage.
struct Names<'a> {
    site: &'a Site<'a>,
    /// `None` where several things share the name.
    terms: FxHashMap<&'a str, Option<Term>>,
}

impl<'a> Names<'a> {
    fn new(site: &'a Site<'a>, keys: impl Iterator<Item = &'a String>) -> Names<'a> {
        let mut found: FxHashMap<&str, Vec<Term>> =
            keys.flat_map(|key| key.split('/')).map(|name| (name, Vec::new())).collect();
        let all = &site.model.facts().terms;
        for iri in all.iris().filter(|&iri| !super::reference::is_built_in(all.text(iri))) {
            found.get_mut(local_name(all.text(iri))).into_iter().for_each(|terms| terms.push(iri));
        }
        Names {
            site,
            terms: found
                .into_iter()
                .map(|(name, terms)| (name, terms.first().copied().filter(|_| terms.len() == 1)))
                .collect(),
        }
    }

    fn link(&self, key: &str) -> Markup {
        html! {
            @for (number, name) in key.split('/').enumerate() {
                @if number > 0 { " › " }
                @match self.terms.get(name).copied().flatten() { Some(term) => (self.site.entity(term)), None => (name) }
            }
        }
    }

    fn links(&self, keys: &[String], shown: usize) -> Markup {
        let links: Vec<Markup> = first(keys).iter().map(|key| self.link(key)).collect();
        html! { (folded(&links, shown)) @if keys.len() > MOST_LISTED { " of " (grouped(keys.len())) } }
    }
}

fn first<T>(all: &[T]) -> &[T] {
    slice(all, &(0..MOST_LISTED))
}

fn cut_short(count: usize) -> Markup {
    html! { @if count > MOST_LISTED { p.quiet { "The first " (MOST_LISTED) " of " (grouped(count)) ". " code { "oam mobility --format json" } " lists all." } } }
}

fn motions(site: &Site, assembly: &Assembly) -> Markup {
    let moving = first(&assembly.motions)
        .iter()
        .flat_map(|motion| [&motion.part, &motion.joint].into_iter().chain(&motion.moving_joints));
    let redundant = first(&assembly.redundancies).iter().flat_map(|set| first(&set.joints));
    let names = Names::new(site, moving.chain(redundant).chain(first(&assembly.floating)).chain(&assembly.reference));
    let motions = html! {
        @for motion in first(&assembly.motions) {
            tr {
                td { (names.link(&motion.part)) }
                td { (names.link(&motion.joint)) }
                td { (motion.description) @if motion.idle { " " (badge("plain", "↻", "idle spin")) } }
                td { (names.links(&motion.moving_joints, if assembly.motions.len() > 3 { 0 } else { 6 })) }
            }
        }
    };
    let sets = html! {
        @for set in first(&assembly.redundancies) {
            tr {
                td.number { (set.count) }
                td {
                    ul.columns { @for joint in first(&set.joints) { li { (names.link(joint)) } } }
                    (cut_short(set.joints.len()))
                    @if !set.irreducible { p.quiet { "Fewer joints than these may cause it." } }
                }
            }
        }
    };
    let listed: usize = assembly.redundancies.iter().map(|set| set.count).sum();
    let inner = assembly.redundant_constraints.unwrap_or(0).saturating_sub(listed);
    html! {
        @for warning in first(&assembly.warnings) { p { (badge("warning", "!", "warning")) " " (sentence(warning)) } }
        @for item in first(&assembly.unchecked) { p { (badge("unknown", "?", "unchecked")) " " (sentence(&item.message)) " " (site.place(item.location.as_ref())) } }
        @if let Some(bounds) = assembly.mobility_bounds { p { "Whatever those joints are, the mobility lies from " (bounds.min) " to " (bounds.max) "." } }
        @if let Some(mobility) = assembly.mobility {
            h2 { "Remaining motions" }
            @if mobility == 0 { (empty(html! { "Nothing can move: it is rigid." })) }
            @else if let Some(part) = &assembly.reference { p.quiet { "Nothing is anchored, so motions are relative to " (names.link(part)) "." } }
            @if !assembly.motions.is_empty() { (table(&["Part", "At the joint", "Motion", "Joints that move too"], motions)) (cut_short(assembly.motions.len())) }
            @if !assembly.floating.is_empty() { div.paragraph { "Not joined to the rest, with 6 freedoms each: " (names.links(&assembly.floating, 8)) } }
            @if let Some(open) = assembly.mobility_open { p { "With every intermittent connection open, the mobility is " (open) "." } }
            h2 { "Redundant constraints" }
            @if listed + inner == 0 { (empty(html! { "No motion is constrained twice." })) }
            @if listed > 0 {
                p.quiet { "The joints of each set constrain the same motion more than once, so their parts must be made accurately enough to agree." }
                (table(&[">Count", "Joints behind it"], sets))
                (cut_short(assembly.redundancies.len()))
            }
            @if inner > 0 { p { "Inside rigid subassemblies: " (counted(inner, "redundant constraint")) "." } }
        }
    }
}

fn speed_table(site: &Site, headings: [&str; 2], speeds: &BTreeMap<String, f64>) -> Markup {
    let mut moving: Vec<(&String, &f64)> = speeds.iter().filter(|(_, speed)| **speed != 0.0).collect();
    moving.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let names = Names::new(site, first(&moving).iter().map(|(key, _)| *key));
    let rows = html! { @for &(key, &speed) in first(&moving) { tr { td { (names.link(key)) } td.number { (figures(speed)) } } } };
    html! {
        @if !moving.is_empty() {
            div {
                (table(&headings, rows))
                (cut_short(moving.len()))
                @if moving.len() < speeds.len() { p.quiet { "At rest: " (grouped(speeds.len() - moving.len())) " more." } }
            }
        }
    }
}

/// The drives that the form gave, as names and speeds.
fn drives<'a>(site: &Site<'a>) -> Vec<(&'a str, &'a str)> {
    let all = |name: &'static str| site.parameters().filter(move |(key, _)| *key == name).map(|(_, value)| value);
    all("drive").zip(all("speed").chain(std::iter::repeat(""))).filter(|(name, _)| !name.trim().is_empty()).collect()
}

fn speeds(site: &Site, open: Term) -> Result<Markup, Error> {
    let drives = drives(site).into_iter().map(|(name, speed)| given(site.model, &format!("{name}={speed}")));
    let request = Request {
        assembly: Some(open).filter(|&open| open != WHOLE_MODEL),
        drives: drives.collect::<Result<_, _>>()?,
        ..Request::default()
    };
    let report = report(site.model, &request)?;
    let solved = report.assemblies.iter().find_map(|assembly| Some((&assembly.running, assembly.running.undriven?)));
    let (running, undriven) =
        solved.ok_or_else(|| Error::new("no speeds are solved, since not every joint can be analysed"))?;
    Ok(html! {
        @if undriven > 0 { p { (badge("unknown", "?", "open")) " The speeds that are not listed need " (counted(undriven, "more drive")) "." } }
        div.halves #speeds {
            (speed_table(site, ["Part", ">rpm"], &running.speeds))
            (speed_table(site, ["Joint", ">rpm"], &running.joint_speeds))
            (speed_table(site, ["Sliding joint", ">mm/s"], &running.sliding_speeds))
        }
    })
}

fn drive_form(site: &Site, open: Term, assembly: &Assembly) -> Markup {
    const MOST_DRIVES: usize = 6;
    let mut rows = drives(site);
    rows.resize(rows.len().max(assembly.mobility.unwrap_or(1).clamp(1, MOST_DRIVES)), ("", ""));
    let parts = first(site.outline().components(open))
        .iter()
        .filter(|one| one.name().is_iri() && !site.outline().is_assembly(one.definition));
    let parts: Vec<String> = parts.map(|one| local_name(site.model.facts().terms.text(one.name())).into()).collect();
    let moving = first(&assembly.motions)
        .iter()
        .flat_map(|motion| [&motion.part, &motion.joint].into_iter().chain(&motion.moving_joints));
    let offered: std::collections::BTreeSet<&String> = moving.chain(&parts).collect();
    let names = Names::new(site, offered.iter().copied());
    html! {
        form action={ (url("mechanics", &[])) "#drive" } {
            @if open != WHOLE_MODEL { input type="hidden" name="name" value=(site.key(open)); }
            @for (number, (name, speed)) in rows.iter().enumerate() {
                div.fields {
                    label { "Drive this part or joint" input name="drive" value=(name) list="drives" required[number == 0] autocomplete="off"
                        placeholder=[assembly.motions.get(number).map(|motion| format!("such as {}", motion.part))]; }
                    label { "at rpm, or mm/s for a slide" input name="speed" value=(speed) required[number == 0] inputmode="decimal"; }
                    @if number + 1 == rows.len() { button.primary { "Solve" } }
                }
            }
            datalist #drives { @for key in &offered { option value=(key) { @if let Some(Some(term)) = names.terms.get(key.as_str()) { (site.model.title(*term)) } } } }
        }
    }
}

fn subassemblies(site: &Site, open: Term) -> Markup {
    let mut seen = rustc_hash::FxHashSet::default();
    let inside = site.outline().components(open).iter().map(|one| one.definition);
    let inside: Vec<Term> = inside.filter(|&one| site.outline().is_assembly(one) && seen.insert(one)).collect();
    let range = site.range("page", ROWS, inside.len());
    let rows = html! {
        @for &one in slice(&inside, &range) {
            tr {
                td { a href=(site.url_of("mechanics", one)) { (site.model.title(one)) } }
                @for property in ["oam:mobility", "oam:redundantConstraints"] { td.number { (site.text(one, property).unwrap_or("not known")) } }
            }
        }
    };
    html! {
        @if !inside.is_empty() {
            h2 { (if open == WHOLE_MODEL { "Products" } else { "Subassemblies, each on its own" }) }
            (table(&["Assembly", ">Mobility", ">Redundant constraints"], rows))
            (site.pager("page", &range, inside.len()))
        }
    }
}

pub fn page(site: &Site) -> Outcome {
    let (model, outline) = (site.model, site.outline());
    let named = site.term("name")?.map(|named| model.facts().equality.representative(named));
    let open = named.unwrap_or_else(|| outline.top());
    if named.is_some() && !outline.is_assembly(open) {
        return Err(Error::new(format!("{} is no assembly with components", model.describe(open))).into());
    }
    let connections = site.count("oam:ArtifactAssociation");
    if connections == 0 {
        let advice = html! { "The model has no connections, so nothing is known of what moves. Join parts with " code { "oam:associates" } ", or load a STEP, URDF or Onshape assembly." };
        return Ok(Page::new("Motion", empty(advice)));
    }
    let is_driven = !drives(site).is_empty();
    let is_wanted = connections <= MOST_AT_ONCE
        || is_driven
        || site.parameter("analyse").is_some()
        || site.cache.mobility.get().is_some();
    let analysed = is_wanted
        .then(|| site.cache.mobility.get_or_init(|| report(model, &Request::default())).as_ref().map_err(Clone::clone))
        .transpose()?;
    let name = (open != WHOLE_MODEL)
        .then(|| if open.is_iri() { model.facts().terms.text(open).into() } else { model.describe(open) });
    let assembly = analysed.and_then(|report| report.assemblies.iter().find(|assembly| assembly.assembly == name));
    let solved = is_driven.then(|| speeds(site, open));
    let above: Vec<Term> =
        outline.holders(open).iter().copied().filter(|&holder| holder != WHOLE_MODEL).take(5).collect();
    let body = html! {
        @if open != WHOLE_MODEL {
            p.facts {
                a href=(site.url_of("assembly", open)) { "Drawing" }
                @if !above.is_empty() { span { "on its own, apart from " (series(above.iter().map(|&one| site.link(&site.url_of("mechanics", one), model.title(one))))) } }
            }
            dl.figures {
                div { dt { "Mobility" } dd { (site.text(open, "oam:mobility").unwrap_or("not known")) } }
                @if let Some(intended) = site.text(open, "oam:intendedMobility") { div { dt { "Intended" } dd { (intended) } } }
                div { dt { "Redundant constraints" } dd { (site.text(open, "oam:redundantConstraints").unwrap_or("not known")) } }
            }
        }
        @if let Some(assembly) = assembly {
            (motions(site, assembly))
            @if is_driven || assembly.mobility.is_some_and(|mobility| mobility > 0) { h2 #drive { "Speeds" } (drive_form(site, open, assembly)) }
        }
        @match &solved { Some(Ok(speeds)) => (speeds), Some(Err(error)) => (problem(&error.message)), None => {} }
        @if !is_wanted {
            p { a.button href=(site.changed(&[("analyse", "true")])) { "Show motions and redundant joints" } " " span.quiet { "This goes through all " (counted(connections, "connection")) ", once for each revision." } }
        }
        (subassemblies(site, open))
    };
    let title = if open == WHOLE_MODEL { "Motion".into() } else { format!("Motion of {}", model.title(open)) };
    Ok(Page { is_refusal: matches!(solved, Some(Err(_))), ..Page::new(title, body) })
}
