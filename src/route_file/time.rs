//! Times in geographic routes, as hours.

use super::Reading;
use super::number::Notation;
use crate::scenario::encoding::excerpt;
use chrono::{DateTime, NaiveDate, NaiveDateTime};

const YEAR_FIRST: &[&str] = &["%Y-%m-%d", "%Y/%m/%d"];
const DAY_FIRST: &[&str] = &["%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y", "%d %B %Y", "%d-%B-%Y"];
const MONTH_FIRST: &[&str] = &["%m/%d/%Y", "%m-%d-%Y", "%B %d, %Y"];
const CLOCKS: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];
/// The years 1990 to 2100, as a spreadsheet counts days.
const SPREADSHEET_DATES: std::ops::Range<f64> = 32_874.0..73_051.0;

/// Hours in the unit of time that `word` names.
pub(super) fn hours_in(word: &str) -> Option<f64> {
    match word {
        "s" | "sec" | "secs" | "seconds" => Some(1.0 / 3600.0),
        "min" | "mins" | "minutes" => Some(1.0 / 60.0),
        "h" | "hr" | "hrs" | "hours" => Some(1.0),
        "d" | "day" | "days" => Some(24.0),
        _ => None,
    }
}

/// An ISO 8601 date or date-time, in UTC unless it says otherwise.
pub(super) fn hours_since_1970(text: &str) -> Reading<f64> {
    year_first(text.trim()).ok_or_else(|| not_a_time(text))
}

/// A table's times, which must all be written alike, or the index of a faulty cell and its fault.
///
/// `unit` is the hours in a plain number, if the table says.
pub(super) fn column(cells: &[&str], notation: Notation, unit: Option<f64>) -> Result<Vec<f64>, (usize, String)> {
    let first = cells.first().copied().unwrap_or_default();
    if unit.is_none() && notation.number(first).is_ok_and(|number| SPREADSHEET_DATES.contains(&number)) {
        return Err((
            0,
            format!("{first} could be hours, or a spreadsheet's date: head the column \"t (h)\" or \"t (d)\""),
        ));
    }
    type Style<'a> = &'a dyn Fn(&str) -> Option<f64>;
    let styles: [Style; 4] = [
        &|cell| elapsed(cell, notation, unit.unwrap_or(1.0)),
        &year_first,
        &|cell| date_time(cell, DAY_FIRST).filter(|_| year_first(cell).is_none()),
        &|cell| date_time(cell, MONTH_FIRST).filter(|_| year_first(cell).is_none()),
    ];
    let readings = styles.map(|style| cells.iter().map_while(|cell| style(cell)).collect::<Vec<f64>>());
    let mut whole = readings.iter().filter(|times| times.len() == cells.len());
    let Some(times) = whole.next() else {
        let faulty = readings.iter().map(Vec::len).max().unwrap_or(0);
        return Err((faulty, not_a_time(cells[faulty])));
    };
    let disagreement =
        |other: &Vec<f64>| (0..times.len()).find(|i| (times[*i] - times[0] - other[*i] + other[0]).abs() > 1.0);
    match whole.find_map(disagreement) {
        Some(i) => {
            Err((i, format!("\"{}\" could be day or month first: write dates as 2024-01-31", excerpt(cells[i]))))
        }
        None => Ok(times.clone()),
    }
}

fn not_a_time(text: &str) -> String {
    format!(
        "\"{}\" is not a time: write them all as hours, or all as date-times like 2024-01-31T18:30:00Z",
        excerpt(text)
    )
}

/// A number, or a duration such as `36:30:00`.
fn elapsed(cell: &str, notation: Notation, unit: f64) -> Option<f64> {
    match cell.split(':').map(|part| notation.number(part).ok()).collect::<Option<Vec<f64>>>()?[..] {
        [number] => Some(number * unit),
        [hours, minutes] => Some(hours + minutes / 60.0),
        [hours, minutes, seconds] => Some(hours + minutes / 60.0 + seconds / 3600.0),
        _ => None,
    }
}

fn year_first(text: &str) -> Option<f64> {
    date_time(text, YEAR_FIRST).filter(|_| text.find(['-', '/']) == Some(4))
}

fn date_time(text: &str, date_formats: &[&str]) -> Option<f64> {
    let (date, rest) = date_formats.iter().find_map(|format| NaiveDate::parse_and_remainder(text, format).ok())?;
    let clock = rest.trim_start_matches(['T', 't', ',', ' ']).trim_end_matches("UTC").trim_end();
    let whole = format!("{date} {}", if clock.is_empty() { "0:00" } else { clock });
    let time = CLOCKS.iter().find_map(|clock| {
        let zoned = DateTime::parse_from_str(&whole, &format!("%F {clock} %#z")).map(|time| time.naive_utc());
        zoned.or_else(|_| NaiveDateTime::parse_from_str(&whole, &format!("%F {clock}"))).ok()
    })?;
    Some((time.and_utc().timestamp() as f64 + f64::from(time.and_utc().timestamp_subsec_nanos()) * 1e-9) / 3600.0)
}
