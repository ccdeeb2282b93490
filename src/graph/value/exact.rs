//! Exact decimal numbers of any size.

use std::cmp::Ordering;
use std::fmt;

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, Pow, RoundingMode, Signed, ToPrimitive, Zero};

/// The decimal places, and the least significant digits, of a quotient that does not end.
const QUOTIENT_DIGITS: i64 = 18;
/// With this many places, two aligned small numbers and their sum still fit an `i128`.
const SMALL_SCALE: u32 = 18;

/// A decimal number. Each value has one representation, so the derived equality is by value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exact(Digits);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Digits {
    /// `units / 10^scale`, with no zero at the end of the fraction.
    Small { units: i64, scale: u32 },
    /// Normalized, and only for what `Small` cannot hold.
    Big(Box<BigDecimal>),
}

#[derive(Clone, Copy, Debug)]
pub enum Rounding {
    Floor,
    Ceiling,
    /// Halves go towards positive infinity, as in XPath's `fn:round`.
    HalfCeiling,
    HalfEven,
}

fn power_of_ten(exponent: u64) -> BigInt {
    Pow::pow(BigInt::from(10), exponent)
}

impl From<i64> for Exact {
    fn from(units: i64) -> Self {
        Self(Digits::Small { units, scale: 0 })
    }
}

/// The seconds of a date or duration, which `oxsdatatypes` holds as a multiple of 10⁻¹⁸.
impl From<oxsdatatypes::Decimal> for Exact {
    fn from(number: oxsdatatypes::Decimal) -> Self {
        Self::scaled(i128::from_be_bytes(number.to_be_bytes()), 18)
    }
}

impl From<BigDecimal> for Exact {
    fn from(number: BigDecimal) -> Self {
        let number = number.normalized();
        let scale = number.fractional_digit_count();
        if scale.unsigned_abs() <= u64::from(SMALL_SCALE) {
            let (units, scale) = number.with_scale(scale.max(0)).into_bigint_and_exponent();
            if let (Some(units), Ok(scale)) = (units.to_i64(), u32::try_from(scale)) {
                return Self(Digits::Small { units, scale });
            }
        }
        Self(Digits::Big(Box::new(number)))
    }
}

impl Exact {
    /// Reads the lexical form of `xsd:decimal`.
    #[inline]
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_short(text).or_else(|| Self::parse_any(text))
    }

    /// Digits with perhaps a minus and a point, few enough for a word.
    #[inline]
    fn parse_short(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
        if digits.len() > SMALL_SCALE as usize || !digits.first()?.is_ascii_digit() {
            return None;
        }
        let (mut units, mut places) = (0_i64, None);
        for (at, &byte) in digits.iter().enumerate() {
            match byte {
                b'0'..=b'9' => units = units * 10 + i64::from(byte - b'0'),
                b'.' if places.is_none() => places = Some((digits.len() - at - 1) as u32),
                _ => return None,
            }
        }
        Some(Self::trimmed(if digits.len() < text.len() { -units } else { units }, places.unwrap_or(0)))
    }

    #[inline]
    fn trimmed(mut units: i64, mut scale: u32) -> Self {
        while scale > 0 && units % 10 == 0 {
            (units, scale) = (units / 10, scale - 1);
        }
        Self(Digits::Small { units, scale })
    }

    fn parse_any(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        let fraction = fraction.trim_end_matches('0');
        let mut digits = whole.bytes().chain(fraction.bytes());
        if !digits.clone().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let scale = u32::try_from(fraction.len()).ok()?;
        let units = digits.try_fold(0_i128, |units, byte| units.checked_mul(10)?.checked_add(i128::from(byte - b'0')));
        Some(match units {
            Some(units) => Self::scaled(sign * units, scale),
            None => {
                let units: BigInt = [whole, fraction].concat().parse().ok()?;
                BigDecimal::new(units * sign, scale.into()).into()
            }
        })
    }

    /// `units / 10^scale`.
    pub fn scaled(mut units: i128, mut scale: u32) -> Self {
        // Dividing 128 bits is slow.
        if let (Ok(units), ..=SMALL_SCALE) = (i64::try_from(units), scale) {
            return Self::trimmed(units, scale);
        }
        while scale > 0 && units % 10 == 0 {
            units /= 10;
            scale -= 1;
        }
        match i64::try_from(units) {
            Ok(units) if scale <= SMALL_SCALE => Self(Digits::Small { units, scale }),
            _ => Self(Digits::Big(Box::new(BigDecimal::new(units.into(), scale.into()).normalized()))),
        }
    }

    /// The shortest decimal that reads back as `number`; none for NaN and the infinities.
    pub fn shortest(number: f64) -> Option<Self> {
        Self::parse(&number.to_string())
    }

    fn small(&self) -> Option<(i128, u32)> {
        match self.0 {
            Digits::Small { units, scale } => Some((units.into(), scale)),
            Digits::Big(_) => None,
        }
    }

    fn big(&self) -> BigDecimal {
        match &self.0 {
            Digits::Small { units, scale } => BigDecimal::new((*units).into(), (*scale).into()),
            Digits::Big(number) => (**number).clone(),
        }
    }

    /// Two small numbers as multiples of one unit, and that unit's scale.
    fn aligned(&self, other: &Self) -> Option<(i128, i128, u32)> {
        let ((left, left_scale), (right, right_scale)) = (self.small()?, other.small()?);
        let scale = left_scale.max(right_scale);
        let shifted = |units: i128, places: u32| units * i128::from(10_i64.pow(places));
        Some((shifted(left, scale - left_scale), shifted(right, scale - right_scale), scale))
    }

    fn aligned_big(&self, other: &Self) -> (BigInt, BigInt) {
        let scale = self.places().max(other.places()).cast_signed();
        let units = |number: &Self| number.big().with_scale(scale).into_bigint_and_exponent().0;
        (units(self), units(other))
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Digits::Small { units: 0, .. })
    }

    pub fn is_negative(&self) -> bool {
        *self < Self::from(0)
    }

    pub fn is_whole(&self) -> bool {
        self.places() == 0
    }

    /// The digits after the decimal point.
    pub fn places(&self) -> u64 {
        match &self.0 {
            Digits::Small { scale, .. } => (*scale).into(),
            Digits::Big(number) => number.fractional_digit_count().max(0).unsigned_abs(),
        }
    }

    /// The digits of the plain numeral, a leading `0.` aside.
    pub fn digits(&self) -> u64 {
        let units = match &self.0 {
            Digits::Small { units, .. } => u64::from(units.unsigned_abs().checked_ilog10().unwrap_or(0)) + 1,
            Digits::Big(number) => number.digits() + number.fractional_digit_count().min(0).unsigned_abs(),
        };
        units.max(self.places())
    }

    /// The value, if it is whole and fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Digits::Small { units, scale: 0 } => Some(units),
            _ => None,
        }
    }

    /// The double whose shortest decimal this is, when that is cheap to tell.
    pub fn as_short_f64(&self) -> Option<f64> {
        match self.0 {
            // Both operands are exact, so the quotient is correctly rounded.
            Digits::Small { units, scale } if units.unsigned_abs() < 10_u64.pow(15) => {
                Some(units as f64 / 10_u64.pow(scale) as f64)
            }
            _ => None,
        }
    }

    pub fn to_f64(&self) -> f64 {
        self.as_short_f64().unwrap_or_else(|| self.to_string().parse().unwrap_or(f64::NAN))
    }

    pub fn to_f32(&self) -> f32 {
        match self.to_i64() {
            Some(whole) => whole as f32,
            None => self.to_string().parse().unwrap_or(f32::NAN),
        }
    }

    pub fn negated(&self) -> Self {
        Self::from(0).minus(self)
    }

    pub fn plus(&self, other: &Self) -> Self {
        match self.aligned(other) {
            Some((left, right, scale)) => Self::scaled(left + right, scale),
            None => (self.big() + other.big()).into(),
        }
    }

    pub fn minus(&self, other: &Self) -> Self {
        match self.aligned(other) {
            Some((left, right, scale)) => Self::scaled(left - right, scale),
            None => (self.big() - other.big()).into(),
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        match (self.small(), other.small()) {
            (Some((left, left_scale)), Some((right, right_scale))) => {
                Self::scaled(left * right, left_scale + right_scale)
            }
            _ => (self.big() * other.big()).into(),
        }
    }

    /// The quotient: exact if it ends, otherwise rounded. None for a zero divisor.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        if divisor.is_zero() {
            return None;
        }
        if let Some((left, right, _)) = self.aligned(divisor)
            && let Some(shifted) = left.checked_mul(10_i128.pow(SMALL_SCALE))
        {
            let (units, rest) = (shifted / right, shifted % right);
            if rest == 0 {
                return Some(Self::scaled(units, SMALL_SCALE));
            }
        }
        let (left, right) = self.aligned_big(divisor);
        // A divisor holds fewer factors of 2 or 5 than bits, so a quotient that ends does so here.
        let places = right.bits() + QUOTIENT_DIGITS.unsigned_abs() + 2;
        let shifted = left * power_of_ten(places);
        let units = &shifted / &right;
        let ends = (shifted - &units * right).is_zero();
        let quotient = BigDecimal::new(units, places.cast_signed());
        if ends {
            return Some(quotient.into());
        }
        let leading_zeros = (places.cast_signed() - quotient.digits().cast_signed()).max(0);
        // Digits were cut off, so what looks like a half is more than one.
        let rounded = quotient.with_scale_round(QUOTIENT_DIGITS + leading_zeros, RoundingMode::HalfUp);
        Some(rounded.into())
    }

    /// The quotient cut towards zero, and what remains. None for a zero divisor.
    pub fn whole_quotient(&self, divisor: &Self) -> Option<(Self, Self)> {
        if divisor.is_zero() {
            return None;
        }
        if let Some((left, right, scale)) = self.aligned(divisor) {
            return Some((Self::scaled(left / right, 0), Self::scaled(left % right, scale)));
        }
        let (left, right) = self.aligned_big(divisor);
        let quotient = Self::from(BigDecimal::from(left / right));
        let rest = self.minus(&quotient.times(divisor));
        Some((quotient, rest))
    }

    /// Rounds to `places` decimal places; negative places round to tens, hundreds and so on.
    /// The work grows with the size of negative `places`.
    pub fn rounded(&self, places: i64, rounding: Rounding) -> Self {
        if places >= self.places().cast_signed() {
            return self.clone();
        }
        if let (Some((units, scale)), Ok(places)) = (self.small(), u32::try_from(places)) {
            let step = 10_i128.pow(scale - places);
            let (floor, rest) = (units.div_euclid(step), units.rem_euclid(step));
            let up = match rounding {
                Rounding::Floor => false,
                Rounding::Ceiling => rest > 0,
                Rounding::HalfCeiling => 2 * rest >= step,
                Rounding::HalfEven => 2 * rest > step || (2 * rest == step && floor % 2 != 0),
            };
            return Self::scaled(floor + i128::from(up), places);
        }
        let number = self.big();
        let mode = match rounding {
            Rounding::Floor => RoundingMode::Floor,
            Rounding::Ceiling => RoundingMode::Ceiling,
            Rounding::HalfCeiling if number.is_negative() => RoundingMode::HalfDown,
            Rounding::HalfCeiling => RoundingMode::HalfUp,
            Rounding::HalfEven => RoundingMode::HalfEven,
        };
        number.with_scale_round(places, mode).into()
    }
}

impl Ord for Exact {
    fn cmp(&self, other: &Self) -> Ordering {
        match self.aligned(other) {
            Some((left, right, _)) => left.cmp(&right),
            None => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The canonical numeral of XSD 1.1: no exponent, and no point in a whole number.
impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Digits::Small { units, scale: 0 } => write!(f, "{units}"),
            Digits::Small { units, scale } => {
                let sign = if units < 0 { "-" } else { "" };
                let (units, one) = (units.unsigned_abs(), 10_u64.pow(scale));
                let width = scale as usize;
                write!(f, "{sign}{}.{:0width$}", units / one, units % one)
            }
            Digits::Big(ref number) => f.write_str(&number.to_plain_string()),
        }
    }
}
