//! The mobility analysis as a whole: it studies the assemblies level by level, states the results, and keeps what the
//! next edit needs. A first run and a run after an edit differ only in the assemblies that they reach.

use rustc_hash::FxHashMap;

use super::machine::Setting;
use super::product::Product;
use super::state_assemblies::{self, Told};
use super::study::Studies;
use super::{state_connections, state_sets};
use crate::assembly::analysis::Reader;
use crate::assembly::geometry::Lack;
use crate::graph::Term;

/// An assembly of no more bodies and connections is expanded whole, so that its findings name parts.
/// The models of the unit tests are small, and are to try the summaries all the same.
pub const MOST_IN_DETAIL: usize = if cfg!(test) { 0 } else { 200 };

pub struct Ledger {
    product: Product,
    studies: Studies,
    /// For the assemblies of which there is something to tell.
    told: FxHashMap<Term, Told>,
}

impl Ledger {
    pub fn open(reader: &mut Reader<'_>, product: Product, most_in_detail: usize) -> Ledger {
        let definitions = product.levels.iter().flatten().map(|assembly| &product.definitions[assembly]);
        let connections: Vec<_> = definitions.flat_map(|own| &own.connections).collect();
        reader.map(&connections, |reader, one| reader.within(one.term, |reader| state_connections::own(reader, one)));
        for (&association, lack) in &product.unchecked {
            reader.within(association, |reader| state_unchecked(reader, association, lack));
        }
        let mut ledger = Ledger { product, studies: Studies::new(most_in_detail), told: FxHashMap::default() };
        ledger.study(reader, &[]);
        ledger
    }

    /// Returns whether it could follow the edit.
    pub fn amend(reader: &mut Reader<'_>, ledger: &mut Ledger, stale: &[Term]) -> bool {
        let Some(reach) = ledger.product.follow_edit(reader, stale) else { return false };
        for &association in &reach.associations {
            reader.anew(association, |reader| {
                if let Some(connection) = ledger.product.connection(reader.terms(), association) {
                    state_connections::own(reader, connection);
                } else if let Some(lack) = ledger.product.unchecked.get(&association) {
                    state_unchecked(reader, association, lack);
                }
            });
        }
        if ledger.product.levels.is_empty() && reach.dissolved.is_empty() {
            return true;
        }
        // Which assemblies are too large depends on all the others.
        ledger.studies.are_within_limits() && {
            ledger.study(reader, &reach.dissolved);
            ledger.studies.are_within_limits()
        }
    }

    fn study(&mut self, reader: &mut Reader<'_>, dissolved: &[Term]) {
        let (Ledger { product, studies, told }, mut sets_differ) = (self, false);
        let mut tell = |all: &mut FxHashMap<Term, Told>, assembly: Term, now: Told| {
            let before = all.remove(&assembly).unwrap_or_default();
            sets_differ |= before.sets != now.sets || !now.sets.is_empty() && before.size != now.size;
            all.extend((!now.is_empty()).then_some((assembly, now)));
        };
        for &assembly in dissolved {
            reader.anew(assembly, |_| studies.forget(assembly));
            tell(told, assembly, Told::default());
        }
        studies.begin(product);
        for level in &product.levels {
            level.iter().for_each(|&assembly| studies.admit(product, assembly));
            let results = reader.map(level, |reader, &assembly| {
                reader.anew(assembly, |reader| {
                    studies.examine(product, assembly, Setting::CLOSED, |study| {
                        state_assemblies::all(reader, product, told, study)
                    })
                })
            });
            for (&assembly, (outcome, now)) in level.iter().zip(results) {
                studies.record(assembly, outcome);
                tell(told, assembly, now);
            }
        }
        if sets_differ {
            let sets = told.values().flat_map(|told| told.sets.iter().map(|set| (set, told.size)));
            reader.anew(reader.piece_of("aux:jointSet"), |reader| state_sets::first(reader, sets));
        }
    }
}

fn state_unchecked(reader: &mut Reader<'_>, association: Term, lack: &Lack) {
    state_connections::lack_of(reader, "aux:mateLacks", association, lack, &Default::default());
}
