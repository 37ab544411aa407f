//! A time on the scenario's clock.

use chrono::{DateTime, SecondsFormat};
use std::fmt;

/// When something happens: a departure or an arrival. It prints, and serialises, as a number or as ISO 8601 in UTC.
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
