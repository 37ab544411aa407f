//! A window of nodes as a flow and as land: bilinear between nodes, and land where the nearest one is.

mod lattice;
mod mesh;

pub(super) use lattice::Lattice;
pub(super) use mesh::Mesh;

use crate::model::space::Point;

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// In m/s east and north.
    velocity: [f64; 2],
    is_land: bool,
}

impl Node {
    const LAND: Self = Self { velocity: [0.0; 2], is_land: true };

    /// `velocity` is NaN where there is no data.
    pub fn new(velocity: [f64; 2], missing_is_still: bool) -> Self {
        if velocity[0].is_nan() || velocity[1].is_nan() {
            Self { is_land: !missing_is_still, ..Self::LAND }
        } else {
            Self { velocity, is_land: false }
        }
    }
}

/// The current at the shares `[s, t]` along and across a cell, from its lower and its upper pair of nodes.
fn bilinear([a, b]: [&Node; 2], [c, d]: [&Node; 2], [s, t]: [f64; 2]) -> Point {
    let along = |from: &Node, to: &Node, k: usize| (1.0 - s) * from.velocity[k] + s * to.velocity[k];
    let part = |k| (1.0 - t) * along(a, b, k) + t * along(c, d, k);
    [part(0), part(1), 0.0]
}
