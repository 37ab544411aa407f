//! The `[[flow]]` tables.

use super::field::{Field, Table};
use super::formula::read_formula;
use super::geometry::{center, plan_view, vector};
use super::quantity::Measure;
use crate::model::flow::{Flow, Linear, Vortex};
use crate::model::problem::Problem;
use crate::model::space::{Domain, Point};
use crate::ocean::{self, Chart, Selection};
use crate::{Error, Result};
use serde_json::json;
use std::sync::Arc;

const MOST_FLOWS: usize = 1_000;
const KINDS: [(&str, &[&str]); 4] = [
    ("vortex", &["center", "radius", "peak_speed"]),
    ("linear", &["velocity", "gradient"]),
    ("netcdf", &["path", "time", "depth", "u", "v", "units", "missing"]),
    ("formula", &["u", "v", "w", "where"]),
];

/// One of the flows that add up to the current.
#[derive(Clone)]
pub(super) struct FlowPart {
    pub flow: Arc<dyn Flow>,
    pub forecast: Option<Forecast>,
    /// Its table, as a result records it.
    pub resolved: serde_json::Value,
}

/// A chart and what it was read for, so that a changed scenario need not read it again.
#[derive(Clone)]
pub(super) struct Forecast {
    asked: Selection,
    corners: [Point; 2],
    pub chart: Chart,
}

/// `problem` has all but its flows, sites and seabed.
pub(super) fn read_flows(root: &Table, problem: &Problem, earlier: &[FlowPart]) -> Result<Vec<FlowPart>> {
    let domain = &problem.domain;
    let read = |field: &Field| match field.table_of_kind(&KINDS)? {
        ("vortex", table) => vortex(&table, domain),
        ("linear", table) => linear(&table, domain),
        ("formula", table) => {
            let (flow, resolved) = read_formula(&table, problem)?;
            Ok(FlowPart { flow: Arc::new(flow), forecast: None, resolved })
        }
        (_, table) => netcdf(&table, domain, earlier),
    };
    root.repeated("flow", MOST_FLOWS)?.iter().map(read).collect()
}

/// The vehicle's depth in two dimensions: the first that a flow gives, or else the surface.
pub(super) fn cruise_depth(root: &Table) -> Result<f64> {
    for field in root.repeated("flow", MOST_FLOWS)? {
        if let Some(depth) = field.table_of_kind(&KINDS)?.1.read_optional("depth", depth)? {
            return Ok(depth);
        }
    }
    Ok(0.0)
}

fn vortex(table: &Table, domain: &Domain) -> Result<FlowPart> {
    let radius = table.required("radius")?.positive(Measure::Length)?;
    let peak_speed = table.required("peak_speed")?.number(Measure::Speed)?;
    let field = table.required("center")?;
    let (center, _) = center(&field, &plan_view(&field, domain), radius)?;
    Ok(FlowPart {
        flow: Arc::new(Vortex { coordinates: domain.coordinates, center, radius, peak_speed }),
        forecast: None,
        resolved: json!({
            "kind": "vortex", "center": center[..domain.dimensions], "radius": radius, "peak_speed": peak_speed,
        }),
    })
}

fn linear(table: &Table, domain: &Domain) -> Result<FlowPart> {
    let size = domain.dimensions;
    let velocity = table.read_optional("velocity", |field| vector(field, domain, Measure::Speed))?.unwrap_or_default();
    let mut gradient = [[0.0; 3]; 3];
    if let Some(field) = table.optional("gradient") {
        let rows = field.list(size..=size, &format!("a list of {size} rows, each of {size} numbers"))?;
        for (row, field) in gradient.iter_mut().zip(&rows) {
            *row = vector(field, domain, Measure::Speed)?;
        }
    }
    let rows: Vec<&[f64]> = gradient[..size].iter().map(|row| &row[..size]).collect();
    let resolved = json!({ "kind": "linear", "velocity": velocity[..size], "gradient": rows });
    Ok(FlowPart { flow: Arc::new(Linear { velocity, gradient }), forecast: None, resolved })
}

fn netcdf(table: &Table, domain: &Domain, earlier: &[FlowPart]) -> Result<FlowPart> {
    if !domain.is_geographic() {
        return Err(table.field.error("is a NetCDF current, which needs coordinates = \"geographic\" in [domain]"));
    }
    let text = |key| table.read_optional(key, |field| field.text().map(String::from));
    let asked = Selection {
        time: text("time")?,
        depth: table.read_optional("depth", depth)?,
        u: text("u")?,
        v: text("v")?,
        units: text("units")?,
        missing_is_still: table.read_optional("missing", |field| field.choice(&["land", "still"]))? == Some("still"),
        path: table.required("path")?.file()?,
    };
    let corners = [domain.min, domain.max];
    let mut held = earlier.iter().filter_map(|part| part.forecast.as_ref());
    let chart = match held.find(|forecast| forecast.asked == asked && forecast.corners == corners) {
        Some(forecast) => forecast.chart.clone(),
        None => ocean::read(&asked, domain).map_err(|error| match error {
            Error::Input(reason) => table.field.invalid(reason + swap_hint(&asked, domain)),
            other => other,
        })?,
    };
    let Selection { time, depth, u, v, .. } = &chart.selection;
    let mut resolved = json!({
        "kind": "netcdf", "path": asked.path.to_string_lossy(), "time": time, "depth": depth, "u": u, "v": v,
        "units": asked.units, "missing": if asked.missing_is_still { "still" } else { "land" },
    });
    super::resolved::drop_nulls(&mut resolved);
    Ok(FlowPart { flow: chart.flow.clone(), forecast: Some(Forecast { asked, corners, chart }), resolved })
}

fn depth(field: &Field) -> Result<f64> {
    let depth = field.number(Measure::Depth)?;
    if depth < 0.0 { Err(field.mismatch("0 or more, in metres down from the surface")) } else { Ok(depth) }
}

/// A scenario that is swapped throughout agrees with itself, so only the file can tell.
fn swap_hint(asked: &Selection, domain: &Domain) -> &'static str {
    let [min, max] = [domain.min, domain.max].map(|[east, north, _]| [north, east, 0.0]);
    if min[1] > -90.0 && max[1] < 90.0 && ocean::read(asked, &Domain { min, max, ..*domain }).is_ok() {
        ". The file does cover the domain with its coordinates swapped: a position is [longitude, latitude]"
    } else {
        ""
    }
}
