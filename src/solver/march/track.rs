//! A vehicle that follows the march's values from node to node, from the start towards the target.

use bytemuck::{Pod, Zeroable};

pub(crate) const MOVING: u32 = 0;
pub(crate) const ARRIVED: u32 = 1;
/// It has no open control, or has given up too much to matter.
pub(crate) const STOPPED: u32 = 2;

/// A track stops once its regret is this share of the best value. The grid can misjudge a basin by about as much.
pub(crate) const MOST_REGRET: f32 = 0.8;
/// Where values tie, the control that gets nearer the target wins by this share of the value per step.
pub(crate) const TIE_BREAK: f32 = 4e-6;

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
    /// After this many moves it is taken to have learnt all that it can. Values that have not settled would
    /// otherwise keep it waiting for ever.
    pub patience: u32,
    /// To probe for other basins, it takes the control nearest to `heading` for `held` more moves, once it has
    /// made `hold_after` moves and is within `hold_within` ticks of the target.
    pub hold_after: u32,
    pub hold_within: f32,
    pub held: u32,
    pub heading: [f32; 3],
    /// The moves that it had made when it was last held.
    pub released: u32,
    /// The fractions of a cell lost by ending each swim, climb and drift on a node; made up in later ones.
    pub swim_carry: f32,
    pub climb_carry: f32,
    pub drift_carry: [f32; 3],
    /// The best value at its first move.
    pub value: f32,
    /// How much worse than the best its controls have been, in all.
    pub regret: f32,
}

/// A track when it has stopped, with its nodes after each swim and each drift.
pub(crate) struct Trail {
    pub track: Track,
    pub nodes: Vec<[u32; 2]>,
}
