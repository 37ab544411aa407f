//! What the march says about each deadline on one grid: a value, and seeds for the polish.

use super::gridded::{Gridded, Wanted, learning_per_tick};
use super::prepared::Pipeline;
use super::{fields, resolution};
use crate::model::learning::mean_decay;
use crate::model::space::Point;
use crate::route::backtrack::{Backtrack, Seed};
use crate::route::path::Path;
use crate::route::world::World;
use crate::solver::march::March;
use crate::solver::march::marcher::Marcher;
use crate::solver::march::rates::Rates;
use crate::{Allocation, Result, ValueField};
use rayon::prelude::*;

/// A deadline that leaves more than this many crossings of the domain to spare is first tried as none.
const GENEROUS: f64 = 1.5;
/// A marched least time is trusted to this share. Beyond it, the grid has found or missed a whole basin.
const MOST_CORRECTION: f64 = 0.05;
/// A seed is dropped if both the grid and its own leakage put it this share above the best.
const HOPELESS: f64 = 0.3;

#[derive(Clone)]
pub(crate) struct Estimate {
    /// Best first.
    pub seeds: Vec<Seed>,
    /// Infinite if the march did not reach the start.
    pub value: f64,
    /// The value at a deadline that is earlier by as much as the grid can misjudge a time.
    pub promise: f64,
}

impl Estimate {
    pub const NONE: Self = Self { seeds: Vec::new(), value: f64::INFINITY, promise: f64::INFINITY };
}

/// `seeds`, each with the lesser of its regret and the share by which it leaks more than the first. The grid overstates
/// a basin that hugs a wall or is short of time, and a probe's regret includes its own blunders.
fn reappraised(mut seeds: Vec<Seed>, leakage: impl Fn(&Path) -> f64 + Sync) -> Vec<Seed> {
    let leakages: Vec<f64> = seeds.par_iter().with_max_len(1).map(|seed| leakage(&seed.path)).collect();
    for (seed, own) in seeds.iter_mut().zip(&leakages) {
        seed.regret = seed.regret.min((own / leakages[0].max(f64::MIN_POSITIVE) - 1.0).max(0.0));
    }
    seeds.sort_by(|a, b| a.regret.total_cmp(&b.regret));
    seeds.retain(|seed| seed.regret <= HOPELESS);
    seeds
}

/// The marches on one grid. The last is kept for the next allocation.
pub(crate) struct Marches<'a> {
    pipeline: &'a Pipeline<'a>,
    pub gridded: Gridded,
    kept: Option<(Option<f64>, March)>,
    /// Whether to fetch each march's values, and the last that were.
    pub keeps_values: bool,
    pub values: Option<ValueField>,
}

impl<'a> Marches<'a> {
    pub fn new(pipeline: &'a Pipeline<'a>, gridded: Gridded) -> Self {
        Self { pipeline, gridded, kept: None, keeps_values: false, values: None }
    }

    /// The march that ran last.
    pub fn last(&mut self) -> Option<&mut March> {
        self.kept.as_mut().map(|(_, march)| march)
    }

    /// A deadline in ticks, with the slack that the vehicle really has.
    pub fn ticks(&self, deadline: f64) -> f32 {
        let (tick, fastest) = (self.gridded.lattice.tick, self.pipeline.seen_time);
        let most = if self.pipeline.problem().moves() { MOST_CORRECTION * fastest } else { f64::INFINITY };
        ((deadline.max(fastest) + (self.gridded.least_time() - fastest).clamp(-most, most)) / tick) as f32
    }

    /// One estimate for each deadline. In a steady sea one march serves them all, or two if some are very generous.
    pub fn estimates(
        &mut self,
        world: &World,
        allocation: &Allocation,
        deadlines: &[Option<f64>],
    ) -> Result<Vec<Estimate>> {
        let (problem, fastest) = (&world.problem, self.pipeline.least_time());
        if fastest == 0.0 || problem.detection.is_none() {
            return Ok(vec![Estimate { value: 0.0, promise: 0.0, ..Estimate::NONE }; deadlines.len()]);
        }
        let horizons: Vec<Option<f64>> = deadlines.iter().map(|deadline| self.pipeline.horizon(*deadline)).collect();
        let rates =
            self.pipeline.context.meter.time("tables", || Rates::new(problem, allocation, &self.gridded.lattice))?;
        let mut march = |times: &[f64]| self.march(world, allocation, &rates, times, None);
        if problem.moves() {
            return horizons.iter().flatten().map(|&time| Ok(march(&[time])?.remove(0))).collect();
        }
        // Marching all the way to a deadline that is not needed would cost without limit.
        let generous = if problem.vertical_speed.is_some() {
            f64::INFINITY
        } else {
            fastest + GENEROUS * problem.domain.diagonal() / problem.top_speed()
        };
        let is_generous = |needed: f64| move |horizon: &Option<f64>| horizon.is_none_or(|time| time > needed);
        let unhurried = if horizons.iter().any(is_generous(generous)) { march(&[])?.remove(0) } else { Estimate::NONE };
        let needed = unhurried.seeds.first().map_or(0.0, |seed| seed.path.transit()).max(generous);
        let pressed: Vec<f64> =
            horizons.iter().filter(|horizon| !is_generous(needed)(horizon)).flatten().copied().collect();
        let mut marched = if pressed.is_empty() { Vec::new() } else { march(&pressed)? }.into_iter();
        let estimate = |horizon: &Option<f64>| {
            (!is_generous(needed)(horizon)).then(|| marched.next()).flatten().unwrap_or_else(|| unhurried.clone())
        };
        Ok(horizons.iter().map(estimate).collect())
    }

    /// Marches to the longest of `deadlines` and reads off each; or, with none, until the values settle.
    /// A `tube` confines it, as in [`Wanted`].
    pub(super) fn march(
        &mut self,
        world: &World,
        allocation: &Allocation,
        rates: &Rates,
        deadlines: &[f64],
        tube: Option<(&[(Point, f32)], f64)>,
    ) -> Result<Vec<Estimate>> {
        let (Pipeline { context, budget, variance_nodes, .. }, lattice) = (self.pipeline, self.gridded.lattice.clone());
        let longest = deadlines.iter().copied().reduce(f64::max);
        let mut march = context.meter.time("tables", || {
            let wanted = Wanted {
                deadline: longest.map(|time| self.ticks(time)),
                variance_nodes: *variance_nodes,
                is_whole: false,
                tube,
            };
            let mut march = match self.kept.take().filter(|(kept, _)| *kept == longest && tube.is_none()) {
                Some((_, march)) => march,
                None => {
                    context.march(self.gridded.lay_out(world, wanted, context)?, budget.history_room(&lattice.grid))?
                }
            };
            march.set_rates(&rates.logarithms).map(|()| march)
        })?;
        let (layout, problem, fastest) = (march.layout.clone(), &world.problem, self.gridded.ticks);
        let (Some(backtrack), Some(axis)) = (Backtrack::new(world, &layout), &layout.variance) else {
            return Ok(vec![Estimate::NONE; deadlines.len().max(1)]);
        };
        // The march begins with a swim, so the first half step of drift is taken here.
        let half_step = f64::from(layout.schedule.step) / 2.0;
        let growth =
            learning_per_tick(world, &lattice) * half_step * problem.water(problem.start, 0.0).information_rate;
        let rate =
            problem.rate(allocation, problem.start).at(problem.learning.variance * mean_decay(growth)) * lattice.tick;
        // A march takes at least a step and a half, which overstates a shorter transit.
        let most =
            if fastest < 3.0 * half_step { rate * self.pipeline.least_time() / lattice.tick } else { f64::INFINITY };

        let wanted =
            if longest.is_some() { deadlines.iter().map(|&time| Some(self.ticks(time))).collect() } else { vec![None] };
        let (lane, mut tracks) = (axis.lane_after(0, growth) as f32, Vec::new());
        let launches: Vec<_> =
            wanted.iter().map(|&ticks| backtrack.launch(ticks, fastest as f32, lane, &mut tracks)).collect();
        let mut watch = |marcher: &mut dyn Marcher, _, is_last: bool| {
            if is_last && self.keeps_values {
                self.values = fields::value(world, &layout, marcher, rates.unit)?;
            }
            Ok(())
        };
        let trails = march.run(&tracks, &mut watch, &context.meter, context.settings)?;
        self.kept = tube.is_none().then_some((longest, march));
        let estimate = |(launch, ticks): (_, &Option<f32>)| {
            let value =
                backtrack.value(launch, &trails).map_or(f64::INFINITY, |value| value * rates.unit + rate * half_step);
            let value = value.min(most);
            let deadline = ticks.filter(|_| tube.is_none() && !resolution::marches_time(problem));
            let tight = || deadline.map(|ticks| self.gridded.valleys(world).tight(fastest as f32, ticks));
            let (mut seeds, tight) = rayon::join(|| backtrack.seeds(launch, &trails), tight);
            seeds.extend(tight.into_iter().flatten().map(|path| Seed { path, regret: f64::INFINITY }));
            Estimate {
                seeds: reappraised(seeds, |path| path.leakage(problem, allocation)),
                value,
                promise: value * backtrack.cliff(launch, &trails),
            }
        };
        Ok(context.meter.time("backtrack", || launches.par_iter().zip(&wanted).map(estimate).collect()))
    }
}
