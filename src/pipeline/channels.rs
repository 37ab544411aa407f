//! Gaps between walls that are too narrow for a grid to be sure of, and paths through them.

use crate::model::problem::Problem;
use crate::model::space::{Point, add, dot, lerp, norm, scale, sub};
use crate::model::walls::{Ball, Wall, Walls};
use crate::route::descend::{descend, hurry_through};
use crate::route::path::Path;
use crate::route::world::World;
use crate::solver::eikonal::Times;
use crate::solver::grid::Grid;
use crate::solver::lattice::Lattice;
use rayon::prelude::*;
use std::collections::HashMap;

/// Bounds on the search where a coast has far more detail than the grid: the edges tried in all, those in each
/// square of half a cell, and the walls that each is measured against.
const MOST_EDGES: usize = 20_000;
const MOST_EDGES_NEARBY: usize = 3;
const MOST_NEIGHBOURS: usize = 48;

#[derive(Clone, Copy)]
pub(super) struct Channel {
    pub middle: Point,
    /// A cell further along it.
    ahead: Point,
    /// The nodes along the longest side that would be sure to see it.
    pub nodes: usize,
}

/// The gaps that water runs through, but in which `grid` may have no chain of nodes. Widest first.
pub(super) fn unseen(problem: &Problem, walls: &Walls, grid: &Grid) -> Vec<Channel> {
    let cell = grid.cell / problem.domain.diagonal();
    let corner = walls.frame.enter(problem.domain.max);
    let channel = |(near, far): (Point, Point)| {
        let (across, middle) = (sub(far, near), lerp(near, far, 0.5));
        // A slanted channel must be wider, since links run along the axes.
        let width = norm(across).powi(2) / (across[0].abs() + across[1].abs());
        let along = scale([-across[1], across[0], 0.0], cell / norm(across));
        let ends = [add(middle, along), sub(middle, along)];
        // One exactly a cell wide may have its nodes on its walls.
        let is_through = width > 1e-6
            && width < 1.02 * cell
            && ends.iter().all(|end| problem.domain.contains(walls.frame.leave(*end)))
            && [middle, ends[0], ends[1]].iter().all(|x| !problem.is_blocked(walls.frame.leave(*x)))
            && walls.is_clear_in_frame(ends[0], ends[1]);
        is_through.then(|| Channel {
            middle: walls.frame.leave(middle),
            ahead: walls.frame.leave(ends[0]),
            nodes: (1.3 * cell / width * (grid.nodes() - 1) as f64).ceil() as usize + 1,
        })
    };
    // In three dimensions there is always a way round a ball.
    let is_upright = |wall: &&Wall| grid.dimensions() == 2 || wall.is_upright();
    let gaps_from = |wall: &Wall| {
        let features = match *wall {
            Wall::Edge(a, b) => vec![(a, 0.0), (b, 0.0)],
            Wall::Ball(Ball { center, radius, .. }) => vec![(center, radius)],
        };
        let mut channels = Vec::new();
        for (point, radius) in features {
            let others: Vec<&Wall> = walls.near(point, point, radius + 1.5 * cell).filter(is_upright).collect();
            // A large disk has many neighbours, however plain they are.
            let every = if radius > 0.0 { 1 } else { others.len().div_ceil(MOST_NEIGHBOURS).max(1) };
            let others = others.into_iter().step_by(every);
            let edges = (0..2)
                .map(|axis| std::array::from_fn(|k| if k == axis { corner[k].copysign(point[k]) } else { point[k] }));
            let gap = |far: Point| (if radius > 0.0 { wall.nearest(far) } else { point }, far);
            channels.extend(others.map(|other| other.nearest(point)).chain(edges).map(gap).filter_map(channel));
        }
        channels
    };
    let mut crowds: HashMap<[i64; 2], usize> = HashMap::new();
    let is_tried = |wall: &&Wall| {
        let Wall::Edge(from, _) = wall else { return true };
        let crowd = crowds.entry([0, 1].map(|k| (2.0 * from[k] / cell).floor() as i64)).or_default();
        *crowd += 1;
        *crowd <= MOST_EDGES_NEARBY
    };
    let tried: Vec<&Wall> = walls.all().iter().filter(is_upright).filter(is_tried).collect();
    let sampled = tried.par_iter().copied().step_by(tried.len().div_ceil(MOST_EDGES).max(1));
    let mut channels: Vec<Channel> = sampled.flat_map_iter(gaps_from).collect();
    channels.sort_by_key(|channel| channel.nodes);
    channels
}

/// A path through each of the few `channels` that cost the least time to pass, by the grid's times either side.
pub(super) fn threads(world: &World, lattice: &Lattice, times: [&Times; 2], channels: &[Channel]) -> Vec<Path> {
    const MOST_TRIED: usize = 200;
    const MOST_THREADS: usize = 4;
    /// The cells from its middle at which a channel may open into water that the grid sees.
    const MOUTHS: [f64; 4] = [1.0, 2.0, 4.0, 8.0];
    let (problem, walls, [from_start, to_target]) = (&world.problem, &world.walls, times);
    let mouth = |channel: &Channel, side: f64, times: &Times| {
        let beyond = MOUTHS.into_iter().map(|cells| lerp(channel.middle, channel.ahead, side * cells));
        let mut open = beyond.take_while(|x| problem.domain.contains(*x) && walls.is_clear(channel.middle, *x));
        open.find_map(|x| {
            let away = |node: usize| dot(sub(lattice.grid.position(node), x), sub(x, channel.middle)) > 0.0;
            Some((x, lattice.anchor(walls, x, |node| times.is_known(node) && away(node))?.0))
        })
    };
    let way = |channel: &Channel, side: f64| {
        let (entry, exit) = (mouth(channel, -side, from_start)?, mouth(channel, side, to_target)?);
        Some((from_start.ticks[entry.1] + to_target.ticks[exit.1], entry, exit))
    };
    let quicker =
        |channel| [1.0, -1.0].into_iter().filter_map(|side| way(channel, side)).min_by(|a, b| a.0.total_cmp(&b.0));
    let mut ways: Vec<_> = channels.iter().take(MOST_TRIED).filter_map(quicker).collect();
    ways.sort_by(|a, b| a.0.total_cmp(&b.0));
    // A gap is found once from each of its sides.
    ways.dedup_by_key(|(_, entry, exit)| (entry.1, exit.1));
    let path = |(_, (entry, before), (exit, after))| {
        let (mut path, before) = (Path::starting_at(problem.start), descend(lattice, from_start, before)?);
        let waypoints = before.into_iter().rev().chain([entry, exit]).chain(descend(lattice, to_target, after)?);
        hurry_through(&mut path, problem, waypoints);
        Some(path)
    };
    ways.into_iter().filter_map(path).take(MOST_THREADS).collect()
}

/// The `threads` whose basins may hold a route that arrives by `deadline`.
pub(super) fn in_time(threads: &[Path], deadline: Option<f64>) -> impl Iterator<Item = &Path> {
    /// A path pieced together from the grid's nodes can take this many times as long as the route in its basin.
    const SLOWNESS: f64 = 1.25;
    threads.iter().filter(move |path| deadline.is_none_or(|time| path.transit() < SLOWNESS * time))
}
