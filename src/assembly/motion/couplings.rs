//! The couplings between pairs, each in the lowest assembly that holds both its pairs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::Path;
use super::product::Product;
use crate::assembly::analysis::Reader;
use crate::assembly::geometry::{self, Lack, Read, required};
use crate::graph::Term;

pub struct Coupling {
    pub term: Term,
    /// The driven and the driving pair: the way to its assembly, the pair, and whether its slide is meant.
    pub pairs: [(Path, Term, bool); 2],
    pub ratio: f64,
}

/// What the couplings rest on, besides their own facts.
#[derive(Default)]
pub struct Coupled {
    pub pairs: FxHashSet<Term>,
    /// One of them may lie elsewhere if the hierarchy changes.
    pub spans_levels: bool,
}

/// The assembly of each connection that has a pair.
type Homes = FxHashMap<Term, Vec<Term>>;

impl Product {
    pub(super) fn read_couplings(&mut self, reader: &mut Reader<'_>) {
        let couplings = reader.peek("oam:PairCoupling", &[]);
        let mut homes = Homes::default();
        for (&home, definition) in self.definitions.iter().filter(|_| !couplings.is_empty()) {
            for connection in &definition.connections {
                connection.pairs.iter().for_each(|pair| homes.entry(pair.term).or_default().push(home));
            }
        }
        for term in couplings.into_iter().map(|row| row[0]) {
            let named = ["oam:drivenPair", "oam:drivingPair"].iter().flat_map(|word| reader.peek(word, &[term]));
            let pairs: Vec<Term> = named.map(|row| row[1]).collect();
            self.coupled.pairs.extend(&pairs);
            match self.coupling(reader, &homes, term) {
                Ok((home, coupling)) => {
                    for component in coupling.pairs.iter().flat_map(|(path, ..)| self.layout.along(home, path)) {
                        self.definitions.entry(component.definition).or_default().is_coupled = true;
                        self.coupled.spans_levels = true;
                    }
                    self.definitions.entry(home).or_default().couplings.push(coupling);
                }
                Err(lack) => {
                    self.coupled.spans_levels = true;
                    for home in pairs.iter().filter_map(|pair| homes.get(pair)).flatten() {
                        self.definitions.entry(*home).or_default().uncoupled.push((term, lack.clone()));
                    }
                }
            }
        }
    }

    fn coupling(&self, reader: &mut Reader<'_>, homes: &Homes, term: Term) -> Read<(Term, Coupling)> {
        geometry::spelt_right(reader, term)?;
        let ratio = required(geometry::number(reader, term, "oam:couplingRatio")?, term, "oam:couplingRatio")?;
        let mut side = |property: &str, slides: &str| {
            let pair = required(geometry::link(reader, term, property)?, term, property)?;
            match homes.get(&pair).map(Vec::as_slice) {
                Some(&[home]) => Ok((home, pair, reader.is_true(term, slides))),
                _ => Err(Lack::new(pair, "is coupled, so it must be the pair of exactly one connection")),
            }
        };
        let sides = [side("oam:drivenPair", "oam:drivenSlides")?, side("oam:drivingPair", "oam:drivingSlides")?];
        let holders = if sides[0].0 == sides[1].0 { vec![sides[0].0] } else { self.layout.upwards([sides[0].0]) };
        let within = |home: Term| {
            let [driven, driving] =
                sides.map(|(own, pair, slides)| Some((self.layout.search(home, own).ok()?, pair, slides)));
            Some((home, Coupling { term, pairs: [driven?, driving?], ratio }))
        };
        holders
            .into_iter()
            .find_map(within)
            .ok_or_else(|| Lack::new(term, "ties pairs that no assembly holds once each"))
    }
}
