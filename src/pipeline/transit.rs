//! The first half of the pipeline: the least times on the grid, and from them the fastest routes.

use super::budget::USUAL_HISTORY;
use super::candidates::{Candidate, Ranking};
use super::context::Context;
use super::gridded::{Extent, Gridded, JUMPS, Wanted};
use super::resolution::marches_time;
use crate::Result;
use crate::route::backtrack::Backtrack;
use crate::route::descend::fast_seeds;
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

type Outcome<T> = Result<std::result::Result<T, Obstruction>>;

/// `longest` is the longest transit worth looking for.
pub(super) fn solve(
    world: &World,
    lattice: &Arc<Lattice>,
    extent: Extent,
    longest: f64,
    context: &Context,
) -> Outcome<Transit> {
    let (mut best, mut still, mut strongest): (Option<Transit>, Option<Gridded>, _) = (None, None, lattice.strongest);
    for jump in JUMPS {
        let solved =
            if still.is_some() { still.clone() } else { Gridded::new(world, lattice.clone(), jump, extent, context)? };
        let Some(mut gridded) = solved else { return Ok(Err(Obstruction::Walls)) };
        let seeds = if marches_time(&world.problem) {
            strongest = gridded.sea(world, context)?.strongest[3];
            still = Some(gridded.clone());
            gridded.jump = jump;
            match marched_seeds(world, &gridded, longest, context)? {
                Ok((ticks, seeds)) => {
                    gridded.ticks = ticks;
                    seeds
                }
                Err(obstruction) => return Ok(best.ok_or(obstruction)),
            }
        } else {
            context.meter.time("backtrack", || fast_seeds(world, lattice, &gridded.to_target, &gridded.from_start))
        };
        let fastest = context.meter.time("polish", || polished(world, &seeds, context))?;
        let is_sure = fastest.cost() <= (1.0 + MATCHES_GRID) * gridded.ticks * lattice.tick;
        if fastest.cost() < (1.0 - WORTHWHILE) * best.as_ref().map_or(f64::INFINITY, |best| best.fastest.cost()) {
            best = Some(Transit { promise: gridded.ticks * lattice.tick, gridded, fastest });
        } else if let Some(best) = &mut best {
            // The dearer jump's time is the better estimate, since its own route is no faster.
            best.promise = gridded.ticks * lattice.tick;
        }
        if is_sure || strongest < WEAK {
            break;
        }
    }
    Ok(best.ok_or(if strongest < WEAK { Obstruction::Walls } else { Obstruction::Current(strongest) }))
}

/// The least ticks, by marching the time to go back from ever later horizons; and a path for each basin near it.
fn marched_seeds(world: &World, gridded: &Gridded, longest: f64, context: &Context) -> Outcome<(f64, Vec<Path>)> {
    let (tick, Context { meter, settings, .. }) = (gridded.lattice.tick, context);
    let mut horizon = (HORIZONS[0] * (gridded.ticks + 2.0) * tick).min(longest);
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
