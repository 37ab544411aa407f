//! The search for the least time, which every question begins with.

use super::budget::{Budget, Demand, USUAL_HISTORY};
use super::context::Context;
use super::deadline::LONGEST_SEARCH;
use super::doubts;
use super::ends::afloat_world;
use super::key::Fidelity;
use super::level::{GridLevel, LevelExtent, Wanted};
use super::refine::{Ladder, Verdict};
use super::workspace::{Soonest, Workspace};
use crate::model::problem::Problem;
use crate::route::path::Path;
use crate::route::pieces::at_full_speed;
use crate::route::world::World;
use crate::search::channels::Channel;
use crate::search::ranking::{Candidate, Ranking};
use crate::search::seed::Prospect;
use crate::search::starts::Starts;
use crate::search::tuning::TUNING;
use crate::solver::grid::Grid;
use crate::solver::lattice::WEAK;
use crate::text::figure;
use crate::{Deadline, Error, Result};

/// In a moving sea a transit is looked for up to this many crossings of the domain, unless a forecast ends first.
const MOST_CROSSINGS: f64 = 30.0;
/// A refined grid looks only this many times as far as the first one did, or as a crossing.
const REFINED_SEARCH: f64 = 2.0;
/// The sea is first charted for this many times the straight line in still water, and then for at least so many
/// times as long as before.
const CHARTINGS: [f64; 2] = [2.2, 2.0];
/// A marched time's first horizon is this many times the time in still water. Each later one is at least the second
/// number times the last, and as much above the estimate that it gave as the first was.
const HORIZONS: [f64; 2] = [1.25, 1.6];
/// A grid's time may be off by this share: at the end of a forecast, and at an arrival that proves to be a near miss.
const GRID_ERROR: f64 = 0.1;

pub(super) struct FastestSearch<'a> {
    /// The scenario's.
    pub problem: &'a Problem,
    pub budget: &'a Budget,
    pub context: &'a Context<'a>,
    pub is_grid_given: bool,
}

impl FastestSearch<'_> {
    fn crossing(&self) -> f64 {
        let (domain, speeds) = (&self.problem.domain, self.problem.speeds());
        (domain.diagonal() + speeds.effort([0.0, 0.0, domain.sides()[2]])) / speeds.top
    }

    /// The longest transit worth looking for.
    fn longest(&self) -> f64 {
        let end = self.problem.forecast_end();
        if end.is_finite() { (1.0 + GRID_ERROR) * end } else { MOST_CROSSINGS * self.crossing() }
    }

    /// The time by which any flat that floods has done so.
    fn flooded(&self) -> f64 {
        self.longest().min(MOST_CROSSINGS * self.crossing())
    }

    /// A workspace on `grid`, with its fastest routes found.
    pub fn run(&self, grid: Grid, demand: Demand, extent: LevelExtent) -> Result<Workspace> {
        let (problem, context) = (self.problem, self.context);
        let chart = |until: f64| context.meter.time("chart", || afloat_world(problem, until));
        let world = match chart(self.first_charting(demand)) {
            // The target may lie on a flat that floods later.
            Err(error) if error.is_no_answer() && problem.moves() => chart(self.flooded()),
            charted => charted,
        }?;
        let mut workspace = Workspace::new(world, grid.clone(), extent);
        let ladder = Ladder { usual: (!self.is_grid_given).then_some(&grid), budget: self.budget };
        workspace.fastest = self.search(&mut workspace, &ladder)?;
        Ok(workspace)
    }

    /// How long to chart a moving sea for, before the fastest transit is known.
    fn first_charting(&self, demand: Demand) -> f64 {
        let (problem, crossing) = (self.problem, self.crossing());
        let way =
            problem.domain.coordinates.offset(problem.start, problem.target.nearest(&problem.domain, problem.start));
        let straight = CHARTINGS[0] * (problem.speeds().effort(way) / problem.top_speed()).max(0.05 * crossing);
        let asked = match demand.deadline {
            Deadline::Time(time) => time,
            Deadline::By(moment) => moment.clock() - problem.clock(),
            Deadline::None if problem.forecast_end().is_finite() => problem.forecast_end(),
            _ => 0.0,
        };
        straight.max(asked.min(LONGEST_SEARCH * crossing)).min(self.longest())
    }

    fn search(&self, workspace: &mut Workspace, ladder: &Ladder) -> Result<Soonest> {
        let (Context { meter, settings, .. }, mut found) = (self.context, workspace.fastest.clone());
        let (mut level, mut short_cut) = self.open_level(workspace, found.base, ladder)?;
        found.base = level.fidelity;
        let start = workspace.world.problem.start;
        if workspace.world.problem.distance_to_target(start) <= 0.0 {
            found.ranking.add([Candidate::plain(Path { t: vec![0.0; 2], x: vec![start; 2] }, 0.0)]);
            return Ok(Soonest { seen: 0.0, ..found });
        }
        let (mut promise, mut strongest, mut span) = (f64::INFINITY, 0.0, [0.0, self.longest()]);
        for _ in 0..=TUNING.refinements {
            let estimate = self.estimate(workspace, &mut level, span)?;
            let (world, value, before) = (&workspace.world, estimate.value, found.ranking.cost());
            let queue = self.context.time_queue(world, level.fidelity.nodes);
            let (expected, unpolished) = (estimate.promise, estimate.clone());
            settings.advance("polish", 0.0)?;
            meter.time("polish", || queue.drain(&mut found.ranking, estimate))?;
            add_plain_routes(world, &unpolished, &mut found.ranking);
            if found.ranking.cost() * (1.0 + TUNING.tie) < before {
                let nodes = if before.is_finite() { found.base.nodes } else { level.fidelity.nodes };
                found.base = Fidelity { nodes, ..level.fidelity };
                found.lag = if value.is_finite() { (value - found.ranking.cost()) / level.lattice.tick } else { 0.0 };
            }
            found.seen = found.ranking.cost();
            promise = if value.is_finite() { expected } else { promise };
            strongest = meter.time("tables", || level.strongest(world, self.context))?;
            if value.is_infinite() && level.fidelity.strictness > 0 {
                break;
            }
            let verdict = Verdict::of_time(&found.ranking, value, level.lattice.tick, self.problem);
            let known = if value.is_finite() { value } else { 0.0 };
            span = [known, (REFINED_SEARCH * known.max(self.crossing())).min(span[1])];
            // A march is dear, and the highest price of a jump matters only to the sweeps.
            let outruns = strongest >= WEAK && (level.fidelity.strictness == 0 || !world.problem.moves());
            // A tide can carry the vehicle so near the target that the grid takes it for a hit.
            let opens = (1.0 + GRID_ERROR) * expected;
            let past_a_miss =
                (world.problem.moves() && opens < found.ranking.cost()).then_some(Fidelity { opens, ..level.fidelity });
            let Some(next) = ladder.after(&level, verdict, outruns).or(past_a_miss).filter(|_| level.ticks.is_finite())
            else {
                break;
            };
            level = workspace.level(next, self.context)?;
        }
        let world = &workspace.world;
        let threads = level.channels(world).threads((1.0 + TUNING.margin as f32) * level.swept_ticks());
        let queue = self.context.time_queue(world, level.fidelity.nodes);
        if found.seen.is_finite() {
            meter.time("polish", || queue.drain(&mut found.ranking, Prospect::of(threads)))?;
        }
        settings.advance("polish", 1.0)?;
        if found.ranking.cost() > world.problem.forecast_end() || found.seen.is_infinite() {
            return Err(self.out_of_reach(&level, promise, strongest, short_cut.as_ref()));
        }
        found.doubts.extend(short_cut.take().map(|channel| doubts::of_channel(&world.problem, &channel, settings)));
        found.doubts.extend(doubts::of_search(&found.ranking, promise, "transit", settings));
        Ok(found)
    }

    /// The grid of `fidelity` or, if it misses a short cut, one that sees it. With any short cut that is still missed.
    fn open_level(
        &self,
        workspace: &mut Workspace,
        mut fidelity: Fidelity,
        ladder: &Ladder,
    ) -> Result<(GridLevel, Option<Channel>)> {
        loop {
            let level = workspace.level(fidelity, self.context)?;
            let (is_parted, channels) = (level.ticks.is_infinite(), level.channels(&workspace.world));
            if is_parted && self.problem.forecast_end().is_finite() && workspace.world.charted < self.flooded() {
                workspace.chart(self.problem, self.flooded(), self.context)?;
                continue;
            }
            let short_cut = self.context.meter.time("sample", || channels.short_cut(level.swept_ticks()));
            // With no way through at all, one may lead through any number of channels.
            let needed = short_cut.iter().chain(level.channels.iter().rev().filter(|_| is_parted));
            match needed.filter_map(|channel| ladder.seeing(&level, channel)).next() {
                Some(finer) => fidelity = finer,
                None => {
                    return Ok((level.clone(), short_cut.or(level.channels.first().copied().filter(|_| is_parted))));
                }
            }
        }
    }

    /// What `level` says of the least time. A marched one is sought within `span`, and the sea charted for as long as that takes.
    fn estimate(
        &self,
        workspace: &mut Workspace,
        level: &mut GridLevel,
        [soonest, longest]: [f64; 2],
    ) -> Result<Prospect> {
        let (context, tick) = (self.context, level.lattice.tick);
        let estimate = |seeds, value: f64| Prospect { seeds, value, promise: value + TUNING.rounding * tick };
        if level.ticks.is_infinite() {
            return Ok(Prospect::NONE);
        } else if !self.problem.kind().marches_time() {
            let seeds = context.meter.time("backtrack", || level.valleys(&workspace.world).fastest());
            return Ok(estimate(seeds, level.least_time()));
        }
        let mut horizon =
            (HORIZONS[0] * ((level.ticks + 2.0) * tick).max(level.fidelity.opens).max(soonest)).min(longest);
        loop {
            if horizon > workspace.world.charted {
                let until = horizon.max(CHARTINGS[1] * workspace.world.charted).min(longest);
                workspace.chart(self.problem, until, context)?;
                *level = workspace.level(level.fidelity, context)?;
            }
            let (world, ticks) = (&workspace.world, (horizon / tick) as f32);
            let least =
                context.meter.time("tables", || level.sea(world, context).map(|sea| level.least_ticks(&sea)))?;
            let soonest = tick
                * f64::from(
                    least[0].iter().zip(&least[1]).map(|(after, before)| after + before).fold(f32::MAX, f32::min),
                );
            if soonest > horizon && horizon < longest {
                horizon = (HORIZONS[0] * soonest).min(longest);
                continue;
            }
            let mut march = context.meter.time("tables", || {
                context.march(
                    level.lay_out(world, Wanted { deadline: Some(ticks), ..Wanted::default() }, context)?,
                    USUAL_HISTORY as usize,
                )
            })?;
            let (layout, mut tracks) = (march.layout.clone(), Vec::new());
            let Some(backtrack) = Starts::new(world, &layout) else { return Ok(Prospect::NONE) };
            let launch = backtrack.launch(Some(ticks), ticks / HORIZONS[0] as f32, 0.0, &mut tracks);
            let trails = march.run(&tracks, &mut |_, _, _| Ok(()), &context.meter, context.settings)?;
            // The start has no value if the lens leaves it out.
            let after_a_step = backtrack.value(&launch, &trails).unwrap_or(f64::from(ticks));
            let time = (after_a_step + f64::from(layout.schedule.step)) * tick;
            if time <= horizon {
                let mut seeds = context.meter.time("backtrack", || backtrack.seeds(&launch, &trails));
                // The grid rounds walls outwards, so it can miss a tide that the shortest way, along them, just catches.
                seeds.extend(
                    level
                        .valleys(world)
                        .shortest()
                        .filter(|_| !world.walls.is_clear(world.problem.start, world.problem.target.center)),
                );
                return Ok(estimate(seeds, time));
            } else if horizon >= longest {
                return Ok(Prospect::NONE);
            }
            horizon = (HORIZONS[0] * time).max(HORIZONS[1] * horizon).min(longest);
        }
    }

    /// Why there is no route. The last grid that had a time for one gave `promise`.
    fn out_of_reach(&self, level: &GridLevel, promise: f64, strongest: f32, channel: Option<&Channel>) -> Error {
        let (problem, unit) = (self.problem, if self.problem.domain.is_geographic() { " m/s" } else { "" });
        let is_walled = level.ticks.is_infinite() || (strongest < WEAK && !problem.moves());
        let reason = if is_walled {
            "land or obstacles cut it off from the start. Move either end, or widen the domain".to_owned()
        } else if problem.forecast_end().is_finite() {
            return problem.outlasted();
        } else if problem.moves() && promise.is_infinite() {
            let longest = figure(self.longest());
            format!(
                "the current keeps the vehicle from it for as long as was searched, {longest}. Raise `vehicle.speed`, or move either end"
            )
        } else {
            format!(
                "the current, at up to {}{unit}, outruns the vehicle, at {}{unit}, and carries it away from the target on \
                 every route. Raise `vehicle.speed`, move either end, or widen the domain",
                figure(f64::from(strongest) * problem.speed),
                figure(problem.speed)
            )
        };
        let doubt = channel
            .map(|channel| format!(". But {}", doubts::of_channel(problem, channel, self.context.settings).message));
        Error::OutOfReach(format!("the target is out of reach: {reason}{}", doubt.unwrap_or_default()))
    }
}

/// Adds the straight line, which is exact in a uniform current right up to the edge of what can be reached; and the
/// seeds as they are, if the polish has made nothing of them.
fn add_plain_routes(world: &World, estimate: &Prospect, ranking: &mut Ranking) {
    let problem = &world.problem;
    let straight = [problem.start, problem.target.center_from(problem.start)];
    let seeds = estimate.seeds.iter().filter_map(|seed| seed.path()).filter(|_| ranking.candidates.is_empty());
    let ways =
        seeds.map(|seed| (&seed.x[..], false)).chain((problem.target.radius == 0.0).then_some((&straight[..], true)));
    let flown = |(waypoints, is_converged): (&[_], bool)| {
        let path = at_full_speed(problem, waypoints)
            .ok()
            .filter(|path| path.t.len() > 1 && path.transit() < ranking.cost())?;
        let is_clear = path.timed_legs().all(|(a, b, times)| world.walls.is_clear_at(a, b, times));
        is_clear.then(|| Candidate { is_converged, ..Candidate::plain(path.clone(), path.transit()) })
    };
    let plain: Vec<Candidate> = ways.filter_map(flown).collect();
    ranking.add(plain);
}
