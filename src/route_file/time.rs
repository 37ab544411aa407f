//! One time in a geographic route.

use super::listed::Reading;
use crate::Moment;
use crate::moment::iso_hours;
use crate::scenario::encoding::excerpt;

const MILLISECONDS_PER_HOUR: f64 = 3.6e6;
/// The years 1973 to 5138 as seconds since 1970. No transit takes so many seconds or hours, and the same years in
/// milliseconds begin where these end.
const EPOCH_SECONDS: std::ops::Range<f64> = 1e8..1e11;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Time {
    pub hours: f64,
    /// Whether the hours count from the start of 1970.
    pub is_date: bool,
}

/// Hours in the unit of time that `word` names.
pub(super) fn hours_in(word: &str) -> Option<f64> {
    match word {
        "ms" | "msec" | "millis" | "milliseconds" => Some(1.0 / MILLISECONDS_PER_HOUR),
        "s" | "sec" | "secs" | "seconds" => Some(1.0 / 3600.0),
        "min" | "mins" | "minutes" => Some(1.0 / 60.0),
        "h" | "hr" | "hrs" | "hours" => Some(1.0),
        "d" | "day" | "days" => Some(24.0),
        _ => None,
    }
}

/// An ISO 8601 date or date-time, in UTC unless it says otherwise.
pub(super) fn date(text: &str) -> Reading<Time> {
    iso_hours(text.trim()).map(|hours| Time { hours, is_date: true }).ok_or_else(|| not_a_time(text))
}

/// A plain number: a count since 1970 if it is of that size, and else of the unit that holds `unit` hours, or of hours.
pub(super) fn counted(number: f64, unit: Option<f64>) -> Time {
    let mut readings = unit
        .map_or([1.0, 1e-3, 1e-6, 1e-9].map(|seconds| number * seconds), |unit| [number * unit * 3600.0; 4])
        .into_iter();
    match readings.find(|seconds| EPOCH_SECONDS.contains(seconds)) {
        Some(seconds) => Time { hours: seconds / 3600.0, is_date: true },
        None => Time { hours: number * unit.unwrap_or(1.0), is_date: false },
    }
}

/// When a route that begins at `first` leaves. Where a format has only dates, the start of 1970 stands for none.
pub(super) fn departure(first: Time) -> Option<Moment> {
    let rounded = (first.hours * MILLISECONDS_PER_HOUR).round() / MILLISECONDS_PER_HOUR;
    (first.is_date && rounded != 0.0).then_some(Moment::Date(rounded))
}

pub(super) fn not_a_time(text: &str) -> String {
    format!(
        "\"{}\" is not a time: write them all as hours, or all as date-times like 2024-01-31T18:30:00Z",
        excerpt(text)
    )
}
