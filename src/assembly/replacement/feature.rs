//! Compares one offered feature with one that is needed. Rework only ever removes material.

use super::needs::{FeatureNeed, Needs, SizeNeed, ThreadNeed, thread_form};
use super::sheet::{Cut, EXACT, NOT_STATED, Outcome, Sheet, Stage, Step, Words, figure, range};
use super::shelf::{Quantity, Shape, Shelf};
use crate::graph::Term;
use crate::mechanics::alignment::{Form, Locus, NEAR};

/// A nominal size may be off by as much as rounding it to four decimals of an inch does.
const ROUNDING: f64 = 0.0013;

#[derive(Clone, Copy)]
pub struct Offered {
    pub feature: Term,
    pub shape: Shape,
    /// In the candidate's own coordinates.
    pub locus: Option<Locus>,
}

/// The offered size, as its limits or twice its nominal, and how it compares.
fn measure(shelf: &Shelf, thing: Term, shape: Option<Shape>, need: &SizeNeed) -> (Option<[f64; 2]>, bool, Outcome) {
    let band = need.is_toleranced.then(|| shelf.band(thing, need.quantity)).flatten();
    let middle = || shelf.band(thing, need.quantity).map(|[min, max]| (min + max) / 2.0);
    let offered = band.or_else(|| shelf.size(thing, need.quantity).or_else(middle).map(|size| [size; 2]));
    let Some([min, max]) = offered else { return (None, false, Outcome::Unknown) };
    let lacks_limits = need.is_toleranced && band.is_none();
    let [least, most] = need.range;
    let slack = match (band, need.quantity.unit()) {
        // Such a size may be the basic one, which lies outside the limits of most fits.
        (None, _) if lacks_limits => ROUNDING.max(most - least).max(min * 0.002),
        (None, " mm") => ROUNDING,
        _ => EXACT,
    };
    let is_across = [Quantity::DIAMETER, Quantity::WIDTH].contains(&need.quantity);
    let outcome = match (min < least - slack, max > most + slack, shape) {
        (false, false, _) => Outcome::of((!lacks_limits).then_some(true)),
        (false, true, Some(Shape::Shaft | Shape::Tab)) if is_across => Outcome::Rework,
        (true, false, Some(Shape::Hole | Shape::Slot)) if is_across || need.quantity == Quantity::DEPTH => {
            Outcome::Rework
        }
        _ => Outcome::Failed,
    };
    (offered, lacks_limits, outcome)
}

fn size_words(criterion: String, need: &SizeNeed, offered: Option<[f64; 2]>, lacks_limits: bool) -> Words {
    let unit = need.quantity.unit();
    let remark = if lacks_limits { ", without limits" } else { "" };
    let offered = offered.map_or(NOT_STATED.into(), |offered| format!("{}{remark}", range(offered, unit)));
    Words { criterion, needed: range(need.range, unit), offered, because: need.because.clone(), step: None }
}

/// A quick test that most of a large catalog fails: it has such features as a need asks for, but none with its pair data.
pub fn has_wrong_pair_data(shelf: &Shelf, needs: &Needs, candidate: Term) -> bool {
    needs.features.iter().filter(|need| need.shape.has_teeth()).any(|need| {
        let is_wrong = |feature: Term| {
            let mut sizes = need.sizes.iter().filter(|size| size.stage == Stage::Structure);
            sizes.any(|size| measure(shelf, feature, None, size).2 == Outcome::Failed)
        };
        let features = || shelf.features.objects(candidate);
        let mut alike = features().filter(|&feature| need.shape.admits(shelf.shape(feature)) != Some(false));
        alike.next().is_some_and(is_wrong)
            && alike.all(is_wrong)
            && !features().any(|feature| shelf.inferred.has(feature))
    })
}

/// A size of the artifact as a whole.
pub fn compare_overall(shelf: &Shelf, artifact: Term, need: &SizeNeed, sheet: &mut Sheet) {
    let (offered, _, outcome) = measure(shelf, artifact, None, need);
    sheet.note(need.stage, outcome, || size_words(format!("overall {}", need.quantity.name()), need, offered, false));
}

/// A needed feature with its position among the needs.
#[derive(Clone, Copy)]
pub struct Pairing<'a> {
    pub shelf: &'a Shelf<'a>,
    pub number: usize,
    pub need: &'a FeatureNeed,
}

impl Pairing<'_> {
    fn words(&self, aspect: &str, needed: String, offered: String) -> Words {
        let criterion =
            if aspect.is_empty() { self.need.name.clone() } else { format!("{}: {aspect}", self.need.name) };
        Words { criterion, needed, offered, because: self.need.because.clone(), step: None }
    }

    fn step(&self, cut: Cut, text: String) -> Option<Step> {
        Some(Step { text, need: self.number, cut })
    }

    fn called(&self, offered: &Offered) -> String {
        match self.shelf.name(offered.feature) {
            "" => format!("the {} for {:?}", offered.shape.noun(), self.need.name),
            name => format!("{name:?}"),
        }
    }

    /// All that does not depend on the pose.
    pub fn compare_sizes(&self, offered: &Offered, sheet: &mut Sheet) {
        let (shelf, need) = (self.shelf, self.need);
        let is_sure = need.shape.admits(offered.shape).filter(|_| !shelf.misspelt.has(offered.feature));
        sheet.note(Stage::Structure, Outcome::of(is_sure), || {
            let kind = if is_sure.is_some() { offered.shape.noun() } else { "a feature of unclear shape" };
            self.words(
                "",
                need.shape.noun().into(),
                format!("{kind} {:?}", shelf.name(offered.feature)).replace(" \"\"", ""),
            )
        });
        match &need.thread {
            Some(thread) => self.compare_thread(thread, offered, sheet),
            // A thread is no seat, and to remove it leaves less than its root.
            None if !need.sizes.is_empty()
                && shelf.threaded.has(offered.feature)
                && !shelf.threaded.has(need.feature) =>
            {
                let size = need.sizes.iter().find(|size| size.quantity == Quantity::DIAMETER);
                if size
                    .is_some_and(|size| measure(shelf, offered.feature, Some(offered.shape), size).2 != Outcome::Rework)
                {
                    sheet.note(Stage::Structure, Outcome::Failed, || {
                        self.words("thread", "none".into(), "a thread".into())
                    });
                }
            }
            None => {}
        }
        for size in &need.sizes {
            let (found, lacks_limits, outcome) = measure(shelf, offered.feature, Some(offered.shape), size);
            sheet.note(size.stage, outcome, || {
                let verb = match (offered.shape, size.quantity) {
                    (Shape::Shaft, _) => "turn down",
                    (Shape::Tab, _) => "mill down",
                    _ => "open up",
                };
                let (name, from) = (
                    size.quantity.name(),
                    self.shelf.size(offered.feature, size.quantity).or(found.map(|found| found[1])),
                );
                let from = figure(from.unwrap_or_default());
                let is_bounded =
                    size.range.iter().all(|limit| limit.is_finite()) && size.range[1] - size.range[0] > EXACT;
                let within = if is_bounded { format!(" ({})", range(size.range, "")) } else { String::new() };
                let text = format!(
                    "{verb} {} from a {name} of {from} mm to {} mm{within}",
                    self.called(offered),
                    figure(size.target)
                );
                let step = self.step(Cut::Size(size.quantity, size.target), text);
                Words { step, ..size_words(format!("{}: {name}", need.name), size, found, lacks_limits) }
            });
        }
        for (quantity, chain) in &need.tolerances {
            let band = shelf.band(offered.feature, *quantity);
            sheet.note(Stage::Sizes, Outcome::of(band.map(|_| true)), || {
                let offered = band.map_or(NOT_STATED.into(), |band| range(band, quantity.unit()));
                Words {
                    because: chain.clone(),
                    ..self.words(&format!("{} limits", quantity.name()), "any".into(), offered)
                }
            });
        }
    }

    fn compare_thread(&self, need: &ThreadNeed, offered: &Offered, sheet: &mut Sheet) {
        let (shelf, feature) = (self.shelf, offered.feature);
        let code = shelf.thread_size.one(feature).map(|code| shelf.facts.terms.text(code));
        let diameter = shelf.size(feature, Quantity::DIAMETER);
        let outcome = match (need.form, thread_form(shelf, feature), diameter) {
            (Some(a), Some(b), _) => {
                Outcome::of(Some((a.0 - b.0).abs() < 0.01 && (a.1 - b.1).abs() < 0.006 && a.2 == b.2))
            }
            _ if code.is_some() => Outcome::of(code.filter(|code| code.eq_ignore_ascii_case(&need.code)).map(|_| true)),
            (Some((major, pitch, _)), _, Some(diameter)) => {
                let may_be_drawn_so = (major - 1.3 * pitch..=major + 0.15 * pitch).contains(&diameter);
                // A CAD file shows a thread as a plain cylinder.
                let may_be_one = shelf.threaded.has(feature) || shelf.inferred.has(feature);
                let has_stock = if offered.shape == Shape::Hole {
                    diameter <= major - 0.8 * pitch
                } else {
                    diameter >= major - NEAR
                };
                match (may_be_drawn_so && may_be_one, has_stock) {
                    (true, _) => Outcome::Unknown,
                    (false, true) => Outcome::Rework,
                    (false, false) => Outcome::Failed,
                }
            }
            _ => Outcome::Unknown,
        };
        sheet.note(Stage::Structure, outcome, || {
            let plain =
                diameter.map_or(NOT_STATED.into(), |diameter| format!("none stated, on {} mm", figure(diameter)));
            let step = self.step(Cut::Thread, format!("cut the thread {} on {}", need.code, self.called(offered)));
            Words {
                step,
                because: need.because.clone(),
                ..self.words("thread", need.code.clone(), code.map_or(plain, String::from))
            }
        });
    }

    /// `locus` is the offered one in the old part's coordinates. `stock` is the most that may be taken off a face, and
    /// `None` if this is the only needed feature, which lies right wherever it is. Returns how unlike the two lie.
    pub fn compare_place(
        &self,
        offered: &Offered,
        locus: Option<&Locus>,
        stock: Option<f64>,
        sheet: &mut Sheet,
    ) -> f64 {
        let position = |offered: &str| self.words("position", "as now".into(), offered.into());
        let Some((wanted, locus)) = self.need.locus.as_ref().zip(locus) else {
            if self.need.locus.is_some() && stock.is_some() {
                sheet.note(Stage::Structure, Outcome::Unknown, || position(NOT_STATED));
            }
            // Only the lengths can be compared, so it is put where it serves best.
            let length = self.shelf.size(offered.feature, Quantity::along(self.need.shape));
            let span = self.need.reach.zip(length).map(|(reach, length)| {
                let start = reach.room[0].max(reach.engaged[1] - length).min(reach.engaged[0]);
                [start, start + length]
            });
            self.compare_span(offered, span, sheet);
            return 0.0;
        };
        if !wanted.faces_as(locus) {
            sheet.note(Stage::Structure, Outcome::Failed, || position("turned another way"));
            return 1e3;
        }
        // The mouth of a slot lies on its shaft or bore, and so is higher or lower on one of another size.
        let sunk =
            self.need.inward.map_or(0.0, |inward| (locus.origin - wanted.origin).dot(&inward) / inward.norm_squared());
        let sunk = self.need.inward.filter(|_| sunk.abs() < 0.9).map(|inward| (inward * sunk, inward.norm() * sunk));
        let level = Locus { origin: locus.origin - sunk.unwrap_or_default().0, ..*locus };
        let (offset, span) = (wanted.offset(&level), wanted.span_of(locus));
        if offset.abs() > NEAR {
            let has_stock = wanted.form == Form::Plane && offset > 0.0 && Some(offset) <= stock;
            sheet.note(Stage::Structure, if has_stock { Outcome::Rework } else { Outcome::Failed }, || Words {
                step: self.step(Cut::Face, format!("face {} mm off {}", figure(offset), self.called(offered))),
                ..position(&format!("{} mm away", figure(offset.abs())))
            });
            return offset.abs();
        }
        if stock.is_some() {
            sheet.note(Stage::Structure, Outcome::Met, || position("in place"));
        }
        self.compare_span(offered, span, sheet);
        sunk.into_iter().for_each(|(_, sunk)| self.compare_floor(offered, sunk, sheet));
        span.zip(wanted.length).map_or(0.0, |([start, end], length)| start.abs() + (end - length).abs())
    }

    /// A slot that is deep enough now may not be once its shaft is turned down. Its mouth is `sunk` below the old one.
    fn compare_floor(&self, offered: &Offered, sunk: f64, sheet: &mut Sheet) {
        let Some((needed, depth)) = self.need.drawn[2].zip(self.shelf.size(offered.feature, Quantity::DEPTH)) else {
            return;
        };
        if depth >= needed - ROUNDING && depth + sunk < needed - NEAR {
            sheet.note(Stage::Sizes, Outcome::Rework, || {
                let text = format!("deepen {} by {} mm", self.called(offered), figure(needed - depth - sunk));
                let words = self.words(
                    "floor",
                    format!("{} mm deep", figure(needed)),
                    format!("{} mm would be left", figure(depth + sunk)),
                );
                Words { step: self.step(Cut::Size(Quantity::DEPTH, needed - sunk), text), ..words }
            });
        }
    }

    fn compare_span(&self, offered: &Offered, span: Option<[f64; 2]>, sheet: &mut Sheet) {
        let Some(reach) = self.need.reach else { return };
        let ([from, to], aspect) = (reach.engaged, Quantity::along(self.need.shape).name());
        let words = |offered: String| self.words(aspect, format!("{} mm engaged", figure(to - from)), offered);
        let Some([start, end]) = span else {
            return sheet.note(Stage::Sizes, Outcome::Unknown, || words(NOT_STATED.into()));
        };
        let (short, beyond) = (
            (start - from).max(0.0) + (to - end).max(0.0),
            (reach.room[0] - start).max(0.0) + (end - reach.room[1]).max(0.0),
        );
        let juts = matches!(self.need.shape, Shape::Shaft | Shape::Tab | Shape::ExternalTeeth) && beyond > NEAR;
        let (outcome, new) = match self.need.shape {
            Shape::Slot if short > NEAR => (Outcome::Rework, [start.min(from), end.max(to)]),
            _ if short > NEAR => (Outcome::Failed, [start, end]),
            _ if juts => (Outcome::Rework, [start.max(reach.room[0]), end.min(reach.room[1])]),
            _ => (Outcome::Met, [start, end]),
        };
        sheet.note(Stage::Sizes, outcome, || {
            let (now, then) = (figure(end - start), figure(new[1] - new[0]));
            let (verb, remark) = match outcome {
                Outcome::Met => ("", String::new()),
                _ if short > NEAR => ("lengthen", format!(", {} short", figure(short))),
                _ => ("shorten", format!(", {} beyond the room", figure(beyond))),
            };
            let step = self.step(Cut::Span(new), format!("{verb} {} from {now} mm to {then} mm", self.called(offered)));
            Words { step, ..words(format!("{now} mm{remark}")) }
        });
    }

    /// The candidate has no such feature. `may_be_unlisted`: its description may leave such features out.
    pub fn compare_nothing(&self, may_be_unlisted: bool, has_material: bool, sheet: &mut Sheet) {
        let need = self.need;
        let outcome = match need.shape {
            _ if may_be_unlisted => Outcome::Unknown,
            Shape::Hole | Shape::Slot if has_material => Outcome::Rework,
            Shape::Hole | Shape::Slot => Outcome::Unknown,
            _ => Outcome::Failed,
        };
        sheet.note(Stage::Structure, outcome, || {
            let across = need.sizes.iter().find(|size| [Quantity::DIAMETER, Quantity::WIDTH].contains(&size.quantity));
            let across = across.map(|size| size.target).or(need.drawn[0]).filter(|_| need.thread.is_none());
            let (verb, wide) =
                if need.shape == Shape::Slot { ("cut a slot", "wide") } else { ("drill a hole", "across") };
            let sizes = [(across, wide), (need.drawn[1], "long"), (need.drawn[2], "deep")].into_iter();
            let sizes = sizes.filter_map(|(size, word)| Some(format!(", {} mm {word}", figure(size?))));
            let thread = need.thread.iter().map(|thread| format!(", tapped {}", thread.code));
            let text = format!("{verb} like {:?}{}", need.name, sizes.chain(thread).collect::<String>());
            let offered = match outcome {
                _ if may_be_unlisted => NOT_STATED,
                Outcome::Unknown => "none, and perhaps no material for it",
                _ => "none",
            };
            Words { step: self.step(Cut::Whole, text), ..self.words("", need.shape.noun().into(), offered.into()) }
        });
    }

    pub fn note_gaps(&self, sheet: &mut Sheet) {
        for gap in &self.need.gaps {
            let words = || self.words(gap, "what the model does not say".into(), "anything".into());
            sheet.note(Stage::Structure, Outcome::Unknown, words);
        }
    }
}
