//! The first half of the pipeline: the eikonal times, and from them the fastest routes.

use super::Context;
use crate::model::problem::{Problem, Target};
use crate::model::walls::Walls;
use crate::route::descend::fast_seeds;
use crate::route::fly::at_full_speed;
use crate::route::path::Path;
use crate::route::polish::Polisher;
use crate::solver::eikonal::goal::Goal;
use crate::solver::eikonal::{Eikonal, Times};
use crate::solver::lattice::Lattice;
use crate::{Result, Settings};
use rayon::prelude::*;
use std::sync::Arc;

/// The prices, in ticks per cell, tried in turn for moving against a current that outruns the vehicle.
/// A low one blurs the times least; a high one finds the long way round.
const JUMPS: [f64; 3] = [10.0, 150.0, 3000.0];
/// No current weaker than this share of the vehicle's speed makes a move cost as much as the lowest jump.
const WEAK: f32 = 0.9;

pub(crate) struct Transit {
    pub to_target: Times,
    pub from_start: Times,
    /// The grid's least time, in ticks.
    pub ticks: f64,
    /// The fastest route of each basin that nearly ties, fastest first.
    pub routes: Vec<Path>,
}

/// Where the times are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Everywhere,
    /// Only where a route that nearly ties with the fastest can pass.
    NearFastest,
}

/// The most ticks that such a route can seem to take, with room for the sweeps' blur.
fn near_fastest(ticks: f64) -> f32 {
    (1.05 * ticks + 12.0) as f32
}

/// Why there is no route.
pub(super) enum Obstruction {
    Walls,
    Current,
}

/// The time to cross one cell in still water.
pub(crate) fn tick(problem: &Problem, lattice: &Lattice) -> f64 {
    lattice.grid.cell / problem.top_speed()
}

impl Transit {
    pub(super) fn solve(
        problem: &Arc<Problem>,
        walls: &Arc<Walls>,
        lattice: &Lattice,
        extent: Extent,
        context: &Context,
    ) -> Result<std::result::Result<Self, Obstruction>> {
        let Context { device, meter, settings } = context;
        let mut best: Option<Self> = None;
        for jump in JUMPS {
            let goal =
                Goal { problem: problem.clone(), walls: walls.clone(), target: problem.target, sense: 1.0, jump };
            let origin = Goal { target: Target::point(problem.start), sense: -1.0, ..goal.clone() };
            let everywhere = Eikonal::everywhere(lattice, &**device, settings);
            let rough = meter.time("eikonal", || everywhere.first_order(goal))?;
            let Some(about) = rough.at(lattice, problem.start) else { return Ok(Err(Obstruction::Walls)) };
            let lens = (extent == Extent::NearFastest)
                .then(|| meter.time("eikonal", || rough.lens(lattice, near_fastest(about))));
            let eikonal = Eikonal { links: lens.as_ref().unwrap_or(&lattice.links), ..everywhere };
            let to_target = meter.time("eikonal", || eikonal.corrected(rough))?;
            let ticks = to_target.at(lattice, problem.start).unwrap_or(about);
            let from_start = meter.time("lens", || eikonal.first_order(origin))?;
            let seeds = meter.time("backtrack", || fast_seeds(lattice, &to_target, &from_start));
            let routes = meter.time("polish", || polished(problem, walls, &seeds, settings))?;
            let found = Self { to_target, from_start, ticks, routes };
            // Jumps only make the grid's time shorter, so a route that matches it has no better rival.
            let is_sure =
                found.routes.first().is_some_and(|route| route.transit() < 1.02 * ticks * tick(problem, lattice));
            if !found.routes.is_empty() && best.as_ref().is_none_or(|best| found.time() < 0.999 * best.time()) {
                best = Some(found);
            }
            if is_sure || lattice.strongest < WEAK {
                break;
            }
        }
        Ok(best.ok_or(if lattice.strongest < WEAK { Obstruction::Walls } else { Obstruction::Current }))
    }

    /// The least transit time.
    pub fn time(&self) -> f64 {
        self.routes[0].transit()
    }
}

fn polished(problem: &Problem, walls: &Arc<Walls>, seeds: &[Path], settings: &Settings) -> Result<Vec<Path>> {
    if problem.distance_to_target(problem.start) <= 0.0 {
        return Ok(vec![Path { t: vec![0.0; 2], x: vec![problem.start; 2] }]);
    }
    settings.advance("polish", 0.0)?;
    let world = crate::route::world::World::new(problem.clone(), walls.clone(), 1.0);
    let polisher = Polisher::new(&world, None, None, &settings.cancel);
    let drafts = seeds.par_iter().filter_map(|seed| polisher.rough(seed)).collect();
    let mut routes: Vec<Path> =
        polisher.finish_best(&polisher.distinct(drafts), 0.01).into_iter().map(|found| found.path).collect();
    // The straight line is exact in a uniform current, right up to the edge of what can be reached.
    let straight = [problem.start, problem.target.center];
    let plain = seeds.iter().map(|seed| &seed.x[..]).chain((problem.target.radius == 0.0).then_some(&straight[..]));
    let is_usable = |waypoints: &&[_]| waypoints.windows(2).all(|leg| walls.is_clear(leg[0], leg[1]));
    let polished = routes.iter().map(Path::transit).fold(f64::INFINITY, f64::min);
    let unpolished = plain.filter(is_usable).filter_map(|waypoints| at_full_speed(problem, waypoints).ok());
    routes.extend(unpolished.filter(|path| path.transit() < polished && path.t.len() > 1));
    routes.sort_by(|a, b| a.transit().total_cmp(&b.transit()));
    settings.advance("polish", 1.0)?;
    Ok(routes)
}
