//! One solve of the eikonal equation, as a backend is asked for it.

use crate::solver::far::FAR;
use crate::solver::lattice::Lattice;
use crate::{Result, Settings};
use rayon::prelude::*;

/// A time that falls by less than this share of itself wakes no neighbour.
pub(crate) const SWEEP_TOLERANCE: f32 = 2e-6;

pub(crate) struct Sweeps<'a> {
    pub lattice: &'a Lattice,
    /// The lattice's links, or fewer.
    pub links: &'a [u8],
    /// 1 for the time to the goal; −1 reverses the current, for the time from it; 0 stills it.
    pub sense: f32,
    /// The ticks charged per cell for moving in a way that the current forbids.
    pub jump: f32,
    /// Subtracted from a node's neighbours along each axis: half the second difference. Empty for first order.
    pub bias: &'a [f32],
    /// Upper bounds on the time at some nodes.
    pub seeds: &'a [(usize, f32)],
}

impl Sweeps<'_> {
    pub fn initial_times(&self) -> Vec<f32> {
        let mut times: Vec<f32> = rayon::iter::repeat_n(FAR, self.links.len()).with_min_len(1 << 16).collect();
        self.seeds.iter().for_each(|&(node, time)| times[node] = time);
        times
    }
}

pub(crate) trait Sweeper {
    /// The least time in ticks at every node, or [`FAR`].
    fn sweep(&self, sweeps: &Sweeps, settings: &Settings) -> Result<Vec<f32>>;
}
