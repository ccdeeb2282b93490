//! The assembly that each association belongs to. Those without one go to the model's one product, or else to the
//! model as a whole.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::layout::Layout;
use crate::assembly::analysis::Reader;
use crate::assembly::structure::Component;
use crate::graph::{Term, Terms};

/// Stands for the assembly of the associations that no assembly of the model holds.
pub const WHOLE_MODEL: Term = Term::NONE;

/// Where the rules put an association.
#[derive(PartialEq)]
pub enum Address {
    Homes(SmallVec<[Term; 2]>),
    Homeless(Homeless),
}

#[derive(PartialEq)]
pub struct Homeless {
    /// The assemblies that hold something that it names.
    seats: Vec<Term>,
    /// What it names that no assembly holds.
    outsiders: Vec<Term>,
}

/// The assembly that takes the associations without a home, and what it is given as components for that.
#[derive(Clone, PartialEq)]
pub struct Shelter {
    pub host: Term,
    pub adopted: Vec<Term>,
}

#[derive(Default)]
pub struct Housing {
    homes: FxHashMap<Term, SmallVec<[Term; 2]>>,
    homeless: FxHashMap<Term, Homeless>,
    pub shelter: Option<Shelter>,
    /// The artifacts that a product was given because its associations name them.
    pub strays: FxHashSet<Term>,
}

impl Address {
    /// `None` for a generic association, which has no place of its own.
    pub fn read(reader: &Reader<'_>, association: Term) -> Option<Address> {
        let objects = |word: &str, subject: Term| reader.peek(word, &[subject]).into_iter().map(|row| row[1]);
        let has = |word: &str, subject: Term| !reader.peek(word, &[subject]).is_empty();
        if has("aux:generic", association) {
            return None;
        }
        let homes: SmallVec<[Term; 2]> = objects("aux:home", association).collect();
        if !homes.is_empty() && !has("aux:outsider", association) {
            return Some(Address::Homes(homes));
        }
        let named = || objects("oam:associates", association);
        let is_outside = |&thing: &Term| !thing.is_literal() && !has("aux:seat", thing) && !has("oam:Usage", thing);
        Some(Address::Homeless(Homeless {
            seats: named().flat_map(|thing| objects("aux:seat", thing)).collect(),
            outsiders: named().filter(is_outside).collect(),
        }))
    }
}

impl Housing {
    pub fn is_empty(&self) -> bool {
        self.homes.is_empty() && self.homeless.is_empty()
    }

    pub fn homeless(&self) -> impl Iterator<Item = Term> {
        self.homeless.keys().copied()
    }

    /// None for what is no association, and several if the model does not settle it.
    pub fn homes(&self, association: Term) -> &[Term] {
        match (self.homes.get(&association), &self.shelter) {
            (Some(homes), _) => homes,
            (None, Some(shelter)) if self.homeless.contains_key(&association) => std::slice::from_ref(&shelter.host),
            _ => &[],
        }
    }

    /// Returns whether that is another address than before.
    pub fn register(&mut self, association: Term, address: Option<Address>) -> bool {
        let homes = self.homes.remove(&association).map(Address::Homes);
        let is_new = homes.or_else(|| self.homeless.remove(&association).map(Address::Homeless)) != address;
        match address {
            Some(Address::Homes(homes)) => _ = self.homes.insert(association, homes),
            Some(Address::Homeless(homeless)) => _ = self.homeless.insert(association, homeless),
            None => {}
        }
        is_new
    }

    /// The components that the model itself gives an assembly.
    pub fn stated<'l>(&self, layout: &'l Layout, assembly: Term) -> &'l [Component] {
        let (all, shelter) = (layout.components(assembly), self.shelter.as_ref());
        &all[..all.len() - shelter.filter(|shelter| shelter.host == assembly).map_or(0, |one| one.adopted.len())]
    }

    /// Leaves the layout as the model states it, and returns the shelter that there was.
    pub fn close_shelter(&mut self, layout: &mut Layout) -> Option<Shelter> {
        let host = self.shelter.as_ref()?.host;
        layout.replace(host, self.stated(layout, host).to_vec());
        self.strays.clear();
        self.shelter.take()
    }

    pub fn open_shelter(&mut self, layout: &mut Layout, terms: &Terms) {
        if self.homeless.is_empty() {
            return;
        }
        let mut homeless: Vec<_> = self.homeless.iter().collect();
        homeless.sort_by_key(|&(&association, _)| terms.order(association));
        let mut adopted = layout.upwards(homeless.iter().flat_map(|(_, one)| one.seats.iter().copied()));
        adopted.retain(|&top| layout.is_root(top));
        adopted.sort_by_key(|&top| terms.order(top));
        let host = if adopted.len() == 1 { adopted.remove(0) } else { WHOLE_MODEL };
        let mut seen = FxHashSet::default();
        adopted.extend(homeless.iter().flat_map(|(_, one)| &one.outsiders).filter(|&&thing| seen.insert(thing)));
        let plain = adopted.iter().map(|&definition| Component { definition, usage: None, quantity: 1 });
        layout.replace(host, layout.components(host).iter().copied().chain(plain).collect());
        self.strays.extend(adopted.iter().filter(|_| host != WHOLE_MODEL));
        self.shelter = Some(Shelter { host, adopted });
    }
}
