//! A report made ready to be shown: its outcomes, and the problem as its vehicle meets it.

use super::answers::Present;
use super::figure::{Chart, Drawing, Map, section};
use super::outcome::{Depicted, NamedRoute};
use super::route_table;
use super::summary::Summary;
use super::table::Table;
use super::throttle;
use super::waypoints::Marks;
use super::wording::Unit;
use crate::model::problem::Problem;
use crate::{Report, Result, Scenario};

pub(crate) struct Presentation<'a> {
    pub answer: &'a dyn Present,
    /// It leaves at the earliest of the report's departures, which need not be the scenario's.
    pub problem: Problem,
    pub outcomes: Vec<Depicted<'a>>,
    pub incomplete: bool,
}

impl<'a> Presentation<'a> {
    pub fn new<T: Present>(scenario: &Scenario, report: &'a Report<T>) -> Result<Self> {
        let scenario = report.answer.own_scenario().unwrap_or(scenario);
        let outcomes = report.answer.outcomes(&scenario.problem);
        let own = outcomes.iter().filter_map(|outcome| outcome.departure);
        let problem = match own.min_by(|a, b| a.clock().total_cmp(&b.clock())).or(report.departure) {
            Some(departure) if scenario.problem.departure != Some(departure) => {
                scenario.with_departure(departure)?.problem
            }
            _ => scenario.problem.clone(),
        };
        Ok(Self { answer: &report.answer, problem, outcomes, incomplete: report.incomplete })
    }

    /// The outcome that the answer singles out, with the problem for its departure.
    pub fn chosen(&self) -> Option<(&Depicted<'a>, Problem)> {
        let outcome = self.outcomes.get(self.answer.chosen()?)?;
        Some((outcome, outcome.dated(&self.problem)))
    }

    /// What `make` makes of the waypoints, if the answer has any.
    pub(super) fn with_marks<T>(&self, make: impl FnOnce(Marks) -> T) -> Option<T> {
        let (itinerary, (outcome, problem)) = (self.answer.itinerary()?, self.chosen()?);
        Some(make(Marks::new(&problem, itinerary, outcome.routes[0].route)))
    }

    /// By their files' names.
    pub fn tables(&self) -> Vec<(&'static str, Table)> {
        let routes = self.chosen().map(|(outcome, problem)| route_table::of(&problem, &outcome.routes));
        let waypoints = self.with_marks(|marks| ("waypoints.csv", marks.table()));
        routes.into_iter().chain(waypoints).chain(self.answer.tables(&self.problem)).collect()
    }

    /// By their files' stems. The first is the answer's main one.
    pub fn figures(&self) -> Result<Vec<(&'static str, Drawing)>> {
        let mut figures = self.answer.figures(&self.problem);
        if let Some((outcome, problem)) = self.chosen() {
            let place = if self.answer.overview(&self.problem).is_some() { figures.len() } else { 0 };
            figures.splice(place..place, route_figures(&problem, outcome, self.answer)?);
        }
        if self.incomplete {
            figures.iter_mut().for_each(|(_, drawing)| drawing.add_footnote("Incomplete: the run was stopped early."));
        }
        Ok(figures)
    }
}

fn route_figures(problem: &Problem, outcome: &Depicted, answer: &dyn Present) -> Result<Vec<(&'static str, Drawing)>> {
    let waypoints = answer.itinerary().map_or(&[][..], |itinerary| &itinerary.waypoints);
    let map = Map::of(problem, outcome).with_tracks(answer.tracks()).with_waypoints(waypoints);
    let mut figures = vec![("map", map.drawing()?)];
    if problem.domain.dimensions == 3 {
        figures.push(("section", section(problem, outcome)?));
    }
    if outcome.allocation.is_some() {
        let chart = Chart::new("Variance along the route", &Unit::time(problem).label("time"), "variance P");
        let add = |chart: Chart, named: &NamedRoute| {
            chart.variance_along(if named.probability.is_some() { &named.name } else { "" }, named.route)
        };
        figures.push(("variance", outcome.routes.iter().fold(chart, add).drawing()));
    }
    if problem.drive.has_throttle() {
        figures.push(("speed", throttle::drawing(problem, &outcome.routes)));
    }
    Ok(figures)
}

pub(super) fn summarise<T: Present>(scenario: &Scenario, report: &Report<T>) -> Summary {
    let mut summary = Summary::default();
    if report.incomplete {
        summary.line("INCOMPLETE", "stopped early; this is what was ready");
    }
    let problem = Problem { departure: report.departure.or(scenario.problem.departure), ..scenario.problem.clone() };
    report.answer.summarise(&problem, &mut summary);
    if report.answer.is_about_the_scenario() {
        summary.run(&report.run);
    }
    summary
}
