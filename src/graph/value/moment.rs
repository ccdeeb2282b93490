//! Dates, times and the partial dates such as `xsd:gYear`.

use std::cmp::Ordering;
use std::fmt;

use oxsdatatypes::{DateTime, Time, TimezoneOffset};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MomentKind {
    DateTime,
    Date,
    Time,
    YearMonth,
    Year,
    MonthDay,
    Month,
    Day,
}

/// A value of any of those types, held as the instant at which it starts. The fields that its
/// type lacks come from XPath's reference date, 31 December 1972, so all compare as XPath says.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    kind: MomentKind,
    start: DateTime,
}

const WIDEST_OFFSET_MINUTES: i16 = 14 * 60;

/// Splits off a trailing `Z` or `±hh:mm`.
fn split_zone(lexical: &str) -> (&str, &str) {
    let length = match lexical.as_bytes() {
        [.., b'Z'] => 1,
        [.., b'+' | b'-', _, _, b':', _, _] => 6,
        _ => 0,
    };
    lexical.split_at(lexical.len() - length)
}

impl Moment {
    pub fn parse(lexical: &str, kind: MomentKind) -> Option<Self> {
        let (body, zone) = split_zone(lexical);
        let start = match kind {
            MomentKind::DateTime => lexical.to_owned(),
            MomentKind::Time => format!("1972-12-31T{}", lexical.parse::<Time>().ok()?),
            MomentKind::Date => format!("{body}T00:00:00{zone}"),
            MomentKind::YearMonth => format!("{body}-01T00:00:00{zone}"),
            MomentKind::Year => format!("{body}-01-01T00:00:00{zone}"),
            MomentKind::MonthDay => format!("1972-{}T00:00:00{zone}", body.strip_prefix("--")?),
            MomentKind::Month => format!("1972-{}-01T00:00:00{zone}", body.strip_prefix("--")?),
            MomentKind::Day => format!("1972-12-{}T00:00:00{zone}", body.strip_prefix("---")?),
        };
        Some(Self { kind, start: start.parse().ok()? })
    }

    /// The date, time or other part of `instant`.
    pub fn part_of(instant: DateTime, kind: MomentKind) -> Option<Self> {
        Self::parse(&Self { kind, start: instant }.to_string(), kind)
    }

    pub fn kind(self) -> MomentKind {
        self.kind
    }

    pub fn start(self) -> DateTime {
        self.start
    }

    /// As if a missing time zone were UTC.
    pub(super) fn sort_order(self, other: Self) -> Ordering {
        let in_utc = |moment: Self| moment.start.adjust(Some(TimezoneOffset::UTC));
        in_utc(self).partial_cmp(&in_utc(other)).unwrap_or(Ordering::Equal)
    }

    /// The one value that stands for all those that start at the same instant.
    pub(super) fn representative(self) -> Self {
        let Some(zone) = self.start.timezone() else {
            return self;
        };
        // UTC may fall on another day, which a time or date cannot express.
        let offsets = match self.kind {
            MomentKind::DateTime | MomentKind::Time => [0, WIDEST_OFFSET_MINUTES, -WIDEST_OFFSET_MINUTES],
            _ => [(zone.hours() * 60 + zone.minutes()).rem_euclid(24 * 60) as i16; 3],
        };
        let shifted = |minutes| {
            let instant = self.start.adjust(Some(TimezoneOffset::new(minutes).ok()?))?;
            Self::part_of(instant, self.kind).filter(|moment| moment.start == self.start)
        };
        offsets.into_iter().find_map(shifted).unwrap_or(self)
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start = self.start;
        let sign = if start.year() < 0 { "-" } else { "" };
        let (year, month, day) = (start.year().unsigned_abs(), start.month(), start.day());
        match self.kind {
            MomentKind::DateTime => return start.fmt(f),
            MomentKind::Time => return Time::from(start).fmt(f),
            MomentKind::Date => write!(f, "{sign}{year:04}-{month:02}-{day:02}"),
            MomentKind::YearMonth => write!(f, "{sign}{year:04}-{month:02}"),
            MomentKind::Year => write!(f, "{sign}{year:04}"),
            MomentKind::MonthDay => write!(f, "--{month:02}-{day:02}"),
            MomentKind::Month => write!(f, "--{month:02}"),
            MomentKind::Day => write!(f, "---{day:02}"),
        }?;
        start.timezone_offset().map_or(Ok(()), |zone| zone.fmt(f))
    }
}
