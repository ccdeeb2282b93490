//! One artifact association, read once in the coordinates of its assembly.

use std::collections::BTreeMap;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;

use super::layout::{Layout, Path};
use super::mates::{self, PlacedMate};
use super::pairs::{Law, StatedPair};
use super::sides::Sides;
use crate::assembly::analysis::{Reader, distinct};
use crate::assembly::geometry::{self, Read};
use crate::graph::{Fact, Term};
use crate::mechanics::kinematics::{Freedoms, PairKind};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Fixed,
    Movable,
    Intermittent,
    Unstated,
    NoContact,
}

const KINDS: [(&str, Kind); 5] = [
    ("oam:MovableConnection", Kind::Movable),
    ("oam:FixedConnection", Kind::Fixed),
    ("oam:IntermittentConnection", Kind::Intermittent),
    ("oam:PositionOrientation", Kind::NoContact),
    ("oam:RelativeMotion", Kind::NoContact),
];

pub struct Connection {
    pub term: Term,
    pub kind: Kind,
    pub is_inferred: bool,
    /// The artifacts that it names come first, and `None` is the ground.
    pub parts: Vec<Option<Path>>,
    pub named: usize,
    /// The parts that it joins, as positions in `parts`.
    pub joined: Vec<usize>,
    /// Those that are connectors.
    pub connectors: Vec<usize>,
    pub mates: Vec<PlacedMate>,
    pub pairs: Vec<StatedPair>,
    /// It is fixed, but its own mates do not make it so.
    pub is_slack: bool,
    pub premises: Arc<[Fact]>,
}

impl Kind {
    pub fn of(reader: &mut Reader<'_>, association: Term) -> Kind {
        KINDS.iter().find(|(class, _)| reader.is_a(association, class)).map_or(Kind::Unstated, |&(_, kind)| kind)
    }
}

/// The motions that all the mates leave.
pub fn left_by<'a>(mates: impl IntoIterator<Item = &'a PlacedMate>) -> Read<Freedoms> {
    let spaces: Vec<Read<Freedoms>> = mates.into_iter().map(PlacedMate::freedoms).collect();
    if spaces.iter().flatten().any(|space| space.count() == 0) {
        return Ok(Freedoms::default());
    }
    Ok(Freedoms::intersection(&spaces.into_iter().collect::<Read<Vec<_>>>()?))
}

impl Connection {
    pub fn read(reader: &mut Reader<'_>, layout: &Layout, home: Term, term: Term) -> Read<Connection> {
        let kind = Kind::of(reader, term);
        geometry::spelt_right(reader, term)?;
        let mut sides = Sides::read(reader, layout, home, term)?;
        let generic = reader.value(term, "oam:usageOf");
        let mut matings = reader.peek("aux:mating", &[term]).into_iter().map(|row| row[1]).collect::<Vec<_>>();
        matings.extend([term].into_iter().chain(generic));
        let mut premises = reader.take_premises().to_vec();

        let mut mates = Vec::new();
        for &mating in &matings {
            // A usage has its generic association's mates by inference.
            for row in reader.peek("oam:hasConstraint", &[mating]).into_iter().filter(|_| Some(mating) != generic) {
                mates.push(mates::read(reader, &mut sides, mating, row[1]));
            }
        }
        // A feature association without mates still says which parts of a subassembly are meant.
        let features: Vec<Vec<Term>> = matings.iter().map(|&mating| mates::features_of(reader, mating)).collect();
        let mut touched: Vec<Vec<usize>> = Vec::new();
        for names in &features {
            touched.push(names.iter().filter_map(|&name| Some(sides.feature(reader, name).ok()?.part)).collect());
        }
        reader.take_premises();

        let mut stated = reader.values(term, "oam:hasKinematicPair");
        if let Some(generic) = generic.filter(|_| stated.is_empty()) {
            stated = reader.values(generic, "oam:hasKinematicPair");
        }
        let mut pairs = Vec::with_capacity(stated.len());
        for pair in stated {
            let holds = |&index: &usize| {
                !features[index].is_empty() && !reader.peek("oam:hasKinematicPair", &[matings[index], pair]).is_empty()
            };
            let own = (0..matings.len()).find(holds);
            let mut pair = StatedPair::read(
                reader,
                &mut sides,
                pair,
                &own.map_or_else(|| features.concat(), |own| features[own].clone()),
            );
            pair.mated = own.and_then(|own| touched[own][..].try_into().ok());
            pairs.push(pair);
        }
        premises.extend_from_slice(&reader.take_premises());

        let mut joined = sides.joined();
        // A subassembly may have features of its own.
        joined.extend(
            mates
                .iter()
                .flat_map(|mate| mate.ends)
                .flatten()
                .filter(|&part| part < sides.named.len() && sides.ground().is_none()),
        );
        joined.sort_unstable();
        joined.dedup();
        let mut connection = Connection {
            term,
            kind,
            is_inferred: reader.is_true(term, "oam:inferred"),
            named: sides.named.len(),
            parts: Vec::new(),
            joined,
            connectors: Vec::new(),
            mates,
            pairs,
            is_slack: false,
            premises: Arc::default(),
        };
        connection.add_grips(reader, &sides, &matings, &touched);
        connection.parts = sides.parts;
        connection.borrow_geometry();
        connection.is_slack = kind == Kind::Fixed && !connection.is_inferred && connection.mates_leave_play();

        premises.extend(connection.mates.iter().flat_map(|mate| mate.premises.iter().cloned()));
        connection.premises = distinct(&premises);
        Ok(connection)
    }

    /// A fit or a weld always grips. A connector does too, unless it is the pin of a joint that is meant to move.
    fn add_grips(&mut self, reader: &mut Reader<'_>, sides: &Sides<'_>, matings: &[Term], touched: &[Vec<usize>]) {
        let is_to_move = self.kind == Kind::Movable || !self.pairs.is_empty();
        let mut realizers = Vec::new();
        for (&mating, touched) in matings.iter().zip(touched) {
            let mut causes = Vec::new();
            if reader.is_a(mating, "aux:interferenceFit") {
                causes.push((mating, "interference fit"));
            }
            let mates = reader.peek("oam:hasConstraint", &[mating]).into_iter().map(|row| row[1]);
            let generic = reader.peek("oam:usageOf", &[mating]).into_iter().map(|row| row[1]);
            for realizer in mates
                .chain(generic)
                .chain([mating])
                .flat_map(|thing| reader.values(thing, "oam:realizedBy"))
                .collect::<Vec<_>>()
            {
                if reader.is_a(realizer, "oam:JoiningProcess") {
                    causes.push((realizer, "bond"));
                } else {
                    realizers.push(realizer);
                    causes.extend((!is_to_move).then_some((realizer, "connector")));
                }
            }
            let is_thread = |row: &&[Term]| {
                let definition = reader.peek("oam:usageOf", &row[1..]).first().map_or(row[1], |usage| usage[1]);
                !reader.peek("oam:Thread", &[definition]).is_empty()
            };
            if self.kind == Kind::Fixed
                && reader.peek("oam:mates", &[mating]).iter().filter(|row| is_thread(row)).count() > 1
            {
                causes.push((mating, "tightened thread"));
            }
            let premises = reader.take_premises();
            for &(cause, name) in causes.iter().take(1) {
                // A connector holds the whole stack, and not only the two features that it is stated on.
                let parts = if touched.len() < 2 || name == "connector" { &self.joined } else { touched };
                self.mates
                    .extend(parts.windows(2).map(|ends| PlacedMate::grip(cause, name, [ends[0], ends[1]], &premises)));
            }
        }
        for &part in &self.joined {
            let Some(definition) = sides.definition(part) else { continue };
            let is_named = |name: Term| name == definition || sides.named.get(part).is_some_and(|side| side.0 == name);
            if realizers.iter().any(|&realizer| is_named(realizer))
                || !reader.peek("oam:Connector", &[definition]).is_empty()
            {
                self.connectors.push(part);
            }
        }
    }

    /// A pair without geometry takes that of its mates, if they leave a pair of its kind.
    fn borrow_geometry(&mut self) {
        let [pair] = &self.pairs[..] else { return };
        if pair.law.is_ok() || pair.frames_apart.is_some() || self.holding().next().is_none() {
            return;
        }
        let left = left_by(self.holding()).ok();
        if let Some(left) =
            left.filter(|left| pair.kind.is_some() && left.recognise() == pair.kind.map(PairKind::first_order))
        {
            self.pairs[0].law = Ok(Law::AsMated(left));
        }
    }

    fn mates_leave_play(&self) -> bool {
        if !self.connectors.is_empty() || self.holding().any(|mate| mate.ends.is_none()) {
            return false;
        }
        let groups = self.groups(|part| part);
        let mut rigid = UnionFind::<usize>::new(self.parts.len());
        for (&[first, second], mates) in &groups {
            if left_by(mates.iter().copied()).map_or(true, |left| left.count() == 0) {
                rigid.union(first, second);
            }
        }
        groups.keys().any(|&[first, second]| !rigid.equiv(first, second))
    }

    /// The mates that remove freedoms.
    pub fn holding(&self) -> impl Iterator<Item = &PlacedMate> {
        self.mates.iter().filter(|mate| !mate.is_pose)
    }

    /// The holding mates between each two bodies.
    pub fn groups(&self, body: impl Fn(usize) -> usize) -> BTreeMap<[usize; 2], Vec<&PlacedMate>> {
        let mut groups: BTreeMap<[usize; 2], Vec<&PlacedMate>> = BTreeMap::new();
        for mate in self.holding() {
            if let Some([first, second]) = mate.ends.map(|ends| ends.map(&body)).filter(|ends| ends[0] != ends[1]) {
                groups.entry([first.min(second), first.max(second)]).or_default().push(mate);
            }
        }
        groups
    }
}
