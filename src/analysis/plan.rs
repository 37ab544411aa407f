//! From a best response to the plan that a planner makes of it.

use super::covert::{Rung, shortest_deadline};
use crate::pipeline::candidates::{Candidate, Ranking};
use crate::pipeline::oracle::Oracle;
use crate::pipeline::prepared::Pipeline;
use crate::route::describe::describe;
use crate::route::path::Path;
use crate::{Allocation, Error, Method, Plan, Planning, Result, Scenario};

/// The frozen planner takes the fastest route within this share of its best, since its objective can be nearly flat.
const FROZEN_TIE: f64 = 0.002;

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

/// A warning, if there is no leakage to minimise.
pub(super) fn nothing_leaks(scenario: &Scenario) -> Option<String> {
    scenario
        .problem
        .detection
        .is_none()
        .then(|| "the scenario has no [detection], so nothing leaks and the fastest route is given".to_owned())
}

/// The route that a planner takes, given its best routes.
pub(super) fn choose(
    oracle: &Oracle,
    allocation: &Allocation,
    planning: Planning,
    deadline: Option<f64>,
    ranking: &Ranking,
) -> Result<Candidate> {
    let (best, latest) = (&ranking.candidates[0], deadline.unwrap_or(f64::INFINITY));
    if planning == Planning::Dual {
        return Ok(best.clone());
    }
    let (limit, fastest) = (best.cost * (1.0 + FROZEN_TIE), oracle.pipeline.least_time().min(latest));
    let ties = || ranking.candidates.iter().filter(|candidate| candidate.cost <= limit);
    let held: Vec<_> = ties().filter_map(|candidate| candidate.draft.clone()).collect();
    let solve = |deadline: f64| {
        let best = oracle.search(allocation, Some(deadline)).best(&[], &held, f64::INFINITY)?.candidates.swap_remove(0);
        Ok(Rung { deadline, leakage: best.cost, answer: best })
    };
    let met = ties().min_by(|a, b| a.path.transit().total_cmp(&b.path.transit())).unwrap_or(best).clone();
    let met = Rung { deadline: met.path.transit().min(latest), leakage: met.cost, answer: met };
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
    let route = describe(pipeline.problem(), path, allocation);
    Plan {
        deadline,
        fastest: pipeline.least_time(),
        transit: path.transit(),
        leakage: route.leakage.last().copied().unwrap_or(0.0),
        site_leakage: path.site_leakage(pipeline.problem()),
        allocation: allocation.clone(),
        planner,
        method: Method::March,
        grid_value,
        route,
    }
}
