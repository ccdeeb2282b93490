//! Finds the one copy that an artifact, usage or nested usage names within an assembly.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::assembly::analysis::Reader;
use crate::assembly::geometry::{self, Lack, Read};
use crate::assembly::structure::{Component, Structure};
use crate::graph::Term;
use crate::mechanics::kinematics::Frame;

/// The way down from an assembly, as positions in the lists of components.
pub type Path = SmallVec<[usize; 2]>;

#[derive(Default)]
pub struct Layout {
    /// The components of each assembly.
    lists: FxHashMap<Term, Vec<Component>>,
    /// Where an assembly lists a usage or definition; `None` if it does so several times.
    positions: FxHashMap<(Term, Term), Option<usize>>,
    holders: FxHashMap<Term, SmallVec<[Term; 2]>>,
}

fn names(component: &Component) -> impl Iterator<Item = Term> + use<> {
    component.usage.into_iter().chain([component.definition])
}

impl Layout {
    pub fn new(structure: &Structure) -> Layout {
        let mut layout = Layout::default();
        layout.positions.reserve(structure.top_down.len());
        layout.holders.reserve(structure.top_down.len());
        for &artifact in &structure.top_down {
            layout.add(artifact, structure.components(artifact).to_vec());
        }
        layout
    }

    fn add(&mut self, assembly: Term, list: Vec<Component>) {
        for (position, component) in list.iter().enumerate() {
            for name in names(component) {
                self.positions.entry((assembly, name)).and_modify(|known| *known = None).or_insert_with(|| {
                    self.holders.entry(name).or_default().push(assembly);
                    Some(position)
                });
            }
        }
        if !list.is_empty() {
            self.lists.insert(assembly, list);
        }
    }

    /// Gives an assembly other components, and returns those that it had.
    pub fn replace(&mut self, assembly: Term, list: Vec<Component>) -> Vec<Component> {
        let before = self.lists.remove(&assembly).unwrap_or_default();
        for name in before.iter().flat_map(names) {
            if self.positions.remove(&(assembly, name)).is_some() {
                self.holders.entry(name).or_default().retain(|holder| *holder != assembly);
            }
        }
        self.add(assembly, list);
        before
    }

    pub fn components(&self, artifact: Term) -> &[Component] {
        self.lists.get(&artifact).map_or(&[], Vec::as_slice)
    }

    /// The assemblies that list an artifact or usage.
    pub fn holders(&self, thing: Term) -> &[Term] {
        self.holders.get(&thing).map_or(&[], SmallVec::as_slice)
    }

    /// The assemblies that have it as the definition of a component. A usage may have been given components too.
    fn parents(&self, artifact: Term) -> impl Iterator<Item = Term> {
        let has = move |&holder: &Term| {
            self.positions[&(holder, artifact)].is_none_or(|at| self.components(holder)[at].definition == artifact)
        };
        self.holders(artifact).iter().copied().filter(has)
    }

    pub fn is_root(&self, artifact: Term) -> bool {
        self.parents(artifact).next().is_none()
    }

    /// Sorts assemblies so that each lies in a later level than those in it. Whatever holds one must be among them.
    /// `None` if there is a cycle.
    pub fn levels(&self, assemblies: &[Term]) -> Option<Vec<Vec<Term>>> {
        let mut waiting: FxHashMap<Term, usize> = FxHashMap::default();
        assemblies
            .iter()
            .flat_map(|&inner| self.parents(inner))
            .for_each(|outer| *waiting.entry(outer).or_default() += 1);
        let mut level: Vec<Term> = assemblies.iter().copied().filter(|one| !waiting.contains_key(one)).collect();
        let mut levels = Vec::new();
        while !level.is_empty() {
            let is_ready = |&outer: &Term| *waiting.entry(outer).and_modify(|left| *left -= 1).or_default() == 0;
            let next = level.iter().flat_map(|&inner| self.parents(inner)).filter(is_ready).collect();
            levels.push(std::mem::replace(&mut level, next));
        }
        waiting.values().all(|&left| left == 0).then_some(levels)
    }

    /// The things and all the assemblies that hold one of them, nearest first.
    pub fn upwards(&self, things: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<Term> = things.into_iter().filter(|&thing| seen.insert(thing)).collect();
        let mut next = 0;
        while let Some(thing) = found.get(next) {
            found.extend(self.holders.get(thing).into_iter().flatten().filter(|&&holder| seen.insert(holder)));
            next += 1;
        }
        found
    }

    pub fn along(&self, mut assembly: Term, path: &[usize]) -> impl Iterator<Item = &Component> {
        path.iter().map(move |&position| {
            let component = &self.components(assembly)[position];
            assembly = component.definition;
            component
        })
    }

    pub fn definition_at(&self, assembly: Term, path: &[usize]) -> Term {
        self.along(assembly, path).last().map_or(assembly, |component| component.definition)
    }

    /// Carries the coordinates at the end of the path to the assembly's.
    pub fn frame(&self, reader: &mut Reader<'_>, assembly: Term, path: &[usize]) -> Read<Frame> {
        let place = |frame: Frame, component| Ok(frame.compose(&geometry::placement(reader, component)?));
        self.along(assembly, path).try_fold(Frame::default(), place)
    }

    pub fn locate(&self, reader: &mut Reader<'_>, assembly: Term, thing: Term) -> Read<Path> {
        const MOST_NESTED: usize = 100_000;
        let (mut path, mut within, mut pending) = (Path::new(), assembly, vec![thing]);
        for _ in 0..MOST_NESTED {
            let Some(next) = pending.pop() else { return Ok(path) };
            if let Some(inner) = geometry::link(reader, next, "oam:innerUsage")? {
                let outer = geometry::link(reader, next, "oam:outerUsage")?;
                pending.extend([inner, geometry::required(outer, next, "oam:outerUsage")?]);
            } else {
                let steps = self.search(within, next)?;
                within = self.definition_at(within, &steps);
                path.extend(steps);
            }
        }
        Err(Lack::new(thing, "is nested in itself"))
    }

    /// Searches upwards, since a thing has few holders and an assembly many components.
    pub fn search(&self, assembly: Term, thing: Term) -> Read<Path> {
        let several = || Lack::new(thing, "occurs more than once in the assembly");
        if let Some(position) = self.positions.get(&(assembly, thing)) {
            return position.map(|position| Path::from_slice(&[position])).ok_or_else(several);
        }
        let (mut below, mut pending) = (FxHashMap::<Term, Option<Term>>::default(), vec![thing]);
        while let Some(inner) = pending.pop() {
            let holders: SmallVec<[Term; 2]> = match inner {
                _ if inner == assembly => continue,
                _ if inner == thing => self.holders(inner).into(),
                _ => self.parents(inner).collect(),
            };
            for holder in holders {
                match below.entry(holder) {
                    Entry::Occupied(mut known) => *known.get_mut() = None,
                    Entry::Vacant(new) => {
                        new.insert(Some(inner));
                        pending.push(holder);
                    }
                }
            }
        }
        let (mut path, mut holder) = (Path::new(), assembly);
        while holder != thing {
            let inner =
                below.get(&holder).ok_or_else(|| Lack::new(thing, "is not in the assembly"))?.ok_or_else(several)?;
            path.push(self.positions[&(holder, inner)].ok_or_else(several)?);
            holder = inner;
        }
        Ok(path)
    }
}
