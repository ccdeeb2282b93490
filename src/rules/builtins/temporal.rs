//! The built-ins for dates, times and durations.
//!
//! A duration of either ordered kind is one amount, of months or of seconds, so its arithmetic
//! is that of exact numbers.

use oxsdatatypes::{DateTime, Duration, TimezoneOffset};

use super::operand::{exact, needed, whole};
use super::{Fault, Outcome};
use crate::graph::value::{Exact, Moment, MomentKind, Number, Rounding, Span, SpanKind, Value};

/// The decimal places of a second that dates and durations keep.
const SECOND_PLACES: i64 = 18;

#[derive(Clone, Copy)]
pub enum Direction {
    Earlier,
    Later,
}

fn out_of_range() -> Fault {
    Fault("the result is too large for a date or duration".to_owned())
}

/// Whole numbers as integers, others as decimals.
fn plain_number(amount: Exact) -> Value {
    Value::Number(if amount.is_whole() { Number::Integer(amount) } else { Number::Decimal(amount) })
}

fn amount(value: &Value, kind: SpanKind) -> Outcome<Exact> {
    match (value, kind) {
        (Value::Span(span), SpanKind::YearMonth) if span.is(kind) => Ok(span.months().into()),
        (Value::Span(span), _) if span.is(kind) => Ok(span.seconds().into()),
        (_, SpanKind::YearMonth) => Err(needed("a duration in years and months", value)),
        _ => Err(needed("a duration in days, hours, minutes and seconds", value)),
    }
}

fn rounded_span(amount: &Exact, kind: SpanKind) -> Outcome<Span> {
    let span = if kind == SpanKind::YearMonth {
        let months = amount.rounded(0, Rounding::HalfCeiling).to_i64();
        months.map(Span::of_months)
    } else {
        let seconds = amount.rounded(SECOND_PLACES, Rounding::HalfEven).to_string();
        seconds.parse().ok().map(Span::of_seconds)
    };
    span.ok_or_else(out_of_range)
}

pub fn span_of(amount: &Exact, kind: SpanKind) -> Outcome {
    rounded_span(amount, kind).map(Value::Span)
}

/// What each field is worth, in months or in seconds.
fn weights(kind: SpanKind) -> &'static [i64] {
    if kind == SpanKind::YearMonth { &[12, 1] } else { &[86_400, 3600, 60, 1] }
}

pub fn span(fields: &[&Value], kind: SpanKind) -> Outcome {
    let mut total = Exact::from(0);
    for (field, &weight) in fields.iter().zip(weights(kind)) {
        total = total.plus(&exact(field)?.times(&weight.into()));
    }
    if kind == SpanKind::YearMonth && !total.is_whole() {
        return Err(needed("a whole number of months", &plain_number(total)));
    }
    span_of(&total, kind)
}

/// The canonical fields. A single unknown field instead takes all that the others leave.
pub fn span_parts(span: &Value, known: &[Option<Value>], kind: SpanKind) -> Outcome<Vec<Value>> {
    let mut rest = amount(span, kind)?;
    let one_unknown = known.iter().filter(|field| field.is_none()).count() == 1;
    let given = |field: &'_ Option<Value>| field.clone().filter(|_| one_unknown);
    let fields = known.iter().map(given).zip(weights(kind));
    for (field, &weight) in fields.clone() {
        if let Some(field) = field {
            rest = rest.minus(&exact(&field)?.times(&weight.into()));
        }
    }
    let mut parts = Vec::new();
    for (field, &weight) in fields {
        parts.push(match field {
            Some(field) => field,
            None if weight == 1 => plain_number(std::mem::replace(&mut rest, 0.into())),
            None => {
                let count;
                (count, rest) = rest.whole_quotient(&weight.into()).ok_or_else(out_of_range)?;
                plain_number(count)
            }
        });
    }
    Ok(if rest.is_zero() { parts } else { Vec::new() })
}

pub fn total<'a>(spans: impl IntoIterator<Item = &'a Value>, kind: SpanKind) -> Outcome<Exact> {
    let add = |total: Exact, span| Ok(total.plus(&amount(span, kind)?));
    spans.into_iter().try_fold(0.into(), add)
}

pub fn add_spans(operands: &[&Value], kind: SpanKind) -> Outcome {
    span_of(&total(operands.iter().copied(), kind)?, kind)
}

pub fn subtract_spans(operands: &[&Value], kind: SpanKind) -> Outcome {
    span_of(&amount(operands[0], kind)?.minus(&amount(operands[1], kind)?), kind)
}

pub fn multiply_span(operands: &[&Value], kind: SpanKind) -> Outcome {
    span_of(&amount(operands[0], kind)?.times(&exact(operands[1])?), kind)
}

/// By a number it gives a duration, and by a duration a number.
pub fn divide_span(operands: &[&Value], kind: SpanKind) -> Outcome {
    let by_span = matches!(operands[1], Value::Span(_));
    let divisor = if by_span { amount(operands[1], kind)? } else { exact(operands[1])? };
    let quotient = amount(operands[0], kind)?
        .divided_by(&divisor)
        .ok_or_else(|| Fault(format!("{} / {} is a division by zero", operands[0], operands[1])))?;
    if by_span { Ok(Value::Number(Number::Decimal(quotient))) } else { span_of(&quotient, kind) }
}

fn noun(kind: MomentKind) -> &'static str {
    match kind {
        MomentKind::Date => "date",
        MomentKind::Time => "time",
        _ => "dateTime",
    }
}

fn instant(value: &Value, kind: MomentKind) -> Outcome<DateTime> {
    match value {
        Value::Moment(moment) if moment.kind() == kind => Ok(moment.start()),
        _ => Err(needed(&format!("a {}", noun(kind)), value)),
    }
}

/// A time zone given as `"Z"`, `"+01:00"` or a duration, or as `""` for none.
fn zone(value: &Value) -> Outcome<Option<TimezoneOffset>> {
    let offset = match (value, value.as_text()) {
        (_, Some("")) => return Ok(None),
        (_, Some(zone)) if zone.starts_with(['Z', '+', '-']) => {
            let midnight = Moment::parse(&format!("00:00:00{zone}"), MomentKind::Time);
            midnight.and_then(|midnight| midnight.start().timezone_offset())
        }
        (Value::Span(span), _) => {
            Duration::new(span.months(), span.seconds()).ok().and_then(|duration| duration.try_into().ok())
        }
        _ => None,
    };
    offset.map(Some).ok_or_else(|| needed("a time zone such as \"Z\" or \"+01:00\"", value))
}

fn zone_text(offset: Option<TimezoneOffset>) -> String {
    offset.map(|offset| offset.to_string()).unwrap_or_default()
}

fn date_text(fields: &[&Value]) -> Outcome<String> {
    let (year, month, day) = (whole(fields[0])?, whole(fields[1])?, whole(fields[2])?);
    let sign = if year < 0 { "-" } else { "" };
    Ok(format!("{sign}{:04}-{month:02}-{day:02}", year.unsigned_abs()))
}

fn time_text(fields: &[&Value]) -> Outcome<String> {
    let (hour, minute) = (whole(fields[0])?, whole(fields[1])?);
    let second = exact(fields[2])?.rounded(SECOND_PLACES, Rounding::Floor);
    let padding = if second < 10.into() { "0" } else { "" };
    Ok(format!("{hour:02}:{minute:02}:{padding}{second}"))
}

/// From year, month and day, or hour, minute and second, or all six; then perhaps a time zone.
pub fn moment(fields: &[&Value], kind: MomentKind) -> Outcome {
    let (mut lexical, used) = match kind {
        MomentKind::Date => (date_text(fields)?, 3),
        MomentKind::Time => (time_text(fields)?, 3),
        _ => (format!("{}T{}", date_text(fields)?, time_text(&fields[3..])?), 6),
    };
    if let Some(given) = fields.get(used) {
        lexical += &zone_text(zone(given)?);
    }
    Moment::parse(&lexical, kind)
        .map(Value::Moment)
        .ok_or_else(|| Fault(format!("there is no {} {lexical}", noun(kind))))
}

pub fn moment_parts(moment: &Value, known: &[Option<Value>], kind: MomentKind) -> Outcome<Vec<Value>> {
    let start = instant(moment, kind)?;
    let mut fields: Vec<Exact> = Vec::new();
    if kind != MomentKind::Time {
        fields.extend([start.year(), start.month().into(), start.day().into()].map(Exact::from));
    }
    if kind != MomentKind::Date {
        fields.extend([start.hour(), start.minute()].map(|field| i64::from(field).into()));
        fields.push(start.second().into());
    }
    let mut parts: Vec<Value> = fields.into_iter().map(plain_number).collect();
    match known.get(parts.len()) {
        Some(Some(given)) if zone(given)? == start.timezone_offset() => parts.push(given.clone()),
        Some(_) => parts.push(Value::text(&zone_text(start.timezone_offset()))),
        None => {}
    }
    Ok(parts)
}

pub fn shift(operands: &[&Value], kind: MomentKind, by: SpanKind, direction: Direction) -> Outcome {
    let start = instant(operands[0], kind)?;
    let amount = match direction {
        Direction::Later => amount(operands[1], by)?,
        Direction::Earlier => amount(operands[1], by)?.negated(),
    };
    let end = rounded_span(&amount, by)?.after(start);
    end.and_then(|end| Moment::part_of(end, kind)).map(Value::Moment).ok_or_else(out_of_range)
}

/// The end and the start of an interval, both in the time zone of the start.
fn interval(operands: &[&Value], kind: MomentKind) -> Outcome<(DateTime, DateTime)> {
    let (end, start) = (instant(operands[0], kind)?, instant(operands[1], kind)?);
    if end.timezone_offset().is_some() != start.timezone_offset().is_some() {
        return Err(Fault(format!(
            "only one of {} and {} has a time zone, so their difference is unknown",
            operands[0], operands[1]
        )));
    }
    Ok((end.adjust(start.timezone_offset()).ok_or_else(out_of_range)?, start))
}

pub fn seconds_between(operands: &[&Value], kind: MomentKind) -> Outcome {
    let (end, start) = interval(operands, kind)?;
    let seconds = end.checked_sub(start).ok_or_else(out_of_range)?.as_seconds();
    Ok(Value::Span(Span::of_seconds(seconds)))
}

/// The whole months that fit between the two.
pub fn months_between(operands: &[&Value]) -> Outcome {
    let (end, start) = interval(operands, MomentKind::DateTime)?;
    let month_number = |at: DateTime| at.year() * 12 + i64::from(at.month());
    let months = month_number(end) - month_number(start);
    let reached = Span::of_months(months).after(start).ok_or_else(out_of_range)?;
    let overshoots = (months > 0 && reached > end) || (months < 0 && reached < end);
    Ok(Value::Span(Span::of_months(if overshoots { months - months.signum() } else { months })))
}
