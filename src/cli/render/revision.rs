//! The changes between two revisions of a CAD file, as text.

use super::solids::{figures, paragraphs, unchecked};
use super::{plural, table};
use crate::diff::{Change, Kind, Revision, ShapeChange, ShapeDifference, Topic};

fn amount(change: &ShapeChange) -> String {
    let mut parts = Vec::from_iter(change.old_name.as_ref().map(|name| format!("was {name}")));
    match (change.old_volume, change.new_volume) {
        (Some(old), Some(new)) if figures(old) != figures(new) => {
            parts.push(format!("{} → {} mm³ ({:+.1} %)", figures(old), figures(new), (new / old - 1.0) * 100.0));
        }
        (old, new) => parts.extend(new.or(old).map(|volume| format!("{} mm³", figures(volume)))),
    }
    let by = if change.change == Kind::Reshaped || change.paths.len() > 1 { "by up to" } else { "by" };
    parts.extend(
        change.distance.filter(|&distance| distance > 0.0).map(|distance| format!("{by} {} mm", figures(distance))),
    );
    parts.extend(change.angle.filter(|&angle| angle > 0.0).map(|angle| format!("turned {by} {}°", figures(angle))));
    parts.join(", ")
}

fn shape_table(changes: &[ShapeChange]) -> String {
    let row = |change: &ShapeChange| {
        let word = format!("{:?}", change.change).to_lowercase();
        vec![word, change.name.clone(), change.paths.len().to_string(), amount(change)]
    };
    let titles = ["change", "part", "copies", "how much"].map(String::from);
    if changes.is_empty() {
        String::new()
    } else {
        table::aligned(&titles, &changes.iter().map(row).collect::<Vec<_>>())
    }
}

fn no_differences(difference: &ShapeDifference) -> String {
    if difference.unchecked.is_empty() { "no differences\n" } else { "no differences in what could be compared\n" }
        .into()
}

pub fn shapes(difference: &ShapeDifference) -> String {
    let summary = match difference.shapes.len() {
        0 => no_differences(difference),
        count => format!("{} of shape or place\n", plural(count, "change")),
    };
    paragraphs([shape_table(&difference.shapes), unchecked(&difference.unchecked), summary])
}

/// One line for all the changes to one thing.
fn change_line(changes: &[Change]) -> String {
    let list = |values: &[String]| if values.is_empty() { "none".into() } else { values.join(" and ") };
    let each = |Change { property, old, new, .. }: &Change| format!("{property} {} → {}", list(old), list(new));
    let whole = |word: &str, side: fn(&Change) -> &Vec<String>| {
        let values: Vec<String> =
            changes.iter().map(|change| format!("{} {}", change.property, list(side(change)))).collect();
        format!("{word}, with {}", values.join(", "))
    };
    let text = match changes.iter().find(|change| change.property == "type") {
        Some(kind) if kind.old.is_empty() => whole("added", |change| &change.new),
        Some(kind) if kind.new.is_empty() => whole("removed", |change| &change.old),
        _ => changes.iter().map(each).collect::<Vec<_>>().join(", "),
    };
    format!("  {}: {text}\n", changes[0].name)
}

/// `findings` has the lines of those that came and went.
pub fn revision(revision: &Revision, findings: String) -> String {
    let mut blocks = vec![shape_table(&revision.shapes.shapes)];
    let mut others = 0;
    for changes in revision.changes.chunk_by(|a, b| a.topic == b.topic) {
        let title = match changes[0].topic {
            Topic::Tolerance => "tolerances",
            Topic::Material => "materials",
            Topic::PartNumber => "part numbers",
            Topic::Structure => "structure",
            Topic::Other => "other",
        };
        let lines: Vec<String> = changes.chunk_by(|a, b| a.name == b.name).map(change_line).collect();
        others += lines.len();
        blocks.push(format!("{title}:\n{}", lines.concat()));
    }
    let summary = if revision.is_empty() {
        no_differences(&revision.shapes)
    } else {
        format!(
            "{} of shape or place, {others} other; {} resolved, {} new\n",
            plural(revision.shapes.shapes.len(), "change"),
            plural(revision.statements.resolved_findings.len(), "finding"),
            revision.statements.new_findings.len()
        )
    };
    paragraphs(blocks.into_iter().chain([findings, unchecked(&revision.shapes.unchecked), summary]))
}
