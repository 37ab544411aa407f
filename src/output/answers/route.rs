//! The answers that are one route.

use super::Present;
use crate::model::problem::Problem;
use crate::output::folder::Files;
use crate::output::summary::Summary;
use crate::output::table::Table;
use crate::output::wording::{Unit, percent, share};
use crate::output::{Chart, Map, tracks};
use crate::text::figure;
use crate::{Allocation, Fastest, Method, Plan, Planning, Result, Route};

impl Present for Fastest {
    fn summarise(&self, problem: &Problem, summary: &mut Summary) {
        summary.line("Fastest transit", Unit::time(problem).amount(self.transit));
        if let Some(leakage) = self.route.leakage.last() {
            summary.line("Leakage", Unit::NATS.amount(*leakage));
        }
    }

    fn write(&self, problem: &Problem, files: &mut Files) -> Result<()> {
        let title = format!("Fastest route: transit {}", Unit::time(problem).amount(self.transit));
        write_route(problem, &self.route, files)?;
        files.figure("map", Map::of(&title, problem, None).route("route", &self.route).drawing()?);
        Ok(())
    }
}

impl Present for Plan {
    fn summarise(&self, problem: &Problem, summary: &mut Summary) {
        let time = Unit::time(problem);
        let delay = percent(share(self.transit - self.fastest, self.fastest).max(0.0));
        summary.line("Leakage", Unit::NATS.amount(self.leakage));
        summary.line("Transit", format!("{} ({delay} over the fastest)", time.amount(self.transit)));
        summary.line("Fastest transit", time.amount(self.fastest));
        summary.line("Deadline", time.deadline(self.deadline));
        note_planner(self.planner, summary);
        if self.method == Method::Graph {
            summary.line("Method", "graph search on the 8-neighbour grid, unpolished");
        }
        list_sites(problem, &self.allocation, &self.site_leakage, summary);
    }

    fn write(&self, problem: &Problem, files: &mut Files) -> Result<()> {
        write_route(problem, &self.route, files)?;
        files
            .table("sites.csv", &site_table(problem, &self.allocation).numbers("leakage", self.site_leakage.clone()))?;
        let title = route_title(problem, self.leakage, self.transit);
        files.figure("map", Map::of(&title, problem, self.allocation()).route("route", &self.route).drawing()?);
        files.figure("variance", variance_chart(problem, [(String::new(), &self.route)]).drawing());
        Ok(())
    }

    fn allocation(&self) -> Option<Allocation> {
        Some(self.allocation.clone())
    }
}

pub(super) fn route_title(problem: &Problem, leakage: f64, transit: f64) -> String {
    format!("Leakage {}, transit {}", Unit::NATS.amount(leakage), Unit::time(problem).amount(transit))
}

/// route.csv, and on the Earth route.geojson and route.gpx.
pub(super) fn write_route(problem: &Problem, route: &Route, files: &mut Files) -> Result<()> {
    files.table("route.csv", &route_table(problem, &[route]))?;
    tracks::write(problem, &[("route".into(), route)], files)
}

/// One row for each point of each route in turn.
pub(super) fn route_table(problem: &Problem, routes: &[&Route]) -> Table {
    let (positions, controls) = if problem.domain.is_geographic() {
        (["lon", "lat", ""], ["control_east", "control_north", ""])
    } else {
        (["x", "y", "z"], ["control_x", "control_y", "control_z"])
    };
    let mut table = Table::default().numbers("t", routes.iter().flat_map(|route| route.t.clone()));
    for (k, name) in positions.iter().enumerate().take(problem.domain.dimensions) {
        table = table.numbers(name, routes.iter().flat_map(|route| &route.x).map(|x| x[k]));
    }
    for (k, name) in controls.iter().enumerate().take(problem.domain.dimensions) {
        table = table.numbers(name, routes.iter().flat_map(|route| &route.control).map(|control| control[k]));
    }
    table = table.numbers("variance", routes.iter().flat_map(|route| route.variance.clone()));
    if problem.detection.is_some() {
        table = table.numbers("leakage", routes.iter().flat_map(|route| route.leakage.clone()));
    }
    table
}

/// Each site's name and weight.
pub(super) fn site_table(problem: &Problem, allocation: &Allocation) -> Table {
    let weight = if matches!(allocation, Allocation::Split(_)) { "split" } else { "mixture" };
    let names = problem.sites.iter().map(|site| site.name.as_str());
    Table::default().texts("site", names).numbers(weight, allocation.weights().to_vec())
}

pub(super) fn variance_chart<'a>(problem: &Problem, routes: impl IntoIterator<Item = (String, &'a Route)>) -> Chart {
    let chart = Chart::new("Variance along the route", &Unit::time(problem).label("time"), "variance P");
    routes.into_iter().fold(chart, |chart, (label, route)| chart.variance_along(&label, route))
}

pub(super) fn note_planner(planner: Planning, summary: &mut Summary) {
    if planner == Planning::Frozen {
        summary.line("Planner", "frozen: planned with the variance fixed, measured with it falling");
    }
}

/// Each site's weight and leakage, where there is more than one.
pub(super) fn list_sites(problem: &Problem, allocation: &Allocation, leakages: &[f64], summary: &mut Summary) {
    if problem.sites.len() > 1 {
        let weight = if matches!(allocation, Allocation::Split(_)) { "share of budget" } else { "probability" };
        let rows = problem.sites.iter().zip(allocation.weights()).zip(leakages);
        summary.table(
            &["site", weight, "leakage to it alone (nats)"],
            rows.map(|((site, weight), leakage)| vec![site.name.clone(), format!("{weight:.3}"), figure(*leakage)]),
        );
    }
}
