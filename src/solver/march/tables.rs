//! What the kernels work out for each node: once in a steady sea, and at every step in a moving one.

use crate::solver::lattice::Spot;
use bytemuck::{Pod, Zeroable};

/// Nodes are switched on and off in strips of this many, consecutive in memory.
pub(crate) const STRIP: usize = 8;

/// A number for each node of a strip.
pub(crate) type StripRow = [f32; STRIP];

/// The ticks to go after a node's open controls.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Front {
    pub soonest: f32,
    pub latest: f32,
}

/// The drift from a node.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Drift {
    /// The flat offset to the lowest corner of the cell where it ends.
    pub foot: i32,
    /// Its share of the way across that cell along each axis.
    pub share: [f32; 3],
    /// The level of learning.
    pub level: u32,
    /// [`DEAD`], [`ONWARD`] or [`ARRIVES`].
    pub kind: u32,
    /// The step's leakage: its nominal part, and its manoeuvre part at P₀.
    pub cost: [f32; 2],
}

/// Land, outside the lens, or swept into a wall.
pub(crate) const DEAD: u32 = 0;
pub(crate) const ONWARD: u32 = 1;
/// Within a step of the target: the step's cost covers the rest of the way.
pub(crate) const ARRIVES: u32 = 2;

impl Drift {
    /// Where the drift from `node` ends.
    #[inline(always)]
    pub fn spot(&self, node: usize) -> Spot {
        Spot { node: node.wrapping_add_signed(self.foot as isize), share: self.share }
    }
}
