//! A time on the scenario's clock.

use crate::Error;
use chrono::{DateTime, NaiveDate, NaiveDateTime, SecondsFormat};
use std::fmt;

const YEAR_FIRST: &[&str] = &["%Y-%m-%d", "%Y/%m/%d"];
const CLOCKS: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];

/// When something happens: a departure or an arrival. It prints, and serialises, as a number or as ISO 8601 in UTC.
///
/// ```
/// let noon: quietwake::Moment = "2020-11-01T13:00+01:00".parse()?;
/// assert_eq!(noon.after(36.0).to_string(), "2020-11-03T00:00:00Z");
/// # Ok::<(), quietwake::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Moment {
    /// A time in a Cartesian scenario.
    Number(f64),
    /// A date and time in a geographic one, as hours since 1970-01-01T00:00Z.
    Date(f64),
}

impl Moment {
    /// The moment that is `time` later, in the scenario's unit.
    pub fn after(self, time: f64) -> Self {
        match self {
            Self::Number(number) => Self::Number(number + time),
            Self::Date(hours) => Self::Date(hours + time),
        }
    }

    pub(crate) fn clock(self) -> f64 {
        let (Self::Number(clock) | Self::Date(clock)) = self;
        clock
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Number(number) => number.fmt(formatter),
            Self::Date(hours) => match DateTime::from_timestamp_millis((hours * 3.6e6).round() as i64) {
                Some(date) => formatter.write_str(&date.to_rfc3339_opts(SecondsFormat::AutoSi, true)),
                None => write!(formatter, "{hours} h after 1970"),
            },
        }
    }
}

impl serde::Serialize for Moment {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Number(number) => serializer.serialize_f64(*number),
            Self::Date(_) => serializer.collect_str(self),
        }
    }
}

impl std::str::FromStr for Moment {
    type Err = Error;

    /// A number, or a date or date-time that is in UTC unless it says otherwise.
    fn from_str(text: &str) -> Result<Self, Error> {
        let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        number.map(Self::Number).or_else(|| iso_hours(text.trim()).map(Self::Date)).ok_or_else(|| {
            Error::Input(format!("{text:?} is neither a number nor a date-time such as 2024-01-31T18:30:00Z"))
        })
    }
}

impl<'de> serde::Deserialize<'de> for Moment {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(untagged)]
        enum Written {
            Number(f64),
            Text(String),
        }
        match Written::deserialize(deserializer)? {
            Written::Number(number) => Ok(Self::Number(number)),
            Written::Text(text) => text.parse().map_err(serde::de::Error::custom),
        }
    }
}

/// The hours since 1970 of a date or date-time that begins with its year.
pub(crate) fn iso_hours(text: &str) -> Option<f64> {
    date_time(text, YEAR_FIRST).filter(|_| text.find(['-', '/']) == Some(4))
}

/// The same for a date in one of `date_formats`, and any usual clock and zone after it.
pub(crate) fn date_time(text: &str, date_formats: &[&str]) -> Option<f64> {
    let (date, rest) = date_formats.iter().find_map(|format| NaiveDate::parse_and_remainder(text, format).ok())?;
    let clock = rest.trim_start_matches(['T', 't', ',', ' ']).trim_end_matches("UTC").trim_end();
    let whole = format!("{date} {}", if clock.is_empty() { "0:00" } else { clock });
    let time = CLOCKS.iter().find_map(|clock| {
        let zoned = DateTime::parse_from_str(&whole, &format!("%F {clock} %#z")).map(|time| time.naive_utc());
        zoned.or_else(|_| NaiveDateTime::parse_from_str(&whole, &format!("%F {clock}"))).ok()
    })?;
    Some((time.and_utc().timestamp() as f64 + f64::from(time.and_utc().timestamp_subsec_nanos()) * 1e-9) / 3600.0)
}
