//! The problem sampled on the grid: the current at each node, and which neighbours a wall cuts off.

use super::grid::Grid;
use crate::Result;
use crate::model::problem::Problem;
use crate::model::space::Point;
use crate::model::walls::Walls;
use rayon::prelude::*;
use std::array::from_fn;
use std::collections::{HashMap, VecDeque};

/// Open water is recognised this many nodes at a time.
const WALL_CHECK_RUN: usize = 8;
/// No current below this share of the vehicle's speed makes a move cost ten ticks a cell, which is the lowest jump.
pub(crate) const WEAK: f32 = 0.9;

/// The bit that says a node is joined to its neighbour along `axis`.
pub(crate) const fn link(axis: usize, forward: bool) -> u8 {
    1 << (2 * axis + forward as usize)
}

pub(crate) struct Lattice {
    pub grid: Grid,
    /// The time to cross one cell in still water.
    pub tick: f64,
    /// See [`Grid::paces`].
    pub paces: Vec<[f32; 3]>,
    /// The current at the departure, as a share of the vehicle's speed: one value per dimension at each node.
    pub currents: Vec<f32>,
    /// Each node's open [`link`]s. None leads out of the domain or through a wall.
    pub links: Vec<u8>,
    /// The strongest current, as a share of the vehicle's speed.
    pub strongest: f32,
}

/// A place among the nodes: the lowest corner of its cell, and its share of the way along each axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub node: usize,
    pub share: [f32; 3],
}

impl Spot {
    /// The place `offset` from `node`, less than a cell away. Axes that a wall cuts are left at the node.
    #[inline(always)]
    pub fn near(grid: &Grid, links: impl Fn(usize) -> u8, node: usize, offset: [f32; 3]) -> Self {
        let mut spot = Self { node, share: [0.0; 3] };
        // The corners so far, all of which must be joined along the next axis.
        let (mut corners, mut count, mut joined) = ([node; 8], 1, links(node));
        for (axis, (offset, stride)) in offset.into_iter().zip(grid.strides).enumerate() {
            let forward = offset > 0.0;
            if offset != 0.0 && joined & link(axis, forward) != 0 {
                for i in 0..count {
                    corners[count + i] = if forward { corners[i] + stride } else { corners[i] - stride };
                    joined &= links(corners[count + i]);
                }
                count *= 2;
                spot.node -= if forward { 0 } else { stride };
                spot.share[axis] = if forward { offset } else { 1.0 + offset };
            }
        }
        spot
    }

    /// Calls `visit` with each corner that has weight, and its weight.
    #[inline(always)]
    pub fn for_each_corner(self, grid: &Grid, mut visit: impl FnMut(usize, f32)) {
        let [s, t, u] = self.share;
        for (level, height) in [(self.node, 1.0 - u), (self.node + grid.strides[2], u)] {
            if height > 0.0 {
                let row = grid.strides[1];
                for (offset, weight) in
                    [(0, (1.0 - s) * (1.0 - t)), (1, s * (1.0 - t)), (row, (1.0 - s) * t), (row + 1, s * t)]
                {
                    if weight > 0.0 {
                        visit(level + offset, weight * height);
                    }
                }
            }
        }
    }
}

/// The `velocity` of the current at `x` at the time `t`, as a share of the vehicle's speed along each axis.
#[inline(always)]
pub(crate) fn relative_current(problem: &Problem, x: Point, t: f64, velocity: Point) -> Result<[f32; 3]> {
    /// A formula may grow without limit inside an obstacle, where it must not set the march's step. Past this
    /// strength it is worth asking.
    const SUSPECT: f32 = 2.0;
    let ([east, north, third], across) = (velocity, 1.0 / problem.speed);
    let current = [
        (east * across) as f32,
        (north * across) as f32,
        (third * problem.vertical_speed.map_or(across, f64::recip)) as f32,
    ];
    let strength = current[0].abs() + current[1].abs() + current[2].abs();
    if strength < SUSPECT { Ok(current) } else { vetted(problem, x, t, current) }
}

fn vetted(problem: &Problem, x: Point, t: f64, current: [f32; 3]) -> Result<[f32; 3]> {
    /// A current this many times the vehicle's speed is a mistake in the input.
    const ABSURD: f32 = 1e6;
    let is_usable = current.iter().map(|component| component.abs()).sum::<f32>() < ABSURD;
    match (problem.obstacles.cover(x), is_usable) {
        (true, _) => Ok([0.0; 3]),
        (false, true) => Ok(current),
        (false, false) => Err(problem.bad_current(x, t)),
    }
}

impl Lattice {
    pub fn new(problem: &Problem, walls: &Walls, grid: Grid) -> Result<Self> {
        let (dimensions, row_length) = (grid.dimensions(), grid.shape[0]);
        let reach = 1.01 * (0..2).map(|k| grid.spacing[k] * walls.frame.scale[k]).fold(0.0, f64::max);
        let mut currents = vec![0.0f32; grid.len() * dimensions];
        let mut links = vec![0u8; grid.len()];
        let rows = currents.par_chunks_mut(row_length * dimensions).zip(links.par_chunks_mut(row_length));
        let sample_row = |(row, (currents, links)): (usize, (&mut [f32], &mut [u8]))| {
            let index = grid.index(row * row_length);
            // Off the row's ends, the links of open water are all alike.
            links.fill(open_links(&grid, walls, [1, index[1], index[2]], false));
            for first in (0..row_length).step_by(WALL_CHECK_RUN) {
                let end = |column: usize| grid.position_at([column, index[1], index[2]].map(|i| i as f64));
                let may_touch = !walls.is_empty()
                    && walls.may_touch(
                        walls.frame.enter(end(first)),
                        walls.frame.enter(end(first + WALL_CHECK_RUN)),
                        reach,
                    );
                if may_touch || first == 0 || first + WALL_CHECK_RUN >= row_length {
                    for (column, links) in links.iter_mut().enumerate().skip(first).take(WALL_CHECK_RUN) {
                        *links = open_links(&grid, walls, [column, index[1], index[2]], may_touch);
                    }
                }
            }
            let (mut strongest, mut x) = (0.0f32, grid.position(row * row_length));
            if problem.flows.is_empty() {
                return Ok(strongest);
            }
            for (column, current) in (0u32..).zip(currents.chunks_exact_mut(dimensions)) {
                x[0] = (grid.domain.min[0] + f64::from(column) * grid.spacing[0]).min(grid.domain.max[0]);
                let [east, north, third] = relative_current(problem, x, 0.0, problem.velocity(x, 0.0))?;
                (current[0], current[1]) = (east, north);
                if let Some(entry) = current.get_mut(2) {
                    *entry = third;
                }
                strongest = strongest.max(east * east + north * north + third * third);
            }
            Ok(strongest)
        };
        let strongest = rows.enumerate().map(sample_row).try_reduce(|| 0.0, |a, b| Ok(a.max(b)))?.sqrt();
        Ok(Self { paces: grid.paces(), tick: grid.cell / problem.top_speed(), grid, currents, links, strongest })
    }

    /// The links, less those of nodes in a cell of the `coarse` grid with no corner for which `is_wanted` holds.
    pub fn links_near(&self, coarse: &Grid, is_wanted: impl Fn(usize) -> bool + Sync) -> Vec<u8> {
        let (grid, mut links) = (&self.grid, self.links.clone());
        let rows = links.par_chunks_mut(grid.shape[0]).enumerate();
        rows.for_each(|(row, links)| {
            let ([_, y, z], mut first) = (coarse.locate(grid.position(row * grid.shape[0])), 0);
            let beside: Vec<usize> = coarse.nodes_around([0.0, y, z], [0.0, 1.0, 1.0]).collect();
            for column in 1..coarse.shape[0] {
                let end = column * (grid.shape[0] - 1) / (coarse.shape[0] - 1) + 1;
                if !beside.iter().any(|row| is_wanted(row + column - 1) || is_wanted(row + column)) {
                    links[first..end].fill(0);
                }
                first = end;
            }
        });
        links
    }

    pub fn current(&self, node: usize) -> [f32; 3] {
        let dimensions = self.grid.dimensions();
        from_fn(|k| if k < dimensions { self.currents[node * dimensions + k] } else { 0.0 })
    }

    /// The highest pace of any row, along each axis.
    pub fn top_paces(&self) -> [f32; 3] {
        from_fn(|k| self.paces.iter().map(|pace| pace[k]).fold(0.0, f32::max))
    }

    pub fn neighbour(&self, node: usize, axis: usize, forward: bool) -> Option<usize> {
        let stride = self.grid.strides[axis];
        (self.links[node] & link(axis, forward) != 0).then(|| if forward { node + stride } else { node - stride })
    }

    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        (0..2 * self.grid.dimensions()).filter_map(move |side| self.neighbour(node, side / 2, side % 2 == 1))
    }

    /// Whether the current is everywhere so weak that every heading can be made good, at a cost below any jump's.
    pub fn is_weak(&self) -> bool {
        self.strongest < WEAK
    }

    /// The nearest node that can be seen from `x` and for which `usable` holds, and the offset from it to `x`.
    pub fn anchor(&self, walls: &Walls, x: Point, usable: impl Fn(usize) -> bool) -> Option<(usize, [f32; 3])> {
        let center = self.grid.locate(x);
        let offset = |node: usize| -> [f32; 3] { from_fn(|k| (center[k] - self.grid.index(node)[k] as f64) as f32) };
        let distance = |node: usize| offset(node).iter().map(|c| c * c).sum::<f32>();
        let mut nodes: Vec<usize> = self.grid.nodes_around(center, [4.0; 3]).filter(|&node| usable(node)).collect();
        nodes.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let node = nodes.into_iter().find(|&node| walls.is_clear(x, self.grid.position(node)))?;
        Some((node, offset(node).map(|c| c.clamp(-0.5, 0.5))))
    }

    /// The nodes of a shortest chain of links from `from` to `to`, both included, through nodes that are `usable`.
    pub fn chain(&self, from: usize, to: usize, usable: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let mut next_towards_goal = HashMap::from([(to, to)]);
        let mut queue = VecDeque::from([to]);
        while let Some(node) = queue.pop_front() {
            if node == from {
                return Some(std::iter::successors(Some(from), |n| (*n != to).then(|| next_towards_goal[n])).collect());
            }
            for neighbour in self.neighbours(node).filter(|&neighbour| neighbour == from || usable(neighbour)) {
                next_towards_goal.entry(neighbour).or_insert_with(|| {
                    queue.push_back(neighbour);
                    node
                });
            }
        }
        None
    }
}

/// `may_touch` is false if no wall is near enough to matter.
#[inline]
fn open_links(grid: &Grid, walls: &Walls, index: [usize; 3], may_touch: bool) -> u8 {
    let mut links = 0;
    for axis in 0..grid.dimensions() {
        // Both ends of a link test it from its lower end, so that they agree.
        let is_clear = |lower: usize| {
            let end = |i: usize| grid.position_at(from_fn(|k| if k == axis { i } else { index[k] } as f64));
            walls.is_clear(end(lower), end(lower + 1))
        };
        if index[axis] > 0 && (!may_touch || is_clear(index[axis] - 1)) {
            links |= link(axis, false);
        }
        if index[axis] + 1 < grid.shape[axis] && (!may_touch || is_clear(index[axis])) {
            links |= link(axis, true);
        }
    }
    links
}
