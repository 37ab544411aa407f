//! The first half of the pipeline: the least times on the grid, and from them the fastest routes.

use super::budget::USUAL_HISTORY;
use super::candidates::{Candidate, Ranking};
use super::context::Context;
use super::gridded::{Extent, Gridded, JUMPS, Wanted};
use super::resolution::marches_time;
use crate::Result;
use crate::route::backtrack::Backtrack;
use crate::route::path::Path;
use crate::route::pieces::at_full_speed;
use crate::route::polish::Polisher;
use crate::route::world::World;
use crate::solver::lattice::{Lattice, WEAK};
use std::sync::Arc;

/// Jumps only make the grid's time shorter, so a route within this share of it has no better rival.
const MATCHES_GRID: f64 = 0.02;
/// A higher price is kept only if its route is faster by this share.
const WORTHWHILE: f64 = 1e-3;
/// Where the time is marched, its first horizon is this many times the time in still water. Each later one is at
/// least the second number times the last, and as much above the estimate that it gave as the first was.
const HORIZONS: [f64; 2] = [1.25, 1.6];
/// A tide can carry the vehicle so near the target that the grid takes it for a hit. If the polish cannot make it one,
/// the target is closed until this multiple of that time and so many ticks, and the next chance is sought.
const PAST_A_MISS: [f64; 2] = [1.1, 3.0];
const MOST_NEAR_MISSES: usize = 8;
/// A marched basin is polished if the grid puts it within this share of the best.
const NEAR_TIE: f64 = 0.06;

pub(super) struct Transit {
    pub gridded: Gridded,
    /// Its costs are transits.
    pub fastest: Ranking,
    /// The least time that the grid still holds out once its jumps are dear.
    pub promise: f64,
}

/// Why there is no route.
#[derive(Clone, Copy)]
pub(super) enum Obstruction {
    Walls,
    /// The current, at up to this share of the vehicle's speed.
    Current(f32),
    /// There may be one, if the sea is charted up to this time.
    Uncharted(f64),
}

impl Obstruction {
    /// When no route can be flown in a current of up to `strongest`.
    fn of(strongest: f32) -> Self {
        if strongest < WEAK { Self::Walls } else { Self::Current(strongest) }
    }
}

type Outcome<T> = Result<std::result::Result<T, Obstruction>>;

/// `longest` is the longest transit worth looking for.
pub(super) fn solve(
    world: &World,
    lattice: &Arc<Lattice>,
    extent: Extent,
    longest: f64,
    context: &Context,
) -> Outcome<Transit> {
    if marches_time(&world.problem) {
        return marched(world, lattice, extent, longest, context);
    }
    let mut best: Option<Transit> = None;
    for jump in JUMPS {
        let Some(gridded) = Gridded::new(world, lattice.clone(), jump, extent, context)? else {
            return Ok(Err(Obstruction::Walls));
        };
        let seeds = context.meter.time("backtrack", || gridded.valleys(world).fastest());
        let (fastest, promise) =
            (context.meter.time("polish", || polished(world, &seeds, context))?, gridded.least_time());
        let is_sure = fastest.cost() <= (1.0 + MATCHES_GRID) * promise;
        if fastest.cost() < (1.0 - WORTHWHILE) * best.as_ref().map_or(f64::INFINITY, |best| best.fastest.cost()) {
            best = Some(Transit { promise, gridded, fastest });
        } else if let Some(best) = &mut best {
            // The dearer jump's time is the better estimate, since its own route is no faster.
            best.promise = promise;
        }
        if is_sure || lattice.is_weak() {
            break;
        }
    }
    Ok(best.ok_or(Obstruction::of(lattice.strongest)))
}

/// The same where the time to go is marched: with a cheap jump, with a dear one, and then past each near miss.
fn marched(world: &World, lattice: &Arc<Lattice>, extent: Extent, longest: f64, context: &Context) -> Outcome<Transit> {
    let Some(still) = Gridded::new(world, lattice.clone(), JUMPS[0], extent, context)? else {
        return Ok(Err(Obstruction::Walls));
    };
    let (strongest, moves) = (still.sea(world, context)?.strongest[3], world.problem.moves());
    let (mut fastest, mut tried, mut opens) = (Ranking::default(), Vec::new(), 0.0);
    for attempt in 0..if moves { 2 + MOST_NEAR_MISSES } else { JUMPS.len() } {
        let mut gridded = still.clone();
        (gridded.jump, gridded.opens) = (JUMPS[if moves { attempt.min(1) } else { attempt }], opens);
        let seeds;
        (gridded.ticks, seeds) = match marched_seeds(world, &gridded, longest, context)? {
            Ok(found) => found,
            Err(obstruction) if fastest.candidates.is_empty() => return Ok(Err(obstruction)),
            Err(_) => break,
        };
        let found = context.meter.time("polish", || polished(world, &seeds, context))?;
        if found.cost() < (1.0 - WORTHWHILE) * fastest.cost() {
            fastest = found;
        }
        if moves && attempt > 0 {
            opens = PAST_A_MISS[0] * (gridded.ticks + PAST_A_MISS[1]) * lattice.tick;
        }
        let is_sure = fastest.cost() <= ((1.0 + MATCHES_GRID) * gridded.least_time()).max(opens);
        tried.push(gridded);
        if is_sure || (strongest < WEAK && (fastest.cost().is_finite() || !moves)) {
            break;
        }
    }
    // The last attempt is the best estimate, unless it shut out the route that was found.
    let gridded =
        tried.into_iter().rfind(|gridded| gridded.opens < fastest.cost()).filter(|_| fastest.cost().is_finite());
    Ok(gridded
        .map(|gridded| Transit { promise: gridded.least_time(), gridded, fastest })
        .ok_or(Obstruction::of(strongest)))
}

/// The least ticks, by marching the time to go back from ever later horizons; and a path for each basin near it.
fn marched_seeds(world: &World, gridded: &Gridded, longest: f64, context: &Context) -> Outcome<(f64, Vec<Path>)> {
    let (tick, Context { meter, settings, .. }) = (gridded.lattice.tick, context);
    let mut horizon = (HORIZONS[0] * ((gridded.ticks + 2.0) * tick).max(gridded.opens)).min(longest);
    loop {
        if horizon > world.charted {
            return Ok(Err(Obstruction::Uncharted(horizon)));
        }
        let ticks = (horizon / tick) as f32;
        let layout = meter.time("tables", || {
            gridded.lay_out(world, Wanted { deadline: Some(ticks), ..Wanted::default() }, context)
        })?;
        let mut march = context.march(layout, USUAL_HISTORY as usize)?;
        let (layout, mut tracks) = (march.layout.clone(), Vec::new());
        let Some(backtrack) = Backtrack::new(world, &layout) else { return Ok(Err(Obstruction::Walls)) };
        let launch = backtrack.launch(Some(ticks), ticks / HORIZONS[0] as f32, 0.0, &mut tracks);
        let trails = march.run(&tracks, &mut |_, _, _| Ok(()), meter, settings)?;
        let Some(after_a_step) = backtrack.value(&launch, &trails) else {
            return Ok(Err(Obstruction::Current(layout.sea.strongest[3])));
        };
        let time = (after_a_step + f64::from(layout.schedule.step)) * tick;
        if time <= horizon {
            let seeds = meter.time("backtrack", || backtrack.seeds(&launch, &trails));
            let near = seeds.into_iter().filter(|seed| seed.regret <= NEAR_TIE).map(|seed| seed.path);
            return Ok(Ok((time / tick, near.collect())));
        } else if horizon >= longest {
            return Ok(Err(Obstruction::Uncharted(f64::INFINITY)));
        }
        horizon = (HORIZONS[0] * time).max(HORIZONS[1] * horizon).min(longest);
    }
}

fn polished(world: &World, seeds: &[Path], context: &Context) -> Result<Ranking> {
    let (problem, settings, mut ranking) = (&world.problem, context.settings, Ranking::default());
    if problem.distance_to_target(problem.start) <= 0.0 {
        ranking.add([Candidate::plain(Path { t: vec![0.0; 2], x: vec![problem.start; 2] }, 0.0)]);
        return Ok(ranking);
    }
    settings.advance("polish", 0.0)?;
    ranking.polish(&Polisher::new(world, None, None, &settings.cancel), &seeds.iter().collect::<Vec<_>>(), &[]);
    // The straight line is exact in a uniform current, right up to the edge of what can be reached.
    let straight = [problem.start, problem.target.center_from(problem.start)];
    let unpolished = seeds.iter().map(|seed| &seed.x[..]).filter(|_| ranking.candidates.is_empty());
    let plain = unpolished
        .map(|waypoints| (waypoints, false))
        .chain((problem.target.radius == 0.0).then_some((&straight[..], true)));
    let flown = |(waypoints, is_converged): (&[_], bool)| {
        let path = at_full_speed(problem, waypoints)
            .ok()
            .filter(|path| path.t.len() > 1 && path.transit() < ranking.cost())?;
        let is_clear = path.timed_legs().all(|(a, b, times)| world.walls.is_clear_at(a, b, times));
        is_clear.then(|| Candidate { is_converged, ..Candidate::plain(path.clone(), path.transit()) })
    };
    let plain: Vec<Candidate> = plain.filter_map(flown).collect();
    ranking.add(plain);
    settings.advance("polish", 1.0).map(|()| ranking)
}
