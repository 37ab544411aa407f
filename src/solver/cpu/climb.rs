//! The least value over the levels within one step's climb or dive. The twin of `climb.wgsl`.

use super::stretch::Stretch;
use crate::solver::far::{FAR, KNOWN};
use crate::solver::lattice::link;
use crate::solver::march::layout::Layout;
use crate::solver::march::pass::Pass;
use crate::solver::march::tables::{Drift, Front, STRIP};
use pulp::{Simd, WithSimd};

/// A level that the vehicle can get to. The twin of `shared/column.wgsl`.
#[derive(Clone, Copy)]
pub(super) struct Level {
    /// The nodes that it lies between, and the second one's share.
    pub ends: [usize; 2],
    pub share: f32,
    /// What the layers on the way leak beyond those at the ends: the nominal part, and the manoeuvre part at P₀.
    pub toll: [f32; 2],
}

pub(super) struct Column<'a> {
    pub ground: &'a [u32],
    pub drifts: &'a [Drift],
    pub stride: usize,
    /// The nodes climbed in one step.
    pub pace: f32,
}

impl Column<'_> {
    /// Calls `visit` with the level of `node`, and with each other one within `reach` nodes of it.
    #[inline(always)]
    pub fn for_each_level(&self, node: usize, reach: f32, mut visit: impl FnMut(Level)) {
        visit(Level { ends: [node; 2], share: 0.0, toll: [0.0; 2] });
        for forward in [false, true] {
            let (mut last, mut passed, mut gone) = (node, [0.0f32; 2], 0.0);
            while reach - gone > 1e-3 && self.ground[last] & u32::from(link(2, forward)) != 0 {
                let next = if forward { last + self.stride } else { last - self.stride };
                let (own, cost) = (self.drifts[node].cost, self.drifts[next].cost);
                let toll = |i: usize| (passed[i] - 0.5 * gone * (own[i] + cost[i])).max(0.0) / self.pace;
                let (ends, share) = if reach - gone < 0.999 { ([last, next], reach - gone) } else { ([next; 2], 0.0) };
                visit(Level { ends, share, toll: [toll(0), toll(1)] });
                (last, passed, gone) = (next, [passed[0] + cost[0], passed[1] + cost[1]], gone + 1.0);
            }
        }
    }
}

pub(super) struct ClimbKernel<'a> {
    pub layout: &'a Layout,
    pub pass: &'a Pass,
    pub drifts: &'a [Drift],
    pub fronts: &'a [Front],
    pub on_level: &'a [f32],
    pub ahead: Stretch<'a, f32>,
    pub before_swim: Stretch<'a, f32>,
}

impl WithSimd for ClimbKernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, _: S) {
        let (layout, pass, lanes) = (self.layout, self.pass, self.pass.lanes as usize);
        let (ground, stride) = (layout.ground(pass.step as usize), layout.lattice.grid.strides[2]);
        let column = Column { ground, drifts: self.drifts, stride, pace: pass.climb };
        let variances: Vec<f32> =
            (0..lanes).map(|lane| (-pass.log_step * pass.last_lane.min(lane as f32)).exp()).collect();
        let mut levels: Vec<(Level, f32)> = Vec::new();
        for node in self.ahead.firsts().flat_map(|first| first..first + STRIP) {
            let mut soonest = FAR;
            levels.clear();
            column.for_each_level(node, pass.climb, |level| {
                let (inner, outer) = (self.fronts[level.ends[0]].soonest, self.fronts[level.ends[1]].soonest);
                let ticks = inner + level.share * (outer - inner);
                soonest = if ticks < soonest { ticks } else { soonest };
                levels.push((level, ticks));
            });
            self.ahead.at(node, 1, 1)[0] = soonest;
            let (least, limit) = (self.before_swim.at(node, 1, lanes), pass.limit(soonest));
            least.fill(FAR);
            for (Level { ends, share, toll }, _) in
                levels.iter().filter(|(_, ticks)| lanes > 0 && soonest < pass.hopeless && *ticks <= limit)
            {
                let (inner, outer) =
                    (&self.on_level[ends[0] * lanes..][..lanes], &self.on_level[ends[1] * lanes..][..lanes]);
                // An end with no value yet is dropped, so that infinity is never interpolated.
                let (inner, outer) =
                    (if inner[0] < KNOWN { inner } else { outer }, if outer[0] < KNOWN { outer } else { inner });
                for (((least, inner), outer), variance) in least.iter_mut().zip(inner).zip(outer).zip(&variances) {
                    let value = inner + share * (outer - inner) + toll[0] + toll[1] * variance;
                    *least = if value < *least { value } else { *least };
                }
            }
        }
    }
}
