//! A `[[flow]]` of the kind `netcdf`.

use super::data_source::{read_source, resolved_source};
use super::field::{Field, Table};
use super::quantity::Measure;
use crate::model::space::{Domain, Point};
use crate::ocean::{Chart, Selection, Source};
use crate::{Error, Moment, Result};
use serde_json::json;

pub(super) const KEYS: &[&str] = &[
    "path",
    "time",
    "depth",
    "beyond",
    "u",
    "v",
    "units",
    "missing",
    "mask",
    "mask_land",
    "zeros",
    "fill",
    "along",
    "member",
];

#[derive(Clone)]
pub(super) struct ForecastFlow {
    pub chart: Chart,
    pub warnings: Vec<String>,
    /// Its table, as a result records it.
    pub resolved: serde_json::Value,
    request: Request,
}

/// What a chart was read for, so that a changed scenario need not read it again.
#[derive(Clone, PartialEq)]
struct Request {
    source: Source,
    asked: Selection,
    corners: [Point; 2],
    follows_clock: bool,
}

pub(super) fn read_forecast(
    table: &Table,
    domain: &Domain,
    departure: Option<Moment>,
    earlier: &[&ForecastFlow],
) -> Result<ForecastFlow> {
    if !domain.is_geographic() {
        return Err(table.field.error("is a NetCDF current, which needs coordinates = \"geographic\" in [domain]"));
    }
    let (asked, source) = (read_selection(table)?, read_source(&table.required("path")?)?);
    let departure = departure.filter(|_| asked.time.is_none()).map(Moment::clock);
    let request = Request { source, asked, corners: [domain.min, domain.max], follows_clock: departure.is_some() };
    let placed = |error, hint: &dyn Fn() -> &'static str| match error {
        Error::Input(reason) => table.field.invalid(reason + hint()),
        other => other,
    };
    let chart = match earlier.iter().find(|flow| flow.request == request) {
        Some(flow) => flow.chart.clone(),
        None => Chart::read(&request.source, &request.asked, domain, departure)
            .map_err(|error| placed(error, &|| swap_hint(&request, domain, departure)))?,
    };
    let mut warnings = chart.warnings.clone();
    if let Some(departure) = departure {
        warnings.extend(chart.check_departure(departure).map_err(|error| placed(error, &|| ""))?);
    }
    Ok(ForecastFlow { resolved: resolved(&request.source, &chart.selection), chart, warnings, request })
}

pub(super) fn read_depth(field: &Field) -> Result<f64> {
    let depth = field.number(Measure::Depth)?;
    if depth < 0.0 { Err(field.mismatch("0 or more, in metres down from the surface")) } else { Ok(depth) }
}

fn read_selection(table: &Table) -> Result<Selection> {
    let text = |key| table.read_optional(key, |field| field.text().map(String::from));
    let is_first = |key, words: [_; 2]| table.read_optional(key, |field| Ok(field.choice(&words)? == words[0]));
    Ok(Selection {
        time: text("time")?,
        depth: table.read_optional("depth", read_depth)?,
        holds_last: is_first("beyond", ["hold", "end"])? == Some(true),
        u: text("u")?,
        v: text("v")?,
        units: text("units")?,
        missing_is_still: is_first("missing", ["land", "still"])? == Some(false),
        mask: text("mask")?,
        mask_land: table.read_optional("mask_land", |field| field.number(Measure::Plain))?,
        zeros_are_land: is_first("zeros", ["land", "water"])?,
        fill: table.read_optional("fill", |field| field.number(Measure::Plain))?,
        follows_grid: is_first("along", ["grid", "compass"])?,
        member: table.read_optional("member", |field| field.count(0..=1_000_000))?,
    })
}

fn resolved(source: &Source, used: &Selection) -> serde_json::Value {
    let word =
        |is_first: Option<bool>, [first, second]: [&'static str; 2]| is_first.map(|is| if is { first } else { second });
    let table = json!({
        "kind": "netcdf", "path": resolved_source(source), "time": used.time, "depth": used.depth,
        "beyond": used.holds_last.then_some("hold"), "u": used.u, "v": used.v, "units": used.units,
        "missing": word(Some(used.missing_is_still), ["still", "land"]), "mask": used.mask, "mask_land": used.mask_land,
        "zeros": word(used.zeros_are_land, ["land", "water"]), "fill": used.fill,
        "along": word(used.follows_grid, ["grid", "compass"]), "member": used.member,
    });
    let entries = table.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    entries.map(|(key, value)| (key.clone(), value.clone())).collect()
}

/// A scenario that is swapped throughout agrees with itself, so only the file can tell.
fn swap_hint(request: &Request, domain: &Domain, departure: Option<f64>) -> &'static str {
    let [min, max] = [domain.min, domain.max].map(|[east, north, down]| [north, east, down]);
    let read = || Chart::read(&request.source, &request.asked, &Domain { min, max, ..*domain }, departure);
    if min[1] > -90.0 && max[1] < 90.0 && read().is_ok() {
        ". The file does cover the domain with its coordinates swapped: a position is [longitude, latitude]"
    } else {
        ""
    }
}
