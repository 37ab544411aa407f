//! What the march on one grid says about each deadline: a value, and seeds for the polish.

use super::budget::Budget;
use super::context::Context;
use super::deadline::horizon;
use super::key::MarchKey;
use super::level::{GridLevel, Wanted};
use super::workspace::Soonest;
use crate::model::cost::{Cost, State};
use crate::model::space::{Point, lerp};
use crate::route::path::Path;
use crate::route::world::World;
use crate::search::ranking::Ranking;
use crate::search::seed::{Prospect, Seed};
use crate::search::starts::Starts;
use crate::search::tuning::TUNING;
use crate::solver::march::March;
use crate::solver::march::rates::Rates;
use crate::{Planning, Result};
use rayon::prelude::*;
use std::sync::Arc;

/// A deadline that leaves more than this many crossings of the domain to spare is first tried as none.
const GENEROUS: f64 = 1.5;

#[derive(Clone, Copy)]
pub(crate) struct Estimator<'a> {
    /// As the planner sees it.
    pub world: &'a World,
    pub planning: Planning,
    pub cost: Cost<'a>,
    /// What each unit of energy adds to that.
    pub price: f64,
    pub level: &'a GridLevel,
    pub fastest: &'a Soonest,
    pub variance_nodes: usize,
    pub(super) budget: &'a Budget,
    pub context: &'a Context<'a>,
}

/// The last march, for the next allocation to use again.
type Kept = Option<(MarchKey, March)>;

impl Estimator<'_> {
    /// A deadline in ticks, with the slack that the vehicle really has.
    pub fn ticks(&self, deadline: f64) -> f32 {
        let seen = self.fastest.seen;
        // A marched least time that is further off has found or missed a whole basin.
        let most = if self.world.problem.moves() { TUNING.doubt * seen } else { f64::INFINITY };
        ((deadline.max(seen) + (self.level.least_time() - seen).clamp(-most, most)) / self.level.lattice.tick) as f32
    }

    pub fn rates(&self) -> Arc<Rates> {
        self.context
            .meter
            .time("tables", || Arc::new(Rates::new(self.world, self.cost, self.price, &self.level.lattice)))
    }

    /// One estimate for each deadline. In a steady sea one march serves them all, or two if some are very generous.
    pub(super) fn estimates(&self, deadlines: &[Option<f64>], kept: &mut Kept) -> Result<Vec<Prospect>> {
        let (problem, fastest, rates) = (&self.world.problem, self.fastest.ranking.cost(), self.rates());
        let horizons: Vec<Option<f64>> =
            deadlines.iter().map(|deadline| horizon(problem, *deadline, fastest)).collect();
        let mut march = |times: &[f64]| self.march(&rates, times, None, kept);
        if problem.moves() {
            return horizons.iter().flatten().map(|&time| Ok(march(&[time])?.remove(0))).collect();
        }
        // Marching all the way to a deadline that is not needed would cost without limit.
        let generous = if problem.kind().climbs { f64::INFINITY } else { self.generous() };
        let is_generous = |needed: f64| move |horizon: &Option<f64>| horizon.is_none_or(|time| time > needed);
        let unhurried = if horizons.iter().any(is_generous(generous)) { march(&[])?.remove(0) } else { Prospect::NONE };
        let needed = unhurried.seeds.first().and_then(Seed::path).map_or(0.0, Path::transit).max(generous);
        let pressed: Vec<f64> =
            horizons.iter().filter(|horizon| !is_generous(needed)(horizon)).flatten().copied().collect();
        let mut marched = if pressed.is_empty() { Vec::new() } else { march(&pressed)? }.into_iter();
        let estimate = |horizon: &Option<f64>| {
            (!is_generous(needed)(horizon)).then(|| marched.next()).flatten().unwrap_or_else(|| unhurried.clone())
        };
        Ok(horizons.iter().map(estimate).collect())
    }

    /// The time past which a deadline in a steady sea is first tried as none.
    pub fn generous(&self) -> f64 {
        let problem = &self.world.problem;
        self.fastest.ranking.cost() + GENEROUS * problem.domain.diagonal() / problem.top_speed()
    }

    /// The estimate from a march that keeps within `radius` cells of the basins of `ranking` that are within
    /// `share` of the best.
    pub(super) fn near(&self, ranking: &Ranking, share: f64, deadline: Option<f64>, radius: f64) -> Result<Prospect> {
        let (world, lattice) = (self.world, &self.level.lattice);
        let near = ranking.contenders(share);
        let paths: Vec<Path> =
            near.map(|draft| draft.path(world)).chain([ranking.candidates[0].path.clone()]).collect();
        // A route that has time to spare is the same at any later deadline.
        let longest = paths.iter().map(Path::transit).fold(0.0, f64::max);
        let spare = longest + 2.0 * radius * lattice.tick;
        let is_unhurried = !world.problem.kind().marches_time()
            && spare / lattice.tick > f64::from(self.level.unhurried())
            && deadline.is_none_or(|time| time > longest);
        let horizon = (!is_unhurried).then(|| deadline.map_or(spare, |time| time.min(spare)));
        let along = |(a, b, [began, ended]): (Point, Point, [f64; 2])| {
            let parts = (2.0 * world.problem.domain.span(a, b) / (radius * lattice.grid.cell)).ceil().max(1.0);
            let at = move |share: f64| {
                (lattice.grid.locate(lerp(a, b, share)), ((began + share * (ended - began)) / lattice.tick) as f32)
            };
            (0..=parts as usize).map(move |part| at(part as f64 / parts))
        };
        let tube: Vec<(Point, f32)> = paths.iter().flat_map(|path| path.timed_legs().flat_map(along)).collect();
        Ok(self.march(&self.rates(), horizon.as_slice(), Some((&tube, radius)), &mut None)?.remove(0))
    }

    /// Marches to the longest of `deadlines` and reads off each; or, with none, until the values settle.
    /// A `tube` confines it, as in [`Wanted`].
    fn march(
        &self,
        rates: &Arc<Rates>,
        deadlines: &[f64],
        tube: Option<(&[(Point, f32)], f64)>,
        kept: &mut Kept,
    ) -> Result<Vec<Prospect>> {
        let (Self { world, level, context, .. }, lattice) = (*self, &*self.level.lattice);
        let key = MarchKey {
            fidelity: level.fidelity,
            horizon: deadlines.iter().copied().reduce(f64::max),
            planning: self.planning,
            variance_nodes: self.variance_nodes,
            exponent: self.cost.throttle_exponent(&world.problem, self.price > 0.0),
        };
        let mut march = context.meter.time("tables", || {
            let wanted = Wanted {
                deadline: key.horizon.map(|time| self.ticks(time)),
                variance_nodes: self.variance_nodes,
                rings: &rates.rings,
                is_whole: false,
                tube,
            };
            let mut march = match kept.take().filter(|(kept, _)| *kept == key) {
                Some((_, march)) => march,
                None => {
                    context.march(level.lay_out(world, wanted, context)?, self.budget.history_room(&lattice.grid))?
                }
            };
            march.set_rates(rates).map(|()| march)
        })?;
        let (layout, problem, fastest) = (march.layout.clone(), &world.problem, level.ticks);
        let (Some(backtrack), Some(axis)) = (Starts::new(world, &layout), &layout.variance) else {
            return Ok(vec![Prospect::NONE; deadlines.len().max(1)]);
        };
        // The march begins with a swim, so the first half step of drift is taken here.
        let half_step = f64::from(layout.schedule.step) / 2.0;
        let law = &problem.learning;
        let evolved = |x| law.over(law.start, problem.water(x, 0.0).information_rate, half_step * lattice.tick);
        let first_rate = |x: Point| {
            let rate = self.cost.priced_rate(problem, State { throttle: 0.0, ..x.into() }, self.price);
            rate.at(law.variance * evolved(x).mean) * lattice.tick
        };
        // A march takes at least a step and a half, which overstates a shorter transit.
        let most = |rate: f64| match fastest < 3.0 * half_step && rates.rings.is_empty() {
            true => rate * self.fastest.ranking.cost() / lattice.tick,
            false => f64::INFINITY,
        };

        let wanted = if key.horizon.is_some() {
            deadlines.iter().map(|&time| Some(self.ticks(time))).collect()
        } else {
            vec![None]
        };
        let (lane, mut tracks) = (axis.lane(evolved(problem.start).last) as f32, Vec::new());
        let launches: Vec<_> =
            wanted.iter().map(|&ticks| backtrack.launch(ticks, fastest as f32, lane, &mut tracks)).collect();
        let trails = march.run(&tracks, &mut |_, _, _| Ok(()), &context.meter, context.settings)?;
        *kept = Some((key, march));
        let estimate = |(launch, ticks): (_, &Option<f32>)| {
            let rate = first_rate(backtrack.start(launch, &trails));
            let value = backtrack
                .value(launch, &trails)
                .map_or(f64::INFINITY, |value| value * rates.unit + rate * half_step)
                .min(most(rate));
            let deadline = ticks.filter(|_| tube.is_none() && !problem.kind().marches_time());
            let tight = || deadline.map(|ticks| level.valleys(world).tight(fastest as f32, ticks));
            let (mut seeds, tight) = rayon::join(|| backtrack.seeds(launch, &trails), tight);
            seeds.extend(tight.into_iter().flatten().map(|seed| Seed { regret: f64::INFINITY, ..seed }));
            Prospect { seeds: self.reappraised(seeds), value, promise: value * backtrack.cliff(launch, &trails) }
        };
        Ok(context.meter.time("backtrack", || launches.par_iter().zip(&wanted).map(estimate).collect()))
    }

    /// `seeds`, each with the lesser of its regret and the share by which it leaks more than the first. The grid
    /// overstates a basin that hugs a wall or is short of time, and a probe's regret includes its own blunders.
    fn reappraised(&self, mut seeds: Vec<Seed>) -> Vec<Seed> {
        let leakage =
            |seed: &Seed| seed.path().map_or(0.0, |path| path.priced_cost(&self.world.problem, self.cost, self.price));
        let leakages: Vec<f64> = seeds.par_iter().with_max_len(1).map(leakage).collect();
        for (seed, own) in seeds.iter_mut().zip(&leakages) {
            seed.regret = seed.regret.min((own / leakages[0].max(f64::MIN_POSITIVE) - 1.0).max(0.0));
        }
        seeds
    }
}
