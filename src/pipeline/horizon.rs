//! How long a transit to march for in a moving sea, where each further hour costs as much as the first.

use super::key::Fidelity;
use super::oracle::{Oracle, Response};
use super::resolution::scout_nodes;
use crate::Result;
use crate::model::cost::Quantity;
use crate::route::world::World;
use crate::search::tuning::TUNING;

impl Oracle<'_> {
    /// The horizon of `response`, if it is long enough to be worth cutting.
    pub(super) fn long_horizon(&self, response: &Response) -> Option<f64> {
        let is_long = |time: &f64| self.problem().kind().marches_time() && *time > TUNING.soon * self.least_time();
        self.horizon(response.deadline).filter(is_long)
    }

    /// Cuts the horizon of `response` to the longest route that could still be the best, when some basin costs `rough`.
    pub(super) fn shorten_horizon(&mut self, world: &World, response: &mut Response, rough: f64) -> Result<()> {
        let (problem, soon) = (&world.problem, TUNING.soon * self.least_time());
        let Some(horizon) = self.long_horizon(response) else { return Ok(()) };
        // No route costs less for each hour than one that is at rest and unheard.
        let least_rate = if self.minimises == Quantity::Energy {
            problem.drive.power_at(0.0)
        } else {
            problem.rate_under(0.0, 0.0).nominal
        };
        // A layered grid is coarse, and must have time for its own best route, which is slower than the true one.
        let allowance = if problem.kind().climbs { 1.0 / TUNING.overstated[0] } else { 1.0 + TUNING.contends };
        let affordable = |cost: f64| (allowance * cost / least_rate).min(horizon).max(soon);
        let longest = affordable(rough.min(response.ranking.cost()));
        response.horizon = Some(longest);

        let base = self.workspace.fastest.base;
        if let Some(nodes) = scout_nodes(problem, base.nodes)
            .filter(|_| longest > TUNING.long * self.least_time() && !self.keeps_a_battery())
        {
            let level = self.workspace.level(Fidelity { nodes, ..base }, self.context)?;
            let estimate = self.estimates(&level, &response.allocation, 0.0, &[Some(longest)])?.remove(0);
            self.context.meter.time("polish", || self.absorb(world, &level, response, estimate))?;
            response.horizon = response.horizon.map(|time| time.min(affordable(response.ranking.cost())));
        }
        Ok(())
    }

    /// The horizon for any further march, after one whose best track takes `promised`: that of the longest route that
    /// contends.
    pub(super) fn horizon_after(&self, world: &World, response: &Response, promised: f64) -> Option<f64> {
        let (ranking, horizon) = (&response.ranking, response.horizon?);
        let longest = ranking
            .contenders(TUNING.contends)
            .map(|draft| draft.path(world).transit())
            .fold(promised.max(ranking.candidates[0].path.transit()), f64::max);
        // Another price of energy may favour a slower route.
        let is_settled = world.problem.kind().marches_time() && !self.keeps_a_battery();
        Some(if is_settled {
            horizon.min(((1.0 + TUNING.margin) * longest).max(TUNING.soon * self.least_time()))
        } else {
            horizon
        })
    }
}
