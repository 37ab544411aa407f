//! The one interface behind which the CPU and the GPU run the same kernels.

use super::lattice::Lattice;
use super::march::schedule::Schedule;
use super::march::tables::{Layer, Tables};
use super::march::track::Track;
use crate::{Backend, Result, Settings};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// Stands for infinity, which WGSL need not support.
pub(crate) const FAR: f32 = 1e30;
/// Anything above this is [`FAR`], or was interpolated with it.
pub(crate) const KNOWN: f32 = 1e20;
/// A time that falls by less than this share of itself wakes no neighbour.
pub(crate) const SWEEP_TOLERANCE: f32 = 2e-6;
/// A value that changes by less than this share of itself in one step has settled.
pub(crate) const SETTLED: f32 = 1e-4;

/// One solve of the eikonal equation.
pub(crate) struct Sweeps<'a> {
    pub lattice: &'a Lattice,
    /// The lattice's links, or fewer.
    pub links: &'a [u8],
    /// 1 for the time to the goal; −1 reverses the current, for the time from it.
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
        let mut times: Vec<f32> = rayon::iter::repeat_n(FAR, self.links.len()).collect();
        self.seeds.iter().for_each(|&(node, time)| times[node] = time);
        times
    }
}

/// The two value fields of the march.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    /// The value just before the vehicle swims.
    BeforeSwim,
    /// The value just before it drifts.
    BeforeDrift,
}

/// What a backend is, as a result reports it.
#[derive(Clone, Debug)]
pub(crate) struct Identity {
    pub backend: Backend,
    pub name: String,
    pub software: bool,
}

pub(crate) trait Sweeper {
    /// The least time in ticks at every node, or [`FAR`].
    fn sweep(&self, sweeps: &Sweeps, settings: &Settings) -> Result<Vec<f32>>;
}

pub(crate) trait Device: Sweeper + Send + Sync {
    fn identity(&self) -> Identity;

    /// Runs `work`, and returns the seconds that it took by the device's own clock, if it has one.
    fn stamped(&self, work: &mut dyn FnMut() -> Result<()>) -> Result<Option<f64>> {
        work().map(|()| None)
    }

    /// Takes a march's tables onto the device, with `room` bytes for its history.
    fn marcher(&self, tables: Arc<Tables>, schedule: Arc<Schedule>, room: usize) -> Result<Box<dyn Marcher>>;
}

/// A march's state on a device. Calls may only queue work; those that return data wait for it.
pub(crate) trait Marcher: Send + Sync {
    fn set_layers(&mut self, layers: Vec<Layer>) -> Result<()>;

    /// Makes the step costs this weighted sum of the layers.
    fn mix(&mut self, weights: &[f32]) -> Result<()>;

    /// Sets both fields to [`FAR`].
    fn reset(&mut self) -> Result<()>;

    /// One step of the schedule: swim, then drift.
    fn step(&mut self, step: usize) -> Result<()>;

    /// Whether the last step left every value [`SETTLED`].
    fn is_settled(&mut self) -> Result<bool>;

    /// Copies the part of `field` that `steps` write onto the history, which is a stack.
    fn push(&mut self, field: Field, steps: Range<usize>) -> Result<()>;

    /// Writes back the copy that is on top of the history, which `push` made with the same arguments.
    fn restore(&mut self, field: Field, steps: Range<usize>) -> Result<()>;

    fn pop(&mut self);

    /// Readies `tracks`, with room for one move of each per step.
    fn launch(&mut self, tracks: &[Track]) -> Result<()>;

    /// Moves every track that is due at `step`, by the values that the step before it left.
    fn trace(&mut self, step: usize) -> Result<()>;

    /// The tracks, and for each move of each the nodes after its swim and after its drift.
    fn collect(&mut self) -> Result<(Vec<Track>, Vec<[u32; 2]>)>;

    fn read(&mut self, field: Field) -> Result<Vec<f32>>;

    /// Waits for the queued work.
    fn finish(&mut self) -> Result<()>;
}
