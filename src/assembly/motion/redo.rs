//! Brings a product up to date after an edit. What the edit names is read again, and the assemblies above it are
//! surveyed again. Each step answers `None` where it cannot follow the edit, and then all is read afresh.

use rustc_hash::FxHashSet;

use super::connection::{Connection, Kind};
use super::housing::{Address, WHOLE_MODEL};
use super::mates::{Effect, PlacedMate};
use super::pairs::{Law, StatedPair};
use super::product::{Product, hierarchy};
use crate::assembly::analysis::Reader;
use crate::assembly::structure::{Component, ListReader};
use crate::graph::{Term, Terms, local_name};

/// How far an edit has reached. The assemblies to study again are the product's `levels`.
#[derive(Default)]
pub struct Reach {
    /// Those that have been read again.
    pub associations: FxHashSet<Term>,
    /// The assemblies that have lost their last component.
    pub dissolved: Vec<Term>,
    /// Those that have changed themselves, and not just by what they hold.
    assemblies: FxHashSet<Term>,
}

impl Product {
    /// `stale` are the things whose facts have changed, or for which something was looked up that has.
    pub fn follow_edit(&mut self, reader: &mut Reader<'_>, stale: &[Term]) -> Option<Reach> {
        let mut reach = Reach::default();
        reach.assemblies.extend(stale.iter().filter(|thing| self.definitions.contains_key(thing)));
        let lists = self.changed_lists(reader, stale)?;
        self.follow_fasteners(reader, stale, &mut reach);
        let has_moved = self.follow_addresses(reader, stale, &mut reach);
        let mut unread = reach.associations.clone();
        if has_moved || !lists.is_empty() {
            self.rearrange(reader.terms(), lists, &mut unread, &mut reach)?;
        } else {
            unread.retain(|&association| self.refresh(reader, association).is_none());
        }
        self.read_again(reader, &unread, &mut reach)?;

        let mut claimed: Vec<Term> = reach.dissolved.iter().flat_map(|&assembly| self.dissolve(assembly)).collect();
        for assembly in self.levels_above(&reach.assemblies)?.concat() {
            claimed.extend(self.survey(reader, assembly));
        }
        reach.assemblies.extend(claimed.into_iter().flat_map(|thing| self.layout.holders(thing)));
        self.levels = self.levels_above(&reach.assemblies)?;
        reader.take_premises();
        // Without associations nothing at all is stated. And a piece is either an assembly or an association.
        let is_both = |thing: &Term| self.definitions.contains_key(thing) && !self.housing.homes(*thing).is_empty();
        let mut reached = self.levels.iter().flatten().chain(&reach.dissolved).chain(&reach.associations);
        (!self.housing.is_empty() && !reached.any(is_both)).then_some(reach)
    }

    /// Its assembly, and its position there.
    fn place_of(&self, terms: &Terms, association: Term) -> Option<(Term, usize)> {
        let home = *self.housing.homes(association).first()?;
        let connections = &self.definitions.get(&home)?.connections;
        Some((home, connections.binary_search_by_key(&terms.order(association), |one| terms.order(one.term)).ok()?))
    }

    pub fn connection(&self, terms: &Terms, association: Term) -> Option<&Connection> {
        self.place_of(terms, association).map(|(home, position)| &self.definitions[&home].connections[position])
    }

    fn levels_above(&self, assemblies: &FxHashSet<Term>) -> Option<Vec<Vec<Term>>> {
        let mut above = self.layout.upwards(assemblies.iter().copied());
        above.retain(|&assembly| !self.layout.components(assembly).is_empty());
        self.layout.levels(&above)
    }

    /// A stale thing may be an assembly, or a usage with another definition or quantity.
    fn changed_lists(&self, reader: &mut Reader<'_>, stale: &[Term]) -> Option<Vec<(Term, Vec<Component>)>> {
        let facts = hierarchy(reader);
        let mut assemblies = FxHashSet::from_iter(stale.iter().copied());
        for &thing in stale {
            let refused =
                reader.within(thing, |reader| ["aux:badNumber", "aux:badUnit"].map(|word| reader.peek(word, &[thing])));
            let is_count = |row: &&[Term]| ["quantity", "amount"].contains(&local_name(facts.terms.text(row[1])));
            if thing.is_literal() || refused.iter().flatten().any(is_count) {
                return None;
            }
            assemblies.extend(self.layout.holders(thing).iter().filter(|&&holder| holder != WHOLE_MODEL));
        }
        let line = |component: &Component| (component.definition, component.usage, component.quantity);
        let (lists, mut changed, mut fault) = (ListReader::new(facts), Vec::new(), None);
        for assembly in assemblies {
            let list = lists.read(assembly, &mut fault);
            if !list.iter().map(line).eq(self.housing.stated(&self.layout, assembly).iter().map(line)) {
                changed.push((assembly, list));
            }
        }
        fault.is_none().then_some(changed)
    }

    fn follow_fasteners(&mut self, reader: &mut Reader<'_>, stale: &[Term], reach: &mut Reach) {
        let now = FxHashSet::from_iter(reader.subjects("aux:fastens"));
        for &thing in stale {
            let has_changed =
                if now.contains(&thing) { self.fasteners.insert(thing) } else { self.fasteners.remove(&thing) };
            if has_changed {
                reach.assemblies.extend(self.layout.holders(thing));
            }
        }
    }

    /// Returns whether an association has come, gone or moved.
    fn follow_addresses(&mut self, reader: &mut Reader<'_>, stale: &[Term], reach: &mut Reach) -> bool {
        let (joining, mut has_moved) = (FxHashSet::from_iter(reader.subjects("aux:joins")), false);
        for &thing in stale {
            let address = joining.get(&thing).and_then(|_| reader.within(thing, |reader| Address::read(reader, thing)));
            let before = self.housing.homes(thing).to_vec();
            reach.associations.extend((address.is_some() || !before.is_empty()).then_some(thing));
            if self.housing.register(thing, address) {
                reach.assemblies.extend(before);
                has_moved = true;
            }
        }
        has_moved
    }

    /// Changes the layout. A path is a list of positions, so all that belongs above a changed list is then unread.
    fn rearrange(
        &mut self,
        terms: &Terms,
        lists: Vec<(Term, Vec<Component>)>,
        unread: &mut FxHashSet<Term>,
        reach: &mut Reach,
    ) -> Option<()> {
        let before = self.housing.close_shelter(&mut self.layout);
        let (mut changed, mut moved) = (FxHashSet::default(), Vec::new());
        for (assembly, list) in lists {
            changed.insert(assembly);
            moved.extend(list.iter().map(|component| component.definition));
            moved.extend(self.layout.replace(assembly, list).iter().map(|component| component.definition));
        }
        self.housing.open_shelter(&mut self.layout, terms);
        for shelter in before.iter().chain(&self.housing.shelter).filter(|_| before != self.housing.shelter) {
            changed.insert(shelter.host);
            moved.extend(&shelter.adopted);
            unread.extend(self.housing.homeless());
        }
        if changed.is_empty() {
            return Some(());
        }
        // A cycle must be found before any path is sought.
        self.levels_above(&changed).filter(|_| !self.coupled.spans_levels)?;
        for &assembly in &changed {
            if self.layout.components(assembly).is_empty() {
                reach.dissolved.push(assembly);
            } else {
                self.definitions.entry(assembly).or_default();
            }
        }
        let above = self.layout.upwards(changed);
        for own in above.iter().filter_map(|assembly| self.definitions.get(assembly)) {
            unread.extend(own.connections.iter().map(|one| one.term).chain(own.unplaced.iter().map(|one| one.0)));
        }
        unread.extend(self.unchecked.keys());
        moved.retain(|&one| self.definitions.get(&one).is_some_and(|own| own.is_root != self.layout.is_root(one)));
        reach.assemblies.extend(above.into_iter().chain(moved));
        Some(())
    }

    /// Reads a connection again, and keeps that if it acts as before, so that its assembly need not be studied again.
    fn refresh(&mut self, reader: &mut Reader<'_>, association: Term) -> Option<()> {
        let (home, position) = self.place_of(reader.terms(), association)?;
        reader.take_premises();
        let now =
            reader.within(association, |reader| Connection::read(reader, &self.layout, home, association)).ok()?;
        let known = &mut self.definitions.get_mut(&home)?.connections[position];
        acts_alike(known, &now).then(|| *known = now)
    }

    fn read_again(&mut self, reader: &mut Reader<'_>, unread: &FxHashSet<Term>, reach: &mut Reach) -> Option<()> {
        reach.associations.extend(unread);
        reach.assemblies.extend(unread.iter().flat_map(|&association| self.housing.homes(association)));
        let coupled = self.coupled_pairs(&reach.assemblies);
        for assembly in &reach.assemblies {
            let Some(own) = self.definitions.get_mut(assembly) else { continue };
            own.connections.retain(|connection| !unread.contains(&connection.term));
            own.unplaced.retain(|(association, _)| !unread.contains(association));
        }
        unread.iter().for_each(|association| _ = self.unchecked.remove(association));
        self.add_connections(reader, &Vec::from_iter(unread.iter().copied()));
        // The couplings are not read again, so each must still find its pairs where they were.
        (self.coupled_pairs(&reach.assemblies) == coupled).then_some(())
    }

    /// Each coupled pair that a connection of these assemblies has, with its assembly.
    fn coupled_pairs(&self, assemblies: &FxHashSet<Term>) -> Vec<[Term; 2]> {
        let mut found = Vec::new();
        for (&home, own) in assemblies.iter().filter_map(|assembly| self.definitions.get_key_value(assembly)) {
            let pairs = own.connections.iter().flat_map(|connection| &connection.pairs);
            found.extend(pairs.filter(|pair| self.coupled.pairs.contains(&pair.term)).map(|pair| [home, pair.term]));
        }
        found.sort_unstable();
        found
    }
}

/// What an assembly's analysis states of a slack connection, a mesh or a joint of several parts cites that
/// connection's facts, so those never count as unchanged.
fn acts_alike(before: &Connection, now: &Connection) -> bool {
    let frame = |one: &Connection| (one.kind, one.is_inferred, one.named, one.is_slack);
    let joins_alike = frame(before) == frame(now)
        && (&before.parts, &before.joined, &before.connectors) == (&now.parts, &now.joined, &now.connectors);
    let is_rigid = now.kind == Kind::Fixed && before.pairs.is_empty() && now.pairs.is_empty();
    let moves_alike = || {
        now.joined.len() <= 2
            && all_alike(&before.mates, &now.mates, mates_alike)
            && all_alike(&before.pairs, &now.pairs, pairs_alike)
    };
    joins_alike && !now.is_slack && (is_rigid || moves_alike())
}

fn all_alike<T>(before: &[T], now: &[T], alike: fn(&T, &T) -> bool) -> bool {
    before.len() == now.len() && before.iter().zip(now).all(|(before, now)| alike(before, now))
}

fn mates_alike(before: &PlacedMate, now: &PlacedMate) -> bool {
    let action = |mate: &PlacedMate| (mate.ends, mate.is_pose, matches!(mate.effect, Effect::Grips), mate.freedoms());
    action(before) == action(now)
}

fn pairs_alike(before: &StatedPair, now: &StatedPair) -> bool {
    let is_same_law = match (&before.law, &now.law) {
        (Ok(Law::Pair(before)), Ok(Law::Pair(now))) => before == now,
        (Ok(Law::AsMated(before)), Ok(Law::AsMated(now))) => before == now,
        (Err(before), Err(now)) => before == now,
        _ => false,
    };
    is_same_law && (before.term, before.kind, before.links, before.mated) == (now.term, now.kind, now.links, now.mated)
}
