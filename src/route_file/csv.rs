//! Tables of points, as programs and spreadsheets save them.

use super::given::{GivenRoute, MOST_POINTS};
use super::layout::Layout;
use super::listed::{ListedRoute, Reading};
use super::schedule::Schedule;
use crate::Point;
use crate::model::space::Domain;
use crate::scenario::notation::Notation;
use crate::scenario::sheet::{Row, is_summary, rows};

pub(super) fn read(text: &str, domain: &Domain) -> Reading<Vec<ListedRoute>> {
    let layout = Layout::find(text, domain)?;
    let mut rows: Vec<Row> =
        rows(text, layout.delimiter).filter(|row| is_point(row, &layout)).take(MOST_POINTS + 1).collect();
    if rows.len() > MOST_POINTS {
        return Err(format!("the table has more than {MOST_POINTS} points, which is the limit: thin it out"));
    }
    let summary = rows.pop_if(|row| row.cells.iter().any(is_summary));
    let skipped = summary.map(|row| format!("line {} sums up the table, so it is not read as a point", row.line));
    let notation = Notation::of(rows.iter().flat_map(|row| numbers(row, &layout)), layout.delimiter);
    let table = Table { layout: &layout, notation, domain };
    let warnings: Vec<String> = layout.doubt(domain).into_iter().chain(skipped).collect();
    let read_route = |rows: &[Row]| {
        let read_schedule = if domain.is_geographic() { Schedule::on_earth } else { Schedule::of_numbers };
        let Schedule { times, departure, warning } = read_schedule(rows, &layout, notation)?;
        let route = GivenRoute {
            points: rows.iter().map(|row| table.point(row)).collect::<Reading<_>>()?,
            times,
            departure,
            lacks_depths: layout.axes.len() < domain.dimensions,
            lines: rows.iter().map(|row| row.line).collect(),
            warnings: warnings.iter().cloned().chain(warning).collect(),
            ..GivenRoute::default()
        };
        Ok(ListedRoute::new(route, format!("from line {}", rows[0].line)))
    };
    let first = rows.first().ok_or("the table has no points below its header")?;
    let begins_another = |before: &Row, row: &Row| {
        layout.route.is_some_and(|column| before.cell(column) != row.cell(column))
            && layout.axes.iter().all(|column| row.cell(*column) == first.cell(*column))
    };
    rows.chunk_by(|before, row| !begins_another(before, row)).map(read_route).collect()
}

/// The cells of `row` that show how the table writes numbers. The points of a date such as 31.01.2024 would mislead.
fn numbers<'a>(row: &'a Row, layout: &Layout) -> impl Iterator<Item = &'a str> {
    let is_date =
        |cell: &str| cell.split('.').count() == 3 && cell.split('.').nth(1).is_some_and(|part| part.len() < 3);
    layout.used().map(|column| row.cell(column)).filter(move |cell| !is_date(cell))
}

fn is_point(row: &Row, layout: &Layout) -> bool {
    let repeats_header = layout.header.as_ref().is_some_and(|header| header.cells == row.cells);
    // The space tells a comment from a point named `#2`, and from a spreadsheet's `#N/A`.
    let is_comment = row.cell(0) == "#" && layout.delimiter == b' ' || row.cell(0).starts_with("# ");
    let is_blank = layout.used().all(|column| row.cell(column).is_empty());
    row.line > layout.heading_ends && !repeats_header && !is_comment && !is_blank
}

struct Table<'a> {
    layout: &'a Layout,
    notation: Notation,
    domain: &'a Domain,
}

impl Table<'_> {
    fn point(&self, row: &Row) -> Reading<Point> {
        let layout = self.layout;
        let width = layout.header.as_ref().map_or(layout.used().count(), |header| header.cells.len());
        if row.width() > width && (layout.delimiter == b',' || layout.header.is_none()) {
            return Err(format!(
                "line {} has {} cells, not {width}. Head every column, and if commas mark decimals, \
                 separate cells with semicolons",
                row.line,
                row.width()
            ));
        }
        let mut point = [0.0; 3];
        for (axis, column) in layout.axes.iter().copied().enumerate() {
            let coordinate = match (row.cell(column), self.domain.is_geographic()) {
                ("", _) => Err("the cell is empty: fill it in, or delete the row".into()),
                (cell, true) if axis == 2 => self.notation.number(cell).map(|number| layout.depth.metres(number)),
                (cell, true) => self.notation.degrees(cell, [['E', 'W'], ['N', 'S']][axis]),
                (cell, false) => self.notation.number(cell),
            };
            point[axis] = coordinate.map_err(|reason| layout.locate(row, column, reason))?;
        }
        Ok(point)
    }
}
