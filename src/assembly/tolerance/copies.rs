//! Which copy of a part a name means, and where that copy's features lie.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Obstacle;
use crate::assembly::analysis::Reader;
use crate::assembly::geometry::placement;
use crate::assembly::structure::Component;
use crate::graph::Term;
use crate::mechanics::kinematics::{Frame, Vector};

/// The usages and plain components that lead from an assembly down to one copy.
pub type Path = Vec<Term>;

/// Stands for an assembly that holds all that is in no other.
pub const WORLD: Term = Term::NONE;
/// Ends the search in a containment cycle.
const MAX_DEPTH: usize = 200;

#[derive(Clone)]
enum Ways {
    None,
    One(Path),
    Several,
}

pub struct Hierarchy {
    /// For a definition or usage: each assembly that has it, and the step from there.
    holders: FxHashMap<Term, Vec<(Term, Term)>>,
    /// The same, by assembly and then by definition or usage.
    steps: FxHashMap<(Term, Term), Vec<Term>>,
    known: FxHashMap<(Term, Term), Ways>,
}

impl Hierarchy {
    pub fn read(reader: &Reader<'_>) -> Hierarchy {
        let mut entries = Vec::new();
        for row in reader.peek("oam:hasUsage", &[]) {
            entries.push((row[0], row[1], row[1]));
            entries.extend(reader.peek("oam:usageOf", &row[1..]).iter().map(|of| (row[0], of[1], row[1])));
        }
        let used: FxHashSet<_> = entries.iter().map(|&(assembly, thing, _)| (assembly, thing)).collect();
        let plain = reader.peek("cpm:subArtifact", &[]).into_iter().filter(|row| !used.contains(&(row[0], row[1])));
        entries.extend(plain.map(|row| (row[0], row[1], row[1])));
        let (holders, steps, known) = Default::default();
        let mut hierarchy = Hierarchy { holders, steps, known };
        for (assembly, thing, step) in entries {
            hierarchy.holders.entry(thing).or_default().push((assembly, step));
            hierarchy.steps.entry((assembly, thing)).or_default().push(step);
        }
        hierarchy
    }

    fn ways(&mut self, assembly: Term, thing: Term, depth: usize) -> Ways {
        match (self.steps.get(&(assembly, thing)).map(Vec::as_slice), self.known.get(&(assembly, thing))) {
            _ if assembly == thing => return Ways::One(Vec::new()),
            (Some(&[step]), _) => return Ways::One(vec![step]),
            (Some(_), _) => return Ways::Several,
            (None, Some(known)) => return known.clone(),
            (None, None) if depth > MAX_DEPTH => return Ways::None,
            (None, None) => self.known.insert((assembly, thing), Ways::None),
        };
        let holders = self.holders.get(&thing).cloned().unwrap_or_default();
        let mut found = if holders.is_empty() && assembly == WORLD { Ways::One(vec![thing]) } else { Ways::None };
        for (holder, step) in holders {
            found = match (found, self.ways(assembly, holder, depth + 1)) {
                (found, Ways::None) => found,
                (Ways::None, Ways::One(path)) => Ways::One([path, vec![step]].concat()),
                _ => Ways::Several,
            };
        }
        self.known.insert((assembly, thing), found.clone());
        found
    }

    /// The one copy in an assembly that a definition, usage or nested usage names.
    pub fn path(&mut self, reader: &Reader<'_>, mut assembly: Term, name: Term) -> Option<Path> {
        let (mut path, mut pending) = (Vec::new(), vec![name]);
        for _ in 0..MAX_DEPTH {
            let Some(name) = pending.pop() else { return Some(path) };
            let [outer, inner] =
                ["oam:outerUsage", "oam:innerUsage"].map(|word| reader.peek(word, &[name]).first().map(|row| row[1]));
            if let Some((outer, inner)) = outer.zip(inner) {
                pending.extend([inner, outer]);
                continue;
            }
            let Ways::One(steps) = self.ways(assembly, name, 0) else { return None };
            path.extend(steps);
            assembly = definition_of(reader, name);
        }
        None
    }
}

pub fn definition_of(reader: &Reader<'_>, step: Term) -> Term {
    reader.peek("oam:usageOf", &[step]).first().map_or(step, |row| row[1])
}

/// Carries a point and a direction from a copy's coordinates into those of the assembly at the top of its path.
pub fn place(
    reader: &mut Reader<'_>,
    path: &[Term],
    point: Vector,
    direction: Vector,
) -> Result<[Vector; 2], Obstacle> {
    let mut frame = Frame::default();
    for &step in path {
        let definition = definition_of(reader, step);
        let component = Component { definition, usage: (definition != step).then_some(step), quantity: 1 };
        frame =
            frame.compose(&placement(reader, &component).map_err(|lack| Obstacle::missing(lack.about, &lack.text))?);
    }
    Ok([frame.place_point(point), frame.place_direction(direction)])
}
