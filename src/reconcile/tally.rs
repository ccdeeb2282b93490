//! What one assembly takes of one item, and whether two such sums agree.

use std::collections::BTreeMap;

use bigdecimal::{BigDecimal, Zero};
use serde::Serialize;

use crate::Location;
use crate::assembly::amounts::{AS_REQUIRED, Cut, Portion, factor, number};
use crate::graph::Term;
use crate::mechanics::tolerance::float;

/// The units that a list's bare lengths may be in.
pub const LENGTH_UNITS: [&str; 5] = ["mm", "cm", "m", "in", "ft"];

#[derive(Clone, Debug, Default)]
pub struct Tally<'a> {
    pub place: Option<Term>,
    /// Pieces, by their cut if they have one.
    pieces: BTreeMap<Option<Cut>, BigDecimal>,
    /// By unit: the sum, and by how much the rounding of its rows may have moved it.
    amounts: BTreeMap<&'a str, (BigDecimal, f64)>,
}

#[derive(Debug, Serialize)]
pub struct Stated {
    /// As in "5 ft (2 × 30 in)".
    pub text: String,
    pub quantity: serde_json::Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    pub location: Option<Location>,
}

/// Half the last place of a number, which is taken to be the second decimal or a later one.
fn rounding(number: &BigDecimal) -> f64 {
    0.5 * 10_f64.powi(-(number.normalized().fractional_digit_count().clamp(2, 12) as i32))
}

fn is_near(a: f64, b: f64, slack: f64) -> bool {
    (a - b).abs() <= slack + 1e-9 * a.abs().max(b.abs())
}

impl Cut {
    /// `bare` is the unit of lengths that have none.
    fn unit<'a>(&self, bare: Option<&'a str>) -> Option<&'a str> {
        if self.has_unit { Some("mm") } else { bare }
    }
}

impl<'a> Tally<'a> {
    pub fn add(&mut self, portion: &Portion<'a>, copies: &BigDecimal, count: BigDecimal) {
        self.place.get_or_insert(portion.place);
        let Some(unit) = portion.unit else {
            *self.pieces.entry(portion.cut.clone()).or_default() += count;
            return;
        };
        let (sum, slack) = self.amounts.entry(unit).or_default();
        *sum += count;
        *slack += rounding(&portion.count) * float(copies);
    }

    pub fn is_empty(&self) -> bool {
        self.place.is_none()
    }

    fn count(&self) -> BigDecimal {
        self.pieces.values().sum()
    }

    fn cuts(&self) -> impl Iterator<Item = (&Cut, &BigDecimal)> {
        self.pieces.iter().filter_map(|(cut, count)| Some((cut.as_ref()?, count)))
    }

    /// All of it in one unit, with the slack of what had to be converted. `None` if some of it is of another kind.
    fn measured_in(&self, unit: &str, bare: Option<&str>) -> Option<(BigDecimal, f64)> {
        let mut sum = BigDecimal::zero();
        for (cut, count) in &self.pieces {
            let cut = cut.as_ref()?;
            sum += &cut.length * count * factor(cut.unit(bare)?, unit)?;
        }
        let mut slack = 0.0;
        for (own, (amount, rounding)) in &self.amounts {
            let factor = factor(own, unit)?;
            slack += rounding * float(&factor);
            sum += amount * factor;
        }
        Some((sum, slack))
    }

    /// Whether the two can only be compared once the unit of this one's lengths is known.
    pub fn needs_unit(&self, other: &Tally<'_>) -> bool {
        let is_measured =
            other.cuts().any(|(cut, _)| cut.has_unit) || other.amounts.keys().any(|unit| factor(unit, "mm").is_some());
        is_measured && self.cuts().any(|(cut, _)| !cut.has_unit)
    }

    /// `bare` has each side's unit of lengths that have none.
    pub fn agrees(&self, other: &Tally<'_>, bare: [Option<&str>; 2]) -> bool {
        let Some(unit) = self.amounts.keys().chain(other.amounts.keys()).next() else {
            return is_near(float(&self.count()), float(&other.count()), 0.0) && self.has_same_cuts(other, bare);
        };
        if self.amounts.keys().eq(other.amounts.keys()) && self.pieces == other.pieces {
            return self
                .amounts
                .values()
                .zip(other.amounts.values())
                .all(|(a, b)| is_near(float(&a.0), float(&b.0), 0.0));
        }
        match (self.measured_in(unit, bare[0]), other.measured_in(unit, bare[1])) {
            // Two decimals of a metre or a kilogram would hide a small amount altogether.
            (Some((a, own)), Some((b, others))) => is_near(float(&a), float(&b), (own + others).min(0.05 * float(&a))),
            _ => false,
        }
    }

    /// A list without lengths says nothing against one with them.
    fn has_same_cuts(&self, other: &Tally<'_>, bare: [Option<&str>; 2]) -> bool {
        let lengths = |tally: &Tally<'_>, bare: Option<&str>| {
            let scale =
                |cut: &Cut| cut.unit(bare).and_then(|unit| factor(unit, "mm")).map_or(1.0, |factor| float(&factor));
            let mut lengths: Vec<_> =
                tally.cuts().map(|(cut, count)| (float(&cut.length) * scale(cut), float(count))).collect();
            lengths.sort_by(|a, b| a.0.total_cmp(&b.0));
            lengths
        };
        let (own, others) = (lengths(self, bare[0]), lengths(other, bare[1]));
        // A hundredth of an inch, rounded, where lengths in mm may have been converted.
        let slack = if self.cuts().chain(other.cuts()).any(|(cut, _)| cut.has_unit) { 0.13 } else { 0.0 };
        let is_same = |(a, b): (&(f64, f64), &(f64, f64))| is_near(a.0, b.0, slack) && is_near(a.1, b.1, 0.0);
        own.is_empty() || others.is_empty() || own.len() == others.len() && own.iter().zip(&others).all(is_same)
    }

    /// In the other side's unit, where it has one that fits.
    pub fn stated(&self, other: &Tally<'_>, bare: Option<&str>, location: Option<Location>) -> Stated {
        let converted = other
            .amounts
            .keys()
            .next()
            .filter(|_| self.amounts.is_empty())
            .and_then(|&unit| Some((self.measured_in(unit, bare)?.0, unit)));
        let mut parts: Vec<String> = Vec::new();
        for (cut, count) in &self.pieces {
            let length = |cut: &Cut| format!(" × {} {}", number(&cut.length), cut.unit(bare).unwrap_or_default());
            parts.push(format!("{}{}", number(count), cut.as_ref().map(length).unwrap_or_default().trim_end()));
        }
        for (&unit, (amount, _)) in &self.amounts {
            parts.push(if unit == AS_REQUIRED { unit.into() } else { format!("{} {unit}", number(amount)) });
        }
        let mut text = parts.join(" + ");
        let first_amount = self.amounts.iter().next().map(|(&unit, (amount, _))| (amount.clone(), unit));
        if let Some((amount, unit)) = &converted {
            let shown = if *amount < 1 { amount.with_prec(3) } else { amount.round(2) };
            text = format!("{} {unit} ({text})", number(&shown));
        }
        let (quantity, unit) = converted
            .or(first_amount)
            .map_or_else(|| (self.count(), None), |(amount, unit)| (amount, Some(unit.into())));
        Stated { text, quantity: number(&quantity.with_prec(12)), unit, location }
    }
}
