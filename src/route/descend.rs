//! Paths down the eikonal times: one for each basin that might hold the fastest route.

use super::basin::Outline;
use super::path::Path;
use super::world::World;
use crate::model::problem::Problem;
use crate::model::space::{Point, add, scale};
use crate::solver::eikonal::Times;
use crate::solver::lattice::Lattice;
use rayon::prelude::*;

/// A basin is tried if the grid puts it within this share of the best.
const NEAR_TIE: f32 = 0.04;
const MOST_BASINS: usize = 6;
const SAME_BASIN_CELLS: f64 = 4.0;
/// The valley of times within this share of the best is sampled at so many nodes, and tried at so many.
const CLOSE_TIE: f32 = 0.008;
const MOST_CLOSE: usize = 100;
const VALLEY_EDGES: usize = 3;
/// Basins are looked for on this many contours of the time to the target.
const CONTOURS: f32 = 14.0;
/// A seed's leg takes at most this many times as long as in still water, however foul the current.
const SLOWEST: f64 = 20.0;

/// The waypoints from `node` to the goal, each in sight of the last.
pub(crate) fn descend(lattice: &Lattice, times: &Times, mut node: usize) -> Option<Vec<Point>> {
    let (grid, goal) = (&lattice.grid, &times.goal);
    let reach = [if grid.dimensions() == 2 { 3.0 } else { 2.0 }; 3];
    let mut waypoints = Vec::new();
    loop {
        let here = grid.position(node);
        waypoints.push(here);
        let option = |next: usize| {
            let current = scale(add(lattice.current(node).map(f64::from), lattice.current(next).map(f64::from)), 0.5);
            let offset = grid.in_cells(grid.domain.coordinates.offset(here, grid.position(next)));
            (goal.leg_ticks(offset, current, 0.0) + f64::from(times.ticks[next]), next)
        };
        let lower = grid
            .nodes_around(grid.index(node).map(|i| i as f64), reach)
            .filter(|&n| times.ticks[n] < times.ticks[node]);
        let mut options: Vec<(f64, usize)> = lower.map(option).collect();
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        let best = options.into_iter().find(|&(_, next)| goal.walls.is_clear(here, grid.position(next)));
        if let Some((ticks, end)) = goal.direct(grid, here)
            && best.is_none_or(|(through_grid, _)| ticks <= 1.05 * through_grid + 0.5)
        {
            waypoints.push(end);
            return Some(waypoints);
        }
        node = best?.1;
    }
}

/// Adds `waypoints` to `path`, at about full speed.
pub(crate) fn hurry_through(path: &mut Path, problem: &Problem, waypoints: impl IntoIterator<Item = Point>) {
    for x in waypoints {
        let last = path.x[path.x.len() - 1];
        if x != last {
            let offset = problem.domain.coordinates.offset(last, x);
            let (speeds, current) = (problem.speeds(), problem.mean_current(last, x, [path.transit(); 2]));
            let ((time, miss), still) = (speeds.closest_approach(offset, current), speeds.effort(offset) / speeds.top);
            // A moving sea is flown as it is timed, and a long last leg would meet another current than this.
            path.push((time + miss / speeds.top).min(if problem.moves() { 2.0 } else { SLOWEST } * still), x);
        }
    }
}

/// A path through each basin whose time is near the least, best first.
///
/// The time through a node is the time to it plus the time from it. Along a contour of either, each local
/// minimum of that sum marks a basin.
pub(crate) fn fast_seeds(world: &World, lattice: &Lattice, to_target: &Times, from_start: &Times) -> Vec<Path> {
    let (grid, goal) = (&lattice.grid, &to_target.goal);
    let start = goal.problem.start;
    let seed = |waypoints: Vec<Point>| {
        let mut path = Path::starting_at(start);
        hurry_through(&mut path, &world.problem, waypoints);
        path
    };
    let mut seeds: Vec<Path> = goal.direct(grid, start).map(|(_, end)| seed(vec![end])).into_iter().collect();
    let Some((first, _)) = lattice.anchor(&goal.walls, start, |node| to_target.is_known(node)) else { return seeds };
    seeds.extend(descend(lattice, to_target, first).map(seed));

    let through = |via: usize| {
        let (before, after) = rayon::join(|| descend(lattice, from_start, via), || descend(lattice, to_target, via));
        Some(seed(before?.into_iter().rev().chain(after?).collect()))
    };
    // How far a node is from every seed, in cells; a seed behind a wall does not count.
    let novelty = |outlines: &[Outline], via: usize| {
        let place = Outline::of(world, &Path::starting_at(grid.position(via)));
        outlines.iter().map(|outline| place.separation(outline, world, 0.0)).fold(f64::INFINITY, f64::min)
            * grid.domain.diagonal()
            / grid.cell
    };
    let mut outlines: Vec<Outline> = seeds.iter().map(|seed| Outline::of(world, seed)).collect();
    let mut try_through = |via: usize, outlines: &mut Vec<Outline>| {
        if let Some(seed) = (novelty(outlines, via) > SAME_BASIN_CELLS).then(|| through(via)).flatten() {
            outlines.push(Outline::of(world, &seed));
            seeds.push(seed);
        }
    };
    let Crossings { lowest, close } = crossings(lattice, to_target, from_start, to_target.ticks[first]);
    for via in lowest {
        if outlines.len() < MOST_BASINS {
            try_through(via, &mut outlines);
        }
    }
    // A ridge lower than the grid's error hides a basin, so the edges of the valley are tried too.
    for _ in 0..VALLEY_EDGES {
        let farthest = close.iter().map(|&via| (novelty(&outlines, via), via)).max_by(|a, b| a.0.total_cmp(&b.0));
        farthest.into_iter().for_each(|(_, via)| try_through(via, &mut outlines));
    }
    seeds
}

/// Nodes on the contours.
struct Crossings {
    /// Those where a near-optimal basin crosses, best first.
    lowest: Vec<usize>,
    /// A sample of those that the grid cannot tell from the best.
    close: Vec<usize>,
}

fn crossings(lattice: &Lattice, to_target: &Times, from_start: &Times, total: f32) -> Crossings {
    let grid = &lattice.grid;
    let through = |node: usize| to_target.ticks[node] + from_start.ticks[node];
    let (spacing, per_tick) = (total / CONTOURS, CONTOURS / total);
    let band = |node: usize| (to_target.ticks[node] * per_tick) as u32;
    let on_contour = |node: usize| {
        let below = band(node) as f32 * spacing;
        lattice.neighbours(node).any(|neighbour| to_target.ticks[neighbour] < below)
    };
    let is_lowest = |node: usize| {
        let (x, mut around) = (grid.position(node), grid.nodes_around(grid.index(node).map(|i| i as f64), [3.0; 3]));
        !around.any(|other| {
            (through(other), other) < (through(node), node)
                && band(other) == band(node)
                && on_contour(other)
                && to_target.goal.walls.is_clear(x, grid.position(other))
        })
    };
    let most = (1.0 + NEAR_TIE) * total + 2.0;
    let is_crossing = |&node: &usize| through(node) <= most && band(node) < CONTOURS as u32 && on_contour(node);
    let mut nodes: Vec<usize> = (0..grid.len()).into_par_iter().with_min_len(4096).filter(is_crossing).collect();
    nodes.sort_by(|&a, &b| through(a).total_cmp(&through(b)));
    let close = &nodes[..nodes.partition_point(|&node| through(node) <= (1.0 + CLOSE_TIE) * through(nodes[0]))];
    Crossings {
        close: close.iter().copied().step_by(close.len().div_ceil(MOST_CLOSE).max(1)).collect(),
        lowest: nodes.into_par_iter().filter(|&node| is_lowest(node)).collect(),
    }
}
