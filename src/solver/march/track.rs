//! A vehicle that follows the march's values from node to node, from the start towards the target.

use bytemuck::{Pod, Zeroable};

pub(crate) const MOVING: u32 = 0;
pub(crate) const ARRIVED: u32 = 1;
/// It has no open control, or has given up too much to matter.
pub(crate) const STOPPED: u32 = 2;

/// A track stops once its regret is this share of the best value.
pub(crate) const MOST_REGRET: f32 = 0.1;
/// Where values tie, the control that gets nearer the target wins by this share of the value per step.
pub(crate) const HASTE: f32 = 1e-5;

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Track {
    pub node: u32,
    /// The fractional lane of its variance.
    pub lane: f32,
    /// The step that moves it next; steps count down.
    pub due: u32,
    pub moves: u32,
    /// [`MOVING`], [`ARRIVED`] or [`STOPPED`].
    pub state: u32,
    /// From this move until `release` it takes the control nearest to `heading`, to probe for other basins.
    pub hold: u32,
    pub release: u32,
    pub heading: [f32; 3],
    /// The fractions of a cell lost by ending each swim, and each drift, on a node; made up in later ones.
    pub swim_carry: f32,
    pub drift_carry: [f32; 3],
    /// The best value at its first move.
    pub value: f32,
    /// How much worse than the best its controls have been, in all.
    pub regret: f32,
}
