//! The least value over the levels within one step's climb or dive. The twin of `climb.wgsl`.

use crate::solver::far::{FAR, KNOWN};
use crate::solver::lattice::link;
use crate::solver::march::layout::MarchLayout;
use crate::solver::march::pass::Pass;
use crate::solver::march::raster::lesser;
use crate::solver::march::tables::{Drift, Front, STRIP, StripRow};
use crate::solver::march::variance::{Block, LANE_BLOCK};
use pulp::{Simd, WithSimd};
use std::array::from_fn;

/// A climb that differs by less than this from a whole number of nodes ends on one.
const ROUNDING: f32 = 1e-3;

/// A level that the vehicle can get to. The twin of `shared/column.wgsl`.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub node: usize,
    /// What the layers on the way leak beyond those at the ends: the nominal part, and the manoeuvre part at P₀.
    pub toll: [f32; 2],
}

pub(super) struct ClimbColumn<'a> {
    pub ground: &'a [u32],
    pub drifts: &'a [Drift],
    pub stride: usize,
    /// The nodes climbed in one step.
    pub pace: f32,
}

/// What the layers `passed`, which are `gone` in number, leak beyond the mean of those at the two ends.
#[inline(always)]
fn excess(passed: f32, gone: f32, own: f32, last: f32) -> f32 {
    let excess = passed - 0.5 * gone * (own + last);
    if excess > 0.0 { excess } else { 0.0 }
}

impl ClimbColumn<'_> {
    /// Calls `visit` with the level of `node`, and with each other one within `reach` nodes of it, which is a whole number.
    #[inline(always)]
    pub fn for_each_level(&self, node: usize, reach: f32, mut visit: impl FnMut(Level)) {
        visit(Level { node, toll: [0.0; 2] });
        let (own, per_level) = (self.drifts[node].cost, 1.0 / self.pace);
        for forward in [false, true] {
            let (mut last, mut passed, mut gone) = (node, [0.0f32; 2], 0.0);
            while reach - gone > ROUNDING && self.ground[last] & u32::from(link(2, forward)) != 0 {
                let next = if forward { last + self.stride } else { last - self.stride };
                let cost = self.drifts[next].cost;
                let toll = [0, 1].map(|i| excess(passed[i], gone, own[i], cost[i]) * per_level);
                visit(Level { node: next, toll });
                (last, passed, gone) = (next, [passed[0] + cost[0], passed[1] + cost[1]], gone + 1.0);
            }
        }
    }
}

/// Climbs from every level of some neighbouring columns. Their nodes are then read from memory once, not once a level.
pub(super) struct ClimbKernel<'a> {
    pub layout: &'a MarchLayout,
    pub pass: &'a Pass,
    pub drifts: &'a [Drift],
    pub fronts: &'a [Front],
    pub on_level: &'a [Block],
    pub first_column: usize,
    /// For each level, these columns' part of the array.
    pub ahead: Vec<&'a mut [f32]>,
    pub before_swim: Vec<&'a mut [Block]>,
}

/// One level of a strip of columns.
#[derive(Clone, Copy, Default)]
struct ClimbLayer {
    soonest: StripRow,
    costs: [StripRow; 2],
    /// The ticks added to a move to the level before, and to the one after: none, or infinitely many if it is closed.
    barred: [StripRow; 2],
}

/// A [`Level`] for each column of a strip.
struct StripLevels {
    /// The levels that it lies between, in blocks from the top of the column, and the second one's share.
    ends: [usize; 2],
    share: f32,
    tolls: [StripRow; 2],
    ticks: StripRow,
}

impl WithSimd for ClimbKernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, _: S) {
        let (layout, pass, width) = (self.layout, self.pass, self.pass.lanes as usize / LANE_BLOCK);
        let (stride, depths) = (layout.lattice.grid.strides[2], layout.lattice.grid.shape[2]);
        let variance = |lane: usize| (-pass.log_step * pass.last_lane.min(lane as f32)).exp();
        let variances: Vec<Block> = (0..width).map(|block| from_fn(|i| variance(block * LANE_BLOCK + i))).collect();
        let (mut layers, mut reached, columns) = (vec![ClimbLayer::default(); depths], Vec::new(), self.ahead[0].len());
        for own in (0..columns).step_by(STRIP) {
            let (first, count, mut is_read) = (self.first_column + own, STRIP.min(columns - own), false);
            for depth in 0..depths {
                let is_updated = |i: usize| layout.schedule.updates(first + i + depth * stride, pass.step);
                if !is_updated(0) && !is_updated(count - 1) {
                    continue;
                }
                if !std::mem::replace(&mut is_read, true) {
                    self.read(first, count, &mut layers);
                }
                let soonest = self.reach(&layers, depth, &mut reached);
                for levels in reached.iter_mut().filter(|_| width > 0) {
                    for (i, soonest) in soonest.into_iter().enumerate() {
                        let is_in_time = (soonest < pass.hopeless) & (levels.ticks[i] <= pass.limit(soonest));
                        levels.tolls[0][i] += if is_in_time { 0.0 } else { f32::INFINITY };
                    }
                }
                for (block, variance) in variances.iter().enumerate() {
                    for i in (0..count).filter(|&i| is_updated(i)) {
                        self.before_swim[depth][(own + i) * width + block] =
                            self.least(first, i, &reached, block, variance);
                    }
                }
                (0..count).filter(|&i| is_updated(i)).for_each(|i| self.ahead[depth][own + i] = soonest[i]);
            }
        }
    }
}

impl ClimbKernel<'_> {
    /// Fills `layers` from the `count` columns that begin at `first`.
    #[inline(always)]
    fn read(&self, first: usize, count: usize, layers: &mut [ClimbLayer]) {
        let (ground, stride) = (self.layout.ground(self.pass.step as usize), self.layout.lattice.grid.strides[2]);
        for (depth, layer) in layers.iter_mut().enumerate() {
            for (i, node) in (first + depth * stride..).take(count).enumerate() {
                layer.soonest[i] = self.fronts[node].soonest;
                [layer.costs[0][i], layer.costs[1][i]] = self.drifts[node].cost;
                for (barred, forward) in layer.barred.iter_mut().zip([false, true]) {
                    barred[i] = if ground[node] & u32::from(link(2, forward)) == 0 { f32::INFINITY } else { 0.0 };
                }
            }
        }
    }

    /// Lists the levels within reach of `depth`, as [`ClimbColumn::for_each_level`] does. Returns their least ticks.
    #[inline(always)]
    fn reach(&self, layers: &[ClimbLayer], depth: usize, reached: &mut Vec<StripLevels>) -> StripRow {
        let (own, reach, per_level) = (&layers[depth], self.pass.climb, 1.0 / self.pass.climb);
        let blocks = self.layout.lattice.grid.strides[2] * self.pass.lanes as usize / LANE_BLOCK;
        let mut soonest = own.soonest;
        reached.clear();
        reached.push(StripLevels { ends: [depth * blocks; 2], share: 0.0, tolls: [[0.0; STRIP]; 2], ticks: soonest });
        for (side, room) in [depth, layers.len() - 1 - depth].into_iter().enumerate() {
            let (mut last, mut passed, mut barred) = (depth, [[0.0; STRIP]; 2], [0.0; STRIP]);
            for gone in (0..room as i32).map(|gone| gone as f32).take_while(|gone| reach - gone > ROUNDING) {
                let next = last + 2 * side - 1;
                let (ends, share) =
                    if reach - gone < 1.0 - ROUNDING { ([last, next], reach - gone) } else { ([next; 2], 0.0) };
                let (inner, outer, mut ticks, mut tolls) = (&layers[ends[0]], &layers[next], soonest, passed);
                for i in 0..STRIP {
                    barred[i] += layers[last].barred[side][i];
                    ticks[i] = inner.soonest[i] + share * (outer.soonest[i] - inner.soonest[i]) + barred[i];
                    soonest[i] = soonest[i].min(ticks[i]);
                }
                for part in 0..2 * usize::from(self.pass.lanes > 0) {
                    for i in 0..STRIP {
                        tolls[part][i] =
                            excess(passed[part][i], gone, own.costs[part][i], outer.costs[part][i]) * per_level;
                        passed[part][i] += outer.costs[part][i];
                    }
                }
                reached.push(StripLevels { ends: [ends[0] * blocks, ends[1] * blocks], share, tolls, ticks });
                last = next;
            }
        }
        soonest
    }

    /// One block of the least values over the levels `reached`, for one `column` of the strip from `first`.
    #[inline(always)]
    fn least(&self, first: usize, column: usize, reached: &[StripLevels], block: usize, variance: &Block) -> Block {
        let (width, mut least) = (self.pass.lanes as usize / LANE_BLOCK, [FAR; LANE_BLOCK]);
        let (own, column) = (&self.on_level[(first + column) * width..], column % STRIP);
        for StripLevels { ends, share, tolls, .. } in reached {
            let values = if *share > 0.0 {
                blended(&own[ends[0]..], &own[ends[1]..], *share, block)
            } else {
                own[ends[0] + block]
            };
            for i in 0..LANE_BLOCK {
                least[i] = lesser(least[i], values[i] + (tolls[0][column] + tolls[1][column] * variance[i]));
            }
        }
        least
    }
}

/// A block of the values between two nodes. An end with no value yet is dropped, so that infinity is never
/// interpolated.
#[inline(always)]
fn blended(inner: &[Block], outer: &[Block], share: f32, block: usize) -> Block {
    let mut values = if inner[0][0] < KNOWN { inner[block] } else { outer[block] };
    if outer[0][0] < KNOWN {
        (0..LANE_BLOCK).for_each(|i| values[i] += share * (outer[block][i] - values[i]));
    }
    values
}
