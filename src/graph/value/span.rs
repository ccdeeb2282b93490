//! Durations.

use std::cmp::Ordering;
use std::fmt;

use oxsdatatypes::{DateTime, DayTimeDuration, Decimal, Duration, YearMonthDuration};

use super::Exact;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpanKind {
    Any,
    YearMonth,
    DayTime,
}

/// So many months and so many seconds, never of opposite signs.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// The type that it is written with. It is no part of the value.
    kind: SpanKind,
    months: i64,
    seconds: Decimal,
}

/// XSD orders two durations if they end in the same order from each of these.
const ORDERING_STARTS: [&str; 4] =
    ["1696-09-01T00:00:00Z", "1697-02-01T00:00:00Z", "1903-03-01T00:00:00Z", "1903-07-01T00:00:00Z"];

impl Span {
    pub fn of_months(months: i64) -> Self {
        Self { kind: SpanKind::YearMonth, months, seconds: Decimal::default() }
    }

    pub fn of_seconds(seconds: Decimal) -> Self {
        Self { kind: SpanKind::DayTime, months: 0, seconds }
    }

    pub(super) fn parse(lexical: &str, kind: SpanKind) -> Option<Self> {
        let fields = lexical.strip_prefix('-').unwrap_or(lexical);
        let calendar_fields = fields.split('T').next()?;
        let foreign_field = match kind {
            SpanKind::Any => false,
            SpanKind::YearMonth => fields.contains(['D', 'T']),
            SpanKind::DayTime => calendar_fields.contains(['Y', 'M']),
        };
        if foreign_field || fields.ends_with('T') || fields.contains(['+', '-']) {
            return None;
        }
        let duration: Duration = lexical.parse().ok()?;
        let months = duration.years() * 12 + duration.months();
        let rest = duration.checked_sub(YearMonthDuration::new(months))?;
        let seconds = DayTimeDuration::try_from(rest).ok()?.as_seconds();
        Some(Self { kind, months, seconds })
    }

    pub(super) fn kind(self) -> SpanKind {
        self.kind
    }

    pub(super) fn representative(self) -> Self {
        Self { kind: SpanKind::Any, ..self }
    }

    pub fn months(self) -> i64 {
        self.months
    }

    pub fn seconds(self) -> Decimal {
        self.seconds
    }

    /// Whether the value space of `kind` holds it.
    pub fn is(self, kind: SpanKind) -> bool {
        match kind {
            SpanKind::Any => true,
            SpanKind::YearMonth => self.seconds == Decimal::default(),
            SpanKind::DayTime => self.months == 0,
        }
    }

    /// The instant at which it ends; none if that is out of range.
    pub fn after(self, start: DateTime) -> Option<DateTime> {
        // In one step, the library would count through the days a month at a time.
        start
            .checked_add_year_month_duration(YearMonthDuration::new(self.months))?
            .checked_add_day_time_duration(DayTimeDuration::new(self.seconds))
    }

    /// As if every month had the mean length of the Gregorian calendar.
    pub(super) fn sort_order(self, other: Self) -> Ordering {
        const MONTH: i64 = 2_629_746;
        let length =
            |span: Self| (Exact::from(span.months).times(&MONTH.into()).plus(&span.seconds.into()), span.months);
        length(self).cmp(&length(other))
    }

    pub(super) fn compare(self, other: Self) -> Option<Ordering> {
        let (months, seconds) = (self.months.cmp(&other.months), self.seconds.cmp(&other.seconds));
        if months.is_eq() || seconds.is_eq() || months == seconds {
            return Some(months.then(seconds));
        }
        let [first, rest @ ..] = ORDERING_STARTS.map(|start| {
            let start = start.parse().ok()?;
            self.after(start)?.partial_cmp(&other.after(start)?)
        });
        // 400 years always last 146,097 days, yet XSD 1.1 keeps the two values apart.
        first.filter(|order| order.is_ne() && rest == [first; 3])
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kind == SpanKind::YearMonth {
            return YearMonthDuration::new(self.months).fmt(f);
        }
        Duration::new(self.months, self.seconds).map_err(|_| fmt::Error)?.fmt(f)
    }
}
