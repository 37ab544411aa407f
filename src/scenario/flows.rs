//! The `[[flow]]` tables.

use super::field::{Field, Table};
use super::forecast::{self, ForecastFlow, read_depth, read_forecast};
use super::formula::read_formula;
use super::geometry::{center, plan_view, vector};
use super::quantity::Measure;
use crate::Result;
use crate::model::flow::{Current, Flow, Linear, Vortex};
use crate::model::problem::Problem;
use crate::model::space::Domain;
use serde_json::json;
use std::sync::Arc;

const MOST_FLOWS: usize = 1_000;
const KINDS: [(&str, &[&str]); 4] = [
    ("vortex", &["center", "radius", "peak_speed"]),
    ("linear", &["velocity", "gradient"]),
    ("netcdf", forecast::KEYS),
    ("formula", &["u", "v", "w", "where"]),
];

/// One of the flows that add up to the current.
#[derive(Clone)]
pub(super) struct FlowPart {
    pub flow: Arc<dyn Flow>,
    pub forecast: Option<ForecastFlow>,
    /// Its table, as a result records it.
    pub resolved: serde_json::Value,
}

impl FlowPart {
    pub fn current(&self) -> Current {
        Current { flow: self.flow.clone(), forecast: self.forecast.as_ref().map(|own| own.chart.forecast.clone()) }
    }
}

/// `problem` has all but its flows, sites and seabed.
pub(super) fn read_flows(root: &Table, problem: &Problem, earlier: &[FlowPart]) -> Result<Vec<FlowPart>> {
    let domain = &problem.domain;
    let earlier: Vec<_> = earlier.iter().filter_map(|part| part.forecast.as_ref()).collect();
    let read = |field: &Field| match field.table_of_kind(&KINDS)? {
        ("vortex", table) => vortex(&table, domain),
        ("linear", table) => linear(&table, domain),
        ("formula", table) => {
            let (flow, resolved) = read_formula(&table, problem)?;
            Ok(FlowPart { flow: Arc::new(flow), forecast: None, resolved })
        }
        (_, table) => {
            let read = read_forecast(&table, domain, problem.departure, &earlier)?;
            Ok(FlowPart { flow: read.chart.flow.clone(), resolved: read.resolved.clone(), forecast: Some(read) })
        }
    };
    root.repeated("flow", MOST_FLOWS)?.iter().map(read).collect()
}

/// The vehicle's depth in two dimensions: the first that a flow gives, or else the surface.
pub(super) fn cruise_depth(root: &Table) -> Result<f64> {
    for field in root.repeated("flow", MOST_FLOWS)? {
        if let Some(depth) = field.table_of_kind(&KINDS)?.1.read_optional("depth", read_depth)? {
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
