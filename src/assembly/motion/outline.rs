//! The product one level at a time, for drawing it. Joints are read only for the level that is asked for, and a
//! faulty hierarchy is still shown.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ANALYSIS;
use super::connection::{Connection, Kind, left_by};
pub use super::housing::WHOLE_MODEL;
use super::layout::{Layout, Path};
use crate::assembly::amounts::{AS_REQUIRED, Lists, number};
use crate::assembly::analysis::{Reader, Words};
use crate::assembly::bom;
use crate::assembly::structure::{Component, Structure, oam};
use crate::graph::vocabulary::BUILT_IN_AUX;
use crate::graph::{Access, Predicate, Term, Window, local_name};
use crate::{Error, Model};

/// Its top is [`WHOLE_MODEL`], which holds all that nothing else does.
pub struct Outline {
    structure: Structure,
    layout: Layout,
    /// Why the parts cannot be counted.
    pub fault: Option<Error>,
}

/// A line of an assembly's own parts list.
pub struct Row {
    pub definition: Term,
    /// With its local name, if another line has the same label.
    pub name: String,
    pub usages: Vec<Term>,
    pub amount: String,
    pub is_single: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Hold {
    Rigid,
    Moving,
    /// It can open, has no contact, or is not known.
    Open,
}

pub struct Joint {
    pub term: Term,
    pub kind: String,
    pub hold: Hold,
    pub is_inferred: bool,
    /// `None` is the ground.
    pub ends: Vec<Option<Path>>,
}

impl Outline {
    pub fn read(model: &Model) -> Outline {
        let (mut structure, fault) = match bom::structure(model) {
            Ok(structure) => (structure, None),
            Err(fault) => (Structure::read_past_faults(model.facts()).0, Some(fault)),
        };
        structure.adopt(WHOLE_MODEL, &structure.roots.clone());
        Outline { layout: Layout::new(&structure), structure, fault }
    }

    pub fn components(&self, artifact: Term) -> &[Component] {
        self.structure.components(artifact)
    }

    pub fn is_assembly(&self, artifact: Term) -> bool {
        !self.components(artifact).is_empty()
    }

    /// Every artifact, each before its components.
    pub fn artifacts(&self) -> &[Term] {
        &self.structure.top_down[1..]
    }

    /// The model's one product, or else the model as a whole.
    pub fn top(&self) -> Term {
        let mut products = self.components(WHOLE_MODEL).iter().filter(|root| self.is_assembly(root.definition));
        match (products.next(), products.next()) {
            (Some(only), None) => only.definition,
            _ => WHOLE_MODEL,
        }
    }

    /// The assemblies that list an artifact or usage. Anything else has none.
    pub fn holders(&self, thing: Term) -> &[Term] {
        self.layout.holders(thing)
    }

    pub fn upwards(&self, things: Vec<Term>) -> Vec<Term> {
        self.layout.upwards(things)
    }

    /// The assemblies in which an artifact, usage or association is seen. An assembly is seen in itself.
    pub fn homes(&self, model: &Model, thing: Term) -> Option<Vec<Term>> {
        match self.holders(thing) {
            _ if self.is_assembly(thing) => Some(vec![thing]),
            [] => Some(association_homes(model, thing)).filter(|homes| !homes.is_empty()),
            holders => Some(holders.iter().copied().filter(|&holder| holder != WHOLE_MODEL).collect()),
        }
    }

    pub fn name(&self, model: &Model, artifact: Term) -> String {
        if artifact == WHOLE_MODEL { "The whole model".into() } else { model.title(artifact) }
    }

    /// A usage without a name of its own goes by its definition's.
    pub fn component_name(&self, model: &Model, name: Term) -> String {
        let is_unnamed = name != WHOLE_MODEL && name.is_blank() && model.names().label(name).is_none();
        let definition = is_unnamed.then(|| model.facts().object(name, oam(model.facts(), "usageOf"))).flatten();
        self.name(model, definition.unwrap_or(name))
    }

    /// Whether it has so few components, with those of every copy of its subassemblies.
    pub fn has_at_most(&self, top: Term, most: usize) -> bool {
        let (mut count, mut pending) = (0, vec![top]);
        while let Some(artifact) = pending.pop() {
            count += self.components(artifact).len();
            if count > most {
                return false;
            }
            pending.extend(self.components(artifact).iter().map(|component| component.definition));
        }
        true
    }

    pub fn is_rigid(model: &Model, assembly: Term) -> bool {
        let facts = model.facts();
        facts.object(assembly, oam(facts, "mobility")).is_some_and(|mobility| facts.terms.text(mobility) == "0")
    }

    /// The lines for a range of the components. Each counts all of its definition in the assembly.
    pub fn rows(&self, model: &Model, assembly: Term, range: &Range<usize>) -> Vec<Row> {
        let mut shown: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
        for component in self.components(assembly).iter().take(range.end).skip(range.start) {
            shown.entry(component.definition).or_default().extend(component.usage);
        }
        let components = self.components(assembly).iter().filter(|component| shown.contains_key(&component.definition));
        let portions = Lists::new(model, &self.structure).portions_of(components);
        let mut namesakes: FxHashMap<String, usize> = FxHashMap::default();
        shown.keys().for_each(|&definition| *namesakes.entry(model.title(definition)).or_default() += 1);
        let rows = portions.into_iter().map(|portion| {
            let count = number(&portion.count);
            let mut amount = match portion.unit {
                Some(AS_REQUIRED) => AS_REQUIRED.into(),
                Some(unit) => format!("{count} {unit}"),
                None => format!("× {count}"),
            };
            if let Some(cut) = portion.cut {
                amount += &format!(", cut to {}{}", number(&cut.length), if cut.has_unit { " mm" } else { "" });
            }
            let usages = shown.remove(&portion.definition).unwrap_or_default();
            let (mut name, local) =
                (model.title(portion.definition), local_name(model.facts().terms.text(portion.definition)));
            if namesakes[&name] > 1 && !local.is_empty() {
                name = if local.starts_with(&name) { local.into() } else { format!("{name} ({local})") };
            }
            Row { definition: portion.definition, name, usages, is_single: amount == "× 1", amount }
        });
        rows.collect()
    }

    /// The associations that name something in these components, whichever assembly they belong to.
    fn associations_at(model: &Model, structure: &Structure, components: &[Component]) -> Vec<Term> {
        let facts = model.facts();
        let [associates, outer] = ["associates", "outerUsage"].map(|name| oam(facts, name));
        let naming =
            |property: Term, thing: Term| facts.triples(None, Some(property), Some(thing)).map(|triple| triple[0]);
        let names = |component: &Component| component.usage.into_iter().chain([component.definition]);
        let mut pending: Vec<Term> = components.iter().flat_map(names).collect();
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(thing) = pending.pop() {
            if seen.insert(thing) {
                found.extend(naming(associates, thing).map(|association| facts.equality.representative(association)));
                pending.extend(structure.components(thing).iter().flat_map(names).chain(naming(outer, thing)));
            }
        }
        found
    }

    /// An assembly's own joints at a range of its components, and the associations whose very parts are unknown.
    pub fn joints(&self, model: &Model, assembly: Term, range: &Range<usize>) -> (Vec<Joint>, Vec<Term>) {
        let (facts, components) = (model.facts(), self.components(assembly));
        let words = Words::find(&facts.terms, ANALYSIS.reads);
        let mut reader = Reader::new(facts, &words);
        let shown = &components[range.start.min(components.len())..range.end.min(components.len())];
        let mut own = if assembly == WHOLE_MODEL || shown.len() < components.len() {
            let mut found = Outline::associations_at(model, &self.structure, shown);
            found.retain(|&association| match association_homes(model, association)[..] {
                [] => assembly == WHOLE_MODEL && reader.peek("aux:generic", &[association]).is_empty(),
                ref homes => homes.contains(&assembly),
            });
            found
        } else {
            across_home(model, 1, assembly)
        };
        own.sort_by_key(|&association| facts.terms.order(association));
        own.dedup();
        let (mut joints, mut unplaced) = (Vec::new(), Vec::new());
        for term in own {
            let Ok(connection) = Connection::read(&mut reader, &self.layout, assembly, term) else {
                unplaced.push(term);
                continue;
            };
            let ends: Vec<Option<Path>> =
                connection.joined.iter().map(|&part| connection.parts[part].clone()).collect();
            if ends.iter().flatten().any(|path| path.first().is_none_or(|first| range.contains(first))) {
                let (kind, hold) = kind(&connection);
                joints.push(Joint { term, kind, hold, is_inferred: connection.is_inferred, ends });
            }
        }
        (joints, unplaced)
    }
}

/// The other column of the `aux:home` facts that have `key` in this one.
fn across_home(model: &Model, column: usize, key: Term) -> Vec<Term> {
    let facts = model.facts();
    let home =
        facts.terms.find_named(BUILT_IN_AUX, "home").and_then(|name| facts.relation(Predicate::Auxiliary(name, 2)));
    let Some(home) = home else { return Vec::new() };
    let rows = home.lookup(&facts.terms, Access::on(1 << column), &[key], Window::LIVE);
    let mut found: Vec<Term> = rows.map(|row| home.args(row)[1 - column]).collect();
    found.sort_by_key(|&term| facts.terms.order(term));
    found
}

fn association_homes(model: &Model, association: Term) -> Vec<Term> {
    across_home(model, 0, association)
}

/// The stated pair, or else the one that the mates leave.
fn kind(connection: &Connection) -> (String, Hold) {
    let stated: Vec<_> = connection.pairs.iter().filter_map(|pair| pair.kind).collect();
    let has_two_sides = connection.groups(|part| part).len() == 1;
    let left = has_two_sides.then(|| left_by(connection.holding()).ok()).flatten();
    let (name, hold) = match (connection.kind, &stated[..], left) {
        (Kind::Fixed, ..) => ("fixed".into(), Hold::Rigid),
        (Kind::NoContact, ..) => ("no contact".into(), Hold::Open),
        (_, [_, ..], _) => {
            let is_rigid = stated.iter().all(|kind| kind.freedom_count() == 0);
            let names: Vec<&str> = stated.iter().map(|kind| kind.name()).collect();
            (names.join(" + "), if is_rigid { Hold::Rigid } else { Hold::Moving })
        }
        (_, _, Some(left)) if left.count() == 0 => ("held by mates".into(), Hold::Rigid),
        (_, _, Some(left)) => {
            let unnamed = || crate::words::plural(left.count(), "freedom");
            (left.recognise().map_or_else(unnamed, |kind| kind.name().into()), Hold::Moving)
        }
        (Kind::Movable, ..) => ("movable".into(), Hold::Moving),
        _ => (if connection.is_inferred { "contact" } else { "connection" }.into(), Hold::Open),
    };
    match connection.kind {
        Kind::Intermittent => (format!("intermittent {name}"), Hold::Open),
        _ => (name, hold),
    }
}
