//! The marches behind a response: one grid after another, each of which gives seeds to the polish.

use super::key::Fidelity;
use super::level::GridLevel;
use super::local::LocalSearch;
use super::oracle::{Oracle, Response};
use super::refine::{Ladder, Verdict};
use super::resolution;
use crate::Result;
use crate::model::cost::Quantity;
use crate::route::polish::Draft;
use crate::route::world::World;
use crate::search::seed::{Origin, Prospect, Seed};
use crate::search::tuning::TUNING;
use crate::solver::grid::Grid;
use crate::solver::lattice::WEAK;
use rayon::prelude::*;

/// A steady grid this many times finer than the default is marched only near the routes that the default finds.
const CONFINED: f64 = 2.5;

/// A response in the making, and the basins that were already known.
type Pending<'a> = (&'a mut Response, &'a [Draft]);

impl Oracle<'_> {
    /// Improves each of `responses`, which hold the fastest routes, for the deadline and the basins `asked`.
    pub(super) fn search(
        &mut self,
        world: &World,
        responses: &mut [Response],
        asked: &[(Option<f64>, Vec<Draft>)],
    ) -> Result<()> {
        let mut pending: Vec<Pending> = responses.iter_mut().zip(asked.iter().map(|(_, held)| &held[..])).collect();
        pending.iter_mut().try_for_each(|(response, held)| self.prepare(world, response, held))?;
        let base = self.workspace.fastest.base;
        let usual = self.workspace.first.with_nodes(resolution::default_nodes(&world.problem, true));
        if !self.is_grid_given {
            return self.refine(world, pending, base, Some(&usual));
        } else if base.nodes as f64 <= CONFINED * usual.nodes() as f64 || world.problem.kind().marches_time() {
            return self.refine(world, pending, base, None);
        }
        // A far finer grid adds to the default's search, and so finds every basin that it does.
        self.refine(world, pending, Fidelity { nodes: usual.nodes(), ..base }, Some(&usual))?;
        let level = self.base()?;
        let radius = TUNING.tubes[1] * usual.cell / level.lattice.grid.cell;
        for response in responses {
            let estimator = self.estimator(world, &level, &response.allocation, response.price);
            let mut estimate = estimator.near(&response.ranking, 0.5 * TUNING.contends, response.deadline, radius)?;
            // The default may have missed what this grid sees, and then the whole of it is marched.
            let values = [response.grid_value, estimate.value * response.unpriced(world)];
            if values.into_iter().any(|value| Verdict::of(&response.ranking, value, &world.problem) != Verdict::Agrees)
            {
                estimate =
                    self.estimates(&level, &response.allocation, response.price, &[response.deadline])?.remove(0);
            }
            self.context.meter.time("polish", || self.absorb(world, &level, response, estimate))?;
        }
        Ok(())
    }

    /// Takes the price of energy, and a horizon, from a rough look at a basin that is `held` or else at the fastest.
    fn prepare(&mut self, world: &World, response: &mut Response, held: &[Draft]) -> Result<()> {
        (response.grid_value, response.promise) = (f64::INFINITY, f64::INFINITY);
        let is_needed = self.keeps_a_battery() || self.long_horizon(response).is_some();
        let look = || {
            let polisher = self.local(world, &response.allocation, response.deadline).queue()?.polisher;
            let best = &response.ranking.candidates[0];
            let known = best.draft.clone().or_else(|| polisher.resumed(held.first()?));
            let draft = known.or_else(|| polisher.begun(&best.path, None))?;
            Some((polisher.cost_of(&draft), self.price_in(world, response, &draft)))
        };
        let (rough, price) =
            is_needed.then(|| self.context.meter.time("polish", look)).flatten().unwrap_or((f64::INFINITY, 0.0));
        response.price = price;
        self.shorten_horizon(world, response, rough)
    }

    /// Searches on one grid after another, for as long as any response disagrees with its last.
    fn refine(
        &mut self,
        world: &World,
        mut pending: Vec<Pending>,
        first: Fidelity,
        usual: Option<&Grid>,
    ) -> Result<()> {
        let (mut next, mut repricings, mut tube) = (Some(first), 0, None);
        while let Some(fidelity) = next {
            let level = self.workspace.level(fidelity, self.context)?;
            let estimates = self.prospects(world, &level, &pending, tube)?;
            let search = |((response, held), mut estimate): (&mut Pending, Prospect)| {
                if fidelity == first && repricings == 0 && self.minimises != Quantity::Time {
                    let unshaped = self.unshaped(world, &level, response, estimate.value * response.unpriced(world));
                    estimate.seeds.extend(held.iter().map(Seed::held).chain(unshaped));
                }
                self.absorb(world, &level, response, estimate)
            };
            self.context.meter.time("polish", || pending.par_iter_mut().zip(estimates).try_for_each(search))?;
            if repricings < TUNING.repricings && self.reprice(world, pending[0].0) {
                repricings += 1;
                continue;
            }
            let mut worst = Verdict::Agrees;
            pending.retain(|(response, _)| {
                let verdict = self.verdict(world, &level, response);
                worst = worst.max(verdict);
                verdict != Verdict::Agrees
            });
            let outruns = fidelity.strictness == 0 && level.strongest(world, self.context)? >= WEAK;
            next = Ladder { usual, budget: &self.budget }.after(&level, worst, outruns);
            let is_seen = |(response, _): &Pending| response.grid_value.is_finite();
            let is_guide =
                worst == Verdict::Rough && world.problem.kind().marches_time() && pending.iter().all(is_seen);
            tube = next.filter(|_| is_guide).map(|next| TUNING.tubes[0] * next.nodes as f64 / fidelity.nodes as f64);
        }
        Ok(())
    }

    /// What `level` says about each response; with a `tube`, only within so many cells of its basins.
    fn prospects(
        &mut self,
        world: &World,
        level: &GridLevel,
        pending: &[Pending],
        tube: Option<f64>,
    ) -> Result<Vec<Prospect>> {
        let Response { allocation, price, .. } = &*pending[0].0;
        let Some(radius) = tube.filter(|_| level.ticks.is_finite()) else {
            let horizons: Vec<Option<f64>> = pending.iter().map(|(response, _)| response.horizon).collect();
            return self.estimates(level, allocation, *price, &horizons);
        };
        self.workspace.march = None;
        let estimator = self.estimator(world, level, allocation, *price);
        let near = |(response, _): &Pending| {
            estimator.near(&response.ranking, f64::INFINITY, self.horizon(response.horizon), radius)
        };
        pending.iter().map(near).collect()
    }

    fn verdict(&self, world: &World, level: &GridLevel, Response { ranking, grid_value, .. }: &Response) -> Verdict {
        match self.minimises {
            Quantity::Leakage => {
                Verdict::of_leakage(ranking, *grid_value, &level.lattice.grid, &world.problem, self.context.settings)
            }
            _ => Verdict::of(ranking, *grid_value, &world.problem),
        }
    }

    /// Seeds that were made for speed: the fastest routes, which are sure to be in time, and the ways through channels.
    fn unshaped(&self, world: &World, level: &GridLevel, response: &Response, value: f64) -> Vec<Seed> {
        let slack = response.deadline.map_or(f32::MAX, |time| (time / self.workspace.fastest.seen) as f32).max(1.0);
        let threads = level.channels(world).threads((1.0 + TUNING.margin as f32) * slack * level.swept_ticks());
        let costed = |seed: Seed| {
            (
                seed.path().map_or(0.0, |path| path.cost(&world.problem, self.minimises.under(&response.allocation))),
                seed,
            )
        };
        let fastest = response
            .ranking
            .candidates
            .iter()
            .map(|route| (route.cost, Seed::new(Origin::Held, route.path.clone(), 0.0)));
        let appraised =
            |(cost, seed): (f64, Seed)| Seed { regret: (cost / value).max(1.0).powf(TUNING.unshaped) - 1.0, ..seed };
        fastest.chain(threads.into_iter().map(costed)).map(appraised).collect()
    }

    /// Polishes the seeds of `estimate`, which `level` gave.
    pub(super) fn absorb(
        &self,
        world: &World,
        level: &GridLevel,
        response: &mut Response,
        estimate: Prospect,
    ) -> Result<()> {
        let (value, promise, share) = (estimate.value, estimate.promise, response.unpriced(world));
        let search =
            LocalSearch { nodes: level.fidelity.nodes, ..self.local(world, &response.allocation, response.deadline) };
        let promised = estimate.seeds.first().and_then(Seed::path).map_or(f64::INFINITY, |path| path.transit());
        let estimate = Prospect { value: share * value, promise: share * promise, ..estimate };
        search.queue().map_or(Ok(()), |queue| queue.drain(&mut response.ranking, estimate))?;
        if value.is_finite() {
            response.nodes = response.nodes.max(level.fidelity.nodes);
            response.horizon = self.horizon_after(world, response, promised);
            [response.grid_value, response.promise] = [value, promise].map(|priced| priced * response.unpriced(world));
        }
        Ok(())
    }
}
