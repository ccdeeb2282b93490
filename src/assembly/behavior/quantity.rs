//! What has a value: a property of a thing, a parameter of its own, or a symbol in one behavior's formulas.

use crate::assembly::analysis::decimal;
use crate::engine::Bound;
use crate::graph::Term;
use crate::graph::vocabulary::{CPM, OAM};
use crate::mechanics::rounding::to_figures;
use crate::mechanics::units::Scale;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind<'a> {
    Speed,
    Torque,
    Velocity,
    Force,
    Voltage,
    Current,
    Pressure,
    FlowRate,
    Power,
    SpeedRatio,
    Efficiency,
    Mass,
    /// Any other numeric property.
    Property(Term),
    /// The place is the parameter.
    Own,
    /// The place is the behavior, or `Term::NONE` outside of one.
    Symbol(&'a str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Quantity<'a> {
    pub kind: Kind<'a>,
    pub place: Term,
}

/// The properties that laws relate, with their words and units.
pub const PROPERTIES: [(Kind<'static>, &str, &str); 12] = [
    (Kind::Speed, "cpm:speed", "rpm"),
    (Kind::Torque, "cpm:torque", "N·m"),
    (Kind::Velocity, "cpm:velocity", "mm/s"),
    (Kind::Force, "cpm:force", "N"),
    (Kind::Voltage, "cpm:voltage", "V"),
    (Kind::Current, "cpm:current", "A"),
    (Kind::Pressure, "cpm:pressure", "MPa"),
    (Kind::FlowRate, "cpm:flowRate", "L/min"),
    (Kind::Power, "cpm:power", "W"),
    (Kind::SpeedRatio, "cpm:speedRatio", "1"),
    (Kind::Efficiency, "cpm:efficiency", "1"),
    (Kind::Mass, "oam:mass", "kg"),
];

impl<'a> Kind<'a> {
    pub fn of(property: Term, iri: &str) -> Kind<'a> {
        let is_named = |word: &str| match word.split_once(':') {
            Some((prefix, name)) => iri.strip_prefix(if prefix == "cpm" { CPM } else { OAM }) == Some(name),
            None => false,
        };
        PROPERTIES.iter().find(|(_, word, _)| is_named(word)).map_or(Kind::Property(property), |entry| entry.0)
    }

    pub fn at(self, place: Term) -> Quantity<'a> {
        Quantity { kind: self, place }
    }

    pub fn word(self) -> Option<&'static str> {
        PROPERTIES.iter().find(|entry| entry.0 == self).map(|entry| entry.1)
    }

    pub fn scale(self) -> Option<&'static Scale> {
        static SCALES: std::sync::LazyLock<[Option<Scale>; PROPERTIES.len()]> =
            std::sync::LazyLock::new(|| PROPERTIES.map(|(.., unit)| Scale::named(unit)));
        SCALES[PROPERTIES.iter().position(|entry| entry.0 == self)?].as_ref()
    }

    pub fn is_rate(self) -> bool {
        matches!(self, Kind::Speed | Kind::Velocity)
    }

    pub fn is_effort(self) -> bool {
        matches!(self, Kind::Torque | Kind::Force)
    }

    /// Its sign depends on the choice of an axis.
    pub fn is_directed(self) -> bool {
        self.is_rate() || self.is_effort() || self == Kind::SpeedRatio
    }

    /// It changes with the operating point.
    pub fn is_operating(self) -> bool {
        self.word().is_some() && !matches!(self, Kind::SpeedRatio | Kind::Efficiency | Kind::Mass)
    }
}

/// For the rules to compare, without the last bits of a float.
pub fn figure(number: f64) -> Bound {
    let number = to_figures(number, 10);
    decimal(number, number.to_string().split_once('.').map_or(0, |(_, places)| places.len()))
}

/// For a sentence.
pub fn shown(scale: &Scale, amount: f64) -> String {
    let number = to_figures(scale.number(amount), 5);
    let is_plain = number == 0.0 || (1e-6..1e12).contains(&number.abs());
    let number = if is_plain { number.to_string() } else { format!("{number:e}") };
    format!("{number} {}", scale.symbol).trim_end().into()
}
