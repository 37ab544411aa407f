//! The regular grid, and the units in which the kernels work.
//!
//! Kernels measure position in node indices and time in ticks, the time to cross one cell in still water.
//! Single precision therefore serves at any scale and any distance from the origin.

use crate::model::problem::Problem;
use crate::model::space::{Domain, Point};
use std::array::from_fn;

/// A thinner axis would leave no node off the domain's edge.
const FEWEST_NODES: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub domain: Domain,
    /// Nodes along each axis; 1 along an unused one. The first axis varies fastest in memory.
    pub shape: [usize; 3],
    pub strides: [usize; 3],
    /// The step in each coordinate.
    pub spacing: Point,
    /// The length of a cell along the longest side.
    pub cell: f64,
    /// The vehicle's vertical speed as a share of its speed, if it has one. The third axis then has levels of its own.
    pub climb_ratio: Option<f64>,
}

impl Grid {
    /// `nodes` along the longest side, and near-square cells. `levels` counts only if the vehicle has a vertical speed.
    pub fn new(problem: &Problem, nodes: usize, levels: usize) -> Self {
        let climb_ratio = problem.vertical_speed.map(|vertical| vertical / problem.speed);
        let (shape, spacing) = ([1, 1, levels], [1.0; 3]);
        Self { domain: problem.domain, shape, strides: shape, spacing, cell: 0.0, climb_ratio }.with_nodes(nodes)
    }

    /// The same levels, with `nodes` along the longest side.
    pub fn with_nodes(&self, nodes: usize) -> Self {
        let (domain, sides) = (self.domain, self.domain.sides());
        let cell = sides[..self.square_axes()].iter().copied().fold(0.0, f64::max) / (nodes - 1) as f64;
        let shape: [usize; 3] = from_fn(|k| match k {
            _ if k < self.square_axes() => ((sides[k] / cell).round() as usize + 1).max(FEWEST_NODES),
            _ if k < domain.dimensions => self.shape[k],
            _ => 1,
        });
        let spacing = from_fn(|k| match shape[k] {
            1 => 1.0,
            count => (domain.max[k] - domain.min[k]) / (count - 1) as f64,
        });
        Self { shape, strides: [1, shape[0], shape[0] * shape[1]], spacing, cell, ..*self }
    }

    /// The axes along which cells are near square, and along which the swim's controls go.
    pub fn square_axes(&self) -> usize {
        if self.climb_ratio.is_some() { 2 } else { self.dimensions() }
    }

    /// A displacement, as the ticks that it takes to swim along each axis.
    pub fn in_cells(&self, [east, north, third]: Point) -> Point {
        [east, north, third / self.climb_ratio.unwrap_or(1.0)].map(|length| length / self.cell)
    }

    pub fn dimensions(&self) -> usize {
        self.domain.dimensions
    }

    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// Nodes along the longest side.
    pub fn nodes(&self) -> usize {
        self.shape[..self.square_axes()].iter().copied().fold(0, usize::max)
    }

    pub fn node(&self, index: [usize; 3]) -> usize {
        index[0] + index[1] * self.strides[1] + index[2] * self.strides[2]
    }

    pub fn index(&self, node: usize) -> [usize; 3] {
        let row = node / self.shape[0];
        [node % self.shape[0], row % self.shape[1], row / self.shape[1]]
    }

    /// How far apart in memory two nodes are whose indices differ by `offset`.
    pub fn flat_offset(&self, offset: [i32; 3]) -> i32 {
        (0..3).map(|k| offset[k] * self.strides[k] as i32).sum()
    }

    /// The position at a fractional index.
    pub fn position_at(&self, index: Point) -> Point {
        self.domain.clamp(from_fn(|k| self.domain.min[k] + index[k] * self.spacing[k]))
    }

    pub fn position(&self, node: usize) -> Point {
        self.position_at(self.index(node).map(|i| i as f64))
    }

    /// The fractional index of a position.
    pub fn locate(&self, x: Point) -> Point {
        from_fn(|k| (x[k] - self.domain.min[k]) / self.spacing[k])
    }

    /// How many nodes the vehicle passes per tick along each axis, in still water, in each row.
    pub fn paces(&self) -> Vec<[f32; 3]> {
        let pace = |row: usize| {
            let metric = self.domain.coordinates.metric(self.position_at([0.0, row as f64, 0.0]));
            let ticks = self.in_cells(from_fn(|k| metric[k] * self.spacing[k]));
            from_fn(|k| if k < self.dimensions() { (1.0 / ticks[k]) as f32 } else { 0.0 })
        };
        (0..self.shape[1]).map(pace).collect()
    }

    /// The nodes within `reach` of the fractional index `center` along every axis.
    pub fn nodes_around(&self, center: Point, reach: Point) -> impl Iterator<Item = usize> + use<'_> {
        let span = move |k: usize| {
            let end = ((center[k] + reach[k]).floor() + 1.0).max(0.0) as usize;
            (center[k] - reach[k]).ceil().max(0.0) as usize..end.min(self.shape[k])
        };
        span(2).flat_map(move |z| span(1).flat_map(move |y| span(0).map(move |x| self.node([x, y, z]))))
    }
}
