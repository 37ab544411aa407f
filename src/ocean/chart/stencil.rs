//! What every kind of cell gives: the nodes round a point, and outlines.

use crate::ocean::grid::Position;

/// A kind of shoal, and a convex outline that has it.
pub(crate) type Patch = (usize, [Position; 4]);

/// Two pairs of nodes, with weights within each pair and between the pairs.
pub(crate) struct Stencil {
    pub nodes: [[usize; 2]; 2],
    pub within: [[f64; 2]; 2],
    pub between: [f64; 2],
}

impl Stencil {
    /// At the shares `[s, t]` along and across a cell, from its lower and its upper pair of nodes.
    #[inline]
    pub fn bilinear(nodes: [[usize; 2]; 2], [s, t]: [f64; 2]) -> Self {
        Self { nodes, within: [[1.0 - s, s]; 2], between: [1.0 - t, t] }
    }

    #[inline]
    pub fn blend(&self, value: impl Fn(usize) -> [f64; 2]) -> [f64; 2] {
        let pair = |k: usize| mix(value(self.nodes[k][0]), value(self.nodes[k][1]), self.within[k]);
        mix(pair(0), pair(1), self.between)
    }
}

#[inline]
pub(super) fn mix(a: [f64; 2], b: [f64; 2], weights: [f64; 2]) -> [f64; 2] {
    [weights[0] * a[0] + weights[1] * b[0], weights[0] * a[1] + weights[1] * b[1]]
}
