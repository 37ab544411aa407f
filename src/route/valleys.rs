//! Seeds from the least times alone.
//!
//! The time through a node is the time to it plus the time from it. Along a contour of either, each local minimum of
//! that sum marks a basin.

use super::basin::Outline;
use super::descend::{descend, hurry_through};
use super::path::Path;
use super::world::World;
use crate::model::space::Point;
use crate::solver::eikonal::Times;
use crate::solver::lattice::Lattice;
use rayon::prelude::*;
use std::ops::RangeInclusive;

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
/// A basin is tight if the time through it is within these shares of the deadline.
const TIGHT: [f32; 2] = [0.88, 1.1];

pub(crate) struct Valleys<'a> {
    world: &'a World,
    lattice: &'a Lattice,
    to_target: &'a Times,
    from_start: &'a Times,
    seeds: Vec<Path>,
    outlines: Vec<Outline>,
}

impl<'a> Valleys<'a> {
    pub fn new(world: &'a World, lattice: &'a Lattice, to_target: &'a Times, from_start: &'a Times) -> Self {
        Self { world, lattice, to_target, from_start, seeds: Vec::new(), outlines: Vec::new() }
    }

    /// A path through each basin whose time is near the least, best first.
    pub fn fastest(mut self) -> Vec<Path> {
        let (lattice, to_target) = (self.lattice, self.to_target);
        let (goal, start) = (&to_target.goal, to_target.goal.problem.start);
        self.add(goal.direct(&lattice.grid, start).map(|(_, end)| vec![end]));
        let Some((first, _)) = lattice.anchor(&goal.walls, start, |node| to_target.is_known(node)) else {
            return self.seeds;
        };
        self.add(descend(lattice, to_target, first));
        let total = to_target.ticks[first];
        let nodes = self.crossings(total, 0.0..=(1.0 + NEAR_TIE) * total + 2.0);
        self.add_basins(&nodes, total);
        // A ridge lower than the grid's error hides a basin, so the edges of the valley are tried too.
        let close = nodes.partition_point(|&node| self.through(node) <= (1.0 + CLOSE_TIE) * self.through(nodes[0]));
        for _ in 0..VALLEY_EDGES {
            let sample = nodes[..close].iter().step_by(close.div_ceil(MOST_CLOSE).max(1));
            if let Some((_, via)) = sample.map(|&via| (self.novelty(via), via)).max_by(|a, b| a.0.total_cmp(&b.0)) {
                self.add_through(via);
            }
        }
        self.seeds
    }

    /// A path through each basin that only just can, or cannot, be flown in `deadline` ticks. The march may take any
    /// of them to be too slow. The fastest route takes `least` ticks.
    pub fn tight(mut self, least: f32, deadline: f32) -> Vec<Path> {
        let nodes = self.crossings(least, TIGHT[0] * deadline..=TIGHT[1] * deadline);
        self.add_basins(&nodes, least);
        self.seeds
    }

    fn through(&self, node: usize) -> f32 {
        self.to_target.ticks[node] + self.from_start.ticks[node]
    }

    fn add(&mut self, waypoints: Option<Vec<Point>>) {
        let (problem, Some(waypoints)) = (&self.world.problem, waypoints) else { return };
        let mut path = Path::starting_at(problem.start);
        hurry_through(&mut path, problem, waypoints);
        self.outlines.push(Outline::of(self.world, &path));
        self.seeds.push(path);
    }

    /// How far a node is from every seed, in cells. A seed behind a wall does not count.
    fn novelty(&self, via: usize) -> f64 {
        let grid = &self.lattice.grid;
        let place = Outline::of(self.world, &Path::starting_at(grid.position(via)));
        let separations = self.outlines.iter().map(|outline| place.separation(outline, self.world, 0.0));
        separations.fold(f64::INFINITY, f64::min) * grid.domain.diagonal() / grid.cell
    }

    fn add_through(&mut self, via: usize) {
        if self.novelty(via) > SAME_BASIN_CELLS {
            let way = |times: &Times| descend(self.lattice, times, via);
            let (before, after) = rayon::join(|| way(self.from_start), || way(self.to_target));
            self.add(before.zip(after).map(|(before, after)| before.into_iter().rev().chain(after).collect()));
        }
    }

    /// Adds a seed through each of `crossings` that is the lowest nearby on its contour.
    fn add_basins(&mut self, crossings: &[usize], total: f32) {
        let grid = &self.lattice.grid;
        let is_lowest = |&node: &usize| {
            let (x, contour) = (grid.position(node), self.contour(node, total));
            !grid.nodes_around(grid.index(node).map(|i| i as f64), [3.0; 3]).any(|other| {
                (self.through(other), other) < (self.through(node), node)
                    && self.contour(other, total) == contour
                    && self.to_target.goal.walls.is_clear(x, grid.position(other))
            })
        };
        for via in crossings.par_iter().copied().filter(is_lowest).collect::<Vec<_>>() {
            if self.seeds.len() < MOST_BASINS {
                self.add_through(via);
            }
        }
    }

    /// The contour that `node` is on, if any, when the start is `total` ticks from the target.
    fn contour(&self, node: usize, total: f32) -> Option<u32> {
        let ticks = &self.to_target.ticks;
        let band = (ticks[node] * (CONTOURS / total)) as u32;
        let is_below = |neighbour: usize| ticks[neighbour] < band as f32 * (total / CONTOURS);
        (band < CONTOURS as u32 && self.lattice.neighbours(node).any(is_below)).then_some(band)
    }

    /// The nodes on the contours whose time through is `within` a range, quickest first.
    fn crossings(&self, total: f32, within: RangeInclusive<f32>) -> Vec<usize> {
        let is_crossing = |&node: &usize| within.contains(&self.through(node)) && self.contour(node, total).is_some();
        let nodes = (0..self.lattice.grid.len()).into_par_iter().with_min_len(4096);
        let mut nodes: Vec<usize> = nodes.filter(is_crossing).collect();
        nodes.sort_by(|&a, &b| self.through(a).total_cmp(&self.through(b)));
        nodes
    }
}
