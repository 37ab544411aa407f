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

    /// Of `values`, in which one node follows another after `stride` entries.
    #[inline(always)]
    pub fn blend<T: Copy + Into<f64>>(&self, values: &[[T; 2]], stride: usize) -> [f64; 2] {
        let mut pairs = [[0.0; 2]; 2];
        for (k, [first, second]) in self.nodes.into_iter().enumerate() {
            let (a, b) = (values[first * stride], values[second * stride]);
            pairs[k] = mix([a[0].into(), a[1].into()], [b[0].into(), b[1].into()], self.within[k]);
        }
        mix(pairs[0], pairs[1], self.between)
    }
}

#[inline]
pub(super) fn mix(a: [f64; 2], b: [f64; 2], weights: [f64; 2]) -> [f64; 2] {
    [weights[0] * a[0] + weights[1] * b[0], weights[0] * a[1] + weights[1] * b[1]]
}
