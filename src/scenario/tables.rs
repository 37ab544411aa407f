//! A scenario's tables, checked and turned into the model.

use super::Scenario;
use super::custom::Custom;
use super::document::{Node, Source, Value};
use super::encoding::excerpt;
use super::field::{Field, Table};
use super::flows::{FlowPart, read_flows};
use super::geometry::{center, inside, read_domain, read_obstacles};
use super::quantity::{Measure, parse_deadline};
use crate::model::detection::{Detection, Site};
use crate::model::flow::Current;
use crate::model::learning::Learning;
use crate::model::problem::{Problem, Target};
use crate::model::space::Domain;
use crate::{Deadline, Result};
use std::sync::Arc;

const TABLES: [&str; 9] = ["domain", "vehicle", "target", "flow", "learning", "detection", "site", "obstacle", "grid"];
const MOST_SITES: usize = 1_000;
/// A Gaussian is below 1e-7 of its peak this many widths out.
const WIDTHS_HEARD: f64 = 6.0;

/// `earlier` holds forecasts that need not be read again.
pub(super) fn build(source: Arc<Source>, written: Node, earlier: &[FlowPart]) -> Result<Scenario> {
    let mut root = Field::root(&source, &written).table(&TABLES)?;
    let domain = read_domain(&root.required("domain")?)?;
    root.field.coordinates = domain.coordinates;

    let vehicle = root.required("vehicle")?.table(&["speed", "start"])?;
    let speed = vehicle.required("speed")?.positive(Measure::Speed)?;
    let start = inside(&vehicle.required("start")?, &domain, 0.0)?;
    let (target, deadline) = read_target(&root.required("target")?, &domain)?;
    let learning = root.read_optional("learning", read_learning)?.unwrap_or(Learning::NONE);
    let detection = root.read_optional("detection", read_detection)?;
    let mut warnings = Vec::new();
    let sites = read_sites(&root, &domain, &mut warnings)?;
    let obstacles = read_obstacles(&root, &domain)?;
    let (nodes, variance_nodes) = root.read_optional("grid", read_grid)?.unwrap_or_default();
    // Last, so that a slip elsewhere is reported before any large file is read.
    let flows = read_flows(&root, &domain, earlier)?;

    let charts = || flows.iter().filter_map(|part| Some(&part.forecast.as_ref()?.chart));
    warnings.extend(charts().flat_map(|chart| chart.warnings.clone()));
    let problem = Problem {
        domain,
        speed,
        start,
        target,
        flows: flows.iter().map(|part| Current::of(part.flow.clone())).collect(),
        vertical_speed: None,
        departure: None,
        depth_resolution: None,
        seabed: None,
        flow_resolution: charts().map(|chart| chart.resolution).reduce(f64::min),
        learning,
        detection,
        sites,
        obstacles,
        land: charts().filter_map(|chart| chart.land.clone()).collect(),
    };
    let (written, custom) = (Arc::new(written), Custom::default());
    Ok(Scenario {
        problem,
        deadline,
        nodes,
        variance_nodes,
        depth_nodes: None,
        warnings,
        source,
        written,
        flows,
        custom,
    })
}

fn read_target(field: &Field, domain: &Domain) -> Result<(Target, Deadline)> {
    let table = field.table(&["center", "radius", "deadline"])?;
    let radius = table.read_optional("radius", |field| field.not_negative(Measure::Length))?.unwrap_or(0.0);
    let center = inside(&table.required("center")?, domain, radius)?;
    let deadline = table.read_optional("deadline", |field| match field.value() {
        Value::Text(text) => parse_deadline(text, domain.coordinates).map_err(|reason| field.invalid(reason)),
        _ => field.positive(Measure::Time).map(Deadline::Time),
    })?;
    Ok((Target { center, radius, is_upright: false }, deadline.unwrap_or(Deadline::None)))
}

fn read_learning(field: &Field) -> Result<Learning> {
    let table = field.table(&["variance", "rate", "full_information_speed"])?;
    Ok(Learning {
        variance: table.required("variance")?.not_negative(Measure::Plain)?,
        rate: table.required("rate")?.not_negative(Measure::Rate)?,
        full_information_speed: table.required("full_information_speed")?.positive(Measure::Speed)?,
        custom_information: None,
    })
}

fn read_detection(field: &Field) -> Result<Detection> {
    let table = field.table(&["background", "signature", "manoeuvre_gain", "budget"])?;
    Ok(Detection {
        background: table.required("background")?.positive(Measure::Rate)?,
        signature: table.required("signature")?.not_negative(Measure::Rate)?,
        manoeuvre_gain: table.required("manoeuvre_gain")?.not_negative(Measure::Plain)?,
        budget: table.required("budget")?.not_negative(Measure::Rate)?,
        custom_gain: None,
    })
}

fn read_sites(root: &Table, domain: &Domain, warnings: &mut Vec<String>) -> Result<Vec<Site>> {
    let mut sites = Vec::new();
    for field in root.repeated("site", MOST_SITES)? {
        let table = field.table(&["name", "center", "amplitude", "width"])?;
        let name =
            table.read_optional("name", Field::text)?.map_or_else(|| format!("site {}", sites.len()), String::from);
        let amplitude = table.required("amplitude")?.not_negative(Measure::Plain)?;
        let width = table.required("width")?.positive(Measure::Length)?;
        let (center, is_heard) = center(&table.required("center")?, domain, WIDTHS_HEARD * width)?;
        if !is_heard {
            warnings.push(format!(
                "site \"{}\" is so far outside the domain that it hears nothing: check its center and width",
                excerpt(&name)
            ));
        }
        sites.push(Site { name, center, amplitude, width, custom_profile: None });
    }
    Ok(sites)
}

fn read_grid(field: &Field) -> Result<(Option<usize>, Option<usize>)> {
    let table = field.table(&["nodes", "variance_nodes"])?;
    let count = |key, range| table.read_optional(key, |field| field.count(range));
    Ok((count("nodes", 5..=32_769)?, count("variance_nodes", 1..=1_024)?))
}
