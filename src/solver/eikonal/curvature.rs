//! The deferred correction: the error of each one-sided difference, estimated from a first-order solution.

use crate::solver::kernels::KNOWN;
use crate::solver::lattice::{Lattice, link};
use rayon::prelude::*;

/// The correction takes at most this share of the time to cross a cell, so that no loop can gain time.
const MOST_OF_A_CROSSING: f32 = 0.25;

/// Half the second difference of `times` along each axis at each node, limited so that a kink gives none.
pub(super) fn bias(lattice: &Lattice, times: &[f32]) -> Vec<f32> {
    let grid = &lattice.grid;
    let (dimensions, row_length) = (grid.dimensions(), grid.shape[0]);
    let mut bias = vec![0.0; grid.len() * dimensions];
    bias.par_chunks_mut(row_length * dimensions).enumerate().for_each(|(row, bias)| {
        let pace = lattice.paces[row % grid.shape[1]];
        for axis in 0..dimensions {
            let (stride, both) = (grid.strides[axis], link(axis, false) | link(axis, true));
            let second = |node: usize| {
                (lattice.links[node] & both == both)
                    .then(|| (times[node + stride] - times[node]) - (times[node] - times[node - stride]))
            };
            let most = MOST_OF_A_CROSSING / (pace[axis] * (1.0 + lattice.strongest));
            for (node, bias) in (row * row_length..).zip(bias.chunks_exact_mut(dimensions)) {
                if let Some(middle) = second(node).filter(|_| times[node] < KNOWN) {
                    let [before, after] = [node - stride, node + stride].map(|n| second(n).unwrap_or(middle));
                    let (low, high) = (middle.min(before).min(after), middle.max(before).max(after));
                    bias[axis] = (0.5 * (low.max(0.0) + high.min(0.0))).clamp(-most, most);
                }
            }
        }
    });
    bias
}
