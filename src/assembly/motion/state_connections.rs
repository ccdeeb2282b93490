//! States what each connection's own pair and mates say, for the rules to judge.

use std::sync::Arc;

use super::connection::{Connection, Kind, left_by};
use super::mates::{Effect, PlacedMate};
use super::pairs::Law;
use crate::assembly::analysis::{Reader, count, text};
use crate::assembly::geometry::{Lack, Read};
use crate::engine::Bound;
use crate::graph::{Fact, Term};
use crate::mechanics::kinematics::{Freedoms, PairKind, in_figures};

pub fn lack_of(reader: &mut Reader<'_>, word: &str, thing: Term, lack: &Lack, premises: &Arc<[Fact]>) {
    reader.state(word, vec![Bound::Term(thing), Bound::Term(lack.about), text(&lack.text)], premises);
}

fn lack(reader: &mut Reader<'_>, word: &str, connection: &Connection, lack: &Lack) {
    lack_of(reader, word, connection.term, lack, &connection.premises);
}

fn offset(millimetres: f64, degrees: f64) -> String {
    let shown =
        [(millimetres, 2e-4, " mm"), (degrees, 0.005, "°")].into_iter().filter(|&(value, noise, _)| value > noise);
    let figures = |value: f64| if value < 0.001 { format!("{value:.4}") } else { in_figures(value) };
    shown.map(|(value, _, unit)| figures(value) + unit).collect::<Vec<_>>().join(" and ")
}

/// The connection, the mate, its name and its two features.
fn about(connection: &Connection, mate: &PlacedMate) -> Vec<Bound> {
    let [first, second] = mate.features.map(Bound::Term);
    vec![Bound::Term(connection.term), Bound::Term(mate.term), text(mate.name), first, second]
}

/// All that can be said of a connection without its assembly.
pub fn own(reader: &mut Reader<'_>, connection: &Connection) {
    geometry(reader, connection);
    if connection.joined.len() == 2 {
        freedoms(reader, connection, |part| part);
    }
}

/// Each mate against its geometry.
fn geometry(reader: &mut Reader<'_>, connection: &Connection) {
    let term = Bound::Term(connection.term);
    reader.state("aux:analysed", vec![term.clone()], &connection.premises);
    if connection.is_inferred {
        return;
    }
    for mate in &connection.mates {
        let with = |detail: String| about(connection, mate).into_iter().chain([text(&detail)]).collect();
        match &mate.effect {
            Effect::Grips => {}
            Effect::Leaves { residual, is_satisfied: false, .. } => {
                reader.state("aux:mateOff", with(offset(residual.millimetres, residual.degrees)), &mate.premises);
            }
            Effect::Leaves { residual, .. } => {
                if let Some(size) = residual.unchecked {
                    lack(
                        reader,
                        "aux:mateLacks",
                        connection,
                        &Lack::needs(mate.term, &format!("the {size} of its features")),
                    );
                }
            }
            Effect::Unsuitable([first, second]) => {
                reader.state("aux:mateUnsuited", with(format!("a {first} and a {second}")), &mate.premises);
            }
            Effect::Unknown(cause) => lack(reader, "aux:mateLacks", connection, cause),
        }
    }
    for [millimetres, degrees] in connection.pairs.iter().filter_map(|pair| pair.frames_apart) {
        reader.state("aux:framesApart", vec![term.clone(), text(&offset(millimetres, degrees))], &connection.premises);
    }
}

/// The mates that cross between bodies against the stated kind and pair.
pub fn freedoms(reader: &mut Reader<'_>, connection: &Connection, body: impl Fn(usize) -> usize) {
    let term = Bound::Term(connection.term);
    let groups = connection.groups(body);
    let unplaced = connection.holding().filter(|mate| mate.ends.is_none());
    let mates: Vec<&PlacedMate> = groups.values().flatten().copied().chain(unplaced).collect();
    let kinds: Option<Vec<PairKind>> = connection.pairs.iter().map(|pair| pair.kind).collect();
    let state = |reader: &mut Reader<'_>, word: &str, name: &str, freedoms: usize| {
        reader.state(word, vec![term.clone(), text(name), count(freedoms)], &connection.premises);
    };
    match kinds.as_deref() {
        _ if connection.kind == Kind::NoContact => {}
        Some(&[]) if groups.len() == 1 && connection.kind != Kind::Fixed => {
            if let Ok(left) = left_by(mates) {
                state(reader, "aux:matedAs", left.recognise().map_or("unnamed", PairKind::name), left.count());
            }
        }
        Some(kinds @ [first, ..]) => {
            if kinds.len() == 1 {
                state(reader, "aux:pairedAs", first.name(), first.freedom_count());
            }
            // A mesh's mates locate the teeth, and say nothing of how they roll.
            let is_mesh = kinds.iter().any(|kind| matches!(kind, PairKind::Gear | PairKind::RackAndPinion));
            if !is_mesh
                && !mates.is_empty()
                && !connection.is_inferred
                && let Err(cause) = compare(reader, connection, *first, &mates)
            {
                lack(reader, "aux:comparisonLacks", connection, &cause);
            }
        }
        _ => {}
    }
}

fn compare(reader: &mut Reader<'_>, connection: &Connection, kind: PairKind, mates: &[&PlacedMate]) -> Read<()> {
    let stated = connection.pairs.iter().map(|pair| match pair.law.as_ref().map_err(Lack::clone)? {
        Law::Pair(law) => law.freedoms().map_err(Lack::of(pair.term)),
        Law::AsMated(left) => Ok(left.clone()),
        Law::Mesh(_) => Err(Lack::new(pair.term, "is a mesh")),
    });
    let stated = stated
        .collect::<Read<Vec<_>>>()
        .map(|mut spaces| if spaces.len() == 1 { spaces.remove(0) } else { Freedoms::intersection(&spaces) });
    let left = left_by(mates.iter().copied());
    // No mate can say that something rolls, or advances as it turns.
    let may_leave = match kind {
        PairKind::Screw => 2,
        PairKind::RollingCurve | PairKind::RollingSurface => 6,
        _ => kind.freedom_count(),
    };
    let term = Bound::Term(connection.term);
    let disagree = |reader: &mut Reader<'_>, left: &Freedoms| {
        reader.state(
            "aux:matesLeave",
            vec![term.clone(), text(kind.name()), text(&left.to_string())],
            &connection.premises,
        );
    };
    let stated = match (stated, &left) {
        (Ok(stated), _) => stated,
        (Err(_), Ok(left))
            if connection.pairs.len() == 1
                && (may_leave == kind.freedom_count() || left.count() < kind.freedom_count())
                && left.recognise() != Some(kind.first_order()) =>
        {
            disagree(reader, left);
            return Ok(());
        }
        (Err(cause), _) => return Err(cause),
    };
    let (known, spaces): (Vec<&PlacedMate>, Vec<Freedoms>) =
        mates.iter().filter_map(|&mate| Some((mate, mate.freedoms().ok()?))).unzip();
    let Some(difference) = stated.disagreement_with(&spaces) else { return left.map(drop) };
    // The mates that are known can only prove that too little is left.
    let left =
        if difference.missing.is_empty() { left? } else { left.unwrap_or_else(|_| Freedoms::intersection(&spaces)) };
    if difference.missing.is_empty() && left.count() <= may_leave && connection.pairs.len() == 1 {
        return Ok(());
    }
    disagree(reader, &left);
    for missing in difference.missing.iter().take(1) {
        for mate in missing.removed_by.iter().map(|&mate| known[mate]) {
            let args = about(connection, mate).into_iter().chain([text(&missing.motion.to_string())]);
            reader.state("aux:mateRemoves", args.collect(), &mate.premises);
        }
    }
    for extra in &difference.extra {
        reader.state("aux:matesAlsoLeave", vec![term.clone(), text(&extra.to_string())], &connection.premises);
    }
    Ok(())
}
