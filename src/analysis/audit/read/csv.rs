//! Tables of points, as programs and spreadsheets save them.

use super::cell::Notation;
use super::{Found, GivenRoute, Reading, all_or_none};
use crate::analysis::audit::flight::MOST_POINTS;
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
struct Row {
    line: u64,
    cells: StringRecord,
}

impl Row {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default()
    }

    /// The number of cells up to the last that is filled.
    fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|column| !self.cell(*column).is_empty()).map_or(0, |last| last + 1)
    }
}

/// Where a table keeps what.
struct Layout {
    delimiter: u8,
    /// Absent if the table starts with its numbers.
    header: Option<Row>,
    axes: Vec<usize>,
    time: Option<usize>,
    /// Hours in one unit of the time column, when geographic.
    time_unit: f64,
}

pub(super) fn read(text: &str, domain: &Domain) -> Reading<Vec<Found>> {
    let layout = find_layout(text, domain)?;
    let header_line = layout.header.as_ref().map_or(0, |header| header.line);
    let used = || layout.axes.iter().chain(&layout.time).copied();
    let is_data = |row: &Row| {
        let repeats_header = layout.header.as_ref().is_some_and(|header| header.cells == row.cells);
        let is_comment = row.cell(0).starts_with('#') && row.cell(layout.axes[1]).parse::<f64>().is_err();
        row.line > header_line && !repeats_header && !is_comment && used().any(|column| !row.cell(column).is_empty())
    };
    let rows: Vec<Row> = rows(text, layout.delimiter).filter(is_data).take(MOST_POINTS + 1).collect();
    if rows.len() > MOST_POINTS {
        return Err(format!("the table has more than {MOST_POINTS} points, which is the limit: thin it out"));
    }
    let notation = Notation::of(rows.iter().flat_map(|row| used().map(|column| row.cell(column))), layout.delimiter);
    let width = layout.header.as_ref().map_or(used().count(), |header| header.cells.len());

    let (mut route, mut times) = (GivenRoute::default(), Vec::new());
    for row in &rows {
        if row.width() > width && (layout.delimiter == b',' || layout.header.is_none()) {
            return Err(format!(
                "line {} has {} cells, not {width}. Head every column, and if commas mark decimals, separate cells with semicolons",
                row.line,
                row.width()
            ));
        }
        let (time, point) = layout.read_row(row, notation, domain)?;
        route.points.push(point);
        route.lines.push(row.line);
        times.push(time);
    }
    route.times = all_or_none(times, |point| format!("line {}", route.lines[point]))?;
    route.warnings.extend(layout.doubt(domain));
    Ok(vec![Found::new(route, "the table".into())])
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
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

fn find_layout(text: &str, domain: &Domain) -> Reading<Layout> {
    // A title can look like a header, but has no numbers right below it.
    let mut without_numbers = None;
    for delimiter in DELIMITERS {
        let mut rows = rows(text, delimiter).take(MOST_TITLE_ROWS).peekable();
        while let Some(row) = rows.next() {
            let Some(layout) = Layout::from_header(row, delimiter, domain)? else { continue };
            let has_number = |row: &Row| row.cell(layout.axes[0]).contains(|c: char| c.is_ascii_digit());
            if rows.peek().is_some_and(has_number) {
                return Ok(layout);
            }
            without_numbers = without_numbers.or(Some(layout));
        }
    }
    without_numbers.or_else(|| DELIMITERS.iter().find_map(|d| Layout::without_header(text, *d, domain))).ok_or_else(|| {
        let (axes, first) = (axis_names(domain), excerpt(text.trim_start().lines().next().unwrap_or_default()));
        format!("no row names the columns that this scenario needs: head them t,{axes}, or {axes} for waypoints. The file begins \"{first}\"")
    })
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

/// The columns that fit `names` best. A name with at most a unit beats one with more words: `x (km)` beats `x error`.
fn columns(headings: &[Vec<String>], names: &[&str]) -> Vec<usize> {
    let fit = |column: usize| {
        let words = &headings[column];
        let qualifiers =
            words.iter().skip(1).filter(|word| hours_in(word).is_none() && !UNITS.contains(&word.as_str()));
        Some((qualifiers.count(), names.iter().position(|name| words.first().is_some_and(|word| word == name))?))
    };
    let best = (0..headings.len()).filter_map(fit).min();
    (0..headings.len()).filter(|column| best.is_some() && fit(*column) == best).collect()
}

fn hours_in(unit: &str) -> Option<f64> {
    match unit {
        "s" | "sec" | "secs" | "seconds" => Some(1.0 / 3600.0),
        "min" | "mins" | "minutes" => Some(1.0 / 60.0),
        "h" | "hr" | "hrs" | "hours" => Some(1.0),
        "d" | "day" | "days" => Some(24.0),
        _ => None,
    }
}

impl Layout {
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
        let time_unit = time.and_then(|column| headings[column].iter().find_map(|word| hours_in(word))).unwrap_or(1.0);
        Ok(Some(Self { delimiter, header: Some(row), axes: axes.concat(), time, time_unit }))
    }

    fn without_header(text: &str, delimiter: u8, domain: &Domain) -> Option<Self> {
        let first = rows(text, delimiter).next()?;
        let (width, notation) = (first.width(), Notation::of(first.cells.iter(), delimiter));
        let time_columns = width.checked_sub(domain.dimensions).filter(|spare| *spare <= 1)?;
        (0..width).all(|column| notation.number(first.cell(column)).is_ok()).then(|| Self {
            delimiter,
            header: None,
            axes: (time_columns..width).collect(),
            time: (time_columns == 1).then_some(0),
            time_unit: 1.0,
        })
    }

    fn read_row(&self, row: &Row, notation: Notation, domain: &Domain) -> Reading<(Option<f64>, [f64; 3])> {
        let locate = |column: usize, reason: String| {
            let heading = self.header.as_ref().map_or((column + 1).to_string(), |header| excerpt(header.cell(column)));
            format!("line {}, column {heading}: {reason}", row.line)
        };
        let mut point = [0.0; 3];
        for (axis, column) in self.axes.iter().copied().enumerate() {
            let coordinate = match (row.cell(column), domain.is_geographic()) {
                ("", _) => Err("the cell is empty: fill it in, or delete the row".into()),
                (cell, true) => notation.degrees(cell, [['E', 'W'], ['N', 'S']][axis]),
                (cell, false) => notation.number(cell),
            };
            point[axis] = coordinate.map_err(|reason| locate(column, reason))?;
        }
        let Some(column) = self.time.filter(|column| !row.cell(*column).is_empty()) else { return Ok((None, point)) };
        let cell = row.cell(column);
        let time = if domain.is_geographic() { notation.hours(cell, self.time_unit) } else { notation.number(cell) };
        Ok((Some(time.map_err(|reason| locate(column, reason))?), point))
    }

    /// What was assumed about the table that the user may not expect.
    fn doubt(&self, domain: &Domain) -> Option<String> {
        let Some(header) = &self.header else {
            let time = if self.time.is_some() { "t," } else { "" };
            return Some(format!("the table has no header, so its columns are read as {time}{}", axis_names(domain)));
        };
        let mentions_time = |heading: &&str| words(heading).iter().any(|word| TIME.contains(&word.as_str()));
        let unused = header.cells.iter().find(mentions_time).filter(|_| self.time.is_none())?;
        Some(format!(
            "column \"{}\" is ignored, and the route flown at full speed: head it t to use it as times",
            excerpt(unused)
        ))
    }
}
