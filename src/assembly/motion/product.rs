//! Every assembly definition with its own connections, each read once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::connection::{Connection, Kind};
use super::couplings::{Coupled, Coupling};
use super::housing::{Address, Housing};
use super::layout::{Layout, Path};
use crate::assembly::analysis::Reader;
use crate::assembly::geometry::{self, Lack, Read};
use crate::assembly::structure::{Component, Fault, Structure};
use crate::graph::{Facts, Term};
use crate::mechanics::kinematics::Frame;

/// What a connection means for a subassembly or a usage that it reaches, wherever else that is used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Claim {
    /// It names something inside.
    Enters,
    /// It fixes all the copies to one thing.
    Clusters,
    /// It joins the copies one by one.
    Separates,
}

#[derive(Default)]
pub struct Definition {
    /// In the order of their names, as `unplaced` is.
    pub connections: Vec<Connection>,
    /// The associations whose very parts are unknown.
    pub unplaced: Vec<(Term, Lack)>,
    pub couplings: Vec<Coupling>,
    /// The couplings that name one of its pairs, and cannot be used.
    pub uncoupled: Vec<(Term, Lack)>,
    /// Those of the components that are subassemblies.
    pub placements: FxHashMap<usize, Read<Frame>>,
    pub is_root: bool,
    /// A coupling from outside names a pair in it.
    pub is_coupled: bool,
    /// It has an association, at any depth.
    pub is_associated: bool,
    /// It has a connection, at any depth.
    pub is_jointed: bool,
    /// It has an inferred association, at any depth.
    pub is_inferred: bool,
    /// Something in it is tied to its ground.
    pub is_anchored: bool,
    /// The component that carries most connections.
    pub base: usize,
    claims: Vec<(Claim, Term)>,
}

#[derive(Default)]
pub struct Product {
    pub layout: Layout,
    pub definitions: FxHashMap<Term, Definition>,
    /// The assemblies to study, each in a later level than those in it. After an edit, only those that it reached.
    pub levels: Vec<Vec<Term>>,
    pub housing: Housing,
    pub coupled: Coupled,
    /// The connectors that realize something.
    pub fasteners: FxHashSet<Term>,
    /// Associations without contact that cannot be compared with the geometry.
    pub unchecked: FxHashMap<Term, Lack>,
    /// How many assemblies make each claim.
    claims: FxHashMap<(Claim, Term), usize>,
}

/// The facts for reading the hierarchy. Classes only make a product of a lone part, in which nothing moves.
pub fn hierarchy<'a>(reader: &mut Reader<'a>) -> &'a Facts {
    reader.facts_by_subject(
        Structure::READS.split_whitespace().filter(|word| !["oam:Part", "oam:Assembly"].contains(word)),
    )
}

impl Product {
    pub fn read(reader: &mut Reader<'_>) -> Read<Product> {
        let in_cycle = |artifact| Lack::new(artifact, "lies in or below a containment cycle");
        let structure = Structure::read(hierarchy(reader)).map_err(|fault| match fault {
            Fault::Cycle(artifact) => in_cycle(artifact),
            Fault::Definition(usage) => Lack::needs(usage, "exactly one oam:usageOf"),
            Fault::Quantity(usage) => Lack::needs(usage, "one whole number as its oam:quantity"),
        })?;
        let mut product = Product { layout: Layout::new(&structure), ..Product::default() };
        product.fasteners.extend(reader.subjects("aux:fastens"));
        let associations = reader.subjects("aux:joins");
        let addresses =
            reader.map(&associations, |reader, &one| reader.within(one, |reader| Address::read(reader, one)));
        associations.iter().zip(addresses).for_each(|(&one, address)| _ = product.housing.register(one, address));
        product.housing.open_shelter(&mut product.layout, reader.terms());

        let host = product.housing.shelter.as_ref().map(|shelter| shelter.host);
        let artifacts = structure.top_down.iter().rev().copied().filter(|&one| Some(one) != host).chain(host);
        let assemblies: Vec<Term> = artifacts.filter(|&one| !product.layout.components(one).is_empty()).collect();
        product.definitions = assemblies.iter().map(|&assembly| (assembly, Definition::default())).collect();
        product.levels = product.layout.levels(&assemblies).ok_or_else(|| in_cycle(assemblies[0]))?;
        product.add_connections(reader, &associations);
        product.read_couplings(reader);
        product.levels.concat().into_iter().for_each(|assembly| _ = product.survey(reader, assembly));
        reader.take_premises();
        Ok(product)
    }

    pub fn is_entered(&self, assembly: Term) -> bool {
        self.claims.contains_key(&(Claim::Enters, assembly))
    }

    pub fn is_fastener(&self, component: &Component) -> bool {
        [component.name(), component.definition].iter().any(|name| self.fasteners.contains(name))
    }

    /// Whether its copies stay together, so that one can stand for all.
    pub fn is_clustered(&self, component: &Component) -> bool {
        let has = |claim| self.claims.contains_key(&(claim, component.name()));
        component.quantity > 1 && (has(Claim::Clusters) || self.is_fastener(component)) && !has(Claim::Separates)
    }

    /// Reads each into its assembly, which must then be surveyed.
    pub(super) fn add_connections(&mut self, reader: &mut Reader<'_>, associations: &[Term]) {
        let all = reader.map(associations, |reader, &association| {
            reader.take_premises();
            reader.within(association, |reader| {
                let read = match *self.housing.homes(association) {
                    [] => return None,
                    [home] => Connection::read(reader, &self.layout, home, association),
                    _ => Err(Lack::new(association, "could belong to several assemblies")),
                };
                Some(read.map_err(|lack| (lack, Kind::of(reader, association))))
            })
        });
        for (&association, read) in associations.iter().zip(all) {
            let homes = self.housing.homes(association);
            match read {
                None => {}
                Some(Ok(one)) => _ = self.definitions.entry(homes[0]).and_modify(|own| own.connections.push(one)),
                Some(Err((lack, Kind::NoContact))) => _ = self.unchecked.insert(association, lack),
                Some(Err((lack, _))) => homes.iter().for_each(|&home| {
                    self.definitions.entry(home).and_modify(|own| own.unplaced.push((association, lack.clone())));
                }),
            }
        }
        reader.take_premises();
    }

    /// Works out what an assembly's place in a larger one depends on, after that of the assemblies in it.
    /// Returns the things on which a first claim is now made, or a last one withdrawn.
    pub(super) fn survey(&mut self, reader: &mut Reader<'_>, assembly: Term) -> Vec<Term> {
        let Some(mut own) = self.definitions.remove(&assembly) else { return Vec::new() };
        let (components, terms) = (self.layout.components(assembly), reader.terms());
        own.connections.sort_by_cached_key(|connection| terms.order(connection.term));
        own.unplaced.sort_by_key(|&(association, _)| terms.order(association));
        own.is_root = self.layout.is_root(assembly);
        own.is_jointed = !own.unplaced.is_empty() || !own.uncoupled.is_empty();
        own.is_associated = own.is_jointed || !own.connections.is_empty();
        own.is_inferred = own.connections.iter().any(|connection| connection.is_inferred);
        own.is_anchored = false;
        let (mut load, mut claims) = (vec![0usize; components.len()], Vec::new());
        for connection in own.connections.iter().filter(|connection| connection.kind != Kind::NoContact) {
            let is_inside = connection.parts.iter().flatten().any(|path| !path.is_empty());
            own.is_jointed |= is_inside;
            own.is_anchored |= is_inside && connection.parts.contains(&None);
            let named = connection.parts[..connection.named].iter().flatten();
            named.filter_map(|path| path.first()).for_each(|&position| load[position] += 1);
            self.gather_claims(assembly, connection, &mut claims);
        }
        own.placements.clear();
        for (position, component) in components.iter().enumerate() {
            let Some(inner) = self.definitions.get(&component.definition) else { continue };
            own.is_associated |= inner.is_associated;
            own.is_jointed |= inner.is_jointed;
            own.is_inferred |= inner.is_inferred;
            own.is_anchored |= inner.is_anchored && component.usage.is_none();
            own.placements.insert(position, reader.within(assembly, |reader| geometry::placement(reader, component)));
        }
        let present = (0..load.len()).rev().filter(|&position| components[position].quantity > 0);
        own.base = present.max_by_key(|&position| load[position]).unwrap_or(0);
        let changed = self.exchange_claims(&mut own, claims);
        self.definitions.insert(assembly, own);
        changed
    }

    /// For what has lost its last component. It returns what [`Product::survey`] does.
    pub(super) fn dissolve(&mut self, assembly: Term) -> Vec<Term> {
        self.definitions.remove(&assembly).map_or(Vec::new(), |mut own| self.exchange_claims(&mut own, Vec::new()))
    }

    fn gather_claims(&self, assembly: Term, connection: &Connection, claims: &mut Vec<(Claim, Term)>) {
        let is_single = |path: &Option<Path>| {
            self.layout.along(assembly, path.as_deref().unwrap_or_default()).all(|step| step.quantity == 1)
        };
        let clusters = || connection.kind == Kind::Fixed && connection.parts.iter().any(is_single);
        for path in connection.parts[..connection.named].iter().flatten() {
            for (depth, step) in self.layout.along(assembly, path).enumerate() {
                if step.quantity > 1 {
                    claims.push((if clusters() { Claim::Clusters } else { Claim::Separates }, step.name()));
                }
                if depth + 1 < path.len() {
                    claims.push((Claim::Enters, step.definition));
                }
            }
        }
    }

    fn exchange_claims(&mut self, own: &mut Definition, mut claims: Vec<(Claim, Term)>) -> Vec<Term> {
        claims.sort_unstable();
        claims.dedup();
        let mut changed = Vec::new();
        for &claim in &claims {
            let count = self.claims.entry(claim).or_default();
            *count += 1;
            changed.extend((*count == 1).then_some(claim.1));
        }
        for claim in std::mem::replace(&mut own.claims, claims) {
            if *self.claims.entry(claim).and_modify(|count| *count -= 1).or_default() == 0 {
                self.claims.remove(&claim);
                changed.push(claim.1);
            }
        }
        changed
    }
}
