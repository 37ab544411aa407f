//! Finding a table's delimiter, its header and the columns that matter.

use super::Reading;
use super::number::Notation;
use super::time::hours_in;
use crate::model::space::Domain;
use crate::scenario::encoding::excerpt;
use csv::{ReaderBuilder, StringRecord, Trim};

const DELIMITERS: [u8; 5] = *b";\t,| ";
/// How far down the header is looked for.
const MOST_TITLE_ROWS: usize = 200;

/// Each column's headings, in order of preference.
const TIME: &[&str] = &["t", "time", "elapsed", "hours", "timestamp", "datetime", "eta", "utc", "date"];
const CARTESIAN: [&[&str]; 3] = [&["x", "x1"], &["y", "x2"], &["z", "x3"]];
const GEOGRAPHIC: [&[&str]; 2] = [&["lon", "longitude", "long", "lng", "x"], &["lat", "latitude", "y"]];
/// Words that may follow a heading without changing what it is, beside the units of time.
const UNITS: &[&str] = &["m", "km", "deg", "degrees", "dd", "e", "n", "east", "north", "utc"];

/// A row that is not blank.
pub(super) struct Row {
    pub line: u64,
    pub cells: StringRecord,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default()
    }

    /// The number of cells up to the last that is filled.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|column| !self.cell(*column).is_empty()).map_or(0, |last| last + 1)
    }
}

pub(super) fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(Trim::All);
    builder.from_reader(text.as_bytes()).into_records().map_while(Result::ok).filter_map(move |mut cells| {
        // A record's position is where reading resumed, which is before any empty lines.
        let position = cells.position()?;
        let skipped = text.as_bytes()[position.byte() as usize..].iter().take_while(|byte| **byte == b'\n').count();
        let line = position.line() + skipped as u64;
        if delimiter == b' ' {
            cells = cells.iter().filter(|cell| !cell.is_empty()).collect();
        }
        Some(Row { line, cells }).filter(|row| row.width() > 0)
    })
}

/// Where a table keeps what.
pub(super) struct Layout {
    pub delimiter: u8,
    /// Absent if the table starts with its numbers.
    pub header: Option<Row>,
    /// The points come after this line.
    pub heading_ends: u64,
    pub axes: Vec<usize>,
    pub time: Option<usize>,
    /// Hours in one unit of the time column, if the heading says.
    pub time_unit: Option<f64>,
    /// The column that tells several routes apart.
    pub route: Option<usize>,
}

impl Layout {
    pub fn find(text: &str, domain: &Domain) -> Reading<Self> {
        // A title can look like a header, but has no numbers right below it.
        let mut without_numbers = None;
        for delimiter in DELIMITERS {
            let mut rows = rows(text, delimiter).take(MOST_TITLE_ROWS).peekable();
            while let Some(row) = rows.next() {
                let Some(mut layout) = Self::from_header(row, delimiter, domain)? else { continue };
                let holds_units = |row: &Row| layout.used().flat_map(|c| words(row.cell(c))).all(|word| is_unit(&word));
                if let Some(units) = rows.next_if(holds_units) {
                    layout.heading_ends = units.line;
                    layout.time_unit =
                        layout.time_unit.or(layout.time.and_then(|column| time_unit(units.cell(column))));
                }
                if rows.peek().is_some_and(|row| row.cell(layout.axes[0]).contains(|c: char| c.is_ascii_digit())) {
                    return Ok(layout);
                }
                without_numbers = without_numbers.or(Some(layout));
            }
        }
        let without_header = || DELIMITERS.iter().find_map(|delimiter| Self::without_header(text, *delimiter, domain));
        without_numbers.or_else(without_header).ok_or_else(|| {
            let (axes, first) = (axis_names(domain), excerpt(text.trim_start().lines().next().unwrap_or_default()));
            format!(
                "no row names the columns that this scenario needs: head them t,{axes}, or {axes} for waypoints. \
                 The file begins \"{first}\""
            )
        })
    }

    fn from_header(row: Row, delimiter: u8, domain: &Domain) -> Reading<Option<Self>> {
        let headings: Vec<Vec<String>> = row.cells.iter().map(words).collect();
        let axes: Vec<Vec<usize>> = axis_headings(domain).iter().map(|names| columns(&headings, names)).collect();
        if axes.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        let time = columns(&headings, TIME);
        if let Some(rivals) = axes.iter().chain([&time]).find(|rivals| rivals.len() > 1) {
            let [first, second] = [0, 1].map(|rival| excerpt(row.cell(rivals[rival])));
            return Err(format!(
                "line {} has columns \"{first}\" and \"{second}\": rename the one not meant",
                row.line
            ));
        }
        let time = time.first().copied();
        let time_unit = time.and_then(|column| time_unit(row.cell(column)));
        let route = columns(&headings, &["route"]).first().copied();
        Ok(Some(Self {
            delimiter,
            heading_ends: row.line,
            header: Some(row),
            axes: axes.concat(),
            time,
            time_unit,
            route,
        }))
    }

    fn without_header(text: &str, delimiter: u8, domain: &Domain) -> Option<Self> {
        let first = rows(text, delimiter).next()?;
        let (width, notation) = (first.width(), Notation::of(first.cells.iter(), delimiter));
        let time_columns = width.checked_sub(domain.dimensions).filter(|spare| *spare <= 1)?;
        (0..width).all(|column| notation.number(first.cell(column)).is_ok()).then(|| Self {
            delimiter,
            header: None,
            heading_ends: 0,
            axes: (time_columns..width).collect(),
            time: (time_columns == 1).then_some(0),
            time_unit: None,
            route: None,
        })
    }

    /// The columns that are read.
    pub fn used(&self) -> impl Iterator<Item = usize> {
        self.axes.iter().chain(&self.time).copied()
    }

    /// What was assumed about the table that the user may not expect.
    pub fn doubt(&self, domain: &Domain) -> Option<String> {
        let Some(header) = &self.header else {
            let time = if self.time.is_some() { "t," } else { "" };
            return Some(format!("the table has no header, so its columns are read as {time}{}", axis_names(domain)));
        };
        let mentions_time = |heading: &&str| words(heading).iter().any(|word| TIME.contains(&word.as_str()));
        let unused = excerpt(header.cells.iter().find(mentions_time).filter(|_| self.time.is_none())?);
        Some(format!("column \"{unused}\" is ignored, and the route flown at full speed: head it t to use its times"))
    }
}

fn axis_headings(domain: &Domain) -> &'static [&'static [&'static str]] {
    if domain.is_geographic() { &GEOGRAPHIC } else { &CARTESIAN[..domain.dimensions] }
}

fn axis_names(domain: &Domain) -> String {
    axis_headings(domain).iter().map(|headings| headings[0]).collect::<Vec<_>>().join(",")
}

/// A heading's words in lower case: `Time (h)` has `time` and `h`.
fn words(heading: &str) -> Vec<String> {
    heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

fn is_unit(word: &str) -> bool {
    hours_in(word).is_some() || UNITS.contains(&word)
}

fn time_unit(heading: &str) -> Option<f64> {
    words(heading).iter().find_map(|word| hours_in(word))
}

/// The columns that fit `names` best. A name with at most a unit beats one with more words: `x (km)` beats `x error`.
fn columns(headings: &[Vec<String>], names: &[&str]) -> Vec<usize> {
    let fit = |column: usize| {
        let (name, rest) = headings[column].split_first()?;
        Some((rest.iter().filter(|word| !is_unit(word)).count(), names.iter().position(|known| known == name)?))
    };
    let best = (0..headings.len()).filter_map(fit).min();
    (0..headings.len()).filter(|column| best.is_some() && fit(*column) == best).collect()
}
