//! One move of a track: the best swim, then the drift. The twin of `trace.wgsl`.

use crate::solver::kernels::{FAR, KNOWN};
use crate::solver::march::stencil::Control;
use crate::solver::march::tables::{ARRIVES, DEAD, Tables};
use crate::solver::march::track::{ARRIVED, HASTE, MOST_REGRET, STOPPED, Track};

/// Moves `track`, and returns its nodes after the swim and after the drift, unless it has no control.
pub(super) fn advance(tables: &Tables, before_drift: &[f32], allowance: f32, track: &mut Track) -> Option<[u32; 2]> {
    let (node, lanes) = (track.node as usize, tables.variance.lanes);
    let lower = track.lane as usize;
    let (upper, blend) = ((lower + 1).min(lanes - 1), track.lane.fract());
    let value_at = |end: usize| {
        let values = &before_drift[end * lanes..];
        values[lower] + blend * (values[upper] - values[lower])
    };
    let swim = &tables.swims[node];
    let is_held = (track.hold..track.release).contains(&track.moves);
    let (mut least, mut best_rank) = (FAR, f32::MAX);
    let mut chosen: Option<(&Control, f32, f32)> = None;
    for control in tables.controls_of(swim) {
        let to_go = control.ticks_after(&tables.to_go, node);
        if to_go > allowance.max(swim.soonest) {
            continue;
        }
        let [inner, outer] = control.ends(node).map(value_at);
        let share = match (inner < KNOWN, outer < KNOWN) {
            (true, false) => 0.0,
            (false, true) => 1.0,
            _ => control.share,
        };
        let value = if share == 1.0 { outer } else { inner + share * (outer - inner) };
        let delay = ((to_go - swim.soonest) / tables.step).min(4.0);
        let rank = if value >= KNOWN {
            KNOWN * (2.0 + delay)
        } else if is_held {
            -(0..3).map(|k| control.heading[k] * track.heading[k]).sum::<f32>()
        } else {
            (value + 1e-25) * (1.0 + HASTE * delay)
        };
        least = least.min(value);
        if rank < best_rank {
            (best_rank, chosen) = (rank, Some((control, share, value)));
        }
    }
    if track.moves == 0 {
        track.value = least;
    }
    let Some((control, share, value)) = chosen else {
        track.state = STOPPED;
        return None;
    };
    track.regret += if value < KNOWN { value - least } else { 0.0 };

    let outwards = share == 1.0 || (share > 0.0 && share + track.swim_carry >= 0.5);
    track.swim_carry += share - f32::from(u8::from(outwards));
    let swum = control.ends(node)[usize::from(outwards)];
    let drift = &tables.drifts[swum];
    let mut drifted = drift.spot(swum).node;
    for k in (0..3).filter(|&k| drift.share[k] > 0.0) {
        let upwards = drift.share[k] + track.drift_carry[k] >= 0.5;
        track.drift_carry[k] += drift.share[k] - f32::from(u8::from(upwards));
        drifted += usize::from(upwards) * tables.grid.strides[k];
    }
    let shifts = &tables.variance.shifts[drift.level as usize * lanes..];
    track.lane = shifts[lower].lane + blend * (shifts[upper].lane - shifts[lower].lane);
    (track.node, track.moves, track.due) = (drifted as u32, track.moves + 1, track.due.wrapping_sub(1));
    if drift.kind == DEAD || track.regret > MOST_REGRET * track.value {
        track.state = STOPPED;
    } else if drift.kind == ARRIVES {
        track.state = ARRIVED;
    }
    Some([swum as u32, drifted as u32])
}
