//! One move of a track: the best climb and swim, then the drift. The twin of `trace.wgsl`.

use super::climb::{ClimbColumn, Level};
use crate::solver::far::{FAR, KNOWN};
use crate::solver::march::layout::MarchLayout;
use crate::solver::march::pass::Pass;
use crate::solver::march::rates::Toll;
use crate::solver::march::stencil::Control;
use crate::solver::march::tables::{ARRIVES, DEAD, Drift};
use crate::solver::march::track::{ARRIVED, MOST_REGRET, STOPPED, TIE_BREAK, Track};

/// The march as one step left it.
pub(crate) struct Tracer<'a> {
    pub layout: &'a MarchLayout,
    pub pass: &'a Pass,
    pub tolls: &'a [Toll],
    pub to_go: &'a [f32],
    pub drifts: &'a [Drift],
    pub before_drift: &'a [f32],
}

/// A move, and what it leads to.
#[derive(Clone, Copy)]
pub(crate) struct Choice<'a> {
    /// The node on the level that it swims along.
    pub from: usize,
    pub control: &'a Control,
    /// The share of the control's outer end.
    share: f32,
    pub value: f32,
}

impl<'a> Tracer<'a> {
    /// The move that `track` takes if it can climb `reach` nodes, the least value of any, and whether it is held.
    pub fn choose(&self, track: &Track, reach: f32) -> (Option<Choice<'a>>, f32, bool) {
        let (layout, pass, lanes) = (self.layout, self.pass, self.pass.lanes as usize);
        let (ground, node, stride) =
            (layout.ground(pass.step as usize), track.node as usize, layout.lattice.grid.strides[2]);
        let column = ClimbColumn { ground, drifts: self.drifts, stride, pace: pass.climb };
        let (lower, blend, variance) = (track.lane as usize, track.lane.fract(), (-pass.log_step * track.lane).exp());
        let value_at = |end: usize| {
            let Some(last) = lanes.checked_sub(1) else { return self.to_go[end] };
            let values = &self.before_drift[end * lanes..];
            values[lower] + blend * (values[(lower + 1).min(last)] - values[lower])
        };
        let mut soonest = FAR;
        column.for_each_level(node, reach, |Level { node: from, .. }| {
            layout
                .terrain
                .controls_of(ground[from])
                .for_each(|control| soonest = soonest.min(control.ticks_after(self.to_go, from)));
        });
        let is_held =
            track.held > 0 && track.moves >= track.hold_after && (track.released > 0 || soonest <= track.hold_within);
        let (mut least, mut best_rank, mut chosen, limit) = (FAR, FAR, None, pass.limit(soonest).min(KNOWN));
        column.for_each_level(node, reach, |Level { node: from, toll, .. }| {
            let climb = (from as f32 - node as f32) / (stride as f32 * reach.max(1.0));
            for control in layout.terrain.controls_of(ground[from]) {
                let ticks = control.ticks_after(self.to_go, from);
                if ticks > limit {
                    continue;
                }
                let [inner, outer] = control.ends(from).map(value_at);
                let share = if (inner < KNOWN) == (outer < KNOWN) { control.share } else { f32::from(outer < KNOWN) };
                let swum = (control.ring.checked_sub(1))
                    .map_or([0.0; 2], |ring| self.tolls[from * pass.rings as usize + ring as usize]);
                let toll = [toll[0] + swum[0], toll[1] + swum[1]];
                let value =
                    if share == 1.0 { outer } else { inner + share * (outer - inner) } + toll[0] + toll[1] * variance;
                let delay = ((ticks - soonest) / pass.step_ticks).min(4.0);
                let mut rank = (value + 1e-25) * (1.0 + TIE_BREAK * (delay + climb.abs()));
                if value >= KNOWN {
                    rank = KNOWN * (2.0 + delay);
                } else if is_held {
                    // Among the moves that follow the heading equally well, the best wins.
                    let along =
                        (0..3).map(|k| control.heading[k] * track.heading[k]).sum::<f32>() + climb * track.heading[2];
                    rank = 0.01 * value / (value + track.value + 1e-25) - along;
                }
                least = least.min(value);
                if rank < best_rank {
                    (best_rank, chosen) = (rank, Some(Choice { from, control, share, value }));
                }
            }
        });
        (chosen, least, is_held)
    }

    /// Moves `track`, and returns its nodes after the swim and after the drift, unless it has no control.
    pub(super) fn advance(&self, track: &mut Track) -> Option<[u32; 2]> {
        let (pass, strides) = (self.pass, self.layout.lattice.grid.strides);
        if track.moves >= track.patience {
            track.lane = pass.last_lane;
        }
        let reach = (pass.climb + track.climb_carry).floor();
        track.climb_carry += pass.climb - reach;
        let (chosen, least, is_held) = self.choose(track, reach);
        if track.moves == 0 {
            track.value = least;
        }
        let Some(Choice { from, control, share, value }) = chosen else {
            track.state = STOPPED;
            return None;
        };
        track.regret += if value < KNOWN { value - least } else { 0.0 };

        let outwards = share == 1.0 || (share > 0.0 && share + track.swim_carry >= 0.5);
        track.swim_carry += share - f32::from(outwards);
        let swum = control.ends(from)[usize::from(outwards)];
        let drift = &self.drifts[swum];
        let mut drifted = drift.spot(swum).node;
        for k in (0..3).filter(|&k| drift.share[k] > 0.0) {
            let upwards = drift.share[k] + track.drift_carry[k] >= 0.5;
            track.drift_carry[k] += drift.share[k] - f32::from(upwards);
            drifted += usize::from(upwards) * strides[k];
        }
        let (before, fade) = ((-pass.log_step * track.lane).exp(), |share: f32| share * pass.kept + (1.0 - pass.kept));
        let after = fade(fade(before) / (1.0 + ((drift.level as f32 * pass.level_step).exp() - 1.0) * fade(before)));
        track.lane = (track.lane + (before / after).ln() / pass.log_step).clamp(0.0, pass.last_lane);
        (track.node, track.moves, track.due) = (drifted as u32, track.moves + 1, track.due.wrapping_sub(1));
        if is_held {
            (track.held, track.released) = (track.held - 1, track.moves);
        }
        if drift.kind == DEAD || track.regret > MOST_REGRET * track.value {
            track.state = STOPPED;
        } else if drift.kind == ARRIVES {
            track.state = ARRIVED;
        }
        Some([swum as u32, drifted as u32])
    }
}
