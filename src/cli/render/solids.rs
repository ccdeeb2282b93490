//! Overlaps, gaps and masses as text.

use rustc_hash::FxHashMap;

use super::{place, plural, table};
use crate::mechanics::rounding::to_figures;
use crate::questions::scope::Unexamined;
use crate::questions::{clash, mass};
use crate::words::{listed, rounded};

const MOST_ALIKE: usize = 5;
const KINDS: [(&str, &str); 3] = [("thread", "thread"), ("press-fit", "press fit"), ("flexible", "flexible overlap")];

fn header(titles: &[&str]) -> Vec<String> {
    titles.iter().map(|&title| title.into()).collect()
}

pub fn figures(number: f64) -> String {
    // Whole millimetres are kept, however many there are.
    if number.abs() >= 1e4 { rounded(number, 0) } else { to_figures(number, 4).to_string() }
}

fn point(point: [f64; 3]) -> String {
    point.map(|part| rounded(part, 2)).join(", ")
}

/// Many that lack the same are one line.
pub fn unchecked(lacks: &[Unexamined]) -> String {
    let mut by_cause: Vec<Vec<&Unexamined>> = Vec::new();
    let mut numbers = FxHashMap::default();
    for lack in lacks {
        let number = *numbers.entry(&lack.cause).or_insert(by_cause.len());
        by_cause.resize(by_cause.len().max(number + 1), Vec::new());
        by_cause[number].push(lack);
    }
    let line = |lack: &&Unexamined| format!("unchecked: {}{}\n", lack.message, place(lack.location.as_ref()));
    let lines = |alike: &Vec<&Unexamined>| match alike.len() {
        ..=MOST_ALIKE => alike.iter().map(line).collect(),
        _ => format!(
            "unchecked: each of {} {}\n",
            listed(alike.iter().map(|lack| format!("{:?}", lack.name)), MOST_ALIKE),
            alike[0].cause
        ),
    };
    by_cause.iter().map(lines).collect()
}

pub fn paragraphs(blocks: impl IntoIterator<Item = String>) -> String {
    blocks.into_iter().filter(|block| !block.is_empty()).collect::<Vec<_>>().join("\n")
}

/// Without the top assembly, if that is the same in all.
fn below_top<'a>(mut paths: impl Iterator<Item = &'a String>) -> impl Fn(&str) -> String {
    let top = paths.next().and_then(|path| path.split_inclusive('/').next()).filter(|top| top.ends_with('/'));
    let skipped = top.filter(|top| paths.all(|path| path.starts_with(top))).map_or(0, str::len);
    move |path| path[skipped..].into()
}

pub fn clashes(report: &clash::Report, clearance: Option<f64>) -> String {
    let clash::Report { parts, overlaps, gaps, unchecked: lacks } = report;
    let of_overlaps = overlaps.iter().flat_map(|overlap| [&overlap.a, &overlap.b]);
    let short = below_top(of_overlaps.chain(gaps.iter().flat_map(|gap| [&gap.a, &gap.b])));
    let mut blocks = Vec::new();
    if !overlaps.is_empty() {
        let row = |one: &clash::Overlap| {
            vec![
                one.kind.into(),
                short(&one.a),
                short(&one.b),
                figures(one.volume),
                rounded(one.depth, 3),
                point(one.position),
            ]
        };
        let titles = header(&["kind", "part", "with", "volume mm³", "depth mm", "at x, y, z"]);
        blocks.push(table::aligned(&titles, &overlaps.iter().map(row).collect::<Vec<_>>()));
    }
    if !gaps.is_empty() {
        let row = |gap: &clash::Gap| vec![short(&gap.a), short(&gap.b), rounded(gap.distance, 3), point(gap.position)];
        let titles = header(&["part", "near", "gap mm", "at x, y, z"]);
        blocks.push(table::aligned(&titles, &gaps.iter().map(row).collect::<Vec<_>>()));
    }
    let count = |kind: &str| overlaps.iter().filter(|overlap| overlap.kind == kind).count();
    let mut counts = vec![match count("clash") {
        0 => "no clash".into(),
        1 => "1 clash".into(),
        many => format!("{many} clashes"),
    }];
    counts.extend(KINDS.iter().filter(|(kind, _)| count(kind) > 0).map(|(kind, noun)| plural(count(kind), noun)));
    counts.extend(clearance.map(|limit| format!("{} under {limit} mm", plural(gaps.len(), "gap"))));
    let left_out = if lacks.is_empty() { String::new() } else { format!("; {} unchecked", lacks.len()) };
    let summary = match parts {
        0 => format!("no solids to compare{left_out}\n"),
        _ => format!("{} among {}{left_out}\n", counts.join(", "), plural(*parts, "part")),
    };
    paragraphs(blocks.into_iter().chain([unchecked(lacks), summary]))
}

fn known(number: Option<f64>) -> String {
    number.map_or("?".into(), figures)
}

/// One row for all the copies of a part.
fn mass_table(title: &str, copies: &[mass::Occurrence]) -> String {
    let mut counts = FxHashMap::default();
    let mut firsts = Vec::new();
    for copy in copies {
        *counts.entry(copy.definition).or_insert_with(|| {
            firsts.push(copy);
            0
        }) += 1;
    }
    let row = |first: &&mass::Occurrence| {
        let count: u32 = counts[&first.definition];
        let mass = first.values.mass;
        let all = known(mass.map(|mass| mass * f64::from(count)));
        let source = first.source.unwrap_or_default();
        let material = first.material.unwrap_or_default();
        vec![
            first.name.into(),
            count.to_string(),
            known(first.values.volume),
            known(mass),
            all,
            source.into(),
            material.into(),
        ]
    };
    let titles = header(&[title, "copies", "volume mm³", "mass kg", "all copies kg", "from", "material"]);
    if firsts.is_empty() { String::new() } else { table::aligned(&titles, &firsts.iter().map(row).collect::<Vec<_>>()) }
}

pub fn masses(report: &mass::Report) -> String {
    let total = &report.total;
    let mut lines =
        vec![("volume", total.volume.map_or("unknown".into(), |volume| format!("{} mm³", figures(volume))))];
    let without = report.occurrences.iter().filter(|copy| copy.values.mass.is_none()).count();
    lines.push(match total.mass {
        Some(mass) => ("mass", format!("{} kg", figures(mass))),
        None if report.known_mass > 0.0 && without > 0 => (
            "mass",
            format!("unknown: {} kg, and {} without a mass", figures(report.known_mass), plural(without, "part")),
        ),
        None if total.volume.is_some() => ("mass", "unknown; give --density, or state materials".into()),
        None => ("mass", "unknown".into()),
    });
    match total.centre_of_gravity {
        Some(centre) => lines.push(("centre of gravity", format!("{} mm", point(centre)))),
        None => lines.extend(total.centroid.map(|centroid| ("centre of volume", format!("{} mm", point(centroid))))),
    }
    for (title, row) in ["inertia, kg·m²", "", ""].into_iter().zip(total.inertia.into_iter().flatten()) {
        lines.push((title, row.map(|entry| format!("{entry:<11.3e}")).concat().trim_end().into()));
    }
    let totals = lines.iter().map(|(title, value)| format!("{title:19}{value}\n")).collect();
    paragraphs([
        mass_table("part", &report.occurrences),
        mass_table("assembly", &report.assemblies),
        unchecked(&report.unchecked),
        totals,
    ])
}

/// One row for each copy of a part. What is not known is empty.
pub fn masses_as_csv(report: &mass::Report) -> String {
    let row = |copy: &mass::Occurrence| {
        let values = &copy.values;
        let centre = values.centre_of_gravity.or(values.centroid).map_or([None; 3], |centre| centre.map(Some));
        let numbers = [values.volume, values.area, values.mass].into_iter().chain(centre);
        let cells = numbers.map(|number| number.map_or(String::new(), |number| number.to_string()));
        [copy.name.into(), copy.path.clone()].into_iter().chain(cells).collect()
    };
    let titles = header(&["name", "path", "volume mm3", "area mm2", "mass kg", "x", "y", "z"]);
    table::csv(&titles, &report.occurrences.iter().map(row).collect::<Vec<_>>())
}
