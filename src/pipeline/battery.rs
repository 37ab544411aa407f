//! Keeping within a battery. The march charges for energy at a price, the battery's Lagrange multiplier, and only
//! finds basins. The polish keeps the true limit, since the best basin need not be the best at any price.

use super::oracle::{Oracle, Response};
use crate::model::cost::{Cost, Quantity};
use crate::route::polish::Draft;
use crate::route::world::World;
use crate::search::ranking::{Candidate, Ranking};
use crate::search::seed::{Origin, Prospect, Seed};
use crate::search::tuning::TUNING;
use crate::{Allocation, Error, Result};

/// The fastest routes within the battery, and the grid's estimate of their time.
pub(super) struct Sparing {
    pub ranking: Ranking,
    pub grid_time: f64,
}

impl Response {
    /// The share of the best route's priced cost that is not for energy.
    pub(super) fn unpriced(&self, world: &World) -> f64 {
        self.unpriced_at(world, self.price)
    }

    fn unpriced_at(&self, world: &World, price: f64) -> f64 {
        let best = &self.ranking.candidates[0];
        if price > 0.0 { best.cost / (best.cost + price * best.path.cost(&world.problem, Cost::Energy)) } else { 1.0 }
    }
}

impl Oracle<'_> {
    pub(super) fn keeps_a_battery(&self) -> bool {
        self.problem().drive.battery.is_some() && self.minimises != Quantity::Energy
    }

    /// The best routes by another quantity than the question's.
    fn minimising(&mut self, quantity: Quantity, deadline: Option<f64>) -> Result<Response> {
        let deadline =
            Some(deadline.unwrap_or(f64::INFINITY).min(self.problem().forecast_end())).filter(|time| time.is_finite());
        self.chart(deadline)?;
        let (asked, allocation) =
            (std::mem::replace(&mut self.minimises, quantity), Allocation::resolve(None, &self.problem().sites)?);
        let response = self.respond(&allocation, deadline, &[]);
        self.minimises = asked;
        response
    }

    /// Finds the fastest routes within the battery, if the fastest of all take too much.
    pub(super) fn spare_the_battery(&mut self) -> Result<()> {
        let (Some(battery), fastest) = (self.problem().drive.battery, &self.workspace.fastest.ranking) else {
            return Ok(());
        };
        if fastest.candidates.iter().all(|route| route.path.is_within_battery(self.problem())) {
            return Ok(());
        }
        let mut ranking = self.hurried(fastest)?;
        if ranking.candidates.is_empty() {
            let thrifty = self.minimising(Quantity::Energy, None)?.ranking;
            ranking = self.hurried(&thrifty)?;
            if ranking.candidates.is_empty() {
                return Err(Error::BatteryTooSmall { battery, least: thrifty.cost(), fastest: None });
            }
        }
        let (latest, is_limited) = ((1.0 + TUNING.time_error) * ranking.cost(), ranking.cost() > self.least_time());
        self.sparing = Some(Sparing { ranking, grid_time: self.grid_time()? });
        if is_limited {
            let Response { ranking, grid_value, doubt, .. } = self.minimising(Quantity::Time, Some(latest))?;
            self.workspace.fastest.doubts.extend(doubt);
            self.sparing = Some(Sparing { ranking, grid_time: grid_value });
        }
        Ok(())
    }

    /// The fastest routes within the battery, in the basins of `routes`.
    fn hurried(&self, routes: &Ranking) -> Result<Ranking> {
        let (world, context, mut ranking) = (&self.workspace.world, self.context, Ranking::default());
        let paths = || routes.candidates.iter().map(|route| &route.path);
        let within = paths().filter(|path| path.is_within_battery(&world.problem));
        ranking.add(within.map(|path| Candidate::plain(path.clone(), path.transit())));
        let queue = context.time_queue(world, self.workspace.fastest.base.nodes).within_battery();
        let seeds = Prospect::of(paths().map(|path| Seed::new(Origin::Held, path.clone(), 0.0)));
        context.meter.time("polish", || queue.drain(&mut ranking, seeds))?;
        ranking.candidates.retain(|route| route.cost <= world.problem.forecast_end());
        Ok(ranking)
    }

    /// `error`, unless it is of a deadline that only the battery keeps the vehicle from meeting.
    pub(super) fn blaming_the_battery(&mut self, error: Error) -> Result<Error> {
        match (&error, self.problem().drive.battery) {
            (&Error::DeadlineTooTight { deadline, fastest }, Some(battery))
                if deadline >= self.workspace.fastest.ranking.cost() =>
            {
                let least = self.minimising(Quantity::Energy, Some(deadline))?.ranking.cost();
                Ok(if least > battery {
                    Error::BatteryTooSmall { battery, least, fastest: Some(fastest) }
                } else {
                    error
                })
            }
            _ => Ok(error),
        }
    }

    /// What energy is worth in the basin of `draft`.
    pub(super) fn price_in(&self, world: &World, response: &Response, draft: &Draft) -> f64 {
        let queue = self.local(world, &response.allocation, response.deadline).queue();
        let price = queue.map_or(0.0, |queue| queue.polisher.energy_price(draft));
        // A battery with energy to spare still has the barrier's small multiplier.
        if response.unpriced_at(world, price) > 0.999 { 0.0 } else { price }
    }

    /// Gives `response` the price that its best route puts on energy, if that differs enough to march again.
    pub(super) fn reprice(&self, world: &World, response: &mut Response) -> bool {
        let price = response.ranking.candidates[0]
            .draft
            .as_ref()
            .map_or(response.price, |draft| self.price_in(world, response, draft));
        let differs = (response.unpriced_at(world, price) - response.unpriced(world)).abs() > TUNING.same_price;
        if differs {
            response.price = price;
        }
        differs
    }
}
