//! The route of least expected leakage.

use super::covert::{Rung, shortest_deadline};
use crate::model::problem::Problem;
use crate::pipeline::budget::Demand;
use crate::pipeline::oracle::{Lead, Oracle};
use crate::pipeline::responder::{Found, LONGEST_TRANSIT};
use crate::pipeline::{Pipeline, context};
use crate::route::describe::describe;
use crate::route::path::Path;
use crate::text::figure;
use crate::{Allocation, Error, Method, Plan, Planning, Report, Result, RouteRequest, Scenario, Settings};

/// The frozen planner takes the fastest route within this share of its best, since its objective can be nearly flat.
const FROZEN_TIE: f64 = 0.002;

/// The route of least expected leakage.
///
/// ```
/// use quietwake::{Deadline, RouteRequest, Scenario, Settings};
///
/// let mut request = RouteRequest::default();
/// request.deadline = Some(Deadline::Time(8.71));
/// let plan = quietwake::route(&Scenario::open("detour", &[])?, &request, &Settings::default())?;
/// assert!(plan.transit <= 8.71 && (plan.leakage - 1.734).abs() < 0.003);
/// # Ok::<(), quietwake::Error>(())
/// ```
pub fn route(scenario: &Scenario, request: &RouteRequest, settings: &Settings) -> Result<Report<Plan>> {
    let allocation = defence(scenario, request.allocation.as_ref())?;
    if request.method == Method::Graph {
        return super::graph::route(scenario, request, &allocation, settings);
    }
    let demand = Demand::march(scenario, settings, 1)?;
    context::solve(settings, |context| {
        let pipeline = Pipeline::new(scenario, demand, context)?;
        let deadline = pipeline.deadline(request.deadline)?;
        let mut oracle = Oracle::new(&pipeline, planned_problem(&pipeline, request.planning), false);
        oracle.keeps_values = settings.keep_fields;
        let (found, grid_value) = oracle.respond(&allocation, deadline, &[])?;
        let chosen =
            context.meter.time("polish", || choose(&oracle, &allocation, request.planning, deadline, found))?;
        let answer = plan(&pipeline, &allocation, request.planning, deadline, &chosen.path, grid_value);
        let mut report = pipeline.report(answer, oracle.values.take())?;
        report.warnings.extend(caveat(&pipeline.problem, &report.answer));
        Ok(report)
    })
}

/// The allocation asked for, checked against a scenario that must say how its sites detect.
pub(super) fn defence(scenario: &Scenario, requested: Option<&Allocation>) -> Result<Allocation> {
    if scenario.problem.detection.is_none() && !scenario.problem.sites.is_empty() {
        return Err(Error::Input(
            "the scenario has sites but no [detection] table: add one with background, signature, manoeuvre_gain and budget"
                .to_owned(),
        ));
    }
    Allocation::resolve(requested, &scenario.problem.sites)
}

/// The problem that a planner believes in.
pub(super) fn planned_problem(pipeline: &Pipeline, planning: Planning) -> Problem {
    match planning {
        Planning::Dual => (*pipeline.problem).clone(),
        Planning::Frozen => pipeline.problem.frozen(),
    }
}

/// The route that a planner takes, given its best routes, best first.
pub(super) fn choose(
    oracle: &Oracle,
    allocation: &Allocation,
    planning: Planning,
    deadline: Option<f64>,
    mut found: Vec<Found>,
) -> Result<Found> {
    if planning == Planning::Dual {
        return Ok(found.swap_remove(0));
    }
    let limit = found[0].cost * (1.0 + FROZEN_TIE);
    let fastest = oracle.pipeline.transit.time().min(deadline.unwrap_or(f64::INFINITY));
    let held: Vec<_> =
        found.iter().filter(|found| found.cost <= limit).filter_map(|found| found.draft.clone()).collect();
    let solve = |deadline: f64| {
        let best = oracle.polisher(allocation, Some(deadline)).best(&Lead::default(), &held)?.swap_remove(0);
        Ok(Rung { deadline, leakage: best.cost, answer: best })
    };
    found.retain(|found| found.cost <= limit);
    found.sort_by(|a, b| a.path.transit().total_cmp(&b.path.transit()));
    let met = found.swap_remove(0);
    let met =
        Rung { deadline: met.path.transit().min(deadline.unwrap_or(f64::INFINITY)), leakage: met.cost, answer: met };
    Ok(shortest_deadline(fastest, limit, vec![solve(fastest)?, met], solve)?.answer)
}

/// `path`, measured with the variance evolving.
pub(super) fn plan(
    pipeline: &Pipeline,
    allocation: &Allocation,
    planner: Planning,
    deadline: Option<f64>,
    path: &Path,
    grid_value: f64,
) -> Plan {
    let route = describe(&pipeline.problem, path, allocation);
    Plan {
        deadline,
        fastest: pipeline.transit.time(),
        transit: path.transit(),
        leakage: route.leakage.last().copied().unwrap_or(0.0),
        site_leakage: path.site_leakage(&pipeline.problem),
        allocation: allocation.clone(),
        planner,
        method: Method::March,
        grid_value,
        route,
    }
}

/// A warning, if the question has no proper minimiser or the route falls far short of the grid's promise.
pub(super) fn caveat(problem: &Problem, plan: &Plan) -> Option<String> {
    match &problem.detection {
        None => Some("the scenario has no [detection], so nothing leaks and the fastest route is given".to_owned()),
        Some(_) if plan.planner == Planning::Dual && plan.leakage > 1.2 * plan.grid_value => Some(format!(
            "the grid promised a leakage of {}, but no route near that could be flown. The grid may be too coarse for \
             this deadline or this sensor: compare with more --nodes",
            figure(plan.grid_value)
        )),
        Some(detection) if plan.deadline.is_none() && plan.fastest > 0.0 => {
            let waits_for_ever =
                (detection.signature == 0.0 && problem.learns()) || plan.transit > 0.9 * LONGEST_TRANSIT * plan.fastest;
            waits_for_ever.then(|| {
                "with no deadline and little or no signature, waiting to learn is free, so a still longer route may \
                 always leak less: give a --deadline"
                    .to_owned()
            })
        }
        Some(_) => None,
    }
}
