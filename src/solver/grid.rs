//! The regular grid, and the units in which the kernels work.
//!
//! Kernels measure position in node indices and time in ticks, the time to cross one cell in still water.
//! Single precision therefore serves at any scale and any distance from the origin.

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
}

impl Grid {
    /// `nodes` along the longest side, and near-square cells.
    pub fn new(domain: &Domain, nodes: usize) -> Self {
        let sides = domain.sides();
        let cell = sides.into_iter().fold(0.0, f64::max) / (nodes - 1) as f64;
        let along = |k: usize| ((sides[k] / cell).round() as usize + 1).max(FEWEST_NODES);
        let shape: [usize; 3] = from_fn(|k| if k < domain.dimensions { along(k) } else { 1 });
        let spacing = from_fn(|k| match shape[k] {
            1 => 1.0,
            count => (domain.max[k] - domain.min[k]) / (count - 1) as f64,
        });
        Self { domain: *domain, shape, strides: [1, shape[0], shape[0] * shape[1]], spacing, cell }
    }

    pub fn dimensions(&self) -> usize {
        self.domain.dimensions
    }

    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// Nodes along the longest side.
    pub fn nodes(&self) -> usize {
        self.shape[0].max(self.shape[1]).max(self.shape[2])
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
            from_fn(|k| if k < self.dimensions() { (self.cell / (metric[k] * self.spacing[k])) as f32 } else { 0.0 })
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
