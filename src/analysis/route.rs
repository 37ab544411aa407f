//! The route of least expected leakage.

use super::graph;
use super::plan::{choose, defence, nothing_leaks, plan};
use crate::pipeline::budget::Demand;
use crate::pipeline::oracle::Oracle;
use crate::pipeline::prepared::Pipeline;
use crate::pipeline::solve::solve;
use crate::{Method, Plan, Report, Result, RouteRequest, Scenario, Settings};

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
        return graph::route(scenario, request, &allocation, settings);
    }
    let demand = Demand::march(scenario, settings, request.deadline)?;
    solve(scenario, demand, settings, |context| {
        let mut pipeline = Pipeline::new(scenario, demand, context)?;
        let deadline = pipeline.deadline(request.deadline)?;
        let mut oracle = Oracle::new(&pipeline, request.planning);
        oracle.marches.keeps_values = settings.keep_fields;
        let response = oracle.respond(&allocation, deadline, &[])?;
        let chosen = context
            .meter
            .time("polish", || choose(&oracle, &allocation, request.planning, deadline, &response.ranking))?;
        let answer = plan(&pipeline, &allocation, request.planning, deadline, &chosen.path, response.grid_value);
        let mut report = pipeline.report(answer, Some(chosen.path.transit()), oracle.marches.values.take())?;
        report.warnings.extend(nothing_leaks(scenario));
        report.add_doubts(oracle.doubts(&response, deadline));
        Ok(report)
    })
}
