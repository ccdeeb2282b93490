//! The numeric types, and their one shared order.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use super::datatype::Datatype;
use super::{Exact, Spelling};

#[derive(Clone, Debug)]
pub enum Number {
    Integer(Exact),
    Decimal(Exact),
    /// An `owl:rational` that no decimal equals: in lowest terms, over a positive denominator.
    Fraction(Box<(Exact, Exact)>),
    Float(f32),
    Double(f64),
}

/// Reads a float or double. A numeral too large or too small for the type is not one of its values.
pub(super) fn parse_binary<T: FromStr + Copy + Into<f64>>(text: &str) -> Option<T> {
    let number: T = text.parse().ok()?;
    if matches!(text, "INF" | "+INF" | "-INF" | "NaN") {
        return Some(number);
    }
    let mantissa = text.split(['e', 'E']).next()?;
    let vanished = number.into() == 0.0 && mantissa.contains(|c| matches!(c, '1'..='9'));
    (number.into().is_finite() && !vanished).then_some(number)
}

pub fn parse_integer(text: &str) -> Option<Exact> {
    Exact::parse(text).filter(|_| !text.bytes().any(|byte| byte == b'.'))
}

pub(super) fn parse_rational(text: &str) -> Option<Number> {
    let (above, below) = text.split_once('/')?;
    if below.starts_with(['+', '-']) {
        return None;
    }
    let (above, below) = (parse_integer(above)?, parse_integer(below)?);
    let quotient = above.divided_by(&below)?;
    if quotient.times(&below) == above {
        return Some(Number::Decimal(quotient));
    }
    let (mut common, mut rest) = (below.clone(), above.clone());
    while let Some((_, next)) = common.whole_quotient(&rest) {
        (common, rest) = (rest, next);
    }
    if common.is_negative() {
        common = common.negated();
    }
    let lowest = (above.divided_by(&common)?, below.divided_by(&common)?);
    Some(Number::Fraction(Box::new(lowest)))
}

/// The double with the same shortest decimal, so that the float 0.1 is the double 0.1.
fn widen(number: f32) -> f64 {
    if number.fract() == 0.0 && number.abs() < 1e7 {
        return number.into();
    }
    number.to_string().parse().unwrap_or(f64::NAN)
}

fn special_name(number: f64) -> Option<&'static str> {
    match number {
        f64::INFINITY => Some("INF"),
        f64::NEG_INFINITY => Some("-INF"),
        _ => number.is_nan().then_some("NaN"),
    }
}

fn scientific(number: f64) -> String {
    if let Some(name) = special_name(number) {
        return name.to_owned();
    }
    let numeral = format!("{number:E}");
    if numeral.contains('.') { numeral } else { numeral.replace('E', ".0E") }
}

impl Number {
    /// The value of a float or double.
    pub fn binary(&self) -> Option<f64> {
        match *self {
            Self::Float(number) => Some(widen(number)),
            Self::Double(number) => Some(number),
            _ => None,
        }
    }

    /// The value as a decimal: a fraction is rounded, and NaN and the infinities have none.
    pub fn exact(&self) -> Option<Cow<'_, Exact>> {
        match self {
            Self::Integer(number) | Self::Decimal(number) => Some(Cow::Borrowed(number)),
            Self::Fraction(parts) => parts.0.divided_by(&parts.1).map(Cow::Owned),
            Self::Float(_) | Self::Double(_) => Exact::shortest(self.binary()?).map(Cow::Owned),
        }
    }

    pub fn to_f64(&self) -> f64 {
        self.binary().or_else(|| Some(self.exact()?.to_f64())).unwrap_or(f64::NAN)
    }

    pub fn is_nan(&self) -> bool {
        self.binary().is_some_and(f64::is_nan)
    }

    fn as_short_f64(&self) -> Option<f64> {
        match self {
            Self::Integer(number) | Self::Decimal(number) => number.as_short_f64(),
            _ => self.binary(),
        }
    }

    fn ratio(&self) -> Option<(Exact, Exact)> {
        match self {
            Self::Fraction(parts) => Some((**parts).clone()),
            _ => Some((self.exact()?.into_owned(), 1.into())),
        }
    }

    /// Total but for NaN. Floats and doubles count as their shortest decimals.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        use Number::{Decimal, Float, Integer};
        match (self, other) {
            (Integer(a) | Decimal(a), Integer(b) | Decimal(b)) => return Some(a.cmp(b)),
            (Float(a), Float(b)) => return a.partial_cmp(b),
            _ => {}
        }
        if let (Some(a), Some(b)) = (self.as_short_f64(), other.as_short_f64()) {
            return a.partial_cmp(&b);
        }
        match (self.ratio(), other.ratio()) {
            (Some((a, b)), Some((c, d))) => Some(a.times(&d).cmp(&c.times(&b))),
            (None, _) => self.to_f64().partial_cmp(&0.0),
            (_, None) => 0.0.partial_cmp(&other.to_f64()),
        }
    }

    pub(super) fn is_identical(&self, other: &Self) -> bool {
        let same = |a: f64, b: f64| a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan());
        match (self, other) {
            (Self::Integer(a) | Self::Decimal(a), Self::Integer(b) | Self::Decimal(b)) => a == b,
            (Self::Fraction(a), Self::Fraction(b)) => a == b,
            (&Self::Float(a), &Self::Float(b)) => same(a.into(), b.into()),
            (&Self::Double(a), &Self::Double(b)) => same(a, b),
            _ => false,
        }
    }

    pub(super) fn spelling(&self) -> Spelling {
        match self {
            Self::Integer(number) => Datatype::Integer.spell(number),
            Self::Decimal(number) => Datatype::Decimal.spell(number),
            Self::Fraction(_) => Datatype::Rational.spell(self),
            Self::Float(_) => Datatype::Float.spell(scientific(self.to_f64())),
            Self::Double(number) => Datatype::Double.spell(scientific(*number)),
        }
    }

    pub(super) fn key(&self) -> Spelling {
        if let Self::Fraction(_) = self {
            return self.spelling();
        }
        match self.exact() {
            Some(number) if number.is_whole() => Datatype::Integer.spell(number),
            Some(number) => Datatype::Decimal.spell(number),
            None => Datatype::Double.spell(self),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) | Self::Decimal(number) => number.fmt(f),
            Self::Fraction(parts) => write!(f, "{}/{}", parts.0, parts.1),
            Self::Float(_) | Self::Double(_) => match self.to_f64() {
                plain if plain == 0.0 || (1e-6..1e15).contains(&plain.abs()) => plain.fmt(f),
                extreme => f.write_str(&scientific(extreme)),
            },
        }
    }
}
