//! A site's `loss_table`: a CSV, or the same three things as lists.

use crate::model::profile::LossTable;
use crate::scenario::document::Value;
use crate::scenario::field::Field;
use crate::scenario::quantity::{LARGEST, Measure};
use crate::scenario::sheet::{Column, Sheet};
use crate::scenario::shelf::Loan;
use crate::{Error, Result};
use serde_json::json;
use std::path::Path;
use std::sync::Arc;

const MOST_CELLS: usize = 1_000_000;
const COLUMNS: [Column; 3] = [
    Column { headings: &["range_km", "range_m"], is_required: true, is_numeric: true },
    Column { headings: &["depth_m"], is_required: true, is_numeric: true },
    Column { headings: &["loss_db", "tl_db", "transmission_loss_db"], is_required: true, is_numeric: true },
];

/// The table, and the value that a result records for it.
pub(super) fn read_loss_table(field: &Field, shelf: &mut Loan) -> Result<(Arc<LossTable>, serde_json::Value)> {
    if let Value::Table(_) = field.value() {
        let table = from_lists(field)?;
        let losses: Vec<&[f64]> = table.losses.chunks(table.ranges.len()).collect();
        let recorded = json!({ "range_km": table.ranges, "depth_m": table.depths, "loss_db": losses });
        return Ok((Arc::new(table), recorded));
    }
    let path = field.file()?;
    Ok((shelf.get(&path, || from_file(&path))?, json!(path.to_string_lossy())))
}

fn from_lists(field: &Field) -> Result<LossTable> {
    let table = field.table(&["range_km", "depth_m", "loss_db"])?;
    let axis = |key| {
        let field = table.required(key)?;
        let items = field.list(1..=MOST_CELLS, "a list of numbers")?;
        let axis: Vec<f64> = items.iter().map(|item| item.number(Measure::Plain)).collect::<Result<_>>()?;
        if axis.is_sorted_by(|a, b| a < b) { Ok(axis) } else { Err(field.error("must rise, with no repeats")) }
    };
    let (ranges, depths) = (axis("range_km")?, axis("depth_m")?);
    let mut losses = Vec::new();
    let wanted = |count: usize, what: &str| format!("a list of {count}, one for each {what}");
    for row in table.required("loss_db")?.list(depths.len()..=depths.len(), &wanted(depths.len(), "depth"))? {
        for loss in row.list(ranges.len()..=ranges.len(), &wanted(ranges.len(), "range"))? {
            losses.push(loss.number(Measure::Plain)?);
        }
    }
    checked(LossTable { ranges, depths, losses }).map_err(|reason| field.invalid(reason))
}

fn from_file(path: &Path) -> Result<LossTable> {
    let sheet = Sheet::open(path, "a loss table", &COLUMNS, MOST_CELLS)?;
    let refuse = |reason: String| Error::Input(format!("{}: {reason}", sheet.file));
    let (range_unit, per_km) = if sheet.heading(0).as_deref() == Some("range_m") { ("m", 1000.0) } else { ("km", 1.0) };
    // A spreadsheet's number format can repeat the column's unit in each cell.
    let number = |cell: &str, unit: &str| match sheet.notation.number(cell.strip_suffix(unit).unwrap_or(cell).trim())? {
        number if number.abs() <= LARGEST => Ok(number + 0.0),
        _ => Err("the number is too large: where no sound arrives, write a loss such as 200".to_string()),
    };
    let mut cells = Vec::with_capacity(sheet.rows.len());
    for row in &sheet.rows {
        let [range, depth, loss] = [(0, range_unit), (1, "m"), (2, "dB")]
            .map(|(column, unit)| sheet.read(row, column, |cell| number(cell, unit)));
        cells.push(([depth?, range? / per_km], loss?, row.line));
    }
    cells.sort_by(|(a, ..), (b, ..)| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let name = |[depth, range]: [f64; 2]| format!("range {range} km and depth {depth} m");
    if let Some([(place, _, first), (.., second)]) = cells.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(refuse(format!("line {second} repeats {} from line {first}: keep one", name(*place))));
    }
    let [depths, ranges] = [0, 1].map(|k| {
        let mut axis: Vec<f64> = cells.iter().map(|(place, ..)| place[k]).collect();
        axis.sort_by(f64::total_cmp);
        axis.dedup();
        axis
    });
    let expected = depths.iter().flat_map(|depth| ranges.iter().map(|range| [*depth, *range]));
    if let Some((_, place)) = expected.enumerate().find(|(i, place)| cells.get(*i).is_none_or(|cell| cell.0 != *place))
    {
        let missing = depths.len() * ranges.len() - cells.len();
        return Err(refuse(format!(
            "no row gives the loss at {} ({missing} missing in all): every depth needs every range",
            name(place)
        )));
    }
    checked(LossTable { ranges, depths, losses: cells.iter().map(|(_, loss, _)| *loss).collect() }).map_err(refuse)
}

fn checked(table: LossTable) -> std::result::Result<LossTable, String> {
    let all_negative = |values: &[f64]| values.iter().all(|v| *v <= 0.0) && values.iter().any(|v| *v < 0.0);
    if table.ranges[0] < 0.0 || table.last_range() * LARGEST < 1.0 {
        Err("the ranges must be 0 or more, and reach above 0".into())
    } else if all_negative(&table.depths) {
        Err("every depth is 0 or less: give metres down from the surface".into())
    } else if all_negative(&table.losses) {
        Err("every loss is 0 or less: give losses as positive dB, so that more is quieter".into())
    } else {
        Ok(table)
    }
}
