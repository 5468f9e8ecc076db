//! Dates and times as users and databases write them.

use jiff::civil::{Date, DateTime, Time};
use jiff::fmt::temporal::Pieces;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Span, Timestamp, Zoned};

use crate::model::Kind;

/// A date and time, with an offset if it came with one.
pub struct Moment {
    civil: DateTime,
    offset: Option<Offset>,
}

impl Moment {
    /// Takes a date, a time, or both.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        if text.as_bytes().get(2) == Some(&b':') {
            let time: Time = text.parse().ok()?;
            return Some(Self {
                civil: Date::constant(1970, 1, 1).to_datetime(time),
                offset: None,
            });
        }
        // ISO 8601 also allows `20240501`, which here is more likely a number.
        if !text.contains('-') {
            return None;
        }
        let pieces = Pieces::parse(text).ok()?;
        let civil = pieces.date().to_datetime(pieces.time().unwrap_or_default());
        Some(Self {
            civil,
            offset: pieces.to_numeric_offset(),
        })
    }

    /// Whether it has whole seconds and no offset, as most timestamps do, so that it need not be
    /// parsed to be shown.
    pub fn is_plain(text: &str, separator: u8) -> bool {
        // YYYY-MM-DD?hh:mm:ss
        let bytes = text.as_bytes();
        bytes.len() == 19
            && [bytes[4], bytes[7], bytes[10], bytes[13], bytes[16]]
                == [b'-', b'-', separator, b':', b':']
    }

    /// As Java's SQLite driver stores dates, to be read in the local zone.
    pub fn from_epoch_millis(millis: i64) -> Option<Self> {
        let zoned = Timestamp::from_millisecond(millis)
            .ok()?
            .to_zoned(TimeZone::system());
        Some(Self {
            civil: zoned.datetime(),
            offset: Some(zoned.offset()),
        })
    }

    pub fn plus_months(self, months: i64) -> Option<Self> {
        let span = Span::new().try_months(months).ok()?;
        let civil = self.civil.checked_add(span).ok()?;
        Some(Self { civil, ..self })
    }

    pub fn plus_seconds(self, seconds: f64) -> Option<Self> {
        let duration = SignedDuration::try_from_secs_f64(seconds).ok()?;
        let civil = self.civil.checked_add(duration).ok()?;
        Some(Self { civil, ..self })
    }

    /// Counts whole months only.
    pub fn months_until(&self, other: &Self) -> Option<i64> {
        let (first, last) = (self.civil.min(other.civil), self.civil.max(other.civil));
        let months =
            i64::from(last.year() - first.year()) * 12 + i64::from(last.month() - first.month());
        let whole = months - i64::from((last.day(), last.time()) < (first.day(), first.time()));
        Some(if self.civil > other.civil {
            -whole
        } else {
            whole
        })
    }

    /// Formats it by a pattern as `strftime` takes it.
    pub fn formatted(&self, pattern: &str) -> Option<String> {
        jiff::fmt::strtime::format(pattern, self.civil).ok()
    }

    pub fn is_midnight(&self) -> bool {
        self.civil.time() == Time::midnight()
    }

    /// Without an offset, the moment is taken to be in `zone`.
    fn zoned(&self, zone: TimeZone) -> Option<Zoned> {
        self.civil
            .to_zoned(self.offset.map_or(zone, TimeZone::fixed))
            .ok()
    }

    fn local(&self) -> Option<DateTime> {
        match self.offset {
            Some(_) => Some(
                self.zoned(TimeZone::UTC)?
                    .with_time_zone(TimeZone::system())
                    .datetime(),
            ),
            None => Some(self.civil),
        }
    }

    /// As users see a value of this kind.
    pub fn shown(&self, kind: Kind) -> Option<String> {
        Some(match (kind, self.offset) {
            (Kind::Date, _) => self.local()?.date().to_string(),
            (Kind::Time, _) => self.civil.time().to_string(),
            (Kind::Instant, _) => self.zoned(TimeZone::UTC)?.timestamp().to_string(),
            (Kind::OffsetTimestamp, Some(Offset::UTC)) => format!("{}Z", self.civil),
            (Kind::OffsetTimestamp, Some(offset)) => self
                .zoned(TimeZone::UTC)?
                .timestamp()
                .display_with_offset(offset)
                .to_string(),
            _ => self.local()?.to_string(),
        })
    }

    /// As a database takes a value of this kind. Points in time are in UTC.
    pub fn stored(&self, kind: Kind) -> Option<String> {
        let text = match kind {
            Kind::Instant | Kind::OffsetTimestamp => self
                .zoned(TimeZone::system())?
                .with_time_zone(TimeZone::UTC)
                .datetime()
                .to_string(),
            _ => self.shown(kind)?,
        };
        Some(text.replace('T', " "))
    }
}
