//! Finds the pose of a candidate, and the feature of it that serves each need, that together leave the least wrong.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::feature::{Offered, Pairing};
use super::needs::Needs;
use super::sheet::{Sheet, Stage, Tally};
use super::shelf::{Few, Quantity, Shape, Shelf};
use crate::graph::Term;
use crate::mechanics::alignment::{Locus, Pose, Wanted, are_parallel, poses, refined};
use crate::mechanics::assignment::assign;

/// More than any pairing costs.
const IMPOSSIBLE: f64 = 1e12;

/// An offered feature that could serve a need, and how its sizes compare.
#[derive(Clone, Copy)]
struct Prospect {
    offered: usize,
    sizes: Tally,
    /// It is not at the port at which the candidate carries the needed flow.
    is_off_port: bool,
}

pub struct Matching<'a> {
    shelf: &'a Shelf<'a>,
    needs: &'a Needs,
    offered: Few<Offered>,
    prospects: Few<SmallVec<[Prospect; 4]>>,
    /// For each need, how it compares with no feature at all.
    absences: Few<Tally>,
    /// For each need, whether a hole or slot of its size is sure to be left over, so that none can be cut for it.
    has_spare: Few<bool>,
    is_from_cad: bool,
}

/// For each need, the position of its prospect, if it has one.
type Choice = Few<Option<usize>>;

impl<'a> Matching<'a> {
    pub fn new(shelf: &'a Shelf<'a>, needs: &'a Needs, features: &[Term]) -> Self {
        let offered = features.iter().map(|&feature| Offered { feature, shape: shelf.shape(feature), locus: None });
        let offered = offered.filter(|offered| offered.shape != Shape::Constructed).collect();
        let is_from_cad = features.iter().any(|&feature| shelf.inferred.has(feature));
        let (prospects, absences, has_spare) = Default::default();
        let mut matching = Matching { shelf, needs, offered, prospects, absences, has_spare, is_from_cad };
        for number in 0..needs.features.len() {
            let pairing = matching.pairing(number);
            let alike = matching.offered.iter().enumerate();
            let alike = alike.filter(|(_, offered)| pairing.need.shape.admits(offered.shape) != Some(false));
            let prospects = alike.map(|(position, offered)| {
                let mut sheet = Sheet::default();
                pairing.compare_sizes(offered, &mut sheet);
                Prospect { offered: position, sizes: sheet.tally, is_off_port: false }
            });
            let (prospects, mut absent): (SmallVec<[Prospect; 4]>, _) = (prospects.collect(), Sheet::default());
            let shape = pairing.need.shape;
            let sized = prospects.iter().filter(|prospect| !prospect.sizes.fails_by(Stage::Sizes));
            let sized = sized.filter(|prospect| matching.offered[prospect.offered].shape == shape);
            let takers = || needs.features.iter().filter(|other| other.shape.admits(shape) != Some(false)).count();
            matching.has_spare.push(matches!(shape, Shape::Hole | Shape::Slot) && sized.count() >= takers());
            pairing.compare_nothing(matching.may_be_unlisted(number), true, &mut absent);
            matching.prospects.push(prospects);
            matching.absences.push(absent.tally);
        }
        matching
    }

    fn pairing(&self, number: usize) -> Pairing<'a> {
        Pairing { shelf: self.shelf, number, need: &self.needs.features[number] }
    }

    /// Catalogs seldom list faces, and only holes, shafts and faces are recognised in a CAD file.
    fn may_be_unlisted(&self, need: usize) -> bool {
        match self.needs.features[need].shape {
            _ if self.offered.is_empty() => true,
            Shape::Face => self.offered.iter().all(|offered| offered.shape != Shape::Face),
            Shape::Hole | Shape::Shaft | Shape::Cylinder => false,
            _ => self.is_from_cad,
        }
    }

    /// Whether some need fails the structure stage in every pose.
    pub fn is_hopeless(&self) -> bool {
        self.prospects.iter().zip(&self.absences).any(|(prospects, absence)| {
            prospects
                .iter()
                .map(|prospect| &prospect.sizes)
                .chain([absence])
                .all(|tally| tally.fails_by(Stage::Structure))
        })
    }

    /// `ports` has, for each needed flow, the features at which the candidate carries it.
    pub fn prefer_ports(&mut self, ports: &[Few<Term>]) {
        for (flow, members) in self.needs.flows.iter().zip(ports).filter(|(_, members)| !members.is_empty()) {
            for &need in &flow.port {
                for prospect in &mut self.prospects[need] {
                    prospect.is_off_port |= !members.contains(&self.offered[prospect.offered].feature);
                }
            }
        }
    }

    fn stock(&self) -> Option<f64> {
        (self.needs.features.len() > 1).then(|| (self.needs.extent / 4.0).max(1.0))
    }

    fn cost(&self, need: usize, prospect: &Prospect, moved: &[Option<Locus>]) -> f64 {
        let mut sheet = Sheet { tally: prospect.sizes, lines: None };
        let (offered, locus) = (&self.offered[prospect.offered], moved[prospect.offered].as_ref());
        let unlike = self.pairing(need).compare_place(offered, locus, self.stock(), &mut sheet);
        sheet.tally.cost() + f64::from(u8::from(prospect.is_off_port)) + (unlike / (unlike + 10.0)).min(1.0)
    }

    /// A misplaced feature says more than none, so its absence counts as the graver failure.
    fn absence_cost(&self, need: usize) -> f64 {
        self.absences[need].cost() * if self.absences[need].fails_by(Stage::Structure) { 2.0 } else { 1.0 }
    }

    /// Whether a hole or slot that serves no need was surely meant for this one, or is in the way of making it.
    fn forbids_cutting(&self, need: usize, prospect: &Prospect, moved: &[Option<Locus>]) -> bool {
        let wanted = &self.needs.features[need];
        let Some((here, there)) = wanted.locus.zip(moved[prospect.offered]) else { return true };
        let feature = self.offered[prospect.offered].feature;
        let across = self.shelf.size(feature, Quantity::DIAMETER).or_else(|| self.shelf.size(feature, Quantity::WIDTH));
        let are_apart =
            here.span_of(&there).zip(here.length).is_some_and(|(span, length)| span[1] <= 0.0 || span[0] >= length);
        let reach = (across.unwrap_or(0.0) + wanted.drawn[0].unwrap_or(0.0)) / 2.0;
        !prospect.sizes.fails_by(Stage::Sizes) || here.faces_as(&there) && here.offset(&there) <= reach && !are_apart
    }

    /// The best choice in a pose, unless it costs `limit` or more.
    fn choose(&self, moved: &[Option<Locus>], limit: f64) -> Option<(f64, Choice)> {
        let (mut costs, mut choice, mut total) = (Few::<SmallVec<[f64; 4]>>::new(), Choice::new(), 0.0);
        for (need, prospects) in self.prospects.iter().enumerate() {
            let row: SmallVec<[f64; 4]> = prospects.iter().map(|prospect| self.cost(need, prospect, moved)).collect();
            let cheapest = (0..row.len()).min_by(|&a, &b| row[a].total_cmp(&row[b]));
            let best = cheapest.filter(|&best| row[best] < self.absence_cost(need));
            let at_least = if self.has_spare[need] { cheapest } else { best };
            total += at_least.map_or_else(|| self.absence_cost(need), |chosen| row[chosen]);
            if total >= limit {
                return None;
            }
            choice.push(best);
            costs.push(row);
        }
        let used = |choice: &Choice, need: usize| choice[need].map(|chosen| self.prospects[need][chosen].offered);
        let needs = 0..choice.len();
        if needs.clone().any(|a| used(&choice, a).is_some() && (0..a).any(|b| used(&choice, a) == used(&choice, b))) {
            let prospect = |need: usize, column: usize| {
                self.prospects[need].binary_search_by_key(&column, |prospect| prospect.offered).ok()
            };
            let columns = assign(needs.len(), self.offered.len() + needs.len(), |need, column| {
                match column < self.offered.len() {
                    true => prospect(need, column).map_or(IMPOSSIBLE, |chosen| costs[need][chosen]),
                    false => self.absence_cost(need),
                }
            });
            choice = columns.into_iter().enumerate().map(|(need, column)| prospect(need, column)).collect();
        }
        for need in needs.clone().filter(|&need| matches!(self.needs.features[need].shape, Shape::Hole | Shape::Slot)) {
            if choice[need].is_none() {
                let taken: FxHashSet<usize> = needs.clone().filter_map(|other| used(&choice, other)).collect();
                let is_spare = |prospect: &Prospect| !taken.contains(&prospect.offered);
                let blocking = self.prospects[need].iter().enumerate();
                let blocking =
                    blocking.filter(|(_, prospect)| is_spare(prospect) && self.forbids_cutting(need, prospect, moved));
                choice[need] =
                    blocking.map(|(chosen, _)| chosen).min_by(|&a, &b| costs[need][a].total_cmp(&costs[need][b]));
            }
        }
        let total: f64 =
            needs.map(|need| choice[need].map_or_else(|| self.absence_cost(need), |chosen| costs[need][chosen])).sum();
        (total < limit).then_some((total, choice))
    }

    /// A part that is round about the direction of a needed hole must be so wide that the hole is inside it.
    fn has_material(&self, need: usize, pose: &Pose) -> bool {
        let wanted = &self.needs.features[need];
        let Some(hole) = wanted.locus.filter(|_| wanted.shape == Shape::Hole) else { return true };
        let holds = |offered: &Offered| {
            let across = match offered.shape {
                Shape::Shaft => self.shelf.size(offered.feature, Quantity::DIAMETER)?,
                Shape::ExternalTeeth => self.shelf.size(offered.feature, Quantity::PITCH_DIAMETER)?,
                _ => return None,
            };
            let body = self.shelf.locus(offered.feature, offered.shape)?.moved(pose);
            are_parallel(body.axis, hole.axis)
                .then(|| hole.offset(&body) * 2.0 + wanted.drawn[0].unwrap_or(0.0) < across)
        };
        self.offered.iter().filter_map(holds).reduce(|a, b| a || b).unwrap_or(true)
    }

    fn moved(&self, pose: &Pose) -> Few<Option<Locus>> {
        self.offered.iter().map(|offered| offered.locus.map(|locus| locus.moved(pose))).collect()
    }

    /// Notes the comparisons of the best match. Returns its pose, and the feature that serves each need.
    pub fn settle(&mut self, sheet: &mut Sheet) -> (Pose, Vec<Option<Term>>) {
        let mut wanted: Vec<Wanted> = Vec::with_capacity(self.prospects.len());
        let mut least = 0.0;
        for (number, (need, prospects)) in self.needs.features.iter().zip(&self.prospects).enumerate() {
            for prospect in prospects {
                let offered = &mut self.offered[prospect.offered];
                offered.locus = offered.locus.or_else(|| self.shelf.locus(offered.feature, offered.shape));
            }
            let options = prospects.iter().filter_map(|prospect| self.offered[prospect.offered].locus);
            wanted.extend(need.locus.map(|locus| Wanted { locus, options: options.collect() }));
            least += prospects.iter().map(|prospect| prospect.sizes.cost()).fold(self.absence_cost(number), f64::min);
        }
        let mut best = (f64::INFINITY, Choice::from_elem(None, self.prospects.len()), Pose::identity());
        let _ = poses(&wanted, &mut |pose| {
            // The margin keeps the first of several poses that differ only by rounding.
            if let Some((cost, choice)) = self.choose(&self.moved(pose), best.0 - 1e-5) {
                best = (cost, choice, *pose);
            }
            if best.0 < least + 1e-4 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });

        let (_, choice, pose) = best;
        let (moved, is_anchored) = (self.moved(&pose), choice.iter().any(Option::is_some));
        let pair = |(need, chosen): (usize, &Option<usize>)| {
            self.needs.features[need].locus.zip(self.offered[self.prospects[need][(*chosen)?].offered].locus)
        };
        let pairs: Vec<(Locus, Locus)> =
            choice.iter().enumerate().filter(|_| sheet.lines.is_some()).filter_map(pair).collect();
        let note = |(need, chosen): (usize, Option<usize>)| {
            let (pairing, position) = (self.pairing(need), chosen.map(|chosen| self.prospects[need][chosen].offered));
            match position {
                Some(position) => {
                    pairing.compare_sizes(&self.offered[position], sheet);
                    pairing.compare_place(&self.offered[position], moved[position].as_ref(), self.stock(), sheet);
                }
                None => pairing.compare_nothing(
                    self.may_be_unlisted(need),
                    is_anchored && self.has_material(need, &pose),
                    sheet,
                ),
            }
            pairing.note_gaps(sheet);
            position.map(|position| self.offered[position].feature)
        };
        (refined(&pose, &pairs), choice.into_iter().enumerate().map(note).collect())
    }
}
