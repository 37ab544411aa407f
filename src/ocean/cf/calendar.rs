//! Dates in the calendars that models use. An instant is a count of seconds since the year 0 began, in UTC.

const DAY: i64 = 86_400;
/// The first day of the Gregorian calendar.
const REFORM: [i64; 3] = [1582, 10, 15];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Calendar {
    /// Julian until October 1582, and Gregorian since.
    Standard,
    Gregorian,
    Julian,
    NoLeap,
    AllLeap,
    ThirtyDayMonths,
}

impl Calendar {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.to_lowercase().as_str() {
            "" | "standard" | "gregorian" | "utc" => Self::Standard,
            "proleptic_gregorian" | "gregorian_proleptic" => Self::Gregorian,
            "julian" => Self::Julian,
            "noleap" | "no_leap" | "365_day" => Self::NoLeap,
            "all_leap" | "366_day" => Self::AllLeap,
            "360_day" => Self::ThirtyDayMonths,
            _ => return None,
        })
    }

    /// The day on which a month begins. Month 13 is the next January.
    fn first_day(self, year: i64, month: i64) -> i64 {
        const DAYS_BEFORE: [i64; 13] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
        let last_february = if month > 2 { year } else { year - 1 };
        let every = |years: i64| last_february.div_euclid(years);
        let leap_days = match self {
            Self::ThirtyDayMonths => return 360 * year + 30 * (month - 1),
            Self::Julian => every(4) - 1,
            Self::Standard | Self::Gregorian => every(4) - every(100) + every(400) + 1,
            Self::NoLeap => 0,
            Self::AllLeap => last_february + 1,
        };
        365 * year + DAYS_BEFORE[month as usize - 1] + leap_days
    }

    /// `None` if the calendar has no such year, month and day.
    fn day_number(self, date @ [year, month, day]: [i64; 3]) -> Option<i64> {
        if self == Self::Standard && date < REFORM {
            return Self::Julian.day_number(date).filter(|number| Some(*number) < self.day_number(REFORM));
        }
        let number = (1..=12).contains(&month).then(|| self.first_day(year, month) + day - 1)?;
        (day > 0 && number < self.first_day(year, month + 1)).then_some(number)
    }

    /// The year, month and day of a day's number.
    fn date(self, day: i64) -> [i64; 3] {
        if self == Self::Standard && Some(day) < self.day_number(REFORM) {
            return Self::Julian.date(day);
        }
        let year = (day / 367..).find(|year| self.first_day(*year, 13) > day).unwrap_or_default();
        let month = (1..12).find(|month| self.first_day(year, month + 1) > day).unwrap_or(12);
        [year, month, day - self.first_day(year, month) + 1]
    }

    /// Whether its instants are those of the real calendar.
    pub fn is_real(self) -> bool {
        matches!(self, Self::Standard | Self::Gregorian)
    }

    /// The hours since 1970 of the real date that is written as `instant` is. There is none for 30 February.
    pub fn hours(self, instant: f64) -> Option<f64> {
        let instant = instant.round() as i64;
        let day = instant.div_euclid(DAY);
        let day = if self.is_real() { day } else { Self::Gregorian.day_number(self.date(day))? };
        Some(((day - Self::Gregorian.first_day(1970, 1)) * DAY + instant.rem_euclid(DAY)) as f64 / 3600.0)
    }

    /// The seconds in a month or a year, if `unit` is one and all are equally long.
    pub fn seconds(self, unit: &str) -> Option<f64> {
        let days = match (unit.trim().trim_end_matches('s'), self) {
            ("month", Self::ThirtyDayMonths) => 30,
            ("year", Self::ThirtyDayMonths) => 360,
            ("year", Self::NoLeap) | ("common_year", _) => 365,
            ("year", Self::AllLeap) => 366,
            _ => return None,
        };
        Some((days * DAY) as f64)
    }

    /// Reads a date whose digits are those of a number, with the time as a share of the day: 20240131.5.
    pub fn decode_digits(self, number: f64) -> Option<f64> {
        let digits = (0.0..1e8).contains(&number).then_some(number as i64)?;
        let day = self.day_number([digits / 10_000, digits / 100 % 100, digits % 100])?;
        Some((day as f64 + number.fract()) * DAY as f64)
    }

    /// Reads `2024-01-31`, with or without a time of day and a zone, in the loose forms that files use.
    pub fn parse(self, text: &str) -> Option<f64> {
        let text = text.trim().to_uppercase();
        let (date, rest) = text.split_once(['T', ' ', '_']).unwrap_or((text.trim_end_matches('Z'), ""));
        let date: Option<Vec<u16>> = date.split(['-', '/']).map(|part| part.parse().ok()).collect();
        let day_number = self.day_number(<[u16; 3]>::try_from(date?).ok()?.map(i64::from))?;
        let rest = rest.trim();
        let (clock, zone) = rest.split_at(rest.find([' ', '+', '-', 'Z', 'U', 'G']).unwrap_or(rest.len()));
        Some((day_number * DAY) as f64 + clock_seconds(clock)? - zone_seconds(zone)?)
    }

    /// As in `2024-01-31T12:00:00Z`.
    pub fn format(self, instant: f64) -> String {
        let instant = instant.round() as i64;
        let ([year, month, day], second) = (self.date(instant.div_euclid(DAY)), instant.rem_euclid(DAY));
        format!("{year:04}-{month:02}-{day:02}T{:02}:{:02}:{:02}Z", second / 3600, second / 60 % 60, second % 60)
    }
}

/// Whether `instant` lies in the years that can be written with four digits.
pub(crate) fn is_datable(instant: f64) -> bool {
    (0.0..(9_999 * 360 * DAY) as f64).contains(&instant)
}

fn clock_seconds(clock: &str) -> Option<f64> {
    if clock.is_empty() {
        return Some(0.0);
    }
    let mut fields = [(3600.0, 24.0), (60.0, 59.0), (1.0, 61.0)].into_iter();
    let seconds = |part: &str| {
        let ((size, most), count) = (fields.next()?, part.parse::<f64>().ok()?);
        (0.0..=most).contains(&count).then_some(count * size)
    };
    clock.split(':').map(seconds).sum()
}

/// How far a zone such as `Z`, `UTC`, `-6:00` or `+0530` is ahead of UTC.
fn zone_seconds(zone: &str) -> Option<f64> {
    let offset = zone.trim().trim_start_matches("UTC").trim_start_matches("GMT").trim_start_matches('Z').trim();
    let (sign, size) = match offset.strip_prefix('-') {
        Some(size) => (-1.0, size),
        None => (1.0, offset.trim_start_matches('+')),
    };
    let seconds = match size.parse::<u16>() {
        Ok(digits) if size.len() > 2 => clock_seconds(&format!("{}:{}", digits / 100, digits % 100)),
        _ => clock_seconds(size),
    };
    Some(sign * seconds?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days_after(calendar: &str, date: &str, days: f64) -> String {
        let calendar = Calendar::named(calendar).unwrap();
        calendar.format(calendar.parse(date).unwrap() + days * 86_400.0)
    }

    #[test]
    fn each_calendar_has_its_own_february() {
        assert_eq!(days_after("standard", "2024-02-28", 2.5), "2024-03-01T12:00:00Z");
        assert_eq!(days_after("standard", "1900-02-28", 1.0), "1900-03-01T00:00:00Z");
        assert_eq!(days_after("julian", "1900-02-28", 1.0), "1900-02-29T00:00:00Z");
        assert_eq!(days_after("noleap", "2024-02-28", 1.0), "2024-03-01T00:00:00Z");
        assert_eq!(days_after("all_leap", "2023-02-28", 1.0), "2023-02-29T00:00:00Z");
        assert_eq!(days_after("360_day", "2023-02-28", 362.0), "2024-02-30T00:00:00Z");
    }

    #[test]
    fn the_standard_calendar_starts_out_julian() {
        assert_eq!(days_after("standard", "1-1-1 00:00:0.0", 711_128.0), "1948-01-01T00:00:00Z");
        assert_eq!(days_after("proleptic_gregorian", "1-1-1", 711_128.0), "1948-01-03T00:00:00Z");
        assert_eq!(days_after("standard", "1582-10-04", 1.0), "1582-10-15T00:00:00Z");
        assert_eq!(days_after("standard", "1582-10-15", 141_427.0), "1970-01-01T00:00:00Z");
        assert_eq!(Calendar::Standard.parse("1582-10-10"), None);
    }

    #[test]
    fn zones_are_taken_off() {
        let noon = ["T12:00", " 12:00:00.0 UTC", "t12:00:00z", " 6:00:00 -6:00", "T17:30+0530", " 12:00 0:00", " 12"];
        for rest in noon {
            assert_eq!(days_after("", &format!("2023-3-3{rest}"), 0.0), "2023-03-03T12:00:00Z", "{rest}");
        }
    }

    #[test]
    fn what_is_not_a_date_is_refused() {
        for text in ["", "noon", "2023-02-29", "2023-13-01", "2023-01-00", "2023-01-01T25:00", "2023-01-01 12:00 EST"] {
            assert_eq!(Calendar::Standard.parse(text), None, "{text}");
        }
    }
}
