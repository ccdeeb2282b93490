//! Measures the gaps that a model requires between parts or subassemblies.

use super::analysis::{Analysis, Reader, text};
use super::geometry::{Lack, Read, geometry_reads};
use super::occurrences::Link;
use super::shapes::{PlacedShapes, shape_reads};
use super::structure::{Structure, structure_reads};
use crate::engine::Bound;
use crate::geometry::gaps;
use crate::graph::Term;
use crate::words::rounded;

pub const ANALYSIS: Analysis = Analysis {
    name: "the distance of the solids",
    reads: concat!(
        geometry_reads!(),
        shape_reads!(),
        structure_reads!(),
        "oam:RequiredClearance oam:keepsApart oam:minDistance oam:outerUsage oam:innerUsage cpm:name"
    ),
    // The least distance and the two copies that have it, if it is too small. Or what is lacking, and how.
    writes: "aux:narrowGap/4 aux:clearanceLacks/3",
    run,
};

/// Nested usages that are longer are taken to contain themselves.
const MAX_NESTING: usize = 64;

fn run(reader: &mut Reader<'_>) {
    if reader.redo::<()>(|_, _, _| false) || reader.has_none("oam:RequiredClearance") {
        return;
    }
    let shapes = reader.shapes.clone();
    let structure = Structure::read(reader.facts_of(Structure::READS));
    let structure = structure.map_err(|_| Lack::new(Term::NONE, "is in a model whose hierarchy has a fault"));
    let placed = structure.and_then(|structure| shapes.place(reader, &structure, &structure.roots));
    reader.take_premises();
    for row in reader.peek("oam:RequiredClearance", &[]) {
        let required = row[0];
        let outcome = placed.as_ref().map_err(Lack::clone).and_then(|placed| measure(reader, placed, required));
        let premises = reader.take_premises();
        let (word, args) = match outcome {
            Ok(None) => continue,
            Ok(Some((distance, [first, second]))) => {
                ("aux:narrowGap", vec![text(&rounded(distance, 3)), text(&first), text(&second)])
            }
            Err(lack) => {
                let about = if lack.about == Term::NONE { required } else { lack.about };
                ("aux:clearanceLacks", vec![Bound::Term(about), text(&lack.text)])
            }
        };
        reader.state(word, [vec![Bound::Term(required)], args].concat(), &premises);
    }
}

/// The least distance and the paths of the copies that have it. `None` if the clearance is kept.
fn measure(reader: &mut Reader<'_>, placed: &PlacedShapes, required: Term) -> Read<Option<(f64, [String; 2])>> {
    let limit =
        reader.number(required, "oam:minDistance").ok_or_else(|| Lack::needs(required, "one oam:minDistance"))?;
    let things = reader.values(required, "oam:keepsApart");
    if !(1..=2).contains(&things.len()) {
        return Err(Lack::needs(required, "one or two things that it oam:keepsApart"));
    }
    let ways: Vec<Vec<Term>> = things.iter().map(|&thing| usages_of(reader, thing, 0)).collect();
    // A single thing is kept apart from all the rest.
    let sides = |chain: &[Link]| {
        let is_first = leads_through(chain, &ways[0]);
        [is_first, ways.get(1).map_or(!is_first, |way| leads_through(chain, way))]
    };
    let members: Vec<[bool; 2]> = placed.chains.iter().map(|chain| sides(chain)).collect();
    let is_wanted = |a: usize, b: usize| {
        let is_across = members[a] != members[b] && (0..2).all(|side| members[a][side] || members[b][side]);
        is_across && members[a].contains(&true) && members[b].contains(&true) && is_one_product(placed, a, b)
    };
    let narrow = gaps(&placed.occurrences, limit, is_wanted)
        .map_err(|why| Lack::new(required, format!("is not measured, since {why}")))?;
    if let Some((pair, gap)) = narrow.iter().min_by(|a, b| a.1.distance.total_cmp(&b.1.distance)) {
        let path = |number: usize| {
            let chain = &placed.chains[number];
            let name = |link: &Link| reader.text(link.component.name(), "cpm:name").unwrap_or("(unnamed)");
            format!("{:?}", chain[usize::from(chain.len() > 1)..].iter().map(name).collect::<Vec<_>>().join("/"))
        };
        return Ok(Some((gap.distance, pair.map(path))));
    }
    if let Some((_, lack)) = placed.lacks.iter().find(|(chain, _)| sides(chain).contains(&true)) {
        return Err(lack.clone());
    }
    let products = |side: usize| {
        let chains = placed.chains.iter().zip(&members).filter(|(_, member)| member[side]);
        chains.map(|(chain, _)| chain[0].component.definition).collect::<rustc_hash::FxHashSet<Term>>()
    };
    if let Some(side) = (0..things.len()).find(|&side| products(side).is_empty()) {
        return Err(Lack::new(things[side], "is no part, assembly or usage with a solid"));
    }
    if products(0).is_disjoint(&products(1)) {
        return Err(Lack::new(required, "is about things that are in no one assembly"));
    }
    Ok(None)
}

fn is_one_product(placed: &PlacedShapes, a: usize, b: usize) -> bool {
    placed.chains[a][0].component.definition == placed.chains[b][0].component.definition
}

/// The usages that a nested usage goes through, from the outermost. Anything else stands for itself.
fn usages_of(reader: &mut Reader<'_>, thing: Term, depth: usize) -> Vec<Term> {
    match ["oam:outerUsage", "oam:innerUsage"].map(|property| reader.value(thing, property)) {
        [Some(outer), Some(inner)] if depth < MAX_NESTING => {
            let mut way = usages_of(reader, outer, depth + 1);
            if way.len() < MAX_NESTING {
                way.extend(usages_of(reader, inner, depth + 1));
            }
            way
        }
        _ => vec![thing],
    }
}

fn leads_through(chain: &[Link], way: &[Term]) -> bool {
    let is_named =
        |(link, &term): (&Link, &Term)| link.component.definition == term || link.component.usage == Some(term);
    chain.windows(way.len()).any(|links| links.iter().zip(way).all(is_named))
}
